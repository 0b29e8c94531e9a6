//! What the audio thread tells the workers and the editor, through atomics alone.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize};

use atomic_float::{AtomicF32, AtomicF64};

use crate::engine::{EffectFault, Engine, Part};
use crate::music::{Meter, PlayerInput};
use crate::parameters::MACROS;
use crate::patch::Probe;
use crate::sequencer::{BarGrid, Choice, RUNS, Sequencer, Transport};

/// How many of the latest frames the scope keeps.
pub const SCOPE_FRAMES: usize = 8192;

/// Each run's place, then the place the host will jump to: the start of its loop.
const SPOTS: usize = RUNS + 1;

/// The places in the clip, counted from its launch, that are playing or about to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Demand(pub [Option<(f64, Option<BarGrid>)>; SPOTS]);

/// Where playback stands.
#[derive(Clone, Debug, PartialEq)]
pub struct Playback {
    /// Whether the host's transport or the internal clock is running.
    pub playing: bool,
    pub host_playing: bool,
    /// False where no host gives a tempo, and the document's is used.
    pub host_tempo: bool,
    pub position: f64,
    pub bpm: f64,
    pub meter: Meter,
    /// How far the bar lines lie from whole bars of this meter, after a change of meter.
    bar_phase: f64,
    /// The number of the bar, where the host tells it.
    host_bar: Option<u32>,
    /// The generation of the clip that is sounding.
    pub generation: u64,
    pub awaits_bar_line: bool,
}

impl Playback {
    /// Both count from 1. With no number from the host, the song is taken to have one meter.
    pub fn bar_and_beat(&self) -> (u32, u32) {
        let beats = f64::from(self.meter.beats.max(1));
        let time = (self.position - self.bar_phase) * f64::from(self.meter.unit);
        let time = if self.position > 0.0 { time } else { 0.0 };
        let bar = self.host_bar.unwrap_or((time / beats + 1.0) as u32);
        (bar, time.rem_euclid(beats) as u32 + 1)
    }
}

pub struct Monitor {
    choice: AtomicU64,
    macros: [AtomicF32; MACROS],
    held: [AtomicU64; 2],
    spots: [Spot; SPOTS],
    running: [AtomicBool; RUNS],
    view: AtomicF64,
    internal_play: AtomicBool,
    auditions_score: AtomicBool,
    playing: AtomicBool,
    host_playing: AtomicBool,
    host_tempo: AtomicBool,
    position: AtomicF64,
    bpm: AtomicF64,
    meter: AtomicU32,
    bar_phase: AtomicF64,
    /// 0 for none.
    host_bar: AtomicU32,
    generation: AtomicU64,
    awaits_bar_line: AtomicBool,
    rate: AtomicF32,
    /// Sound is measured only while this has not run down, so a closed editor costs nothing.
    watched_frames: AtomicU32,
    peaks: [AtomicF32; 2],
    scope: Box<[AtomicF32]>,
    scope_end: AtomicUsize,
    activity: Box<[AtomicF32]>,
    probe: Arc<Probe>,
    voices: AtomicUsize,
    load: AtomicF32,
    blown_up: AtomicBool,
    /// The key of an effect that has blown up, and of one that has found no memory, or zero.
    failed_effects: [AtomicU32; 2],
}

/// A reading torn between two blocks only makes the worker prepare a page that is not needed.
#[derive(Default)]
struct Spot {
    present: AtomicBool,
    elapsed: AtomicF64,
    /// Zero when the clip does not repeat.
    bar: AtomicF64,
    phase: AtomicF64,
}

impl Default for Monitor {
    fn default() -> Self {
        let zeros = |count: usize| (0..count).map(|_| AtomicF32::new(0.0)).collect();
        Self {
            choice: AtomicU64::new(0),
            macros: Default::default(),
            held: Default::default(),
            spots: Default::default(),
            running: Default::default(),
            view: AtomicF64::new(0.0),
            internal_play: AtomicBool::new(false),
            auditions_score: AtomicBool::new(false),
            playing: AtomicBool::new(false),
            host_playing: AtomicBool::new(false),
            host_tempo: AtomicBool::new(false),
            position: AtomicF64::new(0.0),
            bpm: AtomicF64::new(120.0),
            meter: AtomicU32::new(4 << 16 | 4),
            bar_phase: AtomicF64::new(0.0),
            host_bar: AtomicU32::new(0),
            generation: AtomicU64::new(0),
            awaits_bar_line: AtomicBool::new(false),
            rate: AtomicF32::new(48_000.0),
            watched_frames: AtomicU32::new(0),
            peaks: Default::default(),
            scope: zeros(SCOPE_FRAMES),
            scope_end: AtomicUsize::new(0),
            activity: zeros(Part::COUNT),
            probe: Arc::default(),
            voices: AtomicUsize::new(0),
            load: AtomicF32::new(0.0),
            blown_up: AtomicBool::new(false),
            failed_effects: Default::default(),
        }
    }
}

