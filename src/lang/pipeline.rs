//! Text to program, phase by phase. The library goes through once, and each score starts from a
//! copy of the result.

use std::sync::OnceLock;

use super::compile::{Compiled, compile};
use super::diagnostic::Diagnostic;
use super::library;
use super::program::Program;
use super::resolve::tree::Module;
use super::resolve::{Prelude, resolve};
use super::source::Source;
use super::syntax::literate::code_of;
use super::syntax::parse;
use crate::limits::MAX_SCORE_MODULES;

pub fn compile_score(source: &Source) -> Result<Program, Vec<Diagnostic>> {
    if source.imports.len() > MAX_SCORE_MODULES {
        let message = format!("a score may import at most {MAX_SCORE_MODULES} files");
        return Err(vec![Diagnostic::error(message)]);
    }
    let mut codes = vec![("", code_of(&source.name, &source.text))];
    codes.extend((source.imports.iter()).map(|(name, text)| (&**name, code_of("", text))));
    let files: Vec<_> = codes.iter().map(|(name, code)| (*name, &**code)).collect();
    let (prelude, library) = library_for(&files);

    let parsed: Vec<_> = files.iter().map(|&(name, it)| (name, parse(it))).collect();
    let (symbols, modules) = resolve(&parsed, prelude)?;
    Ok(compile(library.clone(), &symbols, &modules, &files)?.program)
}

/// As much of the library as these files could use. Most scores never pay for the separate modules.
fn library_for(files: &[(&str, &str)]) -> &'static (Prelude, Compiled) {
    static BASE: OnceLock<(Prelude, Compiled)> = OnceLock::new();
    static WHOLE: OnceLock<(Prelude, Compiled)> = OnceLock::new();
    let extend = |output, (prelude, modules): (Prelude, Vec<Module>)| {
        let compiled = compile(output, prelude.symbols(), &modules, &[]);
        (prelude, compiled.expect("the library is within the limits"))
    };
    let base = BASE.get_or_init(|| extend(Compiled::default(), Prelude::base()));
    if !(files.iter()).any(|(_, code)| library::mentions_separate_module(code)) {
        return base;
    }
    WHOLE.get_or_init(|| extend(base.1.clone(), base.0.clone().with_separate_modules()))
}
