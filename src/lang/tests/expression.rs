//! Curves, tunings, listening, patterns, and the papers' spellings.

use super::*;
use crate::music::{Curve, PlayerInput};

/// Each note's value of a curve at each of these times, in a stream that starts at the first.
fn values(music: &str, curve: Curve, times: &[f64]) -> Vec<f64> {
    let mut stream = piece(&format!("main = {music}"))
        .notes_from(&Time::from(times[0] as i64))
        .unwrap();
    stream
        .fill(
            &Time::from(times[times.len() - 1] as i64 + 1),
            &mut Vec::new(),
        )
        .unwrap();
    let segments = stream.take_automation().segments;
    let at = |time: &f64| {
        let under_way = segments
            .iter()
            .filter(|it| it.curve == curve && (it.segment.start..it.segment.end).contains(time));
        under_way
            .map(|it| (it.segment.value_at(*time) * 1e3).round() / 1e3)
            .collect::<Vec<_>>()
    };
    times.iter().flat_map(at).collect()
}

fn controls(music: &str) -> String {
    let performance = piece(&format!("main = {music}"))
        .perform()
        .unwrap()
        .unwrap();
    let spell = |it: &crate::music::ControlChange| {
        format!(
            "{}:{}",
            it.time,
            it.value.map_or("-".into(), |value| value.to_string())
        )
    };
    performance
        .automation
        .controls
        .iter()
        .map(spell)
        .collect::<Vec<_>>()
        .join(" ")
}

fn pitches(music: &str) -> Vec<f32> {
    let notes = opening(&format!("main = {music}"), 16);
    notes
        .iter()
        .map(|note| ((f32::from(note.key) + note.detune) * 100.0).round() / 100.0)
        .collect()
}

#[test]
fn curves_start_with_their_music_follow_tempo_add_and_hold() {
    for (music, times, expected) in [
        (
            "bend (ramp wn 0 12) (a 4 2)",
            &[0.25, 1.5][..],
            &[3.0, 12.0][..],
        ),
        (
            "rest 1 :+: tempo 2 (bend (ramp wn 0 12) (a 4 wn))",
            &[1.25],
            &[6.0],
        ),
        (
            "bend (ramp wn 0 4) (bend (qnr :+: note qn 1 :+: qnr) (a 4 wn))",
            &[0.125, 0.625],
            &[0.5, 3.5],
        ),
        (
            "bend (cut hn (ramp wn 0 12)) (a 4 wn)",
            &[0.25, 0.75],
            &[3.0, 6.0],
        ),
        (
            "bend (retro (fmap (* 2) (ramp wn 0 4))) (a 4 wn)",
            &[0.25],
            &[6.0],
        ),
        (
            "retro (bend (ramp hn 0 4) (a 4 wn))",
            &[0.25, 0.75],
            &[4.0, 2.0],
        ),
        ("remove hn (bend (ramp wn 0 4) (a 4 wn))", &[0.25], &[3.0]),
        (
            "every 1 (\\n -> bend (ramp wn 0 n) (a 4 wn))",
            &[7.5],
            &[3.5],
        ),
        (
            "bend (ramp wn 0 4) (pure 60) <* times 4 (note qn ())",
            &[0.625],
            &[2.5],
        ),
        (
            "pace (note 1 2) (bend (ramp wn 0 4) (a 4 wn))",
            &[0.25],
            &[2.0],
        ),
        (
            "retro (retro (justly (qnr :+: bend (ramp wn 0 4) (a 4 wn))))",
            &[0.5],
            &[1.0],
        ),
        ("bend (mini \"0 <1 2>\") (pure 60)", &[1_000_001.75], &[2.0]),
        (
            "bend (note wn 5 :+: forever wnr) (forever (a 4 wn))",
            &[900.5],
            &[5.0],
        ),
    ] {
        assert_eq!(values(music, Curve::Bend, times), expected, "{music}");
    }
    assert_plays(
        "gain (forever (note sn 1)) (a 4 qn) :+: b 4 qn",
        "69@0+1/4 71@1/4+1/4",
    );
}

#[test]
fn a_controller_belongs_to_its_music_and_the_innermost_wins() {
    assert_eq!(
        controls("control 64 (note wn 127) (c 4 qn :+: qnr) :+: wnr"),
        "0:127 0.5:-"
    );
    assert_eq!(
        controls("control 7 (note wn 40) (c 4 qn) :+: qnr :+: c 4 qn"),
        "0:40 0.5:-"
    );
    assert_eq!(
        controls("control 7 (note wn 40) (c 4 qn :+: control 7 (note wn 9) (c 4 qn) :+: c 4 qn)"),
        "0:40 0.25:9 0.5:40"
    );
    assert_eq!(
        controls("pressure (ramp wn 0 2) (c 4 wn)"),
        "0:0 0.25:1 0.75:2"
    );
    assert_eq!(
        controls("cut 1 (every hn (\\_ -> control 64 (note wn 127) (c 4 wn)))"),
        "0:127 0.5:- 0.5:127 1:-"
    );
    assert_eq!(
        controls("phrase [Art Pedal] (c 4 qn :+: e 4 qn)"),
        "0:127 0.5:-"
    );
}

