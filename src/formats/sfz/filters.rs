//! A region's two filters and three bands of equalisation.

use super::controls::Controls;
use super::opcodes::Opcodes;
use crate::font::{Amount, Filter, FilterKind};

const TYPES: [(&str, (FilterKind, u8)); 23] = {
    use FilterKind::{
        AllPass, BandPass, HighPass, HighShelf, LowPass, LowShelf, Notch, Peak, Resonator,
    };
    [
        ("lpf_1p", (LowPass, 1)),
        ("lpf_2p", (LowPass, 2)),
        ("lpf_2p_sv", (LowPass, 2)),
        ("lpf_4p", (LowPass, 4)),
        ("lpf_6p", (LowPass, 6)),
        ("hpf_1p", (HighPass, 1)),
        ("hpf_2p", (HighPass, 2)),
        ("hpf_2p_sv", (HighPass, 2)),
        ("hpf_4p", (HighPass, 4)),
        ("hpf_6p", (HighPass, 6)),
        ("bpf_1p", (BandPass, 1)),
        ("bpf_2p", (BandPass, 2)),
        ("bpf_2p_sv", (Resonator, 2)),
        ("bpf_4p", (BandPass, 4)),
        ("bpf_6p", (BandPass, 6)),
        ("brf_1p", (Notch, 1)),
        ("brf_2p", (Notch, 2)),
        ("brf_2p_sv", (Notch, 2)),
        ("apf_1p", (AllPass, 1)),
        ("pkf_2p", (Peak, 2)),
        ("peq", (Peak, 2)),
        ("lsh", (LowShelf, 2)),
        ("hsh", (HighShelf, 2)),
    ]
};

/// The first or, with a `suffix` of 2, the second. There is none without a cutoff.
pub fn filter(opcodes: &mut Opcodes, controls: &mut Controls, suffix: &str) -> Option<Filter> {
    if !["cutoff", "fil", "resonance"]
        .iter()
        .any(|it| opcodes.has_any(it))
    {
        return None;
    }
    let cutoff = format!("cutoff{suffix}");
    let hertz = opcodes.number(&cutoff);
    let mut cents = controls.amount(opcodes, &cutoff, 0.0);
    controls.track(opcodes, &format!("fil{suffix}_"), &mut cents);
    let chosen = opcodes.choice(&format!("fil{suffix}_type"), &TYPES);
    let (kind, poles) = chosen.unwrap_or((FilterKind::LowPass, 2));
    let sharpness = controls.amount(opcodes, &format!("resonance{suffix}"), 0.0);
    let gain_db = controls.amount(opcodes, &format!("fil{suffix}_gain"), 0.0);
    Some(Filter {
        kind,
        poles,
        hertz: hertz?.max(1.0).into(),
        cents,
        sharpness,
        is_band: false,
        gain_db,
    })
}

/// `number` is from 1 to 3.
pub fn band(opcodes: &mut Opcodes, controls: &mut Controls, number: usize) -> Option<Filter> {
    let prefix = format!("eq{number}");
    if !opcodes.has_any(&prefix) {
        return None;
    }
    let kinds = [
        ("peak", FilterKind::Peak),
        ("lshelf", FilterKind::LowShelf),
        ("hshelf", FilterKind::HighShelf),
    ];
    Some(Filter {
        kind: opcodes
            .choice(&format!("{prefix}_type"), &kinds)
            .unwrap_or(FilterKind::Peak),
        poles: 2,
        hertz: controls.stage(opcodes, &prefix, "freq", [50.0, 500.0, 5000.0][number - 1]),
        cents: Amount::default(),
        sharpness: controls.stage(opcodes, &prefix, "bw", 1.0),
        is_band: true,
        gain_db: controls.stage(opcodes, &prefix, "gain", 0.0),
    })
}
