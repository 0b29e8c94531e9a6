//! The score's errors and warnings, placed in the text as it now stands.

use std::ops::Range;

use egui::{Color32, CursorIcon, Label, Panel, RichText, ScrollArea, Sense, Ui, WidgetType};

use super::buffer::{TextBuffer, lines_of};
use super::spans::TextDiff;
use crate::editor::wording::sentence;
use crate::editor::{focus, theme, widgets};
use crate::lang::{Diagnostic, Severity, Source};
use crate::runtime::ScoreStatus;

const MOST: usize = 50;

pub struct Problem {
    pub span: Option<Range<usize>>,
    pub color: Color32,
    place: Option<String>,
    message: String,
    hint: Option<String>,
}

pub fn gather(source: &Source, diagnostics: &[Diagnostic], buffer: &TextBuffer) -> Vec<Problem> {
    let shift = TextDiff::between(&source.text, buffer.text());
    let problem = |diagnostic: &Diagnostic| {
        let span = diagnostic
            .span
            .clone()
            .filter(|_| diagnostic.module.is_none())
            .and_then(|span| shift.carry(span));
        let span = span.filter(|span| span.start <= buffer.text().len());
        let in_import = diagnostic
            .module
            .as_ref()
            .zip(diagnostic.span.as_ref())
            .and_then(|(module, span)| {
                let lines = lines_of(source.imports.get(module)?);
                Some(format!(
                    "{module}, line {}",
                    lines.partition_point(|line| line.start <= span.start)
                ))
            });
        Problem {
            place: in_import.or(span
                .as_ref()
                .map(|span| format!("Line {}", buffer.row_of(span.start) + 1))),
            span,
            color: if diagnostic.severity == Severity::Error {
                theme::RED
            } else {
                theme::YELLOW
            },
            message: sentence(&diagnostic.message),
            hint: diagnostic.hint.as_deref().map(sentence),
        }
    };
    let serious = diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.severity != Severity::Note);
    serious.take(MOST).map(problem).collect()
}

pub fn explain(ui: &mut Ui, problem: &Problem) {
    ui.label(RichText::new(&problem.message).color(problem.color));
    if let Some(hint) = &problem.hint {
        ui.label(hint);
    }
}

/// The list under the text. Gives the place of a problem that was clicked.
pub fn show(ui: &mut Ui, problems: &[Problem]) -> Option<Range<usize>> {
    let tint = theme::tint(theme::WELL, problems.first()?.color, 0.1);
    let lines: usize = problems
        .iter()
        .map(|problem| 1 + usize::from(problem.hint.is_some()))
        .sum();
    let height = (14.0 + 19.0 * lines as f32)
        .min(0.4 * ui.available_height())
        .max(33.0);
    let frame = egui::Frame::new()
        .fill(tint)
        .inner_margin(egui::vec2(12.0, 7.0));
    let mut clicked = None;
    widgets::fixed(Panel::bottom("problems"), height, frame).show(ui, |ui| {
        ScrollArea::vertical()
            .auto_shrink(false)
            .min_scrolled_height(0.0)
            .show(ui, |ui| {
                ui.spacing_mut().interact_size.y = 16.0;
                ui.spacing_mut().item_spacing.y = 2.0;
                focus::followed(ui, |ui| {
                    for problem in problems {
                        if row(ui, problem) {
                            clicked.clone_from(&problem.span);
                        }
                    }
                });
            });
    });
    clicked
}

fn row(ui: &mut Ui, problem: &Problem) -> bool {
    let row = ui.horizontal_top(|ui| {
        if let Some(place) = &problem.place {
            widgets::remark(ui, place);
        }
        ui.vertical(|ui| explain(ui, problem));
    });
    let response = ui.interact(
        row.response.rect,
        row.response.id.with("go"),
        Sense::click(),
    );
    widgets::announce(&response, WidgetType::Button, "Go to this problem");
    problem.span.is_some()
        && response
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text("Goes to this place.")
            .clicked()
}

/// What the score printed, after any notes about what plays.
pub fn console(ui: &mut Ui, status: &ScoreStatus) {
    let notes = status
        .diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.severity == Severity::Note);
    let notes: Vec<String> = notes.map(|note| sentence(&note.message)).collect();
    let area = ScrollArea::vertical()
        .id_salt("console")
        .auto_shrink(false)
        .min_scrolled_height(0.0);
    area.stick_to_bottom(!status.console.is_empty())
        .show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            if notes.is_empty() && status.console.is_empty() {
                ui.small(RichText::new("What the score prints appears here.").color(theme::FAINT));
            }
            for note in notes {
                ui.small(RichText::new(note).color(theme::DIM));
            }
            for line in &status.console {
                let shown = &line[..line.floor_char_boundary(1000)];
                ui.add(
                    Label::new(RichText::new(shown).monospace().size(11.0))
                        .wrap()
                        .selectable(true),
                );
            }
        });
}
