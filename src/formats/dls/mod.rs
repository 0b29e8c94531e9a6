//! Reads DLS banks, of levels 1 and 2.

#[cfg(any(test, feature = "internals"))]
pub mod builder;
mod chunk;
mod connections;
#[cfg(test)]
mod tests;
mod waves;

use std::sync::Arc;

use chunk::{Chunk, children, number, word};
use waves::{Tuning, Waves};

use crate::font::{
    Conditions, Contents, DRUM_BANK, Fault, FontFile, Layer, LoopMode, Preset, Region, Repairs,
    SampleId, SampleReader,
};
use crate::limits::{MAX_FONT_TABLE_BYTES, MAX_FONT_ZONES};

pub fn read(
    file: FontFile,
    repairs: &mut Repairs,
) -> Result<(Contents, Arc<dyn SampleReader>), Fault> {
    let chunks = children(&file, 12..file.bytes)?;
    let is_cut_off = u64::from(number(&file.read(0, 8)?, 4)) > file.bytes;
    let require = |name: &'static str| {
        let absence = if is_cut_off {
            Fault::CutOff(file.bytes)
        } else {
            Fault::MissingChunk(name)
        };
        chunk::find(&chunks, name).ok_or(absence)
    };
    let instruments = require("lins")?;
    if instruments.body.end - instruments.body.start > 8 * MAX_FONT_TABLE_BYTES {
        return Err(Fault::HugeTable("lins"));
    }
    let pool = require("wvpl")?;
    let mut contents = Contents {
        name: chunk::name(&file, &chunks)?,
        ..Contents::default()
    };
    // The instruments are many small chunks, and so are read at once.
    let table = file.read(
        instruments.body.start,
        instruments.body.end - instruments.body.start,
    )?;
    let table = FontFile::in_memory(table.into())?;
    let cues = chunk::read(&file, &chunks, "ptbl")?;
    let waves = Waves::new(file, pool, &cues, repairs)?;
    for instrument in children(&table, 0..table.bytes)?
        .iter()
        .filter(|it| it.is("ins "))
    {
        add_instrument(&mut contents, &table, instrument, &waves, repairs)?;
    }
    contents.sort_presets(repairs);
    if contents.presets.is_empty() {
        return Err(Fault::NoPresets);
    }
    contents.ignored.sort();
    Ok((contents, Arc::new(waves)))
}

/// Banks go by their high byte, or else by the low one, as those of XG and GM2 do.
fn bank(locale: u32) -> u16 {
    const GM2_DRUMS: u32 = 120;
    const GM2_MELODIES: u32 = 121;
    match locale >> 8 & 127 {
        high if locale >> 31 == 1 || high == GM2_DRUMS => DRUM_BANK,
        0 | GM2_MELODIES => locale as u16 & 127,
        high => high as u16,
    }
}

fn add_instrument(
    contents: &mut Contents,
    table: &FontFile,
    instrument: &Chunk,
    waves: &Waves,
    repairs: &mut Repairs,
) -> Result<(), Fault> {
    let chunks = children(table, instrument.body.clone())?;
    let header = chunk::read(table, &chunks, "insh")?;
    let program = number(&header, 8) as u8 & 127;
    let name = Some(chunk::name(table, &chunks)?).filter(|it| !it.is_empty());
    let name = name.unwrap_or_else(|| format!("Program {program}"));
    let shared = connections::read(table, &chunks, &mut contents.ignored)?
        .unwrap_or_else(connections::usual);
    let first = contents.regions.len();
    let list = chunk::find(&chunks, "lrgn").map_or(0..0, |it| it.body.clone());
    for region in children(table, list)?
        .iter()
        .filter(|it| it.is("rgn ") || it.is("rgn2"))
    {
        if contents.regions.len() >= MAX_FONT_ZONES {
            repairs.note(format!("regions beyond {MAX_FONT_ZONES} were switched off"));
            break;
        }
        let chunks = children(table, region.body.clone())?;
        let header = chunk::read(table, &chunks, "rgnh")?;
        let link = chunk::read(table, &chunks, "wlnk")?;
        let index = number(&link, 8) as usize;
        let Some(wave) = waves.get(index).filter(|_| link.len() >= 12) else {
            repairs.note(format!(
                "instrument \"{name}\": a region has no wave to play, and was switched off"
            ));
            continue;
        };
        let tuning = Tuning::parse(&chunk::read(table, &chunks, "wsmp")?).unwrap_or(wave.tuning);
        let own = connections::read(table, &chunks, &mut contents.ignored)?;
        let (mut articulation, routes) = own.unwrap_or_else(|| shared.clone());
        articulation.tuning_cents += tuning.cents;
        articulation.gain_db += tuning.gain_db;
        let [low_key, high_key, softest, loudest] =
            [0, 2, 4, 6].map(|at| word(&header, at).min(127) as u8);
        for channel in 0..wave.info.channels {
            if wave.info.channels == 2 {
                articulation.pan = [-1.0, 1.0][channel];
            }
            contents.regions.push(Region {
                conditions: Conditions {
                    keys: low_key..=high_key,
                    // Level 1 has no velocity ranges, and its banks may leave them at zero.
                    velocities: softest..=if loudest == 0 { 127 } else { loudest },
                },
                sample: SampleId(2 * index + channel),
                sample_rate: wave.info.rate,
                root_key: tuning.root_key,
                fixed_key: None,
                fixed_velocity: None,
                start: 0,
                end: 0,
                loop_points: tuning.looped.map_or([0; 2], |it| it.0),
                loop_mode: tuning.looped.map_or(LoopMode::Off, |it| it.1),
                choke_group: Some(word(&header, 10)).filter(|&it| it != 0),
                articulation,
                routes: routes.clone(),
                extension: None,
            });
        }
    }
    contents.presets.push(Preset {
        name,
        bank: bank(number(&header, 4)),
        program,
        layers: contents.layers.len()..contents.layers.len() + 1,
    });
    contents
        .layers
        .push(Layer::plain(Conditions::ANY, first..contents.regions.len()));
    Ok(())
}
