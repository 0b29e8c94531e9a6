use std::ops::Range;

use realfft::RealFftPlanner;

use super::*;
use crate::testing::measure::{RATES, energy, noise, power_db, roughness, sine};
use crate::testing::wet;

fn run(reverb: &mut Reverb, send: &[f32], block: usize) -> [Vec<f32>; 2] {
    wet(send, block, |send, left, right| {
        reverb.process(send, left, right)
    })
}

/// At least `seconds` long, and a power of two for the sake of the transforms.
fn impulse_response(rate: f32, decay_seconds: f32, damping: f32, seconds: f32) -> [Vec<f32>; 2] {
    let mut reverb = Reverb::new(rate);
    reverb.set(ReverbSettings {
        decay_seconds,
        damping,
        level: 1.0,
    });
    let mut impulse = vec![0.0; ((seconds * rate) as usize).next_power_of_two()];
    impulse[0] = 1.0;
    run(&mut reverb, &impulse, 512)
}

/// Filters with a raised cosine across the band, which rings only briefly.
fn band(rate: f32, samples: &[f32], hz: Range<f32>) -> Vec<f32> {
    let mut planner = RealFftPlanner::new();
    let mut samples = samples.to_vec();
    let forward = planner.plan_fft_forward(samples.len());
    let mut spectrum = forward.make_output_vec();
    forward.process(&mut samples, &mut spectrum).unwrap();
    for (bin, value) in spectrum.iter_mut().enumerate() {
        let across = (bin as f32 * rate / samples.len() as f32 - hz.start) / (hz.end - hz.start);
        let inside = (0.0..1.0).contains(&across);
        *value *= if inside {
            (across * std::f32::consts::PI).sin().powi(2)
        } else {
            0.0
        };
    }
    planner
        .plan_fft_inverse(samples.len())
        .process(&mut spectrum, &mut samples)
        .unwrap();
    samples
}

/// T30: twice the time in which the energy still to come falls from -5 to -35 dB.
fn decay_seconds(rate: f32, response: &[f32]) -> f32 {
    let total = energy(response);
    let time_to = |fall_db: f64| {
        let mut left = total;
        let floor = total * 10f64.powf(-fall_db / 10.0);
        let fallen = |sample: &f32| {
            left -= f64::from(*sample).powi(2);
            left < floor
        };
        response.iter().position(fallen).unwrap() as f32 / rate
    };
    2.0 * (time_to(35.0) - time_to(5.0))
}

#[test]
fn the_decay_time_is_as_set_at_every_rate() {
    let cases = RATES.map(|rate| (rate, 1.8, 0.5)).into_iter();
    for (rate, set, damping) in cases.chain([(48_000.0, 0.5, 0.0), (22_050.0, 10.0, 0.5)]) {
        for side in impulse_response(rate, set, damping, set) {
            let measured = decay_seconds(rate, &band(rate, &side, 100.0..1400.0));
            assert!(
                (measured / set - 1.0).abs() < 0.05,
                "{rate} Hz, {set} s: {measured}"
            );
        }
    }
}

#[test]
fn damping_shortens_the_treble_as_documented() {
    for rate in RATES {
        for (damping, expected) in [(0.0, 2.0), (0.5, 1.2), (1.0, 0.4)] {
            let [left, _] = impulse_response(rate, 2.0, damping, 2.0);
            let measured = decay_seconds(rate, &band(rate, &left, 5500.0..6500.0));
            assert!(
                (measured / expected - 1.0).abs() < 0.2,
                "{rate} Hz, {damping}: {measured}"
            );
        }
    }
}

#[test]
fn echoes_are_as_dense_as_noise_within_a_tenth_of_a_second() {
    for rate in RATES {
        for side in impulse_response(rate, 1.8, 0.5, 0.5) {
            for window in side.chunks_exact((0.025 * rate) as usize).take(20).skip(4) {
                // Gaussian noise has 31.7% of its samples beyond one standard deviation.
                let deviation = (energy(window) / window.len() as f64).sqrt() as f32;
                let beyond = window
                    .iter()
                    .filter(|sample| sample.abs() > deviation)
                    .count();
                let density = beyond as f32 / window.len() as f32 / 0.3173;
                assert!(density > 0.8, "{rate} Hz: {density}");
            }
        }
    }
}

