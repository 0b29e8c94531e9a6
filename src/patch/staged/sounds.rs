//! The sounds that one piece brings.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::music::Instrument;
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
    pub fn new(circuit: Arc<Circuit>) -> Arc<Self> {
        Arc::new(Self {
            id: circuit.id(),
            circuit,
            program: OnceLock::new(),
        })
    }

    pub fn program(&self) -> Result<&Arc<Program>, &String> {
        let compile = || {
            Program::of_circuit(&self.circuit)
                .map(Arc::new)
                .map_err(|it| it.to_string())
        };
        self.program.get_or_init(compile).as_ref()
    }
}

/// What one piece brings.
#[derive(Clone, Debug, Default)]
pub struct ScoreSounds {
    /// Those that any part can take.
    pub named: BTreeMap<String, Arc<StagedSound>>,
    /// Those that its notes have needed so far.
    pub played: BTreeMap<u64, Arc<StagedSound>>,
    /// The first of those for each instrument.
    pub instruments: BTreeMap<Instrument, Arc<StagedSound>>,
    /// What its whole performance goes through.
    pub mix_effect: Option<Arc<StagedSound>>,
    /// A hash of the named sounds and the effect. Zero if there are none.
    pub signature: u64,
}

impl ScoreSounds {
    pub fn new(
        named: BTreeMap<String, Arc<StagedSound>>,
        mix_effect: Option<Arc<StagedSound>>,
    ) -> Self {
        let all = named.iter().map(|(name, sound)| (name.as_str(), sound));
        let all = all.chain(mix_effect.iter().map(|sound| ("", sound)));
        let signature = all.fold(0, |hash: u64, (name, sound)| {
            xxh3_64_with_seed(name.as_bytes(), hash.rotate_left(1) ^ sound.id)
        });
        Self {
            named,
            mix_effect,
            signature,
            ..Self::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.named.is_empty() && self.played.is_empty() && self.mix_effect.is_none()
    }
}
