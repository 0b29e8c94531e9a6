//! A document's chains of effects as the engine takes them, and what can be wrong with them.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::document::{Document, EffectSlot};
use crate::engine::{Effect, EffectFault};
use crate::limits::MAX_CHAIN_EFFECTS;
use crate::patch::{self, Program};

pub fn key_of(name: &str) -> u32 {
    xxhash_rust::xxh3::xxh3_64(name.to_lowercase().as_bytes()) as u32 | 1
}

/// Those that are switched on and can be found.
pub fn chain(slots: &[EffectSlot], find: impl Fn(&str) -> Option<Arc<Program>>) -> Vec<Effect> {
    let effect = |slot: &EffectSlot| {
        let program = find(&slot.name).filter(|program| program.is_effect())?;
        Some(Effect {
            key: key_of(&slot.name),
            program,
        })
    };
    slots
        .iter()
        .take(MAX_CHAIN_EFFECTS)
        .filter(|slot| !slot.bypass)
        .filter_map(effect)
        .collect()
}

pub fn problems(
    document: &Document,
    find: impl Fn(&str) -> Option<Arc<Program>>,
) -> BTreeSet<String> {
    let problem = |EffectSlot { name, .. }: &EffectSlot| match find(name) {
        Some(program) if program.is_effect() => None,
        Some(_) => Some(format!(
            "\"{name}\" has no `input` module, so it is no effect and is left out"
        )),
        // Its own error is reported.
        None if patch::find(&document.patches, name).is_some() => None,
        None => Some(format!(
            "there is no effect named \"{name}\", so it is left out"
        )),
    };
    let mut chains = document
        .parts
        .values()
        .map(|part| &part.effects)
        .chain([&document.effects]);
    let too_long = chains
        .any(|chain| chain.len() > MAX_CHAIN_EFFECTS)
        .then(|| {
            format!(
                "a chain can have {MAX_CHAIN_EFFECTS} effects at most, so later ones are left out"
            )
        });
    document
        .all_effects()
        .filter_map(problem)
        .chain(too_long)
        .collect()
}

pub fn describe(fault: EffectFault, document: &Document) -> String {
    let (key, cause) = match fault {
        EffectFault::BlownUp(key) => (key, "ran away"),
        EffectFault::NoMemory(key) => (key, "found no memory left"),
    };
    let slot = document
        .all_effects()
        .find(|slot| key_of(&slot.name) == key);
    let effect = slot.map_or("an effect".to_owned(), |slot| {
        format!("the effect \"{}\"", slot.name)
    });
    format!("{effect} {cause}, and is bypassed until it is edited or Panic is pressed")
}
