//! Work that reads the disk or evaluates, kept off the window's thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;

use atomic_float::AtomicF32;

/// A long task as the user sees it.
#[derive(Default)]
pub struct Progress {
    pub label: String,
    pub share: AtomicF32,
    pub cancel: Arc<AtomicBool>,
}

struct Task<T> {
    thread: JoinHandle<Result<T, String>>,
    progress: Option<Arc<Progress>>,
}

/// Dropping it cancels the tasks and waits for them, since the host may then unload their code.
pub struct Tasks<T> {
    running: Vec<Task<T>>,
    failures: Vec<String>,
}

impl<T: Send + 'static> Tasks<T> {
    pub fn new() -> Self {
        Self {
            running: Vec::new(),
            failures: Vec::new(),
        }
    }

    pub fn start(
        &mut self,
        progress: Option<Arc<Progress>>,
        work: impl FnOnce() -> Result<T, String> + Send + 'static,
    ) {
        let builder = std::thread::Builder::new().name("hocket editor".to_owned());
        match builder.spawn(work) {
            Ok(thread) => self.running.push(Task { thread, progress }),
            Err(cause) => (self.failures).push(format!("cannot start a thread: {cause}")),
        }
    }

    pub fn take_finished(&mut self) -> Vec<Result<T, String>> {
        let finished = self
            .running
            .extract_if(.., |task| task.thread.is_finished());
        let fault = |_| Err("a fault in Hocket stopped that; your project is unchanged".to_owned());
        let outcomes = finished.map(|task| task.thread.join().unwrap_or_else(fault));
        outcomes.chain(self.failures.drain(..).map(Err)).collect()
    }

    pub fn is_busy(&self) -> bool {
        !self.running.is_empty()
    }

    pub fn progress(&self) -> impl Iterator<Item = &Arc<Progress>> {
        self.running
            .iter()
            .filter_map(|task| task.progress.as_ref())
    }
}

impl<T> Drop for Tasks<T> {
    fn drop(&mut self) {
        for progress in self
            .running
            .iter()
            .filter_map(|task| task.progress.as_ref())
        {
            progress.cancel.store(true, Ordering::Relaxed);
        }
        for task in self.running.drain(..) {
            // Nobody is left to tell how it went.
            let _ = task.thread.join();
        }
    }
}
