//! Builds small fonts whose sound can be worked out on paper, for tests and benchmarks.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use super::generator::Generator;
use crate::font::Font;

#[derive(Clone)]
pub struct TestSample {
    /// From -1 to 1.
    pub frames: Vec<f64>,
    pub rate: u32,
    pub root_key: u8,
    pub correction_cents: i8,
    pub looped: Range<u32>,
    /// The header's type field: 1 is mono.
    pub kind: u16,
}

impl TestSample {
    /// Looped whole, at 48 kHz, with A4 as its root.
    pub fn new(frames: Vec<f64>) -> Self {
        let looped = 0..frames.len() as u32;
        Self {
            frames,
            rate: 48_000,
            root_key: 69,
            correction_cents: 0,
            looped,
            kind: 1,
        }
    }

    /// A tenth of a second of sines that peak at half scale together. It loops without a seam if
    /// each is a multiple of 10 Hz.
    pub fn sines(frequencies_hz: &[f64]) -> Self {
        let level = 0.5 / frequencies_hz.len() as f64;
        let at = |frame: f64| {
            frequencies_hz
                .iter()
                .map(|hz| level * (TAU * hz * frame / 48_000.0).sin())
                .sum()
        };
        Self::new((0..4800).map(f64::from).map(at).collect())
    }
}

#[derive(Clone, Default)]
pub struct TestZone {
    generators: Vec<(Generator, i16)>,
    modulators: Vec<[u16; 5]>,
}

impl TestZone {
    /// An instrument's zone that loops a sample, and starts on the note's very frame.
    pub fn looping(sample: i16) -> Self {
        Self::default()
            .with(Generator::SampleID, sample)
            .with(Generator::SampleModes, 1)
            .with(Generator::DelayVolEnv, i16::MIN)
    }

    /// A preset's zone.
    pub fn instrument(instrument: i16) -> Self {
        Self::default().with(Generator::Instrument, instrument)
    }

    pub fn with(mut self, generator: Generator, amount: i16) -> Self {
        self.generators.retain(|(other, _)| *other != generator);
        self.generators.push((generator, amount));
        self.generators
            .sort_by_key(|(it, _)| matches!(it, Generator::SampleID | Generator::Instrument));
        self
    }

    /// For `KeyRange` and `VelRange`.
    pub fn within(self, generator: Generator, low: u8, high: u8) -> Self {
        self.with(generator, i16::from_le_bytes([low, high]))
    }

    pub fn modulator(mut self, source: u16, destination: Generator, amount: i16) -> Self {
        self.modulators
            .push([source, destination as u16, amount as u16, 0, 0]);
        self
    }
}

#[derive(Clone, Default)]
pub struct FontBuilder {
    samples: Vec<TestSample>,
    instruments: Vec<Vec<TestZone>>,
    presets: Vec<(u16, u16, Vec<TestZone>)>,
    deep: bool,
}

