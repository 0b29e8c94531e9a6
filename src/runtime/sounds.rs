//! Works out what each part plays, and hands the result to the engine.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::handover::Outbox;
use crate::document::{Document, PartName, PartSettings};
use crate::dsp::effects::{ChorusSettings, ReverbSettings};
use crate::engine::{CUSTOM_PARTS, MAX_OUTPUTS, Part, PartSetup, Setup, Sound};
use crate::limits::MAX_VOICES;
use crate::music::Instrument;
use crate::patch::{self, Patch, Program};
use crate::soundfont::Font;

const DRUM_CHANNEL: u8 = 9;

/// An instrument of the score, and where its notes go.
#[derive(Clone, Debug, PartialEq)]
pub struct CastMember {
    pub instrument: Instrument,
    pub part: Part,
    /// Its channel on the MIDI output, from 0.
    pub channel: u8,
}

/// `None` for a custom instrument that is not in the cast.
pub fn engine_part(name: &PartName, cast: &[CastMember]) -> Option<Part> {
    match name {
        PartName::Channel(channel) => Some(Part::channel(*channel)),
        PartName::Score(Instrument::Program(program)) => Some(Part::program(*program)),
        PartName::Score(Instrument::Percussion) => Some(Part::PERCUSSION),
        PartName::Score(custom) => cast
            .iter()
            .find(|m| m.instrument == *custom)
            .map(|m| m.part),
    }
}

/// One of the document's patches. While its text is invalid, its last program plays on.
#[derive(Clone)]
struct Compiled {
    text: String,
    program: Option<Arc<Program>>,
    error: Option<String>,
}

pub struct Sounds {
    outbox: Outbox<Setup>,
    setup: Arc<Setup>,
    /// Whether sounds are read into memory before they are handed over.
    preloads: bool,
    document: Arc<Document>,
    font: Option<Arc<Font>>,
    patches: BTreeMap<String, Compiled>,
    /// The instruments of this score and of earlier ones, the most recently cast last.
    known: Vec<CastMember>,
}

impl Sounds {
    pub fn new(mut outbox: Outbox<Setup>, preloads: bool) -> Self {
        let setup = Arc::new(Setup::default());
        outbox.keep(setup.clone());
        Self {
            outbox,
            setup,
            preloads,
            document: Arc::default(),
            font: None,
            patches: BTreeMap::new(),
            known: Vec::new(),
        }
    }

    pub fn setup(&self) -> Arc<Setup> {
        self.setup.clone()
    }

    pub fn preload(&self, part: Part) {
        if self.preloads {
            self.setup.preload(part);
        }
    }

    pub fn sweep(&mut self) -> bool {
        self.outbox.sweep()
    }

    pub fn update(&mut self, document: Arc<Document>, font: Option<Arc<Font>>) {
        let mut old = std::mem::take(&mut self.patches);
        for (name, text) in &document.patches {
            self.patches
                .insert(name.clone(), compile(text, old.remove(name)));
        }
        (self.document, self.font) = (document, font);
        self.send();
    }

    /// Adds an instrument to a score's cast. Channels go out in order of first note.
    pub fn cast(
        &mut self,
        instrument: &Instrument,
        cast: &[CastMember],
        pins: &BTreeMap<Instrument, u8>,
    ) -> Result<CastMember, String> {
        let member = self.next_member(instrument, cast, pins)?;
        let is_new = !self.known.contains(&member);
        self.known.retain(|known| known.part != member.part);
        self.known.push(member.clone());
        if is_new {
            self.send();
        }
        Ok(member)
    }

    /// As [`cast`](Self::cast), for a clip that may play later. What plays now keeps its parts and outputs.
    pub fn cast_in_advance(
        &mut self,
        instrument: &Instrument,
        cast: &[CastMember],
        pins: &BTreeMap<Instrument, u8>,
    ) -> Result<CastMember, String> {
        let member = self.next_member(instrument, cast, pins)?;
        match self.known.iter().find(|known| known.part == member.part) {
            None => self.cast(instrument, cast, pins),
            Some(known) if known.instrument == *instrument => Ok(member),
            Some(_) => Err("every part is in use".to_owned()),
        }
    }

    fn next_member(
        &self,
        instrument: &Instrument,
        cast: &[CastMember],
        pins: &BTreeMap<Instrument, u8>,
    ) -> Result<CastMember, String> {
        let users = |channel: &u8| {
            let unpinned = cast
                .iter()
                .filter(|member| !pins.contains_key(&member.instrument));
            let channels = unpinned.map(|member| &member.channel).chain(pins.values());
            channels.filter(|used| *used == channel).count()
        };
        let least_used = (0..16)
            .filter(|channel| *channel != DRUM_CHANNEL)
            .min_by_key(users);
        let unpinned = least_used.filter(|_| *instrument != Instrument::Percussion);
        let part = engine_part(&PartName::Score(instrument.clone()), &self.known)
            .or_else(|| self.free_custom_part(cast))
            .ok_or(format!(
                "a score can play at most {CUSTOM_PARTS} custom instruments"
            ))?;
        Ok(CastMember {
            instrument: instrument.clone(),
            part,
            channel: pins
                .get(instrument)
                .copied()
                .or(unpinned)
                .unwrap_or(DRUM_CHANNEL),
        })
    }

