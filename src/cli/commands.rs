//! The commands that work on files.

use std::borrow::Cow;
use std::io::{BufWriter, Write, stdout};
use std::path::Path;

use clap::CommandFactory;
use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::{Arguments, Format, Render, ScoreOptions, SoundOptions};
use super::input::{self, Input};
use super::interrupt;
use super::report::{Failure, say};
use crate::files::{self, SampleFormat};
use crate::font::Font;
use crate::midi::{self, ExportOptions, Song};
use crate::music::{Meter, Performance};
use crate::patch::{Patch, Program};
use crate::runtime::{self, Bounce, BounceError, Material, Report, ScoreError};

const PROGRESS_STEPS: u64 = 1000;

pub fn render(arguments: &Render) -> Result<(), Failure> {
    refuse_to_overwrite(&arguments.input, &arguments.output)?;
    let Input {
        evaluation, song, ..
    } = Input::open(&arguments.input, &arguments.score, &arguments.sound)?;
    if song.is_some() && evaluation.range.is_some() {
        return Err("render takes --bars for scores only; a MIDI file is rendered whole".into());
    }
    let mut bounce = Bounce::new(evaluation, song.map_or(Material::Score, Material::Song));
    bounce.rate = arguments.rate;
    bounce.dry = arguments.dry;
    bounce.threads = arguments.threads.map_or(bounce.threads, usize::from);
    bounce.format = match arguments.format {
        Format::F32 => SampleFormat::F32,
        Format::S24 => SampleFormat::S24,
        Format::S16 => SampleFormat::S16,
    };
    let bar = ProgressBar::new(PROGRESS_STEPS);
    bar.set_style(ProgressStyle::with_template(
        "{wide_bar} {percent:>3}%, {eta} left",
    )?);
    let progress = |share: f32| bar.set_position((share * PROGRESS_STEPS as f32) as u64);
    reporting(|report| {
        let cancel = bounce.evaluation.cancel.clone();
        let written = interrupt::cancelling(&cancel, || {
            let written = bounce.write(&arguments.output, report, progress);
            bar.finish_and_clear();
            written
        })?;
        written.map_err(|error| match error {
            BounceError::Score(error) => explain(error),
            BounceError::TooLong(_) => format!("{}: {error}", arguments.input.display()).into(),
            error => error.into(),
        })
    })
}

pub fn events(path: &Path, options: &ScoreOptions) -> Result<(), Failure> {
    let performance = perform(&Input::open(path, options, &SoundOptions::default())?)?;
    let mut out = BufWriter::new(stdout().lock());
    writeln!(out, "onset,duration,instrument,key,velocity")?;
    for note in &performance.notes {
        let duration = note.duration.finite().unwrap_or(&performance.length);
        let instrument = note.instrument.to_string();
        let instrument = csv_field(&instrument);
        writeln!(
            out,
            "{},{duration},{instrument},{},{}",
            note.onset,
            f32::from(note.key) + note.detune,
            note.velocity
        )?;
    }
    Ok(out.flush()?)
}

/// A user's name always follows `CustomInstrument`, so no spreadsheet takes it for a formula.
fn csv_field(text: &str) -> Cow<'_, str> {
    if text.contains([',', '"', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\"")).into()
    } else {
        text.into()
    }
}

pub fn export(
    path: &Path,
    output: &Path,
    ppq: Option<u16>,
    options: &ScoreOptions,
) -> Result<(), Failure> {
    refuse_to_overwrite(path, output)?;
    let input = Input::open(path, options, &SoundOptions::default())?;
    let document = &input.evaluation.preset.document;
    let options = ExportOptions {
        name: input.name.clone(),
        bpm: input.song.as_ref().map_or(document.settings.bpm, Song::bpm),
        meter: input.song.as_ref().map_or(Meter::COMMON, Song::meter),
        ppq,
        pinned: document.pinned_channels(),
    };
    let export = midi::export(&perform(&input)?, &options)
        .map_err(|error| format!("{}: {error}", path.display()))?;
    for warning in &export.warnings {
        say(format!("warning: {warning}"));
    }
    Ok(files::write_atomically(output, &export.bytes)?)
}

pub fn import(path: &Path, output: Option<&Path>) -> Result<(), Failure> {
    let score = crate::import::import(&input::read_song(path)?);
    match output {
        Some(output) => {
            refuse_to_overwrite(path, output)?;
            Ok(files::write_atomically(output, score.as_bytes())?)
        }
        None => Ok(stdout().write_all(score.as_bytes())?),
    }
}

pub fn check(path: &Path, options: &ScoreOptions) -> Result<(), Failure> {
    let Input {
        evaluation, song, ..
    } = Input::open(path, options, &SoundOptions::default())?;
    if song.is_some() {
        return Ok(());
    }
    reporting(|report| match evaluation.range {
        Some(_) => evaluation.performance(report).map(drop),
        None => evaluation.check(report),
    })?;
    let document = &evaluation.preset.document;
    for (name, text) in &document.patches {
        let compiled = Patch::parse(text).and_then(|patch| Program::compile(&patch));
        compiled.map_err(|error| format!("{}: patch \"{name}\": {error}", path.display()))?;
    }
    let find = |name: &str| {
        let patch = Patch::parse(crate::patch::find(&document.patches, name)?.text()).ok()?;
        Program::compile(&patch).ok().map(Into::into)
    };
    for problem in runtime::effect_problems(document, find) {
        say(format!("warning: {problem}"));
    }
    for error in document
        .fonts()
        .filter_map(|font| Font::open(&font.path).err())
    {
        say(format!("warning: {error}"));
    }
    Ok(())
}

pub fn examples(name: Option<&str>) -> Result<(), Failure> {
    let text = match name {
        Some(name) => {
            let missing =
                || format!("there is no example named \"{name}\"; `hocket examples` lists them");
            input::example(name).ok_or_else(missing)?.document.score
        }
        None => {
            let names = runtime::factory_presets().filter_map(|preset| preset.document.preset_name);
            names.map(|name| name + "\n").collect()
        }
    };
    Ok(stdout().write_all(text.as_bytes())?)
}

pub fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "hocket", &mut script);
    Ok(stdout().write_all(&script)?)
}

fn perform(input: &Input) -> Result<Performance, Failure> {
    let Some(song) = &input.song else {
        return reporting(|report| input.evaluation.performance(report).map_err(explain));
    };
    let mut performance = song.performance();
    if let Some(range) = &input.evaluation.range {
        performance.notes.retain(|note| range.contains(&note.onset));
        performance.length = performance.length.min(range.end.clone());
    }
    Ok(performance)
}

/// Shows what the score printed, whether or not the work succeeds.
fn reporting<T>(work: impl FnOnce(&mut Report) -> T) -> T {
    let mut report = Report::default();
    let result = work(&mut report);
    say(report);
    result
}

fn explain(error: ScoreError) -> Failure {
    match error {
        ScoreError::Endless(_) => format!("{error}, as in --bars 16").into(),
        ScoreError::Broken(_) => error.into(),
    }
}

fn refuse_to_overwrite(input: &Path, output: &Path) -> Result<(), Failure> {
    match (input.canonicalize(), output.canonicalize()) {
        (Ok(input), Ok(same)) if input == same => Err(format!(
            "{} is the input; choose another output file",
            output.display()
        )
        .into()),
        _ => Ok(()),
    }
}
