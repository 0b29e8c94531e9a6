//! The audio thread's half of the runtime.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::controls::{self, Controls, HeldKeys};
use super::handover::Inbox;
use super::monitor::Demand;
use super::shared::{Purpose, Shared};
use super::threads::wait_until;
use crate::document::Values;
use crate::engine::{Action, Config, Engine, Event, Master, Setup};
use crate::music::PlayerInput;
use crate::sequencer::{
    Choice, Clip, Cue, KeyEvent, MAX_CUES, Mode, RUNS, Sequencer, Settings, Transport,
};

/// How long an offline block waits for its notes and sounds before it goes on without them.
const OFFLINE_PATIENCE: Duration = Duration::from_secs(120);

#[derive(Clone, Copy, Debug)]
pub struct Activation {
    pub rate: f32,
    /// Waits for notes and samples instead of going on without them, and uses the bounce quality.
    pub offline: bool,
    /// Reverb, chorus and the limiter.
    pub effects: bool,
    pub threads: usize,
}

impl Activation {
    pub fn for_host(rate: f32, offline: bool) -> Self {
        Self {
            rate,
            offline,
            effects: true,
            threads: 1,
        }
    }
}

pub struct Block<'a> {
    /// `None` where the host has no transport.
    pub transport: Option<Transport>,
    pub values: &'a Values,
    /// In order of frame.
    pub events: &'a [Event],
}

pub struct Processor {
    shared: Arc<Shared>,
    clips: Inbox<Vec<Arc<Clip>>>,
    /// The clip that the score worker takes to be chosen, then those on standby.
    offered: Option<Arc<Vec<Arc<Clip>>>>,
    setups: Inbox<Setup>,
    actions: rtrb::Consumer<Action>,
    /// Kept across activations, since notes sent to the MIDI output still need their endings.
    sequencer: Sequencer,
    /// The last block's, which the sequencer may have made in several parts.
    cues: Vec<Cue>,
    controls: Controls,
    held: HeldKeys,
    /// As the score worker was last told.
    input: PlayerInput,
    engine: Option<Engine>,
    activation: Activation,
    loads: u64,
    internal_position: f64,
    last_position: Option<f64>,
    /// The demand, in pages, when the score worker was last woken.
    announced: [Option<i64>; RUNS + 1],
}

impl Processor {
    pub(super) fn new(
        shared: Arc<Shared>,
        silence: Arc<Clip>,
        clips: Inbox<Vec<Arc<Clip>>>,
        setups: Inbox<Setup>,
        actions: rtrb::Consumer<Action>,
    ) -> Self {
        Self {
            shared,
            clips,
            offered: None,
            setups,
            actions,
            sequencer: Sequencer::new(silence),
            cues: Vec::with_capacity(MAX_CUES),
            controls: Controls::new(),
            held: HeldKeys::default(),
            input: PlayerInput::default(),
            engine: None,
            activation: Activation::for_host(48_000.0, false),
            loads: 0,
            internal_position: 0.0,
            last_position: None,
            announced: [None; RUNS + 1],
        }
    }

    /// Allocates: not for the audio thread.
    pub fn activate(&mut self, activation: Activation) {
        let config = Config {
            rate: activation.rate,
            voices: crate::limits::MAX_VOICES,
            effects: activation.effects,
            threads: activation.threads,
        };
        self.engine = None;
        let setup = self.shared.sounds.lock().setup();
        let mut engine = match self.shared.purpose {
            Purpose::Live => Engine::new(config, setup),
            Purpose::Bounce => Engine::for_file(config, setup),
        };
        engine.set_offline(activation.offline);
        engine.set_probe(self.shared.monitor.probe());
        self.shared.monitor.set_rate(activation.rate);
        self.engine = Some(engine);
        self.activation = activation;
        self.reset();
    }

    /// For hosts that begin and end a bounce without activating the plugin anew.
    pub fn set_offline(&mut self, offline: bool) {
        self.activation.offline = offline;
        if let Some(engine) = &mut self.engine {
            engine.set_offline(offline);
        }
    }

    pub fn wants_separate_outputs(&self) -> bool {
        self.shared.settings.wants_separate_outputs()
    }

    /// Silences everything. The next block sounds as it would on a new instance.
    pub fn reset(&mut self) {
        if let Some(engine) = &mut self.engine {
            engine.reset();
        }
        self.sequencer.reset();
        self.held = HeldKeys::default();
        self.controls.forget();
    }

    /// The timeline starts no note at or after this position.
    pub fn stop_at(&mut self, position: f64) {
        self.last_position = Some(position);
    }

    pub fn clip(&self) -> &Clip {
        self.sequencer.newest_clip()
    }

