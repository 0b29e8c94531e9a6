//! The records of a font's tables, cut into the zones that own them.

use std::ops::Range;

use super::riff::Chunks;
use crate::font::Fault;
use crate::font::FontFile;
use crate::font::Repairs;
use crate::limits::{MAX_FONT_TABLE_BYTES, MAX_FONT_ZONES};

pub const NAME_BYTES: usize = 20;

pub fn u16_at(record: &[u8], at: usize) -> u16 {
    u16::from_le_bytes([record[at], record[at + 1]])
}

pub fn u32_at(record: &[u8], at: usize) -> u32 {
    u32::from(u16_at(record, at)) | u32::from(u16_at(record, at + 2)) << 16
}

pub struct TableReader<'a> {
    pub file: &'a FontFile,
    pub chunks: &'a Chunks,
    pub repairs: &'a mut Repairs,
}

/// The presets or the instruments: headers of `HEADER` bytes, and the three tables under them.
pub struct Level<const HEADER: usize> {
    headers: Vec<[u8; HEADER]>,
    zones_of_header: Vec<Range<usize>>,
    generators_of_zone: Vec<Range<usize>>,
    modulators_of_zone: Vec<Range<usize>>,
    generators: Vec<[u8; 4]>,
    modulators: Vec<[u8; 10]>,
}

pub struct RawZone<'a> {
    pub generators: &'a [[u8; 4]],
    pub modulators: &'a [[u8; 10]],
}

impl TableReader<'_> {
    pub fn records<const BYTES: usize>(
        &mut self,
        name: &'static str,
    ) -> Result<Vec<[u8; BYTES]>, Fault> {
        let body = self.chunks.require(name)?;
        if body.end - body.start > MAX_FONT_TABLE_BYTES {
            return Err(Fault::HugeTable(name));
        }
        let bytes = self.file.read(body.start, body.end - body.start)?;
        let (records, rest) = bytes.as_chunks();
        if !rest.is_empty() {
            self.repairs.note(format!(
                "the `{name}` table ends in part of a record, which was ignored"
            ));
        }
        Ok(records.to_vec())
    }

    /// `zone_field` is where a header keeps the index of its first zone.
    pub fn level<const HEADER: usize>(
        &mut self,
        [headers, zones, generators, modulators]: [&'static str; 4],
        zone_field: usize,
    ) -> Result<Level<HEADER>, Fault> {
        let header_records = self.records::<HEADER>(headers)?;
        let mut zone_records = self.records::<4>(zones)?;
        if zone_records.len() > MAX_FONT_ZONES {
            self.repairs.note(format!(
                "zones beyond the first {MAX_FONT_ZONES} were switched off"
            ));
            zone_records.truncate(MAX_FONT_ZONES);
        }
        let generator_records = self.records(generators)?;
        let modulator_records = match self.chunks.get(modulators) {
            Some(_) => self.records(modulators)?,
            None => {
                self.repairs.note(format!(
                    "the missing `{modulators}` table was taken as empty"
                ));
                Vec::new()
            }
        };
        let zone_count = zone_records.len().saturating_sub(1);
        Ok(Level {
            zones_of_header: self.spans(&header_records, zone_field, zones, zone_count),
            generators_of_zone: self.spans(&zone_records, 0, generators, generator_records.len()),
            modulators_of_zone: self.spans(&zone_records, 2, modulators, modulator_records.len()),
            headers: header_records,
            generators: generator_records,
            modulators: modulator_records,
        })
    }

    /// Turns each owner's first index into a span of the table `name`. Spans never overlap.
    fn spans<const BYTES: usize>(
        &mut self,
        owners: &[[u8; BYTES]],
        field: usize,
        name: &str,
        length: usize,
    ) -> Vec<Range<usize>> {
        const WRAP: usize = 1 << 16;
        let mut starts = Vec::with_capacity(owners.len());
        let mut previous = 0;
        for owner in owners {
            let mut start = previous / WRAP * WRAP + usize::from(u16_at(owner, field));
            // Very large fonts overflow these 16-bit indices.
            if start < previous && start + WRAP <= length {
                self.repairs.note(format!(
                    "indices into the `{name}` table overflow, and were unwrapped"
                ));
                start += WRAP;
            }
            if start < previous || start > length {
                self.repairs.note(format!(
                    "an index into the `{name}` table is out of order, and was moved"
                ));
            }
            previous = start.clamp(previous, length);
            starts.push(previous);
        }
        starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }
}

impl<const HEADER: usize> Level<HEADER> {
    /// Every header but the terminal one, with its zones.
    pub fn owners(
        &self,
    ) -> impl Iterator<Item = (&[u8; HEADER], impl Iterator<Item = RawZone<'_>>)> {
        self.headers
            .iter()
            .zip(&self.zones_of_header)
            .map(|(header, zones)| {
                let zones = zones.clone().map(|zone| RawZone {
                    generators: &self.generators[self.generators_of_zone[zone].clone()],
                    modulators: &self.modulators[self.modulators_of_zone[zone].clone()],
                });
                (header, zones)
            })
    }
}
