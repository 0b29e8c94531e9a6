//! Whole files: sound ones, flawed ones and false ones.

use std::fs;
use std::ops::Range;
use std::sync::Arc;

use proptest::prelude::*;

use super::Generator::*;
use super::builder::{FontBuilder, TestSample, TestZone};
use super::*;
use crate::font::{Articulation, DRUM_BANK, Font, Inputs, RegionId, SampleId};

pub const INPUTS: Inputs = Inputs {
    controllers: &[127; 128],
    sent: 0,
    seed: 0,
    alternates: false,
    key: 69.0,
    velocity: 127.0,
    key_pressure: 0.0,
    channel_pressure: 0.0,
    bend: 0.0,
    bend_range_semitones: 2.0,
};

fn first_region(font: &Font) -> RegionId {
    font.regions(0, 69, 100).next().expect("a region")
}

fn articulation(font: &Font, id: RegionId) -> Articulation {
    let mut articulation = font.articulation(id, &INPUTS);
    font.modulate(id, &INPUTS, &[], &mut articulation);
    articulation
}

fn frames(font: &Font) -> &[i16] {
    let sample = font.region(first_region(font)).sample;
    font.samples().load(sample).planes(0, true).high
}

fn loop_of(font: &Font) -> Option<Range<u32>> {
    let id = first_region(font);
    font.region(id)
        .frames(
            &articulation(font, id),
            font.samples().load(font.region(id).sample),
        )
        .1
}

fn with_chunk(name: &str, change: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut chunks = FontBuilder::sine().to_chunks();
    change(&mut chunks.iter_mut().find(|chunk| chunk.0 == name).unwrap().1);
    FontBuilder::join(&chunks)
}

fn position(bytes: &[u8], mark: &[u8]) -> usize {
    bytes
        .windows(mark.len())
        .position(|window| window == mark)
        .unwrap()
}

#[test]
fn a_sound_font_needs_no_repairs() {
    let font = FontBuilder::sine().build();
    assert_eq!((font.name(), font.repairs()), ("Test font", vec![]));
    assert_eq!(font.find_by_name("preset0:0"), Some(0));
    assert_eq!(frames(&font).len(), 4800);
    assert_eq!(font.progress(), 1.0);
}

#[test]
fn local_values_replace_global_ones_and_presets_add() {
    let global = TestZone::default()
        .with(CoarseTune, 1)
        .with(FineTune, 7)
        .modulator(0, Pan, 10)
        .modulator(0, InitialFilterQ, 3);
    let local = TestZone::looping(0)
        .with(CoarseTune, 5)
        .with(InitialAttenuation, 100)
        .modulator(0, InitialFilterQ, 40);
    let preset = TestZone::instrument(0)
        .with(CoarseTune, 2)
        .with(StartAddrsOffset, 9)
        .modulator(0, InitialFilterQ, 200);
    let font = FontBuilder::default()
        .sample(TestSample::sines(&[440.0]))
        .instrument([global, local])
        .preset(0, 0, [preset])
        .build();
    let id = first_region(&font);
    let found = articulation(&font, id);
    assert_eq!(
        [found.tuning_cents, found.resonance_db, found.pan],
        [707.0, 24.0, 1.02]
    );
    assert!((found.gain_db + 4.0).abs() < 1e-4);
    assert_eq!(
        font.region(id)
            .frames(&found, font.samples().load(SampleId(0)))
            .0,
        0..4800
    );
}

#[test]
fn both_levels_choose_by_key_and_velocity() {
    let zones = [
        TestZone::looping(0).within(KeyRange, 0, 60),
        TestZone::looping(0).within(VelRange, 100, 127),
    ];
    let preset = [TestZone::instrument(0).within(KeyRange, 50, 127)];
    let font = FontBuilder::default()
        .sample(TestSample::sines(&[440.0]))
        .instrument(zones)
        .preset(0, 0, preset)
        .build();
    let counts = [(49, 127), (60, 127), (60, 99), (61, 99)]
        .map(|(key, velocity)| font.regions(0, key, velocity).count());
    assert_eq!(counts, [0, 2, 1, 0]);
}

