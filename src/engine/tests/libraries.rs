//! SFZ instruments, DLS banks and loose samples.

use std::f64::consts::{PI, TAU};
use std::fs;
use std::path::Path;

use super::*;
use crate::files::{AudioWriter, SampleFormat};
use crate::font::Font;
use crate::formats::dls::builder::sine_bank;
use crate::limits::STREAMED_LIBRARY_BYTES;

fn loaded(font: Arc<Font>) -> Setup {
    while font.load_next() {}
    Setup {
        fonts: font.into(),
        ..Setup::default()
    }
}

/// Unless the text says otherwise, each region is a sine.
fn sfz(text: &str) -> Setup {
    loaded(Font::from_bytes(format!("<global> sample=*sine {text}").as_bytes()).unwrap())
}

fn record(path: &Path, seconds: f64, [left, right]: [f64; 2]) {
    let tone = |hz: f64| -> Vec<f32> {
        let frames = 0..(seconds * RATE) as u32;
        frames
            .map(|at| 0.5 * (TAU * hz * f64::from(at) / RATE).sin() as f32)
            .collect()
    };
    let mut writer = AudioWriter::create(path, RATE as u32, SampleFormat::S24).unwrap();
    writer.write(&tone(left), &tone(right)).unwrap();
    writer.finish().unwrap();
}

/// How much louder A4 is with these opcodes.
fn gain_db(opcodes: &str) -> f64 {
    let level = |opcodes| {
        play(sfz(&format!("<region> {opcodes}")), 0.3, &[on(0.0, A4)]).tone_db(0.2, 440.0)
    };
    level(opcodes) - level("")
}

#[test]
fn filters_and_equalisers_have_their_responses() {
    let x = (PI * 440.0 / RATE).tan() / (PI * 220.0 / RATE).tan();
    let two_poles = -10.0 * ((1.0 - x * x).powi(2) + x * x).log10();
    let octave = 20.0 * x.log10();
    for (opcodes, expected) in [
        ("cutoff=220", two_poles),
        ("cutoff=220 fil_type=lpf_4p", 2.0 * two_poles),
        (
            "cutoff=220 cutoff2=220 fil2_type=hpf_2p",
            2.0 * (two_poles + octave),
        ),
        ("cutoff=220 fil_type=bpf_2p", two_poles + octave),
        ("cutoff=440 fil_type=hpf_1p", -3.01),
        ("cutoff=440 fil_type=apf_1p", 0.0),
        ("cutoff=440 resonance=12", 12.0),
        ("cutoff=440 fil_type=lsh fil_gain=10", 5.0),
        ("eq1_freq=440 eq1_gain=6 eq3_freq=440 eq3_vel2gain=-2", 4.0),
        ("eq2_type=hshelf eq2_freq=10 eq2_gain=-9", -9.0),
        ("volume=9 amplitude=50", 2.98),
    ] {
        assert_near(gain_db(opcodes), expected, 0.1);
    }
    assert!(gain_db("cutoff=440 fil_type=brf_2p") < -50.0);
}

#[test]
fn envelopes_fall_nine_nepers_in_their_time() {
    let setup = sfz("<region> ampeg_attack=0.2 ampeg_decay=1 ampeg_sustain=10 ampeg_release=2");
    let top = play(sfz("<region>"), 0.2, &[on(0.0, A4)]).db(0.1);
    let audio = play(setup, 1.5, &[on(0.0, A4), off(1.0, A4)]);
    for (seconds, db) in [(0.1, -6.0), (0.3, -7.82), (0.9, -20.0), (1.4, -35.6)] {
        assert_near(audio.db(seconds) - top, db, 0.3);
    }
}

#[test]
fn numbered_envelopes_and_lfos_move_what_they_name() {
    let glide =
        "eg1_pitch=1200 eg1_time1=0.4 eg1_level1=1 eg1_sustain=1 eg1_time2=0.2 eg1_level2=0";
    let audio = play(
        sfz(&format!("<region> ampeg_release=9 {glide}")),
        1.0,
        &[on(0.0, A4), off(0.6, A4)],
    );
    for (seconds, cents) in [(0.2, 600.0), (0.5, 1200.0), (0.7, 600.0), (0.9, 0.0)] {
        assert_near(audio.cents(seconds), cents, 12.0);
    }
    let audio = play(
        sfz("<region> lfo1_wave=3 lfo1_freq=2 lfo1_pan=100 lfo2_wave=3 lfo2_volume=6"),
        0.5,
        &[on(0.0, A4)],
    );
    let centre = play(sfz("<region>"), 0.2, &[on(0.0, A4)]).db(0.1);
    assert!(audio.is_silent(0.01, 0.24));
    assert_near(audio.db(0.4) - centre, 6.0, 0.1);
}

