//! Text to program, phase by phase. The library goes through once, and each score starts from a
//! copy of the result.

use std::sync::OnceLock;

use super::check::{Choices, Environment, NameType, check};
use super::compile::{Compiled, compile};
use super::diagnostic::Diagnostic;
use super::library;
use super::program::Program;
use super::resolve::symbols::Symbols;
use super::resolve::tree::Module;
use super::resolve::{Prelude, resolve};
use super::source::Source;
use super::syntax::literate::code_of;
use super::syntax::parse;
use crate::limits::MAX_SCORE_MODULES;

struct Library {
    prelude: Prelude,
    types: Environment,
    compiled: Compiled,
}

struct Resolved<'a> {
    library: &'a Library,
    symbols: Symbols<'a>,
    modules: Vec<Module<'a>>,
    /// Each with its module name and its code.
    files: &'a [(&'a str, &'a str)],
}

impl Resolved<'_> {
    fn undefined(&self) -> Vec<Diagnostic> {
        let mut all: Vec<_> = self
            .modules
            .iter()
            .flat_map(|it| it.undefined.clone())
            .collect();
        all.sort_by_key(|error| (error.module.clone(), error.span.clone().map(|it| it.start)));
        all
    }
}

/// What can be said of a text without running it.
#[derive(Debug, Default)]
pub struct Review {
    pub diagnostics: Vec<Diagnostic>,
    pub names: Vec<NameType>,
}

/// This needs a stack of `STACK_BYTES`.
pub fn review(source: &Source) -> Review {
    let reviewed = with_resolved(source, |it| {
        let found = check(&it.library.types, &it.symbols, &it.modules, it.files, true);
        let undefined = it.undefined().into_iter().map(Diagnostic::into_warning);
        Ok(Review {
            diagnostics: undefined.chain(found.warnings).collect(),
            names: found.names,
        })
    });
    reviewed.unwrap_or_else(|diagnostics| Review {
        diagnostics,
        names: Vec::new(),
    })
}

pub fn compile_score(source: &Source) -> Result<Program, Vec<Diagnostic>> {
    with_resolved(source, |it| {
        let found = check(&it.library.types, &it.symbols, &it.modules, it.files, false);
        let library = it.library.compiled.clone();
        let compiled = compile(library, &it.symbols, &it.modules, it.files, &found.choices)?;
        Ok(Program {
            warnings: found.warnings,
            undefined: it.undefined(),
            ..compiled.program
        })
    })
}

fn with_resolved<T>(
    source: &Source,
    work: impl FnOnce(Resolved) -> Result<T, Vec<Diagnostic>>,
) -> Result<T, Vec<Diagnostic>> {
    if source.imports.len() > MAX_SCORE_MODULES {
        let message = format!("a score may import at most {MAX_SCORE_MODULES} files");
        return Err(vec![Diagnostic::error(message)]);
    }
    let mut codes = vec![("", code_of(&source.name, &source.text))];
    codes.extend((source.imports.iter()).map(|(name, text)| (&**name, code_of("", text))));
    let files: Vec<_> = codes.iter().map(|(name, code)| (*name, &**code)).collect();
    let library = library_for(&files);

    let parsed: Vec<_> = files.iter().map(|&(name, it)| (name, parse(it))).collect();
    let (symbols, modules) = resolve(&parsed, &library.prelude)?;
    work(Resolved {
        library,
        symbols,
        modules,
        files: &files,
    })
}

/// As much of the library as these files could use. Most scores never pay for the separate modules.
fn library_for(files: &[(&str, &str)]) -> &'static Library {
    static BASE: OnceLock<Library> = OnceLock::new();
    static WHOLE: OnceLock<Library> = OnceLock::new();
    let extend =
        |types: Environment, output, (prelude, modules): (Prelude, Vec<Module<'static>>)| {
            let compiled = compile(
                output,
                prelude.symbols(),
                &modules,
                &[],
                &Choices::default(),
            );
            Library {
                types: types.with_library(prelude.symbols(), &modules),
                compiled: compiled.expect("the library is within the limits"),
                prelude,
            }
        };
    let base =
        BASE.get_or_init(|| extend(Environment::default(), Compiled::default(), Prelude::base()));
    if !(files.iter()).any(|(_, code)| library::mentions_separate_module(code)) {
        return base;
    }
    WHOLE.get_or_init(|| {
        let whole = base.prelude.clone().with_separate_modules();
        extend(base.types.clone(), base.compiled.clone(), whole)
    })
}
