//! Sees that a note's samples are in memory: offline by loading them, in real time by asking.

use std::sync::Arc;

use super::event::{Action, Event};
use super::keyboard::{Keyboard, key_press};
use super::note::KeyPress;
use super::setup::Setup;
use crate::font::{Font, RegionId, SampleId};
use crate::midi::Message;

#[derive(Default)]
pub struct Loader {
    offline: bool,
    has_asked: bool,
}

fn missing_samples(font: &Font, preset: usize, press: KeyPress) -> impl Iterator<Item = SampleId> {
    let regions = font.regions(preset, press.settings.key, press.whole_velocity());
    let samples = regions.map(|id| font.region(id).sample);
    samples.filter(|&id| !font.samples().is_loaded(id))
}

impl Loader {
    pub fn set_offline(&mut self, offline: bool) {
        self.offline = offline;
    }

    pub fn is_offline(&self) -> bool {
        self.offline
    }

    pub fn begin_block(&mut self) {
        self.has_asked = false;
    }

    /// In this block.
    pub fn has_asked(&self) -> bool {
        self.has_asked
    }

    /// Whether these regions of the preset can start.
    pub fn gather(&mut self, font: &Font, preset: usize, regions: &[RegionId]) -> bool {
        let mut can_start = true;
        let samples = regions.iter().map(|&id| font.region(id).sample);
        for sample in samples.filter(|&id| !font.samples().is_loaded(id)) {
            if self.offline {
                font.samples().load(sample);
            } else {
                font.samples().request(sample);
                self.prefetch(font, preset);
                can_start &= font.samples().get(sample).is_some();
            }
        }
        can_start
    }

    /// Has the background loader start on a preset, ahead of its notes.
    pub fn prefetch(&mut self, font: &Font, preset: usize) {
        if !self.offline {
            font.request_preset(preset);
            self.has_asked = true;
        }
    }
}

/// If the first event lacks samples, decodes them side by side with those of the notes after it.
/// A wrong guess costs only time, since each note still sees to its own.
pub fn load_ahead(events: &[Event], setup: &Setup, keyboard: &Keyboard, threads: usize) {
    let missing = |event: &Event| {
        let press = key_press(event.action)?;
        let part = keyboard.player_of(press.identity.origin);
        let (font, preset) =
            setup.preset(part, keyboard.channels().get(part.index()).selection())?;
        Some((font, missing_samples(font, preset, press)))
    };
    if let Some((font, mut samples)) = events.first().and_then(missing)
        && samples.next().is_some()
    {
        let foreseeable = events.iter().take_while(|it| !chooses_sound(it.action));
        let own = foreseeable
            .filter_map(missing)
            .filter(|(other, _)| Arc::ptr_eq(font, other));
        font.samples()
            .load_all(own.flat_map(|(_, samples)| samples), threads);
    }
}

fn chooses_sound(action: Action) -> bool {
    matches!(
        action,
        Action::Program(..)
            | Action::Midi(
                _,
                Message::Program { .. } | Message::Reset(_) | Message::DrumPart { .. }
            )
    )
}
