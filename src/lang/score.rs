//! A compiled score, and the choice of what in it plays.

use std::rc::Rc;

use super::diagnostic::{Diagnostic, Severity};
use super::eval::{Cause, EvalError, EvalResult, Machine, Settings};
use super::interpreter::{Interpreter, music_of};
use super::known::ty;
use super::piece::Piece;
use super::pipeline::compile_score;
use super::program::{Definition, MusicHint};
use super::reach;
use super::source::Source;
use super::value::Value;
use crate::limits::{MAX_PROBE_STEPS, MAX_STEPS};

pub struct Score {
    interpreter: Rc<Interpreter>,
}

impl Score {
    pub fn compile(source: &Source, settings: Settings) -> Result<Self, Vec<Diagnostic>> {
        let interpreter = Interpreter::new(compile_score(source)?.into(), settings).into();
        Ok(Self { interpreter })
    }

    /// As if the text had been compiled again, but sharing the code.
    pub fn with_settings(&self, settings: Settings) -> Self {
        let interpreter = Interpreter::new(self.interpreter.program().clone(), settings).into();
        Self { interpreter }
    }

    /// The same, printing and warning through this one.
    pub fn with_input(&self, input: crate::music::PlayerInput) -> Self {
        Self {
            interpreter: self.interpreter.with_input(input).into(),
        }
    }

    fn definitions(&self) -> &[Definition] {
        &self.interpreter.program().definitions
    }

    /// The top-level `Music` values, in the order of the text.
    pub fn clips(&self) -> Vec<String> {
        let mut steps_left = MAX_STEPS / 8;
        let is_clip = |definition: &&Definition| {
            let answer = self.is_music(definition, MAX_PROBE_STEPS, &mut steps_left);
            answer.unwrap_or(definition.music_hint == MusicHint::LooksLikeMusic)
        };
        let clips = self.definitions().iter().filter(is_clip);
        clips.map(|clip| clip.name.clone()).collect()
    }

    /// The value named `entry`. Without one: what `main` is or plays, or else the last music.
    pub fn piece(&self, entry: Option<&str>) -> Result<Piece, Diagnostic> {
        let piece = self.find_piece(entry);
        let failure = piece.as_ref().err().map(|error| &error.message);
        for name in &self.interpreter.program().undefined {
            if failure != Some(&name.message) {
                self.interpreter.notify(Severity::Warning, name.clone());
            }
        }
        piece
    }

    fn check_names(&self, definition: &Definition) -> Result<(), Diagnostic> {
        let undefined = reach::undefined(self.interpreter.program(), definition.code);
        undefined.cloned().map_or(Ok(()), Err)
    }

    fn find_piece(&self, entry: Option<&str>) -> Result<Piece, Diagnostic> {
        let name = entry.unwrap_or("main");
        let named = self.definitions().iter().find(|it| it.name == name);
        named.map_or(Ok(()), |it| self.check_names(it))?;
        let refusal = match named {
            Some(definition) => match self.probe(MAX_STEPS, &mut MAX_STEPS.clone(), |machine| {
                Ok(music_of(machine, definition.code)?.err())
            }) {
                Ok(None) => return Ok(self.piece_of(definition)),
                Ok(Some(reason)) => {
                    Some(Diagnostic::error(format!("`{name}` {reason}")).at(definition.span))
                }
                Err(error) => return Err(self.interpreter.explain(*error, Some(definition))),
            },
            None => None,
        };
        if entry.is_some() {
            let error = refusal.unwrap_or_else(|| {
                Diagnostic::error(format!("the score does not define `{name}`"))
            });
            return Err(match self.clips() {
                clips if clips.is_empty() => error,
                clips => error.hint(format!("its music is: {}", clips.join(", "))),
            });
        }
        if self.definitions().is_empty() {
            return Ok(Piece::new(self.interpreter.clone(), None));
        }
        let Some(last) = self.last_music()? else {
            let error =
                refusal.unwrap_or_else(|| Diagnostic::error("the score has no music to play"));
            return Err(error.hint("write, for example, `main = line [c 4 qn, e 4 qn, g 4 hn]`"));
        };
        let mut note = Diagnostic::error(format!("playing `{}`, the last Music value", last.name));
        note.hint = refusal.map(|refusal| refusal.message);
        self.interpreter.notify(Severity::Note, note.at(last.span));
        Ok(self.piece_of(last))
    }

