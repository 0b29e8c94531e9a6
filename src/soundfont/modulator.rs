//! Modulators: how controllers move generators.

use std::sync::Arc;

use ::soundfont::raw::{
    self, ControllerPalette, GeneralPalette, ModulatorSource, SourceType,
    default_modulators as defaults,
};

use super::generator::{self, Generator};
use super::tables::u16_at;
use crate::limits::MAX_ZONE_MODULATORS;

const LINK_FLAG: u16 = 0x8000;
const ABSOLUTE_TRANSFORM: u16 = 2;

/// Everything that a modulator can listen to. Values run from 0 to 127 unless they say otherwise.
#[derive(Clone, Copy)]
pub struct Controllers<'a> {
    pub controls: &'a [u8; 128],
    pub key: f32,
    pub velocity: f32,
    pub key_pressure: f32,
    pub channel_pressure: f32,
    /// 14 bits.
    pub bend: u16,
    pub bend_range_semitones: f32,
}

#[derive(Clone, Debug)]
pub struct Modulator {
    pub destination: Generator,
    term: Term,
}

/// Two sources and an amount, multiplied.
#[derive(Clone, Debug)]
struct Term {
    source: ModulatorSource,
    amount_source: ModulatorSource,
    amount: f32,
    absolute: bool,
    /// The modulators whose summed output is this one's source, if that is a link.
    linked: Option<Arc<[Term]>>,
}

/// The curve that turns a linear control into a square law of amplitude, over 96 dB.
fn concave(x: f32) -> f32 {
    if x <= 0.0 {
        0.0
    } else {
        (-40.0 / 96.0 * (1.0 - x).max(1e-6).log10()).min(1.0)
    }
}

pub fn convex(x: f32) -> f32 {
    1.0 - concave(1.0 - x)
}

/// Maps a controller's position, on the scale of a 7-bit value, through its direction and curve.
fn shape(source: &ModulatorSource, position: f32) -> f32 {
    let curve = |x: f32| {
        if source.is_concave() {
            concave(x)
        } else {
            convex(x)
        }
    };
    if source.is_bipolar() {
        let x = (position - 64.0) / 64.0;
        let shaped = match source.ty {
            SourceType::Linear => x,
            SourceType::Switch => 1f32.copysign(x),
            _ => curve(x.abs()).copysign(x),
        };
        return if source.is_negative() {
            -shaped
        } else {
            shaped
        };
    }
    let position = if source.is_negative() {
        (127.0 - position).max(0.0)
    } else {
        position
    };
    match source.ty {
        SourceType::Linear => position / 128.0,
        SourceType::Switch => f32::from(position > 63.5),
        _ => curve(position / 127.0),
    }
}

fn is_link(source: &ModulatorSource) -> bool {
    source.controller_palette == ControllerPalette::General(GeneralPalette::Link)
}

fn is_legal(source: &ModulatorSource) -> bool {
    let legal_controller = match source.controller_palette {
        ControllerPalette::Midi(number) => !matches!(number, 0 | 6 | 32 | 38 | 98..=101 | 120..),
        ControllerPalette::General(general) => !matches!(general, GeneralPalette::Unknown(_)),
    };
    legal_controller && !matches!(source.ty, SourceType::Unknown(_))
}

impl Term {
    fn output(&self, controllers: &Controllers) -> f32 {
        let value = self.amount
            * self.read(&self.source, controllers)
            * self.read(&self.amount_source, controllers);
        if self.absolute { value.abs() } else { value }
    }

    fn read(&self, source: &ModulatorSource, controllers: &Controllers) -> f32 {
        const PAN: u8 = 10;
        let position = match source.controller_palette {
            // So that the pan control reaches the right speaker alone, as it does the left.
            ControllerPalette::Midi(PAN) if controllers.controls[usize::from(PAN)] == 127 => 128.0,
            ControllerPalette::Midi(number) => {
                controllers.controls[usize::from(number & 127)].into()
            }
            ControllerPalette::General(general) => match general {
                GeneralPalette::NoController | GeneralPalette::Unknown(_) => return 1.0,
                GeneralPalette::NoteOnVelocity => controllers.velocity,
                GeneralPalette::NoteOnKeyNumber => controllers.key,
                GeneralPalette::PolyPressure => controllers.key_pressure,
                GeneralPalette::ChannelPressure => controllers.channel_pressure,
                GeneralPalette::PitchWheel => f32::from(controllers.bend) / 128.0,
                // The default amount of 12,700 cents is in tune only if 127 counts as all of it.
                GeneralPalette::PitchWheelSensitivity => {
                    controllers.bend_range_semitones * (128.0 / 127.0)
                }
                GeneralPalette::Link => 128.0 * self.link_position(controllers),
            },
        };
        shape(source, position)
    }

