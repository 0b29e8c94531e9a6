//! The automatable parameters: their IDs, ranges and units. The IDs never change.

use std::ops::{Index, RangeInclusive};

use crate::music::PROGRAM_NAMES;

pub const MACROS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Parameter {
    Gain,
    Cutoff,
    Resonance,
    FilterEnv,
    Attack,
    Decay,
    Sustain,
    Release,
    Mode,
    Clip,
    Loop,
    Seed,
    Transpose,
    Program,
    Launch,
    Panic,
    /// From 0.
    Macro(u8),
}

/// How a parameter's values are spaced and written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    Decibels,
    Semitones,
    /// Seconds added above zero, a share taken off below it.
    TimeShift,
    Percent,
    Count,
    /// A count in which 0 has a name.
    CountFrom(&'static str),
    WholeSemitones,
    Program,
    OneOf(&'static [&'static str]),
}

#[derive(Clone, Debug)]
pub struct Spec {
    pub id: &'static str,
    pub name: &'static str,
    pub unit: Unit,
    pub range: RangeInclusive<f32>,
    pub default: f32,
    pub help: &'static str,
}

const SWITCH: Unit = Unit::OneOf(&["Off", "On"]);
const NO_PROGRAM: &str = "As written";

impl Parameter {
    /// So many of the first are knobs, which shape the sound and move smoothly.
    pub const KNOBS: usize = 8 + MACROS;

    #[rustfmt::skip]
    pub const ALL: [Self; 16 + MACROS] = [
        Self::Gain, Self::Cutoff, Self::Resonance, Self::FilterEnv,
        Self::Attack, Self::Decay, Self::Sustain, Self::Release,
        Self::Macro(0), Self::Macro(1), Self::Macro(2), Self::Macro(3),
        Self::Macro(4), Self::Macro(5), Self::Macro(6), Self::Macro(7),
        Self::Mode, Self::Clip, Self::Loop, Self::Seed,
        Self::Transpose, Self::Program, Self::Launch, Self::Panic,
    ];

    pub fn from_id(id: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|known| known.spec().id.eq_ignore_ascii_case(id))
    }

    /// Its place in [`ALL`](Self::ALL).
    pub fn index(self) -> usize {
        Self::ALL
            .iter()
            .position(|known| *known == self)
            .unwrap_or(0)
    }

    #[rustfmt::skip]
    pub fn spec(self) -> Spec {
        const MACRO_IDS: [&str; MACROS] =
            ["macro1", "macro2", "macro3", "macro4", "macro5", "macro6", "macro7", "macro8"];
        const MACRO_NAMES: [&str; MACROS] =
            ["Macro 1", "Macro 2", "Macro 3", "Macro 4", "Macro 5", "Macro 6", "Macro 7", "Macro 8"];
        let spec = |id, name, unit, range, help| Spec { id, name, unit, range, default: 0.0, help };
        match self {
            Self::Gain => spec("gain", "Gain", Unit::Decibels, -60.0..=12.0,
                "The level of everything, before the limiter."),
            Self::Cutoff => spec("cutoff", "Cutoff", Unit::Semitones, -120.0..=48.0,
                "Moves every voice's low-pass filter from where its sound sets it."),
            Self::Resonance => spec("resonance", "Resonance", Unit::Decibels, 0.0..=24.0,
                "Raises the peak at the cutoff."),
            Self::FilterEnv => spec("filter_env", "Filter Env", Unit::Semitones, -96.0..=96.0,
                "How far the cutoff follows each voice's volume envelope."),
            Self::Attack => spec("attack", "Attack", Unit::TimeShift, -1.0..=10.0,
                "Adds time to the attack, or shortens it."),
            Self::Decay => spec("decay", "Decay", Unit::TimeShift, -1.0..=10.0,
                "Adds time to the decay, or shortens it."),
            Self::Sustain => spec("sustain", "Sustain", Unit::Decibels, -96.0..=48.0,
                "Raises or lowers the level at which a held note settles."),
            Self::Release => spec("release", "Release", Unit::TimeShift, -1.0..=10.0,
                "Adds time to the release, or shortens it."),
            Self::Macro(number) => {
                let number = usize::from(number) % MACROS;
                spec(MACRO_IDS[number], MACRO_NAMES[number], Unit::Percent, 0.0..=1.0,
                    "A control that patches read through a Macros module, and scores through `macro`.")
            }
            Self::Mode => spec("mode", "Mode", Unit::OneOf(&["Timeline", "Keys", "Off"]), 0.0..=2.0,
                "Whether the transport plays the score, held keys launch it, or neither."),
            Self::Clip => spec("clip", "Clip", Unit::CountFrom("Main"), 0.0..=127.0,
                "Which of the score's top-level pieces plays, counted from the top."),
            Self::Loop => Spec { default: 1.0, ..spec("loop", "Loop", SWITCH, 0.0..=1.0,
                "Repeats the clip over its length, rounded up to whole bars.") },
            Self::Seed => spec("seed", "Seed", Unit::Count, 0.0..=9999.0,
                "The score's `seed`, from which its random choices are drawn."),
            Self::Transpose => spec("transpose", "Transpose", Unit::WholeSemitones, -48.0..=48.0,
                "Transposes the score's notes, except drums."),
            Self::Program => spec("program", "Program", Unit::Program, 0.0..=128.0,
                "The General MIDI program for incoming notes and for the score's default piano."),
            Self::Launch => spec("launch", "Launch", Unit::OneOf(&["At once", "Next beat", "Next bar"]),
                0.0..=2.0, "When a held key starts the clip, in Keys mode."),
            Self::Panic => spec("panic", "Panic", SWITCH, 0.0..=1.0,
                "Silences every note and effect as it turns on."),
        }
    }
}

