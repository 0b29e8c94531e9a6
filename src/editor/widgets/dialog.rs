//! Modal dialogs.

use egui::{Frame, Id, Key, Modal, RichText, TextEdit, Ui, vec2};

use super::buttons::{button, primary_button};
use super::layout::{remark, right_end};
use super::text_field::select_all;
use crate::editor::theme;

/// False once it has closed.
pub fn dialog(ui: &Ui, title: &str, contents: impl FnOnce(&mut Ui)) -> bool {
    let frame = Frame::popup(ui.style()).inner_margin(18).corner_radius(10);
    let outcome = Modal::new(Id::new(title))
        .frame(frame)
        .show(ui.ctx(), |ui| {
            ui.set_width(380.0);
            ui.spacing_mut().item_spacing.y = 8.0;
            ui.heading(title);
            contents(ui);
        });
    !outcome.should_close()
}

/// A dialog's last row: Cancel, then `confirm`.
pub fn dialog_buttons<R>(ui: &mut Ui, confirm: impl FnOnce(&mut Ui) -> R) -> R {
    ui.add_space(8.0);
    let buttons = |ui: &mut Ui| {
        if button(ui, "Cancel", "Closes this, and changes nothing.").clicked() {
            ui.close();
        }
        confirm(ui)
    };
    ui.horizontal(|ui| right_end(ui, buttons)).inner
}

/// A dialog that asks for a name.
pub struct NameDialog<'a> {
    pub title: &'a str,
    pub action: &'a str,
    /// About the name as it stands, as is `allowed`.
    pub warning: Option<&'a str>,
    pub allowed: bool,
}

impl NameDialog<'_> {
    /// False once it has closed.
    pub fn show(self, ui: &Ui, name: &mut String, confirm: impl FnOnce()) -> bool {
        dialog(ui, self.title, |ui| {
            let label = remark(ui, "Name");
            let field = TextEdit::singleline(name)
                .desired_width(f32::INFINITY)
                .margin(vec2(8.0, 5.0));
            let field = ui
                .add(field.char_limit(100).return_key(None))
                .labelled_by(label.id);
            if !ui.memory(|memory| memory.has_focus(field.id)) {
                field.request_focus();
                select_all(ui, field.id, name);
            }
            if let Some(warning) = self.warning {
                ui.label(RichText::new(warning).color(theme::YELLOW));
            }
            let ready = self.allowed && !name.trim().is_empty();
            let clicked = dialog_buttons(ui, |ui| {
                primary_button(ui, ready, self.action, "Enter does the same.").clicked()
            });
            // A name that has only just changed has not been checked yet.
            if ready
                && !field.changed()
                && (clicked || ui.input(|input| input.key_pressed(Key::Enter)))
            {
                confirm();
                ui.close();
            }
        })
    }
}
