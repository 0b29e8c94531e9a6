//! Changes to a patch that take more than one field.

use std::collections::{BTreeMap, BTreeSet};

use egui::{Pos2, Rect, Vec2, vec2};

use super::layout::ROOM;
use super::names;
use super::node::{NARROW_WIDTH, Node, TITLE_HEIGHT, WIDTH};
use crate::limits::{MAX_PATCH_CABLES, MAX_PATCH_MODULES};
use crate::patch::{Cable, Jack, Kind, Module, Patch, Port, PortKind, Unit};

const COPY_OFFSET: Vec2 = vec2(28.0, 28.0);
const CLEARANCE: f32 = 20.0;

/// What a new module is to be plugged into.
#[derive(Clone, Debug, PartialEq)]
pub enum Attachment {
    Loose,
    FedBy(Jack),
    Feeding(Jack),
    /// Between this output and everything that it fed.
    After(Jack),
}

impl Attachment {
    pub fn suits(&self, kind: &Kind) -> bool {
        let takes = first_jack(kind).is_some();
        let gives = !kind.outputs.is_empty();
        match self {
            Self::Loose => true,
            Self::FedBy(_) => takes,
            Self::Feeding(_) => gives,
            Self::After(_) => takes && gives,
        }
    }
}

/// One end of a cable that is being plugged in.
#[derive(Clone, Debug, PartialEq)]
pub enum End {
    Output(Jack),
    Input(Jack),
    /// By its number from 0. The patch may have no module for the macros yet.
    Macro(usize),
}

impl End {
    pub fn holds(&self, cable: &Cable) -> bool {
        match self {
            Self::Output(jack) => cable.from == *jack,
            Self::Input(jack) => cable.to == *jack,
            Self::Macro(_) => false,
        }
    }

    /// How a new module would take the cable's other end.
    pub fn attachment(&self) -> Option<Attachment> {
        match self {
            Self::Output(jack) => Some(Attachment::FedBy(jack.clone())),
            Self::Input(jack) => Some(Attachment::Feeding(jack.clone())),
            Self::Macro(_) => None,
        }
    }

    /// The jacks of a module that the other end fits.
    pub fn partners(&self, module: &Module) -> Vec<Self> {
        let kind = module.kind;
        let at = |port| jack(&module.id, port);
        match self {
            Self::Input(_) => (0..kind.outputs.len()).map(at).map(Self::Output).collect(),
            _ => (0..kind.inputs.len())
                .filter(|&port| kind.inputs[port].takes_cables())
                .map(|port| Self::Input(at(port)))
                .collect(),
        }
    }
}

fn first_jack(kind: &Kind) -> Option<usize> {
    kind.inputs.iter().position(|port| port.takes_cables())
}

pub fn jack(module: &str, port: usize) -> Jack {
    let module = module.to_owned();
    Jack { module, port }
}

pub fn is_output(module: &Module) -> bool {
    module.kind.outputs.is_empty()
}

pub fn shift(module: &mut Module, by: Vec2) {
    module.position = Some((Vec2::from(module.position.unwrap_or_default()) + by).into());
}

pub fn snap(module: &mut Module) {
    let on_grid = |place: f32| (place / Patch::GRID).round() * Patch::GRID;
    module.position = module.position.map(|corner| corner.map(on_grid));
}

/// Gives the new module's id, unless the patch is full.
pub fn add(
    patch: &mut Patch,
    kind: &'static Kind,
    at: Pos2,
    attachment: Attachment,
) -> Option<String> {
    if patch.modules.len() >= MAX_PATCH_MODULES {
        return None;
    }
    let module = patch.add(kind);
    module.position = Some(at.into());
    if matches!(attachment, Attachment::Feeding(_)) {
        // Its output goes where the cable was let go.
        shift(module, -vec2(WIDTH, 0.5 * TITLE_HEIGHT));
    }
    snap(module);
    let id = module.id.clone();
    let input = jack(&id, first_jack(kind).unwrap_or(0));
    let output = jack(&id, 0);
    if let Attachment::After(source) = &attachment {
        let fed = patch.cables.extract_if(.., |it, _| it.from == *source);
        for (mut cable, amount) in fed.collect::<Vec<_>>() {
            cable.from = output.clone();
            patch.cables.insert(cable, amount);
        }
        make_room(patch, &id, &source.module);
    }
    if matches!(attachment, Attachment::Loose | Attachment::Feeding(_)) {
        track_keys(patch, kind, &id);
    }
    match attachment {
        Attachment::Loose => step_aside(patch),
        Attachment::FedBy(from) | Attachment::After(from) => {
            connect(patch, Cable { from, to: input })
        }
        Attachment::Feeding(to) => connect(patch, Cable { from: output, to }),
    }
    Some(id)
}

