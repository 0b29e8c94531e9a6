//! The top bar: the views, the preset, undo and the transport.

use egui::{
    Align2, DragValue, Key, Modifiers, Panel, Rect, RichText, Sense, Ui, WidgetInfo, WidgetType,
    pos2, vec2,
};

use super::keys::COMMAND;
use super::presets::Presets;
use super::session::{Direction, Session, Tab};
use super::theme;
use super::widgets::{self, Icon, Text};
use crate::limits::TEMPOS;

const HEIGHT: f32 = 46.0;

#[rustfmt::skip]
const TABS: [(Tab, &str, &str); 4] = [
    (Tab::Score, "Score", "Write the music, and see its notes."),
    (Tab::Patch, "Patch", "Wire the sound of a part from modules."),
    (Tab::Parts, "Parts", "The mixer: each part's sound, level and effects, and the fonts."),
    (Tab::Settings, "Settings", "Quality, voices, effects and the window's scale."),
];

pub fn show(ui: &mut Ui, session: &mut Session, presets: &mut Presets) {
    let panel = widgets::fixed(Panel::top("header"), HEIGHT, theme::bar());
    panel.show(ui, |ui| {
        ui.horizontal_centered(|ui| {
            logo(ui);
            ui.spacing_mut().item_spacing.x = 2.0;
            TABS.into_iter()
                .for_each(|(tab, name, help)| tab_button(ui, session, tab, name, help));
            let room = widgets::before_right_end(ui);
            let width = (room.width() - 20.0).min(400.0);
            let place = Rect::from_center_size(room.center(), vec2(width, room.height()));
            presets.show(&mut widgets::row_in(ui, place), session);
            widgets::right_end(ui, |ui| {
                history_button(ui, session, Direction::Back);
                history_button(ui, session, Direction::Forward);
                ui.add_space(16.0);
                ui.spacing_mut().item_spacing.x = 6.0;
                let is_free = !session.playback().host_playing;
                ui.add_enabled_ui(is_free, |ui| play_button(ui, session));
                tempo(ui, session);
                position(ui, session);
            });
        });
    });
}

/// Two voices that take turns: a hocket.
fn logo(ui: &mut Ui) {
    let (_, rect) = ui.allocate_space(vec2(26.0, 20.0));
    for step in 0..4 {
        let (top, color) = if step % 2 == 0 {
            (10.5, theme::AMBER)
        } else {
            (2.5, theme::TEAL)
        };
        let note = Rect::from_min_size(
            rect.min + vec2(2.0 + 5.5 * step as f32, top),
            vec2(6.5, 7.0),
        );
        ui.painter().rect_filled(note, 2, color);
    }
    ui.heading("Hocket");
    ui.add_space(10.0);
}

fn tab_button(ui: &mut Ui, session: &mut Session, tab: Tab, name: &str, help: &str) {
    let width = 24.0 + 6.5 * name.len() as f32;
    let response = ui.allocate_response(vec2(width, ui.available_height()), Sense::click());
    let rect = response.rect;
    let current = session.tab() == tab;
    response.widget_info(|| WidgetInfo::selected(WidgetType::RadioButton, true, current, name));
    let color = if current || response.hovered() || response.has_focus() {
        theme::TEXT
    } else {
        theme::FAINT
    };
    let font = egui::FontId::proportional(13.5);
    Text::new(name, font, color).at(ui.painter(), rect.center(), Align2::CENTER_CENTER);
    if current {
        let line = Rect::from_min_max(
            pos2(rect.left() + 8.0, rect.bottom() - 3.0),
            rect.max - vec2(8.0, 0.0),
        );
        ui.painter().rect_filled(line, 1, theme::ACCENT);
    }
    if response.on_hover_text(help).clicked() {
        session.choose_tab(tab);
    }
}

fn history_button(ui: &mut Ui, session: &mut Session, direction: Direction) {
    let (icon, name, letter) = match direction {
        Direction::Back => (Icon::Undo, "Undo", 'Z'),
        Direction::Forward => (Icon::Redo, "Redo", 'Y'),
    };
    let step = session.history().next(direction);
    let help = format!(
        "{name} {}({COMMAND}+{letter})",
        step.map_or(String::new(), |step| format!("{} ", step.label))
    );
    if ui
        .add_enabled_ui(step.is_some(), |ui| {
            widgets::icon_button(ui, icon, name, &help)
        })
        .inner
        .clicked()
    {
        session.undo_or_redo(direction);
    }
}

fn position(ui: &mut Ui, session: &Session) {
    let playback = session.playback();
    let (bar, beat) = playback.bar_and_beat();
    let text = format!("{bar}.{beat}");
    let response = ui.allocate_response(vec2(58.0, theme::CONTROL_HEIGHT), Sense::hover());
    let color = if playback.playing {
        theme::TEXT
    } else {
        theme::FAINT
    };
    ui.painter()
        .rect_filled(response.rect, theme::RADIUS, theme::WELL);
    Text::new(&text, theme::SMALL_CODE, color).centred(ui.painter(), response.rect);
    response.on_hover_text(format!(
        "The bar and the beat, in {}/{}.",
        playback.meter.beats, playback.meter.unit
    ));
}

fn tempo(ui: &mut Ui, session: &mut Session) {
    let mut bpm = session.bpm();
    if session.playback().host_tempo {
        let text =
            RichText::new(format!("{} BPM", (bpm * 100.0).round() / 100.0)).color(theme::DIM);
        ui.add_sized([74.0, theme::CONTROL_HEIGHT], egui::Label::new(text))
            .on_hover_text("The host's tempo.");
    } else {
        let tempo = DragValue::new(&mut bpm)
            .range(TEMPOS)
            .speed(0.25)
            .max_decimals(1)
            .suffix(" BPM");
        let response = ui.add_sized(
            [74.0, theme::CONTROL_HEIGHT],
            tempo.update_while_editing(false),
        );
        widgets::announce(&response, WidgetType::DragValue, "Tempo");
        if response
            .on_hover_text("The tempo, when there is no host to set it. Drag, or click to type.")
            .changed()
        {
            session.edit_sounds("the tempo", |document| document.settings.bpm = bpm);
        }
    }
}

fn play_button(ui: &mut Ui, session: &mut Session) {
    let running = session.runtime().monitor().internal_play();
    let (icon, name) = if running {
        (Icon::Stop, "Stop")
    } else {
        (Icon::Play, "Play")
    };
    let response = ui.allocate_response(vec2(38.0, 28.0), Sense::click());
    widgets::announce(&response, WidgetType::Button, name);
    let (fill, ink) = match (
        running || session.playback().host_playing,
        response.hovered(),
    ) {
        (true, _) => (theme::GREEN, theme::WELL),
        (false, true) => (theme::HOVER, theme::GREEN),
        (false, false) => (theme::CONTROL, theme::GREEN),
    };
    ui.painter().rect_filled(response.rect, theme::RADIUS, fill);
    icon.paint(ui.painter(), response.rect.center(), ink);
    let help = format!(
        "Plays the score from the start without the host's transport, or stops it ({COMMAND}+.)."
    );
    let response = response.on_hover_text(help);
    // The space bar is the host's, and in the score it types.
    let is_key = ui.is_enabled()
        && ui.memory(|memory| memory.top_modal_layer().is_none())
        && ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::Period));
    let response = response.on_disabled_hover_text("The host's transport is playing the score.");
    if response.clicked() || is_key {
        if !running {
            session.apply();
        }
        session.runtime().monitor().set_internal_play(!running);
    }
}
