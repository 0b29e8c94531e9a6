//! Writes steps as a curve, with ramps where they climb or fall evenly.

use super::bars::Bars;
use super::spelling;
use super::voices::Layout;
use crate::midi::Song;

/// Fewer steps than this stay steps.
const LEAST_RAMP_STEPS: usize = 3;
/// So that finding ramps takes time in step with the song.
const MOST_RAMP_STEPS: usize = 256;

pub struct CurveWriter<'a> {
    pub song: &'a Song,
    pub bars: &'a Bars,
    /// How far a ramp may pass from a step.
    pub tolerance: f64,
    /// Steps further apart than this, in whole notes, are heard as steps.
    pub longest_step: f64,
}

impl CurveWriter<'_> {
    /// `steps` start at tick 0. The last holds for ever.
    pub fn write(&self, steps: &[(u64, f64)], text: &mut String) {
        *text += "line";
        let mut layout = Layout::new(text, "  ");
        let mut index = 0;
        while let Some(&(start, from)) = steps.get(index) {
            let ramp = self.ramp_end(&steps[index..]);
            index += ramp.unwrap_or(1);
            let next = steps.get(index);
            let length = next.map_or("wn".into(), |(end, _)| {
                spelling::length(&self.song.time(end - start))
            });
            let item = match next.filter(|_| ramp.is_some()) {
                Some((_, to)) => format!(
                    "ramp {length} {} {}",
                    spelling::number(from),
                    spelling::number(*to)
                ),
                None => format!("note {length} {}", spelling::number(from)),
            };
            layout.push(self.bars.at(start).number, &item);
        }
        layout.close();
    }

    /// The furthest step that a straight line from the first can reach.
    fn ramp_end(&self, steps: &[(u64, f64)]) -> Option<usize> {
        let (start, from) = steps[0];
        let mut slopes = f64::NEG_INFINITY..=f64::INFINITY;
        let mut furthest = None;
        for (index, pair) in (1..MOST_RAMP_STEPS).zip(steps.windows(2)) {
            let (tick, value) = pair[1];
            if tick == pair[0].0 || self.song.time(tick - pair[0].0).to_f64() > self.longest_step {
                break;
            }
            let slope = |value: f64| (value - from) / (tick - start) as f64;
            if index >= LEAST_RAMP_STEPS && slopes.contains(&slope(value)) {
                furthest = Some(index);
            }
            slopes = slopes.start().max(slope(value - self.tolerance))
                ..=slopes.end().min(slope(value + self.tolerance));
            if slopes.is_empty() {
                break;
            }
        }
        furthest
    }
}
