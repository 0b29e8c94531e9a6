//! Definitions. One with a signature is checked against it; any other is inferred when it is first
//! used, and then made general.

use super::checker::Checker;
use super::declared::Reader;
use super::types::{Checked, Ty, UNKNOWN, Unsolved};
use crate::lang::resolve::tree::{Binding, Clause, Target, Type};
use crate::music::Span;

/// A definition that is needed this far inside others is left for later, and this use unchecked.
const DEEPEST_NEED: usize = 4000;

impl<'c, 'a> Checker<'c, 'a> {
    pub fn bindings(&mut self, group: &'c [Binding<'a>]) -> Checked<()> {
        for binding in group {
            for variable in binding.variables() {
                if let (Target::Local(id), Some(written)) = (variable.target, &variable.signature) {
                    self.locals[id as usize] = Some(self.read(written, false)?.0);
                }
                self.waiting.insert(variable.target, binding);
            }
        }
        (group.iter()).try_for_each(|binding| self.define(binding.variable.target))
    }

    /// The type that a name has now, which may be general.
    pub fn general_type(&mut self, target: Target) -> Checked<Ty> {
        if self.type_of(target).is_none() && self.depth < DEEPEST_NEED {
            self.define(target)?;
        }
        Ok(self.type_of(target).unwrap_or(UNKNOWN))
    }

    /// A written type, and its variables. One that an outer signature has too may be the same.
    pub fn read(
        &mut self,
        written: &Type<'a>,
        is_inside: bool,
    ) -> Checked<(Ty, Vec<(&'a str, Ty)>)> {
        let mut reader = Reader::new(&mut self.known.types, self.symbols, is_inside);
        reader.variables = self.declared.iter().map(|&name| (name, UNKNOWN)).collect();
        let read = reader.read(written, &[])?;
        Ok((read, reader.variables.split_off(self.declared.len())))
    }

    fn define(&mut self, target: Target) -> Checked<()> {
        let Some(&binding) = self.waiting.get(&target) else {
            return Ok(());
        };
        for variable in binding.variables() {
            self.waiting.remove(&variable.target);
        }
        let mut outer = None;
        if let Target::Global(id) = binding.variable.target {
            outer = Some((self.owner.replace(id), std::mem::take(&mut self.declared)));
        }
        self.level += 1;
        match &binding.variable.signature {
            Some(written) => self.against_signature(binding, written)?,
            None => self.infer(binding)?,
        }
        self.level -= 1;
        for variable in binding.variables() {
            let id = self.type_of(variable.target).unwrap_or(UNKNOWN);
            self.known.types.generalize(id, self.level)?;
            if variable.name.is_some() {
                self.note_name(variable.span, id, variable.target);
            }
        }
        if let Some(outer) = outer {
            (self.owner, self.declared) = outer;
        }
        Ok(())
    }

    fn against_signature(&mut self, binding: &'c Binding<'a>, written: &Type<'a>) -> Checked<()> {
        let (wanted, inside) = self.read(written, true)?;
        if let Target::Global(id) = binding.variable.target {
            let outside = self.known.signature_variables.get(&id);
            let views = outside.into_iter().flatten().zip(&inside);
            (self.views).insert(
                id,
                views
                    .map(|(outside, inside)| (*outside, inside.1))
                    .collect(),
            );
        }
        let outer = self.declared.len();
        self.declared.extend(inside.iter().map(|(name, _)| name));
        self.function(
            &binding.clauses,
            wanted,
            binding.variable.span,
            binding.variable.name,
        )?;
        self.declared.truncate(outer);
        Ok(())
    }

    fn infer(&mut self, binding: &'c Binding<'a>) -> Checked<()> {
        for variable in binding.variables() {
            let fresh = self.any();
            self.type_of(variable.target).get_or_insert(fresh);
        }
        let whole = self.type_of(binding.variable.target).unwrap_or(UNKNOWN);
        if let Some((pattern, parts)) = &binding.parts {
            self.pattern(pattern, whole)?;
            for (variable, source) in parts.iter().filter(|(it, _)| it.signature.is_none()) {
                *self.type_of(variable.target) = self.locals[*source as usize].or(Some(UNKNOWN));
            }
        }
        self.function(
            &binding.clauses,
            whole,
            binding.variable.span,
            binding.variable.name,
        )
    }

    /// Equations, or the alternatives of a lambda, as a function of the type `wanted`.
    pub fn function(
        &mut self,
        clauses: &'c [Clause<'a>],
        wanted: Ty,
        span: Span,
        name: Option<&str>,
    ) -> Checked<()> {
        let arity = clauses.first().map_or(1, |clause| clause.patterns.len());
        let (mut parameters, mut result) = self.parameters(wanted, arity, span)?;
        if parameters.len() < arity {
            self.too_many_parameters(name, arity, parameters.len(), wanted, span);
            parameters = vec![UNKNOWN; arity];
            result = UNKNOWN;
        }
        self.clauses(clauses, &parameters, result)
    }

    pub fn clauses(
        &mut self,
        clauses: &'c [Clause<'a>],
        subjects: &[Ty],
        wanted: Ty,
    ) -> Checked<()> {
        for clause in clauses {
            for (pattern, &subject) in clause.patterns.iter().zip(subjects) {
                self.pattern(pattern, subject)?;
            }
            self.bindings(&clause.locals)?;
            self.guarded(&clause.bodies, wanted)?;
        }
        Ok(())
    }

    pub fn pattern_variable(&mut self) -> Ty {
        self.fresh(Unsolved {
            is_pattern: true,
            ..Unsolved::default()
        })
    }
}
