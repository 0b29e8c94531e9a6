//! The sound depends on the notes alone: not on blocks, threads, neighbours, the past or the processor.

use proptest::prelude::*;
use proptest::test_runner::Config;

use super::*;
use crate::dsp::shaping::TimeShift;
use crate::testing::measure::*;

const RATE: f32 = 22_050.0;

/// Overlapping notes, a bend, a turn of the knobs, an edit and a theft, all on odd frames.
fn perform(session: &mut Session, programs: &[Arc<Program>]) -> Vec<bool> {
    let mut ids = Vec::new();
    for (index, program) in programs.iter().cycle().take(3 * programs.len()).enumerate() {
        ids.extend(
            session
                .player
                .start(program, note(40 + (index * 7 % 50) as u8, 90)),
        );
        session.frames(53);
    }
    session.player.set_controls(
        ids[0],
        &VoiceControls {
            pitch: 41.5,
            mod_wheel: 1.0,
            left: 0.3,
            ..VoiceControls::default()
        },
    );
    session.frames(301);
    session.globals.shaping.cutoff_semitones = -20.0;
    session.globals.shaping.release = TimeShift::of_knob(-0.9);
    session.player.release(ids[1]);
    session.frames(211);
    session
        .player
        .replace(&programs[0], &programs[programs.len() - 1]);
    session.player.fade_out(ids[2]);
    session.frames(333);
    ids.iter().for_each(|&id| session.player.release(id));
    session.frames(1501);
    ids.extend(session.player.start(&programs[0], note(60, 100)));
    session.frames(500);
    ids.iter().map(|&id| session.player.is_active(id)).collect()
}

fn assert_free_of_block_size(programs: &[Arc<Program>], blocks: &[usize]) {
    let mut whole = Session::new(RATE);
    let active = perform(&mut whole, programs);
    assert!(whole.left.iter().all(|sample| sample.is_finite()));
    for &block in blocks {
        let mut cut = Session {
            block,
            ..Session::new(RATE)
        };
        assert_eq!(perform(&mut cut, programs), active, "blocks of {block}");
        let differs = |frame: &usize| {
            (cut.left[*frame], cut.right[*frame]) != (whole.left[*frame], whole.right[*frame])
        };
        assert_eq!(
            (0..whole.left.len()).find(differs),
            None,
            "blocks of {block}"
        );
    }
}

fn programs() -> Vec<Arc<Program>> {
    shapes()
        .into_iter()
        .map(|entry| Arc::clone(&entry.program))
        .collect()
}

#[test]
fn the_bank_gives_the_same_bits_at_any_block_size() {
    for programs in programs().chunks(4) {
        assert_free_of_block_size(programs, &[1, 23, 1501]);
    }
}

#[test]
fn the_bank_gives_the_same_bits_on_several_threads() {
    for programs in programs().chunks(6) {
        let mut alone = Session::new(RATE);
        let mut shared = Session {
            block: 700,
            threads: 3,
            ..Session::new(RATE)
        };
        shared.player = shared.player.on_threads(shared.threads);
        assert_eq!(
            perform(&mut shared, programs),
            perform(&mut alone, programs)
        );
        assert!(shared.left == alone.left && shared.right == alone.right);
    }
}

fn assert_free_of_neighbours(program: &Arc<Program>) {
    let (mut alone, _) = Session::playing(program, 57, RATE);
    let mut crowded = Session::new(RATE);
    let mute = |key| NoteOn {
        controls: VoiceControls {
            left: 0.0,
            mod_wheel: 0.7,
            ..note(key, 1).controls
        },
        ..note(key, 127)
    };
    let others: Vec<_> = [30, 100, 64]
        .iter()
        .filter_map(|&key| crowded.player.start(program, mute(key)))
        .collect();
    crowded.frames(77);
    crowded.player.start(program, note(57, 100)).unwrap();
    crowded.frames(100);
    crowded.player.release(others[0]);
    crowded.player.fade_out(others[1]);
    crowded.frames(900);
    assert!(crowded.left[77..] == *alone.frames(1000));
}

fn follows_the_host(program: &Program) -> bool {
    program
        .code
        .ops
        .iter()
        .any(|op| op.kind.name == "lfo" && op.placement.choices[1] > 0)
}

#[test]
fn a_note_is_the_same_in_any_lane_at_any_time_beside_any_others() {
    programs()
        .iter()
        .filter(|program| !follows_the_host(program))
        .for_each(assert_free_of_neighbours);
}

