use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "A value from -1 to 1, drawn once for each note.",
    is_passive: true,
    ..Kind::of::<Random>("random", "Random", Group::Inputs)
};

/// Spreads evenly random bits from -1 to 1.
#[inline(always)]
pub(super) fn bipolar(bits: u32) -> f32 {
    bits as i32 as f32 / (1_u32 << 31) as f32
}

/// Gives unrelated bits for neighbouring numbers.
#[inline(always)]
pub(super) fn scramble(number: u32) -> u32 {
    let mixed = (number ^ number >> 16).wrapping_mul(0x85eb_ca6b);
    let mixed = (mixed ^ mixed >> 13).wrapping_mul(0xc2b2_ae35);
    mixed ^ mixed >> 16
}

state! { struct Random; }

impl Dsp for Random {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, _: &mut Buffer) -> Flow {
        Flow::Steady(bipolar(cx.seed()))
    }
}
