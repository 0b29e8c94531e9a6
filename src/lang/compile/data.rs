//! Data types: the few that are built in, and the declared ones.

use super::Compiler;
use super::scope::{Entity, Meaning, TypeEntity};
use crate::lang::Diagnostic;
use crate::lang::known::{MAX_TUPLE, con, ty};
use crate::lang::program::{
    ANY_SHAPE, ConId, Constructor, DataType, Field, Op, Place, Program, Role, Shape, Slot, TypeId,
};
use crate::lang::syntax::ast::{Data, Name, Type};
use crate::lang::value::Value;
use crate::music::Span;

/// What there is before the library: lists, tuples, and room for everything in `known`.
pub fn primordial_program() -> Program {
    let mut program = Program {
        ops: vec![Op::Value(Value::NIL)],
        shapes: vec![Shape::Any, Shape::Named(ty::DOUBLE, Vec::new())],
        places: vec![Place {
            module: 0,
            span: Span { start: 0, end: 0 },
        }],
        constructors: vec![Constructor::default(); con::NAMES.len()],
        types: ty::NAMES
            .iter()
            .map(|&name| DataType {
                name: name.into(),
                ..DataType::default()
            })
            .collect(),
        ..Program::default()
    };
    let field = |role, depth| Field {
        role,
        depth,
        label: None,
        shape: ANY_SHAPE,
    };
    let cons = vec![
        field(Role::Parameter(0), Some(0)),
        field(Role::Recursive, Some(1)),
    ];
    for (index, id, fields) in [(0, con::NIL, Vec::new()), (1, con::CONS, cons)] {
        let name = con::NAMES[id as usize].into();
        program.constructors[id as usize] = Constructor {
            name,
            ty: ty::LIST,
            index,
            fields: fields.into(),
            precedence: 5,
        };
        program.types[ty::LIST as usize].constructors.push(id);
    }
    for size in 0..=MAX_TUPLE {
        let name: std::sync::Arc<str> = format!("({})", ",".repeat(size.saturating_sub(1))).into();
        let fields = (0..size)
            .map(|at| field(Role::Parameter(at as u8), (at + 1 == size).then_some(0)))
            .collect();
        program.constructors.push(Constructor {
            name: name.clone(),
            ty: ty::tuple(size),
            index: 0,
            fields,
            precedence: 9,
        });
        program.types.push(DataType {
            name,
            constructors: vec![con::tuple(size)],
            own_order: false,
        });
    }
    program
}

/// How many functors lie around `parameter` in a type, if it is the last argument of each.
fn depth_of(parameter: &str, mut declared: &Type) -> Option<u8> {
    for depth in 0..u8::MAX {
        match declared {
            Type::Variable(name, arguments) if arguments.is_empty() => {
                return (*name == parameter).then_some(depth);
            }
            Type::Variable(_, arguments) | Type::Named(_, arguments) => {
                declared = arguments.last()?
            }
        }
    }
    None
}

impl<'a> Compiler<'a> {
    /// The number reserved for this name, if the base library is declaring it.
    fn reserved(&self, names: &[&str], name: &str) -> Option<u32> {
        let is_base = self.scope.core.is_none();
        names
            .iter()
            .position(|known| is_base && *known == name)
            .map(|id| id as u32)
    }

    pub(super) fn declare_type(&mut self, name: Name<'a>) -> TypeId {
        let id = self.reserved(ty::NAMES, name.text).unwrap_or_else(|| {
            self.program.types.push(DataType {
                name: name.text.into(),
                ..DataType::default()
            });
            self.program.types.len() as TypeId - 1
        });
        self.scope.own.types.insert(name.text, TypeEntity::Data(id));
        id
    }

    pub(super) fn declare_value(&mut self, name: Name<'a>, entity: Entity<'a>) {
        let library_name = Some(name.text).filter(|_| self.scope.core.is_none());
        // The library has plain functions that stand in front of methods, such as `foldr`.
        if self
            .scope
            .own
            .values
            .insert(
                name.text,
                Entity {
                    library_name,
                    ..entity
                },
            )
            .is_some()
            && self.module.is_some()
        {
            self.report(Diagnostic::defined_twice(name.text), name.span);
        }
    }

    pub(super) fn declare_constructors(&mut self, data: &'a Data<'a>, ty: TypeId) {
        for (index, variant) in (0..).zip(&data.variants) {
            let fields = (variant.fields.iter().enumerate())
                .map(|(at, declared)| self.field(data, declared, variant.labels.get(at)))
                .collect();
            let constructor = Constructor {
                name: variant.name.text.into(),
                ty,
                index,
                fields,
                precedence: 9,
            };
            let id = self
                .reserved(con::NAMES, variant.name.text)
                .unwrap_or_else(|| {
                    self.program.constructors.push(Constructor::default());
                    self.program.constructors.len() as ConId - 1
                });
            self.program.constructors[id as usize] = constructor;
            self.program.types[ty as usize].constructors.push(id);
            self.declare_value(
                variant.name,
                Entity {
                    owner: Some(data.name.text),
                    ..Entity::new(Meaning::Constructor(id))
                },
            );
        }
        for &label in data.variants.iter().flat_map(|variant| &variant.labels) {
            if self
                .scope
                .own
                .values
                .get(label.text)
                .is_none_or(|entity| entity.record != Some(ty))
            {
                let meaning = self.selector(label, ty);
                self.declare_value(
                    label,
                    Entity {
                        owner: Some(data.name.text),
                        record: Some(ty),
                        ..Entity::new(meaning)
                    },
                );
            }
        }
        if data.deriving.contains(&"Bounded") {
            self.program.last_bounded = ty;
        }
    }

    fn field(&mut self, data: &'a Data<'a>, declared: &'a Type<'a>, label: Option<&Name>) -> Field {
        let role = match declared {
            Type::Variable(name, arguments) if arguments.is_empty() => {
                let position = data
                    .parameters
                    .iter()
                    .position(|parameter| parameter == name);
                position
                    .and_then(|at| at.try_into().ok())
                    .map_or(Role::Other, Role::Parameter)
            }
            Type::Named(name, _) if *name == data.name.text => Role::Recursive,
            _ => Role::Other,
        };
        Field {
            role,
            depth: data
                .parameters
                .last()
                .and_then(|last| depth_of(last, declared)),
            label: label.map(|label| label.text.into()),
            shape: self.shape(declared, &[]),
        }
    }

    fn selector(&mut self, label: Name<'a>, ty: TypeId) -> Meaning {
        let id = self.new_function(Some(label.text), 1, label.span);
        self.define(id, label.span, |this| {
            let mut body = this.failure(
                &format!("this value has no field `{}`", label.text),
                label.span,
            );
            for con in this.program.data_type(ty).constructors.clone() {
                if let Some(index) = this.position_of(con, label.text) {
                    let then = this.emit(Op::Local(1 + index as Slot));
                    body = this.emit(Op::Match {
                        subject: 0,
                        con,
                        fields: 1,
                        then,
                        otherwise: body,
                        site: 0,
                    });
                }
            }
            body
        });
        self.global(id)
    }
}
