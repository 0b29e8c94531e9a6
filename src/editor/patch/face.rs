//! Draws one module, with its knobs, switches and jacks.

use egui::{
    Align2, Color32, CornerRadius, CursorIcon, Id, Pos2, Rect, Response, Sense, Stroke, StrokeKind,
    Ui, UiBuilder, Vec2, WidgetType, vec2,
};

use super::diagram::{Diagram, color_of, signal_color};
use super::edits::{End, jack};
use super::live::Live;
use super::node::{Node, PADDING, Row, TITLE_HEIGHT};
use super::scales::{self, Amount};
use super::{envelope, file, names, response};
use crate::document::Document;
use crate::editor::theme;
use crate::editor::widgets::{self, Icon, Knob, KnobStyle, Select, Text};
use crate::patch::{Cable, Module, Patch, PortKind};

pub const JACK_SIZE: f32 = 16.0;
const RADIUS: u8 = 7;
/// How far a cable's amount is set in from the knob that it adds to.
const INDENT: f32 = 4.0;

/// A jack, and what it has felt of the pointer and the keyboard.
pub struct Socket {
    pub end: End,
    /// The one that ends in it, for an input.
    pub cable: Option<Cable>,
    pub at: Pos2,
    pub response: Response,
}

/// What a module leaves for the canvas to answer.
pub struct Felt {
    pub body: Response,
    pub sockets: Vec<Socket>,
    pub toggles_fold: bool,
}

/// What every module of a patch is drawn with.
pub struct Faces<'a> {
    pub diagram: &'a Diagram,
    pub live: &'a Live,
    pub document: &'a Document,
    pub rate: f32,
    pub is_defined: bool,
}

