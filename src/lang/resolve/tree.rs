//! The resolved tree. Every name points at its definition, and operators have become calls.
//!
//! It is never deeper than a fixed limit, in which each statement of a `do` block or a
//! comprehension counts as a level, so later phases may recurse on it freely.

use std::rc::Rc;

use crate::lang::diagnostic::Diagnostic;
use crate::lang::known::{ClassId, ConId, MethodId, TypeId};
use crate::lang::syntax::ast::{Associativity, Name};
use crate::music::{Rational, Span};

/// An index into `Symbols::globals`.
pub type GlobalId = u32;
/// An index into `Module::locals`.
pub type LocalId = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    Local(LocalId),
    Global(GlobalId),
}

pub struct Spanned<Kind> {
    pub kind: Kind,
    pub span: Span,
    /// With any parentheses around it.
    pub outer_span: Span,
}

impl<Kind> Spanned<Kind> {
    pub(super) fn at(span: Span, kind: Kind) -> Self {
        Self {
            kind,
            span,
            outer_span: span,
        }
    }
}

pub type Expr<'a> = Spanned<ExprKind<'a>>;
pub type Pattern<'a> = Spanned<PatternKind<'a>>;

pub enum ExprKind<'a> {
    Name(Target),
    /// A number, and whether it is written as a whole one.
    Number(Rational, bool),
    Character(char),
    Text(&'a str),
    /// A function and then its arguments. Also an operator, a section or a negation.
    Apply(Vec<Expr<'a>>),
    Chain(Box<Chain<'a>>),
    Lambda(Vec<Clause<'a>>),
    Let(Vec<Binding<'a>>, Box<Expr<'a>>),
    If(Vec<Guarded<'a>>),
    Case(Box<Expr<'a>>, Vec<Clause<'a>>),
    Do(Vec<Statement<'a>>, Box<Expr<'a>>),
    /// With components left out, a function of them.
    Tuple(Vec<Option<Expr<'a>>>),
    List(Vec<Expr<'a>>),
    /// The `known::builtin` that makes the range, and its bounds.
    Range(u32, Vec<Expr<'a>>),
    Comprehension(Vec<Statement<'a>>, Box<Expr<'a>>),
    Typed(Box<Expr<'a>>, Box<Type<'a>>),
    /// A constructor with some fields by position, and the value of the others.
    Record(ConId, Box<[(usize, Expr<'a>)]>, Box<Expr<'a>>),
    /// A value of this type, with new values for the fields that have these labels.
    Update(TypeId, Box<Expr<'a>>, Box<[(&'a str, Expr<'a>)]>),
    /// Raises this message if it is evaluated.
    Fail(String),
}

/// So many operators of one precedence that nesting them would make the tree too deep.
pub struct Chain<'a> {
    pub associativity: Associativity,
    pub operators: Vec<Expr<'a>>,
    pub operands: Vec<Expr<'a>>,
}

pub enum PatternKind<'a> {
    Wildcard,
    Variable(LocalId),
    As(LocalId, Box<Pattern<'a>>),
    Literal(Box<Expr<'a>>),
    /// Also a tuple or a record. Each pattern comes with the position of its field.
    Constructor(ConId, Vec<(usize, Pattern<'a>)>),
    List(Vec<Pattern<'a>>),
    Typed(Box<Pattern<'a>>, Box<Type<'a>>),
    Strict(Box<Pattern<'a>>),
    /// With the variables that it binds.
    Lazy(Box<Pattern<'a>>, Vec<LocalId>),
    View(Box<Expr<'a>>, Box<Pattern<'a>>),
}

/// A step of a `do` block, a comprehension or a guard.
pub enum Statement<'a> {
    Bind(Pattern<'a>, Expr<'a>),
    Let(Vec<Binding<'a>>),
    Plain(Expr<'a>),
}

pub struct Guarded<'a> {
    pub guards: Vec<Statement<'a>>,
    pub body: Expr<'a>,
}

/// One equation of a function, or one alternative of a `case`.
pub struct Clause<'a> {
    pub patterns: Vec<Pattern<'a>>,
    pub locals: Vec<Binding<'a>>,
    pub bodies: Vec<Guarded<'a>>,
}

/// What a declaration defines.
pub struct Variable<'a> {
    pub target: Target,
    /// `None` for the whole value of a pattern binding.
    pub name: Option<&'a str>,
    pub span: Span,
    pub signature: Option<Rc<Type<'a>>>,
}

pub struct Binding<'a> {
    pub variable: Variable<'a>,
    /// All have the same number of patterns.
    pub clauses: Vec<Clause<'a>>,
    /// For a pattern binding: its pattern, and which variable of it gives each name its value.
    pub parts: Option<(Pattern<'a>, Vec<(Variable<'a>, LocalId)>)>,
}

impl<'a> Binding<'a> {
    /// All that it defines, the whole value last.
    pub fn variables(&self) -> impl Iterator<Item = &Variable<'a>> {
        let parts = self.parts.iter().flat_map(|(_, parts)| parts);
        parts.map(|(variable, _)| variable).chain([&self.variable])
    }
}

#[derive(Clone)]
pub struct Type<'a> {
    pub head: TypeHead<'a>,
    pub arguments: Vec<Type<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TypeHead<'a> {
    /// A parameter of the data type, synonym or class that is being declared.
    Parameter(u8),
    Variable(&'a str),
    Data(TypeId),
    /// An index into `Symbols::synonyms`.
    Synonym(usize),
    Class(ClassId),
    /// Its arguments are a context, and the type that it holds for.
    Context,
    /// Scores may name types that the library lacks.
    Unknown,
}

pub struct Data<'a> {
    pub id: TypeId,
    pub name: &'a str,
    pub parameters: usize,
    /// Each constructor, with the types of its fields.
    pub variants: Vec<(GlobalId, Vec<Type<'a>>)>,
    /// The functions that its field labels name.
    pub selectors: Vec<GlobalId>,
    pub deriving: Vec<ClassId>,
}

pub struct Class<'a> {
    pub id: ClassId,
    pub parameters: usize,
    pub methods: Vec<(GlobalId, Rc<Type<'a>>)>,
    pub defaults: Vec<(MethodId, Binding<'a>)>,
}

pub struct Instance<'a> {
    pub class: ClassId,
    pub types: Vec<Type<'a>>,
    pub methods: Vec<(MethodId, Binding<'a>)>,
}

#[derive(Default)]
pub struct Module<'a> {
    /// Its place among the score's files. `None` in the library.
    pub file: Option<u32>,
    /// Its own globals are numbered from here.
    pub first_global: GlobalId,
    pub data_types: Vec<Data<'a>>,
    pub classes: Vec<Class<'a>>,
    pub instances: Vec<Instance<'a>>,
    /// The base library's signatures that have no definition, as Rust code supplies it.
    pub primitives: Vec<Variable<'a>>,
    pub bindings: Vec<Binding<'a>>,
    /// Where each local variable is bound.
    pub locals: Vec<Name<'a>>,
    /// Names that are surely mistakes. Each is an error for the pieces that can reach it.
    pub undefined: Vec<Diagnostic>,
}
