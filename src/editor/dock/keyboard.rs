//! The keyboard, played by the mouse and by the computer's keys.

use std::collections::BTreeSet;

use egui::{
    Align2, Color32, CornerRadius, Event, Id, Key, Rect, Sense, Ui, WidgetType, pos2, vec2,
};

use crate::editor::keys::PIANO_KEYS;
use crate::editor::session::Session;
use crate::editor::widgets::{self, Icon, Text};
use crate::editor::wording::{is_black_key, key_name};
use crate::editor::{parts, theme};
use crate::engine::Part;
use crate::runtime::engine_part;

const NOTE_KEYS: usize = PIANO_KEYS.len() - 2;
const TYPED_VELOCITY: f32 = 0.8;
const KEY_WIDTH: f32 = 17.0;
const CONTROLS_WIDTH: f32 = 128.0;
const IVORY: Color32 = Color32::from_rgb(0xd3, 0xd7, 0xe1);

/// A note, and the computer key that holds it, or `None` for the mouse.
#[derive(Clone, Copy, PartialEq)]
struct HeldKey {
    source: Option<Key>,
    part: Part,
    key: u8,
}

pub struct Keyboard {
    /// The note that A plays.
    root: u8,
    /// The user's choice. Until there is one, keys are taken only where no host could want them.
    listens: Option<bool>,
    held: Vec<HeldKey>,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self {
            root: 60,
            listens: None,
            held: Vec::new(),
        }
    }
}

impl Keyboard {
    pub fn listens(&self, session: &Session) -> bool {
        self.listens
            .unwrap_or_else(|| session.host().is_standalone())
    }

    pub fn release(&mut self, session: &Session) {
        self.release_if(session, |_| true);
    }

    fn release_if(&mut self, session: &Session, is_released: impl Fn(&HeldKey) -> bool) {
        for held in self.held.extract_if(.., |held| is_released(held)) {
            session.runtime().audition(held.part, held.key, None);
        }
    }

    fn press(&mut self, session: &Session, source: Option<Key>, key: u8, velocity: f32) {
        // Only a channel's keys launch clips, or reach a score as `held`.
        let is_read = session.heard().clip.listening.to_keys && session.playback().playing;
        let part = engine_part(session.part(), &session.score().parts)
            .filter(|_| !session.keys_launch_clips() && !is_read);
        let part = part.unwrap_or(Part::channel(0));
        if self
            .held
            .iter()
            .all(|held| held.source != source && held.key != key)
        {
            session.runtime().audition(part, key, Some(velocity));
            self.held.push(HeldKey { source, part, key });
        }
    }

    fn shift(&mut self, octaves: i8) {
        self.root = self.root.saturating_add_signed(12 * octaves).clamp(12, 108);
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, rect: Rect, typing: bool) {
        let (controls, keys) = rect.split_left_right_at_x(rect.left() + CONTROLS_WIDTH + 6.0);
        self.controls(ui, session, controls.with_max_x(controls.right() - 6.0));
        let listening = self.listens(session) && !typing;
        self.follow_computer_keys(ui, session, listening);

        let places = self.places(keys);
        let response = ui.interact(keys, Id::new("keyboard"), Sense::CLICK | Sense::DRAG);
        widgets::announce(&response, WidgetType::Other, "Keyboard");
        let pointer = response
            .interact_pointer_pos()
            .filter(|_| response.is_pointer_button_down_on() || response.clicked());
        let touched = pointer.and_then(|at| {
            Some((
                places.iter().rev().find(|(_, place)| place.contains(at))?,
                at,
            ))
        });
        self.release_if(session, |held| {
            held.source.is_none() && touched.is_none_or(|((key, _), _)| *key != held.key)
        });
        if let Some(((key, place), at)) = touched {
            self.press(
                session,
                None,
                *key,
                0.25 + 0.75 * (at.y - place.top()) / place.height(),
            );
            ui.memory_mut(|memory| memory.focused().map(|id| memory.surrender_focus(id)));
            ui.ctx().request_repaint();
        }
        self.paint(ui, session, &places, listening);
        response.on_hover_text("Plays the chosen part. Lower on a key is louder.");
    }

    /// For when it is out of sight.
    pub fn listen(&mut self, ui: &mut Ui, session: &mut Session, typing: bool) {
        let listening = self.listens(session) && !typing;
        self.follow_computer_keys(ui, session, listening);
    }