impl Faces<'_> {
    pub fn show(&self, ui: &mut Ui, patch: &mut Patch, index: usize, is_selected: bool) -> Felt {
        let node = &self.diagram.nodes()[index];
        let module = &patch.modules[index];
        let builder = UiBuilder::new().id(Id::new(("module", &module.id)));
        let ui = &mut ui.new_child(builder.max_rect(node.rect));
        let sense = match self.is_defined {
            true => Sense::hover(),
            false => Sense::click_and_drag(),
        };
        let body = ui.interact(node.rect, ui.id().with("body"), sense);
        widgets::announce(&body, WidgetType::Other, &format!("Module {}", module.id));
        ui.painter().rect_filled(node.rect, RADIUS, theme::CARD);
        if is_selected {
            let color = if body.has_focus() {
                theme::ACCENT
            } else {
                theme::TEXT
            };
            let stroke = Stroke::new(1.5, color);
            (ui.painter()).rect_stroke(node.rect, RADIUS, stroke, StrokeKind::Outside);
        }
        self.paint_title(ui, node, module);
        let mut felt = Felt {
            body,
            sockets: Vec::new(),
            toggles_fold: false,
        };
        if module.kind.outputs.len() == 1 {
            felt.sockets.push(output_socket(ui, node, module, 0));
        }
        for (row, rect) in &node.rows {
            let module = &patch.modules[index];
            match row {
                Row::Outlet(port) => felt.sockets.push(output_socket(ui, node, module, *port)),
                _ => felt.sockets.extend(input_socket(ui, module, row, *rect)),
            }
            let rect = rect.shrink2(vec2(PADDING, 0.0));
            match row {
                Row::Fold(hidden) => felt.toggles_fold = fold_button(ui, rect, module, *hidden),
                _ => self.show_row(ui, patch, index, row, rect),
            }
        }
        felt
    }

    fn paint_title(&self, ui: &Ui, node: &Node, module: &Module) {
        let painter = ui.painter();
        let title = node.rect.with_max_y(node.rect.top() + TITLE_HEIGHT);
        let color = color_of(module);
        let lower = if node.rows.is_empty() { RADIUS } else { 0 };
        let corners = CornerRadius {
            sw: lower,
            se: lower,
            ..RADIUS.into()
        };
        painter.rect_filled(title, corners, theme::tint(theme::CARD, color, 0.2));
        let mut room = title.shrink2(vec2(PADDING, 0.0));
        // The id is what cables are labelled with, so the kind gives way to it.
        if module.id != module.kind.name && !self.is_defined {
            let most = room.with_min_x(room.left() + 40.0);
            let id = Text::new(&module.id, theme::SMALL, theme::TEXT).right(painter, most);
            room.max.x = id.left() - 5.0;
        }
        let [full, shorter, shortest] = names::titles(module);
        let fits = |name: &String| widgets::text_width(ui, name) <= room.width();
        let name = [full, shorter].into_iter().find(fits).unwrap_or(shortest);
        Text::new(name, theme::BODY, color).left(painter, room);
    }

    fn show_row(&self, ui: &mut Ui, patch: &mut Patch, index: usize, row: &Row, rect: Rect) {
        let module = &mut patch.modules[index];
        let kind = module.kind;
        let color = color_of(module);
        let plot = rect.shrink2(vec2(0.0, 2.0));
        match row {
            Row::Outlet(port) => {
                let name = names::output(module, *port, self.document);
                label(
                    ui,
                    rect,
                    Align2::RIGHT_CENTER,
                    &name,
                    kind.outputs[*port].doc,
                );
            }
            Row::Input(port, cable) if self.is_defined => {
                let name = names::input(module, *port).unwrap_or_default();
                label(ui, rect, Align2::LEFT_CENTER, name, "");
                if cable.is_none() {
                    let value = scales::constant(module.knobs[*port]);
                    Text::new(value, theme::SMALL, theme::TEXT).right(ui.painter(), rect);
                }
            }
            Row::Input(port, None) if kind.inputs[*port].kind == PortKind::Signal => {
                let port = &kind.inputs[*port];
                label(ui, rect, Align2::LEFT_CENTER, port.name, port.doc);
            }
            Row::Input(port, None) => self.knob(ui, rect, module, *port),
            Row::Input(_, Some(cable)) => self.amount(ui, rect, patch, cable, true),
            Row::Amount(cable) => self.amount(
                ui,
                rect.with_min_x(rect.left() + INDENT),
                patch,
                cable,
                false,
            ),
            Row::Choice(place) => choice(ui, rect, module, *place),
            Row::File => {
                let control = field(ui, rect, "file");
                file::select(ui, control, module)
            }
            Row::Response => {
                let mut heard = module.clone();
                for (port, knob) in heard.knobs.iter_mut().enumerate() {
                    *knob = self.live.value(self.diagram, module, port).unwrap_or(*knob);
                }
                response::show(ui, plot, &heard, self.rate, color)
            }
            Row::Envelope => envelope::show(ui, plot, module, color, self.live.progress(index)),
            Row::Fold(_) => {}
        }
    }

    fn knob(&self, ui: &mut Ui, rect: Rect, module: &mut Module, place: usize) {
        let port = &module.kind.inputs[place];
        let help = if port.doc.is_empty() {
            port.name
        } else {
            port.doc
        };
        let knob = Knob::new(port.name, help, port, color_of(module));
        let mut knob = knob.style(KnobStyle::Line, rect.width());
        let wires = self.diagram.wires().iter();
        let feeding =
            wires.filter(|it| it.cable.to.port == place && it.cable.to.module == module.id);
        if let Some(strongest) = feeding.max_by(|a, b| a.amount.abs().total_cmp(&b.amount.abs())) {
            let value = self.live.value(self.diagram, module, place);
            knob = knob.modulated(strongest.color, strongest.range, value);
        }
        let value = &mut module.knobs[place];
        *value = (knob.show(&mut row_ui(ui, rect, place), *value)).unwrap_or(*value);
    }

    fn amount(&self, ui: &mut Ui, rect: Rect, patch: &mut Patch, cable: &Cable, is_port: bool) {
        let Some(to) = patch.module(&cable.to.module) else {
            return;
        };
        let port = &to.kind.inputs[cable.to.port];
        let color = signal_color(patch, &cable.from);
        let source = names::source(patch, &cable.from, self.document);
        let help = format!(
            "The amount of the cable from {source} to {}. {}",
            port.name, port.doc
        );
        let scale = Amount(port);
        let added = format!("+ {source}");
        let name = if is_port { port.name } else { &added };
        let ui = &mut row_ui(
            ui,
            rect,
            (cable.to.port, &cable.from.module, cable.from.port),
        );
        if let Some(value) = patch.cables.get_mut(cable) {
            let knob = Knob::new(name, help.trim_end(), &scale, color);
            let knob = knob.style(KnobStyle::Line, rect.width());
            *value = knob.show(ui, *value).unwrap_or(*value);
        }
    }
}

