//! What every envelope shares. Within a segment the level is a formula of the frame count. The
//! formula is planned again only when the segment ends or something changes.

use std::ops::Range;

use super::prelude::*;
use crate::dsp::shaping::Shaping;
use crate::dsp::smoother::Smoother;
use crate::dsp::units;
use crate::patch::Segment;
use crate::patch::context::NoteState;
use crate::patch::timing::Timing;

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

const TABLE_FRAMES: usize = 64;
/// Once this share of an envelope's last fall is left, a note that has gone silent stays so.
const FAINT: f32 = 0.01;
/// No earlier than this before its end, or a note that still sounds would be faded out.
const FAINT_SECONDS: f32 = 4.0;

state! {
    pub struct Contour {
        /// The inputs that the plan was made for.
        seen: [f32; 5],
        index: u32,
        from: f32,
        to: f32,
        curve: f32,
        /// The progress is `base + frames * step`, which rounding cannot stall. A hold has no step.
        base: f32,
        frames: u32,
        step: f32,
        /// The frames from `base` to the segment's end.
        length: u32,
        /// How many of those, at the end of its last fall, do not keep a silent note going.
        faint: u32,
        /// The level is `to + span * (2^(exponent * progress) - floor)`, or without an exponent
        /// `to + span * (1 - progress)`.
        span: f32,
        exponent: f32,
        floor: f32,
        /// How the level's variable part goes on from any frame. It spares each frame a power.
        table: [[f32; LANES]; TABLE_FRAMES / LANES + 1],
        /// Takes up the jump when a segment is edited, and fades.
        offset: Smoother,
        level: f32,
        /// Above zero while the pedal has caught the release: the level at which it did.
        caught_level: f32,
        is_open: u32,
        is_finished: u32,
        started: Started,
    }
}

impl Contour {
    /// `shape` is given the `N` inputs, the first of which is the gate.
    #[inline(always)]
    pub fn run<V: Vector, S: Shape, const N: usize>(
        &mut self,
        cx: &mut Context,
        out: &mut Buffer,
        shape: impl Fn([f32; N]) -> S,
    ) -> Flow {
        let inputs = cx.inputs::<N>();
        let read = |frame| -> [f32; N] {
            std::array::from_fn(|port| match inputs[port].sample(frame) {
                gate if port == 0 => f32::from(gate > 0.5),
                value => value,
            })
        };
        // A gate with a cable can start it again for as long as the key is down.
        let may_reopen = N > 0 && cx.is_cabled(0) && !cx.note.is_released;
        let Range { mut start, end } = cx.frames;
        while start < end {
            let values = read(start);
            let is_new = self.started.is_new();
            if is_new || cx.note.has_changed || self.has_arrived() || values != self.seen[..N] {
                self.seen[..N].copy_from_slice(&values);
                let shape = shape(values);
                if is_new {
                    self.level = shape.start();
                    // It waits at its end until the gate opens, which is usually at once.
                    self.enter(usize::MAX);
                }
                // A one-shot plays even if its key is up before the first frame.
                let is_held =
                    !S::HEARS_KEY || !cx.note.is_released || (is_new && shape.sustain().is_none());
                let is_held = is_held || self.is_caught(&shape, cx.note);
                let is_open = is_held && values.first() != Some(&0.0);
                self.plan::<V>(&shape, is_open, &cx.block.timing);
            }
            let until = match any_moves(inputs) {
                true => (start + 1..end)
                    .find(|&frame| read(frame) != values)
                    .unwrap_or(end),
                false => end,
            };
            let is_flat = self.span == 0.0 && self.offset.steps_left() == 0;
            let rests = is_flat && (start..until) == cx.frames && self.frames_left() >= end - start;
            let first = start;
            let left = self.frames_left();
            start = if rests {
                end
            } else {
                self.advance::<V>(start..until, out)
            };
            if cx.op.holds_note && (self.is_finished == 0 || may_reopen) {
                cx.hold.goes_on |= start == end;
                let faint = if cx.op.lets_go && !may_reopen {
                    self.faint
                } else {
                    0
                };
                if faint == 0 || left > faint as usize {
                    let held = (start - first).min(left.max(1) - faint as usize);
                    cx.hold.until = cx.hold.until.max(first + held);
                }
            }
            if rests {
                self.level = self.to;
                self.pass(cx.frames.len());
                return Flow::Steady(self.to);
            }
        }
        Flow::Moving
    }

    #[inline(always)]
    fn is_caught(&mut self, shape: &impl Shape, note: &NoteState) -> bool {
        let Some(sustain) = shape.sustain().filter(|_| note.is_caught) else {
            self.caught_level = 0.0;
            return false;
        };
        let floor = if note.is_struck {
            1e-4
        } else {
            shape.segment(sustain - 1).level
        };
        if self.caught_level == 0.0 && self.level > floor {
            self.caught_level = self.level;
        }
        self.caught_level > 0.0
    }

    /// The segments that it has passed, with the share of the one that it is in.
    pub fn position(&self) -> f32 {
        self.index as f32 + self.progress().min(1.0)
    }

    #[inline(always)]
    fn progress(&self) -> f32 {
        self.frames as f32 * self.step + self.base
    }

    #[inline(always)]
    fn frames_left(&self) -> usize {
        match self.step {
            0.0 => usize::MAX,
            _ => self.length.saturating_sub(self.frames) as usize,
        }
    }

