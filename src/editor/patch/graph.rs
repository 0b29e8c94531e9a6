//! The canvas: selecting, moving and wiring modules, and the menu that adds them.

use std::collections::BTreeSet;

use egui::emath::TSTransform;
use egui::{
    Color32, Frame, Id, PointerButton, Popup, PopupCloseBehavior, PopupKind, Pos2, Rect, Response,
    Stroke, Ui, Vec2, vec2,
};
use egui_snarl::ui::{PinPlacement, SelectionStyle, SnarlStyle, SnarlWidget};
use egui_snarl::{InPinId, NodeId, OutPinId, Snarl};

use super::edits::{self, Attachment};
use super::layout;
use super::node::{Node, TITLE_HEIGHT};
use super::viewer::{JACK_SIZE, Viewer};
use crate::editor::theme;
use crate::editor::widgets::{self, Item};
use crate::patch::{Cable, Group, Jack, Kind, Patch, registry};

const LEAST_SCALE: f32 = 0.25;
const MOST_SCALE: f32 = 1.5;

struct Menu {
    /// On the screen.
    at: Pos2,
    /// Where the module goes. `None` is the middle of the view.
    place: Option<Pos2>,
    attachment: Attachment,
    /// The click that opened it must not close it.
    fresh: bool,
}

#[derive(Default)]
pub struct Graph {
    pub selection: BTreeSet<String>,
    /// Whether modules are being dragged, which is not worth saving until they are let go.
    pub moving: bool,
    /// From the patch's coordinates to the screen's.
    view: TSTransform,
    /// The room that the view was fitted to, until the user moves it.
    fitted: Option<Rect>,
    wanted_view: Option<TSTransform>,
    refit: bool,
    band_start: Option<Pos2>,
    menu: Option<Menu>,
}

impl Graph {
    pub fn fit(&mut self) {
        self.refit = true;
    }

    pub fn open_menu(&mut self, at: Pos2, place: Option<Pos2>, attachment: Attachment) {
        self.menu = Some(Menu {
            at,
            place,
            attachment,
            fresh: true,
        });
    }

    pub fn show(&mut self, ui: &mut Ui, patch: &mut Patch, rate: f32) {
        let room = ui.available_rect_before_wrap();
        if std::mem::take(&mut self.refit) || self.fitted.is_some_and(|fitted| fitted != room) {
            self.wanted_view = fitting(layout::bounds(patch), room);
            self.fitted = Some(room);
        }
        self.selection.retain(|id| patch.module(id).is_some());
        let nodes: Vec<Node> = patch
            .modules
            .iter()
            .map(|module| Node::of(patch, module))
            .collect();
        let mut snarl = snarl_of(patch, &nodes);
        let mut viewer = Viewer {
            patch,
            nodes: &nodes,
            selection: &self.selection,
            rate,
            wanted_view: self.wanted_view,
            view: self.view,
            bodies: Vec::new(),
            dropped: None,
        };
        ui.spacing_mut().item_spacing = Vec2::ZERO;
        let ground = SnarlWidget::new()
            .id(Id::new("patch graph"))
            .style(style())
            .show(&mut snarl, &mut viewer, ui);
        let Viewer {
            view,
            bodies,
            dropped,
            ..
        } = viewer;
        if self.wanted_view.take().is_none() && view != self.view {
            self.fitted = None;
        }
        self.view = view;
        read_cables(patch, &snarl);

        let pointer = ui
            .input(|input| input.pointer.latest_pos())
            .unwrap_or(room.center());
        let place = Some(view.inverse() * pointer);
        if let Some(attachment) =
            dropped.or(ground.secondary_clicked().then_some(Attachment::Loose))
        {
            self.open_menu(pointer, place, attachment);
        }
        if ground.clicked() {
            self.selection.clear();
        }
        if ground.double_clicked() {
            self.fit();
        }
        self.select_band(ui, patch, &nodes, &ground);
        self.moving = bodies.iter().any(|(_, body)| body.dragged());
        let ids: Vec<String> = patch
            .modules
            .iter()
            .map(|module| module.id.clone())
            .collect();
        for (index, body) in bodies {
            self.handle(ui, patch, &ids[index], body);
        }
        self.show_menu(ui, patch, room);
    }

