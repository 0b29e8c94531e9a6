//! The piano roll, with import and export.

mod curves;
mod export_dialog;
mod notes;
mod paint;
mod view;

use std::sync::Arc;

use egui::{
    CursorIcon, Id, Key, Modifiers, Rangef, Rect, Response, Sense, Stroke, Ui, WidgetType, vec2,
};

use super::files::{self, FileAction};
use super::session::Session;
use super::widgets::{self, Icon};
use super::{parts, theme};
use crate::editor::widgets::Text;
use crate::editor::wording::{counted, key_name, spaced};
use crate::music::{PERCUSSION_NAMES, Span};
use crate::sequencer::{Clip, ClipNote};
use export_dialog::ExportDialog;
use notes::Notes;
use view::{SPANS, View};

const MARGIN: f32 = 30.0;
const RULER: f32 = 17.0;
/// What a piece opens with, in bars: a short one shows whole.
const OPENING_BARS: f64 = 16.0;

#[derive(Default)]
pub struct Roll {
    view: View,
    notes: Notes,
    /// The clip that the view was last fitted to.
    fitted: Arc<Clip>,
    /// Whether the user has zoomed the times, and whether the keys. Until then they fit the clip.
    zoomed: [bool; 2],
    /// Whether the view stays put while the playhead leaves it.
    stays_put: bool,
    /// The transport's, in the last frame.
    position: f64,
    export: Option<ExportDialog>,
}

