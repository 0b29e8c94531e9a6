//! A bank's pool of waves. Each channel of one is a sample, so wave n has samples 2n and 2n + 1.

use std::collections::HashMap;
use std::ops::Range;

use super::chunk::{self, Chunk, children, number, word};
use crate::files::AudioInfo;
use crate::font::{
    Fault, FontFile, Frames, LoopMode, PAGE_FRAMES, Pcm, Repairs, SampleId, SampleReader,
};
use crate::limits::{MAX_FONT_ZONES, MAX_SAMPLE_FRAMES, STREAMED_BANK_BYTES};

/// What a `wsmp` chunk says.
#[derive(Clone, Copy)]
pub struct Tuning {
    pub root_key: u8,
    pub cents: f32,
    pub gain_db: f32,
    pub looped: Option<([i64; 2], LoopMode)>,
}

impl Tuning {
    const PLAIN: Self = Self {
        root_key: 60,
        cents: 0.0,
        gain_db: 0.0,
        looped: None,
    };

    pub fn parse(body: &[u8]) -> Option<Self> {
        let first_loop = body.get((number(body, 0) as usize).clamp(20, body.len().max(20))..)?;
        let [kind, start, length] = [4, 8, 12].map(|at| i64::from(number(first_loop, at)));
        let mode = if kind == 1 {
            LoopMode::UntilRelease
        } else {
            LoopMode::Continuous
        };
        Some(Self {
            root_key: word(body, 4).min(127) as u8,
            cents: (word(body, 6) as i16).into(),
            gain_db: number(body, 8) as i32 as f32 / 655_360.0,
            looped: (number(body, 16) > 0).then_some(([start, start + length], mode)),
        })
    }
}

#[derive(Clone)]
pub struct Wave {
    pub info: AudioInfo,
    pub tuning: Tuning,
}

pub struct Waves {
    file: FontFile,
    waves: Vec<Option<Wave>>,
}

impl Waves {
    /// `cues` is the table of their places in the pool. Without it they are taken in order.
    pub fn new(
        file: FontFile,
        pool: &Chunk,
        cues: &[u8],
        repairs: &mut Repairs,
    ) -> Result<Self, Fault> {
        let mut lists = Vec::new();
        let places = cues
            .get((number(cues, 0) as usize).max(8)..)
            .unwrap_or_default()
            .as_chunks()
            .0;
        for &place in places.iter().take(MAX_FONT_ZONES) {
            let at = pool.body.start + u64::from(u32::from_le_bytes(place));
            lists.push(Chunk::at(&file, at, pool.body.end)?);
        }
        if lists.is_empty() {
            lists.extend(children(&file, pool.body.clone())?.into_iter().map(Some));
        }
        // Cues may all name one wave, or waves that overlap.
        let mut known = HashMap::new();
        let mut bytes_left = file.bytes;
        let mut waves = Vec::new();
        for (index, list) in lists.into_iter().enumerate() {
            let body = list.filter(|it| it.is("wave")).map_or(0..0, |it| it.body);
            let wave = known.entry(body.start).or_insert_with(|| {
                bytes_left = bytes_left.checked_sub(body.end - body.start)?;
                let wave = read_wave(&file, body);
                wave.map_err(|cause| {
                    repairs.note(format!("wave {index}: {cause}, so it is silent"))
                })
                .ok()
            });
            waves.push(wave.clone());
        }
        Ok(Self { file, waves })
    }

    pub fn get(&self, index: usize) -> Option<&Wave> {
        self.waves.get(index)?.as_ref()
    }

    fn length(&self, sample: SampleId) -> usize {
        let wave = self
            .get(sample.0 / 2)
            .filter(|it| sample.0 % 2 < it.info.channels);
        wave.and_then(|it| it.info.frames).unwrap_or(0)
    }
}

fn read_wave(file: &FontFile, body: Range<u64>) -> Result<Wave, String> {
    let chunks = children(file, body).map_err(|it| it.to_string())?;
    let read = |name| chunk::read(file, &chunks, name).map_err(|it| it.to_string());
    let data = chunk::find(&chunks, "data").ok_or("it has no data")?;
    let info =
        AudioInfo::of_wave(&read("fmt ")?, data.body.clone()).map_err(|it| it.to_string())?;
    if info.frames > Some(MAX_SAMPLE_FRAMES) {
        return Err("it is too long".into());
    }
    let tuning = Tuning::parse(&read("wsmp")?).unwrap_or(Tuning::PLAIN);
    Ok(Wave { info, tuning })
}

impl SampleReader for Waves {
    fn count(&self) -> usize {
        2 * self.waves.len()
    }

    fn file_bytes(&self) -> u64 {
        self.file.bytes
    }

    fn is_compressed(&self, _: SampleId) -> bool {
        false
    }

    fn read(&self, sample: SampleId) -> Result<Pcm, String> {
        let length = self.length(sample);
        let opening = if self.file.bytes > STREAMED_BANK_BYTES {
            length.min(PAGE_FRAMES)
        } else {
            length
        };
        Ok(Pcm::new(self.read_part(sample, 0..opening)?, length))
    }

    fn read_part(&self, sample: SampleId, frames: Range<usize>) -> Result<Frames, String> {
        let Some(wave) = self.get(sample.0 / 2).filter(|_| !frames.is_empty()) else {
            return Ok(Frames::default());
        };
        let channels = wave.info.decode(&mut self.file.cursor(), frames);
        if !self.file.is_intact() {
            return Err(FontFile::CHANGED.into());
        }
        let channels =
            channels.map_err(|cause| format!("wave {}: {cause}, so it is silent", sample.0 / 2))?;
        Ok(Frames::quantized(
            &channels[sample.0 % 2..][..1],
            wave.info.is_deep,
        ))
    }

    fn is_current(&self) -> bool {
        self.file.is_intact()
    }
}
