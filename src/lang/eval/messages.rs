//! Run-time errors in words for the user.

use super::error::{Cause, EvalError};
use super::machine::Machine;
use crate::lang::known::{TypeId, con, ty};
use crate::lang::library;
use crate::lang::value::{NOWHERE, Site, Value};

impl Machine {
    #[cold]
    pub fn error(&self, message: impl Into<String>) -> Box<EvalError> {
        self.stop(Cause::Mistake, message)
    }

    #[cold]
    pub(super) fn self_reference(&self, site: Site) -> Box<EvalError> {
        let message = "this value is defined in terms of itself, so it never finishes";
        let hint = "a name cannot be redefined from its old value; use a new name";
        self.error(message).at(site).hint(hint)
    }

    /// A mistake whose second line, if it has one, is the hint.
    pub fn error_from_text(&self, text: &str) -> Box<EvalError> {
        match text.split_once('\n') {
            Some((message, hint)) => self.error(message).hint(hint),
            None => self.error(text),
        }
    }

    pub(super) fn type_in_words(&self, ty: TypeId) -> String {
        match ty {
            ty::INT | ty::DOUBLE | ty::RATIO => "a number".into(),
            ty::CHAR => "a character".into(),
            ty::FUNCTION => "a function".into(),
            ty::LIST => "a list".into(),
            ty::MUSIC => "music".into(),
            ty::PITCH_CLASS => "a pitch class".into(),
            ty::INSTRUMENT => "an instrument".into(),
            ty::IO => "an action".into(),
            ty::SIGNAL => "a signal, whose value is not known until it plays".into(),
            ty::PURE | ty::OPEN => "a value of unknown type".into(),
            _ if ty == ty::tuple(0) => "`()`".into(),
            _ if ty == ty::tuple(2) => "a pair".into(),
            _ => match &*self.program.data_type(ty).name {
                tuple if tuple.starts_with('(') => format!("a tuple of {}", tuple.len() - 1),
                name => format!("a value of type `{name}`"),
            },
        }
    }

    pub fn in_words(&self, value: Value) -> String {
        match value {
            Value::Data { con, len: 0, .. } if con != con::NIL => {
                format!("`{}`", self.program.constructor(con).name)
            }
            Value::Int(..) | Value::Fraction(..) | Value::Float(_) => {
                format!("the number {}", self.show_number(value).replace(" % ", "/"))
            }
            _ => self.type_in_words(self.type_of(value)),
        }
    }

    #[cold]
    pub fn mismatch(&self, wanted: TypeId, found: Value) -> Box<EvalError> {
        let error = self.unexpected(&self.type_in_words(wanted), found);
        match (wanted, self.type_of(found)) {
            (ty::MUSIC, ty::LIST) => error
                .at(found.site())
                .hint("`line` plays a list in sequence, and `chord` plays it all at once"),
            (ty::LIST, ty::MUSIC) => {
                error.hint("a list goes in brackets, as in `[c 4 qn, d 4 qn]`")
            }
            (ty::LIST, _) => error.hint("a list goes in brackets, even if it has one element"),
            (ty::INSTRUMENT, ty::LIST) => error.hint("write `Flute` without quotes, or `CustomInstrument \"name\"` for a patch"),
            (wanted, ty::MUSIC) if ty::is_number(wanted) => error.hint(
                "check the order of the arguments; `:+:` joins music, and a fraction needs parentheses: `c 4 (1/4)`",
            ),
            (ty::MUSIC, ty::IO) => error.hint("leave out `play` here; `main` needs it only once"),
            (ty::MUSIC, other) if ty::is_number(other) || other == ty::tuple(2) => {
                error.hint("`note qn p` makes music of a pitch or a key number")
            }
            (ty::MUSIC, ty::PITCH_CLASS) => error.hint("notes start with a small letter: `c 4 qn`"),
            _ => error,
        }
    }

    #[cold]
    pub(super) fn not_a_function(&self, callee: Value) -> Box<EvalError> {
        let hint = match self.type_of(callee) {
            ty::PITCH_CLASS => "notes start with a small letter: `c 4 qn`",
            ty::IO => "what is played goes in parentheses: `play (c 4 qn)`",
            number if ty::is_number(number) => {
                "a negative number needs parentheses, as in `transpose (-2)`; or a comma may be missing"
            }
            _ => "an operator such as `:+:`, a comma or a pair of parentheses may be missing",
        };
        let callee = self.in_words(callee);
        let message = format!("too many arguments: {callee} cannot take any");
        self.error(message).hint(hint)
    }

    #[cold]
    pub fn unexpected(&self, wanted: &str, found: Value) -> Box<EvalError> {
        let (function, given) = match found {
            Value::Partial { at, len, .. } => (self.heap.cells[at as usize], len - 1),
            _ => (found, 0),
        };
        let Value::Function { id, .. } = function else {
            let found = self.in_words(found);
            return self.error(format!("expected {wanted}, but found {found}"));
        };
        let function = self.program.function(id);
        let name = function.name.as_deref();
        let subject = name.map_or("this function".into(), |name| format!("`{name}`"));
        let missing = match function.arity - given {
            1 => "an argument".into(),
            count => format!("{count} arguments"),
        };
        let message = format!("expected {wanted}, but {subject} is missing {missing}");
        let error = self.error(message).at(found.site());
        let documented = name.filter(|_| function.site == NOWHERE);
        match documented.and_then(|name| library::docs().iter().find(|doc| doc.name == name)) {
            Some(doc) if doc.signature.ends_with("Octave -> Dur -> Music Pitch") => {
                let example = format!("`{} 4 qn`", doc.name);
                error.hint(format!(
                    "a note needs an octave and a duration, as in {example}"
                ))
            }
            Some(doc) => error.hint(format!("{} :: {}", doc.name, doc.signature)),
            None => error,
        }
    }
}