#[test]
fn a_note_is_the_same_among_more_filters_than_fit_a_vector() {
    let programs = ["Square Lead", "Trumpet", "Ladder Bass", "Polysynth"].map(built_in);
    for heard in [0, 17, 38, 39] {
        let (mut alone, _) = Session::playing(&programs[heard % 4], 57, RATE);
        let mut crowded = Session::new(RATE);
        for index in 0..40 {
            let mut note = note(if index == heard { 57 } else { index as u8 }, 100);
            note.controls.left = f32::from(index == heard);
            crowded.player.start(&programs[index % 4], note).unwrap();
        }
        assert!(peak(crowded.frames(1000)) > 0.01);
        assert!(crowded.left == alone.frames(1000), "{heard}");
    }
}

#[test]
fn after_silence_a_player_is_as_new() {
    let programs = ["Grand Piano", "Rain", "Plucked String", "Violin"].map(built_in);
    let mut used = Session::new(RATE);
    let mut fresh = Session::new(RATE);
    perform(&mut used, &programs);
    assert_no_alloc::assert_no_alloc(|| {
        used.player.start(&programs[2], note(60, 100));
        used.player.silence();
    });
    used = Session {
        player: used.player,
        ..Session::new(RATE)
    };
    assert_eq!(
        perform(&mut used, &programs),
        perform(&mut fresh, &programs)
    );
    assert!(used.left == fresh.left);
}

#[test]
fn the_portable_path_agrees_with_the_fastest() {
    for program in programs() {
        let (mut fastest, _) = Session::playing(&program, 57, RATE);
        let mut portable = Session {
            player: Player::new(RATE, 1).portable(),
            ..Session::new(RATE)
        };
        portable.player.start(&program, note(57, 100)).unwrap();
        let difference: Vec<_> = fastest
            .frames(2000)
            .iter()
            .zip(portable.frames(2000))
            .map(|(a, b)| a - b)
            .collect();
        assert!(
            rms(&difference) <= 1e-3 * rms(&fastest.left),
            "{}",
            rms(&difference) / rms(&fastest.left)
        );
    }
}

/// Any modules at any settings, wired anyhow, loops included.
pub fn any_patch() -> impl Strategy<Value = Patch> {
    let module = (
        0..registry().len() - 1,
        any::<[Option<u8>; 11]>(),
        any::<[u8; 2]>(),
    );
    let cable = (any::<[u8; 4]>(), prop_oneof![Just(1.0_f32), -2.0_f32..2.0]);
    (
        prop::collection::vec(module, 1..8),
        prop::collection::vec(cable, 0..24),
    )
        .prop_map(|(modules, cables)| {
            let mut patch = Patch::default();
            for (kind, positions, options) in modules {
                let module = patch.add(registry()[kind]);
                for (index, port) in module
                    .kind
                    .inputs
                    .iter()
                    .enumerate()
                    .filter(|(_, port)| port.kind != PortKind::Signal)
                {
                    module.knobs[index] = positions[index].map_or(port.default, |position| {
                        port.value_at(f32::from(position) / 255.0)
                    });
                }
                for (index, choice) in module.kind.choices.iter().enumerate() {
                    module.choices[index] = usize::from(options[index]) % choice.options.len();
                }
            }
            let sources = patch.modules.clone();
            patch.add(&modules::output::KIND);
            let jack = |module: &Module, port| Jack {
                module: module.id.clone(),
                port,
            };
            patch.cables.insert(
                Cable {
                    to: jack(&patch.modules[sources.len()], 0),
                    from: jack(&sources[0], 0),
                },
                1.0,
            );
            for (picks, amount) in cables {
                let [from, outlet, to, port] = picks.map(usize::from);
                let from = &sources[from % sources.len()];
                let to = &patch.modules[to % patch.modules.len()];
                let port = port % to.kind.inputs.len().max(1);
                if to
                    .kind
                    .inputs
                    .get(port)
                    .is_some_and(|port| port.takes_cables())
                {
                    patch.cables.insert(
                        Cable {
                            to: jack(to, port),
                            from: jack(from, outlet % from.kind.outputs.len()),
                        },
                        amount,
                    );
                }
            }
            patch
        })
}

proptest! {
    #![proptest_config(Config { max_shrink_iters: 200, ..crate::testing::seeded(48) })]

    #[test]
    fn any_wiring_is_finite_and_free_of_blocks_and_neighbours(patch in any_patch()) {
        let program = Arc::new(Program::compile(&patch).unwrap());
        if !follows_the_host(&program) {
            assert_free_of_neighbours(&program);
        }
        assert_free_of_block_size(&[program], &[7]);
    }
}
