//! The sounds that a score defines, made ready for the engine.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, OnceLock};

use super::pager::error;
use crate::lang::{Diagnostic, Piece, Stager};
use crate::music::Note;
use crate::music::circuit::Circuit;
use crate::patch::Program;

/// It is compiled when first needed.
#[derive(Debug)]
pub struct StagedSound {
    pub id: u64,
    pub circuit: Arc<Circuit>,
    program: OnceLock<Result<Arc<Program>, String>>,
}

impl StagedSound {
    fn new(circuit: Arc<Circuit>) -> Arc<Self> {
        Arc::new(Self {
            id: circuit.id(),
            circuit,
            program: OnceLock::new(),
        })
    }

    pub fn program(&self) -> Result<&Arc<Program>, &String> {
        let compile = || Program::of_circuit(&self.circuit).map(Arc::new).map_err(|it| it.to_string());
        self.program.get_or_init(compile).as_ref()
    }
}

/// What one piece brings.
#[derive(Clone, Debug, Default)]
pub struct ScoreSounds {
    /// Those that any part can take.
    pub named: BTreeMap<String, Arc<StagedSound>>,
    /// Those that its notes have needed so far.
    pub played: Vec<Arc<StagedSound>>,
    /// What its whole performance goes through.
    pub mix_effect: Option<Arc<StagedSound>>,
}

impl ScoreSounds {
    pub fn find(&self, name: &str) -> Option<&Arc<StagedSound>> {
        self.named.get(name)
    }
}

pub struct Staging {
    stager: Stager,
    /// By the address of the circuit, which each keeps alive.
    played: HashMap<usize, Arc<StagedSound>>,
}

impl Staging {
    pub fn new(piece: &Piece, sounds: &mut Arc<ScoreSounds>) -> Result<Self, Diagnostic> {
        let mut stager = piece.stager()?;
        let mix_effect = stager.mix_effect()?.map(StagedSound::new);
        if let Some(Err(problem)) = mix_effect.as_ref().map(|it| it.program()) {
            return Err(error(format!("the signal around `renderSF` cannot play: {problem}")));
        }
        let named = stager.sounds()?.into_iter().map(|(name, it)| (name, StagedSound::new(it)));
        *sounds = Arc::new(ScoreSounds {
            named: named.collect(),
            played: Vec::new(),
            mix_effect,
        });
        let played = HashMap::new();
        Ok(Self { stager, played })
    }

    /// The id of the note's circuit, or zero. A new one is added to `sounds`.
    pub fn circuit_for(&mut self, note: &Note, sounds: &mut Arc<ScoreSounds>) -> Result<u64, Diagnostic> {
        let Some(circuit) = self.stager.note(note)? else {
            return Ok(0);
        };
        let address = Arc::as_ptr(&circuit).addr();
        if let Some(known) = self.played.get(&address) {
            return Ok(known.id);
        }
        let sound = StagedSound::new(circuit);
        if let Err(problem) = sound.program() {
            let mut failure = error(format!("`{}` cannot play: {problem}", note.instrument));
            failure.span = note.source.map(|it| it.start as usize..it.end as usize);
            return Err(failure);
        }
        Arc::make_mut(sounds).played.push(sound.clone());
        Ok(self.played.entry(address).or_insert(sound).id)
    }
}
