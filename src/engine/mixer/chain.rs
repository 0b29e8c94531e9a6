//! The chains of effects on the parts and on the mix.

use std::f32::consts::FRAC_1_SQRT_2;
use std::sync::Arc;

use arrayvec::ArrayVec;

use super::bus::{BUS_CHANNELS, PartBuses};
use super::master::{FADE_SECONDS, Stereo};
use super::slot::{EffectFault, Rack, Slot};
use super::strip::Strip;
use crate::channels::Channels;
use crate::dsp::simd::FlushDenormals;
use crate::dsp::smoother::Smoother;
use crate::engine::knobs::KNOB_SECONDS;
use crate::engine::part::Part;
use crate::engine::setup::{Effect, Setup};
use crate::engine::synth::FULL_SEND;
use crate::limits::MAX_CHAIN_EFFECTS;
use crate::midi::cc;
use crate::patch::{EffectPlayer, Globals, Probe, Program};

/// Long enough for a compressor to let go, so that waking it afresh is not heard.
const REST_SECONDS: f32 = 0.3;

/// What holds for all of the frames that are being mixed.
pub struct Span<'a> {
    /// The engine's count of the first.
    pub clock: u64,
    pub globals: Globals,
    pub channels: &'a Channels,
}

#[derive(Default)]
struct Chain {
    /// With room for as many again to fade out in.
    slots: ArrayVec<Slot, { 2 * MAX_CHAIN_EFFECTS }>,
    /// How far the sends are taken after the chain, in place of the voices' own.
    engaged: Smoother,
    sends: [Smoother; 2],
}

impl Chain {
    fn is_awake(&self) -> bool {
        self.slots.iter().any(Slot::is_awake)
    }

    /// Effects that keep their order play on. One that moves fades out there and in here.
    fn configure(&mut self, effects: &[Effect], is_heard: bool, rack: &mut Rack) {
        let frames = if is_heard || self.is_awake() {
            rack.fade_frames
        } else {
            0
        };
        let effects = &effects[..effects.len().min(MAX_CHAIN_EFFECTS)];
        let mut before = std::mem::take(&mut self.slots).into_iter();
        let mut room = self.slots.capacity() - effects.len();
        let mut retire = |mut slot: Slot, slots: &mut ArrayVec<Slot, _>| {
            slot.leave(frames);
            if room > 0 && !slot.has_left() {
                room -= 1;
                slots.push(slot);
            } else {
                slot.clear(&mut rack.player);
            }
        };
        for effect in effects {
            let place = before.as_slice().iter().position(|slot| slot.holds(effect));
            for passed in before.by_ref().take(place.unwrap_or(0)) {
                retire(passed, &mut self.slots);
            }
            let kept = place.and_then(|_| before.next());
            let mut slot = kept.unwrap_or_else(|| Slot::new(effect, frames));
            slot.edit(effect, frames);
            self.slots.push(slot);
        }
        before.for_each(|slot| retire(slot, &mut self.slots));
        self.engaged
            .set_target(f32::from(!effects.is_empty()), frames);
    }

    fn process(
        &mut self,
        sides: &mut Stereo,
        clock: u64,
        controllers: &[u8; 128],
        rack: &mut Rack,
    ) {
        let _flushing = FlushDenormals::begin();
        for slot in &mut self.slots {
            slot.process(sides, clock, controllers, rack);
        }
    }

    /// The reverb and the chorus should hear a part as its effects leave it.
    fn take_sends(&self, [left, right, reverb, chorus, sum]: [&mut [f32]; BUS_CHANNELS]) {
        let _flushing = FlushDenormals::begin();
        for (send, gain) in [
            (reverb, self.sends[0]),
            (chorus, self.sends[1]),
            (sum, Smoother::at(1.0)),
        ] {
            let frames = send.iter_mut().zip(left.iter().zip(&*right));
            if gain.steps_left() + self.engaged.steps_left() == 0 {
                let share = self.engaged.value();
                frames.for_each(|(send, sides)| resend(send, sides, gain.value(), share));
            } else {
                for (frame, (send, sides)) in frames.enumerate() {
                    resend(
                        send,
                        sides,
                        gain.value_after(frame),
                        self.engaged.value_after(frame),
                    );
                }
            }
        }
    }

    fn advance(&mut self, frames: usize, rack: &mut Rack) {
        self.sends
            .iter_mut()
            .chain([&mut self.engaged])
            .for_each(|it| it.advance(frames));
        self.slots.retain(|slot| {
            if slot.has_left() {
                slot.clear(&mut rack.player);
            }
            !slot.has_left()
        });
    }
}

#[inline(always)]
fn resend(send: &mut f32, (left, right): (&f32, &f32), gain: f32, share: f32) {
    *send = *send * (1.0 - share) + (left + right) * (FRAC_1_SQRT_2 * gain * share);
}

