//! Classes and instances.

use std::cmp::Reverse;

use super::Compiler;
use super::bindings::Annotations;
use super::scope::{Entity, Meaning, TypeEntity};
use crate::lang::Diagnostic;
use crate::lang::program::{
    ANY_SHAPE, Class, ClassId, Code, Instance, Method, MethodId, Op, Shape, ShapeId, Slot, TypeId,
};
use crate::lang::syntax::ast::{Decl, DeclKind, Name, Type};
use crate::lang::value::{NOWHERE, Value};

impl<'a> Compiler<'a> {
    pub(super) fn declare_class(
        &mut self,
        name: Name<'a>,
        parameters: &[&'a str],
        members: &'a [Decl<'a>],
    ) -> ClassId {
        let class = self.program.classes.len() as ClassId;
        self.program.classes.push(Class {
            name: name.text.into(),
            instances: Vec::new(),
        });
        self.scope
            .own
            .types
            .insert(name.text, TypeEntity::Class(class));
        for member in members {
            let DeclKind::Signature(names, declared) = &member.kind else {
                continue;
            };
            let shape = self.shape(declared, parameters);
            for &method in names {
                let meaning = self.declare_method(method, class, shape);
                self.declare_value(
                    method,
                    Entity {
                        owner: Some(name.text),
                        ..Entity::new(meaning)
                    },
                );
            }
        }
        class
    }

    fn declare_method(&mut self, name: Name<'a>, class: ClassId, shape: ShapeId) -> Meaning {
        let (parameters, result) = self.split_function(shape, usize::MAX);
        let is_subject =
            |shape: ShapeId| self.program.shapes[shape as usize] == Shape::Parameter(0);
        let (id, arity) = (self.program.methods.len() as MethodId, parameters.len());
        let method = Method {
            name: name.text.into(),
            class,
            subjects: (0..)
                .zip(&parameters)
                .filter(|(_, shape)| is_subject(**shape))
                .map(|(slot, _): (Slot, _)| slot)
                .collect(),
            sees_its_type: parameters.iter().any(|&shape| self.holds_parameter(shape)),
            can_stay_open: is_subject(result),
            parameters,
            default: None,
        };
        self.program.methods.push(method);
        if arity == 0 {
            return Meaning::Global(
                self.value(Value::Open {
                    method: id,
                    len: 0,
                    at: 0,
                    site: NOWHERE,
                }),
                None,
            );
        }
        let function = self.new_function(Some(name.text), arity, name.span);
        self.program.functions[function as usize].body = self.emit(Op::Dispatch(id));
        self.global(function)
    }

    /// Whether a value of this shape has one of the class's type inside to look at.
    fn holds_parameter(&self, shape: ShapeId) -> bool {
        match &self.program.shapes[shape as usize] {
            Shape::Any => false,
            Shape::Parameter(_) => true,
            Shape::Named(ty, inner) => {
                *ty != crate::lang::known::ty::FUNCTION
                    && inner.iter().any(|&shape| self.holds_parameter(shape))
            }
        }
    }

    /// Compiles the method definitions of a class or an instance.
    pub(super) fn method_bodies(
        &mut self,
        class: ClassId,
        declarations: &'a [Decl<'a>],
    ) -> Vec<(MethodId, Code)> {
        let mut bodies = Vec::new();
        for member in self.members(declarations, &Annotations::default()) {
            let name = member.name.unwrap_or("a pattern");
            let is_wanted = |method: &Method| method.class == class && &*method.name == name;
            match self.program.methods.iter().position(is_wanted) {
                Some(method) => {
                    self.define_member(&member, |_, _| super::emit::NO_CODE);
                    if let Meaning::Global(code, _) = self.global(member.id) {
                        bodies.push((method as MethodId, code));
                    }
                }
                // The library's classes leave out methods that scores have no use for.
                None if self
                    .scope
                    .core()
                    .types
                    .values()
                    .any(|entity| matches!(entity, TypeEntity::Class(id) if *id == class)) => {}
                None => {
                    let class = &self.program.classes[class as usize].name;
                    self.report(
                        Diagnostic::error(format!(
                            "`{name}` is not a method of the class `{class}`"
                        )),
                        member.span,
                    );
                }
            }
        }
        bodies
    }

    pub(super) fn define_instance(
        &mut self,
        name: Name<'a>,
        types: &'a [Type<'a>],
        members: &'a [Decl<'a>],
    ) {
        let Some(TypeEntity::Class(class)) = self.scope.type_named(name.text) else {
            if !self.scope.unread.contains(name.text) {
                self.report(
                    Diagnostic::error(format!("the class `{}` is not defined", name.text)),
                    name.span,
                );
            }
            return;
        };
        let shapes: Vec<_> = types
            .iter()
            .map(|declared| self.shape(declared, &[]))
            .collect();
        let ty = shapes
            .first()
            .and_then(|&shape| self.head_of(shape))
            .map(|(ty, _)| ty);
        let methods = self.method_bodies(class, members);
        // No value can have a type that is not known, and it must not pass for every type.
        if ty.is_some() || matches!(types.first(), Some(Type::Variable(..))) {
            self.add_instance(
                class,
                Instance {
                    ty,
                    shapes,
                    methods,
                },
            );
        }
    }

    /// `deriving Foldable` takes the library's instance for every type as the type's own.
    pub(super) fn derive_foldable(&mut self, ty: TypeId) {
        if let Some(&TypeEntity::Class(class)) = self.scope.core().types.get("Foldable")
            && let Some(generic) = self.program.classes[class as usize].instances.last()
        {
            let instance = Instance {
                ty: Some(ty),
                shapes: vec![ANY_SHAPE],
                ..generic.clone()
            };
            self.add_instance(class, instance);
        }
    }

    fn add_instance(&mut self, class: ClassId, instance: Instance) {
        let detail = |instance: &Instance| {
            (
                instance.ty.is_some(),
                instance
                    .shapes
                    .iter()
                    .map(|&shape| self.detail(shape))
                    .sum::<usize>(),
            )
        };
        let Class { name, instances } = &self.program.classes[class as usize];
        // Among equals the later one wins, so that a score's own instance replaces the library's.
        let at =
            instances.partition_point(|other| Reverse(detail(other)) < Reverse(detail(&instance)));
        if let (Some(ty), "Eq" | "Ord") = (instance.ty, &**name) {
            self.program.types[ty as usize].own_order = true;
        }
        self.program.classes[class as usize]
            .instances
            .insert(at, instance);
    }

    /// How many types a shape names.
    pub(super) fn detail(&self, shape: ShapeId) -> usize {
        self.head_of(shape).map_or(0, |(_, inner)| {
            1 + inner.iter().map(|&shape| self.detail(shape)).sum::<usize>()
        })
    }
}
