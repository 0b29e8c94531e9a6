//! The runtime as a whole, where a test must know that its workers have finished.

use std::time::Duration;

use super::{Activation, Block, Runtime};
use crate::document::{Parameter, Values};
use crate::engine::{Action, Event};
use crate::midi::{Message, Song};
use crate::music::Controller;
use crate::sequencer::{Cue, CueKind, Transport};
use crate::testing::measure;

const BAR: usize = 16_000;
const SCORE: &str = "drums = times 2 (perc Claves hn)
tune = instrument Oboe (note hn (80 + seed) :+: note hn 82 :+: note wn 84)
main = note wn (60 + seed)";

/// Plays a bar for each value of the parameter, and gives the frame and key of each note.
fn starts(parameter: Parameter, bars: &[f32], offline: bool) -> Vec<(usize, u8)> {
    let (runtime, mut processor) = Runtime::new();
    runtime.edit(|document| document.score = SCORE.to_owned());
    runtime.wait_for_standby(Duration::from_secs(60));
    processor.activate(Activation::for_host(8000.0, offline));
    // This holds the worker up, so a live processor has only what was ready beforehand.
    let _sounds = (!offline).then(|| runtime.shared.sounds.lock());
    let mut starts = Vec::new();
    for frame in (0..bars.len() * BAR).step_by(500) {
        let mut values = Values::default();
        values.set(parameter, bars[frame / BAR]);
        let block = Block {
            transport: Some(Transport::rolling(frame as f64 / BAR as f64, 120.0)),
            values: &values,
            events: &[],
        };
        let outputs = &mut [[&mut [0.0; 500][..], &mut [0.0; 500]]];
        assert_no_alloc::assert_no_alloc(|| processor.process(&block, outputs));
        let cues = processor.cues().iter().filter(|cue| cue.starts());
        starts.extend(cues.map(|cue| (frame + cue.frame as usize, cue.note.key)));
    }
    starts
}

#[test]
fn clip_and_seed_change_on_a_bar_line_with_no_help_from_the_worker() {
    for offline in [false, true] {
        assert_eq!(
            starts(Parameter::Clip, &[0.0, 2.0, 1.0, 0.0], offline),
            [
                (0, 60),
                (BAR, 84),
                (2 * BAR, 75),
                (5 * BAR / 2, 75),
                (3 * BAR, 60)
            ]
        );
        assert_eq!(
            starts(Parameter::Seed, &[0.0, 1.0, 0.0], offline),
            [(0, 60), (BAR, 61), (2 * BAR, 60)]
        );
    }
}

const RATE: f32 = 8000.0;
const SINE: &str = "hocket patch 1\nnote: note\ntone: sine pitch = note.pitch\ngate: gate\n\
    amp: amp in = tone, gain = gate\nout: output in = amp, level = -20";

/// Plays stretches of the timeline, each from a bar and for so many frames, on a sine.
fn play(
    score: &str,
    stretches: &[(f64, usize)],
    block: usize,
    offline: bool,
    keys: &[(usize, [u8; 3])],
) -> (Vec<f32>, Vec<(usize, Cue)>) {
    let (runtime, mut processor) = Runtime::new();
    runtime.edit(|document| {
        document.score = score.to_owned();
        document.patches.insert("Sine".to_owned(), SINE.to_owned());
        document.patch = Some("Sine".to_owned());
    });
    runtime.wait_until_settled(Duration::from_secs(60));
    runtime.wait_for_standby(Duration::from_secs(60));
    processor.activate(Activation {
        effects: false,
        ..Activation::for_host(RATE, offline)
    });
    let (mut audio, mut cues) = (Vec::new(), Vec::new());
    for &(bar, frames) in stretches {
        for frame in (0..frames).step_by(block) {
            let (mut left, mut right) = (
                vec![0.0; block.min(frames - frame)],
                vec![0.0; block.min(frames - frame)],
            );
            let due = keys
                .iter()
                .filter(|key| (audio.len()..audio.len() + left.len()).contains(&key.0));
            let event = |(at, bytes): &(usize, [u8; 3])| Event {
                frame: (at - audio.len()) as u32,
                action: Action::Midi(0, Message::parse(bytes).unwrap()),
            };
            let events: Vec<_> = due.map(event).collect();
            let block = Block {
                transport: Some(Transport::rolling(bar + frame as f64 / BAR as f64, 120.0)),
                values: &Values::default(),
                events: &events,
            };
            assert_no_alloc::assert_no_alloc(|| {
                processor.process(&block, &mut [[&mut left, &mut right]])
            });
            cues.extend(
                processor
                    .cues()
                    .iter()
                    .filter(|cue| !matches!(cue.kind, CueKind::Takeover(_)))
                    .map(|cue| (audio.len() + cue.frame as usize, *cue)),
            );
            audio.append(&mut left);
        }
    }
    (audio, cues)
}

fn cents(audio: &[f32], around: usize) -> f64 {
    let periods = measure::periods(&audio[around - 100..around + 100]);
    1200.0 * (f64::from(RATE) * periods.len() as f64 / periods.iter().sum::<f64>() / 440.0).log2()
}

