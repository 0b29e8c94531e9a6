use super::prelude::*;
use crate::dsp::ramp::Ramp;

pub static KIND: Kind = Kind {
    doc: "What is being played.",
    outputs: &[
        Outlet::new("pitch", "Octaves from middle C, with bend and tuning."),
        Outlet::new("key", "Octaves from middle C of the key alone."),
        Outlet::new("velocity", "From 0 to 1."),
        Outlet::new("pressure", "Aftertouch, from 0 to 1."),
        Outlet::new("wheel", "The modulation wheel, from 0 to 1."),
        Outlet::new("bend", "The pitch wheel, from -1 to 1."),
    ],
    is_passive: true,
    ..Kind::of::<Note>("note", "Note", Group::Inputs)
};

/// Of the vibrato that MIDI's depth controller gives a patch that has none.
const VIBRATO_HERTZ: f32 = 5.5;

state! {
    struct Note {
        follower: Follower,
        /// A whole turn is 2^32.
        vibrato_phase: u32,
        vibrato_frames: u32,
    }
}

impl Dsp for Note {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let on = &cx.note.on;
        let octaves = |key: f32| (key - 60.0) / 12.0;
        match cx.op.outlet {
            0 => self.pitch::<V>(cx, out),
            1 => Flow::Steady(octaves(on.key.into())),
            2 => Flow::Steady(on.velocity),
            3 => self.follower.follow(on.controls.pressure, cx, out),
            4 => self.follower.follow(on.controls.mod_wheel, cx, out),
            _ => self.follower.follow(on.controls.bend, cx, out),
        }
    }
}

#[inline(always)]
fn octaves<V: Vector>(bend: &Ramp, clock: i64, frame: usize, semitones: f32) -> V {
    (bend.vector::<V>(clock, frame) + semitones) / V::splat(12.0)
}

impl Note {
    #[inline(always)]
    fn pitch<V: Vector>(&mut self, cx: &Context, out: &mut Buffer) -> Flow {
        let controls = &cx.note.on.controls;
        let ramp = &Ramp {
            start: controls.pitch_ramp.start * i64::from(cx.block.factor),
            frames: controls.pitch_ramp.frames.saturating_mul(cx.block.factor),
            ..controls.pitch_ramp
        };
        let clock = cx.block.clock as i64;
        let semitones = controls.pitch - 60.0;
        let edits = cx
            .note
            .vibrato
            .filter(|it| it.added_cents > 0.0 && cx.vibrato_cents.is_empty());
        let Some(edits) = edits else {
            if !ramp.is_moving_at(clock + cx.frames.start as i64) {
                return Flow::Steady((ramp.to + semitones) / 12.0);
            }
            for frame in vectors(&cx.frames) {
                out.store(frame, octaves::<V>(ramp, clock, frame, semitones));
            }
            return Flow::Moving;
        };
        const TURN: f32 = (1u64 << 32) as f32;
        let timing = &cx.block.timing;
        let step = (VIBRATO_HERTZ * edits.rate * timing.frame_seconds * TURN) as u32;
        let delay_frames = (edits.delay.added_seconds * timing.rate) as u32;
        for phase in &mut out[cx.frames.clone()] {
            self.vibrato_frames = self.vibrato_frames.saturating_add(1);
            if self.vibrato_frames > delay_frames {
                self.vibrato_phase = self.vibrato_phase.wrapping_add(step);
            }
            *phase = self.vibrato_phase as f32 / TURN;
        }
        for frame in vectors(&cx.frames) {
            out.store(
                frame,
                sin_turns(out.load::<V>(frame)) * (edits.added_cents / 1200.0)
                    + octaves::<V>(ramp, clock, frame, semitones),
            );
        }
        Flow::Moving
    }
}
