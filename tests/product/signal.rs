//! A font whose sound is known, and measurements to judge it by.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use hocket::internals::soundfont::Generator;
use hocket::internals::soundfont::builder::{FontBuilder, TestSample, TestZone};

pub const RATE: f64 = 48_000.0;

/// Program 0 sounds 440 Hz and 7040 Hz on A4, with no effect sends; program 1 is an octave up.
pub fn probe_font(folder: &Path) -> PathBuf {
    let dry = TestZone::looping(0)
        .modulator(0x80 | 91, Generator::ReverbEffectsSend, 0)
        .modulator(0x80 | 93, Generator::ChorusEffectsSend, 0);
    let font = FontBuilder::single(TestSample::sines(&[440.0, 7040.0]), dry).preset(
        0,
        1,
        [TestZone::instrument(0).with(Generator::CoarseTune, 12)],
    );
    let path = folder.join("Cajón probe.SF2");
    std::fs::write(&path, font.to_bytes()).unwrap();
    path
}

pub fn seconds(audio: &[f32], start: f64, end: f64) -> &[f32] {
    &audio[(start * RATE) as usize..(end * RATE) as usize]
}

pub fn level_db(audio: &[f32]) -> f64 {
    let power: f64 = audio.iter().map(|sample| f64::from(*sample).powi(2)).sum();
    10.0 * (power / audio.len() as f64 + 1e-20).log10()
}

pub fn tone_db(audio: &[f32], hz: f64) -> f64 {
    let mut real = 0.0;
    let mut imaginary = 0.0;
    let count = audio.len() as f64;
    for (frame, sample) in audio.iter().enumerate() {
        let windowed = f64::from(*sample) * (1.0 - (TAU * frame as f64 / count).cos());
        let (sin, cos) = (TAU * hz * frame as f64 / RATE).sin_cos();
        real = real + windowed * cos;
        imaginary = imaginary + windowed * sin;
    }
    20.0 * (2.0 * real.hypot(imaginary) / count + 1e-10).log10()
}

/// The left channel.
pub fn read_wav(path: &Path) -> Vec<f32> {
    let reader = hound::WavReader::open(path).unwrap();
    reader
        .into_samples()
        .step_by(2)
        .map(Result::unwrap)
        .collect()
}
