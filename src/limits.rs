//! Every limit on size, nesting, duration, voices and modules. `docs/limits.md` lists them.

// Scores

/// Bytes in one file of a score.
pub const MAX_SCORE_TEXT_BYTES: usize = 32 << 20;
/// Words and symbols in one file of a score: about 400,000 notes written out.
pub const MAX_SCORE_TOKENS: usize = 3_000_000;
/// Files that one score imports.
pub const MAX_SCORE_MODULES: usize = 200;
/// Instructions that a score compiles to.
pub const MAX_SCORE_OPS: usize = 6_000_000;
/// The work of checking types, for each word or symbol. Past it, the score runs unchecked.
pub const TYPE_STEPS_PER_TOKEN: usize = 400;
/// How deep a type can nest. Past it, the score runs unchecked.
pub const MAX_TYPE_DEPTH: usize = 2000;
/// The most copies of definitions that are made for the types they are used at.
pub const MAX_SPECIALIZATIONS: usize = 256;
/// Notes that `hocket check` follows. A piece with more counts as endless.
pub const MAX_CHECKED_NOTES: usize = 150_000;
/// Brackets, blocks and `do` statements inside one another. Chains of operators do not count.
pub const MAX_NESTING: usize = 4000;
/// Fields of a constructor, or `:`s in one pattern.
pub const MAX_FIELDS: usize = 250;
/// Parameters of a function, or local names that one expression uses.
pub const MAX_ARITY: usize = 60_000;
/// Digits in a number as written.
pub const MAX_LITERAL_DIGITS: usize = 2000;
/// Bits in a whole number.
pub const MAX_INTEGER_BITS: u64 = 1 << 18;
/// Bits in a fraction's numerator or denominator.
pub const MAX_FRACTION_BITS: u64 = 1 << 14;
/// Evaluation steps for one request, such as the next notes or the length of a piece.
pub const MAX_STEPS: i64 = 160_000_000;
/// Further steps for each whole note that a request moves through, so that far seeks succeed.
pub const STEPS_PER_BAR: i64 = 20_000;
/// Evaluation steps spent on finding out whether one top-level value is music.
pub const MAX_PROBE_STEPS: i64 = 200_000;
/// Memory in values that a score still needs.
pub const MAX_SCORE_MEMORY_BYTES: usize = 192 << 20;
/// The depth of nested function calls.
pub const MAX_CALL_DEPTH: usize = 3_000_000;
/// Phrases and temporal-media operations applied on top of one another.
pub const MAX_PERFORMANCE_NESTING: usize = 2000;
/// Notes in a whole performance or in one request. A longer piece counts as endless.
pub const MAX_SCORE_NOTES: usize = 2_000_000;
/// Bytes that a score may print.
pub const MAX_CONSOLE_BYTES: usize = 64 << 10;
/// Errors reported at once.
pub const MAX_DIAGNOSTICS: usize = 50;

// Fonts and the engine

/// Fonts in one project. Later ones are not opened.
pub const MAX_FONTS: usize = 64;
/// The text of an SFZ instrument, with its includes and definitions written out.
pub const MAX_SFZ_TEXT_BYTES: usize = 64 << 20;
/// Includes, or definitions, inside one another.
pub const MAX_SFZ_NESTING: usize = 32;
/// Opcodes in an SFZ instrument, counted again for each header that inherits them.
pub const MAX_SFZ_SETTINGS: usize = 10_000_000;
/// Audio files in a folder that is opened as a kit.
pub const MAX_KIT_FILES: usize = 2048;
/// The size of the samples of an SFZ instrument or a kit beyond which they play from disk.
pub const STREAMED_LIBRARY_BYTES: u64 = 128 << 20;
/// The same for an SF2 or DLS file.
pub const STREAMED_BANK_BYTES: u64 = 1 << 30;
/// What one font keeps of the sound that it has read from disk, unless more is sounding.
pub const STREAM_CACHE_BYTES: usize = 128 << 20;
/// Chunks looked at in one font or audio file, or in one list of a DLS bank.
pub const MAX_FONT_CHUNKS: usize = 10_000;
/// Bytes in any one of a font's nine tables.
pub const MAX_FONT_TABLE_BYTES: u64 = 8 << 20;
/// Zones in a font's instruments, and again in its presets, or regions. Later ones are switched off, and an SFZ instrument with more is refused.
pub const MAX_FONT_ZONES: usize = 200_000;
/// Sample zones reached through one preset. Later instruments are switched off.
pub const MAX_PRESET_ZONES: usize = 65_536;
/// Modulators in one zone. Later ones are ignored.
pub const MAX_ZONE_MODULATORS: usize = 100;
/// Repairs listed for one font. The rest are counted.
pub const MAX_FONT_REPAIRS: usize = 200;
/// Frames in one sample: 23 minutes at 48 kHz. A longer one is silent.
pub const MAX_SAMPLE_FRAMES: usize = 1 << 26;
/// Values in the codebooks of one SF3 sample. With more, the sample counts as damaged.
pub const MAX_VORBIS_CODEBOOK_VALUES: u64 = 1 << 23;
/// Sample memory of one font beyond which only what is played gets loaded.
pub const FONT_BACKGROUND_BYTES: usize = 512 << 20;
/// A font's samples may take this many times the size of its file in memory.
pub const MAX_FONT_EXPANSION: u64 = 256;
/// Voices sounding at once, unless the user asks for another number.
pub const DEFAULT_VOICES: usize = 256;
/// The most voices that can be asked for.
pub const MAX_VOICES: usize = 4096;
/// Threads of one offline render.
pub const MAX_RENDER_THREADS: usize = 64;
/// Those of them that can play sampled voices at one time.
pub const SAMPLED_VOICE_THREADS: usize = 16;
/// Voices started by one note.
pub const MAX_NOTE_LAYERS: usize = 128;

