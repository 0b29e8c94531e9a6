//! The score's text editor.

use std::ops::Range;

use egui::{
    Align, Align2, Color32, CursorIcon, Event, EventFilter, Id, Key, Modifiers, Rect, Response,
    ScrollArea, Sense, Stroke, Ui, WidgetInfo, WidgetType, vec2,
};

use super::buffer::TextBuffer;
use super::completion::{self, Completion};
use super::grid::{ROW_HEIGHT, TextGrid};
use super::problems::{self, Problem};
use super::review::Reviewed;
use super::scrub::Scrub;
use super::tokens::Tokens;
use super::typing::KeyInput;
use crate::editor::keys::{COMMAND, EVERY_KEY};
use crate::editor::theme;
use crate::editor::widgets::Text;
use crate::lang::TokenClass;

const MARGIN: f32 = 8.0;

fn id() -> Id {
    Id::new("score text")
}

/// What is drawn over the text.
pub struct Marks<'a> {
    pub problems: &'a [Problem],
    /// The source of each sounding note.
    pub lights: &'a [(Range<usize>, Color32)],
    pub reviewed: &'a Reviewed,
    /// What Find has found, in order.
    pub matches: &'a [Range<usize>],
}

#[derive(Default)]
pub struct CodeEditor {
    pub buffer: TextBuffer,
    tokens: Tokens,
    completion: Option<Completion>,
    scrub: Option<Scrub>,
    /// Tab brings the focus here without this, so that it passes on and indents nothing.
    is_typing: bool,
    /// Whether to scroll to the cursor, and whether to bring it to the middle.
    reveal: Option<Option<Align>>,
}

impl CodeEditor {
    pub fn adopt(&mut self, text: &str, reveal: bool) {
        self.buffer.adopt(text);
        self.completion = None;
        self.reveal = reveal.then_some(None);
    }

    pub fn jump_to(&mut self, span: Range<usize>) {
        self.buffer.select(span.end..span.start);
        self.completion = None;
        self.reveal = Some(Some(Align::Center));
    }

    pub fn is_typing(&self, ui: &Ui) -> bool {
        self.is_typing && ui.memory(|memory| memory.has_focus(id()))
    }

    pub fn start_typing(&mut self, ui: &Ui) {
        self.is_typing = true;
        ui.memory_mut(|memory| memory.request_focus(id()));
    }

    pub fn take_keys(&mut self, ui: &Ui, writable: bool) {
        if !self.is_typing(ui) {
            self.is_typing = ui.memory(|memory| memory.has_focus(id()))
                && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
            self.completion = None;
            return;
        }
        let rows_in_view = (ui.available_height() / ROW_HEIGHT).max(1.0) as usize;
        for event in ui.input(|input| input.events.clone()) {
            let before = (self.buffer.revision, self.buffer.cursor);
            if !self.complete(&event, writable) {
                KeyInput {
                    buffer: &mut self.buffer,
                    writable,
                    rows_in_view,
                }
                .take(ui.ctx(), &event);
                if before != (self.buffer.revision, self.buffer.cursor) {
                    let goes_on = self.completion.is_some() && before.0 != self.buffer.revision;
                    let offers =
                        goes_on || matches!(&event, Event::Text(text) if text.chars().count() == 1);
                    let offers = offers && !self.is_in_prose(before.1);
                    self.completion = offers
                        .then(|| Completion::at_cursor(&self.buffer, false))
                        .flatten();
                }
            }
            if before != (self.buffer.revision, self.buffer.cursor) {
                self.reveal = Some(None);
            }
        }
    }

    /// Alt with an arrow changes the number beside the cursor. True if it has.
    pub fn step_number(&mut self, ui: &Ui) -> bool {
        let cursor = self.buffer.cursor;
        let beside = [cursor, cursor.saturating_sub(1)].map(|place| self.tokens.at(place));
        let number = (beside.into_iter().flatten()).find(|it| it.1 == TokenClass::Number);
        let is_current = self.is_typing(ui) && self.tokens.revision() == self.buffer.revision;
        let Some((digits, _)) = number.filter(|_| is_current) else {
            return false;
        };
        let count = |key| ui.input_mut(|it| it.count_and_consume_key(Modifiers::ALT, key)) as i64;
        let steps = count(Key::ArrowUp) - count(Key::ArrowDown);
        let scrub = Scrub::of(self.buffer.text(), digits.clone()).filter(|_| steps != 0);
        scrub
            .map(|mut it| it.step(&mut self.buffer, steps))
            .is_some()
    }

    /// True if the event was the completion list's.
    fn complete(&mut self, event: &Event, writable: bool) -> bool {
        let Event::Key {
            key,
            pressed: true,
            modifiers,
            ..
        } = *event
        else {
            return false;
        };
        if key == Key::Space && modifiers.ctrl && writable {
            self.completion = Completion::at_cursor(&self.buffer, true);
            return true;
        }
        let stays = self
            .completion
            .as_mut()
            .and_then(|list| list.take_key(&mut self.buffer, key, modifiers));
        if stays == Some(false) {
            self.completion = None;
        }
        stays.is_some()
    }

