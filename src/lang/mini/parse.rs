//! Text to pattern.

use std::rc::Rc;

use super::pattern::{Pattern, PatternError, Word};
use super::words;
use crate::limits::{MAX_PATTERN_NESTING, MAX_PATTERN_STEPS};
use crate::music::Rational;

type Parsed<T> = Result<T, PatternError>;
type Steps = Vec<(Rational, Rc<Pattern>)>;

struct Parser<'a> {
    text: &'a [char],
    at: usize,
    depth: usize,
    steps: usize,
}

impl Pattern {
    pub fn parse(text: &[char]) -> Parsed<Self> {
        let mut parser = Parser {
            text,
            at: 0,
            depth: 0,
            steps: 0,
        };
        let pattern = parser.layers(&|steps| Self::Sequence(steps))?;
        match parser.peek() {
            None => Ok(pattern),
            Some(stray) => Err(parser.error(format!("this `{stray}` closes nothing"))),
        }
    }
}

fn weight(steps: &Steps) -> Rational {
    steps
        .iter()
        .fold(Rational::ZERO, |sum, (weight, _)| &sum + weight)
}

/// With so many of its steps to a cycle.
fn at_rate(steps: Steps, rate: Pattern) -> Pattern {
    match Rational::ONE.checked_div(&weight(&steps)) {
        Some(scale) => Pattern::Speed {
            inner: Pattern::Sequence(steps).into(),
            rate: rate.into(),
            divides: false,
            scale,
        },
        None => Pattern::Rest,
    }
}

