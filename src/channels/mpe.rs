//! MIDI Polyphonic Expression: a channel for each note, all playing the sound of their manager.

use crate::midi::CHANNELS;

const LAST_CHANNEL: u8 = CHANNELS - 1;
const MANAGERS: [u8; 2] = [0, LAST_CHANNEL];
const MEMBER_BEND_SEMITONES: f32 = 48.0;

pub struct Zones {
    /// How many each manager has.
    members: [u8; 2],
    bend_semitones: [f32; 2],
}

impl Zones {
    /// When on, the first channel manages all the others.
    pub(super) fn new(on: bool) -> Self {
        Self {
            members: [if on { LAST_CHANNEL } else { 0 }, 0],
            bend_semitones: [MEMBER_BEND_SEMITONES; 2],
        }
    }

    /// The configuration message. A zone that grows pushes the other back.
    pub(super) fn configure(&mut self, manager: u8, members: u8) {
        let Some(zone) = MANAGERS.iter().position(|&channel| channel == manager) else {
            return;
        };
        self.members[zone] = members.min(LAST_CHANNEL);
        self.bend_semitones[zone] = MEMBER_BEND_SEMITONES;
        if members > 0 {
            let room = (LAST_CHANNEL - 1).saturating_sub(members);
            self.members[1 - zone] = self.members[1 - zone].min(room);
        }
    }

    fn zone_of(&self, member: usize) -> Option<usize> {
        let channel = u8::try_from(member).ok().filter(|&it| it < CHANNELS)?;
        (0..2).find(|&zone| (1..=self.members[zone]).contains(&channel.abs_diff(MANAGERS[zone])))
    }

    /// As a member or as a manager.
    pub(super) fn includes(&self, channel: usize) -> bool {
        let manages =
            |zone: usize| self.members[zone] > 0 && channel == usize::from(MANAGERS[zone]);
        (0..2).any(manages) || self.zone_of(channel).is_some()
    }

    pub(super) fn manager_of(&self, member: usize) -> Option<u8> {
        self.zone_of(member).map(|zone| MANAGERS[zone])
    }

    /// None for a channel that is no member.
    pub(super) fn bend_semitones(&self, member: usize) -> Option<f32> {
        self.zone_of(member).map(|zone| self.bend_semitones[zone])
    }

    /// What one member is told holds for its whole zone.
    pub(super) fn set_bend_semitones(&mut self, member: usize, semitones: f32) {
        if let Some(zone) = self.zone_of(member) {
            self.bend_semitones[zone] = semitones;
        }
    }
}
