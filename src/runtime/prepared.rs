//! A piece of a score that has passed its trial, with the pages made of it so far.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::evaluate::{Selection, TRIAL_PAGES};
use super::listen;
use super::pager::{AssignPart, Pager};
use super::shared::{Purpose, Shared};
use crate::lang::{Diagnostic, Score, Settings, Source};
use crate::music::{Instrument, PlayerInput};
use crate::sequencer::{BarGrid, Choice, Clip};

const TRIAL_NOTES: usize = 20_000;
/// How long pages are made before they are sent and the document is looked at again.
const SLICE: Duration = Duration::from_millis(4);

/// Everything that the notes depend on.
#[derive(Clone, PartialEq)]
pub struct Request {
    pub source: Arc<Source>,
    pub entry: Option<String>,
    pub pins: BTreeMap<Instrument, u8>,
    pub choice: Choice,
    pub loads: u64,
}

/// Pages are wanted from a place in the clip, for so many whole notes, repeating on these bars.
pub type Need = (f64, f64, Option<BarGrid>);

pub struct Prepared {
    pub score: Score,
    pub pager: Pager,
    pub request: Request,
}

impl Prepared {
    /// Evaluates the opening of the piece. `None` if an edit cancelled that. If `other` is a piece
    /// of the same text, its code is shared.
    pub fn try_out(
        request: &Request,
        other: Option<&Self>,
        generation: u64,
        shared: &Shared,
        assign: &mut AssignPart,
    ) -> Option<Result<Self, Vec<Diagnostic>>> {
        let settings = Settings {
            seed: request.choice.seed.into(),
            input: shared.monitor.input(),
            cancel: shared.begin_trial(),
        };
        let selection = Selection::new(request.entry.as_deref(), request.choice);
        let pages = match shared.purpose {
            Purpose::Live => TRIAL_PAGES,
            Purpose::Bounce => 1,
        };
        let compiled = match other.filter(|other| other.request.source == request.source) {
            Some(other) => Ok(other.score.with_settings(settings.clone())),
            None => Score::compile(&request.source, settings.clone()),
        };
        let outcome = compiled.and_then(|score| {
            let chosen = listen::choose(&score, &settings, |score| selection.piece(score));
            let (piece, input) = chosen.map_err(|error| vec![error])?;
            let mut pager = Pager::new(piece).map_err(|error| vec![error])?;
            pager.clip.input = input;
            pager.clip.generation = generation;
            pager.clip.choice = request.choice;
            while pager
                .extend_opening(pages, TRIAL_NOTES, assign)
                .map_err(|error| vec![error])?
            {}
            Ok(Self {
                score,
                pager,
                request: request.clone(),
            })
        });
        shared.end_trial(outcome.is_ok()).then_some(outcome)
    }

    pub fn clip(&self) -> &Clip {
        &self.pager.clip
    }

    /// True if the piece has to be worked out again.
    pub fn listen(&mut self, input: PlayerInput) -> bool {
        let heard = self.clip().listening.heard(input);
        let has_changed = heard != self.clip().input;
        if has_changed {
            self.pager.start_again(heard);
        }
        has_changed
    }

    /// Makes pages for one slice of time: those of the earlier needs first, then, if asked to, more
    /// of the opening. True if it made any.
    pub fn make_pages(
        &mut self,
        needs: &[Need],
        extend_opening: bool,
        assign: &mut AssignPart,
    ) -> Result<bool, Diagnostic> {
        let pager = &mut self.pager;
        let start = Instant::now();
        let mut made = false;
        while !made || start.elapsed() < SLICE {
            let missing = needs
                .iter()
                .find_map(|(at, ahead, repeat)| pager.clip.first_missing(*at, *ahead, *repeat));
            match missing {
                Some(number) => match pager.make_page(number, assign) {
                    // With no key down there may be nothing to play, which is no mistake.
                    Err(_) if pager.clip.listening.to_keys && pager.clip.input.held == 0 => {}
                    made => made?,
                },
                None if extend_opening && pager.extend_opening(u64::MAX, usize::MAX, assign)? => {}
                None => break,
            }
            made = true;
        }
        if made {
            let needed = needs
                .iter()
                .flat_map(|(at, ahead, repeat)| pager.clip.pages_needed(*at, *ahead, *repeat));
            pager.keep_only(&needed.collect::<BTreeSet<u64>>());
        }
        Ok(made)
    }
}

/// What playback will need within so many whole notes.
pub fn needs(shared: &Shared, ahead: f64) -> impl Iterator<Item = Need> + use<> {
    let spots = shared.monitor.demand().0.into_iter().flatten();
    spots.map(move |(at, repeat)| (at, ahead, repeat))
}
