use assert_no_alloc::assert_no_alloc;
use proptest::prelude::*;

use super::Message::{self, *};
use super::parse_sysex;
use crate::midi::Standard::*;
use crate::midi::{EffectSetting, PartSetting, TuningProgram};
use crate::testing::midi::{gs, xg};

fn read(bytes: &[u8]) -> Vec<Message> {
    let mut messages = Vec::with_capacity(2048);
    let parsed = assert_no_alloc(|| parse_sysex(bytes, |message| messages.push(message)));
    assert!(parsed.is_err() || bytes.len() > 3);
    messages
}

#[rustfmt::skip]
const CASES: &[(&[u8], Message)] = &[
    (&[0x7e, 0x7f, 9, 1], Reset(Gm)),
    (&[0x7e, 0x10, 9, 3], Reset(Gm2)),
    (&[0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7f, 0, 0x41], Reset(Gs)),
    (&[0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7f, 0, 0x33], Reset(Gs)),
    (&[0x41, 0x10, 0x42, 0x12, 0, 0, 0x7f, 0, 0x01], Reset(Gs)),
    (&[0x43, 0x10, 0x4c, 0, 0, 0x7e, 0], Reset(Xg)),
    (&[0x7f, 0x7f, 4, 1, 0, 0x40], MasterVolume(8192)),
    (&[0x41, 0x10, 0x42, 0x12, 0x40, 0, 4, 127, 0x3d], MasterVolume(16383)),
    (&[0x41, 0x10, 0x42, 0x12, 0x40, 0, 4, 60, 0x80], MasterVolume(60 * 129)),
    (&[0x43, 0x10, 0x4c, 0, 0, 4, 0], MasterVolume(0)),
    (&[0x7f, 0x7f, 4, 3, 0, 0x60], MasterFineTuning { cents: 50.0 }),
    (&[0x41, 0x10, 0x42, 0x12, 0x40, 0, 0, 0, 0, 1, 8, 0x37], MasterFineTuning { cents: -100.0 }),
    (&[0x43, 0x10, 0x4c, 0, 0, 0, 0, 7, 0xe, 8], MasterFineTuning { cents: 100.0 }),
    (&[0x7f, 0x7f, 4, 4, 0, 0x42], MasterCoarseTuning { semitones: 2 }),
    (&[0x41, 0x10, 0x42, 0x12, 0x40, 0, 5, 0x34, 7], MasterCoarseTuning { semitones: -12 }),
    (&[0x43, 0x10, 0x4c, 0, 0, 6, 0x41], MasterCoarseTuning { semitones: 1 }),
    (&[0x41, 0x10, 0x42, 0x12, 0x40, 0x10, 0x15, 0, 0x1b], DrumPart { channel: 9, setup: None }),
    (&[0x41, 0x10, 0x42, 0x12, 0x40, 0x11, 0x15, 1, 0x19], DrumPart { channel: 0, setup: Some(0) }),
    (&[0x41, 0x10, 0x42, 0x12, 0x40, 0x1a, 0x15, 2, 0x0f], DrumPart { channel: 10, setup: Some(1) }),
    (&[0x43, 0x10, 0x4c, 8, 4, 7, 2], DrumPart { channel: 4, setup: Some(0) }),
    (&[0x43, 0x10, 0x4c, 8, 4, 0x23, 0x34], Part { channel: 4, setting: PartSetting::BendSemitones(-12) }),
    (&[0x43, 0x00, 0x4c, 0, 1, 8, 4, 8, 0x45, 0x26], Part { channel: 4, setting: PartSetting::KeyShift(5) }),
    (&[0x7f, 0x7f, 4, 5, 1, 1, 1, 1, 2, 1, 6], Effect(EffectSetting::ChorusRate(2.0))),
    (&[0x7f, 0x7f, 4, 5, 1, 1, 1, 1, 2, 4, 127], Effect(EffectSetting::ChorusToReverb(1.0))),
    (&[0x43, 0x10, 0x4c, 2, 1, 0x2e, 64], Effect(EffectSetting::ChorusToReverb(1.0))),
    (&[0x7e, 0x7f, 8, 7, 3, 4, 1, 69, 70, 64, 0],
        KeyTuning { program: TuningProgram { bank: 3, number: 4 }, key: 69, pitch: 70.5, at_once: false }),
];

#[test]
fn reads_each_form_framed_or_bare() {
    for &(bare, message) in CASES {
        assert_eq!(read(bare), [message], "{bare:02x?}");
        assert_eq!(read(&[&[0xf0], bare, &[0xf7]].concat()), [message]);
    }
}

#[test]
fn one_gs_message_sets_a_run_of_parameters_past_an_unknown_one() {
    let mut numbers = Vec::new();
    let parsed = parse_sysex(&gs(&[0x40, 0x12, 0x20, 1, 2, 3]), |message| match message {
        Control {
            channel: 1,
            number,
            value,
        } => numbers.push((number, value)),
        other => panic!("{other:?}"),
    });
    assert_eq!(
        (numbers, parsed),
        (vec![(93, 2), (91, 3)], Err("other GS part parameter"))
    );
}

