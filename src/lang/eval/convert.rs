//! What happens when a value meets a consumer or an annotation that wants a certain type.

use super::dispatch::{find_instance, own_instance};
use super::fault::Outcome;
use super::{Machine, Step};
use crate::lang::known::{MethodId, TypeId, con, hook, ty};
use crate::lang::program::{ANY_SHAPE, Role, Shape, ShapeId};
use crate::lang::value::{Exact, NOWHERE, Value, site_or};

impl Machine {
    /// A step that brings `value` nearer to being a plain value of type `wanted`.
    pub(super) fn convert(&mut self, value: Value, wanted: TypeId) -> Outcome<Step> {
        let program = self.program.clone();
        let declares = |name, ty| {
            program
                .method_named(name)
                .filter(|&id| own_instance(program.instances(id), ty).is_some())
        };
        let from_literal = if value.number_type() == Some(ty::INT) {
            "fromInteger"
        } else {
            "fromRational"
        };
        match value {
            Value::Open { method, site, .. } => {
                self.site = site_or(site, self.site);
                let arguments = self.heap.fields(value).to_vec();
                self.call_at_type(method, wanted, arguments)
            }
            Value::Data { con, .. } if con::is_shorthand(con) && wanted == ty::MUSIC => Ok(self
                .call(
                    Value::function(self.program.hook(hook::SPELL_OUT)),
                    &[value],
                )),
            _ if wanted == ty::LIST && declares("foldr", self.type_of(value)).is_some() => Ok(self
                .call(
                    Value::function(self.program.hook(hook::FOLD_TO_LIST)),
                    &[value],
                )),
            _ => match declares(from_literal, wanted) {
                Some(method) if value.is_number() => self.call_at_type(method, wanted, vec![value]),
                _ => Err(self.mismatch(wanted, value)),
            },
        }
    }

    fn call_at_type(
        &mut self,
        id: MethodId,
        wanted: TypeId,
        mut arguments: Vec<Value>,
    ) -> Outcome<Step> {
        let program = self.program.clone();
        let instance = find_instance(program.instances(id), wanted)
            .ok_or_else(|| self.no_instance(id, wanted))?;
        // The library's instances for every type learn which one is meant from a sample of it.
        if instance.ty.is_none() && !program.methods[id as usize].sees_its_type {
            arguments.insert(0, self.sample(wanted));
        }
        let implementation = self.implementation(&program, instance, id)?;
        // Two instances may define `pure` and `return` as each other without calling anything.
        self.charge_lightly(8);
        Ok(self.call(implementation, &arguments))
    }

    /// A value of this type, good only for finding the type again.
    fn sample(&mut self, ty: TypeId) -> Value {
        match self.program.data_type(ty).constructors.first() {
            Some(&con) => {
                let fields = vec![Value::NIL; self.program.constructor(con).fields.len()];
                self.heap.data(con, &fields, NOWHERE)
            }
            None if ty == ty::CHAR => Value::Char(' ', NOWHERE),
            None => Value::int(0),
        }
    }

    /// The likeliest type for an open value whose consumer takes any.
    pub(super) fn guess_type(&self, mut open: Value) -> TypeId {
        // The innermost method says the most. The search is bounded, as open values can be cyclic.
        for _ in 0..64 {
            let mut arguments = self
                .heap
                .fields(open)
                .iter()
                .map(|field| self.heap.settle(*field));
            match arguments.find(|argument| argument.is_open()) {
                Some(inner) if self.type_of(open) != ty::PURE => open = inner,
                _ => break,
            }
        }
        let Value::Open { method, .. } = open else {
            return self.type_of(open);
        };
        let instances = self.program.instances(method);
        match &*self.program.methods[method as usize].name {
            "minBound" | "maxBound" => self.program.last_bounded,
            _ if find_instance(instances, ty::INT).is_some() => ty::INT,
            _ if own_instance(instances, ty::LIST).is_some() => ty::LIST,
            _ => instances
                .iter()
                .find_map(|instance| instance.ty)
                .unwrap_or(ty::INT),
        }
    }

    /// Applies an annotation. One that does not fit the value is ignored, as types are unchecked.
    pub(super) fn cast(&mut self, shape: ShapeId, value: Value, code: u32) -> Outcome<Step> {
        let program = self.program.clone();
        let Shape::Named(wanted, inner) = &program.shapes[shape as usize] else {
            return Ok(Step::Yield(value));
        };
        Ok(Step::Yield(match value {
            Value::Open { .. } => {
                self.resume_at(1, code);
                return self.convert(value, *wanted);
            }
            _ if value.is_number() && *wanted == ty::DOUBLE => Value::Float(self.float(value)),
            _ if value.is_number() && *wanted == ty::RATIO => self.relabel(value, Exact::Ratio),
            Value::Data { con, site, .. }
                if program.constructor(con).ty == *wanted
                    && inner.iter().any(|&shape| shape != ANY_SHAPE) =>
            {
                let mut fields = self.heap.fields(value).to_vec();
                for (value, field) in fields.iter_mut().zip(&*program.constructor(con).fields) {
                    let shape = match field.role {
                        Role::Parameter(index) => inner.get(usize::from(index)).copied(),
                        Role::Recursive => Some(shape),
                        Role::Other => None,
                    };
                    if let Some(shape) = shape.filter(|&shape| shape != ANY_SHAPE) {
                        let arguments = [Value::int(shape.into()), *value];
                        *value =
                            self.heap
                                .suspend(self.program.hook(hook::CAST), &arguments, self.site);
                    }
                }
                self.heap.data(con, &fields, site)
            }
            _ => value,
        }))
    }
}
