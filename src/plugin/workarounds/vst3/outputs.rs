//! Which of the sixteen output buses are in use, and the notes that leave by the event bus.
//!
//! Retired once the framework lets a bus be inactive, and processes a block in which one has no buffers.

use std::ops::Range;
use std::sync::atomic::{AtomicU16, Ordering};

use nice_plug::prelude::NoteEvent;
use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

use crate::engine::MAX_OUTPUTS;
use crate::plugin::events::HostEvent;
use crate::plugin::workarounds::stereo_pair;

const MAIN: u16 = 1;

/// A bit for each bus that the host has switched on.
#[derive(Default)]
pub struct Switches(AtomicU16);

impl Switches {
    pub fn set(&self, bus: usize, on: bool) {
        match on {
            true => self.0.fetch_or(1 << bus, Ordering::Relaxed),
            false => self.0.fetch_and(!(1 << bus), Ordering::Relaxed),
        };
    }

    /// Some hosts switch every bus on though only the first is heard. So that alone moves no part.
    pub fn in_use(&self, wants_separate_outputs: bool) -> u16 {
        match self.0.load(Ordering::Relaxed) | MAIN {
            u16::MAX if !wants_separate_outputs => MAIN,
            buses => buses,
        }
    }
}

/// The buffers of one block.
pub struct BlockOutputs([Option<[*mut f32; 2]>; MAX_OUTPUTS]);

impl BlockOutputs {
    /// Silences every buffer that is given. `None` if there is none, as when only parameters change.
    ///
    /// # Safety
    ///
    /// The pointers in `data` must be null or valid, and `stand_in` must outlive the result.
    pub unsafe fn of(data: &ProcessData, in_use: u16, stand_in: &mut [f32]) -> Option<Self> {
        let frames = usize::try_from(data.numSamples).ok().filter(|it| *it > 0)?;
        let count = usize::try_from(data.numOutputs).ok();
        let count = count.filter(|_| !data.outputs.is_null())?.min(MAX_OUTPUTS);
        let mut pairs = [None; MAX_OUTPUTS];
        for (number, pair) in pairs[..count].iter_mut().enumerate() {
            // SAFETY: the host has this many buses, each with as many channels and frames as it says.
            unsafe {
                let bus = &mut *data.outputs.add(number);
                bus.silenceFlags = 0;
                let channels = bus.__field0.channelBuffers32;
                let given = stereo_pair(channels, bus.numChannels.max(0) as usize);
                for side in given.into_iter().flatten() {
                    side.write_bytes(0, frames);
                }
                *pair = given.filter(|_| in_use >> number & 1 == 1);
            }
        }
        if pairs[0].is_none() {
            pairs.iter().flatten().next()?;
            let (left, right) = stand_in.get_mut(..2 * frames)?.split_at_mut(frames);
            pairs[0] = Some([left.as_mut_ptr(), right.as_mut_ptr()]);
        }
        Some(Self(pairs))
    }

    /// A bus that is not in use has empty sides.
    ///
    /// # Safety
    ///
    /// `frames` must lie within the block.
    pub unsafe fn slice(&mut self, frames: Range<usize>) -> [[&mut [f32]; 2]; MAX_OUTPUTS] {
        // SAFETY: each channel has a buffer of its own, which `self` lends once at a time.
        let side = |first: *mut f32| unsafe {
            std::slice::from_raw_parts_mut(first.add(frames.start), frames.len())
        };
        self.0
            .map(|pair| pair.map(|it| it.map(side)).unwrap_or_default())
    }

    /// How many buses there are, up to the last in use.
    pub fn count(&self) -> usize {
        self.0.iter().rposition(Option::is_some).unwrap_or(0) + 1
    }
}

/// `offset` is where the note's slice starts in the block. False if the host has no room.
pub fn send_note(list: ComRef<IEventList>, note: HostEvent, offset: usize) -> bool {
    let (NoteEvent::NoteOn {
        timing,
        voice_id,
        channel,
        key,
        velocity,
    }
    | NoteEvent::NoteOff {
        timing,
        voice_id,
        channel,
        key,
        velocity,
    }) = note
    else {
        return true;
    };
    let channel = channel.number().unwrap_or(0).into();
    let pitch = key.number().unwrap_or(0).into();
    let id = voice_id.id().unwrap_or(-1);
    // SAFETY: zeros are a valid event.
    let mut event: Event = unsafe { std::mem::zeroed() };
    event.sampleOffset = (offset + timing as usize) as i32;
    if matches!(note, NoteEvent::NoteOn { .. }) {
        event.r#type = Event_::EventTypes_::kNoteOnEvent as u16;
        event.__field0.noteOn = NoteOnEvent {
            channel,
            pitch,
            tuning: 0.0,
            velocity,
            length: 0,
            noteId: id,
        };
    } else {
        event.r#type = Event_::EventTypes_::kNoteOffEvent as u16;
        event.__field0.noteOff = NoteOffEvent {
            channel,
            pitch,
            velocity,
            noteId: id,
            tuning: 0.0,
        };
    }
    // SAFETY: the list is alive while it is borrowed.
    unsafe { list.addEvent(&mut event) == kResultOk }
}
