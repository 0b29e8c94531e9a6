//! A score's own sounds, measured against what their equations say.

use std::time::Duration;

use super::{Activation, Block, Runtime};
use crate::document::{Document, EffectSlot, PartName, Values};
use crate::engine::{Action, Event};
use crate::midi::Message;
use crate::sequencer::Transport;
use crate::testing::measure::{amplitude, cents_off, gain, peak};

const RATE: f32 = 16_000.0;
const SECOND: usize = 16_000;

/// The left side of two seconds, and any errors. `key` is held on the first channel.
fn render(edit: impl FnOnce(&mut Document), key: Option<u8>, block: usize) -> (Vec<f32>, String) {
    render_edited(edit, key, block, 2, |_| {})
}

/// With a change to the document after one second, which is half a bar.
fn render_edited(
    edit: impl FnOnce(&mut Document),
    key: Option<u8>,
    block: usize,
    seconds: usize,
    change: impl Fn(&mut Document),
) -> (Vec<f32>, String) {
    let (runtime, mut processor) = Runtime::new();
    runtime.edit(|document| {
        document.settings.reverb_level = 0.0;
        edit(document)
    });
    runtime.wait_until_settled(Duration::from_secs(60));
    let activation = Activation::for_host(RATE, true);
    processor.activate(Activation {
        effects: false,
        ..activation
    });
    let press = key.map(|key| Event {
        frame: 0,
        action: Action::Midi(
            0,
            Message::NoteOn {
                channel: 0,
                key,
                velocity: 100,
            },
        ),
    });
    let mut left = vec![0.0; seconds * SECOND];
    for (index, frames) in left.chunks_mut(block).enumerate() {
        if index == SECOND / block {
            runtime.edit(&change);
        }
        let block = Block {
            transport: Some(Transport::rolling(
                (index * block) as f64 / (2 * SECOND) as f64,
                120.0,
            )),
            values: &Values::default(),
            events: if index == 0 { press.as_slice() } else { &[] },
        };
        let right = &mut vec![0.0; frames.len()];
        processor.process(&block, &mut [[frames, right]]);
    }
    let said = runtime
        .score_status()
        .diagnostics
        .iter()
        .map(|it| it.message.clone())
        .collect();
    (left, said)
}

fn play(score: &str) -> Vec<f32> {
    let (audio, said) = render(|it| it.score = score.to_owned(), None, 500);
    assert_eq!(said, "", "{score}");
    audio
}

fn signal(body: &str) -> Vec<f32> {
    play(&format!(
        "sine = tableSinesN 4096 [1]\nmain = outFile \"\" 1.9 $ proc () -> do\n{body}"
    ))
}

#[track_caller]
fn assert_near(found: f32, expected: f32, tolerance: f32) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found}, not {expected}"
    );
}

#[test]
fn an_oscillator_has_its_pitch_and_level_and_ends_with_its_seconds() {
    let audio = signal("  x <- oscI sine 0 -< 500\n  outA -< x / 2");
    assert_near(amplitude(&audio[..SECOND], 500.0, RATE), 0.5, 0.005);
    assert_eq!(peak(&audio[31_000..]), 0.0);
}

#[test]
fn only_the_interpolating_oscillator_goes_through_zero() {
    let level = |name| {
        amplitude(
            &signal(&format!("  {name} sine 0 -< -500"))[..SECOND],
            500.0,
            RATE,
        )
    };
    assert_near(level("oscI"), 1.0, 0.01);
    assert_near(level("osc"), 0.0, 0.01);
}

