//! What a song does to each channel besides playing notes.

use std::collections::{BTreeMap, BTreeSet};

use crate::channels::{Change, Channels};
use crate::limits::MAX_MIDI_PORTS;
use crate::midi::{CHANNELS, DRUM_CHANNEL, Message, Selection, Song, cc};
use crate::music::Controller;

/// Ticks and the values that hold from them, in order. No two in a row are the same.
pub type Steps = Vec<(u64, f64)>;

#[derive(Default)]
pub struct Controls {
    /// By channel. Those that never leave their defaults are missing.
    pub channels: BTreeMap<u8, BTreeMap<Controller, Steps>>,
    /// What the song has and a score cannot say.
    pub left_out: BTreeSet<&'static str>,
}

pub fn first_value(controller: Controller) -> f64 {
    match controller {
        Controller::Number(number) => cc::first_value(number).into(),
        _ => 0.0,
    }
}

/// Banks, parameters and modes have their effect in other ways.
fn is_kept(number: &u8) -> bool {
    !matches!(
        *number,
        cc::BANK | cc::BANK_FINE | cc::DATA | cc::DATA_FINE | cc::PORTAMENTO_FROM | cc::INCREMENT
            ..=cc::RPN
    )
}

impl Controls {
    /// Plays the song through the channels, and notes what each message changes.
    pub fn of(song: &Song) -> Self {
        let count = usize::from(CHANNELS);
        let first = |index: usize| Selection {
            drums: index % count == usize::from(DRUM_CHANNEL),
            ..Selection::default()
        };
        let mut channels = Channels::new((0..MAX_MIDI_PORTS * count).map(first));
        let mut controls = Self::default();
        let mut known = vec![values(&channels, 0); MAX_MIDI_PORTS * count];
        for event in &song.events {
            controls.left_out.extend(unsayable(event.message));
            let touched = match channels.receive(event.port, event.message) {
                Some(Change::Channel(channel, _) | Change::Selection(channel)) => {
                    channel..channel + 1
                }
                Some(Change::Master | Change::Reset) => 0..CHANNELS,
                _ => continue,
            };
            for index in touched.map(|channel| event.place_of(channel)) {
                for ((controller, value), (_, before)) in
                    values(&channels, index).into_iter().zip(&mut known[index])
                {
                    if std::mem::replace(before, value) != value {
                        let steps = controls
                            .channels
                            .entry(index as u8)
                            .or_default()
                            .entry(controller)
                            .or_default();
                        add(steps, controller, event.tick, value);
                    }
                }
            }
        }
        controls
            .channels
            .values_mut()
            .for_each(|it| it.retain(|_, steps| !steps.is_empty()));
        controls
    }
}

/// Of several values on one tick only the last is heard, unless they change a pedal.
fn add(steps: &mut Steps, controller: Controller, tick: u64, value: f64) {
    steps.pop_if(|last| last.0 == tick && !controller.is_pedal());
    if steps.last().map_or(first_value(controller), |last| last.1) != value {
        steps.push((tick, value));
    }
}

fn values(channels: &Channels, index: usize) -> Vec<(Controller, f64)> {
    let channel = channels.get(index);
    let value = |number: u8| match number {
        cc::VOLUME => (f32::from(channel.get(number)) * channels.master_gain(index).sqrt()).round(),
        cc::LEGATO => 127.0 * f32::from(channel.is_mono()),
        cc::SUSTAIN..=cc::SOFT => 127.0 * f32::from(channel.is_on(number)),
        _ => channel.get(number).into(),
    };
    let numbered = (0..cc::ALL_SOUND_OFF)
        .filter(is_kept)
        .map(|number| (Controller::Number(number), f64::from(value(number))));
    let range = channels
        .member_bend_semitones(index)
        .unwrap_or(channel.parameters().bend_range_semitones());
    let semitones = f64::from(channel.bend() * range + channels.tuning_cents(index) / 100.0);
    let others = [
        (Controller::Pressure, channel.pressure().into()),
        (
            Controller::Wheel,
            (semitones * 1000.0).round() / 1000.0 + 0.0,
        ),
    ];
    numbered.chain(others).collect()
}

fn unsayable(message: Message) -> Option<&'static str> {
    Some(match message {
        Message::KeyPressure { .. } => "key pressure",
        Message::Drum { .. }
        | Message::Control {
            number: cc::NRPN,
            value: 0x14..=0x1e,
            ..
        } => "edits to single drums",
        Message::Effect(_) => "reverb and chorus settings",
        Message::ScaleTuning { .. } | Message::KeyTuning { .. } => "tunings of single keys",
        Message::Part {
            setting: crate::midi::PartSetting::KeyShift(shift),
            ..
        } if shift != 0 => "key shifts",
        _ => return None,
    })
}
