//! Plays a region's further modulators and filters, a chunk at a time.

use super::filter::{FilterSettings, VoiceFilter};
use super::modulation::{Clock, Step};
use super::modulator::{EnvelopeState, LfoState};
use crate::dsp::chunk::Chunk;
use crate::dsp::units::{cents_to_ratio, db_to_gain};
use crate::engine::mixer::pan_gains;
use crate::font::{
    Destination, Extension, Inputs, MOST_CONNECTIONS, MOST_FILTERS, MOST_MODULATORS, MOST_SEGMENTS,
    Modulator,
};

#[derive(Clone, Copy)]
enum State {
    Lfo(LfoState),
    /// With the place of its first point.
    Envelope(EnvelopeState, usize),
}

pub struct Extras {
    states: [State; MOST_MODULATORS],
    points: [[f32; 2]; MOST_SEGMENTS],
    /// The modulators' last values.
    values: [f32; MOST_MODULATORS],
    depths: [f32; MOST_CONNECTIONS],
    /// With controllers, and then with modulators too.
    controlled: [(FilterSettings, f32); MOST_FILTERS],
    modulated: [FilterSettings; MOST_FILTERS],
    filters: [VoiceFilter; MOST_FILTERS],
    /// The side that the voice plays and its pan, if modulators move that.
    pub panned: Option<(usize, f32)>,
}

impl Extras {
    /// None if the extension has nothing to play.
    pub fn new(extension: &Extension, inputs: &Inputs) -> Option<Self> {
        if extension.filters.is_empty() && extension.connections.is_empty() {
            return None;
        }
        let mut extras = Self {
            states: [State::Lfo(LfoState::default()); _],
            points: [[0.0; 2]; _],
            values: [0.0; _],
            depths: [0.0; _],
            controlled: Default::default(),
            modulated: Default::default(),
            filters: Default::default(),
            panned: None,
        };
        let mut first = 0;
        for (index, (state, modulator)) in extras
            .states
            .iter_mut()
            .zip(&extension.modulators)
            .enumerate()
        {
            match modulator {
                Modulator::Lfo(lfo) => *state = State::Lfo(LfoState::new(lfo, inputs, index)),
                Modulator::Envelope { segments, .. } => {
                    *state = State::Envelope(EnvelopeState::default(), first);
                    for (point, segment) in extras.points[first..].iter_mut().zip(segments) {
                        let level = segment.level.value(inputs).clamp(-1.0, 1.0);
                        *point = [segment.seconds.value(inputs), level];
                        first += 1;
                    }
                }
            }
        }
        Some(extras)
    }

    pub fn follow_controls(&mut self, extension: &Extension, inputs: &Inputs) {
        for (depth, connection) in self.depths.iter_mut().zip(&extension.connections) {
            *depth = connection.depth.value(inputs);
        }
        for pair in self.states.iter_mut().zip(&extension.modulators) {
            if let (State::Lfo(state), Modulator::Lfo(lfo)) = pair {
                state.hertz = lfo.hertz.value(inputs);
            }
        }
        for (controlled, filter) in self.controlled.iter_mut().zip(&extension.filters) {
            let settings = FilterSettings {
                hertz: filter.hertz.value(inputs),
                sharpness: filter.sharpness.value(inputs),
                gain_db: filter.gain_db.value(inputs),
            };
            *controlled = (settings, filter.cents.value(inputs));
        }
    }

    pub fn release(&mut self, extension: &Extension) {
        for pair in self.states.iter_mut().zip(&extension.modulators) {
            if let (State::Envelope(state, _), Modulator::Envelope { sustain, .. }) = pair {
                state.release(*sustain);
            }
        }
    }

    fn run_modulators(&mut self, extension: &Extension, seconds: f32) {
        for (index, pair) in self
            .states
            .iter_mut()
            .zip(&extension.modulators)
            .enumerate()
        {
            self.values[index] = match pair {
                (State::Lfo(state), Modulator::Lfo(lfo)) => {
                    let connections = extension.connections.iter().zip(&self.depths);
                    let added_hertz = connections
                        .filter(|(it, _)| it.destination == Destination::LfoHertz(index as u8))
                        .map(|(it, depth)| {
                            depth * self.values[usize::from(it.modulator) % MOST_MODULATORS]
                        });
                    state.step(lfo, added_hertz.sum(), seconds)
                }
                (State::Envelope(state, first), Modulator::Envelope { segments, sustain }) => {
                    state.step(segments, &self.points[*first..], *sustain, seconds)
                }
                _ => 0.0,
            };
        }
    }

    fn has_ended(&self, extension: &Extension, modulator: usize) -> bool {
        match (&self.states[modulator], extension.modulators.get(modulator)) {
            (State::Envelope(state, _), Some(Modulator::Envelope { segments, .. })) => {
                state.has_ended(segments)
            }
            _ => false,
        }
    }

    /// Takes a step, and adds it to the voice's own. Also returns how far it moves the low-pass, in cents.
    #[inline(never)]
    pub fn step(&mut self, extension: &Extension, clock: &Clock, mut step: Step) -> (Step, f32) {
        self.run_modulators(extension, clock.step_seconds);
        let mut filters = self.controlled;
        let mut pitch_cents = 0.0;
        let mut gain_db = 0.0;
        let mut amplitude = 1.0;
        let mut pan = 0.0;
        let mut sweep_cents = 0.0;
        for (connection, depth) in extension.connections.iter().zip(&self.depths) {
            let modulator = usize::from(connection.modulator) % MOST_MODULATORS;
            let by = depth * self.values[modulator];
            let filter = |index: u8| usize::from(index) % MOST_FILTERS;
            match connection.destination {
                Destination::PitchCents => pitch_cents += by,
                Destination::GainDb => gain_db += by,
                Destination::Amplitude => amplitude *= by,
                Destination::Loudness if self.has_ended(extension, modulator) => {
                    amplitude = 0.0;
                    step.is_last = true;
                }
                Destination::Loudness => amplitude *= by,
                Destination::Tremolo => amplitude *= 1.0 + by,
                Destination::Pan => pan += by,
                Destination::CutoffCents => sweep_cents += by,
                Destination::FilterCents(index) => filters[filter(index)].1 += by,
                Destination::FilterHertz(index) => filters[filter(index)].0.hertz += by,
                Destination::FilterSharpness(index) => filters[filter(index)].0.sharpness += by,
                Destination::FilterGainDb(index) => filters[filter(index)].0.gain_db += by,
                Destination::LfoHertz(_) => {}
            }
        }
        if let Some((side, own)) = self.panned {
            amplitude *= pan_gains((own + pan).clamp(-1.0, 1.0))[side];
        }
        let gain = (amplitude * db_to_gain(gain_db)).clamp(0.0, 256.0);
        // A gain 200 dB down is none, which keeps denormals out of the mix.
        step.gain = if gain > 1e-10 { step.gain * gain } else { 0.0 };
        step.speed *= cents_to_ratio(pitch_cents);
        for (modulated, (settings, cents)) in self.modulated.iter_mut().zip(filters) {
            *modulated = FilterSettings {
                hertz: settings.hertz * cents_to_ratio(cents),
                ..settings
            };
        }
        (step, sweep_cents)
    }

    #[inline(never)]
    pub fn filter(&mut self, extension: &Extension, clock: &Clock, chunk: &mut Chunk) {
        for ((state, filter), settings) in self
            .filters
            .iter_mut()
            .zip(&extension.filters)
            .zip(self.modulated)
        {
            state.run(filter, settings, clock.rate, chunk);
        }
    }
}
