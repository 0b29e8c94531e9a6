//! The threads that an instance owns.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::shared::Shared;
use super::threads::{WorkerState, panic_message};

/// How often a worker looks at what cannot wake it: a file, or what the audio thread still holds.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

pub enum Step {
    /// The revision can be played, and there is more to prepare for it.
    Preparing,
    /// The revision is settled, and there is background work left.
    Busy,
    /// Nothing is left but to look again after a while.
    Polling,
    Idle,
}

pub trait WorkerTask {
    const STACK_BYTES: usize = 2 << 20;

    /// Catches up with this revision of the document, then does a little of what is left.
    fn step(&mut self, revision: u64) -> Step;

    /// Drops whatever the step that panicked may have left half made, and tells the user.
    fn recover(&mut self, message: String);
}

pub struct Worker(Option<JoinHandle<()>>);

impl Worker {
    /// The task is made on its own thread, so it need not be `Send`.
    pub fn spawn<T: WorkerTask>(
        name: &str,
        shared: &Arc<Shared>,
        state: fn(&Shared) -> &WorkerState,
        task: impl FnOnce(Arc<Shared>) -> T + Send + 'static,
    ) -> Self {
        let builder = thread::Builder::new().name(name.to_owned());
        let spawned = builder.stack_size(T::STACK_BYTES).spawn({
            let shared = shared.clone();
            move || work(task(shared.clone()), &shared, state(&shared))
        });
        let state = state(shared);
        match &spawned {
            Ok(handle) => drop(state.thread.set(handle.thread().clone())),
            // With no thread to be had, nobody must wait for one.
            Err(_) => [&state.answered, &state.settled, &state.finished]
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

fn work(mut task: impl WorkerTask, shared: &Shared, state: &WorkerState) {
    while !shared.is_quitting() {
        let revision = shared.revision();
        let step = catch_unwind(AssertUnwindSafe(|| task.step(revision))).unwrap_or_else(|panic| {
            task.recover(panic_message(&*panic));
            Step::Idle
        });
        state.answered.store(revision, Ordering::Release);
        if !matches!(step, Step::Preparing) {
            state.settled.store(revision, Ordering::Release);
        }
        if !matches!(step, Step::Preparing | Step::Busy) {
            state.finished.store(revision, Ordering::Release);
        }
        // A step may have parked for a lock of its own, and so used up a wake meant for this loop.
        if shared.revision() != revision || shared.is_quitting() {
            continue;
        }
        match step {
            Step::Preparing | Step::Busy => {}
            Step::Polling => thread::park_timeout(POLL_INTERVAL),
            Step::Idle => thread::park(),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::{Sender, channel};

    use super::*;
    use crate::runtime::handover;
    use crate::runtime::shared::Purpose;

    struct Faulty(Sender<String>);

    impl WorkerTask for Faulty {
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
            |shared| &shared.score_worker,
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