    fn is_in_prose(&self, place: usize) -> bool {
        matches!(
            self.tokens.at(place.saturating_sub(1)),
            Some((_, TokenClass::Comment | TokenClass::Text))
        )
    }

    pub fn is_scrubbing(&self) -> bool {
        self.scrub.is_some()
    }

    pub fn go_to_definition(&mut self, reviewed: &Reviewed, place: usize) {
        let name = reviewed.name_at(self.buffer.text(), place);
        if let Some(definition) = name.and_then(|it| it.definition.clone()) {
            self.jump_to(definition);
        }
    }

    pub fn close_completion(&mut self) {
        self.completion = None;
    }

    pub fn show(&mut self, ui: &mut Ui, marks: &Marks, writable: bool) {
        let cell = vec2(
            ui.fonts_mut(|fonts| fonts.glyph_width(&theme::CODE, 'm')),
            ROW_HEIGHT,
        );
        let lines = self.buffer.lines();
        let gutter = 28.0 + 7.3 * lines.len().to_string().len().max(2) as f32;
        let columns = lines
            .iter()
            .map(Range::len)
            .max()
            .unwrap_or(0)
            .max(self.buffer.column_of(self.buffer.cursor));
        let size =
            vec2(columns as f32 + 3.0, lines.len() as f32) * cell + vec2(gutter, 2.0 * MARGIN);
        let area = ScrollArea::both()
            .id_salt("code")
            .auto_shrink(false)
            .animated(false);
        area.show_viewport(ui, |ui, viewport| {
            let (_, all) = ui.allocate_space(size.max(viewport.size().floor()));
            let view = viewport.translate(all.min.to_vec2());
            let response = ui.interact(view, id(), Sense::click_and_drag());
            response.widget_info(|| WidgetInfo {
                current_text_value: Some(self.buffer.text().to_owned()),
                ..WidgetInfo::labeled(WidgetType::TextEdit, true, "Score text")
            });
            let painter = ui.painter_at(view);
            let origin = all.min + vec2(gutter, MARGIN);
            let grid = TextGrid {
                buffer: &self.buffer,
                painter: painter.clone(),
                origin,
                cell,
            };
            match response.interact_pointer_pos() {
                Some(point) => {
                    let [place, letter] =
                        [0.0, 0.5].map(|it| grid.place_at(point - vec2(it * cell.x, 0.0)));
                    if !self.point_with_key(ui, marks, letter, writable) {
                        self.point(ui, &response, place);
                    }
                }
                None => self.scrub = None,
            }
            let grid = TextGrid {
                buffer: &self.buffer,
                painter,
                origin,
                cell,
            };
            self.tokens.update(&self.buffer, grid.bytes_in_view());
            self.paint(&grid, marks, gutter, response.has_focus() && self.is_typing);
            if response.has_focus() && !self.is_typing {
                let hint = Text::new(
                    "Enter starts typing, and Esc stops",
                    theme::BODY,
                    theme::ACCENT,
                );
                hint.within(&grid.painter, view.shrink(12.0), Align2::RIGHT_BOTTOM);
            }
            if let Some(align) = self.reveal.take() {
                let cursor = grid
                    .cell_of(self.buffer.cursor)
                    .expand2(vec2(gutter + cell.x, MARGIN));
                ui.scroll_to_rect(cursor, align.filter(|_| !view.contains_rect(cursor)));
                ui.ctx().request_repaint();
            }
            self.explain(&grid, marks, &response);
            let word = self
                .completion
                .as_ref()
                .map(|list| grid.cell_of(list.word_start()));
            self.offer(ui, word.filter(|word| view.intersects(*word)));
        });
    }

    /// Ctrl drags a number, or goes to a name's definition. False for any other use. Alt drags a
    /// number too, where the window manager does not take that to move the window.
    fn point_with_key(&mut self, ui: &Ui, marks: &Marks, letter: usize, writable: bool) -> bool {
        let (pointer, keys) = ui.input(|input| (input.pointer.clone(), input.modifiers));
        if pointer.primary_pressed() && (keys.command || keys.alt) {
            match self.tokens.at(letter) {
                Some((span, TokenClass::Number)) if writable => {
                    self.scrub = Scrub::of(self.buffer.text(), span.clone());
                }
                _ if keys.command => self.go_to_definition(marks.reviewed, letter),
                _ => {}
            }
        }
        if let (Some(scrub), Some(from), Some(to)) = (
            &mut self.scrub,
            pointer.press_origin(),
            pointer.latest_pos(),
        ) {
            scrub.drag(&mut self.buffer, (to.x - from.x) - (to.y - from.y));
        }
        keys.command || self.scrub.is_some()
    }

    fn point(&mut self, ui: &Ui, response: &Response, place: usize) {
        let pressed = ui.input(|input| input.pointer.primary_pressed());
        let shift = ui.input(|input| input.modifiers.shift);
        if response.triple_clicked() {
            self.buffer.select(self.buffer.line_at(place));
        } else if response.double_clicked() {
            self.buffer.select(self.buffer.name_around(place));
        } else if pressed {
            self.buffer.move_to(place, shift);
        } else if response.dragged_by(egui::PointerButton::Primary) {
            self.buffer.move_to(place, true);
            self.reveal = Some(None);
        }
        self.completion = None;
        self.start_typing(ui);
    }

