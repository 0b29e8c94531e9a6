//! Lets a render on several threads decode the samples of its next notes side by side.

use super::event::{Action, Event};
use super::part::Part;
use super::state::Engine;
use crate::midi::Message;
use crate::soundfont::{Font, SampleId};

impl Engine {
    /// If the first event lacks samples, loads them along with those of the notes after it.
    /// A wrong guess costs only time, since each note still sees to its own.
    pub(super) fn load_ahead(&self, events: &[Event]) {
        let Some(font) = self.shelf.current().font.as_deref() else {
            return;
        };
        let missing = |event: &Event| self.missing_samples(font, event.action);
        if events.iter().take(1).flat_map(missing).next().is_some() {
            let foreseeable = events.iter().take_while(|it| !chooses_sound(it.action));
            font.load_samples(foreseeable.flat_map(missing).collect(), self.config.threads);
        }
    }

    fn missing_samples(&self, font: &Font, action: Action) -> impl Iterator<Item = SampleId> {
        let layers = struck(action).and_then(|(origin, key, velocity)| {
            let part = self.zones.manager_of(origin).unwrap_or(origin);
            let selection = self.parts[part.index()].selection;
            let preset = self.shelf.current().preset(part, selection)?;
            Some(font.layers(preset, key, velocity))
        });
        let samples = layers
            .into_iter()
            .flatten()
            .map(|id| font.layer(id).sample());
        samples.filter(|&id| font.sample(id).is_none())
    }
}

/// The part, key and velocity of a note-on.
fn struck(action: Action) -> Option<(Part, u8, u8)> {
    match action {
        Action::Midi(Message::NoteOn {
            channel,
            key,
            velocity,
        }) => Some((Part::channel(channel), key, velocity)),
        Action::NoteOn {
            part,
            key,
            velocity,
            ..
        } => Some((
            part,
            key,
            (127.0 * velocity).round().clamp(1.0, 127.0) as u8,
        )),
        _ => None,
    }
}

fn chooses_sound(action: Action) -> bool {
    matches!(
        action,
        Action::Program(..)
            | Action::Midi(Message::Program { .. } | Message::Reset(_) | Message::DrumPart { .. })
    )
}
