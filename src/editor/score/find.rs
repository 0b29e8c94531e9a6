//! The bar that finds and replaces text.

use std::ops::Range;

use egui::{Id, Key, Modifiers, TextEdit, Ui};

use super::buffer::{TextBuffer, is_name_letter};
use super::code::CodeEditor;
use crate::editor::theme;
use crate::editor::widgets::{self, Icon};
use crate::limits::MAX_TEXT_FILE_BYTES;

#[derive(Default)]
pub struct FindBar {
    is_open: bool,
    wants_focus: bool,
    wanted: String,
    replacement: String,
    whole_words: bool,
    /// What `matches` were found for: the text's revision, `wanted` and `whole_words`.
    searched: (u64, String, bool),
    matches: Vec<Range<usize>>,
}

/// Capitals matter only if what is wanted has one.
fn matches_in(text: &str, wanted: &str) -> Vec<Range<usize>> {
    let ranges = |text: &str| {
        text.match_indices(wanted)
            .map(|(at, _)| at..at + wanted.len())
            .collect()
    };
    match wanted {
        "" => Vec::new(),
        _ if wanted.contains(char::is_uppercase) => ranges(text),
        _ => ranges(&text.to_ascii_lowercase()),
    }
}

fn is_whole_word(text: &str, span: &Range<usize>) -> bool {
    !text[..span.start].ends_with(is_name_letter) && !text[span.end..].starts_with(is_name_letter)
}

impl FindBar {
    pub fn matches(&self) -> &[Range<usize>] {
        if self.is_open { &self.matches } else { &[] }
    }

    /// Starts from the selection, if that is within a line.
    pub fn open(&mut self, buffer: &TextBuffer) {
        let selected = &buffer.text()[buffer.selection()];
        if !selected.is_empty() && !selected.contains('\n') {
            selected.clone_into(&mut self.wanted);
        }
        self.is_open = true;
        self.wants_focus = true;
    }

    fn search(&mut self, buffer: &TextBuffer) {
        let search = (buffer.revision, self.wanted.clone(), self.whole_words);
        if self.searched != search {
            self.searched = search;
            self.matches = matches_in(buffer.text(), &self.wanted);
            (self.matches).retain(|it| !self.whole_words || is_whole_word(buffer.text(), it));
        }
    }

    /// Selects the first match from a place on, or the last before it, going round the ends.
    fn go(&mut self, code: &mut CodeEditor, from: usize, backwards: bool) {
        self.search(&code.buffer);
        let count = self.matches.len();
        let next = self.matches.partition_point(|it| it.start < from);
        if count > 0 {
            code.jump_to(self.matches[(next + count - usize::from(backwards)) % count].clone());
        }
    }

    fn replace(&self, buffer: &mut TextBuffer, matches: &[Range<usize>]) {
        let (Some(first), Some(last)) = (matches.first(), matches.last()) else {
            return;
        };
        if (buffer.text().len() + matches.len() * self.replacement.len()) as u64
            <= MAX_TEXT_FILE_BYTES
        {
            let mut changed = self.replacement.clone();
            for pair in matches.windows(2) {
                changed += &buffer.text()[pair[0].end..pair[1].start];
                changed += &self.replacement;
            }
            buffer.replace(first.start..last.end, &changed);
        }
    }

    pub fn show(&mut self, ui: &mut Ui, code: &mut CodeEditor, writable: bool) {
        if self.is_open {
            widgets::toolbar(ui, "find bar", |ui| self.contents(ui, code, writable));
            self.search(&code.buffer);
        }
    }

    fn contents(&mut self, ui: &mut Ui, code: &mut CodeEditor, writable: bool) {
        let ids = ["find", "replace"].map(Id::new);
        let [was_finding, was_replacing] =
            ids.map(|id| ui.memory(|it| it.had_focus_last_frame(id)));
        let was_typing = was_finding || was_replacing;
        let pressed =
            |modifiers, key| was_typing && ui.input_mut(|it| it.consume_key(modifiers, key));
        let mut previous = pressed(Modifiers::SHIFT, Key::Enter);
        let enter = pressed(Modifiers::NONE, Key::Enter);
        let mut next = enter && was_finding;
        let mut closes = pressed(Modifiers::NONE, Key::Escape);
        let field = |ui: &mut Ui, id, text: &mut String, name: &str| {
            let edit = TextEdit::singleline(text)
                .id(id)
                .hint_text(name)
                .margin(egui::vec2(8.0, 4.0))
                .desired_width(120.0);
            let response = ui.add(edit);
            widgets::announce(&response, egui::WidgetType::TextEdit, name);
            response
        };
        let selection = code.buffer.selection();
        let find = field(ui, ids[0], &mut self.wanted, "Find");
        if std::mem::take(&mut self.wants_focus) {
            find.request_focus();
            widgets::select_all(ui, find.id, &self.wanted);
        }
        if writable {
            field(ui, ids[1], &mut self.replacement, "Replace with");
        }
        let help = "Skips matches inside longer names, such as the \"en\" in \"instrument\".";
        let names = ["Words", "Whole words"];
        let words = widgets::toggle(ui, self.whole_words, theme::ACCENT, names, help);
        self.whole_words ^= words.clicked();
        let help = "Goes to the match before (Shift+Enter).";
        previous |= widgets::icon_button(ui, Icon::Up, "Previous", help).clicked();
        let help = "Goes to the next match (Enter).";
        next |= widgets::icon_button(ui, Icon::Down, "Next", help).clicked();
        if find.changed() || words.clicked() || previous {
            self.go(code, selection.start, previous);
        } else if next {
            self.go(code, selection.end, false);
        }
        if writable {
            self.search(&code.buffer);
            let help =
                "Replaces the selected match, and goes to the next (Enter, in Replace with).";
            if widgets::button(ui, "Replace", help).clicked() || (enter && was_replacing) {
                if self.matches.contains(&selection) {
                    self.replace(&mut code.buffer, &[selection]);
                }
                self.go(code, code.buffer.selection().start, false);
            }
            if widgets::button(ui, "Replace all", "Replaces every match.").clicked() {
                self.replace(&mut code.buffer, &self.matches);
            }
        }
        closes |= widgets::button(ui, "Done", "Closes this bar (Esc).").clicked();
        widgets::remark(ui, format!("{} found", self.matches.len()));
        if closes {
            self.is_open = false;
            code.start_typing(ui);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn capitals_matter_only_when_they_are_asked_for() {
        assert_eq!(matches_in("é Line line", "line"), [3..7, 8..12]);
        assert_eq!(matches_in("Line line Line", "Line"), [0..4, 10..14]);
        assert_eq!(matches_in("line", ""), []);
    }
}
