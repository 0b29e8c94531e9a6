use super::contour::{Contour, GATE, Shape, sustain_level};
use super::prelude::*;
use crate::dsp::shaping::Shaping;
use crate::limits::MAX_SEGMENT_SECONDS;
use crate::patch::kind::Points;
use crate::patch::{Envelope, Segment};

pub static KIND: Kind = Kind {
    doc: "The classic envelope, from 0 to 1. The attack is straight; the decay and the release are exponential.",
    inputs: &[
        GATE,
        Port::knob(
            "attack",
            Unit::Seconds,
            [0.0, 0.005, MAX_SEGMENT_SECONDS],
            "The time to reach 1.",
        ),
        Port::knob(
            "decay",
            Unit::Seconds,
            [0.0, 0.5, MAX_SEGMENT_SECONDS],
            "The time from there to the sustain level.",
        ),
        Port::knob(
            "sustain",
            Unit::Plain,
            [0.0, 0.7, 1.0],
            "The level while the key is down.",
        ),
        Port::knob(
            "release",
            Unit::Seconds,
            [0.0, 0.2, MAX_SEGMENT_SECONDS],
            "The time to reach 0 from wherever it is.",
        ),
    ],
    choices: &[Choice::KNOBS],
    role: |_| Role::Envelope {
        sustains: true,
        ends_at_zero: true,
    },
    points: Some(Points { read, write }),
    ..Kind::of::<Adsr>("adsr", "ADSR", Group::Modulators)
};

pub(super) struct AdsrShape([Segment; 3]);

impl AdsrShape {
    pub(super) fn new([attack, decay, sustain, release]: [f32; 4], shaping: &Shaping) -> Self {
        Self([
            Segment::new(shaping.attack.apply(attack), 1.0, 0.0),
            Segment::new(
                shaping.decay.apply(decay),
                sustain_level(sustain.clamp(0.0, 1.0), 1.0, shaping),
                1.0,
            ),
            Segment::new(shaping.release.apply(release), 0.0, 1.0),
        ])
    }
}

impl Shape for AdsrShape {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn sustain(&self) -> Option<usize> {
        Some(2)
    }

    fn segment(&self, index: usize) -> Segment {
        self.0[index]
    }
}

fn read(module: &Settings) -> Envelope {
    let shape = AdsrShape::new(
        std::array::from_fn(|index| module.knobs[1 + index]),
        &Shaping::default(),
    );
    Envelope {
        segments: shape.0.to_vec(),
        sustain: shape.sustain(),
    }
}

fn write(knobs: &mut [f32], _: &mut [Segment], index: usize, segment: Segment) {
    if let Some(&port) = [1, 2, 4].get(index) {
        knobs[port] = segment.seconds.clamp(0.0, MAX_SEGMENT_SECONDS);
    }
    if index == 1 {
        knobs[3] = segment.level.clamp(0.0, 1.0);
    }
}

state! { struct Adsr(Contour); }

impl Dsp for Adsr {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let shaping = cx.shaping();
        self.0.run::<V, _, 5>(cx, out, |[_, settings @ ..]| {
            AdsrShape::new(settings, &shaping)
        })
    }
}
