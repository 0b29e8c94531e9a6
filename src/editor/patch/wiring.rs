//! Plugging, cutting and picking out cables, with the pointer or the keyboard.

use egui::{DragAndDrop, Pos2, Rect, Response, Stroke, StrokeKind, Ui, vec2};

use super::cables::{self, Lit};
use super::diagram::{Diagram, signal_color};
use super::edits::{self, End, jack};
use super::face::{JACK_SIZE, Socket};
use super::menu::{Action, Subject};
use super::node::Row;
use crate::editor::parameters::DraggedMacro;
use crate::editor::theme;
use crate::patch::Patch;

/// How near the pointer must come to a cable, on the screen.
const REACH: f32 = 5.0;

/// The cables and jacks of one frame. Places are in the patch's coordinates.
pub struct Wiring<'a> {
    pub diagram: &'a Diagram,
    pub sockets: &'a [Socket],
    pub ground: &'a Response,
    /// If it is over the canvas.
    pub pointer: Option<Pos2>,
    pub scale: f32,
}

impl Wiring<'_> {
    fn is_pulling(ui: &Ui) -> bool {
        DragAndDrop::has_any_payload(ui.ctx())
    }

    /// The module under the pointer, and its row there.
    fn pointed_row(&self) -> Option<(usize, Option<&(Row, Rect)>)> {
        let at = self.pointer?;
        let nodes = self.diagram.nodes();
        let with_jacks = vec2(0.5 * JACK_SIZE, 0.0);
        let index = (nodes.iter()).rposition(|node| node.rect.expand2(with_jacks).contains(at))?;
        let mut rows = nodes[index].rows.iter();
        Some((index, rows.find(|(_, rect)| rect.y_range().contains(at.y))))
    }

    fn pointed_cable(&self) -> Option<Lit> {
        let is_free = self.ground.hovered() || self.pointed_row().is_none();
        let at = self.pointer.filter(|_| is_free)?;
        let wire = cables::nearest(self.diagram.wires(), at, REACH / self.scale)?;
        Some(Lit::of(&wire.cable))
    }

    /// The cables to light, and where their scope goes if they get one.
    pub fn lit(&self, ui: &Ui) -> Option<(Lit, Option<Pos2>)> {
        let of_socket = |socket: &Socket| {
            let lit = match (&socket.end, &socket.cable) {
                (End::Output(from), _) => Lit {
                    from: from.clone(),
                    to: None,
                },
                (_, cable) => Lit::of(cable.as_ref()?),
            };
            Some((lit, Some(socket.at)))
        };
        let socket = |is_picked: fn(&Response) -> bool| {
            of_socket(self.sockets.iter().find(|it| is_picked(&it.response))?)
        };
        let amount = || Some((Lit::of(self.pointed_row()?.1?.0.cable()?), None));
        if Self::is_pulling(ui) || ui.ctx().dragged_id().is_some() {
            return None;
        }
        socket(Response::hovered)
            .or_else(|| Some((self.pointed_cable()?, self.pointer)))
            .or_else(amount)
            .or_else(|| socket(Response::has_focus))
    }

    pub fn paint(&self, canvas: &Ui, patch: &Patch, lit: Option<&Lit>) {
        let wires = self.diagram.wires();
        cables::paint(canvas.painter(), wires, lit);
        for socket in self.sockets {
            let mut plugged = wires.iter().filter(|wire| match &socket.end {
                End::Input(_) => socket.cable.as_ref() == Some(&wire.cable),
                end => end.holds(&wire.cable),
            });
            let color = match &socket.end {
                End::Output(from) => Some(signal_color(patch, from)),
                _ => plugged.clone().next().map(|wire| wire.color),
            };
            let is_plugged = plugged.clone().next().is_some();
            let is_lit = socket.response.hovered()
                || socket.response.has_focus()
                || plugged.any(|wire| lit.is_some_and(|lit| lit.holds(&wire.cable)));
            let color = color.unwrap_or(theme::FAINT);
            cables::paint_jack(canvas.painter(), socket.at, color, is_plugged, is_lit);
            if let Some(to) = socket.response.interact_pointer_pos()
                && socket.response.dragged()
                && Self::is_pulling(canvas)
            {
                let stroke = Stroke::new(2.0, theme::tint(color, theme::TEXT, 0.3));
                canvas.painter().line_segment([socket.at, to], stroke);
            }
        }
    }

    /// Cuts cables at once. Anything else that the user asks for it gives, with where they asked.
    pub fn answer(&self, canvas: &Ui, patch: &mut Patch) -> Option<(Action, Pos2)> {
        for Socket {
            end,
            cable,
            at,
            response,
        } in self.sockets
        {
            if response.drag_started_by(egui::PointerButton::Primary) {
                DragAndDrop::set_payload(canvas.ctx(), end.clone());
            } else if response.secondary_clicked() {
                let is_cut = |it: &_| cable.as_ref().map_or(end.holds(it), |own| own == it);
                patch.cables.retain(|it, _| !is_cut(it));
            } else if response.clicked() {
                return Some((Action::Ask(Subject::Jack(end.clone())), *at));
            }
        }
        let at = self.pointer?;
        if self.ground.secondary_clicked() {
            let Some(lit) = self.pointed_cable() else {
                let subject = Subject::NewModule(edits::Attachment::Loose);
                return Some((Action::Ask(subject), at));
            };
            patch.cables.retain(|cable, _| !lit.holds(cable));
        }
        let pulled = match DragAndDrop::payload::<DraggedMacro>(canvas.ctx()) {
            Some(dragged) => End::Macro(dragged.0),
            None => End::clone(&*DragAndDrop::payload(canvas.ctx())?),
        };
        let (action, target) = self.landing(patch, pulled)?;
        if let Some(target) = target {
            let stroke = Stroke::new(1.5, theme::ACCENT);
            (canvas.painter()).rect_stroke(target, 5, stroke, StrokeKind::Inside);
        }
        let is_released = canvas.input(|input| input.pointer.primary_released());
        is_released.then_some((action, at))
    }

    /// What letting go of a cable here would do, and to what.
    fn landing(&self, patch: &Patch, pulled: End) -> Option<(Action, Option<Rect>)> {
        let Some((index, row)) = self.pointed_row() else {
            return Some((Action::Ask(Subject::NewModule(pulled.attachment()?)), None));
        };
        let module = patch.modules.get(index)?;
        let whole = Some(self.diagram.nodes()[index].rect);
        let partners = pulled.partners(module);
        if let Some((row, rect)) = row {
            let end = match row {
                Row::Outlet(port) => Some(End::Output(jack(&module.id, *port))),
                _ => row.input().map(|port| End::Input(jack(&module.id, port))),
            };
            if let Some(end) = end.filter(|end| partners.contains(end)) {
                return Some((Action::Join(pulled, end), Some(*rect)));
            }
        }
        // A cable that has hardly left its jack must not loop back.
        if matches!(&pulled, End::Input(own) | End::Output(own) if own.module == module.id) {
            return None;
        }
        match &partners[..] {
            [] => None,
            [only] => Some((Action::Join(pulled, only.clone()), whole)),
            _ => Some((
                Action::Ask(Subject::Dropped(pulled, module.id.clone())),
                whole,
            )),
        }
    }
}
