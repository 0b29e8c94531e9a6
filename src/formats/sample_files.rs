//! Samples that are each a file of their own, and the few that are worked out instead.

use std::collections::HashMap;
use std::f32::consts::TAU;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::OnceLock;

use super::paths::Finder;
use crate::files::{AudioError, AudioInfo, open_audio};
use crate::font::{
    Frames, PAGE_FRAMES, Pcm, Repairs, SampleFormat, SampleId, SampleReader, Stamp, chance,
};
use crate::limits::{MAX_SAMPLE_FRAMES, STREAMED_LIBRARY_BYTES};

/// One cycle of a built-in wave, which at this rate is middle C.
const CYCLE_FRAMES: usize = 256;
const CYCLE_RATE: u32 = 66_976;
const NOISE_FRAMES: u32 = 1 << 17;

struct SampleFile {
    /// As the instrument writes it.
    name: String,
    path: PathBuf,
    is_reversed: bool,
    info: OnceLock<AudioInfo>,
}

enum Sample {
    File(SampleFile),
    Silence,
    Noise,
    /// With the amplitude of each harmonic's sine.
    Wave(fn(u32) -> f32),
}

pub struct SampleFiles {
    pub finder: Finder,
    samples: Vec<Sample>,
    by_name: HashMap<(String, bool), Option<SampleId>>,
    bytes: u64,
}

impl SampleFiles {
    pub fn new(finder: Finder) -> Self {
        Self {
            finder,
            samples: Vec::new(),
            by_name: HashMap::new(),
            bytes: 0,
        }
    }

    /// None if it is missing. No file is opened yet.
    pub fn add(
        &mut self,
        name: &str,
        is_reversed: bool,
        repairs: &mut Repairs,
    ) -> Option<SampleId> {
        let key = (name.to_owned(), is_reversed);
        if let Some(&known) = self.by_name.get(&key) {
            return known;
        }
        let sample = built_in(name).or_else(|| {
            let (path, bytes) = self.finder.find(name)?;
            self.bytes += bytes;
            Some(Sample::File(SampleFile {
                name: name.into(),
                path,
                is_reversed,
                info: OnceLock::new(),
            }))
        });
        if sample.is_none() {
            repairs.note(format!("sample \"{name}\": it is missing, so it is silent"));
        }
        let id = sample.is_some().then_some(SampleId(self.samples.len()));
        self.samples.extend(sample);
        self.by_name.insert(key, id);
        id
    }
}

fn built_in(name: &str) -> Option<Sample> {
    use std::f32::consts::PI;
    Some(match name.strip_prefix('*')?.to_lowercase().as_str() {
        "silence" => Sample::Silence,
        "noise" => Sample::Noise,
        "sine" => Sample::Wave(|harmonic| f32::from(harmonic == 1)),
        // These two leave room for the overshoot at their edges.
        "saw" => Sample::Wave(|harmonic| 1.6 / (PI * harmonic as f32)),
        "square" => Sample::Wave(|harmonic| (harmonic % 2) as f32 * 3.1 / (PI * harmonic as f32)),
        "triangle" | "tri" => Sample::Wave(|harmonic| {
            [0.0, 8.0, 0.0, -8.0][harmonic as usize % 4] / (PI * harmonic as f32).powi(2)
        }),
        _ => return None,
    })
}

fn generated(frames: Vec<f32>, rate: u32, loops: bool) -> Pcm {
    let format = SampleFormat {
        rate,
        looped: loops.then_some(0..frames.len() as u32),
        ..SampleFormat::default()
    };
    Pcm::whole(Frames::quantized(&[frames], true)).with_format(format)
}

fn cycle(amplitude: fn(u32) -> f32) -> Vec<f32> {
    let at = |frame: usize| {
        let angle = TAU * frame as f32 / CYCLE_FRAMES as f32;
        let harmonics = 1..CYCLE_FRAMES as u32 * 2 / 5;
        harmonics
            .map(|it| amplitude(it) * libm::sinf(angle * it as f32))
            .sum()
    };
    (0..CYCLE_FRAMES).map(at).collect()
}

impl SampleFile {
    fn read(&self, streams: bool) -> Result<Pcm, AudioError> {
        let mut file = open_audio(&self.path)?;
        let info = AudioInfo::read(&mut file)?;
        let pcm = match info.frames {
            Some(length @ PAGE_FRAMES..=MAX_SAMPLE_FRAMES) if streams => {
                self.info.get_or_init(|| info.clone());
                Pcm::new(self.read_part(0..PAGE_FRAMES)?, length)
            }
            _ => Pcm::whole(self.frames(info.decode_all(&mut file, MAX_SAMPLE_FRAMES)?, &info)),
        };
        let length = pcm.length() as u32;
        let turned =
            |it: Range<u32>| length.saturating_sub(it.end)..length.saturating_sub(it.start);
        Ok(pcm.with_format(SampleFormat {
            rate: info.rate,
            is_stereo: info.channels == 2,
            looped: info
                .looped
                .map(|it| if self.is_reversed { turned(it) } else { it }),
            root_key: info.root_key,
        }))
    }

    /// The file is opened each time, since a library has more of them than may be open at once.
    fn read_part(&self, frames: Range<usize>) -> Result<Frames, AudioError> {
        let info = self.info.get().ok_or(AudioError::Empty)?;
        let length = info.frames.unwrap_or(0);
        let frames = match self.is_reversed {
            true => length.saturating_sub(frames.end)..length.saturating_sub(frames.start),
            false => frames,
        };
        Ok(self.frames(info.decode(&mut open_audio(&self.path)?, frames)?, info))
    }

    fn frames(&self, mut channels: Vec<Vec<f32>>, info: &AudioInfo) -> Frames {
        if self.is_reversed {
            channels.iter_mut().for_each(|it| it.reverse());
        }
        Frames::quantized(&channels, info.is_deep)
    }

    fn repair(&self, cause: AudioError) -> String {
        format!("sample \"{}\": {cause}, so it is silent", self.name)
    }
}

impl SampleReader for SampleFiles {
    fn count(&self) -> usize {
        self.samples.len()
    }

    fn file_bytes(&self) -> u64 {
        // The built-in samples have no file, and a silent one takes next to no room.
        self.bytes + (1 << 20)
    }

    fn is_compressed(&self, _: SampleId) -> bool {
        // Even plain files are worth opening side by side.
        true
    }

    fn read(&self, sample: SampleId) -> Result<Pcm, String> {
        Ok(match &self.samples[sample.0] {
            Sample::File(file) => file
                .read(self.bytes > STREAMED_LIBRARY_BYTES)
                .map_err(|it| file.repair(it))?,
            Sample::Silence => generated(vec![0.0; CYCLE_FRAMES], CYCLE_RATE, false),
            Sample::Noise => {
                let noise = (0..NOISE_FRAMES).map(|draw| 2.0 * chance(0, draw) - 1.0);
                generated(noise.collect(), 48_000, true)
            }
            Sample::Wave(amplitude) => generated(cycle(*amplitude), CYCLE_RATE, true),
        })
    }

    fn read_part(&self, sample: SampleId, frames: Range<usize>) -> Result<Frames, String> {
        match &self.samples[sample.0] {
            Sample::File(file) => file.read_part(frames).map_err(|it| file.repair(it)),
            _ => Ok(Frames::default()),
        }
    }

    fn is_current(&self) -> bool {
        self.finder
            .seen
            .iter()
            .all(|(path, stamp)| Stamp::of(path) == *stamp)
    }
}
