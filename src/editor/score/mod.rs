//! The Score view: the text, how it stands, and the piano roll under it.

mod buffer;
mod code;
mod completion;
mod find;
mod grid;
mod problems;
mod review;
mod scrub;
mod sidebar;
mod spans;
mod tokens;
mod typing;
mod welcome;

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use egui::{Color32, Key, Label, Modifiers, RichText, Ui};

use super::files::{self, FileAction};
use super::keys::COMMAND;
use super::roll::Roll;
use super::session::{Browse, Session, text_of};
use super::{parts, theme, widgets};
use crate::document::{Document, Parameter};
use crate::editor::wording::{counted, file_name};
use crate::lang::Severity;
use crate::music::Span;
use crate::runtime::ScoreStatus;
use code::{CodeEditor, Marks};
use find::FindBar;
use problems::Problem;
use review::{Reviewed, Reviewer};
use spans::TextDiff;

const ROLL_SHARE: f32 = 0.37;
const LEAST_ROLL_HEIGHT: f32 = 110.0;
const LEAST_TEXT_HEIGHT: f32 = 230.0;

/// What follows from the text and the statuses, kept until one of them changes.
#[derive(Default)]
struct Derived {
    from: (u64, Arc<ScoreStatus>, Arc<ScoreStatus>, Arc<Reviewed>),
    problems: Vec<Problem>,
    since_heard: TextDiff,
    since_playing: TextDiff,
}

#[derive(Default)]
pub struct ScoreView {
    code: CodeEditor,
    find: FindBar,
    roll: Roll,
    /// Of the view's height, once the user has changed it.
    roll_share: Option<f32>,
    reviewer: Reviewer,
    /// The document that the text was last compared with.
    seen: Arc<Document>,
    derived: Derived,
    /// Whether a dragged or stepped number has yet to be applied.
    is_drag_pending: bool,
}

impl ScoreView {
    pub fn is_typing(&self, ui: &Ui) -> bool {
        self.code.is_typing(ui)
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let writable = session.document().score_file.is_none();
        if !Arc::ptr_eq(&self.seen, session.document())
            && text_of(session.document()) != self.code.buffer.text()
        {
            self.code.adopt(text_of(session.document()), writable);
        }
        self.seen = session.document().clone();
        let revision = self.code.buffer.revision;
        let rows = self.code.buffer.lines().len();
        self.is_drag_pending |= writable && self.code.step_number(ui);
        self.code.take_keys(ui, writable);
        self.save_typing(session, revision, rows);
        if ui.memory(|memory| memory.top_modal_layer().is_none()) {
            self.shortcuts(ui, session);
        }
        if self.reviewer.update(session, &self.code.buffer) {
            ui.ctx().request_repaint_after(Duration::from_millis(20));
        }
        self.derive(session);

        let all = ui.available_rect_before_wrap();
        let (main, side) = all.split_left_right_at_x(all.right() - sidebar::WIDTH);
        let height = self.roll_share.unwrap_or(ROLL_SHARE) * main.height();
        let height = height
            .min(main.height() - LEAST_TEXT_HEIGHT)
            .max(LEAST_ROLL_HEIGHT);
        let (text, roll) = main.split_top_bottom_at_y((main.bottom() - height).round());
        self.show_text(&mut widgets::region(ui, "text", text), session, writable);
        if let Some(y) = widgets::divider(ui, "Resize the roll", roll) {
            self.roll_share = Some((main.bottom() - y) / main.height());
            ui.ctx().request_repaint();
        }
        let clicked = self
            .roll
            .show(&mut widgets::region(ui, "roll", roll), session);
        if let Some(span) = clicked.and_then(|it| self.derived.since_playing.carry(range_of(it))) {
            self.code.jump_to(span);
            ui.ctx().request_repaint();
        }
        sidebar::show(&mut widgets::region(ui, "sidebar", side), session);
    }

