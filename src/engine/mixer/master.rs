//! After the parts: the send effects, the output gain and the limiters.

use super::bus::{add_faded, turned};
use crate::dsp::effects::{Chorus, ChorusSettings, Limiter, Reverb, ReverbSettings};
use crate::dsp::smoother::Smoother;
use crate::dsp::units::db_to_gain;
use crate::engine::config::SPAN_FRAMES;
use crate::engine::knobs::KNOB_SECONDS;
use crate::engine::setup::{MAX_OUTPUTS, Setup};
use crate::midi::EffectEdits;

/// How long a choked or stolen voice takes to go, and a change of level to arrive.
pub const FADE_SECONDS: f32 = 0.005;

pub type Stereo<'a> = [&'a mut [f32]; 2];

struct Effects {
    reverb: Reverb,
    chorus: Chorus,
    /// As the user has set them.
    settings: (ReverbSettings, ChorusSettings),
    edits: EffectEdits,
    limiters: Vec<Limiter>,
    returns: [Vec<f32>; 2],
    /// Takes the returns down before the effects are cleared.
    return_fader: Smoother,
}

/// What a bypass keeps for the master that it stands in for.
#[derive(Default)]
pub struct KeptSends {
    frames: [Vec<f32>; 2],
    /// Each with the frame from which it holds.
    edits: Vec<(usize, EffectEdits)>,
}

pub struct Master {
    /// Into the reverb and the chorus. Strips add to them, and `process` empties them.
    sends: [Vec<f32>; 2],
    /// Only in a bypass, which gathers the sends here.
    kept_sends: Option<KeptSends>,
    effects: Option<Effects>,
    gain: Smoother,
    rate: f32,
}

impl Master {
    pub(super) fn new(rate: f32, effects: bool) -> Self {
        let effects = effects.then(|| Effects {
            reverb: Reverb::new(rate),
            chorus: Chorus::new(rate),
            settings: Default::default(),
            edits: EffectEdits::default(),
            limiters: (0..MAX_OUTPUTS).map(|_| Limiter::new(rate)).collect(),
            returns: [vec![0.0; SPAN_FRAMES], vec![0.0; SPAN_FRAMES]],
            return_fader: Smoother::at(1.0),
        });
        Self {
            sends: [vec![0.0; SPAN_FRAMES], vec![0.0; SPAN_FRAMES]],
            kept_sends: None,
            effects,
            gain: Smoother::at(1.0),
            rate,
        }
    }

    /// Takes the master out to run elsewhere, while Gain and the setup stay as they are. What is
    /// left lets the mix through and keeps the sends, which allocates.
    pub fn detach(&mut self) -> Self {
        let mut bypass = Self::new(self.rate, false);
        bypass.kept_sends = Some(Default::default());
        std::mem::replace(self, bypass)
    }

    /// What a bypass has kept since this was last asked.
    pub fn take_sends(&mut self) -> KeptSends {
        self.kept_sends
            .as_mut()
            .map(std::mem::take)
            .unwrap_or_default()
    }

    /// Processes a mix of any length that a bypass let through, with the sends that it kept.
    pub fn process_detached(&mut self, [left, right]: &mut [Vec<f32>; 2], kept: &KeptSends) {
        let mut edits = kept.edits.iter().peekable();
        let mut start = 0;
        loop {
            while let Some((_, edit)) = edits.next_if(|(frame, _)| *frame <= start) {
                self.edit_effects(*edit);
            }
            let end = edits
                .peek()
                .map_or(left.len(), |(frame, _)| *frame)
                .min(start + SPAN_FRAMES);
            if end == start {
                return;
            }
            for (send, kept) in self.sends.iter_mut().zip(&kept.frames) {
                send[..end - start].copy_from_slice(&kept[start..end]);
            }
            self.process(
                &mut [[&mut left[start..end], &mut right[start..end]]],
                |_| {},
            );
            start = end;
        }
    }

    pub(super) fn sends(&mut self) -> &mut [Vec<f32>; 2] {
        &mut self.sends
    }

    pub(super) fn configure(&mut self, setup: &Setup) {
        if let Some(effects) = &mut self.effects {
            effects.settings = (setup.reverb, setup.chorus);
            effects.apply_settings();
        }
    }

    /// Takes what MIDI asks of the reverb and the chorus, from the start of the next span.
    pub fn edit_effects(&mut self, edits: EffectEdits) {
        if let Some(kept) = &mut self.kept_sends {
            kept.edits.push((kept.frames[0].len(), edits));
        }
        if let Some(effects) = &mut self.effects {
            effects.edits = edits;
            effects.apply_settings();
        }
    }

