//! Code for the instances that the type checker chose. A definition whose choices depend on the
//! types it is used at is compiled again for each.

use std::fmt::Write;

use super::bindings::Equations;
use super::compiler::Compiler;
use crate::lang::known::builtin;
use crate::lang::program::{ANY_SHAPE, Code, Op, ShapeId, Slot};
use crate::lang::resolve::tree::{Expr, ExprKind, GlobalId, Target};
use crate::limits::MAX_SPECIALIZATIONS;
use crate::music::Rational;

impl<'a> Compiler<'a> {
    /// An operand for a literal or a name, if its type has a say in it.
    pub(super) fn chosen(&mut self, expr: &'a Expr<'a>) -> Option<Code> {
        let span = expr.span;
        if let (Some(types), ExprKind::Name(Target::Global(id))) =
            (self.choices.specialization(expr), &expr.kind)
        {
            let shapes = types.iter().map(|it| self.chosen_shape(it)).collect();
            return self.specialized(*id, shapes);
        }
        let (chosen, arity) = self.choices.type_for(expr)?;
        let shape = self.chosen_shape(chosen);
        self.head_of(shape)?;
        Some(match &expr.kind {
            ExprKind::Number(number, whole) if *number < Rational::ZERO => {
                self.closure(0, span, |this| {
                    let positive = this.number(&-number, *whole);
                    let positive = this.lazy_cast(shape, positive);
                    this.call_builtin(builtin::NEGATE, &[positive], span)
                })
            }
            ExprKind::Number(number, whole) => {
                let value = self.number(number, *whole);
                self.lazy_cast(shape, value)
            }
            ExprKind::Name(target) if *arity == 0 => {
                let value = self.variable(*target);
                self.lazy_cast(shape, value)
            }
            ExprKind::Name(target) => self.closure(*arity, span, |this| {
                let arguments: Vec<_> = (0..*arity as Slot)
                    .map(|it| this.emit(Op::Local(it)))
                    .collect();
                let callee = this.variable(*target);
                let call = this.emit_with(Op::Call, callee, &arguments, span);
                let result = this.push_evaluate(call);
                let result = this.emit(Op::Local(result));
                this.lazy_cast(shape, result)
            }),
            _ => return None,
        })
    }

    fn spell_shape(&self, shape: ShapeId, out: &mut String) {
        if let Some((ty, inner)) = self.head_of(shape) {
            let _ = write!(out, "{ty}(");
            inner.iter().for_each(|&it| self.spell_shape(it, out));
        }
        out.push(')');
    }

    fn specialized(&mut self, id: GlobalId, shapes: Vec<ShapeId>) -> Option<Code> {
        let mut key = (id, String::new());
        shapes
            .iter()
            .for_each(|&it| self.spell_shape(it, &mut key.1));
        if let Some(&code) = self.specializations.get(&key) {
            return Some(code);
        }
        if self.specializations.len() >= MAX_SPECIALIZATIONS
            || shapes.iter().all(|&it| it == ANY_SHAPE)
        {
            return None;
        }
        let mut bindings = self.module.bindings.iter();
        let binding = bindings.find(|it| it.variable.target == Target::Global(id))?;
        let general = self.global(id);
        let member = self.member(&binding.variable, Equations::Clauses(&binding.clauses));
        let code = self.global(id);
        self.set_global(id, general);
        self.specializations.insert(key, code);
        self.undefined_copies.push((member, shapes));
        Some(code)
    }

    /// Gives the copies their bodies, which may ask for more copies.
    pub(super) fn define_specializations(&mut self) {
        while let Some((member, shapes)) = self.undefined_copies.pop() {
            self.type_arguments = shapes;
            self.define_member(&member);
        }
    }
}
