//! Works out what each part plays, and hands the result to the engine.

use std::collections::BTreeMap;
use std::sync::{Arc, Weak};

use super::effects;
use super::handover::Outbox;
use super::library::Library;
use crate::document::{Document, EffectSlot, PartName, PartSettings};
use crate::dsp::effects::{ChorusSettings, ReverbSettings};
use crate::engine::{CUSTOM_PARTS, Effect, MAX_OUTPUTS, Part, PartSetup, Setup, Sound};
use crate::font::Font;
use crate::limits::{MAX_CHAIN_EFFECTS, MAX_VOICES};
use crate::midi::{CHANNELS, DRUM_CHANNEL, Selection};
use crate::music::{Instrument, Variant};
use crate::patch::{self, Found, Patch, Program, ScoreSounds, StagedSound};

/// An instrument of the score, and where its notes go.
#[derive(Clone, Debug, PartialEq)]
pub struct ScorePart {
    pub instrument: Instrument,
    pub variant: Variant,
    pub part: Part,
    /// Its channel on the MIDI output, from 0.
    pub channel: u8,
}

impl ScorePart {
    pub fn plays(&self, instrument: &Instrument, variant: Variant) -> bool {
        self.variant == variant && self.instrument == *instrument
    }

    fn selection(&self) -> Option<Selection> {
        let Variant { bank, .. } = self.variant;
        match self.instrument {
            Instrument::Program(program) => Some(Selection {
                bank: bank.into(),
                program,
                ..Selection::default()
            }),
            Instrument::Percussion => Some(Selection {
                drums: true,
                program: bank,
                ..Selection::default()
            }),
            Instrument::Custom(_) => None,
        }
    }
}

/// The first that the score has of that name. `None` for a custom instrument that it does not play.
pub fn engine_part(name: &PartName, parts: &[ScorePart]) -> Option<Part> {
    let played = parts
        .iter()
        .find(|it| matches!(name, PartName::Score(instrument) if it.instrument == *instrument));
    played.map(|it| it.part).or_else(|| fixed_part(name))
}

fn fixed_part(name: &PartName) -> Option<Part> {
    match name {
        PartName::Channel(channel) => Some(Part::channel(*channel)),
        PartName::Score(Instrument::Program(program)) => Some(Part::program(*program)),
        PartName::Score(Instrument::Percussion) => Some(Part::PERCUSSION),
        PartName::Score(Instrument::Custom(_)) => None,
    }
}

/// One of the document's patches. While its text is invalid, its last program plays on.
#[derive(Default)]
struct OwnPatch {
    text: Option<String>,
    program: Option<Arc<Program>>,
    error: Option<String>,
}

impl OwnPatch {
    fn edit(&mut self, text: &str) {
        // A wavetable that was missing may be there by now.
        if self.text.replace(text.to_owned()).as_deref() == Some(text) && self.error.is_none() {
            return;
        }
        let former = self.program.as_deref();
        let program = Patch::parse(text).and_then(|patch| Program::after_edit(&patch, former));
        self.error = program.as_ref().err().map(ToString::to_string);
        if let Ok(program) = program {
            self.program = Some(Arc::new(program));
        }
    }
}

pub struct Sounds {
    outbox: Outbox<Setup>,
    setup: Arc<Setup>,
    /// Whether sounds are read into memory before they are handed over.
    preloads: bool,
    document: Arc<Document>,
    library: Library,
    /// Lies on top while its song plays.
    song_font: Option<Arc<Font>>,
    patches: BTreeMap<String, OwnPatch>,
    /// The instruments of this score and of earlier ones, the most recently assigned last.
    known: Vec<ScorePart>,
    /// What the chosen clip defines.
    score: Arc<ScoreSounds>,
    /// What the notes of any clip play, while that clip lasts.
    circuits: BTreeMap<u64, (Arc<Program>, Vec<Weak<StagedSound>>)>,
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
            library: Library::default(),
            song_font: None,
            patches: BTreeMap::new(),
            known: Vec::new(),
            score: Arc::default(),
            circuits: BTreeMap::new(),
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

    pub fn update(&mut self, document: Arc<Document>, library: Library) {
        let mut old = std::mem::take(&mut self.patches);
        for (name, text) in &document.patches {
            let mut patch = old.remove(name).unwrap_or_default();
            patch.edit(text);
            self.patches.insert(name.clone(), patch);
        }
        self.document = document;
        self.library = library;
        self.send();
    }

    pub fn set_song_font(&mut self, font: Option<Arc<Font>>) {
        if font.is_some() || self.song_font.is_some() {
            self.song_font = font;
            self.send();
        }
    }

