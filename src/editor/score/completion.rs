//! Completion of names, and their help, from the library's docs.

use std::ops::Range;

use egui::text::{LayoutJob, TextFormat};
use egui::{
    Align2, Area, Color32, Frame, Id, Key, Label, Modifiers, Order, Rect, RichText, Sense, Ui,
    WidgetType, vec2,
};

use super::buffer::{TextBuffer, is_name_letter};
use crate::editor::theme;
use crate::editor::widgets::{self, Text};
use crate::lang::{DocEntry, library_docs};

const MOST: usize = 8;
/// Some types list a hundred constructors.
const LONGEST_SIGNATURE: usize = 200;
const WIDTH: f32 = 400.0;
const ROW_HEIGHT: f32 = 20.0;
const HELP_HEIGHT: f32 = 80.0;

struct Candidate {
    name: String,
    /// `None` for a name of the score's own.
    entry: Option<&'static DocEntry>,
}

pub struct Completion {
    word: Range<usize>,
    candidates: Vec<Candidate>,
    chosen: usize,
    /// Enter starts a new line, unless the user has asked for the list or moved in it.
    takes_enter: bool,
}

/// The names that begin lines, which in Haskell are the top-level ones. Some come more than once.
fn own_names(buffer: &TextBuffer) -> impl Iterator<Item = &str> {
    let lines = buffer.lines().iter().filter(|line| {
        !(line.start..=line.end).contains(&buffer.cursor)
            || buffer.text()[(*line).clone()].contains('=')
    });
    let first_words = lines.filter_map(|line| {
        buffer.text()[line.clone()]
            .split(|letter| !is_name_letter(letter))
            .next()
    });
    first_words.filter(|word| word.starts_with(char::is_lowercase))
}

/// An entry's own name, and the constructors of a data type, such as the instruments.
fn names_in(entry: &DocEntry) -> impl Iterator<Item = &str> {
    let variants = entry
        .signature
        .strip_prefix("data ")
        .and_then(|data| data.split_once(" = "));
    let constructors = variants
        .into_iter()
        .flat_map(|(_, variants)| variants.split(" | "));
    let constructors = constructors.filter_map(|variant| variant.split(' ').next());
    std::iter::once(&*entry.name).chain(
        constructors.filter(|name| *name != entry.name && name.starts_with(char::is_uppercase)),
    )
}

/// The library's entry for a name, unless the score gives it another meaning.
pub fn entry_for(buffer: &TextBuffer, name: &str) -> Option<&'static DocEntry> {
    let entry = library_docs()
        .iter()
        .find(|entry| names_in(entry).any(|known| known == name))?;
    own_names(buffer).all(|own| own != name).then_some(entry)
}

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add(Label::new(RichText::new(text).monospace().color(theme::BLUE)).wrap());
}

pub fn help(ui: &mut Ui, entry: &DocEntry) {
    let heading = match entry.name.starts_with(char::is_uppercase) && !entry.name.contains('.') {
        true => entry.signature.clone(),
        false => format!("{} :: {}", entry.name, entry.signature),
    };
    let heading = match heading.split_once(" = ") {
        Some((declared, _)) if heading.len() > LONGEST_SIGNATURE => declared,
        _ => &heading,
    };
    self::heading(ui, heading);
    ui.add(Label::new(with_code(&entry.doc)).wrap());
}

/// What stands between backticks is set as code, or an example would read as more of the sentence.
fn with_code(text: &str) -> LayoutJob {
    let formats = [
        TextFormat::simple(theme::BODY, theme::TEXT),
        TextFormat::simple(theme::SMALL_CODE, theme::AMBER),
    ];
    let mut job = LayoutJob::default();
    for (piece, format) in text.split('`').zip(formats.iter().cycle()) {
        job.append(piece, 0.0, format.clone());
    }
    job
}

impl Completion {
    /// For the name that ends at the cursor. Unless `asked`, it keeps out of the way of short
    /// names and finished ones.
    pub fn at_cursor(buffer: &TextBuffer, asked: bool) -> Option<Self> {
        let word = buffer.name_around(buffer.cursor);
        let typed = &buffer.text()[word.start..buffer.cursor];
        if !asked
            && (typed.len() < 2
                || word.end != buffer.cursor
                || !typed.starts_with(char::is_alphabetic))
        {
            return None;
        }
        let lower = typed.to_lowercase();
        let own = own_names(buffer).map(|name| (name, None));
        let library = library_docs()
            .iter()
            .flat_map(|entry| names_in(entry).map(move |name| (name, Some(entry))));
        let rank = |name: &str| {
            let folded = name.to_lowercase();
            let within = lower.len() > 2 && folded.contains(&lower);
            [name.starts_with(typed), folded.starts_with(&lower), within]
                .iter()
                .position(|found| *found)
        };
        let names = own
            .chain(library)
            .filter(|(name, _)| name.starts_with(char::is_alphabetic));
        let mut found: Vec<_> = names
            .filter_map(|(name, entry)| Some((rank(name)?, name, entry)))
            .collect();
        found.sort_by_key(|(rank, name, entry)| (*rank, entry.is_some(), name.len(), *name));
        found.dedup_by_key(|(_, name, entry)| (*name, entry.is_some()));
        if !asked && found.iter().any(|(_, name, _)| *name == typed) {
            return None;
        }
        let candidates = found
            .into_iter()
            .take(MOST)
            .map(|(_, name, entry)| Candidate {
                name: name.to_owned(),
                entry,
            });
        let candidates: Vec<_> = candidates.collect();
        (!candidates.is_empty()).then_some(Self {
            word,
            candidates,
            chosen: 0,
            takes_enter: asked,
        })
    }