#[test]
fn missing_presets_fall_back_to_the_nearest() {
    let numbers = [(0, 25), (8, 0), (8, 50), (128, 0), (128, 24)];
    let font = numbers
        .iter()
        .fold(FontBuilder::sine(), |it, &(bank, program)| {
            it.preset(bank, program, [])
        })
        .build();
    for (asked, given) in [
        ((8, 0), (8, 0)),
        ((5, 25), (0, 25)),
        ((0, 50), (8, 50)),
        ((0, 30), (0, 25)),
        ((3, 99), (0, 0)),
        ((128, 25), (128, 24)),
        ((128, 40), (128, 0)),
    ] {
        assert_eq!(
            crate::font::FontStack::from(font.clone())
                .nearest(asked.0, asked.1)
                .map(|it| it.1),
            font.find(given.0, given.1),
            "{asked:?}"
        );
    }
    assert!(
        crate::font::FontStack::from(FontBuilder::sine().build())
            .nearest(DRUM_BANK, 0)
            .is_none()
    );
}

#[test]
fn loops_are_checked_after_their_offsets() {
    let looped = |start, end, zone| {
        let font = FontBuilder::single(
            TestSample {
                looped: start..end,
                ..TestSample::sines(&[440.0])
            },
            zone,
        )
        .build();
        (loop_of(&font), font.repairs().len())
    };
    let plain = || TestZone::looping(0);
    assert_eq!(
        looped(
            0,
            0,
            plain()
                .with(StartloopAddrsOffset, 8)
                .with(EndloopAddrsOffset, 99)
        ),
        (Some(8..99), 0)
    );
    assert_eq!(looped(0, 4801, plain()), (Some(0..4801), 0));
    assert_eq!(looped(0, 4820, plain()), (Some(0..4800), 1));
    assert_eq!(looped(99, 8, plain()), (Some(8..99), 1));
    assert_eq!(looped(5, 5, plain()), (None, 1));
}

#[test]
fn flawed_containers_give_the_same_sound() {
    let clean = FontBuilder::sine().to_bytes();
    let mut unpadded = with_chunk("smpl", |data| data.push(0));
    unpadded.remove(position(&unpadded, b"pdta") - 9);
    let mut wrong_size = clean.clone();
    wrong_size[position(&clean, b"smpl") + 7] = 1;
    let mut no_modulators = FontBuilder::sine().to_chunks();
    no_modulators.retain(|chunk| !chunk.0.ends_with("mod"));
    for (flaw, bytes) in [
        ("padded", with_chunk("INAM", |name| name.push(0))),
        ("unpadded", unpadded),
        ("wrong sample size", wrong_size),
        ("trailing bytes", [&clean[..], &[0; 300]].concat()),
        ("no modulator tables", FontBuilder::join(&no_modulators)),
        (
            "part of a record",
            with_chunk("igen", |table| table.extend([1, 2])),
        ),
        (
            "no terminal sample",
            with_chunk("shdr", |table| table.truncate(46)),
        ),
    ] {
        let font = Font::from_bytes(&bytes).expect(flaw);
        assert_eq!(
            frames(&font),
            frames(&FontBuilder::sine().build()),
            "{flaw}"
        );
    }
}

#[test]
fn bad_zones_are_switched_off_and_reported() {
    let font = FontBuilder::default()
        .sample(TestSample::sines(&[440.0]))
        .sample(TestSample {
            kind: 0x8001,
            ..TestSample::sines(&[600.0])
        })
        .instrument([
            TestZone::looping(0),
            TestZone::looping(1),
            TestZone::looping(9),
        ])
        .preset(0, 0, [TestZone::instrument(0), TestZone::instrument(4)])
        .build();
    assert_eq!(font.regions(0, 69, 100).count(), 1);
    let repairs = font.repairs().join("\n");
    assert!(
        ["ROM", "sample 9", "instrument 4"]
            .iter()
            .all(|it| repairs.contains(it)),
        "{repairs}"
    );
}