/// Wires a new module's pitch to the note's, or it would play middle C for every key.
fn track_keys(patch: &mut Patch, kind: &Kind, id: &str) {
    let pitch = kind.inputs.iter().position(|port| port.name == "pitch");
    let note = patch.modules.iter().find(|it| it.kind.name == "note");
    let from = note.and_then(|note| {
        let port = note.kind.outputs.iter().position(|it| it.name == "pitch")?;
        Some(jack(&note.id, port))
    });
    if let Some((from, port)) = from.zip(pitch) {
        let to = jack(id, port);
        connect(patch, Cable { from, to });
    }
}

/// Puts a module to the right of its source, and pushes on whatever lay there.
fn make_room(patch: &mut Patch, id: &str, source: &str) {
    let rect_of = |id: &str| {
        patch
            .module(id)
            .map_or(Rect::ZERO, |module| Node::folded_rect(patch, module))
    };
    let source = rect_of(source);
    let push = vec2(rect_of(id).width() + 48.0, 0.0);
    for module in &mut patch.modules {
        if module.id == id {
            module.position = Some((source.right_top() + vec2(48.0, 0.0)).into());
        } else if module
            .position
            .is_some_and(|[left, _]| left >= source.right())
        {
            shift(module, push);
        }
    }
}

/// Moves the newest module down until it covers no other.
fn step_aside(patch: &mut Patch) {
    let mut rects = Node::rects(patch);
    let Some((mut rect, module)) = rects.pop().zip(patch.modules.last_mut()) else {
        return;
    };
    rects.sort_by(|a, b| a.top().total_cmp(&b.top()));
    for other in rects {
        if other.intersects(rect) {
            rect = rect.translate(vec2(0.0, other.bottom() + CLEARANCE - rect.top()));
        }
    }
    module.position = Some(rect.min.into());
}

pub fn join(patch: &mut Patch, one: End, other: End) {
    let (source, to) = match (one, other) {
        (source, End::Input(to)) | (End::Input(to), source) => (source, to),
        _ => return,
    };
    let from = match source {
        End::Output(from) => Some(from),
        End::Macro(number) => macros_module(patch).map(|id| jack(&id, number)),
        End::Input(_) => None,
    };
    if let Some(from) = from {
        connect(patch, Cable { from, to });
    }
}

/// The id of the patch's module for the macros, which is added if there is none.
fn macros_module(patch: &mut Patch) -> Option<String> {
    if let Some(module) = patch.modules.iter().find(|it| names::is_macros(it)) {
        return Some(module.id.clone());
    }
    let place = free_place(&Node::rects(patch), vec2(NARROW_WIDTH, 64.0));
    add(patch, names::macros_kind()?, place, Attachment::Loose)
}

/// Above or below one of these, as far left as a module can go with the patch still fitting.
fn free_place(rects: &[Rect], size: Vec2) -> Pos2 {
    let bounds = rects.iter().copied().fold(Rect::NOTHING, Rect::union);
    let corners = rects.iter().flat_map(|rect| {
        let below = rect.left_bottom() + vec2(0.0, CLEARANCE);
        [below, rect.left_top() - vec2(0.0, CLEARANCE + size.y)]
    });
    let places = corners.map(|corner| Rect::from_min_size(corner, size));
    let is_free = |place: &Rect| {
        !rects
            .iter()
            .any(|it| it.intersects(place.expand(CLEARANCE - 1.0)))
    };
    let cost = |place: &Rect| {
        let size = bounds.union(*place).size().max(ROOM.into());
        100.0 * (size.x + size.y) + place.left()
    };
    let best = places
        .filter(is_free)
        .min_by(|a, b| cost(a).total_cmp(&cost(b)));
    best.map_or(Pos2::ZERO, |place| place.min)
}

