use midly::{Format, MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};
use proptest::prelude::*;

use super::*;
use crate::midi::Song;
use crate::music::Instrument::{self, Percussion, Program};
use crate::music::{Meter, Note};
use crate::testing::seeded;

/// Start and duration are counted in `unit`ths of a whole note.
fn note(instrument: Instrument, key: u8, start: i64, duration: i64, unit: i64) -> Note {
    let duration = Length::Finite(Time::new(duration, unit));
    Note::plain(Time::new(start, unit), duration, instrument, key, 100)
}

fn piece(notes: impl IntoIterator<Item = Note>) -> Performance {
    let mut notes: Vec<Note> = notes.into_iter().collect();
    notes.sort_by_key(|note| {
        (
            note.onset.clone(),
            note.instrument.clone(),
            note.key,
            note.duration.clone(),
            note.velocity,
        )
    });
    let ends = notes
        .iter()
        .filter_map(|note| Some(&note.onset + note.duration.finite()?));
    Performance {
        length: ends.max().unwrap_or_default(),
        notes,
        automation: Default::default(),
    }
}

fn plain(performance: &Performance) -> Export {
    export(performance, &ExportOptions::default()).unwrap()
}

#[track_caller]
fn assert_survives(performance: &Performance) -> Export {
    let exported = plain(performance);
    let song = Song::read(&exported.bytes).unwrap();
    let read = song.performance();
    assert_eq!(
        (read.length, piece(read.notes).notes),
        (performance.length.clone(), performance.notes.clone())
    );
    assert_eq!([&exported.warnings[..], &song.repairs].concat(), [""; 0]);
    exported
}

fn ppq(export: &Export) -> u16 {
    match Smf::parse(&export.bytes).unwrap().header.timing {
        Timing::Metrical(ppq) => ppq.into(),
        Timing::Timecode(..) => 0,
    }
}

/// Each track as one line of text.
fn listing(export: &Export) -> Vec<String> {
    let line = |track: &Vec<midly::TrackEvent>| {
        let mut tick = 0;
        let words = track.iter().map(|event| {
            tick += event.delta.as_int();
            match event.kind {
                TrackEventKind::Meta(MetaMessage::TrackName(name)) => {
                    String::from_utf8_lossy(name).into()
                }
                TrackEventKind::Meta(MetaMessage::Tempo(micros)) => format!("{micros}us"),
                TrackEventKind::Meta(MetaMessage::TimeSignature(beats, power, ..)) => {
                    format!("{beats}/{}", 1 << power)
                }
                TrackEventKind::Midi {
                    channel,
                    message: MidiMessage::ProgramChange { program },
                } => format!("{tick}:{channel}p{program}"),
                TrackEventKind::Midi {
                    channel,
                    message: MidiMessage::NoteOn { key, .. },
                } => format!("{tick}:{channel}+{key}"),
                TrackEventKind::Midi {
                    channel,
                    message: MidiMessage::NoteOff { key, .. },
                } => format!("{tick}:{channel}-{key}"),
                _ => format!("{tick}|"),
            }
        });
        words.collect::<Vec<String>>().join(" ")
    };
    Smf::parse(&export.bytes)
        .unwrap()
        .tracks
        .iter()
        .map(line)
        .collect()
}

#[test]
fn writes_a_named_track_for_each_instrument() {
    let bell = Instrument::Custom("\"bell\", ré".into());
    let silent = Note {
        velocity: 0,
        ..note(Program(5), 1, 0, 1, 4)
    };
    let endless = Note {
        duration: Length::Endless,
        ..note(bell, 72, 1, 1, 2)
    };
    let notes = [
        note(Program(68), 60, 0, 1, 4),
        note(Program(68), 60, 1, 1, 4),
        note(Percussion, 36, 1, 1, 4),
        silent,
        endless,
    ];
    let performance = Performance {
        length: Time::new(7, 8),
        ..piece(notes)
    };
    let options = ExportOptions {
        name: "Clip".into(),
        bpm: 100.0,
        meter: Meter { beats: 7, unit: 8 },
        ..Default::default()
    };
    assert_eq!(
        listing(&export(&performance, &options).unwrap()),
        [
            "Clip 7/8 600000us 1680|",
            "Oboe 0:0p68 0:0+60 480:0-60 480:0+60 960:0-60 1680|",
            "Percussion 0:9p0 480:9+36 960:9-36 1680|",
            "\"bell\", ré 0:1p0 960:1+72 1680:1-72 1680|",
        ]
    );
}

#[test]
fn the_resolution_holds_the_tuplets() {
    let cases: [(&[i64], u16); 6] = [
        (&[4, 12, 20], 480),
        (&[256], 960),
        (&[28], 3360),
        (&[28, 44], 7392),
        (&[28, 44, 52, 36], 9009),
        (&[4 * 32_749], 32_749),
    ];
    for (units, expected) in cases {
        let performance = piece(
            (0..)
                .zip(units)
                .map(|(key, &unit)| note(Program(0), key, 1, 1, unit)),
        );
        assert_eq!(ppq(&assert_survives(&performance)), expected);
    }
}

#[test]
fn impossible_tuplets_are_rounded_finely_and_the_rest_stay_exact() {
    let triplets = (0..12).map(|beat| note(Program(0), 60, beat, 1, 12));
    let exported = plain(&piece(triplets.chain([note(
        Program(0),
        61,
        1,
        1,
        1_000_003,
    )])));
    assert_eq!(
        exported.warnings,
        ["rounded 1 note to the nearest tick, at 32640 to a quarter note"]
    );
}

