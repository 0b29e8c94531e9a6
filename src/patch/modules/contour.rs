//! What every envelope shares. Within a segment the level is a formula of the frame count, run
//! across notes; a note is planned by itself only when its segment ends or something changes.

use super::prelude::*;
use crate::dsp::shaping::Shaping;
use crate::dsp::units;
use crate::patch::Segment;

pub const GATE: Port = Port {
    default: 1.0,
    ..Port::signal(
        "gate",
        "Below a half it releases, as the key does. Rising again, it starts again.",
    )
};

/// One note's envelope, with the plugin's knobs applied.
pub trait Shape {
    const HEARS_KEY: bool = true;

    fn count(&self) -> usize;
    /// The segments before it waits for the release.
    fn sustain(&self) -> Option<usize>;
    fn segment(&self, index: usize) -> Segment;

    fn start(&self) -> f32 {
        0.0
    }
}

/// A sustain level after the Sustain knob, which cannot take it past `top`.
pub fn sustain_level(level: f32, top: f32, shaping: &Shaping) -> f32 {
    /// As in a SoundFont, a level of zero counts as 96 dB down.
    const FLOOR: f32 = 1.6e-5;
    match shaping.sustain_db {
        0.0 => level,
        db if db < 0.0 || level < 0.0 => level * units::db_to_gain(db.min(0.0)),
        db => (level.max(FLOOR) * units::db_to_gain(db)).min(top.max(level)),
    }
}

state! {
    pub struct Contour {
        run: Run,
        /// The inputs that the plans were made for.
        seen: [Lanes; 5],
    }
}

state! {
    struct Run {
        index: Lanes,
        from: Lanes,
        to: Lanes,
        curve: Lanes,
        /// The progress is `base + frames * step`, which rounding cannot stall. A hold has no step.
        base: Lanes,
        frames: Lanes,
        step: Lanes,
        /// The level is `to + straight * (1 - progress) + bent * (2^(exponent * progress) - floor)`.
        straight: Lanes,
        bent: Lanes,
        exponent: Lanes,
        floor: Lanes,
        /// Takes up the jump when a segment is edited, and fades.
        offset: Lanes,
        level: Lanes,
        open: Lanes,
        finished: Lanes,
        started: Started,
    }
}

impl Contour {
    /// `shape` is given a lane and its `N` inputs, the first of which is the gate.
    #[inline(always)]
    pub fn run<V: Vector, S: Shape, const N: usize>(
        &mut self,
        cx: &mut Context,
        out: &mut [Lanes],
        shape: impl Fn(usize, [f32; N]) -> S,
    ) -> Flow {
        let (inputs, live, timing) = (cx.inputs::<N>(), cx.notes.live, cx.world.timing);
        let mut newcomers = self.run.started.newcomers::<V>(cx);
        let mut stale = if cx.notes.disturbed || cx.world.shaping_changed {
            live
        } else {
            newcomers
        };
        let (inputs_move, mut frame) = (any_moves(inputs), 0);
        while frame < out.len() {
            stale = stale | self.run.arrived::<V>();
            for (port, (seen, input)) in self.seen.iter_mut().zip(&inputs).enumerate() {
                let value = if port == 0 {
                    V::splat(0.5).less(input.at(frame)) & V::one()
                } else {
                    input.at(frame)
                };
                stale = stale | value.differs(V::load(*seen)).lanes();
                *seen = value.store();
            }
            for lane in stale & live {
                let shape = shape(lane, std::array::from_fn(|port| self.seen[port][lane]));
                let held = !S::HEARS_KEY || !cx.notes.released.contains(lane);
                if newcomers.contains(lane) {
                    self.run.begin(lane, &shape);
                }
                // A one-shot plays even if its key is up before the first frame.
                let held = held || (shape.sustain().is_none() && newcomers.contains(lane));
                self.run.plan(
                    lane,
                    &shape,
                    held && (N == 0 || self.seen[0][lane] != 0.0),
                    timing.frame_seconds,
                );
            }
            (stale, newcomers) = (LaneSet::default(), LaneSet::default());

            let rests = frame == 0 && !inputs_move && self.run.rests::<V>(live);
            let end = if inputs_move || rests {
                frame + 1
            } else {
                out.len()
            };
            frame += self
                .run
                .advance::<V>(&mut out[frame..end], live, timing.glide);
            if cx.op.holds_note {
                // A gate with a cable can start it again for as long as the key is down.
                let waiting = if N > 0 && cx.is_cabled(0) {
                    live.without(cx.notes.released)
                } else {
                    LaneSet::default()
                };
                let busy = V::load(self.run.finished).less(V::one()) | V::load(waiting.mask());
                let until = if rests {
                    cx.frames.end
                } else {
                    cx.frames.start + frame
                };
                *cx.held_until = V::load(*cx.held_until)
                    .max(busy & V::splat(until as f32))
                    .store();
            }
            if rests {
                return Flow::Steady;
            }
        }
        Flow::Moving
    }
}

impl Run {
    #[inline(always)]
    fn progress<V: Vector>(&self) -> V {
        V::load(self.frames) * V::load(self.step) + V::load(self.base)
    }

