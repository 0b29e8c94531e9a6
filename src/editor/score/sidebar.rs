//! Beside the text: how the score is played, and its console.

use egui::{Panel, Ui};

use super::problems;
use crate::document::Parameter;
use crate::editor::session::Session;
use crate::editor::wording::spaced;
use crate::editor::{parameters, theme, widgets};
use crate::music::PROGRAM_NAMES;

pub const WIDTH: f32 = 252.0;
const CONTROL_WIDTH: f32 = 166.0;

pub fn show(ui: &mut Ui, session: &mut Session) {
    widgets::fixed(Panel::right("playback"), WIDTH, theme::side()).show(ui, |ui| {
        widgets::caption(ui, "Playback");
        widgets::field(ui, "Mode", |ui| {
            parameters::segments(ui, session, Parameter::Mode, CONTROL_WIDTH)
        });
        let launches = session.keys_launch_clips();
        widgets::field(ui, "Launch", |ui| {
            let name = |value: usize| Parameter::Launch.spec().text(value as f32);
            let control = |ui: &mut Ui| {
                parameters::select(ui, session, Parameter::Launch, CONTROL_WIDTH, 3, name)
            };
            ui.add_enabled_ui(launches, control);
        });
        widgets::field(ui, "Clip", |ui| {
            parameters::switch(ui, session, Parameter::Loop);
            clip(
                ui,
                session,
                CONTROL_WIDTH - ui.min_rect().width() - ui.spacing().item_spacing.x,
            );
        });
        widgets::field(ui, "Program", |ui| {
            let name = |value: usize| match value.checked_sub(1) {
                Some(program) => format!("{value} {}", spaced(PROGRAM_NAMES[program])),
                None => Parameter::Program.spec().text(0.0),
            };
            parameters::select(
                ui,
                session,
                Parameter::Program,
                CONTROL_WIDTH,
                PROGRAM_NAMES.len() + 1,
                name,
            );
        });
        ui.horizontal(|ui| {
            let width = 0.5 * (ui.available_width() - ui.spacing().item_spacing.x);
            for parameter in [Parameter::Seed, Parameter::Transpose] {
                parameters::knob(ui, session, parameter, theme::AMBER, width);
            }
        });
        ui.separator();
        widgets::caption(ui, "Console");
        problems::console(ui, session.score());
    });
}

fn clip(ui: &mut Ui, session: &mut Session, width: f32) {
    let score = session.score().clone();
    let name = |value: usize| match value.checked_sub(1) {
        None => Parameter::Clip.spec().text(0.0),
        Some(place) => score
            .clips
            .get(place)
            .cloned()
            .unwrap_or(format!("{value} (none, so Main)")),
    };
    parameters::select(
        ui,
        session,
        Parameter::Clip,
        width,
        score.clips.len() + 1,
        name,
    );
}