/// For the editor.
impl Monitor {
    /// Keeps the meters, scope and activity lights running for the next second.
    pub fn watch(&self) {
        self.watched_frames.store(self.rate() as u32, Relaxed);
    }

    pub fn playback(&self) -> Playback {
        let meter = self.meter.load(Relaxed);
        Playback {
            playing: self.playing.load(Relaxed),
            host_playing: self.host_playing.load(Relaxed),
            host_tempo: self.host_tempo.load(Relaxed),
            position: self.position.load(Relaxed),
            bpm: self.bpm.load(Relaxed),
            meter: Meter {
                beats: (meter >> 16) as u16,
                unit: meter as u16,
            },
            bar_phase: self.bar_phase.load(Relaxed),
            host_bar: Some(self.host_bar.load(Relaxed))
                .filter(|bar| *bar > 0 && !self.internal_play()),
            generation: self.generation.load(Relaxed),
            awaits_bar_line: self.awaits_bar_line.load(Relaxed),
        }
    }

    /// The time within `clip` of the timeline, if it is playing, and of each held key.
    pub fn playheads(&self, clip: &crate::sequencer::Clip) -> Vec<f64> {
        let spots = self.demand().0.into_iter().zip(&self.running);
        spots
            .filter_map(|(spot, running)| spot.filter(|_| running.load(Relaxed)))
            .map(|(elapsed, repeat)| elapsed - clip.pass_at(elapsed, repeat).start)
            .collect()
    }

    /// The Play button: runs the internal clock from the top, until the host's transport starts.
    pub fn set_internal_play(&self, playing: bool) {
        self.internal_play.store(playing, Relaxed);
    }

    pub fn internal_play(&self) -> bool {
        self.internal_play.load(Relaxed)
    }

    /// Meanwhile the score plays on the timeline, whatever the Mode parameter says.
    pub fn set_auditions_score(&self, auditions: bool) {
        self.auditions_score.store(auditions, Relaxed);
    }

    pub(super) fn auditions_score(&self) -> bool {
        self.auditions_score.load(Relaxed)
    }

    pub fn rate(&self) -> f32 {
        self.rate.load(Relaxed)
    }

    /// The highest left and right sample since the last call.
    pub fn take_peaks(&self) -> [f32; 2] {
        self.peaks.each_ref().map(|peak| peak.swap(0.0, Relaxed))
    }

    /// Fills `frames` with the latest of the main output, in mono.
    pub fn read_scope(&self, frames: &mut [f32]) {
        let start = self.scope_end.load(Relaxed).wrapping_sub(frames.len());
        for (offset, frame) in frames.iter_mut().enumerate() {
            *frame = self.scope[start.wrapping_add(offset) % SCOPE_FRAMES].load(Relaxed);
        }
    }

    pub fn activity(&self, part: Part) -> f32 {
        self.activity[part.index()].load(Relaxed)
    }

    pub fn probe(&self) -> &Arc<Probe> {
        &self.probe
    }

    pub fn voices(&self) -> usize {
        self.voices.load(Relaxed)
    }

    /// The share of real time that processing takes.
    pub fn load(&self) -> f32 {
        self.load.load(Relaxed)
    }

    /// Whether a patch has run away and been silenced since the last call.
    pub fn take_blown_up(&self) -> bool {
        self.blown_up.swap(false, Relaxed)
    }

    /// True if the view has moved to another page.
    pub(super) fn set_view(&self, whole_notes: f64) -> bool {
        let page = whole_notes.max(0.0).floor();
        self.view.swap(page, Relaxed) != page
    }
}

/// For the workers.
impl Monitor {
    pub(super) fn choice(&self) -> Choice {
        let packed = self.choice.load(Acquire);
        Choice {
            clip: (packed >> 32) as u32,
            seed: packed as i32,
        }
    }

    pub(super) fn demand(&self) -> Demand {
        Demand(self.spots.each_ref().map(|spot| {
            let bar = spot.bar.load(Relaxed);
            let phase = spot.phase.load(Relaxed);
            let repeat = (bar > 0.0).then_some(BarGrid { bar, phase });
            spot.present
                .load(Relaxed)
                .then_some((spot.elapsed.load(Relaxed), repeat))
        }))
    }

    /// A torn reading does no harm: the worker is woken once the whole has been written.
    pub(super) fn input(&self) -> PlayerInput {
        let [low, high] = self
            .held
            .each_ref()
            .map(|half| u128::from(half.load(Acquire)));
        PlayerInput {
            macros: self.macros.each_ref().map(|it| it.load(Acquire)),
            held: high << 64 | low,
        }
    }

