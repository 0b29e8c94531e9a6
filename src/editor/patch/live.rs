//! What the newest note of a patch is doing in this frame.

use super::diagram::{Diagram, Wire};
use crate::patch::{Module, Probe};

/// Where a note is in an envelope.
#[derive(Clone, Copy)]
pub struct Progress {
    /// The segments that it has passed, with the share of the one that it is in.
    pub position: f32,
    pub level: f32,
}

#[derive(Default)]
pub struct Live {
    /// What each of the diagram's wires brings.
    brought: Vec<Option<f32>>,
    /// For each module.
    progress: Vec<Option<Progress>>,
}

impl Live {
    pub fn read(probe: &Probe, diagram: &Diagram) -> Self {
        if !diagram.program().is_some_and(|it| probe.is_of(it)) {
            return Self::default();
        }
        let brought = |wire: &Wire| {
            Some(
                wire.amount
                    * probe.value(diagram.running_place(wire.from), wire.cable.from.port)?,
            )
        };
        let progress = |module| {
            let module = diagram.running_place(module);
            Some(Progress {
                position: probe.position(module)?,
                level: probe.value(module, 0)?,
            })
        };
        Self {
            brought: diagram.wires().iter().map(brought).collect(),
            progress: (0..diagram.nodes().len()).map(progress).collect(),
        }
    }

    /// A knob plus its cables, if it has any and a note sounds.
    pub fn value(&self, diagram: &Diagram, module: &Module, port: usize) -> Option<f32> {
        let wires = diagram.wires().iter().zip(&self.brought);
        let feeding =
            wires.filter(|(it, _)| it.cable.to.port == port && it.cable.to.module == module.id);
        let brought = feeding
            .map(|(_, brought)| *brought)
            .reduce(|a, b| Some(a? + b?))??;
        Some(module.knobs[port] + brought)
    }

    pub fn progress(&self, module: usize) -> Option<Progress> {
        *self.progress.get(module)?
    }
}
