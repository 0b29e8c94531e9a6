//! What the editor needs of the program that it runs in.

use std::path::PathBuf;

use crate::document::{Parameter, Values};

/// The owner of the automatable parameters.
pub trait Host: Send + Sync {
    fn values(&self) -> Values;

    /// Whether the editor has the program to itself, with no DAW that could want the keys.
    fn is_standalone(&self) -> bool;

    /// Where a value lies on the host's own controls, from 0 to 1.
    fn position(&self, parameter: Parameter, value: f32) -> f32;

    /// The inverse of [`position`](Self::position).
    fn value_at(&self, parameter: Parameter, position: f32) -> f32;

    fn begin_gesture(&self, parameter: Parameter);

    /// Only within a gesture.
    fn set(&self, parameter: Parameter, value: f32);

    fn end_gesture(&self, parameter: Parameter);

    /// Tells the host that the project has changes to save.
    fn mark_modified(&self);

    /// Has the pointer carry a file out of the window, if its button is still down.
    fn drag_out(&self, file: PathBuf);
}
