//! A compiled score: flat tables that refer to each other by index, so that nothing in them is
//! deep to drop and the library's part is quick to copy.

use std::sync::Arc;

use super::diagnostic::Diagnostic;
use super::known::{ClassId, ConId, FunctionId, MethodId, TypeId};
use super::value::{Exact, Site, Value};
use crate::music::{Rational, Span};

/// An index into `Program::ops`.
pub type Code = u32;
pub type ShapeId = u32;
/// A variable's place in its function's frame. Captures lie below zero, arguments from zero up.
pub type Slot = i32;

/// A run of `Program::operands`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Operands {
    pub start: u32,
    pub len: u32,
}

/// Operators that skip the class machinery when their operands are simple.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Max,
    Min,
}

/// The ops down to `Binary` build a value without evaluating anything. Only they can be operands.
#[derive(Clone, Copy, Debug)]
pub enum Op {
    Local(Slot),
    Value(Value),
    Big(Exact, u32),
    /// A top-level value, evaluated at most once for as long as the machine keeps it.
    Constant {
        index: u32,
        id: FunctionId,
    },
    /// A function that captures variables or, if it takes no arguments, a thunk.
    Closure(FunctionId, Site),
    /// A suspended call of a top-level function with all its arguments.
    Delay(FunctionId, Operands, Site),
    /// A call of a library function that only builds constructors, which is cheaper made at once.
    Expand(FunctionId, Operands, Site),
    Construct(ConId, Operands, Site),
    List(Operands, Site),
    /// The result for a left and a right operand if it can be had at once, else the last code.
    Binary(Binary, Code, Code, Code),

    Call(Code, Operands, Site),
    /// Evaluates the first code into the frame's next slot, and goes on with the second.
    Evaluate(Slot, Code, Code),
    /// The same, but only builds it.
    Let(Slot, Code, Code),
    /// The same for closures that may capture each other. The operands are function numbers.
    Recursive(Slot, Operands, Code),
    /// Tests `subject` for a constructor, and puts its fields in the slots from `fields`.
    Match {
        subject: Slot,
        con: ConId,
        fields: Slot,
        then: Code,
        otherwise: Code,
        site: Site,
    },
    Primitive(u32),
    Dispatch(MethodId),
    /// Raises one of `Program::messages`.
    Fail(u32, Site),
}

impl Op {
    /// Fills in where an op that fills slots goes on, and where a match goes when it fails.
    pub fn followed_by(mut self, next: Code, failure: Code) -> Self {
        if let Self::Match { otherwise, .. } = &mut self {
            *otherwise = failure;
        }
        if let Self::Evaluate(.., then)
        | Self::Let(.., then)
        | Self::Recursive(.., then)
        | Self::Match { then, .. } = &mut self
        {
            *then = next;
        }
        self
    }
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    pub name: Option<Arc<str>>,
    pub arity: u16,
    pub body: Code,
    /// Slots of the enclosing frame, in the order they lie in this one.
    pub captures: Operands,
    pub site: Site,
}

/// How a field's type involves the parameters of its data type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldRole {
    Parameter(u8),
    /// The data type itself.
    Recursive,
    Other,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub role: FieldRole,
    /// How many functors lie around the last type parameter, for a derived `fmap`.
    pub depth: Option<u8>,
    pub label: Option<Arc<str>>,
    pub shape: ShapeId,
}

#[derive(Clone, Debug, Default)]
pub struct Constructor {
    pub name: Arc<str>,
    pub ty: TypeId,
    /// Its position among its type's constructors.
    pub index: u32,
    pub fields: Arc<[Field]>,
    pub precedence: u8,
}

impl Constructor {
    pub fn position(&self, label: &str) -> Option<usize> {
        (self.fields.iter()).position(|field| field.label.as_deref() == Some(label))
    }
}

#[derive(Clone, Debug, Default)]
pub struct DataType {
    pub name: Arc<str>,
    pub constructors: Vec<ConId>,
    /// It has an `Eq` or `Ord` instance of its own, so constructors cannot simply be compared.
    pub own_order: bool,
    /// It derives instances from its one field, so that each can stand for the other.
    pub is_transparent: bool,
}

/// As much of a type as matters at run time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeShape {
    Any,
    /// A parameter of the class, in the type of a method.
    Parameter(u8),
    Named(TypeId, Vec<ShapeId>),
}

pub const ANY_SHAPE: ShapeId = 0;
pub const DOUBLE_SHAPE: ShapeId = 1;

