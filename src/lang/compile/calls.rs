//! Applications, and the shortcuts for constructors and the commonest operators.

use super::Compiler;
use super::emit::{NO_CODE, Prefix};
use super::operators::{Form, Node, name_of};
use super::scope::Meaning;
use crate::lang::eval::primitives;
use crate::lang::known::con;
use crate::lang::program::{Binary, Code, ConId, DOUBLE_SHAPE, FunctionId, Op, Program, Slot};
use crate::lang::syntax::ast::{Associativity, Expr, ExprKind};
use crate::lang::value::{NOWHERE, Site, Value};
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

impl<'a> Compiler<'a> {
    fn meaning(&self, node: Node<'a>) -> Option<Meaning> {
        Some(self.lookup(name_of(node)?)?.meaning)
    }

    /// Code that makes the call.
    pub(super) fn call(&mut self, head: Node<'a>, arguments: &[Node<'a>], span: Span) -> Code {
        if let Some(construction) = self.construction(head, arguments, span) {
            return construction;
        }
        self.check_width(arguments.len(), span);
        let name = self.library_name(head).unwrap_or_default();
        match (name, binary_operator(name), arguments) {
            ("&&" | "||" | "seq", _, &[left, right]) => self.short_circuit(name, left, right),
            (_, Some(operator), &[left, right]) => self.scoped(|this| {
                let mut prefixes = Vec::new();
                let [left, right] =
                    [left, right].map(|operand| this.evaluated(operand, &mut prefixes));
                let (callee, site) = (this.lazy(head), this.site(span));
                let otherwise = this.emit_call(callee, &[left, right], site);
                let result = this.emit(Op::Binary {
                    operator,
                    left,
                    right,
                    otherwise,
                });
                this.prefixed(prefixes, result, NO_CODE)
            }),
            _ if let Some(Meaning::Global(_, Some(id))) = self.meaning(head)
                && let Op::Primitive(number) =
                    self.program.ops[self.program.functions[id as usize].body as usize]
                && primitives::get(number).wants.len() == arguments.len() =>
            {
                self.primitive_call(head, primitives::get(number).wants, arguments, span)
            }
            _ => {
                let operands = self.arguments(head, arguments, span);
                let (callee, site) = (self.lazy(head), self.site(span));
                self.emit_call(callee, &operands, site)
            }
        }
    }

    /// An operand for the call, if it can do without a thunk of its own making.
    pub(super) fn lazy_call(
        &mut self,
        head: Node<'a>,
        arguments: &[Node<'a>],
        span: Span,
    ) -> Option<Code> {
        if let Some(construction) = self.construction(head, arguments, span) {
            return Some(construction);
        }
        let Meaning::Global(_, Some(id)) = self.meaning(head)? else {
            return None;
        };
        if usize::from(self.program.functions[id as usize].arity) != arguments.len() {
            return None;
        }
        if self.library_name(head).is_some() && self.only_constructs(id) {
            let operands = self.arguments(head, arguments, span);
            let (operands, site) = (self.operands(&operands), self.site(span));
            return Some(self.emit(Op::Expand(id, operands, site)));
        }
        if !arguments.iter().all(|argument| self.is_simple(*argument)) {
            return None;
        }
        let (operands, site) = (self.arguments(head, arguments, span), self.site(span));
        let otherwise = self.delay(id, &operands, site);
        Some(
            match (
                self.library_name(head).and_then(binary_operator),
                &operands[..],
            ) {
                (Some(operator), &[left, right]) => self.emit(Op::Binary {
                    operator,
                    left,
                    right,
                    otherwise,
                }),
                _ => otherwise,
            },
        )
    }

    /// Whether a function that has been compiled just puts its arguments into constructors.
    fn only_constructs(&self, id: FunctionId) -> bool {
        fn is_plain(program: &Program, code: Code) -> bool {
            match program.ops[code as usize] {
                Op::Construct(_, fields, _) => program
                    .operands(fields)
                    .iter()
                    .all(|&field| is_plain(program, field)),
                op => matches!(op, Op::Local(_) | Op::Value(_)),
            }
        }
        let body = self.program.functions[id as usize].body;
        matches!(self.program.ops[body as usize], Op::Construct(..))
            && is_plain(&self.program, body)
    }

    /// A primitive evaluates these arguments anyway, so they need no thunks.
    fn primitive_call(
        &mut self,
        head: Node<'a>,
        wants: &str,
        arguments: &[Node<'a>],
        span: Span,
    ) -> Code {
        self.scoped(|this| {
            let mut prefixes = Vec::new();
            let operands: Vec<_> = (arguments.iter().zip(wants.bytes()))
                .map(|(&argument, want)| {
                    if want == b'l' {
                        this.lazy(argument)
                    } else {
                        this.evaluated(argument, &mut prefixes)
                    }
                })
                .collect();
            let (callee, site) = (this.lazy(head), this.site(span));
            let call = this.emit_call(callee, &operands, site);
            this.prefixed(prefixes, call, NO_CODE)
        })
    }

    /// An operand for a value that is about to be needed.
    fn evaluated(&mut self, node: Node<'a>, prefixes: &mut Vec<Prefix>) -> Code {
        if self.is_simple(node) {
            return self.lazy(node);
        }
        let slot = self.subject(node, true, prefixes);
        self.emit(Op::Local(slot))
    }

    pub(super) fn delay(&mut self, id: FunctionId, arguments: &[Code], site: Site) -> Code {
        let arguments = self.operands(arguments);
        self.emit(Op::Delay(id, arguments, site))
    }

    /// In `[bass C, bass F]` the pitches are marked with the calls they are given to.
    fn arguments(&mut self, head: Node<'a>, arguments: &[Node<'a>], span: Span) -> Vec<Code> {
        let marks = self.call_in_row == Some(span) && self.library_name(head).is_none();
        let operand = |&argument| {
            if marks {
                self.marked(argument, Some(span))
            } else {
                self.lazy(argument)
            }
        };
        arguments.iter().map(operand).collect()
    }

    /// A name or a literal, which costs nothing to build.
    fn is_simple(&mut self, node: Node<'a>) -> bool {
        use ExprKind::{Character, Constructor, Number, Variable};
        let is_lone = !matches!(
            node,
            Node::Terms {
                terms: [_, _, ..],
                ..
            }
        );
        is_lone
            && matches!(
                self.outer_form(node, 0),
                Form::Plain(Expr {
                    kind: Variable(_) | Constructor(_) | Number(_) | Character(_),
                    ..
                })
            )
    }

    fn short_circuit(&mut self, operator: &str, left: Node<'a>, right: Node<'a>) -> Code {
        self.scoped(|this| {
            let mut prefixes = Vec::new();
            if operator == "seq" {
                let value = this.strict(left);
                prefixes.push(Prefix::Evaluate(this.locals.reserve(1), value));
            } else {
                this.condition(left, operator == "&&", &mut prefixes);
            }
            let (right, decided) = (
                this.strict(right),
                this.value(Value::bool(operator == "||")),
            );
            this.prefixed(prefixes, right, decided)
        })
    }

    /// Goes on only if `node` has this truth value.
    pub(super) fn condition(&mut self, node: Node<'a>, wanted: bool, prefixes: &mut Vec<Prefix>) {
        if wanted && self.library_name(node) == Some("otherwise") {
            return;
        }
        let subject = self.subject(node, true, prefixes);
        self.test(
            subject,
            if wanted { con::TRUE } else { con::FALSE },
            node.span(),
            prefixes,
        );
    }

    /// Goes on only if `subject` has this constructor. Returns the slot of its first field.
    pub(super) fn test(
        &mut self,
        subject: Slot,
        con: ConId,
        span: Span,
        prefixes: &mut Vec<Prefix>,
    ) -> Slot {
        let fields = self
            .locals
            .reserve(self.program.constructor(con).fields.len());
        prefixes.push(Prefix::Match {
            subject,
            con,
            fields,
            site: self.site(span),
        });
        fields
    }

    /// A constructor with all its fields.
    fn construction(&mut self, head: Node<'a>, arguments: &[Node<'a>], span: Span) -> Option<Code> {
        let Meaning::Constructor(con) = self.meaning(head)? else {
            return None;
        };
        if self.program.constructor(con).fields.len() != arguments.len() {
            return None;
        }
        let is_row = matches!(con, con::SEQUENCE | con::PARALLEL);
        let field = |&argument: &Node<'a>| {
            if is_row {
                self.element(argument)
            } else {
                self.lazy(argument)
            }
        };
        let fields = arguments.iter().map(field).collect();
        let site = self.site(span);
        Some(self.construct(con, fields, site))
    }

    pub(super) fn construct(&mut self, con: ConId, mut fields: Vec<Code>, site: Site) -> Code {
        for (index, field) in fields.iter_mut().enumerate() {
            if self.module.is_some()
                && self.program.constructor(con).fields[index].shape == DOUBLE_SHAPE
            {
                *field = self.lazy_cast(DOUBLE_SHAPE, *field);
            }
        }
        self.emit_construct(con, &fields, site)
    }

    /// A constructor as a value of its own.
    pub(super) fn constructor_code(&mut self, con: ConId, span: Span) -> Code {
        if let Some(&code) = self.constructor_functions.get(&con) {
            return code;
        }
        let constructor = self.program.constructor(con);
        let (name, arity) = (constructor.name.clone(), constructor.fields.len());
        let mut value = Value::constant(con);
        if arity > 0 {
            let id = self.new_function(Some(&name), arity, span);
            self.define(id, span, |this| {
                let fields = (0..arity as Slot)
                    .map(|slot| this.emit(Op::Local(slot)))
                    .collect();
                this.construct(con, fields, NOWHERE)
            });
            value = Value::function(id);
        }
        let code = self.value(value);
        self.constructor_functions.insert(con, code);
        code
    }

    /// A long run of operators, as two lists for the library to fold.
    pub(super) fn run(
        &mut self,
        associativity: Associativity,
        operators: &[&'a Expr<'a>],
        operands: &[Node<'a>],
        span: Span,
    ) -> Code {
        let operators: Vec<_> = operators
            .iter()
            .map(|&operator| self.lazy(operator))
            .collect();
        let operands: Vec<_> = operands
            .iter()
            .map(|&operand| self.element(operand))
            .collect();
        let fold = if associativity == Associativity::Right {
            "joinRightwards"
        } else {
            "joinLeftwards"
        };
        let (fold, site) = (self.builtin_code(fold, span), self.site(span));
        let lists = [
            self.emit_list(&operators, site),
            self.emit_list(&operands, site),
        ];
        self.emit_call(fold, &lists, site)
    }
}
