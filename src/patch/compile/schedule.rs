//! Puts nodes in an order in which each follows its inputs, with feedback loops kept together.

use super::lower::{Node, Wire};
use crate::patch::context::Half;
use crate::patch::program::Feedback;

/// A node appears twice if it is run in halves.
pub struct Scheduled {
    pub node: usize,
    pub half: Half,
    pub feedback: Option<Feedback>,
}

impl Scheduled {
    fn new(node: usize, half: Half) -> Self {
        Self {
            node,
            half,
            feedback: None,
        }
    }
}

pub fn schedule(nodes: &[Node]) -> Vec<Scheduled> {
    let mut search = LoopSearch {
        nodes,
        depth: vec![Depth::Unseen; nodes.len()],
        stack: Vec::new(),
        order: Vec::new(),
    };
    for node in 0..nodes.len() {
        search.visit(node);
    }
    search.order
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
    order: Vec<Scheduled>,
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
            self.order
                .extend(order_loop(self.nodes, &self.stack[depth..]));
        } else {
            self.order.push(Scheduled::new(node, Half::Both));
        }
        self.stack.truncate(depth);
        usize::MAX
    }
}

/// Splits as few delays as it takes, the longest first, since the shortest sets the pace.
fn order_loop(nodes: &[Node], members: &[usize]) -> Vec<Scheduled> {
    let mut waiting = vec![false; nodes.len()];
    members.iter().for_each(|&member| waiting[member] = true);
    let mut order = Vec::new();
    let mut split = Vec::new();
    let mut sets_delay = false;
    loop {
        let ready = |inputs: &[Wire]| sources(inputs).all(|source| !waiting[source]);
        let left = members.iter().copied().filter(|&member| waiting[member]);
        let whole = left.clone().find(|&member| ready(&nodes[member].inputs));
        let Some(node) = whole.or_else(|| {
            left.filter(|&member| nodes[member].delays && ready(&nodes[member].inputs[1..]))
                .max_by_key(|&member| nodes[member].delay_ticks)
        }) else {
            break;
        };
        waiting[node] = false;
        if whole.is_some() {
            order.push(Scheduled::new(node, Half::Both));
            continue;
        }
        order.push(Scheduled::new(node, Half::Emit));
        split.push(Scheduled::new(node, Half::Absorb));
        sets_delay |= sources(&nodes[node].inputs[1..]).any(|source| members.contains(&source));
    }
    order.extend(split);
    let ops = order.len();
    if let Some(first) = order.first_mut() {
        first.feedback = Some(Feedback { ops, sets_delay });
    }
    order
}