#[test]
fn tunings_map_keys_and_transposition_works_on_either_side() {
    assert_eq!(pitches("transpose 0.25 (note qn 69.5)"), [69.75]);
    assert_eq!(
        pitches("transpose 12 (tuning (edo 24) (transpose 2 (note qn 61)))"),
        [73.5]
    );
    assert_eq!(
        pitches("tuning (ratios [3/2, 2]) (line (map (note qn) [59, 60, 61, 62]))"),
        [55.02, 60.0, 67.02, 72.0]
    );
    assert_eq!(pitches("tuning (edo 5) (perc BassDrum1 qn)"), [36.0]);
    assert_eq!(
        pitches("justly (chord (map (note wn) [64, 69, 72]))"),
        [64.02, 69.0, 72.16]
    );
    assert_eq!(
        pitches("justly (c 4 wn :=: offset hn (e 4 hn))"),
        [60.0, 63.86]
    );
}

#[test]
fn pace_moves_notes_by_the_integral_of_its_curve() {
    assert_plays(
        "pace (note hn 1 :+: note hn 2) (times 2 (c 4 hn)) :+: d 4 qn",
        "60@0+1/2 60@1/2+1/4 62@3/4+1/4",
    );
    let end = opening("main = pace (ramp wn 1 2) (c 4 wn)", 1)[0].end();
    assert!((end - 2.0_f64.ln()).abs() < 1e-5);
}

#[test]
fn a_piece_listens_only_to_what_it_can_reach() {
    let listening = |text: &str| {
        let listening = piece(text).listening();
        (listening.to_macros, listening.to_keys)
    };
    assert_eq!(listening("other = held\nmain = c 4 qn"), (false, false));
    assert_eq!(
        listening("late n = note qn (60 + macro n)\nmain = rest 900 :+: late 1"),
        (true, false)
    );
    let chord = piece("main = chord (map (note (macro 2)) held)");
    let input = PlayerInput {
        macros: [0.5; 8],
        held: 1 << 64 | 1 << 3,
    };
    assert_eq!(
        spelled(&notes_between(&chord.with_input(input), Time::ZERO, Time::ONE).unwrap()),
        "3@0+1/2 64@0+1/2"
    );
}

#[test]
fn a_pattern_points_at_its_words_and_jumps_at_once() {
    let text = "main = mini \"c#4 <bd 72>/4\"";
    let notes = notes_between(&piece(text), 4_000_001.into(), 4_000_002.into()).unwrap();
    let words: Vec<_> = notes
        .iter()
        .map(|it| &text[it.source.unwrap().start as usize..it.source.unwrap().end as usize])
        .collect();
    assert_eq!(words, ["bd", "c#4"]);
    assert_eq!(notes[0].instrument.name(), "Percussion");
    assert_eq!(
        errors(&source("main = mini \"c4 [e4 x]\""))[0]
            .span
            .clone()
            .unwrap()
            .start,
        20
    );
}

#[test]
fn articulations_are_played_or_reported() {
    assert_plays(
        "phrase [Art Fermata] (c 4 qn :+: d 4 qn) :+: e 4 qn",
        "60@0+1/4 62@1/4+1/2 64@3/4+1/4",
    );
    assert_plays(
        "phrase [Art Breath] (c 4 qn :+: d 4 qn) :+: e 4 qn",
        "60@0+1/4 62@1/4+3/16 64@1/2+1/4",
    );
    assert_plays("phrase [Art Marcato] (note qn (60, 80))", "60@0+3/16v100");
    assert_plays(
        "instrument Cello (phrase [Art Pizzicato] (c 4 qn))",
        "60@0+1/4:PizzicatoStrings",
    );
    assert_plays(
        "keysig D Major (phrase [Orn (DiatonicTrans 2)] (d 4 qn :+: b 4 qn))",
        "66@0+1/4 74@1/4+1/4",
    );
    let score = compile(&source("main = phrase [Art UpBow] (c 4 qn)"));
    score.piece(None).unwrap().length().unwrap();
    assert_eq!(
        score.take_notices()[0].message,
        "`UpBow` changes nothing that is heard"
    );
}

#[test]
fn the_papers_spellings_play() {
    assert_plays(
        "Tempo 2 (Note (C, 4) qn :+: Rest qn :+: Trans 2 (Note (C, 4) hn))",
        "60@0+1/8 62@1/4+1/4",
    );
    let count =
        "n (Note p d) = d\nn (Rest _) = 0\nn (x :+: y) = n x + n y\nn (Tempo r m) = n m / r\n";
    assert_shows(count, "n (tempo 2 (c 4 hn :+: qnr) :+: Note (D, 4) qn) ==> 1 % 2
        [(eTime x, ePitch x, eDur x) | x <- perform (Context 1 Flute (metro 60 qn) 2) (c 4 qn)] ==> [(1 % 1,62,1 % 1)]
        makeGMMap [Flute, Percussion, Oboe] ==> [(Flute,0),(Percussion,9),(Oboe,1)]");
    let notes = opening(
        "main = exportMidiFile \"a\" (toMidi (perform (instrument Oboe (c 4 qn))) [(Oboe, 4)])",
        1,
    );
    assert_eq!(notes[0].variant.channel, Some(4));
    let players = "import Cnoidal\nmain = do\n  band <- openMidi >>= newEnsemble\n  keys <- newPlayer 1\n  together band [keys]\n  \
        play keys (note qn c4)\n  play keys (note hn a3)";
    assert_eq!(spelled(&opening(players, 2)), "57@0+1/2 57@1+1/2");
}
