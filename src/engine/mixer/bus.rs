//! The parts' buses, which the sources add their voices to.

use crate::dsp::buses::Buses;
use crate::dsp::smoother::Smoother;
use crate::engine::config::SPAN_FRAMES;
use crate::engine::part::Part;

/// Left and right, what voices send to the reverb and the chorus by themselves, and their sum
/// before panning, which a part's fixed sends are taken from.
pub const BUS_CHANNELS: usize = 5;

/// A voice's gain into each channel of its bus.
pub type Gains = [f32; BUS_CHANNELS];

pub struct PartBuses {
    frames: Vec<f32>,
    /// Frames of the span that are done.
    position: usize,
    /// A bit for each channel that has been added to. The others are zero, and stay untouched.
    written: [u8; Part::COUNT],
}

impl PartBuses {
    pub fn new() -> Self {
        Self {
            frames: vec![0.0; Part::COUNT * BUS_CHANNELS * SPAN_FRAMES],
            position: 0,
            written: [0; Part::COUNT],
        }
    }

    pub fn advance(&mut self, frames: usize) {
        self.position += frames;
    }

    pub(super) fn is_empty(&self) -> bool {
        self.written == [0; Part::COUNT]
    }

    /// The frames done of each channel. Those that nothing was added to are empty.
    #[inline(always)]
    pub(super) fn channels(&mut self, part: usize) -> Option<[&mut [f32]; BUS_CHANNELS]> {
        let written = Some(self.written[part]).filter(|&it| it != 0)?;
        let mut rows =
            self.frames[part * BUS_CHANNELS * SPAN_FRAMES..].chunks_exact_mut(SPAN_FRAMES);
        Some(std::array::from_fn(|channel| {
            let frames = self.position * usize::from(written >> channel & 1);
            &mut rows.next().unwrap_or_default()[..frames]
        }))
    }

    pub(super) fn has_sound(&self, part: usize) -> bool {
        self.written[part] != 0
    }

    /// The frames done of every channel, to be changed in place.
    pub(super) fn all_channels(&mut self, part: usize) -> [&mut [f32]; BUS_CHANNELS] {
        self.written[part] = (1 << BUS_CHANNELS) - 1;
        self.channels(part).unwrap_or_default()
    }

    /// Starts the next span. The caller has zeroed the channels.
    pub(super) fn rewind(&mut self) {
        self.position = 0;
        self.written.fill(0);
    }
}

impl Buses for PartBuses {
    #[inline(always)]
    fn add(&mut self, bus: usize, channel: usize, offset: usize, frames: &[f32]) {
        self.written[bus] |= 1 << channel;
        let start = (bus * BUS_CHANNELS + channel) * SPAN_FRAMES + self.position + offset;
        add(&mut self.frames[start..], frames);
    }
}

#[inline(always)]
pub fn add(into: &mut [f32], from: &[f32]) {
    for (sum, frame) in into.iter_mut().zip(from) {
        *sum += frame;
    }
}

/// The fader moves with each frame. The caller advances it.
#[inline(always)]
pub fn add_faded(into: &mut [f32], from: &[f32], fader: &Smoother) {
    let pairs = into.iter_mut().zip(from);
    if fader.steps_left() == 0 {
        let gain = fader.value();
        for (sum, &frame) in pairs {
            *sum += turned(frame, gain);
        }
    } else {
        for (index, (sum, &frame)) in pairs.enumerate() {
            *sum += turned(frame, fader.value_after(index));
        }
    }
}

/// Turning down the very end of a tail must not hand the host a denormal.
#[inline(always)]
pub fn turned(frame: f32, gain: f32) -> f32 {
    gain * if frame.abs() < 1e-20 { 0.0 } else { frame }
}
