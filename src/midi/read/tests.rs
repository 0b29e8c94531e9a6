use proptest::prelude::*;

use super::*;
use crate::limits::MAX_SONG_EVENTS;
use crate::midi::{Message, SongEvent};
use crate::music::{Meter, Time};
use crate::testing::seeded;

const END: &[u8] = b"\0\xff\x2f\0";
/// At 48 ticks to a quarter, each of these lasts a second.
const LOW: &[u8] = b"\0\x90\x3c\x7f\x60\x80\x3c\x40";
const HIGH: &[u8] = b"\0\x90\x48\x7f\x60\x80\x48\x40";

fn header(format: u16, tracks: u16, division: u16) -> Vec<u8> {
    [
        &b"MThd\0\0\0\x06"[..],
        &[format, tracks, division].map(u16::to_be_bytes).concat(),
    ]
    .concat()
}

fn claiming(length: usize, parts: &[&[u8]]) -> Vec<u8> {
    [
        &b"MTrk"[..],
        &(length as u32).to_be_bytes(),
        &parts.concat(),
    ]
    .concat()
}

fn track(parts: &[&[u8]]) -> Vec<u8> {
    claiming(parts.concat().len(), parts)
}

fn single(parts: &[&[u8]]) -> Vec<u8> {
    [header(0, 1, 48), track(parts)].concat()
}

fn riff(id: &[u8], body: &[u8]) -> Vec<u8> {
    [
        id,
        &(body.len() as u32).to_le_bytes(),
        body,
        &[0][..body.len() % 2],
    ]
    .concat()
}

/// One track of these events, at 48 ticks to a quarter.
pub fn song_of(events: &[u8]) -> Song {
    Song::read(&single(&[events, END])).unwrap()
}

/// Every test file holds the same two notes, and needs exactly the repairs named.
#[track_caller]
fn assert_plays(file: &[u8], repairs: &[&str]) {
    assert!(looks_like_midi(file));
    let song = Song::read(file).unwrap();
    let note = |event: &SongEvent| match event.message {
        Message::NoteOn {
            key, velocity: 127, ..
        } => Some((event.seconds, key, true)),
        Message::NoteOff { key, .. } => Some((event.seconds, key, false)),
        _ => None,
    };
    let notes: Vec<_> = song.events.iter().filter_map(note).collect();
    assert_eq!(
        notes,
        [
            (0.0, 60, true),
            (1.0, 60, false),
            (1.0, 72, true),
            (2.0, 72, false)
        ]
    );
    assert_eq!(song.seconds, 2.0);
    let as_named = song
        .repairs
        .iter()
        .zip(repairs)
        .all(|(line, words)| line.contains(words));
    assert!(
        as_named && song.repairs.len() == repairs.len(),
        "{:?}",
        song.repairs
    );
}

#[test]
fn lawful_files_need_no_repair() {
    let clean = single(&[LOW, HIGH, END]);
    let both = track(&[LOW, HIGH, END]);
    assert_plays(&clean, &[]);
    assert_plays(
        &[header(2, 2, 48), track(&[LOW, END]), track(&[HIGH, END])].concat(),
        &[],
    );
    assert_plays(
        &[&header(1, 1, 48), &b"XFIH\0\0\0\x04MTrk"[..], &both].concat(),
        &[],
    );
    assert_plays(
        &[&b"MThd\0\0\0\x08\0\0\0\x01\0\x30\0\0"[..], &both].concat(),
        &[],
    );
    let info = riff(b"LIST", &[b'x'; 5001]);
    assert_plays(
        &riff(
            b"RIFF",
            &[b"RMID", &info[..], &riff(b"data", &clean), &info].concat(),
        ),
        &[],
    );
    let lyrics = track(&[b"\0\xff\x01\x05@KMID\x30\xff\x05\x04MTrk", END]);
    assert_plays(&[header(1, 2, 48), lyrics, both].concat(), &[]);
}

