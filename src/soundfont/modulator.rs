//! Modulators: the records that become a font's modulation routes.

use std::sync::Arc;

use ::soundfont::raw::{ControllerPalette, GeneralPalette, ModulatorSource, SourceType};

use super::generator::{self, Generator};
use super::tables::u16_at;
use crate::font::{Control, Curve, Factor, Route, Term};
use crate::limits::MAX_ZONE_MODULATORS;

const LINK_FLAG: u16 = 0x8000;
const ABSOLUTE_TRANSFORM: u16 = 2;

/// Source, destination, amount, amount source and transform.
type Record = [u16; 5];

/// Velocity to cutoff is left out: fonts are voiced on players that omit it.
const DEFAULTS: [Record; 9] = [
    [0x0502, Generator::InitialAttenuation as u16, 960, 0, 0], // velocity
    [0x000d, Generator::VibLfoToPitch as u16, 50, 0, 0],       // channel pressure
    [0x0081, Generator::VibLfoToPitch as u16, 50, 0, 0],       // mod wheel
    [0x0587, Generator::InitialAttenuation as u16, 960, 0, 0], // volume
    [0x028a, Generator::Pan as u16, 500, 0, 0],
    [0x058b, Generator::InitialAttenuation as u16, 960, 0, 0], // expression
    [0x00db, Generator::ReverbEffectsSend as u16, 200, 0, 0],
    [0x00dd, Generator::ChorusEffectsSend as u16, 200, 0, 0],
    [0x020e, Generator::FineTune as u16, 12_700, 0x0010, 0], // bend, times its range
];

#[derive(Clone)]
pub struct Modulator {
    record: Record,
    pub route: Route,
}

impl Modulator {
    pub fn defaults() -> Vec<Self> {
        parse(&DEFAULTS).0
    }

    /// A zone's modulators, and how many of its records had to be ignored.
    pub fn parse_zone(all: &[[u8; 10]]) -> (Vec<Self>, usize) {
        let words = |bytes: &[u8; 10]| std::array::from_fn(|word| u16_at(bytes, 2 * word));
        let records: Vec<Record> = all.iter().take(MAX_ZONE_MODULATORS).map(words).collect();
        let (modulators, used) = parse(&records);
        (modulators, all.len() - used)
    }

    /// Whether the two differ in amount at most. Chains are each their own.
    pub fn replaces(&self, other: &Self) -> bool {
        let source = ModulatorSource::from(self.record[0]).controller_palette;
        let is_chain = source == ControllerPalette::General(GeneralPalette::Link);
        !is_chain
            && [0, 1, 3]
                .into_iter()
                .all(|word| self.record[word] == other.record[word])
    }
}

/// Also returns how many records were valid.
fn parse(records: &[Record]) -> (Vec<Modulator>, usize) {
    let mut modulators = Vec::new();
    let mut used = 0;
    for (index, &record) in records.iter().enumerate() {
        if let Some(destination) =
            generator::known(record[1]).filter(|&it| generator::is_modulable(it))
            && let Some(term) = term(records, index, &mut used)
            && let Some((target, scale)) = generator::target(destination)
        {
            let stepped = generator::is_address(destination);
            let route = Route::new(term, target, scale, stepped);
            let modulator = Modulator { record, route };
            modulators.retain(|earlier| !modulator.replaces(earlier));
            modulators.push(modulator);
        }
    }
    (modulators, used)
}

/// Reads the record at `index`, and those linked to it. Each record has one destination, so links
/// form trees, and a cycle is never reached from a generator.
fn term(records: &[Record], index: usize, used: &mut usize) -> Option<Term> {
    let [source, _, amount, amount_source, transform] = records[index];
    if !matches!(transform, 0 | ABSOLUTE_TRANSFORM) {
        return None;
    }
    let second = factor(amount_source, || None)?;
    let first = factor(source, || {
        let linked = (0..records.len()).filter(|&it| records[it][1] == LINK_FLAG | index as u16);
        let terms: Arc<[Term]> = linked.filter_map(|it| term(records, it, used)).collect();
        (!terms.is_empty()).then_some(terms)
    })?;
    *used += 1;
    Some(Term {
        factors: [first, second],
        amount: (amount as i16).into(),
        absolute: transform == ABSOLUTE_TRANSFORM,
    })
}

