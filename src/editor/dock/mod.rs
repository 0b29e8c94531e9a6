//! The knobs, the keyboard and the meters along the bottom, which collapse to a strip.

mod analyzer;
mod keyboard;
mod macros;
mod meter;

use egui::{Align2, Color32, Frame, Id, Panel, Rect, Sense, Ui, pos2, vec2};

use super::session::Session;
use super::{parameters, theme, widgets};
use crate::document::{Parameter, Window};
use crate::editor::widgets::{Icon, Text};

const GAP: f32 = 6.0;
const KNOBS_HEIGHT: f32 = 92.0;
const KEYS_HEIGHT: f32 = 58.0;
const HEIGHT: f32 = KNOBS_HEIGHT + GAP + KEYS_HEIGHT + 17.0;
const COLLAPSED_HEIGHT: f32 = 33.0;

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
    macros: macros::Macros,
}

impl Dock {
    pub fn height(session: &Session) -> f32 {
        match session.is_dock_collapsed() {
            true => COLLAPSED_HEIGHT,
            false => HEIGHT,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, typing: bool) {
        if session.is_dock_collapsed() {
            // It would never fall while it is not drawn.
            self.analyzer.clear();
            self.show_strip(ui, session, typing);
        } else {
            self.show_whole(ui, session, typing);
        }
        self.macros.show_dialog(ui, session);
    }

    fn show_strip(&mut self, ui: &mut Ui, session: &mut Session, typing: bool) {
        let panel = widgets::fixed(Panel::bottom("dock strip"), COLLAPSED_HEIGHT, theme::bar());
        panel.show(ui, |ui| {
            self.keyboard.listen(ui, session, typing);
            widgets::right_end(ui, |ui| {
                let peaks = session.runtime().monitor().take_peaks();
                let meter = ui.allocate_space(vec2(158.0, 11.0)).1;
                self.meter.show(ui, meter, peaks);
                self.panic_button(ui, session);
                ui.add_space(12.0);
                widgets::remark(ui, "Knobs and keyboard");
                let button = ui.allocate_space(vec2(28.0, 24.0)).1;
                collapse_button(ui, session, button.with_max_x(button.right() - 4.0));
            });
        });
    }

    fn show_whole(&mut self, ui: &mut Ui, session: &mut Session, typing: bool) {
        let frame = Frame::new().fill(theme::PANEL).inner_margin(8);
        let panel = Panel::bottom("dock").exact_size(HEIGHT);
        panel.resizable(false).frame(frame).show(ui, |ui| {
            let all = ui.available_rect_before_wrap();
            ui.expand_to_include_rect(all);
            let upper = all.with_max_y(all.top() + KNOBS_HEIGHT);
            knobs(ui, session, &mut self.macros, upper);
            let corner = Rect::from_min_size(upper.right_top() - vec2(24.0, 0.0), vec2(24.0, 20.0));
            collapse_button(ui, session, corner);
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
        self.panic_button(&mut widgets::row_in(ui, button), session);
    }

    fn panic_button(&mut self, ui: &mut Ui, session: &Session) {
        let help = "Silences every note and effect.";
        if widgets::button(ui, "Panic", help).clicked() {
            self.keyboard.release(session);
            session.runtime().panic();
        }
    }
}

/// It is one control in both states, so that it keeps the keyboard's focus.
fn collapse_button(ui: &Ui, session: &Session, rect: Rect) {
    let (icon, name) = match session.is_dock_collapsed() {
        true => (Icon::Up, "Show the knobs and the keyboard"),
        false => (Icon::Down, "Hide the knobs and the keyboard"),
    };
    let response = ui.interact(rect, Id::new("collapse the dock"), Sense::click());
    widgets::announce(&response, egui::WidgetType::Button, name);
    let is_lit = response.hovered() || response.has_focus();
    let fill = if is_lit { theme::HOVER } else { theme::CONTROL };
    ui.painter()
        .rect_filled(rect.shrink(2.0), theme::RADIUS, fill);
    icon.paint(ui.painter(), rect.center(), theme::TEXT);
    if response.on_hover_text(name).clicked()
        && let Some(window) = session.document().window
    {
        session.runtime().remember_window(Window {
            dock_collapsed: !window.dock_collapsed,
            ..window
        });
        ui.ctx().request_repaint();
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

fn knobs(ui: &mut Ui, session: &mut Session, macros: &mut macros::Macros, rect: Rect) {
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
            let knob = row.scope(|ui| parameters::knob(ui, session, *parameter, color, width));
            if let Parameter::Macro(number) = *parameter {
                macros.show(ui, session, number.into(), knob.response.rect);
            }
        }
    }
}
