//! Groups of definitions that may refer to each other: a `let`, a `where` or a whole module.
//! All of a group is declared before any of it is defined.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::resolver::Resolver;
use super::tree::{
    Binding, Clause, Expr, ExprKind, Guarded, Pattern, PatternKind, Target, Type, Variable,
};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::syntax::ast::{self, Decl, DeclKind, Fixity, Name};

/// What the other declarations of a group say about its names.
#[derive(Default)]
pub struct Annotations<'a> {
    pub signatures: FxHashMap<&'a str, (&'a ast::Type<'a>, Rc<Type<'a>>)>,
    pub fixities: FxHashMap<&'a str, Fixity>,
}

impl<'a> Annotations<'a> {
    pub fn variable(&self, name: Name<'a>, target: Target) -> Variable<'a> {
        let signature = self.signatures.get(name.text);
        Variable {
            target,
            name: Some(name.text).filter(|text| !text.is_empty()),
            span: name.span,
            signature: signature.map(|(_, resolved)| resolved.clone()),
        }
    }
}

/// A binding whose clauses and pattern are not resolved yet.
pub struct Declared<'a> {
    variable: Variable<'a>,
    clauses: &'a [ast::Clause<'a>],
    parts: Option<(&'a ast::Expr<'a>, Vec<Name<'a>>, Vec<Variable<'a>>)>,
}

impl<'a> Declared<'a> {
    pub fn variables(&self) -> impl Iterator<Item = &Variable<'a>> {
        let parts = self.parts.iter().flat_map(|(.., parts)| parts);
        [&self.variable].into_iter().chain(parts)
    }
}

impl<'a> Resolver<'a> {
    pub(super) fn annotations(&self, declarations: &'a [Decl<'a>]) -> Annotations<'a> {
        let mut found = Annotations::default();
        for declaration in declarations {
            match &declaration.kind {
                DeclKind::Signature(names, written) => {
                    let signature = (written, Rc::new(self.resolve_type(written, &[])));
                    let named = names.iter().map(|name| (name.text, signature.clone()));
                    found.signatures.extend(named);
                }
                DeclKind::Fixity(fixity, names) => {
                    (found.fixities).extend(names.iter().map(|name| (name.text, *fixity)))
                }
                DeclKind::Class(.., members) => {
                    found.fixities.extend(self.annotations(members).fixities)
                }
                _ => {}
            }
        }
        found
    }

    /// `introduce` makes what a name will refer to. The whole value of a pattern binding has the
    /// empty name.
    pub(super) fn declare(
        &mut self,
        declarations: &'a [Decl<'a>],
        annotations: &Annotations<'a>,
        mut introduce: impl FnMut(&mut Self, Name<'a>) -> Target,
    ) -> Vec<Declared<'a>> {
        let mut seen = FxHashSet::default();
        let mut variable = |this: &mut Self, name: Name<'a>| {
            let text = name.text;
            if !text.is_empty() && !seen.insert(text) && !this.scope.unparsed.contains(text) {
                this.errors.add(Diagnostic::defined_twice(text), name.span);
            }
            annotations.variable(name, introduce(this, name))
        };
        let declare = |declaration: &'a Decl<'a>| match &declaration.kind {
            DeclKind::Binding(name, clauses) => Some(Declared {
                variable: variable(self, *name),
                clauses,
                parts: None,
            }),
            DeclKind::PatternBinding(pattern, clause) => {
                let span = pattern.span;
                if let ast::ExprKind::Constructor(name) = pattern.kind {
                    let error = Diagnostic::error(format!(
                        "`{name}` cannot be defined, as it starts with a capital letter"
                    ));
                    let hint = "names of values start with a small letter";
                    self.errors.add(error.hint(hint), span);
                }
                let names = self.variables(pattern);
                let parts = names.iter().map(|&name| variable(self, name)).collect();
                Some(Declared {
                    variable: variable(self, Name { text: "", span }),
                    clauses: std::slice::from_ref(clause),
                    parts: Some((pattern, names, parts)),
                })
            }
            _ => None,
        };
        declarations.iter().filter_map(declare).collect()
    }

    pub(super) fn define(&mut self, declared: Declared<'a>) -> Option<Binding<'a>> {
        let Declared {
            variable,
            clauses,
            parts,
        } = declared;
        let arity = clauses[0].patterns.len();
        if let Some(odd) = clauses.iter().find(|clause| clause.patterns.len() != arity) {
            let name = variable.name.unwrap_or_default();
            let message = format!("the equations of `{name}` have different numbers of arguments");
            let hint = "a constructor and its fields go in parentheses";
            let span = odd.patterns.first().map_or(variable.span, |it| it.span);
            return self
                .errors
                .fail(Diagnostic::error(message).hint(hint), span);
        }
        let outer = self.unmatchable.take();
        let mut binding = Binding {
            variable,
            clauses: self.clauses(clauses),
            parts: parts.map(|(pattern, names, parts)| {
                let (pattern, sources) = self.lazy_pattern(pattern, &names);
                (pattern, parts.into_iter().zip(sources).collect())
            }),
        };
        if let Some((message, span)) = std::mem::replace(&mut self.unmatchable, outer) {
            binding.clauses = vec![Clause {
                patterns: Vec::new(),
                locals: Vec::new(),
                bodies: vec![Guarded {
                    guards: Vec::new(),
                    body: Expr::at(span, ExprKind::Fail(message)),
                }],
            }];
            if let Some((pattern, parts)) = &mut binding.parts {
                let each = |&(_, id): &(_, _)| Pattern::at(span, PatternKind::Variable(id));
                *pattern = Pattern::at(span, PatternKind::List(parts.iter().map(each).collect()));
            }
        }
        Some(binding)
    }

    /// Resolves a `let` or a `where`, and leaves its names visible.
    pub(super) fn local_bindings(&mut self, declarations: &'a [Decl<'a>]) -> Vec<Binding<'a>> {
        if declarations.is_empty() {
            return Vec::new();
        }
        let annotations = self.annotations(declarations);
        let group = self.declare(declarations, &annotations, |this, name| {
            let id = this.locals.add(name);
            if !name.text.is_empty() {
                let fixity = annotations.fixities.get(name.text).copied();
                this.locals.show(id, fixity.unwrap_or(Fixity::DEFAULT));
            }
            Target::Local(id)
        });
        let define = |declared: Declared<'a>| {
            self.deeper(1, declared.variable.span, |this| this.define(declared))
        };
        group.into_iter().filter_map(define).collect()
    }
}
