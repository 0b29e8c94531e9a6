//! A module's rows and jacks. They follow from the patch, so a layout needs no trial drawing.

use std::collections::BTreeSet;

use egui::{Pos2, Rect, pos2, vec2};

use super::names;
use crate::patch::{Cable, Module, Patch, PortKind};

/// Heights and widths put every jack on the patch's grid, where cables run.
pub const TITLE_HEIGHT: f32 = 24.0;
const ROW_HEIGHT: f32 = 20.0;
pub const WIDTH: f32 = 140.0;
/// For a module that has to write a long name beside an amount.
const LONG_NAME_WIDTH: f32 = 164.0;
/// For modules that have no knobs.
const OPERATION_WIDTH: f32 = 108.0;
pub const NARROW_WIDTH: f32 = 76.0;
const MARGIN: f32 = 2.0;
pub const PADDING: f32 = 8.0;

/// Inputs that say too much about a module to be folded away, even at their defaults.
#[rustfmt::skip]
const MAIN_INPUTS: [&str; 12] = [
    "in", "pitch", "cutoff", "resonance", "attack", "decay", "sustain", "release", "rate", "time", "drive", "number",
];
/// The same, for inputs whose name is a minor one in other kinds of module.
#[rustfmt::skip]
const MAIN_INPUTS_OF_KINDS: [(&str, &str); 8] = [
    ("wavetable", "position"), ("unison", "voices"), ("unison", "detune"), ("compressor", "threshold"),
    ("compressor", "ratio"), ("eq", "gain"), ("crusher", "bits"), ("pan", "pan"),
];
/// The switches that may be folded away.
const MINOR_CHOICES: [&str; 3] = ["knobs", "lock", "play"];

/// What can be folded away.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Setting {
    Input(usize),
    Choice(usize),
    File,
    Outlet(usize),
}

/// How much of one module is shown.
#[derive(Clone, Default)]
pub struct Fold {
    is_open: bool,
    /// All that has been in use, so that a knob does not vanish as it is reset.
    kept: BTreeSet<Setting>,
}

impl Fold {
    pub fn toggle(&mut self) {
        self.is_open = !self.is_open;
        self.kept.clear();
    }
}

pub enum Row {
    Response,
    Envelope,
    /// With the cable whose amount it shows, if the port has no knob of its own.
    Input(usize, Option<Cable>),
    Amount(Cable),
    Choice(usize),
    File,
    Outlet(usize),
    /// The button that folds and unfolds, with the number of rows that it hides.
    Fold(usize),
}

impl Row {
    fn height(&self) -> f32 {
        match self {
            Self::Response => 36.0,
            Self::Envelope => 52.0,
            Self::Fold(_) => 16.0,
            _ => ROW_HEIGHT,
        }
    }

    /// The input that it belongs to.
    pub fn input(&self) -> Option<usize> {
        match self {
            Self::Input(port, _) => Some(*port),
            Self::Amount(cable) => Some(cable.to.port),
            _ => None,
        }
    }

    /// The cable that ends at it.
    pub fn cable(&self) -> Option<&Cable> {
        match self {
            Self::Input(_, cable) => cable.as_ref(),
            Self::Amount(cable) => Some(cable),
            _ => None,
        }
    }
}

pub struct Node {
    pub rect: Rect,
    /// Each with its place, from the module's left edge to its right.
    pub rows: Vec<(Row, Rect)>,
}

impl Node {
    pub fn new(patch: &Patch, module: &Module, fold: &mut Fold) -> Self {
        let kind = module.kind;
        let is_defined = names::is_defined(patch);
        let rows = rows_of(patch, module, fold, is_defined);
        let has_long_name =
            |row: &Row| matches!(row, Row::Amount(cable) if cable.from.module.len() > 8);
        let width = match kind.name {
            _ if is_defined => OPERATION_WIDTH,
            "note" | "macros" if module.id == kind.name => NARROW_WIDTH,
            _ if rows.iter().any(has_long_name) => LONG_NAME_WIDTH,
            _ => WIDTH,
        };
        let [left, top] = module.position.unwrap_or_default();
        let mut bottom = top + TITLE_HEIGHT + MARGIN;
        let place = |row: Row| {
            let rect = Rect::from_min_size(pos2(left, bottom), vec2(width, row.height()));
            bottom = rect.bottom();
            (row, rect)
        };
        let rows: Vec<_> = rows.into_iter().map(place).collect();
        let bottom = if rows.is_empty() {
            top + TITLE_HEIGHT
        } else {
            bottom + MARGIN
        };
        Self {
            rect: Rect::from_min_max(pos2(left, top), pos2(left + width, bottom)),
            rows,
        }
    }

