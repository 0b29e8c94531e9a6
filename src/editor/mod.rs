//! The window's contents: the score and its piano roll, the patch graph, the parts, and what is
//! always in view around them. It knows egui and the runtime, and the host only as a [`Host`].

mod browser;
mod dock;
mod files;
mod focus;
mod header;
mod host;
mod keys;
mod notices;
mod parameters;
mod parts;
mod patch;
mod presets;
mod roll;
mod score;
mod session;
mod settings;
mod size;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;
mod wording;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use egui::{CentralPanel, Context, Frame, Key, Modifiers, Ui};

pub use host::Host;
pub use keys::WantedKeys;
pub use size::{least_size, opening_window};

use crate::runtime::Runtime;
use session::{Browse, Direction, Session, Tab};

/// Between frames while something moves, and while the session only waits for time to pass.
const ACTIVE: Duration = Duration::from_millis(33);
const WAITING: Duration = Duration::from_millis(200);

/// It outlives its window, so that undo and exports carry on. Closed, it runs no code.
pub struct Editor {
    session: Session,
    /// `None` while the window is closed, and after a fault.
    views: Option<Views>,
    openings: u64,
}

#[derive(Default)]
struct Views {
    focus: focus::Focus,
    presets: presets::Presets,
    browser: browser::Browser,
    notices: notices::Notices,
    dock: dock::Dock,
    score: score::ScoreView,
    patch: patch::PatchView,
    parts: parts::PartsView,
    size: size::ResizeGrip,
}

impl Editor {
    pub fn new(runtime: Arc<Runtime>, host: Arc<dyn Host>) -> Self {
        Self {
            session: Session::new(runtime, host),
            views: None,
            openings: 0,
        }
    }

    /// Gives the number to close this opening by.
    pub fn open(&mut self, context: &Context) -> u64 {
        self.drop_views();
        theme::install(context);
        self.views = Some(Views::default());
        // Both are built when first asked for, which would otherwise hold up a frame.
        let warm_up = || Ok((crate::lang::library_docs(), crate::patch::bank()));
        self.session.in_background(warm_up, |_, _| {});
        self.openings += 1;
        self.openings
    }

    /// Does nothing if the editor has been opened again since.
    pub fn close(&mut self, opening: u64) {
        if opening == self.openings {
            self.drop_views();
        }
    }

    /// Drops the views, and ends the notes and gestures that the user was holding.
    fn drop_views(&mut self) {
        if let Some(mut views) = self.views.take() {
            views.dock.release(&self.session);
            views.browser.close(&mut self.session);
        }
        self.session.close();
    }

    /// Whether a frame would differ from the last. An idle editor asks for no frames, so the window
    /// has to ask this often.
    pub fn has_news(&mut self) -> bool {
        self.views.is_some() && self.session.has_news()
    }

    /// Draws one frame. A panic in it ends here, not in the host.
    pub fn show(&mut self, ui: &mut Ui) -> WantedKeys {
        let Some(views) = &mut self.views else {
            if notices::fault_screen(ui) {
                self.session.recover();
                self.views = Some(Views::default());
            }
            return WantedKeys::none();
        };
        let frame = catch_unwind(AssertUnwindSafe(|| {
            size::with_room(ui, |ui| views.show(ui, &mut self.session))
        }));
        frame.unwrap_or_else(|_| {
            self.drop_views();
            ui.ctx().request_repaint();
            WantedKeys::none()
        })
    }
}

impl Views {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) -> WantedKeys {
        session.begin_frame(ui.input(|input| input.time));
        self.focus.begin_frame(ui);
        let in_dialog =
            ui.memory(|memory| memory.top_modal_layer().is_some()) || session.is_asking_for_file();
        let in_field = ui.ctx().text_edit_focused();
        let wants_browser = || ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::B));
        if !in_dialog && wants_browser() {
            session.browse(Browse::All);
        }
        if !in_dialog && !in_field && !ui.input(|input| input.pointer.any_down()) {
            shortcuts(ui, session);
        }
        let typing = in_dialog || in_field || self.score.is_typing(ui);

        header::show(ui, session, &mut self.presets);
        self.notices.banners(ui, session);
        let rest = ui.available_rect_before_wrap();
        let (room, dock) = rest.split_top_bottom_at_y(rest.bottom() - dock::Dock::height(session));
        ui.advance_cursor_after_rect(rest);
        CentralPanel::default()
            .frame(Frame::new().fill(theme::WELL))
            .show(&mut widgets::region(ui, "view", room), |ui| {
                match session.tab() {
                    Tab::Score => self.score.show(ui, session),
                    Tab::Patch => self.patch.show(ui, session, typing),
                    Tab::Parts => self.parts.show(ui, session),
                    Tab::Settings => settings::show(ui, session),
                }
            });
        (self.dock).show(&mut widgets::region(ui, "dock", dock), session, typing);
        let is_browsing = self.browser.show(ui, session);
        files::take_drops(ui, session);
        notices::toasts(ui, session, room);
        session.show_file_dialog(ui.ctx());
        self.size.show(ui, session);

        let is_down = ui.input(|input| input.pointer.any_down());
        session.end_frame(is_down, ui.input(|input| input.pointer.any_released()));
        let is_busy = session.tasks().is_busy() || !session.runtime().is_settled();
        let is_sounding = session.playback().playing || session.runtime().monitor().voices() > 0;
        if is_browsing || is_busy || is_sounding || self.dock.is_moving() {
            ui.ctx().request_repaint_after(ACTIVE);
        } else if session.is_waiting() {
            ui.ctx().request_repaint_after(WAITING);
        }
        let is_typing = ui.ctx().text_edit_focused() || self.score.is_typing(ui);
        self.focus.end_frame(ui, is_typing);
        let needs = keys::KeyNeeds {
            // The file dialog takes letters with no field in focus.
            typing: is_typing || session.is_asking_for_file(),
            dialog: in_dialog,
            score: session.tab() == Tab::Score,
            piano: self.dock.plays_computer_keys(session),
            graph: session.tab() == Tab::Patch && self.patch.has_selection(),
        };
        keys::wanted(ui, &needs)
    }
}

fn shortcuts(ui: &Ui, session: &mut Session) {
    let pressed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
    if pressed(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z) || pressed(Modifiers::COMMAND, Key::Y)
    {
        session.undo_or_redo(Direction::Forward);
    }
    // The Score view must take in this frame's typing first.
    if session.tab() != Tab::Score && pressed(Modifiers::COMMAND, Key::Enter) {
        session.apply();
    }
    if pressed(Modifiers::COMMAND, Key::Z) {
        session.undo_or_redo(Direction::Back);
    }
}
