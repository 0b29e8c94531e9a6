//! What chooses a region besides the key and the velocity: the trigger, switches, turns and chance.

use std::ops::{Range, RangeInclusive};

use super::mapping::{Input, Inputs, chance};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Trigger {
    #[default]
    Attack,
    /// An attack while no other key is down, or while one is.
    First,
    Legato,
    /// The note ends: its key is up, and no pedal holds it.
    Release,
    KeyUp,
    /// No key starts it, but only the selector's controllers.
    Controller,
}

/// Something that may start regions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    KeyDown,
    KeyUp,
    /// With whether the note still sounds.
    Release(bool),
    /// With its number.
    Controller(u8),
}

/// The keys that a part has been played so far.
#[derive(Clone)]
pub struct KeyHistory {
    /// For each key: how often it was pressed, and the part's count of presses at the last time.
    presses: [u32; 128],
    pressed_at: [u32; 128],
    count: u32,
    controller_moves: u32,
    down: u128,
    /// The last key and velocity, and those before.
    latest: [Option<(u8, u8)>; 2],
}

impl Default for KeyHistory {
    fn default() -> Self {
        Self {
            presses: [0; _],
            pressed_at: [0; _],
            count: 0,
            controller_moves: 0,
            down: 0,
            latest: [None; 2],
        }
    }
}

impl KeyHistory {
    pub fn press(&mut self, key: u8, velocity: u8) {
        let index = usize::from(key & 127);
        self.count = self.count.wrapping_add(1);
        self.presses[index] = self.presses[index].wrapping_add(1);
        self.pressed_at[index] = self.count;
        self.down |= 1 << index;
        self.latest = [Some((key, velocity)), self.latest[0]];
    }

    pub fn lift(&mut self, key: u8) {
        self.down &= !(1 << (key & 127));
    }

    pub fn lift_all(&mut self) {
        self.down = 0;
    }

    /// Counts a move of a controller that starts regions, and returns the count.
    pub fn move_controller(&mut self) -> u32 {
        self.controller_moves = self.controller_moves.wrapping_add(1);
        self.controller_moves
    }

    pub fn alternates(&self) -> bool {
        self.count.is_multiple_of(2)
    }

    /// Of these keys, the one that was pressed last.
    pub fn last_of(&self, keys: u128) -> Option<u8> {
        let pressed =
            (0..128u8).filter(|&key| keys >> key & 1 == 1 && self.presses[usize::from(key)] > 0);
        pressed.max_by_key(|&key| self.pressed_at[usize::from(key)])
    }

    fn presses_within(&self, keys: &RangeInclusive<u8>) -> u32 {
        let counts = keys.clone().map(|key| self.presses[usize::from(key & 127)]);
        counts.fold(0, u32::wrapping_add)
    }
}

/// A cause, and all that stands when it comes.
pub struct Occasion<'a> {
    pub cause: Cause,
    pub key: u8,
    pub velocity: u8,
    pub inputs: Inputs<'a>,
    pub history: &'a KeyHistory,
    /// From 1. A part of the score counts as the first.
    pub channel: u8,
    pub program: u8,
    pub bpm: f32,
}

/// An instrument's key switches, and the one in force.
#[derive(Clone, Copy, Default)]
pub struct Switches {
    pub keys: u128,
    pub current: Option<u8>,
}

#[derive(Clone, Debug)]
pub enum Condition {
    Within(Input, RangeInclusive<f32>),
    /// One number is drawn for all the regions of a note.
    Chance(Range<f32>),
    /// Every so many presses of the region's keys, at this place among them, from 0.
    Turn {
        length: u32,
        position: u32,
    },
    LastSwitch(RangeInclusive<u8>),
    KeyDown(u8),
    KeyUp(u8),
    PreviousKey(u8),
    PreviousVelocity(RangeInclusive<u8>),
    Channel(RangeInclusive<u8>),
    Program(RangeInclusive<u8>),
    Tempo(Range<f32>),
}

#[derive(Clone, Debug, Default)]
pub struct Selector {
    pub trigger: Trigger,
    /// A release sounds even if its note has died away.
    pub outlives_note: bool,
    /// Controllers that start the region as they move to these values.
    pub controllers: Vec<(u8, RangeInclusive<u8>)>,
    pub conditions: Vec<Condition>,
}

impl Selector {
    pub fn admits(
        &self,
        keys: &RangeInclusive<u8>,
        occasion: &Occasion,
        switches: Switches,
    ) -> bool {
        let others_down = occasion.history.down & !switches.keys & !(1 << (occasion.key & 127));
        let is_triggered = match (occasion.cause, self.trigger) {
            (Cause::Controller(number), _) => {
                let value = occasion.inputs.controllers[usize::from(number & 127)];
                self.controllers
                    .iter()
                    .any(|it| it.0 == number && it.1.contains(&value))
            }
            (Cause::KeyDown, Trigger::Attack) | (Cause::KeyUp, Trigger::KeyUp) => true,
            (Cause::KeyDown, Trigger::First) => others_down == 0,
            (Cause::KeyDown, Trigger::Legato) => others_down != 0,
            (Cause::Release(sounds), Trigger::Release) => sounds || self.outlives_note,
            _ => false,
        };
        is_triggered
            && self
                .conditions
                .iter()
                .all(|it| it.holds(keys, occasion, switches))
    }
}

impl Condition {
    fn holds(&self, keys: &RangeInclusive<u8>, occasion: &Occasion, switches: Switches) -> bool {
        let history = occasion.history;
        let previous = history.latest[1];
        match self {
            Self::Within(input, range) => range.contains(&input.value(&occasion.inputs)),
            Self::Chance(range) => range.contains(&chance(occasion.inputs.seed, 0)),
            Self::Turn { length, position } => {
                let count = match occasion.cause {
                    // A pedal goes down and up, and each way has its own regions.
                    Cause::Controller(_) => history.controller_moves.div_ceil(2),
                    _ => history.presses_within(keys),
                };
                count.wrapping_sub(1).checked_rem(*length) == Some(*position)
            }
            Self::LastSwitch(range) => switches.current.is_some_and(|it| range.contains(&it)),
            Self::KeyDown(key) => history.down >> (key & 127) & 1 == 1,
            Self::KeyUp(key) => history.down >> (key & 127) & 1 == 0,
            Self::PreviousKey(key) => previous.is_some_and(|it| it.0 == *key),
            Self::PreviousVelocity(range) => {
                range.contains(&previous.map_or(occasion.velocity, |it| it.1))
            }
            Self::Channel(range) => range.contains(&occasion.channel),
            Self::Program(range) => range.contains(&occasion.program),
            Self::Tempo(range) => range.contains(&occasion.bpm),
        }
    }
}
