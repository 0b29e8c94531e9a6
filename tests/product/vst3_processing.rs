//! What only a VST3 host sends: note expressions, switched buses, and a mode with each block.

use serde_json::{Value, json};
use vst3::Steinberg::Vst::*;

use crate::signal::{level_db, probe_font, seconds, tone_db};
use crate::vst3_host::{BLOCK, Block, OFFLINE, Plugin, REAL_TIME};

fn note_on(id: i32, channel: i16, cents: f32) -> Event {
    let mut event: Event = unsafe { std::mem::zeroed() };
    event.__field0.noteOn = NoteOnEvent {
        channel,
        pitch: 69,
        tuning: cents,
        velocity: 0.8,
        length: 0,
        noteId: id,
    };
    event
}

fn expression(id: i32, kind: u32, value: f64) -> Event {
    let mut event: Event = unsafe { std::mem::zeroed() };
    event.r#type = 4;
    event.__field0.noteExpressionValue = NoteExpressionValueEvent {
        typeId: kind,
        noteId: id,
        value,
    };
    event
}

fn with_font(mode: i32, mut document: Value) -> (Plugin, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    document["soundfont"] = json!({"path": probe_font(folder.path())});
    (Plugin::new(mode, document), folder)
}

/// Half a second of each output. `block` is given each block's number.
fn play(plugin: &Plugin, block: impl Fn(usize) -> Block) -> Vec<Vec<f32>> {
    let mut outputs = vec![Vec::new(); block(0).buffers.len()];
    for number in 0..24_000 / BLOCK {
        let (audio, _) = plugin.process(block(number));
        for (output, audio) in outputs.iter_mut().zip(audio) {
            output.extend(audio);
        }
    }
    outputs
}

fn starting_with(events: &[Event], number: usize) -> Block {
    Block {
        events: events.iter().copied().filter(|_| number == 0).collect(),
        ..Block::default()
    }
}

fn held(events: &[Event]) -> Vec<f32> {
    let (plugin, _folder) = with_font(REAL_TIME, json!({}));
    let audio = play(&plugin, |number| starting_with(events, number));
    seconds(&audio[0], 0.1, 0.5).to_vec()
}

#[test]
fn brightness_reaches_a_note_however_many_have_started_since() {
    let silent = (100..300).map(|id| {
        let mut event = note_on(id, 1, 0.0);
        event.__field0.noteOn.velocity = 0.0;
        event
    });
    let darkening = |kind: u32| {
        let mut events = vec![note_on(7, 0, 0.0)];
        events.extend(silent.clone().chain([expression(7, kind, 0.0)]));
        tone_db(&held(&events[..1]), 7040.0) - tone_db(&held(&events), 7040.0)
    };
    assert!(darkening(5) > 6.0);
    assert_eq!(darkening(4), 0.0);
}

#[test]
fn a_note_ons_tuning_is_heard_and_an_expression_adds_to_it() {
    let plain = tone_db(&held(&[note_on(7, 0, 0.0)]), 440.0);
    for (events, cents) in [
        (vec![note_on(-1, 0, 50.0)], 50.0),
        (
            vec![note_on(7, 0, 50.0), expression(7, 2, 0.5 + 1.0 / 240.0)],
            150.0,
        ),
    ] {
        let hz = 440.0 * (cents / 1200.0_f64).exp2();
        assert!((tone_db(&held(&events), hz) - plain).abs() < 0.1, "{cents}");
    }
}

#[test]
fn a_part_plays_on_its_output_only_where_that_can_be_heard() {
    let all: Vec<i32> = (1..16).collect();
    let sounding = |switched: &[i32], without_buffers: &[usize], separate: bool| {
        let document = json!({"settings": {"separate_outputs": separate}});
        let (plugin, _folder) = with_font(REAL_TIME, document);
        switched.iter().for_each(|bus| plugin.switch(*bus, true));
        let outputs = play(&plugin, |number| Block {
            buffers: (0..16).map(|bus| !without_buffers.contains(&bus)).collect(),
            ..starting_with(&[note_on(1, 2, 0.0), note_on(2, 5, 0.0)], number)
        });
        let given = (0..16).filter(|bus| !without_buffers.contains(bus));
        let levels = given.map(|bus| (bus, level_db(&outputs[bus])));
        let levels =
            levels.inspect(|(bus, _)| assert!(outputs[*bus].iter().all(|it| it.is_finite())));
        let sounding = levels.filter(|(_, level)| *level > -100.0);
        sounding.map(|(bus, _)| bus).collect::<Vec<_>>()
    };
    assert_eq!(sounding(&[], &[], false), [0]);
    assert_eq!(sounding(&[], &[1, 2, 9], true), [0]);
    assert_eq!(sounding(&[5], &[1], false), [0, 5]);
    assert_eq!(sounding(&[2, 5], &[], false), [2, 5]);
    assert_eq!(sounding(&[2, 5], &[2], false), [0, 5]);
    assert_eq!(sounding(&[2, 5], &[0], false), [2, 5]);
    assert_eq!(sounding(&all, &[], false), [0]);
    assert_eq!(sounding(&all, &[], true), [2, 5]);
}