pub struct Chains {
    rack: Rack,
    /// By the part's index.
    parts: Vec<Chain>,
    /// The indices of those that have had any effect since the last setup.
    in_use: Vec<usize>,
    mix: Chain,
    rate: f32,
}

impl Chains {
    pub fn new(rate: f32) -> Self {
        Self {
            rack: Rack {
                player: EffectPlayer::new(rate),
                fade_frames: (KNOB_SECONDS * rate) as u32,
                rest_frames: (REST_SECONDS * rate) as usize,
                fault: None,
            },
            parts: Part::all().map(|_| Chain::default()).collect(),
            in_use: Vec::with_capacity(Part::COUNT),
            mix: Chain::default(),
            rate,
        }
    }

    /// Chains that nothing is heard through change at once.
    pub(super) fn configure(
        &mut self,
        setup: &Setup,
        is_playing: &[bool; Part::COUNT],
        has_returns: bool,
    ) {
        let is_heard = has_returns || is_playing.contains(&true) || !self.is_silent();
        self.mix.configure(&setup.effects, is_heard, &mut self.rack);
        self.in_use.clear();
        for (part, chain) in Part::all().zip(&mut self.parts) {
            let effects = setup.effects_of(part);
            if !(effects.is_empty() && chain.slots.is_empty()) {
                chain.configure(effects, is_playing[part.index()], &mut self.rack);
                self.in_use.push(part.index());
            }
        }
    }

    fn all(&self) -> impl Iterator<Item = &Chain> {
        self.in_use
            .iter()
            .map(|&part| &self.parts[part])
            .chain([&self.mix])
    }

    pub fn is_empty(&self) -> bool {
        self.in_use.is_empty() && self.mix.slots.is_empty()
    }

    pub fn is_silent(&self) -> bool {
        !self.all().any(Chain::is_awake)
    }

    pub(super) fn is_ringing(&self, part: Part) -> bool {
        self.parts[part.index()].is_awake()
    }

    pub fn uses(&self, program: &Arc<Program>) -> bool {
        let mut slots = self.all().flat_map(|chain| &chain.slots);
        slots.any(|slot| slot.uses(program)) || self.rack.player.uses(program)
    }

    pub fn set_best_quality(&mut self, is_best: bool) {
        self.rack.player.set_best_quality(is_best);
    }

    pub fn set_probe(&mut self, probe: Arc<Probe>) {
        self.rack.player.set_probe(probe);
    }

    pub fn take_fault(&mut self) -> Option<EffectFault> {
        self.rack.fault.take()
    }

    /// Drops every tail. It outlasts the fade of choked voices, so that they leave none either.
    pub fn silence(&mut self) {
        let frames = (3.0 * FADE_SECONDS * self.rate) as u32;
        for chain in self.parts.iter_mut().chain([&mut self.mix]) {
            chain.slots.iter_mut().for_each(|slot| slot.silence(frames));
        }
    }

    /// Drops every tail and ends every fade, at once.
    pub fn clear(&mut self) {
        for chain in self.parts.iter_mut().chain([&mut self.mix]) {
            chain
                .slots
                .iter_mut()
                .for_each(|slot| slot.clear(&mut self.rack.player));
            chain.slots.retain(|slot| !slot.has_left());
            chain.engaged.snap();
            chain.sends = Default::default();
        }
        self.rack.player.clear();
    }

    pub(super) fn process_parts(
        &mut self,
        buses: &mut PartBuses,
        strips: &[Strip],
        frames: usize,
        span: &Span,
    ) {
        if self.is_empty() {
            return;
        }
        self.rack.player.set_globals(&span.globals, span.clock);
        let send_frames = if span.clock == 0 {
            0
        } else {
            self.rack.fade_frames / 2
        };
        for &part in &self.in_use {
            let chain = &mut self.parts[part];
            let channel = span.channels.get(part);
            for (index, number) in [cc::REVERB, cc::CHORUS].into_iter().enumerate() {
                let share = f32::from(strips[part].has_automatic_send(index))
                    * f32::from(channel.get(number))
                    / 127.0;
                chain.sends[index].set_target(FULL_SEND * share, send_frames);
            }
            if buses.has_sound(part) || chain.is_awake() {
                let [left, right, reverb, chorus, sum] = buses.all_channels(part);
                chain.process(
                    &mut [left, right],
                    span.clock,
                    channel.controllers(),
                    &mut self.rack,
                );
                chain.take_sends([left, right, reverb, chorus, sum]);
            } else {
                chain.slots.iter_mut().for_each(|slot| slot.skip(frames));
            }
            chain.advance(frames, &mut self.rack);
        }
    }

    /// After the parts. Its effects read the first channel's controllers.
    pub(super) fn process_mix(&mut self, sides: &mut Stereo, span: &Span) {
        if !self.mix.slots.is_empty() {
            self.mix.process(
                sides,
                span.clock,
                span.channels.get(0).controllers(),
                &mut self.rack,
            );
            self.mix.advance(sides[0].len(), &mut self.rack);
        }
    }
}
