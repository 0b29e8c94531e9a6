//! A module's inputs: their names, ranges and units.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PortKind {
    /// Takes cables and has no knob. With no cable it rests at its default.
    Signal,
    /// A knob, to which cables add.
    Knob,
    /// A whole number that takes no cable.
    Number,
    /// A knob that takes no cable.
    Setting,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Plain,
    /// A factor, with most of the knob's travel near the bottom of its range.
    Times,
    Hertz,
    Seconds,
    Samples,
    Octaves,
    Cents,
    Cycles,
    Decibels,
    DecibelsPerSecond,
}

impl Unit {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Plain => "",
            Self::Times => "×",
            Self::Hertz => "Hz",
            Self::Seconds => "s",
            Self::Samples => "samples",
            Self::Octaves => "oct",
            Self::Cents => "cents",
            Self::Cycles => "cycles",
            Self::Decibels => "dB",
            Self::DecibelsPerSecond => "dB/s",
        }
    }

    fn taper(self) -> f32 {
        match self {
            Self::Hertz | Self::Seconds => 4.0,
            Self::Times | Self::DecibelsPerSecond => 3.0,
            _ => 1.0,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Port {
    pub name: &'static str,
    pub doc: &'static str,
    pub kind: PortKind,
    pub unit: Unit,
    pub default: f32,
    /// The knob's range, which always holds zero. Cables can push the value past it.
    pub min: f32,
    pub max: f32,
}

impl Port {
    pub(super) const fn signal(name: &'static str, doc: &'static str) -> Self {
        Self {
            name,
            doc,
            kind: PortKind::Signal,
            unit: Unit::Plain,
            default: 0.0,
            min: 0.0,
            max: 0.0,
        }
    }

    /// `range` is the minimum, the default and the maximum.
    pub(super) const fn knob(
        name: &'static str,
        unit: Unit,
        range: [f32; 3],
        doc: &'static str,
    ) -> Self {
        let [min, default, max] = range;
        Self {
            name,
            doc,
            kind: PortKind::Knob,
            unit,
            default,
            min,
            max,
        }
    }

    pub fn takes_cables(&self) -> bool {
        matches!(self.kind, PortKind::Signal | PortKind::Knob)
    }

    /// How far round a knob is at this value, from 0 to 1.
    pub fn position_of(&self, value: f32) -> f32 {
        ((value - self.min) / (self.max - self.min))
            .clamp(0.0, 1.0)
            .powf(self.unit.taper().recip())
    }

    /// The value of a knob that is this far round, to four digits.
    pub fn value_at(&self, position: f32) -> f32 {
        let value =
            self.min + (self.max - self.min) * position.clamp(0.0, 1.0).powf(self.unit.taper());
        match self.kind {
            PortKind::Number => value.round(),
            _ => format!("{value:.3e}").parse().unwrap_or(value),
        }
    }

    /// What is wrong with a value for this port's knob, if anything.
    pub(super) fn fault(&self, value: f32) -> Option<String> {
        let Self { min, max, .. } = self;
        match self.kind {
            PortKind::Signal => None,
            PortKind::Number if value.fract() != 0.0 => {
                Some(format!("{value} is not a whole number"))
            }
            _ if (*min..=*max).contains(&value) => None,
            _ => {
                let text = format!(
                    "{value} is outside the range of {min} to {max} {}",
                    self.unit.symbol()
                );
                Some(text.trim_end().to_owned())
            }
        }
    }
}
