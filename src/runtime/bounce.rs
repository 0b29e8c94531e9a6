//! Renders to a file through the same processor that a host drives.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use thiserror::Error;

use super::shared::Purpose;
use super::song_player::song_font;
use super::{Activation, Block, Evaluation, Processor, Report, Runtime, ScoreError, SongPlayer};
use crate::document::{Parameter, Preset, Values};
use crate::engine::{KeptSends, Master};
use crate::files::{AudioWriter, FileError, SampleFormat};
use crate::limits::{MAX_RENDER_HOURS, MAX_RENDER_THREADS, MAX_TAIL_SECONDS, RENDER_RATES, TEMPOS};
use crate::midi::Song;
use crate::music::Length;
use crate::sequencer::Transport;
use crate::thread_pool;

/// Long enough that handing a block from voices to effects to file costs next to nothing.
const BLOCK_FRAMES: usize = 16_384;

type Stereo = [Vec<f32>; 2];

pub enum Material {
    /// The preset's score, played once through.
    Score,
    /// A MIDI file, played by the preset's sounds.
    Song(Song),
}

pub struct Bounce {
    /// Its preset gives the sounds, the tempo and the bounce quality; its flag cancels the bounce.
    pub evaluation: Evaluation,
    pub material: Material,
    pub rate: u32,
    pub format: SampleFormat,
    /// No reverb, chorus or limiter.
    pub dry: bool,
    pub threads: usize,
}

#[derive(Debug, Error)]
pub enum BounceError {
    #[error(transparent)]
    Score(#[from] ScoreError),
    #[error(transparent)]
    File(#[from] FileError),
    #[error("{0}")]
    Font(String),
    #[error("the sample rate must be from {low} to {high} Hz, not {0}", low = RENDER_RATES.start(), high = RENDER_RATES.end())]
    Rate(u32),
    #[error("the tempo must be from {low} to {high} beats a minute, not {0}", low = TEMPOS.start(), high = TEMPOS.end())]
    Tempo(f64),
    #[error("the piece lasts {0:.0} hours, and the longest render is {MAX_RENDER_HOURS}")]
    TooLong(f64),
    #[error("the render was cancelled")]
    Cancelled,
}

/// Where the notes come from, and when they are over.
enum Feed {
    /// With what the player does meanwhile.
    Score {
        start: f64,
        end: f64,
        input: Option<SongPlayer>,
    },
    Song(SongPlayer),
}

impl Bounce {
    /// At 48 kHz and 24 bits, with effects, on every core.
    pub fn new(evaluation: Evaluation, material: Material) -> Self {
        Self {
            evaluation,
            material,
            rate: 48_000,
            format: SampleFormat::S24,
            dry: false,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
        }
    }

    /// Writes WAV or FLAC, by the path's extension. `progress` is given the share done.
    pub fn write(
        self,
        path: &Path,
        report: &mut Report,
        mut progress: impl FnMut(f32) + Send,
    ) -> Result<(), BounceError> {
        thread_pool::install(self.threads.min(MAX_RENDER_THREADS), |threads| {
            Self { threads, ..self }.write_here(path, report, &mut progress)
        })
    }

    /// With more than one thread, this must be running in their pool.
    fn write_here(
        self,
        path: &Path,
        report: &mut Report,
        progress: &mut (dyn FnMut(f32) + Send),
    ) -> Result<(), BounceError> {
        let Evaluation {
            mut preset,
            entry,
            cancel,
            ..
        } = self.evaluation.clone();
        let rate = f64::from(self.rate);
        let song_font = match &self.material {
            Material::Song(song) => song_font(song, report),
            Material::Score => None,
        };
        let (feed, seconds, bpm) = plan(&self.evaluation, self.material, self.rate, report)?;
        if matches!(feed, Feed::Song(_)) {
            preset.document.score.clear();
        }
        let (runtime, mut processor) = prepare(&mut preset, entry)?;
        runtime.set_song_font(song_font);
        processor.activate(Activation {
            rate: self.rate as f32,
            offline: true,
            effects: !self.dry,
            threads: self.threads,
        });
        let mut writer = AudioWriter::create(path, self.rate, self.format)?;
        let mut take = Take {
            feed,
            processor,
            runtime: &runtime,
            values: &preset.values,
            cancel: &cancel,
            progress: &mut |done| progress((done / seconds).min(1.0) as f32),
            rate,
            bpm,
            done: 0,
            tail: 0,
        };
        while take.has_more() {
            let [left, right] = take.next_block()?;
            writer.write(&left, &right)?;
            // The first block has set the master up, and after that only MIDI changes it.
            // A chain on the mix has to run within it, and in step with the macros.
            if self.threads > 1 && take.tail == 0 && preset.document.effects.is_empty() {
                take.play_pipelined(&mut writer)?;
            }
        }
        let parts = &runtime.score_status().parts;
        let mut problems = runtime.shared.sounds.lock().problems(parts);
        problems.extend(runtime.sound_status().library().flaws());
        problems.extend(std::iter::from_fn(|| runtime.take_effect_fault()));
        report
            .notices
            .extend(problems.iter().map(|problem| format!("warning: {problem}")));
        if runtime.monitor().take_blown_up() {
            report
                .notices
                .push("warning: a patch ran away, and its note was silenced".to_owned());
        }
        Ok(writer.finish()?)
    }
}

/// A bounce under way.
struct Take<'a> {
    feed: Feed,
    processor: Processor,
    runtime: &'a Runtime,
    values: &'a Values,
    cancel: &'a AtomicBool,
    /// Is given the seconds done.
    progress: &'a mut (dyn FnMut(f64) + Send),
    rate: f64,
    bpm: f64,
    done: usize,
    /// Frames since the feed was over.
    tail: usize,
}

impl Take<'_> {
    fn has_more(&self) -> bool {
        let may_ring = (self.tail as f64) < MAX_TAIL_SECONDS * self.rate;
        self.tail == 0 || (may_ring && !self.processor.is_silent())
    }