fn connect(patch: &mut Patch, cable: Cable) {
    let Some(module) = patch.module(&cable.to.module) else {
        return;
    };
    let port = &module.kind.inputs[cable.to.port];
    let amount = match patch
        .module(&cable.from.module)
        .is_some_and(names::is_macros)
    {
        true => macro_amount(port, module.knobs[cable.to.port]),
        false => 1.0,
    };
    if port.takes_cables() && patch.cables.len() < MAX_PATCH_CABLES {
        patch.cables.entry(cable).or_insert(amount);
    }
}

/// Enough to be heard at once, in any unit: a quarter turn of the knob, upwards if there is room.
fn macro_amount(port: &Port, value: f32) -> f32 {
    if port.kind != PortKind::Knob || port.name == "pitch" {
        return 1.0;
    }
    let position = port.position_of(value);
    let turn = if position <= 0.75 { 0.25 } else { -0.25 };
    let amount = port.value_at(position + turn) - value;
    match port.unit {
        Unit::Decibels => 6.0 * turn.signum(),
        _ => format!("{amount:.1e}").parse().unwrap_or(amount),
    }
}

/// The copies keep the cables into them and among them. Gives their ids.
pub fn duplicate(patch: &mut Patch, ids: &BTreeSet<String>) -> BTreeSet<String> {
    let originals = patch
        .modules
        .iter()
        .filter(|module| ids.contains(&module.id) && !is_output(module));
    let originals: Vec<Module> = originals
        .take(MAX_PATCH_MODULES - patch.modules.len())
        .cloned()
        .collect();
    let mut copies = BTreeMap::new();
    for original in originals {
        let copy = patch.add(original.kind);
        copies.insert(original.id.clone(), copy.id.clone());
        *copy = Module {
            id: copy.id.clone(),
            ..original
        };
        shift(copy, COPY_OFFSET);
    }
    let copied = |old: &Jack| Some(jack(copies.get(&old.module)?, old.port));
    let cable_copy = |(cable, amount): (&Cable, &f32)| {
        let from = copied(&cable.from).unwrap_or_else(|| cable.from.clone());
        let to = copied(&cable.to)?;
        Some((Cable { from, to }, *amount))
    };
    let cables = patch.cables.iter().filter_map(cable_copy);
    let cables: Vec<_> = cables.take(MAX_PATCH_CABLES - patch.cables.len()).collect();
    patch.cables.extend(cables);
    copies.into_values().collect()
}

/// The output stays, since a patch cannot be heard without it.
pub fn delete(patch: &mut Patch, ids: &BTreeSet<String>) {
    for id in ids {
        let outputs = patch.modules.iter().filter(|it| is_output(it)).count();
        if (patch.module(id)).is_some_and(|module| !is_output(module) || outputs > 1) {
            let bridges = bridges(patch, id);
            patch.remove(id);
            for (cable, amount) in bridges {
                if patch.cables.len() < MAX_PATCH_CABLES {
                    *patch.cables.entry(cable).or_default() += amount;
                }
            }
        }
    }
}

