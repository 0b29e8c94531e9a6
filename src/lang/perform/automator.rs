//! Follows the curves of the notes that a stream has given, for as long as they matter.

use std::hash::{Hash, Hasher};

use super::curve::{INSTANT, sum};
use super::style::{PlacedCurve, Style, Target, check_curves};
use crate::lang::eval::{EvalResult, Machine};
use crate::limits::MAX_CURVE_POINTS;
use crate::music::{
    Automation, ControlChange, Controller, Curve, Instrument, Note, NoteCurves, NoteSegment,
    Segment, Variant,
};

/// A ramp of the pitch wheel moves by two cents at a time.
const WHEEL_STEP: f64 = 0.02;

struct MovingNote {
    id: u64,
    done: f64,
    end: f64,
    curves: Vec<PlacedCurve>,
}

/// One controller of one part.
struct Lane {
    instrument: Instrument,
    variant: Variant,
    controller: Controller,
    /// Those whose music has reached the part and not ended, each with how deep it is nested.
    /// The last one wins.
    curves: Vec<(usize, PlacedCurve)>,
    done: f64,
    value: Option<f32>,
}

#[derive(Default)]
pub struct Automator {
    /// Where the stream starts.
    from: f64,
    notes: Vec<MovingNote>,
    lanes: Vec<Lane>,
    made: Automation,
}

impl Automator {
    pub fn new(from: f64) -> Self {
        Self {
            from,
            ..Self::default()
        }
    }

    pub fn is_idle(&self) -> bool {
        self.notes.is_empty() && self.lanes.iter().all(|lane| lane.curves.is_empty())
    }

    pub fn take(&mut self) -> Automation {
        self.made.controls.sort_by(|a, b| a.time.total_cmp(&b.time));
        std::mem::take(&mut self.made)
    }

    /// Notes must come in order of onset.
    pub fn add(&mut self, machine: &mut Machine, note: &mut Note, style: &Style) -> EvalResult<()> {
        if style.curves.is_empty() && self.lanes.is_empty() {
            return Ok(());
        }
        check_curves(machine, style)?;
        let start = note.onset.to_f64().max(self.from);
        let own = style
            .curves
            .iter()
            .filter(|it| matches!(it.source.target, Target::Note(_)));
        let curves: Vec<PlacedCurve> = own.cloned().collect();
        if !curves.is_empty() {
            let mut hasher = xxhash_rust::xxh3::Xxh3Default::new();
            curves
                .iter()
                .for_each(|curve| curve.identity().hash(&mut hasher));
            let id = machine.next_serial();
            note.curves = Some(NoteCurves {
                id,
                group: hasher.finish(),
            });
            self.notes.push(MovingNote {
                id,
                done: start,
                end: note.end(),
                curves,
            });
        }

        let is_own =
            |lane: &Lane| lane.variant == note.variant && lane.instrument == note.instrument;
        for lane in self.lanes.iter_mut().filter(|lane| is_own(lane)) {
            lane.advance(machine, start, &mut self.made)?;
        }
        for (depth, curve) in style.curves.iter().enumerate() {
            let Target::Part(controller) = curve.source.target else {
                continue;
            };
            let found = self
                .lanes
                .iter()
                .position(|lane| lane.controller == controller && is_own(lane));
            if found.is_none() {
                self.lanes.push(Lane {
                    instrument: note.instrument.clone(),
                    variant: note.variant,
                    controller,
                    curves: Vec::new(),
                    done: start,
                    value: None,
                });
            }
            let index = found.unwrap_or(self.lanes.len() - 1);
            let curves = &mut self.lanes[index].curves;
            let identity = curve.identity();
            if curves.iter().all(|(_, known)| known.identity() != identity) {
                curves.insert(
                    curves.partition_point(|(other, _)| *other <= depth),
                    (depth, curve.clone()),
                );
            }
        }
        // Until now the last value has held, so that the tails of its notes did not jump.
        for mut lane in self
            .lanes
            .extract_if(.., |lane| lane.curves.is_empty() && is_own(lane))
        {
            lane.set(start, None, &mut self.made);
        }
        machine.charge(8 + self.lanes.len() as i64)
    }

