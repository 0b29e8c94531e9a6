//! The VST3 and CLAP shell around the runtime.

mod events;
mod params;
mod pending;
mod resize;
mod transport;
mod vst3;
mod window;

use std::num::NonZeroU32;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use arrayvec::ArrayVec;
use nice_plug::prelude::*;

use crate::document::{Parameter, Preset};
use crate::engine::MAX_OUTPUTS;
use crate::runtime::{Activation, Block, Processor, Runtime};
use events::{HostEvents, SysEx};
use params::HocketParams;
use transport::HostClock;

/// Hosts find the plugin in a project by this, so it never changes.
pub const VST3_CLASS_ID: [u8; 16] = *b"HocketInstrument";

const STEREO: NonZeroU32 = new_nonzero_u32(2);

#[rustfmt::skip]
const PART_OUTPUTS: [&str; MAX_OUTPUTS - 1] = [
    "Out 2", "Out 3", "Out 4", "Out 5", "Out 6", "Out 7", "Out 8", "Out 9",
    "Out 10", "Out 11", "Out 12", "Out 13", "Out 14", "Out 15", "Out 16",
];

pub struct Hocket {
    params: Arc<HocketParams>,
    processor: Processor,
    events: HostEvents,
    clock: HostClock,
}

/// What `hocket gui` opens with. The framework makes the instance, so it cannot be passed in.
#[cfg(feature = "standalone")]
static OPENING_PRESET: std::sync::OnceLock<Preset> = std::sync::OnceLock::new();

/// Runs the editor with sound and MIDI input until its window closes. False if it could not start.
#[cfg(feature = "standalone")]
pub fn run_standalone(preset: Preset, arguments: Vec<String>) -> bool {
    OPENING_PRESET.get_or_init(|| preset);
    nice_export_standalone_with_args::<Hocket, _>(arguments)
}

impl Default for Hocket {
    fn default() -> Self {
        #[cfg(feature = "standalone")]
        let preset = OPENING_PRESET.get().cloned().unwrap_or_default();
        #[cfg(not(feature = "standalone"))]
        let preset = Preset::default();
        let (runtime, processor) = Runtime::new();
        runtime.edit(|document| *document = preset.document);
        Self {
            params: Arc::new(HocketParams::new(Arc::new(runtime), &preset.values)),
            processor,
            events: HostEvents::new(),
            clock: HostClock::default(),
        }
    }
}

impl Plugin for Hocket {
    const NAME: &'static str = "Hocket";
    const VENDOR: &'static str = "Hocket";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

    /// Plain stereo comes first: the framework skips processing when a bus has no buffers, and
    /// some hosts give none to outputs that are not in use.
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[
        AudioIOLayout {
            main_output_channels: Some(STEREO),
            ..AudioIOLayout::const_default()
        },
        AudioIOLayout {
            main_output_channels: Some(STEREO),
            aux_output_ports: &[STEREO; MAX_OUTPUTS - 1],
            names: PortNames {
                layout: Some("Separate outputs"),
                aux_outputs: &PART_OUTPUTS,
                ..PortNames::const_default()
            },
            ..AudioIOLayout::const_default()
        },
    ];

    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const MIDI_OUTPUT: MidiConfig = MidiConfig::Basic;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    const INPUT_EVENT_CAPACITY: usize = crate::limits::MAX_BLOCK_EVENTS;

    type Editor = window::Window;
    type SysExMessage = SysEx;
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(window::Window::new(self.params.clone()))
    }

    fn filter_state(state: &mut PluginState) {
        params::keep_unknown_parameters(state);
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        let usable = (1000.0..=1_000_000.0).contains(&config.sample_rate);
        if usable {
            let offline = config.process_mode == ProcessMode::Offline;
            self.processor
                .activate(Activation::for_host(config.sample_rate, offline));
            self.clock = HostClock::new(config.max_buffer_size);
        }
        usable
    }

    fn reset(&mut self) {
        self.processor.reset();
        self.events.reset();
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        self.params.blocks.fetch_add(1, Ordering::Relaxed);
        let mut outputs: ArrayVec<[&mut [f32]; 2], MAX_OUTPUTS> = ArrayVec::new();
        outputs.extend(stereo(buffer));
        let Some([left, _]) = outputs.first() else {
            return ProcessStatus::KeepAlive;
        };
        let transport = self
            .clock
            .read(context.transport(), context.plugin_api(), left);
        let frames = left.len();
        let parts = aux.outputs.iter_mut().map_while(stereo);
        outputs.extend(
            parts
                .take_while(|[left, _]| left.len() == frames)
                .take(MAX_OUTPUTS - 1),
        );
        let block = Block {
            transport,
            values: &self.params.values(),
            events: self.events.read(|| context.next_event()),
        };
        // No panic is known here. Should one come, it costs this instance's sound, not the host.
        let played = catch_unwind(AssertUnwindSafe(|| {
            self.processor.process(&block, &mut outputs)
        }));
        if played.is_ok() {
            let send = |event| context.try_send_event(event).is_ok();
            self.events.send(self.processor.cues(), send);
        } else {
            outputs.iter_mut().flatten().for_each(|side| side.fill(0.0));
            self.processor.reset();
        }
        // The score must start when the transport does, however long the silence before.
        ProcessStatus::KeepAlive
    }
}

fn stereo<'a>(buffer: &'a mut Buffer) -> Option<[&'a mut [f32]; 2]> {
    match buffer.as_slice() {
        [left, right] if left.len() == right.len() => Some([left, right]),
        _ => None,
    }
}

impl ClapPlugin for Hocket {
    const CLAP_ID: &'static str = "org.hocket.hocket";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("Plays Haskell scores on SoundFonts and modular patches");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::Instrument,
        ClapFeature::Synthesizer,
        ClapFeature::Sampler,
        ClapFeature::Stereo,
    ];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        let pages = ["Sound", "Macros", "Score"]
            .into_iter()
            .zip(Parameter::ALL.chunks(8));
        for (name, parameters) in pages {
            context.add_section(name, |section| {
                section.add_page(name, |page| {
                    parameters
                        .iter()
                        .for_each(|parameter| self.params.add_to_page(*parameter, page));
                });
            });
        }
    }
}

impl Vst3Plugin for Hocket {
    const VST3_CLASS_ID: [u8; 16] = VST3_CLASS_ID;
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = &[
        Vst3SubCategory::Instrument,
        Vst3SubCategory::Synth,
        Vst3SubCategory::Sampler,
    ];
}

nice_export_clap!(Hocket);
