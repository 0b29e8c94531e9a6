//! One module's face. Its size follows from the patch alone, so a layout needs no trial drawing.

use egui::{Align2, Color32, CornerRadius, Rect, Sense, Ui, Vec2, pos2, vec2};

use super::scales::Amount;
use super::{envelope, file, response};
use crate::editor::theme;
use crate::editor::widgets::{self, Knob, KnobStyle, Select, Text};
use crate::patch::{Cable, Group, Module, Patch, PortKind};

pub const TITLE_HEIGHT: f32 = 24.0;
const WIDTH: f32 = 164.0;
/// For a module that has only outputs, and no name of its own to show.
const NARROW_WIDTH: f32 = 104.0;
const ROW_HEIGHT: f32 = 20.0;
const PADDING: Vec2 = vec2(10.0, 4.0);

pub enum Row {
    Outlet(usize),
    /// With the cable whose amount it shows, if the port has no knob of its own.
    Input(usize, Option<Cable>),
    Amount(Cable),
    Choice(usize),
    File,
    Response,
    Envelope,
}

impl Row {
    fn height(&self) -> f32 {
        match self {
            Self::Response => 46.0,
            Self::Envelope => 64.0,
            Self::Choice(_) | Self::File => 23.0,
            Self::Outlet(_) => 18.0,
            _ => ROW_HEIGHT,
        }
    }
}

pub struct Node {
    pub rect: Rect,
    rows: Vec<(Row, Rect)>,
}

pub fn color_of(module: &Module) -> Color32 {
    match module.kind.group {
        Group::Inputs => theme::BLUE,
        Group::Sources => theme::AMBER,
        Group::Modulators => theme::VIOLET,
        Group::Filters => theme::TEAL,
        Group::Delays => theme::PINK,
        Group::Utilities => theme::GREEN,
    }
}

impl Node {
    pub fn of(patch: &Patch, module: &Module) -> Self {
        let kind = module.kind;
        let mut rows = Vec::new();
        rows.extend(module.response_db(1000.0, 48_000.0).map(|_| Row::Response));
        rows.extend(module.points().map(|_| Row::Envelope));
        for (index, port) in kind.inputs.iter().enumerate() {
            let mut cables = patch
                .cables
                .keys()
                .filter(|cable| cable.to.port == index && cable.to.module == module.id)
                .cloned();
            rows.push(Row::Input(
                index,
                if port.kind == PortKind::Signal {
                    cables.next()
                } else {
                    None
                },
            ));
            rows.extend(cables.map(Row::Amount));
        }
        rows.extend((0..kind.choices.len()).map(Row::Choice));
        rows.extend(kind.has_file.then_some(Row::File));
        rows.extend(
            (0..kind.outputs.len())
                .filter(|_| kind.outputs.len() > 1)
                .map(Row::Outlet),
        );

        let [left, top] = module.position.unwrap_or_default();
        let width = if kind.inputs.is_empty() && kind.choices.is_empty() && module.id == kind.name {
            NARROW_WIDTH
        } else {
            WIDTH
        };
        let mut bottom = top + TITLE_HEIGHT + PADDING.y;
        let place = |row: Row| {
            let rect = Rect::from_min_size(
                pos2(left + PADDING.x, bottom),
                vec2(width - 2.0 * PADDING.x, row.height()),
            );
            bottom = rect.bottom();
            (row, rect)
        };
        let rows: Vec<_> = rows.into_iter().map(place).collect();
        let bottom = if rows.is_empty() {
            top + TITLE_HEIGHT
        } else {
            bottom + PADDING.y
        };
        Self {
            rect: Rect::from_min_max(pos2(left, top), pos2(left + width, bottom)),
            rows,
        }
    }

    /// The place of each of a patch's modules.
    pub fn rects(patch: &Patch) -> Vec<Rect> {
        let rect = |module| Self::of(patch, module).rect;
        patch.modules.iter().map(rect).collect()
    }

    fn height_of(&self, wanted: impl Fn(&Row) -> bool) -> f32 {
        let row = self.rows.iter().find(|(row, _)| wanted(row));
        row.map_or(self.rect.top() + 0.5 * TITLE_HEIGHT, |(_, rect)| {
            rect.center().y
        })
    }

    pub fn input_jack(&self, port: usize) -> egui::Pos2 {
        pos2(
            self.rect.left(),
            self.height_of(|row| matches!(row, Row::Input(index, _) if *index == port)),
        )
    }

    /// A module's only output is on its title.
    pub fn output_jack(&self, port: usize) -> egui::Pos2 {
        pos2(
            self.rect.right(),
            self.height_of(|row| matches!(row, Row::Outlet(index) if *index == port)),
        )
    }

