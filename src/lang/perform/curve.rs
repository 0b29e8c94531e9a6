//! Reads a curve's music as straight lines, from any time on.

use std::collections::VecDeque;

use super::style::{CurveSource, PlacedCurve};
use super::value::to_number;
use super::walker::{Progress, Walker};
use crate::lang::eval::{EvalResult, Machine, Root};
use crate::music::{Segment, Time};

/// How much of what has been read is kept, and how far ahead is read instead of sought.
const NEAR_BARS: f64 = 4.0;
/// Times that differ by less than this are the same but for rounding.
pub const INSTANT: f64 = 1e-9;

#[derive(Default)]
pub struct CurveReader {
    walker: Option<Walker>,
    /// The curve's notes, in order of start. Each holds until the next.
    notes: VecDeque<Segment>,
    /// They say all about the times between these.
    known_from: f64,
    known_until: f64,
}

fn bar(time: f64) -> Time {
    Time::from(time.clamp(0.0, 1e15) as i64)
}

impl CurveReader {
    /// Lines that follow one another from `from` to `to`. Before the first note they are not a number.
    pub fn read(
        &mut self,
        machine: &mut Machine,
        music: &Root,
        from: f64,
        to: f64,
    ) -> EvalResult<Vec<Segment>> {
        if self.walker.is_none() || from < self.known_from || from > self.known_until + NEAR_BARS {
            self.seek(machine, music, from)?;
        }
        self.walk(machine, from - NEAR_BARS.max(to - from), to)?;
        let first = self
            .notes
            .partition_point(|note| note.start < from - INSTANT)
            .saturating_sub(1);
        let mut lines = Vec::new();
        let mut add = |line: Segment| {
            let is_step =
                line.start == line.end && (from - INSTANT..to - INSTANT).contains(&line.start);
            if is_step || (line.end > from + INSTANT && line.start < to - INSTANT) {
                lines.push(line.clipped(from, to));
            }
        };
        let start_of = |index: usize| {
            self.notes
                .get(index)
                .map_or(f64::INFINITY, |note| note.start)
        };
        if first == 0 && start_of(0) > from {
            add(Segment::flat(from, start_of(0), f64::NAN));
        }
        for (index, note) in (first..)
            .zip(self.notes.range(first..))
            .take_while(|(_, note)| note.start < to)
        {
            let next = start_of(index + 1);
            if note.is_flat() {
                add(Segment { end: next, ..*note });
            } else {
                add(note.clipped(note.start, next));
                if note.end < next {
                    add(Segment::flat(note.end, next, note.to));
                }
            }
        }
        machine.charge(8 + 4 * lines.len() as i64)?;
        Ok(lines)
    }

    /// The value at a time may have been set long before it, so this looks back ever further.
    fn seek(&mut self, machine: &mut Machine, music: &Root, time: f64) -> EvalResult<()> {
        let mut back = 1.0;
        loop {
            let start = bar(time - back);
            let is_whole = start.is_zero();
            *self = Self {
                walker: Some(Walker::new(music.clone(), start)),
                known_from: f64::NEG_INFINITY,
                known_until: f64::NEG_INFINITY,
                ..Self::default()
            };
            self.walk(machine, time - NEAR_BARS, time)?;
            match self.notes.front() {
                _ if is_whole => return Ok(()),
                Some(first) if first.start <= time => {
                    self.known_from = first.start;
                    return Ok(());
                }
                _ => back *= 8.0,
            }
        }
    }

    fn walk(&mut self, machine: &mut Machine, forget_before: f64, past: f64) -> EvalResult<()> {
        let Some(walker) = &mut self.walker else {
            return Ok(());
        };
        let until = bar(past + 1.0).max(Time::ONE);
        while self.known_until <= past {
            match walker.advance(machine, &until)? {
                Progress::Event(event) => {
                    let start = event
                        .onset
                        .to_f64()
                        .max(self.notes.back().map_or(f64::MIN, |last| last.start));
                    let from = to_number(machine, &event)?;
                    self.notes
                        .push_back(match event.duration.finite().map(Time::to_f64) {
                            Some(length) if length > 0.0 => Segment {
                                start,
                                end: start + length,
                                from,
                                to: from + event.marking.style.rise,
                            },
                            Some(_) => Segment::flat(start, start, from + event.marking.style.rise),
                            None => Segment::flat(start, f64::INFINITY, from),
                        });
                    self.known_until = start;
                }
                Progress::Waiting(time) => self.known_until = time.to_f64().max(past.next_up()),
                Progress::Finished(_) => self.known_until = f64::INFINITY,
            }
            while self
                .notes
                .get(1)
                .is_some_and(|next| next.start < forget_before)
            {
                self.notes.pop_front();
                self.known_from = self.notes[0].start;
            }
        }
        Ok(())
    }
}

impl CurveSource {
    fn read(&self, machine: &mut Machine, from: f64, to: f64) -> EvalResult<Vec<Segment>> {
        let kept = self.reader.take().and_then(|reader| reader.downcast().ok());
        let mut reader: Box<CurveReader> = kept.unwrap_or_default();
        machine.blame(self.site);
        let lines = reader.read(machine, &self.music, from, to)?;
        self.reader.replace(Some(reader));
        Ok(lines)
    }
}

impl PlacedCurve {
    /// As [`CurveReader::read`], in the piece's time.
    pub fn read(&self, machine: &mut Machine, from: f64, to: f64) -> EvalResult<Vec<Segment>> {
        let [own_from, own_to] = [from, to].map(|time| self.placement.curve_time(time));
        let mut lines = self.source.read(machine, own_from, own_to)?;
        let mut start = from;
        for line in &mut lines {
            line.start = start;
            line.end = self.placement.piece_time(line.end).max(start).min(to);
            start = line.end;
        }
        if let Some(last) = lines.last_mut() {
            last.end = to;
        }
        Ok(lines)
    }

    /// The same for two that give the same values at the same times.
    pub fn identity(&self) -> (u64, u64) {
        (self.source.serial, self.placement.piece_time(0.0).to_bits())
    }
}

/// Of two runs of lines over the same time.
pub fn sum(first: &[Segment], second: &[Segment]) -> Vec<Segment> {
    let mut lines = Vec::new();
    let (mut first, mut second) = (first.iter().peekable(), second.iter().peekable());
    while let (Some(&one), Some(&other)) = (first.peek(), second.peek()) {
        let end = one.end.min(other.end);
        let [one_part, other_part] = [one.clipped(other.start, end), other.clipped(one.start, end)];
        if end - one_part.start > INSTANT {
            lines.push(Segment {
                from: one_part.from + other_part.from,
                to: one_part.to + other_part.to,
                ..one_part
            });
        }
        first.next_if(|line| line.end <= end);
        second.next_if(|line| line.end <= end);
    }
    lines
}