#[test]
fn switches_turns_and_triggers_choose_regions() {
    let text = "pitch_keycenter=60 lokey=48 sw_default=24
        <group> sw_last=24 seq_length=2 <region> tune=10 <region> seq_position=2 tune=20
        <group> sw_last=25 group=1 off_by=1 <region> trigger=first tune=30 <region> trigger=legato tune=40";
    let events = [
        on(0.0, A4),
        off(0.1, A4),
        on(0.2, A4),
        off(0.3, A4),
        on(0.35, 25),
        on(0.4, A4),
        on(0.6, 81),
    ];
    let audio = play(sfz(text), 0.8, &events);
    for (seconds, cents) in [(0.05, 10.0), (0.25, 20.0), (0.5, 30.0), (0.7, 1240.0)] {
        assert_near(audio.cents(seconds), cents, 0.5);
    }
}

#[test]
fn releases_wait_for_the_pedal_and_controllers_start_sound() {
    let folder = tempfile::tempdir().unwrap();
    record(&folder.path().join("a.wav"), 0.1, [440.0; 2]);
    let text = "<global> sample=a.wav key=69 <region> trigger=release_key tune=100
        <region> trigger=release rt_dead=on rt_decay=10 tune=200 <region> trigger=release
        <region> key=-1 on_locc64=64 on_hicc64=127 tune=300";
    fs::write(folder.path().join("a.sfz"), text).unwrap();
    let setup = loaded(Font::open(&folder.path().join("a.sfz")).unwrap());
    let mut engine = Engine::new(DRY, Arc::new(setup));
    let audio = render(
        &mut engine,
        1.0,
        &[cc(0.0, 64, 127), on(0.2, A4), off(0.4, A4), cc(0.7, 64, 0)],
    );
    for (seconds, cents) in [(0.04, 300.0), (0.44, 100.0), (0.74, 200.0)] {
        assert_near(audio.cents(seconds), cents, 0.5);
    }
    assert!(audio.is_silent(0.2, 0.39) && audio.is_silent(0.55, 0.69));
    assert_near(audio.db(0.74) - audio.db(0.44), -5.0, 0.2);
    assert!(engine.is_silent());
}

#[test]
fn a_counted_sample_repeats_and_ends() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.sfz");
    record(&folder.path().join("a.wav"), 0.1, [440.0; 2]);
    for (opcodes, seconds) in [("count=3", 0.3), ("loop_end=2399 loop_count=2", 0.2)] {
        fs::write(&path, format!("<region> sample=a.wav {opcodes}")).unwrap();
        let audio = play(loaded(Font::open(&path).unwrap()), 0.4, &[on(0.0, 60)]);
        assert_near(audio.db(seconds - 0.015), audio.db(0.02), 0.2);
        assert!(audio.is_silent(seconds + 0.002, 0.4));
    }
}

#[test]
fn polyphony_turns_off_the_oldest() {
    let voices = |text: &str, keys: &[u8]| {
        let mut engine = Engine::new(DRY, Arc::new(sfz(text)));
        let events: Vec<_> = (0..)
            .zip(keys)
            .map(|(at, &key)| on(0.01 * f64::from(at), key))
            .collect();
        render(&mut engine, 0.2, &events);
        engine.active_voices()
    };
    assert_eq!(voices("<region> polyphony=2", &[60, 61, 62, 63]), 2);
    assert_eq!(
        voices("note_polyphony=1 <region> <region>", &[60, 60, 61, 60]),
        4
    );
}

#[test]
fn random_layers_are_the_same_each_time_and_at_any_block_size() {
    let text = "pitchlfo_freq=5 pitchlfo_depth=30 eq1_gain=3 <region> hirand=0.5 pitch_random=99 <region> lorand=0.5 sample=*saw";
    let events: Vec<_> = (0..20)
        .map(|at| on(0.013 * f64::from(at), 50 + at))
        .chain([off(0.3, 55)])
        .collect();
    let take = |sizes: &[usize]| {
        render_in_blocks(
            &mut Engine::new(DRY, Arc::new(sfz(text))),
            0.4,
            &events,
            sizes,
        )
    };
    assert!(take(&[usize::MAX]) == take(&[1, 37, 500]));
}

