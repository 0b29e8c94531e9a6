//! Carries places in the text that was applied over to the text as it has been edited since.

use std::ops::Range;

/// Two texts, as what they share at the start and at the end.
#[derive(Clone, Copy, Debug, Default)]
pub struct TextDiff {
    start: usize,
    old_end: usize,
    new_end: usize,
}

impl TextDiff {
    pub fn between(old: &str, new: &str) -> Self {
        let start = old.floor_char_boundary(shared_start(old.as_bytes(), new.as_bytes()));
        let shared = shared_end(&old.as_bytes()[start..], &new.as_bytes()[start..]);
        let old_end = old.ceil_char_boundary(old.len() - shared);
        Self {
            start,
            old_end,
            new_end: new.len() - (old.len() - old_end),
        }
    }

    /// In the new text.
    pub fn changed(self) -> Range<usize> {
        self.start..self.new_end
    }

    /// `None` if the edits have touched either end of it.
    pub fn carry(self, span: Range<usize>) -> Option<Range<usize>> {
        let after = |at: usize| (at >= self.old_end).then(|| at - self.old_end + self.new_end);
        let start = after(span.start).or((span.start < self.start).then_some(span.start))?;
        let end = (span.end <= self.start)
            .then_some(span.end)
            .or(after(span.end))?;
        Some(start..end.max(start))
    }
}

/// Whole blocks are compared first, which is many times faster than byte by byte.
const BLOCK_BYTES: usize = 256;

fn count_equal<T: PartialEq>(old: impl Iterator<Item = T>, new: impl Iterator<Item = T>) -> usize {
    old.zip(new).take_while(|(a, b)| a == b).count()
}

fn shared_start(old: &[u8], new: &[u8]) -> usize {
    let known =
        BLOCK_BYTES * count_equal(old.chunks_exact(BLOCK_BYTES), new.chunks_exact(BLOCK_BYTES));
    known + count_equal(old[known..].iter(), new[known..].iter())
}

fn shared_end(old: &[u8], new: &[u8]) -> usize {
    let known = BLOCK_BYTES
        * count_equal(
            old.rchunks_exact(BLOCK_BYTES),
            new.rchunks_exact(BLOCK_BYTES),
        );
    known + count_equal(old.iter().rev().skip(known), new.iter().rev().skip(known))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_is_found_in_a_text_of_many_blocks() {
        let side = "c 4 qn, ".repeat(100);
        let diff = TextDiff::between(&format!("{side}1{side}"), &format!("{side}23{side}"));
        assert_eq!(diff.changed(), 800..802);
    }

    #[test]
    fn a_span_follows_its_words_and_is_lost_with_them() {
        let old = "c 4 qn :+: é 4 qn :+: e 4 qn";
        let new = "c 4 qn :+: èè 4 qn :+: e 4 qn";
        let shift = TextDiff::between(old, new);
        assert_eq!(shift.carry(0..6), Some(0..6));
        assert_eq!(&new[shift.carry(23..29).unwrap()], "e 4 qn");
        assert_eq!(shift.carry(11..18), None);
        assert_eq!(TextDiff::between(old, old).carry(23..29), Some(23..29));
    }
}
