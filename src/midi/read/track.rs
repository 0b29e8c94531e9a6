//! Reads the events of one track. A bad event costs that event, never the rest of the track.

use std::collections::BTreeMap;

use super::container::{END_OF_TRACK, TRACK_ID, TrackChunk};
use super::error::ReadError;
use super::repairs::{Flaw, Repairs};
use crate::limits::MAX_SONG_EVENTS;
use crate::midi::{MAX_SYSEX_BYTES, Message, SongEvent, parse_sysex, sysex};
use crate::music::Meter;

const META: u8 = 0xff;
/// The largest number that four bytes of seven bits can hold.
const MAX_NUMBER: u64 = (1 << 28) - 1;
/// Longer names are cut, so that a file cannot fill memory with them.
const MAX_NAME_BYTES: usize = 256;

/// What the tracks have said so far, in the order of the file.
#[derive(Default)]
pub struct Contents {
    pub events: Vec<SongEvent>,
    /// Microseconds to a quarter note, by tick.
    pub tempos: Vec<(u64, u32)>,
    pub meters: Vec<(u64, Meter)>,
    pub track_names: Vec<String>,
    pub ignored: BTreeMap<&'static str, usize>,
    pub repairs: Repairs,
}

impl Contents {
    pub fn is_overfull(&self) -> bool {
        self.events.len() + self.tempos.len() + self.meters.len() > MAX_SONG_EVENTS
    }

    pub fn has_notes(&self) -> bool {
        self.events
            .iter()
            .any(|event| matches!(event.message, Message::NoteOn { .. }))
    }
}

pub struct TrackRead {
    pub end_tick: u64,
    pub bytes: usize,
    /// Whether it had an end of track.
    pub closed: bool,
}

pub fn read(
    chunk: &TrackChunk,
    track: u16,
    start_tick: u64,
    contents: &mut Contents,
) -> Result<TrackRead, ReadError> {
    contents.track_names.push(String::new());
    let mut reader = Reader {
        rest: chunk.body,
        track,
        tick: start_tick,
        port: 0,
        running_status: None,
        interrupted: false,
        open_sysex: None,
        closed: false,
        contents,
    };
    while !reader.closed && !reader.rest.is_empty() {
        let tick = reader.tick;
        if reader.event().is_none() {
            reader.repair(Flaw::CutEvent);
            reader.tick = tick;
            reader.rest = &[];
        }
        if reader.contents.is_overfull() {
            return Err(ReadError::TooManyEvents);
        }
    }
    reader.abandon_sysex();
    if !reader.closed {
        reader.repair(Flaw::NoEndOfTrack);
    }
    Ok(TrackRead {
        end_tick: reader.tick,
        bytes: chunk.body.len() - reader.rest.len(),
        closed: reader.closed,
    })
}

/// Its methods return `None` when the bytes run out.
struct Reader<'a> {
    rest: &'a [u8],
    track: u16,
    tick: u64,
    port: u8,
    running_status: Option<u8>,
    /// Whether the last event was of a kind that cancels running status, by the standard's letter.
    interrupted: bool,
    /// The packets so far of a SysEx message that was sent in several, and the tick of the last.
    open_sysex: Option<(Vec<u8>, u64)>,
    closed: bool,
    contents: &'a mut Contents,
}

impl<'a> Reader<'a> {
    fn event(&mut self) -> Option<()> {
        self.delay()?;
        let status = match (*self.rest.first()?, self.running_status) {
            (0x80.., _) => self.byte()?,
            (_, Some(status)) => {
                if self.interrupted {
                    self.repair(Flaw::RunningStatus);
                }
                status
            }
            (_, None) => {
                self.skip_to_next_event(Flaw::NoStatus);
                return Some(());
            }
        };
        self.interrupted = status >= sysex::START;
        match status {
            ..sysex::START => self.channel_message(status)?,
            sysex::START | sysex::END => self.sysex(status)?,
            META => self.meta()?,
            _ => {
                self.repair(Flaw::LiveMessage);
                self.rest.split_off(..data_bytes(status))?;
            }
        }
        Some(())
    }

    fn delay(&mut self) -> Option<()> {
        match self.number()? {
            ticks @ ..=MAX_NUMBER => self.tick += ticks,
            _ => self.repair(Flaw::LongNumber),
        }
        Some(())
    }

    fn channel_message(&mut self, status: u8) -> Option<()> {
        self.abandon_sysex();
        self.running_status = Some(status);
        let data = self.rest.split_off(..data_bytes(status))?;
        if !data.is_ascii() {
            self.repair(Flaw::DataOutOfRange);
        }
        // An amount above 127 means "as much as possible". A key or a controller means nothing.
        let first = if status < 0xc0 {
            data[0]
        } else {
            data[0].min(127)
        };
        let second = data.get(1).map_or(0, |&byte| byte.min(127));
        self.emit(Message::parse(&[status, first, second]), self.tick);
        Some(())
    }

    fn sysex(&mut self, status: u8) -> Option<()> {
        let Some(data) = self.payload()? else {
            return Some(());
        };
        if status == sysex::START {
            self.abandon_sysex();
            self.open_sysex = Some(Default::default());
        }
        match self.open_sysex.take() {
            Some((mut packets, _)) => {
                let room = (2 * MAX_SYSEX_BYTES).saturating_sub(packets.len());
                packets.extend(data.iter().take(room));
                if data.ends_with(&[sysex::END]) {
                    self.emit_sysex(&packets, self.tick);
                } else {
                    self.open_sysex = Some((packets, self.tick));
                }
            }
            // Outside a SysEx message, F7 escapes any bytes at all.
            None if data.starts_with(&[sysex::START]) => {
                self.emit_sysex(data, self.tick);
            }
            None => self.emit(Message::parse(data), self.tick),
        }
        Some(())
    }

