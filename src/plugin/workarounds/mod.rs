//! The interfaces that Hocket implements itself, because nice-plug 0.4.2 is at fault in them. All
//! else is passed on to the framework. Each file says what change there would retire it.

pub mod clap;
pub mod vst3;

use std::panic::{AssertUnwindSafe, catch_unwind};

/// A panic that reached the host would abort it.
fn guarded<T>(fallback: T, work: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or(fallback)
}

/// The two channels of one of a host's outputs, if it has given them.
///
/// # Safety
///
/// `channels` must be null, or point to `count` pointers.
unsafe fn stereo_pair(channels: *mut *mut f32, count: usize) -> Option<[*mut f32; 2]> {
    // SAFETY: there are two to read.
    let [left, right] = (count >= 2 && !channels.is_null()).then(|| unsafe { *channels.cast() })?;
    let pair: [*mut f32; 2] = [left, right];
    (!left.is_null() && !right.is_null() && left != right).then_some(pair)
}