    /// The lines printed since the last call.
    pub fn take_console(&self) -> Vec<String> {
        let printed = self.interpreter.take_printed();
        printed.lines().map(String::from).collect()
    }

    /// The warnings and notes since the last call. Each is given once.
    pub fn take_notices(&self) -> Vec<Diagnostic> {
        self.interpreter.take_notices()
    }

    fn piece_of(&self, definition: &Definition) -> Piece {
        Piece::new(self.interpreter.clone(), Some(definition.clone()))
    }

    /// A value that fails to evaluate may not be music at all, so the search goes on past it.
    fn last_music(&self) -> Result<Option<&Definition>, Diagnostic> {
        let mut steps_left = MAX_STEPS;
        let mut first_failure = None;
        for definition in self.definitions().iter().rev() {
            if definition.music_hint != MusicHint::DeclaredOther {
                self.check_names(definition)?;
            }
            let likely = definition.music_hint == MusicHint::LooksLikeMusic;
            let steps = if likely {
                MAX_PROBE_STEPS
            } else {
                steps_left / 2
            };
            match self.is_music(definition, steps, &mut steps_left) {
                Ok(false) => {}
                Err(error) if error.cause == Cause::Cancelled => {
                    return Err(self.interpreter.explain(*error, Some(definition)));
                }
                Err(error) if !likely => {
                    first_failure.get_or_insert((
                        definition,
                        self.interpreter.explain(*error, Some(definition)),
                    ));
                }
                _ => {
                    if let Some((skipped, mut error)) = first_failure {
                        error.message =
                            format!("passing over `{}`: {}", skipped.name, error.message);
                        self.interpreter.notify(Severity::Warning, error);
                    }
                    return Ok(Some(definition));
                }
            }
        }
        first_failure.map_or(Ok(None), |(_, error)| Err(error))
    }

    fn is_music(
        &self,
        definition: &Definition,
        steps: i64,
        steps_left: &mut i64,
    ) -> EvalResult<bool> {
        match definition.music_hint {
            MusicHint::DeclaredMusic => Ok(true),
            MusicHint::DeclaredOther => Ok(false),
            _ => self.probe(steps, steps_left, |machine| {
                let value = machine.build(&machine.program.clone(), definition.code);
                Ok(match machine.force(&machine.root(value))? {
                    // Of the types that `pure 60 <|> pure 64` could have, a score means music.
                    Value::Open { method, .. } => &*machine.program.method(method).name == "<|>",
                    value => machine.type_of(value) == ty::MUSIC,
                })
            }),
        }
    }

    /// Runs `work` for at most `steps`, and takes what it used from `steps_left`.
    fn probe<T>(
        &self,
        steps: i64,
        steps_left: &mut i64,
        work: impl FnOnce(&mut Machine) -> EvalResult<T>,
    ) -> EvalResult<T> {
        if *steps_left <= 0 {
            let message = "finding out which values are music takes too long";
            return Err(EvalError::new(Cause::Steps, message).hint("define `main`"));
        }
        let steps = steps.min(*steps_left);
        let mut machine = self.interpreter.machine(steps);
        let result = work(&mut machine);
        *steps_left -= steps - machine.steps_left();
        if result.is_ok() {
            self.interpreter.recycle(machine);
        } else {
            // Making the next machine is work too.
            *steps_left -= i64::from(self.interpreter.program().constants);
        }
        result
    }
}
