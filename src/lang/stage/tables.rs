//! The contents of Euterpea's tables.

use std::f64::consts::{E, TAU};
use std::sync::Arc;

/// `settings` are the size, whether to scale the peak to 1, and then what the shape takes.
pub fn make(shape: &str, settings: &[f64]) -> Option<Arc<[f32]>> {
    let (&[size, is_normalized], rest) = settings.split_first_chunk()?;
    let value: &dyn Fn(f64) -> f64 = match shape {
        "sines" => &|x| sines(rest, x),
        "lines" => &|x| segments(rest, x, |from, to, share| from + (to - from) * share),
        "curves" => &|x| segments(rest, x, curve),
        _ => &|x| bessel(rest.first().unwrap_or(&0.0) * x),
    };
    let values: Vec<_> = (0..size as usize)
        .map(|at| value(at as f64 / size.floor()))
        .collect();
    let peak = values.iter().fold(0.0, |peak, it| it.abs().max(peak));
    let scale = if is_normalized != 0.0 && peak > 0.0 {
        peak.recip()
    } else {
        1.0
    };
    let around = values.iter().chain([values.first()?]);
    Some(around.map(|it| (it * scale) as f32).collect())
}

/// Each partial has a number, a strength and a phase in degrees.
fn sines(partials: &[f64], x: f64) -> f64 {
    let partials = partials
        .as_chunks()
        .0
        .iter()
        .filter(|[_, strength, _]| *strength != 0.0);
    let each = partials
        .map(|[number, strength, phase]| strength * libm::sin(TAU * (x * number + phase / 360.0)));
    each.sum()
}

/// A first level, then lengths and levels. Lengths that add up to more than 1 are shrunk to fit.
fn segments(points: &[f64], mut x: f64, shape: fn(f64, f64, f64) -> f64) -> f64 {
    let Some((&(mut level), rest)) = points.split_first() else {
        return 0.0;
    };
    let segments: &[[f64; 2]] = rest.as_chunks().0;
    x *= segments.iter().map(|it| it[0]).sum::<f64>().max(1.0);
    for &[length, end] in segments {
        if x <= length {
            return if length > 0.0 {
                shape(level, end, x / length)
            } else {
                end
            };
        }
        x -= length;
        level = end;
    }
    level
}

/// The stretch of e to the x from 0 to 1, steepest at the higher end.
fn curve(from: f64, to: f64, share: f64) -> f64 {
    let share = if to < from { 1.0 - share } else { share };
    from.min(to) + (to - from).abs() * libm::expm1(share) / (E - 1.0)
}

/// The log of the modified Bessel function of order 0, by Abramowitz and Stegun's series 9.8.1.
fn bessel(x: f64) -> f64 {
    let terms = [
        0.0045813, 0.0360768, 0.2659732, 1.2067492, 3.0899424, 3.5156229, 1.0,
    ];
    libm::log(
        terms
            .iter()
            .fold(0.0, |sum, term| sum * (x / 3.75).powi(2) + term),
    )
}
