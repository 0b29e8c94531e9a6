//! Where a patch's modules and cables lie. It is worked out again only when something changes.

use std::collections::{BTreeMap, BTreeSet};

use egui::ecolor::{hsv_from_rgb, rgb_from_hsv};
use egui::{Color32, Pos2, Rangef, Rect};

use super::node::{Fold, Node};
use super::ranges::Ranges;
use super::router::{self, Ends};
use crate::editor::theme;
use crate::patch::{Cable, Group, Jack, Module, Patch, PortKind, ProgramId};

/// The least room below a module: enough for one cable.
const GAP: f32 = 16.0;

pub fn color_of(module: &Module) -> Color32 {
    match module.kind.group {
        Group::Inputs => theme::BLUE,
        Group::Sources => theme::AMBER,
        Group::Modulators => theme::VIOLET,
        Group::Filters => theme::TEAL,
        Group::Delays => theme::PINK,
        Group::Utilities => theme::GREEN,
    }
}

/// A shade of its module's colour, so that neighbouring signals of one group can be told apart.
pub fn signal_color(patch: &Patch, from: &Jack) -> Color32 {
    /// A turn of the hue, and factors for the saturation and the brightness.
    #[rustfmt::skip]
    const SHADES: [[f32; 3]; 7] = [
        [0.0, 1.0, 1.0], [0.05, 1.1, 1.0], [-0.06, 1.1, 1.0], [0.0, 0.55, 1.0],
        [0.0, 1.25, 0.78], [-0.09, 0.7, 1.0], [0.09, 0.8, 0.9],
    ];
    let Some(module) = patch.module(&from.module) else {
        return theme::FAINT;
    };
    let earlier = patch.modules.iter().take_while(|it| it.id != module.id);
    let rank = earlier
        .filter(|it| it.kind.group == module.kind.group)
        .count();
    let [turn, depth, light] = SHADES[(rank + from.port) % SHADES.len()];
    let [red, green, blue, _] = color_of(module).to_normalized_gamma_f32();
    let (hue, saturation, value) = hsv_from_rgb([red, green, blue]);
    let shade = (
        (hue + turn).rem_euclid(1.0),
        saturation * depth,
        value * light,
    );
    let [red, green, blue] = rgb_from_hsv(shade).map(|it| (255.0 * it).round() as u8);
    Color32::from_rgb(red, green, blue)
}

pub struct Wire {
    pub cable: Cable,
    pub amount: f32,
    /// The places in the patch of the modules at its ends.
    pub from: usize,
    pub to: usize,
    pub color: Color32,
    /// How far the knob that it feeds can go, with all of that knob's cables.
    pub range: Option<Rangef>,
    pub way: Vec<Pos2>,
}

#[derive(Default)]
pub struct Diagram {
    /// What the rest was made from. `None` after a change that the patch does not show.
    patch: Option<Patch>,
    folds: BTreeMap<String, Fold>,
    carried: BTreeSet<String>,
    /// What the ways were found for.
    routed: (Vec<Rect>, Vec<Ends>),
    nodes: Vec<Node>,
    wires: Vec<Wire>,
    /// The patch that is heard, if that is not the one shown, and each module's place in it.
    running: Option<Patch>,
    running_places: Vec<usize>,
    program: Option<ProgramId>,
}

impl Diagram {
    pub fn standing_for(running: Patch) -> Self {
        Self {
            running: Some(running),
            ..Self::default()
        }
    }

    /// What the probe knows a module by.
    pub fn running_place(&self, module: usize) -> usize {
        self.running_places[module]
    }