#[test]
fn dumps_retune_every_key() {
    let bulk: Vec<u8> = (0..128).flat_map(|key| [key, 32, 0]).collect();
    let octave = [0x50, 0].repeat(12);
    let forms: [(&[u8], &[u8]); 4] = [
        (&[1, 0], &bulk),
        (&[4, 0, 0], &bulk),
        (&[5, 0, 0], &[89; 12]),
        (&[6, 0, 0], &octave),
    ];
    for (head, data) in forms {
        let whole = [&[0x7e, 0, 8], head, b"Sixteen letters.", data, &[0]].concat();
        let expected = (0..128).map(|key| KeyTuning {
            program: TuningProgram::default(),
            key,
            pitch: f32::from(key) + 0.25,
            at_once: false,
        });
        assert!(read(&whole).into_iter().eq(expected), "{head:?}");
        (0..whole.len()).for_each(|cut| assert_eq!(read(&whole[..cut]), []));
    }
}

#[test]
fn what_is_malformed_or_foreign_sets_nothing() {
    let mut wrong_sum = gs(&[0x40, 0x11, 0x16, 70]);
    wrong_sum[9] ^= 1;
    for bytes in [
        vec![0xf0, 0x42, 0x30, 0, 0xf7],
        vec![0xf0, 0x7f, 0x7f, 4, 1, 0, 0xf7],
        vec![0x7f, 0x7f, 8, 2, 0, 2, 69, 70, 0, 0],
        vec![0x7f, 0x7f, 4, 5, 1, 1, 1, 1, 1, 1],
        vec![],
        wrong_sum,
        gs(&[0x40, 0x11, 0x16, 127]),
        gs(&[0x40, 0x01, 0x30, 8]),
        gs(&[0x40, 0x11, 0x17, 8]),
        gs(&[0x40, 0, 5, 0x27]),
        xg(&[0, 0, 6, 0x59]),
        xg(&[8, 0, 8]),
        xg(&[2, 1, 0, 1]),
    ] {
        assert!(
            parse_sysex(&bytes, |message| panic!("{message:?}")).is_err(),
            "{bytes:02x?}"
        );
    }
}

#[test]
fn the_default_effects_of_each_standard_change_nothing() {
    let defaults = [
        gs(&[0x40, 1, 0x30, 4, 4, 0, 64, 64]),
        gs(&[0x40, 1, 0x38, 2]),
        xg(&[2, 1, 0, 1, 0]),
        xg(&[2, 1, 0x20, 0x41, 0]),
        vec![0x7f, 0x7f, 4, 5, 1, 1, 1, 1, 1, 0, 4],
    ];
    let mut edits = crate::midi::EffectEdits::default();
    for message in defaults.iter().flat_map(|bytes| read(bytes)) {
        let Effect(setting) = message else {
            panic!("{message:?}")
        };
        edits.set(setting);
        assert_eq!(edits, Default::default(), "{setting:?}");
    }
}

#[test]
fn an_xg_chorus_type_sets_its_own_rate_depth_and_feedback() {
    for (kind, variant, values) in [
        (0x42, 0, [12, 32, 64]),
        (0x42, 1, [28, 18, 90]),
        (0x42, 2, [4, 63, 44]),
        (0x42, 8, [8, 29, 64]),
        (0x43, 0, [14, 14, 104]),
        (0x43, 1, [32, 17, 26]),
        (0x43, 8, [4, 109, 109]),
        (0x44, 0, [12, 25, 64]),
    ] {
        let mut expected = vec![Effect(EffectSetting::ChorusOn(true))];
        for (number, value) in [0x22, 0x23, 0x24].into_iter().zip(values) {
            expected.extend(read(&xg(&[2, 1, number, value])));
        }
        assert_eq!(read(&xg(&[2, 1, 0x20, kind, variant])), expected);
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(2000))]

    #[test]
    fn any_address_and_data_give_messages_in_range(
        high in prop::sample::select(vec![0u8, 2, 8, 0x30, 0x40, 0x41]),
        rest in prop::collection::vec(0..128u8, 0..40),
    ) {
        let body = [&[high][..], &rest].concat();
        for message in [gs(&body), xg(&body), [&[0x7f, 0, 8][..], &rest].concat()].iter().flat_map(|it| read(it)) {
            match message {
                Control { channel, number, value } => prop_assert!(channel < 16 && number < 128 && value < 128),
                Drum { key, .. } | KeyTuning { key, .. } => prop_assert!(key < 128),
                ScaleTuning { channel, note, .. } => prop_assert!(channel < 16 && note < 12),
                _ => {}
            }
        }
    }
}
