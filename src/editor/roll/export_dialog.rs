//! The choices before an export.

use egui::{DragValue, Id, RichText, ScrollArea, TextEdit, Ui, WidgetType, vec2};

use crate::editor::files::{self, ENDLESS_BARS, Export, FileAction, Format, Target};
use crate::editor::session::Session;
use crate::editor::widgets::{self, Select};
use crate::editor::{focus, keys, parts, theme};
use crate::files::SampleFormat::{F32, S16, S24};
use crate::limits::MAX_BARS;

const CONTROL_WIDTH: f32 = 230.0;
const RESOLUTIONS: [u16; 6] = [96, 192, 384, 480, 960, 1920];
const RATES: [u32; 5] = [44_100, 48_000, 88_200, 96_000, 192_000];
const AUDIO_FORMATS: [Format; 5] = [
    Format::Wav(S24),
    Format::Wav(S16),
    Format::Wav(F32),
    Format::Flac(S24),
    Format::Flac(S16),
];

pub struct ExportDialog {
    export: Export,
    whole: bool,
    first_bar: u32,
    last_bar: u32,
}

impl ExportDialog {
    pub fn midi(session: &Session) -> Self {
        Self::new(session, Format::Midi(None))
    }

    pub fn audio(session: &Session) -> Self {
        Self::new(session, AUDIO_FORMATS[0])
    }

    fn new(session: &Session, format: Format) -> Self {
        let length = session.score().clip.length;
        Self {
            export: Export::new(session, format),
            whole: length.is_some(),
            first_bar: 1,
            last_bar: length.map_or(ENDLESS_BARS, |length| {
                (length / session.bar()).ceil().max(1.0) as u32
            }),
        }
    }

    /// False once it has closed.
    pub fn show(&mut self, ui: &Ui, session: &mut Session) -> bool {
        let is_midi = matches!(self.export.format, Format::Midi(_));
        let kind = if is_midi { "MIDI" } else { "audio" };
        let name = Id::new("export name");
        // Any other control that has the focus has its own use for Enter.
        let is_free = ui.memory(|memory| {
            memory.top_modal_layer().is_some() && memory.focused().is_none_or(|id| id == name)
        });
        let confirms = is_free && ui.input(|input| input.events.iter().any(keys::is_enter));
        widgets::dialog(ui, &format!("Export as {kind}"), |ui| {
            let meter = session.playback().meter;
            let bpm = (session.bpm() * 100.0).round() / 100.0;
            let text = format!("At {bpm} BPM, in {}/{}.", meter.beats, meter.unit);
            widgets::remark(ui, text);
            if session.has_draft() || session.score().tried != session.score().playing {
                let text = "This is the score that plays, without your latest changes.";
                ui.label(RichText::new(text).color(theme::YELLOW));
            }
            widgets::field(ui, "Name", |ui| {
                let field = TextEdit::singleline(&mut self.export.name)
                    .id(name)
                    .char_limit(100);
                ui.add(field.desired_width(CONTROL_WIDTH).margin(vec2(8.0, 4.0)))
                    .on_hover_text("The file's name.");
            });
            self.range(ui, session);
            if is_midi {
                self.midi_choices(ui, session);
            } else {
                self.audio_choices(ui);
            }
            widgets::dialog_buttons(ui, |ui| self.buttons(ui, session, confirms));
        })
    }

    fn range(&mut self, ui: &mut Ui, session: &Session) {
        widgets::field(ui, "Length", |ui| {
            let help = match session.score().clip.length {
                Some(_) => "The whole piece, or the notes that start in some of its bars.",
                None => "This piece seems endless, so choose a range of bars.",
            };
            let names = ["Whole piece", "Some bars"];
            let current = Some(usize::from(!self.whole));
            let chosen = widgets::segments(ui, CONTROL_WIDTH, &names, current, help);
            self.whole = chosen.map_or(self.whole, |index| index == 0);
        });
        ui.add_enabled_ui(!self.whole, |ui| {
            ui.horizontal(|ui| {
                widgets::remark(ui, "Bars");
                widgets::right_end(ui, |ui| self.bars(ui));
            });
        });
    }

