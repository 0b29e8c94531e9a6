//! The plugin and its window in small hosts, in a process where threads can be counted.
//!
//! The ignored tests need an X server, `xdotool` and `setxkbmap`:
//! `xvfb-run -s "-noreset -screen 0 2560x1700x24" cargo test --test window -- --ignored --test-threads 1`
#![cfg(target_os = "linux")]

mod ardour;
mod clap_host;
mod drag;
mod keyboard;
mod lifecycle;
mod screen;
mod size;
#[allow(dead_code, reason = "the product's tests use the rest")]
#[path = "../product/vst3_host.rs"]
mod vst3_host;
