//! The small scope that shows what a cable carries.

use egui::{
    Area, Color32, Id, Order, Painter, Pos2, Rangef, Rect, Sense, Shape, Stroke, StrokeKind, Ui,
    Vec2, WidgetType, pos2, remap, vec2,
};

use super::scales::written;
use crate::editor::theme;
use crate::editor::widgets::{self, Text};
use crate::patch::{Probe, Unit};

const SIZE: Vec2 = vec2(216.0, 116.0);
const LINE: f32 = 18.0;
/// A signal that swings this often in the fast trace is drawn as a wave.
const LEAST_SWINGS: usize = 3;
const CYCLES_SHOWN: usize = 3;

/// A stretch of a signal that shows its shape.
#[derive(Debug)]
struct View<'a> {
    samples: &'a [f32],
    /// How many would fill the width.
    width: usize,
    /// From each to the next.
    frames: usize,
}

impl<'a> View<'a> {
    /// A few cycles of a tone, held still, or the last seconds of something slower.
    fn of([fast, slow]: &'a [Vec<f32>; 2]) -> Self {
        let rises = rises(fast);
        let [first, .., last] = rises[..] else {
            return Self::slow(slow);
        };
        if rises.len() < LEAST_SWINGS {
            return Self::slow(slow);
        }
        let period = (last - first) / (rises.len() - 1);
        let width = (CYCLES_SHOWN * period).max(128).min(fast.len() - first);
        let fitting = rises.iter().rev().find(|&&it| it + width <= fast.len());
        Self {
            samples: &fast[*fitting.unwrap_or(&first)..][..width],
            width,
            frames: 1,
        }
    }

    fn slow(samples: &'a [f32]) -> Self {
        Self {
            samples,
            width: Probe::SLOW_LENGTH,
            frames: Probe::SLOW_STRIDE,
        }
    }
}

fn extent(samples: &[f32]) -> Rangef {
    samples.iter().fold(Rangef::NOTHING, |range, sample| {
        Rangef::new(range.min.min(*sample), range.max.max(*sample))
    })
}

/// Where it rises through its middle, after having been well below.
fn rises(samples: &[f32]) -> Vec<usize> {
    let extent = extent(samples);
    let low = extent.min + 0.25 * extent.span();
    let mut was_low = false;
    let is_rise = |index: &usize| {
        was_low |= samples[*index] < low;
        samples[*index] > extent.center() && std::mem::take(&mut was_low)
    };
    (0..samples.len()).filter(is_rise).collect()
}

pub struct Scope<'a> {
    pub title: String,
    pub color: Color32,
    pub probe: &'a Probe,
    pub rate: f32,
}

impl Scope<'_> {
    /// Beside a place on the screen, on the side where it covers least of what is to be `seen`.
    pub fn show(&self, ui: &Ui, beside: Pos2, seen: &[Rect]) {
        let window = ui.ctx().content_rect();
        let place = |side: Vec2| {
            Rect::from_center_size(beside + side * (0.5 * SIZE + Vec2::splat(16.0)), SIZE)
        };
        let sides = [
            vec2(1.0, -1.0),
            vec2(-1.0, -1.0),
            vec2(1.0, 1.0),
            vec2(-1.0, 1.0),
        ];
        let harm = |place: &Rect| {
            let covered = seen.iter().filter(|it| it.intersects(*place)).count();
            (!window.contains_rect(*place), covered)
        };
        let corner = (sides.map(place).into_iter().min_by_key(harm)).map_or(beside, |it| it.min);
        let area = Area::new(Id::new("cable scope")).order(Order::Tooltip);
        let area = area.fixed_pos(corner).interactable(false).fade_in(false);
        area.default_size(SIZE).show(ui.ctx(), |ui| {
            let response = ui.allocate_response(SIZE, Sense::hover());
            let reading = self.paint(ui.painter(), response.rect);
            let label = format!("Scope of {}: {reading}", self.title);
            widgets::announce(&response, WidgetType::Image, &label);
        });
    }

    /// Gives what it reads, in words.
    fn paint(&self, painter: &Painter, rect: Rect) -> String {
        let edge = Stroke::new(1.0, theme::HOVER);
        painter.rect(rect, 7, theme::CARD, edge, StrokeKind::Inside);
        let inside = rect.shrink2(vec2(8.0, 3.0));
        let plot = inside.shrink2(vec2(0.0, LINE + 1.0));
        let footer = inside.with_min_y(inside.bottom() - LINE);
        Text::new(&self.title, theme::SMALL, self.color)
            .left(painter, inside.with_max_y(inside.top() + LINE));
        painter.rect_filled(plot, 4, theme::WELL);

        let traces = self.probe.traces();
        let view = View::of(&traces);
        let extent = extent(view.samples);
        if !extent.span().is_finite() || !self.probe.is_sounding() {
            let cause = match self.probe.is_sounding() {
                true => "It does not lead to the output.",
                false => "Play a note to see its signal.",
            };
            Text::new(cause, theme::SMALL, theme::DIM).centred(painter, plot);
            return cause.to_owned();
        }
        self.paint_trace(painter, plot.shrink(4.0), &view, extent);
        let seconds = (view.width * view.frames) as f32 / self.rate;
        Text::new(written(seconds, Unit::Seconds), theme::SMALL, theme::DIM).right(painter, footer);
        let reading = match [extent.min, extent.max].map(|it| written(it, Unit::Plain)) {
            [least, most] if least == most => least,
            [least, most] => format!("{least} to {most}"),
        };
        Text::new(&reading, theme::SMALL, theme::TEXT).left(painter, footer);
        reading
    }

    fn paint_trace(&self, painter: &Painter, plot: Rect, view: &View, extent: Rangef) {
        let levels = extent.min.min(0.0)..=extent.max.max(extent.min.min(0.0) + 1e-6).max(0.0);
        let y = |level: f32| remap(level, levels.clone(), plot.bottom()..=plot.top());
        painter.hline(plot.x_range(), y(0.0), Stroke::new(1.0, theme::CONTROL));
        let step = plot.width() / view.width as f32;
        let left = plot.right() - step * view.samples.len() as f32;
        let points = (0..).zip(view.samples).filter(|(_, it)| it.is_finite());
        let points = points.map(|(index, sample)| pos2(left + step * index as f32, y(*sample)));
        let points = points.step_by(view.width.div_ceil(Probe::SLOW_LENGTH));
        painter.add(Shape::line(points.collect(), Stroke::new(1.3, self.color)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn traces(period: f32, phase: f32) -> [Vec<f32>; 2] {
        let sine = |frame: usize| (std::f32::consts::TAU * (frame as f32 / period + phase)).sin();
        let slow = (0..Probe::SLOW_LENGTH).map(|it| sine(it * Probe::SLOW_STRIDE));
        [(0..Probe::FAST_LENGTH).map(sine).collect(), slow.collect()]
    }

    #[test]
    fn a_tone_stands_still_and_a_slow_wave_scrolls() {
        for phase in [0.0, 0.3, 0.7] {
            let tone = traces(200.0, phase);
            let view = View::of(&tone);
            assert!((594..=603).contains(&view.width), "{}", view.width);
            assert!(view.samples[0].abs() < 0.05 && view.samples[50] > 0.99);
            assert_eq!(View::of(&traces(9600.0, phase)).frames, Probe::SLOW_STRIDE);
        }
    }
}
