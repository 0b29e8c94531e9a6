//! A font's presets, instruments and samples, checked and joined up.

use std::ops::Range;

use super::error::Fault;
use super::file::FontFile;
use super::layer::{Layer, LayerId, loop_repair};
use super::riff::Chunks;
use super::sample::{Header, SampleChunks};
use super::tables::{Level, NAME_BYTES, TableReader, text, u16_at};
use super::zone::{Zone, ZoneReader};
use crate::font::Repairs;
use crate::limits::MAX_PRESET_ZONES;

/// The bank that holds a font's drum kits.
pub const DRUM_BANK: u16 = 128;

#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub name: String,
    pub bank: u16,
    pub program: u8,
    zones: Range<usize>,
}

#[derive(Default)]
pub struct Catalogue {
    pub name: String,
    /// In order of bank and program.
    pub presets: Vec<Preset>,
    pub samples: Vec<Header>,
    preset_zones: Vec<Zone>,
    instruments: Vec<Range<usize>>,
    sample_zones: Vec<Zone>,
}

impl Catalogue {
    pub fn read(file: &FontFile, repairs: &mut Repairs) -> Result<Self, Fault> {
        let chunks = Chunks::find_in(file, repairs)?;
        let mut reader = TableReader {
            file,
            chunks: &chunks,
            repairs,
        };
        let presets = reader.level(["phdr", "pbag", "pgen", "pmod"], 24)?;
        let instruments = reader.level(["inst", "ibag", "igen", "imod"], NAME_BYTES)?;
        let mut headers = reader.records("shdr")?;
        if headers.last().is_some_and(is_terminal_sample) {
            headers.pop();
        }

        let mut catalogue = Self::default();
        if let Some(name) = chunks.get("INAM") {
            catalogue.name = text(&file.read(name.start, (name.end - name.start).min(256))?);
        }
        let sample_chunks = sample_chunks(file, &chunks, repairs)?;
        catalogue.samples = headers
            .iter()
            .map(|it| Header::parse(it, &sample_chunks, repairs))
            .collect();
        catalogue.add_instruments(&instruments, repairs);
        catalogue.add_presets(&presets, repairs);
        if catalogue.presets.is_empty() {
            return Err(Fault::NoPresets);
        }
        Ok(catalogue)
    }

    fn add_instruments(&mut self, level: &Level<22>, repairs: &mut Repairs) {
        let reader = ZoneReader::for_instruments(self.samples.len());
        for (header, zones) in level.owners() {
            let owner = format!("instrument \"{}\"", text(&header[..NAME_BYTES]));
            let first = self.sample_zones.len();
            for zone in reader.read(&owner, zones, repairs) {
                let sample = &self.samples[zone.target];
                if !sample.is_playable() {
                    continue;
                }
                if let Some(repair) = loop_repair(&zone, sample) {
                    repairs.note(format!("{owner}: the loop of \"{}\" {repair}", sample.name));
                }
                self.sample_zones.push(zone);
            }
            self.instruments.push(first..self.sample_zones.len());
        }
    }

    fn add_presets(&mut self, level: &Level<38>, repairs: &mut Repairs) {
        let reader = ZoneReader::for_presets(self.instruments.len());
        for (header, zones) in level.owners() {
            let name = text(&header[..NAME_BYTES]);
            let owner = format!("preset \"{name}\"");
            let Ok(program) = u8::try_from(u16_at(header, 20)) else {
                repairs.note(format!(
                    "{owner}: its program number is impossible, so it was left out"
                ));
                continue;
            };
            let first = self.preset_zones.len();
            let mut reached = 0;
            for zone in reader.read(&owner, zones, repairs) {
                reached += self.instruments[zone.target].len();
                if reached > MAX_PRESET_ZONES {
                    repairs.note(format!(
                        "{owner}: zones beyond {MAX_PRESET_ZONES} were switched off"
                    ));
                    break;
                }
                self.preset_zones.push(zone);
            }
            let zones = first..self.preset_zones.len();
            self.presets.push(Preset {
                name,
                bank: u16_at(header, 22),
                program,
                zones,
            });
        }
        self.presets
            .sort_by_key(|preset| (preset.bank, preset.program));
        self.presets.dedup_by(|later, first| {
            let hidden = (later.bank, later.program) == (first.bank, first.program);
            if hidden {
                repairs.note(format!(
                    "preset \"{}\": it has the bank and program of \"{}\", and was left out",
                    later.name, first.name
                ));
            }
            hidden
        });
    }

    /// The preset's layers whose two zones both pass the test.
    pub fn layers(
        &self,
        preset: usize,
        test: impl Fn(&Zone) -> bool + Copy,
    ) -> impl Iterator<Item = LayerId> {
        let zones = self
            .presets
            .get(preset)
            .map_or(0..0, |preset| preset.zones.clone());
        zones
            .filter(move |&outer| test(&self.preset_zones[outer]))
            .flat_map(move |outer| {
                let instrument = self.instruments[self.preset_zones[outer].target].clone();
                instrument
                    .filter(move |&inner| test(&self.sample_zones[inner]))
                    .map(move |inner| LayerId {
                        preset_zone: outer as u32,
                        sample_zone: inner as u32,
                    })
            })
    }

    pub fn layer(&self, id: LayerId) -> Layer<'_> {
        let sample_zone = &self.sample_zones[id.sample_zone as usize];
        Layer {
            preset_zone: &self.preset_zones[id.preset_zone as usize],
            sample_zone,
            header: &self.samples[sample_zone.target],
        }
    }
}

/// The table should end in a record named `EOS`. It may be blank, or not there at all.
fn is_terminal_sample(record: &[u8; 46]) -> bool {
    record.starts_with(b"EOS") || record[20..24] == record[24..28]
}

fn sample_chunks(
    file: &FontFile,
    chunks: &Chunks,
    repairs: &mut Repairs,
) -> Result<SampleChunks, Fault> {
    let version = chunks
        .get("ifil")
        .map(|body| file.read(body.start, 2))
        .transpose()?;
    if version.as_deref() == Some(&[1, 0]) {
        return Err(Fault::OtherFormat(
            "a SoundFont 1 (SBK) bank; convert it to SF2 first",
        ));
    }
    let words = chunks.require("smpl")?;
    let low_bytes = chunks.get("sm24").filter(|low| {
        let fits = (low.end - low.start)
            .checked_sub((words.end - words.start) / 2)
            .is_some_and(|extra| extra <= 1);
        if !fits {
            repairs.note("the 24-bit data has the wrong length, so samples play at 16 bits".into());
        }
        fits
    });
    Ok(SampleChunks { words, low_bytes })
}
