//! Works out what each part plays, as a setup for the engine.

use std::sync::Arc;

use super::effects;
use super::library::Library;
use super::own_patches::OwnPatches;
use super::score_parts::{KnownParts, ScorePart, fixed_part};
use crate::document::{Document, EffectSlot, PartName, PartSettings};
use crate::dsp::effects::{ChorusSettings, ReverbSettings};
use crate::engine::{Effect, MAX_OUTPUTS, PartSetup, Setup, Sound};
use crate::font::Font;
use crate::limits::{MAX_CHAIN_EFFECTS, MAX_VOICES};
use crate::music::Instrument;
use crate::patch::{self, Found, Program, ScoreSounds};

/// What a part is set to play. With neither a patch nor a preset, it plays its program.
pub struct Chosen<'a, P> {
    pub patch: Option<P>,
    /// A bank and a program.
    pub preset: Option<(u16, u8)>,
    /// The one that the part has chosen, or in which the score's name for it was found.
    pub font: Option<&'a Arc<Font>>,
}

impl<'a, P> Chosen<'a, P> {
    /// The part's own choice, else the name that the score gave it, else the document's patch.
    /// `find_patch` gives the patch of a name, if that is one that plays notes.
    pub fn by(
        part: &PartName,
        document: &Document,
        library: &'a Library,
        find_patch: impl Fn(&str) -> Option<P>,
    ) -> Self {
        let unset = PartSettings::default();
        let settings = document.parts.get(part).unwrap_or(&unset);
        let mut patch = settings.patch.as_deref().and_then(&find_patch);
        let mut preset = settings.preset.map(|preset| (preset.bank, preset.program));
        let mut font = settings.font.as_deref().and_then(|path| library.font(path));
        if let PartName::Score(Instrument::Custom(custom)) = part
            && preset.is_none()
        {
            let found = library.find(custom);
            // A file that the user has named outranks a built-in patch of that name.
            let is_built_in = matches!(
                patch::find(&document.patches, custom),
                Some(Found::BuiltIn(_))
            );
            if !(is_built_in && found.is_some_and(|it| it.0.is_library())) {
                patch = patch.or_else(|| find_patch(custom));
            }
            preset = found.map(|(font, index)| {
                let found = &font.presets()[index];
                (found.bank, found.program)
            });
            if settings.font.is_none() {
                font = found.map(|it| it.0);
            }
        }
        if preset.is_none() && settings.font.is_none() && !part.is_percussion() {
            patch = patch.or_else(|| find_patch(document.patch.as_deref()?));
        }
        Self {
            patch,
            preset,
            font,
        }
    }
}

/// What the document asks for, and all that there is to choose from.
pub struct SoundChoice<'a> {
    pub document: &'a Document,
    pub library: &'a Library,
    pub patches: &'a OwnPatches,
    pub score: &'a ScoreSounds,
}

