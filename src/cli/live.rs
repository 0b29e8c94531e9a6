//! The commands that use the sound card.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, SyncSender, sync_channel};
use std::time::Duration;

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{Device, ErrorKind, FromSample, SampleFormat, SizedSample, Stream, StreamConfig};

use super::arguments::{Gui, Play, ScoreOptions};
use super::input::{self, Input};
use super::report::{Failure, say};
use crate::document::{Parameter, Preset, Values};
use crate::runtime::{
    Activation, Block, Processor, Report, Runtime, ScoreStatus, SongPlayer, song_font,
};
use crate::sequencer::Transport;

const BLOCK_FRAMES: usize = 1024;
const REPORT_INTERVAL: Duration = Duration::from_millis(100);

pub fn gui(arguments: &Gui) -> Result<(), Failure> {
    let mut preset = Preset::default();
    match &arguments.input {
        None => input::apply_sound(&mut preset, &arguments.sound)?,
        Some(path) => {
            let input = Input::open(path, &ScoreOptions::default(), &arguments.sound)?;
            preset = input.evaluation.preset;
            if let Some(song) = &input.song {
                preset.document.score = crate::import::import(song);
                preset.document.settings.bpm = song.bpm();
            }
        }
    }
    let flags = [
        ("--backend", Some(arguments.backend.clone())),
        ("--sample-rate", Some(arguments.rate.to_string())),
        ("--period-size", Some(arguments.period.to_string())),
        ("--output-device", arguments.output_device.clone()),
        ("--midi-input", arguments.midi_input.clone()),
    ];
    let flags = flags
        .into_iter()
        .filter_map(|(flag, value)| Some(format!("{flag}={}", value?)));
    let words = std::iter::once("hocket gui".to_owned())
        .chain(flags)
        .collect();
    let ran = crate::plugin::run_standalone(preset, words);
    ran.then_some(())
        .ok_or("the editor could not start; `--backend dummy` needs no audio device".into())
}

pub fn play(arguments: &Play) -> Result<(), Failure> {
    let Input {
        evaluation, song, ..
    } = Input::open(&arguments.input, &arguments.score, &arguments.sound)?;
    let Preset {
        document,
        mut values,
    } = evaluation.preset;
    if evaluation.input.is_some() {
        return Err("--input is for render, events and export".into());
    }
    values.set(Parameter::Mode, 0.0);
    values.set(Parameter::Loop, f32::from(!arguments.once));
    let (runtime, mut processor) = Runtime::playing_entry(evaluation.entry);
    runtime.restore(&document.to_state(), &values);
    if let Some((_, cause)) = runtime.sound_status().unavailable().next() {
        return Err(cause.clone().into());
    }
    if let Some(song) = &song {
        let mut report = Report::default();
        runtime.set_song_font(song_font(song, &mut report));
        say(report);
    }
    if let Some(range) = &evaluation.range {
        processor.stop_at(range.end.to_f64());
    }

    let no_sound = |cause: cpal::Error| format!("cannot open the sound card: {cause}");
    let device = cpal::default_host()
        .default_output_device()
        .ok_or("there is no sound card")?;
    let supported = device.default_output_config().map_err(no_sound)?;
    let format: SampleFormat = supported.sample_format();
    let config: StreamConfig = supported.into();
    let rate = f64::from(config.sample_rate);
    processor.activate(Activation::for_host(rate as f32, false));
    let finished = Arc::new(AtomicBool::new(false));
    let output = Output {
        processor,
        values,
        transport: Transport::rolling(
            0.0,
            song.as_ref()
                .map_or(document.settings.bpm, |song| song.bpm()),
        ),
        song: song.map(|song| SongPlayer::new(song, rate)),
        rate,
        channels: config.channels.into(),
        finished: finished.clone(),
    };
    let (fail, failures) = sync_channel(1);
    let stream = match format {
        SampleFormat::I16 => output.into_stream::<i16>(&device, config, fail),
        SampleFormat::I32 => output.into_stream::<i32>(&device, config, fail),
        _ => output.into_stream::<f32>(&device, config, fail),
    };
    let stream = stream.map_err(no_sound)?;
    stream.play().map_err(no_sound)?;

    say(format!(
        "playing {}; Ctrl+C stops",
        arguments.input.display()
    ));
    let mut shown = Arc::new(ScoreStatus::default());
    let mut late_reads = 0;
    while !finished.load(Ordering::Relaxed) {
        let fonts = runtime.sound_status().library().stack();
        let late = fonts.iter().map(|it| it.samples().late_reads()).sum();
        if std::mem::replace(&mut late_reads, late) < late {
            say(format!(
                "warning: samples came too late; notes faded out so far: {late}"
            ));
        }
        let status = runtime.score_status();
        report_changes(&shown, &status);
        shown = status;
        match failures.recv_timeout(REPORT_INTERVAL) {
            Ok(cause) => return Err(format!("the sound card stopped: {cause}").into()),
            Err(RecvTimeoutError::Disconnected) => break,
            Err(RecvTimeoutError::Timeout) => {}
        }
    }
    Ok(())
}

