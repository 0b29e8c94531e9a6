//! Finds the bar lines, in hosts that report them wrongly or not at all too.
//!
//! Ardour gives a bar's position as its number times four quarter notes, in any meter. That still
//! tells which bar is playing, and changes where a new one begins. All times are in whole notes.

use arrayvec::ArrayVec;

use crate::music::Meter;
use crate::sequencer::BarGrid;

/// Hosts round their positions by less than this.
const ROUNDING: f64 = 1.0 / 1024.0;
/// Two positions further apart than this do not tell where between them a bar began.
const LONGEST_STEP: f64 = 0.25;
const SHORTEST_BAR: f64 = 0.125;

#[derive(Clone, Copy, Debug)]
struct Bar {
    meter: Meter,
    reported: Option<f64>,
    line: f64,
}

impl Bar {
    fn length(&self) -> f64 {
        f64::from(self.meter.beats) / f64::from(self.meter.unit)
    }

    fn line_from(&self, time: f64) -> f64 {
        let grid = BarGrid {
            bar: self.length(),
            phase: self.line,
        };
        grid.line_from(time - ROUNDING)
    }

    fn holds(&self, position: f64) -> bool {
        (self.line - ROUNDING..self.line + self.length() + ROUNDING).contains(&position)
    }

    /// The line of the bar at `position`, if the meter may have stayed the same since this bar.
    fn extend_to(&self, position: f64, other: &Self) -> Option<f64> {
        let Some((from, to)) = self.reported.zip(other.reported) else {
            return (self.meter == other.meter && self.line <= position).then_some(self.line);
        };
        let line = self.line + (to - from) * self.length();
        (self.meter == other.meter && Self { line, ..*self }.holds(position)).then_some(line)
    }
}

#[derive(Debug, Default)]
pub struct BarLines {
    /// Whether the host's bar positions only count the bars.
    counts_bars: bool,
    /// What it reports for the first bar.
    first_count: f64,
    /// The last position, and its bar.
    last: Option<(f64, Bar)>,
    /// The first bar that was seen to begin in each stretch of one meter, for finding a jump's bar.
    known: ArrayVec<Bar, 64>,
}

impl BarLines {
    /// For a host that is known to count bars from 1, since its first report could pass for true.
    pub fn expect_bar_counts(&mut self) {
        self.counts_bars = true;
        self.first_count = 1.0;
    }

    /// A bar line of the meter at `position`, given the start of the bar as the host reports it.
    pub fn find(&mut self, position: f64, meter: Meter, reported: Option<f64>) -> f64 {
        // A host may run up to the start of the timeline as if in its first bar.
        let position = position.max(reported.unwrap_or(0.0).min(0.0));
        if (0.0..SHORTEST_BAR).contains(&position) {
            self.first_count = reported.unwrap_or(0.0);
        }
        let mut bar = Bar {
            meter,
            reported,
            line: reported.unwrap_or(0.0),
        };
        let step = self
            .last
            .filter(|(before, _)| (0.0..=LONGEST_STEP).contains(&(position - before)));
        let is_new = |old: &Bar| old.meter != meter || old.reported != reported;
        let crossing = step.filter(|(before, old)| is_new(old) && position > *before);
        self.judge(position, &bar, crossing);
        if self.counts_bars || reported.is_none() {
            bar.line = match step.filter(|(_, old)| !is_new(old)) {
                Some((_, old)) => old.line,
                None => crossing
                    .and_then(|(before, old)| line_between(before, position, &old, &bar))
                    .unwrap_or_else(|| self.recall(position, &bar)),
            };
        }
        if crossing.is_some() {
            self.remember(bar);
        }
        self.last = Some((position, bar));
        bar.line
    }

    /// Of the bar last found, from 1, if the host's reports count the bars.
    pub fn number(&self) -> Option<u32> {
        let (_, bar) = self.last.filter(|_| self.counts_bars)?;
        Some((bar.reported? - self.first_count + 1.0) as u32)
    }

