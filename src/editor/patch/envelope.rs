//! An envelope's shape, edited by dragging its points.

use egui::{
    Color32, CursorIcon, Popup, Pos2, Rangef, Rect, Response, Sense, SetOpenCommand, Stroke, Ui,
    Vec2, WidgetType, pos2, remap,
};

use super::live::Progress;
use super::scales::written;
use crate::editor::theme;
use crate::editor::widgets::{self, filled_curve};
use crate::limits::MAX_ENVELOPE_SEGMENTS;
use crate::patch::{Envelope, Module, Segment, Unit};

/// Widths go by this power of the time, so that a 5 ms attack shows beside a 5 s decay.
const WARP: f32 = 0.4;
const SUSTAIN_WIDTH: f32 = 18.0;
const GRIP: f32 = 12.0;
/// How far an arrow key drags a point or a ring.
const STEP: f32 = 3.0;

/// How times and levels map to the plot. It holds still during a drag, and is fitted again after.
#[derive(Clone, Copy)]
struct Axes {
    plot: Rect,
    /// Kept even by a segment of no time, so that its point can be reached.
    least_width: f32,
    stretch: f32,
    levels: Rangef,
}

impl Axes {
    fn fit(plot: Rect, start: f32, envelope: &Envelope) -> Self {
        let segments = &envelope.segments;
        let least_width = (0.2 * plot.width() / segments.len().max(1) as f32).min(5.0);
        let taken =
            least_width * segments.len() as f32 + envelope.sustain.map_or(0.0, |_| SUSTAIN_WIDTH);
        let warped: f32 = segments
            .iter()
            .map(|segment| segment.seconds.powf(WARP))
            .sum();
        let levels = segments.iter().map(|segment| segment.level).chain([start]);
        Self {
            plot,
            least_width,
            stretch: (0.92 * plot.width() - taken) / warped.max(0.3),
            levels: levels.fold(Rangef::new(0.0, 1.0), |all, level| {
                Rangef::new(all.min.min(level), all.max.max(level))
            }),
        }
    }

    fn y(&self, level: f32) -> f32 {
        remap(level, self.levels, self.plot.bottom()..=self.plot.top())
    }

    fn level(&self, y: f32) -> f32 {
        let level = remap(y, self.plot.bottom()..=self.plot.top(), self.levels);
        // The floor and the ceiling are sticky: a note ends only where its envelope is at zero.
        let near = [0.0, 1.0]
            .into_iter()
            .find(|mark| (self.y(*mark) - y).abs() < 2.5);
        near.unwrap_or((level * 100.0).round() / 100.0)
    }

    fn seconds(&self, width: f32) -> f32 {
        let seconds = ((width - self.least_width).max(0.0) / self.stretch).powf(WARP.recip());
        format!("{seconds:.2e}").parse().unwrap_or(seconds)
    }

    /// Each segment's left and right edge, and the level that it starts from.
    fn spans(&self, start: f32, envelope: &Envelope) -> Vec<(Rangef, f32)> {
        let mut x = self.plot.left();
        let mut level = start;
        let span = |(index, segment): (usize, &Segment)| {
            let left = x + if envelope.sustain == Some(index) {
                SUSTAIN_WIDTH
            } else {
                0.0
            };
            x = left + self.least_width + self.stretch * segment.seconds.powf(WARP);
            (
                Rangef::new(left, x),
                std::mem::replace(&mut level, segment.level),
            )
        };
        envelope.segments.iter().enumerate().map(span).collect()
    }
}

