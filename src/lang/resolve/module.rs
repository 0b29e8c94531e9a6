//! The top level of one module: its types, classes, instances and values.

use std::mem;
use std::rc::Rc;
use std::sync::Arc;

use super::bindings::Annotations;
use super::resolver::Resolver;
use super::scope::ModuleScope;
use super::symbols::{ConstructorSymbol, GlobalKind, Synonym};
use super::tree::{Binding, Class, Data, GlobalId, Instance, Module, Target, TypeHead, Variable};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::known::{ClassId, MethodId, TypeId, builtin, con, ty};
use crate::lang::syntax::ast::{self, Associativity, Decl, DeclKind, Fixity, Name};
use crate::music::Span;

/// How many arguments a type takes before it is plainly music.
fn music_arity(written: &ast::Type) -> Option<u16> {
    match written {
        ast::Type::Named("->", sides) => Some(1 + music_arity(sides.last()?)?),
        ast::Type::Named("=>", sides) => music_arity(sides.last()?),
        ast::Type::Named("Music" | "Music1" | "Rhythm", _) => Some(0),
        _ => None,
    }
}

impl<'a> Resolver<'a> {
    /// Resolves a module whose imports `scope` already holds, and hands the scope back.
    pub(super) fn module(
        &mut self,
        declarations: &'a [Decl<'a>],
        scope: ModuleScope<'a>,
    ) -> (Module<'a>, ModuleScope<'a>) {
        self.scope = scope;
        self.scope.own.values.reserve(declarations.len());
        let mut module = Module {
            first_global: self.symbols.globals.len() as GlobalId,
            ..Module::default()
        };
        if self.scope.is_base() {
            self.declare_cons();
        }
        let class_members = self.declare_types(declarations, &mut module);
        let annotations = self.annotations(declarations);
        let group = self.declare(declarations, &annotations, |this, name| {
            this.declare_value(name, &annotations)
        });
        module.primitives = self.declare_primitives(declarations, &annotations);
        for (name, &fixity) in &annotations.fixities {
            if let Some(&id) = self.scope.own.values.get(name) {
                self.symbols.globals[id as usize].fixity = fixity;
            }
        }
        if self.scope.is_base() {
            let values = &self.scope.own.values;
            self.symbols.builtins = builtin::NAMES.iter().map(|name| values[name]).collect();
        }

        for (class, members) in module.classes.iter_mut().zip(class_members) {
            class.defaults = self.method_bindings(class.id, members);
        }
        for declaration in declarations {
            if let DeclKind::Instance(class, types, members) = &declaration.kind {
                (module.instances).extend(self.instance(*class, types, members));
            }
        }
        module.bindings = group.into_iter().filter_map(|it| self.define(it)).collect();
        module.undefined = mem::take(&mut self.undefined);
        module.locals = mem::take(&mut self.locals).into_names();
        (module, mem::take(&mut self.scope))
    }

    /// `:` is syntax, which no declaration could spell.
    fn declare_cons(&mut self) {
        let kind = GlobalKind::Constructor(ConstructorSymbol {
            con: con::CONS,
            name: ":",
            arity: 2,
            labels: &[],
        });
        let span = Span { start: 0, end: 0 };
        let id = self.declare_global(Name { text: ":", span }, kind, None);
        let cons = &mut self.symbols.globals[id as usize];
        cons.fixity = Fixity::new(Associativity::Right, 5);
        cons.in_base = false;
    }

    fn declare_global(
        &mut self,
        name: Name<'a>,
        kind: GlobalKind<'a>,
        owner: Option<&'a str>,
    ) -> GlobalId {
        let id = self.new_global(name, kind);
        self.symbols.globals[id as usize].owner = owner;
        if name.text.is_empty() {
            return id;
        }
        match self.scope.own.values.insert(name.text, id) {
            // The library reaches a method that a plain function hides, such as `foldr`, as
            // `foldrMethod`.
            Some(method) if self.scope.is_base() => {
                let alias = format!("{}Method", name.text).leak();
                self.scope.own.values.insert(alias, method);
            }
            Some(_) => (self.errors).add(Diagnostic::defined_twice(name.text), name.span),
            None => {}
        }
        id
    }

    fn declare_value(&mut self, name: Name<'a>, annotations: &Annotations<'a>) -> Target {
        let id = self.declare_global(name, GlobalKind::Value, None);
        if let Some((written, _)) = annotations.signatures.get(name.text) {
            self.symbols.globals[id as usize].music_arity = music_arity(written);
        }
        Target::Global(id)
    }

    fn declare_primitives(
        &mut self,
        declarations: &'a [Decl<'a>],
        annotations: &Annotations<'a>,
    ) -> Vec<Variable<'a>> {
        let names = declarations.iter().flat_map(|it| match &it.kind {
            DeclKind::Signature(names, _) => &names[..],
            _ => &[],
        });
        let declare = |&name: &Name<'a>| {
            let text = name.text;
            if self.scope.own.values.contains_key(text) || self.scope.unparsed.contains(text) {
                return None;
            }
            if !self.scope.is_base() {
                let message = format!("`{text}` has a type signature but no definition");
                let hint = "check that the definition spells the name the same way";
                return (self.errors).fail(Diagnostic::error(message).hint(hint), name.span);
            }
            Some(annotations.variable(name, self.declare_value(name, annotations)))
        };
        names.filter_map(declare).collect()
    }

    /// The number that `known` keeps for this name, if the base library is declaring it.
    fn reserved(&self, names: &[&str], name: &str) -> Option<u32> {
        let is_reserved = |known: &&str| self.scope.is_base() && *known == name;
        Some(names.iter().position(is_reserved)? as u32)
    }

    /// Returns the members of each class, whose defaults can only be resolved later.
    fn declare_types(
        &mut self,
        declarations: &'a [Decl<'a>],
        module: &mut Module<'a>,
    ) -> Vec<&'a [Decl<'a>]> {
        let mut data_types = Vec::new();
        let mut synonyms = Vec::new();
        let mut classes = Vec::new();
        for declaration in declarations {
            let (name, head) = match &declaration.kind {
                DeclKind::Data(data) => {
                    let reserved = self.reserved(ty::NAMES, data.name.text);
                    let id = reserved.unwrap_or_else(|| self.symbols.new_type());
                    data_types.push((id, data));
                    (data.name, TypeHead::Data(id))
                }
                DeclKind::Synonym(name, parameters, body) => {
                    let index = self.symbols.synonyms.len() + synonyms.len();
                    synonyms.push((name.text, parameters, body));
                    (*name, TypeHead::Synonym(index))
                }
                DeclKind::Class(name, parameters, members) => {
                    let id = self.symbols.classes.len() as ClassId;
                    self.symbols.classes.push((name.text, self.scope.is_base()));
                    classes.push((id, parameters, &members[..]));
                    (*name, TypeHead::Class(id))
                }
                _ => continue,
            };
            self.scope.own.types.insert(name.text, head);
        }
        for (name, parameters, body) in synonyms {
            let synonym = Synonym {
                name,
                parameters: parameters.len(),
                body: self.resolve_type(body, parameters),
            };
            self.symbols.synonyms.push(Arc::new(synonym));
        }
        for (id, data) in data_types {
            module.data_types.push(self.data(id, data));
        }
        for &(id, parameters, members) in &classes {
            module.classes.push(self.class(id, parameters, members));
        }
        classes.into_iter().map(|(.., members)| members).collect()
    }

    fn data(&mut self, id: TypeId, data: &'a ast::Data<'a>) -> Data<'a> {
        let owner = Some(data.name.text);
        let mut variants = Vec::new();
        for variant in &data.variants {
            let reserved = self.reserved(con::NAMES, variant.name.text);
            let kind = GlobalKind::Constructor(ConstructorSymbol {
                con: reserved.unwrap_or_else(|| self.symbols.new_constructor()),
                name: variant.name.text,
                arity: variant.fields.len(),
                labels: &variant.labels,
            });
            let global = self.declare_global(variant.name, kind, owner);
            let fields = (variant.fields.iter()).map(|it| self.resolve_type(it, &data.parameters));
            variants.push((global, fields.collect()));
        }
        let mut selectors = Vec::new();
        for &label in data.variants.iter().flat_map(|variant| &variant.labels) {
            let earlier = self.scope.own.values.get(label.text);
            let kind = earlier.map(|&global| self.symbols[global].kind);
            if !matches!(kind, Some(GlobalKind::Field(ty)) if ty == id) {
                selectors.push(self.declare_global(label, GlobalKind::Field(id), owner));
            }
        }
        let deriving = data.deriving.iter().filter_map(|it| self.class_named(it));
        Data {
            id,
            name: data.name.text,
            parameters: data.parameters.len(),
            variants,
            selectors,
            deriving: deriving.collect(),
        }
    }

    fn class_named(&self, name: &str) -> Option<ClassId> {
        match self.scope.type_named(name)? {
            TypeHead::Class(class) => Some(class),
            _ => None,
        }
    }

    fn class(&mut self, id: ClassId, parameters: &[&str], members: &'a [Decl<'a>]) -> Class<'a> {
        let owner = Some(self.symbols.class_name(id));
        let mut methods = Vec::new();
        for member in members {
            if let DeclKind::Signature(names, written) = &member.kind {
                let signature = Rc::new(self.resolve_type(written, parameters));
                for &name in names {
                    self.symbols.methods.push((id, name.text));
                    let global = self.declare_global(name, GlobalKind::Value, owner);
                    methods.push((global, signature.clone()));
                }
            }
        }
        Class {
            id,
            parameters: parameters.len(),
            methods,
            defaults: Vec::new(),
        }
    }

    fn instance(
        &mut self,
        name: Name,
        types: &[ast::Type<'a>],
        members: &'a [Decl<'a>],
    ) -> Option<Instance<'a>> {
        let class = self.class_named(name.text);
        // Nothing can need an instance of a class that is missing.
        if class.is_none() && self.scope.excuse(name.text).is_none() {
            let error = Diagnostic::error(format!("the class `{}` is not defined", name.text));
            self.undefined.push(error.at(name.span));
        }
        Some(Instance {
            class: class?,
            types: types.iter().map(|it| self.resolve_type(it, &[])).collect(),
            methods: self.method_bindings(class?, members),
        })
    }

    /// The definitions in a class or an instance.
    fn method_bindings(
        &mut self,
        class: ClassId,
        members: &'a [Decl<'a>],
    ) -> Vec<(MethodId, Binding<'a>)> {
        let group = self.declare(members, &Annotations::default(), |this, name| {
            Target::Global(this.new_global(name, GlobalKind::Value))
        });
        let (class_name, in_base) = self.symbols.classes[class as usize];
        let mut bindings = Vec::new();
        for declared in group {
            let mut method = None;
            for variable in declared.variables() {
                let name = variable.name.unwrap_or("a pattern");
                let found = self.symbols.method(class, name);
                method = method.or(found);
                // The library's classes leave out methods that scores have no use for.
                if found.is_none() && !in_base {
                    let message = format!("`{name}` is not a method of the class `{class_name}`");
                    self.errors.add(Diagnostic::error(message), variable.span);
                }
            }
            // A pattern is checked, but it cannot define a method.
            let binding = method.and_then(|_| self.define(declared));
            bindings.extend(method.zip(binding.filter(|binding| binding.parts.is_none())));
        }
        bindings
    }
}
