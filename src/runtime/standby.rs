//! The pieces that Clip and Seed may switch to next, kept ready so that a switch on a bar line is on time.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::prepared::{self, Need, Prepared, Request};
use super::score_parts::PartRequest;
use super::shared::Shared;
use crate::limits::{MAX_STANDBY_CLIPS, STANDBY_SECONDS};
use crate::sequencer::{Choice, Clip};

/// How far ahead of playback their pages are made, in whole notes.
const LOOKAHEAD: f64 = 4.0;
/// How many of the choices that have played stay ready.
const RECENT: usize = 8;

#[derive(Default)]
pub struct Standby {
    ready: Vec<(Prepared, Arc<Clip>)>,
    /// These are evaluated when they are chosen, which is when their errors are shown.
    failed: Vec<Request>,
    /// The latest first.
    recent: Vec<Choice>,
    /// On trials, since the playing piece took over.
    spent: Duration,
}

impl Standby {
    pub fn clips(&self) -> impl Iterator<Item = Arc<Clip>> {
        self.ready.iter().map(|(_, clip)| clip.clone())
    }

    /// Gives its instruments their channels, unless another has taken one's part meanwhile.
    pub fn take(&mut self, request: &Request, shared: &Shared) -> Option<Prepared> {
        let place = self.ready.iter().position(|(it, _)| it.request == *request);
        let (piece, _) = self.ready.swap_remove(place?);
        let parts = &piece.pager.parts;
        let mut sounds = shared.sounds.lock();
        let as_before = parts.iter().enumerate().all(|(index, assigned)| {
            let again = PartRequest {
                instrument: &assigned.instrument,
                variant: assigned.variant,
                parts: &parts[..index],
            };
            let now = sounds.assign(again, &request.pins);
            now.as_ref() == Ok(assigned)
        });
        as_before.then_some(piece)
    }

    /// Takes the piece that has just stopped playing, and drops all that `next` outdates.
    pub fn retire(&mut self, old: Option<Prepared>, next: &Request) {
        if old
            .as_ref()
            .is_some_and(|it| it.request.loads != next.loads)
        {
            self.recent.clear();
        } else if let Some(old) = old {
            self.recent.retain(|choice| *choice != old.request.choice);
            self.recent.insert(0, old.request.choice);
            self.recent.truncate(RECENT);
            self.add(old);
        }
        let is_current = |request: &Request| *request == with_choice(next, request.choice);
        self.ready.retain(|(it, _)| is_current(&it.request));
        self.failed.retain(is_current);
        self.spent = Duration::ZERO;
    }

    /// Does a little of the work, beside a playing piece of a score with so many clips.
    /// False if there was none.
    pub fn advance(
        &mut self,
        playing: &Prepared,
        clips: usize,
        generation: u64,
        shared: &Shared,
    ) -> bool {
        let wanted = self.wanted(playing.request.choice, clips);
        self.ready
            .retain(|(it, _)| wanted.contains(&it.request.choice));
        self.failed.retain(|it| wanted.contains(&it.choice));
        let mut assign = |request: PartRequest| {
            let mut sounds = shared.sounds.lock();
            sounds.assign_in_advance(request, &playing.request.pins)
        };

        let needs: Vec<Need> = prepared::needs(shared, LOOKAHEAD).collect();
        for (place, (piece, clip)) in self.ready.iter_mut().enumerate() {
            let has_changed = piece.listen(shared.monitor.input());
            match piece.make_pages(&needs, false, &mut assign) {
                Ok(false) if !has_changed => continue,
                Ok(_) => *clip = Arc::new(piece.clip().clone()),
                Err(_) => self.failed.push(self.ready.swap_remove(place).0.request),
            }
            return true;
        }

        let tried = self.ready.iter().map(|(it, _)| &it.request);
        let tried: Vec<Choice> = tried.chain(&self.failed).map(|it| it.choice).collect();
        let untried = wanted.into_iter().find(|it| !tried.contains(it));
        let Some(choice) = untried.filter(|_| self.spent.as_secs_f64() < STANDBY_SECONDS) else {
            return false;
        };
        let request = with_choice(&playing.request, choice);
        let start = Instant::now();
        match Prepared::try_out(&request, Some(playing), generation, shared, &mut assign) {
            Some(Ok(piece)) => self.add(piece),
            Some(Err(_)) => self.failed.push(request),
            None => {}
        }
        self.spent += start.elapsed();
        true
    }

    fn add(&mut self, piece: Prepared) {
        let clip = Arc::new(piece.clip().clone());
        self.ready.push((piece, clip));
    }

    /// The other clips, the seeds on either side, and what has played lately.
    fn wanted(&self, playing: Choice, clips: usize) -> Vec<Choice> {
        let clips =
            (0..=clips.min(MAX_STANDBY_CLIPS) as u32).map(|clip| Choice { clip, ..playing });
        let seeds = [playing.seed + 1, (playing.seed - 1).max(0)];
        clips
            .chain(seeds.map(|seed| Choice { seed, ..playing }))
            .chain(self.recent.iter().copied())
            .filter(|choice| *choice != playing)
            .collect()
    }
}

fn with_choice(request: &Request, choice: Choice) -> Request {
    Request {
        choice,
        ..request.clone()
    }
}
