//! A patch as plain data: modules, and the cables between them.

use std::collections::BTreeMap;

use super::envelope::{Envelope, Segment};
use super::kind::{Aliasing, Choice, Kind, Role, Settings};
use super::modules::input;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Patch {
    pub name: String,
    pub about: String,
    pub modules: Vec<Module>,
    /// Each cable's amount. An input is its knob plus each of its cables times that.
    pub cables: BTreeMap<Cable, f32>,
}

/// One port of one module.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Jack {
    pub module: String,
    /// An index into the kind's inputs or outputs.
    pub port: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cable {
    pub to: Jack,
    pub from: Jack,
}

impl Cable {
    /// The bound on an amount, either side of zero.
    pub const MAX_AMOUNT: f32 = 100_000.0;
}

#[derive(Clone, Debug, PartialEq)]
pub struct Module {
    /// Unique in the patch: lower-case letters, digits and underscores, a letter first.
    pub id: String,
    pub kind: &'static Kind,
    /// One for each of the kind's inputs. A signal port with no cable rests at its own.
    pub knobs: Vec<f32>,
    /// The option taken for each of the kind's choices.
    pub choices: Vec<usize>,
    /// Empty unless the kind has segments.
    pub envelope: Envelope,
    /// A wavetable's file. Empty for a built-in table, and for other kinds.
    pub file: String,
    /// The top left corner in the editor, in points.
    pub position: Option<[f32; 2]>,
}

impl Module {
    pub fn new(id: String, kind: &'static Kind) -> Self {
        let mut envelope = Envelope::default();
        if kind.has_segments {
            envelope.segments = vec![Segment::new(0.01, 1.0, 0.0), Segment::new(1.0, 0.0, 1.0)];
        }
        Self {
            id,
            kind,
            knobs: kind.inputs.iter().map(|port| port.default).collect(),
            choices: vec![0; kind.choices.len()],
            envelope,
            file: String::new(),
            position: None,
        }
    }

    /// A filter's gain for small signals, as its knobs stand.
    pub fn response_db(&self, hertz: f32, rate: f32) -> Option<f32> {
        let gain = (self.kind.response?)(&self.settings(), hertz, rate);
        Some(20.0 * gain.max(1e-9).log10())
    }

    /// The starting level and the shape of an envelope module of either kind.
    pub fn points(&self) -> Option<(f32, Envelope)> {
        let start = self
            .kind
            .inputs
            .iter()
            .position(|port| port.name == "start");
        Some((
            start.map_or(0.0, |port| self.knobs[port]),
            (self.kind.points?.read)(&self.settings()),
        ))
    }

    /// Drags the end of one segment of [`Self::points`], as far as the module allows.
    pub fn move_point(&mut self, index: usize, segment: Segment) {
        if let Some(points) = self.kind.points {
            (points.write)(&mut self.knobs, &mut self.envelope.segments, index, segment);
        }
    }

    pub(super) fn role(&self) -> Role {
        (self.kind.role)(&self.settings())
    }

    pub(super) fn aliasing(&self, cabled: u32) -> Aliasing {
        (self.kind.aliasing)(&self.settings(), cabled)
    }

    fn settings(&self) -> Settings<'_> {
        Settings {
            knobs: &self.knobs,
            choices: &self.choices,
            envelope: &self.envelope,
        }
    }

    pub(super) fn follows_knobs(&self) -> bool {
        let mut choices = self.kind.choices.iter().zip(&self.choices);
        choices.any(|(choice, &option)| choice.name == Choice::KNOBS.name && option == 0)
    }
}

impl Patch {
    pub fn module(&self, id: &str) -> Option<&Module> {
        self.modules.iter().find(|module| module.id == id)
    }

    /// Whether it has an `input` module, and so works on a part's sound instead of playing notes.
    pub fn is_effect(&self) -> bool {
        self.modules
            .iter()
            .any(|module| *module.kind == input::KIND)
    }

    /// Adds a module at its defaults, under an id that is free.
    pub fn add(&mut self, kind: &'static Kind) -> &mut Module {
        let mut id = kind.name.to_owned();
        let mut number = 1;
        while self.module(&id).is_some() {
            number += 1;
            id = format!("{}{number}", kind.name);
        }
        self.modules.push_mut(Module::new(id, kind))
    }

    /// Takes away a module and its cables.
    pub fn remove(&mut self, id: &str) {
        self.modules.retain(|module| module.id != id);
        self.cables
            .retain(|cable, _| cable.from.module != id && cable.to.module != id);
    }
}
