use super::filter::{CUTOFF, IN, SWEEP, tune};
use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "A row of all-pass filters, each a quarter of a cycle late at the cutoff. Added to its input, it makes a notch for every two.",
    inputs: &[
        IN,
        CUTOFF,
        SWEEP,
        Port::knob(
            "feedback",
            Unit::Plain,
            [-MOST_FEEDBACK, 0.0, MOST_FEEDBACK],
            "Sharpens the peaks between the notches.",
        ),
    ],
    choices: &[Choice {
        name: "stages",
        options: &["four", "six", "eight", "twelve"],
        doc: "How many filters.",
    }],
    role: |_| Role::Passes(1),
    ..Kind::of::<Phaser>("phaser", "Phase shifter", Group::Filters)
};

const MOST_FEEDBACK: f32 = 0.95;
const STAGES: [usize; 4] = [4, 6, 8, 12];

state! { struct Phaser([f32; 12]); }

impl Dsp for Phaser {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let [input, hertz, sweep, feedback] = cx.inputs();
        tune::<V>([hertz, sweep, Input::default()], cx);
        let [gain] = cx.coefficients.gain.signals();
        let stages = &mut self.0[..STAGES[cx.op.choices[0]]];
        for frame in cx.frames.clone() {
            let gain = gain.sample(frame);
            let direct = (gain - 1.0) / (gain + 1.0);
            // The loop is solved with no delay, so the notches stay put at any rate.
            let mut settled = 0.0;
            let mut response = 1.0;
            for state in &*stages {
                settled = settled * direct + state;
                response *= direct;
            }
            let feedback = feedback.sample(frame).clamp(-MOST_FEEDBACK, MOST_FEEDBACK);
            let mut sound =
                (input.sample(frame) + feedback * settled) / (1.0 - feedback * response);
            for state in &mut *stages {
                let shifted = sound * direct + *state;
                *state = sound - shifted * direct;
                sound = shifted;
            }
            out[frame] = sound;
        }
        Flow::Moving
    }
}