    /// Doubts a bar line that breaks the run of those before it, and lies where none can.
    fn judge(&mut self, position: f64, bar: &Bar, crossing: Option<(f64, Bar)>) {
        let Some(reported) = bar.reported else { return };
        let run = Bar {
            line: self.last.map_or(0.0, |(_, last)| last.line),
            ..*bar
        };
        let is_possible = match crossing.filter(|(_, old)| old.meter == bar.meter) {
            Some((before, _)) => (before - ROUNDING..position + ROUNDING).contains(&reported),
            None => bar.holds(position),
        };
        if reported.fract() != 0.0 {
            self.counts_bars = false;
        } else if run.line_from(reported) > reported + ROUNDING && !is_possible {
            self.counts_bars = true;
        }
    }

    /// After a jump. Past a change of meter that has not been played, this is a guess.
    fn recall(&self, position: f64, bar: &Bar) -> f64 {
        let first = Bar {
            reported: bar.reported.map(|_| self.first_count),
            line: 0.0,
            ..*bar
        };
        // The last stretch to have begun, or failing that the next.
        let order = |known: &Bar| {
            let ahead = known.line - position;
            (ahead > ROUNDING, ahead.abs().to_bits())
        };
        let nearest = (self.known.iter().chain([&first]))
            .filter_map(|known| Some((order(known), known.extend_to(position, bar)?)))
            .min_by_key(|(order, _)| *order);
        let beat = 1.0 / f64::from(bar.meter.unit);
        match nearest {
            Some((_, line)) => line,
            None if bar.line <= 0.0 => bar.line,
            // Playback most often starts on a bar line.
            None => ((position + ROUNDING) / beat).floor() * beat,
        }
    }

    fn remember(&mut self, bar: Bar) {
        let is_same_stretch = |known: &Bar| {
            let line = known.extend_to(bar.line, &bar);
            line.is_some_and(|line| (line - bar.line).abs() < ROUNDING)
        };
        // One that says otherwise of this bar is from before an edit to the song.
        let is_outdated = |known: &Bar| known.reported.is_some() && known.reported == bar.reported;
        self.known.retain(|known| {
            !is_outdated(known) && (known.line < bar.line || !is_same_stretch(known))
        });
        if self.known.iter().any(is_same_stretch) {
            return;
        }
        if self.known.is_full() {
            self.known.remove(0);
        }
        self.known.push(bar);
    }
}