    /// Whether the timeline has no note left to start or end, once it has reached `position`.
    pub fn has_played_out(&self, position: f64, values: &Values) -> bool {
        let looping = controls::sequencer_settings(values).looping;
        // A piece that listens may yet have more to play.
        let has_range = self.last_position.is_some_and(f64::is_finite);
        let may_go_on = looping || (self.clip().listening.at_all() && has_range);
        let ends = [
            self.clip().length.filter(|_| !may_go_on),
            self.last_position,
        ];
        ends.iter().flatten().any(|end| position >= *end) && !self.sequencer.has_sounding_notes()
    }

    pub fn is_silent(&self) -> bool {
        self.engine.as_ref().is_none_or(Engine::is_silent)
    }

    /// There is one once the processor has been activated.
    pub(super) fn master(&mut self) -> Option<&mut Master> {
        Some(self.engine.as_mut()?.master())
    }

    /// The score's notes in the last block, for the MIDI output.
    pub fn cues(&self) -> &[Cue] {
        &self.cues
    }

    /// Overwrites `outputs`.
    pub fn process(&mut self, block: &Block, outputs: &mut [[&mut [f32]; 2]]) {
        let started = self.shared.monitor.is_watched().then(Instant::now);
        let frames = outputs.first().map_or(0, |[left, _]| left.len()) as u32;
        let transport = self.choose_transport(block.transport, frames);
        let mut settings = Settings {
            last_position: self.last_position,
            ..controls::sequencer_settings(block.values)
        };
        if self.shared.monitor.auditions_score() {
            settings.mode = Mode::Timeline;
        }
        self.ask_for_notes(&transport, &settings, frames, None);
        let reads_keys =
            self.clip().listening.to_keys && settings.mode == Mode::Timeline && transport.playing;
        self.gather_events(block, settings.mode != Mode::Keys && !reads_keys, frames);
        self.sequence(
            &transport,
            &settings,
            controls::player_input(block.values),
            frames,
        );

        let monitor = &self.shared.monitor;
        monitor.set_playback(block.transport.as_ref(), &transport, &self.sequencer);
        let Some(engine) = &mut self.engine else {
            outputs.iter_mut().flatten().for_each(|side| side.fill(0.0));
            return;
        };
        engine.set_best_quality(
            self.shared
                .settings
                .wants_best_quality(self.activation.offline),
        );
        engine.set_tempo(transport.bpm, transport.position * 4.0, transport.playing);
        engine.render(self.controls.merge(&self.cues), outputs);
        monitor.probe().end_block(frames);
        if engine.wants_samples() {
            self.shared.sound_worker.wake();
        }
        if engine.take_blown_up() {
            monitor.report_blown_up();
        }
        if let Some(fault) = engine.take_effect_fault() {
            monitor.report_effect_fault(fault);
        }
        if let (Some(started), Some(main)) = (started, outputs.first()) {
            monitor.measure(engine, main, started.elapsed().as_secs_f32());
        }
    }

    /// In a bounce, a piece that reads the keys is worked out again at each frame where they change.
    fn sequence(
        &mut self,
        transport: &Transport,
        settings: &Settings,
        knobs: PlayerInput,
        frames: u32,
    ) {
        let rate = f64::from(self.activation.rate);
        let splits = self.activation.offline && self.clip().listening.to_keys;
        let mut keys = std::mem::take(&mut self.controls.keys);
        self.cues.clear();
        let mut later: &mut [(u32, KeyEvent)] = &mut keys;
        let mut start = 0;
        loop {
            let count = if splits {
                later.partition_point(|key| key.0 <= start)
            } else {
                later.len()
            };
            let (due, rest) = later.split_at_mut(count);
            for (frame, event) in due.iter_mut() {
                self.held.follow(*event);
                *frame -= start;
            }
            let end = rest.first().map_or(frames, |key| key.0);
            let position =
                transport.position + f64::from(start) * transport.whole_notes_per_frame(rate);
            let transport = Transport {
                position,
                ..*transport
            };
            self.tell_input(PlayerInput {
                held: self.held.all(),
                ..knobs
            });
            if self.activation.offline && self.clip().listening.at_all() {
                self.ask_for_notes(&transport, settings, end - start, Some(self.input));
            }
            self.sequencer
                .process(&transport, settings, due, rate, end - start);
            let cues = self
                .sequencer
                .cues()
                .iter()
                .take(MAX_CUES - self.cues.len());
            self.cues.extend(cues.map(|cue| Cue {
                frame: start + cue.frame,
                ..*cue
            }));
            if rest.is_empty() {
                break;
            }
            later = rest;
            start = end;
        }
        self.controls.keys = keys;
    }

    fn tell_input(&mut self, input: PlayerInput) {
        let before = std::mem::replace(&mut self.input, input);
        self.shared.monitor.set_input(input);
        let listening = self.clip().listening;
        if listening.heard(before) != listening.heard(input) {
            self.shared.score_worker.wake();
        }
    }

