//! The modules that keep no state but what the note started with.

use super::ports;
use crate::limits::LIVE_NOTE_SECONDS;
use crate::music::circuit::Operation;
use crate::patch::modules::prelude::*;

const CHOICE: &[Choice] = &[Choice {
    name: "operation",
    options: Operation::NAMES,
    doc: "",
}];

const fn operation<const N: usize>() -> Kind {
    Kind {
        inputs: ports(N),
        choices: CHOICE,
        is_passive: true,
        ..Kind::of::<Arithmetic<N>>(
            ["(function)", "(operator)", "(choice)"][N - 1],
            "Arithmetic",
            Group::Utilities,
        )
    }
}

/// By their number of inputs.
pub static OPERATIONS: [Kind; 3] = [operation::<1>(), operation::<2>(), operation::<3>()];

pub static SEGMENT: Kind = Kind {
    inputs: ports(5),
    ..Kind::of::<Line>("(segment)", "Segment", Group::Modulators)
};

pub static NOTE_VALUE: Kind = Kind {
    inputs: ports(1),
    choices: CHOICE,
    is_passive: true,
    ..Kind::of::<NoteValue>("(note value)", "Note", Group::Inputs)
};

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
struct Arithmetic<const N: usize>([u32; 0]);

impl<const N: usize> Dsp for Arithmetic<N> {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let operation = Operation::ALL[cx.op.choices[0]];
        macro_rules! by_vectors {
            (|$a:ident, $b:pat_param, $c:pat_param| $formula:expr) => {
                cx.map(
                    out,
                    #[inline(always)]
                    |inputs: [V; N]| {
                        let ($a, $b, $c) = (inputs[0], inputs[1 % N], inputs[2 % N]);
                        $formula
                    },
                )
            };
        }
        match operation {
            Operation::Add => by_vectors!(|a, b, _| a + b),
            Operation::Subtract => by_vectors!(|a, b, _| a - b),
            Operation::Multiply => by_vectors!(|a, b, _| a * b),
            Operation::Divide => by_vectors!(|a, b, _| a / b),
            Operation::Less => by_vectors!(|a, b, _| a.less(b) & V::one()),
            Operation::AtMost => by_vectors!(|a, b, _| b.less(a).select(V::zero(), V::one())),
            Operation::Equal => by_vectors!(|a, b, _| a.differs(b).select(V::zero(), V::one())),
            Operation::Select => by_vectors!(|a, b, c| a.differs(V::zero()).select(b, c)),
            Operation::Exp => {
                by_vectors!(|a, _, _| exp2((a * std::f32::consts::LOG2_E).clamp(-126.0, 126.0)))
            }
            _ => {
                let inputs: [_; N] = cx.inputs();
                let at = |frame| {
                    let values = std::array::from_fn(|port| inputs[port % N].sample(frame).into());
                    operation.apply(values).unwrap_or(0.0) as f32
                };
                if !any_moves(inputs) {
                    return Flow::Steady(at(0));
                }
                cx.frames.clone().for_each(|frame| out[frame] = at(frame));
                Flow::Moving
            }
        }
    }
}

state! { struct Line; }

impl Dsp for Line {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let frame_seconds = cx.block.timing.frame_seconds;
        cx.map(
            out,
            #[inline(always)]
            |[now, start, before, level, slope]: [V; 5]| {
                now.less(start)
                    .select(before, (now - start).mul_add(slope * frame_seconds, level))
            },
        )
    }
}

state! {
    struct NoteValue {
        /// The note's seconds, at the tempo that it started in.
        seconds: f32,
    }
}

impl Dsp for NoteValue {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, _: &mut Buffer) -> Flow {
        const ENDLESS_SECONDS: f32 = 24.0 * 3600.0;
        let on = &cx.note.on;
        if self.seconds == 0.0 {
            self.seconds = match on.length > 0.0 {
                true => (on.length * 240.0 / cx.block.globals.bpm as f32).min(ENDLESS_SECONDS),
                false => LIVE_NOTE_SECONDS,
            };
        }
        Flow::Steady(match Operation::ALL[cx.op.choices[0]] {
            Operation::Length => self.seconds,
            Operation::Key => on.key.into(),
            Operation::Volume => (on.velocity * 127.0).round(),
            Operation::Param => on
                .params
                .get(cx.input(0).sample(0) as usize)
                .copied()
                .unwrap_or(0.0),
            _ => cx.block.timing.rate,
        })
    }
}
