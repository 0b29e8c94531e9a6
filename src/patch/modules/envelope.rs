use super::contour::{Contour, GATE, Shape, sustain_level};
use super::prelude::*;
use crate::dsp::shaping::{Shaping, TimeShift};
use crate::limits::MAX_SEGMENT_SECONDS;
use crate::patch::Segment;
use crate::patch::kind::Points;

pub static KIND: Kind = Kind {
    doc: "An envelope of any number of segments. With a sustain point it waits there for the key's release, \
          and on release it goes on to the next segment from wherever it is. Without one it plays to its end.",
    inputs: &[
        GATE,
        Port::knob(
            "start",
            Unit::Plain,
            [-1.0, 0.0, 1.0],
            "The level that it begins at.",
        ),
        Port::knob(
            "stretch",
            Unit::Times,
            [0.0, 1.0, 16.0],
            "Multiplies every segment's time.",
        ),
    ],
    choices: &[Choice::KNOBS],
    has_segments: true,
    role,
    points: Some(Points {
        read: |module| module.envelope.clone(),
        write,
    }),
    ..Kind::of::<MultiSegment>("envelope", "Envelope", Group::Modulators)
};

fn role(module: &Settings) -> Role {
    let segments = &module.envelope.segments;
    Role::Envelope {
        sustains: module
            .envelope
            .sustain
            .is_some_and(|sustain| sustain < segments.len()),
        ends_at_zero: segments.last().is_some_and(|last| last.level == 0.0),
    }
}

fn write(
    _: &mut [f32],
    segments: &mut [Segment],
    index: usize,
    Segment {
        seconds,
        level,
        curve,
    }: Segment,
) {
    if let Some(segment) = segments.get_mut(index) {
        let level = level.clamp(-Segment::MAX_LEVEL, Segment::MAX_LEVEL);
        *segment = Segment::new(
            seconds.clamp(0.0, MAX_SEGMENT_SECONDS),
            level,
            curve.clamp(-1.0, 1.0),
        );
    }
}

struct Segments<'a> {
    segments: &'a [Segment],
    sustain: Option<usize>,
    start: f32,
    stretch: f32,
    shaping: Shaping,
    released: bool,
}

impl Shape for Segments<'_> {
    fn count(&self) -> usize {
        self.segments.len()
    }

    fn sustain(&self) -> Option<usize> {
        self.sustain
    }

    fn start(&self) -> f32 {
        self.start
    }

    fn segment(&self, index: usize) -> Segment {
        let Segment {
            seconds,
            mut level,
            curve,
        } = self.segments[index];
        let Shaping {
            mut attack,
            decay,
            mut release,
            ..
        } = self.shaping;
        let mut seconds = seconds * self.stretch;
        let is_last = index + 1 == self.count();
        let is_decay = index + 1 == self.sustain.unwrap_or(self.count());
        // The output lengthens the attack of a patch that only one-shots shape, and damps it.
        if self.sustain.is_none() {
            attack = attack.only_shorter();
            release = if self.released {
                release.only_longer()
            } else {
                TimeShift::default()
            };
        }
        if index == 0 && level > self.start {
            seconds = attack.apply(seconds);
        } else if is_decay {
            seconds = decay.apply(seconds);
        }
        if is_last && self.sustain != Some(index + 1) {
            seconds = release.apply(seconds);
        }
        if is_decay && self.sustain.is_some() {
            let top = self
                .segments
                .iter()
                .fold(self.start, |top, segment| top.max(segment.level));
            level = sustain_level(level, top, &self.shaping);
        }
        Segment::new(seconds, level, curve)
    }
}

state! { struct MultiSegment(Contour); }

impl Dsp for MultiSegment {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let shaping = cx.shaping();
        let released = cx.note.is_released;
        let envelope = &cx.envelopes[cx.op.module.unwrap_or_default()];
        self.0
            .run::<V, _, 3>(cx, out, |[_, start, stretch]| Segments {
                segments: &envelope.segments,
                sustain: envelope.sustain,
                start,
                stretch,
                shaping,
                released,
            })
    }
}
