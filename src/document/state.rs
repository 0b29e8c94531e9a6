//! The document as a host saves it: one JSON object.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::Document;
use super::contents::FORMAT;
use crate::limits::MAX_DOCUMENT_BYTES;

#[derive(Serialize)]
struct Versioned<'a> {
    format: u64,
    #[serde(flatten)]
    document: &'a Document,
}

/// A document read from saved state.
#[derive(Debug)]
pub struct Restored {
    pub document: Document,
    /// Why the state could not be read whole. Its text is then the last of `document.unreadable`.
    pub problem: Option<String>,
}

impl Document {
    pub fn to_state(&self) -> String {
        let mut document = self.clone();
        // JSON cannot hold a path that is not Unicode; the nearest one still helps to relink.
        let mend =
            |path: &mut std::path::PathBuf| *path = path.to_string_lossy().into_owned().into();
        document.font_paths_mut().for_each(mend);
        document.score_file.iter_mut().for_each(mend);
        let versioned = Versioned {
            format: FORMAT,
            document: &document,
        };
        serde_json::to_string(&versioned).unwrap_or_default()
    }

    /// Never fails: it takes the members that make sense, and keeps the text if any does not.
    pub fn from_state(text: &str) -> Restored {
        let (mut document, problem) = match members_of(text) {
            Ok(members) => salvage(members),
            Err(problem) => (Self::default(), Some(problem)),
        };
        if problem.is_some() {
            document.unreadable.push(text.to_owned());
        }
        Restored { document, problem }
    }
}

fn members_of(text: &str) -> Result<Map<String, Value>, String> {
    if text.len() > MAX_DOCUMENT_BYTES {
        return Err(format!("it is larger than {} MB", MAX_DOCUMENT_BYTES >> 20));
    }
    serde_json::from_str(text).map_err(|error| format!("it is damaged: {error}"))
}

fn salvage(mut members: Map<String, Value>) -> (Document, Option<String>) {
    let mut problem = match members.remove("format").map(|format| format.as_u64()) {
        None | Some(Some(FORMAT)) => None,
        Some(Some(newer)) if newer > FORMAT => Some(format!(
            "a newer version of Hocket saved it, in format {newer}"
        )),
        Some(_) => Some("its format number is damaged".to_owned()),
    };
    members.retain(|name, value| {
        let alone = Value::Object(Map::from_iter([(name.clone(), value.clone())]));
        let error = Document::deserialize(alone).err();
        if let Some(error) = &error {
            problem.get_or_insert(format!("its `{name}` is damaged: {error}"));
        }
        error.is_none()
    });
    let document = Document::deserialize(Value::Object(members)).unwrap_or_default();
    (document, problem)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn absent_members_take_defaults() {
        let restored = Document::from_state(r#"{"format": 1}"#);
        assert_eq!(
            (restored.document, restored.problem),
            (Document::default(), None)
        );
    }

    #[test]
    fn unknown_members_survive_a_save() {
        let restored = Document::from_state(r#"{"format":1,"score":"x","tuning":{"a":432}}"#);
        let saved: Value = serde_json::from_str(&restored.document.to_state()).unwrap();
        assert_eq!(saved["tuning"]["a"], 432);
        assert_eq!(saved["soundfont"], Value::Null);
        assert_eq!(saved["format"], 1);
    }

    #[test]
    fn a_damaged_member_costs_only_itself() {
        let text = r#"{"format":1,"score":"main = c 4 qn","parts":7}"#;
        let restored = Document::from_state(text);
        assert_eq!(restored.document.score, "main = c 4 qn");
        assert_eq!(restored.document.unreadable, [text]);
        assert!(restored.problem.unwrap().contains("`parts`"));
    }

    #[test]
    fn what_cannot_be_read_is_kept_through_later_saves() {
        for text in ["{\"score\": \"cut o", "[]", r#"{"format":2,"score":"x"}"#] {
            let first = Document::from_state(text);
            assert!(first.problem.is_some(), "{text}");
            let second = Document::from_state(&first.document.to_state());
            assert_eq!(second.document.unreadable, [text]);
            assert_eq!(second.problem, None);
        }
    }
}