// Patches

/// The size of a patch's text. The largest built-in patch is about 2 kB.
pub const MAX_PATCH_BYTES: usize = 256 << 10;
/// Modules in one patch.
pub const MAX_PATCH_MODULES: usize = 128;
/// Cables in one patch.
pub const MAX_PATCH_CABLES: usize = 512;
/// Segments in one envelope.
pub const MAX_ENVELOPE_SEGMENTS: usize = 256;
/// The length of one envelope segment.
pub const MAX_SEGMENT_SECONDS: f32 = 60.0;
/// The length of one delay line.
pub const MAX_DELAY_SECONDS: f32 = 4.0;
/// The length of a patch's delay lines together, each rounded up to a power of two.
pub const MAX_PATCH_DELAY_SECONDS: f32 = 32.0;
/// The memory that an instance's sounding notes on patches share, delay lines and strings included.
pub const MAX_NOTE_MEMORY_BYTES: usize = 192 << 20;
/// Effects in one chain. Later ones are left out.
pub const MAX_CHAIN_EFFECTS: usize = 16;
/// The memory that an instance's sounding effects share. One that finds none is bypassed.
pub const MAX_EFFECT_MEMORY_BYTES: usize = 256 << 20;
/// Copies of one oscillator in unison.
pub const MAX_UNISON_VOICES: usize = 16;
/// Cycles in one wavetable. The usual tables have up to 256.
pub const MAX_WAVETABLE_CYCLES: usize = 512;
/// Wavetable files in one patch.
pub const MAX_PATCH_WAVETABLES: usize = 8;
/// The size of a wavetable's file.
pub const MAX_WAVETABLE_FILE_BYTES: u64 = 32 << 20;

// Signal functions

/// The operations in one sound that a score defines. With their fixed inputs, they must fit in as many signals: about 450 partials with envelopes.
pub const MAX_CIRCUIT_NODES: usize = 8192;
/// The values in one table.
pub const MAX_TABLE_SIZE: usize = 1 << 20;
/// The harmonics of one `oscPartials`. Later ones are left out.
pub const MAX_HARMONICS: usize = 1024;
/// The different notes of one piece that each give their instrument another shape.
pub const MAX_STAGED_NOTES: usize = 4096;
/// The length that an instrument is told for a key, and the longest that it sounds for one.
pub const LIVE_NOTE_SECONDS: f32 = 8.0;

// MIDI files

/// The largest MIDI file.
pub const MAX_MIDI_FILE_BYTES: u64 = 64 << 20;
/// The largest RMID file, with its sounds, if its name ends in `.rmi`.
pub const MAX_RMID_FILE_BYTES: u64 = 1 << 30;
/// The most MIDI ports in a file, each with sixteen channels. Further ones share them.
pub const MAX_MIDI_PORTS: usize = 16;
/// The most tables of the MIDI Tuning Standard that are kept. Another replaces the oldest.
pub const MAX_TUNING_PROGRAMS: usize = 256;
/// The most events in a MIDI file that is read. A note is two.
pub const MAX_SONG_EVENTS: usize = 4_000_000;
/// The longest MIDI file that is read or exported: a day.
pub const MAX_SONG_SECONDS: f64 = 24.0 * 3600.0;
/// The most instruments in an exported MIDI file.
pub const MAX_EXPORT_INSTRUMENTS: usize = 512;
/// The largest text file: a score, a patch or a preset.
pub const MAX_TEXT_FILE_BYTES: u64 = 64 << 20;

// Documents and rendering

