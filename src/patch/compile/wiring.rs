//! A valid patch without its values, and what follows from how it is wired.
//!
//! The compiler sees nothing else of a patch, so patches with equal wirings have equal code.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::Xxh3Default;

use crate::limits::MAX_DELAY_SECONDS;
use crate::patch::kind::{Aliasing, Group, Role};
use crate::patch::modules::{adsr, amp, crusher, math, output};
use crate::patch::program::Ending;
use crate::patch::timing::TICKS_PER_SECOND;
use crate::patch::{Kind, Patch, PatchError, PortKind};

/// A cable, seen from the input that it feeds.
#[derive(Clone, Copy, Hash)]
pub struct Feed {
    pub port: usize,
    pub source: usize,
    pub outlet: usize,
    /// Its place among the patch's cables.
    pub cable: usize,
    /// Whether the input is this cable's signal and nothing else.
    pub is_direct: bool,
}

#[derive(Hash)]
pub struct WiredModule<'a> {
    pub id: &'a str,
    pub kind: &'static Kind,
    pub choices: &'a [usize],
    pub role: Role,
    pub delay_ticks: usize,
    pub aliasing: Aliasing,
    /// A change of either would click, unless it is faded as wiring is.
    file: &'a str,
    unison_voices: Option<u32>,
    follows_knobs: bool,
    /// For each input that carries sound, whether it is zero but for its cables.
    unbiased: Vec<bool>,
    pub feeds: Vec<Feed>,
}

impl<'a> WiredModule<'a> {
    fn new(patch: &'a Patch, index: usize, mut feeds: Vec<Feed>, amounts: &[f32]) -> Self {
        let module = &patch.modules[index];
        let kind = module.kind;
        let ports: Vec<_> = feeds.iter().map(|feed| feed.port).collect();
        let cables_at = |port| ports.iter().filter(|&&other| other == port).count();
        for feed in &mut feeds {
            feed.is_direct = kind.inputs[feed.port].kind == PortKind::Signal
                && cables_at(feed.port) == 1
                && amounts[feed.cable] == 1.0;
        }
        feeds.sort_by_key(|feed| feed.source);
        let is_unbiased = |port: usize| match kind.inputs[port].kind {
            PortKind::Signal => cables_at(port) > 0 || kind.inputs[port].default == 0.0,
            _ => module.knobs[port] == 0.0,
        };
        let mut seconds = kind.line_seconds;
        if kind.has_delay_line {
            let reach = |feed: &Feed| {
                amounts[feed.cable].abs() * patch.modules[feed.source].kind.usual_peak
            };
            let cabled: f32 = feeds.iter().filter(|feed| feed.port == 1).map(reach).sum();
            seconds = (module.knobs[1] + cabled).min(MAX_DELAY_SECONDS);
        }
        let delay_ticks = match kind.has_delay_line || seconds > 0.0 {
            true => ((seconds * TICKS_PER_SECOND as f32).ceil() as usize).next_power_of_two(),
            false => 0,
        };
        Self {
            id: &module.id,
            kind,
            choices: &module.choices,
            role: module.role(),
            delay_ticks,
            aliasing: module.aliasing(ports.iter().fold(0, |bits, port| bits | 1 << port)),
            file: &module.file,
            unison_voices: kind
                .inputs
                .iter()
                .position(|port| port.name == "voices")
                .map(|port| module.knobs[port] as u32),
            follows_knobs: module.follows_knobs(),
            unbiased: (0..sound_ports(module.role())).map(is_unbiased).collect(),
            feeds,
        }
    }

    pub fn feeds(&self, port: usize) -> impl Iterator<Item = Feed> {
        self.feeds
            .iter()
            .copied()
            .filter(move |feed| feed.port == port)
    }
}

