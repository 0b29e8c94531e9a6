//! Applications, and the shortcuts for constructors and the commonest operators.

use super::compiler::{Compiler, NO_CODE};
use super::expression::Mark;
use crate::lang::known::{ConId, FunctionId, builtin, con};
use crate::lang::primitives;
use crate::lang::program::{Binary, Code, DOUBLE_SHAPE, Op, Program, Slot};
use crate::lang::resolve::tree::{Chain, Expr, ExprKind, GlobalId, Target};
use crate::lang::syntax::ast::Associativity;
use crate::lang::value::{NOWHERE, Value};
use crate::music::Span;

fn binary_operator(name: &str) -> Option<Binary> {
    Some(match name {
        "+" => Binary::Add,
        "-" => Binary::Subtract,
        "*" => Binary::Multiply,
        "/" => Binary::Divide,
        "div" => Binary::Div,
        "mod" => Binary::Mod,
        "==" => Binary::Equal,
        "/=" => Binary::Unequal,
        "<" => Binary::Less,
        "<=" => Binary::AtMost,
        ">" => Binary::Greater,
        ">=" => Binary::AtLeast,
        "max" => Binary::Max,
        "min" => Binary::Min,
        _ => return None,
    })
}

fn global_named(expr: &Expr) -> Option<GlobalId> {
    match expr.kind {
        ExprKind::Name(Target::Global(id)) => Some(id),
        _ => None,
    }
}

/// Whether an operand just puts variables and literals into constructors.
fn is_plain(program: &Program, code: Code) -> bool {
    match program.ops[code as usize] {
        Op::Construct(_, fields, _) => {
            (program.operands(fields).iter()).all(|&field| is_plain(program, field))
        }
        op => matches!(op, Op::Local(_) | Op::Value(_)),
    }
}

impl<'a> Compiler<'a> {
    /// A name or a literal, which costs nothing to build.
    fn is_simple(&self, expr: &Expr) -> bool {
        use ExprKind::{Character, Name, Number};
        matches!(expr.kind, Name(_) | Number(..) | Character(_)) && !self.choices.concerns(expr)
    }

