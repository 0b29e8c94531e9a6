//! `hocket info`: what a file holds, and what Hocket makes of it.

use std::fmt::Display;
use std::io::{self, BufWriter, Write, stdout};
use std::path::Path;

use super::input;
use super::report::Failure;
use crate::channels::Survey;
use crate::font::Font;
use crate::midi::{Message, Song};

pub fn info(path: &Path) -> Result<(), Failure> {
    let mut out = BufWriter::new(stdout().lock());
    if input::is_song(path) {
        describe_song(&input::read_song_quietly(path)?, &mut out)?;
    } else {
        describe_font(&*Font::open(path)?, &mut out)?;
    }
    Ok(out.flush()?)
}

fn describe_font(font: &Font, out: &mut impl Write) -> io::Result<()> {
    writeln!(
        out,
        "{}: {} presets\n\nbank program name",
        font.name(),
        font.presets().len()
    )?;
    for preset in font.presets() {
        writeln!(
            out,
            "{:>4} {:>7} {}",
            preset.bank, preset.program, preset.name
        )?;
    }
    for (heading, lines) in font.labels().sections() {
        list(&lines, ["", &format!("{heading}:")], out)?;
    }
    if font.is_library() || !font.ignored().is_empty() {
        list(font.ignored(), ["Nothing is ignored.", "Ignored:"], out)?;
    }
    // Damage inside a sample shows only when it is read.
    while font.load_next() {}
    list_repairs(&font.repairs(), out)
}

fn describe_song(song: &Song, out: &mut impl Write) -> io::Result<()> {
    let survey = Survey::of(song);
    let standards: Vec<_> = survey.standards.iter().map(|it| it.name()).collect();
    match &standards[..] {
        [] => writeln!(out, "Standard: none named; played as General MIDI")?,
        names => writeln!(out, "Standard: {}", names.join(", "))?,
    }
    let notes = song
        .events
        .iter()
        .filter(|it| matches!(it.message, Message::NoteOn { .. }));
    let seconds = song.seconds.round() as u64;
    writeln!(out, "Length: {}:{:02}", seconds / 60, seconds % 60)?;
    writeln!(out, "Notes: {}\nPorts: {}", notes.count(), song.ports())?;
    if let Some(bank) = &song.bank {
        match Font::embedded(bank.bytes.clone(), bank.offset) {
            Ok(font) => writeln!(
                out,
                "Sound bank: {}, {} presets",
                font.name(),
                font.presets().len()
            )?,
            Err(error) => writeln!(out, "Sound bank: not used; {error}")?,
        }
    }
    list_repairs(&song.repairs, out)?;
    let times = |count: usize| {
        if count == 1 {
            String::new()
        } else {
            format!(" ({count} times)")
        }
    };
    let messages = survey
        .ignored
        .iter()
        .map(|(kind, &count)| format!("{kind}{}", times(count)));
    let controllers = survey.free_controllers.iter().map(|(number, &count)| {
        format!(
            "controller {number}{}, unless a font or a patch uses it",
            times(count)
        )
    });
    let ignored: Vec<_> = messages.chain(controllers).collect();
    list(&ignored, ["No message is ignored.", "Ignored:"], out)
}

fn list_repairs(repairs: &[String], out: &mut impl Write) -> io::Result<()> {
    list(repairs, ["No repairs were needed.", "Repairs:"], out)
}

fn list(items: &[impl Display], [none, some]: [&str; 2], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "\n{}", if items.is_empty() { none } else { some })?;
    items.iter().try_for_each(|item| writeln!(out, "- {item}"))
}
