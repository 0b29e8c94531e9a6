//! Waking a worker, waiting for one, and reading its panic.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

/// What other threads know of a worker.
#[derive(Debug, Default)]
pub struct WorkerState {
    pub thread: OnceLock<Thread>,
    /// The newest revision of the document that can be played.
    pub answered: AtomicU64,
    /// The newest revision for which the work done ahead of need is finished too.
    pub settled: AtomicU64,
    /// The newest revision for which no work is left.
    pub finished: AtomicU64,
}

impl WorkerState {
    /// Never blocks, so the audio thread may call it.
    pub fn wake(&self) {
        if let Some(thread) = self.thread.get() {
            thread.unpark();
        }
    }
}

pub fn panic_message(panic: &(dyn std::any::Any + Send)) -> String {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    let cause = owned.or(panic.downcast_ref::<&str>().copied());
    format!(
        "Hocket ran into a fault of its own: {}",
        cause.unwrap_or("no cause was given")
    )
}

/// Polls, so that the workers need no lock in common with whoever waits.
pub fn wait_until(patience: Duration, mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() && start.elapsed() < patience {
        thread::sleep(Duration::from_micros(200));
    }
}
