//! Test signals, and the measurements that the effects' tests share.

use std::f64::consts::TAU;

use assert_no_alloc::assert_no_alloc;

pub const RATES: [f32; 4] = [22_050.0, 44_100.0, 96_000.0, 192_000.0];

pub fn sine(rate: f32, hz: f64, seconds: f32) -> Vec<f32> {
    let step = TAU * hz / f64::from(rate);
    (0..(seconds * rate) as u32)
        .map(|frame| (step * f64::from(frame)).sin() as f32)
        .collect()
}

/// White, from -1 to 1, and the same every time.
pub fn noise(frames: usize) -> Vec<f32> {
    let sample = |frame: usize| {
        xxhash_rust::xxh3::xxh3_64(&(frame as u64).to_le_bytes()) as i32 as f32 / i32::MAX as f32
    };
    (0..frames).map(sample).collect()
}

pub fn energy(samples: &[f32]) -> f64 {
    samples
        .iter()
        .map(|&sample| f64::from(sample).powi(2))
        .sum()
}

pub fn decibels(power_ratio: f64) -> f64 {
    10.0 * power_ratio.log10()
}

/// The largest second difference, which a low tone keeps small and a click does not.
pub fn roughness(samples: &[f32]) -> f32 {
    samples
        .windows(3)
        .map(|near| (near[0] - 2.0 * near[1] + near[2]).abs())
        .fold(0.0, f32::max)
}

/// What a send effect adds to silence, in blocks of this size, with allocation forbidden.
pub fn wet(
    send: &[f32],
    block: usize,
    mut process: impl FnMut(&[f32], &mut [f32], &mut [f32]),
) -> [Vec<f32>; 2] {
    let (mut left, mut right) = (vec![0.0; send.len()], vec![0.0; send.len()]);
    assert_no_alloc(|| {
        for ((send, left), right) in send
            .chunks(block)
            .zip(left.chunks_mut(block))
            .zip(right.chunks_mut(block))
        {
            process(send, left, right);
        }
    });
    [left, right]
}
