//! Short messages about what has just happened.

use std::path::PathBuf;

const SHOWN_SECONDS: f64 = 7.0;
const MOST: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ToastKind {
    Done,
    /// Stays until it is dismissed, as does an error.
    Warning,
    Error,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ToastAction {
    Undo,
    ShowFolder(PathBuf),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Toast {
    pub kind: ToastKind,
    pub text: String,
    pub offer: Option<ToastAction>,
    since: Option<f64>,
}

#[derive(Default)]
pub struct Toasts(Vec<Toast>);

impl Toasts {
    pub fn add(&mut self, kind: ToastKind, text: String, offer: Option<ToastAction>) {
        self.0
            .retain(|old| old.kind != ToastKind::Done && old.text != text);
        self.0.drain(..self.0.len().saturating_sub(MOST - 1));
        self.0.push(Toast {
            kind,
            text,
            offer,
            since: None,
        });
    }

    pub fn current(&mut self, now: f64) -> Vec<Toast> {
        self.0.retain_mut(|toast| {
            toast.kind != ToastKind::Done
                || (0.0..SHOWN_SECONDS).contains(&(now - *toast.since.get_or_insert(now)))
        });
        self.0.clone()
    }

    pub fn will_expire(&self) -> bool {
        self.0.iter().any(|toast| toast.kind == ToastKind::Done)
    }

    pub fn dismiss(&mut self, toast: &Toast) {
        self.0.retain(|other| other != toast);
    }

    /// After another change, Undo would no longer undo what these tell of.
    pub fn withdraw_undo(&mut self) {
        self.0
            .retain(|toast| toast.offer != Some(ToastAction::Undo));
    }
}
