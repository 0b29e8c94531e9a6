//! Puts nodes in an order in which each follows its inputs, with feedback loops kept together.

use super::lower::{Node, Wire};
use crate::patch::program::{Half, Pace, Step};

#[derive(Default)]
pub struct Schedule {
    /// A node appears twice if it is run in halves.
    pub order: Vec<(usize, Half)>,
    pub steps: Vec<Step>,
}

pub fn schedule(nodes: &[Node]) -> Schedule {
    let mut search = LoopSearch {
        nodes,
        depth: vec![Depth::Unseen; nodes.len()],
        stack: Vec::new(),
        schedule: Schedule::default(),
    };
    for node in 0..nodes.len() {
        search.visit(node);
    }
    search.schedule
}

fn sources(inputs: &[Wire]) -> impl Iterator<Item = usize> {
    inputs.iter().filter_map(|wire| match *wire {
        Wire::Node(node) => Some(node),
        Wire::Knob(_) => None,
    })
}

#[derive(Clone, Copy)]
enum Depth {
    Unseen,
    OnStack(usize),
    Placed,
}

/// Tarjan's search for strongly connected components, which finds them in the order to run them.
struct LoopSearch<'a> {
    nodes: &'a [Node],
    depth: Vec<Depth>,
    stack: Vec<usize>,
    schedule: Schedule,
}

impl LoopSearch<'_> {
    /// Gives the lowest place on the stack that the node depends on.
    fn visit(&mut self, node: usize) -> usize {
        match self.depth[node] {
            Depth::OnStack(depth) => return depth,
            Depth::Placed => return usize::MAX,
            Depth::Unseen => {}
        }
        let depth = self.stack.len();
        self.depth[node] = Depth::OnStack(depth);
        self.stack.push(node);
        let lowest = sources(&self.nodes[node].inputs)
            .fold(usize::MAX, |lowest, source| lowest.min(self.visit(source)));
        if lowest < depth {
            return lowest;
        }
        for &member in &self.stack[depth..] {
            self.depth[member] = Depth::Placed;
        }
        if lowest == depth {
            self.schedule.push_loop(self.nodes, &self.stack[depth..]);
        } else {
            self.schedule.push_single(node);
        }
        self.stack.truncate(depth);
        usize::MAX
    }
}

impl Schedule {
    fn push_single(&mut self, node: usize) {
        let index = self.order.len();
        self.order.push((node, Half::Both));
        match self.steps.last_mut() {
            Some(Step {
                ops,
                pace: Pace::Block,
            }) => ops.end += 1,
            _ => self.steps.push(Step {
                ops: index..index + 1,
                pace: Pace::Block,
            }),
        }
    }

    /// Splits as few delays as it takes, the longest first, since the shortest sets the pace.
    fn push_loop(&mut self, nodes: &[Node], members: &[usize]) {
        let start = self.order.len();
        let mut waiting = vec![false; nodes.len()];
        members.iter().for_each(|&member| waiting[member] = true);
        let (mut split, mut pace) = (Vec::new(), Pace::Lookahead);
        loop {
            let ready = |inputs: &[Wire]| sources(inputs).all(|source| !waiting[source]);
            let left = members.iter().copied().filter(|&member| waiting[member]);
            let whole = left.clone().find(|&member| ready(&nodes[member].inputs));
            let Some(node) = whole.or_else(|| {
                let delays = left
                    .filter(|&member| nodes[member].delays && ready(&nodes[member].inputs[1..]));
                delays.max_by_key(|&member| nodes[member].memory.ticks)
            }) else {
                break;
            };
            waiting[node] = false;
            if whole.is_some() {
                self.order.push((node, Half::Both));
                continue;
            }
            self.order.push((node, Half::Emit));
            split.push((node, Half::Absorb));
            if sources(&nodes[node].inputs[1..]).any(|source| members.contains(&source)) {
                pace = Pace::Frame;
            }
        }
        self.order.extend(split);
        self.steps.push(Step {
            ops: start..self.order.len(),
            pace,
        });
    }
}
