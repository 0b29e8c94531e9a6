//! The thread that evaluates the score and keeps the sequencer's pages ahead of playback.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::evaluate::{Selection, source_of};
use super::handover::Outbox;
use super::pager::{self, Pager};
use super::score_file::Follower;
use super::shared::{Purpose, Shared};
use super::sounds::CastMember;
use super::worker::{Job, Step};
use crate::document::{Document, GoodScore};
use crate::lang::{Diagnostic, Score, Settings, Source};
use crate::music::Instrument;
use crate::sequencer::{Choice, Clip};

/// A new score must get through this many pages or notes before it replaces the one playing.
pub const TRIAL_PAGES: u64 = 64;
const TRIAL_NOTES: usize = 20_000;
/// How far ahead of playback pages are made, in whole notes.
const LOOKAHEAD: f64 = 32.0;
/// How much is made for the editor's view, past the opening.
const VIEW: f64 = 128.0;
/// How long pages are made before they are sent and the document is looked at again.
const SLICE: Duration = Duration::from_millis(4);
const CONSOLE_LINES: usize = 500;

/// How the score stands.
#[derive(Clone, Debug, Default)]
pub struct ScoreStatus {
    /// The text that was last tried, which `diagnostics` refer to.
    pub tried: Arc<Source>,
    pub diagnostics: Vec<Diagnostic>,
    /// The text that `clip` came from, which its notes' spans refer to: the last good one.
    pub playing: Arc<Source>,
    pub clip: Arc<Clip>,
    pub piece_name: String,
    /// The names that the Clip parameter counts, from 1.
    pub clips: Vec<String>,
    /// The instruments met so far, in order of first note.
    pub cast: Vec<CastMember>,
    pub console: Vec<String>,
    /// Why the file that the score follows cannot be read or watched.
    pub file_problem: Option<String>,
}

/// Everything that the notes depend on.
#[derive(Clone, PartialEq)]
struct Request {
    source: Arc<Source>,
    pins: BTreeMap<Instrument, u8>,
    choice: Choice,
    loads: u64,
}

struct Playing {
    score: Score,
    pager: Pager,
    request: Request,
}

pub struct ScoreWorker {
    shared: Arc<Shared>,
    outbox: Outbox<Clip>,
    entry: Option<String>,
    follower: Follower,
    seen: Option<(u64, Choice)>,
    answered: Option<Request>,
    playing: Option<Playing>,
    clips_unlisted: bool,
    status: ScoreStatus,
}

impl ScoreWorker {
    pub fn new(
        shared: Arc<Shared>,
        mut outbox: Outbox<Clip>,
        silence: Arc<Clip>,
        entry: Option<String>,
    ) -> Self {
        outbox.keep(silence.clone());
        Self {
            shared,
            outbox,
            entry,
            follower: Follower::default(),
            seen: None,
            answered: None,
            playing: None,
            clips_unlisted: false,
            status: ScoreStatus {
                clip: silence,
                ..ScoreStatus::default()
            },
        }
    }

    fn answer(&mut self, choice: Choice) {
        if self.shared.purpose == Purpose::Live {
            self.status.file_problem = self.follower.follow(&self.shared);
        }
        let (document, loads) = self.shared.loaded_document();
        let request = Request {
            source: Arc::new(source_of(&document)),
            pins: document.pinned_channels(),
            choice,
            loads,
        };
        if self.answered.as_ref() == Some(&request) {
            return;
        }
        let reloaded = self.answered.as_ref().map_or(0, |answered| answered.loads) != loads;
        let Some(outcome) = self.try_out(&request) else {
            return;
        };
        self.status.tried = request.source.clone();
        let (playing, diagnostics) = match outcome {
            Ok(playing) => (Some(playing), Vec::new()),
            Err(diagnostics) => (self.fall_back(&request, &document), diagnostics),
        };
        self.status.diagnostics = diagnostics;
        if playing.is_some() {
            self.replace_playing(playing, reloaded);
        }
        self.note_last_good(&request);
        self.answered = Some(request);
    }

    /// `None` if the trial was cancelled.
    fn try_out(&self, request: &Request) -> Option<Result<Playing, Vec<Diagnostic>>> {
        let settings = Settings {
            seed: request.choice.seed.into(),
            cancel: self.shared.begin_trial(),
        };
        let selection = Selection::new(self.entry.as_deref(), request.choice);
        let pages = if self.shared.purpose == Purpose::Live {
            TRIAL_PAGES
        } else {
            1
        };
        let outcome = Score::compile(&request.source, settings).and_then(|score| {
            let mut pager = Pager::new(selection.piece(&score).map_err(|error| vec![error])?);
            let mut casting = casting(&self.shared, &request.pins);
            while pager
                .extend_opening(pages, TRIAL_NOTES, &mut casting)
                .map_err(|error| vec![error])?
            {}
            let request = request.clone();
            Ok(Playing {
                score,
                pager,
                request,
            })
        });
        self.shared.end_trial(outcome.is_ok()).then_some(outcome)
    }

    /// The last good score, made anew if it is not what plays or if it must follow other changes.
    fn fall_back(&self, request: &Request, document: &Document) -> Option<Playing> {
        let current = self.playing.as_ref().map(|playing| &playing.request);
        let saved = document.last_good.as_ref().map(|good| Source {
            name: request.source.name.clone(),
            text: good.score.clone(),
            imports: good.imports.clone(),
        });
        let wanted = Request {
            source: saved
                .map(Arc::new)
                .or(current.map(|current| current.source.clone()))?,
            ..request.clone()
        };
        if current == Some(&wanted) || wanted.source == request.source {
            return None;
        }
        self.try_out(&wanted)?.ok()
    }

