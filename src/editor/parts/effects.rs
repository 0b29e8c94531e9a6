//! The chains of effects: the chosen part's, and the mix's.

use egui::{Frame, Rect, ScrollArea, Ui, vec2};

use super::select::title;
use crate::document::{EffectSlot, PartName};
use crate::editor::files::free_patch_name;
use crate::editor::session::{Browse, Session};
use crate::editor::widgets::{self, Icon, Select, Text};
use crate::editor::{focus, theme};
use crate::limits::MAX_CHAIN_EFFECTS;
use crate::patch::Patch;

const ROW_HEIGHT: f32 = 34.0;
const TITLE_WIDTH: f32 = 186.0;
pub const HEIGHT: f32 = 2.0 * ROW_HEIGHT + 6.0;

pub fn is_effect(text: &str) -> bool {
    // This is asked for each strip in each frame, and the word rules out nearly every patch.
    let has_word = text
        .as_bytes()
        .windows(5)
        .any(|word| word.eq_ignore_ascii_case(b"input"));
    has_word && Patch::parse(text).is_ok_and(|patch| patch.is_effect())
}

pub fn show(ui: &mut Ui, session: &mut Session) {
    let room = ui.available_rect_before_wrap();
    let part = session.part().clone();
    for (index, part) in [Some(&part), None].into_iter().enumerate() {
        let corner = room.min + vec2(0.0, 3.0 + index as f32 * ROW_HEIGHT);
        let row = Rect::from_min_size(corner, vec2(room.width(), ROW_HEIGHT));
        ui.push_id(index, |ui| chain(ui, session, part, row));
    }
}

fn chain(ui: &mut Ui, session: &mut Session, part: Option<&PartName>, row: Rect) {
    let owner = part.map_or("the mix".to_owned(), title);
    let slots = part.map_or_else(
        || session.document().effects.clone(),
        |part| session.part_settings(part).effects,
    );
    let (heading, rest) = row.split_left_right_at_x(row.left() + TITLE_WIDTH);
    Text::new(format!("Effects on {owner}"), theme::SMALL, theme::DIM).left(ui.painter(), heading);
    let ui = &mut widgets::row_in(ui, rest);
    let name = format!("Add an effect to {owner}");
    let help = "Puts an effect at the end of the chain. Sound passes from left to right.";
    let has_room = slots.len() < MAX_CHAIN_EFFECTS;
    let add = ui.add_enabled_ui(has_room, |ui| Select::new(&name, help, "Add").button(ui));
    if add.inner.clicked() {
        session.browse(Browse::Effects(part.cloned()));
    }
    ScrollArea::horizontal()
        .id_salt(("chain", part))
        .show(ui, |ui| {
            focus::followed(ui, |ui| {
                for index in 0..slots.len().min(MAX_CHAIN_EFFECTS) {
                    Frame::new()
                        .fill(theme::CARD)
                        .corner_radius(theme::RADIUS)
                        .show(ui, |ui| {
                            ui.spacing_mut().item_spacing.x = 0.0;
                            slot(ui, session, part, &slots, index);
                        });
                }
            });
        });
}

fn slot(
    ui: &mut Ui,
    session: &mut Session,
    part: Option<&PartName>,
    slots: &[EffectSlot],
    index: usize,
) {
    let EffectSlot { name, bypass } = &slots[index];
    let text = session.find_patch(name).map(|(_, text)| text.to_owned());
    let (color, help) = match text {
        Some(_) => (theme::TEAL, "Switches the effect on, or bypasses it."),
        None if session.score().clip.sounds.named.contains_key(name) => (
            theme::TEAL,
            "Switches the score's effect on, or bypasses it.",
        ),
        None => (
            theme::RED,
            "No effect has this name, so the sound passes unchanged.",
        ),
    };
    // The host may have loaded another project since the chain was read.
    let is_there = |chain: &[EffectSlot]| chain == slots;
    if widgets::toggle(ui, !bypass, color, [name, &format!("{name} on")], help).clicked() {
        session.edit_chain("a bypass", part, |chain| {
            if is_there(chain) {
                chain[index].bypass = !bypass;
            }
        });
    }
    let moves = [
        (Icon::Left, "earlier", index.checked_sub(1)),
        (
            Icon::Right,
            "later",
            Some(index + 1).filter(|&next| next < slots.len()),
        ),
    ];
    for (icon, way, to) in moves {
        let help = format!("Moves it {way} in the chain.");
        if let Some(to) = to
            && widgets::icon_button(ui, icon, &format!("Move {name} {way}"), &help).clicked()
        {
            session.edit_chain("the order of effects", part, |chain| {
                if is_there(chain) {
                    chain.swap(index, to);
                }
            });
        }
    }
    if let Some(text) = text {
        let help = "Edits this effect. One that is used elsewhere too is copied first.";
        if widgets::icon_button(ui, Icon::Cable, &format!("Open {name}"), help).clicked() {
            open(session, part, index, name, &text);
        }
    }
    let help = "Takes it out of the chain.";
    if widgets::icon_button(ui, Icon::Close, &format!("Remove {name}"), help).clicked() {
        session.edit_chain("removing an effect", part, |chain| {
            if is_there(chain) {
                chain.remove(index);
            }
        });
    }
}

/// Turning one part's delay must not turn another's.
fn open(session: &mut Session, part: Option<&PartName>, index: usize, name: &str, text: &str) {
    let uses = session
        .document()
        .all_effects()
        .filter(|slot| slot.name.eq_ignore_ascii_case(name));
    let is_shared = uses.count() > 1;
    let Some(mut copy) = Patch::parse(text).ok().filter(|_| is_shared) else {
        return session.open_effect(name);
    };
    copy.name = free_patch_name(session, name);
    session.put_effect(
        &format!("copying {name}"),
        &copy.name,
        copy.to_text(),
        |document| {
            if let Some(slot) = document.chain_mut(part).get_mut(index) {
                slot.name.clone_from(&copy.name);
            }
        },
    );
}
