//! What plays, and how it streams and seeks.

use super::{compile, notes_between, opening, piece, source, spelled};
use crate::lang::{Score, Settings, Severity};
use crate::music::{Length, Note, Time};

#[test]
fn main_plays_or_else_the_last_music() {
    let played = |text| spelled(&opening(text, 4));
    assert_eq!(
        played("main = do { putStrLn \"hi\"; playDev 2 (c 4 1); mapM_ play [d 4 1] }\nz = e 4 1"),
        "60@0+1 62@1+1"
    );
    assert_eq!(
        played("main = writeMidi \"a.mid\" (c 4 1) >> play (c 4 1)"),
        "60@0+1"
    );
    assert_eq!(played("main = forever (play (c 4 2))"), "60@0+2 60@2+2");
    assert_eq!(
        played("x = c 4 1\nmain = getLine >>= \\_ -> play x\ny = d 4 1"),
        "62@0+1"
    );
    assert_eq!(played("x = c 4 1\nmain = return ()"), "60@0+1");
    assert_eq!(
        played("x = c 4 1\n(y, n) = (d 4 1, 2)\nf k = note 1 k\nks = [1 ..]\nhear = play x"),
        "62@0+1"
    );
    assert_eq!(played("-- nothing yet"), "");
}

#[test]
fn clips_notices_and_console() {
    let score = compile(&source(
        "a :: Music Pitch\na = undefined\nn = length [1 ..]\nb = line (drop n [])\nz = trace \"z\" (note 1 200)\nbad = head []",
    ));
    assert_eq!(score.clips(), ["a", "b", "z"]);
    let piece = score.piece(None).unwrap();
    assert_eq!(
        (piece.name(), piece.length()),
        ("z", Ok(Length::Finite(Time::ONE)))
    );
    assert_eq!(score.take_console(), ["z"]);
    let notices: Vec<_> = score
        .take_notices()
        .into_iter()
        .map(|notice| (notice.severity, notice.message))
        .collect();
    assert_eq!(
        notices[1],
        (Severity::Note, "playing `z`, the last Music value".into())
    );
    assert!(notices[0].1.contains("`bad`") && notices[2].1.contains("0 to 127"));
    assert!(score.take_notices().is_empty());
    assert!(
        score
            .piece(Some("zz"))
            .err()
            .unwrap()
            .hint
            .unwrap()
            .contains("a, b, z")
    );
}

#[test]
fn a_stream_knows_its_length_once_it_has_passed_it() {
    let piece = piece("main = c 4 qn :+: rest 2");
    let mut stream = piece.notes_from(&Time::ZERO).unwrap();
    let mut notes = Vec::new();
    stream.fill(&Time::ONE, &mut notes).unwrap();
    assert_eq!((notes.len(), stream.length()), (1, None));
    stream.fill(&3.into(), &mut notes).unwrap();
    assert_eq!((notes.len(), stream.length()), (1, Some(Time::new(9, 4))));
    assert_eq!(piece.perform().unwrap().unwrap().length, Time::new(9, 4));
}

#[test]
fn endless_pieces_are_told_from_finite_ones() {
    for music in [
        "c 4 1 :+: forever qnr",
        "pure 60 :: Music Int",
        "together [c 4 1] <* forever campfire",
        "fresh 1 1 (const qnr)",
        "let m = rest 1 :+: m in m",
    ] {
        assert_eq!(
            piece(&format!("main = {music}")).perform(),
            Ok(None),
            "{music}"
        );
    }
}

#[test]
fn a_failed_stream_harms_no_other() {
    let piece = piece("tune = line [note 1 (60 `div` n) | n <- [1, 1, 0]]\nmain = tune");
    let mut early = piece.notes_from(&Time::ZERO).unwrap();
    let mut late = piece.notes_from(&Time::ONE).unwrap();
    let mut notes = Vec::new();
    assert!(late.fill(&3.into(), &mut notes).is_err() && late.fill(&4.into(), &mut notes).is_err());
    early.fill(&2.into(), &mut notes).unwrap();
    assert_eq!(spelled(&notes), "60@0+1 60@1+1 60@1+1");
}

