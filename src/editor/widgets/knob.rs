//! The knob: drag, Shift for fine, double-click to reset, click its value to type one.

use std::f32::consts::PI;

use egui::{
    Align, Align2, Color32, CursorIcon, Event, EventFilter, Id, Key, Painter, PointerButton, Pos2,
    Rangef, Rect, Response, Sense, Shape, Stroke, TextEdit, Ui, Vec2, WidgetInfo, WidgetType, pos2,
    vec2,
};

use super::layout::row_in;
use super::paint::Text;
use super::scale::Scale;
use super::text_field::select_all;
use crate::editor::theme;

/// How far the pointer goes for a whole turn.
const TRAVEL: f32 = 200.0;
const FINE: f32 = 0.1;
const SWEEP: f32 = 1.5 * PI;
const LINE: f32 = 14.0;
/// Below this width, names are set smaller.
const NARROW: f32 = 62.0;
const HOW: &str = "Drag, with Shift for fine. Double-click to reset. Click the value to type one.";

#[derive(Clone, Copy, PartialEq)]
pub enum KnobStyle {
    /// The name, a large dial and the value, one above the other.
    Tall,
    /// A small dial above the value, for tables.
    Bare,
    /// A small dial, the name and the value, in a line.
    Line,
}

pub struct Knob<'a> {
    name: &'a str,
    help: &'a str,
    scale: &'a dyn Scale,
    color: Color32,
    style: KnobStyle,
    width: f32,
    takes_wheel: bool,
    modulation: Option<Modulation>,
}

/// What cables do to a knob.
struct Modulation {
    color: Color32,
    range: Option<Rangef>,
    value: Option<f32>,
}

struct Places {
    dial: Rect,
    name: Option<(Rect, Align2)>,
    value: (Rect, Align2),
}

impl<'a> Knob<'a> {
    pub fn new(name: &'a str, help: &'a str, scale: &'a dyn Scale, color: Color32) -> Self {
        Self {
            name,
            help,
            scale,
            color,
            style: KnobStyle::Tall,
            width: 64.0,
            takes_wheel: false,
            modulation: None,
        }
    }

    pub fn style(mut self, style: KnobStyle, width: f32) -> Self {
        self.style = style;
        self.width = width;
        self
    }

    /// Only where the wheel has nothing to scroll.
    pub fn with_wheel(mut self) -> Self {
        self.takes_wheel = true;
        self
    }

    /// Shows the range that cables can take it over, and the value that they give it now.
    pub fn modulated(mut self, color: Color32, range: Option<Rangef>, value: Option<f32>) -> Self {
        self.modulation = Some(Modulation {
            color,
            range,
            value,
        });
        self
    }

    /// Gives the new value. A knob that is merely held gives its own, since hosts record touch.
    pub fn show(self, ui: &mut Ui, value: f32) -> Option<f32> {
        let height = match self.style {
            KnobStyle::Tall => 66.0,
            KnobStyle::Bare => 40.0,
            KnobStyle::Line => 20.0,
        };
        let response = ui.allocate_response(vec2(self.width, height), Sense::click_and_drag());
        let places = self.places(response.rect);
        let typing_id = response.id.with("typed");
        let typing = ui.data(|data| data.get_temp::<String>(typing_id));
        let is_typing = typing.is_some();
        let typed = typing.and_then(|text| self.take_typing(ui, typing_id, places.value.0, text));
        let turned = typed.or_else(|| self.turn(ui, &response, value));
        let shown = turned.unwrap_or(value);
        let text = self.scale.text(shown);

        let on_value = response
            .interact_pointer_pos()
            .is_some_and(|at| places.value.0.contains(at));
        let asked = response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if !is_typing && (asked || (on_value && response.clicked() && !response.double_clicked())) {
            start_typing(ui, typing_id, &text);
        }
        response.widget_info(|| WidgetInfo {
            value: Some(shown.into()),
            current_text_value: Some(text.clone()),
            ..WidgetInfo::labeled(WidgetType::Slider, ui.is_enabled(), self.name)
        });
        let lit = response.hovered() || response.dragged() || response.has_focus();
        self.paint_dial(ui.painter(), places.dial, shown, lit);
        self.paint_text(ui.painter(), &places, (!is_typing).then_some(shown), lit);
        if let Some(modulation) = &self.modulation {
            let under_text = response.rect.with_min_x(places.dial.right() + 4.0);
            self.paint_modulation(ui.painter(), under_text, modulation);
        }
        response
            .on_hover_and_drag_cursor(CursorIcon::ResizeVertical)
            .on_hover_ui(|ui| {
                ui.label(self.help);
                if let Some(range) = self.modulation.as_ref().and_then(|it| it.range) {
                    let [least, most] = [range.min, range.max].map(|it| self.scale.text(it));
                    ui.label(format!("With its cables it goes from {least} to {most}."));
                }
                ui.small(egui::RichText::new(HOW).color(theme::FAINT));
            });
        turned
    }