    /// One never used, or else the one that was cast longest ago.
    fn free_custom_part(&self, cast: &[CastMember]) -> Option<Part> {
        let parts = (0..CUSTOM_PARTS).map(Part::custom);
        parts
            .filter(|part| cast.iter().all(|member| member.part != *part))
            .min_by_key(|part| self.known.iter().position(|known| known.part == *part))
    }

    /// Patches that do not compile, and names in the document or in `cast` that stand for no sound.
    pub fn problems(&self, cast: &[CastMember]) -> Vec<String> {
        let invalid = self.patches.iter().filter_map(|(name, compiled)| {
            Some(format!("patch \"{name}\": {}", compiled.error.as_ref()?))
        });
        let chosen = self
            .document
            .parts
            .values()
            .map(|part| &part.patch)
            .chain([&self.document.patch]);
        let unknown = chosen
            .flatten()
            .filter(|name| self.program(name).is_none() && !self.patches.contains_key(*name));
        let unknown = unknown.map(|name| format!("there is no patch named \"{name}\""));
        let voiceless = cast.iter().filter_map(|member| {
            let name = PartName::Score(member.instrument.clone());
            let settings = self.document.parts.get(&name).cloned().unwrap_or_default();
            let is_custom = matches!(member.instrument, Instrument::Custom(_));
            (is_custom && matches!(self.sound(&name, &settings), Sound::Auto)).then(|| {
                format!("no patch or font preset is named \"{name}\", so a piano plays it")
            })
        });
        invalid.chain(unknown).chain(voiceless).collect()
    }

    fn send(&mut self) {
        let settings = &self.document.settings;
        let mut setup = Setup {
            font: self.font.clone(),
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
        let instruments = standard.chain(self.known.iter().map(|member| member.instrument.clone()));
        let names = channels.clone().chain(instruments.map(PartName::Score));
        let solo = self.document.parts.values().any(|part| part.solo);
        for (name, part) in
            names.filter_map(|name| engine_part(&name, &self.known).map(|part| (name, part)))
        {
            setup.parts[part.index()] = self.part_setup(&name, solo);
        }
        self.setup = Arc::new(setup);
        let in_use = (0..16)
            .map(Part::channel)
            .chain(self.known.iter().map(|member| member.part));
        in_use.for_each(|part| self.preload(part));
        self.outbox.send(self.setup.clone());
    }

    fn part_setup(&self, name: &PartName, solo: bool) -> PartSetup {
        let settings = self.document.parts.get(name).cloned().unwrap_or_default();
        let channel = match name {
            PartName::Channel(channel) => Some(*channel),
            PartName::Score(instrument) => {
                let member = self
                    .known
                    .iter()
                    .find(|member| member.instrument == *instrument);
                member.map(|member| member.channel)
            }
        };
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
        PartSetup {
            sound: self.sound(name, &settings),
            level_db: within(settings.level_db, -120.0, 24.0),
            pan: within(settings.pan, -1.0, 1.0),
            reverb: settings.reverb.map(|send| within(send, 0.0, 1.0)),
            chorus: settings.chorus.map(|send| within(send, 0.0, 1.0)),
            muted: settings.mute || (solo && !settings.solo),
            output: output.or(channel).unwrap_or(0),
        }
    }

    /// The part's own choice, else the name that the score gave it, else the document's patch.
    fn sound(&self, name: &PartName, settings: &PartSettings) -> Sound {
        let mut preset = settings.preset.map(|preset| (preset.bank, preset.program));
        let mut program = settings
            .patch
            .as_deref()
            .and_then(|patch| self.program(patch));
        if let PartName::Score(Instrument::Custom(custom)) = name {
            program = program.or_else(|| self.program(custom).filter(|_| preset.is_none()));
            preset = preset.or_else(|| {
                let font = self.font.as_ref()?;
                let found = &font.presets()[font.find_by_name(custom)?];
                Some((found.bank, found.program))
            });
        }
        if program.is_none() && preset.is_none() && !name.is_percussion() {
            program = self
                .document
                .patch
                .as_deref()
                .and_then(|patch| self.program(patch));
        }
        match (program, preset) {
            (Some(patch), Some((bank, program))) => Sound::PatchOverPreset(patch, bank, program),
            (Some(patch), None) => Sound::Patch(patch),
            (None, Some((bank, program))) => Sound::Preset { bank, program },
            (None, None) => Sound::Auto,
        }
    }

    fn program(&self, name: &str) -> Option<Arc<Program>> {
        let any_case = || {
            self.patches
                .iter()
                .find(|(own, _)| own.eq_ignore_ascii_case(name))
        };
        let own = self.patches.get_key_value(name).or_else(any_case);
        own.and_then(|(_, compiled)| compiled.program.clone())
            .or_else(|| Some(patch::bank().by_name(name)?.program.clone()))
    }
}

fn compile(text: &str, old: Option<Compiled>) -> Compiled {
    match old {
        Some(old) if old.text == text => old,
        _ => {
            let program = Patch::parse(text).and_then(|patch| Program::compile(&patch));
            Compiled {
                text: text.to_owned(),
                error: program.as_ref().err().map(ToString::to_string),
                program: program
                    .ok()
                    .map(Arc::new)
                    .or(old.and_then(|old| old.program)),
            }
        }
    }
}
