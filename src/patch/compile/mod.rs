//! From a [`Patch`] to a [`Program`].

mod assemble;
mod lower;
mod rates;
mod schedule;
mod wiring;

use std::sync::Arc;

use self::rates::Rates;
use self::wiring::Wiring;
use super::modules::{controller, lfo, output};
use super::program::{Code, Knob, MAX_SIGNALS, ProgramId};
use super::{Patch, PatchError, Program, table, validate};
use crate::limits::MAX_PATCH_DELAY_SECONDS;

impl Patch {
    /// That of the program which it compiles to.
    pub fn program_id(&self) -> Option<ProgramId> {
        let wiring = Wiring::new(self).ok()?;
        Some(ProgramId::new(&self.name, wiring.fingerprint()))
    }
}

impl Program {
    pub fn compile(patch: &Patch) -> Result<Self, PatchError> {
        Self::after_edit(patch, None)
    }

    /// If only values differ from those of the former program, this compiles nothing.
    pub fn after_edit(patch: &Patch, former: Option<&Self>) -> Result<Self, PatchError> {
        validate::check(patch)?;
        Self::unchecked(patch, former)
    }

    pub(super) fn unchecked(patch: &Patch, former: Option<&Self>) -> Result<Self, PatchError> {
        let wiring = Wiring::new(patch)?;
        let code = match former {
            Some(former) if former.code.wiring == wiring.fingerprint() => Arc::clone(&former.code),
            _ => Arc::new(generate(&wiring)?),
        };
        let amounts: Vec<_> = patch.cables.values().copied().collect();
        let value = |knob: &Knob| match *knob {
            Knob::Constant(value) => value,
            Knob::Port { module, port, .. } => patch.modules[module].knobs[port],
            Knob::Amount(cable) => amounts[cable],
        };
        let envelopes = patch.modules.iter().map(|module| module.envelope.clone());
        Ok(Self {
            id: ProgramId::new(&patch.name, code.wiring),
            knobs: code.knobs.iter().map(value).collect(),
            envelopes: envelopes.collect(),
            vibrato_cents: vibrato_cents(patch),
            tables: table::of_patch(patch, former.map_or(&[], |former| &former.tables))?,
            cycles: Vec::new(),
            playing: output::playing(&patch.modules[wiring.output]),
            controllers: patch
                .modules
                .iter()
                .filter(|it| *it.kind == controller::KIND)
                .fold(0, |bits, it| bits | 1 << (it.knobs[0] as u32 % 128)),
            code,
        })
    }
}

fn vibrato_cents(patch: &Patch) -> Vec<f32> {
    let mut depths = Vec::new();
    let find = |id: &str| patch.modules.iter().enumerate().find(|(_, it)| it.id == id);
    for (cable, octaves) in &patch.cables {
        if let (Some((index, from)), Some((_, to))) =
            (find(&cable.from.module), find(&cable.to.module))
            && *from.kind == lfo::KIND
            && to.kind.inputs[cable.to.port].name == "pitch"
            && *octaves != 0.0
        {
            depths.resize(patch.modules.len(), 0.0_f32);
            depths[index] = depths[index].max(1200.0 * octaves.abs());
        }
    }
    depths
}

fn generate(wiring: &Wiring) -> Result<Code, PatchError> {
    let plan = wiring.plan();
    let fitted = |rates: Rates| {
        let lowered = lower::lower(wiring, &plan, &rates);
        let order = schedule::schedule(&lowered.nodes);
        (lowered.knobs.len() + order.len() <= MAX_SIGNALS).then_some((lowered, order))
    };
    // A patch at the limits may have no room for modules at two rates.
    let (lowered, order) = fitted(Rates::new(wiring, &plan))
        .or_else(|| fitted(Rates::plain(wiring)))
        .ok_or_else(|| PatchError::new("the patch has too many knobs and cables"))?;
    let code = assemble::assemble(wiring, &plan, lowered, &order);
    if code.delay_seconds() > MAX_PATCH_DELAY_SECONDS {
        let problem =
            format!("a patch's delay lines can add up to {MAX_PATCH_DELAY_SECONDS} s at most");
        return Err(PatchError::new(problem));
    }
    Ok(code)
}
