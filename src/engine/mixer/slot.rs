//! One effect in a chain: woken by sound, faded in and out, guarded, and put to sleep after its tail.
//!
//! All of it is counted in frames, so it happens on the same frame at any block size.

use std::sync::Arc;

use super::master::Stereo;
use crate::dsp::effects::first_sound;
use crate::dsp::smoother::Smoother;
use crate::engine::setup::Effect;
use crate::patch::{EffectId, EffectPlayer, Program};

/// +30 dBFS. An effect that passes this has blown up.
const CEILING: f32 = 32.0;
/// -100 dBFS.
const SILENCE: f32 = 1e-5;
/// An effect may fall asleep on each multiple of this many frames.
const GRID_FRAMES: usize = 256;

/// Why the effect with this key has been taken out of its chain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EffectFault {
    BlownUp(u32),
    NoMemory(u32),
}

/// What every effect shares.
pub struct Rack {
    pub player: EffectPlayer,
    /// How long an edit takes.
    pub fade_frames: u32,
    /// The silence that ends an effect with no delay in it.
    pub rest_frames: usize,
    pub fault: Option<EffectFault>,
}

pub struct Slot {
    key: u32,
    program: Arc<Program>,
    /// None while it sleeps.
    running: Option<EffectId>,
    /// Its wiring before an edit, and how much of that is still heard.
    former: Option<(EffectId, Smoother)>,
    /// From the dry sound at 0 to the effect's at 1.
    wet: Smoother,
    /// Takes its output down before it is cleared.
    clearing: Option<Smoother>,
    quiet_frames: usize,
    /// It lets the dry sound through until it is edited or cleared.
    has_failed: bool,
}

impl Slot {
    pub fn new(effect: &Effect, fade_frames: u32) -> Self {
        let mut wet = Smoother::at(0.0);
        wet.set_target(1.0, fade_frames);
        Self {
            key: effect.key,
            program: Arc::clone(&effect.program),
            running: None,
            former: None,
            wet,
            clearing: None,
            quiet_frames: 0,
            has_failed: false,
        }
    }

    pub fn holds(&self, effect: &Effect) -> bool {
        self.key == effect.key && !self.is_leaving()
    }

    pub fn uses(&self, program: &Arc<Program>) -> bool {
        Arc::ptr_eq(&self.program, program)
    }

    pub fn is_awake(&self) -> bool {
        self.running.is_some()
    }

    pub fn is_leaving(&self) -> bool {
        self.wet.target() == 0.0
    }

    pub fn has_left(&self) -> bool {
        self.wet.rests_at_zero()
    }

    pub fn edit(&mut self, effect: &Effect, fade_frames: u32) {
        if self.has_failed && !self.uses(&effect.program) {
            *self = Self::new(effect, fade_frames);
        }
        self.program = Arc::clone(&effect.program);
    }

    pub fn leave(&mut self, fade_frames: u32) {
        self.wet.set_target(0.0, fade_frames);
    }

    /// Drops its tail over so many frames.
    pub fn silence(&mut self, frames: u32) {
        self.has_failed = false;
        if self.is_awake() && self.clearing.is_none() {
            self.clearing
                .insert(Smoother::at(1.0))
                .set_target(0.0, frames.max(1));
        }
    }

    /// Drops its tail and ends its fades, at once.
    pub fn clear(&mut self, player: &mut EffectPlayer) {
        self.sleep(player);
        self.wet.snap();
        self.has_failed = false;
    }

    fn sleep(&mut self, player: &mut EffectPlayer) {
        let former = self.former.take().map(|(id, _)| id);
        former
            .into_iter()
            .chain(self.running.take())
            .for_each(|id| player.stop(id));
        self.clearing = None;
        self.quiet_frames = 0;
    }

    fn fail(&mut self, fault: EffectFault, rack: &mut Rack) {
        self.sleep(&mut rack.player);
        self.has_failed = true;
        rack.fault = Some(fault);
    }

    /// For frames that it has no part in.
    pub fn skip(&mut self, frames: usize) {
        self.wet.advance(frames);
    }

