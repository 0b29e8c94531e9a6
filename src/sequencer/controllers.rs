//! The controllers that the clip has set, so that a jump can put each right and a stop lift the pedals.

use super::clip::{ClipControl, ClipNote, Page};
use super::cues::{Cue, CueKind, Cues};
use crate::limits::MAX_SCORE_CONTROLLERS;

#[derive(Debug)]
struct Setting {
    control: ClipControl,
    /// The engine may no longer have it.
    is_stale: bool,
    /// During a chase: what it should be.
    wanted: Option<f32>,
}

#[derive(Debug)]
pub(super) struct Controllers {
    /// By part and controller. Those at their defaults are left out.
    settings: Vec<Setting>,
    count: u64,
}

impl Controllers {
    pub fn new() -> Self {
        Self {
            settings: Vec::with_capacity(MAX_SCORE_CONTROLLERS),
            count: 0,
        }
    }

    /// For when the engine has been reset.
    pub fn forget(&mut self) {
        self.settings.iter_mut().for_each(|it| it.is_stale = true);
    }

    fn entry(&mut self, control: &ClipControl) -> Option<&mut Setting> {
        let key = |it: &ClipControl| (it.part, it.controller);
        let index = match self
            .settings
            .binary_search_by_key(&key(control), |it| key(&it.control))
        {
            Ok(index) => index,
            Err(_) if self.settings.len() == MAX_SCORE_CONTROLLERS => return None,
            Err(index) => {
                let control = ClipControl {
                    value: None,
                    ..*control
                };
                self.settings.insert(
                    index,
                    Setting {
                        control,
                        is_stale: false,
                        wanted: None,
                    },
                );
                index
            }
        };
        self.settings.get_mut(index)
    }

    pub fn set(&mut self, control: &ClipControl, frame: u32, cues: &mut Cues) {
        let mut count = self.count;
        if let Some(setting) = self.entry(control) {
            setting.tell(control.value, frame, &mut count, cues);
        }
        self.count = count;
    }

    /// Gives every controller the value that the page has for it just before `time`.
    pub fn chase(&mut self, page: &Page, time: f64, frame: u32, cues: &mut Cues) {
        self.settings.iter_mut().for_each(|it| it.wanted = None);
        for control in page.controls.iter().take_while(|it| it.time < time) {
            if let Some(setting) = self.entry(control) {
                setting.wanted = control.value;
            }
        }
        for setting in &mut self.settings {
            setting.tell(setting.wanted, frame, &mut self.count, cues);
        }
        self.settings.retain(|it| it.control.value.is_some());
    }

    /// The others keep their values, so that tails ring out as they were.
    pub fn lift_pedals(&mut self, frame: u32, cues: &mut Cues) {
        for setting in self
            .settings
            .iter_mut()
            .filter(|it| it.control.controller.is_pedal())
        {
            setting.tell(None, frame, &mut self.count, cues);
        }
    }
}

impl Setting {
    fn tell(&mut self, value: Option<f32>, frame: u32, count: &mut u64, cues: &mut Cues) {
        let ClipControl {
            part,
            channel,
            controller,
            ..
        } = self.control;
        if (self.control.value != value || self.is_stale)
            && (value.is_none() || cues.has_room_for_point())
        {
            self.control.value = value;
            self.is_stale = false;
            *count += 1;
            let note = ClipNote {
                part,
                channel,
                ..ClipNote::default()
            };
            cues.push(Cue {
                frame,
                kind: CueKind::Control(controller, value),
                id: *count,
                note,
            });
        }
    }
}
