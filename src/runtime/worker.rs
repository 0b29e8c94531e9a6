//! The threads that an instance owns.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle, Thread};
use std::time::{Duration, Instant};

use super::shared::Shared;

/// How often a worker looks at what cannot wake it: a file, or what the audio thread still holds.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// What other threads know of a worker.
#[derive(Debug, Default)]
pub struct Desk {
    thread: OnceLock<Thread>,
    /// The newest revision of the document that can be played.
    pub answered: AtomicU64,
    /// The newest revision for which the work done ahead of need is finished too.
    pub settled: AtomicU64,
    /// The newest revision for which no work is left.
    pub finished: AtomicU64,
}

impl Desk {
    /// Never blocks, so the audio thread may call it.
    pub fn wake(&self) {
        if let Some(thread) = self.thread.get() {
            thread.unpark();
        }
    }
}

pub enum Step {
    /// The revision can be played, and there is more to prepare for it.
    Preparing,
    /// The revision is settled, and there is background work left.
    Busy,
    /// Nothing is left but to look again after a while.
    Sweeping,
    Idle,
}

pub trait Job {
    const STACK_BYTES: usize = 2 << 20;

    /// Catches up with this revision of the document, then does a little of what is left.
    fn step(&mut self, revision: u64) -> Step;

    /// Drops whatever the step that panicked may have left half made, and tells the user.
    fn recover(&mut self, message: String);
}

pub struct Worker(Option<JoinHandle<()>>);

impl Worker {
    /// The job is made on its own thread, so it need not be `Send`.
    pub fn spawn<J: Job>(
        name: &str,
        shared: &Arc<Shared>,
        desk: fn(&Shared) -> &Desk,
        job: impl FnOnce(Arc<Shared>) -> J + Send + 'static,
    ) -> Self {
        let builder = thread::Builder::new().name(name.to_owned());
        let spawned = builder.stack_size(J::STACK_BYTES).spawn({
            let shared = shared.clone();
            move || work(job(shared.clone()), &shared, desk(&shared))
        });
        let desk = desk(shared);
        match &spawned {
            Ok(handle) => drop(desk.thread.set(handle.thread().clone())),
            // With no thread to be had, nobody must wait for one.
            Err(_) => [&desk.answered, &desk.settled, &desk.finished]
                .iter()
                .for_each(|revision| revision.store(u64::MAX, Ordering::Release)),
        }
        Self(spawned.ok())
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some(handle) = self.0.take() {
            handle.thread().unpark();
            let _ = handle.join();
        }
    }
}

fn work(mut job: impl Job, shared: &Shared, desk: &Desk) {
    while !shared.is_quitting() {
        let revision = shared.revision();
        let step = catch_unwind(AssertUnwindSafe(|| job.step(revision))).unwrap_or_else(|panic| {
            job.recover(panic_message(&*panic));
            Step::Idle
        });
        desk.answered.store(revision, Ordering::Release);
        if !matches!(step, Step::Preparing) {
            desk.settled.store(revision, Ordering::Release);
        }
        if !matches!(step, Step::Preparing | Step::Busy) {
            desk.finished.store(revision, Ordering::Release);
        }
        // A step may have parked for a lock of its own, and so used up a wake meant for this loop.
        if shared.revision() != revision || shared.is_quitting() {
            continue;
        }
        match step {
            Step::Preparing | Step::Busy => {}
            Step::Sweeping => thread::park_timeout(POLL_INTERVAL),
            Step::Idle => thread::park(),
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

#[cfg(test)]
mod tests {
    use std::sync::mpsc::{Sender, channel};

    use super::*;
    use crate::runtime::handover;
    use crate::runtime::shared::Purpose;

    struct Faulty(Sender<String>);

    impl Job for Faulty {
        fn step(&mut self, revision: u64) -> Step {
            assert!(revision != 0, "broken on purpose");
            self.0.send(format!("revision {revision}")).unwrap();
            Step::Idle
        }

        fn recover(&mut self, message: String) {
            self.0.send(message).unwrap();
        }
    }

    #[test]
    fn a_worker_reports_a_panic_and_carries_on() {
        let shared = Arc::new(Shared::new(Purpose::Live, handover::channel().0));
        let (sender, heard) = channel();
        let worker = Worker::spawn(
            "test",
            &shared,
            |shared| &shared.score_desk,
            |_| Faulty(sender),
        );
        let first = heard.recv();
        shared.edit(|document| document.score = "x".into());
        let second = heard.iter().find(|line| line.starts_with("revision"));
        shared.quit();
        drop(worker);
        assert!(first.unwrap().ends_with("broken on purpose"));
        assert_eq!(second.unwrap(), "revision 1");
    }
}
