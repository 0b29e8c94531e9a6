//! What is said of a mistake: what was wanted, what was found, and the likely repair.

use super::checker::Checker;
use super::types::{Checked, Node, Ty};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::known::ty;
use crate::lang::resolve::tree::{Expr, ExprKind};
use crate::music::Span;

/// Longer text is called "this".
const LONGEST_QUOTE: usize = 40;

/// Where an argument stands in a call.
#[derive(Clone)]
pub struct Argument {
    pub function: Option<String>,
    pub index: usize,
    pub count: usize,
    /// Another place in the call, where it would fit.
    pub belongs_at: Option<usize>,
}

fn ordinal(index: usize) -> String {
    let words = ["first", "second", "third", "fourth", "fifth", "sixth"];
    words
        .get(index)
        .map_or(format!("{}th", index + 1), |&it| it.into())
}

fn arguments(count: usize) -> String {
    match count {
        0 => "no arguments".into(),
        1 => "one argument".into(),
        _ => format!("{count} arguments"),
    }
}

/// A value to show for a type of this name.
fn example(name: &str) -> Option<&'static str> {
    Some(match name {
        "Dur" => "qn",
        "Octave" => "4",
        "Pitch" => "(C, 4)",
        "Volume" => "100",
        "InstrumentName" => "Flute",
        "PercussionSound" => "BassDrum1",
        _ => return None,
    })
}

impl Checker<'_, '_> {
    fn text(&self, span: Span) -> Option<&str> {
        let text = self.code.get(span.start as usize..span.end as usize)?;
        (text.len() <= LONGEST_QUOTE && !text.contains(['\n', '`'])).then_some(text)
    }

    fn quoted(&self, span: Span) -> String {
        self.text(span)
            .map_or("this".into(), |text| format!("`{text}`"))
    }

    /// Not for a name that notation stands for.
    pub fn written_name(&self, head: &Expr) -> Option<String> {
        let is_one_word =
            |text: &&str| !text.contains(' ') && matches!(head.kind, ExprKind::Name(_));
        Some(self.text(head.span).filter(is_one_word)?.into())
    }

    fn warn(&mut self, message: String, hint: Option<String>, span: Span) {
        let warning = Diagnostic {
            hint,
            ..Diagnostic::error(message)
        };
        self.warnings.add(warning, span);
    }

    pub fn wrong_type(
        &mut self,
        expr: &Expr,
        found: Ty,
        wanted: Ty,
        place: Option<Argument>,
    ) -> Checked<()> {
        if !self.warnings.has_room() {
            return Ok(());
        }
        let this = self.quoted(expr.span);
        let swap = place.as_ref().and_then(|place| {
            let [one, other] = [
                place.index.min(place.belongs_at?),
                place.index.max(place.belongs_at?),
            ];
            Some(format!(
                "the {} and {} arguments seem to be swapped",
                ordinal(one),
                ordinal(other)
            ))
        });
        if let (None, Some(missing)) = (&swap, self.missing_arguments(found, wanted)?) {
            let needs: Vec<_> = missing.iter().map(|&it| self.with_example(it)).collect();
            self.warn(
                format!("{this} needs {}", needs.join(", and ")),
                None,
                expr.span,
            );
            return Ok(());
        }
        let (mut is, mut needed) = (self.in_words(found), self.in_words(wanted));
        if is == needed || needed == "a value" || is == "a value" {
            [is, needed] =
                [found, wanted].map(|it| format!("a value of type `{}`", self.spell(it)));
        }
        let message = match place {
            Some(Argument {
                function: Some(name),
                index,
                count,
                ..
            }) => {
                let at = match (count, name.starts_with(char::is_alphabetic)) {
                    (1, _) => String::new(),
                    (2, false) => format!(" on its {}", ["left", "right"][index]),
                    _ => format!(" as its {} argument", ordinal(index)),
                };
                format!("`{name}` needs {needed}{at}, but {this} is {is}")
            }
            _ => format!("{this} is {is}, but {needed} is needed here"),
        };
        let hint = match swap {
            Some(swap) => Some(swap),
            None => self.repair(expr, found, wanted)?,
        };
        self.warn(message, hint, expr.span);
        Ok(())
    }

    fn with_example(&self, id: Ty) -> String {
        match example(self.head_name(id)) {
            Some(example) => format!("{}, such as `{example}`", self.in_words(id)),
            None if self.in_words(id) == "a value" => "another argument".into(),
            None => self.in_words(id),
        }
    }

    /// The arguments that would make a function what is wanted.
    fn missing_arguments(&mut self, mut found: Ty, wanted: Ty) -> Checked<Option<Vec<Ty>>> {
        let mut missing = Vec::new();
        let types = &self.known.types;
        let is_open = !types.is_number(wanted) && matches!(types.head(wanted), Node::Variable(_));
        while let (Some((parameter, result)), false) = (self.known.types.sides(found), is_open) {
            missing.push(parameter);
            found = result;
            if self.could_fit(found, wanted)? {
                return Ok(Some(missing));
            }
        }
        Ok(None)
    }

