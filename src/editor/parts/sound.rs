//! What a part plays, and choosing something else.

use egui::Ui;

use super::effects::is_effect;
use super::select::title;
use crate::document::{FontPreset, Parameter, PartName};
use crate::editor::session::Session;
use crate::editor::widgets::{Item, Select};
use crate::music::Instrument;
use crate::patch::{self, Patch};
use crate::soundfont::DRUM_BANK;

#[derive(Clone, Debug, PartialEq)]
pub enum Sound {
    /// By the name that the project or the bank has it under.
    Patch(String),
    /// A preset of the font, by its name.
    Preset(String),
    /// The built-in drums, a patch for each key.
    Kit,
}

impl Sound {
    /// As the part starts: a program change from the host may take a channel elsewhere.
    pub fn of(session: &Session, part: &PartName) -> Self {
        let settings = session.part_settings(part);
        let custom = match part {
            PartName::Score(Instrument::Custom(name)) => Some(&**name),
            _ => None,
        };
        let font = session.font();
        let fonts: crate::font::FontStack = font.cloned().into_iter().collect();
        let preset_named =
            |index: Option<usize>| Some(Self::Preset(font?.presets().get(index?)?.name.clone()));
        let patch_named = |name: Option<&str>| {
            session
                .find_patch(name?)
                .filter(|(_, text)| !is_effect(text))
                .map(|(name, _)| Self::Patch(name.to_owned()))
        };
        let automatic = |bank: u16, program: u8| {
            preset_named(fonts.nearest(bank, program).map(|(_, preset)| preset)).unwrap_or_else(
                || match bank {
                    DRUM_BANK => Self::Kit,
                    _ => Self::Patch(patch::bank().program(program).patch.name.clone()),
                },
            )
        };
        let substitute = (session.value(Parameter::Program) as u8).saturating_sub(1);
        let chosen = patch_named(settings.patch.as_deref())
            .or_else(|| {
                settings
                    .preset
                    .map(|preset| automatic(preset.bank, preset.program))
            })
            .or_else(|| patch_named(custom))
            .or_else(|| preset_named(font?.find_by_name(custom?)))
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
            Self::Patch(name) | Self::Preset(name) => name,
            Self::Kit => "Built-in kit",
        }
    }
}

enum SoundChoice {
    Automatic,
    Patch(String),
    Preset(FontPreset),
    /// For the patch's SoundFont module to play.
    Source(FontPreset),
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
        SoundChoice::Preset(preset) => {
            settings.patch = None;
            settings.preset = Some(preset);
        }
        SoundChoice::Automatic => {
            settings.patch = None;
            settings.preset = None;
        }
        SoundChoice::Source(preset) => settings.preset = Some(preset),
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
    let mut presets: Vec<_> = session
        .font()
        .map_or(Vec::new(), |font| font.presets().iter().collect());
    presets.sort_by_key(|preset| {
        (
            (preset.bank == DRUM_BANK) != part.is_percussion(),
            preset.bank,
            preset.program,
        )
    });
    let listed = |choice: fn(FontPreset) -> SoundChoice,
                  suffix: &'static str,
                  group: &'static str,
                  current: bool| {
        let chosen = settings.preset;
        presets.iter().map(move |preset| {
            let value = FontPreset {
                bank: preset.bank,
                program: preset.program,
            };
            let item = Item::new(
                choice(value),
                format!("{}{suffix}", preset.name),
                current && chosen == Some(value),
            );
            item.under(group)
                .detail(format!("{}:{}", preset.bank, preset.program))
        })
    };
    if settings.patch.is_some() && takes_source(session, sound) {
        items.extend(listed(
            SoundChoice::Source,
            ", through the patch",
            "Into this patch",
            true,
        ));
    }
    items.extend(listed(
        SoundChoice::Preset,
        "",
        "SoundFont",
        settings.patch.is_none(),
    ));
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
