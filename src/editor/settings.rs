//! The Settings view.

use egui::{Frame, RichText, ScrollArea, Ui};

use super::keys::COMMAND;
use super::session::Session;
use super::size::ZOOMS;
use super::theme;
use super::widgets::{self, Curve, Knob, RangeScale, Select};
use crate::document::{Quality, Settings};
use crate::dsp::effects::{ChorusSettings, ReverbSettings};
use crate::limits::MAX_VOICES;

const CONTROL_WIDTH: f32 = 150.0;

pub fn show(ui: &mut Ui, session: &mut Session) {
    let mut settings = session.document().settings;
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        Frame::new().inner_margin(14).show(ui, |ui| {
            ui.spacing_mut().item_spacing = egui::vec2(12.0, 12.0);
            ui.columns_const(|[first, second, third]| {
                card(first, "Engine", |ui| engine(ui, &mut settings));
                card(first, "Window scale", scale);
                card(second, "Reverb", |ui| reverb(ui, &mut settings));
                card(second, "Chorus", |ui| chorus(ui, &mut settings));
                card(third, "Shortcuts", shortcuts);
            });
        });
    });
    if settings != session.document().settings {
        session.edit_sounds("a setting", |document| document.settings = settings);
    }
}

fn card(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    ui.vertical(|ui| {
        theme::card().show(ui, |ui| {
            ui.set_width(ui.available_width());
            ui.spacing_mut().item_spacing = egui::vec2(6.0, 8.0);
            widgets::caption(ui, title);
            contents(ui);
        });
    });
}

fn engine(ui: &mut Ui, settings: &mut Settings) {
    let help = "How finely samples are resampled as you play. Best costs more processor time.";
    quality(ui, "Live quality", help, &mut settings.quality);
    quality(
        ui,
        "Bounce quality",
        "The same, for the host's bounces and for Export audio.",
        &mut settings.bounce_quality,
    );
    widgets::field(ui, "Voices", |ui| {
        let shown = settings.voices.to_string();
        let powers = (3..).map(|power| 1 << power);
        let counts = powers.take_while(|count| *count <= MAX_VOICES);
        let help = "The most voices that sound at once. Past it, the quietest is stolen.";
        let select = Select::new("Most voices", help, &shown).width(CONTROL_WIDTH);
        let chosen = select.values(ui, counts, settings.voices, |count| count.to_string());
        settings.voices = chosen.unwrap_or(settings.voices);
    });
    let help = "Gives each note of an MPE controller its own bend, pressure and brightness.";
    switch(ui, "MPE", help, &mut settings.mpe);
    let help = "Sends parts to their outputs in a VST3 host that has switched all sixteen on.";
    switch(ui, "Separate outputs", help, &mut settings.separate_outputs);
}

fn switch(ui: &mut Ui, name: &str, help: &str, on: &mut bool) {
    let current = Some(usize::from(*on));
    let control = |ui: &mut Ui| widgets::segments(ui, CONTROL_WIDTH, &["Off", "On"], current, help);
    *on = widgets::field(ui, name, control).map_or(*on, |index| index == 1);
}

fn quality(ui: &mut Ui, name: &str, help: &str, quality: &mut Quality) {
    let current = Some(usize::from(*quality == Quality::Best));
    let control =
        |ui: &mut Ui| widgets::segments(ui, CONTROL_WIDTH, &["Standard", "Best"], current, help);
    if let Some(index) = widgets::field(ui, name, control) {
        *quality = [Quality::Standard, Quality::Best][index];
    }
}

fn scale(ui: &mut Ui) {
    let names = ZOOMS.map(|zoom| format!("{:.0}%", zoom * 100.0));
    let current = ZOOMS
        .iter()
        .position(|zoom| *zoom == ui.ctx().zoom_factor());
    let help = "The size of everything in the window. Drag the bottom right corner for more room.";
    if let Some(index) = widgets::segments(
        ui,
        ui.available_width(),
        &names.each_ref().map(String::as_str),
        current,
        help,
    ) {
        ui.ctx().set_zoom_factor(ZOOMS[index]);
    }
}

