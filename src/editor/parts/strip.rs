//! One part's row of the mixer.

use egui::{Color32, Id, Rect, Sense, Ui, WidgetInfo, WidgetType, vec2};

use super::select::{channel_select, number_select, title};
use super::sound::{Sound, sound_select};
use crate::document::{PartName, PartSettings};
use crate::editor::session::{Session, Tab};
use crate::editor::theme;
use crate::editor::widgets::{self, Curve, Icon, Knob, KnobStyle, RangeScale, Text};
use crate::engine::MAX_OUTPUTS;
use crate::runtime::engine_part;

pub const HEIGHT: f32 = 46.0;
const KNOB: f32 = 50.0;
const NUMBER: f32 = 62.0;
/// The bottom of a send's travel, where it follows the part's controller.
const AUTOMATIC: f32 = -0.06;

type Setter = fn(&mut PartSettings, f32);

/// The columns' titles and places.
pub fn columns(row: Rect) -> [(&'static str, Rect); 9] {
    let flexible = row.width() - 4.0 * KNOB - 2.0 * (NUMBER + 4.0) - 58.0 - 8.0;
    let name = (0.42 * flexible).round();
    let mut left = row.left();
    #[rustfmt::skip]
    let widths = [
        ("", name), ("Sound", flexible - name), ("", 58.0),
        ("Level", KNOB), ("Pan", KNOB), ("Reverb", KNOB), ("Chorus", KNOB), ("Output", NUMBER + 4.0), ("MIDI ch", NUMBER + 4.0),
    ];
    widths.map(|(title, width)| {
        left += width;
        (
            title,
            Rect::from_x_y_ranges(left - width..=left, row.y_range()),
        )
    })
}

pub fn show(ui: &mut Ui, session: &mut Session, part: &PartName, color: Color32) {
    let (_, row) = ui.allocate_space(vec2(ui.available_width(), HEIGHT));
    // Tab reaches only what is drawn.
    if !ui.is_rect_visible(row) && ui.memory(|memory| memory.focused().is_none()) {
        return;
    }
    let settings = session.part_settings(part);
    let name = title(part);
    let [
        heading,
        sound,
        switches,
        level,
        pan,
        reverb,
        chorus,
        output,
        channel,
    ] = columns(row).map(|(_, place)| place);
    let id = Id::new(("strip", part));
    let response = ui.interact(row, id, Sense::click());
    response.widget_info(|| {
        WidgetInfo::selected(WidgetType::RadioButton, true, session.part() == part, &name)
    });
    let fill = if session.part() == part {
        theme::CARD
    } else {
        theme::PANEL
    };
    ui.painter().rect_filled(row, 6, fill);
    if response
        .on_hover_text("Click to play this part from the keyboard below, and to see its effects.")
        .clicked()
    {
        session.choose_part(part.clone());
    }
    activity(ui, session, part, heading, color);

    let ui = &mut ui.new_child(egui::UiBuilder::new().id(id.with("controls")).max_rect(row));
    sound_controls(&mut widgets::row_in(ui, sound), session, part);
    mute_and_solo(&mut widgets::row_in(ui, switches), session, part, &settings);
    let decibels = RangeScale::new(-60.0..=12.0, 0.0, Curve::Power(0.5), |db| {
        format!("{:+.1} dB", (db * 10.0).round() / 10.0 + 0.0)
    });
    let sends = [settings.reverb, settings.chorus].map(|send| send.unwrap_or(AUTOMATIC));
    #[rustfmt::skip]
    let knobs: [(_, _, _, _, _, Setter); 4] = [
        (level, "Level", "The part's level.",
            decibels, settings.level_db, |part, db| part.level_db = db),
        (pan, "Pan", "The part's pan.",
            pan_scale(), settings.pan, |part, pan| part.pan = pan),
        (reverb, "Reverb", "The reverb send. Auto follows MIDI CC 91.",
            send_scale(), sends[0], |part, send| part.reverb = (send >= 0.0).then_some(send)),
        (chorus, "Chorus", "The chorus send. Auto follows MIDI CC 93.",
            send_scale(), sends[1], |part, send| part.chorus = (send >= 0.0).then_some(send)),
    ];
    for (place, what, help, scale, value, set) in knobs {
        let name = format!("{what} of {name}");
        let knob = Knob::new(&name, help, &scale, color).style(KnobStyle::Bare, KNOB);
        let turned = knob.show(&mut widgets::row_in(ui, place), value);
        if let Some(turned) = turned.filter(|turned| *turned != value) {
            session.edit_part(what, part, |settings| set(settings, turned));
        }
    }
    output_select(
        &mut widgets::row_in(ui, output),
        session,
        part,
        settings.output,
    );
    if matches!(part, PartName::Score(_)) {
        channel_select(&mut widgets::row_in(ui, channel), session, part, NUMBER);
    }
}

/// The part's name, over a bar that shows its level.
fn activity(ui: &Ui, session: &Session, part: &PartName, rect: Rect, color: Color32) {
    let level = engine_part(part, &session.score().parts)
        .map_or(0.0, |part| session.runtime().monitor().activity(part));
    let inside = rect.shrink2(vec2(10.0, 8.0));
    let ink = if session.part() == part {
        color
    } else {
        theme::TEXT
    };
    let mut line = inside.with_max_y(inside.bottom() - 8.0);
    if session
        .document()
        .parts
        .get(part)
        .is_some_and(|it| !it.effects.is_empty())
    {
        line.max.x = Text::new("FX", theme::SMALL, theme::TEAL)
            .right(ui.painter(), line)
            .left()
            - 4.0;
    }
    Text::new(title(part), theme::BODY, ink).left(ui.painter(), line);
    let bar = inside.with_min_y(inside.bottom() - 4.0);
    let share = (1.0 + level.max(1e-6).log10() / 3.0).clamp(0.0, 1.0);
    ui.painter()
        .rect_filled(bar, 2, theme::tint(theme::WELL, color, 0.2));
    if share > 0.0 {
        ui.painter()
            .rect_filled(bar.with_max_x(bar.left() + share * bar.width()), 2, color);
    }
}

fn sound_controls(ui: &mut Ui, session: &mut Session, part: &PartName) {
    ui.spacing_mut().item_spacing.x = 2.0;
    sound_select(ui, session, part, ui.available_width() - 32.0);
    let name = format!("Patch of {}", title(part));
    let help = if matches!(Sound::of(session, part), Sound::Patch(_)) {
        "Edits this patch."
    } else {
        "Plays this part with a patch."
    };
    if widgets::icon_button(ui, Icon::Cable, &name, help).clicked() {
        session.choose_part(part.clone());
        session.choose_tab(Tab::Patch);
    }
}

fn mute_and_solo(ui: &mut Ui, session: &mut Session, part: &PartName, settings: &PartSettings) {
    ui.spacing_mut().item_spacing.x = 3.0;
    let [mute, solo] = ["Mute", "Solo"].map(|verb| format!("{verb} {}", title(part)));
    let help = "Mutes this part.";
    if widgets::toggle(ui, settings.mute, theme::RED, ["M", &mute], help).clicked() {
        session.edit_part("Mute", part, |settings| settings.mute = !settings.mute);
    }
    let help = "Solos this part.";
    if widgets::toggle(ui, settings.solo, theme::YELLOW, ["S", &solo], help).clicked() {
        session.edit_part("Solo", part, |settings| settings.solo = !settings.solo);
    }
}

fn output_select(ui: &mut Ui, session: &mut Session, part: &PartName, current: Option<u8>) {
    let help = "The part's output, if separate outputs are on in the host and in Settings. Auto uses its MIDI channel.";
    let name = format!("Output of {}", title(part));
    if let Some(output) = number_select(ui, [&name, help], NUMBER, current, MAX_OUTPUTS as u8) {
        session.edit_part("the output", part, |settings| settings.output = output);
    }
}

fn pan_scale() -> RangeScale {
    let write = |pan: f32| match (pan * 100.0).round() {
        0.0 => "Centre".to_owned(),
        percent => format!(
            "{:.0} {}",
            percent.abs(),
            if percent < 0.0 { 'L' } else { 'R' }
        ),
    };
    RangeScale {
        read: |number, rest| match rest.chars().next() {
            Some('c') => Some(0.0),
            Some('l') => Some(number.unwrap_or(100.0) / -100.0),
            Some('r') => Some(number.unwrap_or(100.0) / 100.0),
            _ => Some(number? / 100.0),
        },
        ..RangeScale::new(-1.0..=1.0, 0.0, Curve::Linear, write)
    }
}

fn send_scale() -> RangeScale {
    let write = |send: f32| {
        if send < 0.0 {
            "Auto".to_owned()
        } else {
            format!("{:.0} %", send * 100.0)
        }
    };
    RangeScale {
        read: |number, rest| {
            if rest.starts_with('a') {
                Some(AUTOMATIC)
            } else {
                Some(number? / 100.0)
            }
        },
        ..RangeScale::new(AUTOMATIC..=1.0, AUTOMATIC, Curve::Linear, write)
    }
}
