//! The document's patches, compiled.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::patch::{Patch, Program};

/// While its text is invalid, its last program plays on.
#[derive(Default)]
struct OwnPatch {
    text: Option<String>,
    program: Option<Arc<Program>>,
    error: Option<String>,
}

impl OwnPatch {
    fn edit(&mut self, text: &str) {
        // A wavetable that was missing may be there by now.
        if self.text.replace(text.to_owned()).as_deref() == Some(text) && self.error.is_none() {
            return;
        }
        let former = self.program.as_deref();
        let program = Patch::parse(text).and_then(|patch| Program::after_edit(&patch, former));
        self.error = program.as_ref().err().map(ToString::to_string);
        if let Ok(program) = program {
            self.program = Some(Arc::new(program));
        }
    }
}

#[derive(Default)]
pub struct OwnPatches(BTreeMap<String, OwnPatch>);

impl OwnPatches {
    /// `texts` are by name.
    pub fn update(&mut self, texts: &BTreeMap<String, String>) {
        self.0.retain(|name, _| texts.contains_key(name));
        for (name, text) in texts {
            self.0.entry(name.clone()).or_default().edit(text);
        }
    }

    /// None for one that has never compiled.
    pub fn program(&self, name: &str) -> Option<&Arc<Program>> {
        self.0.get(name)?.program.as_ref()
    }

    pub fn errors(&self) -> impl Iterator<Item = String> {
        self.0.iter().filter_map(|(name, patch)| {
            Some(format!("patch \"{name}\": {}", patch.error.as_ref()?))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::buses::Buses;
    use crate::patch::{Globals, NoteOn, Player};

    /// The last frame on the left.
    struct Level(f32);

    impl Buses for Level {
        fn add(&mut self, _: usize, channel: usize, _: usize, frames: &[f32]) {
            if channel == 0 {
                self.0 = frames[frames.len() - 1];
            }
        }
    }

    #[test]
    fn a_turned_knob_reaches_a_sounding_note_without_compiling() {
        let mut patches = OwnPatches::default();
        let mut edit = |modules: &str| {
            let text = format!("hocket patch 1\ngate: gate\n{modules}, velocity = 0");
            patches.update(&[("Mine".to_owned(), text)].into());
            patches.program("Mine").unwrap().clone()
        };
        let first = edit("out: output in = 0.5 * gate, level = -20");
        let turned = edit("out: output in = 0.8 * gate, level = -40");
        let rewired = edit("out: output left = 0.8 * gate, level = -40");
        assert!(turned.shares_code_with(&first));
        assert!(!rewired.shares_code_with(&turned));

        let mut player = Player::new(48_000.0, 1);
        let mut level = Level(0.0);
        player.start(&first, NoteOn::default()).unwrap();
        player.render_into(100, &Globals::default(), &mut level);
        assert!((level.0 - 0.05).abs() < 1e-6, "{}", level.0);
        player.replace(&first, &turned);
        assert!(!player.uses(&first), "the same voice plays on");
        player.render_into(1000, &Globals::default(), &mut level);
        assert!((level.0 - 0.008).abs() < 1e-6, "{}", level.0);
    }
}