    fn replace_playing(&mut self, playing: Option<Playing>, loaded: bool) {
        let generation = self.status.clip.generation + 1;
        self.playing = playing;
        self.status.clip = Arc::new(Clip {
            generation,
            loaded,
            ..Clip::silence()
        });
        self.status.console.clear();
        let playing = self.playing.as_ref();
        self.status.playing = playing
            .map(|p| p.request.source.clone())
            .unwrap_or_default();
        self.status.piece_name = playing
            .map(|p| p.pager.name().to_owned())
            .unwrap_or_default();
        self.status.clips.clear();
        self.status.cast.clear();
        self.clips_unlisted = true;
    }

    /// Saves what plays in the document for as long as the score itself does not.
    fn note_last_good(&self, request: &Request) {
        let playing = self.playing.as_ref().map(|playing| &playing.request.source);
        let Some(playing) = playing else { return };
        let good = (*playing != request.source).then(|| GoodScore {
            score: playing.text.clone(),
            imports: playing.imports.clone(),
        });
        self.shared.annotate(|document| {
            if self.shared.loads() == request.loads {
                document.last_good = good;
            }
        });
    }

    /// Makes pages for one slice of time, the most urgent first. True if it made any.
    fn make_pages(&mut self) -> bool {
        let Some(Playing { pager, request, .. }) = &mut self.playing else {
            return false;
        };
        let live = self.shared.purpose == Purpose::Live;
        let mut casting = casting(&self.shared, &request.pins);
        let demand = self.shared.monitor.demand();
        let spots = |ahead: f64| {
            demand
                .0
                .into_iter()
                .flatten()
                .map(move |(at, repeat)| (at, ahead, repeat))
        };
        let view = live.then(|| (self.shared.monitor.view(), VIEW, None));
        let needs: Vec<_> = spots(1.0).chain(spots(LOOKAHEAD)).chain(view).collect();
        let (start, mut made) = (Instant::now(), false);
        while !made || start.elapsed() < SLICE {
            let missing = needs
                .iter()
                .find_map(|(at, ahead, repeat)| pager.clip.first_missing(*at, *ahead, *repeat));
            let result = match missing {
                Some(number) => pager.make_page(number, &mut casting).map(|()| true),
                None if live => pager.extend_opening(u64::MAX, usize::MAX, &mut casting),
                None => Ok(false),
            };
            match result {
                Ok(false) => break,
                Ok(true) => {}
                Err(_) if request.source != self.status.tried => {}
                Err(error) => self.status.diagnostics = vec![error],
            }
            made = true;
        }
        if made {
            let needed = needs
                .iter()
                .flat_map(|(at, ahead, repeat)| pager.clip.pages_needed(*at, *ahead, *repeat));
            pager.keep_only(&needed.collect::<BTreeSet<u64>>());
        }
        made
    }

    fn send_clip(&mut self, choice: Choice) {
        let pages = self
            .playing
            .as_ref()
            .map(|playing| playing.pager.clip.clone());
        self.status.clip = Arc::new(Clip {
            generation: self.status.clip.generation,
            loaded: self.status.clip.loaded,
            choice,
            ..pages.unwrap_or_else(Clip::silence)
        });
        self.outbox.send(self.status.clip.clone());
    }

    fn publish_status(&mut self) {
        if let Some(Playing {
            score,
            pager,
            request,
        }) = &self.playing
        {
            let status = &mut self.status;
            status.console.extend(score.take_console());
            status
                .console
                .drain(..status.console.len().saturating_sub(CONSOLE_LINES));
            let notices = score.take_notices();
            if request.source == status.tried && status.diagnostics.len() < CONSOLE_LINES {
                status.diagnostics.extend(notices);
            }
            status.cast.clone_from(&pager.cast);
        }
        let status = Arc::new(self.status.clone());
        let old = std::mem::replace(&mut *self.shared.score_status.lock(), status);
        if old.cast != self.status.cast {
            // The sound worker reports on instruments that have no sound.
            self.shared.sound_desk.wake();
        }
    }

    /// Comes after the notes have been sent, since it evaluates every top-level name a little.
    fn list_clips(&mut self) {
        if let Some(playing) = &self.playing
            && std::mem::take(&mut self.clips_unlisted)
            && self.shared.purpose == Purpose::Live
        {
            self.status.clips = playing.score.clips();
        }
    }
}

impl Job for ScoreWorker {
    const STACK_BYTES: usize = crate::lang::STACK_BYTES;

    fn step(&mut self, revision: u64) -> Step {
        let choice = self.shared.monitor.choice();
        let changed = self.seen.replace((revision, choice)) != Some((revision, choice));
        if changed {
            self.answer(choice);
        }
        let made = self.make_pages();
        if changed || made {
            self.send_clip(
                self.answered
                    .as_ref()
                    .map_or(choice, |request| request.choice),
            );
            self.list_clips();
            self.publish_status();
        }
        match (made, self.outbox.sweep()) {
            (true, _) => Step::Preparing,
            (false, true) => Step::Sweeping,
            (false, false) => Step::Idle,
        }
    }

    fn recover(&mut self, message: String) {
        // The interpreter's heap may be in any state, so not even its destructors are trusted.
        std::mem::forget(self.playing.take());
        self.replace_playing(None, false);
        self.answered = None;
        self.status.diagnostics = vec![pager::error(message)];
        self.send_clip(self.seen.unwrap_or_default().1);
        self.publish_status();
    }
}

fn casting<'a>(
    shared: &'a Shared,
    pins: &'a BTreeMap<Instrument, u8>,
) -> impl FnMut(&Instrument, &[CastMember]) -> Result<CastMember, String> + 'a {
    move |instrument, cast| shared.sounds.lock().cast(instrument, cast, pins)
}