    /// Every note that starts before `until` must have been added.
    pub fn advance(&mut self, machine: &mut Machine, until: f64) -> EvalResult<()> {
        for note in &mut self.notes {
            note.advance(machine, until, &mut self.made)?;
        }
        self.notes.retain(|note| note.done < note.end);
        self.lanes
            .iter_mut()
            .try_for_each(|lane| lane.advance(machine, until, &mut self.made))
    }
}

fn check_room(machine: &Machine, made: &Automation) -> EvalResult<()> {
    if made.points() > MAX_CURVE_POINTS {
        return Err(machine.error(format!(
            "these curves have more than {MAX_CURVE_POINTS} points"
        )));
    }
    Ok(())
}

impl MovingNote {
    fn advance(
        &mut self,
        machine: &mut Machine,
        until: f64,
        made: &mut Automation,
    ) -> EvalResult<()> {
        let (from, to) = (self.done, until.min(self.end));
        if to <= from {
            return Ok(());
        }
        self.done = to;
        for curve in Curve::ALL {
            let mut total: Option<Vec<Segment>> = None;
            for placed in self
                .curves
                .iter()
                .filter(|it| it.source.target == Target::Note(curve))
            {
                let mut lines = placed.read(machine, from, to)?;
                lines.retain(|line| line.end > line.start);
                for line in lines.iter_mut().filter(|line| line.from.is_nan()) {
                    *line = Segment::flat(line.start, line.end, 0.0);
                }
                total = Some(total.map(|total| sum(&total, &lines)).unwrap_or(lines));
            }
            let segments = total.into_iter().flatten();
            made.segments.extend(segments.map(|segment| NoteSegment {
                note: self.id,
                curve,
                segment,
            }));
        }
        check_room(machine, made)
    }
}

impl Lane {
    fn set(&mut self, time: f64, value: Option<f32>, made: &mut Automation) {
        if std::mem::replace(&mut self.value, value) != value {
            made.controls.push(ControlChange {
                time,
                instrument: self.instrument.clone(),
                variant: self.variant,
                controller: self.controller,
                value,
            });
        }
    }

    fn advance(
        &mut self,
        machine: &mut Machine,
        until: f64,
        made: &mut Automation,
    ) -> EvalResult<()> {
        while let Some((_, curve)) = self.curves.last().cloned() {
            let end = curve.placement.end();
            let to = until.min(end);
            if to > self.done + INSTANT {
                for line in curve.read(machine, self.done, to)? {
                    self.step_through(&line, made);
                    check_room(machine, made)?;
                }
                self.done = to;
            }
            if end > until + INSTANT {
                return Ok(());
            }
            self.curves
                .retain(|(_, curve)| curve.placement.end() > to + INSTANT);
            if self.curves.is_empty() && self.controller.is_pedal() {
                self.set(self.done, None, made);
            }
        }
        self.done = self.done.max(until);
        Ok(())
    }

    fn step_through(&mut self, line: &Segment, made: &mut Automation) {
        let (step, lowest) = match self.controller {
            Controller::Wheel if line.is_flat() => (1e-4, -127.0),
            Controller::Wheel => (WHEEL_STEP, -127.0),
            _ => (1.0, 0.0),
        };
        if line.from.is_nan() {
            return self.set(line.start, None, made);
        }
        let [first, last] =
            [line.from, line.to].map(|value| (value.clamp(lowest, 127.0) / step).round() as i64);
        self.set(line.start, Some((first as f64 * step) as f32), made);
        let direction = (last - first).signum();
        for count in (1..=(last - first).abs()).map(|steps| first + direction * steps) {
            let crossing = (count as f64 - 0.5 * direction as f64) * step;
            let share = (crossing - line.from) / (line.to - line.from);
            self.set(
                line.start + share * (line.end - line.start),
                Some((count as f64 * step) as f32),
                made,
            );
        }
    }
}