    fn places(&self, rect: Rect) -> Places {
        let below = (rect.with_min_y(rect.bottom() - LINE), Align2::CENTER_CENTER);
        let dial = |center: Pos2, size: f32| Rect::from_center_size(center, Vec2::splat(size));
        match self.style {
            KnobStyle::Tall => Places {
                dial: dial(rect.center() + vec2(0.0, 2.0), 36.0),
                name: Some((rect.with_max_y(rect.top() + LINE), Align2::CENTER_CENTER)),
                value: below,
            },
            KnobStyle::Bare => Places {
                dial: dial(pos2(rect.center().x, rect.top() + 14.0), 26.0),
                name: None,
                value: below,
            },
            KnobStyle::Line => {
                let value = rect.with_min_x(rect.right() - 60.0);
                Places {
                    dial: dial(pos2(rect.left() + 9.0, rect.center().y), 18.0),
                    name: Some((rect.with_min_x(rect.left() + 21.0), Align2::LEFT_CENTER)),
                    value: (value, Align2::RIGHT_CENTER),
                }
            }
        }
    }

    fn turn(&self, ui: &Ui, response: &Response, value: f32) -> Option<f32> {
        let is_home = response.has_focus() && ui.input(|input| input.key_pressed(Key::Home));
        if response.double_clicked() || is_home {
            return Some(self.scale.default());
        }
        let fineness = if ui.input(|input| input.modifiers.shift) {
            FINE
        } else {
            1.0
        };
        if response.dragged_by(PointerButton::Primary) {
            // The value may be stepped, or reach the host late, so the drag keeps its own place.
            let kept = ui
                .data(|data| data.get_temp(response.id))
                .filter(|_| !response.drag_started());
            let (from, reached): (f32, f32) = kept.unwrap_or((self.scale.position(value), value));
            let motion = ui.input(|input| input.pointer.delta());
            let to = (from + (motion.x - motion.y) * fineness / TRAVEL).clamp(0.0, 1.0);
            let reached = if to == from {
                reached
            } else {
                self.scale.value_at(to)
            };
            ui.data_mut(|data| data.insert_temp(response.id, (to, reached)));
            return Some(reached);
        }
        let steps = self.steps(ui, response);
        if steps != 0.0 {
            return Some(self.scale.nudge(value, steps * fineness));
        }
        response.is_pointer_button_down_on().then_some(value)
    }

    fn steps(&self, ui: &Ui, response: &Response) -> f32 {
        let wheel = self.takes_wheel && response.hovered();
        let keys = response.has_focus();
        if keys {
            let filter = EventFilter {
                vertical_arrows: true,
                ..EventFilter::default()
            };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
        }
        let step = |event: &Event| match event {
            Event::MouseWheel {
                unit: egui::MouseWheelUnit::Point,
                delta,
                ..
            } if wheel => delta.y / 20.0,
            Event::MouseWheel { delta, .. } if wheel => delta.y,
            Event::Key {
                key: Key::ArrowUp,
                pressed: true,
                ..
            } if keys => 1.0,
            Event::Key {
                key: Key::ArrowDown,
                pressed: true,
                ..
            } if keys => -1.0,
            _ => 0.0,
        };
        ui.input(|input| input.events.iter().map(step).sum())
    }

