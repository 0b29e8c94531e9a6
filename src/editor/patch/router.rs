//! Finds ways for cables around the modules, along level and upright lanes.
//!
//! Cables from one output may share a lane. Others keep to their own, and cross at right angles.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use egui::{Pos2, Rect, Vec2, pos2, vec2};

use crate::patch::Patch;

const LANE: f32 = Patch::GRID;
/// From a module to the nearest lane.
const CLEARANCE: f32 = 2.0 * LANE;
/// How many lanes run beside a module, and how many above and below it.
const LANES: [usize; 2] = [8, 4];
/// How far cables may run outside all the modules.
pub const OUTSKIRTS: Vec2 = vec2(12.0, 20.0);

/// The cost of a point of length: in a free lane, one that the same output uses, and another's.
const FREE_COST: f32 = 10.0;
const SHARED_COST: f32 = 6.0;
const TAKEN_COST: f32 = 600.0;
const BEND_COST: u32 = 160;
const CROSSING_COST: u32 = 60;
const ATTEMPTS: usize = 4;
/// For all cables together, which bounds the time that a large patch takes.
const MOST_STEPS: usize = 400_000;
/// Bounds the memory that a large, scattered one takes.
const MOST_NODES: usize = 1 << 20;

const LEVEL: usize = 0;
const UPRIGHT: usize = 1;

/// A cable leaves `from` to the right, and comes to `to` from the left.
#[derive(Clone, Copy, PartialEq)]
pub struct Ends {
    pub from: Pos2,
    pub to: Pos2,
}

impl Ends {
    /// The way that takes no notice of modules.
    fn direct(self) -> Vec<Pos2> {
        let out = vec2(CLEARANCE, 0.0);
        vec![self.from, self.from + out, self.to - out, self.to]
    }
}

/// Each cable's corners. Those that have a `kept` way stay on it, if it is still clear.
pub fn route(modules: &[Rect], cables: &[Ends], kept: &[Vec<Pos2>]) -> Vec<Vec<Pos2>> {
    let mut grid = Grid::new(modules, cables);
    // Cables are told apart by their outputs.
    let owner =
        |ends: &Ends| 1 + cables.iter().take_while(|it| it.from != ends.from).count() as u16;
    let mut ways = vec![Vec::new(); cables.len()];
    for (way, ends) in ways.iter_mut().zip(cables) {
        for node in grid.terminals(ends) {
            grid.owners[2 * node + LEVEL] = owner(ends);
        }
        let joins =
            |way: &&Vec<Pos2>| way.first() == Some(&ends.from) && way.last() == Some(&ends.to);
        if let Some(old) = kept.iter().find(joins).filter(|it| is_clear(it, modules)) {
            grid.take(old, owner(ends));
            way.clone_from(old);
        }
    }
    // Short cables have the least choice, so they go first.
    let mut order: Vec<_> = (0..cables.len())
        .filter(|&it| ways[it].is_empty())
        .collect();
    order.sort_by_key(|&it| cables[it].from.distance(cables[it].to) as u32);
    let taken = grid.owners.clone();
    let mut best = (usize::MAX, Vec::new());
    for _ in 0..ATTEMPTS {
        let mut crowded = Vec::new();
        for &index in &order {
            let ends = &cables[index];
            let found = grid.find(ends, owner(ends));
            if !found
                .as_ref()
                .is_some_and(|way| grid.take(way, owner(ends)))
            {
                crowded.push(index);
            }
            ways[index] = found.unwrap_or(ends.direct());
        }
        if crowded.len() < best.0 {
            best = (crowded.len(), ways.clone());
        }
        if crowded.is_empty() {
            break;
        }
        // Those that found no lane of their own choose first next time.
        order.sort_by_key(|index| !crowded.contains(index));
        grid.owners.clone_from(&taken);
    }
    best.1
}

/// Whether it is made of lanes, and passes over no module.
pub fn is_clear(way: &[Pos2], modules: &[Rect]) -> bool {
    way.windows(2).all(|pair| {
        let stretch = Rect::from_two_pos(pair[0], pair[1]);
        let covers = |module: &Rect| module.shrink(0.5).intersects(stretch);
        stretch.size().min_elem() <= LANE && !modules.iter().any(covers)
    })
}

fn on_lane(place: f32) -> f32 {
    (place / LANE).round() * LANE
}

