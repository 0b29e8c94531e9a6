//! Types as Haskell writes them, and in a musician's words.

use super::checker::Checker;
use super::types::{Node, Role, Ty};
use crate::lang::known::{MAX_TUPLE, TypeId, ty};

/// The most parts of a type that are written out.
const MOST_PARTS: usize = 60;

/// Types by name: one of them, and several.
const WORDS: [(&str, &str, &str); 20] = [
    ("Dur", "a length", "lengths"),
    ("Octave", "an octave", "octaves"),
    ("Volume", "a volume from 0 to 127", "volumes"),
    ("AbsPitch", "a key number or an interval", "key numbers"),
    ("Pitch", "a pitch", "pitches"),
    ("Curve", "a curve", "curves"),
    ("Rhythm", "a rhythm", "rhythms"),
    ("String", "text", "texts"),
    ("Music", "music", "pieces of music"),
    ("Primitive", "a note or a rest", "notes and rests"),
    ("PitchClass", "a pitch class", "pitch classes"),
    ("InstrumentName", "an instrument", "instruments"),
    ("PercussionSound", "a drum", "drums"),
    ("PhraseAttribute", "a phrase attribute", "phrase attributes"),
    ("NoteAttribute", "a note attribute", "note attributes"),
    ("Mode", "a mode", "modes"),
    ("Tuning", "a tuning", "tunings"),
    ("Bool", "`True` or `False`", "truth values"),
    ("Char", "a character", "characters"),
    ("IO", "an action", "actions"),
];

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Position {
    Alone,
    Parameter,
    Argument,
}

#[derive(Default)]
struct Spelling {
    variables: Vec<Ty>,
    parts: usize,
}

fn tuple_size(id: TypeId) -> Option<usize> {
    let size = id.checked_sub(ty::tuple(0))? as usize;
    (size <= MAX_TUPLE).then_some(size)
}

fn letter(index: usize) -> String {
    match u8::try_from(index) {
        Ok(index @ 0..26) => char::from(b'a' + index).into(),
        _ => format!("t{index}"),
    }
}

impl Checker<'_, '_> {
    pub fn spell(&self, id: Ty) -> String {
        let mut spelling = Spelling::default();
        let spelled = self.part(id, Position::Alone, &mut spelling);
        let numbers = spelling.variables.iter().enumerate();
        let numbers: Vec<_> = (numbers.filter(|(_, id)| self.known.types.is_number(**id)))
            .map(|(index, _)| format!("Num {}", letter(index)))
            .collect();
        match &numbers[..] {
            [] => spelled,
            [one] => format!("{one} => {spelled}"),
            _ => format!("({}) => {spelled}", numbers.join(", ")),
        }
    }

    /// As `Types::spine`, keeping the names of synonyms.
    fn written_spine(&self, mut id: Ty) -> (Ty, Vec<Ty>) {
        let mut arguments = Vec::new();
        loop {
            id = match self.known.types.node(id) {
                Node::Solved(next) | Node::Alias(next, _) | Node::Note(next, _) => next,
                Node::Applied(function, argument) => {
                    arguments.insert(0, argument);
                    function
                }
                _ => return (id, arguments),
            };
        }
    }

    pub fn head_name(&self, id: Ty) -> &str {
        match self.known.types.node(self.written_spine(id).0) {
            Node::Synonym(index) => self.symbols.synonym(index as usize).name,
            Node::Number(ty::RATIO, _) => "Rational",
            Node::Named(ty::LIST) => "[]",
            Node::Named(ty::FUNCTION) => "(->)",
            Node::Named(id) | Node::Number(id, _) => self
                .known
                .catalogue
                .names
                .get(&id)
                .map_or("(,)", |name| name),
            _ => "_",
        }
    }

