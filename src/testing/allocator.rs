//! Makes allocation inside `assert_no_alloc` fatal, and counts the heap.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering};

use assert_no_alloc::AllocDisabler;

pub static HEAP_BYTES: AtomicUsize = AtomicUsize::new(0);

struct Watchful;

#[global_allocator]
static ALLOCATOR: Watchful = Watchful;

// SAFETY: every request ends at the system's allocator, unchanged.
unsafe impl GlobalAlloc for Watchful {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HEAP_BYTES.fetch_add(layout.size(), Ordering::Relaxed);
        unsafe { AllocDisabler.alloc(layout) }
    }

    /// `AllocDisabler` would write the zeros, and so touch all that the engine only reserves.
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        drop(std::hint::black_box(Box::new(0u8)));
        HEAP_BYTES.fetch_add(layout.size(), Ordering::Relaxed);
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HEAP_BYTES.fetch_sub(layout.size(), Ordering::Relaxed);
        unsafe { AllocDisabler.dealloc(pointer, layout) }
    }
}