    /// The chosen clip's come first, and then those of the clips on standby.
    pub fn set_score_sounds<'a>(
        &mut self,
        clips: impl Iterator<Item = &'a Arc<ScoreSounds>> + Clone,
    ) {
        let chosen = clips.clone().next().cloned().unwrap_or_default();
        let ids = |it: &ScoreSounds| {
            let named = it
                .named
                .iter()
                .map(|(name, sound)| (name.clone(), sound.id));
            (
                named.collect::<Vec<_>>(),
                it.mix_effect.as_ref().map(|it| it.id),
            )
        };
        let mut has_changed = ids(&chosen) != ids(&self.score);
        if has_changed {
            self.score = chosen;
        }
        for sound in clips.flat_map(|it| it.played.values()) {
            let Ok(program) = sound.program() else {
                continue;
            };
            let (_, holders) = self.circuits.entry(sound.id).or_insert_with(|| {
                has_changed = true;
                (program.clone(), Vec::new())
            });
            if !holders.iter().any(|it| it.as_ptr() == Arc::as_ptr(sound)) {
                holders.push(Arc::downgrade(sound));
            }
        }
        self.circuits.retain(|_, (_, holders)| {
            holders.retain(|it| it.strong_count() > 0);
            !holders.is_empty()
        });
        if has_changed {
            self.send();
        }
    }

    /// Gives an instrument a part beside those that its score has so far. Channels go out in order of first note.
    pub fn assign(
        &mut self,
        instrument: &Instrument,
        variant: Variant,
        parts: &[ScorePart],
        pins: &BTreeMap<Instrument, u8>,
    ) -> Result<ScorePart, String> {
        let assigned = self.next_part(instrument, variant, parts, pins)?;
        Ok(self.remember(assigned))
    }

    fn remember(&mut self, assigned: ScorePart) -> ScorePart {
        let is_new = !self.known.contains(&assigned);
        self.known.retain(|known| known.part != assigned.part);
        self.known.push(assigned.clone());
        if is_new {
            self.send();
        }
        assigned
    }

    /// As [`assign`](Self::assign), for a clip that may play later. What plays now keeps its parts and outputs.
    pub fn assign_in_advance(
        &mut self,
        instrument: &Instrument,
        variant: Variant,
        parts: &[ScorePart],
        pins: &BTreeMap<Instrument, u8>,
    ) -> Result<ScorePart, String> {
        let assigned = self.next_part(instrument, variant, parts, pins)?;
        match self.known.iter().find(|known| known.part == assigned.part) {
            None => Ok(self.remember(assigned)),
            Some(known) if known.plays(instrument, variant) => Ok(assigned),
            Some(_) => Err("every part is in use".to_owned()),
        }
    }

    fn next_part(
        &self,
        instrument: &Instrument,
        variant: Variant,
        parts: &[ScorePart],
        pins: &BTreeMap<Instrument, u8>,
    ) -> Result<ScorePart, String> {
        let users = |channel: &u8| {
            let unpinned = parts
                .iter()
                .filter(|assigned| !pins.contains_key(&assigned.instrument));
            let channels = unpinned
                .map(|assigned| &assigned.channel)
                .chain(pins.values());
            channels.filter(|used| *used == channel).count()
        };
        let least_used = (0..16)
            .filter(|channel| *channel != DRUM_CHANNEL)
            .min_by_key(users);
        let unpinned = least_used.filter(|_| *instrument != Instrument::Percussion);
        let known = self.known.iter().find(|it| it.plays(instrument, variant));
        let part = fixed_part(&PartName::Score(instrument.clone()))
            .filter(|_| variant == Variant::default())
            .or(known.map(|it| it.part))
            .or_else(|| self.free_custom_part(parts))
            .ok_or(format!(
                "a score can play at most {CUSTOM_PARTS} custom instruments, and instruments with a bank, kit or channel"
            ))?;
        Ok(ScorePart {
            instrument: instrument.clone(),
            variant,
            part,
            channel: pins
                .get(instrument)
                .copied()
                .or(variant.channel.map(|channel| channel % CHANNELS))
                .or(unpinned)
                .unwrap_or(DRUM_CHANNEL),
        })
    }

    /// One never used, or else the one that was assigned longest ago.
    fn free_custom_part(&self, parts: &[ScorePart]) -> Option<Part> {
        let custom = (0..CUSTOM_PARTS).map(Part::custom);
        custom
            .filter(|part| parts.iter().all(|assigned| assigned.part != *part))
            .min_by_key(|part| self.known.iter().position(|known| known.part == *part))
    }

    /// Patches that do not compile, and names in the document or in `parts` that stand for no sound.
    pub fn problems(&self, parts: &[ScorePart]) -> Vec<String> {
        let invalid = self.patches.iter().filter_map(|(name, patch)| {
            Some(format!("patch \"{name}\": {}", patch.error.as_ref()?))
        });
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
                None if !self.patches.contains_key(name) => {
                    Some(format!("there is no patch named \"{name}\""))
                }
                _ => None,
            });
        let effects = effects::problems(&self.document, |name| self.any_program(name));
        let unnamed = parts.iter().filter_map(|assigned| {
            let name = PartName::Score(assigned.instrument.clone());
            let settings = self.document.parts.get(&name).cloned().unwrap_or_default();
            let is_custom = matches!(assigned.instrument, Instrument::Custom(_));
            (is_custom
                && settings.font.is_none()
                && matches!(self.sound(&name, &settings), Sound::Auto))
            .then(|| format!("no patch or font preset is named \"{name}\", so a piano plays it"))
        });
        invalid
            .chain(unknown)
            .chain(effects)
            .chain(unnamed)
            .collect()
    }

    fn send(&mut self) {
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
        let circuits = self
            .circuits
            .iter()
            .map(|(id, (program, _))| (*id, program.clone()));
        let mut setup = Setup {
            fonts: self
                .library
                .stack()
                .iter()
                .chain(&self.song_font)
                .cloned()
                .collect(),
            effects: mix_effect
                .into_iter()
                .chain(self.chain(&self.document.effects))
                .take(MAX_CHAIN_EFFECTS)
                .collect(),
            circuits: Arc::new(circuits.collect()),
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
        for known in &self.known {
            let name = PartName::Score(known.instrument.clone());
            setup.parts[known.part.index()] = PartSetup {
                selection: known.selection(),
                ..self.part_setup(&name, known.channel, solo)
            };
        }
        self.setup = Arc::new(setup);
        let in_use = (0..16)
            .map(Part::channel)
            .chain(self.known.iter().map(|assigned| assigned.part));
        in_use.for_each(|part| self.preload(part));
        self.outbox.send(self.setup.clone());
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
        PartSetup {
            sound: self.sound(name, &settings),
            fonts: self
                .own_font(name, &settings)
                .map(|font| font.clone().into()),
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

    /// The one that the part has chosen, or in which the score's name for it was found.
    fn own_font(&self, name: &PartName, settings: &PartSettings) -> Option<&Arc<Font>> {
        match (name, &settings.font) {
            (_, Some(path)) => self.library.font(path),
            (PartName::Score(Instrument::Custom(custom)), None) if settings.preset.is_none() => {
                self.library.find(custom).map(|it| it.0)
            }
            _ => None,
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
            let found = self.library.find(custom);
            // A file that the user has named outranks a built-in patch of that name.
            let is_built_in = matches!(
                patch::find(&self.document.patches, custom),
                Some(Found::BuiltIn(_))
            );
            let is_outranked = is_built_in && found.is_some_and(|it| it.0.is_library());
            program = program.or_else(|| {
                self.program(custom)
                    .filter(|_| preset.is_none() && !is_outranked)
            });
            preset = preset.or_else(|| {
                let (font, index) = found?;
                let found = &font.presets()[index];
                Some((found.bank, found.program))
            });
        }
        if program.is_none() && preset.is_none() && settings.font.is_none() && !name.is_percussion()
        {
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
            Found::Own { name: own, .. } => match &self.patches.get(own)?.program {
                Some(program) => return Some(program.clone()),
                // A copy of a built-in patch that has never compiled leaves the original to play.
                None => patch::bank().by_name(name)?,
            },
            Found::BuiltIn(entry) => entry,
        };
        Some(entry.program.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::buses::Buses;
    use crate::patch::{Globals, NoteOn, Player};
    use crate::runtime::handover;

    /// The last frame on the left.
    struct Level(f32);

    impl Buses for Level {
        fn add(&mut self, _: usize, channel: usize, _: usize, frames: &[f32]) {
            if channel == 0 {
                self.0 = frames[frames.len() - 1];
            }
        }
    }

    #[test]
    fn a_turned_knob_reaches_a_sounding_note_without_compiling() {
        let mut sounds = Sounds::new(handover::channel().0, false);
        let mut edit = |modules: &str| {
            let mut document = Document::default();
            let text = format!("hocket patch 1\ngate: gate\n{modules}, velocity = 0");
            document.patches.insert("Mine".to_owned(), text);
            sounds.update(Arc::new(document), Library::default());
            sounds.program("mine").unwrap()
        };
        let first = edit("out: output in = 0.5 * gate, level = -20");
        let turned = edit("out: output in = 0.8 * gate, level = -40");
        let rewired = edit("out: output left = 0.8 * gate, level = -40");
        assert!(turned.shares_code_with(&first));
        assert!(!rewired.shares_code_with(&turned));

        let mut player = Player::new(48_000.0, 1);
        let mut level = Level(0.0);
        player.start(&first, NoteOn::default()).unwrap();
        player.render_into(100, &Globals::default(), &mut level);
        assert!((level.0 - 0.05).abs() < 1e-6, "{}", level.0);
        player.replace(&first, &turned);
        assert!(!player.uses(&first), "the same voice plays on");
        player.render_into(1000, &Globals::default(), &mut level);
        assert!((level.0 - 0.008).abs() < 1e-6, "{}", level.0);
    }
}
