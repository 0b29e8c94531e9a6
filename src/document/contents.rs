//! The members of a document.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::effect::EffectSlot;
use super::part::{PartName, PartSettings};
use crate::music::Instrument;
use crate::parameters::{MACROS, Parameter};

/// The version of saved states and presets.
pub(super) const FORMAT: u64 = 1;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Document {
    pub score: String,
    /// The text of each module that the score imports from beside it, by module name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub imports: BTreeMap<String, String>,
    /// A file that the score follows as it is edited elsewhere.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub score_file: Option<PathBuf>,
    /// What plays while `score` is broken.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_good: Option<GoodScore>,
    /// Text typed in the editor and not yet applied.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub draft: Option<String>,
    /// The lowest font of the stack. Use `fonts` and `edit_fonts`, which see them all.
    pub soundfont: Option<FontReference>,
    /// Those above it, the highest last.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub more_fonts: Vec<FontReference>,
    /// The user's patches as text, by name. They shadow the bank's.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub patches: BTreeMap<String, String>,
    /// The patch for every melodic part that has no sound of its own choosing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub patch: Option<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub parts: BTreeMap<PartName, PartSettings>,
    /// The chain on the whole mix, first to last.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub effects: Vec<EffectSlot>,
    /// What the user calls the macros, in order. One that is empty or absent goes by its number.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub macro_names: Vec<String>,
    pub settings: Settings,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub window: Option<Window>,
    /// The name of the preset that this was loaded from or saved as.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub preset_name: Option<String>,
    /// Saved states that could not be read whole, word for word.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unreadable: Vec<String>,
    /// Members that this version does not know, kept for the version that does.
    #[serde(flatten)]
    pub unknown: serde_json::Map<String, serde_json::Value>,
}

impl Document {
    /// The lowest first.
    pub fn fonts(&self) -> impl Iterator<Item = &FontReference> {
        self.soundfont.iter().chain(&self.more_fonts)
    }

    pub fn edit_fonts(&mut self, change: impl FnOnce(&mut Vec<FontReference>)) {
        let mut fonts = self.fonts().cloned().collect();
        change(&mut fonts);
        let mut fonts = fonts.into_iter();
        self.soundfont = fonts.next();
        self.more_fonts = fonts.collect();
    }

    /// Puts a font in the place of the one at `old`, for the parts that chose that too.
    pub fn replace_font(&mut self, old: &Path, new: FontReference) {
        let chosen = self
            .parts
            .values_mut()
            .filter_map(|part| part.font.as_mut());
        chosen
            .filter(|path| *path == old)
            .for_each(|path| path.clone_from(&new.path));
        let fonts = self.soundfont.iter_mut().chain(&mut self.more_fonts);
        fonts
            .filter(|font| font.path == old)
            .for_each(|font| font.clone_from(&new));
    }

    /// Those of the stack, and those that parts have chosen.
    pub(super) fn font_paths_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let fonts = self.soundfont.iter_mut().chain(&mut self.more_fonts);
        let chosen = self
            .parts
            .values_mut()
            .filter_map(|part| part.font.as_mut());
        fonts.map(|font| &mut font.path).chain(chosen)
    }

    /// Those of every chain.
    pub fn all_effects(&self) -> impl Iterator<Item = &EffectSlot> {
        self.parts
            .values()
            .flat_map(|part| &part.effects)
            .chain(&self.effects)
    }

    /// A part's chain, or with no part the mix's.
    pub fn chain_mut(&mut self, part: Option<&PartName>) -> &mut Vec<EffectSlot> {
        match part {
            Some(part) => &mut self.parts.entry(part.clone()).or_default().effects,
            None => &mut self.effects,
        }
    }

    /// Macros count from 0.
    pub fn macro_name(&self, number: usize) -> String {
        let given = self.macro_names.get(number).map(|name| name.trim());
        let plain = Parameter::Macro(number as u8).spec().name;
        given
            .filter(|name| !name.is_empty())
            .unwrap_or(plain)
            .to_owned()
    }

    /// As the editor shows it.
    pub fn parameter_name(&self, parameter: Parameter) -> String {
        match parameter {
            Parameter::Macro(number) => self.macro_name(number.into()),
            _ => parameter.spec().name.to_owned(),
        }
    }

    pub fn name_macro(&mut self, number: usize, name: &str) {
        let plain = Parameter::Macro(number as u8).spec().name;
        self.macro_names.resize(MACROS, String::new());
        self.macro_names[number % MACROS] = match name.trim() {
            name if name == plain => String::new(),
            name => name.to_owned(),
        };
        while self.macro_names.pop_if(|name| name.is_empty()).is_some() {}
    }

    /// The MIDI channel, from 0, of each instrument that the user pinned to one.
    pub fn pinned_channels(&self) -> BTreeMap<Instrument, u8> {
        let pin = |(name, part): (&PartName, &PartSettings)| match name {
            PartName::Score(instrument) => Some((instrument.clone(), part.pinned_channel()?)),
            PartName::Channel(_) => None,
        };
        self.parts.iter().filter_map(pin).collect()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct GoodScore {
    pub score: String,
    pub imports: BTreeMap<String, String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FontReference {
    pub path: PathBuf,
    /// A hash of the content, in hexadecimal, by which the font is known if it moves.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<String>,
}

impl FontReference {
    pub fn to(path: PathBuf) -> Self {
        Self {
            path,
            fingerprint: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Quality {
    #[serde(alias = "Standard", alias = "STANDARD")]
    Standard,
    #[serde(alias = "Best", alias = "BEST")]
    Best,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub quality: Quality,
    /// For offline bounces and exported audio.
    pub bounce_quality: Quality,
    pub voices: usize,
    pub mpe: bool,
    /// Sends parts to their outputs in a VST3 host that has switched all of them on.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub separate_outputs: bool,
    /// The tempo where no host gives one.
    pub bpm: f64,
    pub reverb_seconds: f32,
    pub reverb_damping: f32,
    pub reverb_level: f32,
    pub chorus_depth_ms: f32,
    pub chorus_rate_hz: f32,
    pub chorus_level: f32,
}

impl Default for Settings {
    fn default() -> Self {
        let reverb = crate::dsp::effects::ReverbSettings::default();
        let chorus = crate::dsp::effects::ChorusSettings::default();
        Self {
            quality: Quality::Standard,
            bounce_quality: Quality::Best,
            voices: crate::limits::DEFAULT_VOICES,
            mpe: false,
            separate_outputs: false,
            bpm: 120.0,
            reverb_seconds: reverb.decay_seconds,
            reverb_damping: reverb.damping,
            reverb_level: reverb.level,
            chorus_depth_ms: chorus.depth_ms,
            chorus_rate_hz: chorus.rate_hz,
            chorus_level: chorus.level,
        }
    }
}

/// The editor's size in logical points, its scale and its layout.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Window {
    pub width: f32,
    pub height: f32,
    pub zoom: f32,
    /// Whether the knobs and the keyboard are put away.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub dock_collapsed: bool,
}
