//! What a region can have beyond its articulation. One without pays nothing for it.

use super::mapping::{Amount, Response};
use super::selector::Selector;

/// The most that one region has of each.
pub const MOST_FILTERS: usize = 5;
pub const MOST_MODULATORS: usize = 12;
pub const MOST_CONNECTIONS: usize = 24;
pub const MOST_SEGMENTS: usize = 40;
/// An exponential fall covers this many nepers in its time.
pub const FALL_NEPERS: f32 = 9.0;

/// With one, a region may be louder than its sample, its resonance takes nothing off its level,
/// and its sample's own file gives the rate.
#[derive(Clone, Debug)]
pub struct Extension {
    pub selector: Selector,
    pub playback: Playback,
    pub amplifier: Amplifier,
    pub choking: Choking,
    /// In series, before the articulation's low-pass.
    pub filters: Vec<Filter>,
    pub modulators: Vec<Modulator>,
    pub connections: Vec<Connection>,
}

#[derive(Clone, Debug, Default)]
pub struct Playback {
    /// The frame after the last that plays.
    pub end: Option<u32>,
    /// Where none is given, the sample's own counts.
    pub loop_points: [Option<u32>; 2],
    /// It loops only if the sample or the region marks a loop.
    pub needs_marked_loop: bool,
    /// How often it goes back to the start of its loop, if not for ever.
    pub repeats: Option<u16>,
    pub takes_root_from_sample: bool,
    /// A note-off does not reach it.
    pub is_one_shot: bool,
    /// How far past the region's start a note may begin.
    pub greatest_offset: u32,
}

/// Read when the note starts. The decay and the release are exponential.
#[derive(Clone, Debug, Default)]
pub struct Adsr {
    pub delay_seconds: Amount,
    /// From 0 to 1, as the sustain is.
    pub start: Amount,
    pub attack_seconds: Amount,
    pub hold_seconds: Amount,
    pub decay_seconds: Amount,
    pub sustain: Amount,
    pub release_seconds: Amount,
}

#[derive(Clone, Debug)]
pub struct Amplifier {
    /// Replaces the articulation's.
    pub envelope: Adsr,
    /// From velocity to amplitude, and the share of that which counts, from -1 to 1.
    pub velocity_curve: Response,
    pub velocity_tracking: Amount,
    /// Of a stereo sample, from -1 to 1.
    pub width: Amount,
    /// A balance that comes after the width, from -1 to 1.
    pub position: Amount,
    /// For each second that the note was held.
    pub held_db: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum OffMode {
    #[default]
    Fast,
    Release,
    Seconds(f32),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Choking {
    pub group: i32,
    /// The group whose notes turn this one off.
    pub off_by: Option<i32>,
    pub off_mode: OffMode,
    /// The most voices of its group, and of its group on one key.
    pub polyphony: Option<u16>,
    pub key_polyphony: Option<u16>,
    /// On one key, a soft note does not turn off a louder one.
    pub spares_louder: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FilterKind {
    LowPass,
    HighPass,
    /// With one pole, it has one on each side.
    BandPass,
    /// A band-pass that is louder for its resonance.
    Resonator,
    Notch,
    AllPass,
    Peak,
    LowShelf,
    HighShelf,
}

#[derive(Clone, Debug)]
pub struct Filter {
    pub kind: FilterKind,
    /// 1, 2, 4 or 6.
    pub poles: u8,
    /// The frequency is these hertz, moved by these cents.
    pub hertz: Amount,
    pub cents: Amount,
    /// The resonance in decibels, or for a band of an equaliser its width in octaves.
    pub sharpness: Amount,
    pub is_band: bool,
    pub gain_db: Amount,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wave {
    Triangle,
    Sine,
    /// One for this share of a cycle, and zero for the rest.
    Pulse(f32),
    RampUp,
    RampDown,
    SampleAndHold,
}

#[derive(Clone, Debug)]
pub struct Oscillator {
    pub wave: Wave,
    pub hertz: Amount,
    pub delay_seconds: Amount,
    pub fade_seconds: Amount,
    /// In cycles.
    pub phase: Amount,
    /// The cycles after which it stops.
    pub count: Option<f32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slope {
    /// Straight at zero. Above, it starts slowly; below, it ends slowly.
    Curved(f32),
    /// Exponential towards zero. It ends where it meets its level.
    Fall,
}

#[derive(Clone, Debug)]
pub struct Segment {
    pub seconds: Amount,
    pub level: Amount,
    pub slope: Slope,
}

#[derive(Clone, Debug)]
pub enum Modulator {
    Lfo(Box<Oscillator>),
    /// It starts from zero, and waits at the end of the segment `sustain` for the release.
    Envelope {
        segments: Vec<Segment>,
        sustain: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Destination {
    PitchCents,
    GainDb,
    /// Multiplies the amplitude.
    Amplitude,
    /// The same, and the voice ends with the envelope.
    Loudness,
    /// Adds to an amplitude of one.
    Tremolo,
    Pan,
    /// Of the articulation's low-pass.
    CutoffCents,
    /// Each with the index of a filter.
    FilterCents(u8),
    FilterHertz(u8),
    FilterSharpness(u8),
    FilterGainDb(u8),
    /// With the index of a modulator.
    LfoHertz(u8),
}

#[derive(Clone, Debug)]
pub struct Connection {
    pub modulator: u8,
    pub destination: Destination,
    pub depth: Amount,
}

impl Adsr {
    pub fn into_modulator(self) -> Modulator {
        let straight = Slope::Curved(0.0);
        let segments = [
            (0.0.into(), self.start.clone(), straight),
            (self.delay_seconds, self.start, straight),
            (self.attack_seconds, 1.0.into(), straight),
            (self.hold_seconds, 1.0.into(), straight),
            (self.decay_seconds, self.sustain, Slope::Fall),
            (self.release_seconds, 0.0.into(), Slope::Fall),
        ];
        let segments = segments.map(|(seconds, level, slope)| Segment {
            seconds,
            level,
            slope,
        });
        Modulator::Envelope {
            segments: segments.into(),
            sustain: 4,
        }
    }
}

impl Extension {
    pub fn moves(&self, destination: Destination) -> bool {
        self.connections
            .iter()
            .any(|it| it.destination == destination)
    }
}
