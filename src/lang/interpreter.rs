//! What a score shares with its pieces and streams.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::diagnostic::{Diagnostic, Severity};
use super::eval::{Console, EvalError, EvalResult, Machine, Root, Settings};
use super::known::builtin;
use super::primitives;
use super::program::{Code, Definition, Program};
use crate::music::PlayerInput;

#[derive(Default)]
pub struct Interpreter {
    program: Rc<Program>,
    settings: Settings,
    console: Rc<RefCell<Console>>,
    notices: Rc<RefCell<Vec<Diagnostic>>>,
    notices_taken: Cell<usize>,
    /// Each stream has a machine to itself, so one that fails harms no other. A healthy one is
    /// kept here, with all it has worked out, for the next stream.
    idle: RefCell<Option<Machine>>,
}

impl Interpreter {
    pub fn new(program: Rc<Program>, settings: Settings) -> Self {
        Self {
            notices: RefCell::new(program.warnings.clone()).into(),
            program,
            settings,
            ..Self::default()
        }
    }

    pub fn with_input(&self, input: PlayerInput) -> Self {
        Self {
            console: self.console.clone(),
            notices: self.notices.clone(),
            ..Self::new(
                self.program.clone(),
                Settings {
                    input,
                    ..self.settings.clone()
                },
            )
        }
    }

    pub fn program(&self) -> &Rc<Program> {
        &self.program
    }

    pub fn machine(&self, steps: i64) -> Machine {
        let mut machine = self.idle.take().unwrap_or_else(|| {
            let settings = self.settings.clone();
            let console = self.console.clone();
            Machine::new(self.program.clone(), primitives::TABLES, settings, console)
        });
        machine.begin_pass();
        machine.set_budget(steps);
        machine
    }

    pub fn recycle(&self, machine: Machine) {
        self.idle.replace(Some(machine));
    }

    /// An error with no place of its own is blamed on the definition that was being evaluated.
    pub fn explain(&self, error: EvalError, definition: Option<&Definition>) -> Diagnostic {
        match (error.diagnostic(&self.program), definition) {
            (error @ Diagnostic { span: None, .. }, Some(definition)) => error.at(definition.span),
            (error, _) => error,
        }
    }

    pub fn notify(&self, severity: Severity, notice: Diagnostic) {
        let mut notices = self.notices.borrow_mut();
        if notices.iter().all(|known| known.message != notice.message) {
            notices.push(Diagnostic { severity, ..notice });
        }
    }

    pub fn take_notices(&self) -> Vec<Diagnostic> {
        let notices = self.notices.borrow();
        notices[self.notices_taken.replace(notices.len())..].to_vec()
    }

    pub fn take_printed(&self) -> String {
        std::mem::take(&mut self.console.borrow_mut().unread)
    }
}

/// The music that a top-level value is or plays, or else why it plays none.
pub fn music_of(machine: &mut Machine, code: Code) -> EvalResult<Result<Root, String>> {
    let value = machine.build(&machine.program.clone(), code);
    let answer = machine.call_builtin(builtin::PLAYED_BY, &[value])?;
    Ok(match machine.pop(&machine.field(&answer, 1))? {
        Some(music) => Ok(music),
        None => Err(machine.text(&machine.field(&answer, 0))?),
    })
}