    pub(super) fn set_input(&self, input: PlayerInput) {
        self.macros
            .iter()
            .zip(input.macros)
            .for_each(|(it, value)| it.store(value, Release));
        self.held[0].store(input.held as u64, Release);
        self.held[1].store((input.held >> 64) as u64, Release);
    }

    pub(super) fn view(&self) -> f64 {
        self.view.load(Relaxed)
    }
}

/// For the audio thread.
impl Monitor {
    /// True if it changed.
    pub(super) fn set_choice(&self, choice: Choice) -> bool {
        let packed = u64::from(choice.clip) << 32 | u64::from(choice.seed as u32);
        self.choice.swap(packed, Release) != packed
    }

    pub(super) fn set_rate(&self, rate: f32) {
        self.rate.store(rate, Relaxed);
    }

    pub(super) fn set_demand(&self, demand: &Demand) {
        for (spot, wanted) in self.spots.iter().zip(demand.0) {
            if let Some((elapsed, repeat)) = wanted {
                spot.elapsed.store(elapsed, Relaxed);
                spot.bar.store(repeat.map_or(0.0, |grid| grid.bar), Relaxed);
                spot.phase
                    .store(repeat.map_or(0.0, |grid| grid.phase), Relaxed);
            }
            spot.present.store(wanted.is_some(), Relaxed);
        }
    }

    pub fn set_host_bar(&self, number: Option<u32>) {
        self.host_bar.store(number.unwrap_or(0), Relaxed);
    }

    pub(super) fn set_playback(
        &self,
        host: Option<&Transport>,
        used: &Transport,
        sequencer: &Sequencer,
    ) {
        self.playing.store(used.playing, Relaxed);
        self.host_playing
            .store(host.is_some_and(|host| host.playing), Relaxed);
        self.host_tempo.store(host.is_some(), Relaxed);
        self.position.store(used.position, Relaxed);
        self.bpm.store(used.bpm, Relaxed);
        self.bar_phase.store(used.grid().phase, Relaxed);
        self.meter.store(
            u32::from(used.meter.beats) << 16 | u32::from(used.meter.unit),
            Relaxed,
        );
        self.generation
            .store(sequencer.playing_generation(), Relaxed);
        self.awaits_bar_line
            .store(sequencer.awaits_bar_line(), Relaxed);
        for (running, elapsed) in self.running.iter().zip(sequencer.elapsed()) {
            running.store(elapsed.is_some(), Relaxed);
        }
    }

    pub(super) fn is_watched(&self) -> bool {
        self.watched_frames.load(Relaxed) > 0
    }

    pub(super) fn report_blown_up(&self) {
        self.blown_up.store(true, Relaxed);
    }

    pub(super) fn report_effect_fault(&self, fault: EffectFault) {
        match fault {
            EffectFault::BlownUp(key) => self.failed_effects[0].store(key, Relaxed),
            EffectFault::NoMemory(key) => self.failed_effects[1].store(key, Relaxed),
        }
    }

    pub(super) fn take_effect_fault(&self) -> Option<EffectFault> {
        let take = |index: usize| {
            Some(self.failed_effects[index].swap(0, Relaxed)).filter(|&key| key != 0)
        };
        take(0)
            .map(EffectFault::BlownUp)
            .or_else(|| take(1).map(EffectFault::NoMemory))
    }

    pub(super) fn measure(
        &self,
        engine: &Engine,
        [left, right]: &[&mut [f32]; 2],
        seconds_spent: f32,
    ) {
        let frames = left.len();
        let remaining = self
            .watched_frames
            .load(Relaxed)
            .saturating_sub(frames as u32);
        self.watched_frames.store(remaining, Relaxed);
        for (peak, side) in self.peaks.iter().zip([left, right]) {
            peak.fetch_max(
                side.iter().fold(0.0, |most, sample| sample.abs().max(most)),
                Relaxed,
            );
        }
        let start = self.scope_end.fetch_add(frames, Relaxed);
        for (offset, (left, right)) in left.iter().zip(right.iter()).enumerate() {
            self.scope[start.wrapping_add(offset) % SCOPE_FRAMES]
                .store(0.5 * (left + right), Relaxed);
        }
        let parts = (0..Part::COUNT).filter_map(Part::from_index);
        for (activity, part) in self.activity.iter().zip(parts) {
            activity.store(engine.part_activity(part), Relaxed);
        }
        self.voices.store(engine.active_voices(), Relaxed);
        // An average over about a quarter of a second, whatever the block size.
        let kept = (-4.0 * frames as f32 / self.rate()).exp();
        let share = seconds_spent * self.rate() / frames.max(1) as f32;
        self.load
            .store(share + kept * (self.load() - share), Relaxed);
    }
}
