//! What the tests of every module share.

mod allocator;

use proptest::test_runner::{Config, RngSeed};

/// Property tests draw the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(0x686f_636b_6574),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Fails unless a generated page under `docs` is current. `UPDATE_DOCS=1` rewrites it instead.
pub fn assert_page_is_current(name: &str, text: &str) {
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("docs")
        .join(name);
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&path, text).unwrap();
    }
    let saved = std::fs::read_to_string(&path)
        .unwrap_or_default()
        .replace("\r\n", "\n");
    assert!(
        saved == text,
        "docs/{name} is out of date; run the tests with UPDATE_DOCS=1"
    );
}
