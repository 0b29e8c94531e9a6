//! Reads SFZ instruments: version 1, and what libraries use of version 2 and of ARIA.

mod builder;
mod controls;
mod filters;
mod lexer;
mod modulators;
mod opcodes;
mod region;
mod selector;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

pub use builder::Builder;
use lexer::Block;
pub use opcodes::Opcodes;

use super::paths::{Finder, stem};
use crate::font::{Contents, Fault, FontFile, Repairs, SampleReader};
use crate::limits::{MAX_FONT_ZONES, MAX_SFZ_SETTINGS, MAX_SFZ_TEXT_BYTES};

/// From the outermost. Each takes from those before it, and starting one ends those after it.
const LEVELS: [&str; 3] = ["global", "master", "group"];

pub fn read(
    file: &FontFile,
    path: &Path,
    repairs: &mut Repairs,
) -> Result<(Contents, Arc<dyn SampleReader>), Fault> {
    let mut finder = Finder::new(path.parent().unwrap_or(path));
    let blocks = lexer::read(
        &file.read(0, MAX_SFZ_TEXT_BYTES as u64 + 1)?,
        &mut finder,
        repairs,
    )?;
    match blocks.iter().filter(|it| it.header == "region").count() {
        0 => return Err(Fault::NoRegions),
        1..=MAX_FONT_ZONES => {}
        _ => {
            return Err(Fault::PastLimit(format!(
                "it has more than {MAX_FONT_ZONES} regions"
            )));
        }
    }
    let mut builder = Builder::new(finder, repairs);
    // These hold for the whole instrument, wherever they stand.
    for block in &blocks {
        match block.header.as_str() {
            "control" => builder.add_controls(own_opcodes(block)),
            "curve" => builder.add_curve(own_opcodes(block)),
            _ => {}
        }
    }
    add_regions(&blocks, &mut builder)?;
    builder.end_preset(stem(path), 0, 0);
    let (mut contents, samples) = builder.finish();
    contents.is_one_instrument = true;
    Ok((contents, samples))
}

fn own_opcodes(block: &Block) -> Opcodes {
    let mut opcodes = Opcodes::default();
    block
        .opcodes
        .iter()
        .for_each(|(name, value)| opcodes.set(name, value));
    opcodes
}

fn add_regions(blocks: &[Block], builder: &mut Builder) -> Result<(), Fault> {
    let mut levels: [Opcodes; LEVELS.len()] = Default::default();
    let mut default_path = String::new();
    let mut key_offset = 0;
    let mut settings = 0;
    for block in blocks {
        let level = LEVELS.iter().position(|it| *it == block.header);
        match block.header.as_str() {
            "control" => {
                let mut control = own_opcodes(block);
                default_path = control
                    .text("default_path")
                    .map_or(default_path, |it| it.to_string());
                let octaves = control.whole("octave_offset", -10..=10).unwrap_or(0);
                key_offset = 12 * octaves + control.whole("note_offset", -127..=127).unwrap_or(0);
            }
            "curve" => {}
            header if header == "region" || level.is_some() => {
                let mut opcodes = levels[..level.unwrap_or(LEVELS.len())]
                    .last()
                    .cloned()
                    .unwrap_or_default();
                opcodes.key_offset = key_offset;
                for (name, value) in &block.opcodes {
                    if name == "sample" && !value.starts_with('*') {
                        opcodes.set(name, &format!("{default_path}{value}"));
                    } else {
                        opcodes.set(name, value);
                    }
                }
                settings += opcodes.weight();
                if settings > MAX_SFZ_SETTINGS {
                    let cause =
                        format!("its regions inherit more than {MAX_SFZ_SETTINGS} opcodes in all");
                    return Err(Fault::PastLimit(cause));
                }
                match level {
                    Some(level) => levels[level..].fill(opcodes),
                    None => builder.add_region(opcodes),
                }
            }
            "" => builder.ignore("opcodes before the first header".into()),
            header => builder.ignore(format!("<{header}>")),
        }
    }
    Ok(())
}
