//! Telling the user things: banners for what stays wrong, toasts for what has just happened.

use std::sync::atomic::Ordering;

use egui::{
    Align2, Area, CentralPanel, Color32, Frame, Id, Label, OpenUrl, Order, Panel, Rect, Ui, vec2,
};

use super::files::{self, FileAction};
use super::session::{Direction, Progress, Session, Toast, ToastAction, ToastKind};
use super::theme;
use super::widgets::{self, Icon};
use super::wording::{file_name, sentence};

#[derive(Default)]
pub struct Notices {
    dismissed: Vec<String>,
}

impl Notices {
    pub fn banners(&mut self, ui: &mut Ui, session: &mut Session) {
        let mut banners = Vec::new();
        if let Some(problem) = session.runtime().state_problem() {
            let text = format!(
                "The saved state could not be read whole: {problem}. It stays in the project."
            );
            banners.push((text, theme::YELLOW, None));
        }
        for (path, cause) in session.sound().unavailable() {
            let name = file_name(path);
            banners.push((
                format!("Other sounds play instead of {name}: {cause}."),
                theme::RED,
                Some(path.clone()),
            ));
        }
        for (path, font) in session.sound().library().0 {
            if font.samples().late_reads() > 0 {
                let name = file_name(&path);
                let text =
                    format!("The samples of {name} came too late, so notes were faded out early.");
                banners.push((text, theme::YELLOW, None));
            }
        }
        if let [first, others @ ..] = session.sound().problems.as_slice() {
            let others: String = others
                .iter()
                .map(|problem| format!("; {problem}"))
                .collect();
            banners.push((format!("{}{others}.", sentence(first)), theme::YELLOW, None));
        }
        // A problem that comes back is news again.
        self.dismissed
            .retain(|old| banners.iter().any(|(text, ..)| text == old));
        for (place, (text, color, relinks)) in banners.into_iter().enumerate() {
            if !self.dismissed.contains(&text) && banner(ui, session, place, &text, color, relinks)
            {
                self.dismissed.push(text);
            }
        }
    }
}

/// True if it was dismissed.
fn banner(
    ui: &mut Ui,
    session: &mut Session,
    place: usize,
    text: &str,
    color: Color32,
    relinks: Option<std::path::PathBuf>,
) -> bool {
    let frame = theme::bar().fill(theme::tint(theme::PANEL, color, 0.14));
    let panel = widgets::fixed(Panel::top(Id::new(("banner", place))), 32.0, frame);
    let buttons = |ui: &mut Ui| {
        if let Some(path) = relinks
            && widgets::button(ui, "Relink…", "Shows Hocket where the font is now.").clicked()
        {
            files::ask(session, FileAction::relink(path));
        }
        widgets::icon_button(ui, Icon::Close, "Dismiss", "Hides this notice.").clicked()
    };
    let row = |ui: &mut Ui| {
        let mut message = widgets::row_in(ui, widgets::before_right_end(ui));
        widgets::dot(&mut message, color);
        message.add(Label::new(text).truncate());
        widgets::right_end(ui, buttons)
    };
    panel.show(ui, row).inner
}

pub fn toasts(ui: &Ui, session: &mut Session, room: Rect) {
    let toasts = session.current_toasts();
    let tasks: Vec<_> = session.tasks().progress().cloned().collect();
    if toasts.is_empty() && tasks.is_empty() {
        return;
    }
    // The area is measured when first shown, so other contents need another one.
    let texts: Vec<&String> = toasts.iter().map(|toast| &toast.text).collect();
    let area = Area::new(Id::new(("toasts", texts, tasks.len()))).order(Order::Foreground);
    area.pivot(Align2::CENTER_BOTTOM)
        .fixed_pos(room.center_bottom() - vec2(0.0, 12.0))
        .show(ui.ctx(), |ui| {
            ui.set_max_width(640.0);
            let frame = Frame::popup(ui.style()).inner_margin(vec2(12.0, 6.0));
            for task in &tasks {
                frame.show(ui, |ui| ui.horizontal(|ui| progress(ui, task)));
            }
            for toast in &toasts {
                frame.show(ui, |ui| ui.horizontal(|ui| message(ui, session, toast)));
            }
        });
}

fn progress(ui: &mut Ui, task: &Progress) {
    ui.label(&task.label);
    widgets::progress_bar(ui, 160.0, task.share.load(Ordering::Relaxed));
    if widgets::button(ui, "Cancel export", "Stops, and leaves no file behind.").clicked() {
        task.cancel.store(true, Ordering::Relaxed);
    }
}

fn message(ui: &mut Ui, session: &mut Session, toast: &Toast) {
    let color = match toast.kind {
        ToastKind::Done => theme::GREEN,
        ToastKind::Warning => theme::YELLOW,
        ToastKind::Error => theme::RED,
    };
    widgets::dot(ui, color);
    let mut job =
        egui::text::LayoutJob::simple(toast.text.clone(), theme::BODY, theme::TEXT, 460.0);
    job.wrap.max_rows = 8;
    let text = ui.painter().layout_job(job);
    ui.label(text);
    match &toast.offer {
        Some(ToastAction::Undo)
            if widgets::button(ui, "Bring it back", "Undoes this, and restores your work.")
                .clicked() =>
        {
            session.undo_or_redo(Direction::Back);
        }
        Some(ToastAction::ShowFolder(folder))
            if widgets::button(ui, "Show folder", &folder.display().to_string()).clicked() =>
        {
            ui.ctx().open_url(OpenUrl::same_tab(folder.display()));
        }
        _ => {}
    }
    if widgets::icon_button(ui, Icon::Close, "Dismiss", "Hides this message.").clicked() {
        session.toasts().dismiss(toast);
    }
}

/// Stands in for the editor after a panic. True when the user wants it back.
pub fn fault_screen(ui: &mut Ui) -> bool {
    let contents = |ui: &mut Ui| {
        ui.add_space(0.35 * ui.available_height());
        ui.heading("The editor hit a fault");
        let text = "The sound plays on, and your project and what you typed are safe.";
        widgets::remark(ui, text);
        widgets::primary_button(ui, true, "Reopen the editor", "Opens the views again.").clicked()
    };
    CentralPanel::default()
        .show(ui, |ui| ui.vertical_centered(contents).inner)
        .inner
}
