//! MIDI Polyphonic Expression: a channel for each note, all playing the sound of their manager.

use crate::engine::{CHANNELS, Part};

const LAST_CHANNEL: u8 = CHANNELS as u8 - 1;
const MEMBER_BEND_SEMITONES: f32 = 48.0;

#[derive(Clone, Copy)]
pub struct Zones {
    /// The members of the zone managed by the first channel, and by the last.
    members: [u8; 2],
    bend_semitones: [f32; 2],
}

impl Zones {
    /// When on, the first channel manages all the others.
    pub fn new(on: bool) -> Self {
        Self {
            members: [if on { LAST_CHANNEL } else { 0 }, 0],
            bend_semitones: [MEMBER_BEND_SEMITONES; 2],
        }
    }

    /// The configuration message. A zone that grows pushes the other back.
    pub fn configure(&mut self, manager: u8, members: u8) {
        let Some(zone) = [0, LAST_CHANNEL]
            .iter()
            .position(|&channel| channel == manager)
        else {
            return;
        };
        self.members[zone] = members.min(LAST_CHANNEL);
        self.bend_semitones[zone] = MEMBER_BEND_SEMITONES;
        if members > 0 {
            self.members[1 - zone] =
                self.members[1 - zone].min((LAST_CHANNEL - 1).saturating_sub(members));
        }
    }

    fn zone_of(&self, member: Part) -> Option<usize> {
        let channel = member.as_channel()?;
        let distances = [channel, LAST_CHANNEL - channel];
        (0..2).find(|&zone| (1..=self.members[zone]).contains(&distances[zone]))
    }

    pub fn is_manager(&self, part: Part) -> bool {
        (0..2)
            .any(|zone| self.members[zone] > 0 && part == Part::channel(zone as u8 * LAST_CHANNEL))
    }

    pub fn manager_of(&self, member: Part) -> Option<Part> {
        self.zone_of(member)
            .map(|zone| Part::channel(zone as u8 * LAST_CHANNEL))
    }

    pub fn bend_semitones(&self, member: Part) -> f32 {
        self.zone_of(member)
            .map_or(0.0, |zone| self.bend_semitones[zone])
    }

    /// What one member is told holds for its whole zone.
    pub fn set_bend_semitones(&mut self, member: Part, semitones: f32) {
        if let Some(zone) = self.zone_of(member) {
            self.bend_semitones[zone] = semitones;
        }
    }
}
