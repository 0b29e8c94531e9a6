//! The seven filter and envelope knobs that bend every voice away from its own settings.

/// Offsets from what a preset or patch asks for. All zero changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Shaping {
    /// -120 to 48. A voice with no filter of its own counts as open at 20 kHz.
    pub cutoff_semitones: f32,
    /// Below zero it takes away what resonance there is.
    pub resonance_db: f32,
    /// -96 to 96: how far the cutoff moves when the voice's volume envelope is at its top.
    pub filter_env_semitones: f32,
    pub attack: TimeShift,
    pub decay: TimeShift,
    /// -96 to 48, added to the sustain level, which never passes the envelope's top.
    pub sustain_db: f32,
    pub release: TimeShift,
}

impl Shaping {
    #[inline(always)]
    pub fn plus(&self, other: &Self) -> Self {
        Self {
            cutoff_semitones: self.cutoff_semitones + other.cutoff_semitones,
            resonance_db: self.resonance_db + other.resonance_db,
            filter_env_semitones: self.filter_env_semitones + other.filter_env_semitones,
            attack: self.attack.plus(other.attack),
            decay: self.decay.plus(other.decay),
            sustain_db: self.sustain_db + other.sustain_db,
            release: self.release.plus(other.release),
        }
    }
}

/// A change to the length of an envelope's stage.
///
/// Scaling alone could never give an organ a tail, and adding alone could never damp a piano.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeShift {
    pub scale: f32,
    pub added_seconds: f32,
}

impl Default for TimeShift {
    fn default() -> Self {
        Self::of_knob(0.0)
    }
}

impl TimeShift {
    /// Shortening stops here, before it would click.
    const SHORTEST_SECONDS: f32 = 0.002;

    /// Above zero, seconds are added. At -1, the stage is as short as can be.
    pub fn of_knob(value: f32) -> Self {
        Self {
            scale: 1.0 + value.min(0.0),
            added_seconds: value.max(0.0),
        }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self {
            scale: self.scale * other.scale,
            added_seconds: self.added_seconds + other.added_seconds,
        }
    }

    pub fn only_shorter(self) -> Self {
        Self {
            scale: self.scale.min(1.0),
            added_seconds: 0.0,
        }
    }

    pub fn only_longer(self) -> Self {
        Self {
            scale: self.scale.max(1.0),
            ..self
        }
    }

    pub fn apply(self, seconds: f32) -> f32 {
        (seconds * self.scale).max(seconds.min(Self::SHORTEST_SECONDS)) + self.added_seconds
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_shift_adds_above_zero_and_scales_below() {
        assert_eq!(TimeShift::of_knob(0.0).apply(0.001), 0.001);
        assert_eq!(TimeShift::of_knob(2.0).apply(0.5), 2.5);
        assert_eq!(TimeShift::of_knob(-0.75).apply(8.0), 2.0);
        assert_eq!(TimeShift::of_knob(-1.0).apply(8.0), 0.002);
    }
}
