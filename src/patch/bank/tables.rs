//! Which files are in the bank, and which of them each program and drum key plays.

macro_rules! files {
    ($($family:literal: [$($file:literal),* $(,)?],)*) => {
        &[$($(($family, $file, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/presets/patches/", $file, ".patch"))),)*)*]
    };
}

/// The family, the file's name and its text.
pub const FILES: &[(&str, &str, &str)] = files! {
    "Piano": [
        "grand-piano", "bright-piano", "honky-tonk-piano", "tine-piano", "fm-electric-piano",
        "harpsichord", "clavinet",
    ],
    "Chromatic Percussion": [
        "celesta", "glockenspiel", "music-box", "vibraphone", "marimba", "xylophone",
        "tubular-bells", "dulcimer",
    ],
    "Organ": [
        "drawbar-organ", "percussive-organ", "rock-organ", "church-organ", "reed-organ",
        "accordion", "harmonica", "gate-organ",
    ],
    "Guitar": [
        "nylon-guitar", "steel-guitar", "jazz-guitar", "clean-guitar", "muted-guitar",
        "overdriven-guitar", "distortion-guitar", "guitar-harmonics", "plucked-string",
    ],
    "Bass": [
        "acoustic-bass", "finger-bass", "picked-bass", "fretless-bass", "slap-bass", "ladder-bass",
        "fm-bass",
    ],
    "Strings": [
        "violin", "viola", "cello", "contrabass", "tremolo-strings", "pizzicato-strings", "harp",
        "timpani",
    ],
    "Ensemble": [
        "string-ensemble", "slow-strings", "synth-strings", "choir", "voice-oohs", "orchestra-hit",
    ],
    "Brass": [
        "trumpet", "trombone", "tuba", "muted-trumpet", "french-horn", "brass-section",
        "synth-brass",
    ],
    "Reed": [
        "alto-sax", "tenor-sax", "oboe", "english-horn", "bassoon", "clarinet",
    ],
    "Pipe": [
        "flute", "recorder", "pan-flute", "blown-bottle", "shakuhachi", "whistle", "ocarina",
    ],
    "Synth Lead": [
        "square-lead", "saw-lead", "chiff-lead", "sync-lead", "fifths-lead",
    ],
    "Synth Pad": [
        "new-age-pad", "warm-pad", "polysynth", "glass-pad", "halo-pad", "sweep-pad",
    ],
    "Synth Effects": [
        "rain", "crystal", "atmosphere", "echoes", "vibrato-bell",
    ],
    "Ethnic": [
        "sitar", "banjo", "koto", "kalimba", "bagpipe",
    ],
    "Percussive": [
        "agogo", "steel-drum", "woodblock", "taiko", "melodic-tom", "synth-drum", "reverse-cymbal",
    ],
    "Sound Effects": [
        "fret-noise", "breath-noise", "seashore", "bird-tweet", "telephone", "helicopter",
        "applause", "gunshot",
    ],
    "SoundFont": [
        "font-through-ladder", "font-resonator",
    ],
    "Synthesizer": [
        "seven-saws", "trance-pluck", "horizon-pad", "pulse-ensemble", "stacked-brass",
        "triangle-haze", "beating-bass", "slide-bass", "round-sub", "wobble-table",
        "talking-lead", "vowel-cloud", "morph-keys", "torn-table", "drawbar-morph",
        "stepped-table", "folded-pluck", "deep-fm-bell", "gliding-sync", "ribbon-lead",
    ],
    "Effects": [
        "tempo-delay", "ping-pong", "plate", "hall", "chorus", "flanger", "phaser", "overdrive",
        "bit-crusher", "equaliser", "compressor", "auto-wah", "blank-effect",
    ],
    "Basics": [
        "init",
    ],
    "Drums": [
        "high-q", "slap", "scratch-push", "scratch-pull", "sticks", "square-click",
        "metronome-click", "metronome-bell", "acoustic-bass-drum", "bass-drum", "side-stick",
        "acoustic-snare", "hand-clap", "electric-snare", "low-floor-tom", "high-floor-tom",
        "low-tom", "low-mid-tom", "high-mid-tom", "high-tom", "closed-hi-hat", "pedal-hi-hat",
        "open-hi-hat", "crash-cymbal", "ride-cymbal", "chinese-cymbal", "ride-bell", "tambourine",
        "splash-cymbal", "cowbell", "second-crash-cymbal", "vibraslap", "second-ride-cymbal",
        "high-bongo", "low-bongo", "muted-high-conga", "open-high-conga", "low-conga",
        "high-timbale", "low-timbale", "high-agogo", "low-agogo", "cabasa", "maracas",
        "short-whistle", "long-whistle", "short-guiro", "long-guiro", "claves", "high-wood-block",
        "low-wood-block", "muted-cuica", "open-cuica", "muted-triangle", "open-triangle", "shaker",
        "jingle-bell", "bell-tree", "castanets", "muted-surdo", "open-surdo",
    ],
};

#[rustfmt::skip]
pub const PROGRAMS: [&str; 128] = [
    // 0
    "grand-piano", "bright-piano", "bright-piano", "honky-tonk-piano", "tine-piano",
    "fm-electric-piano", "harpsichord", "clavinet",
    // 8
    "celesta", "glockenspiel", "music-box", "vibraphone", "marimba", "xylophone", "tubular-bells",
    "dulcimer",
    // 16
    "drawbar-organ", "percussive-organ", "rock-organ", "church-organ", "reed-organ", "accordion",
    "harmonica", "accordion",
    // 24
    "nylon-guitar", "steel-guitar", "jazz-guitar", "clean-guitar", "muted-guitar",
    "overdriven-guitar", "distortion-guitar", "guitar-harmonics",
    // 32
    "acoustic-bass", "finger-bass", "picked-bass", "fretless-bass", "slap-bass", "slap-bass",
    "ladder-bass", "fm-bass",
    // 40
    "violin", "viola", "cello", "contrabass", "tremolo-strings", "pizzicato-strings", "harp",
    "timpani",
    // 48
    "string-ensemble", "slow-strings", "synth-strings", "synth-strings", "choir", "voice-oohs",
    "voice-oohs", "orchestra-hit",
    // 56
    "trumpet", "trombone", "tuba", "muted-trumpet", "french-horn", "brass-section", "synth-brass",
    "synth-brass",
    // 64
    "alto-sax", "alto-sax", "tenor-sax", "tenor-sax", "oboe", "english-horn", "bassoon", "clarinet",
    // 72
    "flute", "flute", "recorder", "pan-flute", "blown-bottle", "shakuhachi", "whistle", "ocarina",
    // 80
    "square-lead", "saw-lead", "pan-flute", "chiff-lead", "sync-lead", "voice-oohs", "fifths-lead",
    "ladder-bass",
    // 88
    "new-age-pad", "warm-pad", "polysynth", "choir", "glass-pad", "glass-pad", "halo-pad",
    "sweep-pad",
    // 96
    "rain", "sweep-pad", "crystal", "atmosphere", "new-age-pad", "sweep-pad", "echoes",
    "vibrato-bell",
    // 104
    "sitar", "banjo", "plucked-string", "koto", "kalimba", "bagpipe", "violin", "oboe",
    // 112
    "glockenspiel", "agogo", "steel-drum", "woodblock", "taiko", "melodic-tom", "synth-drum",
    "reverse-cymbal",
    // 120
    "fret-noise", "breath-noise", "seashore", "bird-tweet", "telephone", "helicopter", "applause",
    "gunshot",
];

/// General MIDI has keys 35 to 81, and GS adds those on either side.
pub const FIRST_DRUM_KEY: u8 = 27;
#[rustfmt::skip]
pub const DRUMS: [&str; 61] = [
    "high-q", "slap", "scratch-push", "scratch-pull", "sticks", "square-click", "metronome-click",
    "metronome-bell", "acoustic-bass-drum", "bass-drum", "side-stick", "acoustic-snare",
    "hand-clap", "electric-snare", "low-floor-tom", "closed-hi-hat", "high-floor-tom",
    "pedal-hi-hat", "low-tom", "open-hi-hat", "low-mid-tom", "high-mid-tom", "crash-cymbal",
    "high-tom", "ride-cymbal", "chinese-cymbal", "ride-bell", "tambourine", "splash-cymbal",
    "cowbell", "second-crash-cymbal", "vibraslap", "second-ride-cymbal", "high-bongo", "low-bongo",
    "muted-high-conga", "open-high-conga", "low-conga", "high-timbale", "low-timbale", "high-agogo",
    "low-agogo", "cabasa", "maracas", "short-whistle", "long-whistle", "short-guiro", "long-guiro",
    "claves", "high-wood-block", "low-wood-block", "muted-cuica", "open-cuica", "muted-triangle",
    "open-triangle", "shaker", "jingle-bell", "bell-tree", "castanets", "muted-surdo", "open-surdo",
];

/// Hi-hats, whistles, guiros, cuicas, triangles, scratches and surdos.
pub const CHOKE_GROUPS: [&[u8]; 7] = [
    &[42, 44, 46],
    &[71, 72],
    &[73, 74],
    &[78, 79],
    &[80, 81],
    &[29, 30],
    &[86, 87],
];
