//! Stages the sounds that a piece defines, as its notes need them.

use std::collections::HashMap;
use std::sync::Arc;

use super::pager::error;
use crate::lang::{Diagnostic, Piece, Stager};
use crate::music::Note;
use crate::music::circuit::Circuit;
use crate::patch::{ScoreSounds, StagedSound};

pub struct Staging {
    stager: Stager,
    /// The ids of circuits, by their addresses.
    played: HashMap<usize, (Arc<Circuit>, u64)>,
}

impl Staging {
    pub fn new(piece: &Piece, sounds: &mut Arc<ScoreSounds>) -> Result<Self, Diagnostic> {
        let mut stager = piece.stager()?;
        let mix_effect = stager.mix_effect()?.map(StagedSound::new);
        if let Some(Err(problem)) = mix_effect.as_ref().map(|it| it.program()) {
            return Err(error(format!(
                "the signal around `renderSF` cannot play: {problem}"
            )));
        }
        let named = stager
            .sounds()?
            .into_iter()
            .map(|(name, it)| (name, StagedSound::new(it)));
        *sounds = Arc::new(ScoreSounds::new(named.collect(), mix_effect));
        let played = HashMap::new();
        Ok(Self { stager, played })
    }

    pub fn has_instruments(&self) -> bool {
        self.stager.has_instruments()
    }

    /// The id of the note's circuit, or zero. A new one is added to `sounds`.
    pub fn circuit_for(
        &mut self,
        note: &Note,
        sounds: &mut Arc<ScoreSounds>,
    ) -> Result<u64, Diagnostic> {
        let Some(circuit) = self.stager.note(note)? else {
            return Ok(0);
        };
        let address = Arc::as_ptr(&circuit).addr();
        if let Some(known) = self.played.get(&address) {
            return Ok(known.1);
        }
        let id = circuit.id();
        let named = sounds.named.values().find(|it| it.id == id).cloned();
        let sound = named.unwrap_or_else(|| StagedSound::new(circuit.clone()));
        if let Err(problem) = sound.program() {
            let mut failure = error(format!("`{}` cannot play: {problem}", note.instrument));
            failure.span = note.source.map(|it| it.start as usize..it.end as usize);
            return Err(failure);
        }
        let own = Arc::make_mut(sounds);
        own.instruments
            .entry(note.instrument.clone())
            .or_insert(sound.clone());
        own.played.entry(id).or_insert(sound);
        self.played.insert(address, (circuit, id));
        Ok(id)
    }
}
