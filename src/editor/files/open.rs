//! Taking a score, a MIDI file, a preset or a patch into the project.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::document::{EffectSlot, Parameter, Preset};
use crate::editor::session::{Session, ToastKind, UndoScope, read_patch};
use crate::editor::wording::{counted, file_name, titled};
use crate::files::read_bounded;
use crate::lang::Example;
use crate::limits::TEMPOS;
use crate::midi::Song;
use crate::patch::Patch;
use crate::runtime::{preset_for_score, read_score};

/// Puts another score in place of this one, at the tempo that it suggests. The sounds stay.
fn put_score(preset: &mut Preset, text: String, imports: BTreeMap<String, String>) {
    let suggested = preset_for_score(text).document;
    let document = &mut preset.document;
    document.score = suggested.score;
    document.imports = imports;
    document.draft = None;
    document.score_file = None;
    document.preset_name = None;
    document.settings.bpm = suggested.settings.bpm;
    preset.values.set(Parameter::Clip, 0.0);
}

pub fn put_example(preset: &mut Preset, example: &Example) {
    put_score(preset, example.text.to_owned(), BTreeMap::new());
    preset.document.preset_name = Some(titled(example.name));
}

pub fn open_score(session: &mut Session, path: PathBuf, follow: bool) {
    let name = file_name(&path);
    let followed = follow.then(|| path.clone());
    let work = move || read_score(&path).map_err(|error| error.to_string());
    session.in_background(work, move |session, source| {
        session.replace(&name, |preset| {
            put_score(preset, source.text, source.imports);
            preset.document.score_file = followed;
        });
    });
}

pub fn stop_following(session: &mut Session) {
    session.edit("leaving the file", UndoScope::Everything, |document| {
        document.score_file = None;
        document.draft = None;
    });
}

pub fn import_midi(session: &mut Session, path: PathBuf) {
    let name = file_name(&path);
    let work = move || {
        let bytes = read_bounded(&path, crate::midi::most_bytes(&path))
            .map_err(|error| error.to_string())?;
        let song = Song::read(&bytes).map_err(|error| format!("{}: {error}", path.display()))?;
        Ok((crate::import::import(&song), song.bpm(), song.repairs))
    };
    session.in_background(work, move |session, (text, bpm, repairs)| {
        if !repairs.is_empty() {
            let count = counted(repairs.len(), "repair");
            let text = format!("{name} needed {count}:\n{}", repairs.join("\n"));
            session.notify(ToastKind::Warning, text);
        }
        session.replace(&name, |preset| {
            put_score(preset, text, BTreeMap::new());
            preset.document.settings.bpm = bpm.clamp(*TEMPOS.start(), *TEMPOS.end());
        });
    });
}

pub fn open_preset(session: &mut Session, path: PathBuf) {
    let work = move || Preset::open(&path).map_err(|error| error.to_string());
    session.in_background(work, load_preset);
}

fn load_preset(session: &mut Session, preset: Preset) {
    let name = preset.document.preset_name.clone();
    let name = name.as_deref().unwrap_or("an empty preset");
    session.load(name, |current| *current = preset);
}

/// The name, with a number if it is taken.
pub fn free_patch_name(session: &Session, name: &str) -> String {
    let numbered = (2..).map(|number| format!("{name} {number}"));
    let mut names = std::iter::once(name.to_owned()).chain(numbered);
    let free = names.find(|name| session.find_patch(name).is_none());
    free.unwrap_or_default()
}

/// For the chosen part: as its sound, or at the end of its chain. Nothing is overwritten.
pub fn add_patch(session: &mut Session, mut patch: Patch, name: &str) {
    patch.name = free_patch_name(session, name);
    let label = format!("adding {}", patch.name);
    if patch.is_effect() {
        let part = session.part().clone();
        session.put_effect(&label, &patch.name, patch.to_text(), |document| {
            document
                .chain_mut(Some(&part))
                .push(EffectSlot::new(&patch.name));
        });
    } else {
        session.put_patch(&label, &patch.name, patch.to_text(), |_| {});
    }
}

pub fn open_patch(session: &mut Session, path: PathBuf) {
    let work = move || read_patch(&path);
    session.in_background(work, |session, patch| {
        let name = patch.name.clone();
        add_patch(session, patch, &name);
    });
}
