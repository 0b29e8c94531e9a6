//! A stiff string as a sum of decaying modes.
//!
//! Unlike the other modules, it fills its vectors with partials rather than with frames. So a high
//! or a dying note, which has few partials left, costs little.

use std::f32::consts::{LN_10, LOG2_E, PI, TAU};

use arrayvec::ArrayVec;

use super::oscillator::PITCH;
use super::prelude::*;
use super::random::{bipolar, scramble};
use crate::dsp::simd::each_bit;
use crate::dsp::units;
use crate::patch::signal::Decay;

pub static KIND: Kind = Kind {
    doc: "A pair of stiff strings, struck or plucked as the note begins, with up to 96 partials each. \
          The pitch and the decay can move; the rest is read at the strike. It starts at the same loudness however it is set.",
    inputs: &[
        PITCH,
        Port::knob(
            "decay",
            Unit::Seconds,
            [0.0, 6.0, 60.0],
            "The time for the lowest partials to fall by 60 dB.",
        ),
        Port::knob(
            "damping",
            Unit::DecibelsPerSecond,
            [0.0, 3.0, 200.0],
            "Further loss at 1 kHz, which grows steeply with frequency.",
        ),
        Port::knob(
            "tone",
            Unit::Hertz,
            [0.0, 2000.0, 20_000.0],
            "Above this the strike falls by another 12 dB an octave.",
        ),
        Port::knob("sweep", Unit::Octaves, [-8.0, 0.0, 8.0], "Moves the tone."),
        Port::knob(
            "slope",
            Unit::Plain,
            [0.0, 1.0, 2.0],
            "How fast the partials fall below the tone: 1 is 6 dB an octave.",
        ),
        Port::knob(
            "position",
            Unit::Plain,
            [0.0, 0.12, 0.5],
            "Where along the string it is struck.",
        ),
        Port::knob(
            "stiffness",
            Unit::Plain,
            [0.0, 0.0, 10.0],
            "Sharpens the upper partials. 1 is a piano's wire, and grows as it does in the treble.",
        ),
        Port::knob(
            "aftersound",
            Unit::Plain,
            [0.0, 0.2, 1.0],
            "The share of the second string, which rings four times as long.",
        ),
        Port::knob(
            "detune",
            Unit::Cents,
            [0.0, 1.0, 30.0],
            "How far apart the two strings are.",
        ),
        Port::knob(
            "body",
            Unit::Plain,
            [0.0, 0.5, 1.0],
            "How much a soundboard scatters the partials' levels, phases and decays, and thins the deepest.",
        ),
    ],
    choices: &[Choice::KNOBS],
    role: |_| Role::Struck,
    is_rate_bound: true,
    ..Kind::of::<Strings>("string", "String", Group::Sources)
};

/// Vectors of modes, for 96 partials of two strings.
const VECTORS: usize = 24;
/// A bit for each of them that is the second string's.
const SECOND_STRING: u32 = 0xaa_aaaa;
/// The frames that are made at a time, counted from the strike. The inputs are read between chunks.
const CHUNK: usize = 64;
const REVIEW_CHUNKS: u32 = 4;
const AFTERSOUND_RINGS: f32 = 4.0;
const ONSET_SECONDS: f32 = 0.000_8;
/// Frames are worked out in windows of this many, from the modes' points at each window's centre.
const WINDOW: usize = 2 * LANES;
const WINDOWS: usize = CHUNK / WINDOW;
/// Whatever has less energy than this, 75 dB below the strike, is left out.
const INAUDIBLE: f32 = 3e-8;

/// The real and the imaginary parts of eight numbers.
type Complex = [[f32; LANES]; 2];

#[inline(always)]
fn multiply<V: Vector>([a, b]: [V; 2], [c, d]: [V; 2]) -> [V; 2] {
    [a.mul_add(c, (b * d) * -1.0), a.mul_add(d, b * c)]
}

state! {
    /// Eight points that circle inwards.
    struct Modes {
        /// At the next window's centre.
        point: Complex,
        /// What they are multiplied by in a window.
        leap: Complex,
        /// In nepers a frame.
        fall: [f32; LANES],
        /// Of the second string: the square of how far they part from the first's in a frame.
        mismatch: [f32; LANES],
        /// The sines and the cosines of how far they turn from a centre to each later frame.
        turns: [[[f32; LANES]; WINDOW / 2]; 2],
        /// The points at the centres of the chunk that is being made.
        centres: [Complex; WINDOWS],
        /// How far they turn from a window's edge to its centre.
        half_leap: Complex,
        /// Their frequencies over the note's.
        ratio: [f32; LANES],
        /// How much of the `decay` input's loss they have.
        share: [f32; LANES],
        /// In nepers a second, beside that.
        loss: [f32; LANES],
    }
}

