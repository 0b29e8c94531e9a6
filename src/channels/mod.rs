//! MIDI's state: controllers, pedals, parameters, banks and MPE zones. It knows nothing of audio.
//!
//! [`Channels::receive`] takes a message, and says what it means for the notes that are playing.

mod channel;
mod mpe;
mod parameters;

pub use channel::{Channel, Selection};
use mpe::Zones;
use parameters::Rpn;

use crate::midi::{CHANNELS, Message, Standard, cc};

/// What a message has done.
#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    Channel(u8, ChannelChange),
    /// This channel has chosen another sound.
    Selection(u8),
    /// The volume or tuning of every channel.
    Master,
    /// MIDI's sixteen channels are as new.
    Reset,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ChannelChange {
    Controls,
    Pedals,
    SostenutoPressed,
    ControllersReset,
    AllNotesOff,
    AllSoundOff,
}

/// What holds for every channel.
#[derive(Clone, Copy)]
struct System {
    standard: Standard,
    gain: f32,
    coarse_cents: f32,
    fine_cents: f32,
}

impl System {
    fn new(standard: Standard) -> Self {
        Self {
            standard,
            gain: 1.0,
            coarse_cents: 0.0,
            fine_cents: 0.0,
        }
    }
}

/// MIDI's sixteen, then any more that the caller's parts need, which only program changes reach.
pub struct Channels {
    channels: Vec<Channel>,
    system: System,
    zones: Zones,
    /// Whether a reset leaves MPE on.
    mpe: bool,
}

impl Channels {
    /// Takes the sound that each starts with.
    pub fn new(selections: impl Iterator<Item = Selection>) -> Self {
        Self {
            channels: selections.map(Channel::new).collect(),
            system: System::new(Standard::Gs),
            zones: Zones::new(false),
            mpe: false,
        }
    }

    pub fn get(&self, index: usize) -> &Channel {
        &self.channels[index]
    }

    pub fn get_mut(&mut self, index: usize) -> &mut Channel {
        &mut self.channels[index]
    }

    pub fn zones(&self) -> &Zones {
        &self.zones
    }

    pub fn set_mpe(&mut self, on: bool) {
        if std::mem::replace(&mut self.mpe, on) != on {
            self.zones = Zones::new(on);
        }
    }

    pub fn master_gain(&self) -> f32 {
        self.system.gain
    }

    /// The channel's own and the master's, without the bend.
    pub fn tuning_cents(&self, index: usize) -> f32 {
        let channel = self.get(index);
        // Transposing a kit would only spoil its drums.
        let coarse = if channel.selection().drums {
            0.0
        } else {
            self.system.coarse_cents
        };
        coarse + self.system.fine_cents + channel.parameters().tuning_cents()
    }

    pub fn is_mono(&self, index: usize) -> bool {
        self.get(index).is_mono() && !self.zones.includes(index)
    }

    pub fn change_program(&mut self, index: usize, program: u8) {
        self.channels[index].change_program(program, self.system.standard);
    }

    pub fn lift_pedals(&mut self) {
        for channel in &mut self.channels {
            channel.control(cc::SUSTAIN, 0);
            channel.control(cc::SOSTENUTO, 0);
        }
    }

    pub fn reset(&mut self) {
        self.reset_first(self.channels.len(), Standard::Gs);
    }

    fn reset_first(&mut self, count: usize, standard: Standard) {
        self.channels
            .iter_mut()
            .take(count)
            .for_each(Channel::reset);
        self.system = System::new(standard);
        self.zones = Zones::new(self.mpe);
    }

    /// None for the messages that address a note.
    pub fn receive(&mut self, message: Message) -> Option<Change> {
        let index = |channel: u8| usize::from(channel % CHANNELS);
        Some(match message {
            Message::NoteOn { .. } | Message::NoteOff { .. } | Message::KeyPressure { .. } => {
                return None;
            }
            Message::Control {
                channel,
                number,
                value,
            } => Change::Channel(
                channel,
                self.control(channel % CHANNELS, number, value.min(127)),
            ),
            Message::Program { channel, program } => {
                self.change_program(index(channel), program);
                Change::Selection(channel)
            }
            Message::DrumPart { channel, drums } => {
                self.channels[index(channel)].set_drum_part(drums);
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
            Message::Reset(standard) => {
                self.reset_first(CHANNELS.into(), standard);
                Change::Reset
            }
            Message::MasterVolume(volume) => {
                self.system.gain = (f32::from(volume) / 16_383.0).min(1.0).powi(2);
                Change::Master
            }
            Message::MasterFineTuning { cents } => {
                self.system.fine_cents = if cents.is_finite() { cents } else { 0.0 };
                Change::Master
            }
            Message::MasterCoarseTuning { semitones } => {
                self.system.coarse_cents = 100.0 * f32::from(semitones);
                Change::Master
            }
        })
    }

    fn control(&mut self, index: u8, number: u8, value: u8) -> ChannelChange {
        let channel = &mut self.channels[usize::from(index)];
        let sostenuto_was_down = channel.is_on(cc::SOSTENUTO);
        let entered = channel.control(number, value);
        let parameters = channel.parameters();
        match entered {
            Some(Rpn::MpeMembers) => self.zones.configure(index, parameters.mpe_members()),
            Some(Rpn::BendRange) => self
                .zones
                .set_bend_semitones(index.into(), parameters.bend_range_semitones()),
            _ => {}
        }
        match number {
            cc::SOSTENUTO if value >= 64 && !sostenuto_was_down => ChannelChange::SostenutoPressed,
            cc::SUSTAIN | cc::SOSTENUTO => ChannelChange::Pedals,
            cc::ALL_SOUND_OFF => ChannelChange::AllSoundOff,
            cc::RESET_CONTROLLERS => ChannelChange::ControllersReset,
            cc::ALL_NOTES_OFF.. => ChannelChange::AllNotesOff,
            _ => ChannelChange::Controls,
        }
    }
}
