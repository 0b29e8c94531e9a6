//! Why evaluation stopped.

use crate::lang::diagnostic::Diagnostic;
use crate::lang::program::Program;
use crate::lang::value::{NOWHERE, Site, site_or};

pub type Outcome<T> = Result<T, Box<Fault>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Mistake,
    Steps,
    Memory,
    Cancelled,
}

#[derive(Debug)]
pub struct Fault {
    pub cause: Cause,
    pub message: String,
    pub hint: Option<String>,
    pub site: Site,
}

impl Fault {
    pub fn hint(mut self: Box<Self>, hint: impl Into<String>) -> Box<Self> {
        self.hint = Some(hint.into());
        self
    }

    pub fn at(mut self: Box<Self>, site: Site) -> Box<Self> {
        self.site = site_or(site, self.site);
        self
    }

    pub fn diagnostic(self, program: &Program) -> Diagnostic {
        let mut error = Diagnostic {
            hint: self.hint,
            ..Diagnostic::error(self.message)
        };
        if self.site != NOWHERE {
            let place = program.places[self.site as usize];
            error = error.at(place.span);
            error.module =
                (place.module > 0).then(|| program.module_names[place.module as usize].clone());
        }
        error
    }
}
