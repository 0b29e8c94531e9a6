//! A small CLAP host with a transport, which records what the plugin plays.

use std::collections::BTreeMap;
use std::sync::OnceLock;
use std::time::Duration;

use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_host::entry::EntryDescriptor;
use clack_host::events::EventFlags;
use clack_host::events::event_types::*;
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};
use serde_json::{Value, json};

pub const LARGEST_BLOCK: usize = 8192;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sent {
    pub frame: u64,
    pub on: bool,
    pub channel: u16,
    pub key: u16,
}

#[derive(Clone, Copy, Debug)]
pub enum Input {
    Midi([u8; 3]),
    Parameter(ClapId, f64),
    /// A jump, in beats, that the host reports by a transport event.
    Jump(f64),
    Tempo(f64),
}

/// Positions are in beats.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    pub playing: bool,
    pub position: f64,
    pub bpm: f64,
    pub meter: (u16, u16),
    pub cycle: Option<(f64, f64)>,
    /// Whether a loop's wrap in mid-block comes with a transport event.
    pub reports_wraps: bool,
}

pub struct Host {
    processor: Option<StartedPluginAudioProcessor<()>>,
    pub instance: PluginInstance<()>,
    pub clock: Clock,
    pub rate: f64,
    pub frame: u64,
    /// The left channel of each output.
    pub audio: Vec<Vec<f32>>,
    pub sent: Vec<Sent>,
    inputs: Vec<(u64, Input)>,
    buffers: Vec<[Vec<f32>; 2]>,
}

fn entry() -> &'static PluginEntry {
    static ENTRY: OnceLock<PluginEntry> = OnceLock::new();
    ENTRY.get_or_init(|| {
        let home = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("home");
        let _ = std::fs::remove_dir_all(&home);
        // SAFETY: no plugin exists yet, and only Rust, which locks, reads the environment here.
        unsafe { std::env::set_var("HOCKET_HOME", home) };
        // SAFETY: both types are the C ABI's `clap_plugin_entry`.
        let raw: &EntryDescriptor = unsafe { &*(&raw const hocket::internals::clap_entry).cast() };
        // SAFETY: the entry is Hocket's own, linked into this binary.
        unsafe { PluginEntry::load_from_raw(raw, c"Hocket.clap") }.unwrap()
    })
}

impl Host {
    /// Not yet activated.
    pub fn inactive() -> Self {
        let info = HostInfo::new("Tests", "Hocket", "", "1").unwrap();
        Self {
            processor: None,
            instance: PluginInstance::new(|_| (), |_| (), entry(), c"org.hocket.hocket", &info)
                .unwrap(),
            clock: Clock {
                playing: true,
                position: 0.0,
                bpm: 120.0,
                meter: (4, 4),
                cycle: None,
                reports_wraps: true,
            },
            rate: 48_000.0,
            frame: 0,
            audio: vec![Vec::new()],
            sent: Vec::new(),
            inputs: Vec::new(),
            buffers: Vec::new(),
        }
    }

    /// Activated for real time, then given the document.
    pub fn with(document: Value) -> Self {
        let mut host = Self::inactive();
        host.activate(48_000.0, RenderMode::Realtime);
        host.load_document(&document);
        host
    }

    pub fn offline(document: Value) -> Self {
        let mut host = Self::inactive();
        host.load_document(&document);
        host.activate(48_000.0, RenderMode::Offline);
        host
    }

    pub fn use_separate_outputs(&mut self) {
        let handle = self.instance.plugin_handle();
        let layouts: PluginAudioPortsConfig = handle.get_extension().unwrap();
        layouts.select(&handle, ClapId::new(1)).unwrap();
        self.audio = vec![Vec::new(); 16];
    }

    pub fn set_render_mode(&mut self, mode: RenderMode) {
        let handle = self.instance.plugin_handle();
        let render: PluginRender = handle.get_extension().unwrap();
        render.set(&handle, mode).unwrap();
    }

    pub fn activate(&mut self, rate: f64, mode: RenderMode) {
        self.deactivate();
        self.set_render_mode(mode);
        let configuration = PluginAudioConfiguration {
            sample_rate: rate,
            min_frames_count: 1,
            max_frames_count: LARGEST_BLOCK as u32,
        };
        let stopped = self.instance.activate(|_, _| (), configuration).unwrap();
        self.processor = Some(stopped.start_processing().unwrap());
        self.buffers = vec![[vec![0.0; LARGEST_BLOCK], vec![0.0; LARGEST_BLOCK]]; self.audio.len()];
        self.rate = rate;
    }

    fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    pub fn save(&mut self) -> Value {
        let handle = self.instance.plugin_handle();
        let mut bytes = Vec::new();
        handle
            .get_extension::<PluginState>()
            .unwrap()
            .save(&handle, &mut bytes)
            .unwrap();
        serde_json::from_slice(&bytes[8..]).unwrap()
    }

    pub fn load(&mut self, state: &Value) {
        let text = state.to_string();
        let bytes = [&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat();
        let handle = self.instance.plugin_handle();
        handle
            .get_extension::<PluginState>()
            .unwrap()
            .load(&handle, &mut bytes.as_slice())
            .unwrap();
    }

    /// Leaves the parameters as they are.
    pub fn load_document(&mut self, document: &Value) {
        let mut state = self.save();
        let mut document = document.clone();
        document["format"] = json!(1);
        state["fields"]["document"] = json!(document.to_string());
        self.load(&state);
    }

    pub fn document(&mut self) -> Value {
        serde_json::from_str(self.save()["fields"]["document"].as_str().unwrap()).unwrap()
    }

    /// Waits for the workers to put something in the saved document.
    pub fn await_document(&mut self, arrived: impl Fn(&Value) -> bool) {
        for _ in 0..30_000 {
            if arrived(&self.document()) {
                return;
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        panic!("the document stayed {}", self.document());
    }

    pub fn parameters(&mut self) -> BTreeMap<String, ClapId> {
        let handle = self.instance.plugin_handle();
        let params: PluginParams = handle.get_extension().unwrap();
        let named = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&handle, index, &mut buffer).unwrap();
            (String::from_utf8_lossy(info.name).into_owned(), info.id)
        };
        (0..params.count(&handle)).map(named).collect()
    }

    /// Sets a parameter at a frame, to a value as the user would type it.
    pub fn set(&mut self, frame: u64, name: &str, text: &str) {
        let id = self.parameters()[name];
        let handle = self.instance.plugin_handle();
        let params: PluginParams = handle.get_extension().unwrap();
        let value = params.text_to_value(&handle, id, &std::ffi::CString::new(text).unwrap());
        self.at(frame, Input::Parameter(id, value.unwrap()));
    }

    pub fn at(&mut self, frame: u64, input: Input) {
        let place = self.inputs.partition_point(|(other, _)| *other <= frame);
        self.inputs.insert(place, (frame, input));
    }

    pub fn note(&mut self, on: u64, off: u64, key: u8) {
        self.at(on, Input::Midi([0x90, key, 127]));
        self.at(off, Input::Midi([0x80, key, 0]));
    }

    /// The frame and key of each note that the plugin started on its MIDI output.
    pub fn starts(&self) -> Vec<(u64, u16)> {
        self.sent
            .iter()
            .filter(|sent| sent.on)
            .map(|sent| (sent.frame, sent.key))
            .collect()
    }

    pub fn run_to(&mut self, frame: u64, block: usize) {
        while self.frame < frame {
            self.block(block.min((frame - self.frame) as usize));
        }
    }

    pub fn block(&mut self, frames: usize) {
        let transport = self.clock.event(0);
        let events = self.events_of_block(frames as u32);
        let mut sent = EventBuffer::with_capacity(16_384);
        let mut ports = AudioPorts::with_capacity(2 * self.buffers.len(), self.buffers.len());
        let mut outputs =
            ports.with_output_buffers(self.buffers.iter_mut().map(|sides| AudioPortBuffer {
                latency: 0,
                channels: AudioPortBufferType::f32_output_only(
                    sides.iter_mut().map(|side| &mut side[..frames]),
                ),
            }));
        let processor = self.processor.as_mut().unwrap();
        assert_no_alloc::assert_no_alloc(|| {
            let events = events.as_input();
            let mut sent = sent.as_output();
            processor.process(
                &InputAudioBuffers::empty(),
                &mut outputs,
                &events,
                &mut sent,
                None,
                Some(&transport),
            )
        })
        .unwrap();
        for (audio, [left, right]) in self.audio.iter_mut().zip(&self.buffers) {
            assert!(
                left[..frames]
                    .iter()
                    .chain(&right[..frames])
                    .all(|sample| sample.is_finite())
            );
            audio.extend(&left[..frames]);
        }
        for event in &sent {
            let (on, note) = match event.as_core_event() {
                Some(CoreEventSpace::NoteOn(note)) => (true, note.pckn()),
                Some(CoreEventSpace::NoteOff(note)) => (false, note.pckn()),
                _ => continue,
            };
            self.sent.push(Sent {
                frame: self.frame + u64::from(event.header().time()),
                on,
                channel: note.raw_channel() as u16,
                key: note.raw_key() as u16,
            });
        }
        self.frame += frames as u64;
    }

    /// Moves the clock through the block, a frame at a time.
    fn events_of_block(&mut self, frames: u32) -> EventBuffer {
        let mut events = EventBuffer::new();
        let due = self
            .inputs
            .partition_point(|(frame, _)| *frame < self.frame + u64::from(frames));
        let mut inputs = self.inputs.drain(..due).peekable();
        let mut anchor = self.clock.position;
        let mut since = 0.0;
        for time in 0..frames {
            while let Some((_, input)) =
                inputs.next_if(|(frame, _)| *frame <= self.frame + u64::from(time))
            {
                match input {
                    Input::Midi(bytes) => events.push(&MidiEvent::new(time, 0, bytes)),
                    Input::Parameter(id, value) => {
                        events.push(&ParamValueEvent::new(time, id, Pckn::match_all(), value))
                    }
                    Input::Jump(position) => self.clock.position = position,
                    Input::Tempo(bpm) => self.clock.bpm = bpm,
                }
                if matches!(input, Input::Jump(_) | Input::Tempo(_)) {
                    events.push(&self.clock.event(time));
                    anchor = self.clock.position;
                    since = 0.0;
                }
            }
            let step = if self.clock.playing {
                self.clock.bpm / 60.0 / self.rate
            } else {
                0.0
            };
            let before = self.clock.position;
            since += 1.0;
            self.clock.position = anchor + since * step;
            let reached =
                |end: f64| before < end - step / 2.0 && self.clock.position >= end - step / 2.0;
            if let Some((start, end)) = self.clock.cycle.filter(|(_, end)| reached(*end)) {
                self.clock.position -= end - start;
                anchor = self.clock.position;
                since = 0.0;
                if self.clock.reports_wraps && time + 1 < frames {
                    events.push(&self.clock.event(time + 1));
                }
            }
        }
        events
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.deactivate();
    }
}

impl Clock {
    fn event(&self, time: u32) -> TransportEvent {
        let mut flags = TransportFlags::HAS_TEMPO
            | TransportFlags::HAS_BEATS_TIMELINE
            | TransportFlags::HAS_TIME_SIGNATURE;
        flags.set(TransportFlags::IS_PLAYING, self.playing);
        flags.set(TransportFlags::IS_LOOP_ACTIVE, self.cycle.is_some());
        let (loop_start, loop_end) = self.cycle.unwrap_or_default();
        let bar = 4.0 * f64::from(self.meter.0) / f64::from(self.meter.1);
        let bar_number = (self.position / bar).floor();
        TransportEvent {
            header: EventHeader::new_core(time, EventFlags::empty()),
            flags,
            song_pos_beats: BeatTime::from_float(self.position),
            song_pos_seconds: SecondsTime::from_int(0),
            tempo: self.bpm,
            tempo_inc: 0.0,
            loop_start_beats: BeatTime::from_float(loop_start),
            loop_end_beats: BeatTime::from_float(loop_end),
            loop_start_seconds: SecondsTime::from_int(0),
            loop_end_seconds: SecondsTime::from_int(0),
            bar_start: BeatTime::from_float(bar_number * bar),
            bar_number: bar_number as i32,
            time_signature_numerator: self.meter.0,
            time_signature_denominator: self.meter.1,
        }
    }
}

/// Every note that the plugin started has ended, and none ended before it started.
pub fn assert_all_notes_ended(sent: &[Sent]) {
    let mut open: BTreeMap<(u16, u16), i64> = BTreeMap::new();
    for note in sent {
        let count = open.entry((note.channel, note.key)).or_default();
        *count += if note.on { 1 } else { -1 };
        assert!(*count >= 0, "{note:?} ends a note that is not on");
    }
    open.retain(|_, count| *count > 0);
    assert!(open.is_empty(), "these hang: {open:?}");
}