    fn take_typing(&self, ui: &mut Ui, id: Id, place: Rect, mut text: String) -> Option<f32> {
        // The focus may go only to a widget that is drawn in the same frame.
        if ui.data_mut(|data| data.remove_temp::<bool>(id)).is_some() {
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        let field = TextEdit::singleline(&mut text).id(id).font(theme::SMALL);
        let field = field.margin(vec2(2.0, 1.0)).horizontal_align(Align::Center);
        let response = row_in(ui, place).add(field.desired_width(place.width()));
        if ui.memory(|memory| memory.has_focus(id)) {
            ui.data_mut(|data| data.insert_temp(id, text));
            return None;
        }
        ui.data_mut(|data| data.remove::<String>(id));
        let confirmed = response.lost_focus() && !ui.input(|input| input.key_pressed(Key::Escape));
        // The value that was shown is rounded, so text left as it was must change nothing.
        let untouched = ui
            .data_mut(|data| data.remove_temp::<String>(id.with("shown")))
            .as_ref()
            == Some(&text);
        self.scale.parse(&text).filter(|_| confirmed && !untouched)
    }

    fn paint_dial(&self, painter: &Painter, dial: Rect, value: f32, lit: bool) {
        let center = dial.center();
        let radius = 0.5 * dial.width();
        let thickness = (0.17 * radius).max(2.0);
        let direction = |position: f32| Vec2::angled(0.75 * PI + SWEEP * position);
        let arc = |from: f32, to: f32, color: Color32| {
            let steps = (32.0 * (to - from).abs()).ceil().max(1.0);
            let point = |step| {
                center
                    + direction(from + (to - from) * step as f32 / steps)
                        * (radius - 0.5 * thickness)
            };
            painter.add(Shape::line(
                (0..=steps as usize).map(point).collect(),
                Stroke::new(thickness, color),
            ));
        };
        let position = self.scale.position(value).clamp(0.0, 1.0);
        let origin = self.scale.position(0.0).clamp(0.0, 1.0);
        arc(0.0, 1.0, theme::HOVER);
        if (position - origin).abs() > 0.002 {
            arc(origin, position, self.color);
        }
        let cap = radius - 1.75 * thickness;
        painter.circle_filled(center, cap, if lit { theme::HOVER } else { theme::CONTROL });
        let pointer =
            [0.3 * cap, radius - thickness].map(|reach| center + direction(position) * reach);
        painter.line_segment(
            pointer,
            Stroke::new(
                0.7 * thickness,
                if lit { Color32::WHITE } else { self.color },
            ),
        );
    }

    /// There is no `value` to write while one is being typed.
    fn paint_text(&self, painter: &Painter, places: &Places, value: Option<f32>, lit: bool) {
        let (mut taken, align) = places.value;
        if let Some(value) = value {
            let modulation = self.modulation.as_ref().filter(|_| !lit);
            let (value, color) = match modulation.and_then(|it| Some((it.value?, it.color))) {
                Some(moving) => moving,
                None if lit || value != self.scale.default() => (value, theme::TEXT),
                None => (value, theme::FAINT),
            };
            let text = Text::new(self.scale.text(value), theme::SMALL, color);
            taken = text.within(painter, taken, align);
        }
        if let Some((mut place, align)) = places.name {
            if self.style == KnobStyle::Line {
                place.max.x = taken.left() - 2.0;
            }
            let font = if self.width < NARROW {
                theme::TINY
            } else {
                theme::SMALL
            };
            let color = if lit { theme::TEXT } else { theme::DIM };
            Text::new(self.name, font, color).within(painter, place, align);
        }
    }

    /// The knob's travel, unrolled along the bottom of `rect`, since a small dial shows too little.
    fn paint_modulation(&self, painter: &Painter, rect: Rect, modulation: &Modulation) {
        let y = rect.bottom() - 1.5;
        let x = |value: f32| egui::lerp(rect.x_range(), self.scale.position(value).clamp(0.0, 1.0));
        painter.hline(rect.x_range(), y, Stroke::new(2.0, theme::CONTROL));
        if let Some(range) = modulation.range {
            let span = Rangef::new(x(range.min), x(range.max)).expand(1.0);
            painter.hline(span, y, Stroke::new(2.0, modulation.color));
        }
        if let Some(value) = modulation.value {
            painter.circle_filled(pos2(x(value), y), 2.5, Color32::WHITE);
        }
    }
}

fn start_typing(ui: &Ui, id: Id, text: &str) {
    select_all(ui, id, text);
    ui.data_mut(|data| {
        data.insert_temp(id, text.to_owned());
        data.insert_temp(id.with("shown"), text.to_owned());
        data.insert_temp(id, true);
    });
    ui.ctx().request_repaint();
}
