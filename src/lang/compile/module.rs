//! The top level of each module.

use super::bindings::{Equations, Member};
use super::compiler::{Compiled, Compiler, NO_CODE};
use crate::lang::check::Choices;
use crate::lang::diagnostic::{Diagnostic, Errors};
use crate::lang::known::{builtin, ty};
use crate::lang::primitives;
use crate::lang::program::{DOUBLE_SHAPE, Definition, MusicHint, Op, SoundHint};
use crate::lang::resolve::symbols::Symbols;
use crate::lang::resolve::tree::{ExprKind, Module, Target, TypeHead, Variable};
use crate::limits::MAX_SCORE_OPS;

/// Adds modules to a program. `files` are the score's, each with its module name and its code.
pub fn compile(
    mut output: Compiled,
    symbols: &Symbols,
    modules: &[Module],
    files: &[(&str, &str)],
    choices: &Choices,
) -> Result<Compiled, Vec<Diagnostic>> {
    let [globals, types, constructors] = symbols.counts();
    output.globals.resize(globals, NO_CODE);
    let program = &mut output.program;
    program.types.resize_with(types, Default::default);
    (program.constructors).resize_with(constructors, Default::default);
    program.module_names = files.iter().map(|&(name, _)| name.into()).collect();
    let mut errors = Errors::default();
    for module in modules {
        let (name, code) = module.file.map_or(("", ""), |file| files[file as usize]);
        errors.set_module(name);
        let mut compiler = Compiler::new(&mut output, symbols, module, choices, &mut errors);
        let open_names = ["toEnum", "Bound", "read", "random"];
        compiler.uses_open_names = open_names.iter().any(|word| code.contains(word));
        compiler.top_level();
        compiler.define_specializations();
    }
    if output.program.size() >= MAX_SCORE_OPS {
        return Err(vec![Diagnostic::too_large()]);
    }
    errors.finish().map(|()| output)
}

impl<'a> Compiler<'a> {
    fn top_level(&mut self) {
        let module = self.module;
        module.data_types.iter().for_each(|it| self.data_type(it));
        module.classes.iter().for_each(|it| self.declare_class(it));
        let members = self.members(&module.bindings);
        module.primitives.iter().for_each(|it| self.primitive(it));
        if self.program.builtins.is_empty() {
            let operands =
                (0..builtin::NAMES.len() as u32).map(|it| self.global(self.symbols.builtin(it)));
            let functions = operands.map(|it| self.program.function_in(it).expect("a function"));
            self.program.builtins = functions.collect();
        }

        for (method, binding) in module.classes.iter().flat_map(|class| &class.defaults) {
            self.program.methods[*method as usize].default = Some(self.method_body(binding));
        }
        module.instances.iter().for_each(|it| self.instance(it));
        for member in &members {
            self.define_member(member);
            if let (Some(name), Some(0)) = (member.variable.name, module.file) {
                let definition = Definition {
                    name: name.into(),
                    span: member.variable.span,
                    code: self.variable(member.variable.target),
                    music_hint: self.music_hint(member),
                };
                let hint = self.sound_hint(member);
                self.program
                    .sounds
                    .extend(hint.map(|it| (definition.clone(), it)));
                self.program.definitions.push(definition);
            }
        }
    }

    fn primitive(&mut self, variable: &Variable) {
        let (Some(number), Target::Global(global)) =
            (variable.name.and_then(primitives::find), variable.target)
        else {
            unreachable!("the library does not define {:?}", variable.name);
        };
        let arity = primitives::get(number).wants.len();
        let id = self.new_function(variable.name, arity, variable.span);
        self.define(id, variable.span, |this| this.emit(Op::Primitive(number)));
        self.set_function(global, id);
    }

    fn sound_hint(&self, member: &Member) -> Option<SoundHint> {
        let mut written = &**member.variable.signature.as_ref()?;
        while let (TypeHead::Context, [_, body]) = (written.head, &written.arguments[..]) {
            written = body;
        }
        let TypeHead::Synonym(index) = written.head else {
            return None;
        };
        let sides = |shape| match self.head_of(shape)? {
            (ty::DOUBLE, _) => Some(1),
            (pair, [DOUBLE_SHAPE, DOUBLE_SHAPE]) if pair == ty::tuple(2) => Some(2),
            _ => None,
        };
        match (
            self.symbols.synonym(index).name,
            self.split_function(member.shape, 1),
        ) {
            ("Instr", _) => Some(SoundHint::Instrument),
            ("AudSF" | "Signal" | "SigFun" | "SF", (input, output)) => {
                sides(output)?;
                Some(SoundHint::Effect {
                    sides: sides(*input.first()?)?,
                })
            }
            _ => None,
        }
    }

    fn music_hint(&self, member: &Member) -> MusicHint {
        let clause = match (self.head_of(member.shape), member.equations) {
            _ if self.program.function(member.id).arity > 0 => return MusicHint::DeclaredOther,
            (Some((ty::MUSIC, _)), _) => return MusicHint::DeclaredMusic,
            (Some(_), _) => return MusicHint::DeclaredOther,
            (None, Equations::Clauses([clause])) => clause,
            (None, _) => return MusicHint::Unknown,
        };
        let (head, count) = match &clause.bodies[0].body.kind {
            ExprKind::Apply(parts) => (&parts[0], parts.len() - 1),
            ExprKind::Chain(chain) => (&chain.operators[0], 2),
            _ => return MusicHint::Unknown,
        };
        let makes_music = match (self.constructor_named(head), &head.kind) {
            (Some(con), _) => self.program.constructor(con).ty == ty::MUSIC,
            (_, &ExprKind::Name(Target::Global(id))) => {
                self.symbols[id].music_arity.map(usize::from) == Some(count)
            }
            _ => false,
        };
        if makes_music {
            MusicHint::LooksLikeMusic
        } else {
            MusicHint::Unknown
        }
    }
}