const SEEKABLE: [&str; 8] = [
    "tempo (3/2) (transpose 2 (forever (c 4 dqn :+: d 4 hn))) :=: offset 3 (forever (e 4 (7/3)))",
    "together [c 3 (5/4), addVolume 9 (forever (e 4 dhn)), hasten 8 (60 <$ euclid 3 8)]",
    "forever (phrase [Art (Legato 3.5)] (c 4 qn :+: d 4 en))",
    "forever (phrase [Art (Slurred 4), Tmp (Ritardando 0.25)] (c 4 hn :+: d 4 en))",
    "polyphony (forever (fromList (chords \"am F\"))) <* forever campfire",
    "swing 0.6 en (humanize seed 1 (thin 1 0.8 (arpeggiate en (forever (fromList (chords \"C G7\"))))))",
    "instrument Oboe (fresh seed dhn (\\s -> line (shuffle s [c 4 hn, e 4 en, g 4 qn]))) >>= mordent",
    "phrase [Orn Arpeggio] (scaleDurations 3 (forever (chord [c 4 2, e 4 1])))",
];

#[test]
fn a_seek_gives_what_playing_through_would() {
    for music in SEEKABLE
        .iter()
        .chain(&["line [note dqn (60 + n `mod` 7) | n <- [0 ..]] :=: pure 40"])
    {
        let piece = piece(&format!("main = {music}"));
        let until = Time::from(24);
        let mut stream = piece.notes_from(&Time::ZERO).unwrap();
        let mut all = Vec::new();
        for step in 1..=24 * 3 {
            stream.fill(&Time::new(step, 3), &mut all).unwrap();
        }
        assert!(all.is_sorted_by_key(|note| &note.onset), "{music}");
        for from in [Time::new(1, 16), Time::from(12), Time::new(137, 7)] {
            let sounds = |note: &&Note| {
                note.duration
                    .finite()
                    .is_none_or(|duration| &note.onset + duration > from)
            };
            let expected: Vec<_> = all.iter().filter(sounds).cloned().collect();
            assert_eq!(
                spelled(&notes_between(&piece, from.clone(), until.clone()).unwrap()),
                spelled(&expected),
                "{music} from {from}"
            );
        }
    }
}

/// Walking there would take days.
#[test]
fn loops_are_jumped() {
    let far = 1_000_000_000_000;
    for music in SEEKABLE {
        let notes = notes_between(
            &piece(&format!("main = {music}")),
            far.into(),
            (far + 2).into(),
        )
        .unwrap();
        assert!((1..200).contains(&notes.len()), "{music}");
    }
}

/// Keeping these notes would pass the memory limit.
#[test]
fn top_level_values_do_not_keep_what_has_been_played() {
    let piece = piece(
        "bulky = [replicate 4000 n | n <- [0 ..]]\ntune = line [note 1 (length xs `mod` 100) | xs <- bulky]\nmain = tune",
    );
    let mut stream = piece.notes_from(&Time::ZERO).unwrap();
    let mut notes = Vec::new();
    for bars in (100..=1700).step_by(100) {
        stream.fill(&bars.into(), &mut notes).unwrap();
    }
    assert_eq!(notes.len(), 1700);
}

#[test]
fn the_seed_decides_the_draws() {
    let with_seed = |seed| {
        let text = source("main = fresh seed 1 (\\s -> note 1 (choose s [40 .. 90]))");
        let score = Score::compile(
            &text,
            Settings {
                seed,
                ..Settings::default()
            },
        )
        .unwrap();
        spelled(&notes_between(&score.piece(None).unwrap(), Time::ZERO, 8.into()).unwrap())
    };
    assert_eq!(with_seed(-5), with_seed(-5));
    assert_ne!(with_seed(-5), with_seed(5));
}

#[test]
fn notes_point_at_where_they_were_written() {
    let places = |text: &'static str| -> Vec<_> {
        let spans = opening(text, 4)
            .into_iter()
            .map(|note| note.source.unwrap());
        spans
            .map(|span| &text[span.start as usize..span.end as usize])
            .collect()
    };
    assert_eq!(
        places("main = retro (cut 9 (addVolume 9 (c 4 qn :+: perc Cowbell en)))"),
        ["perc Cowbell en", "c 4 qn"]
    );
    assert_eq!(
        places("main = line (map (note qn . pitch . (48 +)) [0, 7])"),
        ["0", "7"]
    );
    assert_eq!(
        places("main = line [p 4 en | p <- [c, ef]] :+: line [note en (x, 4) | x <- [G]]"),
        ["c", "ef", "G"]
    );
    assert_eq!(
        places("low p = note qn (p, 2)\nmain = line [low C, low F]"),
        ["low C", "low F"]
    );
    assert_eq!(places("main = 36 <$ beat \"x,o\""), ["x", "o"]);
    assert_eq!(
        places("main = phrase [Dyn (Crescendo 1)] (c 4 1) :+: (d 4 tn >>= pure)"),
        ["c 4 1", "d 4 tn"]
    );
    assert_eq!(
        places("main = polyphony (fromList (chords \"G5\")) <* beat \"x\""),
        ["G", "G"]
    );
}
