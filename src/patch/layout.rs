//! Places modules in columns, so that they fit a window and sound flows from left to right.

use std::collections::BTreeSet;

use xxhash_rust::xxh3::xxh3_64;

use super::{Module, Patch};

/// Between columns, in points: the least, the least on average, and the most.
const COLUMN_GAP: [f32; 3] = [24.0, 32.0, 72.0];
/// Between modules: the least, and the most where there is room.
const MODULE_GAP: [f32; 2] = [20.0, 32.0];
/// How full columns can be on average, with modules of uneven heights.
const FILL: f32 = 0.85;

/// The costs of a layout, each as so many points of upright cable.
const PASSED_COLUMN_COST: f32 = 50.0;
const BACKWARD_COST: f32 = 900.0;
const OVERFLOW_COST: f32 = 200.0;

const MOST_TRIALS: usize = 12_000;
/// Trials times modules and links, which bounds the time that a large patch takes.
const MOST_WORK: usize = 2_000_000;

/// The modules of each, from the top down.
type Columns = Vec<Vec<usize>>;

impl Patch {
    /// What arranged positions are multiples of, in points.
    pub const GRID: f32 = 4.0;

    /// Gives every module a new position, within `room` if they fit. `size` gives a module's width
    /// and height.
    pub fn arrange(&mut self, room: [f32; 2], size: impl Fn(&Module) -> [f32; 2]) {
        let find = |id: &str| self.modules.iter().position(|module| module.id == id);
        let mut links: Vec<_> = (self.cables.keys())
            .filter_map(|cable| Some((find(&cable.from.module)?, find(&cable.to.module)?)))
            .collect();
        links.sort_unstable();
        links.dedup();
        let mut readers = vec![Vec::new(); self.modules.len()];
        links.iter().for_each(|&(from, to)| readers[from].push(to));
        let depths = depths(&self.modules, &readers);
        let sizes: Vec<_> = self.modules.iter().map(size).collect();

        let widest = sizes.iter().fold(0.0, |most, size| size[0].max(most));
        let stacked: f32 = sizes.iter().map(|size| size[1] + MODULE_GAP[0]).sum();
        let across = (room[0] + COLUMN_GAP[1]) / (widest + COLUMN_GAP[1]);
        let needed = stacked / (FILL * room[1]);
        // A patch that cannot fit gets a larger room of the same shape.
        let growth = (needed / across).sqrt().max(1.0);
        let deepest = depths.iter().copied().max().unwrap_or(0);
        let wanted = (deepest + 1).max((needed / growth).ceil() as usize + 1);
        let last = wanted.min((across * growth) as usize).saturating_sub(1);
        let mut columns = vec![Vec::new(); last + 1];
        for (module, depth) in depths.iter().enumerate() {
            columns[last - depth * last / deepest.max(1)].push(module);
        }
        let search = Search {
            sizes,
            links,
            room: room.map(|side| side * growth),
        };
        let mut columns = search.improve(columns);
        columns.retain(|column| !column.is_empty());
        let corners = search.corners(&columns, &self.traffic(&columns));
        for (module, corner) in self.modules.iter_mut().zip(corners) {
            module.position = Some(corner);
        }
    }

    /// For the gap after each column but the last, about how many signals run up or down it.
    fn traffic(&self, columns: &Columns) -> Vec<usize> {
        let holds = |column: &[usize], id: &str| column.iter().any(|&it| self.modules[it].id == id);
        let count = |pair: &[Vec<usize>]| {
            let cables = self.cables.keys();
            let turning = cables
                .filter(|it| holds(&pair[0], &it.from.module) || holds(&pair[1], &it.to.module));
            turning.map(|it| &it.from).collect::<BTreeSet<_>>().len()
        };
        columns.windows(2).map(count).collect()
    }
}

struct Search {
    sizes: Vec<[f32; 2]>,
    /// From the module that is read to its reader.
    links: Vec<(usize, usize)>,
    room: [f32; 2],
}

impl Search {
    /// Simulated annealing, with the same random numbers every time.
    fn improve(&self, mut columns: Columns) -> Columns {
        let trials = MOST_TRIALS.min(MOST_WORK / (self.sizes.len() + self.links.len() + 1));
        let mut places = vec![(0, 0.0); self.sizes.len()];
        let mut cost = self.cost(&columns, &mut places);
        let mut best = (cost, columns.clone());
        let mut tried = columns.clone();
        for trial in 0..trials {
            let random = xxh3_64(&(trial as u64).to_le_bytes()).to_le_bytes();
            tried.clone_from(&columns);
            disturb(&mut tried, random.map(usize::from));
            let tried_cost = self.cost(&tried, &mut places);
            let heat = 0.5 * BACKWARD_COST * (1.0 - trial as f32 / trials as f32).powi(3);
            if tried_cost < cost + heat * f32::from(random[7]) / 128.0 {
                std::mem::swap(&mut columns, &mut tried);
                cost = tried_cost;
            }
            if cost < best.0 {
                best = (cost, columns.clone());
            }
        }
        best.1
    }

