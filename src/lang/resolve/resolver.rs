//! The resolver's state, and looking up a value or a type.

use std::cmp::Reverse;

use super::scope::{Locals, ModuleScope};
use super::symbols::{ConstructorSymbol, Global, GlobalKind, Symbols};
use super::tree::{GlobalId, Target, Type, TypeHead};
use crate::lang::diagnostic::{Diagnostic, Errors};
use crate::lang::known::{MAX_TUPLE, ty};
use crate::lang::syntax::ast::{self, Fixity, Name};
use crate::lang::syntax::lexer::split_qualifier;
use crate::limits::{MAX_DIAGNOSTICS, MAX_NESTING, MAX_SCORE_OPS};
use crate::music::{PERCUSSION_NAMES, PROGRAM_NAMES, Span};

/// One level of the text may become several levels of the tree.
const MAX_DEPTH: usize = 4 * MAX_NESTING;

#[derive(Default)]
pub struct Resolver<'a> {
    pub(super) symbols: Symbols<'a>,
    pub(super) scope: ModuleScope<'a>,
    pub(super) locals: Locals<'a>,
    pub(super) errors: Errors,
    pub(super) undefined: Vec<Diagnostic>,
    /// A missing constructor or field, which keeps the definition around it from running.
    pub(super) unmatchable: Option<(String, Span)>,
    depth: usize,
    /// How many fields the records' `..` have stood for.
    implied_fields: usize,
}

impl<'a> Resolver<'a> {
    pub(super) fn new(symbols: Symbols<'a>) -> Self {
        Self {
            symbols,
            ..Self::default()
        }
    }

