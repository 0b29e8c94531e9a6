//! The steps of a pattern within any span of time, found without going through what comes before.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::pattern::{Pattern, Word};
use crate::limits::MAX_PATTERN_STEPS;
use crate::music::Time;

/// How many patterns a query may look at for each step that it is allowed.
const WORK_PER_STEP: usize = 16;

#[derive(Clone)]
pub struct Span {
    pub start: Time,
    pub end: Time,
}

/// A step, or a fragment of one.
pub struct Step<'a> {
    pub whole: Span,
    /// As much of it as lies in the span that was asked for, and in the slots around it.
    part: Span,
    pub word: &'a Word,
}

/// The cycle has too many steps.
pub struct TooDense;

struct Query {
    seed: u64,
    work: usize,
}

type Found<'a> = Result<Vec<Step<'a>>, TooDense>;

impl Span {
    fn cycle(start: Time) -> Self {
        Self {
            end: &start + &Time::ONE,
            start,
        }
    }

    fn map(&self, change: impl Fn(&Time) -> Time) -> Self {
        Self {
            start: change(&self.start),
            end: change(&self.end),
        }
    }

    fn overlap(&self, other: &Self) -> Option<Self> {
        let start = (&self.start).max(&other.start).clone();
        let end = (&self.end).min(&other.end).clone();
        (start < end).then_some(Self { start, end })
    }

    /// Each cycle that it touches, by its start, with its part of that cycle.
    fn cycles(&self) -> impl Iterator<Item = (Time, Self)> {
        let starts =
            std::iter::successors(Some(self.start.floor()), |start| Some(start + &Time::ONE));
        starts.map_while(|start| Some((start.clone(), self.overlap(&Self::cycle(start))?)))
    }
}

impl Pattern {
    /// The steps that start in this cycle, in order.
    pub fn cycle(&self, number: i64, seed: u64) -> Found<'_> {
        let mut steps = Query { seed, work: 0 }.steps(self, &Span::cycle(number.into()))?;
        steps.retain(|step| step.part.start == step.whole.start);
        steps.sort_by(|a, b| a.whole.start.cmp(&b.whole.start));
        Some(steps)
            .filter(|steps| steps.len() <= MAX_PATTERN_STEPS)
            .ok_or(TooDense)
    }
}

impl Query {
    fn charge(&mut self, work: usize) -> Result<(), TooDense> {
        self.work = self.work.saturating_add(work);
        (self.work <= WORK_PER_STEP * MAX_PATTERN_STEPS)
            .then_some(())
            .ok_or(TooDense)
    }

    /// From 0 to 1.
    fn chance(&self, luck: usize, time: &Time) -> f64 {
        let bytes = [luck as u64, time.to_f64().to_bits()].map(u64::to_le_bytes);
        (xxh3_64_with_seed(bytes.as_flattened(), self.seed) >> 11) as f64 / (1u64 << 53) as f64
    }

