//! Band-limited playback of 16- and 24-bit samples at any speed.
//!
//! A windowed sinc removes images. Played fast, a sample needs the sinc stretched so that nothing
//! passes the output's Nyquist frequency, so there is one for each quarter octave of speed.

mod best;
mod cursor;
mod design;
mod planes;
mod standard;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use super::chunk::Chunk;
use super::simd::{Kernel, Simd};
use cursor::Window;
pub use cursor::{Cursor, Speed, Sweep};
pub use design::MAX_SPEED;
use design::UNITY;
pub use planes::{Planes, Rest};

/// What a full-scale sample comes out as. The mixer scales it down at no cost.
pub const FULL_SCALE: f32 = 32_768.0 * UNITY as f32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quality {
    /// Images and aliases at least 60 dB down.
    #[default]
    Standard,
    /// At least 100 dB down.
    Best,
}

static STANDARD: LazyLock<Vec<standard::Filter>> = LazyLock::new(|| {
    standard::DESIGN
        .sincs()
        .map(standard::Filter::new)
        .collect()
});
static BEST: LazyLock<Vec<best::Filter>> =
    LazyLock::new(|| best::DESIGN.sincs().map(best::Filter::new).collect());

/// Builds the best quality's tables, which the audio thread must not be the first to need.
pub fn prepare() {
    LazyLock::force(&BEST);
}

/// Keeps nothing between chunks, so one serves every voice of a thread.
pub struct Resampler {
    /// The standard filter for speeds near one and below.
    usual: &'static standard::Filter,
    spliced: Vec<i16>,
    widened: Vec<f32>,
}

impl Default for Resampler {
    fn default() -> Self {
        let fastest = Sweep::between(MAX_SPEED, MAX_SPEED).distance() >> 32;
        let longest = fastest as usize
            + best::DESIGN.sincs().last().map_or(0, |filter| filter.taps)
            + Window::SLACK;
        Self {
            usual: &STANDARD[0],
            spliced: vec![0; longest],
            widened: vec![0.0; longest],
        }
    }
}

impl Resampler {
    /// Plays one chunk from `cursor`.
    #[inline(always)]
    pub fn play<S: Simd>(
        &mut self,
        simd: S,
        quality: Quality,
        sample: &Planes,
        cursor: &Cursor,
        sweep: Sweep,
        out: &mut Chunk,
    ) {
        // The processor cannot follow hundreds of samples at once, so it is told what comes next.
        let ahead = sample.high.as_ptr().wrapping_add(cursor.frame_after(sweep));
        for line in 1..4 {
            simd.prefetch(ahead.wrapping_add(32 * line));
        }
        // Most chunks are of this kind, and are quicker with the other kinds out of the way.
        if quality == Quality::Standard
            && sweep.fastest() <= self.usual.top_speed
            && sample.low.is_empty()
            && let Some(frames) =
                Window::new(cursor, sweep, standard::BLOCK_TAPS).borrow(sample.high)
        {
            return self
                .usual
                .convolve::<S, 1>(simd, frames, cursor.fraction(), sweep, out);
        }
        simd.run(AnyChunk {
            resampler: self,
            quality,
            sample,
            cursor,
            sweep,
            out,
        });
    }
}

/// A chunk at any quality and speed, from any part of a sample.
struct AnyChunk<'a> {
    resampler: &'a mut Resampler,
    quality: Quality,
    sample: &'a Planes<'a>,
    cursor: &'a Cursor,
    sweep: Sweep,
    out: &'a mut Chunk,
}

impl Kernel for AnyChunk<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        const LOW_WEIGHT: f32 = 1.0 / 256.0;
        let Self {
            resampler,
            quality,
            sample,
            cursor,
            sweep,
            out,
        } = self;
        let Resampler {
            spliced, widened, ..
        } = resampler;
        let speed = sweep.fastest();
        match quality {
            Quality::Standard => {
                let Some(filter) = STANDARD.iter().find(|it| speed <= it.top_speed) else {
                    return *out = Chunk::default();
                };
                let window = Window::new(cursor, sweep, filter.taps);
                let high = window.frames(sample, false, spliced);
                filter.play(simd, high, cursor.fraction(), sweep, out);
                if !sample.low.is_empty() {
                    let mut played = Chunk::default();
                    let low = window.frames(sample, true, spliced);
                    filter.play(simd, low, cursor.fraction(), sweep, &mut played);
                    let outs = out.0.as_flattened_mut();
                    for (out, low) in outs.iter_mut().zip(played.0.as_flattened()) {
                        *out += low * LOW_WEIGHT;
                    }
                }
            }
            Quality::Best => {
                let Some(filter) = BEST.iter().find(|it| speed <= it.top_speed) else {
                    return *out = Chunk::default();
                };
                let window = Window::new(cursor, sweep, filter.taps);
                let widened = &mut widened[..window.length];
                for (wide, &high) in widened
                    .iter_mut()
                    .zip(window.frames(sample, false, spliced))
                {
                    *wide = high.into();
                }
                if !sample.low.is_empty() {
                    for (wide, &low) in widened.iter_mut().zip(window.frames(sample, true, spliced))
                    {
                        *wide += f32::from(low) * LOW_WEIGHT;
                    }
                }
                filter.play::<S::Floats>(widened, cursor.fraction(), sweep, out);
            }
        }
    }
}
