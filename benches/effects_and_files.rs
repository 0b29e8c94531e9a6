//! The cost of each effect and of writing audio, per second of 48 kHz stereo in 512-frame blocks.

use divan::{Bencher, black_box};
use hocket::internals::dsp::effects::{Chorus, Limiter, Reverb};
use hocket::internals::files::{AudioWriter, SampleFormat};

const RATE: u32 = 48_000;
const BLOCK: usize = 512;

fn main() {
    divan::main();
}

/// Times a second of a tone with this peak.
fn second(bencher: Bencher, peak: f32, mut process: impl FnMut(&[f32], &mut [f32], &mut [f32])) {
    let tone: Vec<f32> = (0..RATE)
        .map(|frame| peak * (frame as f32 * 0.05).sin())
        .collect();
    bencher
        .with_inputs(|| (tone.clone(), tone.clone()))
        .bench_local_refs(|(left, right)| {
            let outputs = left.chunks_mut(BLOCK).zip(right.chunks_mut(BLOCK));
            for (send, (left, right)) in tone.chunks(BLOCK).zip(outputs) {
                process(black_box(send), left, right);
            }
        });
}

#[divan::bench(args = [0.0, 0.5])]
fn reverb(bencher: Bencher, peak: f32) {
    let mut reverb = Reverb::new(RATE as f32);
    second(bencher, peak, |send, left, right| {
        reverb.process(send, left, right)
    });
}

#[divan::bench(args = [0.0, 0.5])]
fn chorus(bencher: Bencher, peak: f32) {
    let mut chorus = Chorus::new(RATE as f32);
    second(bencher, peak, |send, left, right| {
        chorus.process(send, left, right)
    });
}

#[divan::bench(args = [0.5, 2.0])]
fn limiter(bencher: Bencher, peak: f32) {
    let mut limiter = Limiter::new(RATE as f32);
    second(bencher, peak, |_, left, right| limiter.process(left, right));
}

#[divan::bench(args = [("wav", SampleFormat::F32), ("wav", SampleFormat::S16), ("flac", SampleFormat::S24)])]
fn writing(bencher: Bencher, (extension, format): (&str, SampleFormat)) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tone").with_extension(extension);
    let mut writer = AudioWriter::create(path, RATE, format).unwrap();
    second(bencher, 0.5, |_, left, right| {
        writer.write(left, right).unwrap()
    });
}
