//! Processor time on Linux, and elsewhere the time on the clock.

use std::time::{Duration, Instant};

/// What this thread has used so far.
pub fn own_seconds() -> Option<f64> {
    let text = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    Some(text.split(' ').next()?.parse::<f64>().ok()? / 1e9)
}

/// The seconds that `work` adds to `clock`.
pub fn timed(clock: fn() -> Option<f64>, work: impl FnOnce()) -> f64 {
    // The kernel brings its count up to date when a thread sleeps.
    let read = || {
        std::thread::sleep(Duration::from_micros(1));
        clock()
    };
    let before = read();
    let wall = Instant::now();
    work();
    let elapsed = wall.elapsed().as_secs_f64();
    read()
        .zip(before)
        .map_or(elapsed, |(after, before)| after - before)
}
