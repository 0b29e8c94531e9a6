//! Lets an entry be heard: a score from its start, and a sound or an effect on one note.

use std::path::PathBuf;

use super::choice::{Choice, Project};
use crate::document::{PartName, Preset};
use crate::editor::session::{Session, Tasks, ToastKind};
use crate::editor::wording::sentence;
use crate::engine::Part;
use crate::runtime::engine_part;

const NOTE_SECONDS: f64 = 0.7;
const VELOCITY: f32 = 0.8;
const MIDDLE_C: u8 = 60;
const SNARE: u8 = 38;

/// What is to be played once it is ready.
enum Waiting {
    File(PathBuf),
    Score,
    Note(PartName),
}

struct HeldNote {
    part: Part,
    key: u8,
    until: f64,
}

pub struct Audition {
    /// Whether Play was on when the browser opened.
    was_playing: bool,
    reading: Tasks<(PathBuf, Preset)>,
    waiting: Option<Waiting>,
    note: Option<HeldNote>,
}

impl Audition {
    pub fn new(session: &Session) -> Self {
        Self {
            was_playing: session.runtime().monitor().internal_play(),
            reading: Tasks::new(),
            waiting: None,
            note: None,
        }
    }

    pub fn start(&mut self, session: &mut Session, choice: &Choice) {
        self.release(session);
        let part = match choice {
            Choice::PresetFile(path) => return self.read(path.clone()),
            Choice::Project(_) => None,
            Choice::Sound(part, _) | Choice::Effect(Some(part), _) => Some(part.clone()),
            Choice::Effect(None, _) => Some(session.part().clone()),
        };
        // A score that played on would take over only at a bar line, and in its middle.
        let monitor = session.runtime().monitor();
        monitor.set_internal_play(self.was_playing && part.is_some());
        monitor.set_auditions_score(part.is_none());
        choice.audition(session);
        let is_playing = self.was_playing || session.playback().host_playing;
        self.waiting = match part {
            None => Some(Waiting::Score),
            Some(PartName::Score(_)) if is_playing => None,
            Some(part) => Some(Waiting::Note(part)),
        };
    }

    /// Leaves the project and the Play button as they were.
    pub fn end(&mut self, session: &mut Session) {
        self.release(session);
        self.waiting = None;
        session.end_audition();
        let monitor = session.runtime().monitor();
        monitor.set_auditions_score(false);
        monitor.set_internal_play(self.was_playing);
    }

    /// Says whether there is more to do in a later frame.
    pub fn update(&mut self, session: &mut Session, now: f64) -> bool {
        for outcome in self.reading.take_finished() {
            match (outcome, &self.waiting) {
                (Ok((path, preset)), Some(Waiting::File(wanted))) if path == *wanted => {
                    self.start(session, &Choice::Project(Project::Preset(Box::new(preset))));
                }
                (Ok(_), _) => {}
                (Err(cause), _) => session.notify(ToastKind::Error, sentence(&cause)),
            }
        }
        if self.note.as_ref().is_some_and(|note| note.until <= now) {
            self.release(session);
        }
        let playback = session.playback();
        let has_stopped = playback.host_playing || !playback.playing;
        let is_ready = |waiting: &mut Waiting| match waiting {
            Waiting::File(_) => !self.reading.is_busy(),
            Waiting::Score => has_stopped && session.runtime().is_settled(),
            Waiting::Note(_) => session.runtime().is_settled(),
        };
        match self.waiting.take_if(is_ready) {
            Some(Waiting::Score) => session.runtime().monitor().set_internal_play(true),
            Some(Waiting::Note(part)) => self.press(session, &part, now),
            Some(Waiting::File(_)) | None => {}
        }
        self.waiting.is_some() || self.note.is_some()
    }

    fn read(&mut self, path: PathBuf) {
        self.waiting = Some(Waiting::File(path.clone()));
        self.reading.start(None, move || {
            let preset = Preset::open(&path).map_err(|error| error.to_string())?;
            Ok((path, preset))
        });
    }

    /// Plays the part's own first note if it has one, so that a bass is heard as a bass.
    fn press(&mut self, session: &Session, name: &PartName, now: f64) {
        let Some(part) = engine_part(name, &session.score().parts) else {
            return;
        };
        let mut notes = session.score().clip.notes_between(0.0, f64::INFINITY);
        let first = notes.find(|note| usize::from(note.part) == part.index());
        let usual = if name.is_percussion() {
            SNARE
        } else {
            MIDDLE_C
        };
        let key = first.map_or(usual, |note| note.key);
        session.runtime().audition(part, key, Some(VELOCITY));
        self.note = Some(HeldNote {
            part,
            key,
            until: now + NOTE_SECONDS,
        });
    }

    fn release(&mut self, session: &Session) {
        if let Some(note) = self.note.take() {
            session.runtime().audition(note.part, note.key, None);
        }
    }
}
