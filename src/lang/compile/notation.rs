//! `do` blocks, comprehensions and record updates.

use super::compiler::{Compiler, NO_CODE};
use crate::lang::known::{TypeId, builtin, con};
use crate::lang::program::{Code, Op, Slot};
use crate::lang::resolve::tree::{Expr, Statement};
use crate::music::Span;

impl<'a> Compiler<'a> {
    pub(super) fn do_block(
        &mut self,
        statements: &'a [Statement<'a>],
        last: &'a Expr<'a>,
        span: Span,
    ) -> Code {
        let rest = |this: &mut Self| this.do_block(&statements[1..], last, span);
        match statements.first() {
            None => self.strict(last),
            Some(Statement::Plain(action)) => {
                let arguments = [self.lazy(action), self.closure(0, span, rest)];
                self.call_builtin(builtin::THEN, &arguments, action.outer_span)
            }
            Some(Statement::Bind(pattern, action)) => {
                let continuation = self.closure(1, span, |this| {
                    let subject = this.emit(Op::Local(0));
                    let failure = this.call_builtin(builtin::FAIL, &[subject], pattern.outer_span);
                    this.block(failure, |this| {
                        this.push_pattern(pattern, 0);
                        rest(this)
                    })
                });
                let arguments = [self.lazy(action), continuation];
                self.call_builtin(builtin::BIND, &arguments, action.outer_span)
            }
            Some(Statement::Let(bindings)) => self.block(NO_CODE, |this| {
                this.push_bindings(bindings);
                rest(this)
            }),
        }
    }

    /// The comprehension's elements, in front of the list in the slot `tail`.
    pub(super) fn comprehension(
        &mut self,
        statements: &'a [Statement<'a>],
        element: &'a Expr<'a>,
        tail: Slot,
    ) -> Code {
        let span = element.outer_span;
        let tail = self.emit(Op::Local(tail));
        self.block(tail, |this| {
            for (at, statement) in statements.iter().enumerate() {
                let Statement::Bind(pattern, source) = statement else {
                    this.push_guard(statement);
                    continue;
                };
                let step = this.closure(2, span, |this| {
                    let skip = this.emit(Op::Local(1));
                    this.block(skip, |this| {
                        this.push_pattern(pattern, 0);
                        this.comprehension(&statements[at + 1..], element, 1)
                    })
                });
                let arguments = [step, tail, this.lazy(source)];
                return this.call_builtin(builtin::FOLD, &arguments, source.outer_span);
            }
            let fields = [this.lazy(element), tail];
            this.emit_with(Op::Construct, con::CONS, &fields, span)
        })
    }

    pub(super) fn update(
        &mut self,
        ty: TypeId,
        subject: &'a Expr<'a>,
        changes: &'a [(&str, Expr<'a>)],
        span: Span,
    ) -> Code {
        self.block(NO_CODE, |this| {
            let subject = this.push_subject(subject, true);
            let values: Vec<_> = changes.iter().map(|(_, it)| this.lazy(it)).collect();
            let message = "this value does not have all the fields that are updated";
            let mut code = this.failure(message, span);
            for con in this.program.data_type(ty).constructors.clone() {
                let constructor = this.program.constructor(con);
                let count = constructor.fields.len() as Slot;
                let positions = changes.iter().map(|(label, _)| constructor.position(label));
                let Some(positions) = positions.collect::<Option<Vec<_>>>() else {
                    continue;
                };
                code = this.block(code, |this| {
                    let site = this.site(span);
                    let first = this.push_match(subject, con, site);
                    let kept = (first..first + count).map(|slot| this.emit(Op::Local(slot)));
                    let mut fields: Vec<_> = kept.collect();
                    for (&position, &value) in positions.iter().zip(&values) {
                        fields[position] = value;
                    }
                    this.construct(con, fields, Some(span))
                });
            }
            code
        })
    }
}
