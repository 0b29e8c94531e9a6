//! Everything that the browser lists, by kind and category.

use super::choice::{Choice, PatchChoice, Project, SoundChoice};
use crate::document::{FontPreset, PartName};
use crate::editor::files::free_patch_name;
use crate::editor::parts::{Sound, is_effect};
use crate::editor::session::Session;
use crate::editor::widgets::Item;
use crate::editor::wording::{file_name, file_stem, summary, titled};
use crate::font::DRUM_BANK;
use crate::lang::{EXAMPLES, Example};
use crate::patch::{self, Patch};
use crate::runtime::factory_presets;

/// A font with fewer presets is not laid out as General MIDI, so its numbers name no family.
const GENERAL_MIDI_PRESETS: usize = 128;

/// Each topic of the examples, and the words by which a score shows it.
const TOPICS: [(&str, &[&str]); 5] = [
    ("Endless", &["forever"]),
    ("Drums", &["perc", "drum", "drums"]),
    ("Curves", &["ramp"]),
    ("Random", &["seed"]),
    ("Own sounds", &["proc"]),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Presets,
    Examples,
    Sounds,
    Effects,
}

pub struct Entry {
    pub kind: Kind,
    /// Where it comes from. It is a category too.
    pub source: String,
    pub categories: Vec<&'static str>,
    pub item: Item<Choice>,
}

impl Entry {
    fn new(kind: Kind, source: &str, categories: Vec<&'static str>, item: Item<Choice>) -> Self {
        Self {
            kind,
            source: source.to_owned(),
            // The search looks in both.
            item: item.under(categories.join(" ")).detail(source),
            categories,
        }
    }

    pub fn is_in(&self, category: &str) -> bool {
        self.source == category || self.categories.contains(&category)
    }
}

/// Sounds are for `part`. Effects are for `chain`, which with no part is the mix's.
pub fn entries(session: &Session, part: &PartName, chain: Option<&PartName>) -> Vec<Entry> {
    let mut entries = presets(session);
    entries.extend(EXAMPLES.iter().map(|it| example(session, it)));
    entries.extend(sounds(session, part));
    entries.extend(patches(session, Kind::Effects, |patch| {
        Choice::Effect(chain.cloned(), patch)
    }));
    entries
}

/// The empty preset comes first.
pub fn presets(session: &Session) -> Vec<Entry> {
    let current = session.document().preset_name.as_deref();
    let empty = Item::new(
        Choice::Project(Project::Preset(Box::default())),
        "Empty",
        false,
    )
    .help("No score, no font, and every knob at its default.");
    let mut entries = vec![Entry::new(Kind::Presets, "Factory presets", vec![], empty)];
    for path in &session.user_files().presets {
        let name = file_stem(path);
        let item = Item::new(
            Choice::PresetFile(path.clone()),
            &name,
            current == Some(&name),
        );
        entries.push(Entry::new(Kind::Presets, "Your presets", vec![], item));
    }
    // One of the user's own may have the name of the factory preset that it grew from.
    let current = current.filter(|_| entries.iter().all(|it| !it.item.current));
    for (mut preset, example) in factory_presets().zip(EXAMPLES) {
        let name = titled(example.name);
        preset.document.preset_name = Some(name.clone());
        let choice = Choice::Project(Project::Factory(Box::new(preset)));
        let item = Item::new(choice, &name, current == Some(&name)).help(summary(example));
        entries.push(Entry::new(
            Kind::Presets,
            "Factory presets",
            topics(example),
            item,
        ));
    }
    entries
}

fn topics(example: &Example) -> Vec<&'static str> {
    let words = || example.text.split(|letter: char| !letter.is_alphanumeric());
    let shown = TOPICS
        .iter()
        .filter(|(_, signs)| words().any(|word| signs.contains(&word)));
    shown.map(|(topic, _)| *topic).collect()
}

fn example(session: &Session, example: &'static Example) -> Entry {
    let choice = Choice::Project(Project::Example(example));
    let current = session.document().score == example.text;
    let item = Item::new(choice, titled(example.name), current).help(summary(example));
    Entry::new(Kind::Examples, "Examples", topics(example), item)
}

