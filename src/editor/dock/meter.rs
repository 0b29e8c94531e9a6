//! The peak meters.

use egui::{Id, Rect, Sense, Ui, WidgetType};

use crate::editor::{theme, widgets};

const FLOOR_DB: f32 = -60.0;
const FALL_DB_PER_SECOND: f32 = 30.0;
const HOLD_SECONDS: f32 = 1.2;

/// Heights are from 0 at the floor to 1 at full scale.
#[derive(Clone, Copy, Default)]
struct Side {
    height: f32,
    held: f32,
    held_seconds: f32,
}

impl Side {
    fn follow(&mut self, peak: f32, seconds: f32) {
        let height = (1.0 - 20.0 * peak.max(1e-9).log10() / FLOOR_DB).clamp(0.0, 1.0);
        self.height = height.max(self.height + seconds * FALL_DB_PER_SECOND / FLOOR_DB);
        self.held_seconds += seconds;
        if self.height >= self.held || self.held_seconds > HOLD_SECONDS {
            self.held = self.height;
            self.held_seconds = 0.0;
        }
    }
}

#[derive(Default)]
pub struct PeakMeter([Side; 2]);

impl PeakMeter {
    pub fn is_moving(&self) -> bool {
        self.0.iter().any(|side| side.held > 0.0)
    }

    pub fn show(&mut self, ui: &Ui, rect: Rect, peaks: [f32; 2]) {
        let seconds = ui.input(|input| input.unstable_dt).min(0.5);
        let bars = [
            rect.with_max_y(rect.center().y - 1.0),
            rect.with_min_y(rect.center().y + 1.0),
        ];
        let zones = [
            (0.0, 0.8, theme::GREEN),
            (0.8, 0.98, theme::YELLOW),
            (0.98, 1.0, theme::RED),
        ];
        for ((side, peak), bar) in self.0.iter_mut().zip(peaks).zip(bars) {
            side.follow(peak, seconds);
            let stretch = |from: f32, to: f32| {
                Rect::from_x_y_ranges(
                    bar.left() + from * bar.width()..=bar.left() + to * bar.width(),
                    bar.y_range(),
                )
            };
            ui.painter().rect_filled(bar, 1, theme::WELL);
            for (from, to, color) in zones {
                if side.height > from {
                    ui.painter()
                        .rect_filled(stretch(from, side.height.min(to)), 0, color);
                }
                if side.held > from && side.held <= to {
                    ui.painter().rect_filled(
                        stretch((side.held - 0.012).max(0.0), side.held),
                        0,
                        color,
                    );
                }
            }
        }
        let held = self.0[0].held.max(self.0[1].held);
        let reading = if held > 0.0 {
            format!("{:.1} dB", FLOOR_DB * (1.0 - held))
        } else {
            "silent".to_owned()
        };
        let response = ui.interact(rect, Id::new("meter"), Sense::hover());
        widgets::announce(&response, WidgetType::ProgressIndicator, "Peak meter");
        response.on_hover_text(format!(
            "The peaks of the left and right output: {reading}."
        ));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_jumps_to_a_peak_holds_it_and_falls() {
        let mut side = Side::default();
        side.follow(10f32.powf(-6.0 / 20.0), 0.03);
        assert!((side.height - 0.9).abs() < 1e-4);
        side.follow(0.0, 1.0);
        assert!((side.height - 0.4).abs() < 1e-4 && (side.held - 0.9).abs() < 1e-4);
        side.follow(0.0, 1.0);
        assert_eq!((side.height, side.held), (0.0, 0.0));
    }
}
