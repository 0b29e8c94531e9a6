//! The project's fonts, and those on this computer.

use std::path::Path;

use egui::{Frame, Label, Response, RichText, ScrollArea, Ui};

use crate::editor::files::{self, FileAction};
use crate::editor::session::Session;
use crate::editor::widgets::{self, Item};
use crate::editor::wording::{counted, file_name, file_stem, sentence};
use crate::editor::{focus, theme};
use crate::font::Font;
use crate::runtime::{FontPlace, FontStatus};

pub fn show(ui: &mut Ui, session: &mut Session) {
    widgets::caption(ui, "Fonts");
    ScrollArea::vertical()
        .id_salt("fonts")
        .auto_shrink(false)
        .show(ui, |ui| focus::followed(ui, |ui| contents(ui, session)));
}

fn contents(ui: &mut Ui, session: &mut Session) {
    stack(ui, session);
    if let Some(cause) = &session.sound().refused_font {
        Frame::new().inner_margin(4).show(ui, |ui| {
            ui.label(RichText::new(sentence(cause)).color(theme::RED))
        });
    }
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        widgets::caption(ui, "On this computer");
        let help = "Searches the usual font folders, and those that you have used, again.";
        if widgets::from_right(ui, |ui| widgets::button(ui, "Rescan", help)).clicked() {
            session.search_for_fonts();
        }
    });
    installed(ui, session);
}

fn title(ui: &mut Ui, text: &str) {
    ui.add(Label::new(RichText::new(text).size(14.0)).truncate());
}

fn card(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    theme::card().show(ui, |ui| {
        ui.set_width(ui.available_width());
        contents(ui);
    });
}

/// The highest font comes first.
fn stack(ui: &mut Ui, session: &mut Session) {
    let fonts = session.sound().fonts.clone();
    if fonts.is_empty() {
        card(ui, |ui| {
            title(ui, "No font");
            let text = "Built-in patches play every instrument. Add a SoundFont, an SFZ or samples for sampled sounds.";
            widgets::remark(ui, text);
        });
    }
    for (place, (path, status)) in fonts.iter().rev().enumerate() {
        ui.push_id((place, path), |ui| {
            card(ui, |ui| font(ui, session, path, status, place == 0))
        });
    }
    ui.horizontal(|ui| {
        let help = "Loads an SF2, SF3, SFZ, DLS or audio file, above the other fonts.";
        if widgets::button(ui, "Add a font…", help).clicked() {
            files::ask(session, FileAction::OpenFont(FontPlace::Top));
        }
        if widgets::button(ui, "Add a kit…", "Makes a kit of a folder of samples.").clicked() {
            files::ask(session, FileAction::OpenKit(FontPlace::Top));
        }
    });
}

fn font(ui: &mut Ui, session: &mut Session, path: &Path, status: &FontStatus, is_top: bool) {
    let file = file_name(path);
    match status {
        FontStatus::Opening => {
            title(ui, &file);
            widgets::remark(ui, "Opening…");
            return;
        }
        FontStatus::Ready(font) => {
            title(ui, font.name());
            details(ui, font, &file);
        }
        FontStatus::Unavailable(cause) => {
            title(ui, &file);
            ui.label(RichText::new(sentence(cause)).color(theme::RED));
        }
    }
    ui.horizontal_wrapped(|ui| {
        let replace = match status {
            FontStatus::Unavailable(_) => {
                widgets::primary_button(ui, true, "Relink…", "Shows Hocket where the font is now.")
            }
            _ => widgets::button(ui, "Replace…", "Loads another font instead of this one."),
        };
        if replace.clicked() {
            files::ask(session, FileAction::relink(path.into()));
        }
        let help = "Where two fonts have a program, the higher one plays it.";
        if !is_top && widgets::button(ui, "Raise", help).clicked() {
            session.edit_sounds("raising the font", |document| {
                document.edit_fonts(|fonts| {
                    if let Some(index) = fonts.windows(2).position(|it| it[0].path == path) {
                        fonts.swap(index, index + 1);
                    }
                });
            });
        }
        if widgets::button(ui, "Unload", "Takes the font out of the project.").clicked() {
            session.edit_sounds("unloading the font", |document| {
                document.edit_fonts(|fonts| fonts.retain(|it| it.path != path));
            });
        }
    });
}

/// Lines under a heading that opens.
fn section(ui: &mut Ui, id: &str, heading: RichText, lines: &[String]) -> Response {
    let section = egui::CollapsingHeader::new(heading)
        .id_salt(id)
        .show_unindented(ui, |ui| {
            ScrollArea::vertical()
                .id_salt(id)
                .max_height(140.0)
                .show(ui, |ui| {
                    for line in lines {
                        ui.small(RichText::new(line).color(theme::DIM));
                    }
                });
        });
    section.header_response
}

fn details(ui: &mut Ui, font: &Font, file: &str) {
    let text = format!("{} in {file}", counted(font.presets().len(), "preset"));
    widgets::remark(ui, text);
    let progress = font.progress();
    if progress < 1.0 {
        widgets::progress_bar(ui, ui.available_width(), progress);
        ui.small(
            RichText::new(format!(
                "Loading samples: {:.0} %. You can play already.",
                progress * 100.0
            ))
            .color(theme::FAINT),
        );
    }
    if font.samples().is_streamed() {
        let text = match font.samples().late_reads() {
            0 => "Streams from disk.".to_owned(),
            late => format!(
                "Streams from disk, which was too slow for {}.",
                counted(late, "note")
            ),
        };
        ui.small(RichText::new(text).color(theme::FAINT));
    }
    for (heading, lines) in font.labels().sections() {
        section(ui, heading, heading.into(), &lines);
    }
    if !font.ignored().is_empty() {
        let heading =
            RichText::new(format!("{} ignored", font.ignored().len())).color(theme::YELLOW);
        section(ui, "ignored", heading, font.ignored())
            .on_hover_text("Features of this file that Hocket does not support.");
    }
    let repairs: Vec<_> = font.repairs().iter().map(|it| sentence(it)).collect();
    if repairs.is_empty() {
        return;
    }
    let heading = RichText::new(counted(repairs.len(), "repair")).color(theme::YELLOW);
    section(ui, "repairs", heading, &repairs)
        .on_hover_text("Faults that were corrected while loading. The file is unchanged.");
}

fn installed(ui: &mut Ui, session: &mut Session) {
    let Some(fonts) = session.installed_fonts().map(<[_]>::to_vec) else {
        widgets::remark(ui, "Searching…");
        return;
    };
    if fonts.is_empty() {
        let text = "None in the usual folders. Open one, and its folder is searched from then on.";
        widgets::remark(ui, text);
    }
    ui.spacing_mut().item_spacing.y = 0.0;
    for path in fonts {
        let current = session.document().fonts().any(|font| font.path == path);
        let kind = path
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_uppercase();
        let item = Item::new((), file_stem(&path), current)
            .detail(kind)
            .help(format!(
                "{}. Click to replace the top font, or Shift+click to add it.",
                path.display()
            ));
        if widgets::button_row(ui, &item).clicked() {
            let top = session
                .document()
                .fonts()
                .last()
                .map(|font| font.path.clone());
            let replaced = top.filter(|_| !current && !ui.input(|input| input.modifiers.shift));
            session.choose_font(path, replaced.map_or(FontPlace::Top, FontPlace::InsteadOf));
        }
    }
}
