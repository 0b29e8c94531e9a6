//! Classes and instances.

use super::bindings::Equations;
use super::compiler::Compiler;
use crate::lang::known::{ClassId, MethodId, TypeId, ty};
use crate::lang::program::{ANY_SHAPE, Class, Code, Instance, Method, Op, ShapeId, TypeShape};
use crate::lang::resolve::tree::{self, Binding, GlobalId, TypeHead};
use crate::lang::value::{NOWHERE, Value};

impl<'a> Compiler<'a> {
    pub(super) fn declare_class(&mut self, class: &tree::Class) {
        self.program.classes.push(Class {
            name: self.symbols.class_name(class.id).into(),
            instances: Vec::new(),
        });
        for (global, signature) in &class.methods {
            let shape = self.shape(signature, class.parameters);
            self.declare_method(*global, class.id, shape);
        }
    }

    fn declare_method(&mut self, global: GlobalId, class: ClassId, shape: ShapeId) {
        let name = self.symbols[global].name;
        let (parameters, result) = self.split_function(shape, usize::MAX);
        let is_subject = |shape| self.program.shapes[shape as usize] == TypeShape::Parameter(0);
        let method = self.program.methods.len() as MethodId;
        let arity = parameters.len();
        let subjects = (0..arity as _).filter(|&slot| is_subject(parameters[slot as usize]));
        self.program.methods.push(Method {
            name: name.text.into(),
            class,
            subjects: subjects.collect(),
            sees_its_type: parameters.iter().any(|&shape| self.holds_parameter(shape)),
            can_stay_open: is_subject(result),
            parameters,
            default: None,
        });
        if arity == 0 {
            let open = self.value(Value::open(method, 0, 0, NOWHERE));
            return self.set_global(global, open);
        }
        let id = self.new_function(Some(name.text), arity, name.span);
        self.define(id, name.span, |this| this.emit(Op::Dispatch(method)));
        self.set_function(global, id);
    }

    /// Whether a value of this shape has one of the class's type inside to look at.
    fn holds_parameter(&self, shape: ShapeId) -> bool {
        match &self.program.shapes[shape as usize] {
            TypeShape::Any | TypeShape::Named(ty::FUNCTION, _) => false,
            TypeShape::Parameter(_) => true,
            TypeShape::Named(_, inner) => inner.iter().any(|&shape| self.holds_parameter(shape)),
        }
    }

    /// The operand for a method's definition in a class or an instance.
    pub(super) fn method_body(&mut self, binding: &'a Binding<'a>) -> Code {
        let member = self.member(&binding.variable, Equations::Clauses(&binding.clauses));
        self.define_member(&member);
        self.variable(binding.variable.target)
    }

    pub(super) fn instance(&mut self, instance: &'a tree::Instance<'a>) {
        let shapes: Vec<_> = instance.types.iter().map(|it| self.shape(it, 0)).collect();
        let ty = (shapes.first()).and_then(|&shape| Some(self.head_of(shape)?.0));
        let define = |(method, binding): &'a (_, _)| (*method, self.method_body(binding));
        let methods = instance.methods.iter().map(define).collect();
        // No value can have a type that is not known, and it must not pass for every type.
        let head = instance.types.first().map(|first| first.head);
        if ty.is_some() || matches!(head, Some(TypeHead::Variable(_))) {
            self.add_instance(
                instance.class,
                Instance {
                    ty,
                    takes_sample: matches!(ty, None | Some(ty::NEWTYPE)),
                    shapes,
                    methods,
                },
            );
        }
    }

    /// Takes the library's instance for `model`, or for every type, as this type's own.
    pub(super) fn derive(&mut self, class: ClassId, model: Option<TypeId>, ty: TypeId) {
        let compiled = self.program.classes.get(class as usize);
        let mut instances = compiled.into_iter().flat_map(|class| &class.instances);
        if let Some(original) = instances.rfind(|it| it.ty == model) {
            let instance = Instance {
                ty: Some(ty),
                shapes: vec![ANY_SHAPE],
                ..original.clone()
            };
            self.program.types[ty as usize].is_transparent |= model.is_some();
            self.add_instance(class, instance);
        }
    }

    fn add_instance(&mut self, class: ClassId, instance: Instance) {
        let specificity = |instance: &Instance| {
            let details = instance.shapes.iter().map(|&shape| self.specificity(shape));
            (instance.ty.is_some(), details.sum::<usize>())
        };
        let Class { name, instances } = &self.program.classes[class as usize];
        // Among equals the later one wins, so that a score's own instance replaces the library's.
        let at = instances.partition_point(|other| specificity(other) > specificity(&instance));
        if let (Some(ty), "Eq" | "Ord") = (instance.ty, &**name) {
            self.program.types[ty as usize].own_order = true;
        }
        (self.program.classes[class as usize].instances).insert(at, instance);
    }
}