#[test]
fn a_dls_bank_follows_its_connections() {
    let bank = |connections: &[_]| loaded(Font::from_bytes(&sine_bank(0, connections)).unwrap());
    let tuned = bank(&[
        ([0, 0, 3, 0], 50),
        ([0x81, 0, 3, 0], 400),
        ([0, 0, 0x209, 0], 0),
    ]);
    let events = [
        on(0.0, A4),
        cc(0.1, 1, 64),
        midi(0.2, &[0xe0, 0, 0]),
        off(0.3, A4),
    ];
    let audio = play(tuned, 0.6, &events);
    for (seconds, cents) in [(0.05, 50.0), (0.15, 250.0), (0.25, 50.0)] {
        assert_near(audio.cents(seconds), cents, 0.5);
    }
    assert_near(audio.db(0.55) - audio.db(0.25), -24.0, 0.5);
}

#[test]
fn a_stereo_file_plays_across_the_keys_and_a_folder_is_a_kit() {
    let folder = tempfile::tempdir().unwrap();
    record(&folder.path().join("Snare 01.flac"), 0.3, [440.0, 880.0]);
    record(&folder.path().join("zap.wav"), 0.3, [220.0; 2]);
    let sample = loaded(Font::open(&folder.path().join("Snare 01.flac")).unwrap());
    let audio = play(sample, 0.2, &[on(0.0, 62)]);
    assert_near(audio.cents(0.1), 200.0, 0.5);
    assert_near(audio.swapped().cents(0.1), 1400.0, 0.5);

    let kit = Font::open(folder.path()).unwrap();
    assert!(kit.find_by_name("snare01").is_some());
    let hits = [
        midi(0.0, &[0x99, 38, 127]),
        midi(0.01, &[0x89, 38, 0]),
        midi(0.4, &[0x99, 36, 127]),
    ];
    let audio = play(loaded(kit), 0.6, &hits);
    assert_near(audio.cents(0.25), 0.0, 0.5);
    assert_near(audio.cents(0.5), -1200.0, 0.5);
}

/// The same instrument from memory, and made large enough to stream.
fn in_memory_and_streamed(folder: &Path, opcodes: &str) -> [Arc<Font>; 2] {
    record(&folder.join("a.flac"), 2.0, [440.0, 661.0]);
    let ballast = fs::File::create(folder.join("ballast.wav")).unwrap();
    ballast.set_len(STREAMED_LIBRARY_BYTES).unwrap();
    [
        ("small.sfz", ""),
        ("large.sfz", "<region> key=0 sample=ballast.wav"),
    ]
    .map(|(name, more)| {
        fs::write(
            folder.join(name),
            format!("<region> sample=a.flac {opcodes} {more}"),
        )
        .unwrap();
        Font::open(&folder.join(name)).unwrap()
    })
}

#[test]
fn a_bounce_from_disk_equals_one_from_memory() {
    for opcodes in [
        "",
        "direction=reverse",
        "offset=30000 loop_start=5000 loop_end=50000",
    ] {
        let folder = tempfile::tempdir().unwrap();
        let fonts = in_memory_and_streamed(folder.path(), opcodes);
        let [small, large] = fonts.clone().map(|font| {
            let mut engine = Engine::new(DRY, Arc::new(loaded(font)));
            engine.set_offline(true);
            engine.set_best_quality(true);
            render(&mut engine, 1.2, &[on(0.0, 55), on(0.1, 77)])
        });
        assert_eq!(fonts.map(|it| it.samples().is_streamed()), [false, true]);
        assert!(small == large && small.db(1.1) > -30.0, "{opcodes}");
    }
}