pub fn show(ui: &Ui, rect: Rect, module: &mut Module, color: Color32, note: Option<Progress>) {
    let Some((start, envelope)) = module.points() else {
        return;
    };
    let id = ui.id().with("envelope");
    let plot = rect.shrink(6.0);
    let held = ui
        .data(|data| data.get_temp::<Axes>(id))
        .filter(|axes| axes.plot == plot && ui.input(|input| input.pointer.any_down()));
    let axes = held.unwrap_or_else(|| Axes::fit(plot, start, &envelope));
    ui.data_mut(|data| data.insert_temp(id, axes));
    let spans = axes.spans(start, &envelope);
    paint(ui, rect, &axes, &spans, &envelope, color);

    let editable = module.kind.has_segments;
    let ground = ui.interact(
        rect,
        id,
        if editable {
            Sense::CLICK
        } else {
            Sense::hover()
        },
    );
    let mut split_at = ground
        .interact_pointer_pos()
        .filter(|_| ground.double_clicked());
    if editable {
        ground.on_hover_text("Drag a point, or a ring to bend a segment. Double-click adds a point. Right-click one for more.");
    }
    let name = module.id.clone();
    let painter = ui.painter_at(rect);
    let handle = |what: &str, index: usize, at: Pos2| {
        let response = ui.interact(
            Rect::from_center_size(at, Vec2::splat(GRIP)),
            id.with((what, index)),
            // An ADSR has knobs for the keyboard.
            if editable {
                Sense::click_and_drag()
            } else {
                Sense::CLICK | Sense::DRAG
            },
        );
        let label = format!("{what} {} of {name}", index + 1);
        widgets::announce(&response, WidgetType::Other, &label);
        let ink = if response.hovered() || response.dragged() || response.has_focus() {
            Color32::WHITE
        } else {
            color
        };
        (response.on_hover_cursor(CursorIcon::Grab), ink)
    };
    let pieces = || envelope.segments.iter().zip(&spans).enumerate();
    for (index, (segment, (span, from))) in
        pieces().filter(|(_, (_, (span, _)))| editable && span.span() > 1.5 * GRIP)
    {
        let middle = pos2(span.center(), axes.y(segment.level_at(*from, 0.5)));
        let (response, ink) = handle("Bend", index, middle);
        painter.circle(middle, 2.5, theme::WELL, Stroke::new(1.0, ink));
        let moved = response.drag_delta().y + STEP * widgets::arrow_steps(ui, &response).y;
        if moved != 0.0 {
            let curve = segment.curve + moved * (from - segment.level).signum() / 50.0;
            module.move_point(
                index,
                Segment {
                    curve: (curve * 100.0).round() / 100.0,
                    ..*segment
                },
            );
        }
    }
    for (index, (segment, (span, _))) in pieces() {
        let end = pos2(span.max, axes.y(segment.level));
        let (response, ink) = handle("Point", index, end);
        painter.circle_filled(end, 3.5, ink);
        if let Some(to) = response
            .interact_pointer_pos()
            .filter(|_| response.dragged())
        {
            module.move_point(
                index,
                Segment::new(
                    axes.seconds(to.x - span.min),
                    axes.level(to.y),
                    segment.curve,
                ),
            );
        }
        let step = STEP * widgets::arrow_steps(ui, &response);
        if step != Vec2::ZERO {
            let mut moved = *segment;
            if step.x != 0.0 {
                moved.seconds = axes.seconds(span.span() + step.x);
            }
            if step.y != 0.0 {
                moved.level = axes.level(end.y + step.y);
            }
            module.move_point(index, moved);
        }
        if editable && point_menu(&response, &mut module.envelope, index) {
            let next = spans.get(index + 1);
            split_at = Some(pos2(next.map_or(f32::MAX, |it| it.0.center()), end.y));
        }
        response.on_hover_text(format!(
            "To {} in {}",
            written(segment.level, Unit::Plain),
            written(segment.seconds, Unit::Seconds)
        ));
    }
    if let Some(x) = note.and_then(|note| note_place(&spans, &envelope, note.position)) {
        painter.vline(x, rect.y_range(), Stroke::new(1.0, theme::DIM));
        let y = axes.y(note.map_or(0.0, |note| note.level));
        let at = pos2(x, plot.y_range().clamp(y));
        painter.circle_filled(at, 3.0, Color32::WHITE);
        let marker = ui.interact(Rect::from_pos(at), id.with("note"), Sense::hover());
        widgets::announce(
            &marker,
            WidgetType::Image,
            &format!("Newest note in {name}"),
        );
    }
    if let Some(at) = split_at {
        add_point(&mut module.envelope, &axes, &spans, at);
    }
}

/// How far across a note is, unless it has finished.
fn note_place(spans: &[(Rangef, f32)], envelope: &Envelope, position: f32) -> Option<f32> {
    let index = position as usize;
    if envelope.sustain == Some(index) && position.fract() == 0.0 {
        return Some(spans.get(index.checked_sub(1)?)?.0.max + 0.5 * SUSTAIN_WIDTH);
    }
    Some(egui::lerp(spans.get(index)?.0, position.fract()))
}

