//! A document with its parameters, in a TOML file that people can read and edit.

use std::path::Path;

use serde::Deserialize;
use thiserror::Error;
use toml::{Table, Value};

use super::contents::FORMAT;
use super::{Document, Parameter, Values};
use crate::files::{self, FileError};
use crate::limits::MAX_DOCUMENT_BYTES;
use crate::patch;

pub const PRESET_EXTENSION: &str = "hocket";

/// Tables whose keys are the user's own names, and so keep their letter case.
const NAMED_BY_USER: [&str; 3] = ["imports", "patches", "parts"];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Preset {
    pub document: Document,
    pub values: Values,
}

#[derive(Debug, Error)]
pub enum PresetError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("{file} is not a preset that Hocket can use: {cause}")]
    Invalid { file: String, cause: String },
}

impl Preset {
    /// Relative paths in the preset count from its folder.
    pub fn open(path: &Path) -> Result<Self, PresetError> {
        let invalid = |cause: String| PresetError::Invalid {
            file: path.display().to_string(),
            cause,
        };
        let bytes = files::read_bounded(path, MAX_DOCUMENT_BYTES as _)?;
        let text = files::decode_text(&bytes).map_err(|error| invalid(error.to_string()))?;
        let mut preset = Self::parse(&text).map_err(invalid)?;
        for font in preset.document.font_paths_mut() {
            let beside = path.parent().unwrap_or(path).join(&*font);
            if font.is_relative() && beside.exists() {
                *font = std::path::absolute(&beside).unwrap_or(beside);
            }
        }
        for text in preset.document.patches.values_mut() {
            *text = patch::with_files_beside(std::mem::take(text), path);
        }
        preset.document.preset_name = path.file_stem().map(|name| name.to_string_lossy().into());
        Ok(preset)
    }

    /// Atomic: a failure leaves an existing file as it was.
    pub fn save(&self, path: &Path) -> Result<(), FileError> {
        files::write_atomically(path, self.to_text().as_bytes())
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let mut table = text.parse::<Table>().map_err(|error| error.to_string())?;
        lower_keys(&mut table);
        match table
            .remove("format")
            .and_then(|format| format.as_integer())
        {
            Some(format) if format == FORMAT as i64 => {}
            Some(newer) if newer > 0 => {
                return Err(format!(
                    "a newer version of Hocket saved it, in format {newer}"
                ));
            }
            _ => return Err(format!("it lacks the line `format = {FORMAT}`")),
        }
        let values = match table.remove("parameters") {
            None => Values::default(),
            Some(Value::Table(parameters)) => read_values(&parameters)?,
            Some(_) => return Err("`parameters` must be a table".to_owned()),
        };
        let document = Document::deserialize(table).map_err(|error| error.to_string())?;
        match document.unknown.keys().next() {
            Some(key) => Err(format!("`{key}` is not something that a preset holds")),
            None => Ok(Self { document, values }),
        }
    }

    pub fn to_text(&self) -> String {
        // These belong to the project that the preset was saved from.
        let document = Document {
            score_file: None,
            window: None,
            preset_name: None,
            unreadable: Vec::new(),
            unknown: serde_json::Map::new(),
            ..self.document.clone()
        };
        let mut members: serde_json::Value =
            serde_json::from_str(&document.to_state()).unwrap_or_default();
        drop_nulls(&mut members);
        let mut text = String::from("# A Hocket preset\n");
        text += &toml::to_string_pretty(&members).unwrap_or_default();
        text += "\n[parameters]\n";
        for (parameter, value) in self.values.iter().filter(|(p, _)| *p != Parameter::Panic) {
            let spec = parameter.spec();
            text += &format!("{} = {value} # {}\n", spec.id, spec.text(value));
        }
        text
    }
}

fn read_values(parameters: &Table) -> Result<Values, String> {
    let mut values = Values::default();
    for (id, written) in parameters {
        let parameter = Parameter::from_id(id).ok_or(format!("`{id}` is not a parameter"))?;
        let value = match written {
            Value::Integer(number) => Some(*number as f32),
            Value::Float(number) => Some(*number as f32),
            Value::Boolean(on) => Some(f32::from(*on)),
            Value::String(text) => parameter.spec().parse(text),
            _ => None,
        };
        values.set(
            parameter,
            value.ok_or(format!("{written} is not a value for `{id}`"))?,
        );
    }
    Ok(values)
}