#[test]
fn envelopes_follow_their_formulas() {
    for (envelope, at_half, at_one_and_a_half) in [
        ("envLine 0 1 0.5", 0.25, 0.75),
        ("envExpon 1 1 0.25", 0.5, 0.125),
        ("envLineSeg [0, 1, 0.5, 0.5] [0.25, 0.5, 1]", 0.75, 0.5),
        ("envExponSeg [1, 0.25, 1] [1, 1]", 0.5, 0.5),
        ("envASR 1 1.75 0.5", 0.5, 0.5),
        (
            "(after 1 () >>> envGen 0 [(0.25, 0.8), (1, 0)] (Just 1) >>> arr fst)",
            0.8,
            0.4,
        ),
        ("oscDur (tableLinear 1024 0 [(1, 1)]) 0.25 1", 0.25, 1.0),
    ] {
        let audio = signal(&format!("  {envelope} -< ()"));
        assert_near(audio[SECOND / 2], at_half, 0.003);
        assert_near(audio[3 * SECOND / 2], at_one_and_a_half, 0.003);
    }
}

#[test]
fn filters_have_their_gains() {
    let half = std::f32::consts::FRAC_1_SQRT_2;
    for (filter, hertz, expected) in [
        ("filterLowPass -< (x, 500)", 500.0, half),
        ("filterLowPassBW -< (x, 500)", 500.0, half),
        ("filterLowPassBW -< (x, 200)", 800.0, 0.0615),
        ("filterHighPassBW -< (x, 500)", 500.0, half),
        ("filterBandPass 1 -< (x, 1000, 100)", 1000.0, 1.0),
        ("filterBandPassBW -< (x, 1000, 100)", 1051.2, half),
        ("filterBandStopBW -< (x, 1000, 100)", 1000.0, 0.0),
    ] {
        let audio = signal(&format!(
            "  n <- countUp -< ()\n  let x = if n == 1000 then 1 else 0\n  {filter}"
        ));
        assert_near(gain(&audio[1000..SECOND], hertz, RATE), expected, 0.01);
    }
}

#[test]
fn feedback_echoes_on_time_at_any_block_size() {
    let score = "main = outFile \"\" 1.9 $ proc () -> do\n  n <- countUp -< ()\n  \
        rec y <- delayLine 0.01 -< (if n == 1000 then 1 else 0) + z / 2\n      z <- delay 0 -< y\n  outA -< y";
    let audio = play(score);
    assert_near(audio[1161], 1.0, 1e-4);
    assert_near(audio[1161 + 162], 0.5, 1e-4);
    assert_eq!(audio, render(|it| it.score = score.to_owned(), None, 37).0);
}

#[test]
fn time_stands_still_in_a_branch_that_is_not_taken() {
    let audio = signal("  t <- integral -< 1\n  if t < 1 then outA -< 0.25 else integral -< 1");
    assert_near(audio[SECOND / 2], 0.25, 1e-3);
    assert_near(audio[3 * SECOND / 2], 0.5, 1e-3);
}

#[test]
fn a_switch_can_lead_into_itself_on_a_list_of_events() {
    let audio = play(
        "from level = switch (envLine level 1 (level + 0.1) &&& notYet) from
main = outFile \"\" 1.9 (afterEach [(0.5, 0.2), (0.5, 0.6), (0.5, 0.4)] >>> switch (constant 0 &&& identity) from)",
    );
    for (quarter, level) in [(1, 0.0), (3, 0.225), (5, 0.625), (7, 0.425)] {
        assert_near(audio[quarter * SECOND / 4], level, 1e-3);
    }
}

fn play_keys_through(document: &mut Document, instrument: &str, effect: &str) {
    let part = document.parts.entry(PartName::Channel(0)).or_default();
    part.patch = Some(instrument.to_owned());
    part.effects = vec![EffectSlot {
        name: effect.to_owned(),
        bypass: false,
    }];
}

const TONES: &str = "plain, stepped :: Instr (Mono AudRate)
plain _ key volume _ = constA (apToHz key) >>> oscI (tableSinesN 4096 [1]) 0 >>> arr (* (fromIntegral volume / 400))
stepped len key = plain len ([0 ..] !! key)
halve :: AudSF Double Double
halve = arr (/ 2)\n";

