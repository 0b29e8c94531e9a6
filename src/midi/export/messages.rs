//! Turns placed notes, their curves and their parts' controllers into messages in order.

use std::collections::{BTreeMap, HashMap};

use super::notes::Part;
use super::resolution::Resolution;
use super::voicing::Placed;
use crate::midi::message::DEFAULT_RELEASE_VELOCITY;
use crate::midi::{CHANNELS, ChannelSender, DRUM_CHANNEL, Message, PartControls, cc};
use crate::music::{Controller, Curve, Instrument, NoteSegment, Performance};

/// A ramp is sampled so many times in a whole note: every 4 ms at 120 beats a minute.
const SAMPLES_PER_WHOLE: f64 = 480.0;
const GM2_DRUM_BANK: u8 = 120;
const GM2_MELODIC_BANK: u8 = 121;

/// A message with its tick and its port.
pub type Timed = (u64, u8, Message);

/// At one tick they happen in this order.
#[derive(Clone, Copy)]
enum Happening {
    /// Each note by its place among those placed.
    End(usize),
    Control(usize, Controller, Option<f32>),
    Move(usize, Curve, f32),
    Start(usize, [f32; 4]),
}

struct Channel {
    sender: ChannelSender,
    owner: Option<usize>,
    banks: [u8; 2],
    curves: [f32; 4],
    /// When its last note so far ends.
    busy_until: u64,
}

/// Each part's, in order.
pub fn of_parts(
    performance: &Performance,
    parts: &[Part],
    placed: &[Placed],
    resolution: Resolution,
    warnings: &mut Vec<String>,
) -> Vec<Vec<Timed>> {
    let happenings = happenings(performance, parts, placed, resolution);
    // The first run finds how far each channel bends, so that its range is set once, at the start.
    let (_, trial) = play(&happenings, parts, placed, &BTreeMap::new());
    let (tracks, channels) = play(&happenings, parts, placed, &trial);
    let limits = [
        (
            Curve::Bend,
            "a bend goes past the 127 semitones that MIDI can hold",
        ),
        (Curve::Gain, "a gain goes past MIDI's highest volume"),
        (
            Curve::Cutoff,
            "a cutoff goes past the 36 semitones either way that controller 74 can hold",
        ),
    ];
    let is_clipped = |(curve, _): &(Curve, &str)| {
        channels
            .values()
            .any(|it| it.sender.clipped[*curve as usize])
    };
    warnings.extend(
        limits
            .into_iter()
            .filter(is_clipped)
            .map(|(_, limit)| format!("{limit}, and stops there")),
    );
    tracks
}

fn happenings(
    performance: &Performance,
    parts: &[Part],
    placed: &[Placed],
    resolution: Resolution,
) -> Vec<(u64, Happening)> {
    let per_whole = resolution.ticks_per_whole();
    let tick_of = |time: f64| (time * per_whole).round() as u64;
    let stride = (per_whole / SAMPLES_PER_WHOLE).ceil() as usize;
    let mut segments: HashMap<u64, Vec<&NoteSegment>> = HashMap::new();
    performance
        .automation
        .segments
        .iter()
        .for_each(|it| segments.entry(it.note).or_default().push(it));

    let mut all = Vec::new();
    // A chord moves as one, so its curves are needed only once: each channel's shape, and until when.
    let mut covered: BTreeMap<u8, (u64, u64)> = BTreeMap::new();
    for (
        index,
        Placed {
            note: ticks,
            channel,
            ..
        },
    ) in placed.iter().enumerate()
    {
        let note = &performance.notes[ticks.index];
        let known = covered
            .get(channel)
            .filter(|(shape, _)| *shape == ticks.shape)
            .map_or(0, |(_, until)| *until);
        covered.insert(*channel, (ticks.shape, known.max(ticks.end)));
        let mut first = [note.detune, 0.0, 0.0, 0.0];
        for NoteSegment { curve, segment, .. } in note
            .curves
            .and_then(|it| segments.get(&it.id))
            .into_iter()
            .flatten()
        {
            let value = |time: f64| {
                segment.value_at(time) as f32
                    + if *curve == Curve::Bend {
                        note.detune
                    } else {
                        0.0
                    }
            };
            let (start, end) = (tick_of(segment.start), tick_of(segment.end));
            if start <= ticks.start {
                first[*curve as usize] = value(segment.start);
            }
            let last = if segment.is_flat() { start + 1 } else { end };
            let samples = (start.max(known)..last.min(ticks.end))
                .step_by(stride)
                .filter(|tick| *tick > ticks.start);
            all.extend(samples.map(|tick| {
                (
                    tick,
                    Happening::Move(index, *curve, value(tick as f64 / per_whole)),
                )
            }));
            if !segment.is_flat() && end == ticks.end && end >= known {
                all.push((end - 1, Happening::Move(index, *curve, value(segment.end))));
            }
        }
        all.extend([
            (ticks.start, Happening::Start(index, first)),
            (ticks.end, Happening::End(index)),
        ]);
    }
    let indices: BTreeMap<_, _> = parts
        .iter()
        .map(|part| (part.instrument, part.variant))
        .zip(0..)
        .collect();
    let mut pedals = BTreeMap::new();
    for change in &performance.automation.controls {
        if let Some(&part) = indices.get(&(&change.instrument, change.variant)) {
            all.push((
                tick_of(change.time),
                Happening::Control(part, change.controller, change.value),
            ));
            pedals.extend(
                change
                    .controller
                    .is_pedal()
                    .then_some(((part, change.controller), tick_of(change.time))),
            );
        }
    }
    // A range of bars can end with a pedal down.
    let end = resolution.ticks(&performance.length).0;
    all.extend(
        pedals
            .into_iter()
            .map(|((part, pedal), last)| (end.max(last), Happening::Control(part, pedal, None))),
    );
    all.sort_by_key(|(tick, happening)| {
        (
            *tick,
            match happening {
                Happening::End(..) => 0,
                Happening::Control(..) => 1,
                Happening::Move(..) => 2,
                Happening::Start(..) => 3,
            },
        )
    });
    all
}

