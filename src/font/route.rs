//! Modulation routes: how the note and its controllers move an articulation.

use std::sync::{Arc, OnceLock};

use super::articulation::{Articulation, Target};
use super::mapping::{Input, Inputs, Mapping};
use crate::midi::cc;

#[derive(Clone, Debug)]
pub enum Control {
    /// Always one, whatever the curve.
    Constant,
    Key,
    Velocity,
    KeyPressure,
    ChannelPressure,
    Bend,
    BendRange,
    Controller(u8),
    /// Where their sum stands in the range that they can cover together.
    Sum(Arc<[Term]>),
    /// Has a curve of its own.
    Mapped(Arc<Mapping>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Curve {
    Linear,
    Concave,
    Convex,
    Switch,
}

/// A control brought to the range from 0 to 1, or from -1 to 1 if it is bipolar.
#[derive(Clone, Debug)]
pub struct Factor {
    pub control: Control,
    pub curve: Curve,
    pub bipolar: bool,
    pub reversed: bool,
}

/// Two factors and an amount, multiplied.
#[derive(Clone, Debug)]
pub struct Term {
    pub factors: [Factor; 2],
    pub amount: f32,
    pub absolute: bool,
}

#[derive(Clone, Debug)]
pub struct Route {
    term: Term,
    target: Target,
    scale: f64,
    stepped: bool,
    is_fixed: bool,
    /// For the usual route, which follows one controller: its number, and its factor by its value.
    table: Option<(u8, &'static [f32; 128])>,
}

/// Routes of which most are shared with other regions.
#[derive(Clone, Debug, Default)]
pub struct Routes {
    pub shared: Arc<[Route]>,
    /// A bit for each of those that is switched off here.
    pub overridden: u128,
    pub own: Box<[Route]>,
}

/// The curve that turns a linear control into a square law of amplitude, over 96 dB.
fn concave(x: f32) -> f32 {
    if x <= 0.0 {
        0.0
    } else {
        (-40.0 / 96.0 * std::f32::consts::LOG10_2 * (1.0 - x).max(1e-6).log2()).min(1.0)
    }
}

pub fn convex(x: f32) -> f32 {
    1.0 - concave(1.0 - x)
}

/// The pan control reaches the right speaker alone, as it does the left.
fn position(controller: u8, value: u8) -> f32 {
    if controller == cc::PAN && value == 127 {
        128.0
    } else {
        value.into()
    }
}

impl Factor {
    pub fn plain(control: Control) -> Self {
        Self {
            control,
            curve: Curve::Linear,
            bipolar: false,
            reversed: false,
        }
    }

    #[inline(always)]
    fn value(&self, inputs: &Inputs) -> f32 {
        self.shape(match &self.control {
            Control::Constant => return 1.0,
            Control::Mapped(mapping) => return mapping.value(inputs),
            Control::Key => inputs.key,
            Control::Velocity => inputs.velocity,
            Control::KeyPressure => inputs.key_pressure,
            Control::ChannelPressure => inputs.channel_pressure,
            Control::Bend => 64.0 + 64.0 * inputs.bend,
            // An amount of 12,700 cents is in tune only if 127 counts as all of it.
            Control::BendRange => inputs.bend_range_semitones * (128.0 / 127.0),
            Control::Controller(number) => {
                position(*number, inputs.controllers[usize::from(number & 127)])
            }
            Control::Sum(terms) => 128.0 * position_of_sum(terms, inputs),
        })
    }

    /// Factors of one shape share a table.
    fn table(&self) -> Option<(u8, &'static [f32; 128])> {
        static TABLES: [OnceLock<[f32; 128]>; 32] = [const { OnceLock::new() }; _];
        let Control::Controller(number) = self.control else {
            return None;
        };
        let flags = [self.bipolar, self.reversed, number == cc::PAN];
        let index = flags.iter().fold(self.curve as usize, |index, &it| {
            2 * index + usize::from(it)
        });
        let fill = || std::array::from_fn(|value| self.shape(position(number, value as u8)));
        Some((number, TABLES[index].get_or_init(fill)))
    }

    /// `position` is on the scale of a 7-bit value.
    #[inline(always)]
    fn shape(&self, position: f32) -> f32 {
        if self.bipolar {
            let x = (position - 64.0) / 64.0;
            let shaped = match self.curve {
                Curve::Linear => x,
                Curve::Concave => concave(x.abs()).copysign(x),
                Curve::Convex => convex(x.abs()).copysign(x),
                Curve::Switch => 1f32.copysign(x),
            };
            return if self.reversed { -shaped } else { shaped };
        }
        let position = if self.reversed {
            (127.0 - position).max(0.0)
        } else {
            position
        };
        match self.curve {
            Curve::Linear => position / 128.0,
            Curve::Concave => concave(position / 127.0),
            Curve::Convex => convex(position / 127.0),
            Curve::Switch => f32::from(position > 63.5),
        }
    }
}

#[inline(never)]
fn position_of_sum(terms: &[Term], inputs: &Inputs) -> f32 {
    let mut above_lowest = 0.0;
    let mut span = 0.0;
    for term in terms {
        let size = term.amount.abs();
        let swings = !term.absolute && term.factors.iter().any(|factor| factor.bipolar);
        above_lowest += term.value(inputs);
        span += if swings { 2.0 * size } else { size };
        if swings || (term.amount < 0.0 && !term.absolute) {
            above_lowest += size;
        }
    }
    if span > 0.0 { above_lowest / span } else { 0.0 }
}

impl Term {
    #[inline(always)]
    fn value(&self, inputs: &Inputs) -> f32 {
        let mut value = self.amount * self.factors[0].value(inputs);
        // Most controls rest at zero.
        if value != 0.0 {
            value *= self.factors[1].value(inputs);
        }
        if self.absolute { value.abs() } else { value }
    }
}

impl Route {
    pub fn between(factors: [Factor; 2], target: Target, amount: f32) -> Self {
        let term = Term {
            factors,
            amount,
            absolute: false,
        };
        Self::new(term, target, 1.0, false)
    }

    pub fn mapped(mapping: Mapping, target: Target, amount: f32) -> Self {
        let controls = [Control::Mapped(mapping.into()), Control::Constant];
        Self::between(controls.map(Factor::plain), target, amount)
    }

    /// `scale` is the target's units for each of the term's. If `stepped`, only whole ones count.
    pub fn new(term: Term, target: Target, scale: f64, stepped: bool) -> Self {
        let mut controls = term.factors.iter().map(|factor| &factor.control);
        let is_fixed = controls.all(|it| match it {
            Control::Mapped(mapping) => mapping.input.is_fixed(),
            _ => matches!(it, Control::Constant | Control::Key | Control::Velocity),
        });
        let table = match &term.factors {
            [
                factor,
                Factor {
                    control: Control::Constant,
                    ..
                },
            ] if !term.absolute => factor.table(),
            _ => None,
        };
        Self {
            table,
            term,
            target,
            scale,
            stepped,
            is_fixed,
        }
    }

    #[inline(always)]
    pub fn apply(&self, articulation: &mut Articulation, inputs: &Inputs) {
        let value = match self.table {
            Some((number, table)) => {
                self.term.amount
                    * table[usize::from(inputs.controllers[usize::from(number & 127)] & 127)]
            }
            None => self.term.value(inputs),
        };
        if value != 0.0 {
            // The cast spares a call, on processors that cannot round.
            let value = if self.stepped {
                value as i64 as f32
            } else {
                value
            };
            articulation.shift(self.target, (f64::from(value) * self.scale) as f32);
        }
    }
}

impl Routes {
    pub(super) fn listens_to(&self, controller: u8) -> bool {
        let mut factors = self
            .shared
            .iter()
            .chain(&self.own)
            .flat_map(|route| &route.term.factors);
        factors.any(|factor| match &factor.control {
            Control::Controller(number) => *number == controller,
            Control::Mapped(it) => {
                matches!(it.input, Input::Controller(number, _) if number == controller)
            }
            _ => false,
        })
    }

    /// Applies those that are settled when the note starts, or else the others.
    pub(super) fn apply(&self, fixed: bool, articulation: &mut Articulation, inputs: &Inputs) {
        for (index, route) in self.shared.iter().enumerate() {
            let is_overridden = || self.overridden.unbounded_shr(index as u32) & 1 == 1;
            if route.is_fixed == fixed && (self.overridden == 0 || !is_overridden()) {
                route.apply(articulation, inputs);
            }
        }
        for route in self.own.iter().filter(|route| route.is_fixed == fixed) {
            route.apply(articulation, inputs);
        }
    }
}
