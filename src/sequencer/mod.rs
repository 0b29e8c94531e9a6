//! Turns a clip and the host's position into notes stamped with their frames.
//!
//! Everything but [`Sequencer::new`] is safe on the audio thread.

mod clip;
mod controllers;
mod cues;
mod notes;
mod playhead;
mod run;
mod settings;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use clip::{BarGrid, Choice, Clip, ClipControl, ClipNote, Page};
pub use cues::{Cue, CueKind, MAX_CUES};
pub use playhead::Transport;
pub use run::LATEST_HIT;
pub use settings::{Launch, Mode, Settings};

use crate::limits::MAX_LAUNCHED_KEYS;
use notes::SoundingNotes;
use playhead::{Playhead, Stretch};
use run::{Run, RunContext};
use settings::TIMELINE;

/// The timeline's run, then one for each held key.
pub const RUNS: usize = 1 + MAX_LAUNCHED_KEYS;

/// A key going down or up. `None` stands for all the keys of the channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum KeyEvent {
    Down { channel: u8, key: u8, velocity: f32 },
    Up { channel: u8, key: Option<u8> },
}

/// Whoever sends clips must keep a clone of each, so that none is freed here.
#[derive(Debug)]
pub struct Sequencer {
    clip: Arc<Clip>,
    next_clip: Option<Arc<Clip>>,
    /// The clock's reading when the next clip takes over.
    takeover: Option<f64>,
    playhead: Playhead,
    runs: [Option<Run>; RUNS],
    /// Where beats count from while the host is stopped: the first key's launch.
    free_origin: f64,
    notes: SoundingNotes,
    mode: Mode,
    /// Whole notes to a frame, in the last block.
    per_frame: f64,
    /// Everything was cut between two blocks.
    was_silenced: bool,
}

impl Sequencer {
    pub fn new(clip: Arc<Clip>) -> Self {
        Self {
            clip,
            next_clip: None,
            takeover: None,
            playhead: Playhead::default(),
            runs: [None; RUNS],
            free_origin: 0.0,
            notes: SoundingNotes::new(),
            mode: Mode::default(),
            per_frame: 0.0,
            was_silenced: false,
        }
    }

    /// More pages of the playing clip count at once. Another clip, if it is the chosen one, waits
    /// for the next bar line.
    pub fn receive(&mut self, clips: &[Arc<Clip>], choice: Choice) {
        self.next_clip = None;
        for clip in clips {
            if clip.generation == self.clip.generation {
                for run in self
                    .runs
                    .iter_mut()
                    .flatten()
                    .filter(|_| clip.input != self.clip.input)
                {
                    run.joining = true;
                    run.is_outdated = true;
                }
                self.clip = clip.clone();
            } else if clip.choice == choice {
                self.next_clip = Some(clip.clone());
            }
        }
    }

    pub fn newest_clip(&self) -> &Clip {
        self.next_clip.as_ref().unwrap_or(&self.clip)
    }

    pub fn playing_generation(&self) -> u64 {
        self.clip.generation
    }

    pub fn awaits_bar_line(&self) -> bool {
        self.takeover.is_some()
    }

    pub fn has_sounding_notes(&self) -> bool {
        !self.notes.is_empty()
    }

    /// How long ago, in whole notes, each run passed the top of the clip for the first time.
    pub fn elapsed(&self) -> [Option<f64>; RUNS] {
        let clock = self.playhead.clock();
        self.runs.map(|run| run.map(|run| clock - run.origin))
    }

    /// Ends every note with the next block and forgets held keys. The timeline plays on.
    pub fn silence(&mut self) {
        self.notes.cut_all();
        self.was_silenced = true;
        self.runs[TIMELINE + 1..].fill(None);
    }

    /// For when the engine has been reset, and has to be told the controllers again.
    pub fn forget_controllers(&mut self) {
        self.notes.controllers.forget();
    }

