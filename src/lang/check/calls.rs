//! Names, and calls of them.

use rustc_hash::FxHashMap;

use super::checker::Checker;
use super::messages::Argument;
use super::types::{Checked, Node, Ty, UNKNOWN};
use crate::lang::resolve::tree::{Chain, Expr, ExprKind, Target};
use crate::lang::syntax::ast::Associativity;

/// Library names with two meanings, each with a name that has the type of the second.
const SECOND_MEANINGS: [(&str, &str); 7] = [
    ("transpose", "columns"),
    ("forever", "repeatAction"),
    ("perform", "performIn"),
    ("adorn", "adornWith"),
    ("Tempo", "tempo"),
    ("Note", "pitchFirst"),
    ("delay", "delaySignal"),
];

impl<'c, 'a> Checker<'c, 'a> {
    /// The type of `whole`, if it is not what is wanted.
    pub fn call(
        &mut self,
        whole: &'c Expr<'a>,
        head: &'c Expr<'a>,
        arguments: &'c [Expr<'a>],
        wanted: Ty,
    ) -> Checked<Option<Ty>> {
        let mut function = self.head(head)?;
        // A name with two meanings goes by its first argument, which is then not checked again.
        let mut first = None;
        if let Some(second) = self.second_meaning(head)? {
            let mut used = wanted;
            if let Some(argument) = arguments.first() {
                let given = self.several(arguments.len());
                self.expression(argument, given[0])?;
                first = Some(given[0]);
                let result = self.any();
                used = self.known.types.function(&given, result);
            }
            function = self.choose_meaning(
                [function, second],
                used,
                first,
                self.base_name(head) == Some("delay"),
            )?;
        }
        let (parameters, result) = self.parameters(function, arguments.len(), head.span)?;
        if parameters.len() < arguments.len() {
            self.too_many_arguments(head, arguments, parameters.len(), function);
            let mut unchecked = arguments.iter().skip(usize::from(first.is_some()));
            unchecked.try_for_each(|it| self.expression(it, UNKNOWN))?;
            return Ok(None);
        }
        if self.is_bare_negative(head, arguments)? {
            return Ok(None);
        }
        let fits = self.unify(result, wanted, whole.span)?;
        let mut wrong = Vec::new();
        for (index, (argument, &parameter)) in arguments.iter().zip(&parameters).enumerate() {
            let found = match first.filter(|_| index == 0) {
                Some(found) => self.unless_fits(argument, found, parameter)?,
                None => self.mismatch(argument, parameter)?,
            };
            wrong.extend(found.map(|found| (index, found)));
        }
        let Some(&(index, found)) = wrong.first() else {
            return Ok((!fits).then_some(result));
        };
        let place = Argument {
            function: self.written_name(head),
            index,
            count: arguments.len(),
            belongs_at: self.proper_place(found, index, &parameters, &wrong)?,
        };
        self.wrong_type(&arguments[index], found, parameters[index], Some(place))?;
        Ok(None)
    }

    /// The parameter that a misplaced argument would suit, if the two may have been swapped.
    fn proper_place(
        &mut self,
        found: Ty,
        index: usize,
        parameters: &[Ty],
        wrong: &[(usize, Ty)],
    ) -> Checked<Option<usize>> {
        for (other, &parameter) in parameters.iter().enumerate().filter(|(at, _)| *at != index) {
            let could_return = match wrong.iter().find(|(at, _)| *at == other) {
                Some(&(_, theirs)) => self.could_fit(theirs, parameters[index])?,
                // A whole number passes for a length, so nothing was wrong with it there.
                None => [parameter, parameters[index], found]
                    .iter()
                    .all(|&it| self.known.types.is_number(it)),
            };
            if could_return && self.could_fit(found, parameter)? {
                return Ok(Some(other));
            }
        }
        Ok(None)
    }

    fn head(&mut self, head: &'c Expr<'a>) -> Checked<Ty> {
        let ExprKind::Name(target) = head.kind else {
            let function = self.any();
            return self.expression(head, function).map(|()| function);
        };
        let general = self.general_type(target)?;
        let mut copies = FxHashMap::default();
        let fresh = (self.known.types).instantiate(general, self.level, &mut copies, 0)?;
        match target {
            Target::Global(id) => {
                self.note_use(head, id, fresh, copies);
                if !self.symbols[id].in_base {
                    self.note_name(head.span, general, target);
                }
            }
            Target::Local(_) => self.note_name(head.span, general, target),
        }
        Ok(fresh)
    }

    pub fn base_name(&self, expr: &Expr) -> Option<&'a str> {
        let ExprKind::Name(Target::Global(id)) = expr.kind else {
            return None;
        };
        self.symbols[id]
            .in_base
            .then_some(self.symbols[id].name.text)
    }

    fn second_meaning(&mut self, head: &Expr) -> Checked<Option<Ty>> {
        let ExprKind::Name(Target::Global(id)) = head.kind else {
            return Ok(None);
        };
        let global = &self.symbols[id];
        let second = match SECOND_MEANINGS
            .iter()
            .find(|(name, _)| *name == global.name.text)
        {
            Some((_, second)) if global.in_base => second,
            // A module of the library that hides one of these falls back on it.
            _ if matches!(global.name.text, "play" | "together")
                && !global.in_base
                && id < self.known.library_globals =>
            {
                global.name.text
            }
            _ => return Ok(None),
        };
        self.base(second).map(Some)
    }

    /// With nothing to choose by, the call goes unchecked.
    fn choose_meaning(
        &mut self,
        meanings: [Ty; 2],
        used: Ty,
        first: Option<Ty>,
        is_delay: bool,
    ) -> Checked<Ty> {
        let types = &self.known.types;
        let is_known = |it| {
            types.is_number(it) || !matches!(types.head(it), Node::Variable(_) | Node::Unknown)
        };
        let is_decided = first.is_some_and(is_known);
        Ok(
            match (
                self.could_fit(meanings[0], used)?,
                self.could_fit(meanings[1], used)?,
            ) {
                // Only what `delay` is given next can tell.
                (true, true) if !is_decided || is_delay => UNKNOWN,
                (false, true) => meanings[1],
                _ => meanings[0],
            },
        )
    }

    /// `transpose -12`, which subtracts from a function.
    fn is_bare_negative(&mut self, head: &Expr, arguments: &'c [Expr<'a>]) -> Checked<bool> {
        let (Some("-"), [left, right]) = (self.base_name(head), arguments) else {
            return Ok(false);
        };
        let is_joined =
            left.outer_span.end < head.span.start && head.span.end == right.outer_span.start;
        let (name, given) = match &left.kind {
            ExprKind::Apply(parts) => (&parts[0], parts.len() - 1),
            _ => (left, 0),
        };
        let (true, ExprKind::Name(target)) = (is_joined, &name.kind) else {
            return Ok(false);
        };
        let mut rest = Some(self.general_type(*target)?);
        for _ in 0..=given {
            rest = rest.and_then(|it| Some(self.known.types.sides(it)?.1));
        }
        if rest.is_some() {
            self.bare_negative(left, head, right);
        }
        Ok(rest.is_some())
    }

    /// Works from the outermost operator in, as nested calls would.
    pub fn chain(&mut self, chain: &'c Chain<'a>, mut wanted: Ty) -> Checked<()> {
        let count = chain.operators.len();
        let to_the_right = chain.associativity == Associativity::Right;
        for step in 0..count {
            let at = if to_the_right { step } else { count - 1 - step };
            let operator = &chain.operators[at];
            let function = self.head(operator)?;
            let (mut sides, result) = self.parameters(function, 2, operator.span)?;
            sides.resize(2, UNKNOWN);
            let operand = &chain.operands[at + usize::from(!to_the_right)];
            if !self.unify(result, wanted, operator.span)? {
                self.wrong_type(operator, result, wanted, None)?;
            }
            self.expression(operand, sides[usize::from(!to_the_right)])?;
            wanted = sides[usize::from(to_the_right)];
        }
        self.expression(
            &chain.operands[if to_the_right { count } else { 0 }],
            wanted,
        )
    }
}
