use super::oscillator::PITCH;
use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "The length in seconds of one cycle at a pitch, for tuning a delay line.",
    inputs: &[PITCH],
    // The lowest key, at 8.2 Hz.
    usual_peak: 0.123,
    is_passive: true,
    ..Kind::of::<Period>("period", "Period", Group::Delays)
};

state! { struct Period; }

impl Dsp for Period {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        cx.map(
            out,
            #[inline(always)]
            |[pitch]: [V; 1]| exp2(V::zero() - pitch) * MIDDLE_C_HERTZ.recip(),
        )
    }
}
