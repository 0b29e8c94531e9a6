//! What an entry of the browser does to the project.

use std::path::PathBuf;

use crate::document::{Document, EffectSlot, FontPreset, PartName, PartSettings, Preset};
use crate::editor::files;
use crate::editor::session::{Session, UndoScope};
use crate::lang::Example;
use crate::limits::MAX_CHAIN_EFFECTS;

#[derive(Clone)]
pub enum Choice {
    Project(Project),
    /// One of the user's presets, which is read only when it is wanted.
    PresetFile(PathBuf),
    Sound(PartName, SoundChoice),
    /// For the end of a part's chain, or with no part the mix's.
    Effect(Option<PartName>, PatchChoice),
}

/// What takes the place of the score.
#[derive(Clone)]
pub enum Project {
    Preset(Box<Preset>),
    Factory(Box<Preset>),
    Example(&'static Example),
}

#[derive(Clone)]
pub enum SoundChoice {
    Automatic,
    Patch(PatchChoice),
    Preset(PathBuf, FontPreset),
    /// For the patch's SoundFont module to play.
    Source(PathBuf, FontPreset),
}

#[derive(Clone)]
pub struct PatchChoice {
    pub name: String,
    /// For one from the user's folder, which has to be copied into the project.
    pub text: Option<String>,
}

impl Choice {
    /// One step to undo.
    pub fn load(&self, session: &mut Session, name: &str) {
        match self {
            Self::Project(project) => session.load(name, |preset| project.put(preset)),
            Self::PresetFile(path) => files::open_preset(session, path.clone()),
            Self::Sound(part, _) => {
                session.edit_sounds(&format!("the sound of {part}"), |it| self.change(it));
            }
            Self::Effect(..) => {
                session.edit_sounds(&format!("adding {name}"), |it| self.change(it))
            }
        }
    }

    /// The knobs stay as they are, since a host would record them as automation.
    pub fn audition(&self, session: &mut Session) {
        let scope = match self {
            Self::Project(_) | Self::PresetFile(_) => UndoScope::Everything,
            Self::Sound(..) | Self::Effect(..) => UndoScope::Sounds,
        };
        session.audition(scope, |document| self.change(document));
    }

    fn change(&self, document: &mut Document) {
        match self {
            Self::Project(project) => {
                let mut preset = Preset {
                    document: std::mem::take(document),
                    ..Preset::default()
                };
                project.put(&mut preset);
                *document = preset.document;
            }
            Self::PresetFile(_) => {}
            Self::Sound(part, sound) => sound.give(document, part),
            Self::Effect(part, effect) => {
                if document.chain_mut(part.as_ref()).len() < MAX_CHAIN_EFFECTS {
                    let slot = EffectSlot::new(effect.bring(document));
                    document.chain_mut(part.as_ref()).push(slot);
                }
            }
        }
    }
}

impl Project {
    fn put(&self, preset: &mut Preset) {
        match self {
            Self::Preset(new) => preset.clone_from(new),
            Self::Factory(new) => {
                // These name no font, and ask nothing of the user's way of working.
                let old = std::mem::replace(preset, (**new).clone()).document;
                let new = &mut preset.document;
                new.edit_fonts(|fonts| *fonts = old.fonts().cloned().collect());
                new.settings.quality = old.settings.quality;
                new.settings.mpe = old.settings.mpe;
            }
            Self::Example(example) => files::put_example(preset, example),
        }
    }
}

impl SoundChoice {
    fn give(&self, document: &mut Document, part: &PartName) {
        let mut settings = document.parts.remove(part).unwrap_or_default();
        match self {
            Self::Automatic => {
                settings.patch = None;
                settings.preset = None;
                settings.font = None;
            }
            Self::Patch(patch) => settings.patch = Some(patch.bring(document)),
            Self::Preset(font, preset) | Self::Source(font, preset) => {
                settings.font = Some(font.clone());
                settings.preset = Some(*preset);
                settings.patch.take_if(|_| matches!(self, Self::Preset(..)));
            }
        }
        if settings != PartSettings::default() {
            document.parts.insert(part.clone(), settings);
        }
    }
}

impl PatchChoice {
    /// Makes sure that the project has it, and gives its name.
    fn bring(&self, document: &mut Document) -> String {
        if let Some(text) = &self.text {
            document.patches.insert(self.name.clone(), text.clone());
        }
        self.name.clone()
    }
}