impl Roll {
    /// Gives the source of a note that was clicked.
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) -> Option<Span> {
        widgets::toolbar(ui, "roll tools", |ui| self.toolbar(ui, session));
        self.export.take_if(|dialog| !dialog.show(ui, session));
        let (_, all) = ui.allocate_space(ui.available_size());
        self.view.rect = Rect::from_min_max(all.min + vec2(MARGIN, RULER), all.max);
        let response = ui.interact(all, Id::new("roll notes"), Sense::click_and_drag());
        widgets::announce(&response, WidgetType::Other, "Piano roll");
        let clip = session.score().clip.clone();
        let playheads = session.runtime().monitor().playheads(&session.heard().clip);
        self.fit(session);
        self.pan_and_zoom(ui, &response);
        // An endless piece may have been followed far from where the stopped host is now.
        let position = session.playback().position;
        let has_moved = std::mem::replace(&mut self.position, position) != position;
        let located =
            (has_moved && clip.length.is_none() && !session.playback().playing).then_some(position);
        self.follow(&clip, playheads.first().copied().or(located));
        session.runtime().look_at(self.view.start);

        let view = &self.view;
        let painter = ui.painter_at(all);
        painter.rect_filled(all, 0, theme::WELL);
        paint::keys(
            &painter,
            view,
            Rect::from_x_y_ranges(all.left()..=view.rect.left(), view.rect.y_range()),
        );
        paint::bars(
            &painter,
            view,
            Rect::from_x_y_ranges(view.rect.x_range(), all.top()..=view.rect.top()),
            session,
        );
        let painter = painter.with_clip_rect(view.rect);
        self.notes
            .paint(&painter, view, session.score(), &playheads);
        curves::of_parts(&painter, view, &clip, session);
        for time in playheads {
            let stroke = Stroke::new(1.5, theme::TEXT);
            painter.vline(view.x(time), view.rect.y_range(), stroke);
        }
        if clip.length == Some(0.0) {
            Text::new("The score's notes appear here.", theme::BODY, theme::FAINT)
                .centred(&painter, view.rect);
        }
        let pointer = response.hover_pos().filter(|_| !response.dragged())?;
        let note = view.note_at(&clip, pointer)?;
        painter.rect_stroke(
            view.place(note),
            2,
            Stroke::new(1.0, theme::TEXT),
            egui::StrokeKind::Outside,
        );
        let response = response
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text_at_pointer(describe(session, note));
        note.source.filter(|_| response.clicked())
    }

    fn fit(&mut self, session: &Session) {
        let clip = &session.score().clip;
        // The end of an edited piece comes a moment after its opening. The view must not jump between.
        let is_partial = clip.length.is_none()
            && self.fitted.length > Some(0.0)
            && !session.runtime().is_settled();
        if Arc::ptr_eq(clip, &self.fitted) || is_partial {
            return;
        }
        // A zoom that suited a long piece would show a short one as a speck.
        let is_speck = clip
            .length
            .is_some_and(|length| 8.0 * length < self.view.span);
        self.zoomed[0] &= !(is_speck && clip.generation != self.fitted.generation);
        if !self.zoomed[0] {
            let bars = clip.length.map_or(0.5 * OPENING_BARS, |length| {
                (length / session.bar() - 1e-6).ceil()
            });
            let bars = if bars < 1.0 {
                4.0
            } else {
                bars.min(OPENING_BARS)
            };
            self.view.span = (bars * session.bar()).clamp(*SPANS.start(), *SPANS.end());
            if clip.generation != self.fitted.generation && !self.stays_put {
                self.view.start = 0.0;
            }
        }
        if !self.zoomed[1] {
            let keys = clip
                .pages
                .iter()
                .flat_map(|(_, notes)| notes.notes.iter())
                .map(|note| f32::from(note.key));
            let keys = keys
                .map(Rangef::point)
                .reduce(|all, key| Rangef::new(all.min.min(key.min), all.max.max(key.max)));
            let mut keys = keys.unwrap_or(Rangef::new(50.0, 70.0));
            // The controllers' lanes lie over the lowest keys.
            let lanes = curves::share_of_lanes(&self.view, clip);
            keys.min -= (keys.span() + 4.0) * lanes / (1.0 - lanes);
            let count = (keys.span() + 4.0).max(18.0);
            // While the notes still fit, the keys stay put, so that an edit is seen to move a note.
            let shown = self.view.keys;
            let fits =
                shown.min <= keys.min && keys.max < shown.max - 0.5 && shown.span() < 1.5 * count;
            if !fits || self.fitted.pages.is_empty() {
                self.view.show_keys(keys.center() + 0.5, count);
            }
        }
        self.fitted = clip.clone();
    }

    fn pan_and_zoom(&mut self, ui: &Ui, response: &Response) {
        let view = &mut self.view;
        let mut motion = response.drag_delta();
        if response.has_focus() {
            let count = |key| ui.input_mut(|it| it.count_and_consume_key(Modifiers::SHIFT, key));
            let steps = count(Key::ArrowDown) as i32 - count(Key::ArrowUp) as i32;
            if steps != 0 {
                view.show_keys(view.keys.center(), view.keys.span() * 1.25_f32.powi(steps));
                self.zoomed[1] = true;
            }
        }
        motion -= widgets::arrow_steps(ui, response) * view.rect.size() / 8.0;
        if let Some(pointer) = response.hover_pos() {
            let zoom = ui.input(|input| input.zoom_delta());
            let scroll = ui.input(|input| input.smooth_scroll_delta());
            let alt = ui.input(|input| input.modifiers.alt);
            if zoom != 1.0 {
                view.zoom(zoom, pointer.x);
                self.zoomed[0] = true;
            } else if scroll.y != 0.0 && (alt || pointer.x < view.rect.left()) {
                view.show_keys(
                    view.keys.center(),
                    view.keys.span() * (-scroll.y / 300.0).exp(),
                );
                self.zoomed[1] = true;
            } else {
                motion.x += scroll.x + scroll.y;
            }
        }
        if motion.x != 0.0 {
            view.start = view.time(view.rect.left() - motion.x);
            self.stays_put = true;
        }
        if self.zoomed[1] {
            view.show_keys(
                view.keys.center() + motion.y / view.key_height(),
                view.keys.span(),
            );
        }
    }

    /// Turns the page when the playhead leaves it, and keeps some of the clip in view.
    fn follow(&mut self, clip: &Clip, playhead: Option<f64>) {
        let view = &mut self.view;
        match playhead {
            Some(time)
                if !self.stays_put && !(view.start..view.start + view.span).contains(&time) =>
            {
                view.start = (time / view.span).floor() * view.span;
            }
            _ => {}
        }
        let last = clip
            .length
            .map_or(f64::from(crate::limits::MAX_BARS), |length| {
                length - 0.1 * view.span
            });
        view.start = view.start.min(last).max(0.0);
    }

    fn toolbar(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.spacing_mut().item_spacing.x = 2.0;
        for (icon, name, factor) in [(Icon::Minus, "Zoom out", 0.5), (Icon::Plus, "Zoom in", 2.0)] {
            let help = format!(
                "{name}. {}+wheel zooms in time, and the wheel over the key names in pitch.",
                super::keys::COMMAND
            );
            if widgets::icon_button(ui, icon, name, &help).clicked() {
                self.view.zoom(factor, self.view.rect.left());
                self.zoomed[0] = true;
            }
        }
        let help = "Shows all of the clip, or the opening of an endless one.";
        if widgets::icon_button(ui, Icon::Fit, "Fit the clip", help).clicked() {
            let length = session
                .score()
                .clip
                .length
                .filter(|length| *length > OPENING_BARS * session.bar());
            self.zoomed = [length.is_some(), false];
            self.fitted = Arc::default();
            self.view.start = 0.0;
            self.view.span = length.unwrap_or(self.view.span).min(*SPANS.end());
        }
        ui.add_space(2.0);
        let help = "Scrolls to follow the playhead.";
        if widgets::toggle(
            ui,
            !self.stays_put,
            theme::ACCENT,
            ["Follow", "Follow the playhead"],
            help,
        )
        .clicked()
        {
            self.stays_put = !self.stays_put;
        }
        ui.spacing_mut().item_spacing.x = 6.0;
        let room = widgets::before_right_end(ui);
        legend(ui, session, room.shrink2(vec2(10.0, 0.0)));
        widgets::right_end(ui, |ui| self.file_buttons(ui, session));
    }

    fn file_buttons(&mut self, ui: &mut Ui, session: &mut Session) {
        let help = "Turns a MIDI file into a score, in place of this one.";
        if widgets::button(ui, "Import MIDI", help).clicked() {
            files::ask(session, FileAction::ImportMidi);
        }
        ui.add_enabled_ui(session.score().clip.length != Some(0.0), |ui| {
            let help = "Drag this into your DAW, or click to save it in your Clips folder. \
                An endless piece gives 16 bars.";
            let handle = widgets::drag_handle(ui, "Drag MIDI", help);
            if handle.drag_started() || handle.clicked() {
                files::save_clip(session, handle.drag_started());
            }
            let help = "Writes the clip's notes to a MIDI file.";
            if widgets::button(ui, "Export MIDI", help).clicked() {
                self.export = Some(ExportDialog::midi(session));
            }
            let help = "Renders the clip to a WAV or FLAC file.";
            if widgets::button(ui, "Export audio", help).clicked() {
                self.export = Some(ExportDialog::audio(session));
            }
        });
    }
}

