//! Reads the host's transport, a slice of a block at a time.
//!
//! A slice's position is the block's, moved on by the slice's offset. That may take it past the end
//! of the host's loop. The framework also moves on the position of a CLAP transport event, which
//! already holds that offset.

use nice_plug::prelude::{PluginApi, Transport as HostTransport};

use super::bar_lines::BarLines;
use crate::limits::TEMPOS;
use crate::music::Meter;
use crate::sequencer::Transport;

/// Further out, in whole notes, positions no longer resolve single frames.
const FARTHEST: f64 = 1e7;

#[derive(Debug, Default)]
pub struct HostClock {
    pub bar_lines: BarLines,
    /// The frames that the framework is counting twice.
    counted_twice: usize,
    /// The last slice's transport, moved on to its end.
    expected: Option<Transport>,
    /// Whether this block began, or last jumped to, before the end of the host's loop.
    inside_cycle: bool,
}

impl HostClock {
    /// `offset` is where the slice starts in its block, and `frames` is its length.
    pub fn read(
        &mut self,
        host: &HostTransport,
        api: PluginApi,
        offset: usize,
        frames: usize,
    ) -> Option<Transport> {
        let previous = self.expected.take().filter(|_| offset > 0);
        let mut transport = convert(host, api)?;
        let per_frame = transport.whole_notes_per_frame(host.sample_rate.into());
        match previous {
            Some(expected) => self.correct(&mut transport, &expected, offset, api, per_frame),
            None => {
                self.counted_twice = 0;
                let reported = host.bar_start_pos_beats.and_then(whole_notes);
                transport.bar_line =
                    self.bar_lines
                        .find(transport.position, transport.meter, reported);
                self.inside_cycle = transport
                    .cycle
                    .is_some_and(|(_, end)| transport.position < end);
            }
        }
        let moved = if transport.playing {
            frames as f64 * per_frame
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
        // Only the start of a block comes with a bar line of the host's.
        transport.bar_line = if transport.meter == expected.meter {
            expected.bar_line
        } else {
            transport.position
        };
    }
}

fn whole_notes(beats: f64) -> Option<f64> {
    Some(beats / 4.0).filter(|time| time.abs() < FARTHEST)
}

/// Nonsense from the host counts as absent. The bar line is left to be found.
fn convert(host: &HostTransport, api: PluginApi) -> Option<Transport> {
    // Without JACK the standalone wrapper claims to be playing for ever.
    if api == PluginApi::Standalone && host.pos_beats.is_none() {
        return None;
    }
    let bpm = host
        .tempo
        .filter(|bpm| *bpm > 0.0)?
        .clamp(*TEMPOS.start(), *TEMPOS.end());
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
        bar_line: 0.0,
        cycle: cycle.filter(|(start, end)| start < end),
    })
}
