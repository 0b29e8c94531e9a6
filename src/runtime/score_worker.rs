//! The thread that evaluates the score and keeps the sequencer's pages ahead of playback.

use std::sync::{Arc, Weak};

use super::evaluate::source_of;
use super::handover::Outbox;
use super::pager;
use super::prepared::{self, Need, Prepared, Request};
use super::score_file::Follower;
use super::score_parts::{PartRequest, Pins, ScorePart};
use super::shared::{Purpose, Shared};
use super::standby::Standby;
use super::status::ScoreStatus;
use super::worker::{Step, WorkerTask};
use crate::document::{Document, GoodScore};
use crate::lang::{Diagnostic, Severity, Source};
use crate::sequencer::{Choice, Clip};

/// How far ahead of playback pages are made, in whole notes.
const LOOKAHEAD: f64 = 32.0;
/// How much is made for the editor's view, past the opening.
const VIEW: f64 = 128.0;
/// Both, for a piece that listens, since the next key makes its pages useless.
const LISTENING_LOOKAHEAD: f64 = 4.0;
const CONSOLE_LINES: usize = 500;

pub struct ScoreWorker {
    shared: Arc<Shared>,
    /// Carries the chosen clip, followed by those on standby.
    outbox: Outbox<Vec<Arc<Clip>>>,
    entry: Option<String>,
    follower: Follower,
    seen: Option<(u64, Choice)>,
    answered: Option<Request>,
    playing: Option<Prepared>,
    standby: Standby,
    generations: u64,
    clips_unlisted: bool,
    /// Those that the audio thread may still have.
    sent: Vec<Weak<Clip>>,
    had_sounds: bool,
    status: ScoreStatus,
}