impl Modes {
    /// Moves the points on by a chunk, and gives them at each window's centre.
    #[inline(always)]
    fn leap<V: Vector>(&mut self) -> [[V; 2]; WINDOWS] {
        let mut point = self.point.map(V::load);
        let mut centres = [point; WINDOWS];
        for centre in &mut centres {
            *centre = point;
            point = multiply(point, self.leap.map(V::load));
        }
        self.point = point.map(V::store);
        centres
    }
}

state! {
    /// It is given one more input: the envelope that all its sound is multiplied by, or else one.
    struct Strings {
        /// Eight partials of the first string, the same of the second, and so on.
        modes: [Modes; VECTORS],
        chunk: [f32; CHUNK],
        /// A bit for each that still rings.
        ringing: u32,
        /// For each whose fall within a window is audible.
        falling: u32,
        /// For each of the second string's that hardly parts from the first's within a window, so
        /// that the first can stand for both.
        merged: u32,
        /// Until those are decided again.
        chunks_left: u32,
        unplayed: u32,
        /// What the modes are tuned for.
        pitch: f32,
        decay: f32,
        onset: Decay,
        started: Started,
    }
}

impl Dsp for Strings {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let frame_seconds = cx.tuned_frame_seconds();
        let shaping = cx.shaping();
        let mut frame = cx.frames.start;
        if self.started.is_new() {
            let settings = cx.inputs().map(|input| input.sample(frame));
            let on = &cx.note.on;
            // The output's own low-pass does the darkening, but could not brighten.
            let brighter =
                (shaping.cutoff_semitones + on.controls.brightness_semitones).max(0.0) / 12.0;
            let used = strike::<V>(&mut self.modes, settings, brighter, on.key, frame_seconds);
            self.ringing = (1 << used) - 1;
            self.onset
                .set_slope((1.0 - frame_seconds / ONSET_SECONDS).log2());
            self.pitch = f32::NAN;
        }
        if self.ringing == 0 && self.chunk == [0.0; CHUNK] {
            return Flow::Steady(0.0);
        }
        let [pitch, decay] = cx.inputs();
        let damper = cx.input(KIND.inputs.len());
        while frame < cx.frames.end {
            if self.unplayed == 0 {
                let decay = shaping.decay.apply(decay.sample(frame));
                self.tune::<V>(pitch.sample(frame), decay, frame_seconds);
                if self.chunks_left == 0 {
                    self.chunks_left = REVIEW_CHUNKS;
                    // Once the key is up, the damper only falls.
                    self.review::<V>(if cx.note.is_released {
                        damper.sample(frame)
                    } else {
                        1.0
                    });
                }
                self.chunks_left -= 1;
                self.make_chunk::<V>();
            }
            let unplayed = &self.chunk[CHUNK - self.unplayed as usize..];
            let count = unplayed.len().min(cx.frames.end - frame);
            // A copy of a fixed length needs no call.
            match out[frame..].first_chunk_mut().filter(|_| count == CHUNK) {
                Some(out) => *out = self.chunk,
                None => out[frame..][..count].copy_from_slice(&unplayed[..count]),
            }
            self.unplayed -= count as u32;
            frame += count;
        }
        Flow::Moving
    }
}

impl Strings {
    #[inline(always)]
    fn tune<V: Vector>(&mut self, pitch: f32, decay: f32, frame_seconds: f32) {
        if (self.pitch, self.decay) == (pitch, decay) {
            return;
        }
        self.pitch = pitch;
        self.chunks_left = 0;
        self.decay = decay;
        let hertz = MIDDLE_C_HERTZ * units::exp2(pitch);
        let loss = 3.0 * LN_10 / decay.max(0.002);
        let mut before = [V::zero(); 2];
        for index in each_bit(self.ringing) {
            let modes = &mut self.modes[index];
            let loss = V::load(modes.share) * loss + V::load(modes.loss);
            let turns = V::load(modes.ratio) * (hertz * frame_seconds);
            // The floor outweighs rounding, which could otherwise make a mode grow.
            let loss = turns
                .less(V::splat(0.49))
                .select((loss * frame_seconds).max(V::splat(4e-7)), V::splat(0.05));
            let mut turn = [sin_turns(turns * 0.5 + 0.25), sin_turns(turns * 0.5)];
            let half_step = turn;
            let step = multiply(turn, turn);
            for frame in 0..WINDOW / 2 {
                if frame > 0 {
                    turn = multiply(turn, step);
                }
                modes.turns[1][frame] = turn[0].store();
                modes.turns[0][frame] = turn[1].store();
            }
            let [real, imaginary] = multiply(turn, half_step);
            // One step of Newton's method takes the rounding out of its length.
            let scale = V::splat(1.5) - real.mul_add(real, imaginary * imaginary) * 0.5;
            let half_leap = [real * scale, imaginary * scale];
            let [real, imaginary] = multiply(half_leap, half_leap);
            let radius = exp2(loss * (-LOG2_E * WINDOW as f32));
            modes.leap = [(real * radius).store(), (imaginary * radius).store()];
            modes.fall = loss.store();
            let apart = [(turns - before[0]) * TAU, loss - before[1]];
            modes.mismatch = apart[0].mul_add(apart[0], apart[1] * apart[1]).store();
            before = [turns, loss];
            // The new pitch starts at the window's edge, so that the wave has no jump there.
            let [real, imaginary] = modes.half_leap.map(V::load);
            let edge = multiply(modes.point.map(V::load), [real, V::zero() - imaginary]);
            modes.point = multiply(edge, half_leap).map(V::store);
            modes.half_leap = half_leap.map(V::store);
        }
    }