    /// The host's transport while it plays; otherwise the internal clock, if Play was pressed.
    fn choose_transport(&mut self, host: Option<Transport>, frames: u32) -> Transport {
        let monitor = &self.shared.monitor;
        let transport = host.unwrap_or(Transport {
            playing: false,
            ..Transport::rolling(0.0, self.shared.settings.bpm())
        });
        if transport.playing {
            monitor.set_internal_play(false);
        }
        if !monitor.internal_play() {
            self.internal_position = 0.0;
            return transport;
        }
        let internal = Transport {
            meter: transport.meter,
            ..Transport::rolling(self.internal_position, transport.bpm)
        };
        let per_frame = internal.whole_notes_per_frame(self.activation.rate.into());
        self.internal_position += f64::from(frames) * per_frame;
        internal
    }

    /// Tells the score worker where playback is, and takes what the workers have ready. A bounce
    /// waits for them, and for a clip that has heard the `input`.
    fn ask_for_notes(
        &mut self,
        transport: &Transport,
        settings: &Settings,
        frames: u32,
        input: Option<PlayerInput>,
    ) {
        let demand = self.demand(transport, settings);
        let pages = demand.0.map(|spot| spot.map(|(elapsed, _)| elapsed as i64));
        self.shared.monitor.set_demand(&demand);
        let chosen_anew = self.shared.monitor.set_choice(settings.choice);
        if std::mem::replace(&mut self.announced, pages) != pages || chosen_anew {
            self.shared.score_worker.wake();
        }
        if !self.activation.offline {
            return self.receive(settings.choice);
        }
        // A clip that is replaced gets no more pages, yet must last until the next bar line.
        let per_frame = transport.whole_notes_per_frame(self.activation.rate.into());
        let ahead = f64::from(frames) * per_frame + transport.grid().bar.min(8.0) + 1.0;
        wait_until(OFFLINE_PATIENCE, || {
            let revision = self.shared.revision();
            let states = [&self.shared.score_worker, &self.shared.sound_worker];
            let answered = states
                .iter()
                .all(|state| state.answered.load(Ordering::Acquire) >= revision);
            self.receive(settings.choice);
            // A clip on standby has its outputs only once the worker has seen it chosen.
            let chosen = self.offered.as_ref().and_then(|clips| clips.first());
            let is_chosen = chosen.is_some_and(|clip| clip.choice == settings.choice);
            let clip = self.sequencer.newest_clip();
            let mut spots = demand.0.iter().flatten();
            let covered =
                spots.all(|(at, repeat)| clip.first_missing(*at, ahead, *repeat).is_none());
            let has_heard = input.is_none_or(|input| clip.input == clip.listening.heard(input));
            let ready = answered && is_chosen && covered && has_heard;
            if !ready {
                self.shared.score_worker.wake();
            }
            ready || self.shared.is_quitting()
        });
    }

    fn demand(&self, transport: &Transport, settings: &Settings) -> Demand {
        let elapsed = self.sequencer.elapsed();
        let (now, next) = match settings.mode {
            Mode::Timeline => (
                Some(transport.position),
                transport.cycle.map(|cycle| cycle.0),
            ),
            Mode::Keys => (None, Some(0.0)),
            Mode::Off => (None, None),
        };
        Demand(std::array::from_fn(|index| {
            let (spot, slot) = match index {
                0 => (now, 0),
                RUNS => (next, 0),
                slot => (elapsed[slot], slot),
            };
            Some((spot?, settings.repeat(slot, transport.grid())))
        }))
    }

    fn receive(&mut self, choice: Choice) {
        // Clips first: the setup that holds a clip's instruments was sent before it.
        self.offered = self.clips.take().or(self.offered.take());
        if let Some(clips) = &self.offered {
            self.sequencer.receive(clips, choice);
        }
        if let (Some(setup), Some(engine)) = (self.setups.take(), &mut self.engine) {
            engine.set_setup(setup);
        }
    }

    fn gather_events(&mut self, block: &Block, keys_sound: bool, frames: u32) {
        let loads = self.shared.loads();
        // A project opened in silence starts with its knobs in place, not gliding there.
        if std::mem::replace(&mut self.loads, loads) != loads && self.is_silent() {
            self.engine.iter_mut().for_each(Engine::reset);
            self.controls.forget();
            self.sequencer.forget_controllers();
        }
        self.controls.begin_block(block.values);
        for _ in 0..self.actions.slots() {
            if let Ok(action) = self.actions.pop() {
                self.controls.play(0, action, keys_sound);
            }
        }
        if self.shared.actions_lost.swap(false, Ordering::Relaxed) {
            self.controls.play(0, Action::Panic, keys_sound);
        }
        let mut frame = 0;
        for event in block.events {
            frame = event.frame.max(frame).min(frames.saturating_sub(1));
            self.controls.play(frame, event.action, keys_sound);
        }
        if self.controls.panicked {
            self.sequencer.silence();
            self.held = HeldKeys::default();
        }
    }
}