/// Where the bar after `old` began: on time if that is possible, or else on the plainest beat.
fn line_between(before: f64, position: f64, old: &Bar, new: &Bar) -> Option<f64> {
    let beats = [4.0, 8.0, 16.0, 32.0].map(|unit| ((before - ROUNDING) * unit).ceil() / unit);
    // A new meter within one bar is an edit to the song.
    let beats = beats.into_iter().filter(|_| old.reported != new.reported);
    let mut lines = [old.line_from(before)].into_iter().chain(beats);
    lines.find(|line| *line <= position + ROUNDING)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const BLOCK: f64 = 0.0107;

    /// The meter of each bar.
    struct Song(Vec<Meter>);

    impl Song {
        fn new(sections: &[(usize, u16, u16)]) -> Self {
            let bars = sections
                .iter()
                .flat_map(|&(bars, beats, unit)| vec![Meter { beats, unit }; bars]);
            Self(bars.collect())
        }

        fn lines(&self) -> Vec<f64> {
            let ends = self.0.iter().scan(0.0, |end, meter| {
                *end += f64::from(meter.beats) / f64::from(meter.unit);
                Some(*end)
            });
            [0.0].into_iter().chain(ends).collect()
        }

        /// Plays to the end, and gives the bars, from 0, in which a wrong line was found.
        fn wrong_bars(
            &self,
            finder: &mut BarLines,
            from: f64,
            report: fn(usize, f64) -> Option<f64>,
        ) -> Vec<usize> {
            let lines = self.lines();
            let positions = (0..).map(|block| from + f64::from(block) * BLOCK);
            let mut wrong = Vec::new();
            for position in positions.take_while(|position| position < lines.last().unwrap()) {
                let bar = lines.partition_point(|line| *line <= position).max(1) - 1;
                let found = finder.find(position, self.0[bar], report(bar, lines[bar]));
                let bars_off = (found - lines[bar]) / (lines[bar + 1] - lines[bar]);
                if (bars_off - bars_off.round()).abs() > 1e-6 {
                    wrong.push(bar);
                }
            }
            wrong.dedup();
            wrong
        }
    }

    const TRUE: fn(usize, f64) -> Option<f64> = |_, line| Some(line);
    const COUNTED: fn(usize, f64) -> Option<f64> = |bar, _| Some(bar as f64);
    const NUMBERED: fn(usize, f64) -> Option<f64> = |bar, _| Some(bar as f64 + 1.0);
    const ABSENT: fn(usize, f64) -> Option<f64> = |_, _| None;

    fn songs() -> impl Strategy<Value = Song> {
        let section = (1..5usize, 2..8u16, prop_oneof![Just(4u16), Just(8)]);
        prop::collection::vec(section, 1..5).prop_map(|sections| Song::new(&sections))
    }

    impl std::fmt::Debug for Song {
        fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
            self.lines().fmt(out)
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn a_host_that_is_right_is_believed_from_anywhere(song in songs(), share in 0.0..1.0) {
            let from = share * song.lines().last().unwrap();
            prop_assert!(song.wrong_bars(&mut BarLines::default(), from, TRUE).is_empty());
        }

        #[test]
        fn lines_are_carried_on_through_changes_of_meter(song in songs()) {
            for report in [COUNTED, NUMBERED] {
                let mut warned = BarLines::default();
                warned.expect_bar_counts();
                prop_assert!(song.wrong_bars(&mut warned, -0.03, report).is_empty());
            }
            prop_assert!(song.wrong_bars(&mut BarLines::default(), 0.0, ABSENT).is_empty());
        }

        #[test]
        fn a_guess_lasts_one_bar_at_most(song in songs(), share in 0.0..1.0) {
            let mut finder = BarLines::default();
            finder.expect_bar_counts();
            let from = share * song.lines().last().unwrap();
            let first = song.lines().partition_point(|line| *line <= from) - 1;
            let wrong = song.wrong_bars(&mut finder, from, NUMBERED);
            prop_assert!(wrong.iter().all(|bar| *bar == first), "{wrong:?}");
        }
    }

    #[test]
    fn only_a_host_that_counts_bars_gives_their_numbers() {
        let song = Song::new(&[(2, 4, 4), (8, 3, 4)]);
        for (report, number) in [(COUNTED, Some(10)), (TRUE, None), (ABSENT, None)] {
            let mut finder = BarLines::default();
            song.wrong_bars(&mut finder, 0.0, report);
            assert_eq!(finder.number(), number);
        }
    }

    #[test]
    fn an_unknown_host_that_counts_bars_is_found_out() {
        for beats in [2, 3, 5, 6, 7] {
            let song = Song::new(&[(2, 4, 4), (8, beats, 4)]);
            assert_eq!(
                song.wrong_bars(&mut BarLines::default(), 0.0, COUNTED),
                [0; 0]
            );
        }
    }

    #[test]
    fn a_start_in_mid_song_is_right_in_one_meter_or_on_a_bar_line_well_after_a_change() {
        for (sections, from) in [
            (&[(20, 4, 4)][..], 13.35),
            (&[(20, 3, 4)], 7.1),
            (&[(4, 4, 4), (9, 3, 4)], 4.75),
        ] {
            let mut finder = BarLines::default();
            finder.expect_bar_counts();
            assert_eq!(
                Song::new(sections).wrong_bars(&mut finder, from, NUMBERED),
                [0; 0]
            );
        }
    }

    #[test]
    fn a_jump_into_bars_that_have_played_lands_right() {
        let song = Song::new(&[(2, 4, 4), (5, 3, 4), (3, 7, 8), (4, 3, 4)]);
        let mut finder = BarLines::default();
        song.wrong_bars(&mut finder, 0.0, COUNTED);
        for from in [0.3, 2.0, 3.1, 4.9, 6.0, 8.6, 10.2] {
            assert_eq!(
                song.wrong_bars(&mut finder, from, COUNTED),
                [0; 0],
                "{from}"
            );
        }
    }
}
