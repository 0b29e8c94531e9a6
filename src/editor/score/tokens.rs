//! The text's tokens, which give its colours and its brackets.

use std::ops::Range;

use super::buffer::TextBuffer;
use super::spans::TextDiff;
use crate::lang::{self, TokenClass};

/// A longer text is coloured a screen at a time, which misses only comments that open above it.
const LEXED_WHOLE_BYTES: usize = 200_000;

/// The tokens of some stretch of some revision of the text.
#[derive(Default)]
pub struct Tokens {
    of: (u64, Range<usize>),
    /// The text, if that stretch is all of it.
    whole: Option<String>,
    classes: Vec<(Range<usize>, TokenClass)>,
}

fn lex(text: &str, stretch: Range<usize>) -> impl Iterator<Item = (Range<usize>, TokenClass)> {
    let offset = stretch.start;
    let classes = lang::highlight(&text[stretch]).into_iter();
    classes.map(move |(span, class)| (span.start + offset..span.end + offset, class))
}

/// Whether these lines mean the same wherever they stand: they open no block comment and no gap in
/// a string, and have no mark of a literate file or a script.
fn stand_alone(lines: &str) -> bool {
    let is_plain = |line: &str| {
        !line.starts_with(['>', '\\', '#']) && !line.trim_end().ends_with(['\\', '\''])
    };
    !lines.contains("{-") && lines.split(['\n', '\r']).all(is_plain)
}

impl Tokens {
    pub fn update(&mut self, buffer: &TextBuffer, in_view: Range<usize>) {
        let text = buffer.text();
        let is_whole = text.len() <= LEXED_WHOLE_BYTES;
        let end = text.floor_char_boundary(in_view.end.min(in_view.start + LEXED_WHOLE_BYTES));
        let stretch = if is_whole {
            0..text.len()
        } else {
            in_view.start..end
        };
        if self.of == (buffer.revision, stretch.clone()) {
            return;
        }
        let old = self.whole.take();
        // In this kind of literate file, a line of code looks like any other.
        let old = old.filter(|_| is_whole && !text.contains("\\begin{code}"));
        if old.and_then(|old| self.follow_edit(&old, buffer)).is_none() {
            self.classes = lex(text, stretch.clone()).collect();
        }
        self.whole = is_whole.then(|| text.to_owned());
        self.of = (buffer.revision, stretch);
    }

    /// Reads only the lines around an edit again. `None` if it may have changed others too.
    fn follow_edit(&mut self, old: &str, buffer: &TextBuffer) -> Option<()> {
        let text = buffer.text();
        let changed = TextDiff::between(old, text).changed();
        // Starting from an untouched token shows whether these lines are code at all.
        let before = self
            .classes
            .partition_point(|(span, _)| span.end < changed.start);
        let start = buffer.line_at(self.classes[..before].last()?.0.start).start;
        let end = buffer.line_at(changed.end).end.max(changed.end);
        let old_end = end + old.len() - text.len();
        let first = self.classes.partition_point(|(span, _)| span.end <= start);
        let last = self
            .classes
            .partition_point(|(span, _)| span.start < old_end);
        let is_within =
            self.classes[first].0.start >= start && self.classes[last - 1].0.end <= old_end;
        if !is_within || !stand_alone(&old[start..old_end]) || !stand_alone(&text[start..end]) {
            return None;
        }
        for (span, _) in &mut self.classes[last..] {
            *span = span.start - old_end + end..span.end - old_end + end;
        }
        self.classes.splice(first..last, lex(text, start..end));
        Some(())
    }

    /// Of the text that they were read from.
    pub fn revision(&self) -> u64 {
        self.of.0
    }

    pub fn at(&self, place: usize) -> Option<&(Range<usize>, TokenClass)> {
        let token = self
            .classes
            .get(self.classes.partition_point(|(span, _)| span.end <= place));
        token.filter(|(span, _)| span.start <= place)
    }

    /// The bracket beside this place and its partner. Those in strings and comments do not count.
    pub fn brackets(&self, text: &str, place: usize) -> Option<[usize; 2]> {
        let depth_of = |(span, class): &(Range<usize>, TokenClass)| match text.get(span.clone()) {
            Some("(" | "[" | "{") if *class == TokenClass::Punctuation => 1,
            Some(")" | "]" | "}") if *class == TokenClass::Punctuation => -1,
            _ => 0,
        };
        let mut beside = [place.wrapping_sub(1), place]
            .into_iter()
            .filter_map(|it| self.at(it));
        let first = beside.find(|it| depth_of(it) != 0)?;
        let index = self
            .classes
            .partition_point(|it| it.0.start < first.0.start);
        let mut depth = 0;
        let closes = |token: &&(Range<usize>, TokenClass)| {
            depth += depth_of(token);
            depth == 0
        };
        let partner = match depth_of(first) {
            1 => self.classes[index..].iter().find(closes),
            _ => self.classes[..=index].iter().rev().find(closes),
        };
        Some([first.0.start, partner?.0.start])
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_bracket_finds_its_partner_past_strings_and_comments() {
        let text = "f ([1] \")\" {- ( -} 2) (";
        let mut buffer = TextBuffer::default();
        buffer.adopt(text);
        let mut tokens = Tokens::default();
        tokens.update(&buffer, 0..text.len());
        let found = [2, 21, 6, 0, 23].map(|place| tokens.brackets(text, place));
        assert_eq!(
            found,
            [Some([2, 20]), Some([20, 2]), Some([5, 3]), None, None]
        );
    }

    #[test]
    fn an_ordinary_edit_reads_only_its_own_lines() {
        let old = "a = 1\nb = c 4\nd = 2";
        let mut buffer = TextBuffer::default();
        buffer.adopt(old);
        let mut tokens = Tokens::default();
        tokens.update(&buffer, 0..0);
        buffer.replace(13..13, "\n  qn");
        assert!(tokens.follow_edit(old, &buffer).is_some());
        assert_eq!(tokens.classes, lang::highlight(buffer.text()));
    }

    fn text(most: usize) -> impl Strategy<Value = String> {
        #[rustfmt::skip]
        const PIECES: &[&str] = &[
            "a", "é", "1", " ", " ", "(", "-", "\n", "\n", "\n", "\nb = c 4\n", "\r\n", "\r", "{", "}", "{-", "-}",
            "--", "\"", "'", "\\", ">", "#!", "\n\\begin{code}\n", "\n\\end{code}\n",
        ];
        prop::collection::vec(prop::sample::select(PIECES), 0..most).prop_map(|it| it.concat())
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(20_000))]
        #[test]
        fn any_edit_gives_the_tokens_of_the_whole_text(
            before in text(12), old in text(3), new in text(3), after in text(8),
        ) {
            let mut buffer = TextBuffer::default();
            let mut tokens = Tokens::default();
            for middle in [old, new] {
                buffer.adopt(&format!("{before}{middle}{after}"));
                tokens.update(&buffer, 0..0);
                prop_assert_eq!(&tokens.classes, &lang::highlight(buffer.text()));
            }
        }
    }
}
