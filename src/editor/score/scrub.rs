//! Changing a number in the text by dragging it, or by steps.

use std::ops::Range;

use super::buffer::TextBuffer;

/// How far the pointer moves for one step of the number's last digit.
const STEP_POINTS: f32 = 6.0;

pub struct Scrub {
    span: Range<usize>,
    /// The number at the start, in steps of its last digit.
    steps: i64,
    decimals: u32,
}

impl Scrub {
    /// For a plain decimal number. One in brackets with a minus is taken with them.
    pub fn of(text: &str, digits: Range<usize>) -> Option<Self> {
        let number = &text[digits.clone()];
        let decimals = number
            .split_once('.')
            .map_or(0, |(_, after)| after.len() as u32);
        let steps: i64 = number
            .replace('.', "")
            .parse()
            .ok()
            .filter(|_| number.len() < 16)?;
        let is_negative =
            text[..digits.start].ends_with("(-") && text[digits.end..].starts_with(')');
        Some(match is_negative {
            true => Self {
                span: digits.start - 2..digits.end + 1,
                steps: -steps,
                decimals,
            },
            false => Self {
                span: digits,
                steps,
                decimals,
            },
        })
    }

    /// `points` is how far the pointer has gone, to the right or up.
    pub fn drag(&mut self, buffer: &mut TextBuffer, points: f32) {
        self.step(buffer, (points / STEP_POINTS) as i64);
    }

    /// Writes the number that is so many steps from the first.
    pub fn step(&mut self, buffer: &mut TextBuffer, steps: i64) {
        let steps = self.steps + steps;
        let unit = 10_i64.pow(self.decimals);
        let mut number = (steps.abs() / unit).to_string();
        if self.decimals > 0 {
            number += &format!(".{:01$}", steps.abs() % unit, self.decimals as usize);
        }
        if steps < 0 {
            number = format!("(-{number})");
        }
        if buffer
            .text()
            .get(self.span.clone())
            .is_some_and(|it| it != number)
        {
            buffer.replace(self.span.clone(), &number);
            self.span.end = self.span.start + number.len();
            // Beside the digits, where a key finds them again.
            buffer.move_to(self.span.end - usize::from(steps < 0), false);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_keeps_its_decimals_and_gains_brackets_below_zero() {
        for (text, digits, steps, expected) in [
            ("f 0.25 x", 2..6, 80.0, "f 1.05 x"),
            ("f 2 x", 2..3, -5.0, "f (-3) x"),
            ("f (-12) x", 4..6, 19.0, "f 7 x"),
        ] {
            let mut buffer = TextBuffer::default();
            buffer.adopt(text);
            let mut scrub = Scrub::of(text, digits).unwrap();
            scrub.drag(&mut buffer, -900.0);
            scrub.drag(&mut buffer, steps * STEP_POINTS);
            assert_eq!(buffer.text(), expected);
        }
        assert!(Scrub::of("0xff", 0..4).is_none());
    }
}