    /// Where the linked outputs stand, from 0 to 1, in the range that they can cover together.
    fn link_position(&self, controllers: &Controllers) -> f32 {
        let mut sum = 0.0;
        let mut lowest = 0.0;
        let mut span = 0.0;
        for input in self.linked.as_deref().unwrap_or_default() {
            let size = input.amount.abs();
            let swings =
                !input.absolute && (input.source.is_bipolar() || input.amount_source.is_bipolar());
            sum += input.output(controllers);
            span += if swings { 2.0 * size } else { size };
            if swings || (input.amount < 0.0 && !input.absolute) {
                lowest -= size;
            }
        }
        if span > 0.0 {
            (sum - lowest) / span
        } else {
            0.0
        }
    }

    /// Reads the record at `index`, and those linked to it. Each record has one destination, so
    /// links form trees, and a cycle is never reached from a generator.
    fn parse(records: &[[u8; 10]], index: usize, used: &mut usize) -> Option<Self> {
        let record = &records[index];
        let source = u16_at(record, 0).into();
        let amount_source = u16_at(record, 6).into();
        let transform = u16_at(record, 8);
        let legal = is_legal(&source) && is_legal(&amount_source) && !is_link(&amount_source);
        if !legal || !matches!(transform, 0 | ABSOLUTE_TRANSFORM) {
            return None;
        }
        let linked = is_link(&source).then(|| {
            (0..records.len())
                .filter(|&other| u16_at(&records[other], 2) == LINK_FLAG | index as u16)
                .filter_map(|other| Self::parse(records, other, used))
                .collect::<Arc<[Self]>>()
        });
        if linked.as_ref().is_some_and(|inputs| inputs.is_empty()) {
            return None;
        }
        *used += 1;
        let amount = (u16_at(record, 4) as i16).into();
        Some(Self {
            source,
            amount_source,
            amount,
            absolute: transform == ABSOLUTE_TRANSFORM,
            linked,
        })
    }
}

impl Modulator {
    /// The default modulators, less velocity to cutoff: fonts are voiced on players that omit it.
    pub fn defaults() -> Vec<Self> {
        let convert = |raw: raw::Modulator| Self {
            destination: raw.dest,
            term: Term {
                source: raw.src,
                amount_source: raw.amt_src,
                amount: raw.amount.into(),
                absolute: false,
                linked: None,
            },
        };
        Vec::from(
            [
                defaults::DEFAULT_VEL2ATT_MOD,
                defaults::DEFAULT_AT2VIBLFO_MOD,
                defaults::DEFAULT_MOD2VIBLFO_MOD,
                defaults::DEFAULT_ATT_MOD,
                defaults::DEFAULT_PAN_MOD,
                defaults::DEFAULT_EXPR_MOD,
                defaults::DEFAULT_REVERB_MOD,
                defaults::DEFAULT_CHORUS_MOD,
                defaults::default_pitch_bend_mod(Generator::FineTune),
            ]
            .map(convert),
        )
    }

    /// A zone's modulators, and how many of its records had to be ignored.
    pub fn parse_zone(all: &[[u8; 10]]) -> (Vec<Self>, usize) {
        let records = &all[..all.len().min(MAX_ZONE_MODULATORS)];
        let mut modulators = Vec::<Self>::new();
        let mut used = 0;
        for (index, record) in records.iter().enumerate() {
            let destination =
                generator::known(u16_at(record, 2)).filter(|&it| generator::is_modulable(it));
            if let Some(destination) = destination
                && let Some(term) = Term::parse(records, index, &mut used)
            {
                let modulator = Self { destination, term };
                modulators.retain(|earlier| !modulator.replaces(earlier));
                modulators.push(modulator);
            }
        }
        (modulators, all.len() - used)
    }

    /// Whether the two differ in amount at most. Chains are each their own.
    pub fn replaces(&self, other: &Self) -> bool {
        self.destination == other.destination
            && self.term.source == other.term.source
            && self.term.amount_source == other.term.amount_source
            && self.term.linked.is_none()
    }

    /// Whether the output is settled when the note starts.
    pub fn is_fixed(&self) -> bool {
        use GeneralPalette::{NoController, NoteOnKeyNumber, NoteOnVelocity};
        [self.term.source, self.term.amount_source]
            .iter()
            .all(|source| {
                matches!(
                    source.controller_palette,
                    ControllerPalette::General(NoController | NoteOnKeyNumber | NoteOnVelocity)
                )
            })
    }

    pub fn output(&self, controllers: &Controllers) -> f32 {
        self.term.output(controllers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
        let mut controls = [0; 128];
        controls[20] = cc20;
        controls[21] = cc21;
        let controllers = Controllers {
            controls: &controls,
            key: 60.0,
            velocity: 100.0,
            key_pressure: 0.0,
            channel_pressure: 0.0,
            bend: 8192,
            bend_range_semitones: 2.0,
        };
        parse(records)
            .0
            .iter()
            .map(|modulator| modulator.output(&controllers))
            .sum()
    }

    #[test]
    fn curves_pass_through_their_landmarks() {
        let negative = 0x100;
        let bipolar = 0x200;
        let concave = 0x400;
        let convex = 0x800;
        let switch = 0xc00;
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
