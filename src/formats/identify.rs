//! Tells what a file is by its content, and says so when it is no font.

use std::path::Path;

use crate::files::{self, has_extension};
use crate::font::{Fault, FontFile};

/// Of the formats that hold instruments. Audio files play too.
pub const FONT_EXTENSIONS: [&str; 4] = ["sf2", "sf3", "sfz", "dls"];

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    SoundFont,
    Dls,
    Sfz,
    Audio,
}

/// Whether the path is a folder, or a file in a format that can be played. It reads the disk.
pub fn is_font(path: &Path) -> bool {
    path.is_dir() || FontFile::open(path).is_ok_and(|file| identify(&file, path).is_ok())
}

pub fn identify(file: &FontFile, path: &Path) -> Result<Format, Fault> {
    let head = file.read(0, 1 << 16)?;
    let at = |offset: usize, mark: &[u8]| {
        head.get(offset..)
            .is_some_and(|rest| rest.starts_with(mark))
    };
    let lowered = |bytes: &[u8]| {
        String::from_utf8_lossy(bytes)
            .replace('\0', "")
            .to_lowercase()
    };
    let opening = lowered(&head[..head.len().min(512)]);
    let has_header = || {
        let text = lowered(&head);
        let headers = ["<region>", "<group>", "<global>", "<control>", "<master>"];
        files::decode_text(&head[..head.len().min(512)]).is_ok()
            && headers.iter().any(|it| text.contains(it))
    };
    Err(Fault::OtherFormat(if head.is_empty() {
        return Err(Fault::Empty);
    } else if at(0, b"RIFF") && at(8, b"sfbk") {
        return Ok(Format::SoundFont);
    } else if at(0, b"RIFF") && at(8, b"DLS ") {
        return Ok(Format::Dls);
    } else if at(26, b"sfArk") || at(0, b"sfArk") {
        "an sfArk archive; unpack it to an .sf2 file first"
    } else if at(0, b"SFPK") || at(8, b"sfpk") {
        "a SoundFont compressed with sfPack; unpack it to an .sf2 file first"
    } else if files::looks_like_audio(&head) || has_extension(path, &files::AUDIO_EXTENSIONS) {
        if !has_extension(path, &FONT_EXTENSIONS) {
            return Ok(Format::Audio);
        }
        "a recording, such as a WAV file; give it its own extension to play it across the keys"
    } else if at(0, b"MThd") || at(8, b"RMID") {
        "a MIDI file"
    } else if at(0, b"PK\x03\x04") || at(0, b"Rar!") || at(0, b"7z\xbc\xaf") || at(0, b"\x1f\x8b") {
        "a compressed archive; unpack it first"
    } else if opening.contains("<!doctype html") || opening.contains("<html") {
        "a web page; the download probably failed"
    } else if opening.starts_with("version https") && opening.contains("git-lfs") {
        "a Git LFS pointer; fetch the real file with `git lfs pull`"
    } else if has_extension(path, &["sfz"]) || has_header() {
        return Ok(Format::Sfz);
    } else {
        return Err(Fault::Unrecognised);
    }))
}
