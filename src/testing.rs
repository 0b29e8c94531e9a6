//! What the tests of every module share.

use assert_no_alloc::AllocDisabler;
use proptest::test_runner::{Config, RngSeed};

/// Makes allocation inside `assert_no_alloc` fatal.
#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

/// Property tests draw the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(0x686f_636b_6574),
        failure_persistence: None,
        ..Config::default()
    }
}
