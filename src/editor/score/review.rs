//! Checks the text as it is typed, without running it.

use std::sync::Arc;

use super::buffer::TextBuffer;
use crate::editor::session::{Session, Tasks};
use crate::lang::{self, NameType, Review, Source};

/// A text, and what was found in it.
#[derive(Default)]
pub struct Reviewed {
    pub source: Source,
    pub review: Review,
}

pub struct Reviewer {
    tasks: Tasks<Reviewed>,
    /// The revision of the text that was last handed over.
    asked: Option<u64>,
    pub latest: Arc<Reviewed>,
    /// The one before. Freeing a long text's names would hold up a frame, so the next task does.
    stale: Arc<Reviewed>,
}

impl Default for Reviewer {
    fn default() -> Self {
        Self {
            tasks: Tasks::new(),
            asked: None,
            latest: Arc::default(),
            stale: Arc::default(),
        }
    }
}

impl Reviewer {
    /// Says whether an answer is still to come.
    pub fn update(&mut self, session: &Session, buffer: &TextBuffer) -> bool {
        if let Some(reviewed) = self.tasks.take_finished().into_iter().flatten().last() {
            self.stale = std::mem::replace(&mut self.latest, reviewed.into());
        }
        if !self.tasks.is_busy() && self.asked.replace(buffer.revision) != Some(buffer.revision) {
            let source = Source {
                text: buffer.text().to_owned(),
                name: session.score().tried.name.clone(),
                imports: session.document().imports.clone(),
            };
            let stale = std::mem::take(&mut self.stale);
            self.tasks.start(None, move || {
                let reviewed = review_on_full_stack(source);
                drop(stale);
                reviewed
            });
        }
        self.tasks.is_busy()
    }
}

impl Reviewed {
    /// The name at this place, provided that the text is still the one that was checked.
    pub fn name_at(&self, text: &str, place: usize) -> Option<&NameType> {
        let holds = |name: &&NameType| (name.span.start..=name.span.end).contains(&place);
        let name = self
            .review
            .names
            .iter()
            .filter(holds)
            .max_by_key(|it| it.span.start);
        name.filter(|_| self.source.text == text)
    }
}

fn review_on_full_stack(source: Source) -> Result<Reviewed, String> {
    let thread = std::thread::Builder::new().stack_size(lang::STACK_BYTES);
    let running = thread.spawn(move || Reviewed {
        review: lang::review(&source),
        source,
    });
    let finished = running.map_err(|cause| cause.to_string())?.join();
    finished.map_err(|_| "the check stopped".to_owned())
}
