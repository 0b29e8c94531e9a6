//! What a part plays, and the button that shows it.

use std::sync::Arc;

use egui::Ui;

use super::effects::is_effect;
use super::select::title;
use crate::document::{Parameter, PartName};
use crate::editor::session::{Browse, Session};
use crate::editor::widgets::Select;
use crate::font::{DRUM_BANK, Font};
use crate::music::Instrument;
use crate::patch;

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

pub fn sound_select(ui: &mut Ui, session: &mut Session, part: &PartName, width: f32) {
    let settings = session.part_settings(part);
    let sound = Sound::of(session, part);
    let automatic = settings.patch.is_none() && settings.preset.is_none();
    let name = format!("Sound of {}", title(part));
    let help = "The patch or font preset that this part plays. Click to browse the sounds.";
    let select = Select::new(&name, help, sound.name());
    if select.width(width).faint(automatic).button(ui).clicked() {
        session.browse(Browse::Sounds(part.clone()));
    }
}
