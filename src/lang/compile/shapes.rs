//! Annotations, which settle open values such as `toEnum 3`, and make a `Double` floating.

use super::compiler::Compiler;
use crate::lang::known::{TypeId, builtin, ty};
use crate::lang::program::{ANY_SHAPE, Code, DOUBLE_SHAPE, Op, ShapeId, Slot, TypeShape};
use crate::lang::resolve::tree::{Type, TypeHead};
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

impl Compiler<'_> {
    /// If the type is a method's, its class has this many `parameters`.
    pub(super) fn shape(&mut self, declared: &Type, parameters: usize) -> ShapeId {
        let parameter = |at| self.add_shape(TypeShape::Parameter(at));
        let parameters: Vec<_> = (0..=u8::MAX).take(parameters).map(parameter).collect();
        self.expand(declared, &parameters, &mut MAX_SHAPE_PARTS.clone())
    }

    /// For an inferred type, inside the definition that is being compiled.
    pub(super) fn chosen_shape(&mut self, chosen: &Type) -> ShapeId {
        self.expand(
            chosen,
            &self.type_arguments.clone(),
            &mut MAX_SHAPE_PARTS.clone(),
        )
    }

    pub(super) fn add_shape(&mut self, shape: TypeShape) -> ShapeId {
        if self.is_full() {
            return ANY_SHAPE;
        }
        self.program.shapes.push(shape);
        self.program.shapes.len() as ShapeId - 1
    }

    fn expand(
        &mut self,
        declared: &Type,
        parameters: &[ShapeId],
        parts_left: &mut usize,
    ) -> ShapeId {
        let Some(left) = parts_left.checked_sub(1) else {
            return ANY_SHAPE;
        };
        *parts_left = left;
        let mut arguments = |this: &mut Self| -> Vec<_> {
            let expand = |argument| this.expand(argument, parameters, parts_left);
            declared.arguments.iter().map(expand).collect()
        };
        match declared.head {
            TypeHead::Parameter(at) if let Some(&shape) = parameters.get(usize::from(at)) => {
                // Each use counts in full, or sharing would hide an exponential size.
                let left = left.checked_sub(self.specificity(shape));
                *parts_left = left.unwrap_or_default();
                left.map_or(ANY_SHAPE, |_| shape)
            }
            TypeHead::Data(ty::DOUBLE) => DOUBLE_SHAPE,
            TypeHead::Data(ty) => {
                let arguments = arguments(self);
                self.add_shape(TypeShape::Named(ty, arguments))
            }
            TypeHead::Synonym(index) => {
                let arguments = arguments(self);
                self.expand(&self.symbols.synonym(index).body, &arguments, parts_left)
            }
            TypeHead::Context if let [_, body] = &declared.arguments[..] => {
                self.expand(body, parameters, parts_left)
            }
            _ => ANY_SHAPE,
        }
    }

    /// How many types a shape names.
    pub(super) fn specificity(&self, shape: ShapeId) -> usize {
        self.head_of(shape).map_or(0, |(_, inner)| {
            1 + inner
                .iter()
                .map(|&shape| self.specificity(shape))
                .sum::<usize>()
        })
    }

    pub(super) fn head_of(&self, shape: ShapeId) -> Option<(TypeId, &[ShapeId])> {
        match &self.program.shapes[shape as usize] {
            TypeShape::Named(ty, inner) => Some((*ty, inner)),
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
    pub(super) fn needs_cast(&self, shape: ShapeId) -> bool {
        match self.head_of(shape) {
            Some((ty::DOUBLE, _)) => true,
            Some((ty::FUNCTION | ty::LIST | ty::MUSIC, _)) | None => false,
            Some((_, [])) => self.uses_open_names,
            Some((_, inner)) => inner.iter().any(|&shape| self.needs_cast(shape)),
        }
    }

    /// An operand for the operand `value`, cast to a shape.
    pub(super) fn lazy_cast(&mut self, shape: ShapeId, value: Code) -> Code {
        if self.head_of(shape).is_none_or(|(ty, _)| ty == ty::FUNCTION) {
            return value;
        }
        let arguments = [self.value(Value::int(shape.into())), value];
        let arguments = self.operands(&arguments);
        self.emit(Op::Delay(
            self.program.builtin(builtin::CAST),
            arguments,
            NOWHERE,
        ))
    }

    /// A new slot that holds `subject`, cast to a shape.
    pub(super) fn push_cast(&mut self, shape: ShapeId, subject: Slot) -> Slot {
        let value = self.emit(Op::Local(subject));
        let cast = self.lazy_cast(shape, value);
        self.push_let(cast)
    }
}