    /// How the definition that `expr` names is spelled.
    pub(super) fn spelling(&self, expr: &Expr) -> Option<&'a str> {
        match expr.kind {
            ExprKind::Name(Target::Local(id)) => Some(self.module.locals[id as usize].text),
            _ => Some(self.symbols[global_named(expr)?].name.text),
        }
    }

    /// The same, if the base library defines it.
    pub(super) fn base_name(&self, expr: &Expr) -> Option<&'a str> {
        let global = &self.symbols[global_named(expr)?];
        global.in_base.then_some(global.name.text)
    }

    pub(super) fn constructor_named(&self, expr: &Expr) -> Option<ConId> {
        Some(self.symbols.constructor(global_named(expr)?)?.con)
    }

    /// The top-level function that `expr` names, and the first op of its body once it has one.
    fn function_named(&self, expr: &Expr) -> Option<(FunctionId, Op)> {
        let global = global_named(expr).filter(|_| !self.choices.concerns(expr))?;
        let id = self.program.function_in(self.global(global))?;
        let body = self.program.function(id).body;
        Some((id, self.program.ops[body as usize]))
    }

    /// Whether `expr` names a method such as `toEnum`, whose arguments cannot choose an instance.
    pub(super) fn is_always_open(&self, expr: &Expr) -> bool {
        let operand = global_named(expr).map_or(NO_CODE, |id| self.global(id));
        let body = self.function_named(expr).map(|(_, body)| body);
        match body.unwrap_or(self.program.ops[operand as usize]) {
            Op::Dispatch(method) | Op::Value(Value::Open { method, .. }) => {
                !self.program.method(method).sees_its_type
            }
            _ => false,
        }
    }

    /// Code that makes the call.
    pub(super) fn call(
        &mut self,
        head: &'a Expr<'a>,
        arguments: &'a [Expr<'a>],
        span: Span,
    ) -> Code {
        if let Some(construction) = self.construction(head, arguments, span) {
            return construction;
        }
        self.check_width(arguments.len(), span);
        let name = self.base_name(head).unwrap_or_default();
        if let ("&&" | "||" | "seq", [left, right]) = (name, arguments) {
            return self.short_circuit(name, left, right);
        }
        let operator = binary_operator(name).filter(|_| arguments.len() == 2);
        let wants = match self.function_named(head) {
            _ if operator.is_some() => "vv",
            Some((_, Op::Primitive(number))) => primitives::get(number).wants,
            _ => "",
        };
        self.block(NO_CODE, |this| {
            // Arguments that are evaluated anyway need no thunks.
            let operands = if wants.len() == arguments.len() {
                let operand = |(argument, want)| this.operand(argument, want != b'l');
                arguments.iter().zip(wants.bytes()).map(operand).collect()
            } else {
                this.arguments(head, arguments, span)
            };
            let callee = this.lazy(head);
            let call = this.emit_with(Op::Call, callee, &operands, span);
            this.binary(operator, &operands, call)
        })
    }

    /// An operand for the call, if it can do without a thunk of its own making.
    pub(super) fn lazy_call(
        &mut self,
        head: &'a Expr<'a>,
        arguments: &'a [Expr<'a>],
        span: Span,
    ) -> Option<Code> {
        if let Some(construction) = self.construction(head, arguments, span) {
            return Some(construction);
        }
        let (id, body) = self.function_named(head)?;
        let function = self.program.function(id);
        if usize::from(function.arity) != arguments.len() {
            return None;
        }
        let name = self.base_name(head);
        let only_constructs = name.is_some()
            && matches!(body, Op::Construct(..))
            && is_plain(self.program, function.body);
        if !only_constructs && !arguments.iter().all(|it| self.is_simple(it)) {
            return None;
        }
        let operands = self.arguments(head, arguments, span);
        let op = if only_constructs {
            Op::Expand
        } else {
            Op::Delay
        };
        let call = self.emit_with(op, id, &operands, span);
        Some(self.binary(name.and_then(binary_operator), &operands, call))
    }

    /// `otherwise`, with the operator's shortcut in front of it if it has one.
    pub(super) fn binary(
        &mut self,
        operator: Option<Binary>,
        operands: &[Code],
        otherwise: Code,
    ) -> Code {
        match (operator, operands) {
            (Some(operator), &[a, b]) => self.emit(Op::Binary(operator, a, b, otherwise)),
            _ => otherwise,
        }
    }

    /// An operand for a value, which the open block evaluates first if it is `needed`.
    fn operand(&mut self, expr: &'a Expr<'a>, needed: bool) -> Code {
        if !needed || self.is_simple(expr) {
            return self.lazy(expr);
        }
        let slot = self.push_subject(expr, true);
        self.emit(Op::Local(slot))
    }

    /// In `[bass C, bass F]` the pitches are marked with the calls they are given to.
    fn arguments(&mut self, head: &Expr, arguments: &'a [Expr<'a>], span: Span) -> Vec<Code> {
        if self.call_in_row != Some(span) || self.base_name(head).is_some() {
            return arguments.iter().map(|it| self.lazy(it)).collect();
        }
        let mark = Mark::Argument(span);
        arguments.iter().map(|it| self.marked(it, mark)).collect()
    }

    fn short_circuit(&mut self, operator: &str, left: &'a Expr<'a>, right: &'a Expr<'a>) -> Code {
        let decided = self.value(Value::bool(operator == "||"));
        self.block(decided, |this| {
            if operator == "seq" {
                let value = this.strict(left);
                this.push_evaluate(value);
            } else {
                this.push_condition(left, operator == "&&");
            }
            this.strict(right)
        })
    }

    /// Goes on only if `expr` has this truth value.
    pub(super) fn push_condition(&mut self, expr: &'a Expr<'a>, wanted: bool) {
        if !wanted || self.base_name(expr) != Some("otherwise") {
            let subject = self.push_subject(expr, true);
            let site = self.site(expr.span);
            self.push_match(subject, if wanted { con::TRUE } else { con::FALSE }, site);
        }
    }

    /// A constructor with all its fields.
    fn construction(&mut self, head: &Expr, arguments: &'a [Expr<'a>], span: Span) -> Option<Code> {
        let con = self.constructor_named(head)?;
        if self.program.constructor(con).fields.len() != arguments.len() {
            return None;
        }
        let fields = match con {
            con::SEQUENCE | con::PARALLEL => self.row(arguments, Mark::Operand),
            _ => arguments.iter().map(|it| self.lazy(it)).collect(),
        };
        Some(self.construct(con, fields, Some(span)))
    }

    pub(super) fn construct(
        &mut self,
        con: ConId,
        mut fields: Vec<Code>,
        span: Option<Span>,
    ) -> Code {
        for (index, field) in fields.iter_mut().enumerate() {
            let shape = self.program.constructor(con).fields[index].shape;
            if shape == DOUBLE_SHAPE && !self.in_library() {
                *field = self.lazy_cast(shape, *field);
            }
        }
        let site = span.map_or(NOWHERE, |span| self.site(span));
        let fields = self.operands(&fields);
        self.emit(Op::Construct(con, fields, site))
    }

    /// A constructor as a value of its own.
    pub(super) fn constructor_function(&mut self, con: ConId, span: Span) -> Code {
        if let Some(&code) = self.constructor_functions.get(&con) {
            return code;
        }
        let constructor = self.program.constructor(con);
        let arity = constructor.fields.len();
        let mut value = Value::constant(con);
        if arity > 0 {
            let id = self.new_function(Some(&constructor.name.clone()), arity, span);
            self.define(id, span, |this| {
                let fields = (0..arity as Slot).map(|slot| this.emit(Op::Local(slot)));
                let fields = fields.collect();
                this.construct(con, fields, None)
            });
            value = Value::function(id);
        }
        let code = self.value(value);
        self.constructor_functions.insert(con, code);
        code
    }

    /// A long chain of operators, as two lists for the library to fold.
    pub(super) fn chain(&mut self, chain: &'a Chain<'a>, span: Span) -> Code {
        let operators: Vec<_> = chain.operators.iter().map(|it| self.lazy(it)).collect();
        let operands = self.row(&chain.operands, Mark::Operand);
        let lists = [operators, operands].map(|items| self.emit_list(&items, span));
        match chain.associativity {
            Associativity::Right => self.call_builtin(builtin::JOIN_RIGHTWARDS, &lists, span),
            _ => self.call_builtin(builtin::JOIN_LEFTWARDS, &lists, span),
        }
    }
}