fn play(
    happenings: &[(u64, Happening)],
    parts: &[Part],
    placed: &[Placed],
    trial: &BTreeMap<u8, Channel>,
) -> (Vec<Vec<Timed>>, BTreeMap<u8, Channel>) {
    let mut tracks = vec![Vec::new(); parts.len()];
    let mut controls = vec![PartControls::default(); parts.len()];
    let mut channels: BTreeMap<u8, Channel> = BTreeMap::new();
    for &(tick, happening) in happenings {
        let index = match happening {
            Happening::End(index) | Happening::Move(index, ..) | Happening::Start(index, _) => {
                index
            }
            Happening::Control(part, controller, value) => {
                controls[part].set(controller, value);
                // One that has been taken over still moves for the notes that this part has left there.
                let is_own = |number: u8, it: &Channel| {
                    it.owner == Some(part)
                        || (parts[part].pin == Some(number)
                            && it.busy_until > tick
                            && value.is_some())
                };
                for (number, channel) in channels
                    .iter_mut()
                    .filter(|(number, it)| is_own(**number, it))
                {
                    let send = &mut |message| tracks[part].push((tick, number / CHANNELS, message));
                    channel
                        .sender
                        .send(controller, &controls[part], channel.curves, send);
                }
                continue;
            }
        };
        let Placed {
            note,
            part,
            channel: number,
        } = placed[index];
        let (port, own) = (number / CHANNELS, number % CHANNELS);
        let channel = channels.entry(number).or_insert_with(|| Channel {
            sender: ChannelSender::new(own),
            owner: None,
            banks: [0; 2],
            curves: [0.0; 4],
            busy_until: 0,
        });
        let track = &mut tracks[part];
        match happening {
            Happening::Start(_, curves) => {
                let previous = channel.owner.replace(part);
                if previous != Some(part) {
                    let tick = if previous.is_none() { 0 } else { tick };
                    let send = &mut |message| track.push((tick, port, message));
                    choose_sound(&parts[part], own, &mut channel.banks, send);
                    channel.sender.widen_bend(
                        trial
                            .get(&number)
                            .map_or(0, |it| it.sender.bend_semitones()),
                        send,
                    );
                }
                channel.curves = curves;
                channel.busy_until = channel.busy_until.max(note.end);
                channel
                    .sender
                    .send_all(&controls[part], curves, &mut |message| {
                        track.push((tick, port, message))
                    });
                track.push((
                    tick,
                    port,
                    Message::NoteOn {
                        channel: own,
                        key: note.key,
                        velocity: note.velocity,
                    },
                ));
            }
            Happening::Move(_, curve, value) => {
                channel.curves[curve as usize] = value;
                channel
                    .sender
                    .send_curves(&controls[part], channel.curves, &mut |message| {
                        track.push((tick, port, message))
                    });
            }
            _ => track.push((
                tick,
                port,
                Message::NoteOff {
                    channel: own,
                    key: note.key,
                    velocity: DEFAULT_RELEASE_VELOCITY,
                },
            )),
        }
    }
    tracks
        .iter_mut()
        .for_each(|track| track.sort_by_key(|(tick, ..)| *tick));
    (tracks, channels)
}

/// Where a score names a channel, General MIDI 2's banks put drums off channel 10 and melody on it.
fn choose_sound(part: &Part, channel: u8, banks: &mut [u8; 2], send: &mut impl FnMut(Message)) {
    let is_named = part.variant.channel.is_some();
    let bank = part.variant.bank;
    let (wanted, program) = match *part.instrument {
        Instrument::Percussion if is_named && channel != DRUM_CHANNEL => ([GM2_DRUM_BANK, 0], bank),
        Instrument::Percussion => ([0, 0], bank),
        Instrument::Program(program)
            if (is_named && channel == DRUM_CHANNEL) || bank >= GM2_DRUM_BANK =>
        {
            ([GM2_MELODIC_BANK, bank], program)
        }
        Instrument::Program(program) => ([bank, 0], program),
        Instrument::Custom(_) => ([0, 0], 0),
    };
    if std::mem::replace(banks, wanted) != wanted {
        [cc::BANK, cc::BANK_FINE]
            .into_iter()
            .zip(wanted)
            .for_each(|(number, value)| {
                send(Message::Control {
                    channel,
                    number,
                    value,
                })
            });
    }
    send(Message::Program { channel, program });
}
