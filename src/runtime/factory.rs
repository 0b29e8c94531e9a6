//! The presets that are compiled in.

use crate::document::Preset;
use crate::lang;
use crate::limits::TEMPOS;

/// One for each example score, the simplest first. Each has a `preset_name`.
pub fn factory_presets() -> impl Iterator<Item = Preset> {
    lang::EXAMPLES.iter().map(|example| {
        let mut preset = preset_for_score(example.text.to_owned());
        preset.document.preset_name = Some(example.name.to_owned());
        preset
    })
}

/// A comment such as `-- tempo: 96` sets the tempo that is used where no host gives one.
pub fn preset_for_score(text: String) -> Preset {
    let mut preset = Preset::default();
    let suggested = text.split(['\n', '\r']).find_map(|line| {
        let line = line.trim_start_matches('>').trim().to_lowercase();
        let value = line.strip_prefix("--")?.trim().strip_prefix("tempo:")?;
        value
            .split_whitespace()
            .next()?
            .parse()
            .ok()
            .filter(|bpm| TEMPOS.contains(bpm))
    });
    preset.document.settings.bpm = suggested.unwrap_or(preset.document.settings.bpm);
    preset.document.score = text;
    preset
}