    fn steps<'a>(&mut self, pattern: &'a Pattern, span: &Span) -> Found<'a> {
        self.charge(1 + (span.start.bits() / 16) as usize)?;
        let mut found = Vec::new();
        match pattern {
            Pattern::Rest => {}
            Pattern::Stack(layers) => {
                for layer in layers {
                    found.append(&mut self.steps(layer, span)?);
                }
            }
            Pattern::Choice(_, only) if only.len() == 1 => return self.steps(&only[0], span),
            Pattern::Degrade(luck, share, inner) => {
                found = self.steps(inner, span)?;
                found.retain(|step| self.chance(*luck, &step.whole.start) >= *share);
            }
            Pattern::Speed {
                inner,
                rate,
                divides,
                scale,
            } => {
                for Step { part, word, .. } in self.steps(rate, span)? {
                    let rate = if *divides {
                        scale.checked_div(&word.value)
                    } else {
                        Some(scale * &word.value)
                    };
                    let Some((slowness, rate)) = rate
                        .filter(Time::is_positive)
                        .and_then(|it| Some((Time::ONE.checked_div(&it)?, it)))
                    else {
                        continue;
                    };
                    let steps = self.steps(inner, &part.map(|time| time * &rate))?;
                    found.extend(
                        steps
                            .into_iter()
                            .map(|step| step.map(|time| time * &slowness)),
                    );
                }
            }
            Pattern::Euclid(inner, arguments) => self.euclid(inner, arguments, span, &mut found)?,
            Pattern::Word(_) | Pattern::Choice(..) | Pattern::Sequence(_) => {
                for (cycle, part) in span.cycles() {
                    self.charge(1)?;
                    match pattern {
                        Pattern::Word(word) => found.push(Step {
                            whole: Span::cycle(cycle),
                            part,
                            word,
                        }),
                        Pattern::Choice(luck, options) => {
                            let chosen =
                                (self.chance(*luck, &cycle) * options.len() as f64) as usize;
                            found.append(&mut self.steps(&options[chosen], &part)?);
                        }
                        Pattern::Sequence(steps) => {
                            self.sequence(steps, &cycle, &part, &mut found)?
                        }
                        _ => {}
                    }
                }
            }
        }
        Ok(found)
    }

    /// Each step's own cycle of that number is squeezed into its slot.
    fn sequence<'a>(
        &mut self,
        steps: &'a [(Time, std::rc::Rc<Pattern>)],
        cycle: &Time,
        span: &Span,
        found: &mut Vec<Step<'a>>,
    ) -> Result<(), TooDense> {
        self.charge(steps.len())?;
        let total = steps
            .iter()
            .fold(Time::ZERO, |sum, (weight, _)| &sum + weight);
        let mut start = cycle.clone();
        for (weight, step) in steps {
            let (Some(length), Some(rate)) =
                (weight.checked_div(&total), total.checked_div(weight))
            else {
                continue;
            };
            let slot = Span {
                end: &start + &length,
                start,
            };
            if let Some(part) = slot.overlap(span) {
                let inner = self.steps(
                    step,
                    &part.map(|time| cycle + &(&(time - &slot.start) * &rate)),
                )?;
                found.extend(
                    inner
                        .into_iter()
                        .map(|step| step.map(|time| &slot.start + &(&(time - cycle) * &length))),
                );
            }
            start = slot.end;
        }
        Ok(())
    }

    fn euclid<'a>(
        &mut self,
        inner: &'a Pattern,
        [pulses, steps, rotation]: &'a [Pattern; 3],
        span: &Span,
        found: &mut Vec<Step<'a>>,
    ) -> Result<(), TooDense> {
        for pulses in self.steps(pulses, span)? {
            for steps in self.steps(steps, &pulses.part)? {
                for rotation in self.steps(rotation, &steps.part)? {
                    let [hits, count, turn] =
                        [&pulses, &steps, &rotation].map(|it| it.word.value.to_f64() as i64);
                    self.charge(count.max(0) as usize)?;
                    let rhythm = bjorklund(hits.unsigned_abs() as usize, count.max(0) as usize);
                    for (cycle, part) in rotation.part.cycles() {
                        self.charge(1 + rhythm.len())?;
                        // Negative pulses ask for the steps between them.
                        let is_hit = |step: &i64| {
                            rhythm[(step - turn % count).rem_euclid(count) as usize] == (hits >= 0)
                        };
                        for step in (0..count).filter(is_hit) {
                            let whole = Span {
                                start: &cycle + &Time::new(step, count),
                                end: &cycle + &Time::new(step + 1, count),
                            };
                            let Some(part) = whole.overlap(&part) else {
                                continue;
                            };
                            found.extend(self.steps(inner, &part)?.into_iter().map(|it| Step {
                                whole: whole.clone(),
                                ..it
                            }));
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

impl Step<'_> {
    fn map(self, change: impl Fn(&Time) -> Time) -> Self {
        Self {
            whole: self.whole.map(&change),
            part: self.part.map(&change),
            word: self.word,
        }
    }
}

/// Spreads pulses as evenly as can be, by pairing groups off until at most one is left over.
fn bjorklund(pulses: usize, steps: usize) -> Vec<bool> {
    let mut front = (vec![true], pulses.min(steps));
    let mut back = (vec![false], steps - front.1);
    while front.1.min(back.1) > 1 {
        let pairs = front.1.min(back.1);
        let paired = ([&front.0[..], &back.0].concat(), pairs);
        let longer = if front.1 > back.1 { front } else { back };
        back = (longer.0, longer.1 - pairs);
        front = paired;
    }
    [front.0.repeat(front.1), back.0.repeat(back.1)].concat()
}