#[derive(Clone, Debug)]
pub struct Instance {
    /// `None` covers every type that has no instance of its own.
    pub ty: Option<TypeId>,
    /// It serves many types, so a method that is given no value of one gets a sample first.
    pub takes_sample: bool,
    /// One for each parameter of the class.
    pub shapes: Vec<ShapeId>,
    pub methods: Vec<(MethodId, Code)>,
}

#[derive(Clone, Debug)]
pub struct Class {
    pub name: Arc<str>,
    /// The most specific first.
    pub instances: Vec<Instance>,
}

#[derive(Clone, Debug)]
pub struct Method {
    pub name: Arc<str>,
    pub class: ClassId,
    /// The arguments it takes before it can choose an instance.
    pub parameters: Vec<ShapeId>,
    /// Which of them have the class's type.
    pub subjects: Vec<Slot>,
    /// The class's type occurs in the arguments, though maybe only inside them.
    pub sees_its_type: bool,
    /// The result has the class's type, so the call can stay open if its subjects are.
    pub can_stay_open: bool,
    pub default: Option<Code>,
}

impl Method {
    pub fn is_pure(&self) -> bool {
        matches!(&*self.name, "pure" | "return")
    }
}

/// A range of text in the main file, which is module 0, or in an imported one.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub module: u32,
    pub span: Span,
}

/// What the text alone says about whether a value is music.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MusicHint {
    DeclaredMusic,
    DeclaredOther,
    /// It is the result of a function that makes music.
    LooksLikeMusic,
    Unknown,
}

/// A top-level name of the main text.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    pub span: Span,
    pub code: Code,
    pub music_hint: MusicHint,
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub definitions: Vec<Definition>,
    /// Those of them whose signatures say that they are instruments or effects.
    pub sounds: Vec<(Definition, SoundHint)>,
    pub ops: Vec<Op>,
    pub operands: Vec<u32>,
    pub functions: Vec<Function>,
    pub constants: u32,
    pub constructors: Vec<Constructor>,
    pub types: Vec<DataType>,
    pub shapes: Vec<TypeShape>,
    pub classes: Vec<Class>,
    pub methods: Vec<Method>,
    pub numbers: Vec<Rational>,
    pub messages: Vec<Arc<str>>,
    pub places: Vec<Place>,
    pub module_names: Vec<String>,
    /// What checking the types found.
    pub warnings: Vec<Diagnostic>,
    /// Names that are not defined. Each is an error for the pieces that can reach it.
    pub undefined: Vec<Diagnostic>,
    /// By `known::builtin` number.
    pub builtins: Vec<FunctionId>,
    /// The last type to derive `Bounded`: the best guess for a `minBound` that nothing else types.
    pub last_bounded: TypeId,
}

impl Program {
    /// What `MAX_SCORE_OPS` limits.
    pub fn size(&self) -> usize {
        self.ops.len() + self.operands.len() / 4 + 2 * self.shapes.len()
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id as usize]
    }

    /// The top-level function that an operand gives.
    pub fn function_in(&self, operand: Code) -> Option<FunctionId> {
        match self.ops[operand as usize] {
            Op::Value(Value::Function { id, .. }) => Some(id),
            _ => None,
        }
    }

    pub fn builtin(&self, builtin: u32) -> FunctionId {
        self.builtins[builtin as usize]
    }

    /// Makes `con` the next constructor of a type.
    pub fn add_constructor(
        &mut self,
        con: ConId,
        name: &str,
        ty: TypeId,
        fields: Vec<Field>,
        precedence: u8,
    ) {
        let siblings = &mut self.types[ty as usize].constructors;
        self.constructors[con as usize] = Constructor {
            name: name.into(),
            ty,
            index: siblings.len() as u32,
            fields: fields.into(),
            precedence,
        };
        siblings.push(con);
    }

    pub fn operands(&self, run: Operands) -> &[u32] {
        &self.operands[run.start as usize..][..run.len as usize]
    }

    pub fn constructor(&self, con: ConId) -> &Constructor {
        &self.constructors[con as usize]
    }

    pub fn method(&self, id: MethodId) -> &Method {
        &self.methods[id as usize]
    }

    pub fn data_type(&self, ty: TypeId) -> &DataType {
        &self.types[ty as usize]
    }

    /// The library's method of this name.
    pub fn method_named(&self, name: &str) -> Option<MethodId> {
        Some(self.methods.iter().position(|it| &*it.name == name)? as MethodId)
    }

    pub fn instances(&self, method: MethodId) -> &[Instance] {
        &self.classes[self.methods[method as usize].class as usize].instances
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SoundHint {
    Instrument,
    /// With how many sides it takes.
    Effect {
        sides: u8,
    },
}
