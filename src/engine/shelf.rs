//! The current setup, and earlier ones for as long as anything sounds from them.
//!
//! The caller keeps a clone of each, so letting one go here never frees it on the audio thread.

use std::sync::Arc;

use super::setup::Setup;
use crate::soundfont::{Font, Pcm, SampleId};

/// Setups that can be in use at once.
const PLACES: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub struct Place(u8);

pub struct Shelf {
    current: Arc<Setup>,
    pub current_place: Place,
    /// The current one is here too.
    places: [Option<Arc<Setup>>; PLACES],
    pub holds_old: bool,
}

impl Shelf {
    pub fn new(setup: Arc<Setup>) -> Self {
        let places = std::array::from_fn(|index| (index == 0).then(|| setup.clone()));
        Self {
            current: setup,
            current_place: Place(0),
            places,
            holds_old: false,
        }
    }

    pub fn current(&self) -> &Arc<Setup> {
        &self.current
    }

    pub fn is_full(&self) -> bool {
        self.places.iter().all(Option::is_some)
    }

    /// The shelf must not be full.
    pub fn put(&mut self, setup: Arc<Setup>) {
        let index = self
            .places
            .iter()
            .position(Option::is_none)
            .unwrap_or_default();
        self.places[index] = Some(setup.clone());
        (self.current, self.current_place, self.holds_old) = (setup, Place(index as u8), true);
    }

    /// Lets go of each earlier setup that is not `in_use`.
    pub fn tidy(&mut self, in_use: impl Fn(Place, &Setup, &Setup) -> bool) {
        self.holds_old = false;
        for (place, held) in (0..).map(Place).zip(&mut self.places) {
            if place != self.current_place {
                held.take_if(|old| !in_use(place, old, &self.current));
                self.holds_old |= held.is_some();
            }
        }
    }

    #[inline]
    pub fn font(&self, place: Place) -> Option<&Font> {
        self.places[usize::from(place.0) % PLACES]
            .as_ref()?
            .font
            .as_deref()
    }

    #[inline]
    pub fn sample(&self, place: Place, id: SampleId) -> Option<&Pcm> {
        self.font(place)?.sample(id)
    }
}
