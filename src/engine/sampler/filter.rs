//! A voice's further filters and its equaliser, as trapezoidal state-variable sections.

use std::f32::consts::{LN_2, PI};

use crate::dsp::chunk::Chunk;
use crate::dsp::section::Section;
use crate::dsp::units::db_to_gain;
use crate::font::{Filter, FilterKind};

/// Of the sample rate.
const HIGHEST_CUTOFF: f32 = 0.47;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct FilterSettings {
    pub hertz: f32,
    pub sharpness: f32,
    pub gain_db: f32,
}

#[derive(Clone, Copy, Default)]
pub struct VoiceFilter {
    settings: Option<FilterSettings>,
    /// The integrators' gain, and 1 / Q.
    gain: f32,
    damping: f32,
    /// The shares of the input, the band and the low output.
    mix: [f32; 3],
    /// The band and low states of each two poles.
    states: [[f32; 2]; 3],
}

impl VoiceFilter {
    fn tune(&mut self, filter: &Filter, settings: FilterSettings, rate: f32) {
        let angle = PI * (settings.hertz / rate).clamp(1e-5, HIGHEST_CUTOFF);
        let mut gain = libm::tanf(angle);
        let mut damping = if filter.is_band {
            // Frequency warping would otherwise narrow a band near the top.
            let warp = 2.0 * angle / libm::sinf(2.0 * angle);
            2.0 * libm::sinhf((0.5 * LN_2 * settings.sharpness.clamp(0.001, 4.0) * warp).min(4.0))
        } else if filter.poles == 1 {
            2.0
        } else {
            db_to_gain(-settings.sharpness.clamp(-20.0, 40.0))
        };
        let root = db_to_gain(0.5 * settings.gain_db.clamp(-96.0, 48.0));
        let boost = root * root;
        self.mix = match (filter.kind, filter.poles) {
            (FilterKind::LowPass, _) => [0.0, 0.0, 1.0],
            (FilterKind::HighPass, 1) => [1.0, 0.0, -1.0],
            (FilterKind::AllPass, 1) => [-1.0, 0.0, 2.0],
            (FilterKind::HighPass, _) => [1.0, -damping, -1.0],
            (FilterKind::BandPass, 1) | (FilterKind::Resonator, _) => [0.0, 1.0, 0.0],
            (FilterKind::BandPass, _) => [0.0, damping, 0.0],
            (FilterKind::Notch, _) => [1.0, -damping, 0.0],
            (FilterKind::AllPass, _) => [1.0, -2.0 * damping, 0.0],
            (FilterKind::Peak, _) => {
                damping /= root;
                [1.0, damping * (boost - 1.0), 0.0]
            }
            (FilterKind::LowShelf, _) => {
                gain /= root.sqrt();
                [1.0, damping * (root - 1.0), boost - 1.0]
            }
            (FilterKind::HighShelf, _) => {
                gain *= root.sqrt();
                [boost, damping * (1.0 - root) * root, 1.0 - boost]
            }
        };
        self.gain = gain;
        self.damping = damping;
    }

    pub fn run(&mut self, filter: &Filter, settings: FilterSettings, rate: f32, chunk: &mut Chunk) {
        if filter.is_band && settings.gain_db == 0.0 {
            return *self = Self::default();
        }
        if self.settings.replace(settings) != Some(settings) {
            self.tune(filter, settings, rate);
        }
        let [dry, band_share, low_share] = self.mix;
        let gain = self.gain;
        let is_one_pole =
            filter.poles == 1 && !matches!(filter.kind, FilterKind::BandPass | FilterKind::Notch);
        let section = if is_one_pole {
            let share = gain / (1.0 + gain);
            Section::new(|[_, low], input| {
                let step = share * (input - low);
                let output = dry * input + low_share * (low + step);
                ([0.0, low + 2.0 * step], output)
            })
        } else {
            let scale = 2.0 / (1.0 + gain * (gain + self.damping));
            let cross = gain * scale;
            Section::new(|[band, low], input| {
                let error = input - low;
                let next_band = (scale - 1.0) * band + cross * error;
                let next_low = low + cross * band + gain * cross * error;
                // Each output is the mean of a state before and after.
                let wet = band_share * (band + next_band) + low_share * (low + next_low);
                ([next_band, next_low], dry * input + 0.5 * wet)
            })
        };
        let sections = usize::from(filter.poles.div_ceil(2));
        for state in self.states.iter_mut().take(sections) {
            *state = section.run(state.map(settled), chunk);
        }
    }
}

/// Keeps a dying state from the denormals, and one that was swept too fast from infinity.
fn settled(state: f32) -> f32 {
    if (1e-4..1e18).contains(&state.abs()) {
        state
    } else {
        0.0
    }
}
