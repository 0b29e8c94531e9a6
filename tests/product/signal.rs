//! A font whose sound is known, and measurements to judge it by.

use std::path::{Path, PathBuf};

use hocket::internals::soundfont::Generator;
use hocket::internals::soundfont::builder::{FontBuilder, TestSample, TestZone};
use hocket::internals::testing::measure::{amplitude, db, rms};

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
    db(rms(audio)).into()
}

pub fn tone_db(audio: &[f32], hz: f64) -> f64 {
    db(amplitude(audio, hz as f32, RATE as f32)).into()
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
