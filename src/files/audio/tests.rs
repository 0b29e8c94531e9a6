use std::fs;

use super::SampleFormat::{F32, S16, S24};
use super::dither::Dither;
use super::*;

fn tone(frames: usize, step: f32) -> Vec<f32> {
    (0..frames)
        .map(|frame| 0.5 * (frame as f32 * step).sin())
        .collect()
}

fn written(name: &str, rate: u32, format: SampleFormat, frames: usize, block: usize) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    let mut writer = AudioWriter::create(&path, rate, format).unwrap();
    for (left, right) in tone(frames, 0.01)
        .chunks(block)
        .zip(tone(frames, 0.07).chunks(block))
    {
        writer.write(left, right).unwrap();
    }
    writer.finish().unwrap();
    fs::read(path).unwrap()
}

fn interleaved_tones(frames: usize) -> Vec<f32> {
    tone(frames, 0.01)
        .into_iter()
        .zip(tone(frames, 0.07))
        .flat_map(<[f32; 2]>::from)
        .collect()
}

#[test]
fn float_wav_holds_the_very_samples() {
    let bytes = written("a.WAV", 44_100, F32, 40_000, 999);
    assert_eq!(bytes[4..8], (bytes.len() as u32 - 8).to_le_bytes());
    let reader = hound::WavReader::new(&bytes[..]).unwrap();
    assert_eq!(
        (reader.spec().sample_rate, reader.spec().channels),
        (44_100, 2)
    );
    assert!(
        reader
            .into_samples::<f32>()
            .map(Result::unwrap)
            .eq(interleaved_tones(40_000))
    );
}

#[test]
fn integer_wav_is_within_the_dither_of_its_input() {
    for (format, full_scale) in [(S16, 32_768.0), (S24, 8_388_608.0)] {
        let bytes = written("a.wav", 48_000, format, 30_001, 512);
        let reader = hound::WavReader::new(&bytes[..]).unwrap();
        assert_eq!(reader.duration(), 30_001);
        for (read, sample) in reader.into_samples::<i32>().zip(interleaved_tones(30_001)) {
            assert!((f64::from(read.unwrap()) - f64::from(sample) * full_scale).abs() <= 1.5);
        }
    }
}

#[test]
fn flac_decodes_to_the_same_samples_as_wav() {
    for (format, rate, frames) in [
        (S16, 44_100, 9000),
        (S24, 192_000, 4097),
        (S24, 22_050, 4096),
        (S16, 48_000, 0),
        (S16, 95_999, 5000),
        (S16, 100_000, 4099),
    ] {
        let flac = written("a.Flac", rate, format, frames, 700);
        let wav = written("a.wav", rate, format, frames, 64);
        let mut reader = claxon::FlacReader::new(&flac[..]).unwrap();
        let info = reader.streaminfo();
        assert_eq!(
            (info.sample_rate, info.samples.unwrap_or(0)),
            (rate, frames as u64)
        );
        let expected = hound::WavReader::new(&wav[..])
            .unwrap()
            .into_samples::<i32>();
        assert!(
            reader
                .samples()
                .map(Result::unwrap)
                .eq(expected.map(Result::unwrap))
        );
    }
}

#[test]
fn dither_is_unbiased_with_a_quarter_step_of_noise_power_at_any_level() {
    for steps in [0.1, 0.25, 0.5, -7.9] {
        let mut dither = Dither::new(16);
        let errors: Vec<f64> = (0..100_000)
            .map(|_| f64::from(dither.quantize(steps / 32_768.0)) - f64::from(steps))
            .collect();
        let mean = errors.iter().sum::<f64>() / 1e5;
        let power = errors.iter().map(|error| error * error).sum::<f64>() / 1e5;
        assert!(
            mean.abs() < 0.01 && (power - 0.25).abs() < 0.01,
            "{mean} {power}"
        );
    }
}

#[test]
fn dither_clips_and_leaves_silence_alone() {
    let mut dither = Dither::new(16);
    let samples = [0.0, f32::NAN, 2.0, f32::NEG_INFINITY];
    assert_eq!(
        samples.map(|sample| dither.quantize(sample)),
        [0, 0, 32_767, -32_768]
    );
}

#[test]
fn an_unfinished_or_refused_file_harms_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.wav");
    fs::write(&path, b"precious").unwrap();
    let mut writer = AudioWriter::create(&path, 48_000, F32).unwrap();
    writer.write(&[0.1; 50_000], &[0.1; 50_000]).unwrap();
    drop(writer);

    for (name, rate, cause) in [
        ("a.mp3", 48_000, ".wav or .flac"),
        ("a.flac", 48_000, "s24"),
        ("a.wav", 0, "0 Hz"),
    ] {
        let refusal = AudioWriter::create(folder.path().join(name), rate, F32)
            .err()
            .unwrap();
        assert!(refusal.to_string().contains(cause), "{refusal}");
    }
    assert_eq!(fs::read(&path).unwrap(), b"precious");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn headers_are_the_plain_ones() {
    let pcm = written("a.wav", 48_000, S24, 10, 10);
    assert_eq!(pcm.len(), 44 + 60);
    assert_eq!(&pcm[12..24], b"fmt \x10\0\0\0\x01\0\x02\0");
    let float = written("a.wav", 48_000, F32, 10, 10);
    assert_eq!(&float[12..22], b"fmt \x12\0\0\0\x03\0");
    assert_eq!(
        &float[36..58],
        b"\0\0fact\x04\0\0\0\x0a\0\0\0data\x50\0\0\0"
    );
}

#[test]
fn a_wav_that_outgrows_riff_becomes_rf64() {
    let frames = 50_000;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.wav");
    let mut writer = AudioWriter::create(&path, 48_000, S24).unwrap();
    if let Encoder::Wav(wav) = &mut writer.encoder {
        wav.set_small_bytes(1000);
    }
    writer
        .write(&tone(frames, 0.01), &tone(frames, 0.07))
        .unwrap();
    writer.finish().unwrap();
    let large = fs::read(path).unwrap();
    let small = written("a.wav", 48_000, S24, frames, frames);
    assert_eq!(&large[..20], b"RF64\xff\xff\xff\xffWAVEds64\x1c\0\0\0");
    let lengths = [large.len() - 8, 6 * frames, frames].map(|it| (it as u64).to_le_bytes());
    assert_eq!(&large[20..44], lengths.as_flattened());
    assert_eq!(large[48..76], small[12..40]);
    assert_eq!(large[76..80], [0xff; 4]);
    assert!(large[80..] == small[44..]);
}

#[test]
fn each_flac_block_states_its_rate() {
    for (rate, code) in [
        (44_100, 9),
        (176_400, 2),
        (192_000, 3),
        (100_000, 12),
        (150_010, 14),
    ] {
        let flac = written("a.flac", rate, S24, 100, 100);
        assert_eq!((flac[42], flac[44] & 15), (0xff, code));
    }
}
