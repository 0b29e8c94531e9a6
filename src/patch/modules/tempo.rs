use super::note_values::{LENGTHS, NAMES};
use super::prelude::*;
use crate::limits::MAX_DELAY_SECONDS;

pub static KIND: Kind = Kind {
    doc: "A note value at the host's tempo, and where the host is within it.",
    outputs: &[
        Outlet::new("time", "Its length in seconds, for a delay line."),
        Outlet::new("rate", "How many pass in a second."),
        Outlet::new("phase", "Rises from 0 to 1 over each."),
    ],
    choices: &[Choice {
        name: "value",
        options: NAMES,
        doc: "The note value.",
    }],
    usual_peak: MAX_DELAY_SECONDS,
    ..Kind::of::<Tempo>("tempo", "Tempo", Group::Inputs)
};

state! { struct Tempo(Follower); }

impl Dsp for Tempo {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let beats = f64::from(LENGTHS[cx.op.choices[0]]) / 24.0;
        let seconds = beats * 60.0 / cx.block.globals.bpm.max(1.0);
        match cx.op.outlet {
            0 => self.0.follow(seconds as f32, cx, out),
            1 => self.0.follow(seconds.recip() as f32, cx, out),
            _ => {
                for frame in cx.frames.clone() {
                    let count = cx.block.transport.beat_at(cx.block.clock + frame as u64) / beats;
                    out[frame] = (count - count.floor()) as f32;
                }
                Flow::Moving
            }
        }
    }
}
