//! A pattern as a tree. Each repeats for ever, a cycle to the whole note.

use std::ops::Range;
use std::rc::Rc;

use crate::music::Rational;

#[derive(Clone, Debug)]
pub struct Word {
    /// A key or any other number.
    pub value: Rational,
    pub is_drum: bool,
    /// Its characters in the text.
    pub place: Range<usize>,
}

#[derive(Debug)]
pub enum Pattern {
    Rest,
    Word(Word),
    /// Steps share a cycle by their weights, which are above zero.
    Sequence(Vec<(Rational, Rc<Pattern>)>),
    Stack(Vec<Pattern>),
    /// One of them for each cycle. The number keeps its luck apart from that of others.
    Choice(usize, Vec<Pattern>),
    /// Multiplies the speed by the words of `rate`, or divides it, and multiplies it by `scale`.
    Speed {
        inner: Rc<Pattern>,
        rate: Box<Pattern>,
        divides: bool,
        scale: Rational,
    },
    /// Pulses, steps and rotation.
    Euclid(Rc<Pattern>, Box<[Pattern; 3]>),
    /// Leaves out this share of the steps, by chance.
    Degrade(usize, f64, Rc<Pattern>),
}

/// What is wrong, and at which character.
#[derive(Debug, PartialEq)]
pub struct PatternError {
    pub at: usize,
    pub message: String,
}

impl Pattern {
    pub fn number(value: Rational) -> Self {
        Self::Word(Word {
            value,
            is_drum: false,
            place: 0..0,
        })
    }

    /// No step lasts more cycles than this.
    pub fn longest_step(&self) -> f64 {
        match self {
            Self::Rest => 0.0,
            Self::Word(_) | Self::Euclid(..) => 1.0,
            Self::Sequence(steps) => {
                let total: f64 = steps.iter().map(|(weight, _)| weight.to_f64()).sum();
                let distinct = steps
                    .chunk_by(|a, b| Rc::ptr_eq(&a.1, &b.1) && a.0 == b.0)
                    .map(|run| &run[0]);
                distinct
                    .map(|(weight, step)| weight.to_f64() / total * step.longest_step())
                    .fold(0.0, f64::max)
            }
            Self::Stack(all) | Self::Choice(_, all) => {
                all.iter().map(Self::longest_step).fold(0.0, f64::max)
            }
            Self::Speed {
                inner,
                rate,
                divides,
                scale,
            } => {
                let mut stretch = 0.0_f64;
                rate.for_each_number(&mut |rate| {
                    stretch = stretch.max(if *divides || rate == 0.0 {
                        rate
                    } else {
                        rate.recip()
                    })
                });
                inner.longest_step() * stretch / scale.to_f64()
            }
            Self::Degrade(_, _, inner) => inner.longest_step(),
        }
    }

    fn for_each_number(&self, visit: &mut dyn FnMut(f64)) {
        match self {
            Self::Rest => {}
            Self::Word(word) => visit(word.value.to_f64()),
            Self::Sequence(steps) => steps
                .chunk_by(|a, b| Rc::ptr_eq(&a.1, &b.1))
                .for_each(|run| run[0].1.for_each_number(visit)),
            Self::Stack(all) | Self::Choice(_, all) => {
                all.iter().for_each(|it| it.for_each_number(visit))
            }
            Self::Speed { inner, .. } | Self::Euclid(inner, _) | Self::Degrade(_, _, inner) => {
                inner.for_each_number(visit)
            }
        }
    }
}
