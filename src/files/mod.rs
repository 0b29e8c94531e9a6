//! How bytes meet the disk: bounded reads, text in any encoding, atomic writes and audio files.

mod audio;
mod error;
mod name;
mod read;
mod text;
mod write;

pub use audio::{AudioWriter, SampleFormat};
pub use error::FileError;
pub use name::{has_extension, safe_file_name};
pub use read::{read_bounded, read_text};
pub use text::{TextError, decode_text};
pub use write::write_atomically;