    /// As [`silence`](Self::silence), and the next block counts as a jump.
    pub fn reset(&mut self) {
        self.silence();
        self.forget_controllers();
        self.runs[TIMELINE] = None;
        self.playhead = Playhead::default();
        self.takeover = None;
    }

    /// What happens in the last block, in order of frame.
    pub fn cues(&self) -> &[Cue] {
        self.notes.cues.as_slice()
    }

    /// Works out the next block's [`cues`](Self::cues). `keys` are in order of frame.
    pub fn process(
        &mut self,
        transport: &Transport,
        settings: &Settings,
        keys: &[(u32, KeyEvent)],
        rate: f64,
        frames: u32,
    ) {
        self.notes.begin_block();
        if std::mem::replace(&mut self.mode, settings.mode) != settings.mode {
            self.silence();
            self.runs.fill(None);
        }
        if frames == 0 {
            for (_, event) in keys {
                if let KeyEvent::Up { channel, key } = *event {
                    self.lift_keys(channel, key, self.playhead.clock());
                    self.was_silenced |= self.runs.iter().all(Option::is_none);
                }
            }
            return;
        }
        if std::mem::take(&mut self.was_silenced) {
            self.notes.lift_pedals(0);
        }
        self.playhead.begin_block(transport, rate, frames);
        let mut frame = 0;
        let mut keys = keys.iter().peekable();
        while frame < frames {
            let stretch = self.playhead.advance(frame);
            frame = stretch.end_frame;
            if std::mem::replace(&mut self.per_frame, stretch.per_frame) != stretch.per_frame {
                self.notes.replan_ramps(stretch.opening());
            }
            self.follow_timeline(&stretch);
            self.schedule_takeover(&stretch, transport, settings);
            self.start_timeline(&stretch, settings);
            while let Some((at, event)) = keys.next_if(|key| key.0 < frame || frame == frames) {
                let clock = stretch.clock_at((*at).min(frame - 1));
                self.play(stretch.edge_before(clock), &stretch, transport, settings);
                self.handle_key(*event, clock, &stretch, transport, settings);
            }
            self.play(stretch.closing(), &stretch, transport, settings);
            self.stop_at_last_position(&stretch, settings);
            self.notes.end_those_due(&stretch);
        }
        self.notes.cues.sort();
    }

    /// Ends the timeline's run wherever the host's motion breaks.
    fn follow_timeline(&mut self, stretch: &Stretch) {
        let loaded = self.next_clip.as_ref().is_some_and(|clip| clip.loaded);
        let opened = loaded && self.clip.length == Some(0.0);
        let moving = stretch.timeline_origin.is_some() && !stretch.jumped;
        if (opened || !moving) && self.runs[TIMELINE].take().is_some() {
            self.notes.cut_run(TIMELINE, f64::NEG_INFINITY);
            self.notes.lift_pedals(stretch.first_frame);
        }
    }

    fn stop_at_last_position(&mut self, stretch: &Stretch, settings: &Settings) {
        if let (Some(origin), Some(last)) = (stretch.timeline_origin, settings.last_position)
            && origin + last < stretch.closing()
        {
            self.notes.cut_endless(origin + last);
            self.notes.lift_pedals(stretch.frame_of(origin + last));
        }
    }

    fn start_timeline(&mut self, stretch: &Stretch, settings: &Settings) {
        if let (Mode::Timeline, Some(origin)) = (settings.mode, stretch.timeline_origin) {
            let last = settings.last_position.unwrap_or(f64::INFINITY);
            self.runs[TIMELINE].get_or_insert(Run {
                stop: stretch.edge_before(origin + last),
                ..Run::new(origin, stretch.opening())
            });
        }
    }

    /// A changed Clip or Seed books its bar line when it is asked for, not when its notes arrive,
    /// so that real time and a bounce pick the same one.
    fn schedule_takeover(&mut self, stretch: &Stretch, transport: &Transport, settings: &Settings) {
        if self.next_clip.is_none() && self.clip.choice == settings.choice {
            self.takeover = None;
        } else if self.runs.iter().all(Option::is_none) {
            self.takeover = Some(f64::NEG_INFINITY);
        } else if self.takeover.is_none() {
            let line = self.line_from(stretch.opening(), transport.grid(), stretch);
            self.takeover = Some(stretch.edge_before(line));
        }
    }