#[test]
fn a_bad_event_does_not_cost_the_track() {
    let cases: [(&[u8], &str); 11] = [
        (b"\0\xf0\0", "SysEx"),
        (b"\0\xff\x59\x01\x02", "wrong length"),
        (b"\0\xff\x51\x03\0\0\0", "tempo"),
        (b"\0\xff\x51\x01\x07", "tempo"),
        (b"\0\xff\x58\x04\0\x02\x18\x08", "time signature"),
        (b"\0\xfe", "cable"),
        (b"\0\xf2\x01\x02\0\xf1\x03", "cable"),
        (b"\0\x90\xc8\x40", "above 127"),
        (b"\0\xff\x01\xff\xff\xff\x7fwords", "longer than its track"),
        (b"\xff\xff\xff\xff\x7f\xb0\x07\x64", "delay too large"),
        (END, "too early"),
    ];
    for (middle, repair) in cases {
        assert_plays(&single(&[LOW, middle, HIGH, END]), &[repair]);
    }
    assert_plays(&single(&[b"\0\x3c\x40", LOW, HIGH, END]), &["no status"]);
    assert_plays(
        &single(&[b"\0\x90\x3c\xc8\x60\x3c\0", HIGH, END]),
        &["above 127"],
    );
    assert_plays(
        &single(&[LOW, b"\0\x90\x48\x7f\x60\xff\x2f\0"]),
        &["still held"],
    );
}

#[test]
fn running_status_outlives_meta_and_sysex_events() {
    for middle in [&b"\0\xff\x01\x02hi"[..], b"\0\xf0\x02\x7d\xf7"] {
        let file = single(&[
            b"\0\x90\x3c\x7f\x60\x3c\0",
            middle,
            b"\0\x48\x7f\x60\x48\0",
            END,
        ]);
        assert_plays(&file, &["running status"]);
    }
}

#[test]
fn wrong_track_lengths_are_corrected() {
    let late: &[u8] = b"\x60\x90\x48\x7f\x60\x48\0";
    let second = track(&[late, END]);
    for length in [0, 3, 11, 13, 20, 12 + second.len(), 1000, u32::MAX as usize] {
        let file = [
            header(1, 2, 48),
            claiming(length, &[LOW, END]),
            second.clone(),
        ]
        .concat();
        assert_plays(&file, &["track's length"]);
    }
}

#[test]
fn flawed_framing_is_mended() {
    let clean = single(&[LOW, HIGH, END]);
    let both = track(&[LOW, HIGH, END]);
    let unclosed = single(&[LOW, HIGH]);
    assert_plays(&unclosed, &["missing end"]);
    assert_plays(
        &clean[..clean.len() - END.len()],
        &["missing end", "cut off"],
    );
    assert_plays(
        &[&unclosed[..], &[0x1a; 90]].concat(),
        &["missing end", "no track"],
    );
    assert_plays(
        &single(&[LOW, HIGH, b"\x10\x90\x3c"]),
        &["cut off", "missing end"],
    );
    assert_plays(&single(&[LOW, HIGH, b"\0\xff\x2f"]), &[]);
    assert_plays(&[&clean[..], &[0; 90]].concat(), &["no track"]);
    assert_plays(&[&[0; 128], &clean[..]].concat(), &["128 bytes before"]);
    assert_plays(&[&clean[..], &clean].concat(), &["second MIDI file"]);
    assert_plays(&[&header(1, 3, 48)[..], &both].concat(), &["count is 3"]);
    assert_plays(&[&header(1, 0, 48)[..], &both].concat(), &["count is 0"]);
    assert_plays(&[&header(7, 1, 48)[..], &both].concat(), &["format 7"]);
    assert_plays(
        &[&header(0, 2, 48)[..], &track(&[END]), &[0], &both].concat(),
        &["no track", "format 0"],
    );
    assert_plays(
        &[&b"MThd\x06\0\0\0\0\0\0\x01\0\x30"[..], &both].concat(),
        &["header's length"],
    );
    let with_bank = [b"RMID", &riff(b"data", &clean)[..], &riff(b"RIFF", b"DLS ")].concat();
    assert_plays(&riff(b"RIFF", &with_bank), &[]);
}