    /// Decides which vectors still matter, when what is made of them is multiplied by `damper` at most.
    #[inline(always)]
    fn review<V: Vector>(&mut self, damper: f32) {
        /// The mean square of a frame's distance from its window's centre.
        const SPREAD: f32 = (WINDOW * WINDOW) as f32 / 12.0;
        let inaudible = INAUDIBLE / (damper * damper).clamp(1e-12, 1.0);
        let exceeds = |energy: V, bound: f32| u32::from(V::splat(bound).less(energy).bits() != 0);
        let mut ringing = 0;
        let mut parting = 0;
        self.falling = 0;
        for index in each_bit(self.ringing) {
            let modes = &self.modes[index];
            let [real, imaginary] = modes.point.map(V::load);
            let energy = real.mul_add(real, imaginary * imaginary);
            let fall = V::load(modes.fall);
            ringing |= exceeds(energy, inaudible) << index;
            parting |= exceeds(energy * V::load(modes.mismatch), inaudible / SPREAD) << index;
            self.falling |= exceeds(energy * fall * fall, inaudible / SPREAD) << index;
        }
        self.ringing = ringing;
        self.merged = SECOND_STRING & ringing & ringing << 1 & !parting;
        self.falling &= ringing & !self.merged;
    }

    /// The frames on either side of a centre share their products: each is the points' imaginary
    /// parts times cosines, plus or minus their real parts times sines. The fall within a window is
    /// a straight line.
    #[inline(always)]
    fn make_chunk<V: Vector>(&mut self) {
        let heard_bits = self.ringing & !self.merged;
        for index in each_bit(heard_bits) {
            let mut centres = self.modes[index].leap::<V>();
            if self.merged >> index & 2 != 0 {
                for (sum, other) in centres.iter_mut().zip(self.modes[index + 1].leap::<V>()) {
                    *sum = [sum[0] + other[0], sum[1] + other[1]];
                }
            }
            self.modes[index].centres = bytemuck::cast(centres);
        }
        let mut heard = ArrayVec::<_, VECTORS>::new();
        let mut falling = ArrayVec::<_, VECTORS>::new();
        for index in each_bit(heard_bits) {
            heard.push(&self.modes[index]);
        }
        for index in each_bit(self.falling) {
            falling.push(&self.modes[index]);
        }
        let outs = self.chunk.as_chunks_mut::<LANES>().0.as_chunks_mut().0;
        for (window, [before, after]) in outs.iter_mut().enumerate() {
            let even = project::<V>(&heard, &falling, window, 1);
            let odd = project::<V>(&heard, &falling, window, 0);
            let [a, b, c, d, e, f, g, h] = (even - odd).store();
            *before = [h, g, f, e, d, c, b, a];
            *after = (even + odd).store();
        }
        if self.onset.exponent() > -30.0 {
            for (index, out) in self.chunk.as_chunks_mut().0.iter_mut().enumerate() {
                let gain = V::one() - self.onset.levels::<V>(index * LANES);
                *out = (V::load(*out) * gain * gain).store();
            }
            self.onset.advance(CHUNK);
        }
        self.unplayed = CHUNK as u32;
    }
}