fn knobs(ui: &mut Ui, color: egui::Color32, knobs: [(&str, &str, RangeScale, &mut f32); 3]) {
    let width = (ui.available_width() - 12.0) / 3.0;
    ui.horizontal(|ui| {
        for (name, help, scale, value) in knobs {
            let knob =
                Knob::new(name, help, &scale, color).style(widgets::KnobStyle::Tall, width.floor());
            *value = knob.show(ui, *value).unwrap_or(*value);
        }
    });
}

fn reverb(ui: &mut Ui, settings: &mut Settings) {
    let usual = Settings::default();
    let time = RangeScale::new(
        ReverbSettings::DECAY_SECONDS,
        usual.reverb_seconds,
        Curve::Ratio,
        |s| format!("{s:.2} s"),
    );
    let damping = RangeScale::percent(ReverbSettings::DAMPING, usual.reverb_damping, Curve::Linear);
    let level = RangeScale::percent(ReverbSettings::LEVEL, usual.reverb_level, Curve::Power(2.0));
    #[rustfmt::skip]
    knobs(ui, theme::BLUE, [
        ("Time", "How long the reverb takes to die away.", time, &mut settings.reverb_seconds),
        ("Damping", "How much sooner its high frequencies die.", damping, &mut settings.reverb_damping),
        ("Level", "How loud the reverb returns. Each part has its own send.", level, &mut settings.reverb_level),
    ]);
}

fn chorus(ui: &mut Ui, settings: &mut Settings) {
    let usual = Settings::default();
    let depth = RangeScale::new(
        ChorusSettings::DEPTH_MS,
        usual.chorus_depth_ms,
        Curve::Power(2.0),
        |ms| format!("{ms:.1} ms"),
    );
    let rate = RangeScale::new(
        ChorusSettings::RATE_HZ,
        usual.chorus_rate_hz,
        Curve::Ratio,
        |hz| format!("{hz:.2} Hz"),
    );
    let level = RangeScale::percent(ChorusSettings::LEVEL, usual.chorus_level, Curve::Power(2.0));
    #[rustfmt::skip]
    knobs(ui, theme::PINK, [
        ("Depth", "How far the chorus sweeps its delays.", depth, &mut settings.chorus_depth_ms),
        ("Rate", "How fast it sweeps them.", rate, &mut settings.chorus_rate_hz),
        ("Level", "How loud the chorus returns. Each part has its own send.", level, &mut settings.chorus_level),
    ]);
}

fn shortcuts(ui: &mut Ui) {
    ui.spacing_mut().interact_size.y = 16.0;
    ui.spacing_mut().item_spacing.y = 4.0;
    for (action, keys) in [
        ("Browse", "Ctrl+B"),
        ("Find and replace", "Ctrl+F"),
        ("Apply the score", "Ctrl+Enter"),
        ("Play, stop", "Ctrl+."),
        ("Undo, redo", "Ctrl+Z, Ctrl+Y"),
        ("Complete a name", "Ctrl+Space, Tab"),
        ("Comment lines out or in", "Ctrl+K"),
        ("Change a number", "Ctrl+drag, Alt+↑ ↓"),
        ("Stop typing", "Esc"),
        ("Zoom the roll or a patch", "Ctrl+wheel"),
        ("Add a module", "Right-click"),
        ("Duplicate, delete modules", "Ctrl+D, Del"),
        ("Wire a jack that has the focus", "Enter"),
        ("Play notes", "A to L"),
        ("Octave down, up", "Z, X"),
    ] {
        widgets::field(ui, action, |ui| ui.label(keys.replace("Ctrl", COMMAND)));
    }
    ui.separator();
    ui.small(RichText::new(concat!("Hocket ", env!("CARGO_PKG_VERSION"))).color(theme::FAINT));
}
