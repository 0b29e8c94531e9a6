//! Shows a patch through `egui-snarl`, which draws and drags the cables and moves the view.

use std::collections::BTreeSet;

use egui::emath::TSTransform;
use egui::{
    Color32, Frame, Painter, Pos2, Rect, Response, Sense, Stroke, Style, Ui, Vec2, WidgetType, vec2,
};
use egui_snarl::ui::{
    AnyPins, BackgroundPattern, PinWireInfo, SnarlPin, SnarlStyle, SnarlViewer, WireStyle,
};
use egui_snarl::{InPin, NodeId, OutPin, Snarl};

use super::edits::{Attachment, jack};
use super::node::{Node, color_of};
use crate::editor::{theme, widgets};
use crate::patch::{Jack, Patch};

pub const JACK_SIZE: f32 = 16.0;
const GRID: f32 = 24.0;

/// The snarl's nodes are numbered as the patch's modules are.
pub struct Viewer<'a> {
    pub patch: &'a mut Patch,
    pub nodes: &'a [Node],
    pub selection: &'a BTreeSet<String>,
    pub rate: f32,
    /// Imposed on the view, if there is one.
    pub wanted_view: Option<TSTransform>,
    pub view: TSTransform,
    /// What each module's body felt of the pointer.
    pub bodies: Vec<(usize, Response)>,
    /// A cable that was let go over nothing.
    pub dropped: Option<Attachment>,
}

struct Socket {
    /// `None` for a port that takes no cable.
    at: Option<Pos2>,
    color: Color32,
    plugged: bool,
}

impl SnarlPin for Socket {
    fn pin_rect(&self, x: f32, top: f32, _: f32, size: f32) -> Rect {
        let hidden = Rect::from_center_size(Pos2::new(x + size, top), Vec2::ZERO);
        self.at
            .map_or(hidden, |at| Rect::from_center_size(at, Vec2::splat(size)))
    }

    fn draw(self, _: &SnarlStyle, _: &Style, rect: Rect, painter: &Painter) -> PinWireInfo {
        if self.at.is_some() {
            let hovered = rect.width() > JACK_SIZE + 1.0;
            let fill = if self.plugged || hovered {
                self.color
            } else {
                theme::WELL
            };
            let radius = if hovered { 6.0 } else { 4.0 };
            painter.circle(rect.center(), radius, fill, Stroke::new(1.5, self.color));
        }
        PinWireInfo {
            color: self.color.gamma_multiply(0.8),
            style: WireStyle::Bezier3,
        }
    }
}

impl Viewer<'_> {
    fn jack(&self, node: NodeId, port: usize) -> Jack {
        jack(&self.patch.modules[node.0].id, port)
    }

    /// Gives a jack its name for screen readers.
    fn announce(&self, ui: &Ui, at: Pos2, node: NodeId, side: &str, port: &str) {
        let name = format!("{} {side} {port}", self.patch.modules[node.0].id);
        let jack = ui.interact(
            Rect::from_center_size(at, Vec2::splat(JACK_SIZE)),
            ui.id().with(&name),
            Sense::hover(),
        );
        widgets::announce(&jack, WidgetType::Other, &name);
    }
}

