//! After the voices: the effects, the output gain and the limiters.

use crate::dsp::effects::{Chorus, Limiter, Reverb};
use crate::dsp::units::db_to_gain;
use crate::engine::knobs::GLIDE_SECONDS;
use crate::engine::mixer::bus::add;
use crate::engine::sampler::voice::FADE_SECONDS;
use crate::engine::setup::{MAX_OUTPUTS, Setup};

/// At this setting and below, Gain is off.
const SILENT_GAIN_DB: f32 = -120.0;
const GREATEST_GAIN_DB: f32 = 36.0;

/// A gain that moves in a straight line, frame by frame.
#[derive(Clone, Copy)]
struct Fader {
    target: f32,
    slope: f32,
    frames_left: usize,
}

impl Fader {
    const fn at(gain: f32) -> Self {
        Self {
            target: gain,
            slope: 0.0,
            frames_left: 0,
        }
    }

    fn gain(&self, frame: usize) -> f32 {
        self.target - self.slope * self.frames_left.saturating_sub(frame) as f32
    }

    fn aim(&mut self, target: f32, frames: usize) {
        *self = Self {
            target,
            slope: (target - self.gain(0)) / frames as f32,
            frames_left: frames,
        };
    }

    fn apply(&self, frames: &mut [f32]) {
        let (moving, still) = frames.split_at_mut(self.frames_left.min(frames.len()));
        moving
            .iter_mut()
            .enumerate()
            .for_each(|(index, frame)| *frame = turned(*frame, self.gain(index)));
        if self.target != 1.0 {
            still
                .iter_mut()
                .for_each(|frame| *frame = turned(*frame, self.target));
        }
    }

    fn advance(&mut self, frames: usize) {
        self.frames_left = self.frames_left.saturating_sub(frames);
    }
}

/// Turning down the very end of a tail must not hand the host a denormal.
fn turned(frame: f32, gain: f32) -> f32 {
    if frame.abs() < 1e-20 {
        0.0
    } else {
        frame * gain
    }
}

struct Effects {
    reverb: Reverb,
    chorus: Chorus,
    limiters: Vec<Limiter>,
    returns: [Vec<f32>; 2],
    /// Takes the returns down before the effects are cleared.
    return_fader: Fader,
}

pub struct Master {
    /// Into the reverb and the chorus. Voices add to them, and `finish` empties them.
    pub sends: [Vec<f32>; 2],
    /// A stand-in does nothing but gather the sends here, for the real master to take later.
    pub kept_sends: Option<[Vec<f32>; 2]>,
    effects: Option<Effects>,
    gain: Fader,
    rate: f32,
}

impl Master {
    pub fn new(rate: f32, span: usize, effects: bool) -> Self {
        let effects = effects.then(|| Effects {
            reverb: Reverb::new(rate),
            chorus: Chorus::new(rate),
            limiters: (0..MAX_OUTPUTS).map(|_| Limiter::new(rate)).collect(),
            returns: [vec![0.0; span], vec![0.0; span]],
            return_fader: Fader::at(1.0),
        });
        Self {
            sends: [vec![0.0; span], vec![0.0; span]],
            kept_sends: None,
            effects,
            gain: Fader::at(1.0),
            rate,
        }
    }

    pub fn stand_in(&self) -> Self {
        Self {
            kept_sends: Some(Default::default()),
            ..Self::new(self.rate, self.sends[0].len(), false)
        }
    }

    /// Finishes a mix of any length that a stand-in let through, with the sends that it kept.
    pub fn finish_kept(&mut self, [left, right]: &mut [Vec<f32>; 2], sends: &[Vec<f32>; 2]) {
        let span = self.sends[0].len();
        for (index, (left, right)) in left
            .chunks_mut(span)
            .zip(right.chunks_mut(span))
            .enumerate()
        {
            for (send, kept) in self.sends.iter_mut().zip(sends) {
                send[..left.len()].copy_from_slice(&kept[index * span..][..left.len()]);
            }
            self.finish(&mut [[left, right]]);
        }
    }

    pub fn configure(&mut self, setup: &Setup) {
        if let Some(effects) = &mut self.effects {
            effects.reverb.set(setup.reverb);
            effects.chorus.set(setup.chorus);
        }
    }

    pub fn aim_gain(&mut self, db: f32) {
        let gain = if db <= SILENT_GAIN_DB {
            0.0
        } else {
            db_to_gain(db.min(GREATEST_GAIN_DB))
        };
        if gain != self.gain.target {
            self.gain.aim(gain, (GLIDE_SECONDS * self.rate) as usize);
        }
    }

    pub fn snap_gain(&mut self) {
        self.gain = Fader::at(self.gain.target);
    }

    /// Outlasts the fade of choked voices, so that they leave nothing behind either.
    pub fn silence_effects(&mut self) {
        if let Some(effects) = &mut self.effects {
            effects
                .return_fader
                .aim(0.0, (3.0 * FADE_SECONDS * self.rate) as usize);
        }
    }

    /// `finish` must stop here, if the effects are about to be cleared.
    pub fn frames_until_clearing(&self) -> Option<usize> {
        self.effects
            .as_ref()
            .map(|effects| effects.return_fader.frames_left)
            .filter(|&frames| frames > 0)
    }

    pub fn is_silent(&self) -> bool {
        self.effects
            .as_ref()
            .is_none_or(|effects| effects.reverb.is_silent() && effects.chorus.is_silent())
    }

    /// `outputs` are all one length, of a span at most, and there is at least one.
    pub fn finish(&mut self, outputs: &mut [[&mut [f32]; 2]]) {
        let frames = outputs[0][0].len();
        if let Some(kept) = &mut self.kept_sends {
            for (kept, send) in kept.iter_mut().zip(&mut self.sends) {
                kept.extend_from_slice(&send[..frames]);
                send[..frames].fill(0.0);
            }
            return;
        }
        if let Some(effects) = &mut self.effects {
            let [left, right] = effects.returns.each_mut().map(|side| &mut side[..frames]);
            effects
                .reverb
                .process(&self.sends[0][..frames], left, right);
            effects
                .chorus
                .process(&self.sends[1][..frames], left, right);
            for (output, returned) in outputs[0].iter_mut().zip([left, right]) {
                effects.return_fader.apply(returned);
                add(output, returned);
                returned.fill(0.0);
            }
            effects.return_fader.advance(frames);
            if effects.return_fader.gain(0) == 0.0 {
                effects.clear();
            }
        }
        self.sends
            .iter_mut()
            .for_each(|send| send[..frames].fill(0.0));
        outputs
            .iter_mut()
            .flatten()
            .for_each(|side| self.gain.apply(side));
        self.gain.advance(frames);
        let limiters = self
            .effects
            .iter_mut()
            .flat_map(|effects| &mut effects.limiters);
        limiters
            .zip(outputs)
            .for_each(|(limiter, [left, right])| limiter.process(left, right));
    }

    pub fn clear(&mut self) {
        self.snap_gain();
        if let Some(effects) = &mut self.effects {
            effects.clear();
            effects.limiters.iter_mut().for_each(Limiter::clear);
        }
    }
}

impl Effects {
    fn clear(&mut self) {
        self.reverb.clear();
        self.chorus.clear();
        self.return_fader = Fader::at(1.0);
    }
}
