//! One block: cut into spans that fit the bus, and those into stretches between events.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::event::{Action, Event, Knob};
use super::mixer::bus::{CHORUS_ROW, REVERB_ROW, add, left_row};
use super::note::Strike;
use super::sampler::voice::Context;
use super::section::Stretch;
use super::setup::MAX_OUTPUTS;
use super::state::Engine;
use crate::patch::Globals;

type Stereo<'a> = [&'a mut [f32]; 2];

fn slice<'a>(outputs: &'a mut [Stereo], frames: Range<usize>) -> ArrayVec<Stereo<'a>, MAX_OUTPUTS> {
    let pairs = outputs.iter_mut().take(MAX_OUTPUTS);
    pairs
        .map(|[left, right]| [&mut left[frames.clone()], &mut right[frames.clone()]])
        .collect()
}

impl Engine {
    /// Overwrites `outputs`, as far as the shortest goes. The effects return on the first.
    /// `events` are in order of frame; any beyond the block take effect at its end.
    pub fn render(&mut self, mut events: &[Event], outputs: &mut [Stereo]) {
        outputs.iter_mut().flatten().for_each(|side| side.fill(0.0));
        let frames = outputs
            .iter()
            .flatten()
            .map(|side| side.len())
            .min()
            .unwrap_or(0);
        self.voices
            .stages()
            .for_each(|it| it.outputs = outputs.len());
        self.wants_samples = false;
        if self.has_waiting_notes {
            self.start_waiting_notes();
        }
        let mut done = 0;
        while done < frames {
            let span = done..frames.min(done + self.span);
            done += self.render_span(&mut events, done, &mut slice(outputs, span));
        }
        events.iter().for_each(|event| self.act(event.action));
        self.tidy_shelf();
    }

    /// Returns how many frames it rendered. `first` is their place in the block.
    fn render_span(
        &mut self,
        events: &mut &[Event],
        first: usize,
        outputs: &mut [Stereo],
    ) -> usize {
        let origin = self.now;
        let mut end = outputs[0][0].len();
        let mut done = 0;
        'span: while done < end {
            while let Some(event) = events
                .first()
                .filter(|event| event.frame as usize <= first + done)
            {
                // The master section works on whole spans, so what it must hear starts a new one.
                if done > 0 && matches!(event.action, Action::Knob(Knob::Gain, _) | Action::Panic) {
                    break 'span;
                }
                if self.offline && self.config.threads > 1 {
                    self.load_ahead(events);
                }
                self.act(event.action);
                *events = &events[1..];
            }
            if self.knobs.next_step == Some(self.now) {
                self.move_knobs(|engine| engine.knobs.step(engine.now));
            }
            end = end.min(self.master.frames_until_clearing().unwrap_or(end));
            let next_event = events
                .first()
                .map_or(end, |event| event.frame as usize - first);
            let next_step = self
                .knobs
                .next_step
                .map_or(end, |frame| (frame - origin) as usize);
            let mut until = end.min(next_event).min(next_step);
            if !self.patches.is_empty()
                && let Some(frames) =
                    self.patches
                        .update(&mut self.notes, &self.parts, &self.global, self.now)
            {
                until = until.min(done + frames);
            }
            self.advance_voices(origin, origin + until as u64);
            if !self.patches.is_empty() {
                self.render_patches(outputs, done..until);
                self.patches
                    .collect(&mut self.notes, &mut self.voices, self.now);
            }
            (done, self.now) = (until, origin + until as u64);
        }
        self.finish_span(&mut slice(outputs, 0..done));
        done
    }

    fn advance_voices(&mut self, origin: u64, until: u64) {
        let context = Context {
            clock: self.clock,
            shelf: &self.shelf,
            parts: &self.parts,
            global: &self.global,
            knobs: &self.knobs,
        };
        self.voices.advance(Stretch {
            frames: self.now..until,
            origin,
            notes: &self.notes,
            context,
        });
        self.voices.tell_bereft(&mut self.notes);
    }

    fn render_patches(&mut self, outputs: &mut [Stereo], frames: Range<usize>) {
        self.patches
            .feed(&self.notes, self.voices.source_bus(), frames.len());
        let globals = Globals {
            shaping: self.knobs.shaping,
            macros: self.knobs.macros,
            bpm: self.tempo.bpm,
            beat: self.tempo.beat(self.now, self.clock.rate),
        };
        let [reverb, chorus] = self
            .master
            .sends
            .each_mut()
            .map(|send| &mut send[frames.clone()]);
        self.patches.player.render(
            frames.len(),
            &globals,
            &mut slice(outputs, frames),
            reverb,
            chorus,
        );
    }

    fn finish_span(&mut self, outputs: &mut [Stereo]) {
        let frames = outputs[0][0].len();
        let bus = self.voices.mix(frames, &self.shelf);
        for (row, send) in [REVERB_ROW, CHORUS_ROW]
            .into_iter()
            .zip(&mut self.master.sends)
        {
            bus.drain(row, frames, |mixed| add(send, mixed));
        }
        for output in 0..MAX_OUTPUTS {
            let present = if output < outputs.len() { output } else { 0 };
            for (side, into) in outputs[present].iter_mut().enumerate() {
                bus.drain(left_row(output) + side, frames, |mixed| add(into, mixed));
            }
        }
        self.master.finish(outputs);
    }

    fn act(&mut self, action: Action) {
        match action {
            Action::Midi(message) => self.receive(message),
            Action::NoteOn {
                part,
                key,
                velocity,
                id,
                params,
                seed,
            } => {
                let velocity = if velocity > 0.0 {
                    127.0 * velocity.min(1.0)
                } else {
                    0.0
                };
                self.key_down(Strike {
                    origin: part,
                    key: key.min(127),
                    velocity,
                    id,
                    params,
                    seed,
                });
            }
            Action::NoteOff { part, key, id } => self.key_up(part, key.min(127), id),
            Action::Choke { part, key, id } => {
                self.mono_keys
                    .retain(|held| !held.answers_to(part, key, id));
                self.choke_where(|note| note.strike.answers_to(part, key, id));
            }
            Action::Expression {
                part,
                key,
                id,
                kind,
                value,
            } => {
                self.change_gestures(part, key, id, |gesture| gesture.set(kind, value));
            }
            Action::Program(part, program) => self.change_program(part, program),
            Action::Knob(_, value) if value.is_nan() => {}
            Action::Knob(knob, value) => {
                match knob {
                    Knob::Gain => self.master.aim_gain(value),
                    _ => self.knobs.aim(knob, value, self.now),
                }
                if self.now == 0 {
                    self.master.snap_gain();
                    self.move_knobs(|engine| engine.knobs.snap());
                }
            }
            Action::Panic => self.panic(),
        }
    }

    /// Resonance is part of each voice's timbre. The other knobs are read at every step.
    fn move_knobs(&mut self, change: impl FnOnce(&mut Self)) {
        let before = self.knobs.shaping.resonance_db;
        change(self);
        if self.knobs.shaping.resonance_db != before {
            self.touch_all_parts();
        }
    }
}