    fn height(&self, column: &[usize], gap: f32) -> f32 {
        let heights = column.iter().map(|&module| self.sizes[module][1] + gap);
        heights.sum::<f32>() - gap
    }

    /// `places` is room for each module's column and the height of its middle.
    fn cost(&self, columns: &Columns, places: &mut [(usize, f32)]) -> f32 {
        let mut cost = 0.0;
        for (index, column) in columns.iter().enumerate() {
            let height = self.height(column, MODULE_GAP[0]);
            if height > self.room[1] {
                cost += BACKWARD_COST + OVERFLOW_COST * (height - self.room[1]);
            }
            let mut top = -0.5 * height;
            for &module in column {
                places[module] = (index, top + 0.5 * self.sizes[module][1]);
                top += self.sizes[module][1] + MODULE_GAP[0];
            }
        }
        for &(from, to) in &self.links {
            let [from, to] = [places[from], places[to]];
            cost += (to.1 - from.1).abs();
            cost += match to.0.checked_sub(from.0 + 1) {
                Some(passed) => PASSED_COLUMN_COST * passed as f32,
                None => BACKWARD_COST * (from.0 + 1 - to.0) as f32,
            };
        }
        cost
    }

    fn corners(&self, columns: &Columns, traffic: &[usize]) -> Vec<[f32; 2]> {
        let on_grid = |length: f32| (length / Patch::GRID).floor() * Patch::GRID;
        let width = |column: &Vec<usize>| {
            (column.iter()).fold(0.0, |most, &module| self.sizes[module][0].max(most))
        };
        let spare = self.room[0] - columns.iter().map(width).sum::<f32>();
        let gaps = column_gaps(spare, traffic);
        let mut corners = vec![[0.0; 2]; self.sizes.len()];
        let mut left = 0.0;
        for (column, column_gap) in columns.iter().zip(gaps.into_iter().chain([0.0])) {
            let spare = self.room[1] - self.height(column, 0.0);
            let gap = spare / (column.len().max(2) - 1) as f32;
            let gap = on_grid(gap.clamp(MODULE_GAP[0], MODULE_GAP[1]));
            let mut top = on_grid(0.5 * (self.room[1] - self.height(column, gap)));
            for &module in column {
                corners[module] = [left, top];
                top += self.sizes[module][1] + gap;
            }
            left += width(column) + column_gap;
        }
        corners
    }
}

/// Shares out a width, each step of it to the gap that has the least room beside its cables.
fn column_gaps(width: f32, traffic: &[usize]) -> Vec<f32> {
    let [least, _, most] = COLUMN_GAP;
    let mut gaps = vec![least; traffic.len()];
    let steps = (width - least * gaps.len() as f32) / Patch::GRID;
    for _ in 0..steps as usize {
        let room = |gap: &usize| (gaps[*gap] / Patch::GRID) as isize - traffic[*gap] as isize;
        let Some(tightest) = (0..gaps.len())
            .filter(|&it| gaps[it] < most)
            .min_by_key(room)
        else {
            break;
        };
        gaps[tightest] += Patch::GRID;
    }
    gaps
}

/// Moves a module to a column nearby, or swaps it with one there.
fn disturb(columns: &mut Columns, random: [usize; 8]) {
    let from = random[0] % columns.len();
    let to = (from + random[1] % 5)
        .saturating_sub(2)
        .min(columns.len() - 1);
    let Some(place) = random[2].checked_rem(columns[from].len()) else {
        return;
    };
    let module = columns[from][place];
    match random[3].checked_rem(columns[to].len()) {
        Some(other) if random[4].is_multiple_of(2) => {
            columns[from][place] = std::mem::replace(&mut columns[to][other], module);
        }
        _ => {
            columns[from].remove(place);
            let place = random[3] % (columns[to].len() + 1);
            columns[to].insert(place, module);
        }
    }
}

/// How many columns left of the output each module goes: one more than the furthest that reads it.
fn depths(modules: &[Module], readers: &[Vec<usize>]) -> Vec<usize> {
    /// Lists a module after all that feed it, except through a cable that closes a loop.
    fn visit(module: usize, readers: &[Vec<usize>], seen: &mut [bool], order: &mut Vec<usize>) {
        if !std::mem::replace(&mut seen[module], true) {
            for source in (0..readers.len()).filter(|&source| readers[source].contains(&module)) {
                visit(source, readers, seen, order);
            }
            order.push(module);
        }
    }
    let (mut seen, mut order) = (vec![false; modules.len()], Vec::new());
    let (outputs, others): (Vec<_>, Vec<_>) =
        (0..modules.len()).partition(|&module| modules[module].kind.outputs.is_empty());
    for module in outputs.into_iter().chain(others) {
        visit(module, readers, &mut seen, &mut order);
    }
    let mut depths = vec![None; modules.len()];
    for &module in order.iter().rev() {
        let furthest = readers[module]
            .iter()
            .filter_map(|&reader| depths[reader])
            .max();
        depths[module] = Some(furthest.map_or(
            usize::from(!modules[module].kind.outputs.is_empty()),
            |depth: usize| depth + 1,
        ));
    }
    depths.into_iter().flatten().collect()
}
