//! What the language has to tell the user, and how it looks as text.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::source::Source;
use crate::limits::{MAX_DIAGNOSTICS, MAX_NESTING};
use crate::music::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub hint: Option<String>,
    /// The imported module that `span` lies in. `None` is the main text.
    pub module: Option<String>,
    pub span: Option<Range<usize>>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: message.into(),
            hint: None,
            module: None,
            span: None,
        }
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        let hint = Some(hint.into());
        Self { hint, ..self }
    }

    pub(super) fn at(self, span: Span) -> Self {
        let span = Some(span.start as usize..span.end as usize);
        Self { span, ..self }
    }

    pub(super) fn into_warning(self) -> Self {
        let severity = Severity::Warning;
        Self { severity, ..self }
    }

    pub(super) fn too_deep() -> Self {
        let message = format!("this is nested more than {MAX_NESTING} levels deep");
        Self::error(message).hint("give some of its parts names of their own")
    }

    pub(super) fn too_large() -> Self {
        Self::error("the score is too large to compile")
    }

    pub(super) fn defined_twice(name: &str) -> Self {
        Self::error(format!("`{name}` is defined twice"))
            .hint("rename one of them; the equations of one function must stand together")
    }

    /// Plain text: the cause, then the place, its line with a caret, and the hint.
    pub fn render(&self, source: &Source) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let (path, text) = match &self.module {
            Some(module) => {
                let text = source.imports.get(module).map_or("", String::as_str);
                (format!("{}.hs", module.replace('.', "/")), text)
            }
            None => (source.name.clone(), source.text.as_str()),
        };
        let mut group = Group::with_title(level.primary_title(&self.message));
        let is_in_text = |span: &Range<usize>| text.get(span.clone()).is_some();
        match self.span.clone().filter(is_in_text) {
            Some(span) => {
                let last_break = text[..span.start].rfind(['\n', '\r']);
                let start = last_break.map_or(0, |at| at + 1);
                let line = text[start..].split(['\n', '\r']).next().unwrap_or_default();
                let before = &text[..start];
                let breaks = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
                let within = span.start - start..(span.end - start).min(line.len());
                let snippet = Snippet::source(line).line_start(breaks + 1).path(path);
                group = group.element(snippet.annotation(AnnotationKind::Primary.span(within)));
            }
            None if path.is_empty() => {}
            None => group = group.element(annotate_snippets::Origin::path(path)),
        }
        if let Some(hint) = &self.hint {
            group = group.element(Level::HELP.with_name("hint").message(hint));
        }
        Renderer::plain().render(&[group])
    }
}

/// The errors of one phase.
#[derive(Default)]
pub(super) struct Errors {
    list: Vec<Diagnostic>,
    module: Option<String>,
    muted: bool,
}

impl Errors {
    /// Says where the next errors lie, and unmutes. The main text has the empty name.
    pub fn set_module(&mut self, name: &str) {
        self.module = (!name.is_empty()).then(|| name.into());
        self.muted = false;
    }

    pub fn set_muted(&mut self, muted: bool) {
        self.muted = muted;
    }

    pub fn has_room(&self) -> bool {
        !self.muted && self.list.len() < 4 * MAX_DIAGNOSTICS
    }

    pub fn extend(&mut self, errors: &[Diagnostic]) {
        self.list.extend(errors.iter().map(|error| Diagnostic {
            module: self.module.clone(),
            ..error.clone()
        }));
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// For errors that name their modules already.
    pub fn append<'e>(&mut self, errors: impl Iterator<Item = &'e Diagnostic>) {
        self.list.extend(errors.cloned());
    }

    pub fn add(&mut self, error: Diagnostic, span: Span) {
        if self.has_room() {
            self.extend(&[error.at(span)]);
        }
    }

    /// As `add`, in place of a result.
    pub fn fail<T>(&mut self, error: Diagnostic, span: Span) -> Option<T> {
        self.add(error, span);
        None
    }

    /// The first few errors in the order of the text, if there are any.
    pub fn finish(self) -> Result<(), Vec<Diagnostic>> {
        let mut list = self.list;
        list.sort_by_key(|error| (error.module.clone(), error.span.clone().map(|it| it.start)));
        list.dedup();
        list.truncate(MAX_DIAGNOSTICS);
        if list.is_empty() { Ok(()) } else { Err(list) }
    }
}
