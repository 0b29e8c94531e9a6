//! What is always in view along the bottom: the knobs, the keyboard and the meters.

mod analyzer;
mod keyboard;
mod meter;

use egui::{Align2, Color32, Frame, Id, Panel, Rect, Sense, Ui, pos2, vec2};

use super::session::Session;
use super::{parameters, theme, widgets};
use crate::document::Parameter;
use crate::editor::widgets::Text;

const GAP: f32 = 6.0;
const KNOBS_HEIGHT: f32 = 92.0;
const KEYS_HEIGHT: f32 = 58.0;

/// Each group's name, colour and number of knobs, in the order of `Parameter::ALL` after Gain.
const GROUPS: [(&str, Color32, usize); 4] = [
    ("Filter", theme::TEAL, 3),
    ("Envelope", theme::VIOLET, 4),
    ("Macros", theme::BLUE, 8),
    ("Out", theme::AMBER, 1),
];

#[derive(Default)]
pub struct Dock {
    keyboard: keyboard::Keyboard,
    analyzer: analyzer::Analyzer,
    meter: meter::PeakMeter,
}

impl Dock {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, typing: bool) {
        let frame = Frame::new().fill(theme::PANEL).inner_margin(8);
        let panel = Panel::bottom("dock").exact_size(KNOBS_HEIGHT + GAP + KEYS_HEIGHT + 17.0);
        panel.resizable(false).frame(frame).show(ui, |ui| {
            let all = ui.available_rect_before_wrap();
            ui.expand_to_include_rect(all);
            knobs(ui, session, all.with_max_y(all.top() + KNOBS_HEIGHT));
            let mut rest = all.with_min_y(all.bottom() - KEYS_HEIGHT);
            let mut from_right = |width: f32| {
                let place = rest.with_min_x(rest.right() - width);
                rest.max.x -= width + GAP;
                place
            };
            let display = (0.125 * all.width()).round();
            let places = [176.0, 1.25 * display, display].map(&mut from_right);
            self.status(ui, session, places[0]);
            self.analyzer.show(ui, session, places[2], places[1]);
            self.keyboard.show(ui, session, rest, typing);
        });
    }

    pub fn release(&mut self, session: &Session) {
        self.keyboard.release(session);
    }

    pub fn plays_computer_keys(&self, session: &Session) -> bool {
        self.keyboard.listens(session)
    }

    pub fn is_moving(&self) -> bool {
        self.meter.is_moving() || self.analyzer.is_moving()
    }

    fn status(&mut self, ui: &mut Ui, session: &Session, rect: Rect) {
        ui.painter().rect_filled(rect, 6, theme::CARD);
        let inside = rect.shrink2(vec2(9.0, 8.0));
        let monitor = session.runtime().monitor();
        self.meter.show(
            ui,
            inside.with_max_y(inside.top() + 11.0),
            monitor.take_peaks(),
        );
        let lower = inside.with_min_y(inside.bottom() - 26.0);
        let (figures, button) = lower.split_left_right_at_x(lower.right() - 54.0);
        let (voices, load) = figures.split_left_right_at_fraction(0.5);
        let full = monitor.voices() >= session.document().settings.voices;
        figure(
            ui,
            voices,
            "Voices",
            &monitor.voices().to_string(),
            full,
            "How many voices are sounding.",
        );
        let share = format!("{:.0} %", monitor.load() * 100.0);
        figure(
            ui,
            load,
            "Load",
            &share,
            monitor.load() > 0.8,
            "The CPU load of the audio thread. Near 100 % the sound drops out.",
        );
        let help = "Silences every note and effect.";
        if widgets::button(&mut widgets::row_in(ui, button), "Panic", help).clicked() {
            self.keyboard.release(session);
            session.runtime().panic();
        }
    }
}

fn figure(ui: &Ui, rect: Rect, name: &str, value: &str, alarming: bool, help: &str) {
    let color = if alarming { theme::RED } else { theme::TEXT };
    Text::new(name, theme::TINY, theme::FAINT).at(ui.painter(), rect.left_top(), Align2::LEFT_TOP);
    let at = rect.left_bottom() + vec2(0.0, 1.0);
    Text::new(value, theme::BODY, color).at(ui.painter(), at, Align2::LEFT_BOTTOM);
    let response = ui.interact(rect, Id::new(("figure", name)), Sense::hover());
    let label = format!("{name} {value}");
    widgets::announce(&response, egui::WidgetType::Label, &label);
    response.on_hover_text(help);
}

fn knobs(ui: &mut Ui, session: &mut Session, rect: Rect) {
    const PADDING: f32 = 4.0;
    let mut parameters = Parameter::ALL[1..Parameter::KNOBS]
        .iter()
        .chain([&Parameter::Gain]);
    let width = (rect.width() - 3.0 * GAP - 8.0 * PADDING) / Parameter::KNOBS as f32;
    let mut left = rect.left();
    for (name, color, count) in GROUPS {
        let card = Rect::from_x_y_ranges(
            left..=left + width * count as f32 + 2.0 * PADDING,
            rect.y_range(),
        );
        left = card.right() + GAP;
        ui.painter().rect_filled(card, 6, theme::CARD);
        let title =
            Rect::from_min_size(card.min + vec2(10.0, 5.0), vec2(card.width() - 10.0, 14.0));
        widgets::caption(&mut widgets::row_in(ui, title), name);
        let mut row = widgets::row_in(
            ui,
            Rect::from_min_max(pos2(card.left() + PADDING, title.bottom()), card.max),
        );
        row.spacing_mut().item_spacing.x = 0.0;
        for parameter in parameters.by_ref().take(count) {
            parameters::knob(&mut row, session, *parameter, color, width);
        }
    }
}
