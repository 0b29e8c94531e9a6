//! What moves without the user: a few readings, cheap enough to compare between frames.

use std::path::PathBuf;

use crate::document::Values;
use crate::runtime::{FontStatus, Playback, Runtime};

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
    /// The sound worker publishes its status again whenever it wakes, so the contents are compared.
    fonts: Vec<(PathBuf, FontActivity)>,
    refused_font: Option<String>,
    problems: Vec<String>,
}

#[derive(PartialEq)]
enum FontActivity {
    Opening,
    Ready { progress: f32, late_reads: usize },
    Unavailable,
}

impl FontActivity {
    fn of(status: &FontStatus) -> Self {
        match status {
            FontStatus::Opening => Self::Opening,
            FontStatus::Ready(font) => Self::Ready {
                progress: font.progress(),
                late_reads: font.samples().late_reads(),
            },
            FontStatus::Unavailable(_) => Self::Unavailable,
        }
    }
}

impl Activity {
    pub fn of(runtime: &Runtime, values: Values) -> Self {
        let monitor = runtime.monitor();
        let mut latest = [0.0];
        monitor.read_scope(&mut latest);
        let sound = runtime.sound_status();
        let fonts = sound
            .fonts
            .iter()
            .map(|(path, status)| (path.clone(), FontActivity::of(status)));
        Self {
            values,
            playback: monitor.playback(),
            internal_play: monitor.internal_play(),
            playheads: monitor.playheads(&runtime.score_status().clip),
            voices: monitor.voices(),
            latest_frame: Some(latest[0]).filter(|frame| frame.abs() > FAINTEST),
            fonts: fonts.collect(),
            refused_font: sound.refused_font.clone(),
            problems: sound.problems.clone(),
        }
    }
}
