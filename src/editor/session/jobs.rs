//! Work that reads the disk or evaluates, kept off the window's thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;

use atomic_float::AtomicF32;

use super::Session;

/// What a job leaves for the window's thread to do.
pub type Sequel = Box<dyn FnOnce(&mut Session) + Send>;

/// A long job as the user sees it.
#[derive(Default)]
pub struct Progress {
    pub label: String,
    pub share: AtomicF32,
    pub cancel: Arc<AtomicBool>,
}

struct Job {
    thread: JoinHandle<Result<Sequel, String>>,
    progress: Option<Arc<Progress>>,
}

/// Dropping it cancels the jobs and waits for them, since the host may then unload their code.
#[derive(Default)]
pub struct Jobs {
    running: Vec<Job>,
    failures: Vec<String>,
}

impl Jobs {
    pub fn start(
        &mut self,
        progress: Option<Arc<Progress>>,
        work: impl FnOnce() -> Result<Sequel, String> + Send + 'static,
    ) {
        match std::thread::Builder::new()
            .name("hocket editor".to_owned())
            .spawn(work)
        {
            Ok(thread) => self.running.push(Job { thread, progress }),
            Err(cause) => self
                .failures
                .push(format!("cannot start a thread: {cause}")),
        }
    }

    pub fn take_finished(&mut self) -> Vec<Result<Sequel, String>> {
        let finished = self.running.extract_if(.., |job| job.thread.is_finished());
        let fault = |_| Err("a fault in Hocket stopped that; your project is unchanged".to_owned());
        let outcomes = finished.map(|job| job.thread.join().unwrap_or_else(fault));
        outcomes.chain(self.failures.drain(..).map(Err)).collect()
    }

    pub fn is_busy(&self) -> bool {
        !self.running.is_empty()
    }

    pub fn progress(&self) -> impl Iterator<Item = &Arc<Progress>> {
        self.running.iter().filter_map(|job| job.progress.as_ref())
    }
}

impl Drop for Jobs {
    fn drop(&mut self) {
        self.progress()
            .for_each(|progress| progress.cancel.store(true, Ordering::Relaxed));
        for job in self.running.drain(..) {
            // Nobody is left to tell how it went.
            let _ = job.thread.join();
        }
    }
}