impl SoundChoice<'_> {
    /// Patches that do not compile, and names in the document or in `parts` that stand for no sound.
    pub fn problems(&self, parts: &[ScorePart]) -> Vec<String> {
        let invalid = self.patches.errors();
        let chosen = self
            .document
            .parts
            .values()
            .map(|part| &part.patch)
            .chain([&self.document.patch]);
        let unknown = chosen
            .flatten()
            .filter_map(|name| match self.any_program(name) {
                Some(program) if program.is_effect() => {
                    Some(format!("\"{name}\" is an effect, and cannot play notes"))
                }
                None if !self.document.patches.contains_key(name) => {
                    Some(format!("there is no patch named \"{name}\""))
                }
                _ => None,
            });
        let effects = effects::problems(self.document, |name| self.any_program(name));
        let unnamed = parts.iter().filter_map(|assigned| {
            let name = PartName::Score(assigned.instrument.clone());
            let settings = self.document.parts.get(&name).cloned().unwrap_or_default();
            let is_custom = matches!(assigned.instrument, Instrument::Custom(_));
            let chosen = self.chosen(&name);
            let is_automatic = chosen.patch.is_none() && chosen.preset.is_none();
            (is_custom && settings.font.is_none() && is_automatic).then(|| {
                format!("no patch or font preset is named \"{name}\", so a piano plays it")
            })
        });
        invalid
            .chain(unknown)
            .chain(effects)
            .chain(unnamed)
            .collect()
    }

    /// All but what comes from the notes of a score, and from the song that plays.
    pub fn setup(&self, known: &KnownParts) -> Setup {
        let settings = &self.document.settings;
        let mix_effect = self
            .score
            .mix_effect
            .as_ref()
            .and_then(|it| it.program().ok());
        let mix_effect = mix_effect.map(|program| Effect {
            key: effects::key_of(""),
            program: program.clone(),
        });
        let mut setup = Setup {
            fonts: self.library.stack(),
            effects: mix_effect
                .into_iter()
                .chain(self.chain(&self.document.effects))
                .take(MAX_CHAIN_EFFECTS)
                .collect(),
            score: self.score.signature,
            mpe: settings.mpe,
            voices: settings.voices.clamp(1, MAX_VOICES),
            reverb: ReverbSettings {
                decay_seconds: settings.reverb_seconds,
                damping: settings.reverb_damping,
                level: settings.reverb_level,
            },
            chorus: ChorusSettings {
                depth_ms: settings.chorus_depth_ms,
                rate_hz: settings.chorus_rate_hz,
                level: settings.chorus_level,
            },
            ..Setup::default()
        };
        let channels = (0..16).map(PartName::Channel);
        let standard = (0..128)
            .map(Instrument::Program)
            .chain([Instrument::Percussion]);
        let solo = self.document.parts.values().any(|part| part.solo);
        for name in channels.chain(standard.map(PartName::Score)) {
            let channel = if let PartName::Channel(channel) = name {
                channel
            } else {
                0
            };
            if let Some(part) = fixed_part(&name) {
                setup.parts[part.index()] = self.part_setup(&name, channel, solo);
            }
        }
        for known in known.iter() {
            let name = PartName::Score(known.instrument.clone());
            setup.parts[known.part.index()] = PartSetup {
                selection: known.selection(),
                ..self.part_setup(&name, known.channel, solo)
            };
        }
        setup
    }

    fn part_setup(&self, name: &PartName, channel: u8, solo: bool) -> PartSetup {
        let settings = self.document.parts.get(name).cloned().unwrap_or_default();
        let output = settings
            .output
            .map(|output| output.clamp(1, MAX_OUTPUTS as u8) - 1);
        let within = |value: f32, low: f32, high: f32| {
            if value.is_nan() {
                0.0
            } else {
                value.clamp(low, high)
            }
        };
        let chosen = self.chosen(name);
        PartSetup {
            sound: match (chosen.patch, chosen.preset) {
                (Some(patch), Some((bank, program))) => {
                    Sound::PatchOverPreset(patch, bank, program)
                }
                (Some(patch), None) => Sound::Patch(patch),
                (None, Some((bank, program))) => Sound::Preset { bank, program },
                (None, None) => Sound::Auto,
            },
            fonts: chosen.font.map(|font| font.clone().into()),
            effects: self.chain(&settings.effects),
            level_db: within(settings.level_db, -120.0, 24.0),
            pan: within(settings.pan, -1.0, 1.0),
            reverb: settings.reverb.map(|send| within(send, 0.0, 1.0)),
            chorus: settings.chorus.map(|send| within(send, 0.0, 1.0)),
            is_chosen: settings.patch.is_some() || settings.preset.is_some(),
            muted: settings.mute || (solo && !settings.solo),
            output: output.unwrap_or(channel),
            selection: None,
        }
    }

    fn chosen(&self, part: &PartName) -> Chosen<'_, Arc<Program>> {
        Chosen::by(part, self.document, self.library, |name| self.program(name))
    }

    fn chain(&self, slots: &[EffectSlot]) -> Vec<Effect> {
        effects::chain(slots, |name| self.any_program(name))
    }

    /// One that plays notes.
    fn program(&self, name: &str) -> Option<Arc<Program>> {
        self.any_program(name)
            .filter(|program| !program.is_effect())
    }

    fn any_program(&self, name: &str) -> Option<Arc<Program>> {
        if let Some(sound) = self.score.named.get(name) {
            return sound.program().ok().cloned();
        }
        let entry = match patch::find(&self.document.patches, name)? {
            Found::Own { name: own, .. } => match self.patches.program(own) {
                Some(program) => return Some(program.clone()),
                // A copy of a built-in patch that has never compiled leaves the original to play.
                None => patch::bank().by_name(name)?,
            },
            Found::BuiltIn(entry) => entry,
        };
        Some(entry.program.clone())
    }
}