#[derive(Hash)]
pub struct Wiring<'a> {
    pub modules: Vec<WiredModule<'a>>,
    pub output: usize,
    /// Otherwise both sides are the same, and only one is made.
    pub is_stereo: bool,
    pub is_effect: bool,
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
        let places: FxHashMap<_, _> = (modules.iter().map(|it| it.id.as_str()).zip(0..)).collect();
        let find = |id: &str| places.get(id).copied();
        let mut feeds = vec![Vec::new(); modules.len()];
        for (index, cable) in patch.cables.keys().enumerate() {
            if let (Some(to), Some(source)) = (find(&cable.to.module), find(&cable.from.module)) {
                feeds[to].push(Feed {
                    port: cable.to.port,
                    source,
                    outlet: cable.from.port,
                    cable: index,
                    is_direct: false,
                });
            }
        }
        let is_stereo = modules[output].knobs[output::PAN_PORT] != 0.0
            || (feeds[output].iter()).any(|feed| output::STEREO_PORTS.contains(&feed.port));
        let amounts: Vec<_> = patch.cables.values().copied().collect();
        let wired = |(index, feeds)| WiredModule::new(patch, index, feeds, &amounts);
        Ok(Self {
            modules: feeds.into_iter().enumerate().map(wired).collect(),
            output,
            is_stereo,
            is_effect: patch.is_effect(),
        })
    }

    pub fn fingerprint(&self) -> u64 {
        let mut hasher = Xxh3Default::new();
        self.hash(&mut hasher);
        hasher.finish()
    }

    pub fn plan(&self) -> Plan {
        let roles: Vec<_> = self.modules.iter().map(|module| module.role).collect();
        let all = 0..roles.len();
        // A filter inside a loop sets its tuning, which the knobs must leave alone.
        let in_loop = |index| self.upstream(index, |_| usize::MAX).contains(&index);
        let follows: Vec<_> = (all.clone())
            .map(|index| {
                self.modules[index].follows_knobs
                    && !self.is_effect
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
        let ends_at_zero = |index: usize| {
            matches!(
                roles[index],
                Role::Envelope {
                    ends_at_zero: true,
                    ..
                }
            )
        };
        let dies =
            |index: usize| ends_at_zero(index) || matches!(roles[index], Role::Struck | Role::Font);
        let filters = |index: usize| matches!(roles[index], Role::LowPass { .. }) && follows[index];

        let used = self.upstream(self.output, |_| usize::MAX);
        let heard = self.upstream(self.output, |index| sound_ports(roles[index]));
        let is_envelope = |index: usize| matches!(roles[index], Role::Envelope { .. });
        let chops = |&index: &usize| {
            let kind = self.modules[index].kind;
            (kind.group == Group::Modulators && !is_envelope(index))
                || [&crusher::KIND, &math::KIND].contains(&kind)
        };
        // While nothing is plugged in, a held note waits for the next cable.
        let ending = Ending {
            dies: heard.iter().copied().any(dies) && self.on_every_path(&roles, dies),
            has_gaps: heard.iter().any(chops),
            is_enveloped: self.on_every_path(&roles, ends_at_zero),
            shaped: self.is_effect || self.on_every_path(&roles, shapes),
            is_struck: self.on_every_path(&roles, |index| {
                matches!(
                    roles[index],
                    Role::Struck
                        | Role::Envelope {
                            sustains: false,
                            ends_at_zero: true
                        }
                )
            }),
            is_loud: self.modules.iter().any(|it| it.kind.name.starts_with('(')),
            has_source: used.iter().any(|&index| matches!(roles[index], Role::Font)),
        };
        let volume_envelopes = || {
            heard
                .iter()
                .copied()
                .filter(|&index| is_envelope(index) && follows[index])
        };
        Plan {
            ending,
            filtered: self.is_effect || self.on_every_path(&roles, filters),
            holds: all
                .map(|index| is_envelope(index) && (!ending.dies || heard.contains(&index)))
                .collect(),
            volume_envelope: volume_envelopes()
                .find(|&index| shapes(index))
                .or_else(|| volume_envelopes().next()),
            follows,
        }
    }

    /// The ADSR by which an amplifier multiplies all of a module's sound, if only the key opens it.
    pub fn damper_of(&self, module: usize) -> Option<usize> {
        let mut uses = self.modules.iter().flat_map(|user| {
            let feeds = user.feeds.iter().filter(|feed| feed.source == module);
            feeds.map(move |feed| (user, feed.port))
        });
        let (user, port) = uses.next()?;
        let gain = user.feeds(1).next().filter(|feed| feed.is_direct)?.source;
        let is_damper = *user.kind == amp::KIND
            && port == 0
            && uses.next().is_none()
            && *self.modules[gain].kind == adsr::KIND
            && self.modules[gain].feeds(0).next().is_none()
            && !self.upstream(gain, |_| usize::MAX).contains(&module);
        is_damper.then_some(gain)
    }

    /// The modules that feed `start` through the first `ports(module)` inputs of each, nearest first.
    pub fn upstream(&self, start: usize, ports: impl Fn(usize) -> usize) -> Vec<usize> {
        let mut found = Vec::new();
        let mut module = start;
        let mut next = 0;
        loop {
            for feed in self.modules[module]
                .feeds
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
            module = source;
            next += 1;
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
                    self.modules[index].unbiased[port]
                        && self.modules[index]
                            .feeds(port)
                            .all(|feed| governed[feed.source])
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
}

/// How many of a module's first inputs carry its sound.
pub fn sound_ports(role: Role) -> usize {
    match role {
        Role::Passes(ports) | Role::Multiplies(ports) => ports,
        Role::LowPass { .. } | Role::Delays => 1,
        Role::Endless | Role::Struck | Role::Font | Role::Envelope { .. } => 0,
    }
}