#[test]
fn tempo_changes_count_from_any_track() {
    let tempos = track(&[
        b"\0\xff\x51\x03\x0f\x42\x40\0\xff\x58\x04\x06\x03\x18\x08\x60\xff\x51\x03\x07\xa1\x20",
        END,
    ]);
    let notes = track(&[LOW, b"\0\x90\x48\x7f\x81\x40\x48\0", END]);
    let file = [header(1, 2, 96), notes, tempos].concat();
    assert_plays(&file, &[]);
    let song = Song::read(&file).unwrap();
    assert_eq!(
        (song.bpm(), song.meter()),
        (60.0, Meter { beats: 6, unit: 8 })
    );
}

#[test]
fn smpte_time_ignores_tempo() {
    let body = track(&[b"\0\xff\x51\x03\x0f\x42\x40", LOW, HIGH, END]);
    assert_plays(&[&header(0, 1, 0xe804)[..], &body].concat(), &[]);
    let drop_frame = Song::read(&[header(0, 1, 0xe301), body].concat()).unwrap();
    assert!((drop_frame.seconds - 192.0 * 1.001 / 30.0).abs() < 1e-12);
    assert_eq!(
        drop_frame.performance().length,
        Time::new(192 * 1001, 60_000)
    );
}

#[test]
fn one_tick_to_a_sample_stays_exact_for_hours() {
    let step = b"\x86\x8d\x23\xb0\x07\x64".repeat(5000);
    let song = Song::read(&[header(0, 1, 24_000), track(&[&step, END])].concat()).unwrap();
    for (count, event) in (1..).zip(&song.events) {
        assert_eq!(
            (event.seconds * 48_000.0).round(),
            f64::from(count * 100_003)
        );
    }
}

#[test]
fn sysex_is_read_in_packets_and_escapes() {
    let song = song_of(b"\0\xf0\x02\x7e\x7f\0\xf7\x03\x09\x01\xf7\0\xf7\x02\xc0\x05");
    let messages: Vec<_> = song.events.iter().map(|event| event.message).collect();
    assert_eq!(
        messages,
        [
            Message::Reset(crate::midi::Standard::Gm),
            Message::Program {
                channel: 0,
                program: 5
            }
        ]
    );
}

#[test]
fn refusals_name_their_cause() {
    let year = [
        header(0, 1, 1),
        track(&[LOW, b"\xff\xff\xff\x7f\xff\x2f\0"]),
    ]
    .concat();
    let crowd = single(&[b"\0\xd0\0", &vec![0; 2 * MAX_SONG_EVENTS], END]);
    let unreleased = single(&[
        b"\0\x99\x24\x40",
        &b"\0\x24\x40".repeat(MAX_SONG_EVENTS / 2),
        END,
    ]);
    let cases: [(&[u8], &str); 11] = [
        (b"", "empty"),
        (b"<!doctype html>", "web page"),
        (b"main = c 4 qn -- MThd", "no MThd"),
        (b"RIFF\0\0\0\0sfbk", "SoundFont"),
        (b"MThd\0\0\0\x06\0", "inside its header"),
        (&header(1, 2, 48), "no tracks"),
        (&[header(0, 1, 0), track(&[LOW, END])].concat(), "no ticks"),
        (
            &[header(0, 1, 48), claiming(4_000_000_000, &[b"\0"])].concat(),
            "claims 4000000000 bytes",
        ),
        (&year, "limit is 24 hours"),
        (&crowd, "more events"),
        (&unreleased, "more events"),
    ];
    for (file, cause) in cases {
        let error = Song::read(file).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(!looks_like_midi(b"main = c 4 qn -- MThd"));
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn damaged_files_give_orderly_songs_or_errors(
        damage in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..8),
        cut in 0..40usize,
    ) {
        let conductor = track(&[b"\0\xff\x03\x02hi\0\xff\x51\x03\x07\xa1\x20\0\xf0\x05\x7e\x7f\x09\x01\xf7", END]);
        let mut file = [header(1, 2, 48), conductor, track(&[LOW, HIGH, END])].concat();
        file.truncate(file.len() - cut);
        for (at, byte) in damage {
            *at.get_mut(&mut file) = byte;
        }
        if let Ok(song) = Song::read(&file) {
            prop_assert!(song.events.is_sorted_by_key(|event| event.seconds));
            prop_assert!(song.events.iter().all(|event| event.seconds <= song.seconds));
            let performance = song.performance();
            prop_assert!(performance.notes.iter().all(|note| note.onset < performance.length));
        }
    }
}