fn sounds(session: &Session, part: &PartName) -> Vec<Entry> {
    let settings = session.part_settings(part);
    let sound = Sound::of(session, part);
    let choice = |sound| Choice::Sound(part.clone(), sound);
    let is_automatic = settings.patch.is_none() && settings.preset.is_none();
    let automatic = Item::new(choice(SoundChoice::Automatic), "Automatic", is_automatic)
        .help("Follows the score's instrument, or the channel's program changes.");
    let mut entries = vec![Entry::new(Kind::Sounds, "", vec![], automatic)];
    entries.extend(patches(session, Kind::Sounds, |patch| {
        choice(SoundChoice::Patch(patch))
    }));
    for entry in entries.iter_mut().skip(1) {
        entry.item.current = settings.patch.is_some() && entry.item.name == sound.name();
    }
    // The fonts go between the user's patches and the factory's.
    let place = entries.iter().position(|it| !it.categories.is_empty());
    let factory = entries.split_off(place.unwrap_or(entries.len()));
    if settings.patch.is_some() && takes_source(session, &sound) {
        entries.extend(font_presets(session, part, true));
    }
    entries.extend(font_presets(session, part, false));
    entries.extend(factory);
    entries
}

/// Those of the project, the score, the user's folder and the factory: the effects, or the others.
fn patches(session: &Session, kind: Kind, choice: impl Fn(PatchChoice) -> Choice) -> Vec<Entry> {
    let wants_effects = kind == Kind::Effects;
    let own = &session.document().patches;
    let item = |name: &str, text: Option<String>| {
        let patch = PatchChoice {
            name: name.to_owned(),
            text,
        };
        Item::new(choice(patch), name, false)
    };
    let mut entries = Vec::new();
    for (name, _) in own
        .iter()
        .filter(|(_, text)| is_effect(text) == wants_effects)
    {
        entries.push(Entry::new(kind, "This project", vec![], item(name, None)));
    }
    let defined = session.score().clip.sounds.named.iter();
    for (name, _) in defined.filter(|(_, it)| it.circuit.is_effect() == wants_effects) {
        entries.push(Entry::new(kind, "This score", vec![], item(name, None)));
    }
    let saved = session.user_files().patches.iter();
    for patch in saved.filter(|patch| patch.is_effect() == wants_effects) {
        if own.get(&patch.name) != Some(&patch.to_text()) {
            let mut copy = patch.clone();
            copy.name = free_patch_name(session, &patch.name);
            let item = item(&copy.name, Some(copy.to_text())).help(&patch.about);
            entries.push(Entry::new(kind, "Your patches", vec![], item));
        }
    }
    let bank = patch::bank().patches().iter();
    for entry in bank.filter(|it| it.patch.is_effect() == wants_effects) {
        if !own.contains_key(&entry.patch.name) {
            let item = item(&entry.patch.name, None).help(&entry.patch.about);
            entries.push(match wants_effects {
                true => Entry::new(kind, "Factory effects", vec![], item),
                false => Entry::new(kind, "Factory patches", vec![entry.family], item),
            });
        }
    }
    entries
}

/// Those of every font, the highest first: to play, or as the source of the part's patch.
fn font_presets(session: &Session, part: &PartName, is_source: bool) -> Vec<Entry> {
    let settings = session.part_settings(part);
    let mut entries = Vec::new();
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
        let file = file_name(&path);
        for preset in presets {
            let value = FontPreset {
                bank: preset.bank,
                program: preset.program,
            };
            let (sound, source) = match is_source {
                true => (
                    SoundChoice::Source(path.clone(), value),
                    "Through this patch",
                ),
                false => (SoundChoice::Preset(path.clone(), value), file.as_str()),
            };
            let families = match preset.bank {
                DRUM_BANK => vec!["Drum Kits"],
                _ if font.presets().len() < GENERAL_MIDI_PRESETS => vec![],
                _ => vec![patch::bank().program(preset.program).family],
            };
            let current = is_chosen && settings.preset == Some(value);
            let help = format!(
                "Bank {}, program {} of {file}.",
                preset.bank, preset.program
            );
            let item = Item::new(Choice::Sound(part.clone(), sound), &preset.name, current);
            entries.push(Entry::new(Kind::Sounds, source, families, item.help(help)));
        }
    }
    entries
}

fn takes_source(session: &Session, sound: &Sound) -> bool {
    let found = session.find_patch(sound.name());
    let parsed = found.and_then(|(_, text)| Patch::parse(text).ok());
    parsed.is_some_and(|patch| patch.modules.iter().any(|it| it.kind.name == "soundfont"))
}