    /// The snarl draws the band that a drag with Shift pulls out.
    fn select_band(&mut self, ui: &Ui, patch: &Patch, nodes: &[Node], ground: &Response) {
        let pointer = ui.input(|input| input.pointer.clone());
        let shift = ui.input(|input| input.modifiers.shift);
        let Some(at) = pointer.latest_pos().map(|at| self.view.inverse() * at) else {
            return;
        };
        if pointer.primary_pressed() {
            let on_ground = ground.contains_pointer()
                && nodes
                    .iter()
                    .all(|node| !node.rect.expand(JACK_SIZE).contains(at));
            self.band_start = (shift && on_ground).then_some(at);
        }
        if let Some(start) = self.band_start.take_if(|_| !pointer.primary_down()) {
            let caught = patch
                .modules
                .iter()
                .zip(nodes)
                .filter(|(_, node)| node.rect.intersects(Rect::from_two_pos(start, at)));
            self.selection
                .extend(caught.map(|(module, _)| module.id.clone()));
        }
    }

    fn handle(&mut self, ui: &Ui, patch: &mut Patch, id: &str, body: Response) {
        let Some(kind) = patch.module(id).map(|module| module.kind) else {
            return;
        };
        let shift = ui.input(|input| input.modifiers.shift);
        let selected = self.selection.contains(id);
        if body.clicked() && shift && selected {
            self.selection.remove(id);
        } else if body.clicked() || (!selected && (body.drag_started() || body.secondary_clicked()))
        {
            self.selection.retain(|_| shift);
            self.selection.insert(id.to_owned());
        }
        for module in patch
            .modules
            .iter_mut()
            .filter(|module| self.selection.contains(&module.id))
        {
            if body.dragged_by(PointerButton::Primary) {
                edits::shift(module, body.drag_delta());
            } else if body.drag_stopped() {
                module.position = module.position.map(|corner| corner.map(f32::round));
            }
        }
        body.context_menu(|ui| {
            let help = "Puts a new module between this one and all that it feeds.";
            if kind.outputs.len() == 1 && widgets::menu_item(ui, "Insert a module after…", help) {
                let source = edits::jack(id, 0);
                self.open_menu(ui.min_rect().min, None, Attachment::After(source));
            }
            let help = "Copies the selected modules, with the cables into them.";
            if widgets::menu_item(ui, "Duplicate", help) {
                self.selection = edits::duplicate(patch, &self.selection);
            }
            if widgets::menu_item(ui, "Delete", "Takes away the selected modules.") {
                edits::delete(patch, &self.selection);
            }
        });
        if body
            .hover_pos()
            .is_some_and(|at| at.y < body.rect.top() + TITLE_HEIGHT)
        {
            body.on_hover_text_at_pointer(kind.doc.replace('`', ""));
        }
    }

    fn show_menu(&mut self, ui: &Ui, patch: &mut Patch, room: Rect) {
        let Some(mut menu) = self.menu.take() else {
            return;
        };
        let id = Id::new("add module");
        let mut open = true;
        let behavior = match std::mem::take(&mut menu.fresh) {
            true => PopupCloseBehavior::IgnoreClicks,
            false => PopupCloseBehavior::CloseOnClickOutside,
        };
        let popup = Popup::new(id, ui.ctx().clone(), menu.at, ui.layer_id())
            .kind(PopupKind::Menu)
            .close_behavior(behavior);
        let list = |ui: &mut Ui| {
            widgets::search_list(ui, id.with("list"), 0.0, kinds(patch, &menu.attachment))
        };
        if let Some(kind) = popup
            .open_bool(&mut open)
            .show(list)
            .and_then(|shown| shown.inner)
        {
            let place = menu
                .place
                .unwrap_or(self.view.inverse() * room.center() - vec2(80.0, 80.0));
            let is_input = matches!(menu.attachment, Attachment::Feeding(_));
            let place = place - vec2(170.0, 12.0) * f32::from(is_input);
            self.selection = edits::add(patch, kind, place, menu.attachment)
                .into_iter()
                .collect();
            self.refit = !room.contains_rect(self.view * layout::bounds(patch))
                && (self.fitted.is_some() || menu.place.is_none());
        } else if open {
            self.menu = Some(menu);
        }
    }
}

