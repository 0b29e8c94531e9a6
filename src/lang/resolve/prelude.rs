//! The library's names, which every score starts from.

use rustc_hash::{FxHashMap, FxHashSet};

use super::resolver::Resolver;
use super::scope::{ModuleScope, Namespace};
use super::symbols::Symbols;
use super::tree::Module;
use crate::lang::docs;
use crate::lang::library::{self, SEPARATE};
use crate::lang::syntax::parse;

#[derive(Clone)]
pub struct Prelude {
    symbols: Symbols<'static>,
    /// The whole base library, private names included.
    base: &'static Namespace<'static>,
    public: Namespace<'static>,
    separate: Vec<Namespace<'static>>,
}

impl Prelude {
    pub fn base() -> (Self, Vec<Module<'static>>) {
        let mut resolver = Resolver::default();
        let (module, scope, public) =
            resolver.library_module(&library::base_texts(), ModuleScope::default());
        let prelude = Self {
            symbols: resolver.symbols,
            base: Box::leak(Box::new(scope.own)),
            public,
            separate: Vec::new(),
        };
        (prelude, vec![module])
    }

    /// Each of these sees the whole of those before it.
    pub fn with_separate_modules(mut self) -> (Self, Vec<Module<'static>>) {
        let mut resolver = Resolver::new(self.symbols);
        let mut qualified = FxHashMap::default();
        let mut modules = Vec::new();
        for separate in &SEPARATE {
            let scope = ModuleScope {
                qualified,
                base: Some(self.base),
                base_aliases: vec!["Prelude"],
                ..ModuleScope::default()
            };
            let (module, scope, public) = resolver.library_module(&[separate.text], scope);
            modules.push(module);
            self.separate.push(public);
            qualified = scope.qualified;
            qualified.insert(separate.qualifier, scope.own);
        }
        self.symbols = resolver.symbols;
        (self, modules)
    }

    pub fn symbols(&self) -> &Symbols<'static> {
        &self.symbols
    }

    /// What a module sees before it imports anything.
    pub(super) fn scope(&self) -> ModuleScope<'_> {
        let qualifiers = SEPARATE.iter().map(|module| module.qualifier);
        ModuleScope {
            qualified: qualifiers.zip(self.separate.iter().cloned()).collect(),
            base: Some(&self.public),
            base_aliases: vec!["Prelude", "Euterpea"],
            ..ModuleScope::default()
        }
    }

    pub(super) fn separate_module(&self, name: &str) -> Option<&Namespace<'_>> {
        let index = SEPARATE.iter().position(|it| it.names.contains(&name))?;
        self.separate.get(index)
    }
}

impl Resolver<'static> {
    /// Resolves texts as one module that lives as long as the process, and gives its public names.
    fn library_module(
        &mut self,
        texts: &[&'static str],
        scope: ModuleScope<'static>,
    ) -> (Module<'static>, ModuleScope<'static>, Namespace<'static>) {
        let mut declarations = Vec::with_capacity(128 * texts.len());
        let mut names = FxHashSet::from_iter([":"]);
        for text in texts {
            let parsed = parse(text);
            self.errors.extend(&parsed.errors);
            docs::public_names(text, &parsed.declarations, &mut names);
            declarations.extend(parsed.declarations);
        }
        let (module, scope) = self.module(declarations.leak(), scope);
        debug_assert_eq!(std::mem::take(&mut self.errors).finish(), Ok(()));
        debug_assert_eq!(module.undefined, []);
        let values = (names.iter())
            .filter_map(|name| Some((docs::public_spelling(name), *scope.own.values.get(name)?)));
        let public = Namespace {
            values: values.collect(),
            types: scope.own.types.clone(),
        };
        (module, scope, public)
    }
}
