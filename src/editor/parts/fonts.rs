//! The font browser.

use egui::{Frame, Label, RichText, ScrollArea, Ui};

use crate::editor::files::{self, FileAction};
use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::widgets::{self, Item};
use crate::editor::wording::{counted, file_name, file_stem, sentence};
use crate::runtime::FontStatus;
use crate::soundfont::Font;

pub fn show(ui: &mut Ui, session: &mut Session) {
    widgets::caption(ui, "SoundFont");
    ScrollArea::vertical()
        .id_salt("fonts")
        .auto_shrink(false)
        .show(ui, |ui| {
            theme::card().show(ui, |ui| {
                ui.set_width(ui.available_width());
                current(ui, session);
            });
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
        });
}

fn current(ui: &mut Ui, session: &mut Session) {
    let sound = session.sound().clone();
    let reference = session.document().soundfont.clone();
    let title =
        |ui: &mut Ui, text: String| ui.add(Label::new(RichText::new(text).size(14.0)).truncate());
    let file = reference
        .as_ref()
        .map(|font| file_name(&font.path))
        .unwrap_or_default();
    match &sound.font {
        FontStatus::None => {
            title(ui, "No font".to_owned());
            let text = "Built-in patches play every instrument. Pick a font for sampled sounds.";
            widgets::remark(ui, text);
        }
        FontStatus::Opening(path) => {
            title(ui, file_name(path));
            widgets::remark(ui, "Opening…");
        }
        FontStatus::Ready(font) => {
            title(
                ui,
                if font.name().is_empty() {
                    file.clone()
                } else {
                    font.name().to_owned()
                },
            );
            details(ui, font, &file);
        }
        FontStatus::Unavailable(cause) => {
            title(ui, file);
            ui.label(RichText::new(sentence(cause)).color(theme::RED));
        }
    }
    ui.horizontal(|ui| {
        let open = match sound.font {
            FontStatus::Unavailable(_) => {
                widgets::primary_button(ui, true, "Find it…", "Shows Hocket where the font is now.")
            }
            _ => widgets::button(ui, "Open a font…", "Picks an SF2 or SF3 file."),
        };
        if open.clicked() {
            files::ask(session, FileAction::OpenFont);
        }
        if reference.is_some()
            && widgets::button(ui, "Unload", "Goes back to the built-in patches.").clicked()
        {
            session.edit_sounds("unloading the font", |document| document.soundfont = None);
        }
    });
}

fn details(ui: &mut Ui, font: &Font, file: &str) {
    let text = format!("{} in {file}", counted(font.presets().len(), "preset"));
    widgets::remark(ui, text);
    let progress = font.progress();
    if progress < 1.0 {
        widgets::progress_bar(ui, ui.available_width(), progress);
        ui.small(
            RichText::new(format!(
                "Loading samples: {:.0} %. It plays meanwhile.",
                progress * 100.0
            ))
            .color(theme::FAINT),
        );
    }
    let repairs = font.repairs();
    if repairs.is_empty() {
        ui.small(RichText::new("It needed no repairs.").color(theme::FAINT));
        return;
    }
    let heading = RichText::new(counted(repairs.len(), "repair")).color(theme::YELLOW);
    let report = egui::CollapsingHeader::new(heading)
        .id_salt("repairs")
        .show_unindented(ui, |ui| {
            ScrollArea::vertical().max_height(140.0).show(ui, |ui| {
                for repair in &repairs {
                    ui.small(RichText::new(sentence(repair)).color(theme::DIM));
                }
            });
        });
    report
        .header_response
        .on_hover_text("What was mended as the font was read. The file is untouched.");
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
        let current = session
            .document()
            .soundfont
            .as_ref()
            .is_some_and(|font| font.path == path);
        let kind = path
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_uppercase();
        let item = Item::new((), file_stem(&path), current)
            .detail(kind)
            .help(path.display().to_string());
        if widgets::list_row(ui, &item, current).clicked() {
            session.choose_font(path);
        }
    }
}
