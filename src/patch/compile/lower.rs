//! Turns the modules that the output depends on into nodes of one output each.
//!
//! Nodes are added for summing cables, for the plugin's knobs, for changes of rate, and for a sample's
//! delay in each feedback loop that has no delay of its own. A module that is read at both rates
//! may get a node at each.

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::rates::{Rate, Rates};
use super::wiring::{Feed, Plan, Wiring};
use crate::patch::kind::Role;
use crate::patch::modules::{implicit, output, oversampling, string, unit_delay};
use crate::patch::program::Knob;
use crate::patch::{Kind, Port, PortKind};

#[derive(Clone, Copy, PartialEq)]
pub enum Wire {
    Knob(usize),
    Node(usize),
}

const ZERO: Wire = Wire::Knob(0);
const ONE: Wire = Wire::Knob(1);
/// Asks an oscillator for its `implicit::CLOCK`.
const CLOCK_OUTLET: usize = usize::MAX;

pub struct Node {
    pub kind: &'static Kind,
    /// Absent for the nodes that are added.
    pub module: Option<usize>,
    pub identity: u64,
    pub outlet: usize,
    pub inputs: Vec<Wire>,
    /// Whether the first input reaches the output only after a sample or more.
    pub delays: bool,
    pub delay_ticks: usize,
    pub rate: Rate,
    pub would_alias: bool,
}

pub struct Lowered {
    pub nodes: Vec<Node>,
    pub knobs: Vec<(Knob, Rate)>,
    pub doublings: u32,
    pub outputs: [Wire; 2],
}

pub fn lower(wiring: &Wiring, plan: &Plan, rates: &Rates) -> Lowered {
    let mut lowering = Lowering {
        wiring,
        plan,
        rates,
        rate: Rate::Plain,
        nodes: Vec::new(),
        knobs: vec![
            (Knob::Constant(0.0), Rate::Plain),
            (Knob::Constant(1.0), Rate::Plain),
        ],
        made: FxHashMap::default(),
        open: Vec::new(),
        postponed: Vec::new(),
        converted: FxHashMap::default(),
        contour: [None; 2],
        tone: [None; 2],
    };
    let outputs = lowering.outputs();
    while let Some((node, module)) = lowering.postponed.pop() {
        lowering.nodes[node].inputs[0] = lowering.input(module, 0);
    }
    Lowered {
        nodes: lowering.nodes,
        knobs: lowering.knobs,
        doublings: rates.doublings,
        outputs,
    }
}

struct Lowering<'a> {
    wiring: &'a Wiring<'a>,
    plan: &'a Plan,
    rates: &'a Rates,
    /// Of the nodes that are being made.
    rate: Rate,
    nodes: Vec<Node>,
    knobs: Vec<(Knob, Rate)>,
    /// The node for each module, outlet and rate.
    made: FxHashMap<(usize, usize, Rate), usize>,
    /// Each node that has been taken to the other rate.
    converted: FxHashMap<usize, Wire>,
    /// The nodes whose inputs are being made. A cable from one of them closes a loop.
    open: Vec<usize>,
    /// Delays and their modules. Their inputs are made last, so their loops need no more delay.
    postponed: Vec<(usize, usize)>,
    /// These two are by rate.
    contour: [Option<Wire>; 2],
    tone: [Option<[Wire; 2]>; 2],
}