/// The largest saved state or preset.
pub const MAX_DOCUMENT_BYTES: usize = 64 << 20;
/// The most notes of a score that sound at once, or start within one block. Others are dropped.
pub const MAX_SEQUENCED_NOTES: usize = 4096;
/// The most curves around one note.
pub const MAX_NESTED_CURVES: usize = 64;
/// The most curve points and controller changes that are worked out at once: in a whole
/// note of a playing score, or in a whole export.
pub const MAX_CURVE_POINTS: usize = 4_000_000;
/// The most of those that are played in one block. Others wait for the next.
pub const MAX_BLOCK_CURVE_POINTS: usize = 32_768;
/// The most controllers, of all parts together, that a playing score sets at once.
pub const MAX_SCORE_CONTROLLERS: usize = 2048;
/// The most steps in one cycle of a `mini` pattern.
pub const MAX_PATTERN_STEPS: usize = 65_536;
/// How deep the brackets and operators of a `mini` pattern can nest.
pub const MAX_PATTERN_NESTING: usize = 100;
/// The most notes that a playing score may have within one whole note.
pub const MAX_NOTES_PER_PAGE: usize = 65_536;
/// The most keys that can hold clips at once, in Keys mode.
pub const MAX_LAUNCHED_KEYS: usize = 16;
/// The most clips that are kept ready for a change of Clip. Later ones start a little late.
pub const MAX_STANDBY_CLIPS: usize = 64;
/// Time spent on getting them ready after an edit. Those not reached start a little late.
pub const STANDBY_SECONDS: f64 = 2.0;
/// The most incoming events in one block. Past half of it, only note-offs are taken.
pub const MAX_BLOCK_EVENTS: usize = 8192;
/// The latest notes that a VST3 host can reach with a note expression.
pub const MAX_EXPRESSIVE_NOTES: usize = 1024;
/// The longest range that can be asked for: whole notes with `--bars`, or bars in the editor.
pub const MAX_BARS: u32 = 1_000_000;
/// The longest render, before its tail.
pub const MAX_RENDER_HOURS: f64 = 24.0;
/// The longest that a render waits for its last notes and effects to die away.
pub const MAX_TAIL_SECONDS: f64 = 20.0;
/// The sample rates that a render can have.
pub const RENDER_RATES: std::ops::RangeInclusive<u32> = 22_050..=192_000;
/// The sample rates at which a host can run the plugin.
pub const HOST_RATES: std::ops::RangeInclusive<f32> = 1000.0..=1_000_000.0;
/// The tempos that are followed, in quarter notes a minute.
pub const TEMPOS: std::ops::RangeInclusive<f64> = 1.0..=2000.0;

// The editor

/// Steps that Undo can go back.
pub const MAX_UNDO_STEPS: usize = 500;
/// Text held by those steps, beyond which the oldest are forgotten.
pub const MAX_UNDO_BYTES: usize = 64 << 20;
/// Files dropped on the editor at once.
pub const MAX_DROPPED_FILES: usize = 32;

#[cfg(test)]
mod tests {
    const INTRODUCTION: &str = "# Limits

Each is set well above what real music needs. Input past one is refused with a message, unless its
row says otherwise. This page is generated from `src/limits.rs`.
";

    fn with_commas(number: u64) -> String {
        match number {
            0..1000 => number.to_string(),
            _ => format!("{},{:03}", with_commas(number / 1000), number % 1000),
        }
    }

    fn amount(name: &str, expression: &str) -> String {
        let number = |text: &str| text.trim().replace('_', "").parse::<f64>().unwrap() as u64;
        if let Some((low, high)) = expression.split_once("..=") {
            return format!("{} to {}", amount(name, low), amount(name, high));
        }
        let (factors, shift) = expression.split_once("<<").unwrap_or((expression, "0"));
        let value = factors.split('*').map(number).product::<u64>() << number(shift);
        match name.rsplit('_').next() {
            Some("BYTES") if value >= 1 << 20 => format!("{} MB", value >> 20),
            Some("BYTES") => format!("{} kB", value >> 10),
            Some("SECONDS") => format!("{} s", with_commas(value)),
            Some("HOURS") => format!("{value} hours"),
            _ => with_commas(value),
        }
    }

    #[test]
    fn the_manual_lists_every_limit() {
        let mut page = INTRODUCTION.to_owned();
        let mut meaning = String::new();
        for line in include_str!("limits.rs").lines() {
            if let Some(heading) = line.strip_prefix("// ") {
                page += &format!("\n## {heading}\n\n| What | Limit |\n| --- | --- |\n");
            } else if let Some(comment) = line.strip_prefix("///") {
                meaning += comment;
            } else if let Some(constant) = line.strip_prefix("pub const ") {
                let (name, rest) = constant.split_once(':').unwrap();
                let expression = rest.split_once(" = ").unwrap().1.trim_end_matches(';');
                let what = std::mem::take(&mut meaning);
                page += &format!("|{what} | {} |\n", amount(name, expression));
            }
        }
        crate::testing::assert_page_is_current("limits.md", &page);
    }
}
