//! Controls that are read through a curve of the instrument's own.

use std::sync::Arc;

/// Everything that a route can listen to. Values run from 0 to 127 unless they say otherwise.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub controllers: &'a [u8; 128],
    /// A bit for each controller that has been sent.
    pub sent: u128,
    pub key: f32,
    pub velocity: f32,
    pub key_pressure: f32,
    pub channel_pressure: f32,
    /// From -1 to 1.
    pub bend: f32,
    pub bend_range_semitones: f32,
    /// Decides what is left to chance.
    pub seed: u32,
    /// True for every second note of a part.
    pub alternates: bool,
}

/// From 0 up to 1. Each `draw` of one seed is independent of the others.
pub fn chance(seed: u32, draw: u32) -> f32 {
    let bytes = (u64::from(seed) << 32 | u64::from(draw)).to_le_bytes();
    (xxhash_rust::xxh3::xxh3_64(&bytes) >> 40) as f32 / (1 << 24) as f32
}

/// Gives a value from 0 to 1, or from -1 if it is bipolar.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Input {
    /// With the value that it has until it is sent.
    Controller(u8, f32),
    Fixed(f32),
    Key,
    Velocity,
    KeyPressure,
    ChannelPressure,
    /// Bipolar.
    Bend,
    /// How far the bend is above its middle, or below.
    BendUp,
    BendDown,
    /// With its draw.
    Random(u32),
    BipolarRandom(u32),
    Alternate,
}

impl Input {
    pub fn value(self, inputs: &Inputs) -> f32 {
        match self {
            Self::Controller(number, first) if inputs.sent >> (number & 127) & 1 == 0 => first,
            Self::Controller(number, _) => {
                f32::from(inputs.controllers[usize::from(number & 127)]) / 127.0
            }
            Self::Fixed(value) => value,
            Self::Key => inputs.key / 127.0,
            Self::Velocity => inputs.velocity / 127.0,
            Self::KeyPressure => inputs.key_pressure / 127.0,
            Self::ChannelPressure => inputs.channel_pressure / 127.0,
            Self::Bend => inputs.bend,
            Self::BendUp => inputs.bend.max(0.0),
            Self::BendDown => (-inputs.bend).max(0.0),
            Self::Random(draw) => chance(inputs.seed, draw),
            Self::BipolarRandom(draw) => 2.0 * chance(inputs.seed, draw) - 1.0,
            Self::Alternate => inputs.alternates.into(),
        }
    }

    /// Whether it is settled when the note starts.
    pub fn is_fixed(self) -> bool {
        use Input::{Alternate, BipolarRandom, Fixed, Key, Random, Velocity};
        matches!(
            self,
            Fixed(_) | Key | Velocity | Random(_) | BipolarRandom(_) | Alternate
        )
    }
}

#[derive(Clone, Debug)]
pub enum Response {
    Linear,
    /// A value for each of a controller's, with straight lines between.
    Table(Arc<[f32; 128]>),
    /// Zero at the first input and one at the second, which may be the lower.
    Fade(f32, f32),
}

impl Response {
    pub fn at(&self, input: f32) -> f32 {
        match *self {
            Self::Linear => input,
            Self::Table(ref table) => {
                let place = (127.0 * input).clamp(0.0, 127.0);
                let below = (place as usize).min(126);
                table[below] + (place - below as f32) * (table[below + 1] - table[below])
            }
            Self::Fade(from, to) => ((input - from) / (to - from)).clamp(0.0, 1.0),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Mapping {
    pub input: Input,
    pub response: Response,
    /// The response moves in steps of this size, unless it is zero.
    pub step: f32,
    /// The response is an amplitude, to be given in decibels.
    pub is_gain: bool,
}

impl Mapping {
    pub fn linear(input: Input) -> Self {
        Self {
            input,
            response: Response::Linear,
            step: 0.0,
            is_gain: false,
        }
    }

    #[inline(never)]
    pub fn value(&self, inputs: &Inputs) -> f32 {
        let mut value = self.response.at(self.input.value(inputs));
        if self.step > 0.0 {
            value = (value / self.step + 1e-4f32.copysign(value)).trunc() * self.step;
        }
        if self.is_gain { decibels(value) } else { value }
    }
}

/// Silence is so far down that no other gain brings it back.
pub fn decibels(amplitude: f32) -> f32 {
    20.0 * libm::log10f(amplitude.abs().max(1e-30))
}

/// A value, and how far each of some controls moves it.
#[derive(Clone, Debug, Default)]
pub struct Amount {
    pub base: f32,
    pub controls: Vec<(Mapping, f32)>,
}

impl From<f32> for Amount {
    fn from(base: f32) -> Self {
        Self {
            base,
            controls: Vec::new(),
        }
    }
}

impl Amount {
    pub fn value(&self, inputs: &Inputs) -> f32 {
        let moves = self
            .controls
            .iter()
            .map(|(it, depth)| depth * it.value(inputs));
        self.base + moves.sum::<f32>()
    }

    pub fn is_zero(&self) -> bool {
        self.base == 0.0 && self.controls.is_empty()
    }

    pub fn add(&mut self, input: Input, depth: f32) {
        if depth != 0.0 {
            self.controls.push((Mapping::linear(input), depth));
        }
    }

    pub fn scaled(mut self, factor: f32) -> Self {
        self.base *= factor;
        self.controls.iter_mut().for_each(|it| it.1 *= factor);
        self
    }
}
