//! Reads the host's transport, and undoes what the framework does to it when it splits a block.
//!
//! For sample-accurate automation the framework calls `process` once per slice of the host's block,
//! and moves the position on by the slice's offset. It does so past the end of the host's loop, and
//! also after a CLAP transport event, whose position already holds that offset. It does not tell
//! the offset, but the slices of one block lie end to end in memory.

use nice_plug::prelude::{PluginApi, Transport as HostTransport};

use crate::limits::TEMPOS;
use crate::music::Meter;
use crate::sequencer::Transport;

/// Further out, in whole notes, positions no longer resolve single frames.
const FARTHEST: f64 = 1e7;

#[derive(Debug, Default)]
pub struct HostClock {
    largest_block: usize,
    /// Where the next slice of the same block would start: in memory, and in frames.
    next_address: usize,
    next_offset: usize,
    /// The frames that the framework is counting twice.
    counted_twice: usize,
    /// The last slice's transport, moved on to its end.
    expected: Option<Transport>,
    /// Whether this block began, or last jumped to, before the end of the host's loop.
    inside_cycle: bool,
}

impl HostClock {
    pub fn new(largest_block: u32) -> Self {
        Self {
            largest_block: largest_block as usize,
            ..Self::default()
        }
    }

    /// `output` is a channel of the slice about to be processed.
    pub fn read(
        &mut self,
        host: &HostTransport,
        api: PluginApi,
        output: &[f32],
    ) -> Option<Transport> {
        let span = output.as_ptr_range();
        let fits = self.next_offset + output.len() <= self.largest_block;
        let offset = if span.start.addr() == self.next_address && fits {
            self.next_offset
        } else {
            0
        };
        (self.next_address, self.next_offset) = (span.end.addr(), offset + output.len());

        let previous = self.expected.take().filter(|_| offset > 0);
        let mut transport = convert(host, api)?;
        let per_frame = transport.whole_notes_per_frame(host.sample_rate.into());
        match previous {
            Some(expected) => self.correct(&mut transport, &expected, offset, api, per_frame),
            None => {
                self.counted_twice = 0;
                self.inside_cycle = transport
                    .cycle
                    .is_some_and(|(_, end)| transport.position < end);
            }
        }
        let moved = if transport.playing {
            output.len() as f64 * per_frame
        } else {
            0.0
        };
        self.expected = Some(Transport {
            position: transport.position + moved,
            ..transport
        });
        if let Some((start, end)) = transport
            .cycle
            .filter(|_| self.inside_cycle && transport.playing)
        {
            let laps = ((transport.position - start) / (end - start))
                .floor()
                .max(0.0);
            transport.position -= laps * (end - start);
        }
        Some(transport)
    }

    fn correct(
        &mut self,
        transport: &mut Transport,
        expected: &Transport,
        offset: usize,
        api: PluginApi,
        per_frame: f64,
    ) {
        let reported = transport.position;
        let without = |frames: usize| reported - frames as f64 * per_frame;
        let lap = transport.cycle.map_or(0.0, |(start, end)| end - start);
        let is_near = |position: f64, target: f64| (position - target).abs() < 0.5 * per_frame;
        let as_before = without(self.counted_twice);
        let follows = is_near(as_before, expected.position);
        // A host that splits its own buffer at the loop end reports the true position.
        let wrapped_by_host = is_near(as_before + lap, expected.position);
        if api == PluginApi::Clap && !follows && !wrapped_by_host {
            self.counted_twice = offset;
        }
        transport.position = without(self.counted_twice);
        if !follows {
            self.inside_cycle = transport
                .cycle
                .is_some_and(|(_, end)| transport.position < end);
        }
        // For a slice the framework works the bar line out as if the meter had never changed.
        transport.bar_line = if transport.meter == expected.meter {
            expected.bar_line
        } else {
            transport.position
        };
    }
}

/// Nonsense from the host counts as absent.
fn convert(host: &HostTransport, api: PluginApi) -> Option<Transport> {
    // Without JACK the standalone wrapper claims to be playing for ever.
    if api == PluginApi::Standalone && host.pos_beats.is_none() {
        return None;
    }
    let bpm = host
        .tempo
        .filter(|bpm| *bpm > 0.0)?
        .clamp(*TEMPOS.start(), *TEMPOS.end());
    let whole_notes = |beats: f64| Some(beats / 4.0).filter(|time| time.abs() < FARTHEST);
    let count = |number: Option<i32>| {
        u16::try_from(number?)
            .ok()
            .filter(|n| (1..=256).contains(n))
    };
    let meter = count(host.time_sig_numerator).zip(count(host.time_sig_denominator));
    let position = host.pos_beats().and_then(whole_notes);
    let cycle = host
        .loop_range_beats()
        .and_then(|(start, end)| whole_notes(start).zip(whole_notes(end)));
    Some(Transport {
        playing: host.playing && position.is_some(),
        position: position.unwrap_or(0.0),
        bpm,
        meter: meter.map_or(Meter::COMMON, |(beats, unit)| Meter { beats, unit }),
        bar_line: host
            .bar_start_pos_beats
            .and_then(whole_notes)
            .unwrap_or(0.0),
        cycle: cycle.filter(|(start, end)| start < end),
    })
}
