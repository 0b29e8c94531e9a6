//! The seven filter and envelope knobs that bend every voice away from its own settings.

/// Offsets from what a preset or patch asks for. All zero changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Shaping {
    /// -120 to 48. A voice with no filter of its own counts as open at 20 kHz.
    pub cutoff_semitones: f32,
    /// 0 to 24.
    pub resonance_db: f32,
    /// -96 to 96: how far the cutoff moves when the voice's volume envelope is at its top.
    pub filter_env_semitones: f32,
    pub attack: TimeShift,
    pub decay: TimeShift,
    /// -96 to 48, added to the sustain level, which never passes the envelope's top.
    pub sustain_db: f32,
    pub release: TimeShift,
}

/// Above zero, seconds added to an envelope stage. From zero to -1, the share taken off it.
///
/// Scaling alone could never give an organ a tail, and adding alone could never damp a piano.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TimeShift(pub f32);

impl TimeShift {
    /// Shortening stops here, before it would click.
    const SHORTEST_SECONDS: f32 = 0.002;

    pub fn apply(self, seconds: f32) -> f32 {
        if self.0 >= 0.0 {
            seconds + self.0
        } else {
            (seconds * (1.0 + self.0)).max(seconds.min(Self::SHORTEST_SECONDS))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_shift_adds_above_zero_and_scales_below() {
        assert_eq!(TimeShift(0.0).apply(0.001), 0.001);
        assert_eq!(TimeShift(2.0).apply(0.5), 2.5);
        assert_eq!(TimeShift(-0.75).apply(8.0), 2.0);
        assert_eq!(TimeShift(-1.0).apply(8.0), 0.002);
    }
}
