use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "Multiplies one signal by another: an amplifier, or a ring modulator.",
    inputs: &[
        Port::signal("in", ""),
        Port {
            default: 1.0,
            ..Port::signal("gain", "Usually an envelope.")
        },
        Port::knob("level", Unit::Times, [0.0, 1.0, 16.0], "A further factor."),
    ],
    role: |_| Role::Multiplies(3),
    is_passive: true,
    ..Kind::of::<Amp>("amp", "Amplifier", Group::Utilities)
};

state! { struct Amp; }

impl Dsp for Amp {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        cx.map(
            out,
            #[inline(always)]
            |[input, gain, level]: [V; 3]| input * gain * level,
        )
    }
}
