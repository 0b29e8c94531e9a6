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
    ..Kind::of::<Envelope>("envelope", "Envelope", Group::Modulators)
};

fn role(module: &Module) -> Role {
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
    module: &mut Module,
    index: usize,
    Segment {
        seconds,
        level,
        curve,
    }: Segment,
) {
    if let Some(segment) = module.envelope.segments.get_mut(index) {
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
            attack,
            decay,
            release,
            ..
        } = self.shaping;
        let (mut seconds, is_last) = (seconds * self.stretch, index + 1 == self.count());
        let is_decay = index + 1 == self.sustain.unwrap_or(self.count());
        // The output lengthens the attack of a patch that only one-shots shape, and damps it.
        let (attack, release) = match self.sustain {
            Some(_) => (attack, release),
            None => (
                TimeShift(attack.0.min(0.0)),
                TimeShift(if self.released {
                    release.0.max(0.0)
                } else {
                    0.0
                }),
            ),
        };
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

state! { struct Envelope(Contour); }

impl Dsp for Envelope {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        let (shaping, notes, op) = (cx.shaping(), cx.notes, cx.op);
        self.0.run::<V, _, 3>(cx, out, |lane, [_, start, stretch]| {
            let envelope = notes.programs[lane]
                .as_ref()
                .and_then(|program| program.envelopes.get(op.envelope));
            let (segments, sustain) = envelope.map_or((&[][..], None), |envelope| {
                (&envelope.segments, envelope.sustain)
            });
            Segments {
                segments,
                sustain,
                start,
                stretch,
                shaping,
                released: notes.released.contains(lane),
            }
        })
    }
}
