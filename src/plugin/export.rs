//! Hocket as the plugin framework sees it.

use std::cell::Cell;
use std::num::NonZeroU32;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU16, AtomicUsize, Ordering};

use arrayvec::ArrayVec;
use nice_plug::prelude::*;

use super::editor::FrameworkEditor;
use super::events::SysEx;
use super::instance::Instance;
use super::params;
use crate::document::{Parameter, Preset};
use crate::engine::MAX_OUTPUTS;

/// Hosts find the plugin in a project by this, so it never changes.
pub const VST3_CLASS_ID: [u8; 16] = *b"HocketInstrument";

const STEREO: NonZeroU32 = new_nonzero_u32(2);

#[rustfmt::skip]
const PART_OUTPUTS: [&str; MAX_OUTPUTS - 1] = [
    "Out 2", "Out 3", "Out 4", "Out 5", "Out 6", "Out 7", "Out 8", "Out 9",
    "Out 10", "Out 11", "Out 12", "Out 13", "Out 14", "Out 15", "Out 16",
];

/// What the framework does not tell of the block that it is processing.
#[derive(Default)]
pub struct BlockInfo {
    pub offline: AtomicBool,
    /// The address of the first frame of the main output, if it is known.
    pub address: AtomicUsize,
    /// A bit for each output that the host gave no buffers.
    pub absent_outputs: AtomicU16,
}

#[derive(Clone)]
pub struct Hocket {
    pub instance: Arc<Instance>,
    pub block: Arc<BlockInfo>,
}

thread_local! {
    static NEXT: Cell<Option<Hocket>> = const { Cell::new(None) };
}

impl Hocket {
    pub fn new(preset: Preset) -> Self {
        Self {
            instance: Instance::new(preset),
            block: Arc::default(),
        }
    }

    /// The framework makes its own plugin, and keeps it to itself. The one that it makes within
    /// `wrap` is this one.
    pub fn hand_to<T>(&self, wrap: impl FnOnce() -> T) -> T {
        NEXT.set(Some(self.clone()));
        let wrapper = wrap();
        NEXT.take();
        wrapper
    }
}

impl Default for Hocket {
    fn default() -> Self {
        NEXT.take().unwrap_or_else(|| Self::new(Preset::default()))
    }
}

/// Runs the editor with sound and MIDI input until its window closes. False if it could not start.
#[cfg(feature = "standalone")]
pub fn run_standalone(preset: Preset, arguments: Vec<String>) -> bool {
    Hocket::new(preset).hand_to(|| nice_export_standalone_with_args::<Hocket, _>(arguments))
}

impl Plugin for Hocket {
    const NAME: &'static str = "Hocket";
    const VENDOR: &'static str = "Hocket";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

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
    const MIDI_OUTPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    const INPUT_EVENT_CAPACITY: usize = crate::limits::MAX_BLOCK_EVENTS;

    type Editor = FrameworkEditor;
    type SysExMessage = SysEx;
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.instance.params.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(FrameworkEditor::new(self.instance.clone()))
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
        self.instance.audio.lock().activate(config.sample_rate)
    }

    fn reset(&mut self) {
        if let Some(mut audio) = self.instance.audio.try_lock() {
            audio.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        if let Some(main) = stereo(buffer)
            && let Some(mut audio) = self.instance.audio.try_lock()
        {
            let offset = match self.block.address.load(Ordering::Relaxed) {
                0 => 0,
                first => main[0].as_ptr().addr().saturating_sub(first) / size_of::<f32>(),
            };
            let api = context.plugin_api();
            let transport = (audio.clock).read(context.transport(), api, offset, main[0].len());
            let offline = self.block.offline.load(Ordering::Relaxed);
            let absent = self.block.absent_outputs.load(Ordering::Relaxed);
            let parts = aux.outputs.iter_mut().zip(1..MAX_OUTPUTS);
            let parts = parts.map(|(buffer, number)| {
                let sides = stereo(buffer).filter(|_| absent >> number & 1 == 0);
                sides.unwrap_or_default()
            });
            let mut outputs: ArrayVec<_, MAX_OUTPUTS> = [main].into_iter().chain(parts).collect();
            audio.play(transport, offline, || context.next_event(), &mut outputs);
            audio.send_notes(|event| context.try_send_event(event).is_ok());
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
                        .for_each(|parameter| self.instance.params.add_to_page(*parameter, page));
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
