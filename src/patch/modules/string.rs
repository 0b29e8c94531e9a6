//! A stiff string as a sum of decaying modes.
//!
//! Unlike the other modules, it fills its vectors with the partials of one note rather than with
//! notes. So a high or a dying note, which has few partials left, costs little.

use std::f32::consts::{LN_10, PI};

use super::oscillator::PITCH;
use super::prelude::*;
use super::random::{bipolar, scramble};
use crate::patch::MAX_BLOCK;
use crate::patch::kind::Memory;
use crate::patch::vector::LANES;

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
    memory: Memory::Vectors(BANDS * size_of::<Band>() / size_of::<Lanes>()),
    ..Kind::of::<Strings>("string", "String", Group::Sources)
};

const BANDS: usize = 6;
/// Frames between looks at the pitch and at which bands have died, counted from the strike.
const CONTROL_FRAMES: usize = 64;
const AFTERSOUND_RINGS: f32 = 4.0;
const ONSET_SECONDS: f32 = 0.000_8;

/// Sixteen partials of both strings: enough independent work to keep the processor busy.
type Band = [Modes; 4];

state! {
    /// Eight points that circle inwards.
    struct Modes {
        real: Lanes,
        imaginary: Lanes,
        /// What they are multiplied by in each frame.
        cosine: Lanes,
        sine: Lanes,
        /// Their frequencies over the note's.
        ratio: Lanes,
        /// How much of the `decay` input's loss they have.
        share: Lanes,
        /// In nepers a second, beside that.
        loss: Lanes,
    }
}

state! {
    struct Strings {
        bands: Lanes,
        until_control: Lanes,
        /// What the modes are tuned for.
        hertz: Lanes,
        decay: Lanes,
        onset: Lanes,
        started: Started,
    }
}

impl Dsp for Strings {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        let (frame_seconds, shaping) = (cx.world.timing.frame_seconds, cx.shaping());
        for lane in self.started.newcomers::<V>(cx) {
            let settings = cx.inputs().map(|input| input.lane(0, lane));
            let note = &cx.notes.starts[lane];
            // The output's own low-pass does the darkening, but could not brighten.
            let brighter =
                (shaping.cutoff_semitones + note.controls.brightness_semitones).max(0.0) / 12.0;
            let bands = bytemuck::cast_slice_mut(cx.memory(lane));
            self.bands[lane] =
                strike::<V>(bands, settings, brighter, note.key, frame_seconds) as f32;
            self.onset[lane] = 1.0;
        }
        let [pitch, decay] = cx.inputs();
        out.fill(Lanes::ZERO);
        let mut sums = [V::zero(); MAX_BLOCK];
        for lane in cx.notes.live {
            let bands: &mut [Band] = bytemuck::cast_slice_mut(cx.memory(lane));
            let mut done = 0;
            while done < out.len() && self.bands[lane] > 0.0 {
                if self.until_control[lane] == 0.0 {
                    let hertz = MIDDLE_C_HERTZ * crate::dsp::units::exp2(pitch.lane(done, lane));
                    self.control::<V>(
                        lane,
                        bands,
                        hertz,
                        shaping.decay.apply(decay.lane(done, lane)),
                        frame_seconds,
                    );
                }
                let sums = &mut sums[..(self.until_control[lane] as usize).min(out.len() - done)];
                sums.fill(V::zero());
                for band in &mut bands[..self.bands[lane] as usize] {
                    ring(band, sums);
                }
                for (out, sum) in out[done..].iter_mut().zip(&*sums) {
                    out[lane] = sum.store().total();
                }
                self.until_control[lane] -= sums.len() as f32;
                done += sums.len();
            }
        }
        let mut onset = V::load(self.onset);
        for out in out {
            let gain = V::one() - onset;
            *out = (V::load(*out) * gain * gain).store();
            onset = onset * (1.0 - frame_seconds / ONSET_SECONDS);
        }
        self.onset = onset.store();
        Flow::Moving
    }
}

impl Strings {
    #[inline(always)]
    fn control<V: Vector>(
        &mut self,
        lane: usize,
        bands: &mut [Band],
        hertz: f32,
        decay: f32,
        frame_seconds: f32,
    ) {
        self.until_control[lane] = CONTROL_FRAMES as f32;
        let bands = &mut bands[..self.bands[lane] as usize];
        if bands.last().is_some_and(|band| energy::<V>(band) < 1e-9) {
            self.bands[lane] -= 1.0;
        }
        if (self.hertz[lane], self.decay[lane]) == (hertz, decay) {
            return;
        }
        (self.hertz[lane], self.decay[lane]) = (hertz, decay);
        let loss = 3.0 * LN_10 / decay.max(0.002);
        for modes in bands.as_flattened_mut() {
            let loss = V::load(modes.share) * loss + V::load(modes.loss);
            let turns = V::load(modes.ratio) * (hertz * frame_seconds);
            // The floor outweighs rounding, which could otherwise make a mode grow.
            let loss = turns
                .less(V::splat(0.49))
                .select((loss * frame_seconds).max(V::splat(4e-7)), V::splat(0.05));
            let radius = exp2(loss * -std::f32::consts::LOG2_E);
            let half = sin_turns(turns * 0.5);
            modes.cosine = ((V::one() - half * half * 2.0) * radius).store();
            modes.sine = (sin_turns(turns) * radius).store();
        }
    }
}

