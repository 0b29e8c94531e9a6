//! A valid patch with its cables looked up, and what follows from how it is wired.

use crate::patch::kind::Role;
use crate::patch::modules::output;
use crate::patch::program::Ending;
use crate::patch::{Module, Patch, PatchError, PortKind};

/// A cable, seen from the input that it feeds.
#[derive(Clone, Copy)]
pub struct Feed {
    pub port: usize,
    pub source: usize,
    pub outlet: usize,
    pub amount: f32,
}

pub struct Wiring<'a> {
    pub modules: &'a [Module],
    pub output: usize,
    feeds: Vec<Vec<Feed>>,
}

/// Where the note's end and the plugin's knobs take hold.
pub struct Plan {
    pub ending: Ending,
    /// Every path to the output passes a low-pass that follows the knobs.
    pub filtered: bool,
    /// For each module, whether it follows the knobs.
    pub follows: Vec<bool>,
    /// For each module, whether the note lasts until it has finished.
    pub holds: Vec<bool>,
    /// The envelope that the Filter Env knob scales.
    pub volume_envelope: Option<usize>,
}

impl<'a> Wiring<'a> {
    pub fn new(patch: &'a Patch) -> Result<Self, PatchError> {
        let modules = &patch.modules[..];
        let mut outputs = (0..modules.len()).filter(|&index| *modules[index].kind == output::KIND);
        let output = outputs
            .next()
            .ok_or_else(|| PatchError::new("the patch needs an `output` module"))?;
        if let Some(second) = outputs.next() {
            return Err(PatchError::new("a patch has only one `output` module")
                .in_module(&modules[second].id));
        }
        let find = |id: &str| modules.iter().position(|module| module.id == id);
        let mut feeds = vec![Vec::new(); modules.len()];
        for (cable, &amount) in &patch.cables {
            if let (Some(to), Some(source)) = (find(&cable.to.module), find(&cable.from.module)) {
                feeds[to].push(Feed {
                    port: cable.to.port,
                    source,
                    outlet: cable.from.port,
                    amount,
                });
            }
        }
        // Sums follow the order of the modules, so that patches built alike get the same shape.
        feeds
            .iter_mut()
            .for_each(|feeds| feeds.sort_by_key(|feed| feed.source));
        Ok(Self {
            modules,
            output,
            feeds,
        })
    }

    pub fn feeds(&self, module: usize, port: usize) -> impl Iterator<Item = Feed> + '_ {
        self.feeds[module]
            .iter()
            .copied()
            .filter(move |feed| feed.port == port)
    }

    pub fn plan(&self) -> Plan {
        let roles: Vec<_> = self.modules.iter().map(Module::role).collect();
        let all = 0..roles.len();
        // A filter inside a loop sets its tuning, which the knobs must leave alone.
        let in_loop = |index| self.upstream(index, |_| usize::MAX).contains(&index);
        let follows: Vec<_> = (all.clone())
            .map(|index| {
                self.modules[index].follows_knobs()
                    && !(matches!(roles[index], Role::LowPass { .. }) && in_loop(index))
            })
            .collect();
        let shapes = |index: usize| match roles[index] {
            Role::Envelope {
                sustains,
                ends_at_zero,
            } => sustains && ends_at_zero && follows[index],
            role => matches!(role, Role::Font),
        };
        let dies = |index: usize| {
            matches!(
                roles[index],
                Role::Envelope {
                    ends_at_zero: true,
                    ..
                } | Role::Struck
                    | Role::Font
            )
        };
        let filters = |index: usize| matches!(roles[index], Role::LowPass { .. }) && follows[index];

        let used = self.upstream(self.output, |_| usize::MAX);
        let heard = self.upstream(self.output, |index| sound_ports(roles[index]));
        // While nothing is plugged in, a held note waits for the next cable.
        let ending = Ending {
            dies: heard.iter().copied().any(dies) && self.on_every_path(&roles, dies),
            shaped: self.on_every_path(&roles, shapes),
            has_source: used.iter().any(|&index| matches!(roles[index], Role::Font)),
        };
        let is_envelope = |index: usize| matches!(roles[index], Role::Envelope { .. });
        let volume_envelopes = || {
            heard
                .iter()
                .copied()
                .filter(|&index| is_envelope(index) && follows[index])
        };
        Plan {
            ending,
            filtered: self.on_every_path(&roles, filters),
            holds: all
                .map(|index| is_envelope(index) && (!ending.dies || heard.contains(&index)))
                .collect(),
            volume_envelope: volume_envelopes()
                .find(|&index| shapes(index))
                .or_else(|| volume_envelopes().next()),
            follows,
        }
    }

    /// The modules that feed `start` through the first `ports(module)` inputs of each, nearest first.
    fn upstream(&self, start: usize, ports: impl Fn(usize) -> usize) -> Vec<usize> {
        let mut found = Vec::new();
        let (mut module, mut next) = (start, 0);
        loop {
            for feed in self.feeds[module]
                .iter()
                .filter(|feed| feed.port < ports(module))
            {
                if !found.contains(&feed.source) {
                    found.push(feed.source);
                }
            }
            let Some(&source) = found.get(next) else {
                return found;
            };
            (module, next) = (source, next + 1);
        }
    }

    /// Whether all sound at the output depends on some module that `governs`.
    fn on_every_path(&self, roles: &[Role], governs: impl Fn(usize) -> bool) -> bool {
        // Starting from true gives feedback loops the benefit of the doubt.
        let mut governed = vec![true; roles.len()];
        let mut changed = true;
        while changed {
            changed = false;
            for (index, &role) in roles.iter().enumerate() {
                let port = |port| {
                    self.base_value(index, port) == 0.0
                        && self.feeds(index, port).all(|feed| governed[feed.source])
                };
                let inherits = match role {
                    Role::Multiplies(ports) => (0..ports).any(port),
                    Role::LowPass { oscillates: true } => false,
                    _ => sound_ports(role) > 0 && (0..sound_ports(role)).all(port),
                };
                if governed[index] && !inherits && !governs(index) {
                    governed[index] = false;
                    changed = true;
                }
            }
        }
        governed[self.output]
    }

    /// What an input's cables are added to.
    pub fn base_value(&self, module: usize, port: usize) -> f32 {
        let description = &self.modules[module].kind.inputs[port];
        match description.kind {
            PortKind::Signal if self.feeds(module, port).next().is_some() => 0.0,
            PortKind::Signal => description.default,
            _ => self.modules[module].knobs[port],
        }
    }
}

/// How many of a module's first inputs carry its sound.
fn sound_ports(role: Role) -> usize {
    match role {
        Role::Passes(ports) | Role::Multiplies(ports) => ports,
        Role::LowPass { .. } | Role::Delays => 1,
        Role::Endless | Role::Struck | Role::Font | Role::Envelope { .. } => 0,
    }
}
