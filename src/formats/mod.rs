//! Opens a font of any format, and reads those other than SoundFonts: SFZ, DLS and loose samples.

pub mod dls;
mod identify;
mod loose;
mod open;
mod paths;
mod sample_files;
mod sfz;

pub use identify::{FONT_EXTENSIONS, is_font};
pub use open::fingerprint;