/// A chunk's name and body.
pub type TestChunk = (&'static str, Vec<u8>);

impl FontBuilder {
    /// One sample, played by one zone, as bank 0, program 0.
    pub fn single(sample: TestSample, zone: TestZone) -> Self {
        Self::default()
            .sample(sample)
            .instrument([zone])
            .preset(0, 0, [TestZone::instrument(0)])
    }

    /// A looped sine that sounds 440 Hz on A4.
    pub fn sine() -> Self {
        Self::single(TestSample::sines(&[440.0]), TestZone::looping(0))
    }

    pub fn sample(mut self, sample: TestSample) -> Self {
        self.samples.push(sample);
        self
    }

    pub fn instrument(mut self, zones: impl Into<Vec<TestZone>>) -> Self {
        self.instruments.push(zones.into());
        self
    }

    /// The preset is named `Preset BANK:PROGRAM`.
    pub fn preset(mut self, bank: u16, program: u16, zones: impl Into<Vec<TestZone>>) -> Self {
        self.presets.push((bank, program, zones.into()));
        self
    }

    pub fn with_24_bits(self) -> Self {
        Self { deep: true, ..self }
    }

    /// The font with every sample loaded.
    pub fn build(&self) -> Arc<Font> {
        let font = Font::from_bytes(&self.to_bytes()).expect("the builder makes valid fonts");
        while font.load_next() {}
        font
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        Self::join(&self.to_chunks())
    }

    /// The chunks in order, open to damage before `join` makes a file of them.
    pub fn to_chunks(&self) -> Vec<TestChunk> {
        let mut words = Vec::new();
        let mut low_bytes = Vec::new();
        let mut shdr = Vec::new();
        for (index, sample) in self.samples.iter().enumerate() {
            let start = low_bytes.len() as u32;
            let points = [
                0,
                sample.frames.len() as u32,
                sample.looped.start,
                sample.looped.end,
            ];
            shdr.extend(name(&format!("Sample {index}")));
            shdr.extend(
                points
                    .iter()
                    .flat_map(|point| (start + point).to_le_bytes()),
            );
            shdr.extend(sample.rate.to_le_bytes());
            shdr.extend([sample.root_key, sample.correction_cents as u8, 0, 0]);
            shdr.extend(sample.kind.to_le_bytes());
            for frame in sample.frames.iter().chain(&[0.0; 46]) {
                let step = if self.deep { 1.0 } else { 256.0 };
                let [low, middle, high, _] =
                    (((frame * 8_388_608.0 / step).round() * step) as i32).to_le_bytes();
                words.extend([middle, high]);
                low_bytes.push(low);
            }
        }
        shdr.extend(name("EOS").into_iter().chain([0; 26]));

        let (firsts, [pbag, pmod, pgen]) = zone_tables(self.presets.iter().map(|preset| &preset.2));
        let numbers = self
            .presets
            .iter()
            .map(|preset| (preset.0, preset.1))
            .chain([(0, 0)]);
        let phdr = numbers.zip(firsts).flat_map(|((bank, program), first)| {
            [
                name(&format!("Preset {bank}:{program}")),
                bytes(&[program, bank, first, 0, 0, 0, 0, 0, 0]),
            ]
            .concat()
        });
        let (firsts, [ibag, imod, igen]) = zone_tables(self.instruments.iter());
        let inst = firsts
            .iter()
            .flat_map(|&first| [name("Instrument"), bytes(&[first])].concat());

        let mut chunks = vec![
            ("ifil", bytes(&[2, 4])),
            ("INAM", b"Test font\0".into()),
            ("smpl", words),
        ];
        chunks.extend(self.deep.then_some(("sm24", low_bytes)));
        chunks.extend([
            ("phdr", phdr.collect()),
            ("pbag", pbag),
            ("pmod", pmod),
            ("pgen", pgen),
        ]);
        chunks.extend([
            ("inst", inst.collect()),
            ("ibag", ibag),
            ("imod", imod),
            ("igen", igen),
            ("shdr", shdr),
        ]);
        chunks
    }

    pub fn join(chunks: &[TestChunk]) -> Vec<u8> {
        let mut lists = [b"INFO".to_vec(), b"sdta".to_vec(), b"pdta".to_vec()];
        let mut list = 0;
        for (name, body) in chunks {
            list = match *name {
                "smpl" => 1,
                "phdr" => 2,
                _ => list,
            };
            lists[list].extend(chunk(name, body));
        }
        chunk(
            "RIFF",
            &[
                b"sfbk".to_vec(),
                lists.map(|list| chunk("LIST", &list)).concat(),
            ]
            .concat(),
        )
    }
}

pub(crate) fn chunk(name: &str, body: &[u8]) -> Vec<u8> {
    [
        name.as_bytes(),
        &(body.len() as u32).to_le_bytes(),
        body,
        &[0][..body.len() % 2],
    ]
    .concat()
}

fn name(text: &str) -> Vec<u8> {
    text.bytes().chain([0; 20]).take(20).collect()
}

fn bytes(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// Each owner's first zone, then the zone, modulator and generator tables.
fn zone_tables<'a>(owners: impl Iterator<Item = &'a Vec<TestZone>>) -> (Vec<u16>, [Vec<u8>; 3]) {
    let terminal = vec![TestZone {
        generators: vec![(Generator::StartAddrsOffset, 0)],
        modulators: vec![[0; 5]],
    }];
    let mut firsts = Vec::new();
    let mut zones = Vec::new();
    let mut modulators = Vec::new();
    let mut generators = Vec::new();
    for owner in owners.cloned().chain([terminal]) {
        firsts.push((zones.len() / 2) as u16);
        for zone in owner {
            zones.extend([(generators.len() / 2) as u16, (modulators.len() / 5) as u16]);
            modulators.extend(zone.modulators.concat());
            generators.extend(
                zone.generators
                    .iter()
                    .flat_map(|&(it, amount)| [it as u16, amount as u16]),
            );
        }
    }
    (
        firsts,
        [bytes(&zones), bytes(&modulators), bytes(&generators)],
    )
}
