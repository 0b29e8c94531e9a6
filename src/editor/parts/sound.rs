//! What a part plays, and choosing something else.

use std::path::PathBuf;
use std::sync::Arc;

use egui::Ui;

use super::effects::is_effect;
use super::select::title;
use crate::document::{FontPreset, Parameter, PartName};
use crate::editor::session::Session;
use crate::editor::widgets::{Item, Select};
use crate::editor::wording::file_name;
use crate::font::{DRUM_BANK, Font};
use crate::music::Instrument;
use crate::patch::{self, Patch};

#[derive(Clone, Debug, PartialEq)]
pub enum Sound {
    /// By the name that the project or the bank has it under.
    Patch(String),
    /// A preset of the font, by its name.
    Preset(String),
    /// One that the score defines, by its name and the id of its circuit.
    Defined(String, u64),
    /// The built-in drums, a patch for each key.
    Kit,
}

impl Sound {
    /// As the part starts: a program change from the host may take a channel elsewhere.
    pub fn of(session: &Session, part: &PartName) -> Self {
        let settings = session.part_settings(part);
        let defined = &session.score().clip.sounds;
        let own = match (&settings.patch, part) {
            (Some(name), _) => defined.named.get(name).map(|it| (name.as_str(), it)),
            (None, PartName::Score(instrument)) if settings.preset.is_none() => defined
                .instruments
                .get(instrument)
                .map(|it| (instrument.name(), it)),
            _ => None,
        };
        if let Some((name, sound)) = own {
            return Self::Defined(name.to_owned(), sound.id);
        }
        let custom = match part {
            PartName::Score(Instrument::Custom(name)) => Some(&**name),
            _ => None,
        };
        let library = session.sound().library();
        let own_font = settings.font.as_deref().and_then(|path| library.font(path));
        let fonts = own_font.map_or_else(|| library.stack(), |font| font.clone().into());
        let named = custom.and_then(|name| library.find(name));
        let preset_named = |found: Option<(&Arc<Font>, usize)>| {
            found.map(|(font, index)| Self::Preset(font.presets()[index].name.clone()))
        };
        let patch_named = |name: Option<&str>| {
            session
                .find_patch(name?)
                .filter(|(_, text)| !is_effect(text))
                .map(|(name, _)| Self::Patch(name.to_owned()))
        };
        let automatic = |bank: u16, program: u8| {
            preset_named(fonts.nearest(bank, program)).unwrap_or_else(|| match bank {
                DRUM_BANK => Self::Kit,
                _ => Self::Patch(patch::bank().program(program).patch.name.clone()),
            })
        };
        let substitute = (session.value(Parameter::Program) as u8).saturating_sub(1);
        let chosen = patch_named(settings.patch.as_deref())
            .or_else(|| {
                settings
                    .preset
                    .map(|preset| automatic(preset.bank, preset.program))
            })
            .or_else(|| {
                let is_outranked = |name: &&str| {
                    named.is_some_and(|it| it.0.is_library())
                        && !matches!(
                            patch::find(&session.document().patches, name),
                            Some(patch::Found::Own { .. })
                        )
                };
                patch_named(custom.filter(|name| !is_outranked(name)))
            })
            .or_else(|| preset_named(named))
            .or_else(|| {
                patch_named(
                    session
                        .document()
                        .patch
                        .as_deref()
                        .filter(|_| !part.is_percussion()),
                )
            });
        chosen.unwrap_or_else(|| match part {
            _ if part.is_percussion() => automatic(DRUM_BANK, 0),
            PartName::Channel(_) | PartName::Score(Instrument::Program(0)) => {
                automatic(0, substitute)
            }
            PartName::Score(Instrument::Program(program)) => automatic(0, *program),
            PartName::Score(_) => automatic(0, 0),
        })
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Patch(name) | Self::Preset(name) | Self::Defined(name, _) => name,
            Self::Kit => "Built-in kit",
        }
    }
}

enum SoundChoice {
    Automatic,
    Patch(String),
    Preset(PathBuf, FontPreset),
    /// For the patch's SoundFont module to play.
    Source(PathBuf, FontPreset),
}