    /// A module's place as a patch opens.
    pub fn folded_rect(patch: &Patch, module: &Module) -> Rect {
        Self::new(patch, module, &mut Fold::default()).rect
    }

    /// The same for each of a patch's modules.
    pub fn rects(patch: &Patch) -> Vec<Rect> {
        let rect = |module| Self::folded_rect(patch, module);
        patch.modules.iter().map(rect).collect()
    }

    pub fn move_down(&mut self, distance: f32) {
        let rects = self.rows.iter_mut().map(|(_, rect)| rect);
        for rect in rects.chain([&mut self.rect]) {
            *rect = rect.translate(vec2(0.0, distance));
        }
    }

    fn height_of(&self, wanted: impl Fn(&Row) -> bool) -> f32 {
        let row = self.rows.iter().find(|(row, _)| wanted(row));
        row.map_or(self.rect.top() + 0.5 * TITLE_HEIGHT, |(_, rect)| {
            rect.center().y
        })
    }

    /// Each cable ends beside its own amount.
    pub fn end_of(&self, cable: &Cable) -> Pos2 {
        let height = self.height_of(|row| row.cable() == Some(cable));
        pos2(self.rect.left(), height)
    }

    /// A module's only output is on its title.
    pub fn output_jack(&self, port: usize) -> Pos2 {
        let height = self.height_of(|row| matches!(row, Row::Outlet(index) if *index == port));
        pos2(self.rect.right(), height)
    }
}

fn rows_of(patch: &Patch, module: &Module, fold: &mut Fold, is_defined: bool) -> Vec<Row> {
    let kind = module.kind;
    let cables = || patch.cables.keys();
    let arriving: Vec<_> = cables().filter(|it| it.to.module == module.id).collect();
    let leaving: Vec<_> = cables().filter(|it| it.from.module == module.id).collect();
    let is_used = |setting: &Setting| match *setting {
        Setting::Input(port) if arriving.iter().any(|it| it.to.port == port) => true,
        Setting::Outlet(port) => {
            leaving.is_empty() || leaving.iter().any(|it| it.from.port == port)
        }
        Setting::Input(port) if is_defined => {
            names::is_operation(module) && names::input(module, port).is_some()
        }
        _ if is_defined => false,
        Setting::Input(port) => {
            let input = &kind.inputs[port];
            module.knobs[port] != input.default
                || MAIN_INPUTS.contains(&input.name)
                || MAIN_INPUTS_OF_KINDS.contains(&(kind.name, input.name))
        }
        Setting::Choice(place) => {
            module.choices[place] != 0 || !MINOR_CHOICES.contains(&kind.choices[place].name)
        }
        Setting::File => true,
    };
    let mut settings: Vec<_> = (0..kind.inputs.len()).map(Setting::Input).collect();
    settings.extend((0..kind.choices.len()).map(Setting::Choice));
    settings.extend(kind.has_file.then_some(Setting::File));
    if kind.outputs.len() > 1 {
        settings.extend((0..kind.outputs.len()).map(Setting::Outlet));
    }
    let unused = settings.iter().filter(|it| !is_used(it)).count();
    fold.kept.extend(settings.iter().copied().filter(is_used));
    let hidden = settings.iter().filter(|it| !fold.kept.contains(it)).count();
    // Hiding one row would take as much room as showing it.
    let is_folded = is_defined || (!fold.is_open && hidden > 1);
    settings.retain(|it| !is_folded || fold.kept.contains(it));

    let mut rows = Vec::new();
    rows.extend(module.response_db(1000.0, 48_000.0).map(|_| Row::Response));
    rows.extend(module.points().map(|_| Row::Envelope));
    for setting in settings {
        match setting {
            Setting::Input(port) => {
                let cables = arriving.iter().filter(|it| it.to.port == port);
                let mut cables = cables.map(|&it| it.clone());
                let own = match kind.inputs[port].kind {
                    PortKind::Signal => cables.next(),
                    _ => None,
                };
                rows.push(Row::Input(port, own));
                rows.extend(cables.map(Row::Amount));
            }
            Setting::Choice(place) => rows.push(Row::Choice(place)),
            Setting::File => rows.push(Row::File),
            Setting::Outlet(port) => rows.push(Row::Outlet(port)),
        }
    }
    if !is_defined && (is_folded || (fold.is_open && unused > 1)) {
        rows.push(Row::Fold(if is_folded { hidden } else { 0 }));
    }
    rows
}
