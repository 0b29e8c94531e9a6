//! Draws the cables, and finds the one under the pointer.

use egui::{Color32, Painter, Pos2, Shape, Stroke};

use super::diagram::Wire;
use crate::editor::theme;
use crate::patch::{Cable, Jack};

const WIDTH: f32 = 1.7;
const LIT_WIDTH: f32 = 3.0;
const CORNER_RADIUS: f32 = 8.0;
const JACK_RADIUS: f32 = 3.5;

/// The cables that the pointer or the keyboard has picked out.
#[derive(Clone, PartialEq)]
pub struct Lit {
    pub from: Jack,
    /// Without this, all the cables of the output.
    pub to: Option<Jack>,
}

impl Lit {
    pub fn of(cable: &Cable) -> Self {
        Self {
            from: cable.from.clone(),
            to: Some(cable.to.clone()),
        }
    }

    pub fn holds(&self, cable: &Cable) -> bool {
        self.from == cable.from && self.to.as_ref().is_none_or(|to| *to == cable.to)
    }
}

pub fn paint(painter: &Painter, wires: &[Wire], lit: Option<&Lit>) {
    let is_lit = |wire: &Wire| lit.is_some_and(|lit| lit.holds(&wire.cable));
    let mut wires: Vec<_> = wires.iter().collect();
    wires.sort_by_key(|wire| (is_lit(wire), wire.from, wire.cable.from.port));
    let strength = if wires.last().is_some_and(|it| is_lit(it)) {
        0.4
    } else {
        0.85
    };
    // A dark edge shows which of two signals passes over. Branches of one signal have none between them.
    for bundle in wires.chunk_by(|a, b| a.cable.from == b.cable.from && is_lit(a) == is_lit(b)) {
        let color = bundle[0].color;
        let stroke = match is_lit(bundle[0]) {
            true => Stroke::new(LIT_WIDTH, theme::tint(color, Color32::WHITE, 0.35)),
            false => Stroke::new(WIDTH, theme::tint(theme::WELL, color, strength)),
        };
        let lines: Vec<_> = bundle.iter().map(|wire| rounded(&wire.way)).collect();
        for stroke in [Stroke::new(stroke.width + 2.6, theme::WELL), stroke] {
            painter.extend(lines.iter().map(|line| Shape::line(line.clone(), stroke)));
        }
    }
}

pub fn paint_jack(painter: &Painter, at: Pos2, color: Color32, is_plugged: bool, is_lit: bool) {
    let fill = if is_plugged || is_lit {
        color
    } else {
        theme::WELL
    };
    let (radius, edge) = match is_lit {
        true => (JACK_RADIUS + 1.5, Color32::WHITE),
        false => (JACK_RADIUS, color),
    };
    painter.circle(at, radius, fill, Stroke::new(1.3, edge));
}

fn rounded(way: &[Pos2]) -> Vec<Pos2> {
    let mut line: Vec<_> = way.first().copied().into_iter().collect();
    for corner in way.windows(3) {
        let arms = [corner[0] - corner[1], corner[2] - corner[1]];
        let radius = CORNER_RADIUS.min(0.5 * arms[0].length().min(arms[1].length()));
        let [before, after] = arms.map(|arm| radius * arm.normalized());
        let point = |share: f32| corner[1] + before * (1.0 - share).powi(2) + after * share.powi(2);
        line.extend([0.0, 0.25, 0.5, 0.75, 1.0].map(point));
    }
    line.extend(way.last());
    line.dedup_by(|a, b| a.distance(*b) < 0.1);
    line
}

/// The wire that passes nearest to a place, if any comes within `reach`.
pub fn nearest(wires: &[Wire], at: Pos2, reach: f32) -> Option<&Wire> {
    let from_stretch = |pair: &[Pos2]| {
        let along = pair[1] - pair[0];
        let share = (at - pair[0]).dot(along) / along.length_sq().max(1e-6);
        at.distance(pair[0] + along * share.clamp(0.0, 1.0))
    };
    let distance = |wire: &Wire| {
        wire.way
            .windows(2)
            .map(from_stretch)
            .fold(f32::MAX, f32::min)
    };
    let near = wires.iter().map(|wire| (distance(wire), wire));
    let near = near.filter(|(distance, _)| *distance <= reach);
    Some(near.min_by(|a, b| a.0.total_cmp(&b.0))?.1)
}