/// None for what the specification forbids.
fn factor(word: u16, linked: impl FnOnce() -> Option<Arc<[Term]>>) -> Option<Factor> {
    let source = ModulatorSource::from(word);
    let curve = match source.ty {
        SourceType::Linear => Curve::Linear,
        SourceType::Concave => Curve::Concave,
        SourceType::Convex => Curve::Convex,
        SourceType::Switch => Curve::Switch,
        SourceType::Unknown(_) => return None,
    };
    let control = match source.controller_palette {
        ControllerPalette::Midi(0 | 6 | 32 | 38 | 98..=101 | 120..) => return None,
        ControllerPalette::Midi(number) => Control::Controller(number),
        ControllerPalette::General(general) => match general {
            GeneralPalette::NoController => Control::Constant,
            GeneralPalette::NoteOnVelocity => Control::Velocity,
            GeneralPalette::NoteOnKeyNumber => Control::Key,
            GeneralPalette::PolyPressure => Control::KeyPressure,
            GeneralPalette::ChannelPressure => Control::ChannelPressure,
            GeneralPalette::PitchWheel => Control::Bend,
            GeneralPalette::PitchWheelSensitivity => Control::BendRange,
            GeneralPalette::Link => Control::Sum(linked()?),
            GeneralPalette::Unknown(_) => return None,
        },
    };
    Some(Factor {
        control,
        curve,
        bipolar: source.is_bipolar(),
        reversed: source.is_negative(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::font::{Articulation, Inputs};
    use crate::soundfont::tests::INPUTS;

    const FINE_TUNE: u16 = Generator::FineTune as u16;
    const CC20: u16 = 0x80 | 20;
    const CC21: u16 = 0x80 | 21;

    fn parse(records: &[[u16; 5]]) -> (Vec<Modulator>, usize) {
        let bytes = records
            .iter()
            .map(|record| bytemuck::cast(record.map(u16::to_le)));
        Modulator::parse_zone(&bytes.collect::<Vec<_>>())
    }

    fn output(records: &[[u16; 5]], cc20: u8, cc21: u8) -> f32 {
        let mut controllers = [0; 128];
        controllers[20..22].copy_from_slice(&[cc20, cc21]);
        let inputs = Inputs {
            controllers: &controllers,
            ..INPUTS
        };
        let mut articulation = Articulation::default();
        for modulator in parse(records).0 {
            modulator.route.apply(&mut articulation, &inputs);
        }
        articulation.tuning_cents
    }

    #[test]
    fn curves_pass_through_their_landmarks() {
        let [negative, bipolar, concave, convex, switch] = [0x100, 0x200, 0x400, 0x800, 0xc00];
        let square_law = -400.0 * (64f32 / 127.0).log10();
        for (flags, position, expected) in [
            (0, 64, 480.0),
            (negative, 127, 0.0),
            (bipolar, 0, -960.0),
            (bipolar | negative, 96, -480.0),
            (concave | negative, 64, square_law),
            (concave, 127, 960.0),
            (convex, 64, 960.0 - square_law),
            (concave | bipolar, 64, 0.0),
            (switch, 63, 0.0),
            (switch, 64, 960.0),
            (switch | negative, 64, 0.0),
            (switch | bipolar, 63, -960.0),
        ] {
            let value = output(&[[CC20 | flags, FINE_TUNE, 960, 0, 0]], position, 0);
            assert!(
                (value - expected).abs() < 0.01,
                "{flags:#x} at {position}: {value}"
            );
        }
    }

    #[test]
    fn amount_source_multiplies_and_the_absolute_transform_rectifies() {
        assert_eq!(output(&[[CC20, FINE_TUNE, 400, CC21, 0]], 64, 32), 50.0);
        assert_eq!(
            output(&[[CC20 | 0x200, FINE_TUNE, 400, 0, 2]], 32, 0),
            200.0
        );
    }

    #[test]
    fn the_later_of_two_alike_wins() {
        assert_eq!(
            output(
                &[[CC20, FINE_TUNE, 400, 0, 0], [CC20, FINE_TUNE, 100, 0, 0]],
                64,
                0
            ),
            50.0
        );
    }

    #[test]
    fn linked_outputs_are_summed_into_a_source() {
        let chain = [
            [CC20, LINK_FLAG | 1, 300, 0, 0],
            [127, FINE_TUNE, 800, 0, 0],
            [CC21, LINK_FLAG | 1, 100, 0, 0],
        ];
        assert_eq!(output(&chain, 64, 0), 300.0);
        assert_eq!(output(&chain, 64, 64), 400.0);
        assert_eq!(parse(&chain).1, 0);
    }

    #[test]
    fn cycles_loose_links_and_unknown_kinds_are_ignored() {
        let (kept, ignored) = parse(&[
            [127, LINK_FLAG | 1, 1, 0, 0],
            [127, LINK_FLAG, 1, 0, 0],
            [127, FINE_TUNE, 1, 0, 0],
            [0x55, FINE_TUNE, 1, 0, 0],
            [2, 99, 1, 0, 0],
        ]);
        assert_eq!((kept.len(), ignored), (0, 5));
    }
}
