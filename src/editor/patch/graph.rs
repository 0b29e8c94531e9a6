//! The canvas: it draws a patch, and selects and moves its modules.

use std::collections::BTreeSet;

use egui::{Color32, PointerButton, Pos2, Rect, Response, Stroke, StrokeKind, Ui, Vec2, vec2};

use super::cables::Lit;
use super::diagram::{Diagram, signal_color};
use super::edits::{self, Attachment};
use super::face::Faces;
use super::live::Live;
use super::menu::{Action, Menu, Subject};
use super::node::TITLE_HEIGHT;
use super::scope::Scope;
use super::view::View;
use super::wiring::Wiring;
use super::{layout, names, router};
use crate::editor::session::Session;
use crate::editor::{theme, widgets};
use crate::patch::Patch;

/// How far an arrow key moves a module.
const STEP: f32 = 2.0 * Patch::GRID;

#[derive(Default)]
pub struct Graph {
    pub selection: BTreeSet<String>,
    /// The modules that are being dragged.
    carried: BTreeSet<String>,
    pub view: View,
    diagram: Diagram,
    band_start: Option<Pos2>,
    menu: Option<Menu>,
}

impl Graph {
    /// For showing a patch with fewer modules than the one that runs.
    pub fn standing_for(running: Patch) -> Self {
        Self {
            diagram: Diagram::standing_for(running),
            ..Self::default()
        }
    }

    pub fn tidy(&mut self, patch: &mut Patch) {
        layout::tidy(patch);
        self.diagram.fold_all();
        self.view.fit();
    }

    /// A move is not worth saving until the modules are let go.
    pub fn is_moving(&self) -> bool {
        !self.carried.is_empty()
    }

    pub fn offer_modules(&mut self, at: Pos2) {
        self.menu = Some(Menu::new(Subject::NewModule(Attachment::Loose), at, None));
    }

    pub fn show(&mut self, ui: &mut Ui, patch: &mut Patch, session: &Session) {
        let room = ui.available_rect_before_wrap();
        self.selection.retain(|id| patch.module(id).is_some());
        self.diagram.follow(patch, &self.carried);
        let (mut canvas, ground) = self.view.begin(ui, room, self.diagram.bounds());
        let live = Live::read(session.runtime().monitor().probe(), &self.diagram);
        let faces = Faces {
            diagram: &self.diagram,
            live: &live,
            document: session.document(),
            rate: session.runtime().monitor().rate(),
            is_defined: names::is_defined(patch),
        };
        let mut bodies = Vec::new();
        let mut sockets = Vec::new();
        let mut toggled = None;
        // Those that are dragged pass over the others.
        let mut order: Vec<_> = (0..patch.modules.len()).collect();
        order.sort_by_key(|&index| self.carried.contains(&patch.modules[index].id));
        for index in order {
            let is_selected = self.selection.contains(&patch.modules[index].id);
            let felt = faces.show(&mut canvas, patch, index, is_selected);
            toggled = toggled.or(felt.toggles_fold.then_some(index));
            bodies.push((index, felt.body));
            sockets.extend(felt.sockets);
        }

        let pointer = ui.input(|input| input.pointer.latest_pos());
        let pointer = pointer.map(|at| self.view.to_canvas(at));
        let wiring = Wiring {
            diagram: &self.diagram,
            sockets: &sockets,
            ground: &ground,
            pointer: pointer.filter(|_| ground.contains_pointer()),
            scale: self.view.scale(),
        };
        let lit = wiring.lit(ui).filter(|_| self.menu.is_none());
        wiring.paint(&canvas, patch, lit.as_ref().map(|it| &it.0));
        self.show_scope(ui, patch, session, lit);
        if ground.double_clicked() {
            self.view.fit();
        }
        if faces.is_defined {
            return;
        }
        if let Some((action, place)) = wiring.answer(&canvas, patch) {
            self.act(patch, action, self.view.to_screen(place), Some(place), room);
        }
        if let Some(index) = toggled {
            self.diagram.toggle_fold(&patch.modules[index].id);
        }
        self.select_band(&canvas, patch, &ground, pointer);
        for (index, body) in bodies {
            self.handle(ui, patch, index, body);
        }
        self.show_menu(ui, patch, session, room);
    }

    /// Also keeps the probe at this patch for the next second.
    fn show_scope(
        &self,
        ui: &Ui,
        patch: &Patch,
        session: &Session,
        lit: Option<(Lit, Option<Pos2>)>,
    ) {
        let monitor = session.runtime().monitor();
        let scoped = lit.and_then(|(lit, at)| {
            let source = patch.modules.iter().position(|it| it.id == lit.from.module);
            Some((self.diagram.running_place(source?), lit, at?))
        });
        if let Some(program) = self.diagram.program() {
            let traced = scoped
                .as_ref()
                .map(|(source, lit, _)| (*source, lit.from.port));
            monitor
                .probe()
                .watch(program, traced, monitor.rate() as u32);
        }
        let Some((_, lit, at)) = scoped else {
            return;
        };
        let mut title = names::source(patch, &lit.from, session.document());
        if let Some(to) = &lit.to {
            title += &format!(" → {}", names::destination(patch, to));
        }
        let scope = Scope {
            title,
            color: signal_color(patch, &lit.from),
            probe: monitor.probe(),
            rate: monitor.rate(),
        };
        let wires = self
            .diagram
            .wires()
            .iter()
            .filter(|it| lit.holds(&it.cable));
        let stretches = wires.flat_map(|wire| wire.way.windows(2));
        let on_screen = |pair: &[Pos2]| {
            Rect::from_two_pos(self.view.to_screen(pair[0]), self.view.to_screen(pair[1]))
        };
        let seen: Vec<_> = stretches.map(on_screen).collect();
        scope.show(ui, self.view.to_screen(at), &seen);
    }