pub fn sound_select(ui: &mut Ui, session: &mut Session, part: &PartName, width: f32) {
    let settings = session.part_settings(part);
    let sound = Sound::of(session, part);
    let automatic = settings.patch.is_none() && settings.preset.is_none();
    let name = format!("Sound of {}", title(part));
    let help = "The font preset or the patch that this part plays.";
    let select = Select::new(&name, help, sound.name());
    let Some(choice) = select
        .width(width)
        .faint(automatic)
        .show(ui, || choices(session, part, &sound))
    else {
        return;
    };
    session.edit_part("the sound", part, |settings| match choice {
        SoundChoice::Patch(name) => settings.patch = Some(name),
        SoundChoice::Preset(font, preset) => {
            settings.font = Some(font);
            settings.patch = None;
            settings.preset = Some(preset);
        }
        SoundChoice::Automatic => {
            settings.patch = None;
            settings.preset = None;
            settings.font = None;
        }
        SoundChoice::Source(font, preset) => {
            settings.font = Some(font);
            settings.preset = Some(preset);
        }
    });
}

fn choices(session: &Session, part: &PartName, sound: &Sound) -> Vec<Item<SoundChoice>> {
    let settings = session.part_settings(part);
    let automatic = Item::new(
        SoundChoice::Automatic,
        "Automatic",
        settings.patch.is_none() && settings.preset.is_none(),
    );
    let mut items =
        vec![automatic.help("Follows the score's instrument, or the channel's program changes.")];
    let patch = |name: &str| {
        let current = settings.patch.is_some() && *sound == Sound::Patch(name.to_owned());
        Item::new(SoundChoice::Patch(name.to_owned()), name, current).detail("patch")
    };
    items.extend(
        session
            .document()
            .patches
            .iter()
            .filter(|(_, text)| !is_effect(text))
            .map(|(name, _)| patch(name).under("This project")),
    );
    let defined = session.score().clip.sounds.named.iter();
    items.extend(
        defined
            .filter(|(_, it)| !it.circuit.is_effect())
            .map(|(name, _)| {
                let current = settings.patch.as_ref() == Some(name);
                Item::new(SoundChoice::Patch(name.clone()), name, current).under("This score")
            }),
    );
    if settings.patch.is_some() && takes_source(session, sound) {
        items.extend(presets(session, part, true));
    }
    items.extend(presets(session, part, false));
    let bank = patch::bank()
        .patches()
        .iter()
        .filter(|entry| !entry.program.is_effect())
        .filter(|entry| !session.document().patches.contains_key(&entry.patch.name));
    items.extend(bank.map(|entry| {
        patch(&entry.patch.name)
            .under(entry.family)
            .help(&entry.patch.about)
    }));
    items
}

/// Those of every font, the highest first: to play, or as the source of the part's patch.
fn presets(session: &Session, part: &PartName, is_source: bool) -> Vec<Item<SoundChoice>> {
    let settings = session.part_settings(part);
    let mut items = Vec::new();
    for (path, font) in session.sound().library().0.into_iter().rev() {
        let mut presets: Vec<_> = font.presets().iter().collect();
        presets.sort_by_key(|it| {
            (
                (it.bank == DRUM_BANK) != part.is_percussion(),
                it.bank,
                it.program,
            )
        });
        let is_chosen = settings.font.as_ref().is_none_or(|it| *it == path)
            && is_source == settings.patch.is_some();
        for preset in presets {
            let value = FontPreset {
                bank: preset.bank,
                program: preset.program,
            };
            let current = is_chosen && settings.preset == Some(value);
            let item = match is_source {
                true => {
                    let name = format!("{}, through the patch", preset.name);
                    Item::new(SoundChoice::Source(path.clone(), value), name, current)
                        .under("Into this patch")
                }
                false => Item::new(
                    SoundChoice::Preset(path.clone(), value),
                    &preset.name,
                    current,
                )
                .under(file_name(&path)),
            };
            items.push(item.detail(format!("{}:{}", preset.bank, preset.program)));
        }
    }
    items
}

fn takes_source(session: &Session, sound: &Sound) -> bool {
    let parsed = session
        .find_patch(sound.name())
        .and_then(|(_, text)| Patch::parse(text).ok());
    parsed.is_some_and(|patch| {
        patch
            .modules
            .iter()
            .any(|module| module.kind.name == "soundfont")
    })
}
