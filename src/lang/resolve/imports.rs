//! A score as a whole: its modules in order, and what each takes from the others.

use std::collections::BTreeMap;

use super::prelude::Prelude;
use super::resolver::Resolver;
use super::scope::{ModuleScope, Namespace, missing};
use super::symbols::Symbols;
use super::tree::{GlobalId, Module};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::library;
use crate::lang::syntax::ast::{self, Import, Listed};
use crate::lang::syntax::lexer::split_qualifier;
use crate::limits::MAX_DIAGNOSTICS;

/// Resolves the first file and what it imports. Each file comes with the name it is imported by.
/// Each module of the result comes after those it imports.
pub fn resolve<'a>(
    files: &'a [(&'a str, ast::Module<'a>)],
    prelude: &'a Prelude,
) -> Result<(Symbols<'a>, Vec<Module<'a>>), Vec<Diagnostic>> {
    let mut importer = Importer {
        resolver: Resolver::new(prelude.symbols().clone()),
        prelude,
        files,
        exports: BTreeMap::new(),
        modules: Vec::new(),
    };
    importer.file(0);
    let errors = &mut importer.resolver.errors;
    if !errors.is_empty() {
        errors.append(importer.modules.iter().flat_map(|it| &it.undefined));
    }
    importer.resolver.errors.finish()?;
    Ok((importer.resolver.symbols, importer.modules))
}

struct Importer<'a> {
    resolver: Resolver<'a>,
    prelude: &'a Prelude,
    files: &'a [(&'a str, ast::Module<'a>)],
    /// By file. `None` while it waits for its own imports.
    exports: BTreeMap<usize, Option<Namespace<'a>>>,
    modules: Vec<Module<'a>>,
}

impl<'a> Importer<'a> {
    fn file(&mut self, index: usize) {
        let (name, parsed) = &self.files[index];
        self.exports.insert(index, None);
        let mut scope = self.prelude.scope();
        scope.name = parsed.name;
        scope.unparsed.extend(&parsed.unparsed);
        scope.unsupported.extend(parsed.unsupported.iter().cloned());
        let mut failures = Vec::new();
        for import in &parsed.imports {
            let failure = self.import(import, parsed, &mut scope).err();
            failures.extend(failure.map(|error| error.at(import.module.span)));
        }
        let errors = &mut self.resolver.errors;
        errors.set_module(name);
        errors.extend(&failures);
        errors.extend(&parsed.errors);
        // Whatever is missing would only be reported again at every use.
        errors.set_muted(!failures.is_empty() || parsed.errors.len() >= MAX_DIAGNOSTICS);
        let (mut module, scope) = self.resolver.module(&parsed.declarations, scope);
        module.file = Some(index as u32);
        for error in &mut module.undefined {
            error.module = (index > 0).then(|| name.to_string());
        }
        self.modules.push(module);
        let exports = self.exported(parsed, scope);
        self.exports.insert(index, Some(exports));
    }

    fn import(
        &mut self,
        import: &'a Import<'a>,
        importer: &ast::Module,
        scope: &mut ModuleScope<'a>,
    ) -> Result<(), Diagnostic> {
        let name = import.module.text;
        let qualifier = import.alias.unwrap_or(name);
        let listed = import
            .list
            .iter()
            .flatten()
            .filter_map(|listed| match *listed {
                Listed::Name(name) if !import.hiding => Some(name),
                _ => None,
            });
        let beside = self.files.iter().position(|(known, _)| *known == name);
        let offered = if let Some(index) = beside {
            if !self.exports.contains_key(&index) {
                self.file(index);
            }
            self.exports[&index].as_ref().ok_or_else(|| {
                let message = format!("`{name}` imports itself, directly or through other files");
                Diagnostic::error(message)
            })?
        } else if let Some(namespace) = self.prelude.separate_module(name) {
            namespace
        } else if library::has_module(name) {
            scope.base_aliases.push(qualifier);
            scope
                .unsupported
                .extend(listed.map(|it| (it, format!("Hocket's `{name}` lacks it"))));
            return Ok(());
        } else {
            scope
                .unsupported
                .extend(listed.map(|it| (it, missing(name))));
            let may_have_more = |it: &Listed| matches!(it, Listed::Members(_));
            if import.hiding
                || import
                    .list
                    .as_ref()
                    .is_none_or(|it| it.iter().any(may_have_more))
            {
                scope.missing_module.get_or_insert(name);
            }
            return Ok(());
        };
        let lists = |import: &Import, value| Some(self.is_listed(import.list.as_ref()?, value));
        let values = (offered.values.iter()).filter(|&it| lists(import, it) != Some(import.hiding));
        let qualified = scope.qualified.entry(qualifier).or_default();
        qualified.values.extend(values.clone());
        qualified.types.extend(&offered.types);
        if !import.qualified {
            // A bare `import Data.Map` leaves `map` and `filter` to lists, unless those are hidden.
            let is_chosen = beside.is_some() || import.list.is_some() && !import.hiding;
            let hiding = importer.imports.iter().filter(|other| other.hiding);
            scope.imported.values.extend(values.filter(|&value| {
                let hides = |other| lists(other, value) == Some(true);
                is_chosen || !library::is_in_prelude(value.0) || hiding.clone().any(hides)
            }));
            scope.imported.types.extend(&offered.types);
        }
        Ok(())
    }

