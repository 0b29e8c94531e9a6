use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "The note as the part's SoundFont preset plays it, in mono, 24 dB up to match the oscillators. \
          It already follows velocity, so set the output's `velocity` to 0.",
    role: |_| Role::Font,
    ..Kind::of::<Source>("soundfont", "SoundFont", Group::Sources)
};

/// Makes up for the output's usual level, so that a straight cable changes nothing.
const GAIN: f32 = 15.848_932;

state! { struct Source; }

impl Dsp for Source {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        for lane in cx.notes.live {
            let source = &cx.world.sources[cx.notes.slots[lane]][cx.frames.clone()];
            out.iter_mut()
                .zip(source)
                .for_each(|(out, sample)| out[lane] = sample * GAIN);
        }
        Flow::Moving
    }
}
