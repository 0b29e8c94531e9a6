//! A SoundFont's tables, checked, joined up, and described as any font is.

use std::ops::Range;

use super::generator;
use super::riff::Chunks;
use super::sample::{Header, SampleChunks};
use super::tables::{Level, NAME_BYTES, TableReader, u16_at};
use super::zone::ZoneReader;
use crate::font::Fault;
use crate::font::FontFile;
use crate::font::{Contents, LoopMode, Preset, Region, Repairs, name_text};
use crate::limits::MAX_PRESET_ZONES;

pub fn read(file: &FontFile, repairs: &mut Repairs) -> Result<(Contents, Vec<Header>), Fault> {
    let chunks = Chunks::find_in(file, repairs)?;
    let mut reader = TableReader {
        file,
        chunks: &chunks,
        repairs,
    };
    let presets = reader.level(["phdr", "pbag", "pgen", "pmod"], 24)?;
    let instruments = reader.level(["inst", "ibag", "igen", "imod"], NAME_BYTES)?;
    let mut records = reader.records("shdr")?;
    records.pop_if(|last| is_terminal_sample(last));

    let mut contents = Contents {
        offset_targets: generator::nrpn_targets(),
        ..Contents::default()
    };
    if let Some(name) = chunks.get("INAM") {
        contents.name = name_text(&file.read(name.start, (name.end - name.start).min(256))?);
    }
    let sample_chunks = sample_chunks(file, &chunks, repairs)?;
    let parse = |record| Header::parse(record, &sample_chunks, repairs);
    let headers: Vec<_> = records.iter().map(parse).collect();
    let instruments = add_instruments(&mut contents, &instruments, &headers, repairs);
    add_presets(&mut contents, &presets, &instruments, repairs);
    if contents.presets.is_empty() {
        return Err(Fault::NoPresets);
    }
    Ok((contents, headers))
}

/// Returns each instrument's regions.
fn add_instruments(
    contents: &mut Contents,
    level: &Level<22>,
    samples: &[Header],
    repairs: &mut Repairs,
) -> Vec<Range<usize>> {
    let reader = ZoneReader::for_instruments(samples.len());
    let mut instruments = Vec::new();
    for (header, zones) in level.owners() {
        let owner = format!("instrument \"{}\"", name_text(&header[..NAME_BYTES]));
        let first = contents.regions.len();
        for zone in reader.read(&owner, zones, repairs) {
            let sample = &samples[zone.target()];
            if !sample.is_playable() {
                continue;
            }
            let region = zone.into_region(sample);
            if let Some(repair) = loop_repair(&region, sample) {
                repairs.note(format!("{owner}: the loop of \"{}\" {repair}", sample.name));
            }
            contents.regions.push(region);
        }
        instruments.push(first..contents.regions.len());
    }
    instruments
}

/// What `Region::frames` will have to do to the loop.
fn loop_repair(region: &Region, sample: &Header) -> Option<&'static str> {
    let [start, end] = region.loop_points;
    let length = sample.frames().map_or(i64::MAX, |frames| frames as i64);
    if region.loop_mode == LoopMode::Off {
        None
    } else if (end.clamp(0, length) - start.clamp(0, length)).abs() < 2 {
        Some("is empty, so the sample plays once")
    } else if start > end {
        Some("ends before it starts, and was turned round")
    } else {
        (start < 0 || end > length).then_some("reaches outside the sample, and was shortened")
    }
}

fn add_presets(
    contents: &mut Contents,
    level: &Level<38>,
    instruments: &[Range<usize>],
    repairs: &mut Repairs,
) {
    let reader = ZoneReader::for_presets(instruments.len());
    for (header, zones) in level.owners() {
        let name = name_text(&header[..NAME_BYTES]);
        let owner = format!("preset \"{name}\"");
        let Ok(program) = u8::try_from(u16_at(header, 20)) else {
            repairs.note(format!(
                "{owner}: its program number is impossible, so it was left out"
            ));
            continue;
        };
        let first = contents.layers.len();
        let mut reached = 0;
        for zone in reader.read(&owner, zones, repairs) {
            let regions = instruments[zone.target()].clone();
            reached += regions.len();
            if reached > MAX_PRESET_ZONES {
                repairs.note(format!(
                    "{owner}: zones beyond {MAX_PRESET_ZONES} were switched off"
                ));
                break;
            }
            contents.layers.push(zone.into_layer(regions));
        }
        let layers = first..contents.layers.len();
        contents.presets.push(Preset {
            name,
            bank: u16_at(header, 22),
            program,
            layers,
        });
    }
    contents.sort_presets(repairs);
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