/// The lanes meet at nodes. A state is a node and the axis along which a cable passes it.
struct Grid {
    /// Where the upright lanes are, and the level ones.
    lanes: [Vec<f32>; 2],
    is_blocked: Vec<bool>,
    /// For each state, the output whose cable is there, or zero.
    owners: Vec<u16>,
    /// For each state that a search has reached, its cost and the state before.
    reached: Vec<(u32, u32)>,
    steps_left: usize,
}

impl Grid {
    const UNREACHED: (u32, u32) = (u32::MAX, u32::MAX);

    fn new(modules: &[Rect], cables: &[Ends]) -> Self {
        let bounds = modules.iter().copied().fold(Rect::NOTHING, Rect::union);
        let bounds = bounds.expand2(OUTSKIRTS);
        let mut lanes = [0, 1].map(|axis| {
            let mut lanes = Vec::new();
            for module in modules {
                // Its nodes are blocked, which keeps a cable from stepping over the module.
                lanes.push(module.center()[axis]);
                for lane in 0..LANES[axis] {
                    let distance = CLEARANCE + lane as f32 * LANE;
                    lanes.extend([module.min[axis] - distance, module.max[axis] + distance]);
                }
            }
            lanes.extend(cables.iter().flat_map(|it| [it.from[axis], it.to[axis]]));
            lanes.retain(|lane| (bounds.min[axis]..=bounds.max[axis]).contains(lane));
            lanes.iter_mut().for_each(|lane| *lane = on_lane(*lane));
            lanes.sort_by(f32::total_cmp);
            lanes.dedup();
            lanes
        });
        if lanes[0].len() * lanes[1].len() > MOST_NODES {
            lanes = Default::default();
        }
        let count = lanes[0].len() * lanes[1].len();
        let mut grid = Self {
            lanes,
            is_blocked: vec![false; count],
            owners: vec![0; 2 * count],
            reached: vec![Self::UNREACHED; 2 * count],
            steps_left: MOST_STEPS,
        };
        for module in modules {
            for node in grid.nodes_in(module.expand(CLEARANCE - 0.75 * LANE)) {
                grid.is_blocked[node] = true;
            }
        }
        grid
    }

    fn nodes_in(&self, area: Rect) -> impl Iterator<Item = usize> + use<> {
        let [columns, rows] = [0, 1].map(|axis| {
            let lanes = &self.lanes[axis];
            lanes.partition_point(|it| *it < area.min[axis])
                ..lanes.partition_point(|it| *it <= area.max[axis])
        });
        let width = self.lanes[0].len();
        rows.flat_map(move |row| columns.clone().map(move |column| row * width + column))
    }

    fn place(&self, node: usize) -> Pos2 {
        let [columns, rows] = &self.lanes;
        pos2(columns[node % columns.len()], rows[node / columns.len()])
    }

    /// The nodes in front of a cable's two jacks.
    fn terminals(&self, ends: &Ends) -> Vec<usize> {
        let out = vec2(CLEARANCE, 0.0);
        let places = [ends.from + out, ends.to - out].map(|it| pos2(on_lane(it.x), on_lane(it.y)));
        (places.into_iter())
            .flat_map(|place| self.nodes_in(Rect::from_pos(place)))
            .collect()
    }

    /// False if another cable had some of the way.
    fn take(&mut self, way: &[Pos2], owner: u16) -> bool {
        let mut was_free = true;
        for pair in way.windows(2) {
            let stretch = Rect::from_two_pos(pair[0], pair[1]);
            let axis = usize::from(stretch.height() > stretch.width());
            for node in self.nodes_in(stretch.expand(0.5 * LANE)) {
                let former = std::mem::replace(&mut self.owners[2 * node + axis], owner);
                was_free &= [0, owner].contains(&former);
            }
        }
        was_free
    }

    /// Each free node next to one, with the axis that leads there.
    fn neighbours(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        let width = self.lanes[0].len();
        let column = node % width;
        let next = [
            (column + 1 < width).then(|| (node + 1, LEVEL)),
            (column > 0).then(|| (node - 1, LEVEL)),
            Some((node + width, UPRIGHT)),
            node.checked_sub(width).map(|above| (above, UPRIGHT)),
        ];
        (next.into_iter().flatten()).filter(|(node, _)| self.is_blocked.get(*node) == Some(&false))
    }

