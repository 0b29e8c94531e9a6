//! Plays a VST3 block, in slices between its changes of parameters.
//!
//! Retired, with `inputs` and `outputs`, once the framework reads each block's `processMode`, and no
//! longer posts a task to its own thread for each automated value. That wakes a thread from the audio
//! thread, and a task that outlives its instance ends in a panic.

use std::sync::Arc;

use nice_plug::prelude::{PluginApi, Transport};
use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    ProcessContext, ProcessContext_::StatesAndFlags_, ProcessData, ProcessModes_, ProcessSetup,
    SymbolicSampleSizes_,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::{kResultFalse, kResultOk, tresult};

use super::handler::ParameterIds;
use super::inputs::{BlockInput, BlockInputs, MAX_INPUTS};
use super::outputs::{BlockOutputs, Switches, send_note};
use crate::plugin::events::HostEvent;
use crate::plugin::instance::Instance;

#[allow(clippy::unnecessary_cast, reason = "the SDK's enums differ by system")]
const OFFLINE: i32 = ProcessModes_::kOffline as i32;
#[allow(clippy::unnecessary_cast, reason = "the SDK's enums differ by system")]
const SINGLE_PRECISION: i32 = SymbolicSampleSizes_::kSample32 as i32;

pub struct AudioProcessor {
    instance: Arc<Instance>,
    setup: Option<ProcessSetup>,
    inputs: BlockInputs,
    /// Those of the slice being gathered.
    events: Vec<HostEvent>,
    /// For the main output, in a host that takes only others.
    stand_in: Vec<f32>,
    /// Whether the host has ever marked a block as offline. From then on the setup's word does not count.
    marks_blocks: bool,
}

impl AudioProcessor {
    pub fn new(instance: Arc<Instance>, ids: ParameterIds) -> Self {
        Self {
            instance,
            setup: None,
            inputs: BlockInputs::new(ids),
            events: Vec::with_capacity(MAX_INPUTS),
            stand_in: Vec::new(),
            marks_blocks: false,
        }
    }

    pub fn set_up(&mut self, setup: ProcessSetup) {
        self.setup = Some(setup);
    }

    /// Allocates: not for the audio thread.
    pub fn activate(&mut self) -> bool {
        let Some(setup) = self.setup else {
            return false;
        };
        self.stand_in = vec![0.0; 2 * setup.maxSamplesPerBlock.max(0) as usize];
        self.instance.audio.lock().activate(setup.sampleRate as f32)
    }

    /// # Safety
    ///
    /// The pointers in `data` must be null or valid.
    pub unsafe fn block(&mut self, data: &ProcessData, switches: &Switches) -> tresult {
        let (Some(setup), Some(mut audio)) = (self.setup, self.instance.audio.try_lock()) else {
            return kResultFalse;
        };
        self.marks_blocks |= data.processMode == OFFLINE;
        let mode = match self.marks_blocks {
            true => data.processMode,
            false => setup.processMode,
        };
        let in_use = switches.in_use(audio.wants_separate_outputs());
        // SAFETY: the caller vouches for all four.
        let context = unsafe { data.processContext.as_ref() };
        let sent = unsafe { ComRef::from_raw(data.outputEvents) };
        let mut inputs = unsafe { self.inputs.read(data) }.peekable();
        let mut outputs = (data.symbolicSampleSize == SINGLE_PRECISION)
            .then(|| unsafe { BlockOutputs::of(data, in_use, &mut self.stand_in) })
            .flatten();

        let mut offset = 0;
        loop {
            // Events of a block without sound wait here for the next one.
            while let Some((_, input)) = inputs.next_if(|(frame, input)| {
                outputs.is_none()
                    || *frame as usize == offset
                    || matches!(input, BlockInput::Event(_))
            }) {
                match input {
                    BlockInput::Parameter(place, to) => {
                        self.instance.params.set_normalized(place, to)
                    }
                    BlockInput::Event(_) if self.events.len() == self.events.capacity() => {}
                    BlockInput::Event(mut event) => {
                        let sooner = outputs.as_ref().map_or(event.timing(), |_| offset as u32);
                        event.subtract_timing(sooner);
                        self.events.push(event);
                    }
                }
            }
            let Some(outputs) = &mut outputs else {
                return kResultOk;
            };
            let next = inputs.peek().map(|(frame, _)| *frame as usize);
            let end = next.unwrap_or(data.numSamples as usize);
            let host = transport(context, setup.sampleRate, offset);
            let now = (audio.clock).read(&host, PluginApi::Vst3, offset, end - offset);
            let count = outputs.count();
            let mut events = self.events.drain(..);
            // SAFETY: no input lies past the block's last frame.
            let mut sides = unsafe { outputs.slice(offset..end) };
            audio.play(now, mode == OFFLINE, || events.next(), &mut sides[..count]);
            audio.send_notes(|note| sent.is_none_or(|list| send_note(list, note, offset)));
            match next {
                Some(next) => offset = next,
                None => return kResultOk,
            }
        }
    }
}

/// The host's transport, moved on by so many frames.
fn transport(context: Option<&ProcessContext>, rate: f64, offset: usize) -> Transport {
    use StatesAndFlags_::*;
    let mut transport = Transport::new(rate as f32);
    let Some(context) = context else {
        return transport;
    };
    let has = |flag| i64::from(context.state) & i64::from(flag) != 0;
    transport.playing = has(kPlaying);
    transport.tempo = has(kTempoValid).then_some(context.tempo);
    let beats_per_frame = transport.tempo.unwrap_or(0.0) / (60.0 * rate);
    let moved = f64::from(transport.playing) * offset as f64 * beats_per_frame;
    transport.pos_beats = has(kProjectTimeMusicValid).then_some(context.projectTimeMusic + moved);
    transport.pos_samples = Some(context.projectTimeSamples.saturating_add(offset as i64));
    transport.time_sig_numerator = has(kTimeSigValid).then_some(context.timeSigNumerator);
    transport.time_sig_denominator = has(kTimeSigValid).then_some(context.timeSigDenominator);
    transport.bar_start_pos_beats = has(kBarPositionValid).then_some(context.barPositionMusic);
    transport.loop_range_beats = (has(kCycleActive) && has(kCycleValid))
        .then_some((context.cycleStartMusic, context.cycleEndMusic));
    transport
}
