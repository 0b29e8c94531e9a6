//! Annotations. Types are not checked, but they settle open values such as `toEnum 3`, and make
//! a `Double` floating.

use super::Compiler;
use super::operators::{Form, Node, name_of};
use super::scope::{Meaning, TypeEntity};
use crate::lang::known::{MAX_TUPLE, con, ty};
use crate::lang::program::{ANY_SHAPE, Code, DOUBLE_SHAPE, Op, Shape, ShapeId, TypeId};
use crate::lang::syntax::ast::{Expr, ExprKind, Type};
use crate::lang::value::{NOWHERE, Value};

/// Synonyms can make a short type very large. Past this many parts, the rest is `Any`.
const MAX_SHAPE_PARTS: usize = 200;

/// What a signature says of a result.
#[derive(Clone, Copy)]
pub struct Expected<'a> {
    pub shape: ShapeId,
    /// Set for a function's result, which is only cast where that is cheap and likely to matter.
    pub function: Option<&'a str>,
}

impl Expected<'_> {
    pub const NOTHING: Self = Self::value(ANY_SHAPE);

    pub const fn value(shape: ShapeId) -> Self {
        Self {
            shape,
            function: None,
        }
    }
}

impl<'a> Compiler<'a> {
    /// `parameters` are the type variables of the class, if the type is a method's.
    pub(super) fn shape(&mut self, declared: &'a Type<'a>, parameters: &[&'a str]) -> ShapeId {
        let known: Vec<_> = (0..=u8::MAX)
            .zip(parameters)
            .map(|(at, &name)| (name, self.add_shape(Shape::Parameter(at))))
            .collect();
        self.expand(declared, &known, false, &mut MAX_SHAPE_PARTS.clone())
    }

    fn add_shape(&mut self, shape: Shape) -> ShapeId {
        if self.is_full() {
            return ANY_SHAPE;
        }
        self.program.shapes.push(shape);
        self.program.shapes.len() as ShapeId - 1
    }

    fn expand(
        &mut self,
        declared: &'a Type<'a>,
        known: &[(&str, ShapeId)],
        in_library: bool,
        parts_left: &mut usize,
    ) -> ShapeId {
        let Some(left) = parts_left.checked_sub(1) else {
            return ANY_SHAPE;
        };
        *parts_left = left;
        let (name, arguments) = match declared {
            Type::Variable(name, _) => {
                let shape = known
                    .iter()
                    .find(|(known, _)| known == name)
                    .map_or(ANY_SHAPE, |found| found.1);
                // Each use counts in full, or sharing would hide an exponential size.
                let left = parts_left.checked_sub(self.detail(shape));
                *parts_left = left.unwrap_or_default();
                return left.map_or(ANY_SHAPE, |_| shape);
            }
            Type::Named(name, arguments) => (*name, arguments),
        };
        let arguments: Vec<_> = arguments
            .iter()
            .map(|argument| self.expand(argument, known, in_library, parts_left))
            .collect();
        let entity = match name {
            "()" => Some(TypeEntity::Data(ty::tuple(0))),
            _ if name.starts_with("(,") => {
                Some(TypeEntity::Data(ty::tuple((name.len() - 1).min(MAX_TUPLE))))
            }
            _ if in_library => self.scope.core().types.get(name).copied(),
            _ => self.scope.type_named(name),
        };
        match entity {
            Some(TypeEntity::Data(ty::DOUBLE)) => DOUBLE_SHAPE,
            Some(TypeEntity::Data(ty)) => self.add_shape(Shape::Named(ty, arguments)),
            Some(TypeEntity::Synonym {
                parameters,
                body,
                in_library,
            }) => {
                let known: Vec<_> = parameters.iter().copied().zip(arguments).collect();
                self.expand(body, &known, in_library, parts_left)
            }
            _ => ANY_SHAPE,
        }
    }

    pub(super) fn head_of(&self, shape: ShapeId) -> Option<(TypeId, &[ShapeId])> {
        match &self.program.shapes[shape as usize] {
            Shape::Named(ty, inner) => Some((*ty, inner)),
            _ => None,
        }
    }

    pub(super) fn element_shape(&self, list: ShapeId) -> ShapeId {
        match self.head_of(list) {
            Some((ty::LIST, &[element])) => element,
            _ => ANY_SHAPE,
        }
    }

    /// Up to `count` parameters of a function's shape, and the shape of the rest.
    pub(super) fn split_function(
        &self,
        mut shape: ShapeId,
        count: usize,
    ) -> (Vec<ShapeId>, ShapeId) {
        let mut parameters = Vec::new();
        while parameters.len() < count
            && let Some((ty::FUNCTION, &[parameter, result])) = self.head_of(shape)
        {
            parameters.push(parameter);
            shape = result;
        }
        (parameters, shape)
    }

    /// Whether casting to this shape on every call is worth its cost.
    pub(super) fn matters(&self, shape: ShapeId) -> bool {
        match self.head_of(shape) {
            Some((ty::DOUBLE, _)) => true,
            Some((ty::FUNCTION | ty::LIST | ty::MUSIC, _)) | None => false,
            Some((_, [])) => self.uses_open_names,
            Some((_, inner)) => inner.iter().any(|&shape| self.matters(shape)),
        }
    }

    /// An operand for the operand `value`, cast to a shape.
    pub(super) fn lazy_cast(&mut self, shape: ShapeId, value: Code) -> Code {
        match (self.head_of(shape), self.builtin("primCast").meaning) {
            (Some((ty, _)), Meaning::Global(_, Some(cast))) if ty != ty::FUNCTION => {
                let shape = self.value(Value::int(shape.into()));
                self.delay(cast, &[shape, value], NOWHERE)
            }
            _ => value,
        }
    }

    /// Code that evaluates `expr` where a signature or an annotation gives its type.
    pub(super) fn result(&mut self, expr: &'a Expr<'a>, mut expected: Expected<'a>) -> Code {
        let span = Node::Expr(expr).span();
        let form = self.form(expr.into());
        let Some((wanted, _)) = self.head_of(expected.shape) else {
            return self.strict_form(form, span);
        };
        let head = match &form {
            Form::Plain(
                plain @ Expr {
                    kind:
                        ExprKind::Let(..) | ExprKind::If(_) | ExprKind::Case(..) | ExprKind::Range(..),
                    ..
                },
            ) => {
                return self.deeper(span, |this| this.plain(plain, expected));
            }
            Form::Plain(plain) => name_of(Node::Expr(plain)),
            Form::Apply(head, _) => name_of(*head),
            _ => None,
        };
        if let (Some(":"), Form::Apply(_, fields)) = (head, &form)
            && let &[first, rest] = &fields[..]
            && expected.function.is_some()
            && self.matters(self.element_shape(expected.shape))
        {
            let first = self.deeper(span, |this| this.lazy(first));
            let fields = [
                self.lazy_cast(self.element_shape(expected.shape), first),
                self.deeper(span, |this| this.lazy(rest)),
            ];
            let site = self.site(span);
            return self.emit_construct(con::CONS, &fields, site);
        }
        if wanted == ty::MUSIC {
            expected.shape = self.add_shape(Shape::Named(ty::MUSIC, Vec::new()));
        }
        // A recursive call has been cast already, and must stay a tail call.
        let is_cast = expected.function.is_none()
            || head != expected.function
                && (self.matters(expected.shape)
                    || head.is_some_and(|name| self.is_always_open(name)));
        if !is_cast || wanted == ty::FUNCTION {
            return self.strict_form(form, span);
        }
        let value = self.closure(0, span, |this| this.strict_form(form, span));
        self.lazy_cast(expected.shape, value)
    }

    fn is_always_open(&self, name: &str) -> bool {
        let Some(Meaning::Global(code, function)) = self.lookup(name).map(|entity| entity.meaning)
        else {
            return false;
        };
        let body = function.map_or(code, |id| self.program.functions[id as usize].body);
        match self.program.ops[body as usize] {
            Op::Dispatch(method) | Op::Value(Value::Open { method, .. }) => {
                !self.program.methods[method as usize].sees_its_type
            }
            _ => false,
        }
    }
}