    fn is_listed(&self, list: &[Listed], (&name, &id): (&&str, &GlobalId)) -> bool {
        let owner = self.resolver.symbols[id].owner;
        list.iter().any(|listed| match *listed {
            Listed::Name(listed) => split_qualifier(listed).1 == name,
            Listed::Members(listed) => Some(split_qualifier(listed).1) == owner,
            Listed::Module(_) => false,
        })
    }

    fn exported(&self, module: &ast::Module, scope: ModuleScope<'a>) -> Namespace<'a> {
        let Some(list) = &module.exports else {
            return scope.own;
        };
        let mut offered = Namespace::default();
        for space in [&scope.imported, &scope.own] {
            let values = space.values.iter().filter(|&it| self.is_listed(list, it));
            offered.values.extend(values);
            offered.types.extend(&space.types);
        }
        let whole_modules = list.iter().filter_map(|listed| match *listed {
            Listed::Module(name) if module.name == Some(name) => Some(&scope.own),
            Listed::Module(name) => scope.qualified.get(name),
            _ => None,
        });
        (offered.values).extend(whole_modules.flat_map(|space| &space.values));
        offered
    }
}

#[cfg(test)]
mod tests {
    use super::super::tree::{Expr, ExprKind, Target};
    use super::*;
    use crate::lang::syntax::parse;

    /// The body of the last definition, with each name followed by where it is defined.
    fn resolved(text: &str) -> String {
        fn spell(expr: &Expr, symbols: &Symbols, module: &Module) -> String {
            let name = match &expr.kind {
                ExprKind::Name(Target::Local(id)) => module.locals[*id as usize],
                ExprKind::Name(Target::Global(id)) => symbols[*id].name,
                ExprKind::Apply(parts) => {
                    let parts: Vec<_> = parts.iter().map(|it| spell(it, symbols, module)).collect();
                    return format!("({})", parts.join(" "));
                }
                _ => return "?".into(),
            };
            format!("{}@{}", name.text, name.span.start)
        }
        let files = [("", parse(text))];
        let (prelude, _) = Prelude::base();
        let (symbols, modules) = resolve(&files, &prelude).unwrap();
        let last = modules[0].bindings.last().unwrap();
        spell(&last.clauses[0].bodies[0].body, &symbols, &modules[0])
    }

    #[test]
    fn a_name_points_at_its_innermost_definition() {
        assert_eq!(resolved("x = 1\nf y = f x y"), "(f@6 x@0 y@8)");
        assert_eq!(resolved("x = 1\nf x y = x y where y = 2"), "(x@8 y@24)");
    }

    #[test]
    fn operators_group_by_the_fixity_in_scope() {
        let text = "a # b = a\ninfixr 5 #\nf x = x # x # x";
        assert_eq!(resolved(text), "(#@2 x@23 (#@2 x@23 x@23))");
        let hidden = format!("{text} where a # b = b");
        assert_eq!(resolved(&hidden), "(#@45 (#@45 x@23 x@23) x@23)");
    }
}
