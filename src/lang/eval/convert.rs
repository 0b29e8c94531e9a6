//! What happens when a value meets a consumer or an annotation that wants a certain type.

use super::dispatch::{find_instance, own_instance};
use super::error::EvalResult;
use super::machine::{Machine, Step};
use crate::lang::known::{ConId, MethodId, TypeId, builtin, con, ty};
use crate::lang::program::{ANY_SHAPE, Code, FieldRole, ShapeId, Slot, TypeShape};
use crate::lang::value::{Exact, NOWHERE, Site, Value};

fn from_literal(number: Value) -> &'static str {
    match number.number_type() {
        Some(ty::INT) => "fromInteger",
        _ => "fromRational",
    }
}

impl Machine {
    /// A step that brings `value` nearer to being a plain value of type `wanted`.
    pub(super) fn convert(&mut self, value: Value, wanted: TypeId) -> EvalResult<Step> {
        let program = self.program.clone();
        let declares = |name, ty| {
            let id = program.method_named(name)?;
            own_instance(program.instances(id), ty).and(Some(id))
        };
        let is_transparent = |ty| program.data_type(ty).is_transparent;
        let function = |number| Value::function(program.builtin(number));
        match value {
            Value::Open { method, site, .. } => {
                self.blame(site);
                let arguments = self.heap.fields(value).to_vec();
                self.call_at_type(method, wanted, arguments)
            }
            Value::Data { con, .. } if con::is_shorthand(con) && wanted == ty::MUSIC => {
                Ok(self.call(function(builtin::SPELL_OUT), &[value]))
            }
            _ if (self.type_of(value), wanted) == (ty::PRIMITIVE, ty::MUSIC) => {
                Ok(self.call(function(builtin::AS_MUSIC), &[value]))
            }
            _ if (self.type_of(value), wanted) == (ty::MUSIC, ty::PRIMITIVE) => {
                Ok(self.call(function(builtin::AS_PRIMITIVE), &[value]))
            }
            _ if wanted == ty::LIST && declares("foldr", self.type_of(value)).is_some() => {
                Ok(self.call(function(builtin::FOLD_TO_LIST), &[value]))
            }
            _ => match declares(from_literal(value), wanted) {
                Some(method) if value.is_number() => self.call_at_type(method, wanted, vec![value]),
                _ if is_transparent(self.type_of(value)) => {
                    Ok(self.call(function(builtin::UNWRAP), &[value]))
                }
                _ if is_transparent(wanted) => {
                    let con = program.data_type(wanted).constructors[0];
                    Ok(Step::Yield(self.heap.data(con, &[value], NOWHERE)))
                }
                _ => Err(self.mismatch(wanted, value)),
            },
        }
    }

    /// The next step, converting `slot` before `code` runs again.
    pub(super) fn retry_converted(
        &mut self,
        slot: Slot,
        code: Code,
        to: TypeId,
    ) -> EvalResult<Step> {
        self.resume_at(slot, code);
        self.convert(self.local(slot), to)
    }

    fn call_at_type(
        &mut self,
        id: MethodId,
        wanted: TypeId,
        mut arguments: Vec<Value>,
    ) -> EvalResult<Step> {
        let program = self.program.clone();
        let instance = find_instance(program.instances(id), wanted)
            .ok_or_else(|| self.no_instance(id, wanted))?;
        if instance.takes_sample && !program.method(id).sees_its_type {
            arguments.insert(0, self.sample(wanted));
        }
        let implementation = self.implementation(&program, instance, id)?;
        // Two instances may define `pure` and `return` as each other without calling anything.
        self.count_steps(8);
        Ok(self.call(implementation, &arguments))
    }

    /// A value of this type, good only for finding the type again.
    fn sample(&mut self, ty: TypeId) -> Value {
        match self.program.data_type(ty).constructors.first() {
            Some(&con) => self.placeholder(con, NOWHERE),
            None if ty == ty::CHAR => Value::Char(' ', NOWHERE),
            None => Value::int(0),
        }
    }

    /// A constructor whose fields are not meant to be looked at.
    pub(super) fn placeholder(&mut self, con: ConId, site: Site) -> Value {
        let fields = vec![Value::NIL; self.program.constructor(con).fields.len()];
        self.heap.data(con, &fields, site)
    }

    /// A thunk that casts `value` to a shape.
    pub(super) fn lazy_cast(&mut self, shape: ShapeId, value: Value) -> Value {
        let cast = self.program.builtin(builtin::CAST);
        (self.heap).suspend(cast, &[Value::int(shape.into()), value], self.site)
    }

    /// The likeliest type for an open value whose consumer takes any.
    pub(super) fn guess_type(&self, mut open: Value) -> TypeId {
        // The innermost method says the most. The search is bounded, as open values can be cyclic.
        for _ in 0..64 {
            let fields = self.heap.fields(open).iter();
            let mut arguments = fields.map(|field| self.heap.follow(*field));
            match arguments.find(|argument| argument.is_open()) {
                Some(inner) if self.type_of(open) != ty::PURE => open = inner,
                _ => break,
            }
        }
        let Value::Open { method, .. } = open else {
            return self.type_of(open);
        };
        let instances = self.program.instances(method);
        match &*self.program.method(method).name {
            "minBound" | "maxBound" => self.program.last_bounded,
            _ if find_instance(instances, ty::INT).is_some() => ty::INT,
            _ if own_instance(instances, ty::LIST).is_some() => ty::LIST,
            _ => instances.iter().find_map(|it| it.ty).unwrap_or(ty::INT),
        }
    }

    fn makes_literals(&self, ty: TypeId, like: Value) -> bool {
        let method = self.program.method_named(from_literal(like));
        method.is_some_and(|id| own_instance(self.program.instances(id), ty).is_some())
    }

    /// Applies an annotation. One that does not fit the value is ignored: the score plays on.
    pub(super) fn cast(&mut self, shape: ShapeId, value: Value, code: Code) -> EvalResult<Step> {
        let program = self.program.clone();
        let TypeShape::Named(wanted, inner) = &program.shapes[shape as usize] else {
            return Ok(Step::Yield(value));
        };
        Ok(Step::Yield(match value {
            Value::Open { .. } => {
                return self.retry_converted(1, code, *wanted);
            }
            _ if value.is_number() && *wanted == ty::DOUBLE => Value::Float(self.float(value)),
            _ if value.is_number() && *wanted == ty::RATIO => self.relabel(value, Exact::Ratio),
            _ if value.is_number() && self.makes_literals(*wanted, value) => {
                return self.convert(value, *wanted);
            }
            Value::Data { con, site, .. }
                if program.constructor(con).ty == *wanted
                    && inner.iter().any(|&shape| shape != ANY_SHAPE) =>
            {
                let mut fields = self.heap.fields(value).to_vec();
                for (value, field) in fields.iter_mut().zip(&*program.constructor(con).fields) {
                    let shape = match field.role {
                        FieldRole::Parameter(index) => inner.get(usize::from(index)).copied(),
                        FieldRole::Recursive => Some(shape),
                        FieldRole::Other => None,
                    };
                    if let Some(shape) = shape.filter(|&shape| shape != ANY_SHAPE) {
                        *value = self.lazy_cast(shape, *value);
                    }
                }
                self.heap.data(con, &fields, site)
            }
            _ => value,
        }))
    }
}