fn report_changes(old: &ScoreStatus, new: &ScoreStatus) {
    let same_text = old.tried == new.tried;
    if !same_text && !old.tried.text.is_empty() && new.tried == new.playing {
        say("reloaded; it takes over at the next bar line");
    }
    let seen = if same_text { old.diagnostics.len() } else { 0 };
    new.diagnostics
        .iter()
        .skip(seen)
        .for_each(|diagnostic| say(diagnostic.render(&new.tried)));
    let seen = if old.clip.generation == new.clip.generation {
        old.console.len()
    } else {
        0
    };
    new.console.iter().skip(seen).for_each(say);
    if let Some(problem) = new
        .file_problem
        .as_ref()
        .filter(|_| old.file_problem != new.file_problem)
    {
        say(format!("warning: {problem}"));
    }
}

/// What the sound card's thread owns.
struct Output {
    processor: Processor,
    values: Values,
    transport: Transport,
    song: Option<SongPlayer>,
    rate: f64,
    channels: usize,
    finished: Arc<AtomicBool>,
}

impl Output {
    fn into_stream<T: SizedSample + FromSample<f32>>(
        mut self,
        device: &Device,
        config: StreamConfig,
        fail: SyncSender<cpal::Error>,
    ) -> Result<Stream, cpal::Error> {
        let on_error = move |error: cpal::Error| {
            if !matches!(
                error.kind(),
                ErrorKind::DeviceChanged | ErrorKind::Xrun | ErrorKind::RealtimeDenied
            ) {
                let _ = fail.try_send(error);
            }
        };
        device.build_output_stream(
            config,
            move |data: &mut [T], _| self.fill(data),
            on_error,
            None,
        )
    }

    fn fill<T: SizedSample + FromSample<f32>>(&mut self, data: &mut [T]) {
        let mut left = [0.0; BLOCK_FRAMES];
        let mut right = [0.0; BLOCK_FRAMES];
        let mut device_frames = data.chunks_exact_mut(self.channels.max(1));
        while device_frames.len() > 0 {
            let most = device_frames.len().min(BLOCK_FRAMES);
            let (frames, events) = self
                .song
                .as_mut()
                .map_or((most, [].as_slice()), |song| song.next_block(most));
            let block = Block {
                transport: Some(self.transport),
                values: &self.values,
                events,
            };
            self.processor
                .process(&block, &mut [[&mut left[..frames], &mut right[..frames]]]);
            self.transport.position +=
                frames as f64 * self.transport.whole_notes_per_frame(self.rate);
            for (index, frame) in device_frames.by_ref().take(frames).enumerate() {
                frame.fill(T::EQUILIBRIUM);
                let mono = [0.5 * (left[index] + right[index])];
                let sides: &[f32] = if frame.len() == 1 {
                    &mono
                } else {
                    &[left[index], right[index]]
                };
                frame
                    .iter_mut()
                    .zip(sides)
                    .for_each(|(out, side)| *out = T::from_sample(*side));
            }
        }
        let over = match &self.song {
            Some(song) => song.is_finished(),
            None => self
                .processor
                .has_played_out(self.transport.position, &self.values),
        };
        self.finished
            .store(over && self.processor.is_silent(), Ordering::Relaxed);
    }
}
