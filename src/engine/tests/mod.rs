//! The engine, heard from outside and measured against theory.

mod chains;
mod general_midi;
mod generators;
mod hosting;
mod libraries;
mod patches;
mod sameness;
mod songs;

use std::sync::Arc;

use super::*;
use crate::midi::Message;
use crate::soundfont::Generator::{self, *};
use crate::soundfont::builder::{FontBuilder, TestSample, TestZone};
use crate::testing::measure;

const RATE: f64 = 48_000.0;
const DRY: Config = Config {
    rate: RATE as f32,
    voices: 256,
    effects: false,
    threads: 1,
};
const WET: Config = Config {
    effects: true,
    ..DRY
};
const A4: u8 = 69;
const FIRST: Part = Part::channel(0);

fn at(seconds: f64, action: Action) -> Event {
    Event {
        frame: (seconds * RATE).round() as u32,
        action,
    }
}

/// A channel message, or a SysEx message that sets one thing.
fn midi(seconds: f64, bytes: &[u8]) -> Event {
    let message = Message::parse(bytes).map(|message| at(seconds, Action::Midi(0, message)));
    message.unwrap_or_else(|| sysex(seconds, bytes)[0])
}

fn sysex(seconds: f64, bytes: &[u8]) -> Vec<Event> {
    let mut events = Vec::new();
    crate::midi::parse_sysex(bytes, |message| {
        events.push(at(seconds, Action::Midi(0, message)))
    })
    .unwrap();
    events
}

fn on(seconds: f64, key: u8) -> Event {
    midi(seconds, &[0x90, key, 127])
}

fn off(seconds: f64, key: u8) -> Event {
    midi(seconds, &[0x80, key, 0])
}

fn cc(seconds: f64, number: u8, value: u8) -> Event {
    midi(seconds, &[0xb0, number, value])
}

/// Controller numbers and values in turn, at the start.
fn controls(pairs: &[u8]) -> Vec<Event> {
    pairs
        .chunks(2)
        .map(|pair| cc(0.0, pair[0], pair[1]))
        .collect()
}

fn struck(seconds: f64, part: Part, key: u8, id: u64) -> Event {
    at(
        seconds,
        Action::NoteOn {
            part,
            key,
            velocity: 1.0,
            id: Some(id),
            params: Default::default(),
            seed: 0,
        },
    )
}

fn zone(generators: &[(Generator, i16)]) -> TestZone {
    generators
        .iter()
        .fold(TestZone::looping(0), |zone, &(generator, amount)| {
            zone.with(generator, amount)
        })
}

fn setup(font: &FontBuilder) -> Setup {
    Setup {
        fonts: font.build().into(),
        ..Setup::default()
    }
}

fn sine(generators: &[(Generator, i16)]) -> Setup {
    setup(&FontBuilder::single(
        TestSample::sines(&[440.0]),
        zone(generators),
    ))
}

fn play(setup: Setup, seconds: f64, events: &[Event]) -> Audio {
    render(&mut Engine::new(DRY, Arc::new(setup)), seconds, events)
}

fn render(engine: &mut Engine, seconds: f64, events: &[Event]) -> Audio {
    render_in_blocks(engine, seconds, events, &[usize::MAX])
}

/// With one thread and not offline, any allocation is fatal.
fn render_in_blocks(engine: &mut Engine, seconds: f64, events: &[Event], sizes: &[usize]) -> Audio {
    let mut events = events.to_vec();
    events.sort_by_key(|event| event.frame);
    let frames = (seconds * RATE) as usize;
    let mut left = vec![f32::NAN; frames];
    let mut right = left.clone();
    let mut done = 0;
    let mut sizes = sizes.iter().cycle();
    while done < frames {
        let block = done..frames.min(done.saturating_add(*sizes.next().unwrap()));
        let within = events
            .iter()
            .filter(|event| block.contains(&(event.frame as usize)));
        let within: Vec<_> = within
            .map(|event| Event {
                frame: event.frame - done as u32,
                ..*event
            })
            .collect();
        let may_allocate = engine.loader.is_offline() || engine.config.threads > 1;
        let mut run = || {
            engine.render(
                &within,
                &mut [[&mut left[block.clone()], &mut right[block.clone()]]],
            )
        };
        if may_allocate {
            run()
        } else {
            assert_no_alloc::assert_no_alloc(run)
        }
        done = block.end;
    }
    let unfit = left
        .iter()
        .chain(&right)
        .find(|frame| !frame.is_finite() || frame.is_subnormal());
    assert_eq!(unfit, None);
    Audio { left, right }
}

/// Measurements are of the left side, at 48 kHz, between times in seconds.
#[derive(PartialEq)]
struct Audio {
    left: Vec<f32>,
    right: Vec<f32>,
}

impl Audio {
    fn swapped(self) -> Self {
        Self {
            left: self.right,
            right: self.left,
        }
    }

    fn span(&self, from: f64, to: f64) -> &[f32] {
        &self.left[(from * RATE) as usize..(to * RATE) as usize]
    }

    /// The peak level in dB of a sine of the same power, over 20 ms.
    fn db(&self, around: f64) -> f64 {
        measure::db(measure::sine_amplitude(
            self.span(around - 0.01, around + 0.01),
        ))
        .into()
    }

    /// The peak level in dB of one partial, over 100 ms.
    fn tone_db(&self, around: f64, hz: f32) -> f64 {
        let span = self.span(around - 0.05, around + 0.05);
        measure::db(measure::amplitude(span, hz, RATE as f32)).into()
    }

    /// The pitch of a lone sine above 440 Hz, over 20 ms.
    fn cents(&self, around: f64) -> f64 {
        let periods = measure::periods(self.span(around - 0.01, around + 0.01));
        let period = periods.iter().sum::<f64>() / periods.len() as f64;
        1200.0 * (RATE / period / 440.0).log2()
    }

    fn is_silent(&self, from: f64, to: f64) -> bool {
        self.span(from, to).iter().all(|frame| frame.abs() < 1e-9)
    }

    /// The sharpest corner, as a share of the peak. A 440 Hz sine has 0.0033, and a click far more.
    fn roughness(&self, from: f64, to: f64) -> f32 {
        let span = self.span(from, to);
        measure::roughness(span) / measure::peak(span)
    }
}

#[track_caller]
fn assert_near(measured: f64, expected: f64, tolerance: f64) {
    assert!(
        (measured - expected).abs() <= tolerance,
        "{measured} is not {expected} ± {tolerance}"
    );
}
