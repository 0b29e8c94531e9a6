//! What is wrong with a patch, and where.

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{problem}", self.place())]
pub struct PatchError {
    /// Counted from one, if the patch came from text.
    pub line: Option<usize>,
    /// The module's id.
    pub module: Option<String>,
    /// The name of one of its ports or other settings.
    pub port: Option<String>,
    pub problem: String,
}

impl PatchError {
    pub(super) fn new(problem: impl Into<String>) -> Self {
        Self {
            line: None,
            module: None,
            port: None,
            problem: problem.into(),
        }
    }

    pub(super) fn on_line(self, line: usize) -> Self {
        Self {
            line: self.line.or(Some(line)),
            ..self
        }
    }

    pub(super) fn in_module(self, id: &str) -> Self {
        Self {
            module: Some(id.to_owned()),
            ..self
        }
    }

    pub(super) fn at_port(self, name: &str) -> Self {
        Self {
            port: Some(name.to_owned()),
            ..self
        }
    }

    fn place(&self) -> String {
        let parts = [
            self.line.map(|line| format!("line {line}")),
            self.module.as_ref().map(|id| format!("module `{id}`")),
            self.port.as_ref().map(|name| format!("port `{name}`")),
        ];
        let place = parts.into_iter().flatten().collect::<Vec<_>>().join(", ");
        if place.is_empty() {
            place
        } else {
            place + ": "
        }
    }
}
