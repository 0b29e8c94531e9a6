//! Seeded cases, generated pages, and running an effect as a host would.

use assert_no_alloc::assert_no_alloc;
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

/// What a send effect adds to silence, in blocks of this size, with allocation forbidden.
pub fn wet(
    send: &[f32],
    block: usize,
    mut process: impl FnMut(&[f32], &mut [f32], &mut [f32]),
) -> [Vec<f32>; 2] {
    let mut left = vec![0.0; send.len()];
    let mut right = left.clone();
    assert_no_alloc(|| {
        for ((send, left), right) in send
            .chunks(block)
            .zip(left.chunks_mut(block))
            .zip(right.chunks_mut(block))
        {
            process(send, left, right);
        }
    });
    [left, right]
}
