//! Where a curve lies in the piece: its own time, through each thing around it that moves time.

use std::cell::Cell;
use std::rc::Rc;

use crate::music::Segment;

/// When a stretch of music ends. Infinite until the walk has got there.
pub type End = Rc<Cell<f64>>;

pub fn unknown_end() -> End {
    Rc::new(Cell::new(f64::INFINITY))
}

/// Written time to played time, under a curve of speeds.
pub struct Warp {
    /// Each stretch of speeds, with the played time at its start. The last has no end.
    stretches: Vec<(Segment, f64)>,
}

impl Warp {
    /// The speeds follow one another from time zero, and are above zero.
    pub fn new(speeds: impl Iterator<Item = Segment>) -> Self {
        let mut played = 0.0;
        let mut stretches: Vec<_> = speeds
            .map(|speed| {
                let start = played;
                played += time_taken(&speed, speed.end);
                (speed, start)
            })
            .collect();
        let (end, speed) = stretches
            .last()
            .map_or((0.0, 1.0), |(last, _)| (last.end, last.to));
        stretches.push((Segment::flat(end, f64::INFINITY, speed), played));
        Self { stretches }
    }

    pub fn played(&self, written: f64) -> f64 {
        let next = self
            .stretches
            .partition_point(|(speed, _)| speed.start <= written);
        let (speed, start) = &self.stretches[next.saturating_sub(1)];
        start + time_taken(speed, written)
    }

    pub fn written(&self, played: f64) -> f64 {
        let next = self
            .stretches
            .partition_point(|(_, start)| *start <= played);
        let (speed, start) = &self.stretches[next.saturating_sub(1)];
        speed.start
            + speed.from
                * match slope(speed) {
                    0.0 => played - start,
                    slope => libm::expm1(slope * (played - start)) / slope,
                }
    }

    pub fn slowest(&self) -> f64 {
        self.stretches
            .iter()
            .map(|(speed, _)| speed.from.min(speed.to))
            .fold(f64::MAX, f64::min)
    }
}

fn slope(speed: &Segment) -> f64 {
    if speed.is_flat() || speed.end == speed.start {
        0.0
    } else {
        (speed.to - speed.from) / (speed.end - speed.start)
    }
}

fn time_taken(speed: &Segment, until: f64) -> f64 {
    let steady = (until - speed.start) / speed.from;
    match slope(speed) {
        0.0 => steady,
        slope => libm::log1p(slope * steady) / slope,
    }
}

#[derive(Clone)]
pub enum TimeMap {
    Linear { offset: f64, scale: f64 },
    Warped(Rc<Warp>),
}

impl TimeMap {
    fn outer(&self, time: f64) -> f64 {
        match self {
            Self::Linear { offset, scale } => offset + scale * time,
            Self::Warped(warp) => warp.played(time),
        }
    }

    fn inner(&self, time: f64) -> f64 {
        match self {
            Self::Linear { offset, scale } => (time - offset) / scale,
            Self::Warped(warp) => warp.written(time),
        }
    }
}

pub struct Placement {
    /// What lies between the curve and `map`.
    pub inside: Option<Rc<Placement>>,
    pub map: TimeMap,
    /// Of the music that the curve is applied to, in the time that `map` gives.
    pub end: Option<End>,
}

impl Placement {
    pub fn piece_time(&self, time: f64) -> f64 {
        self.map.outer(
            self.inside
                .as_ref()
                .map_or(time, |inside| inside.piece_time(time)),
        )
    }

    pub fn curve_time(&self, time: f64) -> f64 {
        let time = self.map.inner(time);
        self.inside
            .as_ref()
            .map_or(time, |inside| inside.curve_time(time))
    }

    pub fn end(&self) -> f64 {
        let inside = self
            .inside
            .as_ref()
            .map_or(f64::INFINITY, |inside| self.map.outer(inside.end()));
        self.end
            .as_ref()
            .map_or(inside, |end| end.get().min(inside))
    }

    pub fn depth(&self) -> usize {
        1 + self.inside.as_ref().map_or(0, |inside| inside.depth())
    }
}
