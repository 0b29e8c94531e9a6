//! Keeps the engine's setup in step with the document and the score.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::handover::Outbox;
use super::library::Library;
use super::own_patches::OwnPatches;
use super::score_parts::{KnownParts, PartRequest, Pins, ScorePart};
use super::sound_choice::SoundChoice;
use crate::document::Document;
use crate::engine::{Part, Setup};
use crate::font::Font;
use crate::patch::{Program, ScoreSounds};

pub struct Sounds {
    outbox: Outbox<Setup>,
    setup: Arc<Setup>,
    /// Whether sounds are read into memory before they are handed over.
    preloads: bool,
    document: Arc<Document>,
    library: Library,
    /// Lies on top while its song plays.
    song_font: Option<Arc<Font>>,
    patches: OwnPatches,
    known: KnownParts,
    /// What the chosen clip defines, and what differs from that in clips that may play meanwhile.
    chosen: Arc<ScoreSounds>,
    others: Vec<Arc<ScoreSounds>>,
    /// What the notes of all those clips play.
    circuits: Arc<FxHashMap<u64, Arc<Program>>>,
}

impl Sounds {
    pub fn new(mut outbox: Outbox<Setup>, preloads: bool) -> Self {
        let setup = Arc::new(Setup::default());
        outbox.keep(setup.clone());
        Self {
            outbox,
            setup,
            preloads,
            document: Arc::default(),
            library: Library::default(),
            song_font: None,
            patches: OwnPatches::default(),
            known: KnownParts::default(),
            chosen: Arc::default(),
            others: Vec::new(),
            circuits: Arc::default(),
        }
    }

    pub fn setup(&self) -> Arc<Setup> {
        self.setup.clone()
    }

    pub fn preload(&self, part: Part) {
        if self.preloads {
            self.setup.preload(part);
        }
    }

    pub fn sweep(&mut self) -> bool {
        self.outbox.sweep()
    }

    pub fn update(&mut self, document: Arc<Document>, library: Library) {
        self.patches.update(&document.patches);
        self.document = document;
        self.library = library;
        self.send();
    }

    pub fn set_song_font(&mut self, font: Option<Arc<Font>>) {
        if font.is_some() || self.song_font.is_some() {
            self.song_font = font;
            self.send();
        }
    }

    /// Of every clip that may play. The chosen one's come first.
    pub fn set_score_sounds(&mut self, clips: &[Arc<ScoreSounds>]) {
        let chosen = clips.first().cloned().unwrap_or_default();
        let mut others = clips.to_vec();
        others.retain(|it| it.signature != chosen.signature);
        others.sort_by_key(|it| it.signature);
        others.dedup_by_key(|it| it.signature);
        let mut circuits = FxHashMap::default();
        for sound in clips.iter().flat_map(|it| it.played.values()) {
            let program = self.circuits.get(&sound.id).or(sound.program().ok());
            circuits.extend(program.map(|it| (sound.id, it.clone())));
        }
        let is_known =
            |new: &Arc<ScoreSounds>| self.others.iter().any(|it| it.signature == new.signature);
        let is_new = chosen.signature != self.chosen.signature
            || !others.iter().all(is_known)
            || circuits.keys().any(|id| !self.circuits.contains_key(id));
        if is_new {
            // The same sounds keep their programs, so that no note is faded into a copy of itself.
            let kept = |new: Arc<ScoreSounds>| {
                let mut old = self.others.iter().chain([&self.chosen]);
                old.find(|it| it.signature == new.signature)
                    .cloned()
                    .unwrap_or(new)
            };
            let others = others.into_iter().map(kept).collect();
            self.chosen = kept(chosen);
            self.others = others;
            self.circuits = Arc::new(circuits);
            self.send();
        }
    }

    pub fn assign(&mut self, request: PartRequest, pins: &Pins) -> Result<ScorePart, String> {
        let assigned = self.known.choose(request, pins)?;
        if self.known.remember(&assigned) {
            self.send();
        }
        Ok(assigned)
    }

    /// For a clip that may play later. What plays now keeps its parts and outputs.
    pub fn assign_in_advance(
        &mut self,
        request: PartRequest,
        pins: &Pins,
    ) -> Result<ScorePart, String> {
        let assigned = self.known.choose(request, pins)?;
        let holder = self
            .known
            .iter()
            .find(|it| it.part == assigned.part)
            .cloned();
        match holder {
            None => self.assign(request, pins),
            Some(known) if known.plays(request.instrument, request.variant) => Ok(assigned),
            Some(_) => Err("every part is in use".to_owned()),
        }
    }

    pub fn problems(&self, parts: &[ScorePart]) -> Vec<String> {
        self.choice(&self.chosen).problems(parts)
    }

    fn choice<'a>(&'a self, score: &'a ScoreSounds) -> SoundChoice<'a> {
        SoundChoice {
            document: &self.document,
            library: &self.library,
            patches: &self.patches,
            score,
        }
    }

    fn setup_for(&self, score: &ScoreSounds) -> Setup {
        let setup = self.choice(score).setup(&self.known);
        Setup {
            fonts: setup.fonts.iter().chain(&self.song_font).cloned().collect(),
            circuits: self.circuits.clone(),
            ..setup
        }
    }

    fn send(&mut self) {
        let others = self.others.iter().map(|it| Arc::new(self.setup_for(it)));
        self.setup = Arc::new(Setup {
            others: others.collect(),
            ..self.setup_for(&self.chosen)
        });
        let in_use = (0..16)
            .map(Part::channel)
            .chain(self.known.iter().map(|assigned| assigned.part));
        in_use.for_each(|part| self.preload(part));
        self.outbox.send(self.setup.clone());
        for other in &self.setup.others {
            self.outbox.keep(other.clone());
        }
    }
}
