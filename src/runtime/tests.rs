//! The runtime as a whole, where a test must know that its workers have finished.

use std::time::Duration;

use super::{Activation, Block, Runtime};
use crate::document::{Parameter, Values};
use crate::sequencer::Transport;

const BAR: usize = 16_000;
const SCORE: &str = "drums = times 2 (perc Claves hn)
tune = instrument Oboe (note hn (80 + seed) :+: note hn 82 :+: note wn 84)
main = note wn (60 + seed)";

/// Plays a bar for each value of the parameter, and gives the frame and key of each note.
fn starts(parameter: Parameter, bars: &[f32], offline: bool) -> Vec<(usize, u8)> {
    let (runtime, mut processor) = Runtime::new();
    runtime.edit(|document| document.score = SCORE.to_owned());
    runtime.wait_for_standby(Duration::from_secs(60));
    processor.activate(Activation::for_host(8000.0, offline));
    // This holds the worker up, so a live processor has only what was ready beforehand.
    let _sounds = (!offline).then(|| runtime.shared.sounds.lock());
    let mut starts = Vec::new();
    for frame in (0..bars.len() * BAR).step_by(500) {
        let mut values = Values::default();
        values.set(parameter, bars[frame / BAR]);
        let block = Block {
            transport: Some(Transport::rolling(frame as f64 / BAR as f64, 120.0)),
            values: &values,
            events: &[],
        };
        let outputs = &mut [[&mut [0.0; 500][..], &mut [0.0; 500]]];
        assert_no_alloc::assert_no_alloc(|| processor.process(&block, outputs));
        let cues = processor.cues().iter().filter(|cue| cue.starts);
        starts.extend(cues.map(|cue| (frame + cue.frame as usize, cue.note.key)));
    }
    starts
}

#[test]
fn clip_and_seed_change_on_a_bar_line_with_no_help_from_the_worker() {
    for offline in [false, true] {
        assert_eq!(
            starts(Parameter::Clip, &[0.0, 2.0, 1.0, 0.0], offline),
            [
                (0, 60),
                (BAR, 84),
                (2 * BAR, 75),
                (5 * BAR / 2, 75),
                (3 * BAR, 60)
            ]
        );
        assert_eq!(
            starts(Parameter::Seed, &[0.0, 1.0, 0.0], offline),
            [(0, 60), (BAR, 61), (2 * BAR, 60)]
        );
    }
}