    fn next_block(&mut self) -> Result<Stereo, BounceError> {
        if self.cancel.load(Ordering::Relaxed) {
            return Err(BounceError::Cancelled);
        }
        let rate = self.rate;
        let bpm = self.bpm;
        let values = self.values;
        let mut transport = Transport::rolling(self.done as f64 * bpm / (240.0 * rate), bpm);
        let (frames, events) = match &mut self.feed {
            Feed::Song(player) => player.next_block(BLOCK_FRAMES),
            Feed::Score { start, end, input } => {
                transport.position += *start;
                self.processor.stop_at(*end);
                input.as_mut().map_or((BLOCK_FRAMES, [].as_slice()), |it| {
                    it.next_block(BLOCK_FRAMES)
                })
            }
        };
        let block = Block {
            transport: Some(transport),
            values,
            events,
        };
        let (mut left, mut right) = (vec![0.0; frames], vec![0.0; frames]);
        self.processor
            .process(&block, &mut [[&mut left, &mut right]]);
        self.done += frames;
        let position = transport.position + frames as f64 * transport.whole_notes_per_frame(rate);
        if self
            .feed
            .is_over(position, values, &self.processor, self.runtime)?
        {
            self.tail += frames;
        } else if self.done as f64 > MAX_RENDER_HOURS * 3600.0 * rate {
            return Err(BounceError::TooLong(MAX_RENDER_HOURS + 1.0));
        }
        (self.progress)(self.done as f64 / rate);
        Ok([left, right])
    }

    /// Runs the effects one block behind the voices, and the encoding one behind those. It stops at
    /// the tail, whose length depends on the effects.
    fn play_pipelined(&mut self, writer: &mut AudioWriter) -> Result<(), BounceError> {
        let Some(mut master) = self.processor.master().map(Master::detach) else {
            return Ok(());
        };
        let mut dry = self.next_dry_block()?;
        let mut wet = None;
        while dry.is_some() || wet.is_some() {
            let add_effects = |(mut mix, sends): (Stereo, KeptSends)| {
                master.process_detached(&mut mix, &sends);
                mix
            };
            let write = |[left, right]: Stereo| writer.write(&left, &right);
            // The voices stay on this thread. The others take the rest first, and then come to help.
            let (next_dry, (next_wet, written)) = thread_pool::join(
                || self.next_dry_block(),
                || thread_pool::join(|| dry.map(add_effects), || wet.map(write)),
            );
            written.transpose()?;
            dry = next_dry?;
            wet = next_wet;
        }
        if let Some(place) = self.processor.master() {
            *place = master;
        }
        Ok(())
    }

