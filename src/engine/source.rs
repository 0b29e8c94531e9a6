//! What the sampler and the modular synthesizer have in common.

use super::mixer::{Gains, Strip};
use super::note::Note;
use crate::channels::{Channel, Channels};
use crate::dsp::buses::Buses;
use crate::dsp::sound_edits::SoundEdits;
use crate::dsp::units::db_to_gain;
use crate::midi::cc;
use crate::music::Curve;
pub use crate::patch::Globals;

/// Makes sound. Calls for a voice that has ended do nothing.
pub trait Source {
    type Sound<'a>;
    type Voice: Copy;

    /// None if there is no room, or nothing to play.
    fn start(&mut self, sound: Self::Sound<'_>, controls: &Controls) -> Option<Self::Voice>;
    /// Before the voice's first frame, a change holds from that frame.
    fn change(&mut self, voice: Self::Voice, controls: &Controls);
    fn release(&mut self, voice: Self::Voice);
    /// Takes back a release, as a piano's pedal does, if the voice is one that fades while held.
    fn catch(&mut self, voice: Self::Voice);
    /// Whether it is sure to end with no release.
    fn ends_by_itself(&self, voice: Self::Voice) -> bool;
    /// Ends the voice within milliseconds, with no click.
    fn fade_out(&mut self, voice: Self::Voice);
    /// Roughly its peak amplitude on its bus. None once it has ended.
    fn loudness(&self, voice: Self::Voice) -> Option<f32>;
    /// Adds each voice to its bus, to the same bits however time is cut into calls.
    fn render(&mut self, frames: usize, globals: &Globals, buses: &mut impl Buses);
    /// Ends every voice at once.
    fn clear(&mut self);
}

/// A note, with all that bears on it now.
pub struct Controls<'a> {
    pub note: &'a Note,
    pub channel: &'a Channel,
    /// In semitones, with portamento and tuning, but not the channel's bend or the note's ramp.
    pub pitch: f32,
    /// The engine's frame.
    pub now: i64,
    master_gain: f32,
    strip: &'a Strip,
}

impl<'a> Controls<'a> {
    #[inline]
    pub fn new(note: &'a Note, channels: &'a Channels, strip: &'a Strip, now: u64) -> Self {
        let index = note.part().index();
        Self {
            note,
            channel: channels.get(index),
            pitch: note.pitch(now) + channels.tuning_cents(index) / 100.0,
            now: now as i64,
            master_gain: channels.master_gain(index),
            strip,
        }
    }

    #[inline]
    pub fn curve(&self, curve: Curve) -> f32 {
        match self.note.ramp(curve) {
            ramp if ramp.is_zero() => 0.0,
            ramp => ramp.value_at(self.now),
        }
    }

    /// The channel's, and those of a single drum.
    #[inline]
    pub fn sound_edits(&self) -> SoundEdits {
        self.channel
            .sound_edits()
            .plus(self.note.press().settings.edits)
    }

    /// The gains onto the part's bus of a voice with this gain, pan and sends of its own.
    #[inline]
    pub fn place(&self, gain: f32, pan: f32, sends: [f32; 2]) -> Gains {
        let own = self.note.expressions();
        let key = &self.note.press().settings;
        let gain = gain
            * self.master_gain
            * own.gain
            * key.gain
            * match self.curve(Curve::Gain) {
                0.0 => 1.0,
                db => db_to_gain(db),
            };
        let pans = [
            pan,
            key.pan.unwrap_or(0.0),
            (own.pan + self.curve(Curve::Pan)).clamp(-1.0, 1.0),
        ];
        let balance = self.channel.position(cc::BALANCE);
        self.strip.place(
            gain,
            pans,
            balance,
            [0, 1].map(|it| sends[it] * key.sends[it]),
        )
    }
}
