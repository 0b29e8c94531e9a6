use std::ops::Range;

use super::oscillator::{FREQUENCY, Oscillator, PITCH, RATIO, modulated};
use super::prelude::*;
use super::stack::{self, DETUNE, OUTPUTS, SPREAD, Stack};
use super::{pulse::Pulse, saw::Saw, sine::Sine, triangle::Triangle};
use crate::limits::MAX_UNISON_VOICES;

pub static KIND: Kind = Kind {
    doc: "A stack of band-limited oscillators, detuned and spread. Each starts at a random place in its wave.",
    inputs: &[
        PITCH,
        FREQUENCY,
        RATIO,
        stack::voices(7.0),
        DETUNE,
        SPREAD,
        Port::knob(
            "width",
            Unit::Cycles,
            [0.0, 0.5, 1.0],
            "The share of a cycle that a pulse is high.",
        ),
    ],
    outputs: OUTPUTS,
    choices: &[Choice {
        name: "wave",
        options: &["saw", "pulse", "triangle", "sine"],
        doc: "The shape of each.",
    }],
    aliasing: |_, _| modulated(1 << WIDTH),
    has_edges: true,
    ..Kind::of::<Unison>("unison", "Unison", Group::Sources)
};

const WIDTH: usize = 6;

state! { struct Unison([Oscillator; MAX_UNISON_VOICES]); }

struct Copies<'a> {
    oscillators: &'a mut [Oscillator],
    wave: usize,
    factor: u32,
    width: Input<'a>,
}

impl Stack for Copies<'_> {
    #[inline(always)]
    fn run_copy<V: Vector>(
        &mut self,
        index: usize,
        steps: Input,
        start: f32,
        frames: &Range<usize>,
        out: [&mut Buffer; 2],
    ) {
        let oscillator = &mut self.oscillators[index];
        let start = Input::steady(start);
        let plain = [steps, start, Input::default()];
        match self.wave {
            0 => oscillator.run_steps::<V, Saw>(plain, None, self.factor, frames, out),
            1 => oscillator.run_steps::<V, Pulse>(
                [steps, start, self.width],
                None,
                self.factor,
                frames,
                out,
            ),
            2 => oscillator.run_steps::<V, Triangle>(plain, None, self.factor, frames, out),
            _ => oscillator.run_steps::<V, Sine>(plain, None, self.factor, frames, out),
        }
    }
}

impl Dsp for Unison {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let mut copies = Copies {
            oscillators: &mut self.0,
            wave: cx.op.choices[0],
            factor: cx.block.factor,
            width: cx.input(WIDTH),
        };
        stack::run::<V>(&mut copies, cx, out)
    }
}