#[inline(always)]
fn ring<V: Vector>(band: &mut Band, sums: &mut [V]) {
    let mut points = band.map(|modes| [modes.real, modes.imaginary].map(V::load));
    for sum in sums {
        for ([real, imaginary], modes) in points.iter_mut().zip(&*band) {
            let (cosine, sine) = (V::load(modes.cosine), V::load(modes.sine));
            (*real, *imaginary) = (
                *real * cosine - *imaginary * sine,
                imaginary.mul_add(cosine, *real * sine),
            );
        }
        *sum = *sum + ((points[0][1] + points[1][1]) + (points[2][1] + points[3][1]));
    }
    for (modes, point) in band.iter_mut().zip(points) {
        [modes.real, modes.imaginary] = point.map(V::store);
    }
}

#[inline(always)]
fn energy<V: Vector>(modes: &[Modes]) -> f32 {
    let mut sum = V::zero();
    for modes in modes {
        let [real, imaginary] = [modes.real, modes.imaginary].map(V::load);
        sum = real.mul_add(real, imaginary.mul_add(imaginary, sum));
    }
    sum.store().total()
}

/// Sets the modes going, and gives the number of bands in use.
#[inline(always)]
fn strike<V: Vector>(
    bands: &mut [Band],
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
    let (aftersound, body) = (aftersound.clamp(0.0, 1.0), body.clamp(0.0, 1.0));
    let hertz = MIDDLE_C_HERTZ * crate::dsp::units::exp2(pitch);
    let tone = (tone * crate::dsp::units::exp2(sweep + brighter)).max(20.0);
    // Wound bass strings keep the stiffness from falling further.
    let inharmonicity = 3e-4 * stiffness.max(0.0) * crate::dsp::units::exp2(1.45 * pitch.max(-1.2));
    let (mut used, mut power) = (0, V::zero());
    for (group, [first, second]) in bands
        .as_flattened_mut()
        .as_chunks_mut()
        .0
        .iter_mut()
        .enumerate()
    {
        let each = |value: &dyn Fn(usize) -> f32| {
            V::load(Lanes(std::array::from_fn(|lane| {
                value(group * LANES + lane + 1)
            })))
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
        if audible.lanes().is_empty() {
            break;
        }
        used = group / 2 + 1;
        let number = each(&|partial| partial as f32);
        // A hammer or a finger has width, so no partial is missing altogether.
        let comb = sin_turns(number * (0.5 * position.clamp(0.01, 0.5))).abs()
            + 0.1 * (PI * position).clamp(0.0, 1.0);
        let (above_tone, above_body) = (
            frequency * tone.recip(),
            frequency * (130.0 * body + 1e-3).recip(),
        );
        let strike = comb * each(&|partial| (partial as f32).powf(-slope))
            / above_tone.mul_add(above_tone, V::one());
        let radiated = above_body * above_body / above_body.mul_add(above_body, V::one());
        // The lowest partials carry the pitch and the loudness, so they are scattered the least.
        let spread = (number * 0.25).min(V::one()) * body;
        let height = (strike * radiated * exp2(scatter(0) * spread * 0.7)) & audible;
        power = height.mul_add(height, power);

        let kilohertz = (frequency * 1e-3).store();
        let loss = V::load(Lanes(
            kilohertz.0.map(|kilohertz| kilohertz * kilohertz.sqrt()),
        )) * (damping.max(0.0) * LN_10 / 20.0);
        let apart = scatter(1).mul_add(spread * 0.6, V::one()) * (detune / 1200.0);
        let share = (exp2(scatter(2) * spread * 0.6) * aftersound).min(V::one());
        let phase = scatter(3) * spread * 0.5;
        let haste = exp2(scatter(4) * spread * 0.8);
        let strings = [
            (first, V::one() - share, -0.5, 1.0),
            (second, share, 0.5, AFTERSOUND_RINGS.recip()),
        ];
        for (modes, level, side, pace) in strings {
            modes.real = (height * level * sin_turns(phase + 0.25)).store();
            modes.imaginary = (height * level * sin_turns(phase)).store();
            modes.ratio = (ratio * exp2(apart * side)).store();
            modes.share = (haste * pace).store();
            modes.loss = (loss * haste * f32::sqrt(pace)).store();
        }
    }
    let scale = power.store().total().max(1e-30).sqrt().recip();
    for modes in bands[..used].as_flattened_mut() {
        modes.real = (V::load(modes.real) * scale).store();
        modes.imaginary = (V::load(modes.imaginary) * scale).store();
    }
    used
}
