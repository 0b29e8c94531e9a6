use super::adsr::AdsrShape;
use super::contour::Contour;
use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "1 while the key is down, and 0 after. The plugin's envelope knobs give it slopes.",
    choices: &[Choice::KNOBS],
    role: |_| Role::Envelope {
        sustains: true,
        ends_at_zero: true,
    },
    ..Kind::of::<Gate>("gate", "Gate", Group::Inputs)
};

/// A gate as an ADSR. The decay is heard only if the Sustain knob is turned down.
pub(super) const SETTINGS: [f32; 4] = [0.0, 0.5, 1.0, 0.0];

state! { struct Gate(Contour); }

impl Dsp for Gate {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let shaping = cx.shaping();
        self.0
            .run::<V, _, 0>(cx, out, |[]| AdsrShape::new(SETTINGS, &shaping))
    }
}
