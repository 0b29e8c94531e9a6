//! Where a song's bar lines fall.

use std::ops::Range;

use crate::midi::Song;
use crate::music::{Meter, Time};

/// A run of bars of one length.
struct Section {
    start: u64,
    bar_ticks: u64,
    first_number: u64,
}

/// In order, the first at tick 0.
pub struct Bars(Vec<Section>);

pub struct Bar {
    /// From 1.
    pub number: u64,
    pub ticks: Range<u64>,
}

impl Bars {
    pub fn of(song: &Song) -> Self {
        // Bars only lay the text out, so one that is not a whole number of ticks may be rounded.
        let bar_ticks = |meter: Meter| {
            let ticks = meter.bar().checked_div(&song.time(1)).unwrap_or(Time::ONE);
            ticks.ceil().to_i64().map_or(1, i64::unsigned_abs)
        };
        let mut sections = vec![Section {
            start: 0,
            bar_ticks: bar_ticks(Meter::COMMON),
            first_number: 1,
        }];
        for &(start, meter) in &song.meters {
            let last = &sections[sections.len() - 1];
            let first_number = last.first_number + (start - last.start).div_ceil(last.bar_ticks);
            sections.push(Section {
                start,
                bar_ticks: bar_ticks(meter),
                first_number,
            });
        }
        Self(sections)
    }

    pub fn at(&self, tick: u64) -> Bar {
        let next = self.0.partition_point(|section| section.start <= tick);
        let section = &self.0[next - 1];
        let index = (tick - section.start) / section.bar_ticks;
        let start = section.start + index * section.bar_ticks;
        let section_end = self.0.get(next).map_or(u64::MAX, |section| section.start);
        Bar {
            number: section.first_number + index,
            ticks: start..section_end.min(start + section.bar_ticks),
        }
    }
}
