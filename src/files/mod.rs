//! How bytes meet the disk: bounded reads, text in any encoding, atomic writes and audio files.

mod audio;
mod error;
mod name;
mod read;
mod text;
mod write;

pub use audio::{
    AUDIO_EXTENSIONS, Audio, AudioError, AudioInfo, AudioWriter, SampleFormat, VorbisDecoders,
    looks_like_audio, open_audio,
};
pub use error::FileError;
pub use name::{has_extension, safe_file_name};
pub use read::{read_bounded, read_text};
pub use text::{TextError, decode_text};
pub use write::write_atomically;
