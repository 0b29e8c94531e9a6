use std::ops::Range;

use super::oscillator::{
    FREQUENCY, PHASE, PITCH, RATIO, below_nyquist, modulated, run_phase, wrap,
};
use super::prelude::*;
use super::stack::{self, DETUNE, OUTPUTS, SPREAD, Stack};
use crate::limits::MAX_UNISON_VOICES;
use crate::patch::table::{self, Wavetable};

pub static KIND: Kind = Kind {
    doc: "A band-limited oscillator that morphs through a table of waves, alone or in unison.",
    inputs: &[
        PITCH,
        FREQUENCY,
        RATIO,
        stack::voices(1.0),
        DETUNE,
        SPREAD,
        Port::knob(
            "position",
            Unit::Plain,
            [0.0, 0.0, 1.0],
            "From the table's first wave to its last.",
        ),
        PHASE,
    ],
    outputs: OUTPUTS,
    choices: &[Choice {
        name: "table",
        options: table::NAMES,
        doc: "`basic` goes from sine by triangle and saw to square, `pulse` narrows, `vowels` says A E I O U, \
              `sync` tears, `fold` folds a sine, and `organ` pulls out drawbars.",
    }],
    has_file: true,
    aliasing: |_, _| modulated(1 << POSITION | 1 << SHIFT),

    ..Kind::of::<Phases>("wavetable", "Wavetable", Group::Sources)
};

const POSITION: usize = 6;
const SHIFT: usize = 7;

state! { struct Phases([i32; MAX_UNISON_VOICES]); }

struct Copies<'a> {
    counts: &'a mut [i32],
    table: &'a Wavetable,
    position: Input<'a>,
    shift: Input<'a>,
    /// The cycles in a frame that no harmonic may pass.
    ceiling: f32,
}

impl Stack for Copies<'_> {
    #[inline(always)]
    fn run_copy<V: Vector>(
        &mut self,
        index: usize,
        steps: Input,
        start: f32,
        frames: &Range<usize>,
        [out, _]: [&mut Buffer; 2],
    ) {
        run_phase::<V>(&mut self.counts[index], steps, frames, out);
        for frame in vectors(frames) {
            let step = steps.at::<V>(frame);
            let phases =
                wrap(out.load::<V>(frame) + (self.shift.at::<V>(frame) - step + (start - 0.5)));
            let values = self.table.read(
                phases,
                self.position.at(frame),
                step.abs() * self.ceiling.recip(),
            );
            out.store(frame, values * below_nyquist(step));
        }
    }
}

impl Dsp for Phases {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let Some(table) = cx
            .op
            .module
            .and_then(|module| cx.tables.get(module)?.as_deref())
        else {
            return Flow::Steady(0.0);
        };
        // Harmonics may pass half the rate, as long as they fold back above hearing.
        let factor = cx.block.factor as f32;
        let ceiling =
            (1.0 - 20_000.0 * factor * cx.block.timing.frame_seconds).clamp(0.5, 0.58) / factor;
        let mut copies = Copies {
            counts: &mut self.0,
            table,
            position: cx.input(POSITION),
            shift: cx.input(SHIFT),
            ceiling,
        };
        stack::run::<V>(&mut copies, cx, out)
    }
}
