use std::io::Cursor;

use proptest::prelude::*;

use super::{Audio, AudioInfo, AudioWriter, SampleFormat};
use crate::testing::seeded;

const FRAMES: usize = 30_000;

fn tone(step: f32) -> Vec<f32> {
    (0..FRAMES)
        .map(|it| 0.5 * (step * it as f32).sin())
        .collect()
}

fn written(name: &str, format: SampleFormat) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    let mut writer = AudioWriter::create(&path, 44_100, format).unwrap();
    writer.write(&tone(0.01), &tone(0.37)).unwrap();
    writer.finish().unwrap();
    std::fs::read(path).unwrap()
}

fn aiff() -> Vec<u8> {
    [
        &b"FORM\0\0\0\0AIFFCOMM\0\0\0\x12\0\x01\0\0\0\x03\0\x10\x40\x0e\xac\x44\0\0\0\0\0\0"[..],
        b"MARK\0\0\0\x14\0\x02\0\x07\0\0\0\x01\x02ab\0\0\x09\0\0\0\x03\0\0",
        b"INST\0\0\0\x0e\x45\0\0\x7f\0\x7f\0\0\0\x01\0\x07\0\x09",
        b"SSND\0\0\0\x0e\0\0\0\0\0\0\0\0\x40\0\xc0\0\x20\0",
    ]
    .concat()
}

#[test]
fn what_is_written_is_read_back_whole_and_in_part() {
    for (name, format, tolerance) in [
        ("a.wav", SampleFormat::S16, 1e-4),
        ("a.wav", SampleFormat::S24, 1e-6),
        ("a.wav", SampleFormat::F32, 0.0),
        ("a.flac", SampleFormat::S16, 1e-4),
        ("a.flac", SampleFormat::S24, 1e-6),
    ] {
        let bytes = written(name, format);
        let audio = Audio::from_bytes(&bytes, FRAMES).unwrap();
        assert_eq!((audio.info.rate, audio.info.frames), (44_100, Some(FRAMES)));
        for (read, step) in audio.channels.iter().zip([0.01, 0.37]) {
            assert!(
                read.iter()
                    .zip(tone(step))
                    .all(|(a, b)| (a - b).abs() <= tolerance)
            );
        }
        for range in [1..2, 8192..16_384, 20_001..FRAMES, FRAMES - 1..FRAMES] {
            let part = audio.info.decode(&mut Cursor::new(&bytes), range.clone());
            assert_eq!(part.unwrap()[1], audio.channels[1][range], "{name}");
        }
        let error = Audio::from_bytes(&bytes, FRAMES - 1).unwrap_err();
        assert!(error.to_string().contains("limit of 29999 frames"));
    }
}

#[test]
fn an_aiff_gives_its_rate_root_and_loop() {
    let Audio { info, channels } = Audio::from_bytes(&aiff(), 9).unwrap();
    assert_eq!(
        (info.rate, info.root_key, info.looped),
        (44_100, Some(69), Some(1..3))
    );
    assert_eq!(channels, [[0.5, -0.5, 0.25]]);
}

#[test]
fn companded_bytes_expand_to_their_standard_values() {
    for (tag, bytes, expected) in [
        (6, [0xd5, 0x2a], [8.0, -32_256.0]),
        (7, [0xff, 0x80], [0.0, 32_124.0]),
    ] {
        let format = [tag, 0, 1, 0, 0x40, 0x1f, 0, 0, 0, 0, 0, 0, 1, 0, 8, 0];
        let info = AudioInfo::of_wave(&format, 0..2).unwrap();
        let channels = info.decode_all(&mut Cursor::new(bytes), 2).unwrap();
        assert_eq!(channels, [expected.map(|it: f32| it / 32_768.0)]);
    }
}

#[test]
fn an_ogg_file_is_read() {
    let audio = Audio::from_bytes(include_bytes!("sine.ogg"), FRAMES).unwrap();
    assert_eq!(audio.channels[0].len(), 4800);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn damaged_files_give_sound_or_an_error(kind in 0..3usize, changes in prop::collection::vec((0..100usize, any::<u8>()), 1..5)) {
        static FILES: std::sync::LazyLock<[Vec<u8>; 3]> = std::sync::LazyLock::new(|| {
            [written("a.wav", SampleFormat::F32), written("a.flac", SampleFormat::S16), aiff()]
        });
        let mut bytes = FILES[kind].clone();
        for (at, byte) in changes {
            bytes[at] = byte;
        }
        if let Ok(audio) = Audio::from_bytes(&bytes, FRAMES) {
            prop_assert!(audio.channels.iter().all(|it| it.len() == audio.channels[0].len()));
            prop_assert!(audio.channels.concat().iter().all(|it| it.is_finite()));
        }
    }
}
