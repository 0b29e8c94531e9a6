//! Why evaluation stopped.

use crate::lang::diagnostic::Diagnostic;
use crate::lang::program::{Place, Program};
use crate::lang::value::{NOWHERE, Site, site_or};

pub type EvalResult<T> = Result<T, Box<EvalError>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Mistake,
    Steps,
    Memory,
    Cancelled,
}

#[derive(Debug)]
pub struct EvalError {
    pub cause: Cause,
    error: Diagnostic,
    site: Site,
}

impl EvalError {
    pub fn new(cause: Cause, message: impl Into<String>) -> Box<Self> {
        let error = Diagnostic::error(message);
        let site = NOWHERE;
        Box::new(Self { cause, error, site })
    }

    pub fn hint(mut self: Box<Self>, hint: impl Into<String>) -> Box<Self> {
        self.error.hint = Some(hint.into());
        self
    }

    pub fn at(mut self: Box<Self>, site: Site) -> Box<Self> {
        self.site = site_or(site, self.site);
        self
    }

    pub fn diagnostic(mut self, program: &Program) -> Diagnostic {
        if self.site == NOWHERE {
            return self.error;
        }
        let Place { module, span } = program.places[self.site as usize];
        self.error.module = (module > 0).then(|| program.module_names[module as usize].clone());
        self.error.at(span)
    }
}
