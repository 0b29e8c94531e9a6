//! The shell's work on the audio thread: the host's transport and events in, sound and notes out.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::events::{HostEvent, HostEvents};
use super::midi_output::MidiOutput;
use super::params::HocketParams;
use super::transport::HostClock;
use crate::runtime::{Activation, Block, Processor};
use crate::sequencer::Transport;

pub struct Audio {
    params: Arc<HocketParams>,
    processor: Processor,
    events: HostEvents,
    output: MidiOutput,
    /// Of the last slice.
    frames: usize,
    pub clock: HostClock,
}

impl Audio {
    pub fn new(processor: Processor, params: Arc<HocketParams>) -> Self {
        Self {
            params,
            processor,
            events: HostEvents::new(),
            output: MidiOutput::new(),
            frames: 0,
            clock: HostClock::default(),
        }
    }

    /// Allocates: not for the audio thread. False if the rate cannot be played at.
    pub fn activate(&mut self, rate: f32) -> bool {
        let usable = crate::limits::HOST_RATES.contains(&rate);
        if usable {
            self.processor.activate(Activation::for_host(rate, false));
        }
        usable
    }

    pub fn reset(&mut self) {
        self.processor.reset();
        self.events.reset();
    }

    pub fn wants_separate_outputs(&self) -> bool {
        self.processor.wants_separate_outputs()
    }

    /// Plays a slice: the part of a block that lies between two changes of parameters.
    /// An output after the first whose sides are empty is off, and its parts play on the first.
    pub fn play(
        &mut self,
        transport: Option<Transport>,
        offline: bool,
        next_event: impl FnMut() -> Option<HostEvent>,
        outputs: &mut [[&mut [f32]; 2]],
    ) {
        let block = Block {
            transport,
            values: &self.params.values(),
            events: self.events.read(next_event),
        };
        self.frames = outputs.first().map_or(0, |[left, _]| left.len());
        self.processor.set_offline(offline);
        (self.params.runtime.monitor()).set_host_bar(self.clock.bar_lines.number());
        // No panic is known here. Should one come, it costs this instance's sound, not the host.
        let played = catch_unwind(AssertUnwindSafe(|| {
            self.processor.process(&block, outputs);
        }));
        if played.is_err() {
            outputs.iter_mut().flatten().for_each(|side| side.fill(0.0));
            self.processor.reset();
        }
    }

    /// Sends the last slice's notes to the MIDI output. `send` is false when the host has no room.
    pub fn send_notes(&mut self, mut send: impl FnMut(HostEvent) -> bool) {
        let taken = self.processor.clip().channels;
        self.output
            .send(self.processor.cues(), self.frames, taken, &mut send);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::music::Meter;
    use crate::plugin::instance::Instance;

    #[test]
    fn the_editor_is_told_the_number_of_the_hosts_bar() {
        let instance = Instance::new(Default::default());
        let mut audio = instance.audio.lock();
        assert!(audio.activate(48_000.0));
        audio.clock.bar_lines.expect_bar_counts();
        audio.clock.bar_lines.find(4.0, Meter::COMMON, Some(9.0));
        let [mut left, mut right] = [[0.0; 64]; 2];
        let transport = Some(Transport::rolling(4.0, 120.0));
        audio.play(transport, false, || None, &mut [[&mut left, &mut right]]);
        let playback = instance.params.runtime.monitor().playback();
        assert_eq!(playback.bar_and_beat(), (9, 1));
    }
}
