//! The modular synthesizer as a source.

use std::f32::consts::SQRT_2;
use std::sync::Arc;

use super::part::Part;
use super::source::{Controls, Globals, Source};
use crate::dsp::buses::Buses;
use crate::dsp::ramp::Ramp;
use crate::midi::cc;
use crate::music::Curve;
use crate::patch::{NoteOn, Player, Program, VoiceControls, VoiceId};

/// The sends at full CC 91 and 93. Presets add sends of their own to the default modulators'
/// fifth, and patches have none, so theirs reach further.
pub const FULL_SEND: f32 = 0.35;

pub struct Synth {
    player: Player,
    /// Each part's controllers, as the player last heard them.
    controllers: Vec<[u8; 128]>,
}

impl Synth {
    pub fn new(rate: f32, slots: usize, threads: usize) -> Self {
        Self {
            player: Player::new(rate, slots).on_threads(threads),
            controllers: vec![[0; 128]; Part::COUNT],
        }
    }

    /// For what only patches have: edits, inputs and blowing up.
    pub fn player(&mut self) -> &mut Player {
        &mut self.player
    }

    fn translate(&mut self, controls: &Controls) -> VoiceControls {
        let Controls { note, channel, .. } = controls;
        let part = note.part().index();
        let share = |number| f32::from(channel.get(number)) / 127.0;
        if self.controllers[part] != *channel.controllers() {
            self.controllers[part] = *channel.controllers();
            (0..128).for_each(|number| self.player.set_controller(part, number, share(number)));
        }
        // The bank is levelled for the default volume of 100, in the centre.
        let gain = SQRT_2 * (1.27 * share(cc::VOLUME) * share(cc::EXPRESSION)).powi(2);
        let sends = [cc::REVERB, cc::CHORUS].map(|number| FULL_SEND * share(number));
        let [left, right, sends @ ..] = controls.place(gain, channel.position(cc::PAN), sends);
        let bend = *note.ramp(Curve::Bend);
        // Most drums take no notice of their pitch, so one that is retuned is played faster.
        let key = &note.press().settings;
        let retuned = f32::from(note.is_drum_hit()) * (key.pitch - f32::from(key.key));
        VoiceControls {
            speed: if retuned == 0.0 {
                1.0
            } else {
                (retuned / 12.0).exp2()
            },
            pitch: controls.pitch - retuned
                + channel.bend() * channel.parameters().bend_range_semitones(),
            pressure: note.expressions().key_pressure.max(channel.pressure()) / 127.0,
            mod_wheel: share(cc::MOD_WHEEL),
            bend: channel.bend(),
            brightness_semitones: note.expressions().brightness_semitones
                + controls.curve(Curve::Cutoff),
            pitch_ramp: Ramp {
                start: bend.start - controls.now + self.player.clock() as i64,
                ..bend
            },
            edits: controls.sound_edits(),
            left,
            right,
            sends,
            bus: part as u16,
        }
    }
}

impl Source for Synth {
    type Sound<'a> = &'a Arc<Program>;
    type Voice = VoiceId;

    fn start(&mut self, program: &Arc<Program>, controls: &Controls) -> Option<VoiceId> {
        let press = controls.note.press();
        let note = NoteOn {
            key: press.settings.key,
            velocity: press.velocity / 127.0,
            params: press.params.values,
            length: press.params.length,
            seed: press.seed,
            controls: self.translate(controls),
        };
        self.player.start(program, note)
    }

    fn change(&mut self, voice: VoiceId, controls: &Controls) {
        let controls = self.translate(controls);
        self.player.set_controls(voice, &controls);
    }

    fn release(&mut self, voice: VoiceId) {
        self.player.release(voice);
    }

    fn catch(&mut self, voice: VoiceId) {
        self.player.catch(voice);
    }

    /// A patch that is a one-shot takes no notice of a release anyway.
    fn ends_by_itself(&self, _: VoiceId) -> bool {
        false
    }

    fn fade_out(&mut self, voice: VoiceId) {
        self.player.fade_out(voice);
    }

    fn loudness(&self, voice: VoiceId) -> Option<f32> {
        self.player
            .is_active(voice)
            .then(|| self.player.loudness(voice))
    }

    fn render(&mut self, frames: usize, globals: &Globals, buses: &mut impl Buses) {
        self.player.render_into(frames, globals, buses);
    }

    fn clear(&mut self) {
        self.player.silence();
        self.controllers.fill([0; 128]);
    }
}
