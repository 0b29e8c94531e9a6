//! The threads of an offline render: a rayon pool whose workers look for work instead of sleeping.
//!
//! Work comes in pieces of some tens of microseconds. Waking a core can take ten times that, above
//! all in a virtual machine, and then two threads that sleep between pieces are slower than one.

use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use rayon::{ThreadPoolBuilder, Yield};

/// A thread that has found no work for this long rests between looks.
const PATIENCE: Duration = Duration::from_millis(2);
const REST: Duration = Duration::from_micros(500);

/// Runs `work` in a new pool, and tells it the pool's size: one, if no thread can start.
pub fn install<R: Send>(threads: usize, work: impl FnOnce(usize) -> R + Send) -> R {
    let pool = (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build());
    let Some(Ok(pool)) = pool else {
        return work(1);
    };
    let threads = pool.current_num_threads();
    let ready = &Barrier::new(threads);
    let done = &AtomicBool::new(false);
    pool.scope(|scope| {
        let caller = thread_index();
        scope.spawn_broadcast(move |_, context| {
            if context.index() != caller {
                ready.wait();
                help_until(done);
            }
        });
        // A worker that took work before its turn above could start that turn inside it, and never finish.
        ready.wait();
        let _done = RaiseOnDrop(done);
        work(threads)
    })
}

/// This thread's number in its pool.
pub fn thread_index() -> usize {
    rayon::current_thread_index().unwrap_or(0)
}

/// Runs `kept` on this thread, and `offered` on whichever is free first.
pub fn join<A: Send, B: Send>(
    kept: impl FnOnce() -> A + Send,
    offered: impl FnOnce() -> B + Send,
) -> (A, B) {
    let done = AtomicBool::new(false);
    rayon::join(
        || {
            let result = kept();
            help_until(&done);
            result
        },
        || {
            let _done = RaiseOnDrop(&done);
            offered()
        },
    )
}

pub fn for_each<T: Send>(items: &mut [T], work: &(impl Fn(&mut T) + Sync)) {
    if items.len() > 1 {
        let (first, second) = items.split_at_mut(items.len() / 2);
        join(|| for_each(first, work), || for_each(second, work));
    } else {
        items.iter_mut().for_each(work);
    }
}

fn help_until(done: &AtomicBool) {
    let mut idle_since = None;
    while !done.load(Ordering::Acquire) {
        if rayon::yield_now() == Some(Yield::Executed) {
            idle_since = None;
        } else if idle_since.get_or_insert_with(Instant::now).elapsed() < PATIENCE {
            thread::yield_now();
        } else {
            thread::sleep(REST);
        }
    }
}

/// So that a panic leaves nobody waiting.
struct RaiseOnDrop<'a>(&'a AtomicBool);

impl Drop for RaiseOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Release);
    }
}

#[cfg(test)]
mod tests {
    use std::panic::catch_unwind;

    use super::*;

    #[test]
    fn every_item_is_done_once_by_a_pool_of_any_size() {
        for threads in [0, 1, 2, 3, 9] {
            let mut rows = vec![vec![0; 7]; 13];
            let size = install(threads, |size| {
                for_each(&mut rows, &|row| for_each(row, &|count| *count += 1));
                size
            });
            assert_eq!((size, rows), (threads.max(1), vec![vec![1; 7]; 13]));
        }
    }

    #[test]
    fn workers_that_rest_come_back_for_work() {
        let all_at_once = Barrier::new(4);
        let mut workers = [0; 4];
        install(4, |_| {
            thread::sleep(5 * PATIENCE);
            for_each(&mut workers, &|it| {
                all_at_once.wait();
                *it = thread_index();
            });
        });
        workers.sort();
        assert_eq!(workers, [0, 1, 2, 3]);
    }

    #[test]
    fn a_panic_on_any_worker_reaches_the_caller() {
        for culprit in 0..3 {
            let all_at_once = Barrier::new(3);
            let work = |item: &mut usize| {
                all_at_once.wait();
                assert_ne!(*item, culprit);
            };
            assert!(catch_unwind(|| install(3, |_| for_each(&mut [0, 1, 2], &work))).is_err());
        }
    }
}
