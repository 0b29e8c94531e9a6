//! Instruments, under the names Euterpea gives them.

use std::fmt;
use std::sync::Arc;

/// Who plays a note.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Instrument {
    /// A General MIDI program, 0 to 127.
    Program(u8),
    Percussion,
    /// A patch or a font preset, by name.
    Custom(Arc<str>),
}

/// Tells apart the parts that share an instrument.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variant {
    /// The bank of a melodic instrument, or the program of a drum kit.
    pub bank: u8,
    /// From 0, counting on through the ports.
    pub channel: Option<u8>,
}

impl Instrument {
    /// The instrument that [`name`](Self::name) would give this name for.
    pub fn from_name(name: &str) -> Self {
        match PROGRAM_NAMES.iter().position(|known| *known == name) {
            Some(program) => Self::Program(program as u8),
            None if name == "Percussion" => Self::Percussion,
            None => Self::Custom(name.into()),
        }
    }

    /// The bare name, for tracks and lists.
    pub fn name(&self) -> &str {
        match self {
            Self::Program(program) => PROGRAM_NAMES[usize::from(program & 127)],
            Self::Percussion => "Percussion",
            Self::Custom(name) => name,
        }
    }
}

impl Default for Instrument {
    fn default() -> Self {
        Self::Program(0)
    }
}

/// As a score writes it: `Oboe`, or `CustomInstrument "bell"`.
impl fmt::Display for Instrument {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Custom(name) => {
                let escaped = name.replace('\\', "\\\\").replace('"', "\\\"");
                write!(out, "CustomInstrument \"{escaped}\"")
            }
            _ => out.write_str(self.name()),
        }
    }
}

/// By General MIDI program number.
#[rustfmt::skip]
pub const PROGRAM_NAMES: [&str; 128] = [
    "AcousticGrandPiano", "BrightAcousticPiano", "ElectricGrandPiano", "HonkyTonkPiano",
    "RhodesPiano", "ChorusedPiano", "Harpsichord", "Clavinet",
    "Celesta", "Glockenspiel", "MusicBox", "Vibraphone",
    "Marimba", "Xylophone", "TubularBells", "Dulcimer",
    "HammondOrgan", "PercussiveOrgan", "RockOrgan", "ChurchOrgan",
    "ReedOrgan", "Accordion", "Harmonica", "TangoAccordion",
    "AcousticGuitarNylon", "AcousticGuitarSteel", "ElectricGuitarJazz", "ElectricGuitarClean",
    "ElectricGuitarMuted", "OverdrivenGuitar", "DistortionGuitar", "GuitarHarmonics",
    "AcousticBass", "ElectricBassFingered", "ElectricBassPicked", "FretlessBass",
    "SlapBass1", "SlapBass2", "SynthBass1", "SynthBass2",
    "Violin", "Viola", "Cello", "Contrabass",
    "TremoloStrings", "PizzicatoStrings", "OrchestralHarp", "Timpani",
    "StringEnsemble1", "StringEnsemble2", "SynthStrings1", "SynthStrings2",
    "ChoirAahs", "VoiceOohs", "SynthVoice", "OrchestraHit",
    "Trumpet", "Trombone", "Tuba", "MutedTrumpet",
    "FrenchHorn", "BrassSection", "SynthBrass1", "SynthBrass2",
    "SopranoSax", "AltoSax", "TenorSax", "BaritoneSax",
    "Oboe", "EnglishHorn", "Bassoon", "Clarinet",
    "Piccolo", "Flute", "Recorder", "PanFlute",
    "BlownBottle", "Shakuhachi", "Whistle", "Ocarina",
    "Lead1Square", "Lead2Sawtooth", "Lead3Calliope", "Lead4Chiff",
    "Lead5Charang", "Lead6Voice", "Lead7Fifths", "Lead8BassLead",
    "Pad1NewAge", "Pad2Warm", "Pad3Polysynth", "Pad4Choir",
    "Pad5Bowed", "Pad6Metallic", "Pad7Halo", "Pad8Sweep",
    "FX1Train", "FX2Soundtrack", "FX3Crystal", "FX4Atmosphere",
    "FX5Brightness", "FX6Goblins", "FX7Echoes", "FX8SciFi",
    "Sitar", "Banjo", "Shamisen", "Koto",
    "Kalimba", "Bagpipe", "Fiddle", "Shanai",
    "TinkleBell", "Agogo", "SteelDrums", "Woodblock",
    "TaikoDrum", "MelodicDrum", "SynthDrum", "ReverseCymbal",
    "GuitarFretNoise", "BreathNoise", "Seashore", "BirdTweet",
    "TelephoneRing", "Helicopter", "Applause", "Gunshot",
];

/// By key, starting from 35.
#[rustfmt::skip]
pub const PERCUSSION_NAMES: [&str; 47] = [
    "AcousticBassDrum", "BassDrum1", "SideStick", "AcousticSnare",
    "HandClap", "ElectricSnare", "LowFloorTom", "ClosedHiHat",
    "HighFloorTom", "PedalHiHat", "LowTom", "OpenHiHat",
    "LowMidTom", "HiMidTom", "CrashCymbal1", "HighTom",
    "RideCymbal1", "ChineseCymbal", "RideBell", "Tambourine",
    "SplashCymbal", "Cowbell", "CrashCymbal2", "Vibraslap",
    "RideCymbal2", "HiBongo", "LowBongo", "MuteHiConga",
    "OpenHiConga", "LowConga", "HighTimbale", "LowTimbale",
    "HighAgogo", "LowAgogo", "Cabasa", "Maracas",
    "ShortWhistle", "LongWhistle", "ShortGuiro", "LongGuiro",
    "Claves", "HiWoodBlock", "LowWoodBlock", "MuteCuica",
    "OpenCuica", "MuteTriangle", "OpenTriangle",
];
