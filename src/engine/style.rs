//! How a part's notes follow each other: as its patch asks, or as MIDI's portamento does.

use super::note::Note;
use crate::channels::Channel;
use crate::patch::{KeyMode, Playing};

#[derive(Clone, Copy, Default)]
pub struct Style {
    pub playing: Playing,
    /// Of the part's last key.
    last_pitch: Option<f32>,
}

impl Style {
    pub fn forget(&mut self) {
        self.last_pitch = None;
    }

    /// How many semitones from its pitch a note starts, and the seconds that it takes to get there.
    /// The last glide had `unfinished_semitones` to go. MIDI's portamento outranks the patch's.
    pub fn glide(
        &mut self,
        note: &Note,
        channel: &mut Channel,
        unfinished_semitones: f32,
        is_tied: bool,
    ) -> (f32, f32) {
        let pitch = note.press().settings.pitch;
        let last_pitch = self.last_pitch.replace(pitch);
        let semitones = channel.start_portamento(note.identity().key, unfinished_semitones);
        let Playing {
            mode,
            glide_seconds,
        } = self.playing;
        let glides =
            semitones == 0.0 && glide_seconds > 0.0 && (is_tied || mode != KeyMode::Legato);
        match last_pitch.filter(|_| glides) {
            Some(last_pitch) => (last_pitch + unfinished_semitones - pitch, glide_seconds),
            None => (semitones, channel.portamento_seconds(semitones)),
        }
    }
}