fn lengths(events: &[u8]) -> Vec<u64> {
    song_of(events)
        .notes()
        .iter()
        .map(|note| note.end - note.start)
        .collect()
}

#[test]
fn a_lost_or_spare_note_off_moves_no_other_note() {
    let note = b"\x10\x90\x3c\x40\x08\x80\x3c\0";
    assert_eq!(
        lengths(&[&b"\0\x90\x3c\x40"[..], note, note].concat()),
        [16, 8, 8]
    );
    assert_eq!(
        lengths(&[&note[..], b"\x01\x80\x3c\0", note].concat()),
        [8, 8]
    );
    assert_eq!(
        lengths(&[&b"\0\x80\x3c\0\0\x90\x3c\x40"[..], note].concat()),
        [1, 8]
    );
    assert_eq!(lengths(b"\0\x99\x24\x40\x10\x24\x40\x08\x24\0"), [1, 8]);
}

#[test]
fn note_offs_that_are_supplied_at_one_place_keep_the_order_of_time() {
    // Key 50 hangs until the end, and the last event has its note-off just before it.
    let events = [0, 0x90, 50, 100, 10, 0x80, 60, 0, 0, 0x90, 60, 100];
    let song = Song::read(&single(&[&events, &[90, 0xff, 0x2f, 0]])).unwrap();
    let ticks: Vec<_> = song.events.iter().map(|event| event.tick).collect();
    assert_eq!(ticks, [0, 10, 10, 10, 100]);
}

#[test]
fn ports_are_numbered_from_zero_and_share_a_lone_reset() {
    let reset = b"\0\xf0\x05\x7e\x7f\x09\x03\xf7";
    let tracks = [
        track(&[reset, END]),
        track(&[b"\0\xff\x21\x01\x07", LOW, END]),
        track(&[b"\0\xff\x21\x01\x02", LOW, END]),
    ];
    let song = Song::read(&[header(1, 3, 48), tracks.concat()].concat()).unwrap();
    let ports: Vec<_> = song.events.iter().map(|event| event.port).collect();
    assert_eq!((ports, song.repairs.len()), (vec![0, 1, 1, 0, 1, 0], 0));
}

#[test]
fn debris_that_starts_like_a_track_is_left_out() {
    let song = Song::read(&[single(&[LOW, END]), claiming(5000, &[HIGH])].concat()).unwrap();
    assert_eq!((song.events.len(), song.repairs.len()), (2, 1));
}

#[test]
fn an_embedded_bank_comes_with_its_offset() {
    let bank = riff(b"RIFF", b"sfbk");
    for (info, offset) in [
        (vec![], 1),
        (riff(b"DBNK", &[5, 0]), 5),
        (riff(b"DBNK", &[0, 1]), 0),
    ] {
        let list = riff(b"LIST", &[b"INFO", &info[..]].concat());
        let body = [
            &b"RMID"[..],
            &riff(b"data", &single(&[LOW, END])),
            &list,
            &bank,
        ]
        .concat();
        let found = Song::read(&riff(b"RIFF", &body)).unwrap().bank.unwrap();
        assert_eq!((&found.bytes[..], found.offset), (&bank[..], offset));
    }
}