impl Lowering<'_> {
    fn outputs(&mut self) -> [Wire; 2] {
        let module = self.wiring.output;
        let is_stereo = self.wiring.is_stereo;
        let rate = self.rates.of_module(self.wiring, module, Rate::Plain);
        self.rate = rate;
        let mut inputs: Vec<_> = (0..output::KIND.inputs.len())
            .map(|port| self.input(module, port))
            .collect();
        inputs.push(if self.plan.ending.shaped {
            ONE
        } else {
            self.contour()
        });
        self.rate = Rate::Plain;
        let mut side = |outlet| {
            let plain = self.at_rate(rate, |this| {
                this.add(&output::KIND, outlet, 0, inputs.clone())
            });
            if self.plan.filtered {
                return plain;
            }
            let [octaves, resonance] = self.tone();
            self.add(
                &implicit::TONE_FILTER,
                outlet,
                0,
                vec![plain, octaves, resonance],
            )
        };
        let left = side(0);
        [left, if is_stereo { side(1) } else { left }]
    }

    /// Makes a signal at some rate, and brings it to the present one.
    fn at_rate(&mut self, rate: Rate, make: impl FnOnce(&mut Self) -> Wire) -> Wire {
        let wanted = std::mem::replace(&mut self.rate, rate);
        let wire = make(self);
        self.rate = wanted;
        let node = match wire {
            Wire::Node(node) if rate != wanted => node,
            _ => return wire,
        };
        if let Some(&converted) = self.converted.get(&node) {
            return converted;
        }
        let kind = match wanted {
            Rate::Plain => &oversampling::DOWN,
            Rate::Oversampled => &oversampling::UP,
        };
        let converted = self.add(kind, 0, self.nodes[node].identity, vec![wire]);
        self.converted.insert(node, converted);
        converted
    }

    fn source(&mut self, module: usize, outlet: usize) -> Wire {
        // Filtering a clock would blur its moment.
        let rate = match outlet == CLOCK_OUTLET && !self.rates.is_bound(module) {
            true => self.rate,
            false => self.rates.of_module(self.wiring, module, self.rate),
        };
        self.at_rate(rate, |this| this.module(module, outlet))
    }

    fn module(&mut self, module: usize, outlet: usize) -> Wire {
        if let Some(&node) = self.made.get(&(module, outlet, self.rate)) {
            if !self.open.contains(&node) {
                return Wire::Node(node);
            }
            return self.add(
                &unit_delay::KIND,
                0,
                self.nodes[node].identity,
                vec![Wire::Node(node)],
            );
        }
        let description = &self.wiring.modules[module];
        let kind = if outlet == CLOCK_OUTLET {
            &implicit::CLOCK
        } else {
            description.kind
        };
        let role = description.role;
        let node = self.nodes.len();
        self.add(kind, outlet, xxh3_64(description.id.as_bytes()), Vec::new());
        self.made.insert((module, outlet, self.rate), node);
        self.open.push(node);
        let delays = matches!(role, Role::Delays);
        let mut inputs: Vec<_> = (0..kind.inputs.len())
            .map(|port| {
                if delays && port == 0 {
                    ZERO
                } else {
                    self.input(module, port)
                }
            })
            .collect();
        match role {
            Role::Delays => self.postponed.push((node, module)),
            Role::LowPass { .. } if self.plan.follows[module] => inputs.extend(self.tone()),
            _ if kind.response.is_some() => inputs.extend([ZERO; 2]),
            _ if *kind == string::KIND => {
                let damper = self.wiring.damper_of(module);
                inputs.push(damper.map_or(ONE, |envelope| self.source(envelope, 0)));
            }
            _ => {}
        }
        self.open.pop();
        self.nodes[node] = Node {
            module: Some(module),
            inputs,
            delays,
            delay_ticks: description.delay_ticks,
            would_alias: self.rates.aliases(module),
            ..self.nodes[node]
        };
        Wire::Node(node)
    }

    fn input(&mut self, module: usize, port: usize) -> Wire {
        let description = &self.wiring.modules[module];
        let input = &description.kind.inputs[port];
        let feeds: Vec<_> = description.feeds(port).collect();
        if let Some(feed) = feeds.first().filter(|feed| feed.is_direct) {
            let is_sync = |port: &Port| port.name == "sync";
            let source_inputs = self.wiring.modules[feed.source].kind.inputs;
            let syncs = is_sync(input) && source_inputs.iter().any(is_sync);
            return self.source(feed.source, if syncs { CLOCK_OUTLET } else { feed.outlet });
        }
        let rate = self.rates.of_sum(&feeds, self.rate);
        self.at_rate(rate, |this| this.sum(module, port, feeds))
    }

    /// An input's knob and its cables.
    fn sum(&mut self, module: usize, port: usize, feeds: Vec<Feed>) -> Wire {
        let description = &self.wiring.modules[module];
        let input = &description.kind.inputs[port];
        let base = match input.kind {
            PortKind::Signal if !feeds.is_empty() => ZERO,
            kind => self.knob(Knob::Port {
                module,
                port,
                glides: kind == PortKind::Knob
                    && !matches!(description.role, Role::Envelope { .. }),
            }),
        };
        if feeds.is_empty() {
            return base;
        }
        let mut terms = vec![base];
        for feed in feeds {
            terms.push(self.source(feed.source, feed.outlet));
            terms.push(self.knob(Knob::Amount(feed.cable)));
        }
        // It keeps no state, but a change of rate after it does, and is known by it.
        let owner = xxh3_64_with_seed(description.id.as_bytes(), port as u64);
        self.add(&implicit::SUM, 0, owner, terms)
    }

    /// The envelope that the plugin's knobs give a patch which lacks one.
    fn contour(&mut self) -> Wire {
        let contour = self.contour[self.rate as usize]
            .unwrap_or_else(|| self.add(&implicit::CONTOUR, 0, 0, Vec::new()));
        *self.contour[self.rate as usize].insert(contour)
    }

    /// The octaves and the decibels that the plugin's knobs add to a low-pass.
    fn tone(&mut self) -> [Wire; 2] {
        if let Some(tone) = self.tone[self.rate as usize] {
            return tone;
        }
        let [cutoff, resonance, depth] =
            [0, 1, 2].map(|outlet| self.add(&implicit::TONE_KNOBS, outlet, 0, Vec::new()));
        let envelope = match self.plan.volume_envelope {
            Some(module) => self.source(module, 0),
            None => self.contour(),
        };
        let octaves = self.add(&implicit::SUM, 0, 0, vec![cutoff, envelope, depth]);
        *self.tone[self.rate as usize].insert([octaves, resonance])
    }

    fn knob(&mut self, knob: Knob) -> Wire {
        self.knobs.push((knob, self.rate));
        Wire::Knob(self.knobs.len() - 1)
    }

    fn add(&mut self, kind: &'static Kind, outlet: usize, owner: u64, inputs: Vec<Wire>) -> Wire {
        self.nodes.push(Node {
            kind,
            module: None,
            identity: xxh3_64_with_seed(kind.name.as_bytes(), owner ^ outlet as u64),
            outlet,
            inputs,
            delays: *kind == unit_delay::KIND,
            delay_ticks: 0,
            rate: self.rate,
            would_alias: false,
        });
        Wire::Node(self.nodes.len() - 1)
    }
}
