//! Everything the engine plays with that is not an event. It never changes once made.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::note::KeyPress;
use super::part::Part;
use crate::dsp::effects::{ChorusSettings, ReverbSettings};
use crate::font::{DRUM_BANK, Font, FontStack};
use crate::limits::DEFAULT_VOICES;
use crate::midi::Selection;
use crate::patch::{self, Playing, Program};

/// Stereo outputs.
pub const MAX_OUTPUTS: usize = 16;

#[derive(Clone, Default)]
pub enum Sound {
    /// The part's bank and program: from the font, or with no font from the built-in bank.
    #[default]
    Auto,
    Preset {
        bank: u16,
        program: u8,
    },
    /// If the patch has a SoundFont source, that is the `Auto` preset.
    Patch(Arc<Program>),
    /// A patch, and the bank and program of its source.
    PatchOverPreset(Arc<Program>, u16, u8),
}

impl Sound {
    fn patch(&self) -> Option<&Arc<Program>> {
        match self {
            Self::Patch(program) | Self::PatchOverPreset(program, ..) => Some(program),
            Self::Auto | Self::Preset { .. } => None,
        }
    }
}

/// One effect of a chain.
#[derive(Clone)]
pub struct Effect {
    /// The same from one setup to the next while it is edited, and never zero.
    pub key: u32,
    pub program: Arc<Program>,
}

#[derive(Clone, Default)]
pub struct PartSetup {
    pub sound: Sound,
    /// Those of the setup that its preset comes from, if not all.
    pub fonts: Option<FontStack>,
    /// First to last.
    pub effects: Vec<Effect>,
    /// For a custom part: the bank and program that `Sound::Auto` plays.
    pub selection: Option<Selection>,
    pub level_db: f32,
    /// From -1 on the left to 1 on the right.
    pub pan: f32,
    /// From 0 to 1. None follows the preset and CC 91.
    pub reverb: Option<f32>,
    /// From 0 to 1. None follows the preset and CC 93.
    pub chorus: Option<f32>,
    pub muted: bool,
    /// The user chose its sound, which then outranks one that the score defines.
    pub is_chosen: bool,
    /// Zero is the main output, which also stands in for any that is absent.
    pub output: u8,
}

#[derive(Clone)]
pub struct Setup {
    pub fonts: FontStack,
    /// One for each `Part`, by its index. The channels of every port follow those of the first.
    pub parts: Vec<PartSetup>,
    /// The programs that scores define for their notes, by the id of the circuit.
    pub circuits: Arc<FxHashMap<u64, Arc<Program>>>,
    /// The chain on the main output.
    pub effects: Vec<Effect>,
    pub reverb: ReverbSettings,
    pub chorus: ChorusSettings,
    pub mpe: bool,
    /// No more than `Config::voices` count.
    pub voices: usize,
    /// The signature of the score's own sounds that it was made with.
    pub score: u64,
    /// The same, made with those of each other clip that may be playing.
    pub others: Vec<Arc<Setup>>,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            fonts: FontStack::default(),
            circuits: Arc::default(),
            parts: vec![PartSetup::default(); Part::COUNT],
            effects: Vec::new(),
            reverb: ReverbSettings::default(),
            chorus: ChorusSettings::default(),
            mpe: false,
            voices: DEFAULT_VOICES,
            score: 0,
            others: Vec::new(),
        }
    }
}

/// What one note plays. With both, the preset is the patch's source.
pub(super) struct NoteSound<'a> {
    pub preset: Option<(&'a Arc<Font>, usize)>,
    pub patch: Option<&'a Arc<Program>>,
    /// Built-in drums of one group cut each other off.
    pub choke_group: Option<u8>,
}

impl Setup {
    /// Blocks until the sound that the part starts with can play.
    pub fn preload(&self, part: Part) {
        if let Some((font, preset)) = self.preset(part, self.first_selection(part)) {
            font.load_preset(preset);
        }
    }

    pub(super) fn for_score(self: &Arc<Self>, score: u64) -> &Arc<Self> {
        let other = self.others.iter().find(|it| it.score == score);
        other.unwrap_or(self)
    }