/// A ringing resonance stands out of the spectrum frame after frame; noise averages flat.
#[test]
fn the_late_tail_is_as_flat_as_noise() {
    const FRAME: usize = 8192;
    let transform = RealFftPlanner::new().plan_fft_forward(FRAME);
    for side in impulse_response(22_050.0, 12.0, 0.0, 11.0) {
        let mut power = vec![0.0; FRAME / 2 + 1];
        for frame in side.chunks_exact(FRAME).skip(2).take(24) {
            let mut spectrum = transform.make_output_vec();
            transform
                .process(&mut frame.to_vec(), &mut spectrum)
                .unwrap();
            let total = energy(frame);
            power
                .iter_mut()
                .zip(spectrum)
                .for_each(|(sum, bin)| *sum += f64::from(bin.norm_sqr()) / total);
        }
        let power = &power[100..4000];
        let mean = power.iter().sum::<f64>() / power.len() as f64;
        let flatness =
            (power.iter().map(|bin| (bin / mean).ln()).sum::<f64>() / power.len() as f64).exp();
        let tallest = power_db(power.iter().copied().fold(0.0, f64::max) / mean);
        assert!(flatness > 0.95 && tallest < 5.0, "{flatness}, {tallest} dB");
    }
}

#[test]
fn the_sides_are_unrelated_and_return_the_power_sent() {
    for decay in [0.3, 1.8, 8.0] {
        let [left, right] = impulse_response(44_100.0, decay, 0.0, decay / 2.0);
        let correlation: f32 = left
            .iter()
            .zip(&right)
            .map(|(left, right)| left * right)
            .sum();
        assert!(correlation.abs() < 0.1, "{decay} s: {correlation}");
        for side in [left, right] {
            assert!(
                power_db(energy(&side)).abs() < 1.0,
                "{decay} s: {}",
                energy(&side)
            );
        }
    }
}

#[test]
fn blocks_sleep_and_clearing_change_nothing() {
    let send = [
        vec![0.0; 70],
        noise(3000),
        vec![0.0; 30_000],
        noise(100),
        vec![0.0; 30_000],
    ]
    .concat();
    let mut reverb = Reverb::new(22_050.0);
    reverb.set(ReverbSettings {
        decay_seconds: 0.4,
        ..Default::default()
    });
    let whole = run(&mut reverb, &send, send.len());
    assert!(reverb.is_silent() && whole[0][33_000] == 0.0);
    assert!(!whole.concat().iter().any(|sample| sample.is_subnormal()));
    for block in [1, 77] {
        run(&mut reverb, &noise(501), 64);
        assert!(!reverb.is_silent());
        reverb.clear();
        assert_eq!(run(&mut reverb, &send, block), whole);
    }
}

#[test]
fn changing_settings_does_not_click() {
    let input = sine(48_000.0, 300.0, 3.0);
    let mut reverb = Reverb::new(48_000.0);
    let [before, _] = run(&mut reverb, &input[..120_000], 64);
    reverb.set(ReverbSettings {
        decay_seconds: 0.6,
        damping: 1.0,
        level: 0.2,
    });
    let [after, _] = run(&mut reverb, &input[120_000..], 64);
    let steady = &before[110_000..];
    assert!(roughness(&[steady, &after].concat()) < 5.0 * roughness(steady));
}

#[test]
fn garbage_neither_enters_nor_upsets_it() {
    let mut reverb = Reverb::new(48_000.0);
    reverb.set(ReverbSettings {
        decay_seconds: f32::NAN,
        damping: 9.0,
        level: f32::INFINITY,
    });
    run(&mut reverb, &[f32::NAN, f32::INFINITY, 1e-40], 64);
    assert!(reverb.is_silent());
    let send = [noise(9000), vec![f32::NAN; 9000]].concat();
    assert!(
        run(&mut reverb, &send, 64)
            .concat()
            .iter()
            .all(|sample| sample.abs() < 100.0)
    );
}