    fn part(&self, id: Ty, position: Position, spelling: &mut Spelling) -> String {
        spelling.parts += 1;
        if spelling.parts > MOST_PARTS {
            return "…".into();
        }
        let (head, arguments) = self.written_spine(id);
        let bracketed = |text: String, from| match position >= from {
            true => format!("({text})"),
            false => text,
        };
        let name = match (self.known.types.node(head), &arguments[..]) {
            (Node::Named(ty::LIST), &[element]) if self.known.types.is(element, ty::CHAR) => {
                return "String".into();
            }
            (Node::Named(ty::LIST), &[element]) => {
                return format!("[{}]", self.part(element, Position::Alone, spelling));
            }
            (Node::Named(ty::FUNCTION), &[parameter, result]) => {
                let parameter = self.part(parameter, Position::Parameter, spelling);
                let result = self.part(result, Position::Alone, spelling);
                return bracketed(format!("{parameter} -> {result}"), Position::Parameter);
            }
            (Node::Named(id), parts) if tuple_size(id) == Some(parts.len()) => {
                let parts = parts
                    .iter()
                    .map(|&it| self.part(it, Position::Alone, spelling));
                return format!("({})", parts.collect::<Vec<_>>().join(", "));
            }
            (Node::Declared { letter, .. }, _) => letter.into(),
            (Node::Variable(_), _) => {
                let known = spelling.variables.iter().position(|&it| it == head);
                letter(known.unwrap_or_else(|| {
                    spelling.variables.push(head);
                    spelling.variables.len() - 1
                }))
            }
            _ => self.head_name(head).into(),
        };
        if arguments.is_empty() {
            return name;
        }
        let parts = arguments
            .iter()
            .map(|&it| self.part(it, Position::Argument, spelling));
        let text = format!("{name} {}", parts.collect::<Vec<_>>().join(" "));
        bracketed(text, Position::Argument)
    }

    pub fn in_words(&self, id: Ty) -> String {
        self.words(id, 0).0
    }

    /// For one and for several.
    pub fn words(&self, id: Ty, depth: usize) -> (String, String) {
        let types = &self.known.types;
        let both = |one: &str, several: &str| (one.to_owned(), several.to_owned());
        for name in [self.head_name(id), self.head_name(types.bare(id))] {
            if let Some((_, one, several)) = WORDS.iter().find(|(known, ..)| *known == name) {
                return both(one, several);
            }
        }
        let (head, arguments) = types.spine(id);
        match (head, &arguments[..]) {
            (Node::Number(_, Role::Count), _) => both("a whole number", "whole numbers"),
            (Node::Number(_, Role::Fraction), _) => both("a fraction", "fractions"),
            (Node::Variable(it), []) if it.is_fraction => both("a fraction", "fractions"),
            _ if types.is_number(id) => both("a number", "numbers"),
            (Node::Variable(_) | Node::Unknown, []) => both("a value", "values"),
            (Node::Variable(_), _) => both("an action", "actions"),
            (Node::Declared { letter, .. }, []) => (
                format!("a value of any type `{letter}`"),
                format!("values of any type `{letter}`"),
            ),
            (Node::Named(ty::FUNCTION), _) => both("a function", "functions"),
            (Node::Named(ty::LIST), &[element]) if types.is(element, ty::CHAR) => {
                both("text", "texts")
            }
            (Node::Named(ty::LIST), &[element]) if depth < 2 => {
                match self.words(element, depth + 1).1.as_str() {
                    "values" => both("a list", "lists"),
                    several => (
                        format!("a list of {several}"),
                        format!("lists of {several}"),
                    ),
                }
            }
            (Node::Named(_), &[class, _])
                if types.is(id, ty::tuple(2)) && types.is(class, ty::PITCH_CLASS) =>
            {
                both("a pitch", "pitches")
            }
            (Node::Named(_), &[left, right]) if types.is(id, ty::tuple(2)) && depth < 2 => {
                let [left, right] = [left, right].map(|it| self.words(it, depth + 1).0);
                (
                    format!("a pair of {left} and {right}"),
                    format!("pairs of {left} and {right}"),
                )
            }
            _ => {
                let spelled = self.part(id, Position::Alone, &mut Spelling::default());
                (
                    format!("a value of type `{spelled}`"),
                    format!("values of type `{spelled}`"),
                )
            }
        }
    }
}