impl ScoreWorker {
    pub fn new(
        shared: Arc<Shared>,
        mut outbox: Outbox<Vec<Arc<Clip>>>,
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
            standby: Standby::default(),
            generations: 0,
            clips_unlisted: false,
            sent: Vec::new(),
            had_sounds: false,
            status: ScoreStatus {
                clip: silence,
                ..ScoreStatus::default()
            },
        }
    }

    fn is_live(&self) -> bool {
        self.shared.purpose == Purpose::Live
    }

    fn next_generation(&mut self) -> u64 {
        self.generations += 1;
        self.generations
    }

    fn answer(&mut self, choice: Choice) {
        let (document, loads) = self.shared.loaded_document();
        let request = Request {
            source: Arc::new(source_of(&document)),
            entry: self.entry.clone(),
            pins: document.pinned_channels(),
            choice,
            loads,
        };
        // A song's render has no score, and need not load the library for one.
        if !self.is_live() && request.source.text.is_empty() {
            self.answered = Some(request);
            return;
        }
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
        if let Some(playing) = playing {
            self.standby.retire(self.playing.take(), &playing.request);
            self.replace_playing(Some(playing), reloaded);
        }
        self.note_last_good(&request);
        self.answered = Some(request);
    }

    /// `None` if the trial was cancelled.
    fn try_out(&mut self, request: &Request) -> Option<Result<Prepared, Vec<Diagnostic>>> {
        if let Some(ready) = self.standby.take(request, &self.shared) {
            return Some(Ok(ready));
        }
        let generation = self.next_generation();
        let mut assign = assigner(&self.shared, &request.pins);
        let other = self.playing.as_ref();
        Prepared::try_out(request, other, generation, &self.shared, &mut assign)
    }

    /// The last good score, made anew if it is not what plays or if it must follow other changes.
    fn fall_back(&mut self, request: &Request, document: &Document) -> Option<Prepared> {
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

    fn replace_playing(&mut self, playing: Option<Prepared>, loaded: bool) {
        let generation = match &playing {
            Some(playing) => playing.clip().generation,
            None => self.next_generation(),
        };
        self.status.clip = Arc::new(Clip {
            generation,
            loaded,
            ..Clip::silence()
        });
        self.status.console.clear();
        self.status.playing = playing
            .as_ref()
            .map(|it| it.request.source.clone())
            .unwrap_or_default();
        self.status.piece_name = playing
            .as_ref()
            .map(|it| it.pager.name().to_owned())
            .unwrap_or_default();
        self.status.clips.clear();
        self.status.parts.clear();
        self.clips_unlisted = true;
        self.playing = playing;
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

    /// True if the playing clip has changed.
    fn make_pages(&mut self) -> bool {
        let live = self.is_live();
        let Some(playing) = &mut self.playing else {
            return false;
        };
        let listens = playing.clip().listening.at_all();
        let has_heard = playing.listen(self.shared.monitor.input());
        if has_heard && playing.request.source == self.status.tried {
            self.status
                .diagnostics
                .retain(|it| it.severity != Severity::Error);
        }
        let [soon, ahead, view] = match listens {
            // What is due now goes out by itself, so that a key is answered as soon as can be.
            true if has_heard => [0.125; 3],
            true => [1.0, LISTENING_LOOKAHEAD, LISTENING_LOOKAHEAD],
            false => [1.0, LOOKAHEAD, VIEW],
        };
        let view = (live && !has_heard).then(|| (self.shared.monitor.view(), view, None));
        let needs: Vec<Need> = prepared::needs(&self.shared, soon)
            .chain(prepared::needs(&self.shared, ahead))
            .chain(view)
            .collect();
        let pins = playing.request.pins.clone();
        let made = playing.make_pages(&needs, live && !listens, &mut assigner(&self.shared, &pins));
        let made = made.map(|made| made || has_heard);
        made.unwrap_or_else(|error| {
            if playing.request.source == self.status.tried {
                self.status.diagnostics = vec![error];
            }
            true
        })
    }

    /// True if the clips on standby have changed.
    fn prepare_standby(&mut self) -> bool {
        let generation = self.next_generation();
        let Some(playing) = self.playing.as_ref().filter(|_| self.is_live()) else {
            return false;
        };
        let clips = match self.entry {
            Some(_) => 0,
            None => self.status.clips.len(),
        };
        self.standby
            .advance(playing, clips, generation, &self.shared)
    }

    fn update_clip(&mut self, choice: Choice) {
        let pages = self.playing.as_ref().map(|playing| playing.clip().clone());
        self.status.clip = Arc::new(Clip {
            generation: self.status.clip.generation,
            loaded: self.status.clip.loaded,
            choice,
            ..pages.unwrap_or_else(Clip::silence)
        });
    }

    fn send_clips(&mut self) {
        let chosen = self.status.clip.clone();
        let others = self.standby.clips().filter(|it| it.choice != chosen.choice);
        let clips: Arc<Vec<_>> = Arc::new([chosen.clone()].into_iter().chain(others).collect());
        self.outbox.sweep();
        let earlier = self.sent.iter().filter_map(Weak::upgrade);
        let earlier = earlier.filter(|old| !clips.iter().any(|it| Arc::ptr_eq(it, old)));
        let live: Vec<_> = clips.iter().cloned().chain(earlier).collect();
        self.sent = live.iter().map(Arc::downgrade).collect();
        let sounds: Vec<_> = live.into_iter().map(|it| it.sounds.clone()).collect();
        let has_sounds = sounds.iter().any(|it| !it.is_empty());
        // Most scores define no sound, and need not wait for the lock.
        if std::mem::replace(&mut self.had_sounds, has_sounds) || has_sounds {
            self.shared.sounds.lock().set_score_sounds(&sounds);
            self.shared.sound_worker.wake();
        }
        self.outbox.send(clips.clone());
        clips.iter().for_each(|clip| self.outbox.keep(clip.clone()));
    }

    fn publish_status(&mut self) {
        if let Some(playing) = &self.playing {
            let status = &mut self.status;
            status.console.extend(playing.score.take_console());
            status
                .console
                .drain(..status.console.len().saturating_sub(CONSOLE_LINES));
            let notices = playing.score.take_notices();
            if playing.request.source == status.tried && status.diagnostics.len() < CONSOLE_LINES {
                status.diagnostics.extend(notices);
            }
            status.parts.clone_from(&playing.pager.parts);
        }
        let status = Arc::new(self.status.clone());
        let old = std::mem::replace(&mut *self.shared.score_status.lock(), status);
        if old.parts != self.status.parts {
            // The sound worker reports on instruments that have no sound.
            self.shared.sound_worker.wake();
        }
    }

    /// Comes after the notes have been sent, since it evaluates every top-level name a little.
    fn list_clips(&mut self) {
        if let Some(playing) = self.playing.as_ref().filter(|_| self.is_live())
            && std::mem::take(&mut self.clips_unlisted)
        {
            self.status.clips = playing.score.clips();
        }
    }

    /// True if that changed the status.
    fn follow_file(&mut self) -> bool {
        let problem = self.is_live().then(|| self.follower.follow(&self.shared));
        let old = std::mem::replace(&mut self.status.file_problem, problem.flatten());
        old != self.status.file_problem
    }
}

impl WorkerTask for ScoreWorker {
    const STACK_BYTES: usize = crate::lang::STACK_BYTES;

    fn step(&mut self, revision: u64) -> Step {
        let problem_changed = self.follow_file();
        let choice = self.shared.monitor.choice();
        let changed = self.seen.replace((revision, choice)) != Some((revision, choice));
        if changed {
            self.answer(choice);
        }
        if self.make_pages() || changed || problem_changed {
            self.update_clip(self.answered.as_ref().map_or(choice, |it| it.choice));
            self.send_clips();
            self.list_clips();
            self.publish_status();
            Step::Preparing
        } else if self.prepare_standby() {
            self.send_clips();
            Step::Busy
        } else if self.outbox.sweep() || self.follower.is_following() {
            Step::Polling
        } else {
            Step::Idle
        }
    }

    fn recover(&mut self, message: String) {
        // The interpreter's heap may be in any state, so not even its destructors are trusted.
        std::mem::forget((self.playing.take(), std::mem::take(&mut self.standby)));
        self.replace_playing(None, false);
        self.answered = None;
        self.status.diagnostics = vec![pager::error(message)];
        self.update_clip(self.seen.unwrap_or_default().1);
        self.send_clips();
        self.publish_status();
    }
}

fn assigner<'a>(
    shared: &'a Shared,
    pins: &'a Pins,
) -> impl FnMut(PartRequest) -> Result<ScorePart, String> + 'a {
    move |request| shared.sounds.lock().assign(request, pins)
}
