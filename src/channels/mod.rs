//! MIDI's state: controllers, pedals, parameters, banks, tunings, drum edits and MPE zones. It
//! makes no sound.
//!
//! [`Channels::receive`] takes a message, and says what it means for the notes that are playing.
//! A channel's index counts through the ports, sixteen to each.

mod channel;
mod drums;
mod key;
mod mpe;
mod parameters;
mod part;
mod port;
mod survey;
mod tunings;

pub use channel::{Channel, ChannelChange};
pub use key::{Ending, KeySettings};
use parameters::{Entry, Rpn};
use port::Port;
pub use survey::Survey;
use tunings::Tunings;

use crate::limits::MAX_MIDI_PORTS;
use crate::midi::{
    CHANNELS, DRUM_SETUPS, DrumAddress, EffectEdits, Message, PartSetting, Selection, Standard, cc,
};

const PORT_CHANNELS: usize = CHANNELS as usize;
const MANAGER_BEND_SEMITONES: i8 = 2;

/// What a message has done.
#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    /// To this channel of the message's port, as is the next.
    Channel(u8, ChannelChange),
    /// It has chosen another sound.
    Selection(u8),
    /// The volume or tuning of every channel.
    Master,
    /// The pitches of single keys.
    KeyTuning,
    Effects,
    /// The port's sixteen channels are as new, and so are the effects.
    Reset,
    /// Nothing: no such registered or non-registered parameter is known.
    UnknownParameter {
        is_registered: bool,
        number: [u8; 2],
    },
}

/// Those of MIDI's ports, then any more that the caller's parts need, which only program changes
/// and the first port's master volume and tuning reach.
pub struct Channels {
    channels: Vec<Channel>,
    ports: Vec<Port>,
    tunings: Tunings,
    effects: EffectEdits,
    /// Whether a reset leaves MPE on.
    mpe: bool,
}

impl Channels {
    /// Takes the sound that each starts with.
    pub fn new(selections: impl Iterator<Item = Selection>) -> Self {
        Self {
            channels: selections.map(Channel::new).collect(),
            ports: (0..MAX_MIDI_PORTS)
                .map(|_| Port::new(Standard::Gs, false))
                .collect(),
            tunings: Tunings::new(),
            effects: EffectEdits::default(),
            mpe: false,
        }
    }

    pub fn get(&self, index: usize) -> &Channel {
        &self.channels[index]
    }

    pub fn get_mut(&mut self, index: usize) -> &mut Channel {
        &mut self.channels[index]
    }

    fn port_of(&self, index: usize) -> Option<&Port> {
        self.ports.get(index / PORT_CHANNELS)
    }

    fn system_of(&self, index: usize) -> &Port {
        self.port_of(index).unwrap_or(&self.ports[0])
    }

    pub fn effects(&self) -> EffectEdits {
        self.effects
    }

    /// For a member of an MPE zone.
    pub fn manager_of(&self, index: usize) -> Option<usize> {
        let channel = index % PORT_CHANNELS;
        Some(index - channel + usize::from(self.port_of(index)?.zones.manager_of(channel)?))
    }

    /// For a member of an MPE zone.
    pub fn member_bend_semitones(&self, index: usize) -> Option<f32> {
        self.port_of(index)?
            .zones
            .bend_semitones(index % PORT_CHANNELS)
    }

    pub fn set_mpe(&mut self, on: bool) {
        if std::mem::replace(&mut self.mpe, on) != on {
            for port in &mut self.ports {
                port.zones = mpe::Zones::new(on);
            }
        }
    }

    pub fn master_gain(&self, index: usize) -> f32 {
        self.system_of(index).gain
    }

    /// The channel's own and the master's, without the bend.
    pub fn tuning_cents(&self, index: usize) -> f32 {
        let channel = self.get(index);
        let own = channel.parameters().tuning_cents();
        let port = self.system_of(index);
        port.tuning_cents(own, channel.selection().drums) + 100.0 * channel.wheel_semitones()
    }

    pub fn is_mono(&self, index: usize) -> bool {
        let in_zone = |port: &Port| port.zones.includes(index % PORT_CHANNELS);
        self.get(index).is_mono() && !self.port_of(index).is_some_and(in_zone)
    }

    pub fn change_program(&mut self, index: usize, program: u8) {
        let standard = self.system_of(index).standard;
        let channel = &mut self.channels[index];
        channel.change_program(program, standard);
        // A kit comes without the edits of the last.
        if let Some(port) = self
            .ports
            .get_mut(index / PORT_CHANNELS)
            .filter(|_| channel.selection().drums)
        {
            port.drum_setups[channel.drum_setup()].fill(Default::default());
        }
    }

    pub fn lift_pedals(&mut self) {
        for channel in &mut self.channels {
            channel.control(cc::SUSTAIN, 0);
            channel.control(cc::SOSTENUTO, 0);
        }
    }

    pub fn reset(&mut self) {
        (0..MAX_MIDI_PORTS as u8).for_each(|port| self.reset_port(port, Standard::Gs));
        let others = self
            .channels
            .iter_mut()
            .skip(MAX_MIDI_PORTS * PORT_CHANNELS);
        others.for_each(Channel::reset);
    }

    fn reset_port(&mut self, port: u8, standard: Standard) {
        let first = usize::from(port) * PORT_CHANNELS;
        self.channels[first..][..PORT_CHANNELS]
            .iter_mut()
            .for_each(Channel::reset);
        self.ports[usize::from(port)] = Port::new(standard, self.mpe);
        self.tunings.forget(port);
        self.effects = EffectEdits::default();
    }