/// For each frame after a window's centre, the sum of one part of the points times their turns.
#[inline(always)]
fn project<V: Vector>(heard: &[&Modes], falling: &[&Modes], window: usize, part: usize) -> V {
    let mut sums = [V::zero(); WINDOW / 2];
    if !falling.is_empty() {
        for modes in falling {
            let slope = V::load(modes.centres[window][1 - part]) * V::load(modes.fall);
            for (sum, &turn) in sums.iter_mut().zip(&modes.turns[1 - part]) {
                *sum = slope.mul_add(V::load(turn), *sum);
            }
        }
        for (frame, sum) in sums.iter_mut().enumerate() {
            *sum = *sum * (-0.5 - frame as f32);
        }
    }
    for modes in heard {
        let point = V::load(modes.centres[window][part]);
        for (sum, &turn) in sums.iter_mut().zip(&modes.turns[part]) {
            *sum = point.mul_add(V::load(turn), *sum);
        }
    }
    V::totals(sums)
}

/// Sets the modes going, and gives the number of vectors in use.
#[inline(always)]
fn strike<V: Vector>(
    modes: &mut [Modes],
    settings: [f32; 11],
    brighter: f32,
    key: u8,
    frame_seconds: f32,
) -> usize {
    let [
        pitch,
        _,
        damping,
        tone,
        sweep,
        slope,
        position,
        stiffness,
        aftersound,
        detune,
        body,
    ] = settings;
    let aftersound = aftersound.clamp(0.0, 1.0);
    let body = body.clamp(0.0, 1.0);
    let hertz = MIDDLE_C_HERTZ * units::exp2(pitch);
    let tone = (tone * units::exp2(sweep + brighter)).max(20.0);
    // Wound bass strings keep the stiffness from falling further.
    let inharmonicity = 3e-4 * stiffness.max(0.0) * units::exp2(1.45 * pitch.max(-1.2));
    let mut used = 0;
    let mut power = V::zero();
    for (group, [first, second]) in modes.as_chunks_mut().0.iter_mut().enumerate() {
        let each = |value: &dyn Fn(usize) -> f32| {
            V::load(std::array::from_fn(|lane| value(group * LANES + lane + 1)))
        };
        // The same for a key each time, as an instrument's body is.
        let scatter = |salt: u32| {
            each(&|partial| bipolar(scramble(u32::from(key) << 16 | salt << 8 | partial as u32)))
        };
        let ratio = each(&|partial| {
            partial as f32
                * ((1.0 + inharmonicity * (partial * partial) as f32) / (1.0 + inharmonicity))
                    .sqrt()
        });
        let frequency = ratio * hertz;
        let audible = frequency.less(V::splat((0.47 / frame_seconds).min(19_000.0)));
        if audible.bits() == 0 {
            break;
        }
        used = 2 * (group + 1);
        let number = each(&|partial| partial as f32);
        // A hammer or a finger has width, so no partial is missing altogether.
        let comb = sin_turns(number * (0.5 * position.clamp(0.01, 0.5))).abs()
            + 0.1 * (PI * position).clamp(0.0, 1.0);
        let above_tone = frequency * tone.recip();
        let above_body = frequency * (130.0 * body + 1e-3).recip();
        let strike = comb * each(&|partial| (partial as f32).powf(-slope))
            / above_tone.mul_add(above_tone, V::one());
        let radiated = above_body * above_body / above_body.mul_add(above_body, V::one());
        // The lowest partials carry the pitch and the loudness, so they are scattered the least.
        let spread = (number * 0.25).min(V::one()) * body;
        let height = (strike * radiated * exp2(scatter(0) * spread * 0.7)) & audible;
        power = height.mul_add(height, power);

        let kilohertz = (frequency * 1e-3).store();
        let loss = V::load(kilohertz.map(|kilohertz| kilohertz * kilohertz.sqrt()))
            * (damping.max(0.0) * LN_10 / 20.0);
        let apart = scatter(1).mul_add(spread * 0.6, V::one()) * (detune / 1200.0);
        let share = (exp2(scatter(2) * spread * 0.6) * aftersound).min(V::one());
        // The first window begins half a frame after the strike.
        let phase = (scatter(3) * spread + frequency * frame_seconds) * 0.5;
        let haste = exp2(scatter(4) * spread * 0.8);
        let strings = [
            (first, V::one() - share, -0.5, 1.0),
            (second, share, 0.5, AFTERSOUND_RINGS.recip()),
        ];
        for (modes, level, side, pace) in strings {
            modes.point[0] = (height * level * sin_turns(phase + 0.25)).store();
            modes.point[1] = (height * level * sin_turns(phase)).store();
            modes.half_leap[0] = [1.0; LANES];
            modes.ratio = (ratio * exp2(apart * side)).store();
            modes.share = (haste * pace).store();
            modes.loss = (loss * haste * f32::sqrt(pace)).store();
        }
    }
    let scale = power.store().iter().sum::<f32>().max(1e-30).sqrt().recip();
    for modes in &mut modes[..used] {
        modes
            .point
            .as_flattened_mut()
            .iter_mut()
            .for_each(|part| *part *= scale);
    }
    used
}