    pub fn set_gain(&mut self, db: f32) {
        self.gain
            .set_target(db_to_gain(db), (KNOB_SECONDS * self.rate) as u32);
    }

    pub fn snap_gain(&mut self) {
        self.gain.snap();
    }

    /// Outlasts the fade of choked voices, so that they leave nothing behind either.
    pub fn silence_effects(&mut self) {
        let frames = (3.0 * FADE_SECONDS * self.rate) as u32;
        if let Some(effects) = &mut self.effects {
            effects.return_fader = Smoother::at(effects.return_fader.value().max(f32::EPSILON));
            effects.return_fader.set_target(0.0, frames);
        }
    }

    /// `process` must stop here, if the effects are about to be cleared.
    pub fn frames_until_clearing(&self) -> Option<usize> {
        Some(self.effects.as_ref()?.return_fader.steps_left()).filter(|&frames| frames > 0)
    }

    pub(super) fn is_silent(&self) -> bool {
        let mut effects = self.effects.iter();
        effects.all(|it| it.reverb.is_silent() && it.chorus.is_silent())
    }

    /// The first output is a span long at most. Each other is as long, or empty.
    /// `insert` is given the first before the gain and the limiter.
    pub(super) fn process(&mut self, outputs: &mut [Stereo], insert: impl FnOnce(&mut Stereo)) {
        let frames = outputs[0][0].len();
        let mut sends = self.sends.each_mut().map(|send| &mut send[..frames]);
        for (kept, send) in self
            .kept_sends
            .iter_mut()
            .flat_map(|it| &mut it.frames)
            .zip(&sends)
        {
            kept.extend_from_slice(send);
        }
        if let Some(effects) = &mut self.effects {
            let [reverb, chorus] = &mut sends;
            effects.add_returns(reverb, chorus, &mut outputs[0]);
        }
        sends.into_iter().for_each(|send| send.fill(0.0));
        insert(&mut outputs[0]);
        if self.gain.steps_left() > 0 || self.gain.value() != 1.0 {
            for side in outputs.iter_mut().flatten() {
                let frames = side.iter_mut().enumerate();
                frames.for_each(|(index, frame)| {
                    *frame = turned(*frame, self.gain.value_after(index))
                });
            }
        }
        self.gain.advance(frames);
        let limiters = self.effects.iter_mut().flat_map(|it| &mut it.limiters);
        for (limiter, [left, right]) in limiters.zip(outputs) {
            limiter.process(left, right);
        }
    }

    pub(super) fn clear(&mut self) {
        self.gain.snap();
        if let Some(effects) = &mut self.effects {
            effects.clear();
            effects.limiters.iter_mut().for_each(Limiter::clear);
        }
    }
}

impl Effects {
    fn apply_settings(&mut self) {
        let (reverb, chorus) = self.settings;
        let edits = &self.edits;
        self.reverb.set(ReverbSettings {
            decay_seconds: reverb.decay_seconds * edits.reverb_size * edits.reverb_time,
            damping: reverb.damping + edits.reverb_damping,
            level: reverb.level * edits.reverb_level * f32::from(edits.has_reverb),
        });
        self.chorus.set(ChorusSettings {
            depth_ms: chorus.depth_ms * edits.chorus_depth,
            rate_hz: chorus.rate_hz * edits.chorus_rate,
            level: chorus.level * edits.chorus_level * f32::from(edits.has_chorus),
        });
        self.chorus.set_feedback(edits.chorus_feedback);
    }

    fn add_returns(&mut self, reverb: &mut [f32], chorus: &[f32], output: &mut Stereo) {
        let [left, right] = self
            .returns
            .each_mut()
            .map(|side| &mut side[..reverb.len()]);
        self.chorus.process(chorus, left, right);
        if self.edits.chorus_to_reverb != 0.0 {
            for (send, (left, right)) in reverb.iter_mut().zip(left.iter().zip(&*right)) {
                *send += 0.5 * self.edits.chorus_to_reverb * (left + right);
            }
        }
        self.reverb.process(reverb, left, right);
        for (side, returned) in output.iter_mut().zip([left, right]) {
            add_faded(side, returned, &self.return_fader);
            returned.fill(0.0);
        }
        self.return_fader.advance(reverb.len());
        if self.return_fader.value() == 0.0 {
            self.clear();
        }
    }

    fn clear(&mut self) {
        self.reverb.clear();
        self.chorus.clear();
        self.return_fader = Smoother::at(1.0);
    }
}
