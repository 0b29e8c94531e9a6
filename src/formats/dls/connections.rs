//! Connection blocks: a bank's envelopes, LFOs, filter and modulation.

use super::chunk::{Chunk, children, number, word};
use crate::font::{
    Articulation, Control, Curve, EnvelopeTarget, Factor, Fault, FontFile, LfoTarget,
    OPEN_CUTOFF_CENTS, Route, Routes, Target,
};
use crate::limits::{MAX_FONT_REPAIRS, MAX_ZONE_MODULATORS};

// Sources
const NONE: u16 = 0;
const LFO: u16 = 1;
const VELOCITY: u16 = 2;
const KEY: u16 = 3;
const ENVELOPE: u16 = 5;
const BEND: u16 = 6;
const VIBRATO: u16 = 9;
const CONTROLLER: u16 = 0x80;
const PAN_CONTROLLER: u16 = CONTROLLER + 10;
const BEND_RANGE: u16 = 0x100;

// Destinations
const GAIN: u16 = 1;
const PITCH: u16 = 3;
const PAN: u16 = 4;
const CUTOFF: u16 = 0x500;

// Transforms of the source. Those of the control are the same, six bits lower.
const CONCAVE: u16 = 1 << 10;
const BIPOLAR: u16 = 1 << 14;
const INVERTED: u16 = 1 << 15;

const FIVE_HERTZ_CENTS: f32 = -851.3;
const TEN_MILLISECONDS_CENTS: f32 = -7972.6;
const NO_TIME_CENTS: f32 = -32_768.0;

#[derive(Clone, Copy)]
struct Block {
    /// The source, the control and the destination.
    path: [u16; 3],
    transform: u16,
    scale: f32,
}

fn defaults() -> Vec<Block> {
    let block = |path, transform, scale| Block {
        path,
        transform,
        scale,
    };
    let fixed = |destination, scale| block([NONE, NONE, destination], 0, scale);
    let mut blocks = vec![
        block([VELOCITY, NONE, GAIN], CONCAVE | INVERTED, -960.0),
        block([CONTROLLER + 7, NONE, GAIN], CONCAVE | INVERTED, -960.0),
        block([CONTROLLER + 11, NONE, GAIN], CONCAVE | INVERTED, -960.0),
        block([PAN_CONTROLLER, NONE, PAN], BIPOLAR, 500.0),
        block([BEND, BEND_RANGE, PITCH], BIPOLAR, 12_800.0),
        block([KEY, NONE, PITCH], 0, 12_800.0),
        // As for SoundFonts, so that a song is as wet on either.
        block([CONTROLLER + 91, NONE, 0x81], 0, 200.0),
        block([CONTROLLER + 93, NONE, 0x80], 0, 200.0),
        fixed(CUTOFF, OPEN_CUTOFF_CENTS),
    ];
    blocks.extend([0x104, 0x114].map(|rate| fixed(rate, FIVE_HERTZ_CENTS)));
    blocks.extend([0x105, 0x115].map(|delay| fixed(delay, TEN_MILLISECONDS_CENTS)));
    blocks.extend([0x20a, 0x30e].map(|sustain| fixed(sustain, 1000.0)));
    let times = [
        0x206, 0x207, 0x209, 0x20b, 0x20c, 0x30a, 0x30b, 0x30d, 0x30f, 0x310,
    ];
    blocks.extend(times.map(|time| fixed(time, NO_TIME_CENTS)));
    blocks
}

/// What a destination moves, and how far for each of its own units.
fn target(destination: u16) -> Option<(Target, f32)> {
    use EnvelopeTarget::{Attack, Decay, Delay, Hold, Release, Sustain};
    use Target::{Lfo, ModulationEnvelope, VolumeEnvelope};
    const OCTAVES: f32 = 1.0 / 1200.0;
    Some(match destination {
        GAIN => (Target::Gain, 0.1),
        PITCH => (Target::Tuning, 1.0),
        PAN => (Target::Pan, 0.002),
        0x80 => (Target::Send(1), 0.001),
        0x81 => (Target::Send(0), 0.001),
        0x104 => (Lfo(0, LfoTarget::Rate), OCTAVES),
        0x105 => (Lfo(0, LfoTarget::Delay), OCTAVES),
        0x114 => (Lfo(1, LfoTarget::Rate), OCTAVES),
        0x115 => (Lfo(1, LfoTarget::Delay), OCTAVES),
        0x206 => (VolumeEnvelope(Attack), OCTAVES),
        0x207 => (VolumeEnvelope(Decay), OCTAVES),
        0x209 => (VolumeEnvelope(Release), OCTAVES),
        0x20a => (VolumeEnvelope(Sustain), 0.001),
        0x20b => (VolumeEnvelope(Delay), OCTAVES),
        0x20c => (VolumeEnvelope(Hold), OCTAVES),
        0x30a => (ModulationEnvelope(Attack), OCTAVES),
        0x30b => (ModulationEnvelope(Decay), OCTAVES),
        0x30d => (ModulationEnvelope(Release), OCTAVES),
        0x30e => (ModulationEnvelope(Sustain), 0.001),
        0x30f => (ModulationEnvelope(Delay), OCTAVES),
        0x310 => (ModulationEnvelope(Hold), OCTAVES),
        CUTOFF => (Target::Cutoff, 1.0),
        0x501 => (Target::Resonance, 0.1),
        _ => return None,
    })
}