    fn repair(&mut self, expr: &Expr, found: Ty, wanted: Ty) -> Checked<Option<String>> {
        let this = self.text(expr.outer_span).unwrap_or("…").to_owned();
        let is_simple =
            !this.contains(' ') || this.ends_with([')', ']']) && this.starts_with(['(', '[']);
        let argument = if is_simple {
            this.clone()
        } else {
            format!("({this})")
        };
        let listed = self.named(ty::LIST, &[found]);
        let is_element = self.could_fit(listed, wanted)?;
        let types = &self.known.types;
        let element = types
            .spine(found)
            .1
            .pop()
            .filter(|_| types.is(found, ty::LIST));
        let wanted_name = self.head_name(types.bare(wanted));
        Ok(Some(
            match (self.head_name(types.bare(found)), wanted_name) {
                ("[]", "Music") if element.is_some_and(|it| self.in_words(it) == "a value") => {
                    "music with nothing in it is `rest 0`".into()
                }
                ("[]", "Music") if element.is_some_and(|it| types.is(it, ty::MUSIC)) => {
                    "`line` plays a list in sequence, and `chord` plays it all at once".into()
                }
                ("[]", "Music") => {
                    format!("make each a note, as in `line (map (note qn) {argument})`")
                }
                ("[]", "InstrumentName") => {
                    "write `Flute` without quotes, or `CustomInstrument \"name\"` for a patch"
                        .into()
                }
                (_, "[]") if is_element => {
                    "a list goes in brackets, even if it has one element".into()
                }
                ("PitchClass", "(,)") => "a pitch is a class and an octave, as in `(C, 4)`".into(),
                ("PitchClass", "Music") => {
                    "a note starts with a small letter, as in `c 4 qn`".into()
                }
                ("Dynamic", "PhraseAttribute") => format!("write `Dyn {argument}`"),
                ("Tempo", "PhraseAttribute") => format!("write `Tmp {argument}`"),
                ("Articulation", "PhraseAttribute") => format!("write `Art {argument}`"),
                ("Ornament", "PhraseAttribute") => format!("write `Orn {argument}`"),
                ("StdLoudness", "PhraseAttribute") => {
                    format!("write `Dyn (StdLoudness {argument})`")
                }
                ("PercussionSound", "Music") => format!("`perc {argument} qn` plays it"),
                ("Music", "IO") => format!("`play {argument}` is the action that plays it"),
                ("IO", "Music") => "`play` belongs in `main` alone; leave it out here".into(),
                ("Maybe", _) => "`fromMaybe` gives the value, or a default".into(),
                ("(,)", "Music") => format!("`note qn {argument}` plays it"),
                ("(,)", _) if types.is_number(wanted) => {
                    "`absPitch` gives a pitch's key number".into()
                }
                (_, "Music") if types.is_number(found) => {
                    "`note qn 60` plays a key, and `rest qn` is a rest".into()
                }
                (_, "(,)") if types.is_number(found) => "`pitch` gives a key number's pitch".into(),
                _ if !types.is_number(found) || !types.is_number(wanted) => return Ok(None),
                _ if self.head_name(wanted) == "Volume" => {
                    "a volume is a whole number; `gain` takes a fraction".into()
                }
                _ if this.contains('/') => {
                    "`div` divides whole numbers, as in ``n `div` 2``".into()
                }
                _ => "`round` makes a whole number of a fraction".into(),
            },
        ))
    }

    pub fn wrong_notes(&mut self, span: Span, claimed: Ty, found: Ty) {
        let found_words = self.words(found, 0).1;
        let message = format!(
            "the signature says that the notes are {}, but here they are {found_words}",
            self.words(claimed, 0).1
        );
        let spelled = match self.spell(found) {
            number if number.contains("=>") => "AbsPitch".into(),
            spelled => spelled,
        };
        self.warn(
            message,
            Some(format!("such music has the type `Music {spelled}`")),
            span,
        );
    }

    pub fn wrong_pattern(&mut self, span: Span, subject: Ty, written: Ty) {
        let (subject, written) = (self.in_words(subject), self.in_words(written));
        self.warn(
            format!("this pattern is for {written}, but it is given {subject}"),
            None,
            span,
        );
    }

    pub fn too_many_parameters(
        &mut self,
        name: Option<&str>,
        has: usize,
        allowed: usize,
        wanted: Ty,
        span: Span,
    ) {
        let (has, allowed) = (arguments(has), arguments(allowed));
        let message = match name {
            Some(name) => format!("`{name}` takes {has} here, but its type has {allowed}"),
            None => format!("this function takes {has}, but what is needed here takes {allowed}"),
        };
        self.warn(
            message,
            Some(format!("that type is `{}`", self.spell(wanted))),
            span,
        );
    }

    pub fn too_many_arguments(&mut self, head: &Expr, given: &[Expr], takes: usize, function: Ty) {
        let name = self.quoted(head.span);
        let mut result = function;
        while let Some((_, rest)) = self.known.types.sides(result) {
            result = rest;
        }
        let message = match takes {
            0 => format!(
                "{name} is {}, so it takes no arguments",
                self.in_words(result)
            ),
            _ => format!(
                "{name} takes {}, but it is given {}",
                arguments(takes),
                given.len()
            ),
        };
        let hint = match self.known.types.is(result, ty::MUSIC) {
            true => {
                "a `:+:` or a comma may be missing, or brackets around an argument such as `(c 4 qn)`"
            }
            false => "an operator or a comma may be missing, or brackets around an argument",
        };
        self.warn(message, Some(hint.into()), given[takes].outer_span);
    }

    pub fn bare_negative(&mut self, function: &Expr, minus: &Expr, right: &Expr) {
        let number = match &right.kind {
            ExprKind::Apply(parts) => parts[0].outer_span,
            _ => right.outer_span,
        };
        let span = Span {
            start: minus.span.start,
            ..number
        };
        let message = format!(
            "this subtracts from {}, which is a function",
            self.quoted(function.span)
        );
        let hint = format!(
            "a negative number needs brackets: `({})`",
            self.text(span).unwrap_or("-1")
        );
        self.warn(message, Some(hint), span);
    }
}