    fn paint(&self, grid: &TextGrid, marks: &Marks, gutter: f32, focused: bool) {
        let painter = &grid.painter;
        let buffer = &self.buffer;
        let cursor = grid.cell_of(buffer.cursor);
        if buffer.cursor != buffer.anchor {
            for rect in grid.rects(&buffer.selection()) {
                painter.rect_filled(rect, 2, theme::tint(theme::WELL, theme::BLUE, 0.3));
            }
        } else if focused {
            let area = Rect::from_x_y_ranges(painter.clip_rect().x_range(), cursor.y_range());
            painter.rect_filled(area, 0, theme::PANEL);
        }
        let view = grid.bytes_in_view();
        let matches = &marks.matches[marks.matches.partition_point(|it| it.end <= view.start)..];
        for span in matches.iter().take_while(|it| it.start < view.end) {
            for rect in grid.rects(span) {
                painter.rect_filled(rect, 2, theme::YELLOW.gamma_multiply(0.18));
            }
        }
        let brackets = self
            .tokens
            .brackets(buffer.text(), buffer.cursor)
            .filter(|_| focused);
        for place in brackets.into_iter().flatten() {
            let edge = Stroke::new(1.0, theme::DIM);
            painter.rect_stroke(grid.cell_of(place), 2, edge, egui::StrokeKind::Inside);
        }
        for (span, color) in marks.lights {
            for rect in grid.rects(span) {
                let rect = rect.expand2(vec2(2.0, -1.0));
                let edge = Stroke::new(1.0, *color);
                painter.rect(
                    rect,
                    3,
                    color.gamma_multiply(0.22),
                    edge,
                    egui::StrokeKind::Inside,
                );
            }
        }
        grid.letters(&self.tokens);
        let placed = || {
            marks
                .problems
                .iter()
                .filter_map(|problem| Some((problem.span.as_ref()?, problem.color)))
        };
        placed().for_each(|(span, color)| grid.squiggle(span, color));
        if focused {
            let stroke = Stroke::new(2.0, theme::ACCENT);
            painter.vline(cursor.left(), cursor.y_range(), stroke);
        }
        grid.gutter(gutter, |row| {
            match placed().find(|(span, _)| buffer.row_of(span.start) == row) {
                Some((_, color)) => color,
                None if focused && row == buffer.row_of(buffer.cursor) => theme::TEXT,
                None => theme::tint(theme::WELL, theme::FAINT, 0.7),
            }
        });
    }

    /// The tooltip: what is wrong under the pointer, or else what the name there means.
    fn explain(&self, grid: &TextGrid, marks: &Marks, response: &Response) {
        let response = response.clone().on_hover_cursor(CursorIcon::Text);
        let Some(point) = response.hover_pos().filter(|_| self.completion.is_none()) else {
            return;
        };
        let under_pointer =
            |span: &Range<usize>| grid.rects(span).iter().any(|rect| rect.contains(point));
        let problem = marks
            .problems
            .iter()
            .find(|problem| problem.span.as_ref().is_some_and(under_pointer));
        let token = self
            .tokens
            .at(grid.place_at(point - vec2(0.5 * grid.cell.x, 0.0)));
        let token =
            token.filter(|(span, class)| *class != TokenClass::Comment && under_pointer(span));
        if let Some(problem) = problem {
            response.on_hover_ui_at_pointer(|ui| problems::explain(ui, problem));
        } else if matches!(token, Some((_, TokenClass::Number))) {
            response.on_hover_text_at_pointer(format!(
                "{COMMAND}+drag, or Alt+↑ and ↓, changes this number as the music plays."
            ));
        } else if let Some((span, _)) = token
            && let Some(name) = marks.reviewed.name_at(self.buffer.text(), span.start)
            && name.span == *span
        {
            let heading = format!("{} :: {}", &self.buffer.text()[span.clone()], name.spelled);
            response.on_hover_ui_at_pointer(|ui| completion::heading(ui, &heading));
        } else if let Some(entry) = token.and_then(|(span, _)| {
            completion::entry_for(&self.buffer, &self.buffer.text()[span.clone()])
        }) {
            response.on_hover_ui_at_pointer(|ui| completion::help(ui, entry));
        }
    }

    fn offer(&mut self, ui: &Ui, word: Option<Rect>) {
        if let (Some(list), Some(word)) = (&self.completion, word)
            && list.show(ui, &mut self.buffer, word)
        {
            self.completion = None;
            self.start_typing(ui);
        }
        if !self.is_typing(ui) {
            self.completion = None;
            return;
        }
        // Escape closes the list if there is one, and otherwise gives the keys back to the host.
        let filter = EventFilter {
            escape: self.completion.is_some(),
            ..EVERY_KEY
        };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(id(), filter));
    }
}