    /// None if notes that are sounding have nothing to learn from it.
    pub fn receive(&mut self, port: u8, message: Message) -> Option<Change> {
        let port = port % MAX_MIDI_PORTS as u8;
        let index =
            |channel: u8| usize::from(port) * PORT_CHANNELS + usize::from(channel % CHANNELS);
        let system = &mut self.ports[usize::from(port)];
        Some(match message {
            Message::NoteOn { .. } | Message::NoteOff { .. } | Message::KeyPressure { .. } => {
                return None;
            }
            Message::Control {
                channel,
                number,
                value,
            } => self.control(index(channel), number, value.min(127)),
            Message::Program { channel, program } => {
                self.change_program(index(channel), program);
                Change::Selection(channel)
            }
            Message::DrumPart { channel, setup } => {
                self.channels[index(channel)].set_drum_part(setup);
                Change::Selection(channel)
            }
            Message::ChannelPressure { channel, pressure } => {
                self.channels[index(channel)].set_pressure(pressure);
                Change::Channel(channel, ChannelChange::Controls)
            }
            Message::Bend { channel, value } => {
                self.channels[index(channel)].set_bend(value);
                Change::Channel(channel, ChannelChange::Controls)
            }
            Message::Part { channel, setting } => {
                self.channels[index(channel)].set(setting);
                Change::Channel(channel, ChannelChange::KeyTuning)
            }
            Message::ScaleTuning {
                channel,
                note,
                cents,
                at_once,
            } => {
                self.channels[index(channel)].tune_scale(note, cents);
                at_once.then_some(Change::Channel(channel, ChannelChange::KeyTuning))?
            }
            Message::KeyTuning {
                program,
                key,
                pitch,
                at_once,
            } => {
                self.tunings.set(port, program, key, pitch);
                at_once.then_some(Change::KeyTuning)?
            }
            Message::Drum {
                address,
                key,
                setting,
                value,
            } => {
                let setup = match address {
                    DrumAddress::Setup(setup) => usize::from(setup % DRUM_SETUPS),
                    DrumAddress::Channel(channel) => Some(&self.channels[index(channel)])
                        .filter(|it| it.selection().drums)?
                        .drum_setup(),
                };
                system.drum_setups[setup][usize::from(key & 127)].set(setting, value);
                return None;
            }
            Message::DrumSetupReset(setup) => {
                system.drum_setups[usize::from(setup % DRUM_SETUPS)].fill(Default::default());
                return None;
            }
            Message::Effect(setting) => {
                self.effects.set(setting);
                Change::Effects
            }
            Message::Reset(standard) => {
                self.reset_port(port, standard);
                Change::Reset
            }
            Message::MasterVolume(volume) => {
                system.gain = (f32::from(volume) / 16_383.0).min(1.0).powi(2);
                Change::Master
            }
            Message::MasterFineTuning { cents } => {
                system.fine_cents = if cents.is_finite() { cents } else { 0.0 };
                Change::Master
            }
            Message::MasterCoarseTuning { semitones } => {
                system.coarse_cents = 100.0 * f32::from(semitones);
                Change::Master
            }
        })
    }

    fn control(&mut self, index: usize, number: u8, value: u8) -> Change {
        let (port, own) = (index / PORT_CHANNELS, (index % PORT_CHANNELS) as u8);
        let channel = &mut self.channels[index];
        let is_pressed = value >= 64 && !channel.is_on(number);
        let change = match channel.control(number, value) {
            Some(Entry::Registered(Rpn::MpeMembers)) => {
                self.configure_zone(port, own);
                return Change::Master;
            }
            Some(Entry::Registered(Rpn::BendRange)) => {
                let semitones = channel.parameters().bend_range_semitones();
                self.ports[port]
                    .zones
                    .set_bend_semitones(own.into(), semitones);
                ChannelChange::Controls
            }
            Some(Entry::Registered(Rpn::TuningProgram)) => ChannelChange::KeyTuning,
            Some(Entry::Drum {
                key,
                setting,
                value,
            }) => {
                let address = DrumAddress::Channel(own);
                self.receive(
                    port as u8,
                    Message::Drum {
                        address,
                        key,
                        setting,
                        value,
                    },
                );
                ChannelChange::Controls
            }
            Some(Entry::Unknown {
                is_registered,
                number,
            }) => {
                return Change::UnknownParameter {
                    is_registered,
                    number,
                };
            }
            _ if number == cc::SUSTAIN
                && is_pressed
                && self.ports[port].has_repedalling()
                && !channel.selection().drums =>
            {
                ChannelChange::Repedalled
            }
            _ => ChannelChange::of(number, is_pressed),
        };
        Change::Channel(own, change)
    }

    /// The manager's bend range starts afresh, and so does that of each channel that joins or leaves.
    /// Such a channel also drops its bend, pressure and brightness, which now mean something else.
    fn configure_zone(&mut self, port: usize, manager: u8) {
        let zones = &mut self.ports[port].zones;
        let channels = &mut self.channels[port * PORT_CHANNELS..][..PORT_CHANNELS];
        let managers: [_; PORT_CHANNELS] = std::array::from_fn(|channel| zones.manager_of(channel));
        zones.configure(
            manager,
            channels[usize::from(manager)].parameters().mpe_members(),
        );
        for (number, channel) in channels.iter_mut().enumerate() {
            let is_manager = number == usize::from(manager)
                && zones.includes(number)
                && zones.manager_of(number).is_none();
            let has_moved = zones.manager_of(number) != managers[number];
            if has_moved {
                channel.reset_note_controls();
            }
            if is_manager || has_moved {
                channel.set(PartSetting::BendSemitones(MANAGER_BEND_SEMITONES));
            }
        }
    }
}