fn kinds(patch: &Patch, attachment: &Attachment) -> Vec<Item<&'static Kind>> {
    let has_output = patch.modules.iter().any(edits::is_output);
    let offered = |kind: &&Kind| attachment.suits(kind) && !(has_output && kind.outputs.is_empty());
    let of_group = |group: Group| {
        registry()
            .iter()
            .copied()
            .filter(move |kind| kind.group == group)
    };
    let item = |kind: &'static Kind| {
        Item::new(kind, kind.title, false)
            .under(kind.group.name())
            .help(kind.doc.replace('`', ""))
    };
    Group::ALL
        .into_iter()
        .flat_map(of_group)
        .filter(offered)
        .map(item)
        .collect()
}

fn fitting(bounds: Rect, room: Rect) -> Option<TSTransform> {
    let scale = (room.shrink(16.0).size() / bounds.size())
        .min_elem()
        .clamp(LEAST_SCALE, 1.0);
    let shift = (room.center().to_vec2() - bounds.center().to_vec2() * scale).round();
    bounds.is_finite().then(|| TSTransform::new(shift, scale))
}

fn snarl_of(patch: &Patch, nodes: &[Node]) -> Snarl<usize> {
    let mut snarl = Snarl::new();
    for (index, node) in nodes.iter().enumerate() {
        snarl.insert_node(node.rect.min, index);
    }
    let node = |jack: &Jack| patch.modules.iter().position(|it| it.id == jack.module);
    let from_pin = |(node, output)| OutPinId { node, output };
    let to_pin = |(node, input)| InPinId { node, input };
    for Cable { from, to } in patch.cables.keys() {
        let pin = |jack| Some((NodeId(node(jack)?), jack.port));
        if let Some((from, to)) = pin(from).zip(pin(to)) {
            snarl.connect(from_pin(from), to_pin(to));
        }
    }
    snarl
}

/// Takes over whatever cables the user has plugged in or pulled out.
fn read_cables(patch: &mut Patch, snarl: &Snarl<usize>) {
    let jack = |node: NodeId, port: usize| edits::jack(&patch.modules[node.0].id, port);
    let cable = |(from, to): (OutPinId, InPinId)| Cable {
        from: jack(from.node, from.output),
        to: jack(to.node, to.input),
    };
    let cables: BTreeSet<Cable> = snarl.wires().map(cable).collect();
    patch.cables.retain(|cable, _| cables.contains(cable));
    cables
        .into_iter()
        .for_each(|cable| edits::connect(patch, cable));
}

fn style() -> SnarlStyle {
    SnarlStyle {
        node_frame: Some(Frame::new().fill(theme::CARD).corner_radius(7)),
        header_frame: Some(Frame::NONE),
        header_drag_space: Some(Vec2::ZERO),
        collapsible: Some(false),
        pin_size: Some(JACK_SIZE),
        pin_placement: Some(PinPlacement::Outside { margin: 0.0 }),
        wire_width: Some(2.2),
        wire_frame_size: Some(60.0),
        bg_frame: Some(Frame::new().fill(theme::WELL)),
        min_scale: Some(LEAST_SCALE),
        max_scale: Some(MOST_SCALE),
        centering: Some(false),
        select_stoke: Some(Stroke::new(1.0, theme::DIM)),
        select_fill: Some(Color32::from_white_alpha(10)),
        // The selection is kept here, where a plain click can change it.
        select_style: Some(SelectionStyle::default()),
        ..SnarlStyle::new()
    }
}
