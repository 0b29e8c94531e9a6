//! Opens the files that are dropped on the window.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use egui::{Align2, Id, LayerId, Order, Stroke, StrokeKind, Ui};

use super::action::{FONTS, FileAction, PRESETS, SCORES, SONGS};
use crate::editor::session::{PATCHES, Session, ToastKind};
use crate::editor::theme;
use crate::editor::widgets::Text;
use crate::editor::wording::file_name;
use crate::files::has_extension;
use crate::formats::is_font;
use crate::limits::MAX_DROPPED_FILES;
use crate::runtime::FontPlace;

const KINDS: &str = "a font, a sample, a score, a MIDI file, a patch or a preset";

pub fn take_drops(ui: &Ui, session: &mut Session) {
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        invite(ui);
    }
    let files = ui.input_mut(|input| std::mem::take(&mut input.raw.dropped_files));
    if files.len() > MAX_DROPPED_FILES {
        let text = format!("At most {MAX_DROPPED_FILES} files can be dropped at once.");
        session.notify(ToastKind::Error, text);
        return;
    }
    for file in files {
        let path = file.path().to_owned();
        let work = move || Ok((action_for(&path)?, path));
        session.in_background(work, |session, (action, path)| {
            action.run(session, path);
        });
    }
}

fn invite(ui: &Ui) {
    let layer = LayerId::new(Order::Tooltip, Id::new("drop"));
    let painter = ui.ctx().layer_painter(layer);
    let window = ui.ctx().content_rect();
    let fill = theme::WELL.gamma_multiply(0.85);
    let edge = Stroke::new(2.0, theme::ACCENT);
    painter.rect(window, 0, fill, edge, StrokeKind::Inside);
    let text = format!("Drop {KINDS} to open it");
    let font = egui::FontId::proportional(18.0);
    Text::new(text, font, theme::TEXT).at(&painter, window.center(), Align2::CENTER_CENTER);
}

/// A font or a MIDI file is known by its content, whatever its name; text, by its name.
fn action_for(path: &Path) -> Result<FileAction, String> {
    let mut start = Vec::new();
    // Opening a pipe would wait for ever.
    if path.is_file() {
        let read = File::open(path).and_then(|file| file.take(12).read_to_end(&mut start));
        read.map_err(|cause| format!("cannot read {}: {cause}", path.display()))?;
    }
    let form = start.strip_prefix(b"RIFF").and_then(|rest| rest.get(4..));
    let is_named = |extensions: &[&str]| path.is_file() && has_extension(path, extensions);
    Ok(match form {
        Some(b"sfbk" | b"DLS ") => FileAction::OpenFont(FontPlace::Top),
        Some(b"RMID") => FileAction::ImportMidi,
        _ if start.starts_with(b"MThd") || is_named(SONGS) => FileAction::ImportMidi,

        _ if is_named(SCORES) => FileAction::OpenScore,
        _ if is_named(PATCHES) => FileAction::OpenPatch,
        _ if is_named(PRESETS) => FileAction::OpenPreset,
        _ if is_named(FONTS) || is_font(path) => FileAction::OpenFont(FontPlace::Top),
        _ => return Err(format!("“{}” is not {KINDS}", file_name(path))),
    })
}