    /// Hides, afterwards, the local names that `work` added.
    pub(super) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let count = self.locals.visible().len();
        let result = work(self);
        self.locals.truncate(count);
        result
    }

    /// Runs `work` this many levels further down the tree, unless that is too deep.
    pub(super) fn deeper<T>(
        &mut self,
        levels: usize,
        span: Span,
        work: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        if self.depth + levels > MAX_DEPTH {
            return self.errors.fail(Diagnostic::too_deep(), span);
        }
        self.depth += levels;
        let result = work(self);
        self.depth -= levels;
        result
    }

    /// Only a record's `..` makes the tree larger than its text, so its fields are counted.
    pub(super) fn has_room_for_fields(&mut self, count: usize, span: Span) -> bool {
        self.implied_fields += count;
        let has_room = self.implied_fields <= MAX_SCORE_OPS / 4;
        if !has_room {
            self.errors.add(Diagnostic::too_large(), span);
        }
        has_room
    }

    /// A definition that no name refers to yet.
    pub(super) fn new_global(&mut self, name: Name<'a>, kind: GlobalKind<'a>) -> GlobalId {
        self.symbols.globals.push(Global {
            name,
            kind,
            fixity: Fixity::DEFAULT,
            in_base: self.scope.is_base(),
            owner: None,
            music_arity: None,
        });
        self.symbols.globals.len() as GlobalId - 1
    }

    pub(super) fn lookup(&self, name: &str) -> Option<Target> {
        match self.locals.get(name) {
            Some((id, _)) => Some(Target::Local(id)),
            None => self.scope.value(name).map(Target::Global),
        }
    }

    /// What a name refers to, if that is at the top level.
    pub(super) fn global(&self, name: &str) -> Option<&Global<'a>> {
        match self.lookup(name)? {
            Target::Global(id) => Some(&self.symbols[id]),
            Target::Local(_) => None,
        }
    }

    /// What to say if the name is needed.
    pub(super) fn report_undefined(&mut self, name: &str, span: Span) -> String {
        if let Some(excuse) = self.scope.excuse(name) {
            return excuse;
        }
        let message = format!("`{name}` is not defined");
        if !self.errors.has_room() || self.undefined.len() >= MAX_DIAGNOSTICS {
            return message;
        }
        let hint = self.suggestion(name);
        let said = format!("{message}\n{hint}");
        (self.undefined).push(Diagnostic::error(message).hint(hint).at(span));
        said
    }

    fn suggestion(&self, name: &str) -> String {
        let letters = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let octave = &name[letters.len()..];
        let is_note = |global: &Global| global.music_arity == Some(2);
        if octave.len() == 1 && letters.len() <= 3 && self.global(letters).is_some_and(is_note) {
            return format!("a space goes before the octave: `{letters} {octave}`");
        }
        let instruments = PROGRAM_NAMES.iter().chain(&PERCUSSION_NAMES);
        let is_long_enough = name.len() > 2 && name.starts_with(char::is_uppercase);
        let longer = instruments.filter(|full| is_long_enough && full.contains(name));
        let longer: Vec<_> = longer.take(3).map(|full| format!("`{full}`")).collect();
        if !longer.is_empty() {
            return format!("did you mean {}?", longer.join(" or "));
        }
        let (qualifier, bare) = split_qualifier(name);
        let locals = self.locals.visible().filter(|_| qualifier.is_none());
        let spaces = self.scope.namespaces(qualifier);
        let globals = spaces.flat_map(|space| space.values.keys().copied());
        let is_word = |name: &str| name.starts_with(|c: char| c.is_alphabetic() || c == '_');
        let lowered = bare.to_lowercase();
        let tolerance = 1 + bare.len() / 4;
        let rank = |other: &'a str| {
            let distance = strsim::osa_distance(&lowered, &other.to_lowercase());
            let pairs = other.chars().zip(bare.chars());
            let same_start = Reverse(pairs.take_while(|(a, b)| a == b).count());
            let in_base = self.global(other).is_some_and(|global| global.in_base);
            let length_gap = other.len().abs_diff(bare.len());
            (distance <= tolerance).then_some((distance, same_start, in_base, length_gap, other))
        };
        let candidates = (locals.chain(globals))
            .filter(|other| other.len().abs_diff(bare.len()) <= tolerance && bare.len() < 64)
            .filter(|other| is_word(other) == is_word(bare));
        match (candidates.filter_map(rank).min(), qualifier) {
            (Some((.., other)), None) => format!("did you mean `{other}`?"),
            (Some((.., other)), Some(qualifier)) => format!("did you mean `{qualifier}.{other}`?"),
            (None, None) => "check its spelling, or define it".into(),
            (None, Some(qualifier)) => format!("check what is imported as `{qualifier}`"),
        }
    }

    pub(super) fn constructor(&mut self, name: &str, span: Span) -> Option<ConstructorSymbol<'a>> {
        let Some(id) = self.scope.value(name) else {
            let message = self.report_undefined(name, span);
            self.unmatchable.get_or_insert((message, span));
            return None;
        };
        self.symbols.constructor(id).or_else(|| {
            let message = format!("`{name}` is a function here, so it cannot be matched");
            let hint = "match `Modify (Transpose n) m` or `Modify (Instrument i) m`";
            self.errors
                .fail(Diagnostic::error(message).hint(hint), span)
        })
    }

    /// `parameters` are those of the declaration that the type stands in.
    pub(super) fn resolve_type(&self, written: &ast::Type<'a>, parameters: &[&str]) -> Type<'a> {
        let head = match *written {
            ast::Type::Variable(name, _) => (0..=u8::MAX)
                .zip(parameters)
                .find_map(|(at, &parameter)| (parameter == name).then_some(at))
                .map_or(TypeHead::Variable(name), TypeHead::Parameter),
            ast::Type::Named("=>", _) => TypeHead::Context,
            ast::Type::Named("()", _) => TypeHead::Data(ty::tuple(0)),
            ast::Type::Named("[]", _) => TypeHead::Data(ty::LIST),
            ast::Type::Named("->", _) => TypeHead::Data(ty::FUNCTION),
            ast::Type::Named(name, _) if name.starts_with("(,") => {
                TypeHead::Data(ty::tuple((name.len() - 1).min(MAX_TUPLE)))
            }
            ast::Type::Named(name, _) => self.scope.type_named(name).unwrap_or(TypeHead::Unknown),
        };
        let (ast::Type::Variable(_, arguments) | ast::Type::Named(_, arguments)) = written;
        let arguments = (arguments.iter())
            .map(|argument| self.resolve_type(argument, parameters))
            .collect();
        Type { head, arguments }
    }
}