    fn select_band(&mut self, canvas: &Ui, patch: &Patch, ground: &Response, at: Option<Pos2>) {
        if ground.clicked() {
            self.selection.clear();
        }
        if ground.drag_started_by(PointerButton::Primary) {
            let start = canvas.input(|it| it.pointer.press_origin().filter(|_| it.modifiers.shift));
            self.band_start = start.map(|start| self.view.to_canvas(start));
        }
        let Some((start, at)) = self.band_start.zip(at) else {
            return;
        };
        let band = Rect::from_two_pos(start, at);
        let fill = Color32::from_white_alpha(10);
        let stroke = Stroke::new(1.0, theme::DIM);
        (canvas.painter()).rect(band, 0, fill, stroke, StrokeKind::Inside);
        if !ground.dragged() {
            self.band_start = None;
            let modules = patch.modules.iter().zip(self.diagram.nodes());
            let caught = modules.filter(|(_, node)| node.rect.intersects(band));
            self.selection.extend(caught.map(|(it, _)| it.id.clone()));
        }
    }

    fn handle(&mut self, ui: &Ui, patch: &mut Patch, index: usize, body: Response) {
        let id = patch.modules[index].id.clone();
        let shift = ui.input(|input| input.modifiers.shift);
        let is_selected = self.selection.contains(&id);
        let is_clicked = body.clicked_by(PointerButton::Primary);
        let asks = body.secondary_clicked() || (body.clicked() && !is_clicked);
        if is_clicked && shift && is_selected {
            self.selection.remove(&id);
        } else if is_clicked || (!is_selected && (body.drag_started() || asks || body.has_focus()))
        {
            self.selection.retain(|_| shift && !body.has_focus());
            self.selection.insert(id.clone());
        }
        let step = STEP * widgets::arrow_steps(ui, &body);
        if body.drag_started_by(PointerButton::Primary) || step != Vec2::ZERO {
            self.view.hold();
            // Modules that others have pushed aside move on from where they are seen.
            for (module, node) in patch.modules.iter_mut().zip(self.diagram.nodes()) {
                module.position = Some(node.rect.min.into());
            }
        }
        if body.dragged_by(PointerButton::Primary) {
            self.carried.clone_from(&self.selection);
        }
        let is_dropped = self.is_moving() && ui.ctx().dragged_id().is_none();
        let modules = patch.modules.iter_mut();
        for module in modules.filter(|module| self.selection.contains(&module.id)) {
            if body.dragged_by(PointerButton::Primary) || step != Vec2::ZERO {
                edits::shift(module, body.drag_delta() + step);
            } else if is_dropped {
                edits::snap(module);
            }
        }
        if is_dropped {
            self.carried.clear();
        }
        if asks {
            let at = body
                .interact_pointer_pos()
                .unwrap_or(body.rect.center_top());
            self.menu = Some(Menu::new(
                Subject::Module(id),
                self.view.to_screen(at),
                None,
            ));
        }
        let on_title = |at: Pos2| at.y < body.rect.top() + TITLE_HEIGHT;
        if body.hover_pos().is_some_and(on_title) {
            let kind = patch.modules[index].kind;
            body.on_hover_text_at_pointer(format!("{}. {}", kind.title, kind.doc.replace('`', "")));
        }
    }

    fn show_menu(&mut self, ui: &Ui, patch: &mut Patch, session: &Session, room: Rect) {
        let Some(mut menu) = self.menu.take() else {
            return;
        };
        match menu.show(ui, patch, session.document()) {
            Some(None) => return self.menu = Some(menu),
            Some(Some(action)) => self.act(patch, action, menu.at, menu.place, room),
            None => {}
        }
        ui.ctx().request_repaint();
    }

    /// The user asked at `at` on the screen. A new module goes to `place`, or to the middle.
    fn act(
        &mut self,
        patch: &mut Patch,
        action: Action,
        at: Pos2,
        place: Option<Pos2>,
        room: Rect,
    ) {
        match action {
            Action::Ask(subject) => self.menu = Some(Menu::new(subject, at, place)),
            Action::Join(one, other) => edits::join(patch, one, other),
            Action::Cut(cable) => _ = patch.cables.remove(&cable),
            Action::Duplicate => self.selection = edits::duplicate(patch, &self.selection),
            Action::Delete => edits::delete(patch, &self.selection),
            Action::Add(kind, attachment) => {
                match place {
                    Some(_) => self.view.hold(),
                    None => self.view.follow(),
                }
                let middle = self.view.to_canvas(room.center()) - vec2(70.0, 80.0);
                let added = edits::add(patch, kind, place.unwrap_or(middle), attachment);
                added.iter().for_each(|id| self.diagram.toggle_fold(id));
                self.diagram.follow(patch, &self.carried);
                if let Some(node) = self.diagram.nodes().last().filter(|_| added.is_some()) {
                    self.view.reveal(node.rect.expand2(router::OUTSKIRTS), room);
                }
                self.selection = added.into_iter().collect();
            }
        }
    }
}
