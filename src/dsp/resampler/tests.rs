//! The resampler against the sine that it should give, at every speed.

use std::f64::consts::TAU;

use proptest::prelude::*;

use super::*;
use crate::dsp::simd::{InstructionSet, Kernel};

/// Prime, so that no speed lands on the same few phases.
const LENGTH: u32 = 1009;
const AMPLITUDE: f64 = 32_000.0;

struct Run<'a> {
    quality: Quality,
    sample: Planes<'a>,
    cursor: Cursor,
    sweep: Sweep,
    out: &'a mut [Chunk],
}

impl Kernel for Run<'_> {
    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) {
        let mut resampler = Resampler::default();
        for chunk in self.out {
            resampler.play(
                simd,
                self.quality,
                &self.sample,
                &self.cursor,
                self.sweep,
                chunk,
            );
            self.cursor.advance(self.sweep);
        }
    }
}

fn play(
    set: InstructionSet,
    quality: Quality,
    sample: Planes,
    cursor: Cursor,
    sweep: Sweep,
) -> Vec<f32> {
    let mut out = [Chunk::default(); 12];
    set.run(Run {
        quality,
        sample,
        cursor,
        sweep,
        out: &mut out,
    });
    out.iter().flat_map(|chunk| chunk.0.concat()).collect()
}

fn steady(speed: f64) -> Sweep {
    let speed = (speed * (1u64 << 32) as f64) as Speed;
    Sweep::between(speed, speed)
}

/// Plays a looped 24-bit cosine. Returns its gain, and the level of all else in dB of the input.
fn probe(quality: Quality, cycles: u32, speed: f64) -> (f64, f64) {
    let frequency = f64::from(cycles) / f64::from(LENGTH);
    let wide = (0..LENGTH).map(|frame| {
        (256.0 * AMPLITUDE * (TAU * frequency * f64::from(frame)).cos()).round() as i32
    });
    let (high, low): (Vec<i16>, Vec<i16>) = wide
        .map(|frame| ((frame >> 8) as i16, frame as i16 & 255))
        .unzip();
    let sweep = steady(speed);
    let cursor = Cursor::new(0..LENGTH, Some(0..LENGTH));
    let out = play(
        InstructionSet::fastest(),
        quality,
        Planes::new(&high, &low),
        cursor,
        sweep,
    );
    let step = TAU * frequency * sweep.fastest() as f64 / (1u64 << 32) as f64;
    let settled = (0..).zip(out).skip(400);
    let pairs: Vec<_> = settled
        .map(|(frame, got)| {
            (
                AMPLITUDE * (step * f64::from(frame)).cos(),
                f64::from(got) / UNITY,
            )
        })
        .collect();
    let power: f64 = pairs.iter().map(|(ideal, _)| ideal * ideal).sum();
    let gain = pairs.iter().map(|(ideal, got)| ideal * got).sum::<f64>() / power;
    let wanted = if frequency * speed < 0.5 { gain } else { 0.0 };
    let error: f64 = pairs
        .iter()
        .map(|(ideal, got)| (got - wanted * ideal).powi(2))
        .sum();
    (
        gain,
        10.0 * (error / pairs.len() as f64 / (AMPLITUDE * AMPLITUDE / 2.0)).log10(),
    )
}

fn assert_clean(quality: Quality, edge: f64, limit_db: f64) {
    let mut worst = (f64::MIN, 0.0, 0);
    for speed in (-14..49).map(|step| (f64::from(step) / 7.0 - 0.003).exp2()) {
        let just_over = (edge / speed * f64::from(LENGTH)).ceil() as u32;
        for cycles in (0..15).map(|step| 1.55f64.powi(step) as u32).chain([
            335,
            400,
            423,
            453,
            just_over,
            just_over + 9,
        ]) {
            let frequency = f64::from(cycles) / f64::from(LENGTH);
            let in_transition =
                frequency > 1.0 - edge || (0.5..edge).contains(&(frequency * speed));
            let (_, error_db) = probe(quality, cycles, speed);
            if !in_transition && error_db > worst.0 {
                worst = (error_db, speed, cycles);
            }
        }
    }
    assert!(worst.0 < limit_db, "{worst:?}");
}

#[test]
fn standard_keeps_images_and_aliases_60_db_down() {
    assert_clean(Quality::Standard, standard::DESIGN.stop_edge, -60.0);
}

#[test]
fn best_keeps_images_and_aliases_100_db_down() {
    assert_clean(Quality::Best, best::DESIGN.stop_edge, -100.0);
}

#[test]
fn the_pass_band_is_flat() {
    for (quality, edge) in [(Quality::Standard, 0.27), (Quality::Best, 0.33)] {
        for speed in (-3..30).map(|step| (f64::from(step) / 7.0).exp2()) {
            let (gain, _) = probe(
                quality,
                (edge / speed.max(1.0) * f64::from(LENGTH)) as u32,
                speed,
            );
            assert!(
                (20.0 * gain.log10()).abs() < 0.1,
                "{quality:?} at {speed}: {gain}"
            );
        }
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(60))]

    #[test]
    fn a_loop_sounds_like_its_repeats_written_out(
        cycle in prop::collection::vec(any::<i16>(), 2..90),
        speed in 0.3..9.0,
        best in any::<bool>(),
    ) {
        let quality = if best { Quality::Best } else { Quality::Standard };
        let written = cycle.repeat(8000 / cycle.len());
        let run = |high: &[i16], looped| {
            let cursor = Cursor::new(0..high.len() as u32, looped);
            play(InstructionSet::fastest(), quality, Planes::new(high, &[]), cursor, steady(speed))
        };
let looped = run(&cycle, Some(0..cycle.len() as u32));
let straight = run(&written, None);
        // The filter forgets the silence before the sample a little sooner in the loop.
        prop_assert_eq!(&looped[128..], &straight[128..]);
    }

    #[test]
    fn instruction_sets_agree_to_the_bit(
        high in prop::collection::vec(any::<i16>(), 2..3000),
        from in 0..MAX_SPEED,
        to in 0..MAX_SPEED,
        slower in 0..9,
        best in any::<bool>(),
    ) {
        let quality = if best { Quality::Best } else { Quality::Standard };
        let cursor = Cursor::new(0..high.len() as u32, Some(1..high.len() as u32));
        let sweep = Sweep::between(from >> slower, to >> slower);
        let [fast, portable] = [InstructionSet::fastest(), InstructionSet::Portable]
            .map(|set| play(set, quality, Planes::new(&high, &[]), cursor, sweep));
        prop_assert_eq!(fast, portable);
    }
}