/// The cables that would take the sound past a module, so that deleting it leaves no gap.
fn bridges(patch: &Patch, id: &str) -> Vec<(Cable, f32)> {
    let Some(kind) = patch.module(id).map(|module| module.kind) else {
        return Vec::new();
    };
    let cables = || (patch.cables.iter()).filter(|it| it.0.from.module != it.0.to.module);
    let mut bridges = Vec::new();
    for (into, gain) in cables().filter(|it| it.0.to.module == id) {
        let input = kind.inputs[into.to.port].name;
        for (out, amount) in cables().filter(|it| it.0.from.module == id) {
            let passes = input == "in" || input == kind.outputs[out.from.port].name;
            if passes && into.from.module != out.to.module {
                let from = into.from.clone();
                let to = out.to.clone();
                bridges.push((Cable { from, to }, gain * amount));
            }
        }
    }
    bridges
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::editor::patch::layout::tidy;
    use crate::patch::{bank, registry};

    const CHAIN: &str =
        "hocket patch 1\nn: note\nosc: saw pitch = n.pitch\nout: output in = 0.5 * osc";

    fn wiring(patch: &Patch) -> Vec<String> {
        let line = |(cable, amount): (&Cable, &f32)| {
            format!("{} {amount} {}", cable.from.module, cable.to.module)
        };
        patch.cables.iter().map(line).collect()
    }

    #[test]
    fn a_module_put_after_another_takes_over_its_cables() {
        let mut patch = Patch::parse(CHAIN).unwrap();
        tidy(&mut patch);
        let ladder = registry()
            .iter()
            .find(|kind| kind.name == "ladder")
            .unwrap();
        let after = Attachment::After(jack("osc", 0));
        add(&mut patch, ladder, Pos2::ZERO, after);
        assert_eq!(
            wiring(&patch),
            ["osc 1 ladder", "n 1 osc", "ladder 0.5 out"]
        );
        assert_no_overlap(&patch);
    }

    #[test]
    fn a_new_oscillator_follows_the_keys_and_a_new_lfo_does_not() {
        let mut patch = Patch::parse(CHAIN).unwrap();
        for name in ["sine", "lfo"] {
            let kind = registry().iter().find(|kind| kind.name == name).unwrap();
            add(&mut patch, kind, Pos2::ZERO, Attachment::Loose);
        }
        let mut wiring = wiring(&patch);
        wiring.sort();
        assert_eq!(wiring, ["n 1 osc", "n 1 sine", "osc 0.5 out"]);
    }

    #[test]
    fn a_copy_keeps_what_feeds_it_and_the_output_is_neither_copied_nor_deleted() {
        let mut patch = Patch::parse(CHAIN).unwrap();
        let ids = ["osc", "out"].map(String::from).into();
        assert_eq!(duplicate(&mut patch, &ids), ["saw".to_owned()].into());
        delete(&mut patch, &ids);
        assert_eq!(wiring(&patch), ["n 1 saw"]);
        assert!(patch.module("out").is_some());
    }

    #[test]
    fn the_sound_goes_on_past_deleted_modules_but_their_modulation_does_not() {
        let text = "hocket patch 1\nosc: saw\nenv: adsr\na: ladder in = 0.5 * osc, sweep = env\n\
            b: ladder in = a\nout: output in = 0.5 * b";
        let mut patch = Patch::parse(text).unwrap();
        delete(&mut patch, &["a", "b"].map(String::from).into());
        assert_eq!(wiring(&patch), ["osc 0.25 out"]);
    }

    #[test]
    fn macros_share_one_module_and_each_moves_its_knob_audibly() {
        let mut patch = bank().by_name("Ladder Bass").unwrap().patch.clone();
        tidy(&mut patch);
        let count = patch.modules.len();
        for (number, (id, port)) in [("filter", 1), ("out", 4), ("out", 5)]
            .into_iter()
            .enumerate()
        {
            join(&mut patch, End::Macro(number), End::Input(jack(id, port)));
        }
        assert_eq!(patch.modules.len(), count + 1);
        let cables = patch
            .cables
            .iter()
            .filter(|it| it.0.from.module == "macros");
        assert_eq!(
            cables.map(|it| *it.1).collect::<Vec<_>>(),
            [2400.0, 6.0, 0.5]
        );
    }

    fn assert_no_overlap(patch: &Patch) {
        let rects = Node::rects(patch);
        for (index, rect) in rects.iter().enumerate() {
            assert!(
                rects[..index].iter().all(|other| !other.intersects(*rect)),
                "{}",
                patch.name
            );
        }
    }
}
