//! The flaws that the reader mends, and how it words them.

use std::fmt;

use crate::limits::MAX_MIDI_PORTS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    LeadingBytes(usize),
    BankOffset,
    HeaderLength,
    UnknownFormat(u16),
    FrameRate(u8),
    StrayBytes,
    SecondSong,
    TrackCount { announced: u16, found: u16 },
    SeveralTracksInFormat0,
    TrackLength,
    CutTrack,
    NoEndOfTrack,
    EarlyEndOfTrack,
    CutEvent,
    LongNumber,
    RunningStatus,
    NoStatus,
    DataOutOfRange,
    LiveMessage,
    OverlongEvent,
    BadSysEx,
    BadMeta,
    BadTempo,
    BadMeter,
    SharedPorts,
    HangingNote,
    LostNoteOff,
    EarlyNoteOff,
}

impl fmt::Display for Flaw {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::LeadingBytes(count) => {
                return write!(out, "skipped {count} bytes before the MIDI header");
            }
            Self::UnknownFormat(format) => {
                return write!(out, "read the unknown format {format} as format 1");
            }
            Self::FrameRate(rate) => {
                return write!(
                    out,
                    "used the SMPTE rate of {rate} frames a second, which is not standard"
                );
            }
            Self::TrackCount { announced, found } => {
                return write!(
                    out,
                    "the header's track count is {announced}; played the {found} found"
                );
            }
            Self::SharedPorts => {
                return write!(out, "only {MAX_MIDI_PORTS} MIDI ports have channels of their own; the rest share them");
            }
            Self::BankOffset => "ignored an impossible bank offset",
            Self::HeaderLength => "corrected the header's length",
            Self::StrayBytes => "skipped bytes that belong to no track",
            Self::SecondSong => "ignored a second MIDI file joined to the first",
            Self::SeveralTracksInFormat0 => "format 0 allows one track; played them all together",
            Self::TrackLength => "corrected a track's length",
            Self::CutTrack => "a track is cut off; played the part that is there",
            Self::NoEndOfTrack => "supplied a missing end of track",
            Self::EarlyEndOfTrack => "read on past an end of track that came too early",
            Self::CutEvent => "dropped an event that is cut off",
            Self::LongNumber => "ignored a delay too large for a MIDI file",
            Self::RunningStatus => "kept running status across a meta or system event",
            Self::NoStatus => "skipped data that has no status byte",
            Self::DataOutOfRange => {
                "lowered a value above 127, or dropped the event if that was its key or controller"
            }
            Self::LiveMessage => "skipped a system message that belongs on a cable, not in a file",
            Self::OverlongEvent => "skipped an event that claims to be longer than its track",
            Self::BadSysEx => "found a SysEx event that is empty or never closed",
            Self::BadMeta => "ignored a meta event of the wrong length",
            Self::BadTempo => "ignored a tempo that is zero or incomplete",
            Self::BadMeter => "ignored an impossible time signature",
            Self::LostNoteOff => "ended a note that has no note-off where its key is played again",
            Self::EarlyNoteOff => "moved a note-off that came just before its own note-on",
            Self::HangingNote => "released a note that was still held at the end",
        })
    }
}

struct Repair {
    flaw: Flaw,
    first_track: Option<u16>,
    count: usize,
}

/// Counts each kind of flaw, so that the report stays short however bad the file is.
#[derive(Default)]
pub struct Repairs(Vec<Repair>);

impl Repairs {
    pub fn add(&mut self, flaw: Flaw) {
        self.count(flaw, None);
    }

    pub fn in_track(&mut self, flaw: Flaw, track: u16) {
        self.count(flaw, Some(track));
    }

    fn count(&mut self, flaw: Flaw, first_track: Option<u16>) {
        match self.0.iter_mut().find(|repair| repair.flaw == flaw) {
            Some(repair) => repair.count += 1,
            None => self.0.push(Repair {
                flaw,
                first_track,
                count: 1,
            }),
        }
    }

    pub fn into_lines(self) -> Vec<String> {
        let line = |Repair {
                        flaw,
                        first_track,
                        count,
                    }| {
            match (count, first_track.map(|track: u16| u32::from(track) + 1)) {
                (1, None) => flaw.to_string(),
                (1, Some(track)) => format!("{flaw} (track {track})"),
                (_, None) => format!("{flaw} ({count} times)"),
                (_, Some(track)) => format!("{flaw} ({count} times, first in track {track})"),
            }
        };
        self.0.into_iter().map(line).collect()
    }
}
