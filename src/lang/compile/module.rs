//! The top level of one module.

use super::Compiler;
use super::bindings::{Annotations, Body, Member};
use super::operators::{Form, name_of};
use super::scope::{Entity, Meaning, Scope, TypeEntity};
use crate::lang::Diagnostic;
use crate::lang::eval::primitives;
use crate::lang::known::{con, hook, ty};
use crate::lang::program::{Code, FunctionId, Op};
use crate::lang::syntax::ast::{Associativity, Decl, DeclKind, Fixity, Name, Type};
use crate::lang::value::Value;
use crate::music::Span;

/// What the text alone says about whether a value is music.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    DeclaredMusic,
    DeclaredOther,
    /// It is the result of a function that makes music.
    LooksLikeMusic,
    Unknown,
}

/// A top-level name.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    pub span: Span,
    pub code: Code,
    pub nature: Nature,
}

/// How many arguments a type takes before it is plainly music.
fn music_arity(declared: &Type) -> Option<usize> {
    match declared {
        Type::Named("->", sides) => Some(1 + music_arity(sides.last()?)?),
        Type::Named("Music" | "Music1" | "Rhythm", _) => Some(0),
        _ => None,
    }
}

impl<'a> Compiler<'a> {
    /// Compiles a module whose imports `scope` already holds, and hands the scope back.
    pub fn module(
        &mut self,
        declarations: &'a [Decl<'a>],
        scope: Scope<'a>,
    ) -> (Scope<'a>, Vec<Definition>) {
        self.scope = scope;
        self.locals.enter_frame(0);
        let annotations = Annotations::of(declarations);
        if self.scope.core.is_none() {
            self.declare_syntax();
        }
        self.scope.own.values.reserve(declarations.len());
        let classes = self.declare_types(declarations);
        let members = self.members(declarations, &annotations);
        let meanings: Vec<_> = members
            .iter()
            .map(|member| self.global(member.id))
            .collect();
        for (member, &meaning) in members.iter().zip(&meanings) {
            if let Some(text) = member.name {
                self.declare_top_level(
                    Name {
                        text,
                        span: member.span,
                    },
                    meaning,
                    &annotations,
                );
            }
        }
        self.declare_primitives(declarations, &annotations);
        self.apply_fixities(&annotations);

        for (class, defaults) in classes {
            for (method, code) in self.method_bodies(class, defaults) {
                self.program.methods[method as usize].default = Some(code);
            }
        }
        for declaration in declarations {
            if let DeclKind::Instance(class, types, methods) = &declaration.kind {
                self.define_instance(*class, types, methods);
            }
        }
        let mut definitions = Vec::new();
        for (member, &meaning) in members.iter().zip(&meanings) {
            self.define_member(member, |this, index| {
                this.entity_code(Entity::new(meanings[index]), member.span)
            });
            if let (Some(name), Some(0), Meaning::Global(code, _)) =
                (member.name, self.module, meaning)
            {
                definitions.push(Definition {
                    name: name.into(),
                    span: member.span,
                    code,
                    nature: self.nature(member),
                });
            }
        }
        self.locals.leave_frame();
        (std::mem::take(&mut self.scope), definitions)
    }

    /// The names that no declaration could spell.
    fn declare_syntax(&mut self) {
        let fixity = Fixity {
            associativity: Associativity::Right,
            precedence: 5,
        };
        self.scope.own.values.insert(
            ":",
            Entity {
                fixity,
                ..Entity::new(Meaning::Constructor(con::CONS))
            },
        );
        self.scope.own.types.extend([
            ("[]", TypeEntity::Data(ty::LIST)),
            ("->", TypeEntity::Data(ty::FUNCTION)),
        ]);
    }

    /// Returns each class with its members, whose defaults can only be compiled later.
    fn declare_types(&mut self, declarations: &'a [Decl<'a>]) -> Vec<(u32, &'a [Decl<'a>])> {
        let mut data_types = Vec::new();
        for declaration in declarations {
            match &declaration.kind {
                DeclKind::Data(data) => data_types.push((data, self.declare_type(data.name))),
                DeclKind::Synonym(name, parameters, body) => {
                    let in_library = self.scope.core.is_none();
                    self.scope.own.types.insert(
                        name.text,
                        TypeEntity::Synonym {
                            parameters,
                            body,
                            in_library,
                        },
                    );
                }
                _ => {}
            }
        }
        for (data, ty) in data_types {
            self.declare_constructors(data, ty);
            if data.deriving.contains(&"Foldable") {
                self.derive_foldable(ty);
            }
        }
        let mut classes = Vec::new();
        for declaration in declarations {
            if let DeclKind::Class(name, parameters, members) = &declaration.kind {
                classes.push((self.declare_class(*name, parameters, members), &members[..]));
            }
        }
        classes
    }

    /// How code refers to a top-level function, or to a value that is worked out once.
    pub(super) fn global(&mut self, id: FunctionId) -> Meaning {
        if self.program.functions[id as usize].arity > 0 {
            return Meaning::Global(self.value(Value::function(id)), Some(id));
        }
        self.program.constants += 1;
        Meaning::Global(
            self.emit(Op::Constant {
                index: self.program.constants - 1,
                id,
            }),
            None,
        )
    }

    fn declare_top_level(
        &mut self,
        name: Name<'a>,
        meaning: Meaning,
        annotations: &Annotations<'a>,
    ) {
        let music_arity = annotations
            .signatures
            .get(name.text)
            .and_then(|declared| music_arity(declared));
        if self.scope.core.is_none()
            && let Some(method) = self.scope.own.values.get(name.text).copied()
        {
            // The library reaches a method that a plain function hides as `fooMethod`.
            self.scope
                .own
                .values
                .insert(format!("{}Method", name.text).leak(), method);
        }
        self.declare_value(
            name,
            Entity {
                music_arity,
                ..Entity::new(meaning)
            },
        );
    }

    /// In the base library, a signature with no definition declares a primitive.
    fn declare_primitives(&mut self, declarations: &'a [Decl<'a>], annotations: &Annotations<'a>) {
        for declaration in declarations {
            let DeclKind::Signature(names, _) = &declaration.kind else {
                continue;
            };
            for &name in names {
                if self.scope.own.values.contains_key(name.text)
                    || self.scope.unread.contains(name.text)
                {
                    continue;
                }
                match primitives::find(name.text).filter(|_| self.scope.core.is_none()) {
                    Some((number, primitive)) => {
                        let id =
                            self.new_function(Some(name.text), primitive.wants.len(), name.span);
                        self.program.functions[id as usize].body = self.emit(Op::Primitive(number));
                        let meaning = self.global(id);
                        self.declare_top_level(name, meaning, annotations);
                    }
                    None => {
                        let error = Diagnostic::error(format!(
                            "`{}` has a type signature but no definition",
                            name.text
                        ));
                        self.report(
                            error.hint("check that the definition spells the name the same way"),
                            name.span,
                        );
                    }
                }
            }
        }
        if self.scope.core.is_none() {
            let function = |name| match self.builtin(name).meaning {
                Meaning::Global(_, function) => function,
                _ => None,
            };
            self.program.hooks = hook::NAMES.iter().copied().filter_map(function).collect();
        }
    }

    fn apply_fixities(&mut self, annotations: &Annotations<'a>) {
        for (name, &fixity) in &annotations.fixities {
            let Some(entity) = self.scope.own.values.get_mut(name) else {
                continue;
            };
            entity.fixity = fixity;
            if let Meaning::Constructor(con) = entity.meaning {
                self.program.constructors[con as usize].precedence = fixity.precedence;
            }
        }
    }

    fn nature(&mut self, member: &Member<'a>) -> Nature {
        let is_function = self.program.functions[member.id as usize].arity > 0;
        match (self.head_of(member.shape), member.body) {
            (Some((ty::MUSIC, _)), _) if !is_function => Nature::DeclaredMusic,
            (None, Body::Clauses([clause])) if !is_function => {
                let (head, count) = match self.form((&clause.bodies[0].body).into()) {
                    Form::Apply(head, arguments) => (head, arguments.len()),
                    Form::Run { operators, .. } => (operators[0].into(), 2),
                    _ => return Nature::Unknown,
                };
                let makes_music = name_of(head)
                    .and_then(|name| self.lookup(name))
                    .is_some_and(|entity| match entity.meaning {
                        Meaning::Constructor(con) => self.program.constructor(con).ty == ty::MUSIC,
                        _ => entity.music_arity == Some(count),
                    });
                if makes_music {
                    Nature::LooksLikeMusic
                } else {
                    Nature::Unknown
                }
            }
            (None, Body::Part(..)) => Nature::Unknown,
            _ => Nature::DeclaredOther,
        }
    }
}
