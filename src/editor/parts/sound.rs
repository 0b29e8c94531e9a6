//! What a part plays, and the button that shows it.

use egui::Ui;

use super::effects::is_effect;
use super::select::title;
use crate::document::{Parameter, PartName};
use crate::editor::session::{Browse, Session};
use crate::editor::widgets::Select;
use crate::font::DRUM_BANK;
use crate::music::Instrument;
use crate::patch;
use crate::runtime::Chosen;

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
        // Each note carries such a sound with it.
        if let PartName::Score(instrument) = part
            && settings.patch.is_none()
            && settings.preset.is_none()
            && let Some(sound) = defined.instruments.get(instrument)
        {
            return Self::Defined(instrument.name().to_owned(), sound.id);
        }
        let library = session.sound().library();
        let chosen = Chosen::by(part, session.document(), &library, |name| {
            if let Some(sound) = defined.named.get(name) {
                let plays_notes = !sound.program().is_ok_and(|it| it.is_effect());
                return plays_notes.then(|| Self::Defined(name.to_owned(), sound.id));
            }
            let (name, text) = session.find_patch(name)?;
            (!is_effect(text)).then(|| Self::Patch(name.to_owned()))
        });
        if let Some(patch) = chosen.patch {
            return patch;
        }
        let substitute = (session.value(Parameter::Program) as u8).saturating_sub(1);
        let (bank, program) = chosen.preset.unwrap_or(match part {
            _ if part.is_percussion() => (DRUM_BANK, 0),
            PartName::Channel(_) | PartName::Score(Instrument::Program(0)) => (0, substitute),
            PartName::Score(Instrument::Program(program)) => (0, *program),
            PartName::Score(_) => (0, 0),
        });
        let fonts = (chosen.font).map_or_else(|| library.stack(), |font| font.clone().into());
        match fonts.nearest(bank, program) {
            Some((font, index)) => Self::Preset(font.presets()[index].name.clone()),
            None if bank == DRUM_BANK => Self::Kit,
            None => Self::Patch(patch::bank().program(program).patch.name.clone()),
        }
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