    #[inline(always)]
    fn has_arrived(&self) -> bool {
        self.frames_left() == 0
    }

    #[inline(always)]
    fn pass(&mut self, frames: usize) {
        if self.step != 0.0 {
            self.frames += frames as u32;
        }
    }

    /// Stops early if the segment ends. Gives the frame that comes next.
    #[inline(always)]
    fn advance<V: Vector>(&mut self, mut frames: Range<usize>, out: &mut Buffer) -> usize {
        frames.end = frames.start + frames.len().min(self.frames_left().max(1));
        let mut start = frames.start;
        while start < frames.end {
            let place = self.frames as usize % TABLE_FRAMES;
            let progress = (self.frames - place as u32 + 1) as f32 * self.step + self.base;
            let [scale, bias] = match self.exponent {
                0.0 => [-1.0, 1.0 - progress],
                exponent => [units::exp2(progress * exponent), -self.floor],
            };
            let scale = V::splat(scale * self.span);
            let bias = V::splat(bias * self.span + self.to);
            let count = (TABLE_FRAMES - place).min(frames.end - start);
            let rows = self.table.as_flattened()[place..].as_chunks().0;
            let outs = out[start..][..count.next_multiple_of(LANES)]
                .as_chunks_mut()
                .0;
            for (out, &row) in outs.iter_mut().zip(rows) {
                *out = V::load(row).mul_add(scale, bias).store();
            }
            self.pass(count);
            start += count;
        }
        if self.has_arrived() {
            out[frames.end - 1] = self.to;
        }
        for out in out[frames.clone()]
            .iter_mut()
            .take(self.offset.steps_left())
        {
            *out += self.offset.step();
        }
        self.level = out[frames.end - 1];
        frames.end
    }

    fn enter(&mut self, index: usize) {
        self.index = index.min(1 << 20) as u32;
        self.from = self.level;
        self.to = self.level;
        self.base = 0.0;
        self.frames = 0;
        self.step = 0.0;
        self.span = 0.0;
        self.offset = Smoother::at(0.0);
    }

    /// If nothing has changed, this changes nothing.
    #[inline(always)]
    fn plan<V: Vector>(&mut self, shape: &impl Shape, is_open: bool, timing: &Timing) {
        let was_open = std::mem::replace(&mut self.is_open, is_open.into()) != 0;
        let next = match shape.sustain() {
            Some(sustain) if is_open && !was_open && self.caught_level > 0.0 => Some(sustain - 1),
            _ if is_open && !was_open => Some(0),
            Some(sustain) if was_open && !is_open => Some(sustain),
            Some(sustain) if is_open && self.index as usize > sustain => Some(sustain),
            _ => (self.has_arrived()).then_some(self.index as usize + 1),
        };
        if let Some(index) = next {
            self.enter(index);
        }
        let index = self.index as usize;
        let mut step = 0.0;
        let mut segment = Segment::new(0.0, self.to, 0.0);
        let mut is_finished = true;
        if is_open && shape.sustain() == Some(index) {
            segment = shape.segment(index - 1);
            is_finished = (index - 1..shape.count()).all(|index| shape.segment(index).level == 0.0);
        } else if index < shape.count() {
            segment = shape.segment(index);
            // The floor keeps the frame count within what an `f32` can count.
            step = (timing.frame_seconds / segment.seconds.max(timing.frame_seconds)).max(6.1e-8);
            is_finished = false;
        }
        if self.caught_level > 0.0 {
            segment.level = segment.level.min(self.caught_level);
        }
        self.is_finished = is_finished.into();
        if next.is_none()
            && (self.to, self.curve, self.step) == (segment.level, segment.curve, step)
        {
            return;
        }

        let progress = self.progress();
        if next.is_none() || step == 0.0 {
            let level = |segment: Segment, step: f32| match step {
                0.0 => segment.level,
                _ => segment.level_at(self.from, progress),
            };
            let jump =
                level(Segment::new(0.0, self.to, self.curve), self.step) - level(segment, step);
            if jump != 0.0 {
                self.offset = Smoother::at(self.offset.value() + jump);
                self.offset.set_target(0.0, timing.glide_frames);
            }
        }
        self.to = segment.level;
        self.curve = segment.curve;
        self.base = progress;
        self.frames = 0;
        self.step = step;
        self.span = if step == 0.0 {
            0.0
        } else {
            self.from - segment.level
        };
        self.exponent = -segment.halvings().unwrap_or(0.0);
        self.floor = units::exp2(self.exponent);
        if self.exponent != 0.0 {
            self.span /= 1.0 - self.floor;
        }
        self.length = ((1.0 - progress) / step).ceil() as u32;
        let is_last_fall = index + 1 == shape.count() && segment.level == 0.0 && step != 0.0;
        let faint = ((1.0 - segment.progress_at(FAINT)) / step).min(FAINT_SECONDS * timing.rate);
        self.faint = if is_last_fall { faint as u32 } else { 0 };
        for (first, row) in (0..).step_by(LANES).zip(&mut self.table) {
            let progress = V::count_from(first) * step;
            *row = match self.exponent {
                0.0 => progress,
                exponent => exp2(progress * exponent),
            }
            .store();
        }
    }
}