    pub fn paint_title(&self, ui: &Ui, module: &Module) {
        let title = self.rect.with_max_y(self.rect.top() + TITLE_HEIGHT);
        let color = color_of(module);
        let lower = if self.rows.is_empty() { 7 } else { 0 };
        let corners = CornerRadius {
            nw: 7,
            ne: 7,
            sw: lower,
            se: lower,
        };
        ui.painter()
            .rect_filled(title, corners, theme::tint(theme::CARD, color, 0.2));
        let mut room = title.shrink2(vec2(PADDING.x, 0.0));
        // The id is what cables are labelled with, so the kind gives way to it.
        if module.id != module.kind.name {
            let half = room.with_min_x(room.center().x);
            room.max.x = Text::new(&module.id, theme::SMALL, theme::TEXT)
                .right(ui.painter(), half)
                .left()
                - 5.0;
        }
        let name = module.kind.title;
        let is_tight = widgets::text_width(ui, name) > room.width();
        let name = name
            .strip_suffix(" filter")
            .filter(|_| is_tight)
            .unwrap_or(name);
        Text::new(name, theme::BODY, color).left(ui.painter(), room);
    }

    pub fn show_rows(&self, ui: &mut Ui, patch: &mut Patch, index: usize, rate: f32) {
        let color = color_of(&patch.modules[index]);
        for (row, rect) in &self.rows {
            let module = &mut patch.modules[index];
            let rect = *rect;
            let kind = module.kind;
            match row {
                Row::Outlet(port) => label(
                    ui,
                    rect,
                    Align2::RIGHT_CENTER,
                    kind.outputs[*port].name,
                    kind.outputs[*port].doc,
                ),
                Row::Input(port, None) if kind.inputs[*port].kind == PortKind::Signal => {
                    label(
                        ui,
                        rect,
                        Align2::LEFT_CENTER,
                        kind.inputs[*port].name,
                        kind.inputs[*port].doc,
                    );
                }
                Row::Input(place, None) => {
                    let port = &kind.inputs[*place];
                    let help = if port.doc.is_empty() {
                        port.name
                    } else {
                        port.doc
                    };
                    let knob = Knob::new(port.name, help, port, color)
                        .style(KnobStyle::Line, rect.width());
                    let value = &mut module.knobs[*place];
                    *value = knob
                        .show(&mut row_ui(ui, rect, *place), *value)
                        .unwrap_or(*value);
                }
                Row::Input(_, Some(cable)) => amount(ui, rect, patch, cable, true),
                Row::Amount(cable) => {
                    amount(ui, rect.with_min_x(rect.left() + 10.0), patch, cable, false)
                }
                Row::Choice(place) => choice(ui, rect, module, *place),
                Row::File => file::row(ui, rect, module),
                Row::Response => response::show(
                    ui,
                    rect.with_max_y(rect.bottom() - 3.0),
                    module,
                    rate,
                    color,
                ),
                Row::Envelope => {
                    envelope::show(ui, rect.with_max_y(rect.bottom() - 3.0), module, color)
                }
            }
        }
    }
}

/// Rows come and go with cables, so each is known by what it shows and not by its place.
fn row_ui(ui: &mut Ui, rect: Rect, salt: impl egui::AsId) -> Ui {
    ui.new_child(egui::UiBuilder::new().id(ui.id().with(salt)).max_rect(rect))
}

pub fn label(ui: &Ui, rect: Rect, align: Align2, name: &str, help: &str) {
    let place = Text::new(name, theme::SMALL, theme::DIM).within(ui.painter(), rect, align);
    if !help.is_empty() {
        ui.interact(place, ui.id().with((name, align)), Sense::hover())
            .on_hover_text(help);
    }
}

fn amount(ui: &mut Ui, rect: Rect, patch: &mut Patch, cable: &Cable, named_for_port: bool) {
    let ends = [&cable.from, &cable.to].map(|jack| patch.module(&jack.module));
    let [Some(from), Some(to)] = ends else {
        return;
    };
    let port = &to.kind.inputs[cable.to.port];
    let color = color_of(from);
    let source = match from.kind.outputs {
        [_] => from.id.clone(),
        several => several[cable.from.port].name.to_owned(),
    };
    let help = format!(
        "How much of {source} the cable brings to {}. {}",
        port.name, port.doc
    );
    let scale = Amount(port);
    let added = format!("+ {source}");
    let name = if named_for_port { port.name } else { &added };
    let ui = &mut row_ui(
        ui,
        rect,
        (cable.to.port, &cable.from.module, cable.from.port),
    );
    if let Some(value) = patch.cables.get_mut(cable) {
        let knob =
            Knob::new(name, help.trim_end(), &scale, color).style(KnobStyle::Line, rect.width());
        *value = knob.show(ui, *value).unwrap_or(*value);
    }
}

fn choice(ui: &mut Ui, rect: Rect, module: &mut Module, place: usize) {
    let choice = &module.kind.choices[place];
    let current = module.choices[place];
    let (name, control) = rect.split_left_right_at_x(rect.right() - 88.0);
    label(ui, name, Align2::LEFT_CENTER, choice.name, "");
    let select = Select::new(choice.name, choice.doc, choice.options[current]);
    let select = select.width(control.width()).small();
    let ui = &mut widgets::row_in(ui, control);
    let name = |option: usize| choice.options[option].to_owned();
    let chosen = select.values(ui, 0..choice.options.len(), current, name);
    module.choices[place] = chosen.unwrap_or(current);
}
