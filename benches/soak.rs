//! An hour of audio through the CLAP, from a host and a user who do anything at any time.
//!
//! `cargo bench --bench soak [-- MINUTES]`. An allocation on the audio thread aborts it; a sample
//! that is not finite, a hung note or a heap that grows fails it.

#![allow(
    dead_code,
    reason = "it borrows the tests' host, and needs only part of it"
)]

#[path = "../src/testing/allocator.rs"]
mod allocator;
#[path = "../tests/product/chaos.rs"]
mod chaos;
#[path = "../tests/product/host.rs"]
mod host;
#[path = "../tests/product/signal.rs"]
mod signal;

use std::sync::atomic::Ordering;

use allocator::HEAP_BYTES;

const PERIODS: u32 = 12;
const BLOCKS_BETWEEN_UPSETS: u32 = 40;
const ALLOWED_GROWTH: usize = 1 << 20;

fn main() {
    let minutes: f64 = std::env::args()
        .find_map(|word| word.parse().ok())
        .unwrap_or(60.0);
    let folder = tempfile::tempdir().unwrap();
    let mut chaos = chaos::Chaos::new(1, folder.path());
    let mut heaps = Vec::new();
    for period in 1..=PERIODS {
        while chaos.seconds < minutes * 60.0 * f64::from(period) / f64::from(PERIODS) {
            chaos.step(BLOCKS_BETWEEN_UPSETS);
        }
        let notes = chaos.host.starts().len();
        chaos.settle();
        chaos.come_to_rest();
        let heap = HEAP_BYTES.load(Ordering::Relaxed);
        println!(
            "{:5.1} min: {notes:6} score notes, heap {:.2} MB",
            chaos.seconds / 60.0,
            heap as f64 / 1e6
        );
        heaps.push(heap);
    }
    assert!(
        heaps[heaps.len() - 1] < heaps[0] + ALLOWED_GROWTH,
        "the heap grew"
    );
}

impl chaos::Chaos {
    /// Puts the instance in the same state each time, so that heap sizes compare.
    fn come_to_rest(&mut self) {
        let host = &mut self.host;
        host.clock.position = 0.0;
        host.load_document(&serde_json::json!({"score": "main = c 4 qn"}));
        host.activate(48_000.0, clack_extensions::render::RenderMode::Realtime);
        host.block(64);
        host.clock.playing = false;
        host.block(64);
        host.audio = vec![Vec::new()];
        host.sent = Vec::new();
        host.clock.playing = true;
        // The workers free what the audio thread has let go of only now and then.
        std::thread::sleep(std::time::Duration::from_millis(1500));
    }
}
