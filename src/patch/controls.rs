//! What the engine tells the player.

use crate::dsp::ramp::Ramp;
use crate::dsp::shaping::Shaping;
use crate::dsp::sound_edits::SoundEdits;
use crate::parameters::MACROS;

/// The most frames that a voice's SoundFont source can be given at a time.
pub const MAX_BLOCK: usize = 64;
/// How many buses can each have their own 128 controllers.
pub const CONTROLLER_SETS: usize = 512;
pub const SENDS: usize = 3;

#[derive(Clone, Copy, Debug, Default)]
pub struct NoteOn {
    pub key: u8,
    /// From 0 to 1. The patch decides how it sets the loudness.
    pub velocity: f32,
    /// The score's `Params`.
    pub params: [f32; 4],
    /// In whole notes, or zero if that is not known.
    pub length: f32,
    pub seed: u32,
    pub controls: VoiceControls,
}

/// What can change while a note sounds. The player smooths all but the pitch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VoiceControls {
    /// A MIDI key number, with bend and tuning added.
    pub pitch: f32,
    /// Semitones more, by the player's clock.
    pub pitch_ramp: Ramp,
    /// Multiplies every frequency, even those that ignore the pitch.
    pub speed: f32,
    pub pressure: f32,
    pub mod_wheel: f32,
    /// From -1 to 1, for patches that read the wheel itself.
    pub bend: f32,
    /// Added to the Cutoff knob for this note.
    pub brightness_semitones: f32,
    pub edits: SoundEdits,
    pub left: f32,
    pub right: f32,
    /// Gains from the mean of the patch's two sides, before `left` and `right`.
    pub sends: [f32; SENDS],
    /// Where the note is heard, and whose controllers it reads. It keeps the one it starts with.
    pub bus: u16,
}

impl Default for VoiceControls {
    fn default() -> Self {
        Self {
            pitch: 60.0,
            speed: 1.0,
            pitch_ramp: Ramp::default(),
            pressure: 0.0,
            mod_wheel: 0.0,
            bend: 0.0,
            brightness_semitones: 0.0,
            edits: SoundEdits::default(),
            left: 1.0,
            right: 1.0,
            sends: [0.0; SENDS],
            bus: 0,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Globals {
    pub shaping: Shaping,
    pub macros: [f32; MACROS],
    pub bpm: f64,
    /// In quarter notes, at the first frame to be rendered.
    pub beat: f64,
}

/// How a patch takes keys that overlap.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum KeyMode {
    #[default]
    Poly,
    /// One note at a time, each struck anew.
    Mono,
    /// One note at a time, which moves to a key that goes down before the last is up.
    Legato,
}

/// What a patch asks of the keyboard.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Playing {
    pub mode: KeyMode,
    pub glide_seconds: f32,
}