    /// One for each of the patch's modules.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn wires(&self) -> &[Wire] {
        &self.wires
    }

    pub fn program(&self) -> Option<ProgramId> {
        self.program
    }

    /// With room for the cables around the modules.
    pub fn bounds(&self) -> Rect {
        let rects = self.nodes.iter().map(|node| node.rect);
        rects
            .fold(Rect::NOTHING, Rect::union)
            .expand2(router::OUTSKIRTS)
    }

    pub fn toggle_fold(&mut self, id: &str) {
        self.folds.entry(id.to_owned()).or_default().toggle();
        self.patch = None;
    }

    pub fn fold_all(&mut self) {
        self.folds.clear();
        self.patch = None;
    }

    /// `carried` are the modules that are being dragged, which may cover others.
    pub fn follow(&mut self, patch: &Patch, carried: &BTreeSet<String>) {
        if self.patch.as_ref() == Some(patch) && self.carried == *carried {
            return;
        }
        if carried.is_empty() && !self.carried.is_empty() {
            self.routed = Default::default();
        }
        self.patch = Some(patch.clone());
        self.carried.clone_from(carried);
        let running = self.running.as_ref().unwrap_or(patch);
        let place = |module: &Module| {
            running
                .modules
                .iter()
                .take_while(|it| it.id != module.id)
                .count()
        };
        self.running_places = patch.modules.iter().map(place).collect();
        self.program = running.program_id();
        self.folds.retain(|id, _| patch.module(id).is_some());
        let node = |module: &Module| {
            let fold = self.folds.entry(module.id.clone()).or_default();
            Node::new(patch, module, fold)
        };
        self.nodes = patch.modules.iter().map(node).collect();
        self.make_room(patch);
        let old = std::mem::replace(&mut self.wires, wires_of(patch));
        self.route(old.into_iter().map(|wire| wire.way).collect());
    }

    /// A module that has grown pushes down those below it, in the view alone.
    fn make_room(&mut self, patch: &Patch) {
        let is_resting = |index: &usize| !self.carried.contains(&patch.modules[*index].id);
        let mut order: Vec<_> = (0..self.nodes.len()).filter(is_resting).collect();
        order.sort_by(|&a, &b| (self.nodes[a].rect.top()).total_cmp(&self.nodes[b].rect.top()));
        for (count, &index) in order.iter().enumerate() {
            let rect = self.nodes[index].rect;
            let above = order[..count].iter().map(|&it| self.nodes[it].rect);
            let above = above.filter(|it| it.left() < rect.right() && rect.left() < it.right());
            let top = above.fold(rect.top(), |top, it| top.max(it.bottom() + GAP));
            self.nodes[index].move_down(top - rect.top());
        }
    }

    fn route(&mut self, old: Vec<Vec<Pos2>>) {
        let rects: Vec<_> = self.nodes.iter().map(|node| node.rect).collect();
        let ends = |wire: &Wire| Ends {
            from: self.nodes[wire.from].output_jack(wire.cable.from.port),
            to: self.nodes[wire.to].end_of(&wire.cable),
        };
        let routed = (rects, self.wires.iter().map(ends).collect());
        let ways = if routed == self.routed {
            old
        } else {
            // During a drag only the cables that must move do, which is quick and calm.
            let kept: &[_] = if self.carried.is_empty() { &[] } else { &old };
            router::route(&routed.0, &routed.1, kept)
        };
        self.routed = routed;
        for (wire, way) in self.wires.iter_mut().zip(ways) {
            wire.way = way;
        }
    }
}

fn wires_of(patch: &Patch) -> Vec<Wire> {
    let mut ranges = Ranges::new(patch);
    let place = |id: &str| patch.modules.iter().position(|it| it.id == id);
    let wire = |(cable, amount): (&Cable, &f32)| {
        let from = place(&cable.from.module)?;
        let to = place(&cable.to.module)?;
        let fed = &patch.modules[to];
        let has_knob = fed.kind.inputs[cable.to.port].kind == PortKind::Knob;
        Some(Wire {
            cable: cable.clone(),
            amount: *amount,
            from,
            to,
            color: signal_color(patch, &cable.from),
            range: has_knob
                .then(|| ranges.of_input(fed, cable.to.port))
                .flatten(),
            way: Vec::new(),
        })
    };
    patch.cables.iter().filter_map(wire).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::editor::patch::layout::tidy;
    use crate::patch::bank;

    fn stretches(wire: &Wire) -> impl Iterator<Item = Rect> {
        (wire.way.windows(2)).map(|pair| Rect::from_two_pos(pair[0], pair[1]))
    }

    fn assert_clear(diagram: &Diagram, name: &str) {
        let rects = &diagram.routed.0;
        for (index, rect) in rects.iter().enumerate() {
            let overlaps = rects[..index].iter().any(|other| other.intersects(*rect));
            assert!(!overlaps, "{name}");
        }
        for wire in diagram.wires() {
            assert!(
                router::is_clear(&wire.way, rects),
                "{name}: {:?}",
                wire.cable
            );
        }
    }

    #[test]
    fn no_factory_cable_passes_over_a_module_or_along_another_signal() {
        for entry in bank().patches() {
            let mut patch = entry.patch.clone();
            tidy(&mut patch);
            let mut diagram = Diagram::default();
            diagram.follow(&patch, &BTreeSet::new());
            assert_clear(&diagram, &patch.name);
            for a in diagram.wires() {
                for b in (diagram.wires().iter()).filter(|b| b.cable.from < a.cable.from) {
                    let shares = |a: Rect| {
                        stretches(b)
                            .any(|b| a.intersects(b) && a.intersect(b).size().max_elem() > 0.0)
                    };
                    let is_apart = !stretches(a).any(shares);
                    assert!(is_apart, "{}: {:?}, {:?}", patch.name, a.cable, b.cable);
                }
            }
        }
    }

    #[test]
    fn unfolded_modules_cover_nothing() {
        let mut patch = bank().by_name("Timpani").unwrap().patch.clone();
        tidy(&mut patch);
        let mut diagram = Diagram::default();
        diagram.follow(&patch, &BTreeSet::new());
        let folded = diagram.bounds();
        patch
            .modules
            .iter()
            .for_each(|it| diagram.toggle_fold(&it.id));
        diagram.follow(&patch, &BTreeSet::new());
        assert!(diagram.bounds().height() > folded.height());
        assert_clear(&diagram, &patch.name);
    }
}
