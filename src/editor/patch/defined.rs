//! The graph of a sound that the score defines. It can be looked at, but only the text changes it.

use egui::Ui;

use super::graph::Graph;
use super::{footer, layout, notice};
use crate::editor::session::Session;
use crate::patch::Patch;

/// More modules than this would be too small to read.
const MOST_SHOWN: usize = 200;

#[derive(Default)]
pub struct DefinedView {
    /// With the id of its circuit.
    patch: Option<(u64, Patch)>,
    graph: Graph,
}

impl DefinedView {
    pub fn show(&mut self, ui: &mut Ui, session: &Session, name: &str, id: u64) {
        let sounds = &session.score().clip.sounds;
        let mut all = sounds.named.values().chain(sounds.instruments.values());
        let Some(sound) = all.find(|it| it.id == id) else {
            return;
        };
        let count = sound.circuit.nodes.len();
        if count > MOST_SHOWN {
            let text = format!("Its {count} operations are too many to draw.");
            return notice(ui, &format!("The score defines {name}"), &text, |_| {});
        }
        self.patch.take_if(|(shown, _)| *shown != id);
        let (_, patch) = self.patch.get_or_insert_with(|| {
            let mut patch = Patch::of_circuit(name, &sound.circuit);
            layout::tidy(&mut patch);
            self.graph.fit();
            (id, patch)
        });
        footer(
            ui,
            "",
            "The score defines this sound. Edit its text to change it.",
        );
        self.graph
            .show(ui, &mut patch.clone(), session.runtime().monitor().rate());
    }
}