impl Spec {
    pub fn is_stepped(&self) -> bool {
        use Unit::{Decibels, Percent, Semitones, TimeShift};
        !matches!(self.unit, Decibels | Semitones | TimeShift | Percent)
    }

    /// The nearest value that the parameter can take.
    pub fn constrain(&self, value: f32) -> f32 {
        let value = if value.is_nan() { self.default } else { value };
        let value = value.clamp(*self.range.start(), *self.range.end());
        if self.is_stepped() {
            value.round()
        } else {
            value
        }
    }

    pub fn text(&self, value: f32) -> String {
        let value = self.constrain(value);
        // Adding zero turns a negative zero positive.
        let rounded = |scale: f32| (value * scale).round() / scale + 0.0;
        match self.unit {
            Unit::Decibels => format!("{:+.1} dB", rounded(10.0)),
            Unit::Semitones => format!("{:+.1} st", rounded(10.0)),
            Unit::TimeShift if rounded(1000.0) < 0.0 => format!("{:.1} %", value * 100.0),
            Unit::TimeShift if rounded(1000.0) < 1.0 => {
                format!("{:+.0} ms", rounded(1000.0) * 1000.0)
            }
            Unit::TimeShift => format!("{value:+.2} s"),
            Unit::Percent => format!("{:.0} %", value * 100.0),
            Unit::CountFrom(zero) if value == 0.0 => zero.to_owned(),
            Unit::Count | Unit::CountFrom(_) => format!("{value:.0}"),
            Unit::WholeSemitones => format!("{:+.0} st", rounded(1.0)),
            Unit::Program if value == 0.0 => NO_PROGRAM.to_owned(),
            Unit::Program => format!("{value:.0} {}", PROGRAM_NAMES[value as usize - 1]),
            Unit::OneOf(names) => names[value as usize].to_owned(),
        }
    }

    /// Reads what [`text`](Self::text) writes, and a number without its unit.
    pub fn parse(&self, text: &str) -> Option<f32> {
        let text = text
            .trim()
            .to_lowercase()
            .replace(',', ".")
            .replace('−', "-");
        let place_in = |names: &[&str]| names.iter().position(|n| n.eq_ignore_ascii_case(&text));
        let named = match self.unit {
            Unit::OneOf(names) => place_in(names),
            Unit::CountFrom(zero) => place_in(&[zero]),
            Unit::Program => place_in(&[NO_PROGRAM]).or(place_in(&PROGRAM_NAMES).map(|n| n + 1)),
            _ => None,
        };
        if let Some(place) = named {
            return Some(place as f32);
        }
        let digits = text.find(|c: char| !c.is_ascii_digit() && !"+-.".contains(c));
        let (number, unit) = text.split_at(digits.unwrap_or(text.len()));
        let number: f32 = number.parse().ok()?;
        let value = match (self.unit, unit.trim()) {
            (Unit::TimeShift, "ms") => number / 1000.0,
            (Unit::TimeShift, "%") | (Unit::Percent, _) => number / 100.0,
            _ => number,
        };
        Some(self.constrain(value))
    }
}

/// A value for every parameter, each within its range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Values([f32; Parameter::ALL.len()]);

impl Values {
    /// `value` is given each parameter and its index.
    pub fn from_fn(value: impl Fn(Parameter, usize) -> f32) -> Self {
        Self(std::array::from_fn(|index| {
            let parameter = Parameter::ALL[index];
            parameter.spec().constrain(value(parameter, index))
        }))
    }

    pub fn set(&mut self, parameter: Parameter, value: f32) {
        self.0[parameter.index()] = parameter.spec().constrain(value);
    }

    pub fn iter(&self) -> impl Iterator<Item = (Parameter, f32)> + use<> {
        Parameter::ALL.into_iter().zip(self.0)
    }
}

impl Default for Values {
    fn default() -> Self {
        Self::from_fn(|parameter, _| parameter.spec().default)
    }
}

impl Index<Parameter> for Values {
    type Output = f32;
    fn index(&self, parameter: Parameter) -> &f32 {
        &self.0[parameter.index()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_text_reads_back_as_itself() {
        for spec in Parameter::ALL.map(Parameter::spec) {
            for step in 0..=1000 {
                let (low, high) = spec.range.clone().into_inner();
                let text = spec.text(low + (high - low) * step as f32 / 1000.0);
                assert_eq!(spec.text(spec.parse(&text).unwrap()), text, "{}", spec.name);
            }
        }
    }

    #[test]
    fn typed_values_need_no_unit() {
        assert_eq!(Parameter::Release.spec().parse("1,5"), Some(1.5));
        assert_eq!(Parameter::Release.spec().parse("250ms"), Some(0.25));
        assert_eq!(Parameter::Decay.spec().parse("−50 %"), Some(-0.5));
        assert_eq!(Parameter::Program.spec().parse("oboe"), Some(69.0));
        assert_eq!(Parameter::Gain.spec().parse("99"), Some(12.0));
        assert_eq!(Parameter::Gain.spec().parse("loud"), None);
    }
}
