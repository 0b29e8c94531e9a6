//! The oscilloscope and the spectrum.

use std::f32::consts::TAU;
use std::sync::Arc;

use egui::{Id, Pos2, Rect, Sense, Shape, Stroke, Ui, WidgetType, lerp, pos2};
use realfft::{RealFftPlanner, RealToComplex};

use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::widgets::{self, filled_curve};

const FRAMES: usize = 4096;
const SCOPE_SECONDS: f32 = 0.02;
const BANDS: usize = 96;
const LOWEST_HZ: f32 = 30.0;
const HIGHEST_HZ: f32 = 20_000.0;
const FLOOR_DB: f32 = -90.0;
/// In heights of the display.
const FALL_PER_SECOND: f32 = 1.2;

pub struct Analyzer {
    frames: Vec<f32>,
    fft: Arc<dyn RealToComplex<f32>>,
    /// From 0 at the floor to 1 at full scale.
    bands: [f32; BANDS],
    /// The level that fills the oscilloscope, which follows the sound so that soft ones show.
    reach: f32,
}

impl Default for Analyzer {
    fn default() -> Self {
        Self {
            frames: vec![0.0; FRAMES],
            fft: RealFftPlanner::new().plan_fft_forward(FRAMES),
            bands: [0.0; BANDS],
            reach: 0.0,
        }
    }
}

impl Analyzer {
    pub fn is_moving(&self) -> bool {
        self.bands.iter().any(|band| *band > 0.0)
    }

    pub fn clear(&mut self) {
        self.bands = [0.0; BANDS];
    }

    pub fn show(&mut self, ui: &Ui, session: &Session, wave: Rect, spectrum: Rect) {
        let monitor = session.runtime().monitor();
        monitor.read_scope(&mut self.frames);
        let seconds = ui.input(|input| input.unstable_dt).min(0.5);
        for (rect, name, help) in [
            (wave, "Oscilloscope", "The output's waveform, over 20 ms."),
            (
                spectrum,
                "Spectrum",
                "The output's spectrum, with lines at 100 Hz, 1 kHz and 10 kHz.",
            ),
        ] {
            ui.painter().rect_filled(rect, 6, theme::WELL);
            let response = ui.interact(rect, Id::new(name), Sense::hover());
            widgets::announce(&response, WidgetType::Image, name);
            response.on_hover_text(help);
        }
        self.paint_wave(ui, wave.shrink(4.0), monitor.rate(), seconds);
        self.analyse(monitor.rate(), seconds);
        self.paint_spectrum(ui, spectrum.shrink(4.0));
    }

    fn paint_wave(&mut self, ui: &Ui, rect: Rect, rate: f32, seconds: f32) {
        let shown = ((SCOPE_SECONDS * rate) as usize).clamp(2, FRAMES / 2);
        let frames = &self.frames[trigger(&self.frames, shown)..][..shown];
        let peak = frames
            .iter()
            .fold(0.0, |most: f32, frame| most.max(frame.abs()));
        self.reach = peak.max(self.reach * (-2.0 * seconds).exp()).max(0.05);
        let columns = (rect.width() as usize).max(2);
        let point = |column: usize| {
            let frame = frames[column * (shown - 1) / (columns - 1)];
            pos2(
                rect.left() + column as f32,
                rect.center().y - 0.48 * rect.height() * frame / self.reach,
            )
        };
        let color = if peak > 1e-5 {
            theme::AMBER
        } else {
            theme::HOVER
        };
        ui.painter().add(Shape::line(
            (0..columns).map(point).collect(),
            Stroke::new(1.2, color),
        ));
    }

    fn analyse(&mut self, rate: f32, seconds: f32) {
        self.bands
            .iter_mut()
            .for_each(|band| *band = (*band - FALL_PER_SECOND * seconds).max(0.0));
        if self.frames.iter().all(|frame| frame.abs() < 1e-6) {
            return;
        }
        let hann = |index: usize| 0.5 - 0.5 * (TAU * index as f32 / FRAMES as f32).cos();
        let mut input: Vec<f32> = self
            .frames
            .iter()
            .enumerate()
            .map(|(index, frame)| frame * hann(index))
            .collect();
        let mut bins = self.fft.make_output_vec();
        if self.fft.process(&mut input, &mut bins).is_err() {
            return;
        }
        let edge = |band: usize| {
            let hz = LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(band as f32 / BANDS as f32);
            (hz / rate * FRAMES as f32).round() as usize
        };
        for (index, band) in self.bands.iter_mut().enumerate() {
            let within = bins
                .get(edge(index)..edge(index + 1).max(edge(index) + 1))
                .unwrap_or_default();
            let amplitude = within
                .iter()
                .fold(1e-9, |most: f32, bin| most.max(bin.norm()))
                * 4.0
                / FRAMES as f32;
            *band = band.max((1.0 - 20.0 * amplitude.log10() / FLOOR_DB).min(1.0));
        }
    }

    fn paint_spectrum(&self, ui: &Ui, rect: Rect) {
        for hz in [100.0, 1000.0, 10_000.0] {
            let stroke = Stroke::new(1.0, theme::CARD);
            ui.painter()
                .vline(lerp(rect.x_range(), share_of(hz)), rect.y_range(), stroke);
        }
        let point = |(index, band): (usize, &f32)| {
            rect.lerp_inside(egui::vec2(index as f32 / (BANDS - 1) as f32, 1.0 - band))
        };
        let points: Vec<Pos2> = self.bands.iter().enumerate().map(point).collect();
        filled_curve(
            ui.painter(),
            points,
            rect.bottom(),
            if self.is_moving() {
                theme::TEAL
            } else {
                theme::HOVER
            },
        );
    }
}

fn share_of(hz: f32) -> f32 {
    (hz / LOWEST_HZ).ln() / (HIGHEST_HZ / LOWEST_HZ).ln()
}

/// The rise through zero before the highest recent peak, so that a steady note stands still.
fn trigger(frames: &[f32], shown: usize) -> usize {
    let latest = frames.len() - shown;
    let recent = latest.saturating_sub(shown)..latest;
    let peak = recent
        .max_by(|a, b| frames[*a].total_cmp(&frames[*b]))
        .unwrap_or(latest);
    (1..=peak)
        .rev()
        .find(|index| frames[index - 1] <= 0.0)
        .unwrap_or(latest)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sine(phase: f32) -> Vec<f32> {
        (0..FRAMES)
            .map(|index| 0.1 * (phase + TAU * 1000.0 * index as f32 / 48_000.0).sin())
            .collect()
    }

    #[test]
    fn a_sine_shows_at_its_frequency_and_level() {
        let mut scope = Analyzer {
            frames: sine(0.0),
            ..Analyzer::default()
        };
        scope.analyse(48_000.0, 0.0);
        let highest = (0..BANDS).max_by(|a, b| scope.bands[*a].total_cmp(&scope.bands[*b]));
        assert_eq!(highest, Some((share_of(1000.0) * BANDS as f32) as usize));
        let level_db = FLOOR_DB * (1.0 - scope.bands[highest.unwrap()]);
        assert!((level_db + 20.0).abs() < 1.5, "{level_db}");
    }

    #[test]
    fn the_trace_starts_at_the_same_phase_whenever_it_is_read() {
        for frames in [0.3, 2.0, 4.5].map(sine) {
            let start = trigger(&frames, 960);
            assert!(frames[start - 1] <= 0.0 && frames[start] > 0.0);
        }
    }
}
