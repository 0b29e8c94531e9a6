//! The text being edited, with its lines and its selection. Places are byte offsets.

use std::ops::Range;

use super::spans::TextDiff;

/// As Haskell's layout rule counts them.
const TAB_STOP: usize = 8;

pub struct TextBuffer {
    text: String,
    /// Without their line ends, of whichever kind. Never empty.
    lines: Vec<Range<usize>>,
    pub cursor: usize,
    pub anchor: usize,
    /// The column that moving up and down keeps to, across shorter lines.
    goal: Option<usize>,
    /// Rises whenever the text changes.
    pub revision: u64,
}

impl Default for TextBuffer {
    fn default() -> Self {
        Self {
            text: String::new(),
            lines: lines_of(""),
            cursor: 0,
            anchor: 0,
            goal: None,
            revision: 0,
        }
    }
}

pub fn is_name_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || letter == '\''
}

pub fn column_after(column: usize, letter: char) -> usize {
    if letter == '\t' {
        (column / TAB_STOP + 1) * TAB_STOP
    } else {
        column + 1
    }
}

pub fn lines_of(text: &str) -> Vec<Range<usize>> {
    let mut lines = Vec::new();
    let mut start = 0;
    for (at, byte) in text.bytes().enumerate() {
        if at >= start && matches!(byte, b'\n' | b'\r') {
            lines.push(start..at);
            start = at + if text[at..].starts_with("\r\n") { 2 } else { 1 };
        }
    }
    lines.push(start..text.len());
    lines
}

impl TextBuffer {
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn lines(&self) -> &[Range<usize>] {
        &self.lines
    }

    pub fn selection(&self) -> Range<usize> {
        self.cursor.min(self.anchor)..self.cursor.max(self.anchor)
    }

    pub fn row_of(&self, at: usize) -> usize {
        self.lines.partition_point(|line| line.start <= at) - 1
    }

    pub fn line_at(&self, at: usize) -> Range<usize> {
        self.lines[self.row_of(at)].clone()
    }

    pub fn column_of(&self, at: usize) -> usize {
        let line = self.line_at(at);
        self.text[line.start..at.min(line.end)]
            .chars()
            .fold(0, column_after)
    }

    /// The boundary between letters that is nearest.
    pub fn place_at(&self, row: usize, column: f32) -> usize {
        let Some(line) = self.lines.get(row) else {
            return self.text.len();
        };
        let mut reached = 0;
        let past = self.text[line.clone()].char_indices().find(|(_, letter)| {
            let before = reached;
            reached = column_after(before, *letter);
            (before + reached) as f32 > 2.0 * column
        });
        past.map_or(line.end, |(at, _)| line.start + at)
    }

    pub fn move_to(&mut self, at: usize, extend: bool) {
        let at = self.text.floor_char_boundary(at);
        self.cursor = at.min(self.line_at(at).end);
        self.goal = None;
        if !extend {
            self.anchor = self.cursor;
        }
    }

    pub fn select(&mut self, range: Range<usize>) {
        self.move_to(range.start, false);
        self.move_to(range.end, true);
    }

    pub fn move_rows(&mut self, rows: isize, extend: bool) {
        let goal = self.goal.unwrap_or(self.column_of(self.cursor));
        let row = self.row_of(self.cursor).checked_add_signed(rows);
        self.move_to(row.map_or(0, |row| self.place_at(row, goal as f32)), extend);
        self.goal = Some(goal);
    }

    /// One letter or one word away from the cursor.
    pub fn neighbour(&self, forward: bool, by_word: bool) -> usize {
        let row = self.row_of(self.cursor);
        let line = self.line_at(self.cursor);
        if forward && self.cursor == line.end {
            self.lines.get(row + 1).map_or(line.end, |next| next.start)
        } else if forward {
            self.cursor + stride(self.text[self.cursor..line.end].chars(), by_word)
        } else if self.cursor == line.start {
            row.checked_sub(1).map_or(0, |row| self.lines[row].end)
        } else {
            self.cursor - stride(self.text[line.start..self.cursor].chars().rev(), by_word)
        }
    }

    pub fn name_around(&self, at: usize) -> Range<usize> {
        let length = |letters: &mut dyn Iterator<Item = char>| -> usize {
            letters
                .take_while(|letter| is_name_letter(*letter))
                .map(char::len_utf8)
                .sum()
        };
        at - length(&mut self.text[..at].chars().rev())..at + length(&mut self.text[at..].chars())
    }

    /// Where the line's indentation ends.
    pub fn first_word(&self, line: Range<usize>) -> usize {
        line.end - self.text[line].trim_start().len()
    }

    pub fn replace(&mut self, range: Range<usize>, with: &str) {
        if range.is_empty() && with.is_empty() {
            return;
        }
        self.text.replace_range(range.clone(), with);
        self.follow_edit(range.clone(), with.len());
        self.revision += 1;
        self.move_to(range.start + with.len(), false);
    }

    /// Finds the lines anew only around `old`, which has become `length` bytes.
    fn follow_edit(&mut self, old: Range<usize>, length: usize) {
        // The line before counts too, since the edit may complete its line end.
        let first = self.row_of(old.start).saturating_sub(1);
        let last = (self.row_of(old.end) + 1).min(self.lines.len() - 1);
        let moved = |at: usize| at + length - old.len();
        let start = self.lines[first].start;
        let found = lines_of(&self.text[start..moved(self.lines[last].end)]);
        for line in &mut self.lines[last + 1..] {
            *line = moved(line.start)..moved(line.end);
        }
        let placed = |line: Range<usize>| start + line.start..start + line.end;
        self.lines
            .splice(first..=last, found.into_iter().map(placed));
    }

    /// Rewrites each line that the selection touches.
    pub fn edit_lines(&mut self, edit: impl Fn(&str) -> String) {
        let rows = self.selected_rows();
        let had_selection = self.cursor != self.anchor;
        let whole = self.lines[rows.start].start..self.lines[rows.end - 1].end;
        let from_end = whole.end.saturating_sub(self.cursor);
        let lines: Vec<String> = self.lines[rows]
            .iter()
            .map(|line| edit(&self.text[line.clone()]))
            .collect();
        self.replace(whole.clone(), &lines.join("\n"));
        if had_selection {
            self.anchor = whole.start;
        } else {
            self.move_to(self.cursor.saturating_sub(from_end).max(whole.start), false);
        }
    }

    pub fn selected_rows(&self) -> Range<usize> {
        let selection = self.selection();
        self.row_of(selection.start)
            ..self.row_of(selection.end.saturating_sub(1).max(selection.start)) + 1
    }

    /// Takes text that was changed elsewhere. The cursor goes to the change, or to the top of a
    /// text that is mostly new.
    pub fn adopt(&mut self, text: &str) {
        let changed = TextDiff::between(&self.text, text).changed();
        self.replace(0..self.text.len(), text);
        self.move_to(
            if changed.len() > text.len() / 2 {
                0
            } else {
                changed.end
            },
            false,
        );
    }
}

/// The bytes in the first letter, or in any spaces and the run of like letters after them.
fn stride(letters: impl Iterator<Item = char>, by_word: bool) -> usize {
    let mut kind = None;
    let in_word = |letter: &char| {
        if letter.is_whitespace() {
            return kind.is_none();
        }
        *kind.get_or_insert(is_name_letter(*letter)) == is_name_letter(*letter)
    };
    letters
        .take(if by_word { usize::MAX } else { 1 })
        .take_while(in_word)
        .map(char::len_utf8)
        .sum()
}