    #[inline(always)]
    fn arrived<V: Vector>(&self) -> LaneSet {
        self.progress::<V>().less(V::one()).lanes().complement()
    }

    #[inline(always)]
    fn rests<V: Vector>(&self, live: LaneSet) -> bool {
        ((V::load(self.step).differs(V::zero()) | V::load(self.offset).differs(V::zero())).lanes()
            & live)
            .is_empty()
    }

    /// Runs until some note's segment ends, and gives the number of frames.
    #[inline(always)]
    fn advance<V: Vector>(&mut self, out: &mut [Lanes], live: LaneSet, glide: f32) -> usize {
        let [to, base, step, straight, bent, exponent, floor] = [
            self.to,
            self.base,
            self.step,
            self.straight,
            self.bent,
            self.exponent,
            self.floor,
        ]
        .map(V::load);
        let [mut frames, mut offset] = [self.frames, self.offset].map(V::load);
        let (settles, bends) = (
            offset.differs(V::zero()).lanes() & live,
            bent.differs(V::zero()).lanes() & live,
        );
        let mut done = 0;
        for out in &mut *out {
            frames = frames + 1.0;
            let progress = frames * step + base;
            let under_way = progress.less(V::one());
            let mut rest = straight * (V::one() - progress);
            if !bends.is_empty() {
                rest = bent.mul_add(exp2(exponent * progress) - floor, rest);
            }
            if !settles.is_empty() {
                offset = super::glide::step(offset, V::zero(), glide);
            }
            *out = (to + (rest & under_way) + offset).store();
            done += 1;
            if !live.without(under_way.lanes()).is_empty() {
                break;
            }
        }
        (self.frames, self.offset, self.level) = (frames.store(), offset.store(), out[done - 1]);
        done
    }

    fn begin(&mut self, lane: usize, shape: &impl Shape) {
        (self.level[lane], self.to[lane]) = (shape.start(), shape.start());
        // It waits at its end until the gate opens, which is usually at once.
        self.enter(lane, usize::MAX);
    }

    fn enter(&mut self, lane: usize, index: usize) {
        self.index[lane] = index.min(1 << 20) as f32;
        (self.from[lane], self.to[lane]) = (self.level[lane], self.level[lane]);
        (
            self.base[lane],
            self.frames[lane],
            self.step[lane],
            self.offset[lane],
        ) = (0.0, 0.0, 0.0, 0.0);
    }

    /// Brings one note up to date. If nothing has changed, this changes nothing.
    fn plan(&mut self, lane: usize, shape: &impl Shape, open: bool, frame_seconds: f32) {
        let was_open = std::mem::replace(&mut self.open[lane], f32::from(u8::from(open))) != 0.0;
        let (index, progress) = (
            self.index[lane] as usize,
            self.frames[lane] * self.step[lane] + self.base[lane],
        );
        let next = match shape.sustain() {
            _ if open && !was_open => Some(0),
            Some(sustain) if was_open && !open => Some(sustain),
            Some(sustain) if open && index > sustain => Some(sustain),
            _ => (progress >= 1.0).then_some(index + 1),
        };
        if let Some(index) = next {
            self.enter(lane, index);
        }
        let (index, progress) = next.map_or((index, progress), |index| (index, 0.0));
        let sustains = open && shape.sustain() == Some(index);
        let (segment, step) = if sustains {
            (shape.segment(index - 1), 0.0)
        } else if index >= shape.count() {
            (Segment::new(0.0, self.to[lane], 0.0), 0.0)
        } else {
            let segment = shape.segment(index);
            // The floor keeps the frame count within what an `f32` can count.
            (
                segment,
                (frame_seconds / segment.seconds.max(frame_seconds)).max(6.1e-8),
            )
        };
        let silent_from_here =
            || (index - 1..shape.count()).all(|index| shape.segment(index).level == 0.0);
        self.finished[lane] = f32::from(u8::from(if sustains {
            silent_from_here()
        } else {
            step == 0.0
        }));

        let level = |segment: Segment, step: f32| {
            if step == 0.0 {
                segment.level
            } else {
                segment.level_at(self.from[lane], progress)
            }
        };
        let former = Segment::new(0.0, self.to[lane], self.curve[lane]);
        if (former.level, former.curve, self.step[lane]) == (segment.level, segment.curve, step)
            && next.is_none()
        {
            return;
        }
        if next.is_none() || step == 0.0 {
            self.offset[lane] += level(former, self.step[lane]) - level(segment, step);
        }
        (self.to[lane], self.curve[lane]) = (segment.level, segment.curve);
        (self.base[lane], self.frames[lane], self.step[lane]) = (progress, 0.0, step);
        let span = if step == 0.0 {
            0.0
        } else {
            self.from[lane] - segment.level
        };
        let exponent = -segment.halvings().unwrap_or(0.0);
        (self.exponent[lane], self.floor[lane]) = (exponent, units::exp2(exponent));
        (self.straight[lane], self.bent[lane]) = if exponent == 0.0 {
            (span, 0.0)
        } else {
            (0.0, span / (1.0 - self.floor[lane]))
        };
    }
}
