//! Which modules are oversampled.
//!
//! A module that would alias runs at the higher rate, and so does what feeds it, back to whatever
//! is better made at the plain rate.
//!
//! Changing rate delays a signal a little, so signals that are to be
//! added change together: as late as possible on the way up, and after their sum on the way down.

use super::wiring::{Feed, Plan, Wiring, sound_ports};
use crate::patch::Group;
use crate::patch::kind::Role;
use crate::patch::modules::{input, noise};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rate {
    Plain,
    Oversampled,
}

#[derive(Clone, Copy, Default)]
struct Facts {
    /// It has a line or a loop, or costs too much, and so stays at the plain rate.
    is_bound: bool,
    aliases: bool,
    /// It aliases, or something upstream does.
    is_bent: bool,
    /// Its sound comes from a module that aliases, with nothing bound in between.
    is_bent_directly: bool,
    /// Its sound passes a module that is bound, or that should be band-limited at the plain rate.
    passes_plain: bool,
    /// It passes one that is both bound and bent.
    passes_bent_bound: bool,
}

pub struct Rates {
    pub doublings: u32,
    facts: Vec<Facts>,
}

impl Rates {
    pub fn plain(wiring: &Wiring) -> Self {
        Self {
            doublings: 0,
            facts: vec![Facts::default(); wiring.modules.len()],
        }
    }

    pub fn new(wiring: &Wiring, plan: &Plan) -> Self {
        let modules = &wiring.modules;
        let upstream = |index| wiring.upstream(index, |_| usize::MAX);
        let heard = |index| {
            let mut heard = wiring.upstream(index, |other| sound_ports(modules[other].role));
            heard.push(index);
            heard
        };
        // Noise that aliases is still noise.
        let is_tone = |index: usize| match modules[index].kind {
            kind if *kind == noise::KIND => false,
            kind => kind.group == Group::Sources || *kind == input::KIND,
        };
        let is_bound =
            |index: usize| modules[index].kind.is_rate_bound || upstream(index).contains(&index);
        let mut aliasing = upstream(wiring.output);
        aliasing.retain(|&index| {
            let module = &modules[index];
            let mut bending = module
                .feeds
                .iter()
                .filter(|feed| module.aliasing.ports >> feed.port & 1 == 1);
            bending.any(|feed| heard(feed.source).into_iter().any(is_tone)) && !is_bound(index)
        });
        // The Filter Env knob would close a loop that the cables do not show.
        let is_low_pass = |index: usize| matches!(modules[index].role, Role::LowPass { .. });
        let has_hidden_loop = plan
            .volume_envelope
            .is_some_and(|it| upstream(it).into_iter().any(is_low_pass));
        let mut rates = Self::plain(wiring);
        if aliasing.is_empty() || has_hidden_loop {
            return rates;
        }
        for (index, facts) in rates.facts.iter_mut().enumerate() {
            facts.is_bound = is_bound(index);
            facts.aliases = aliasing.contains(&index);
            facts.is_bent = facts.aliases || upstream(index).iter().any(|it| aliasing.contains(it));
        }
        for index in 0..modules.len() {
            let facts = &rates.facts;
            let unbound_ports = |other: usize| {
                if facts[other].is_bound {
                    0
                } else {
                    sound_ports(modules[other].role)
                }
            };
            let direct = wiring.upstream(index, unbound_ports);
            let bound: Vec<_> = heard(index)
                .into_iter()
                .filter(|&it| facts[it].is_bound)
                .collect();
            rates.facts[index] = Facts {
                is_bent_directly: direct
                    .into_iter()
                    .chain([index])
                    .any(|it| facts[it].aliases),
                passes_plain: !bound.is_empty()
                    || heard(index)
                        .into_iter()
                        .any(|it| modules[it].kind.has_edges && !facts[it].is_bent),
                passes_bent_bound: bound.iter().any(|&it| facts[it].is_bent),
                ..facts[index]
            };
        }
        rates.doublings = aliasing
            .iter()
            .map(|&it| modules[it].aliasing.doublings)
            .fold(0, u32::max);
        rates
    }

    pub fn aliases(&self, module: usize) -> bool {
        self.facts[module].aliases
    }

    pub fn is_bound(&self, module: usize) -> bool {
        self.facts[module].is_bound
    }

    /// The rate that a module runs at for a reader at the `wanted` one.
    pub fn of_module(&self, wiring: &Wiring, index: usize, wanted: Rate) -> Rate {
        let module = &wiring.modules[index];
        let facts = self.facts[index];
        let is_cabled = |port: &usize| module.feeds(*port).next().is_some();
        let adds =
            matches!(module.role, Role::Passes(ports) if (0..ports).filter(is_cabled).count() > 1);
        // The output's left and right are added to its first input, but not to each other.
        let adds = adds && (index != wiring.output || is_cabled(&0));
        if facts.is_bound || (facts.passes_plain && !facts.is_bent) {
            Rate::Plain
        } else if facts.aliases || (adds && facts.is_bent_directly && !facts.passes_bent_bound) {
            Rate::Oversampled
        } else {
            wanted
        }
    }

    /// The same for the sum of an input's cables.
    pub fn of_sum(&self, feeds: &[Feed], wanted: Rate) -> Rate {
        let any =
            |test: fn(&Facts) -> bool| feeds.iter().any(|feed| test(&self.facts[feed.source]));
        if feeds.len() < 2 {
            wanted
        } else if any(|it| it.passes_bent_bound)
            || (any(|it| it.passes_plain) && !any(|it| it.is_bent))
        {
            Rate::Plain
        } else if any(|it| it.is_bent_directly) {
            Rate::Oversampled
        } else {
            wanted
        }
    }
}
