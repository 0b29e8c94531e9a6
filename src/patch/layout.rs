//! Places modules in columns, so that sound flows from left to right and few cables cross.

use super::{Module, Patch};

/// Between columns and between modules, in points.
const GAP: [f32; 2] = [70.0, 28.0];

impl Patch {
    /// Gives every module a new position. `size` gives a module's width and height.
    pub fn arrange(&mut self, size: impl Fn(&Module) -> [f32; 2]) {
        let find = |id: &str| self.modules.iter().position(|module| module.id == id);
        let links = self
            .cables
            .keys()
            .filter_map(|cable| Some((find(&cable.from.module)?, find(&cable.to.module)?)));
        let mut readers = vec![Vec::new(); self.modules.len()];
        links.for_each(|(from, to)| readers[from].push(to));
        let depths = depths(&self.modules, &readers);
        let sizes: Vec<_> = self.modules.iter().map(size).collect();

        // From the output leftwards, each column is sorted by where its modules' cables lead.
        let mut corners = vec![[0.0_f32; 2]; sizes.len()];
        let mut right = 0.0;
        for depth in 0..=depths.iter().copied().max().unwrap_or(0) {
            let wanted_centre = |module: usize| {
                let placed = readers[module]
                    .iter()
                    .filter(|&&reader| depths[reader] < depth);
                let centres: Vec<_> = placed
                    .map(|&reader| corners[reader][1] + sizes[reader][1] / 2.0)
                    .collect();
                centres.iter().sum::<f32>() / centres.len().max(1) as f32
            };
            let members = (0..sizes.len()).filter(|&module| depths[module] == depth);
            let mut column: Vec<_> = members
                .map(|module| (wanted_centre(module), module))
                .collect();
            column.sort_by(|a, b| a.0.total_cmp(&b.0));
            let height: f32 = column
                .iter()
                .map(|&(_, module)| sizes[module][1] + GAP[1])
                .sum();
            let width = column
                .iter()
                .fold(0.0_f32, |width, &(_, module)| width.max(sizes[module][0]));
            let mut top = (GAP[1] - height) / 2.0;
            for (_, module) in column {
                corners[module] = [right - width, top];
                top += sizes[module][1] + GAP[1];
            }
            right -= width + GAP[0];
        }
        let origin = [0, 1].map(|axis| {
            corners
                .iter()
                .fold(f32::MAX, |least, corner| least.min(corner[axis]))
        });
        for (module, corner) in self.modules.iter_mut().zip(corners) {
            module.position = Some([0, 1].map(|axis| (corner[axis] - origin[axis]).round()));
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
