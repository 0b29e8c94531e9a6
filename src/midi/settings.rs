//! What GS, XG and General MIDI 2 can set, in terms that belong to none of them.

/// How many sets of drum edits a port has. GS has two, and XG up to four.
pub const DRUM_SETUPS: u8 = 4;

/// A part's settings that no controller reaches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PartSetting {
    KeyShift(i8),
    DetuneHertz(f32),
    /// 14 bits, as the registered parameter has it.
    FineTuning(u16),
    /// Below zero, the wheel works the other way.
    BendSemitones(i8),
    ModulationCents(u16),
    LowestKey(u8),
    HighestKey(u8),
    /// 64 changes nothing, here and in the offset.
    VelocityDepth(u8),
    VelocityOffset(u8),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DrumAddress {
    /// The setup that this channel uses.
    Channel(u8),
    Setup(u8),
}

/// Those that are relative rest at 64.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DrumSetting {
    Cutoff,
    Resonance,
    AttackRate,
    DecayRate,
    Semitones,
    Cents,
    /// 127 is the drum as its font has it.
    Level,
    RelativeLevel,
    /// Zero is at random.
    Pan,
    /// The share of the part's send, as is the chorus.
    Reverb,
    Chorus,
    HeedsNoteOff,
    HeedsNoteOn,
}

impl DrumSetting {
    pub const COUNT: usize = Self::HeedsNoteOn as usize + 1;
}

/// Each is relative to the effect as the user has set it, which a reset returns to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EffectSetting {
    ReverbOn(bool),
    /// Multiplies the decay time, as does the size.
    ReverbTime(f32),
    ReverbSize(f32),
    /// Is added to the damping.
    ReverbDamping(f32),
    ReverbLevel(f32),
    ChorusOn(bool),
    ChorusRate(f32),
    ChorusDepth(f32),
    ChorusLevel(f32),
    /// A gain, as is the send to the reverb.
    ChorusFeedback(f32),
    ChorusToReverb(f32),
}

/// One table of the MIDI Tuning Standard.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TuningProgram {
    pub bank: u8,
    pub number: u8,
}

/// Where the [`EffectSetting`]s stand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EffectEdits {
    pub has_reverb: bool,
    pub reverb_time: f32,
    pub reverb_size: f32,
    pub reverb_damping: f32,
    pub reverb_level: f32,
    pub has_chorus: bool,
    pub chorus_rate: f32,
    pub chorus_depth: f32,
    pub chorus_level: f32,
    pub chorus_feedback: f32,
    pub chorus_to_reverb: f32,
}

impl Default for EffectEdits {
    fn default() -> Self {
        Self {
            has_reverb: true,
            reverb_time: 1.0,
            reverb_size: 1.0,
            reverb_damping: 0.0,
            reverb_level: 1.0,
            has_chorus: true,
            chorus_rate: 1.0,
            chorus_depth: 1.0,
            chorus_level: 1.0,
            chorus_feedback: 0.0,
            chorus_to_reverb: 0.0,
        }
    }
}

impl EffectEdits {
    pub fn set(&mut self, setting: EffectSetting) {
        use EffectSetting::*;
        match setting {
            ReverbOn(is_on) => self.has_reverb = is_on,
            ReverbTime(value) => self.reverb_time = value,
            ReverbSize(value) => self.reverb_size = value,
            ReverbDamping(value) => self.reverb_damping = value,
            ReverbLevel(value) => self.reverb_level = value,
            ChorusOn(is_on) => self.has_chorus = is_on,
            ChorusRate(value) => self.chorus_rate = value,
            ChorusDepth(value) => self.chorus_depth = value,
            ChorusLevel(value) => self.chorus_level = value,
            ChorusFeedback(value) => self.chorus_feedback = value,
            ChorusToReverb(value) => self.chorus_to_reverb = value,
        }
    }
}