#[test]
fn indices_that_overflow_sixteen_bits_are_unwrapped() {
    let zones = |count: i16| {
        (0..count)
            .map(|key| TestZone::looping(0).with(FineTune, key))
            .collect::<Vec<_>>()
    };
    let font = FontBuilder::default()
        .sample(TestSample::sines(&[440.0]))
        .instrument(zones(17_000))
        .instrument([TestZone::looping(0).with(CoarseTune, 3)])
        .preset(0, 0, [TestZone::instrument(1)])
        .build();
    assert_eq!(articulation(&font, first_region(&font)).tuning_cents, 300.0);
}

#[test]
fn names_are_decoded_from_either_encoding() {
    for name in [&b"Caj\xf3n\0litter"[..], "Cajón ".as_bytes()] {
        assert_eq!(
            Font::from_bytes(&with_chunk("INAM", |it| *it = name.into()))
                .unwrap()
                .name(),
            "Cajón"
        );
    }
}

/// An SF3 font of one sample: a tenth of a second of 440 Hz at half scale, if `stream` is sound.
fn compressed(stream: &[u8]) -> Arc<Font> {
    let sample = TestSample {
        kind: 0x11,
        looped: 100..4700,
        ..TestSample::new(Vec::new())
    };
    let mut chunks = FontBuilder::single(sample, TestZone::looping(0)).to_chunks();
    for (name, body) in &mut chunks {
        match *name {
            "smpl" => *body = [&[0; 7], stream].concat(),
            "shdr" => body[20..28].copy_from_slice(
                [7, 7 + stream.len() as u32]
                    .map(u32::to_le_bytes)
                    .as_flattened(),
            ),
            _ => {}
        }
    }
    Font::from_bytes(&FontBuilder::join(&chunks)).unwrap()
}

#[test]
fn vorbis_samples_are_decoded_and_loop_from_their_own_start() {
    let font = compressed(include_bytes!("../files/audio/sine.ogg"));
    let plain = FontBuilder::sine().build();
    assert!(frames(&font).len() >= 4800);
    let errors = frames(&font)
        .iter()
        .zip(frames(&plain))
        .map(|(a, b)| a.abs_diff(*b));
    assert!(errors.skip(500).take(3800).all(|error| error < 800));
    assert_eq!(loop_of(&font), Some(100..4700));
}

#[test]
fn a_damaged_vorbis_sample_is_silent_and_reported() {
    let font = compressed(&include_bytes!("../files/audio/sine.ogg")[..900]);
    assert!(frames(&font).is_empty());
    assert!(font.repairs()[0].contains("damaged"));
}

#[test]
fn false_fonts_are_named() {
    let ark = [&[0; 26][..], b"sfArk"].concat();
    for (bytes, word) in [
        (&b""[..], "empty"),
        (&FontBuilder::sine().to_bytes()[..5000], "cut off"),
        (b"RIFF\0\0\0\0sfpk", "compressed with sfPack"),
        (b"SFPK", "sfPack"),
        (&ark, "sfArk"),
        (b"<!DOCTYPE html>", "web page"),
    ] {
        let message = Font::from_bytes(bytes).unwrap_err().to_string();
        assert!(message.contains(word), "{message}");
    }
}

#[test]
fn requested_samples_load_before_the_rest() {
    let builder = FontBuilder::default()
        .sample(TestSample::sines(&[440.0]))
        .sample(TestSample::sines(&[880.0]))
        .instrument([TestZone::looping(1)])
        .preset(0, 0, [TestZone::instrument(0)]);
    let font = Font::from_bytes(&builder.to_bytes()).unwrap();
    font.request_preset(0);
    assert!(font.load_next());
    assert!(font.samples().get(SampleId(1)).is_some() && font.samples().get(SampleId(0)).is_none());
}