    fn controls(&mut self, ui: &mut Ui, session: &mut Session, rect: Rect) {
        let (upper, lower) = rect.split_top_bottom_at_fraction(0.5);
        parts::part_select(
            &mut widgets::row_in(ui, upper),
            session,
            "Keyboard part",
            rect.width(),
        );
        let ui = &mut widgets::row_in(ui, lower);
        ui.spacing_mut().item_spacing.x = 3.0;
        let listens = self.listens(session);
        let help = "Plays notes from the computer's keys A to L. Z and X shift the octave.";
        if widgets::toggle(
            ui,
            listens,
            theme::ACCENT,
            ["A–L keys", "Computer keys"],
            help,
        )
        .clicked()
        {
            self.listens = Some(!listens);
        }
        for (icon, name, octaves) in [
            (Icon::Left, "Octave down", -1),
            (Icon::Right, "Octave up", 1),
        ] {
            if widgets::icon_button(ui, icon, name, name).clicked() {
                self.shift(octaves);
            }
        }
    }

    fn follow_computer_keys(&mut self, ui: &Ui, session: &Session, listening: bool) {
        let events = ui.input(|input| input.events.clone());
        let modified = ui.input(|input| input.modifiers.any());
        let focused = ui.input(|input| input.focused);
        // Under Shift a letter's release never arrives, nor does it in a window without the focus.
        if !listening || modified || !focused {
            return self.release_if(session, |held| held.source.is_some());
        }
        for event in events {
            let Event::Key {
                key: source,
                pressed,
                repeat,
                modifiers,
                ..
            } = event
            else {
                continue;
            };
            match PIANO_KEYS.iter().position(|known| *known == source) {
                Some(_) if !pressed => self.release_if(session, |held| held.source == Some(source)),
                Some(_) if modifiers.any() => {}
                Some(step @ ..NOTE_KEYS) => self.press(
                    session,
                    Some(source),
                    self.root + step as u8,
                    TYPED_VELOCITY,
                ),
                Some(_) if !repeat => self.shift(if source == Key::Z { -1 } else { 1 }),
                _ => {}
            }
        }
    }

    /// White keys first, since black ones lie on top.
    fn places(&self, rect: Rect) -> Vec<(u8, Rect)> {
        let whites = ((rect.width() / KEY_WIDTH) as usize).clamp(8, 70);
        let width = rect.width() / whites as f32;
        let below = (whites.saturating_sub(5) / 14 * 12) as u8;
        let first = self
            .root
            .saturating_sub(below)
            .min((75 - whites as u8) / 7 * 12);
        let mut places = Vec::new();
        let mut left = rect.left();
        for key in first..128 {
            if left > rect.right() - 1.0 {
                break;
            } else if is_black_key(key) {
                let size = vec2(0.62 * width, 0.6 * rect.height());
                places.push((
                    key,
                    Rect::from_min_size(pos2(left - 0.5 * size.x - 0.5, rect.top()), size),
                ));
            } else {
                places.push((
                    key,
                    Rect::from_min_size(pos2(left, rect.top()), vec2(width, rect.height())),
                ));
                left += width;
            }
        }
        places.sort_by_key(|(key, _)| is_black_key(*key));
        places
    }

    fn paint(&self, ui: &Ui, session: &Session, places: &[(u8, Rect)], listening: bool) {
        let mut lights = [None; 128];
        let transpose = session.value(crate::document::Parameter::Transpose) as i8;
        for note in session
            .sounding_notes()
            .iter()
            .filter(|note| !note.percussion)
        {
            let light = note
                .key
                .checked_add_signed(transpose)
                .and_then(|key| lights.get_mut(usize::from(key)));
            light
                .into_iter()
                .for_each(|light| *light = Some(parts::color_of(session.heard(), note.part)));
        }
        let held: BTreeSet<u8> = self.held.iter().map(|held| held.key).collect();
        let corners = CornerRadius {
            sw: 3,
            se: 3,
            ..CornerRadius::ZERO
        };
        for (key, place) in places {
            let black = is_black_key(*key);
            let painter = ui.painter();
            let plain =
                lights[usize::from(*key)].unwrap_or(if black { theme::WELL } else { IVORY });
            let face = if black {
                *place
            } else {
                place.with_max_x(place.right() - 1.0)
            };
            let fill = if held.contains(key) {
                theme::ACCENT
            } else {
                plain
            };
            painter.rect_filled(face, corners, fill);
            let step = key
                .checked_sub(self.root)
                .map(usize::from)
                .filter(|step| listening && *step < NOTE_KEYS);
            let label = step
                .map(|step| PIANO_KEYS[step].name().to_owned())
                .or((key % 12 == 0).then(|| key_name(*key)));
            if let Some(label) = label {
                let at = face.center_bottom() - vec2(0.0, 2.0);
                let font = egui::FontId::proportional(9.0);
                let color = if black { theme::DIM } else { theme::HOVER };
                Text::new(label, font, color).at(painter, at, Align2::CENTER_BOTTOM);
            }
        }
    }
}
