//! Instances and their windows come and go while a parameter is automated.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_host::events::event_types::ParamValueEvent;
use clack_host::prelude::*;
use serde_json::json;

use crate::screen::{Screen, View, until, use_scratch_home};
use crate::vst3_host::{BLOCK, Block, REAL_TIME};
use crate::{clap_host, vst3_host};

const ROUNDS: usize = 200;

static PANICS: AtomicUsize = AtomicUsize::new(0);

fn threads() -> BTreeSet<String> {
    let tasks = std::fs::read_dir("/proc/self/task").unwrap().flatten();
    let described = tasks.filter_map(|task| {
        let name = std::fs::read_to_string(task.path().join("comm")).ok()?;
        Some(format!("{:?} {name}", task.file_name()))
    });
    described.collect()
}

/// Runs `meanwhile` while an audio thread calls `block` with ever new values.
fn under_automation(mut block: impl FnMut(f64) + Send, meanwhile: impl FnOnce()) {
    let stop = AtomicBool::new(false);
    let blocks = AtomicUsize::new(0);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !stop.load(Relaxed) {
                block((blocks.fetch_add(1, Relaxed) % 100) as f64 / 100.0);
                std::thread::sleep(Duration::from_micros(500));
            }
        });
        until("a few blocks", || blocks.load(Relaxed) > 2);
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(meanwhile));
        stop.store(true, Relaxed);
        outcome.unwrap();
    });
}

/// Every fourth window lives to draw. The others close as soon as they have opened.
fn vst3_round(round: usize, screen: Option<&Screen>) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("followed.hs");
    std::fs::write(&file, "main = c 4 qn").unwrap();
    let plugin = vst3_host::Plugin::new(REAL_TIME, json!({"score_file": file}));
    let cutoff = plugin.parameter("Cutoff");
    let block = |value: f64| {
        plugin.process(Block {
            changes: vec![(cutoff, vec![(0, value), (100, 1.0 - value)])],
            ..Block::default()
        });
    };
    under_automation(block, || {
        let view = screen.map(|screen| View::open(screen, &plugin, 0));
        view.filter(|_| round.is_multiple_of(4)).map(View::drawn);
    });
    assert!(plugin.application.watched.lock().unwrap().is_empty());
}

/// Every tenth instance is destroyed with its window open.
fn clap_round(round: usize, screen: Option<&Screen>, entry: &PluginEntry) {
    let mut plugin = clap_host::Plugin::new(entry);
    let handle = plugin.0.plugin_handle();
    let params: PluginParams = handle.get_extension().unwrap();
    let id = params
        .get_info(&handle, 1, &mut ParamInfoBuffer::new())
        .unwrap()
        .id;
    let configuration = PluginAudioConfiguration {
        sample_rate: 48_000.0,
        min_frames_count: 1,
        max_frames_count: BLOCK as u32,
    };
    let stopped = plugin.0.activate(|_, _| (), configuration).unwrap();
    let mut processor = stopped.start_processing().unwrap();
    let block = |value: f64| {
        let mut sides = [[0.0; BLOCK]; 2];
        let mut ports = AudioPorts::with_capacity(2, 1);
        let mut outputs = ports.with_output_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(sides.iter_mut().map(|it| &mut it[..])),
        }]);
        let mut events = EventBuffer::new();
        events.push(&ParamValueEvent::new(100, id, Pckn::match_all(), value));
        let inputs = InputAudioBuffers::empty();
        let mut sent = OutputEvents::void();
        let played = processor.process(
            &inputs,
            &mut outputs,
            &events.as_input(),
            &mut sent,
            None,
            None,
        );
        played.unwrap();
    };
    let mut window = None;
    under_automation(block, || {
        if let Some(screen) = screen {
            let window = *window.insert(plugin.open(screen).0);
            until("a drawn editor", || {
                plugin.turn();
                !round.is_multiple_of(4) || screen.is_drawn(window)
            });
            if !round.is_multiple_of(10) {
                plugin.close();
            }
        }
    });
    plugin.0.deactivate(processor.stop_processing());
    drop(plugin);
    screen
        .zip(window)
        .inspect(|(screen, it)| screen.destroy(*it));
}

fn come_and_go(screen: Option<&Screen>) {
    use_scratch_home();
    // Loading the entry installs a hook of the framework's own.
    let entry = clap_host::entry();
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        PANICS.fetch_add(1, Relaxed);
        report(panic);
    }));
    let before = threads();
    for round in 0..ROUNDS {
        vst3_round(round, screen);
        clap_round(round, screen, &entry);
        // The system lists a thread for a moment after it has been joined.
        for _ in 0..200 {
            if !threads().is_subset(&before) {
                std::thread::sleep(Duration::from_millis(1));
            }
        }
        let left: Vec<String> = threads().difference(&before).cloned().collect();
        assert!(left.is_empty(), "round {round} left {left:?}");
        assert_eq!(PANICS.load(Relaxed), 0, "in round {round}");
    }
}

#[test]
fn instances_leave_no_thread_and_no_panic() {
    come_and_go(None);
}

#[test]
#[ignore = "needs an X server"]
fn instances_with_windows_leave_no_thread_and_no_panic() {
    come_and_go(Some(&Screen::new()));
}