    fn bars(&mut self, ui: &mut Ui) {
        if bar_number(ui, "First bar", &mut self.first_bar) {
            self.last_bar = self.last_bar.max(self.first_bar);
        }
        widgets::remark(ui, "to");
        bar_number(ui, "Last bar", &mut self.last_bar);
        self.first_bar = self.first_bar.min(self.last_bar);
    }

    fn midi_choices(&mut self, ui: &mut Ui, session: &mut Session) {
        let resolutions = std::iter::once(None).chain(RESOLUTIONS.map(Some));
        let formats = resolutions.map(Format::Midi);
        let format = &mut self.export.format;
        let help = "Ticks to a quarter note. Exact picks a number that holds every tuplet.";
        choose(ui, "Resolution", help, format, formats, format_name);
        ui.separator();
        widgets::caption(ui, "Channels");
        let parts = session.score_parts();
        let height = (parts.len() as f32 * 32.0 - 8.0).clamp(0.0, 170.0);
        ScrollArea::vertical()
            .content_margin(egui::Margin {
                right: 10,
                ..egui::Margin::ZERO
            })
            .max_height(height)
            .min_scrolled_height(height)
            .show(ui, |ui| {
                focus::followed(ui, |ui| {
                    for part in parts {
                        widgets::field(ui, &parts::title(&part), |ui| {
                            parts::channel_select(ui, session, &part, 90.0)
                        });
                    }
                });
            });
    }

    fn audio_choices(&mut self, ui: &mut Ui) {
        let help = "The file type and bit depth.";
        let Export { format, rate, .. } = &mut self.export;
        let formats = AUDIO_FORMATS.into_iter();
        choose(ui, "Format", help, format, formats, format_name);
        let name = |rate: u32| format!("{} kHz", f64::from(rate) / 1000.0);
        let help = "The file's sample rate.";
        choose(ui, "Sample rate", help, rate, RATES.into_iter(), name);
    }

    fn buttons(&self, ui: &mut Ui, session: &mut Session, confirms: bool) {
        let export = Export {
            bars: (!self.whole).then_some(self.first_bar..=self.last_bar),
            ..self.export.clone()
        };
        let elsewhere = widgets::button(ui, "Save as…", "Lets you choose the folder.");
        let help = "Writes a new file in your Clips folder (Enter).";
        let quick = widgets::primary_button(ui, true, "Export", help);
        if quick.clicked() || confirms {
            let target = Target::Clip(export.name.clone(), export.extensions()[0]);
            export.start(session, target);
        } else if elsewhere.clicked() {
            files::ask(session, FileAction::Export(Box::new(export)));
        } else {
            return;
        }
        ui.close();
    }
}

fn bar_number(ui: &mut Ui, name: &str, bar: &mut u32) -> bool {
    let number = DragValue::new(bar)
        .range(1..=MAX_BARS)
        .speed(0.1)
        .update_while_editing(false);
    let response = ui.add_sized([103.0, theme::CONTROL_HEIGHT], number);
    widgets::announce(&response, WidgetType::DragValue, name);
    response
        .on_hover_text(format!("{name}. Drag, or click to type."))
        .changed()
}

fn choose<T: Copy + PartialEq>(
    ui: &mut Ui,
    name: &str,
    help: &str,
    current: &mut T,
    all: impl Iterator<Item = T>,
    write: fn(T) -> String,
) {
    let shown = write(*current);
    let select = Select::new(name, help, &shown).width(CONTROL_WIDTH);
    let chosen = widgets::field(ui, name, |ui| select.values(ui, all, *current, write));
    *current = chosen.unwrap_or(*current);
}

fn format_name(format: Format) -> String {
    let samples = |format| match format {
        S16 => "16-bit",
        S24 => "24-bit",
        F32 => "32-bit float",
    };
    match format {
        Format::Midi(None) => "Exact".to_owned(),
        Format::Midi(Some(ppq)) => format!("{ppq} ticks"),
        Format::Wav(format) => format!("WAV, {}", samples(format)),
        Format::Flac(format) => format!("FLAC, {}", samples(format)),
    }
}
