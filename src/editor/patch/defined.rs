//! The graph of a sound that the score defines. It can be looked at, but only the text changes it.

use egui::Ui;

use super::graph::Graph;
use super::{footer, layout, notice};
use crate::editor::session::Session;
use crate::music::circuit::{Circuit, Operand, Operation};
use crate::patch::Patch;

/// More modules than this would be too small to read.
const MOST_SHOWN: usize = 200;

#[derive(Default)]
pub struct DefinedView {
    /// With the id of its circuit, and the sample rate that it was made for.
    patch: Option<((u64, f32), Patch)>,
    pub graph: Graph,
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
        let rate = session.runtime().monitor().rate();
        self.patch.take_if(|(shown, _)| *shown != (id, rate));
        let (_, patch) = self.patch.get_or_insert_with(|| {
            // Its program has no name either, and the probe goes by that.
            let running = Patch::of_circuit("", &sound.circuit);
            let mut patch = without_constants(running.clone(), &sound.circuit, rate);
            layout::tidy(&mut patch);
            self.graph = Graph::standing_for(running);
            self.graph.view.open();
            ((id, rate), patch)
        });
        let about = "The score defines this sound. Edit its text to change it.";
        footer(
            ui,
            about,
            "Point at a cable to see its signal.",
            &self.graph.view,
        );
        self.graph.show(ui, &mut patch.clone(), session);
    }
}

/// Much of a sound only works out numbers from the sample rate. Those are shown as the numbers.
fn without_constants(mut patch: Patch, circuit: &Circuit, rate: f32) -> Patch {
    let mut values: Vec<Option<f64>> = Vec::new();
    for node in &circuit.nodes {
        let input = |port: usize| match node.inputs.get(port) {
            Some(Operand::Node(earlier)) => *values.get(*earlier as usize)?,
            Some(Operand::Constant(value)) => Some(*value),
            None => Some(0.0),
        };
        let value = || match node.operation {
            Operation::Rate => Some(rate.into()),
            operation => operation.apply([input(0)?, input(1)?, input(2)?]),
        };
        values.push(value());
    }
    let modules = patch.modules.iter().zip(values);
    let constants = modules.filter_map(|(module, value)| Some((module.id.clone(), value?)));
    for (id, value) in constants.collect::<Vec<_>>() {
        for cable in patch.cables.keys().filter(|it| it.from.module == id) {
            let readers = patch.modules.iter_mut();
            for reader in readers.filter(|it| it.id == cable.to.module) {
                reader.knobs[cable.to.port] = value as f32;
            }
        }
        patch.remove(&id);
    }
    patch
}
