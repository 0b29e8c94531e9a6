//! What a user saves: the score, a reference to the font, parts, patches and settings.

mod contents;
mod effect;
pub mod folders;
mod part;
mod preset;
mod state;

pub use crate::parameters::{Parameter, Spec, Unit, Values};
pub use contents::{Document, FontReference, GoodScore, Quality, Settings, Window};
pub use effect::EffectSlot;
pub use part::{FontPreset, PartName, PartSettings};
pub use preset::{PRESET_EXTENSION, Preset};