    /// The mix and the sends, until the tail.
    fn next_dry_block(&mut self) -> Result<Option<(Stereo, KeptSends)>, BounceError> {
        if self.tail > 0 {
            return Ok(None);
        }
        let mix = self.next_block()?;
        Ok(self.processor.master().map(|it| (mix, it.take_sends())))
    }
}

/// The feed, its expected length in seconds, and its tempo.
fn plan(
    evaluation: &Evaluation,
    material: Material,
    rate: u32,
    report: &mut Report,
) -> Result<(Feed, f64, f64), BounceError> {
    let bpm = evaluation.preset.document.settings.bpm;
    if !RENDER_RATES.contains(&rate) {
        return Err(BounceError::Rate(rate));
    }
    let (feed, seconds, bpm) = match material {
        Material::Song(song) => {
            let seconds = song.seconds;
            let bpm = song.bpm().clamp(*TEMPOS.start(), *TEMPOS.end());
            (Feed::Song(SongPlayer::new(song, rate.into())), seconds, bpm)
        }
        Material::Score if !TEMPOS.contains(&bpm) => return Err(BounceError::Tempo(bpm)),
        Material::Score => {
            let range = evaluation.range_with_input(&mut Report::default())?;
            let (start, end) = match &range {
                Some(range) => {
                    evaluation.check_start(report)?;
                    (range.start.to_f64(), range.end.to_f64())
                }
                None => match evaluation.length(report)? {
                    Length::Finite(length) => (0.0, length.to_f64()),
                    Length::Endless => return Err(evaluation.endless().into()),
                },
            };
            // With no range, a note that phrasing pushed past the written end plays too.
            let last = if range.is_some() { end } else { f64::INFINITY };
            let input = evaluation
                .input
                .as_ref()
                .map(|song| Song::clone(song).until((last - start) * 240.0 / bpm));
            let seconds = input
                .as_ref()
                .map_or(0.0, |song| song.seconds)
                .max((end - start) * 240.0 / bpm);
            let input = input.map(|song| SongPlayer::new(song, rate.into()));
            (
                Feed::Score {
                    start,
                    end: last,
                    input,
                },
                seconds,
                bpm,
            )
        }
    };
    if seconds > MAX_RENDER_HOURS * 3600.0 {
        return Err(BounceError::TooLong((seconds / 3600.0).ceil()));
    }
    Ok((feed, seconds, bpm))
}

fn prepare(
    preset: &mut Preset,
    entry: Option<String>,
) -> Result<(Runtime, Processor), BounceError> {
    preset.values.set(Parameter::Mode, 0.0);
    preset.values.set(Parameter::Loop, 0.0);
    preset.document.last_good = None;
    let (runtime, processor) = Runtime::start(Purpose::Bounce, entry);
    runtime.load(preset.document.clone(), None, &preset.values);
    runtime.wait_until_settled(Duration::MAX);
    let status = runtime.score_status();
    if status.playing != status.tried && !status.diagnostics.is_empty() {
        return Err(ScoreError::new(&status.diagnostics, &status.tried).into());
    }
    if let Some((_, cause)) = runtime.sound_status().unavailable().next() {
        return Err(BounceError::Font(cause.clone()));
    }
    Ok((runtime, processor))
}

impl Feed {
    /// Whether only tails are left once `position` is reached.
    fn is_over(
        &self,
        position: f64,
        values: &Values,
        processor: &Processor,
        runtime: &Runtime,
    ) -> Result<bool, ScoreError> {
        let end = match self {
            Self::Song(player) => return Ok(player.is_finished()),
            Self::Score {
                input: Some(input), ..
            } if !input.is_finished() => return Ok(false),
            Self::Score { end, .. } => *end,
        };
        let clip = processor.clip();
        // Silence with no end found is where the score failed.
        if clip.length.is_none() && clip.silent_from.is_some_and(|page| (page as f64) < end) {
            if clip.listening.to_keys && clip.input.held == 0 {
                return Ok(end.is_infinite() || processor.has_played_out(position, values));
            }
            runtime.wait_until_settled(Duration::MAX);
            let status = runtime.score_status();
            return Err(ScoreError::new(&status.diagnostics, &status.tried));
        }
        Ok(processor.has_played_out(position, values))
    }
}
