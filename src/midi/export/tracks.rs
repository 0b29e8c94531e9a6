//! Lays messages out as tracks, and encodes the file.

use midly::{Format, Header, MetaMessage, MidiMessage, Timing, TrackEvent, TrackEventKind};

use super::messages::Timed;
use super::notes::Part;
use super::options::ExportOptions;
use super::resolution::Resolution;
use crate::midi::Message;
use crate::music::Meter;

/// At Euterpea's resolution the file also takes Euterpea's form: format 0 for one instrument.
const EUTERPEA_PPQ: u16 = 96;
/// The longest delay that one event can state.
const MAX_DELTA: u64 = (1 << 28) - 1;

pub fn write(
    parts: &[Part],
    messages: Vec<Vec<Timed>>,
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
    let has_ports = messages.iter().flatten().any(|(_, port, _)| *port > 0);
    for (part, messages) in parts.iter().zip(messages) {
        let port = messages
            .first()
            .filter(|_| has_ports)
            .map(|(_, port, _)| MetaMessage::MidiPort((*port).into()));
        let opening: Vec<_> = conducting
            .into_iter()
            .filter(|_| single)
            .chain(port)
            .collect();
        tracks.push(track(part.instrument.name(), &opening, messages, length));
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

fn encoded(message: Message) -> Option<TrackEventKind<'static>> {
    let (channel, message) = match message {
        Message::NoteOn {
            channel,
            key,
            velocity,
        } => (
            channel,
            MidiMessage::NoteOn {
                key: key.into(),
                vel: velocity.into(),
            },
        ),
        Message::NoteOff {
            channel,
            key,
            velocity,
        } => (
            channel,
            MidiMessage::NoteOff {
                key: key.into(),
                vel: velocity.into(),
            },
        ),
        Message::Control {
            channel,
            number,
            value,
        } => (
            channel,
            MidiMessage::Controller {
                controller: number.into(),
                value: value.into(),
            },
        ),
        Message::Program { channel, program } => (
            channel,
            MidiMessage::ProgramChange {
                program: program.into(),
            },
        ),
        Message::ChannelPressure { channel, pressure } => (
            channel,
            MidiMessage::ChannelAftertouch {
                vel: pressure.into(),
            },
        ),
        Message::Bend { channel, value } => (
            channel,
            MidiMessage::PitchBend {
                bend: midly::PitchBend(value.into()),
            },
        ),
        _ => return None,
    };
    Some(TrackEventKind::Midi {
        channel: channel.into(),
        message,
    })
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
    let body = messages
        .into_iter()
        .filter_map(|(tick, _, message)| Some((tick, encoded(message)?)));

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