    /// `None` if the key is the text's. Otherwise whether the list stays open.
    pub fn take_key(
        &mut self,
        buffer: &mut TextBuffer,
        key: Key,
        modifiers: Modifiers,
    ) -> Option<bool> {
        let count = self.candidates.len();
        match key {
            _ if modifiers.any() => return None,
            Key::ArrowDown => self.chosen = (self.chosen + 1) % count,
            Key::ArrowUp => self.chosen = (self.chosen + count - 1) % count,
            Key::Escape => return Some(false),
            Key::Tab | Key::Enter if key == Key::Tab || self.takes_enter => {
                self.accept(buffer, self.chosen);
                return Some(false);
            }
            _ => return None,
        }
        self.takes_enter = true;
        Some(true)
    }

    fn accept(&self, buffer: &mut TextBuffer, index: usize) {
        buffer.replace(self.word.clone(), &self.candidates[index].name);
    }

    pub fn word_start(&self) -> usize {
        self.word.start
    }

    /// Beside `word`, the place of the name's first letter. True if a name was clicked.
    pub fn show(&self, ui: &Ui, buffer: &mut TextBuffer, word: Rect) -> bool {
        let height = self.candidates.len() as f32 * ROW_HEIGHT + HELP_HEIGHT;
        let (pivot, at) = match word.bottom() + height < ui.ctx().content_rect().bottom() {
            true => (Align2::LEFT_TOP, word.left_bottom() + vec2(-11.0, 2.0)),
            false => (Align2::LEFT_BOTTOM, word.left_top() + vec2(-11.0, -2.0)),
        };
        let area = Area::new(Id::new("completion"))
            .order(Order::Foreground)
            .pivot(pivot)
            .fixed_pos(at);
        let list = |ui: &mut Ui| {
            ui.set_width(WIDTH);
            ui.spacing_mut().item_spacing.y = 0.0;
            let clicked = (0..self.candidates.len())
                .filter(|index| self.row(ui, *index))
                .max();
            ui.spacing_mut().item_spacing.y = 4.0;
            Frame::new().inner_margin(6).show(ui, |ui| {
                if let Some(entry) = self.candidates[self.chosen].entry {
                    help(ui, entry);
                }
                ui.small(RichText::new("Tab completes").color(theme::FAINT));
            });
            clicked
        };
        let clicked = area
            .show(ui.ctx(), |ui| {
                Frame::popup(ui.style())
                    .inner_margin(4)
                    .show(ui, list)
                    .inner
            })
            .inner;
        clicked
            .inspect(|index| self.accept(buffer, *index))
            .is_some()
    }

    fn row(&self, ui: &mut Ui, index: usize) -> bool {
        let Candidate { name, entry } = &self.candidates[index];
        let response = ui.allocate_response(vec2(WIDTH, ROW_HEIGHT), Sense::CLICK);
        widgets::announce(&response, WidgetType::Button, name);
        let fill = if index == self.chosen || response.hovered() {
            theme::HOVER
        } else {
            Color32::TRANSPARENT
        };
        ui.painter().rect_filled(response.rect, 4, fill);
        let room = response.rect.shrink2(vec2(6.0, 0.0));
        let taken = Text::new(name, theme::CODE, theme::TEXT).left(ui.painter(), room);
        let group = entry.map_or("This score", |entry| entry.group);
        Text::new(group, theme::SMALL, theme::DIM)
            .right(ui.painter(), room.with_min_x(taken.right() + 8.0));
        response.clicked()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_example_is_set_apart_from_its_sentence() {
        let job = with_code("Starts later. `offset hn`");
        assert_eq!(job.text, "Starts later. offset hn");
        let fonts: Vec<_> = job.sections.iter().map(|it| &it.format.font_id).collect();
        assert_eq!(fonts[..2], [&theme::BODY, &theme::SMALL_CODE]);
    }
}