    fn show_text(&mut self, ui: &mut Ui, session: &mut Session, writable: bool) {
        if widgets::toolbar(ui, "score tools", |ui| toolbar(ui, session)) {
            self.find.open(&self.code.buffer);
        }
        let problem = problems::show(ui, &self.derived.problems);
        if let Some(span) = problem.clone() {
            self.code.jump_to(span);
        }
        let room = ui.available_rect_before_wrap();
        let revision = self.code.buffer.revision;
        self.find.show(ui, &mut self.code, writable);
        self.save_typing(session, revision, 0);
        let revision = self.code.buffer.revision;
        let lights = self.lights(session);
        self.code.show(
            ui,
            &Marks {
                problems: &self.derived.problems,
                lights: &lights,
                reviewed: &self.reviewer.latest,
                matches: self.find.matches(),
            },
            writable,
        );
        self.save_typing(session, revision, self.code.buffer.lines().len());
        self.is_drag_pending |= self.code.is_scrubbing() && self.code.buffer.revision != revision;
        self.apply_drag(session);
        // Any sooner, and the click on the problem would take the focus away again.
        if problem.is_some() {
            self.code.start_typing(ui);
        }
        if writable && self.code.buffer.text().is_empty() {
            welcome::show(ui, session, room);
        }
    }

    fn shortcuts(&mut self, ui: &Ui, session: &mut Session) {
        let pressed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
        if pressed(Modifiers::COMMAND, Key::Enter) {
            self.code.close_completion();
            session.apply();
        }
        if pressed(Modifiers::COMMAND, Key::F) {
            self.find.open(&self.code.buffer);
        }
        if pressed(Modifiers::NONE, Key::F12) {
            (self.code).go_to_definition(&self.reviewer.latest, self.code.buffer.cursor);
        }
    }

    /// A new text cancels the evaluation of the last. So each step of a drag waits for the one
    /// before it, or a long score would not change until the pointer stood still.
    fn apply_drag(&mut self, session: &mut Session) {
        let is_answered = || session.score().tried.text == session.document().score;
        if self.is_drag_pending && (!self.code.is_scrubbing() || is_answered()) {
            self.is_drag_pending = false;
            session.apply_with_typing();
        }
    }

    /// Each line is a step of its own to undo.
    fn save_typing(&self, session: &mut Session, old_revision: u64, old_rows: usize) {
        if self.code.buffer.revision != old_revision {
            let is_new_step = self.code.buffer.lines().len() != old_rows;
            session.type_text(self.code.buffer.text(), is_new_step);
        }
    }

    fn derive(&mut self, session: &Session) {
        let buffer = &self.code.buffer;
        let (revision, score, heard, reviewed) = &self.derived.from;
        let latest = &self.reviewer.latest;
        if *revision != buffer.revision
            || !Arc::ptr_eq(score, session.score())
            || !Arc::ptr_eq(heard, session.heard())
            || !Arc::ptr_eq(reviewed, latest)
        {
            let tried = session.score();
            // Running a text finds more than checking it does.
            let problems = match session.has_draft() {
                true => problems::gather(&latest.source, &latest.review.diagnostics, buffer),
                false => problems::gather(&tried.tried, &tried.diagnostics, buffer),
            };
            self.derived = Derived {
                from: (
                    buffer.revision,
                    session.score().clone(),
                    session.heard().clone(),
                    latest.clone(),
                ),
                problems,
                since_heard: TextDiff::between(&session.heard().playing.text, buffer.text()),
                since_playing: TextDiff::between(&session.score().playing.text, buffer.text()),
            };
        }
    }

    fn lights(&self, session: &Session) -> Vec<(Range<usize>, Color32)> {
        let mut notes = session.sounding_notes();
        notes.sort_by_key(|note| note.source.map(|span| (span.start, span.end)));
        notes.dedup_by_key(|note| note.source);
        let light = |note: &crate::sequencer::ClipNote| {
            let span = self.derived.since_heard.carry(range_of(note.source?))?;
            Some((span, parts::color_of(session.heard(), note.part)))
        };
        notes.iter().filter_map(light).collect()
    }
}

