//! Draws the curves of notes over them, and the controllers of parts along the foot of the roll.

use std::collections::{BTreeMap, BTreeSet};

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Shape, Stroke, pos2};

use super::view::{Shown, View, pages_between};
use crate::editor::session::Session;
use crate::editor::{parts, theme};
use crate::music::{Controller, Curve};
use crate::sequencer::Clip;

/// Narrower notes show none.
const LEAST_NOTE_WIDTH: f32 = 6.0;
const MOST_NOTES: usize = 2000;
const LANE_HEIGHT: f32 = 16.0;

/// Keeps at most two points to a pixel, so that a dense curve costs no more than its width.
fn add_point(line: &mut Vec<Pos2>, point: Pos2) {
    if let [.., before, _] = line[..]
        && point.x - before.x < 1.0
    {
        line.pop();
    }
    line.push(point);
}

/// A bend follows the pitch. The others swing around the note, by a few keys at their extremes.
pub fn of_notes(view: &View, clip: &Clip, shown: &[Shown]) -> Vec<Shape> {
    let mut shapes = Vec::new();
    let wide = shown
        .iter()
        .filter(|it| it.place.width() >= LEAST_NOTE_WIDTH && it.note.curves.is_some());
    for Shown { place, note, .. } in wide.take(MOST_NOTES) {
        let id = note.curves.map_or(0, |it| it.id);
        for curve in Curve::ALL {
            let (keys_per_unit, most_keys, color) = match curve {
                Curve::Bend => (1.0, 128.0, theme::TEXT),
                Curve::Gain => (1.0 / 12.0, 3.0, Color32::from_rgb(140, 220, 150)),
                Curve::Pan => (-2.0, 2.0, Color32::from_rgb(130, 190, 255)),
                Curve::Cutoff => (1.0 / 16.0, 3.0, Color32::from_rgb(255, 190, 110)),
            };
            let y = |value: f64| {
                place.center().y
                    - view.key_height()
                        * (value as f32 * keys_per_unit).clamp(-most_keys, most_keys)
            };
            let mut line = Vec::new();
            for page in pages_between(
                clip,
                note.start.max(view.start),
                note.end.min(view.start + view.span),
            ) {
                for segment in page.segments_of(id, curve) {
                    let seen = segment
                        .segment
                        .clipped(view.start - view.span, view.start + 2.0 * view.span);
                    add_point(&mut line, pos2(view.x(seen.start), y(seen.from)));
                    add_point(&mut line, pos2(view.x(seen.end), y(seen.to)));
                }
            }
            if line.len() > 1 {
                shapes.push(Shape::line(line, Stroke::new(1.2, color)));
            }
        }
    }
    shapes
}

fn most_lanes(view: &View) -> usize {
    (view.rect.height() / 3.0 / LANE_HEIGHT) as usize
}

/// How much of the roll's height the clip's lanes can take.
pub fn share_of_lanes(view: &View, clip: &Clip) -> f32 {
    let mut first_values = BTreeMap::new();
    let mut moving = BTreeSet::new();
    for control in clip.pages.iter().flat_map(|(_, page)| &page.controls) {
        let first = first_values.entry((control.controller, control.part));
        if control.value.is_some() && *first.or_insert(control.value) != control.value
            || control.controller.is_pedal()
        {
            moving.insert(control.controller);
        }
    }
    moving.len().min(most_lanes(view)) as f32 * LANE_HEIGHT / view.rect.height().max(1.0)
}

/// One lane for each controller that moves in view, as many as fit in a third of the roll.
pub fn of_parts(painter: &Painter, view: &View, clip: &Clip, session: &Session) {
    let mut lanes: BTreeMap<Controller, BTreeMap<u16, Vec<Pos2>>> = BTreeMap::new();
    for control in view.pages(clip).flat_map(|page| &page.controls) {
        let share = match (control.controller, control.value) {
            (Controller::Wheel, value) => 0.5 + 0.5 * (value.unwrap_or(0.0) / 2.0).tanh(),
            (Controller::Number(number), None) => {
                f32::from(crate::midi::cc::first_value(number)) / 127.0
            }
            (_, value) => value.unwrap_or(0.0) / 127.0,
        };
        let line = lanes
            .entry(control.controller)
            .or_default()
            .entry(control.part)
            .or_default();
        let x = view.x(control.time);
        match line.last() {
            Some(last) if last.y == share => continue,
            Some(&last) => add_point(line, pos2(x, last.y)),
            None => {}
        }
        add_point(line, pos2(x, share));
    }
    let moving = lanes.into_iter().filter(|(controller, lines)| {
        controller.is_pedal() || lines.values().any(|it| it.len() > 1)
    });
    for (index, (controller, lines)) in moving.take(most_lanes(view)).enumerate() {
        let bottom = view.rect.bottom() - index as f32 * LANE_HEIGHT;
        let lane = Rect::from_x_y_ranges(view.rect.x_range(), bottom - LANE_HEIGHT + 1.0..=bottom);
        painter.rect_filled(lane, 0, Color32::from_black_alpha(120));
        for (part, mut line) in lines {
            line.extend(line.last().map(|last| {
                pos2(
                    view.x(clip.length.unwrap_or(f64::INFINITY)).max(last.x),
                    last.y,
                )
            }));
            line.iter_mut()
                .for_each(|point| point.y = bottom - 1.5 - point.y * (LANE_HEIGHT - 4.0));
            painter.add(Shape::line(
                line,
                Stroke::new(1.2, parts::color_of(session.score(), part)),
            ));
        }
        let name = match controller {
            Controller::Number(number) => format!("CC {number}"),
            Controller::Pressure => "Pressure".to_owned(),
            Controller::Wheel => "Wheel".to_owned(),
        };
        painter.text(
            lane.right_center() - egui::vec2(4.0, 0.0),
            Align2::RIGHT_CENTER,
            name,
            FontId::proportional(11.0),
            theme::TEXT,
        );
    }
}
