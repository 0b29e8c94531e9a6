//! Choosing a class instance from the values of a method's arguments.

use super::error::{EvalError, EvalResult};
use super::machine::{Machine, Step};
use super::root::Root;
use crate::lang::known::{MethodId, TypeId, builtin, ty};
use crate::lang::program::{Code, FieldRole, Instance, Program, ShapeId, Slot, TypeShape};
use crate::lang::value::Value;

/// The instance that is declared for `ty` itself.
pub fn own_instance(instances: &[Instance], ty: TypeId) -> Option<&Instance> {
    instances.iter().find(|instance| instance.ty == Some(ty))
}

/// Literals carry no type, so a number may take the instance of another kind of number.
pub fn find_instance(instances: &[Instance], ty: TypeId) -> Option<&Instance> {
    let any_number = || {
        let kinds = [ty::DOUBLE, ty::RATIO, ty::INT].into_iter();
        kinds
            .filter(|_| ty::is_number(ty))
            .find_map(|kind| own_instance(instances, kind))
    };
    own_instance(instances, ty)
        .or_else(any_number)
        .or_else(|| instances.iter().find(|instance| instance.ty.is_none()))
}

fn definition(instance: &Instance, method: MethodId) -> Option<Code> {
    let found = instance.methods.iter().find(|(id, _)| *id == method);
    found.map(|&(_, code)| code)
}

impl Machine {
    #[inline]
    pub fn type_of(&self, value: Value) -> TypeId {
        match value {
            Value::Data { con, .. } => self.program.constructor(con).ty,
            Value::Char(..) => ty::CHAR,
            Value::Function { .. } | Value::Partial { .. } => ty::FUNCTION,
            Value::Open { method, .. } if self.program.method(method).is_pure() => ty::PURE,
            Value::Open { .. } => ty::OPEN,
            _ => value.number_type().unwrap_or(ty::NATIVE),
        }
    }

    /// The body of every method. It runs again from `code` each time it has forced an argument.
    pub(super) fn dispatch(
        &mut self,
        program: &Program,
        id: MethodId,
        code: Code,
    ) -> EvalResult<Step> {
        self.count_steps(8);
        let method = program.method(id);
        let instances = program.instances(id);
        let mut subject = None;
        for &slot in &method.subjects {
            let value = self.local(slot);
            if let Value::Thunk(_) = value {
                return self.retry_evaluated(slot, code);
            }
            // A number may stand for the user's own numeric type, so a later subject outranks it.
            if !value.is_open() && (subject.is_none() || !value.is_number()) {
                subject = Some(value);
            }
            if !value.is_open() && !value.is_number() {
                break;
            }
        }
        let instance = match (subject, method.subjects.first()) {
            (Some(value), _) => {
                let ty = self.type_of(value);
                let mut rivals = instances.iter().filter(|it| it.ty == Some(ty));
                let fitting = match rivals.nth(1) {
                    Some(_) => self.fitting_instance(program, id)?,
                    None => None,
                };
                fitting
                    .or_else(|| find_instance(instances, ty))
                    .ok_or_else(|| self.no_instance(id, ty))?
            }
            (None, Some(&first)) => {
                let open = self.local(first);
                match own_instance(instances, self.type_of(open)) {
                    Some(instance) if definition(instance, id).is_some() => instance,
                    _ if method.can_stay_open => return Ok(self.stay_open(id)),
                    _ => {
                        return self.retry_converted(first, code, self.guess_type(open));
                    }
                }
            }
            (None, None) => match instances {
                _ if !method.sees_its_type => return Ok(self.stay_open(id)),
                [only] => only,
                _ => (self.fitting_instance(program, id)?)
                    .ok_or_else(|| self.no_instance(id, self.type_of(self.local(0))))?,
            },
        };
        let implementation = self.implementation(program, instance, id)?;
        let arguments = &self.stack[self.base as usize..][..method.parameters.len()];
        self.arguments.extend_from_slice(arguments);
        self.direct = false;
        Ok(Step::Apply(implementation))
    }

    fn stay_open(&mut self, method: MethodId) -> Step {
        let at = self.heap.next_cell();
        let len = self.program.method(method).parameters.len();
        let arguments = &self.stack[self.base as usize..][..len];
        self.heap.cells.extend_from_slice(arguments);
        Step::Yield(Value::open(method, len as u16, at, self.site))
    }

    pub(super) fn implementation(
        &mut self,
        program: &Program,
        instance: &Instance,
        id: MethodId,
    ) -> EvalResult<Value> {
        let method = program.method(id);
        let Some(code) = definition(instance, id).or(method.default) else {
            let class = &program.classes[method.class as usize].name;
            let name = &method.name;
            let message = format!("this instance of `{class}` does not define `{name}`");
            return Err(self.error(message));
        };
        Ok(self.build(program, code))
    }

    pub(super) fn no_instance(&self, id: MethodId, ty: TypeId) -> Box<EvalError> {
        let method = self.program.method(id);
        let class = &self.program.classes[method.class as usize].name;
        let found = self.type_in_words(ty);
        self.error(format!("`{}` does not work on {found}", method.name))
            .hint(format!("that type has no instance of the class `{class}`"))
    }

    /// Looks inside the arguments, where their outermost constructors do not settle it.
    fn fitting_instance<'p>(
        &mut self,
        program: &'p Program,
        id: MethodId,
    ) -> EvalResult<Option<&'p Instance>> {
        for exact_numbers in [true, false] {
            'instances: for instance in program.instances(id) {
                let fit = InstanceMatch {
                    program,
                    instance,
                    exact_numbers,
                };
                for (slot, &shape) in program.method(id).parameters.iter().enumerate() {
                    let argument = self.root(self.local(slot as Slot));
                    if !fit.holds(self, &argument, shape)? {
                        continue 'instances;
                    }
                }
                return Ok(Some(instance));
            }
        }
        Ok(None)
    }
}

struct InstanceMatch<'a> {
    program: &'a Program,
    instance: &'a Instance,
    exact_numbers: bool,
}

impl InstanceMatch<'_> {
    /// Whether a value could have this shape. Of a container, only the first element is tried.
    fn holds(&self, machine: &mut Machine, value: &Root, shape: ShapeId) -> EvalResult<bool> {
        let (wanted, inner) = match &self.program.shapes[shape as usize] {
            TypeShape::Any => return Ok(true),
            TypeShape::Parameter(index) => {
                let shape = self.instance.shapes.get(usize::from(*index));
                return shape.map_or(Ok(true), |&shape| self.holds(machine, value, shape));
            }
            TypeShape::Named(wanted, inner) => (*wanted, inner),
        };
        machine.charge(4)?;
        let forced = machine.nested(|machine| machine.force(value))?;
        let found = machine.type_of(forced);
        if found != wanted {
            let numeric = ty::is_number(found) && ty::is_number(wanted) && !self.exact_numbers;
            return Ok(numeric || forced.is_open());
        }
        let value = match wanted {
            ty::MUSIC => {
                &machine.nested(|machine| machine.call_builtin(builtin::FIRST_VALUES, &[forced]))?
            }
            _ => value,
        };
        let Some(con) = value.get().con() else {
            return Ok(true);
        };
        for (index, field) in self.program.constructor(con).fields.iter().enumerate() {
            if let FieldRole::Parameter(parameter) = field.role
                && let Some(&shape) = inner.get(usize::from(parameter))
                && !self.holds(machine, &machine.field(value, index), shape)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