    /// In place. The sides start at the frame `clock`.
    pub fn process(
        &mut self,
        [left, right]: &mut Stereo,
        clock: u64,
        controllers: &[u8; 128],
        rack: &mut Rack,
    ) {
        let mut done = 0;
        while done < left.len() && !self.has_failed && !self.has_left() {
            let Some(id) = self.running else {
                let sounds = [first_sound(&left[done..]), first_sound(&right[done..])];
                let Some(silent) = sounds.into_iter().flatten().min() else {
                    break;
                };
                self.skip(silent);
                done += silent;
                self.running = rack.player.start(&self.program);
                if self.running.is_none() {
                    self.fail(EffectFault::NoMemory(self.key), rack);
                }
                continue;
            };
            let now = clock + done as u64;
            let id = self.follow_edit(id, now, rack);
            let fades = [
                Some(self.wet),
                self.clearing,
                self.former.map(|(_, share)| share),
            ];
            let fades = fades
                .iter()
                .flatten()
                .map(Smoother::steps_left)
                .filter(|&frames| frames > 0);
            let until_grid = GRID_FRAMES - (now % GRID_FRAMES as u64) as usize;
            let frames = fades.fold(until_grid.min(left.len() - done), usize::min);
            let piece = done..done + frames;
            self.run(
                id,
                [&mut left[piece.clone()], &mut right[piece]],
                now,
                controllers,
                rack,
            );
            let rest = self
                .quiet_frames
                .checked_sub(rack.rest_frames)
                .filter(|_| frames == until_grid);
            let is_over = rest
                .zip(self.running)
                .is_some_and(|(rest, id)| rest > rack.player.held_frames(id));
            if is_over || self.clearing.is_some_and(|gain| gain.rests_at_zero()) {
                self.sleep(&mut rack.player);
            }
            done += frames;
        }
        self.skip(left.len() - done);
    }

    /// An edit waits for the crossfade of the one before.
    fn follow_edit(&mut self, id: EffectId, now: u64, rack: &mut Rack) -> EffectId {
        if let Some((former, _)) = self.former.take_if(|(_, share)| share.rests_at_zero()) {
            rack.player.stop(former);
        }
        if self.former.is_none()
            && let Some(copy) = rack.player.edit(id, &self.program, now)
        {
            let mut share = Smoother::at(1.0);
            share.set_target(0.0, rack.fade_frames);
            self.former = Some((id, share));
            return *self.running.insert(copy);
        }
        id
    }

    /// No more frames than reach the grid.
    fn run(
        &mut self,
        id: EffectId,
        mut sides: Stereo,
        now: u64,
        controllers: &[u8; 128],
        rack: &mut Rack,
    ) {
        let frames = sides[0].len();
        let mut dry = [[0.0; GRID_FRAMES]; 2];
        for (dry, side) in dry.iter_mut().zip(&mut sides) {
            dry[..frames].copy_from_slice(side);
            // The input fades in too, or a delay would echo a step.
            if self.wet.steps_left() > 0 {
                scale(side, &self.wet);
            }
        }
        let old = self.former.map(|(former, _)| {
            let mut old = [[0.0; GRID_FRAMES]; 2];
            for (old, side) in old.iter_mut().zip(&sides) {
                old[..frames].copy_from_slice(side);
            }
            rack.player.run(
                former,
                old.each_mut().map(|it| &mut it[..frames]),
                now,
                controllers,
            );
            old
        });
        rack.player
            .run(id, sides.each_mut().map(|it| &mut **it), now, controllers);
        for (index, side) in sides.iter_mut().enumerate() {
            if let Some((old, (_, share))) = old.as_ref().zip(self.former) {
                blend(side, &old[index], |frame| share.value_after(frame));
            }
            if let Some(gain) = &self.clearing {
                scale(side, gain);
            }
            if self.wet.steps_left() > 0 {
                blend(side, &dry[index], |frame| 1.0 - self.wet.value_after(frame));
            }
        }
        let fades = self.former.iter_mut().map(|(_, share)| share);
        fades
            .chain(&mut self.clearing)
            .for_each(|fade| fade.advance(frames));
        self.wet.advance(frames);

        let heard = [&*sides[0], &*sides[1], &dry[0][..frames], &dry[1][..frames]];
        let quiet = heard.iter().map(|side| {
            side.iter()
                .rev()
                .take_while(|it| it.abs() < SILENCE)
                .count()
        });
        self.quiet_frames = match quiet.fold(frames, usize::min) {
            quiet if quiet == frames => self.quiet_frames + frames,
            quiet => quiet,
        };
        if let Some(frame) = sides.iter().filter_map(|side| first_excess(side)).min() {
            for (side, dry) in sides.iter_mut().zip(&dry) {
                side[frame..].copy_from_slice(&dry[frame..frames]);
            }
            self.fail(EffectFault::BlownUp(self.key), rack);
        }
    }
}

fn scale(side: &mut [f32], gain: &Smoother) {
    for (frame, sample) in side.iter_mut().enumerate() {
        *sample *= gain.value_after(frame);
    }
}

/// Takes each frame a share of the way to the other's.
fn blend(side: &mut [f32], other: &[f32], share: impl Fn(usize) -> f32) {
    for (frame, (sample, other)) in side.iter_mut().zip(other).enumerate() {
        *sample += (other - *sample) * share(frame);
    }
}

/// The first frame that is past the ceiling, or is not a number.
fn first_excess(side: &[f32]) -> Option<usize> {
    // By their bits, what is not a number is the greatest. Not stopping early lets it be vectorised.
    let is_excess = |sample: &f32| sample.abs().to_bits() > CEILING.to_bits();
    let has_any = side
        .iter()
        .fold(false, |any, sample| any | is_excess(sample));
    has_any.then(|| side.iter().position(is_excess))?
}