#[test]
fn curves_give_the_same_samples_at_any_block_size_live_or_bounced() {
    let score = "main = control 11 (ramp 2 127 30) $ pan (mini \"-1 1 0\") $ cutoff (ramp 1.3 0 (-50)) \
        $ gain (forever (ramp (1/7) 0 (-9))) (bend (ramp 1.7 0 5) (a 4 2) :=: note 2 60.3)";
    let (whole, _) = play(score, &[(0.0, 2 * BAR)], 4096, true, &[]);
    for (block, offline) in [(61, true), (500, false)] {
        assert!(
            play(score, &[(0.0, 2 * BAR)], block, offline, &[]).0 == whole,
            "{block}"
        );
    }
}

#[test]
fn a_jump_lands_on_each_curve_and_leaves_no_pedal_down() {
    let score = "main = bend (ramp 4 0 4) (a 4 4) :+: control 64 (note wn 127) (wheel (note wn 1) (a 4 wn))";
    let (audio, cues) = play(score, &[(4.5, 2000), (2.5, 2000)], 100, false, &[]);
    assert!((cents(&audio, 1500) - 100.0).abs() < 1.0);
    assert!((cents(&audio, 3600) - 260.0).abs() < 1.0);
    let pedal = cues.iter().filter_map(|(frame, cue)| match cue.kind {
        CueKind::Control(Controller::Number(64), value) => Some((*frame, value)),
        _ => None,
    });
    assert_eq!(pedal.collect::<Vec<_>>(), [(0, Some(127.0)), (2000, None)]);
}

#[test]
fn in_a_bounce_a_key_changes_the_piece_on_its_own_frame() {
    let score = "main = forever (chord [note wn (key + 12) | key <- held])";
    let keys = [
        (1234, [0x90, 57, 99]),
        (5000, [0x90, 60, 99]),
        (5001, [0x80, 60, 0]),
        (9000, [0x80, 57, 0]),
    ];
    let (audio, cues) = play(score, &[(0.0, BAR)], 4096, true, &keys);
    let heard: Vec<_> = cues
        .iter()
        .map(|(frame, cue)| (*frame, cue.starts(), cue.note.key))
        .collect();
    assert_eq!(
        heard,
        [
            (1234, true, 69),
            (5000, true, 72),
            (5001, false, 72),
            (9000, false, 69)
        ]
    );
    assert!(cents(&audio, 3000).abs() < 1.0, "the key itself is silent");
}

fn evaluation(score: &str) -> super::Evaluation {
    super::Evaluation {
        preset: super::preset_for_score(score.to_owned()),
        ..Default::default()
    }
}

fn exported(score: &str) -> (Song, Vec<String>) {
    let export = evaluation(score)
        .export(
            "",
            120.0,
            crate::music::Meter::COMMON,
            None,
            &mut Default::default(),
        )
        .unwrap();
    (Song::read(&export.bytes).unwrap(), export.warnings)
}

#[test]
fn a_listing_follows_the_input_as_playback_does() {
    let input = Some(
        exported("main = rest en :+: (note hn 60 :=: offset qn (note en 64))")
            .0
            .into(),
    );
    let evaluation = super::Evaluation {
        input,
        ..evaluation("main = forever (chord [note wn (key + 1) | key <- held])")
    };
    let notes = evaluation
        .performance(&mut Default::default())
        .unwrap()
        .notes;
    let rows: Vec<_> = notes
        .iter()
        .map(|note| (note.onset.to_f64(), note.end(), note.key))
        .collect();
    assert_eq!(rows, [(0.125, 0.625, 61), (0.375, 0.5, 65)]);
}

#[test]
fn an_export_spreads_notes_that_bend_apart_and_says_what_it_cannot_carry() {
    let (song, warnings) = exported(
        "main = bend (ramp wn 0 7) (chord [c 4 wn, e 4 wn]) :=: note wn 67.5 :=: gain (note wn 12) (c 5 wn)",
    );
    let mut channels = crate::channels::Channels::new(std::iter::repeat_n(Default::default(), 256));
    let mut keys = Vec::new();
    for event in song.events.iter().take_while(|event| event.seconds <= 1.0) {
        channels.receive(event.port, event.message);
        if let Message::NoteOn { channel, key, .. } = event.message {
            keys.push((usize::from(channel), key));
        }
    }
    let pitch = |&(index, key): &(usize, u8)| {
        let channel = channels.get(index);
        ((f32::from(key) + channel.bend() * channel.parameters().bend_range_semitones()) * 10.0)
            .round()
            / 10.0
    };
    assert_eq!(
        keys.iter().map(pitch).collect::<Vec<_>>(),
        [63.5, 67.5, 67.5, 72.0]
    );
    assert_eq!(keys[0].0, keys[1].0);
    assert_eq!(
        warnings,
        ["a gain goes past MIDI's highest volume, and stops there"]
    );
}

#[test]
fn an_import_of_an_export_has_its_curves_banks_and_ports() {
    let original = "main = channel 18 (bank 8 (control 7 (ramp wn 20 120) (wheel (hnr :+: note hn 5) (c 4 wn)))) :=: kit 25 (perc Claves qn)";
    let score = crate::import::import(&exported(original).0);
    for part in [
        "bank 8 $",
        "kit 25 $",
        "channel 17\n",
        "note hn 0, note wn 5",
        "ramp ",
    ]
    .map(|it| it.replace("17", "18"))
    {
        assert!(score.contains(&part), "{part} in {score}");
    }
    assert!(score.matches("ramp").count() < 4, "{score}");
    let messages = |score: &str| {
        exported(score)
            .0
            .events
            .iter()
            .map(|it| (it.port, it.message))
            .collect::<Vec<_>>()
    };
    assert_eq!(messages(&score), messages(original));
}