impl SnarlViewer<usize> for Viewer<'_> {
    fn title(&mut self, index: &usize) -> String {
        self.patch.modules[*index].kind.title.to_owned()
    }

    fn inputs(&mut self, index: &usize) -> usize {
        self.patch.modules[*index].kind.inputs.len()
    }

    fn outputs(&mut self, index: &usize) -> usize {
        self.patch.modules[*index].kind.outputs.len()
    }

    fn show_input(
        &mut self,
        pin: &InPin,
        ui: &mut Ui,
        _: &mut Snarl<usize>,
    ) -> impl SnarlPin + 'static {
        let node = pin.id.node;
        let port = &self.patch.modules[pin.id.node.0].kind.inputs[pin.id.input];
        let at = port
            .takes_cables()
            .then(|| self.nodes[node.0].input_jack(pin.id.input));
        at.inspect(|at| self.announce(ui, *at, node, "input", port.name));
        let source = pin.remotes.iter().map(|remote| remote.node.0).min();
        Socket {
            at,
            color: source.map_or(theme::FAINT, |source| color_of(&self.patch.modules[source])),
            plugged: source.is_some(),
        }
    }

    fn show_output(
        &mut self,
        pin: &OutPin,
        ui: &mut Ui,
        _: &mut Snarl<usize>,
    ) -> impl SnarlPin + 'static {
        let node = pin.id.node;
        let module = &self.patch.modules[pin.id.node.0];
        let at = self.nodes[node.0].output_jack(pin.id.output);
        self.announce(
            ui,
            at,
            node,
            "output",
            module.kind.outputs[pin.id.output].name,
        );
        Socket {
            at: Some(at),
            color: color_of(module),
            plugged: !pin.remotes.is_empty(),
        }
    }

    fn node_frame(
        &mut self,
        usual: Frame,
        node: NodeId,
        _: &[InPin],
        _: &[OutPin],
        _: &Snarl<usize>,
    ) -> Frame {
        let selected = self.selection.contains(&self.patch.modules[node.0].id);
        let halo = egui::Shadow {
            offset: [0, 0],
            blur: 0,
            spread: 2,
            color: theme::TEXT,
        };
        if selected { usual.shadow(halo) } else { usual }
    }

    /// The whole face is the header, so that its rows are where [`Node`] says.
    fn show_header(
        &mut self,
        node: NodeId,
        _: &[InPin],
        outputs: &[OutPin],
        ui: &mut Ui,
        _: &mut Snarl<usize>,
    ) {
        let face = &self.nodes[node.0];
        let module = &self.patch.modules[node.0];
        ui.expand_to_include_rect(face.rect);
        let ui = &mut ui.new_child(
            egui::UiBuilder::new()
                .id(egui::Id::new(("module", &module.id)))
                .max_rect(face.rect),
        );
        let body = ui.interact(
            face.rect.shrink2(vec2(0.5 * JACK_SIZE, 0.0)),
            ui.id().with("body"),
            Sense::CLICK | Sense::DRAG,
        );
        let label = format!("Module {}", module.id);
        widgets::announce(&body, WidgetType::Other, &label);
        face.paint_title(ui, module);
        if let [only] = outputs {
            // The title has just covered half of this jack.
            let fill = if only.remotes.is_empty() {
                theme::WELL
            } else {
                color_of(module)
            };
            ui.painter().circle(
                face.output_jack(0),
                4.0,
                fill,
                Stroke::new(1.5, color_of(module)),
            );
        }
        face.show_rows(ui, self.patch, node.0, self.rate);
        self.bodies.push((node.0, body));
    }

    /// Answers no, so that the editor's own searchable menu opens instead.
    fn has_dropped_wire_menu(&mut self, pins: AnyPins, _: &mut Snarl<usize>) -> bool {
        self.dropped = match pins {
            AnyPins::Out(pins) => pins
                .first()
                .map(|pin| Attachment::FedBy(self.jack(pin.node, pin.output))),
            AnyPins::In(pins) => pins
                .first()
                .map(|pin| Attachment::Feeding(self.jack(pin.node, pin.input))),
        };
        false
    }

    fn current_transform(&mut self, view: &mut TSTransform, _: &mut Snarl<usize>) {
        *view = self.wanted_view.unwrap_or(*view);
        self.view = *view;
    }

    fn draw_background(
        &mut self,
        _: Option<&BackgroundPattern>,
        area: &Rect,
        _: &SnarlStyle,
        _: &Style,
        painter: &Painter,
        _: &Snarl<usize>,
    ) {
        let step = if self.view.scaling < 0.7 {
            4.0 * GRID
        } else {
            2.0 * GRID
        };
        let first = (area.min.to_vec2() / step).ceil() * step;
        let count = area.size() / step;
        let stroke = Stroke::new(
            1.0 / self.view.scaling,
            theme::tint(theme::WELL, theme::PANEL, 0.8),
        );
        for line in 0..=count.max_elem().min(500.0) as usize {
            painter.vline(first.x + line as f32 * step, area.y_range(), stroke);
            painter.hline(area.x_range(), first.y + line as f32 * step, stroke);
        }
    }
}