    fn step_cost(&self, state: usize, node: usize, axis: usize, owner: u16) -> u32 {
        let is_others = |state: usize| ![0, owner].contains(&self.owners[state]);
        let rate = match self.owners[2 * node + axis] {
            _ if is_others(2 * node + axis) || is_others(state / 2 * 2 + axis) => TAKEN_COST,
            0 => FREE_COST,
            _ => SHARED_COST,
        };
        let length = (self.place(node)[axis] - self.place(state / 2)[axis]).abs();
        let mut cost = (rate * length) as u32;
        cost += CROSSING_COST * u32::from(is_others(2 * node + 1 - axis));
        if state % 2 != axis {
            // A corner on another cable would look like a branch of it.
            let touches = is_others(state) || is_others(state ^ 1);
            cost += BEND_COST * if touches { 8 } else { 1 };
        }
        cost
    }

    /// The cheapest way, by an A* search.
    fn find(&mut self, ends: &Ends, owner: u16) -> Option<Vec<Pos2>> {
        let [start, goal] = self.terminals(ends)[..] else {
            return None;
        };
        if self.is_blocked[start] || self.is_blocked[goal] {
            return None;
        }
        let target = self.place(goal);
        let mut touched = vec![2 * start + LEVEL];
        let mut open = BinaryHeap::from([(Reverse(0), 0, 2 * start + LEVEL)]);
        self.reached[2 * start + LEVEL].0 = 0;
        let mut found = None;
        while let Some((_, cost, state)) = open.pop().filter(|_| self.steps_left > 0) {
            if cost > self.reached[state].0 {
                continue;
            }
            if state / 2 == goal {
                found = Some(self.corners(state, ends));
                break;
            }
            self.steps_left -= 1;
            let next: arrayvec::ArrayVec<_, 4> = self.neighbours(state / 2).collect();
            for (node, axis) in next {
                let last_bend = BEND_COST * u32::from(node == goal && axis == UPRIGHT);
                let cost =
                    cost.saturating_add(self.step_cost(state, node, axis, owner) + last_bend);
                if cost < self.reached[2 * node + axis].0 {
                    self.reached[2 * node + axis] = (cost, state as u32);
                    touched.push(2 * node + axis);
                    let left = (target - self.place(node)).abs();
                    let estimate = cost.saturating_add((FREE_COST * (left.x + left.y)) as u32);
                    open.push((Reverse(estimate), cost, 2 * node + axis));
                }
            }
        }
        for state in touched {
            self.reached[state] = Self::UNREACHED;
        }
        found
    }

    fn corners(&self, mut state: usize, ends: &Ends) -> Vec<Pos2> {
        let mut way = vec![ends.to];
        let mut axis = LEVEL;
        loop {
            if state % 2 != axis {
                way.push(self.place(state / 2));
                axis = state % 2;
            }
            match self.reached[state].1 {
                u32::MAX => break,
                before => state = before as usize,
            }
        }
        // A module that was placed by hand may have its jacks between lanes.
        if let [_, last, .., first] = &mut way[..] {
            first.y = ends.from.y;
            last.y = ends.to.y;
        }
        way.push(ends.from);
        way.reverse();
        way
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn module(left: f32, top: f32) -> Rect {
        Rect::from_min_size(pos2(left, top), vec2(100.0, 100.0))
    }

    #[test]
    fn cables_go_round_a_module_in_lanes_of_their_own() {
        let modules = [module(0.0, 0.0), module(141.0, 1.0), module(283.0, 2.0)];
        let cables = [30.0, 50.0].map(|y| Ends {
            from: pos2(100.0, y),
            to: pos2(283.0, y + 3.0),
        });
        let ways = route(&modules, &cables, &[]);
        assert!(ways.iter().all(|way| is_clear(way, &modules)), "{ways:?}");
        assert!(ways[0].iter().all(|corner| !ways[1].contains(corner)));
        assert_eq!(route(&modules, &cables, &ways), ways);
    }

    #[test]
    fn a_jack_that_is_walled_in_still_gets_its_cable() {
        let modules = [module(0.0, 0.0), module(102.0, 0.0), module(300.0, 0.0)];
        let ends = Ends {
            from: pos2(100.0, 40.0),
            to: pos2(300.0, 60.0),
        };
        assert_eq!(route(&modules, &[ends], &[]), [ends.direct()]);
    }
}