#[test]
fn at_96_ticks_it_writes_euterpeas_file() {
    let performance = piece([
        note(Program(0), 60, 0, 1, 28),
        note(Program(0), 62, 5, 1, 768),
        note(Program(0), 64, 1000, 1, 4000),
    ]);
    let exported = export(
        &performance,
        &ExportOptions {
            ppq: Some(96),
            ..Default::default()
        },
    )
    .unwrap();
    assert_eq!(
        (
            Smf::parse(&exported.bytes).unwrap().header.format,
            ppq(&exported)
        ),
        (Format::SingleTrack, 96)
    );
    assert_eq!(
        listing(&exported),
        ["AcousticGrandPiano 4/4 500000us 0:0p0 0:0+60 2:0+62 3:0-62 14:0-60 96:0+64 97:0-64 97|"]
    );
}

#[test]
fn only_a_nested_note_takes_another_channel() {
    let on_one_key = |instrument: Instrument| {
        piece(
            [(0, 4), (1, 4), (2, 1)]
                .map(|(start, length)| note(instrument.clone(), 60, start, length, 4)),
        )
    };
    let exported = assert_survives(&on_one_key(Program(19)));
    assert_eq!(
        listing(&exported)[1],
        "ChurchOrgan 0:0p19 0:0+60 0:1p19 480:0+60 960:1+60 1440:1-60 1920:0-60 2400:0-60 2400|"
    );
    assert!(plain(&on_one_key(Percussion)).warnings[0].starts_with("Percussion has 1 note inside"));
}

#[test]
fn instruments_that_never_overlap_share_a_channel() {
    assert_survives(&piece(
        (0..256).map(|step| note(Program(step as u8 % 128), 60, step, 1, 4)),
    ));
    // Two full bands take turns, each starting as the other stops.
    let turn = |bar: i64| {
        (0..15).map(move |seat| note(Program(seat + 15 * (bar as u8 % 2)), 60, bar, 1, 1))
    };
    assert_survives(&piece((0..4).flat_map(turn)));
}

#[test]
fn too_many_at_once_is_explained() {
    let tutti = piece((0..16).map(|program| note(Program(program), 60, 0, 1, 1)));
    let message = export(&tutti, &ExportOptions::default())
        .unwrap_err()
        .to_string();
    assert!(
        message.contains("none is left for Dulcimer") && message.contains("16 melodic"),
        "{message}"
    );
}

#[test]
fn pinned_instruments_keep_their_channels() {
    let performance = piece([0, 1, 2].map(|program| note(Program(program), 60, 0, 1, 4)));
    let pinning = |pins: &[(u8, u8)]| {
        let pinned = pins
            .iter()
            .map(|&(program, channel)| (Program(program), channel))
            .collect();
        export(
            &performance,
            &ExportOptions {
                pinned,
                ..Default::default()
            },
        )
    };
    let tracks = listing(&pinning(&[(1, 0), (2, 15)]).unwrap());
    assert!(
        tracks[1].contains("0:1+60")
            && tracks[2].contains("0:0+60")
            && tracks[3].contains("0:15+60")
    );
    assert!(
        pinning(&[(0, 3), (1, 3)]).unwrap().warnings[0].ends_with("sound together on channel 4")
    );
    assert!(pinning(&[(0, 9)]).unwrap().warnings[0].contains("drums on channel 10"));
    assert!(
        pinning(&[(0, 16)])
            .unwrap_err()
            .to_string()
            .contains("channel 17")
    );
}

#[test]
fn extremes_are_written_or_refused() {
    assert_survives(&Performance::default());
    assert_survives(&piece([
        note(Program(0), 60, 0, 1, 4 * 32_749),
        note(Program(0), 60, 9000, 1, 1),
    ]));
    let refusal = |performance: &Performance, options| export(performance, &options).unwrap_err();
    assert_eq!(
        refusal(
            &piece([note(Program(0), 60, i64::MAX, 1, 1)]),
            Default::default()
        ),
        ExportError::TooLong
    );
    let empty = Performance::default();
    assert!(matches!(
        refusal(
            &empty,
            ExportOptions {
                bpm: f64::NAN,
                ..Default::default()
            }
        ),
        ExportError::Tempo { .. }
    ));
    assert_eq!(
        refusal(
            &empty,
            ExportOptions {
                ppq: Some(0),
                ..Default::default()
            }
        ),
        ExportError::Resolution { ppq: 0 }
    );
    let odd = ExportOptions {
        meter: Meter { beats: 5, unit: 6 },
        ..Default::default()
    };
    assert!(export(&empty, &odd).unwrap().warnings[0].contains("5/6"));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn crowded_keys_read_back_exactly(notes in prop::collection::vec((0..3u8, 60..62u8, 0..24i64, 1..12i64, 1..128u8), 0..24)) {
        let varied = |(program, key, start, length, velocity)| Note { velocity, ..note(Program(program), key, start, length, 28) };
        assert_survives(&piece(notes.into_iter().map(varied)));
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    /// Three instruments to a channel, with turns drawn at random: a sharing exists, and is found.
    #[test]
    fn hidden_sharings_are_found(turns in prop::collection::vec(0..3u8, 15 * 6)) {
        let played = (0..).zip(turns).map(|(slot, turn): (u8, u8)| note(Program(slot % 15 * 3 + turn), 60, i64::from(slot / 15), 1, 4));
        assert_survives(&piece(played));
    }
}
