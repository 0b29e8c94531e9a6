//! Data types: the few that are built in, and the declared ones.

use super::compiler::{Compiled, Compiler};
use crate::lang::known::{MAX_TUPLE, TypeId, con, ty};
use crate::lang::program::{
    ANY_SHAPE, Constructor, DataType, Field, FieldRole, Op, Place, Program, Slot, TypeShape,
};
use crate::lang::resolve::tree::{Data, GlobalId, Type, TypeHead};
use crate::lang::syntax::ast::Name;
use crate::lang::value::{NOWHERE, Value};
use crate::music::Span;

impl Default for Compiled {
    /// What there is before the library: lists, tuples, and room for everything in `known`.
    fn default() -> Self {
        let named = |name: &str| DataType {
            name: name.into(),
            ..DataType::default()
        };
        let span = Span { start: 0, end: 0 };
        let mut program = Program {
            ops: vec![Op::Value(Value::NIL)],
            shapes: vec![TypeShape::Any, TypeShape::Named(ty::DOUBLE, Vec::new())],
            places: vec![Place { module: 0, span }],
            constructors: vec![Constructor::default(); con::tuple(MAX_TUPLE + 1) as usize],
            types: ty::NAMES.iter().copied().map(named).collect(),
            ..Program::default()
        };
        let field = |role, depth| Field {
            role,
            depth,
            label: None,
            shape: ANY_SHAPE,
        };
        let head = field(FieldRole::Parameter(0), Some(0));
        let tail = field(FieldRole::Recursive, Some(1));
        program.add_constructor(con::NIL, "[]", ty::LIST, Vec::new(), 5);
        program.add_constructor(con::CONS, ":", ty::LIST, vec![head, tail], 5);
        for size in 0..=MAX_TUPLE {
            let name = format!("({})", ",".repeat(size.saturating_sub(1)));
            let component = |at| {
                field(
                    FieldRole::Parameter(at as u8),
                    (at + 1 == size).then_some(0),
                )
            };
            let fields = (0..size).map(component).collect();
            program.types.push(named(&name));
            program.add_constructor(con::tuple(size), &name, ty::tuple(size), fields, 9);
        }
        let globals = Vec::new();
        Self { program, globals }
    }
}

/// How many functors lie around the last of `parameters`, if it is the last argument of each.
fn functor_depth(declared: &Type, parameters: usize) -> Option<u8> {
    let nested = std::iter::successors(Some(declared), |outer| outer.arguments.last());
    let (depth, innermost) = (0..u8::MAX).zip(nested).last()?;
    let last = TypeHead::Parameter(parameters.checked_sub(1)?.try_into().ok()?);
    (innermost.head == last && innermost.arguments.is_empty()).then_some(depth)
}

impl Compiler<'_> {
    pub(super) fn data_type(&mut self, data: &Data) {
        self.program.types[data.id as usize].name = data.name.into();
        for (global, fields) in &data.variants {
            let Some(symbol) = self.symbols.constructor(*global) else {
                continue;
            };
            let field = |(at, declared)| self.field(data, declared, symbol.labels.get(at));
            let fields = fields.iter().enumerate().map(field).collect();
            let precedence = self.symbols[*global].fixity.precedence;
            (self.program).add_constructor(symbol.con, symbol.name, data.id, fields, precedence);
        }
        for &selector in &data.selectors {
            self.selector(selector, data.id);
        }
        for &class in &data.deriving {
            match self.symbols.class_name(class) {
                "Bounded" => self.program.last_bounded = data.id,
                "Foldable" => self.derive(class, None, data.id),
                _ if matches!(&data.variants[..], [(_, fields)] if fields.len() == 1) => {
                    self.derive(class, Some(ty::NEWTYPE), data.id)
                }
                _ => {}
            }
        }
    }

    fn field(&mut self, data: &Data, declared: &Type, label: Option<&Name>) -> Field {
        Field {
            role: match declared.head {
                TypeHead::Parameter(at) if declared.arguments.is_empty() => {
                    FieldRole::Parameter(at)
                }
                TypeHead::Data(ty) if ty == data.id => FieldRole::Recursive,
                _ => FieldRole::Other,
            },
            depth: functor_depth(declared, data.parameters),
            label: label.map(|label| label.text.into()),
            shape: self.shape(declared, 0),
        }
    }

    fn selector(&mut self, global: GlobalId, ty: TypeId) {
        let Name { text: label, span } = self.symbols[global].name;
        let id = self.new_function(Some(label), 1, span);
        self.set_function(global, id);
        self.define(id, span, |this| {
            let mut code = this.failure(&format!("this value has no field `{label}`"), span);
            for con in this.program.data_type(ty).constructors.clone() {
                if let Some(position) = this.program.constructor(con).position(label) {
                    code = this.block(code, |this| {
                        let first = this.push_match(0, con, NOWHERE);
                        this.emit(Op::Local(first + position as Slot))
                    });
                }
            }
            code
        });
    }
}