    /// A message that is complete but for its F7 is obeyed.
    fn abandon_sysex(&mut self) {
        if let Some((packets, tick)) = self.open_sysex.take()
            && !self.emit_sysex(&packets, tick)
        {
            self.repair(Flaw::BadSysEx);
        }
    }

    /// Whether all of it was understood.
    fn emit_sysex(&mut self, bytes: &[u8], tick: u64) -> bool {
        let parsed = parse_sysex(bytes, |message| self.emit(Some(message), tick));
        if let Err(kind) = parsed {
            *self.contents.ignored.entry(kind).or_default() += 1;
        }
        parsed.is_ok()
    }

    fn meta(&mut self) -> Option<()> {
        let kind = self.byte()?;
        if kind == END_OF_TRACK[1] {
            self.end_of_track();
            return Some(());
        }
        let Some(data) = self.payload()? else {
            return Some(());
        };
        match (kind, data) {
            (0x03, name) => self.name(name),
            (0x21, &[port]) => self.port = port,
            (0x51, &[a, b, c, ..]) if [a, b, c] != [0; 3] => {
                self.contents
                    .tempos
                    .push((self.tick, u32::from_be_bytes([0, a, b, c])));
            }
            (0x51, _) => self.repair(Flaw::BadTempo),
            (0x58, &[beats @ 1..=255, power @ ..=8, ..]) => {
                let meter = Meter {
                    beats: beats.into(),
                    unit: 1 << power,
                };
                self.contents.meters.push((self.tick, meter));
            }
            (0x58, _) => self.repair(Flaw::BadMeter),
            (0x59, [_, _]) | (0x54, [_, _, _, _, _]) => {}
            (0x21 | 0x54 | 0x59, _) => self.repair(Flaw::BadMeta),
            _ => {}
        }
        Some(())
    }

    fn end_of_track(&mut self) {
        self.rest = self.rest.strip_prefix(&[0]).unwrap_or(self.rest);
        // Joining tracks carelessly leaves an end in the middle. The real one is still to come.
        if self.rest.ends_with(END_OF_TRACK) && !self.rest.starts_with(TRACK_ID) {
            self.repair(Flaw::EarlyEndOfTrack);
        } else {
            self.closed = true;
        }
    }

    fn name(&mut self, bytes: &[u8]) {
        let name = &mut self.contents.track_names[usize::from(self.track)];
        if name.is_empty() {
            let text = match str::from_utf8(bytes) {
                Ok(text) => text[..text.floor_char_boundary(MAX_NAME_BYTES)].into(),
                Err(_) => {
                    encoding_rs::WINDOWS_1252
                        .decode(&bytes[..bytes.len().min(MAX_NAME_BYTES)])
                        .0
                }
            };
            *name = text
                .trim_matches(|c: char| c.is_whitespace() || c == '\0')
                .into();
        }
    }

    fn emit(&mut self, message: Option<Message>, tick: u64) {
        self.contents
            .events
            .extend(message.map(|message| SongEvent {
                seconds: 0.0,
                port: self.port,
                message,
                tick,
                track: self.track,
                is_supplied: false,
            }));
    }

    /// Reads a length and that many bytes: `Some(None)` if the length cannot be true.
    fn payload(&mut self) -> Option<Option<&'a [u8]>> {
        let length = usize::try_from(self.number()?).unwrap_or(usize::MAX);
        let data = self.rest.split_off(..length);
        if data.is_none() {
            self.skip_to_next_event(Flaw::OverlongEvent);
        }
        Some(data)
    }

    /// Moves to the delay before the next run of bytes that has the shape of an event.
    fn skip_to_next_event(&mut self, flaw: Flaw) {
        self.repair(flaw);
        let rest = self.rest;
        let found = (1..rest.len()).find(|&at| rest[at - 1] < 0x80 && starts_event(&rest[at..]));
        self.rest = found.map_or(&[], |status| {
            let two_byte_delay = status >= 2 && (0x81..0xa0).contains(&rest[status - 2]);
            &rest[status - 1 - usize::from(two_byte_delay)..]
        });
    }

    fn repair(&mut self, flaw: Flaw) {
        self.contents.repairs.in_track(flaw, self.track);
    }

    fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    /// A variable-length number. Padding beyond the four bytes allowed is accepted.
    fn number(&mut self) -> Option<u64> {
        let mut value = 0u64;
        loop {
            let byte = self.byte()?;
            value = value.saturating_mul(128) | u64::from(byte & 0x7f);
            if byte < 0x80 {
                return Some(value);
            }
        }
    }
}

/// How many data bytes follow a status that has a fixed number of them.
fn data_bytes(status: u8) -> usize {
    match status {
        0xc0..=0xdf | 0xf1 | 0xf3 => 1,
        ..=0xef | 0xf2 => 2,
        _ => 0,
    }
}

fn starts_event(bytes: &[u8]) -> bool {
    match *bytes {
        [status @ 0x80..=0xef, ref data @ ..] => {
            data.get(..data_bytes(status)).is_some_and(<[u8]>::is_ascii)
        }
        [META, ..0x80, ..] | [sysex::START, ..0x80, ..] => true,
        _ => false,
    }
}
