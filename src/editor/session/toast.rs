//! Short messages about what has just happened.

use std::path::PathBuf;

const SHOWN_SECONDS: f64 = 7.0;
const MOST: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    Done,
    /// Stays until it is dismissed, as does an error.
    Warning,
    Error,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Offer {
    Undo,
    ShowFolder(PathBuf),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Toast {
    pub tone: Tone,
    pub text: String,
    pub offer: Option<Offer>,
    since: Option<f64>,
}

#[derive(Default)]
pub struct Toasts(Vec<Toast>);

impl Toasts {
    pub fn add(&mut self, tone: Tone, text: String, offer: Option<Offer>) {
        self.0
            .retain(|old| old.tone != Tone::Done && old.text != text);
        self.0.drain(..self.0.len().saturating_sub(MOST - 1));
        self.0.push(Toast {
            tone,
            text,
            offer,
            since: None,
        });
    }

    pub fn current(&mut self, now: f64) -> Vec<Toast> {
        self.0.retain_mut(|toast| {
            toast.tone != Tone::Done
                || (0.0..SHOWN_SECONDS).contains(&(now - *toast.since.get_or_insert(now)))
        });
        self.0.clone()
    }

    pub fn dismiss(&mut self, toast: &Toast) {
        self.0.retain(|other| other != toast);
    }

    /// After another change, Undo would no longer undo what these tell of.
    pub fn withdraw_undo(&mut self) {
        self.0.retain(|toast| toast.offer != Some(Offer::Undo));
    }
}
