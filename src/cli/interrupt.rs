//! Lets work that is interrupted remove its unfinished file before the process ends.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

/// Ctrl+C or `kill` raises `cancel`. Once `work` has returned, the process ends by that signal, so
/// that a shell's loop stops too.
pub fn cancelling<R>(cancel: &Arc<AtomicBool>, work: impl FnOnce() -> R) -> io::Result<R> {
    let caught = Arc::new(AtomicUsize::new(0));
    for signal in [SIGINT, SIGTERM] {
        flag::register_usize(signal, caught.clone(), signal as usize)?;
        flag::register(signal, cancel.clone())?;
    }
    let result = work();
    match caught.load(Ordering::SeqCst) {
        0 => {}
        signal => low_level::emulate_default_handler(signal as i32)?,
    }
    Ok(result)
}
