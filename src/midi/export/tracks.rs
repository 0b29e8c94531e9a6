//! Lays placed notes out as tracks, and encodes the file.

use midly::{Format, Header, MetaMessage, MidiMessage, Timing, TrackEvent, TrackEventKind};

use super::notes::Part;
use super::options::ExportOptions;
use super::resolution::Resolution;
use super::voicing::Placed;
use crate::midi::message::DEFAULT_RELEASE_VELOCITY;
use crate::music::{Instrument, Meter};

/// At Euterpea's resolution the file also takes Euterpea's form: format 0 for one instrument.
const EUTERPEA_PPQ: u16 = 96;
/// The longest delay that one event can state.
const MAX_DELTA: u64 = (1 << 28) - 1;

/// A channel message at its tick.
type Timed = (u64, u8, MidiMessage);

pub fn write(
    parts: &[Part],
    placed: &[Placed],
    length: u64,
    resolution: Resolution,
    options: &ExportOptions,
    warnings: &mut Vec<String>,
) -> Vec<u8> {
    let quarter_micros = (60e6 / options.bpm).round() as u32;
    let conducting = [
        time_signature(options.meter, warnings),
        MetaMessage::Tempo(quarter_micros.into()),
    ];
    let single = parts.len() == 1 && options.ppq == Some(EUTERPEA_PPQ);

    let mut tracks = Vec::new();
    if !single {
        tracks.push(track(&options.name, &conducting, Vec::new(), length));
    }
    for (part, messages) in parts.iter().zip(messages(parts, placed)) {
        tracks.push(track(
            part.instrument.name(),
            if single { &conducting } else { &[] },
            messages,
            length,
        ));
    }
    let format = if single {
        Format::SingleTrack
    } else {
        Format::Parallel
    };
    let header = Header::new(format, Timing::Metrical(resolution.0.into()));
    let mut bytes = Vec::new();
    midly::write_std(&header, &tracks, &mut bytes)
        .expect("the limits keep tracks few and under 4 GB");
    bytes
}

fn time_signature(meter: Meter, warnings: &mut Vec<String>) -> MetaMessage<'static> {
    let (beats, unit) = match u8::try_from(meter.beats) {
        Ok(beats) if meter.unit.is_power_of_two() => (beats, meter.unit),
        _ => {
            warnings.push(format!(
                "a MIDI file cannot state {}/{} time, so it says 4/4",
                meter.beats, meter.unit
            ));
            (4, 4)
        }
    };
    // A metronome click on each beat, at 96 MIDI clocks to a whole note; eight 32nds to a quarter.
    MetaMessage::TimeSignature(beats, unit.ilog2() as u8, (96 / unit).max(1) as u8, 8)
}

/// Each part's messages, in order.
fn messages(parts: &[Part], placed: &[Placed]) -> Vec<Vec<Timed>> {
    let mut tracks = vec![Vec::new(); parts.len()];
    let mut owners = [None; 16];
    for &Placed {
        note,
        part,
        channel,
    } in placed
    {
        let previous = owners[usize::from(channel)].replace(part);
        if previous != Some(part) {
            let program = match parts[part].instrument {
                Instrument::Program(program) => *program,
                Instrument::Percussion | Instrument::Custom(_) => 0,
            };
            let tick = if previous.is_none() { 0 } else { note.start };
            tracks[part].push((
                tick,
                channel,
                MidiMessage::ProgramChange {
                    program: program.into(),
                },
            ));
        }
        let key = note.key.into();
        tracks[part].extend([
            (
                note.start,
                channel,
                MidiMessage::NoteOn {
                    key,
                    vel: note.velocity.into(),
                },
            ),
            (
                note.end,
                channel,
                MidiMessage::NoteOff {
                    key,
                    vel: DEFAULT_RELEASE_VELOCITY.into(),
                },
            ),
        ]);
    }
    let rank = |message: &MidiMessage| match message {
        MidiMessage::NoteOff { .. } => 0,
        MidiMessage::ProgramChange { .. } => 1,
        _ => 2,
    };
    for track in &mut tracks {
        track.sort_by_key(|(tick, _, message)| (*tick, rank(message)));
    }
    tracks
}

/// It ends at `length`, or with its last note if that is later.
fn track<'a>(
    name: &'a str,
    opening: &[MetaMessage<'a>],
    messages: Vec<Timed>,
    length: u64,
) -> Vec<TrackEvent<'a>> {
    let end = messages
        .last()
        .map_or(length, |(tick, ..)| length.max(*tick));
    let name = (!name.is_empty()).then_some(MetaMessage::TrackName(name.as_bytes()));
    let opening = name
        .into_iter()
        .chain(opening.iter().copied())
        .map(|meta| (0, TrackEventKind::Meta(meta)));
    let body = messages.into_iter().map(|(tick, channel, message)| {
        (
            tick,
            TrackEventKind::Midi {
                channel: channel.into(),
                message,
            },
        )
    });

    let mut events = Vec::new();
    let mut now = 0;
    for (tick, kind) in opening
        .chain(body)
        .chain([(end, TrackEventKind::Meta(MetaMessage::EndOfTrack))])
    {
        while tick - now > MAX_DELTA {
            let filler = TrackEventKind::Meta(MetaMessage::Text(b""));
            events.push(TrackEvent {
                delta: (MAX_DELTA as u32).into(),
                kind: filler,
            });
            now += MAX_DELTA;
        }
        events.push(TrackEvent {
            delta: ((tick - now) as u32).into(),
            kind,
        });
        now = tick;
    }
    events
}