impl Parser<'_> {
    fn error(&self, message: impl Into<String>) -> PatternError {
        PatternError {
            at: self.at,
            message: message.into(),
        }
    }

    /// Past any spaces.
    fn peek(&mut self) -> Option<char> {
        self.at += self.text[self.at..]
            .iter()
            .take_while(|it| it.is_whitespace())
            .count();
        self.ahead(0)
    }

    fn ahead(&self, by: usize) -> Option<char> {
        self.text.get(self.at + by).copied()
    }

    fn eat(&mut self, wanted: char) -> bool {
        let is_there = self.peek() == Some(wanted);
        self.at += usize::from(is_there);
        is_there
    }

    fn deeper(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > MAX_PATTERN_NESTING {
            return Err(self.error(format!(
                "a pattern can nest {MAX_PATTERN_NESTING} deep at most"
            )));
        }
        Ok(())
    }

    fn count(&mut self, steps: &Rational) -> Parsed<usize> {
        let steps = steps.to_f64() as usize;
        self.steps = self.steps.saturating_add(steps);
        if self.steps > MAX_PATTERN_STEPS {
            return Err(self.error(format!(
                "a pattern can have {MAX_PATTERN_STEPS} steps at most"
            )));
        }
        Ok(steps)
    }

    /// Sequences between commas, each of which may be a choice between bars.
    fn layers(&mut self, finish: &dyn Fn(Steps) -> Pattern) -> Parsed<Pattern> {
        let mut layers = Vec::new();
        loop {
            let luck = self.at;
            let mut options = vec![finish(self.sequence()?)];
            while self.eat('|') {
                options.push(finish(self.sequence()?));
            }
            layers.push(Pattern::Choice(luck, options));
            if !self.eat(',') {
                return Ok(Pattern::Stack(layers));
            }
        }
    }

    fn sequence(&mut self) -> Parsed<Steps> {
        let mut feet = Vec::new();
        let mut steps = Vec::new();
        loop {
            match self.peek() {
                None | Some(',' | '|' | ']' | '>' | '}' | ')') => break,
                Some('.') if !self.ahead(1).is_some_and(|it| it.is_ascii_digit()) => {
                    self.at += 1;
                    feet.push((
                        Rational::ONE,
                        Pattern::Sequence(std::mem::take(&mut steps)).into(),
                    ));
                }
                _ => self.step(&mut steps)?,
            }
        }
        if feet.is_empty() {
            return Ok(steps);
        }
        feet.push((Rational::ONE, Pattern::Sequence(steps).into()));
        Ok(feet)
    }

    fn step(&mut self, steps: &mut Steps) -> Parsed<()> {
        let depth = self.depth;
        let mut pattern = Rc::new(self.term()?);
        let mut weight = Rational::ONE;
        let mut copies = Rational::ONE;
        while let Some(operator @ ('*' | '/' | '(' | '?' | '@' | '_' | '!' | '.')) = self.peek() {
            let place = self.at;
            if operator == '.' && self.ahead(1) != Some('.') {
                break;
            }
            self.at += 1;
            if let '@' | '_' | '!' = operator {
                let extra = self
                    .attached_number()?
                    .map_or(Rational::ONE, |number| &number - &Rational::ONE);
                let total = if operator == '!' {
                    &mut copies
                } else {
                    &mut weight
                };
                *total = &*total + &extra;
                continue;
            }
            self.deeper()?;
            pattern = Rc::new(match operator {
                '(' => Pattern::Euclid(pattern, self.euclid_arguments(place)?.into()),
                '?' => Pattern::Degrade(
                    place,
                    self.attached_number()?.map_or(0.5, |it| it.to_f64()),
                    pattern,
                ),
                '.' => self.range(&pattern)?,
                _ => Pattern::Speed {
                    inner: pattern,
                    rate: self.term()?.into(),
                    divides: operator == '/',
                    scale: Rational::ONE,
                },
            });
        }
        self.depth = depth;
        let copies = self.count(&copies)?;
        if weight.is_positive() {
            steps.extend(std::iter::repeat_n((weight, pattern), copies));
        }
        Ok(())
    }

    fn range(&mut self, first: &Pattern) -> Parsed<Pattern> {
        self.at += 1;
        let place = self.at;
        let (Pattern::Word(first), Pattern::Word(last)) = (first, self.term()?) else {
            return Err(PatternError {
                at: place - 1,
                message: "a range goes from one number or note to another, as in `0 .. 7`".into(),
            });
        };
        let span = &last.value - &first.value;
        let step = Rational::from(if span.is_positive() { 1 } else { -1 });
        let count = self.count(&(&span * &step))?;
        let word = |index: usize| Word {
            value: &first.value + &(&step * &Rational::from(index as i64)),
            is_drum: false,
            place: first.place.start..last.place.end,
        };
        Ok(Pattern::Sequence(
            (0..=count)
                .map(|index| (Rational::ONE, Pattern::Word(word(index)).into()))
                .collect(),
        ))
    }

    fn euclid_arguments(&mut self, opener: usize) -> Parsed<[Pattern; 3]> {
        let pulses = Pattern::Sequence(self.sequence()?);
        if !self.eat(',') {
            return Err(self.error("a Euclidean rhythm needs pulses and steps, as in `(3,8)`"));
        }
        let steps = Pattern::Sequence(self.sequence()?);
        let rotation = if self.eat(',') {
            Pattern::Sequence(self.sequence()?)
        } else {
            Pattern::number(Rational::ZERO)
        };
        self.close(opener, ')')?;
        Ok([pulses, steps, rotation])
    }

    fn close(&mut self, opener: usize, closer: char) -> Parsed<()> {
        let open = self.text[opener];
        match self.peek() {
            _ if self.eat(closer) => Ok(()),
            Some(other) => Err(self.error(format!(
                "expected `{closer}` to close the `{open}`, but found `{other}`"
            ))),
            None => Err(PatternError {
                at: opener,
                message: format!("this `{open}` is never closed"),
            }),
        }
    }

    fn term(&mut self) -> Parsed<Pattern> {
        let Some(bracket @ ('[' | '<' | '{')) = self.peek() else {
            return self.word();
        };
        let opener = self.at;
        self.deeper()?;
        self.at += 1;
        let pattern = match bracket {
            '[' => self
                .layers(&Pattern::Sequence)
                .and_then(|it| self.close(opener, ']').map(|()| it)),
            '<' => self
                .layers(&|steps| at_rate(steps, Pattern::number(Rational::ONE)))
                .and_then(|it| self.close(opener, '>').map(|()| it)),
            _ => self.polymeter(opener),
        };
        self.depth -= 1;
        pattern
    }

    fn polymeter(&mut self, opener: usize) -> Parsed<Pattern> {
        let mut layers = vec![self.sequence()?];
        while self.eat(',') {
            layers.push(self.sequence()?);
        }
        self.close(opener, '}')?;
        let rate = if self.eat('%') {
            self.term()?
        } else {
            Pattern::number(weight(&layers[0]))
        };
        let layers = layers
            .into_iter()
            .map(|steps| at_rate(steps, Pattern::number(Rational::ONE)));
        Ok(Pattern::Speed {
            inner: Pattern::Stack(layers.collect()).into(),
            rate: rate.into(),
            divides: false,
            scale: Rational::ONE,
        })
    }

    fn letters(&mut self) -> String {
        let start = self.at;
        while self.ahead(0).is_some_and(|it| {
            it.is_alphanumeric()
                || "#-:".contains(it)
                || (it == '.' && self.ahead(1).is_some_and(|next| next.is_ascii_digit()))
        }) {
            self.at += 1;
        }
        self.text[start..self.at].iter().collect()
    }

    /// One that follows with no space.
    fn attached_number(&mut self) -> Parsed<Option<Rational>> {
        let at = self.at;
        match self.letters() {
            word if word.is_empty() => Ok(None),
            word => match words::number(&word) {
                Some(number) if !word.starts_with('-') => Ok(Some(number)),
                _ => Err(PatternError {
                    at,
                    message: format!("expected a number of zero or more, but found `{word}`"),
                }),
            },
        }
    }

    fn word(&mut self) -> Parsed<Pattern> {
        if self.eat('~') {
            return Ok(Pattern::Rest);
        }
        let start = self.at;
        let word = self.letters();
        let drum = words::drum(&word);
        let value = drum
            .or_else(|| words::note(&word))
            .map(Rational::from)
            .or_else(|| words::number(&word));
        let message = match (value, word.as_str(), self.ahead(0)) {
            (Some(value), ..) => {
                return Ok(Pattern::Word(Word {
                    value,
                    is_drum: drum.is_some(),
                    place: start..self.at,
                }));
            }
            (_, "-", _) => return Ok(Pattern::Rest),
            (_, "", Some(other)) => {
                format!("expected a note, a number or a drum, but found `{other}`")
            }
            (_, "", None) => "the pattern ends where a note or a number should come".to_owned(),
            _ => format!(
                "`{word}` is not a note, a number or a drum\nwrite, for example, `c4`, `f#3`, `60`, `bd`, `sd` or `hh`"
            ),
        };
        Err(PatternError { at: start, message })
    }
}