    pub(super) fn first_selection(&self, part: Part) -> Selection {
        self.parts
            .get(part.index())
            .and_then(|it| it.selection)
            .unwrap_or(part.first_selection())
    }

    fn sound(&self, part: Part) -> &Sound {
        self.parts
            .get(part.on_first_port().index())
            .map_or(&Sound::Auto, |it| &it.sound)
    }

    pub(super) fn playing(&self, part: Part) -> Playing {
        self.sound(part)
            .patch()
            .map(|it| it.playing())
            .unwrap_or_default()
    }

    pub(super) fn effects_of(&self, part: Part) -> &[Effect] {
        self.parts
            .get(part.on_first_port().index())
            .map_or(&[], |it| &it.effects)
    }

    pub(super) fn has_font(&self, font: &Arc<Font>) -> bool {
        self.fonts.iter().any(|own| Arc::ptr_eq(own, font))
    }

    pub(super) fn patches(&self) -> impl Iterator<Item = &Arc<Program>> {
        let effects = self
            .parts
            .iter()
            .flat_map(|part| &part.effects)
            .chain(&self.effects);
        let sounds = self.parts.iter().filter_map(|part| part.sound.patch());
        sounds.chain(effects.map(|effect| &effect.program))
    }

    pub(super) fn has_patch(&self, program: &Arc<Program>) -> bool {
        self.patches().any(|other| Arc::ptr_eq(other, program))
    }

    /// Each patch before and after. One that another part still plays was swapped, not edited.
    pub(super) fn edited_patches<'a>(
        &'a self,
        next: &'a Self,
    ) -> impl Iterator<Item = (&'a Arc<Program>, &'a Arc<Program>)> {
        let pairs =
            Part::all().filter_map(|part| self.sound(part).patch().zip(next.sound(part).patch()));
        pairs.filter(|(before, after)| !Arc::ptr_eq(before, after) && !next.has_patch(before))
    }

    fn bank_and_program(&self, part: Part, selection: Selection) -> (u16, u8) {
        match *self.sound(part) {
            Sound::Preset { bank, program } | Sound::PatchOverPreset(_, bank, program) => {
                (bank, program)
            }
            _ if selection.drums => (DRUM_BANK, selection.program),
            _ => (selection.bank, selection.program),
        }
    }

    /// The font's preset that the part would sound, itself or through its patch.
    pub(super) fn preset(&self, part: Part, selection: Selection) -> Option<(&Arc<Font>, usize)> {
        let is_sampled = self.sound(part).patch().is_none_or(|it| it.has_source());
        let (bank, program) = self.bank_and_program(part, selection);
        let own = self
            .parts
            .get(part.on_first_port().index())
            .and_then(|it| it.fonts.as_ref());
        let fonts = own.unwrap_or(&self.fonts);
        match is_sampled {
            false => None,
            true if self.is_exact(part, selection) => fonts.find(bank, program),
            true => fonts.nearest(bank, program),
        }
    }

    fn is_exact(&self, part: Part, selection: Selection) -> bool {
        selection.is_exact
            && !selection.drums
            && matches!(self.sound(part), Sound::Auto | Sound::Patch(_))
    }

    pub(super) fn sound_of(
        &self,
        part: Part,
        selection: Selection,
        press: &KeyPress,
    ) -> NoteSound<'_> {
        let key = press.settings.key;
        let is_chosen = self.parts.get(part.index()).is_some_and(|it| it.is_chosen);
        if let Some(program) = self
            .circuits
            .get(&press.params.circuit)
            .filter(|_| !is_chosen)
        {
            return NoteSound {
                preset: None,
                patch: Some(program),
                choke_group: None,
            };
        }
        let mut sound = NoteSound {
            preset: self.preset(part, selection),
            patch: self.sound(part).patch(),
            choke_group: None,
        };
        if sound.preset.is_none() && sound.patch.is_none() && !self.is_exact(part, selection) {
            let built_in = patch::bank();
            match self.bank_and_program(part, selection) {
                (DRUM_BANK, _) => {
                    sound.patch = built_in.drum(key).map(|entry| &*entry.program);
                    sound.choke_group = built_in.choke_group(key);
                }
                (_, program) => sound.patch = Some(&built_in.program(program & 127).program),
            }
        }
        sound
    }
}
