//! Paints the part of the text that is in view, on a grid of equal cells. A text of any length
//! costs only what shows.

use std::ops::Range;

use egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, Vec2, pos2, vec2};

use super::buffer::{TextBuffer, column_after};
use super::tokens::Tokens;
use crate::editor::theme;
use crate::editor::widgets::Text;
use crate::lang::TokenClass;

pub const ROW_HEIGHT: f32 = 20.0;

pub struct TextGrid<'a> {
    pub buffer: &'a TextBuffer,
    pub painter: Painter,
    /// The top left of the first letter, which may be scrolled far out of view.
    pub origin: Pos2,
    pub cell: Vec2,
}

fn color_of(class: TokenClass, starts_line: bool) -> Color32 {
    match class {
        TokenClass::Keyword => theme::PINK,
        TokenClass::Name if starts_line => theme::BLUE,
        TokenClass::Name => theme::TEXT,
        TokenClass::Constructor => theme::TEAL,
        TokenClass::Operator => theme::VIOLET,
        TokenClass::Punctuation => theme::DIM,
        TokenClass::Number => theme::AMBER,
        TokenClass::Text => theme::GREEN,
        TokenClass::Comment => theme::FAINT,
        TokenClass::Invalid => theme::RED,
    }
}

impl TextGrid<'_> {
    pub fn rows_in_view(&self) -> Range<usize> {
        let view = self.painter.clip_rect();
        let count = self.buffer.lines().len();
        let row = |y: f32| ((y - self.origin.y) / self.cell.y) as usize;
        row(view.top()).min(count - 1)..(row(view.bottom()) + 1).min(count)
    }

    pub fn bytes_in_view(&self) -> Range<usize> {
        let rows = self.rows_in_view();
        let lines = self.buffer.lines();
        lines[rows.start].start..lines[rows.end - 1].end
    }

    fn corner(&self, row: usize, column: usize) -> Pos2 {
        self.origin + vec2(column as f32, row as f32) * self.cell
    }

    pub fn cell_of(&self, place: usize) -> Rect {
        Rect::from_min_size(
            self.corner(self.buffer.row_of(place), self.buffer.column_of(place)),
            self.cell,
        )
    }

    /// The boundary between letters that is nearest to a point.
    pub fn place_at(&self, point: Pos2) -> usize {
        let cells = (point - self.origin) / self.cell;
        self.buffer.place_at(cells.y as usize, cells.x)
    }

    /// What a span covers of each row in view, at least a cell wide.
    pub fn rects(&self, span: &Range<usize>) -> Vec<Rect> {
        let text = self.buffer.text();
        let view = self.rows_in_view();
        let start = text.floor_char_boundary(span.start);
        let end = text.floor_char_boundary(span.end);
        let last = self.buffer.row_of(end.saturating_sub(1).max(start));
        let rows = self.buffer.row_of(start).max(view.start)..(last + 1).min(view.end);
        let covered = |line: &Range<usize>| {
            let first = self.cell_of(start.max(line.start));
            first.with_max_x(first.right().max(self.cell_of(end.min(line.end)).left()))
        };
        self.buffer
            .lines()
            .get(rows)
            .unwrap_or_default()
            .iter()
            .map(covered)
            .collect()
    }

    pub fn letters(&self, tokens: &Tokens) {
        let view = self.painter.clip_rect();
        let columns =
            [view.left(), view.right()].map(|x| ((x - self.origin.x) / self.cell.x) as usize);
        for row in self.rows_in_view() {
            let line = self.buffer.lines()[row].clone();
            // A run of plain letters in one colour, and its first column.
            let mut run = String::new();
            let mut start = 0;
            let mut color = theme::TEXT;
            let mut column = 0;
            for (offset, letter) in self.buffer.text()[line.clone()].char_indices() {
                if column > columns[1] {
                    break;
                }
                if column >= columns[0] && !letter.is_whitespace() {
                    let token = tokens.at(line.start + offset);
                    let wanted = token.map_or(theme::TEXT, |(span, class)| {
                        color_of(*class, span.start == line.start)
                    });
                    // Letters from a fallback font have other widths, so each gets its own cell.
                    if wanted != color || column != start + run.len() || !letter.is_ascii() {
                        self.run(&std::mem::take(&mut run), row, start, color);
                        start = column;
                        color = wanted;
                    }
                    run.push(letter);
                }
                column = column_after(column, letter);
            }
            self.run(&run, row, start, color);
        }
    }

    fn run(&self, text: &str, row: usize, column: usize, color: Color32) {
        if !text.is_empty() {
            let at = self.corner(row, column) + vec2(0.0, 0.5 * self.cell.y);
            Text::new(text, theme::CODE, color).at(&self.painter, at, Align2::LEFT_CENTER);
        }
    }

    pub fn squiggle(&self, span: &Range<usize>, color: Color32) {
        for rect in self.rects(span) {
            let rect = rect.intersect(self.painter.clip_rect().expand(ROW_HEIGHT));
            let point = |step: usize| {
                pos2(
                    rect.left() + 2.5 * step as f32,
                    rect.bottom() - 0.5 - 2.2 * (step % 2) as f32,
                )
            };
            let points = (0..=(rect.width() / 2.5) as usize).map(point).collect();
            self.painter
                .add(Shape::line(points, Stroke::new(1.2, color)));
        }
    }

    /// Line numbers, which stay put as the text scrolls sideways.
    pub fn gutter(&self, width: f32, color_of_row: impl Fn(usize) -> Color32) {
        let view = self.painter.clip_rect();
        self.painter
            .rect_filled(view.with_max_x(view.left() + width - 4.0), 0, theme::WELL);
        for row in self.rows_in_view() {
            let at = pos2(
                view.left() + width - 14.0,
                self.corner(row, 0).y + 0.5 * self.cell.y,
            );
            Text::new((row + 1).to_string(), theme::SMALL_CODE, color_of_row(row)).at(
                &self.painter,
                at,
                Align2::RIGHT_CENTER,
            );
        }
    }
}
