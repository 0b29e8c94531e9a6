//! The compiler's state, and adding to the program.

use rustc_hash::FxHashMap;

use super::bindings::Member;
use super::frames::{Frames, Location};
use crate::lang::check::Choices;
use crate::lang::diagnostic::{Diagnostic, Errors};
use crate::lang::known::{ConId, FunctionId};
use crate::lang::program::{Code, Function, Op, Operands, Place, Program, ShapeId, Slot};
use crate::lang::resolve::symbols::Symbols;
use crate::lang::resolve::tree::{GlobalId, LocalId, Module, Target};
use crate::lang::value::{NOWHERE, Site, Value};
use crate::limits::{MAX_ARITY, MAX_SCORE_OPS};
use crate::music::Span;

/// Stands in for code that is never reached.
pub const NO_CODE: Code = 0;

/// A program that more modules can be compiled onto.
#[derive(Clone)]
pub struct Compiled {
    pub program: Program,
    /// The operand that gives each global, but for constructors.
    pub(super) globals: Vec<Code>,
}

/// Compiles one module.
pub struct Compiler<'a> {
    pub(super) program: &'a mut Program,
    pub(super) symbols: &'a Symbols<'a>,
    pub(super) module: &'a Module<'a>,
    pub(super) frames: Frames,
    /// The module uses names such as `toEnum`, which makes more of its signatures matter.
    pub(super) uses_open_names: bool,
    /// A call that is one note or figure of a longer row, and so worth lighting up as a whole.
    pub(super) call_in_row: Option<Span>,
    pub(super) constructor_functions: FxHashMap<ConId, Code>,
    pub(super) choices: &'a Choices,
    /// What the variables of the definition being compiled stand for, if it is a copy for types.
    pub(super) type_arguments: Vec<ShapeId>,
    /// The copies, by definition and types.
    pub(super) specializations: FxHashMap<(GlobalId, String), Code>,
    pub(super) undefined_copies: Vec<(Member<'a>, Vec<ShapeId>)>,
    globals: &'a mut [Code],
    locals: Vec<Location>,
    /// The ops of the open blocks, which do not know yet what follows them.
    pending: Vec<Op>,
    errors: &'a mut Errors,
}

impl<'a> Compiler<'a> {
    pub(super) fn new(
        output: &'a mut Compiled,
        symbols: &'a Symbols<'a>,
        module: &'a Module<'a>,
        choices: &'a Choices,
        errors: &'a mut Errors,
    ) -> Self {
        Self {
            choices,
            type_arguments: Vec::new(),
            specializations: FxHashMap::default(),
            undefined_copies: Vec::new(),
            program: &mut output.program,
            symbols,
            module,
            frames: Frames::default(),
            uses_open_names: false,
            call_in_row: None,
            constructor_functions: FxHashMap::default(),
            globals: &mut output.globals,
            locals: vec![Location::default(); module.locals.len()],
            pending: Vec::new(),
            errors,
        }
    }

    pub(super) fn in_library(&self) -> bool {
        self.module.file.is_none()
    }

    pub(super) fn is_full(&self) -> bool {
        self.program.size() >= MAX_SCORE_OPS
    }

    pub(super) fn emit(&mut self, op: Op) -> Code {
        if self.is_full() {
            return NO_CODE;
        }
        self.program.ops.push(op);
        self.program.ops.len() as Code - 1
    }

    pub(super) fn value(&mut self, value: Value) -> Code {
        self.emit(Op::Value(value))
    }

    pub(super) fn operands(&mut self, items: &[u32]) -> Operands {
        if self.is_full() {
            return Operands::default();
        }
        let start = self.program.operands.len() as u32;
        let len = items.len() as u32;
        self.program.operands.extend_from_slice(items);
        Operands { start, len }
    }

    pub(super) fn site(&mut self, span: Span) -> Site {
        match self.module.file {
            Some(module) if !self.is_full() => {
                self.program.places.push(Place { module, span });
                self.program.places.len() as Site - 1
            }
            _ => NOWHERE,
        }
    }

    /// Emits an op such as `Op::Call` or `Op::Construct`.
    pub(super) fn emit_with(
        &mut self,
        op: fn(u32, Operands, Site) -> Op,
        subject: u32,
        operands: &[Code],
        span: Span,
    ) -> Code {
        let op = op(subject, self.operands(operands), self.site(span));
        self.emit(op)
    }

    pub(super) fn emit_list(&mut self, items: &[Code], span: Span) -> Code {
        let op = Op::List(self.operands(items), self.site(span));
        self.emit(op)
    }

