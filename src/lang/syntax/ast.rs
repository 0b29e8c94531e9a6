//! The syntax tree. Patterns are written as expressions, and told apart when names are resolved.

use crate::lang::diagnostic::Diagnostic;
use crate::music::Span;

/// A name as written, with any qualifier.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

#[derive(Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind<'a> {
    Variable(&'a str),
    Constructor(&'a str),
    Number(&'a str),
    Character(char),
    Text(String),
    Apply(Box<Expr<'a>>, Vec<Expr<'a>>),
    /// Operands and operators in a row. Fixities are known only once names are resolved.
    Infix(Vec<Term<'a>>),
    Parenthesized(Box<Expr<'a>>),
    /// `(operand +)`
    LeftSection(Box<Expr<'a>>, Box<Expr<'a>>),
    /// `(+ operand)`
    RightSection(Box<Expr<'a>>, Box<Expr<'a>>),
    /// `\x -> …` and `\case`.
    Lambda(Vec<Clause<'a>>),
    Let(Vec<Decl<'a>>, Box<Expr<'a>>),
    /// `if`, with one condition or many.
    If(Vec<Guarded<'a>>),
    Case(Box<Expr<'a>>, Vec<Clause<'a>>),
    Do(Vec<Statement<'a>>),
    /// With components left out, a function of them.
    Tuple(Vec<Option<Expr<'a>>>),
    List(Vec<Expr<'a>>),
    /// The `known::builtin` that makes the range, and its bounds.
    Range(u32, Vec<Expr<'a>>),
    Comprehension(Box<Expr<'a>>, Vec<Statement<'a>>),
    Typed(Box<Expr<'a>>, Box<Type<'a>>),
    Record(Box<Record<'a>>),
    Wildcard,
    As(&'a str, Box<Expr<'a>>),
    Lazy(Box<Expr<'a>>),
    Strict(Box<Expr<'a>>),
    /// `(function -> pattern)`
    View(Box<Expr<'a>>, Box<Expr<'a>>),
    /// The `known::builtin` that some notation stands for.
    Builtin(u32),
    /// Notation that cannot run, by its name.
    Unsupported(&'static str),
}

impl<'a> ExprKind<'a> {
    pub fn at(self, span: Span) -> Expr<'a> {
        Expr { kind: self, span }
    }
}

/// From the first operand of a row to its last.
pub fn span_of(terms: &[Term]) -> Span {
    let start = terms[0].operand.span.start;
    let end = terms[terms.len() - 1].operand.span.end;
    Span { start, end }
}

/// An operand, and the operator before it unless it is the first.
#[derive(Debug)]
pub struct Term<'a> {
    pub operator: Option<Expr<'a>>,
    pub negated: bool,
    pub operand: Expr<'a>,
}

/// A construction, an update or a pattern with named fields.
#[derive(Debug)]
pub struct Record<'a> {
    pub subject: Expr<'a>,
    pub fields: Vec<(Name<'a>, Expr<'a>)>,
    /// `{..}`
    pub takes_the_rest: bool,
}

/// A step of a `do` block, a comprehension or a guard.
#[derive(Debug)]
pub enum Statement<'a> {
    Bind(Expr<'a>, Expr<'a>),
    Let(Vec<Decl<'a>>),
    Plain(Expr<'a>),
}

#[derive(Debug)]
pub struct Guarded<'a> {
    pub guards: Vec<Statement<'a>>,
    pub body: Expr<'a>,
}

/// One equation of a function, or one alternative of a `case`.
#[derive(Debug)]
pub struct Clause<'a> {
    pub patterns: Vec<Expr<'a>>,
    pub bodies: Vec<Guarded<'a>>,
    pub locals: Vec<Decl<'a>>,
}

#[derive(Debug)]
pub enum Type<'a> {
    Variable(&'a str, Vec<Type<'a>>),
    /// Lists, tuples, functions and contexts go by the names `[]`, `(,)`, `->` and `=>`.
    Named(&'a str, Vec<Type<'a>>),
}

impl Type<'_> {
    pub fn without_context(self) -> Self {
        match self {
            Self::Named("=>", mut sides) if sides.len() == 2 => sides.remove(1).without_context(),
            plain => plain,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    Neither,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fixity {
    pub associativity: Associativity,
    pub precedence: u8,
}

impl Fixity {
    pub const DEFAULT: Self = Self::new(Associativity::Left, 9);

    pub const fn new(associativity: Associativity, precedence: u8) -> Self {
        Self {
            associativity,
            precedence,
        }
    }
}

#[derive(Debug)]
pub struct Decl<'a> {
    pub kind: DeclKind<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum DeclKind<'a> {
    /// A function or a plain value, with its adjacent equations gathered.
    Binding(Name<'a>, Vec<Clause<'a>>),
    /// The clause has no patterns of its own.
    PatternBinding(Expr<'a>, Clause<'a>),
    Signature(Vec<Name<'a>>, Type<'a>),
    Fixity(Fixity, Vec<Name<'a>>),
    Data(Data<'a>),
    Synonym(Name<'a>, Vec<&'a str>, Type<'a>),
    Class(Name<'a>, Vec<&'a str>, Vec<Decl<'a>>),
    Instance(Name<'a>, Vec<Type<'a>>, Vec<Decl<'a>>),
}

#[derive(Debug)]
pub struct Data<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<&'a str>,
    pub variants: Vec<Variant<'a>>,
    pub deriving: Vec<&'a str>,
}

#[derive(Debug)]
pub struct Variant<'a> {
    pub name: Name<'a>,
    pub fields: Vec<Type<'a>>,
    /// Empty unless it is a record.
    pub labels: Vec<Name<'a>>,
}

/// An entry of an import or export list.
#[derive(Debug)]
pub enum Listed<'a> {
    Name(&'a str),
    /// `Type(..)`
    Members(&'a str),
    Module(&'a str),
}

#[derive(Debug)]
pub struct Import<'a> {
    pub module: Name<'a>,
    pub qualified: bool,
    pub alias: Option<&'a str>,
    pub hiding: bool,
    pub list: Option<Vec<Listed<'a>>>,
}

#[derive(Debug, Default)]
pub struct Module<'a> {
    pub name: Option<&'a str>,
    pub exports: Option<Vec<Listed<'a>>>,
    pub imports: Vec<Import<'a>>,
    pub declarations: Vec<Decl<'a>>,
    /// Names in what could not be parsed. They may well be defined, so their uses draw no error.
    pub unparsed: Vec<&'a str>,
    /// Those of them whose declarations are sound but cannot run, each with the reason.
    pub unsupported: Vec<(&'a str, String)>,
    pub errors: Vec<Diagnostic>,
}