/// The depth by which an LFO or the envelope moves a destination.
fn depth(source: u16, destination: u16) -> Option<(Target, f32)> {
    let lfo = |target| Target::Lfo(u8::from(source == VIBRATO), target);
    Some(match (source, destination) {
        (LFO | VIBRATO, PITCH) => (lfo(LfoTarget::ToPitch), 1.0),
        (LFO | VIBRATO, CUTOFF) => (lfo(LfoTarget::ToCutoff), 1.0),
        (LFO | VIBRATO, GAIN) => (lfo(LfoTarget::ToGain), 0.1),
        (ENVELOPE, PITCH) => (Target::EnvelopeToPitch, 1.0),
        (ENVELOPE, CUTOFF) => (Target::EnvelopeToCutoff, 1.0),
        (KEY, PITCH) => (Target::KeyTracking, 1.0 / 128.0),
        _ => return None,
    })
}

fn factor(source: u16, transform: u16) -> Option<Factor> {
    let control = match source {
        NONE => Control::Constant,
        VELOCITY => Control::Velocity,
        KEY => Control::Key,
        BEND => Control::Bend,
        7 => Control::KeyPressure,
        8 => Control::ChannelPressure,
        CONTROLLER..BEND_RANGE => Control::Controller((source - CONTROLLER) as u8),
        BEND_RANGE => Control::BendRange,
        _ => return None,
    };
    let curves = [Curve::Linear, Curve::Concave, Curve::Convex, Curve::Switch];
    Some(Factor {
        control,
        curve: *curves.get(usize::from(transform >> 10 & 15))?,
        bipolar: transform & BIPOLAR != 0 || matches!(source, BEND | PAN_CONTROLLER),
        reversed: transform & INVERTED != 0,
    })
}

impl Block {
    fn parse(bytes: &[u8; 12]) -> Self {
        let transform = match word(bytes, 6) {
            // Level 1 has this one transform, for the square law of loudness.
            1 => CONCAVE | INVERTED,
            other => other,
        };
        Self {
            path: [0, 2, 4].map(|at| word(bytes, at)),
            transform,
            scale: number(bytes, 8) as i32 as f32 / 65_536.0,
        }
    }

    /// None if it cannot be played.
    fn apply(&self, articulation: &mut Articulation, routes: &mut Vec<Route>) -> Option<()> {
        let [source, control, destination] = self.path;
        let (source, (target, unit)) = match depth(source, destination) {
            Some(depth) => (NONE, depth),
            None => (source, target(destination)?),
        };
        let mut amount = self.scale * unit;
        if control == BEND_RANGE {
            // The range counts 127 semitones as all of it.
            amount *= 127.0 / 128.0;
        }
        if [source, control] == [NONE; 2] {
            articulation.shift(target, amount);
        } else if amount != 0.0 {
            let of_control = (self.transform & 0xf0) << 6 | (self.transform & 0x300) << 6;
            let factors = [
                factor(source, self.transform)?,
                factor(control, of_control)?,
            ];
            routes.push(Route::between(factors, target, amount));
        }
        Some(())
    }
}

fn articulate(blocks: &[Block], ignored: &mut Vec<String>) -> (Articulation, Routes) {
    let mut articulation = Articulation::at_zero_cents();
    let mut routes = Vec::new();
    for block in blocks {
        let [source, _, destination] = block.path;
        // The channel's tuning and the time that a choked voice takes are the engine's business.
        let is_done_elsewhere = matches!(source, 0x101 | 0x102) || matches!(destination, 5 | 0x20d);
        if block.apply(&mut articulation, &mut routes).is_none() && !is_done_elsewhere {
            let line =
                format!("the connection from source {source:#x} to destination {destination:#x}");
            if ignored.len() < MAX_FONT_REPAIRS && !ignored.contains(&line) {
                ignored.push(line);
            }
        }
    }
    let routes = Routes {
        shared: routes.into(),
        ..Routes::default()
    };
    (articulation, routes)
}

pub fn usual() -> (Articulation, Routes) {
    articulate(&defaults(), &mut Vec::new())
}

/// Of the instrument or the region that has these chunks. None if it has no connections.
pub fn read(
    file: &FontFile,
    chunks: &[Chunk],
    ignored: &mut Vec<String>,
) -> Result<Option<(Articulation, Routes)>, Fault> {
    let mut blocks = None;
    // Where a bank has both levels, the second has the last word.
    for list in ["lart", "lar2"]
        .iter()
        .flat_map(|name| chunks.iter().filter(|it| it.is(name)))
    {
        for chunk in children(file, list.body.clone())?
            .iter()
            .filter(|it| it.is("art1") || it.is("art2"))
        {
            let body = chunk.read(file)?;
            let records = body
                .get((number(&body, 0) as usize).max(8)..)
                .unwrap_or_default()
                .as_chunks()
                .0;
            let blocks = blocks.get_or_insert_with(defaults);
            for block in records
                .iter()
                .take(number(&body, 4) as usize)
                .map(Block::parse)
            {
                blocks.retain(|it| it.path != block.path);
                blocks.extend((blocks.len() < MAX_ZONE_MODULATORS).then_some(block));
            }
        }
    }
    Ok(blocks.map(|it| articulate(&it, ignored)))
}
