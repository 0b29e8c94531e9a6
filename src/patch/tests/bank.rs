use std::collections::BTreeSet;

use super::*;
use crate::patch::bank;
use crate::testing::measure::*;

const RATE: f32 = 24_000.0;

fn melodic() -> impl Iterator<Item = &'static Entry> {
    bank().patches().iter().filter(|entry| {
        entry.family != "Drums" && !entry.program.has_source() && !entry.program.is_effect()
    })
}

/// Both sides, as one signal of the same power.
fn held(session: &mut Session, entry: &Entry, key: u8, velocity: u8, seconds: f32) -> Vec<f32> {
    session.restart(&entry.program, key, velocity);
    session.seconds(seconds);
    assert!(
        !session.player.take_blown_up(),
        "{} at {key}",
        entry.patch.name
    );
    session
        .left
        .iter()
        .zip(&session.right)
        .map(|(left, right)| 0.5 * (left + right))
        .collect()
}

#[test]
fn every_program_and_drum_has_a_patch_and_every_file_is_in_the_bank() {
    let names: BTreeSet<_> = (0..128)
        .map(|program| &bank().program(program).patch.name)
        .collect();
    let families: BTreeSet<_> = (0..128)
        .map(|program| bank().program(program).family)
        .collect();
    assert!(names.len() >= 100 && families.len() == 16);
    let drums: BTreeSet<_> = (35..=81)
        .map(|key| &bank().drum(key).unwrap().patch.name)
        .collect();
    assert_eq!(drums.len(), 47);
    assert!(bank().drum(26).is_none() && bank().drum(88).is_none());
    assert_eq!(bank().drum(42).unwrap().patch.name, "Closed Hi-Hat");
    assert!(
        bank().choke_group(42) == bank().choke_group(46)
            && bank().choke_group(42) != bank().choke_group(38)
    );

    let folder =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/presets/patches")).unwrap();
    assert_eq!(folder.count(), bank().patches().len());
    for entry in bank().patches() {
        assert!(std::ptr::eq(
            bank()
                .by_name(&entry.patch.name.to_uppercase().replace(' ', "_"))
                .unwrap(),
            entry
        ));
    }
}

#[test]
fn patches_are_within_3_db_of_each_other() {
    let mut session = Session::new(RATE);
    let level = |entry: &'static Entry| {
        (
            momentary_db(&held(&mut session, entry, 60, 100, 2.0), RATE),
            &entry.patch.name,
        )
    };
    let mut levels: Vec<_> = melodic().map(level).collect();
    levels.sort_by(|a, b| a.0.total_cmp(&b.0));
    let quietest = levels[0];
    let loudest = levels[levels.len() - 1];
    assert!(
        loudest.0 - quietest.0 < 3.0,
        "{:?} {:?}",
        &levels[..6],
        &levels[levels.len() - 6..]
    );
    assert_near(levels[levels.len() / 2].0, -30.0, 0.5, "the median");
}

#[test]
fn patches_are_in_tune_across_the_keyboard() {
    let mut session = Session::new(RATE);
    const UNPITCHED: [&str; 5] = [
        "Woodblock",
        "Taiko",
        "Melodic Tom",
        "Synth Drum",
        "Reverse Cymbal",
    ];
    let pitched = melodic().filter(|entry| {
        entry.family != "Sound Effects" && !UNPITCHED.contains(&&*entry.patch.name)
    });
    let mut faults = Vec::new();
    for entry in pitched {
        for key in [36, 55, 76, 96] {
            // Long enough to hear the centre of a vibrato or of detuned oscillators.
            // A stack that starts at random phases has to beat many times before its centre shows.
            let is_stack = |module: &Module| {
                module
                    .kind
                    .inputs
                    .iter()
                    .zip(&module.knobs)
                    .any(|(port, &knob)| port.name == "voices" && knob > 1.0)
            };
            let seconds = if entry.patch.modules.iter().any(is_stack) {
                (2000.0 / hertz(key)).max(0.8)
            } else {
                0.8
            };
            let cents = cents_off(
                &held(&mut session, entry, key, 100, seconds),
                hertz(key),
                RATE,
            );
            faults.extend((!(-5.0..5.0).contains(&cents)).then_some((
                &entry.patch.name,
                key,
                cents,
            )));
        }
    }
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn every_patch_answers_velocity_and_the_piano_brightens() {
    let mut session = Session::new(RATE);
    for entry in bank()
        .patches()
        .iter()
        .filter(|entry| !entry.program.has_source() && !entry.program.is_effect())
    {
        let gain = db(rms(&held(&mut session, entry, 60, 120, 0.1))
            / rms(&held(&mut session, entry, 60, 50, 0.1)));
        assert!((9.0..28.0).contains(&gain), "{}: {gain}", entry.patch.name);
    }
    let mut brightness = |velocity| {
        centroid(
            &held(&mut session, bank().program(0), 48, velocity, 0.2),
            0.0..12_000.0,
            RATE,
        )
    };
    assert!(
        brightness(120) > 1.3 * brightness(40),
        "{} {}",
        brightness(120),
        brightness(40)
    );
}

#[test]
fn patches_start_and_end_with_no_click_and_carry_no_dc() {
    let mut session = Session::new(RATE);
    let mut faults = Vec::new();
    for entry in melodic() {
        let id = session.restart(&entry.program, 48, 100);
        session.seconds(0.4);
        session.player.release(id);
        session.frames(100);
        session.until_end(id, 8.0).expect(&entry.patch.name);
        let sound = &session.left;
        let top = peak(&session.left);
        let last = sound.iter().rfind(|&&sample| sample != 0.0).unwrap();
        let checks = [
            ("start", sound[0].abs() < 0.03 * top),
            (
                "release",
                steepest(&sound[9590..9700]) <= 1.3 * steepest(&sound[4000..9590]).max(1e-5),
            ),
            ("end", last.abs() < 1e-4),
            (
                "DC",
                amplitude(&sound[..9600], 0.0, RATE) / 2.0 < 0.01 * rms(&sound[..9600]),
            ),
        ];
        faults.extend(
            checks
                .into_iter()
                .filter(|check| !check.1)
                .map(|check| (&entry.patch.name, check.0)),
        );
    }
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn the_ends_of_the_keyboard_are_safe_at_full_velocity() {
    let mut session = Session::new(RATE);
    for entry in melodic() {
        for key in [0, 21, 108, 127] {
            let top = peak(&held(&mut session, entry, key, 127, 0.1));
            assert!(top < 1.0, "{} at {key}: {top}", entry.patch.name);
        }
    }
}

#[test]
fn drums_are_audible_and_end_by_themselves() {
    let mut session = Session::new(44_100.0);
    for key in 27..=87 {
        let entry = bank().drum(key).unwrap();
        let id = session.restart(&entry.program, key, 100);
        session.until_end(id, 6.0).expect(&entry.patch.name);
        let top = peak(&session.left).max(peak(&session.right));
        assert!((0.015..0.35).contains(&top), "{}: {top}", entry.patch.name);
    }
}