    pub(super) fn call_builtin(&mut self, builtin: u32, arguments: &[Code], span: Span) -> Code {
        let callee = self.global(self.symbols.builtin(builtin));
        self.emit_with(Op::Call, callee, arguments, span)
    }

    pub(super) fn failure(&mut self, message: &str, span: Span) -> Code {
        self.program.messages.push(message.into());
        let site = self.site(span);
        self.emit(Op::Fail(self.program.messages.len() as u32 - 1, site))
    }

    pub(super) fn global(&self, id: GlobalId) -> Code {
        self.globals[id as usize]
    }

    pub(super) fn set_global(&mut self, id: GlobalId, operand: Code) {
        self.globals[id as usize] = operand;
    }

    /// Makes a global of a function or, with no parameters, of a value that is worked out once.
    pub(super) fn set_function(&mut self, global: GlobalId, id: FunctionId) {
        let mut op = Op::Value(Value::function(id));
        if self.program.function(id).arity == 0 {
            let index = self.program.constants;
            self.program.constants += 1;
            op = Op::Constant { index, id };
        }
        self.globals[global as usize] = self.emit(op);
    }

    pub(super) fn bind(&mut self, variable: LocalId, slot: Slot) {
        self.locals[variable as usize] = self.frames.location(slot);
    }

    pub(super) fn slot(&mut self, variable: LocalId) -> Slot {
        self.frames.slot(self.locals[variable as usize])
    }

    pub(super) fn load(&mut self, location: Location) -> Code {
        let slot = self.frames.slot(location);
        self.emit(Op::Local(slot))
    }

    /// The operand for a name that is not a constructor.
    pub(super) fn variable(&mut self, target: Target) -> Code {
        match target {
            Target::Local(id) => self.load(self.locals[id as usize]),
            Target::Global(id) => self.global(id),
        }
    }

    /// The code that `body` returns, after the ops that it pushes. A match among those that fails
    /// goes to `otherwise`. Their slots are free again afterwards.
    pub(super) fn block(&mut self, otherwise: Code, body: impl FnOnce(&mut Self) -> Code) -> Code {
        let outer = self.pending.len();
        let first_slot = self.frames.reserve(0);
        let mut code = body(self);
        while self.pending.len() > outer
            && let Some(op) = self.pending.pop()
        {
            code = self.emit(op.followed_by(code, otherwise));
        }
        self.frames.release_from(first_slot);
        code
    }

    /// Builds the operand `value` into a new slot.
    pub(super) fn push_let(&mut self, value: Code) -> Slot {
        self.push(1, |slot, then| Op::Let(slot, value, then))
    }

    /// Evaluates `value` into a new slot.
    pub(super) fn push_evaluate(&mut self, value: Code) -> Slot {
        self.push(1, |slot, then| Op::Evaluate(slot, value, then))
    }

    /// Goes on only if `subject` has this constructor. Returns the slot of its first field.
    pub(super) fn push_match(&mut self, subject: Slot, con: ConId, site: Site) -> Slot {
        let count = self.program.constructor(con).fields.len();
        self.push(count, |fields, then| Op::Match {
            subject,
            con,
            fields,
            then,
            otherwise: NO_CODE,
            site,
        })
    }

    /// Adds to the open block an op that fills `count` slots, and returns the first of them.
    pub(super) fn push(&mut self, count: usize, op: impl FnOnce(Slot, Code) -> Op) -> Slot {
        let slot = self.frames.reserve(count);
        self.pending.push(op(slot, NO_CODE));
        slot
    }

    pub(super) fn new_function(
        &mut self,
        name: Option<&str>,
        arity: usize,
        span: Span,
    ) -> FunctionId {
        self.check_width(arity, span);
        let function = Function {
            name: name.map(Into::into),
            arity: arity as u16,
            site: self.site(span),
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
        self.frames.enter(self.program.function(id).arity.into());
        self.program.functions[id as usize].body = self.block(NO_CODE, body);
        let captures = self.frames.leave();
        self.check_width(captures.len(), span);
        self.program.functions[id as usize].captures = self.operands(&captures);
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
        self.emit(Op::Closure(id, self.program.function(id).site))
    }

    pub(super) fn check_width(&mut self, count: usize, span: Span) {
        if count > MAX_ARITY {
            let error = Diagnostic::error(format!("this has more than {MAX_ARITY} parts"));
            self.errors.add(error, span);
        }
    }
}
