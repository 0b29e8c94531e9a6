//! Adding to the program.

use super::Compiler;
use crate::lang::Diagnostic;
use crate::lang::program::{Code, ConId, Function, FunctionId, Op, Operands, Place, Slot};
use crate::lang::value::{NOWHERE, Site, Value};
use crate::limits::{MAX_ARITY, MAX_DIAGNOSTICS, MAX_NESTING, MAX_SCORE_OPS};
use crate::music::Span;

/// Stands in for code that has an error or is never reached.
pub const NO_CODE: Code = 0;
/// One level of the text may become several levels of code.
const MAX_DEPTH: usize = 4 * MAX_NESTING;

/// Something to do on the way to a body. Each fills the frame's next slots.
pub enum Prefix {
    Match {
        subject: Slot,
        con: ConId,
        fields: Slot,
        site: Site,
    },
    Evaluate(Slot, Code),
    Let(Slot, Code),
    Recursive(Slot, Operands),
}

impl Compiler<'_> {
    pub(super) fn emit(&mut self, op: Op) -> Code {
        if self.is_full() {
            return NO_CODE;
        }
        self.program.ops.push(op);
        self.program.ops.len() as Code - 1
    }

    pub(super) fn is_full(&self) -> bool {
        self.program.ops.len() + self.program.operands.len() / 4 + 2 * self.program.shapes.len()
            >= MAX_SCORE_OPS
    }

    pub(super) fn value(&mut self, value: Value) -> Code {
        self.emit(Op::Value(value))
    }

    pub(super) fn operands(&mut self, items: &[u32]) -> Operands {
        if self.is_full() {
            return Operands::default();
        }
        let start = self.program.operands.len() as u32;
        self.program.operands.extend_from_slice(items);
        Operands {
            start,
            len: items.len() as u32,
        }
    }

    pub(super) fn emit_call(&mut self, callee: Code, arguments: &[Code], site: Site) -> Code {
        let arguments = self.operands(arguments);
        self.emit(Op::Call(callee, arguments, site))
    }

    pub(super) fn emit_construct(&mut self, con: ConId, fields: &[Code], site: Site) -> Code {
        let fields = self.operands(fields);
        self.emit(Op::Construct(con, fields, site))
    }

    pub(super) fn emit_list(&mut self, items: &[Code], site: Site) -> Code {
        let items = self.operands(items);
        self.emit(Op::List(items, site))
    }

    pub(super) fn failure(&mut self, message: &str, span: Span) -> Code {
        self.program.messages.push(message.into());
        let site = self.site(span);
        self.emit(Op::Fail(self.program.messages.len() as u32 - 1, site))
    }

    pub(super) fn site(&mut self, span: Span) -> Site {
        match self.module {
            Some(module) if !self.is_full() => {
                self.program.places.push(Place { module, span });
                self.program.places.len() as Site - 1
            }
            _ => NOWHERE,
        }
    }

    /// `body`, after the prefixes. A match that fails goes to `otherwise`.
    pub(super) fn prefixed(&mut self, prefixes: Vec<Prefix>, body: Code, otherwise: Code) -> Code {
        prefixes.into_iter().rfold(body, |then, prefix| {
            self.emit(match prefix {
                Prefix::Match {
                    subject,
                    con,
                    fields,
                    site,
                } => Op::Match {
                    subject,
                    con,
                    fields,
                    then,
                    otherwise,
                    site,
                },
                Prefix::Evaluate(slot, value) => Op::Evaluate { slot, value, then },
                Prefix::Let(slot, value) => Op::Let { slot, value, then },
                Prefix::Recursive(slot, functions) => Op::Recursive {
                    slot,
                    functions,
                    then,
                },
            })
        })
    }

    pub(super) fn new_function(
        &mut self,
        name: Option<&str>,
        arity: usize,
        span: Span,
    ) -> FunctionId {
        self.check_width(arity, span);
        let site = self.site(span);
        let function = Function {
            name: name.map(Into::into),
            arity: arity as u16,
            site,
            ..Function::default()
        };
        self.program.functions.push(function);
        self.program.functions.len() as FunctionId - 1
    }

    /// Compiles a function's body in a frame of its own.
    pub(super) fn define(
        &mut self,
        id: FunctionId,
        span: Span,
        body: impl FnOnce(&mut Self) -> Code,
    ) {
        self.locals
            .enter_frame(self.program.functions[id as usize].arity.into());
        let body = self.scoped(body);
        let captures = self.locals.leave_frame();
        self.check_width(captures.len(), span);
        let captures = self.operands(&captures);
        let function = &mut self.program.functions[id as usize];
        (function.body, function.captures) = (body, captures);
    }

    /// An operand that makes a function or, with no parameters, a thunk.
    pub(super) fn closure(
        &mut self,
        arity: usize,
        span: Span,
        body: impl FnOnce(&mut Self) -> Code,
    ) -> Code {
        let id = self.new_function(None, arity, span);
        self.define(id, span, body);
        self.emit(Op::Closure(id, self.program.functions[id as usize].site))
    }

    /// Forgets, afterwards, the names and slots that `work` added.
    pub(super) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.locals.mark();
        let result = work(self);
        self.locals.restore(mark);
        result
    }

    /// Bounds the compiler's recursion, and with it the depth of the operands it makes.
    pub(super) fn deeper<T: Default>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if self.depth >= MAX_DEPTH {
            self.report(Diagnostic::too_deep(), span);
            return T::default();
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    pub(super) fn check_width(&mut self, count: usize, span: Span) {
        if count > MAX_ARITY {
            self.report(
                Diagnostic::error(format!("this has more than {MAX_ARITY} parts")),
                span,
            );
        }
    }

    pub(super) fn has_room_for_errors(&self) -> bool {
        self.errors.len() < 4 * MAX_DIAGNOSTICS
    }

    pub(super) fn report(&mut self, error: Diagnostic, span: Span) -> Code {
        let module = self.module.filter(|&module| module > 0);
        let module = module.map(|module| self.program.module_names[module as usize].clone());
        if self.has_room_for_errors() {
            self.errors.push(Diagnostic {
                module,
                ..error.at(span)
            });
        }
        NO_CODE
    }
}