    fn line_from(&self, clock: f64, grid: BarGrid, stretch: &Stretch) -> f64 {
        let phase = stretch
            .timeline_origin
            .map_or(self.free_origin, |origin| origin + grid.phase);
        BarGrid { phase, ..grid }.line_from(clock)
    }

    fn play(&mut self, until: f64, stretch: &Stretch, transport: &Transport, settings: &Settings) {
        if let Some(takeover) = self.takeover.filter(|takeover| *takeover < until) {
            self.play_runs(takeover, stretch, transport, settings);
            for run in self.runs.iter_mut().flatten() {
                run.joining = true;
            }
            let Some(clip) = self.next_clip.take() else {
                return;
            };
            self.notes.cut_endless(takeover + 0.5 * stretch.per_frame);
            self.notes.cues.push(Cue {
                frame: stretch.frame_of(takeover + 0.5 * stretch.per_frame),
                kind: CueKind::Takeover(clip.sounds.signature),
                id: 0,
                note: ClipNote::default(),
            });
            self.clip = clip;
            self.notes.replan_ramps(takeover);
            self.takeover = None;
        }
        self.play_runs(until, stretch, transport, settings);
    }

    fn play_runs(
        &mut self,
        until: f64,
        stretch: &Stretch,
        transport: &Transport,
        settings: &Settings,
    ) {
        for (slot, run) in self.runs.iter_mut().enumerate() {
            let Some(run) = run else { continue };
            let context = RunContext {
                clip: &self.clip,
                stretch,
                repeat: settings.repeat(slot, transport.grid()),
                settings,
                slot,
            };
            run.play(until, &context, &mut self.notes);
        }
        self.notes.start_ramps(&self.clip, stretch, until);
    }

    fn handle_key(
        &mut self,
        event: KeyEvent,
        clock: f64,
        stretch: &Stretch,
        transport: &Transport,
        settings: &Settings,
    ) {
        match event {
            KeyEvent::Up { channel, key } => {
                self.lift_keys(channel, key, clock);
                if self.runs.iter().all(Option::is_none) {
                    self.notes.lift_pedals(stretch.frame_of(clock));
                }
            }
            KeyEvent::Down { .. } if settings.mode != Mode::Keys => {}
            KeyEvent::Down {
                channel,
                key,
                velocity,
            } => {
                self.lift_keys(channel, Some(key), clock);
                if self.runs.iter().all(Option::is_none) {
                    self.free_origin = clock;
                }
                let bars = transport.grid();
                let beats = BarGrid {
                    bar: 1.0 / f64::from(transport.meter.unit),
                    ..bars
                };
                // A key sequenced on a line may have been rounded to the frame after it.
                let from = clock - stretch.per_frame;
                let origin = match settings.launch {
                    Launch::AtOnce => clock,
                    Launch::NextBeat => self.line_from(from, beats, stretch),
                    Launch::NextBar => self.line_from(from, bars, stretch),
                };
                if let Some(slot) = self.runs[TIMELINE + 1..]
                    .iter_mut()
                    .find(|run| run.is_none())
                {
                    *slot = Some(Run {
                        held_key: Some((channel, key)),
                        velocity,
                        ..Run::new(origin, stretch.edge_before(origin))
                    });
                }
            }
        }
    }

    fn lift_keys(&mut self, channel: u8, key: Option<u8>, clock: f64) {
        let matches = |held: (u8, u8)| held == (channel, key.unwrap_or(held.1));
        for (slot, run) in self.runs.iter_mut().enumerate() {
            if run
                .take_if(|run| run.held_key.is_some_and(matches))
                .is_some()
            {
                self.notes.cut_run(slot, clock);
            }
        }
    }
}