fn lower_keys(table: &mut Table) {
    for (key, mut value) in std::mem::take(table) {
        let key = key.to_lowercase();
        if let Value::Table(inner) = &mut value {
            if NAMED_BY_USER.contains(&key.as_str()) {
                let entries = inner
                    .iter_mut()
                    .filter_map(|(_, entry)| entry.as_table_mut());
                entries.for_each(lower_keys);
            } else {
                lower_keys(inner);
            }
        }
        let listed = value.as_array_mut().into_iter().flatten();
        listed.filter_map(Value::as_table_mut).for_each(lower_keys);
        table.insert(key, value);
    }
}

/// TOML has no null; an absent key means the same.
fn drop_nulls(value: &mut serde_json::Value) {
    if let serde_json::Value::Object(members) = value {
        members.retain(|_, member| !member.is_null());
        members.values_mut().for_each(drop_nulls);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::document::PartName;
    use crate::music::Instrument;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn any_text_and_value_survive(score in "(?s).{0,40}|[\r\n\"'\\\\ ]{0,12}", name in ".{0,9}", value in -200f32..200.0) {
            let mut preset = Preset { values: Values::from_fn(|_, _| value), ..Preset::default() };
            preset.values.set(Parameter::Panic, 0.0);
            preset.document.score = score.clone();
            preset.document.patches.insert(name.clone(), score);
            let part = PartName::Score(Instrument::Custom(name.into()));
            preset.document.parts.entry(part).or_default().level_db = value;
            prop_assert_eq!(Preset::parse(&preset.to_text()), Ok(preset));
        }
    }

    #[test]
    fn letter_case_and_line_ends_do_not_matter() {
        let text = "format = 1\nscore = '''\nmain = c 4 qn\n'''\n[parts.Oboe]\npan = 1\n[parameters]\nmode = 'Keys'\n";
        let other = "FORMAT = 1\r\nScore = '''\r\nmain = c 4 qn\r\n'''\r\n[Parts.OBOE]\r\nPan = 1\r\n[PARAMETERS]\r\nMode = 'KEYS'\r\n";
        assert_eq!(Preset::parse(text).unwrap().values[Parameter::Mode], 1.0);
        assert_eq!(Preset::parse(other), Preset::parse(text));
    }

    #[test]
    fn stacked_fonts_are_found_beside_the_preset_and_survive_a_state() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("band.hocket");
        let bass = folder.path().join("bass.sfz");
        let text = "format = 1\nsoundfont.path = 'gm.sf2'\nmore_fonts = [{ path = 'bass.sfz' }]\nparts.Tuba.font = 'bass.sfz'";
        std::fs::write(&path, text).unwrap();
        std::fs::write(&bass, "").unwrap();
        let document = Preset::open(&path).unwrap().document;
        let paths: Vec<_> = document.fonts().map(|font| &*font.path).collect();
        assert_eq!(paths, [Path::new("gm.sf2"), &bass]);
        assert_eq!(document.parts.values().next().unwrap().font, Some(bass));
        assert_eq!(
            Document::from_state(&document.to_state()).document,
            document
        );
    }

    #[test]
    fn macro_names_are_saved_only_once_there_are_any() {
        let mut preset = Preset::default();
        preset.document.name_macro(2, " Growl ");
        let document = Preset::parse(&preset.to_text()).unwrap().document;
        assert_eq!(
            [1, 2].map(|it| document.macro_name(it)),
            ["Macro 2", "Growl"]
        );
        assert_eq!(
            Document::from_state(&document.to_state()).document,
            document
        );
        preset.document.name_macro(2, "Macro 3");
        assert!(!preset.to_text().contains("macro_names"));
    }

    #[test]
    fn mistakes_are_named() {
        for (text, cause) in [
            ("score = ''", "format = 1"),
            ("format = 2", "newer version"),
            ("format = 1\nscroe = ''", "`scroe`"),
            ("format = 1\n[parameters]\ncutof = 1", "`cutof`"),
            ("format = 1\n[parts.Obo]", "`Obo`"),
            ("format = 1\n[settings]\nbmp = 90", "`bmp`"),
            ("format = 1\nscore = ", "line 2"),
        ] {
            let error = Preset::parse(text).unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }
}
