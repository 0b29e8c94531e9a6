//! Checking a score, module by module.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::checker::Checker;
use super::choices::Choices;
use super::declared::{Environment, Reader};
use super::types::{Checked, TooLarge, Ty};
use crate::lang::diagnostic::{Diagnostic, Errors, Severity};
use crate::lang::known::MethodId;
use crate::lang::resolve::symbols::Symbols;
use crate::lang::resolve::tree::{Binding, Module, Type};
use crate::limits::TYPE_STEPS_PER_TOKEN;
use crate::music::Span;

/// The type of a name, at one of its places in the main text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NameType {
    pub span: Range<usize>,
    pub spelled: Arc<str>,
    /// Unless it is defined in another file.
    pub definition: Option<Range<usize>>,
}

#[derive(Default)]
pub struct Findings {
    pub warnings: Vec<Diagnostic>,
    /// Empty if there are warnings, as the types may then be wrong.
    pub choices: Choices,
    pub names: Vec<NameType>,
}

/// `files` are the score's, each with its module name and its code.
pub fn check<'a>(
    library: &Environment,
    symbols: &Symbols<'a>,
    modules: &[Module<'a>],
    files: &[(&str, &str)],
    wants_names: bool,
) -> Findings {
    let mut known = library.clone();
    // A short score still has room for a few large types.
    let tokens = 2000 + files.iter().map(|(_, code)| code.len() / 3).sum::<usize>();
    known.types.steps_left = tokens * TYPE_STEPS_PER_TOKEN;
    let mut findings = Findings::default();
    let mut warnings = Errors::default();
    let checked = modules.iter().try_for_each(|module| {
        let (name, code) = module.file.map_or(("", ""), |file| files[file as usize]);
        warnings.set_module(name);
        known.declare(symbols, module)?;
        let mut checker = Checker {
            known: &mut known,
            symbols,
            module,
            code,
            warnings: &mut warnings,
            locals: vec![None; module.locals.len()],
            waiting: FxHashMap::default(),
            level: 0,
            depth: 0,
            declared: Vec::new(),
            owner: None,
            views: FxHashMap::default(),
            uses: Vec::new(),
            names: (wants_names && module.file == Some(0)).then(Vec::new),
        };
        checker.top_level()?;
        checker.choose(&mut findings.choices);
        findings.names = checker.name_types();
        Ok(())
    });
    if let Err(TooLarge) = checked {
        let note = Diagnostic {
            severity: Severity::Note,
            ..Diagnostic::error(
                "the types of this score are too large to check, so it runs unchecked",
            )
        };
        let warnings = vec![note];
        return Findings {
            warnings,
            ..Findings::default()
        };
    }
    if let Err(found) = warnings.finish() {
        findings.warnings = found.into_iter().map(Diagnostic::into_warning).collect();
        findings.choices = Choices::default();
    }
    findings
}

impl<'c, 'a> Checker<'c, 'a> {
    fn top_level(&mut self) -> Checked<()> {
        let module = self.module;
        self.bindings(&module.bindings)?;
        for class in &module.classes {
            for (method, binding) in &class.defaults {
                self.method(*method, binding, &[])?;
            }
        }
        for instance in &module.instances {
            for (method, binding) in &instance.methods {
                self.method(*method, binding, &instance.types)?;
            }
        }
        self.check_instances();
        let claims = self.known.types.claims.iter_mut().map(std::mem::take);
        for claim in claims.collect::<Vec<_>>() {
            if let (false, Some((span, claimed, found))) = (claim.is_met, claim.against) {
                self.wrong_notes(span, claimed, found);
            }
        }
        Ok(())
    }

    /// A method's definition, for these types of its class. Their variables fit anything.
    fn method(
        &mut self,
        method: MethodId,
        binding: &'c Binding<'a>,
        types: &[Type<'a>],
    ) -> Checked<()> {
        let global = self.known.method_globals[method as usize];
        self.level += 1;
        let mut copies = FxHashMap::default();
        let general = self.known.globals[global as usize].unwrap_or_default();
        let wanted = (self.known.types).instantiate(general, self.level, &mut copies, 0)?;
        if let (Some(written), Some(&subject)) = (
            types.first(),
            copies.get(&self.known.methods[&global].subject),
        ) {
            let read =
                Reader::new(&mut self.known.types, self.symbols, false).read(written, &[])?;
            let instance = self.instantiate(read)?;
            self.unify(instance, subject, binding.variable.span)?;
        }
        self.function(
            &binding.clauses,
            wanted,
            binding.variable.span,
            binding.variable.name,
        )?;
        self.level -= 1;
        Ok(())
    }

    fn name_types(&mut self) -> Vec<NameType> {
        let mut spelled: FxHashMap<Ty, Arc<str>> = FxHashMap::default();
        let names = self.names.take().unwrap_or_default().into_iter();
        let range = |span: Span| span.start as usize..span.end as usize;
        let name_type = |(span, id, definition): (Span, Ty, Option<Span>)| NameType {
            span: range(span),
            definition: definition.map(range),
            spelled: spelled
                .entry(id)
                .or_insert_with(|| self.spell(id).into())
                .clone(),
        };
        names.map(name_type).collect()
    }
}
