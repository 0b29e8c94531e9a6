//! Patterns, which give their variables types.

use super::checker::Checker;
use super::types::{Checked, LIST, Node, Ty, UNKNOWN};
use crate::lang::known::{ConId, MAX_TUPLE, con, ty};
use crate::lang::resolve::tree::{LocalId, Pattern, PatternKind, Target};

impl<'c, 'a> Checker<'c, 'a> {
    pub fn pattern(&mut self, pattern: &'c Pattern<'a>, subject: Ty) -> Checked<()> {
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Variable(id) => self.bind(*id, subject)?,
            PatternKind::As(id, inner) => {
                self.bind(*id, subject)?;
                self.pattern(inner, subject)?;
            }
            PatternKind::Literal(literal) => {
                let written = self.pattern_variable();
                self.expression(literal, written)?;
                self.matches(pattern, subject, written)?;
            }
            PatternKind::Constructor(con, fields) => {
                let (mut types, whole) = self.fields(*con)?;
                self.matches(pattern, subject, whole)?;
                // The Haskell School of Expression has the pitch first, and `Music` for its type.
                if *con == con::NOTE && !self.known.types.is(subject, ty::PRIMITIVE) {
                    types = vec![UNKNOWN; 2];
                }
                for (position, field) in fields {
                    self.pattern(field, types.get(*position).copied().unwrap_or(UNKNOWN))?;
                }
            }
            PatternKind::List(items) => {
                let element = self.any();
                let list = self.known.types.applied(LIST, &[element]);
                self.matches(pattern, subject, list)?;
                (items.iter()).try_for_each(|item| self.pattern(item, element))?;
            }
            PatternKind::Typed(inner, written) => {
                let general = self.read(written, false)?.0;
                let declared = self.instantiate(general)?;
                self.matches(pattern, subject, declared)?;
                self.pattern(inner, declared)?;
            }
            PatternKind::Strict(inner) | PatternKind::Lazy(inner, _) => {
                self.pattern(inner, subject)?
            }
            PatternKind::View(function, inner) => {
                let result = self.any();
                let view = self.known.types.function(&[subject], result);
                self.expression(function, view)?;
                self.pattern(inner, result)?;
            }
        }
        Ok(())
    }

    fn bind(&mut self, id: LocalId, subject: Ty) -> Checked<()> {
        let span = self.module.locals[id as usize].span;
        let types = &self.known.types;
        if matches!(types.node(types.bare(subject)), Node::Variable(_)) {
            let variable = self.pattern_variable();
            self.unify(subject, variable, span)?;
        }
        self.locals[id as usize] = Some(subject);
        self.note_name(span, subject, Target::Local(id));
        Ok(())
    }

    fn matches(&mut self, pattern: &Pattern, subject: Ty, written: Ty) -> Checked<()> {
        if !self.unify(subject, written, pattern.span)? {
            self.wrong_pattern(pattern.span, subject, written);
        }
        Ok(())
    }

    /// Fresh types for a constructor's fields, and for what it makes.
    pub fn fields(&mut self, con: ConId) -> Checked<(Vec<Ty>, Ty)> {
        if (con::tuple(0)..=con::tuple(MAX_TUPLE)).contains(&con) {
            let fields = self.several((con - con::tuple(0)) as usize);
            let whole = self.named(ty::tuple(fields.len()), &fields);
            return Ok((fields, whole));
        }
        let general = self.known.constructors.get(&con).copied();
        let mut rest = self.instantiate(general.unwrap_or(UNKNOWN))?;
        let mut fields = Vec::new();
        while let Some((field, result)) = self.known.types.sides(rest) {
            fields.push(field);
            rest = result;
        }
        Ok((fields, rest))
    }
}
