//! Syntax tree to program: resolves names, reports the ones that are not in scope, and lowers
//! patterns, guards and notation to a few ops.

mod bindings;
mod calls;
mod classes;
mod data;
mod emit;
mod expression;
mod imports;
mod module;
mod notation;
mod operators;
mod pattern;
mod scope;
mod shapes;

use rustc_hash::FxHashMap;

pub use imports::compile_score;
pub use module::{Definition, Nature};
pub use scope::{Namespace, Scope};

use super::Diagnostic;
use super::program::{Code, ConId, Program};
use crate::music::Span;

pub struct Compiler<'a> {
    pub program: Program,
    pub errors: Vec<Diagnostic>,
    /// The module being compiled, by its place in `Program::module_names`. `None` in the library.
    module: Option<u32>,
    scope: Scope<'a>,
    locals: scope::Locals<'a>,
    depth: usize,
    /// The module uses names such as `toEnum`, which makes more of its signatures matter.
    uses_open_names: bool,
    /// A call that is one note or figure of a longer row, and so worth lighting up as a whole.
    call_in_row: Option<Span>,
    constructor_functions: FxHashMap<ConId, Code>,
}

impl Compiler<'_> {
    pub fn new(program: Program) -> Self {
        Self {
            program,
            errors: Vec::new(),
            module: None,
            scope: Scope::default(),
            locals: scope::Locals::default(),
            depth: 0,
            uses_open_names: false,
            call_in_row: None,
            constructor_functions: FxHashMap::default(),
        }
    }
}

pub use data::primordial_program;
