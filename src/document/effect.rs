//! An effect's place in a chain.

use serde::{Deserialize, Serialize};

/// Saved as the patch's name, or while it is bypassed as a table of `name` and `bypass`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Saved", into = "Saved")]
pub struct EffectSlot {
    /// One of the document's patches or the bank's.
    pub name: String,
    pub bypass: bool,
}

impl EffectSlot {
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            bypass: false,
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
#[serde(expecting = "an effect is a patch's name, or a table of `name` and `bypass`")]
enum Saved {
    Name(String),
    Table {
        name: String,
        #[serde(default)]
        bypass: bool,
    },
}

impl From<Saved> for EffectSlot {
    fn from(saved: Saved) -> Self {
        match saved {
            Saved::Name(name) => Self::new(name),
            Saved::Table { name, bypass } => Self { name, bypass },
        }
    }
}

impl From<EffectSlot> for Saved {
    fn from(EffectSlot { name, bypass }: EffectSlot) -> Self {
        match bypass {
            true => Self::Table { name, bypass },
            false => Self::Name(name),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::document::{Document, Preset};

    #[test]
    fn chains_survive_a_preset_and_a_state() {
        let text = "format = 1\neffects = ['Hall']\n[parts.Oboe]\neffects = ['Gone', { Name = 'Plate', bypass = true }]";
        let preset = Preset::parse(text).unwrap();
        let state = preset.document.to_state();
        assert!(
            state.contains(r#""effects":["Gone",{"name":"Plate","bypass":true}]"#),
            "{state}"
        );
        assert_eq!(Document::from_state(&state).document, preset.document);
        assert_eq!(Preset::parse(&preset.to_text()), Ok(preset));
        assert!(!Document::default().to_state().contains("effects"));
        let error = Preset::parse("format = 1\neffects = [3]").unwrap_err();
        assert!(error.contains("a patch's name"), "{error}");
    }
}