#[test]
fn an_instrument_plays_notes_and_keys_whether_or_not_its_shape_depends_on_them() {
    for name in ["plain", "stepped"] {
        let notes = play(&format!(
            "{TONES}main = instrument (CustomInstrument {name:?}) (addVolume 100 (a 4 hn :+: note hn 81.5))"
        ));
        assert_near(amplitude(&notes[..SECOND], 440.0, RATE), 0.25, 0.005);
        assert_near(cents_off(&notes[17_000..31_000], 880.0, RATE), 50.0, 1.0);
        let choose = |document: &mut Document| {
            document.score = format!("{TONES}main = wnr");
            play_keys_through(document, name, "halve");
        };
        let (keys, _) = render(choose, Some(57), 500);
        assert_near(amplitude(&keys[SECOND..], 220.0, RATE), 0.125, 0.005);
    }
}

#[test]
fn a_performance_goes_through_what_follows_it() {
    let audio = play(&format!(
        "{TONES}main = outFile \"\" 2 (snd (renderSF (addVolume 100 (a 4 hn)) [(AcousticGrandPiano, plain)]) >>> delayLine 1 >>> halve)"
    ));
    assert!(peak(&audio[1000..SECOND]) < 1e-4);
    assert_near(amplitude(&audio[SECOND..], 440.0, RATE), 0.125, 0.005);
}

#[test]
fn an_edit_to_an_instrument_or_an_effect_waits_for_the_bar_line() {
    const NOTES: &str = "forever (addVolume 100 (a 4 qn))";
    let own_notes = format!("main = instrument (CustomInstrument \"plain\") ({NOTES})");
    let whole_mix = format!(
        "main = outFile \"\" 9 (snd (renderSF ({}) [(AcousticGrandPiano, plain)]) >>> halve)",
        NOTES.replace("forever", "times 16")
    );
    for (main, is_keyed, [old, new], level) in [
        (own_notes.as_str(), false, ["/ 400", "/ 800"], 0.25),
        (&whole_mix, false, ["(/ 2)", "(/ 4)"], 0.125),
        ("main = forever wnr", true, ["/ 400", "/ 800"], 0.125),
        ("main = forever wnr", true, ["(/ 2)", "(/ 4)"], 0.125),
    ] {
        let score = format!("{TONES}{main}");
        let start = |document: &mut Document| {
            document.score = score.clone();
            play_keys_through(document, "plain", "halve");
        };
        let change = |document: &mut Document| document.score = score.replace(old, new);
        let (audio, said) = render_edited(start, is_keyed.then_some(69), 700, 3, change);
        let heard = |from: usize| amplitude(&audio[from..from + 800], 440.0, RATE);
        assert_eq!(said, "");
        assert_near(heard(2 * SECOND - 900), level, 0.005);
        assert_near(heard(2 * SECOND + 700), level / 2.0, 0.005);
    }
}

#[test]
fn hundreds_of_partials_fit() {
    let audio = play(
        "sine = tableSinesN 4096 [1]
partial key n = proc () -> do { e <- envExpon 0.002 n 0.002 -< (); x <- osc sine 0 -< n * apToHz key; outA -< e * x }
main = writeWav \"\" [(AcousticGrandPiano, \\_ key _ _ -> foldSF (+) 0 (map (partial key) [1 .. 400]))] (note sn 9)",
    );
    assert_near(amplitude(&audio[..2000], 13.75 * 200.0, RATE), 0.002, 0.001);
}

#[test]
fn what_cannot_be_staged_says_why() {
    for (sound, cause) in [
        (
            "countUp >>> arr (\\n -> if n > 1 then [1] else []) >>> arr sum",
            "same shape",
        ),
        ("delayLine 60 <<< countUp", "at most 4 seconds"),
        ("osc (tableSines 0 [1]) 0 <<< countUp", "a table has from 1"),
        ("foldSF (+) 0 [oscFixed n | n <- [1 .. 9000]]", "parts"),
        (
            "proc () -> do { rec { y <- filterLowPassBW -< (y, 9) }; outA -< y }",
            "depends on itself",
        ),
    ] {
        let (audio, said) = render(
            |it| it.score = format!("main = outFile \"\" 1 ({sound})"),
            None,
            500,
        );
        assert!(
            said.contains(cause) && peak(&audio) == 0.0,
            "{sound}: {said}"
        );
    }
}
