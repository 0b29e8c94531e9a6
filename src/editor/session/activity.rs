//! What moves without the user: a few readings, cheap enough to compare between frames.

use crate::document::Values;
use crate::runtime::{Playback, Runtime};

/// Below this, the meters and the scope show nothing.
const FAINTEST: f32 = 1e-5;

#[derive(PartialEq)]
pub struct Activity {
    values: Values,
    playback: Playback,
    internal_play: bool,
    playheads: Vec<f64>,
    voices: usize,
    latest_frame: Option<f32>,
    /// How much of each font has loaded, and how often the disk was late for it.
    fonts: Vec<(f32, usize)>,
}

impl Activity {
    pub fn of(runtime: &Runtime, values: Values) -> Self {
        let monitor = runtime.monitor();
        let mut latest = [0.0];
        monitor.read_scope(&mut latest);
        let fonts = runtime.sound_status().library().0.into_iter();
        let fonts = fonts.map(|(_, font)| (font.progress(), font.samples().late_reads()));
        Self {
            values,
            playback: monitor.playback(),
            internal_play: monitor.internal_play(),
            playheads: monitor.playheads(&runtime.score_status().clip),
            voices: monitor.voices(),
            latest_frame: Some(latest[0]).filter(|frame| frame.abs() > FAINTEST),
            fonts: fonts.collect(),
        }
    }
}
