//! Turns the host's word on where it is into stretches of steadily advancing time.

use super::BarGrid;
use crate::music::Meter;

/// How far a host's position may stray from the predicted one, in whole notes, and still be the
/// same motion. Some hosts round positions to ticks of 1/384.
pub(super) const SLIP: f64 = 1.0 / 256.0;

/// An event goes to the nearest frame. The excess over a half settles exact ties the same way
/// whatever rounding the host's position went through.
const ROUNDING_FRAMES: f64 = 0.501;

/// The host's transport at the first frame of a block. Times are in whole notes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transport {
    pub playing: bool,
    pub position: f64,
    /// Quarter notes a minute.
    pub bpm: f64,
    pub meter: Meter,
    /// The position of a bar line of the current meter.
    pub bar_line: f64,
    /// The host's loop, if it is on.
    pub cycle: Option<(f64, f64)>,
}

impl Transport {
    /// Playing in 4/4.
    pub fn rolling(position: f64, bpm: f64) -> Self {
        Self {
            playing: true,
            position,
            bpm,
            meter: Meter::COMMON,
            bar_line: 0.0,
            cycle: None,
        }
    }

    pub fn whole_notes_per_frame(&self, rate: f64) -> f64 {
        self.bpm / (240.0 * rate)
    }

    pub fn grid(&self) -> BarGrid {
        let bar = f64::from(self.meter.beats) / f64::from(self.meter.unit);
        let phase = self.bar_line - (self.bar_line / bar).round() * bar;
        // A host's rounding must not shift the repeats of a clip from block to block.
        let phase = (phase * 3840.0).round() / 3840.0;
        BarGrid { bar, phase }
    }
}

/// Frames over which time runs straight on.
///
/// The clock counts whole notes and never jumps, so sounding notes and launched clips keep their
/// times when the host's position does.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub first_frame: u32,
    pub end_frame: u32,
    /// The clock at the first frame.
    pub clock: f64,
    pub per_frame: f64,
    /// The clock's reading at position zero of the host's timeline, if the host is playing.
    pub timeline_origin: Option<f64>,
    pub jumped: bool,
}

impl Stretch {
    pub fn clock_at(&self, frame: u32) -> f64 {
        self.clock + (f64::from(frame) - f64::from(self.first_frame)) * self.per_frame
    }

    /// The earliest time that rounds to the same frame as `clock` would if it were on one.
    pub fn edge_before(&self, clock: f64) -> f64 {
        clock - ROUNDING_FRAMES * self.per_frame
    }

    pub fn opening(&self) -> f64 {
        self.edge_before(self.clock)
    }

    pub fn closing(&self) -> f64 {
        self.edge_before(self.clock_at(self.end_frame))
    }

    pub fn frames_in(&self, whole_notes: f64) -> u32 {
        frames_until(whole_notes, self.per_frame)
    }

    /// The nearest frame that lies within the stretch.
    pub fn frame_of(&self, clock: f64) -> u32 {
        let offset = frames_until(clock - self.clock, self.per_frame);
        self.first_frame
            .saturating_add(offset)
            .min(self.end_frame - 1)
    }
}

fn frames_until(whole_notes: f64, per_frame: f64) -> u32 {
    (whole_notes / per_frame + ROUNDING_FRAMES) as u32
}

#[derive(Debug, Default)]
pub(super) struct Playhead {
    /// The clock at the next frame.
    clock: f64,
    timeline_origin: Option<f64>,
    jumped: bool,
    /// Whether the last block crossed the end of the host's loop.
    wrapped: bool,
    per_frame: f64,
    block_frames: u32,
    cycle: Option<(f64, f64)>,
}

impl Playhead {
    pub fn clock(&self) -> f64 {
        self.clock
    }

    pub fn begin_block(&mut self, transport: &Transport, rate: f64, frames: u32) {
        let per_frame = transport.whole_notes_per_frame(rate);
        // A tempo change inside the last block is only reported now.
        let slack = SLIP + f64::from(self.block_frames) * (per_frame - self.per_frame).abs();
        self.cycle = transport
            .cycle
            .filter(|(start, end)| end - start > 2.0 * SLIP);
        let wrapped_early = self.cycle.filter(|_| self.wrapped);
        let lap = wrapped_early.map_or(0.0, |(start, end)| end - start);
        let continued = self.timeline_origin.and_then(|origin| {
            [transport.position, transport.position - lap]
                .map(|position| origin + position)
                .into_iter()
                .find(|clock| (clock - self.clock).abs() <= slack)
        });
        match continued {
            _ if !transport.playing => self.timeline_origin = None,
            Some(clock) => self.clock = clock,
            None => self.jump_to(transport.position),
        }
        self.wrapped &= self
            .timeline_origin
            .is_some_and(|origin| self.clock - origin < transport.position - SLIP);
        self.per_frame = per_frame;
        self.block_frames = frames;
    }

    /// The stretch from `first_frame` to the end of the block or of the host's loop.
    pub fn advance(&mut self, first_frame: u32) -> Stretch {
        let mut end_frame = self.block_frames;
        if let (Some(origin), Some((start, end))) = (self.timeline_origin, self.cycle) {
            let mut position = self.clock - origin;
            // A host that starts at or past the end of its loop plays on, away from it.
            let arrived = !self.jumped && position < end + self.per_frame;
            if arrived && frames_until(end - position, self.per_frame) == 0 {
                position -= end - start;
                self.jump_to(position);
                self.wrapped = true;
            }
            if position < end {
                let left = frames_until(end - position, self.per_frame).max(1);
                end_frame = end_frame.min(first_frame.saturating_add(left));
            }
        }
        let stretch = Stretch {
            first_frame,
            end_frame,
            clock: self.clock,
            per_frame: self.per_frame,
            timeline_origin: self.timeline_origin,
            jumped: std::mem::take(&mut self.jumped),
        };
        self.clock = stretch.clock_at(end_frame);
        stretch
    }

    fn jump_to(&mut self, position: f64) {
        self.timeline_origin = Some(self.clock - position);
        self.jumped = true;
    }
}
