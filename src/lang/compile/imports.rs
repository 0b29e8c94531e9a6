//! A score as a whole: its modules in order, and what each takes from the others.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::scope::{Entity, Namespace, Scope};
use super::{Compiler, Definition};
use crate::lang::library::{self, Library};
use crate::lang::program::Program;
use crate::lang::syntax::ast::{Import, Listed, Module};
use crate::lang::syntax::lexer::split_qualifier;
use crate::lang::syntax::{literate, parse};
use crate::lang::{Diagnostic, Source};
use crate::limits::{MAX_DIAGNOSTICS, MAX_SCORE_MODULES};

/// The program, and the top-level names of the main text.
pub fn compile_score(source: &Source) -> Result<(Program, Vec<Definition>), Vec<Diagnostic>> {
    if source.imports.len() > MAX_SCORE_MODULES {
        return Err(vec![Diagnostic::error(format!(
            "a score may import at most {MAX_SCORE_MODULES} files"
        ))]);
    }
    let imported = source
        .imports
        .iter()
        .map(|(name, text)| (name.as_str(), literate::code_of("", text)));
    let texts: Vec<(&str, Cow<str>)> = [("", literate::code_of(&source.name, &source.text))]
        .into_iter()
        .chain(imported)
        .collect();
    let (mut modules, mut syntax_errors) = (Vec::new(), Vec::new());
    for (_, text) in &texts {
        let mut errors = Vec::new();
        modules.push(parse(text, &mut errors));
        syntax_errors.push(errors);
    }
    let library = library::for_texts(texts.iter().map(|(_, text)| &**text));
    let mut compiler = Compiler::new(library.program.clone());
    compiler.program.module_names = texts.iter().map(|(name, _)| (*name).into()).collect();
    let mut linker = Linker {
        compiler,
        library,
        texts: &texts,
        modules: &modules,
        syntax_errors,
        exports: BTreeMap::new(),
    };
    let definitions = linker.link(0);
    let Compiler {
        program,
        mut errors,
        ..
    } = {
        let mut compiler = linker.compiler;
        if compiler.is_full() {
            compiler.errors = vec![Diagnostic::error("the score is too large to compile")];
        }
        compiler
    };
    errors.sort_by_key(|error| {
        (
            error.module.clone(),
            error.span.as_ref().map(|span| span.start),
        )
    });
    errors.dedup();
    errors.truncate(MAX_DIAGNOSTICS);
    if errors.is_empty() {
        Ok((program, definitions))
    } else {
        Err(errors)
    }
}

struct Linker<'a> {
    compiler: Compiler<'a>,
    library: &'a Library,
    texts: &'a [(&'a str, Cow<'a, str>)],
    modules: &'a [Module<'a>],
    syntax_errors: Vec<Vec<Diagnostic>>,
    /// By module. `None` while it waits for its own imports.
    exports: BTreeMap<usize, Option<Namespace<'a>>>,
}

impl<'a> Linker<'a> {
    fn link(&mut self, index: usize) -> Vec<Definition> {
        let (module, (name, text)) = (&self.modules[index], &self.texts[index]);
        self.exports.insert(index, None);
        let mut scope = self.library.scope();
        scope.name = module.name;
        scope.unread.extend(&module.unread);
        let mut is_complete = true;
        for import in &module.imports {
            if let Err(error) = self.import(import, module, &mut scope) {
                self.compiler.module = Some(index as u32);
                self.compiler.report(error, import.module.span);
                is_complete = false;
            }
        }
        let errors = std::mem::take(&mut self.syntax_errors[index]);
        is_complete &= errors.len() < MAX_DIAGNOSTICS;
        let in_module = |error| Diagnostic {
            module: (index > 0).then(|| (*name).into()),
            ..error
        };
        self.compiler
            .errors
            .extend(errors.into_iter().map(in_module));

        let known_errors = self.compiler.errors.len();
        self.compiler.module = Some(index as u32);
        self.compiler.uses_open_names = ["toEnum", "Bound", "read", "random"]
            .iter()
            .any(|word| text.contains(word));
        let (scope, definitions) = self.compiler.module(&module.declarations, scope);
        if !is_complete {
            // Whatever is missing would only be reported again at every use.
            self.compiler.errors.truncate(known_errors);
        }
        self.exports.insert(index, Some(exports(module, scope)));
        definitions
    }

    fn import(
        &mut self,
        import: &'a Import<'a>,
        importer: &Module,
        scope: &mut Scope<'a>,
    ) -> Result<(), Diagnostic> {
        let name = import.module.text;
        let qualifier = import.alias.unwrap_or(name);
        let beside = self.texts.iter().position(|(known, _)| *known == name);
        let offered = if let Some(index) = beside {
            if !self.exports.contains_key(&index) {
                self.link(index);
            }
            let circle = || {
                Diagnostic::error(format!(
                    "`{name}` imports itself, directly or through other files"
                ))
            };
            self.exports[&index].as_ref().ok_or_else(circle)?
        } else if let Some(namespace) = self.library.namespace(name) {
            namespace
        } else if library::has_module(name) {
            scope.base_aliases.push(qualifier);
            return Ok(());
        } else {
            let path = name.replace('.', "/");
            return Err(Diagnostic::error(format!(
                "the module `{name}` is not supported, and no file `{path}.hs` is beside the score"
            ))
            .hint(
                "the library has Euterpea, the Prelude and the common `Data` and `Control` modules",
            ));
        };
        let taken = |name: &str, entity: &Entity| {
            import
                .list
                .as_ref()
                .is_none_or(|list| is_listed(list, name, entity) != import.hiding)
        };
        let values = offered
            .values
            .iter()
            .filter(|(name, entity)| taken(name, entity));
        let qualified = scope.qualified.entry(qualifier).or_default();
        qualified.values.extend(values.clone());
        qualified.types.extend(&offered.types);
        if !import.qualified {
            // A bare `import Data.Map` leaves `map` and `filter` to lists, unless those are hidden.
            let is_hidden = |name: &str, entity: &Entity| {
                (importer.imports.iter()).any(|other| {
                    other.hiding
                        && is_listed(other.list.as_deref().unwrap_or_default(), name, entity)
                })
            };
            let is_chosen = beside.is_some() || import.list.is_some() && !import.hiding;
            let wins = |name: &str, entity: &Entity| {
                is_chosen || !library::is_in_prelude(name) || is_hidden(name, entity)
            };
            scope
                .imported
                .values
                .extend(values.filter(|(name, entity)| wins(name, entity)));
            scope.imported.types.extend(&offered.types);
        }
        Ok(())
    }
}

fn is_listed(list: &[Listed], name: &str, entity: &Entity) -> bool {
    list.iter().any(|listed| match *listed {
        Listed::Name(listed) => split_qualifier(listed).1 == name,
        Listed::Members(owner) => entity.owner == Some(split_qualifier(owner).1),
        Listed::Module(_) => false,
    })
}

fn exports<'a>(module: &'a Module<'a>, scope: Scope<'a>) -> Namespace<'a> {
    let Some(list) = &module.exports else {
        return scope.own;
    };
    let mut offered = Namespace::default();
    for space in [&scope.imported, &scope.own] {
        offered.values.extend(
            space
                .values
                .iter()
                .filter(|(name, entity)| is_listed(list, name, entity)),
        );
        offered.types.extend(&space.types);
    }
    for listed in list {
        if let Listed::Module(name) = *listed {
            let space = if module.name == Some(name) {
                Some(&scope.own)
            } else {
                scope.qualified.get(name)
            };
            offered
                .values
                .extend(space.into_iter().flat_map(|space| &space.values));
        }
    }
    offered
}