fn range_of(span: Span) -> Range<usize> {
    span.start as usize..span.end as usize
}

/// True if Find was clicked.
fn toolbar(ui: &mut Ui, session: &mut Session) -> bool {
    if let Some(path) = &session.document().score_file {
        let help = format!(
            "The score follows {}. This keeps its text, to be edited here.",
            path.display()
        );
        if widgets::button(ui, "Stop following", &help).clicked() {
            files::stop_following(session);
        }
    } else {
        let help = format!("Plays your changes, from the next bar line ({COMMAND}+Enter).");
        if widgets::primary_button(ui, session.has_draft(), "Apply", &help).clicked() {
            session.apply();
        }
    }
    status(
        &mut widgets::row_in(ui, widgets::before_right_end(ui)),
        session,
    );
    widgets::right_end(ui, |ui| {
        let help = format!("Finds and replaces text ({COMMAND}+F).");
        let find = widgets::button(ui, "Find", &help);
        let help = "Scores to hear and learn from, the simplest first. Your sounds stay.";
        if widgets::button(ui, "Examples", help).clicked() {
            session.browse(Browse::Examples);
        }
        widgets::menu(ui, "File", "Open, follow or save a score file.", |ui| {
            file_menu(ui, session)
        });
        find.clicked()
    })
}

fn status(ui: &mut Ui, session: &Session) {
    let (color, text) = status_line(session);
    let ink = if color == theme::GREEN {
        theme::DIM
    } else {
        color
    };
    ui.add_space(4.0);
    widgets::dot(ui, color);
    ui.add(Label::new(RichText::new(text).color(ink)).truncate());
}

fn file_menu(ui: &mut Ui, session: &mut Session) {
    let help = "Copies a file's text, and the modules that it imports, into the project.";
    if widgets::menu_item(ui, "Open a score…", help) {
        files::ask(session, FileAction::OpenScore);
    }
    let help = "Plays a file from your own text editor, and reloads it each time you save.";
    if widgets::menu_item(ui, "Follow a file…", help) {
        files::ask(session, FileAction::FollowScore);
    }
    if widgets::menu_item(ui, "Save the score as…", "Writes the text to a file.") {
        files::ask(session, FileAction::save_score(session));
    }
}

/// The one thing most worth knowing about the score now.
fn status_line(session: &Session) -> (Color32, String) {
    let score = session.score();
    let errors = score
        .diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.severity == Severity::Error)
        .count();
    let silent = score.clip.length == Some(0.0);
    if let Some(problem) = &score.file_problem {
        (theme::RED, format!("The saved text plays: {problem}"))
    } else if session.has_draft() {
        (theme::ACCENT, format!("Edited. {COMMAND}+Enter applies it"))
    } else if score.tried.text != session.document().score && !session.runtime().is_settled() {
        (theme::BLUE, "Evaluating…".to_owned())
    } else if errors > 0 {
        let fallback = if score.tried != score.playing && !silent {
            ". The last good score plays on"
        } else {
            ""
        };
        (
            theme::RED,
            format!("{}{fallback}", counted(errors, "error")),
        )
    } else if session.playback().awaits_bar_line {
        (theme::YELLOW, "Takes over at the next bar line".to_owned())
    } else if silent {
        (theme::FAINT, "No notes yet".to_owned())
    } else {
        let bars = |length: f64| counted((length / session.bar() - 1e-6).ceil() as usize, "bar");
        let length = score.clip.length.map_or("endless".to_owned(), bars);
        let state = match (
            &session.document().score_file,
            session.value(Parameter::Mode) as u8,
        ) {
            (_, 1) => ". Hold a key to launch it".to_owned(),
            (_, 2) => ". Silent while Mode is Off".to_owned(),
            (Some(path), _) => format!(". Following {}", file_name(path)),
            (None, _) => String::new(),
        };
        (
            theme::GREEN,
            format!("{}, {length}{state}", score.piece_name),
        )
    }
}
