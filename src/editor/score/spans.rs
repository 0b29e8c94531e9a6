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
        let shared = old
            .bytes()
            .zip(new.bytes())
            .take_while(|(a, b)| a == b)
            .count();
        let start = old.floor_char_boundary(shared);
        let tails = old[start..].bytes().rev().zip(new[start..].bytes().rev());
        let old_end = old.ceil_char_boundary(old.len() - tails.take_while(|(a, b)| a == b).count());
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

#[cfg(test)]
mod tests {
    use super::*;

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
