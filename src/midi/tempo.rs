//! Turns ticks into seconds and into whole notes.

use crate::music::Time;

/// 120 quarter notes a minute, which holds until a file says otherwise.
const DEFAULT_QUARTER_MICROS: u32 = 500_000;

/// What a tick is a fraction of. No number here is zero.
#[derive(Clone, Copy, Debug)]
pub enum Division {
    PerQuarter(u16),
    /// SMPTE time: `ticks` ticks take `seconds` seconds, whatever the tempo.
    Timecode {
        ticks: u32,
        seconds: u32,
    },
}

#[derive(Clone, Copy, Debug)]
struct Stretch {
    tick: u64,
    quarter_micros: u32,
    /// Microseconds before `tick`, times the ticks in a quarter: a whole number, so nothing drifts.
    elapsed: u128,
}

impl Stretch {
    fn elapsed_at(self, tick: u64) -> u128 {
        self.elapsed + u128::from(tick - self.tick) * u128::from(self.quarter_micros)
    }
}

#[derive(Clone, Debug)]
pub struct TempoMap {
    division: Division,
    /// In order, the first at tick 0.
    stretches: Vec<Stretch>,
}

impl TempoMap {
    /// `changes` holds microseconds to a quarter note by tick. At one tick, the last wins.
    pub fn new(division: Division, mut changes: Vec<(u64, u32)>) -> Self {
        if matches!(division, Division::Timecode { .. }) {
            changes.clear();
        }
        changes.sort_by_key(|(tick, _)| *tick);
        let mut last = Stretch {
            tick: 0,
            quarter_micros: DEFAULT_QUARTER_MICROS,
            elapsed: 0,
        };
        let mut stretches = vec![last];
        for (tick, quarter_micros) in changes {
            last = Stretch {
                tick,
                quarter_micros,
                elapsed: last.elapsed_at(tick),
            };
            stretches.push(last);
        }
        Self {
            division,
            stretches,
        }
    }

    fn stretch_at(&self, tick: u64) -> Stretch {
        self.stretches[self
            .stretches
            .partition_point(|stretch| stretch.tick <= tick)
            - 1]
    }

    pub fn seconds(&self, tick: u64) -> f64 {
        match self.division {
            Division::PerQuarter(ticks) => {
                self.stretch_at(tick).elapsed_at(tick) as f64 / (f64::from(ticks) * 1e6)
            }
            Division::Timecode { ticks, seconds } => {
                tick as f64 * f64::from(seconds) / f64::from(ticks)
            }
        }
    }

    /// SMPTE time has no beats, so it is counted at the default tempo: two seconds to a whole note.
    pub fn whole_notes(&self, ticks: u64) -> Time {
        // The limits on a file's size and a song's duration keep these products inside an i64.
        let count = ticks as i64;
        match self.division {
            Division::PerQuarter(ticks) => Time::new(count, 4 * i64::from(ticks)),
            Division::Timecode { ticks, seconds } => {
                Time::new(count * i64::from(seconds), 2 * i64::from(ticks))
            }
        }
    }

    pub fn bpm_at(&self, tick: u64) -> f64 {
        60e6 / f64::from(self.stretch_at(tick).quarter_micros)
    }

    /// Each tick from which a tempo holds, with that tempo.
    pub fn changes(&self) -> impl Iterator<Item = (u64, f64)> {
        self.stretches
            .iter()
            .map(|it| (it.tick, 60e6 / f64::from(it.quarter_micros)))
    }
}
