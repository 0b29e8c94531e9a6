//! The commands and their flags.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};

use crate::limits::{MAX_BARS, MAX_VOICES};

/// Plays Euterpea-style Haskell scores and MIDI files on SoundFonts and modular patches.
///
/// INPUT is a score (.hs, .lhs), a MIDI file, a preset (.hocket), or the name of an example.
#[derive(Parser)]
#[command(name = "hocket", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write the sound to a WAV or FLAC file
    Render(Render),
    /// List the notes as CSV
    Events {
        input: PathBuf,
        #[command(flatten)]
        score: ScoreOptions,
    },
    /// Write the notes to a Standard MIDI File
    Export {
        input: PathBuf,
        #[arg(short, long, value_name = "OUT.mid")]
        output: PathBuf,
        /// Ticks in a quarter note [default: one that holds the tuplets exactly]
        #[arg(long, value_parser = value_parser!(u16).range(1..=32_767))]
        ppq: Option<u16>,
        #[command(flatten)]
        score: ScoreOptions,
    },
    /// Turn a MIDI file into a score
    Import {
        song: PathBuf,
        /// The score to write [default: standard output]
        #[arg(short, long, value_name = "OUT.hs")]
        output: Option<PathBuf>,
    },
    /// Report errors and warnings, and nothing else
    Check {
        input: PathBuf,
        #[command(flatten)]
        score: ScoreOptions,
    },
    /// Describe a font or a MIDI file: what it holds, what was repaired and what is ignored
    Info { file: PathBuf },
    /// List the example scores, or print one
    Examples { name: Option<String> },
    /// Play through the sound card, reloading a score whenever it is saved
    Play(Play),
    /// Open the editor, with sound and MIDI input
    Gui(Gui),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args, Default)]
pub struct ScoreOptions {
    /// The top-level piece to play [default: main]
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// Quarter notes a minute [default: the score's `-- tempo:` comment, or 120]
    #[arg(long, value_name = "N")]
    pub bpm: Option<f64>,
    /// The seed of the score's random choices, as the plugin's Seed parameter
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(0..=9999))]
    pub seed: Option<u16>,
    /// Take the notes that start in the first N whole notes, at their full length
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=i64::from(MAX_BARS)))]
    pub bars: Option<u32>,
    /// MIDI that arrives while the score plays, as from a host
    #[arg(long = "input", value_name = "SONG.mid")]
    pub played: Option<PathBuf>,
}

#[derive(Args, Default)]
pub struct SoundOptions {
    /// An SF2, SF3, SFZ, DLS or audio file, or a folder of samples; repeat it to stack them [default: the built-in patches]
    #[arg(long, value_name = "FONT")]
    pub soundfont: Vec<PathBuf>,
    /// A built-in patch, or a patch file, to play every melodic part
    #[arg(long, value_name = "NAME")]
    pub patch: Option<String>,
    /// A built-in effect, or a patch file, for the mix, or as PART=NAME for a part; may be repeated
    #[arg(long = "effect", value_name = "NAME")]
    pub effects: Vec<String>,
    /// How clean resampling and distortion are [default: standard, or a preset's own]
    #[arg(long)]
    pub quality: Option<Quality>,
    /// The most voices at once [default: 256]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=MAX_VOICES as i64))]
    pub voices: Option<u16>,
}

#[derive(Args)]
pub struct Render {
    pub input: PathBuf,
    /// A .wav or .flac file
    #[arg(short, long, value_name = "OUT.wav")]
    pub output: PathBuf,
    #[arg(long, value_name = "HZ", default_value_t = 48_000)]
    pub rate: u32,
    #[arg(long, default_value = "s24")]
    pub format: Format,
    /// No reverb and chorus sends, and no limiter; chains of effects stay
    #[arg(long)]
    pub dry: bool,
    /// Threads to render on [default: every core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=256))]
    pub threads: Option<u16>,
    #[command(flatten)]
    pub sound: SoundOptions,
    #[command(flatten)]
    pub score: ScoreOptions,
}

#[derive(Args)]
pub struct Play {
    pub input: PathBuf,
    /// Stop at the end of a score instead of repeating it
    #[arg(long)]
    pub once: bool,
    #[command(flatten)]
    pub sound: SoundOptions,
    #[command(flatten)]
    pub score: ScoreOptions,
}

#[derive(Args)]
pub struct Gui {
    /// A score to follow, a preset, or the name of an example
    pub input: Option<PathBuf>,
    /// auto, jack, alsa, core-audio, wasapi, or dummy for no audio device
    #[arg(long, default_value = "auto")]
    pub backend: String,
    /// The audio device; an empty name lists them
    #[arg(long, value_name = "NAME")]
    pub output_device: Option<String>,
    /// The MIDI input; an empty name lists them
    #[arg(long, value_name = "NAME")]
    pub midi_input: Option<String>,
    #[arg(long, value_name = "HZ", default_value_t = 48_000)]
    pub rate: u32,
    /// The buffer size, in samples
    #[arg(long, value_name = "N", default_value_t = 512)]
    pub period: u32,
    #[command(flatten)]
    pub sound: SoundOptions,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Quality {
    Standard,
    Best,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    F32,
    S24,
    S16,
}