#[test]
fn only_the_main_output_is_on_by_default() {
    let plugin = Plugin::new(REAL_TIME, json!({}));
    let flags = (0..unsafe { plugin.component.getBusCount(0, 1) }).map(|bus| unsafe {
        let mut info: BusInfo = std::mem::zeroed();
        plugin.component.getBusInfo(0, 1, bus, &mut info);
        info.flags
    });
    assert!(flags.eq([1].into_iter().chain([0; 15])));
}

#[test]
fn a_bounce_is_known_by_the_setup_or_by_its_blocks() {
    let render = |setup: i32, first_block: i32, blocks: i32| {
        let (plugin, _folder) = with_font(setup, json!({}));
        play(&plugin, |number| Block {
            mode: if number == 0 { first_block } else { blocks },
            ..starting_with(&[note_on(1, 0, -70.0)], number ^ 1)
        })
    };
    let live = render(REAL_TIME, REAL_TIME, REAL_TIME);
    let bounce = render(OFFLINE, OFFLINE, OFFLINE);
    assert!(live != bounce);
    assert!(render(REAL_TIME, REAL_TIME, OFFLINE) == bounce);
    assert!(render(OFFLINE, REAL_TIME, REAL_TIME) == bounce);
    assert!(render(OFFLINE, OFFLINE, REAL_TIME) == live);
}

#[test]
fn a_waltz_loops_on_its_frames_in_a_host_that_counts_four_to_the_bar_and_slices_blocks() {
    const BEAT: usize = 24_010;
    let plugin = Plugin::new(
        OFFLINE,
        json!({"score": "main = line [c 4 qn, e 4 qn, g 4 qn]"}),
    );
    let cutoff = plugin.parameter("Cutoff");
    let mut starts = Vec::new();
    for frame in (0..15 * BEAT - BLOCK).step_by(BLOCK) {
        let mut block = Block {
            changes: vec![(cutoff, vec![(5, 0.4), (300, 0.6)])],
            ..Block::default()
        };
        block.context.state = 0x2 | 0x200 | 0x400 | 0x800 | 0x2000;
        block.context.tempo = 60.0 * 48_000.0 / BEAT as f64;
        block.context.timeSigNumerator = 3;
        block.context.timeSigDenominator = 4;
        block.context.projectTimeMusic = frame as f64 / BEAT as f64;
        block.context.barPositionMusic = (frame / (3 * BEAT) * 4) as f64;
        let (_, sent) = plugin.process(block);
        let ons = sent.iter().filter(|event| event.r#type == 0);
        starts.extend(ons.map(|on| {
            (frame + on.sampleOffset as usize, unsafe {
                on.__field0.noteOn.pitch
            })
        }));
    }
    let waltz = (0..15).map(|beat| (beat * BEAT, [60, 64, 67][beat % 3]));
    assert_eq!(starts, waltz.collect::<Vec<_>>());
}

#[test]
fn a_block_without_buffers_sets_parameters_and_keeps_its_notes() {
    let (plugin, _folder) = with_font(REAL_TIME, json!({}));
    let knob = plugin.parameter("Macro 1");
    plugin.process(Block {
        buffers: Vec::new(),
        changes: vec![(
            knob,
            (0..20_000)
                .map(|point| (0, f64::from(point % 5) / 16.0))
                .collect(),
        )],
        ..starting_with(&[note_on(1, 0, 0.0)], 0)
    });
    assert_eq!(unsafe { plugin.controller.getParamNormalized(knob) }, 0.25);
    assert!(level_db(&play(&plugin, |_| Block::default())[0]) > -50.0);
}
