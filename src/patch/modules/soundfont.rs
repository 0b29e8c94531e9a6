use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "The note as the part's SoundFont preset plays it, in mono, 24 dB up to match the oscillators. \
          It already follows velocity, so set the output's `velocity` to 0.",
    role: |_| Role::Font,
    is_rate_bound: true,
    ..Kind::of::<Font>("soundfont", "SoundFont", Group::Sources)
};

/// Makes up for the output's usual level, so that a straight cable changes nothing.
const GAIN: f32 = 15.848_932;

state! { struct Font; }

impl Dsp for Font {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let [source] = cx.sources else {
            return Flow::Steady(0.0);
        };
        for frame in vectors(&cx.frames) {
            out.store(frame, source.load::<V>(frame) * GAIN);
        }
        Flow::Moving
    }
}