/// As many instruments as there is room for.
fn legend(ui: &Ui, session: &Session, mut room: Rect) {
    let all = session.score_parts();
    for (place, name) in all.iter().map(parts::title).enumerate() {
        let text = ui.painter().layout_no_wrap(name, theme::SMALL, theme::DIM);
        let width = text.size().x + 12.0;
        if width + if place + 1 < all.len() { 34.0 } else { 0.0 } > room.width() {
            let rest = match place {
                0 => counted(all.len(), "part"),
                _ => format!("+{}", all.len() - place),
            };
            Text::new(rest, theme::SMALL, theme::FAINT).left(ui.painter(), room);
            return;
        }
        ui.painter().circle_filled(
            room.left_center() + vec2(4.0, 0.0),
            3.5,
            theme::instrument_color(place),
        );
        ui.painter().galley(
            room.left_center() + vec2(12.0, -0.5 * text.size().y),
            text,
            theme::DIM,
        );
        room.min.x += width + 10.0;
    }
}

fn describe(session: &Session, note: &ClipNote) -> String {
    let place = parts::place_of(session.score(), note.part);
    let part = place.map_or(String::new(), |at| parts::title(&session.score_parts()[at]));
    let drum = note.key.checked_sub(35).filter(|_| note.percussion);
    let drum = drum.and_then(|index| PERCUSSION_NAMES.get(usize::from(index)));
    let pitch = drum.map_or(key_name(note.key), |name| spaced(name));
    let pitch = if note.detune == 0.0 {
        pitch
    } else {
        format!("{pitch} {:+.0} cents", 100.0 * note.detune)
    };
    format!("{pitch}, {part}, velocity {}", note.velocity)
}