#[test]
fn a_late_read_fades_its_voice_and_is_counted() {
    use crate::font::{Frames, PAGE_FRAMES, Pcm, SampleId, SampleReader, SampleStore};

    /// A disk that answers only once the gate is free.
    struct Stalled(Arc<parking_lot::Mutex<()>>);

    impl SampleReader for Stalled {
        fn count(&self) -> usize {
            1
        }

        fn file_bytes(&self) -> u64 {
            1 << 20
        }

        fn is_compressed(&self, _: SampleId) -> bool {
            false
        }

        fn read(&self, _: SampleId) -> Result<Pcm, String> {
            let frames = (0..PAGE_FRAMES)
                .map(|at| (16_000.0 * (TAU * 440.0 * at as f64 / RATE).sin()) as i16);
            Ok(Pcm::new(
                Frames::mono(frames.collect(), Vec::new()),
                10 * PAGE_FRAMES,
            ))
        }

        fn read_part(&self, _: SampleId, _: Range<usize>) -> Result<Frames, String> {
            drop(self.0.lock());
            Ok(Frames::default())
        }
    }

    let gate = Arc::new(parking_lot::Mutex::new(()));
    let bytes =
        FontBuilder::single(TestSample::sines(&[440.0]), zone(&[(SampleModes, 0)])).to_bytes();
    let file = crate::font::FontFile::in_memory(bytes.into()).unwrap();
    let (contents, _) = crate::soundfont::read(file, &mut Default::default()).unwrap();
    let samples = SampleStore::new(Arc::new(Stalled(gate.clone())), Default::default());
    let font = Arc::new(Font::new(contents, samples));
    let stall = gate.lock();
    let audio = play(loaded(font.clone()), 0.3, &[on(0.0, A4)]);
    drop(stall);
    assert!(audio.db(0.13) > -30.0 && audio.is_silent(0.172, 0.3));
    assert!(audio.roughness(0.1, 0.2) < 0.01);
    assert_eq!(font.samples().late_reads(), 1);
}

#[test]
fn a_note_starts_on_an_opening_and_goes_on_once_the_rest_is_decoded() {
    use crate::font::{Frames, Pcm, SampleId, SampleReader, SampleStore};

    const LENGTH: usize = 2 * RATE as usize;

    struct Compressed;

    impl SampleReader for Compressed {
        fn count(&self) -> usize {
            1
        }

        fn file_bytes(&self) -> u64 {
            1 << 20
        }

        fn is_compressed(&self, _: SampleId) -> bool {
            true
        }

        fn read(&self, sample: SampleId) -> Result<Pcm, String> {
            self.read_part(sample, 0..LENGTH).map(Pcm::whole)
        }

        fn read_opening(&self, sample: SampleId, frames: usize) -> Option<Pcm> {
            Some(Pcm::new(self.read_part(sample, 0..frames).ok()?, LENGTH))
        }

        fn read_part(&self, _: SampleId, frames: Range<usize>) -> Result<Frames, String> {
            let sine = |at| (16_000.0 * (TAU * 440.0 * at as f64 / RATE).sin()) as i16;
            Ok(Frames::mono(frames.map(sine).collect(), Vec::new()))
        }
    }

    let second_half = |meanwhile: fn(&mut Engine, &Font)| {
        let sample = TestSample::sines(&[440.0]);
        let bytes = FontBuilder::single(sample, zone(&[(SampleModes, 0)])).to_bytes();
        let file = crate::font::FontFile::in_memory(bytes.into()).unwrap();
        let (contents, _) = crate::soundfont::read(file, &mut Default::default()).unwrap();
        let samples = SampleStore::new(Arc::new(Compressed), Default::default());
        let font = Arc::new(Font::new(contents, samples));
        let setup = Setup {
            fonts: font.clone().into(),
            ..Setup::default()
        };
        setup.preload(FIRST);
        let mut engine = Engine::new(DRY, Arc::new(setup));
        let first = render(&mut engine, 0.3, &[on(0.0, A4)]);
        assert!(first.db(0.02) > -30.0 && engine.wants_samples());
        assert!(!font.samples().is_loaded(SampleId(0)));
        meanwhile(&mut engine, &font);
        (render(&mut engine, 0.7, &[]), font.samples().late_reads())
    };
    let (decoded, late) = second_half(|_, font| assert!(font.load_next()));
    assert!(decoded.db(0.6) > -30.0 && decoded.roughness(0.0, 0.7) < 0.01 && late == 0);
    assert!(second_half(|engine, _| engine.set_offline(true)) == (decoded, 0));
    let (stalled, late) = second_half(|_, _| {});
    assert!(stalled.is_silent(0.22, 0.7) && stalled.roughness(0.0, 0.3) < 0.01 && late == 1);
}
