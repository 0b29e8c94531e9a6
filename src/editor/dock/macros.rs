//! What a macro's knob has beside the others: a jack to wire it by, and a name to change.

use egui::{
    CursorIcon, DragAndDrop, Id, LayerId, Order, Rect, Sense, Stroke, Ui, Vec2, WidgetType, pos2,
};

use crate::editor::parameters::DraggedMacro;
use crate::editor::session::{Session, Tab};
use crate::editor::theme;
use crate::editor::widgets::{self, NameDialog};

const NAME_HEIGHT: f32 = 14.0;
const JACK_SIZE: f32 = 16.0;
const HOW: &str = "Drag onto a knob of the patch to wire this macro to it.";

#[derive(Default)]
pub struct Macros {
    /// The macro and the name in the Rename dialog, while that is open.
    renaming: Option<(usize, String)>,
}

impl Macros {
    /// Lays them over the knob that fills `knob`.
    pub fn show(&mut self, ui: &Ui, session: &mut Session, number: usize, knob: Rect) {
        let name = session.document().macro_name(number);
        let id = Id::new(("macro", number));
        let title = knob.with_max_y(knob.top() + NAME_HEIGHT);
        let title = ui.interact(title, id.with("name"), Sense::click_and_drag());
        widgets::announce(&title, WidgetType::Button, &format!("Rename {name}"));
        if title.hovered() || title.has_focus() {
            let line = title.rect.shrink(4.0).x_range();
            (ui.painter()).hline(line, title.rect.bottom(), Stroke::new(1.0, theme::BLUE));
        }
        if title.clicked() {
            self.renaming = Some((number, name.clone()));
            // Or the dialog would take the Enter that opened it.
            ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, egui::Key::Enter));
        }

        let at = pos2(knob.center().x + 23.0, knob.top() + NAME_HEIGHT + 8.0);
        let area = Rect::from_center_size(at, Vec2::splat(JACK_SIZE));
        let jack = ui.interact(area, id.with("jack"), Sense::DRAG);
        widgets::announce(&jack, WidgetType::Other, &format!("Jack of {name}"));
        if jack.drag_started() || title.drag_started() {
            DragAndDrop::set_payload(ui.ctx(), DraggedMacro(number));
            session.choose_tab(Tab::Patch);
        }
        let dragged = DragAndDrop::payload::<DraggedMacro>(ui.ctx());
        let pointer = ui.input(|input| input.pointer.latest_pos());
        let pulled_to = pointer.filter(|_| dragged.is_some_and(|it| it.0 == number));
        let fill = match jack.hovered() || pulled_to.is_some() {
            true => theme::BLUE,
            false => theme::WELL,
        };
        (ui.painter()).circle(at, 3.0, fill, Stroke::new(1.3, theme::BLUE));
        if let Some(to) = pulled_to {
            let painter = ui.ctx().layer_painter(LayerId::new(Order::Tooltip, id));
            painter.line_segment([at, to], Stroke::new(2.0, theme::BLUE));
            painter.circle_filled(to, 4.0, theme::BLUE);
        }
        jack.on_hover_cursor(CursorIcon::Grab).on_hover_text(HOW);
        title.on_hover_text(format!("{name}. Click to rename it. {HOW}"));
    }

    pub fn show_dialog(&mut self, ui: &Ui, session: &mut Session) {
        self.renaming.take_if(|(number, name)| {
            let dialog = NameDialog {
                title: &format!("Rename Macro {}", *number + 1),
                action: "Rename",
                warning: None,
                allowed: true,
            };
            let new = name.clone();
            !dialog.show(ui, name, || {
                session.edit_sounds("renaming a macro", |it| it.name_macro(*number, &new));
            })
        });
    }
}