fn paint(
    ui: &Ui,
    rect: Rect,
    axes: &Axes,
    spans: &[(Rangef, f32)],
    envelope: &Envelope,
    color: Color32,
) {
    let painter = ui.painter_at(rect);
    painter.rect_filled(rect, 4, theme::WELL);
    let mut points = Vec::new();
    for (index, (segment, (span, from))) in envelope.segments.iter().zip(spans).enumerate() {
        let steps = (span.span() / 3.0).clamp(1.0, 24.0) as usize;
        let shares = (0..=steps).map(|step| step as f32 / steps as f32);
        points.extend(shares.map(|share| {
            pos2(
                span.min + share * span.span(),
                axes.y(segment.level_at(*from, share)),
            )
        }));
        if envelope.sustain == Some(index + 1) {
            let area = Rect::from_x_y_ranges(span.max..=span.max + SUSTAIN_WIDTH, rect.y_range());
            painter.rect_filled(area, 0, theme::PANEL);
            points.push(pos2(span.max + SUSTAIN_WIDTH, axes.y(segment.level)));
        }
    }
    points.dedup_by(|a, b| a.distance(*b) < 0.1);
    filled_curve(&painter, points, axes.y(0.0), color);
}

/// True if a point is to be added after this one.
fn point_menu(point: &Response, envelope: &mut Envelope, index: usize) -> bool {
    let opens = point.secondary_clicked() || (point.clicked() && point.has_focus());
    let popup = Popup::menu(point).open_memory(opens.then_some(SetOpenCommand::Bool(true)));
    let shown = popup.show(|ui| {
        let item = |ui: &mut Ui, text: &str, help: &str| {
            let is_chosen = widgets::menu_item(ui, text, help);
            if is_chosen {
                ui.close();
            }
            is_chosen
        };
        let sustains = envelope.sustain == Some(index + 1);
        let text = if sustains {
            "Do not sustain"
        } else {
            "Sustain here"
        };
        let help = "At its sustain point the envelope waits for the key's release.";
        if item(ui, text, help) {
            envelope.sustain = (!sustains).then_some(index + 1);
        }
        if envelope.segments.len() > 1
            && item(
                ui,
                "Remove the point",
                "Takes away the segment that ends here.",
            )
        {
            remove_point(envelope, index);
            return false;
        }
        item(
            ui,
            "Add a point after it",
            "Splits the next segment, or adds one at the end.",
        )
    });
    shown.is_some_and(|shown| shown.inner)
}

fn remove_point(envelope: &mut Envelope, index: usize) {
    envelope.segments.remove(index);
    envelope.sustain = envelope
        .sustain
        .map(|after| after - usize::from(after > index))
        .filter(|after| *after > 0);
}

/// Splits the segment under the pointer, so that later points keep their times, or else appends one.
fn add_point(envelope: &mut Envelope, axes: &Axes, spans: &[(Rangef, f32)], at: Pos2) {
    if envelope.segments.len() >= MAX_ENVELOPE_SEGMENTS {
        return;
    }
    let index = spans.partition_point(|(span, _)| span.max < at.x);
    let seconds = match (envelope.segments.get_mut(index), spans.get(index)) {
        (Some(later), Some((span, _))) => {
            let seconds = later.seconds * ((at.x - span.min) / span.span()).clamp(0.1, 0.9);
            later.seconds -= seconds;
            seconds
        }
        _ => 0.25,
    };
    let level = axes
        .level(at.y)
        .clamp(-Segment::MAX_LEVEL, Segment::MAX_LEVEL);
    envelope
        .segments
        .insert(index, Segment::new(seconds, level, 0.0));
    envelope.sustain = envelope
        .sustain
        .map(|after| after + usize::from(after > index));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sustain_point_stays_on_its_point_as_others_come_and_go() {
        let segments = vec![
            Segment::new(1.0, 1.0, 0.0),
            Segment::new(1.0, 0.5, 0.0),
            Segment::new(1.0, 0.0, 0.0),
        ];
        let mut envelope = Envelope {
            segments,
            sustain: Some(2),
        };
        let axes = Axes::fit(
            Rect::from_min_size(Pos2::ZERO, Vec2::splat(100.0)),
            0.0,
            &envelope,
        );
        let spans = axes.spans(0.0, &envelope);
        add_point(
            &mut envelope,
            &axes,
            &spans,
            pos2(spans[0].0.center(), 75.0),
        );
        assert_eq!(
            envelope.segments[..2],
            [Segment::new(0.5, 0.25, 0.0), Segment::new(0.5, 1.0, 0.0)]
        );
        assert_eq!(envelope.sustain, Some(3));
        remove_point(&mut envelope, 3);
        remove_point(&mut envelope, 0);
        assert_eq!(
            (envelope.sustain, envelope.segments[1].level),
            (Some(2), 0.5)
        );
    }
}