fn socket(ui: &Ui, at: Pos2, name: &str, end: End, cable: Option<Cable>) -> Socket {
    let area = Rect::from_center_size(at, Vec2::splat(JACK_SIZE));
    let response = ui.interact(area, ui.id().with(name), Sense::click_and_drag());
    widgets::announce(&response, WidgetType::Other, name);
    Socket {
        end,
        cable,
        at,
        response,
    }
}

fn output_socket(ui: &Ui, node: &Node, module: &Module, port: usize) -> Socket {
    let name = format!("{} output {}", module.id, module.kind.outputs[port].name);
    let end = End::Output(jack(&module.id, port));
    socket(ui, node.output_jack(port), &name, end, None)
}

fn input_socket(ui: &Ui, module: &Module, row: &Row, rect: Rect) -> Option<Socket> {
    let place = row.input()?;
    let port = &module.kind.inputs[place];
    let mut name = format!("{} input {}", module.id, port.name);
    if let Row::Amount(Cable { from, .. }) = row {
        name += &format!(" from {} {}", from.module, from.port + 1);
    }
    let end = End::Input(jack(&module.id, place));
    let is_constant = names::is_operation(module) && row.cable().is_none();
    (port.takes_cables() && !is_constant)
        .then(|| socket(ui, rect.left_center(), &name, end, row.cable().cloned()))
}

/// True if it is pressed.
fn fold_button(ui: &Ui, rect: Rect, module: &Module, hidden: usize) -> bool {
    let (text, icon, verb, help) = match hidden {
        0 => (
            "Fewer".to_owned(),
            Icon::Up,
            "Fold",
            "Hides what is not in use.",
        ),
        _ => (
            format!("{hidden} more"),
            Icon::Down,
            "Unfold",
            "Shows what is not in use.",
        ),
    };
    let response = ui.interact(rect, ui.id().with("fold"), Sense::click());
    widgets::announce(
        &response,
        WidgetType::Checkbox,
        &format!("{verb} {}", module.id),
    );
    let is_lit = response.hovered() || response.has_focus();
    let color: Color32 = if is_lit { theme::TEXT } else { theme::FAINT };
    if is_lit {
        ui.painter().rect_filled(rect, 4, theme::CONTROL);
    }
    let room = rect.with_max_x(rect.right() - 12.0);
    let place = Text::new(text, theme::SMALL, color).centred(ui.painter(), room);
    icon.paint(ui.painter(), place.right_center() + vec2(9.0, 0.0), color);
    let response = response.on_hover_cursor(CursorIcon::PointingHand);
    response.on_hover_text(help).clicked()
}

/// Rows come and go with cables, so each is known by what it shows and not by its place.
fn row_ui(ui: &mut Ui, rect: Rect, salt: impl egui::AsId) -> Ui {
    ui.new_child(UiBuilder::new().id(ui.id().with(salt)).max_rect(rect))
}

/// Gives the place that it took.
fn label(ui: &Ui, rect: Rect, align: Align2, name: &str, help: &str) -> Rect {
    let place = Text::new(name, theme::SMALL, theme::DIM).within(ui.painter(), rect, align);
    if !help.is_empty() {
        ui.interact(place, ui.id().with((name, align)), Sense::hover())
            .on_hover_text(help);
    }
    place
}

/// Writes a control's name, and gives the room that is left for it.
fn field(ui: &Ui, rect: Rect, name: &str) -> Rect {
    let name = label(ui, rect, Align2::LEFT_CENTER, name, "");
    rect.with_min_x((name.right() + 5.0).max(rect.right() - 88.0))
}

fn choice(ui: &mut Ui, rect: Rect, module: &mut Module, place: usize) {
    let choice = &module.kind.choices[place];
    let current = module.choices[place];
    let shown = choice.options[current];
    // A long option says what it is by itself, and needs the room.
    let control = match choice.name.len() + shown.len() > 13 {
        true => rect,
        false => field(ui, rect, choice.name),
    };
    let select = Select::new(choice.name, choice.doc, shown);
    let select = select.width(control.width()).small();
    let ui = &mut widgets::row_in(&mut row_ui(ui, control, choice.name), control);
    let name = |option: usize| choice.options[option].to_owned();
    let chosen = select.values(ui, 0..choice.options.len(), current, name);
    module.choices[place] = chosen.unwrap_or(current);
}