#[test]
fn one_file_is_one_copy_until_it_changes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("font.sf2");
    fs::write(&path, FontBuilder::sine().to_bytes()).unwrap();
    let font = Font::open(&path).unwrap();
    assert!(Arc::ptr_eq(
        &font,
        &Font::open(&folder.path().join("./font.sf2")).unwrap()
    ));
    assert_eq!(crate::formats::fingerprint(&path), Some(font.fingerprint()));

    fs::write(&path, FontBuilder::sine().with_24_bits().to_bytes()).unwrap();
    assert!(frames(&font).is_empty(), "overwritten samples are silent");
    assert!(font.repairs()[0].contains("changed"));
    assert_eq!(frames(&Font::open(&path).unwrap()).len(), 4800);
}

#[test]
fn a_font_plays_on_after_its_file_is_touched_and_removed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("font.sf2");
    fs::write(&path, FontBuilder::sine().to_bytes()).unwrap();
    let font = Font::open(&path).unwrap();
    fs::File::options()
        .write(true)
        .open(&path)
        .unwrap()
        .set_modified(std::time::UNIX_EPOCH)
        .unwrap();
    fs::remove_file(&path).unwrap();
    assert_eq!(frames(&font).len(), 4800);
    // Under Wine, a removed file keeps its name until it is closed.
    drop(font);
    assert!(
        Font::open(&path)
            .unwrap_err()
            .to_string()
            .contains("no such file")
    );
}

/// Elsewhere a file with a hole in it may take its whole size on disk.
#[cfg(target_os = "linux")]
#[test]
fn a_font_past_four_gigabytes_plays_its_last_sample() {
    use std::os::unix::fs::FileExt;
    const GAP_FRAMES: u32 = 1 << 31;
    let bytes = with_chunk("shdr", |headers| {
        for point in headers[20..36].as_chunks_mut().0 {
            *point = (u32::from_le_bytes(*point) + GAP_FRAMES).to_le_bytes();
        }
    });
    let samples_at = bytes.windows(4).position(|it| it == b"smpl").unwrap() + 8;
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file()
        .write_all_at(&bytes[..samples_at], 0)
        .unwrap();
    let far = samples_at as u64 + 2 * u64::from(GAP_FRAMES);
    file.as_file()
        .write_all_at(&bytes[samples_at..], far)
        .unwrap();
    assert_eq!(
        frames(&Font::open(file.path()).unwrap()),
        frames(&FontBuilder::sine().build())
    );
}

#[test]
fn the_fingerprint_never_changes() {
    let bytes: Vec<u8> = (0..200_000u32).map(|index| (index % 251) as u8).collect();
    assert_eq!(
        FontFile::in_memory(bytes.clone().into())
            .unwrap()
            .fingerprint,
        13_463_526_703_336_707_035
    );
}

proptest! {
    #![proptest_config(crate::testing::seeded(300))]

    #[test]
    fn damaged_tables_never_give_a_region_outside_its_sample(
        damage in prop::collection::vec((0..420usize, any::<u8>()), 1..12),
    ) {
        let mut bytes = FontBuilder::single(TestSample::new(vec![0.1; 8]), TestZone::looping(0).modulator(2, Pan, 5)).to_bytes();
        let length = bytes.len();
        damage.into_iter().for_each(|(back, byte)| bytes[length - 1 - back] = byte);
        if let Ok(font) = Font::from_bytes(&bytes) {
            for id in font.regions(0, 69, 100) {
                let sample = font.samples().load(font.region(id).sample);
                let (played, looped) = font.region(id).frames(&articulation(&font, id), sample);
                prop_assert!(played.end.max(looped.map_or(0, |it| it.end)) as usize <= sample.length());
            }
        }
    }
}
