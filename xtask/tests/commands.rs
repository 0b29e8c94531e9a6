//! Runs the real commands on a tiny stand-in for Hocket, with a scratch home folder.
#![cfg(target_os = "linux")]

use std::env::{self, consts::ARCH};
use std::fs;
use std::path::Path;
use std::process::Command;

#[rustfmt::skip]
const STAND_IN: [(&str, &str); 14] = [
    ("Cargo.toml", r#"
        [package]
        name = "hocket"
        version = "1.2.3"
        edition = "2024"
        [lib]
        crate-type = ["cdylib", "rlib"]
        [features]
        standalone = []
        [dependencies]
        letters = { path = "letters" }
        [workspace]"#),
    ("bundler.toml", include_str!("../../bundler.toml")),
    ("src/lib.rs", r#"
        #[unsafe(export_name = "clap_entry")] pub static CLAP: u8 = 0;
        #[unsafe(export_name = "GetPluginFactory")] pub extern "C" fn factory() {}"#),
    ("src/main.rs", r#"
        fn main() { println!("{:?} {}", std::env::args().nth(2), cfg!(feature = "standalone")); }"#),
    ("letters/Cargo.toml", "[package]\nname = 'letters'\nversion = '0.4.0'\nedition = '2024'\nlicense = 'ISC'"),
    ("letters/src/lib.rs", ""),
    ("letters/LICENSE", "the crate's terms"),
    ("letters/fonts/Serif.ttf", ""),
    ("letters/fonts/OFL.txt", "the font's terms"),
    ("README.md", ""),
    ("LICENSE-MIT", ""),
    ("LICENSE-APACHE", ""),
    ("docs/midi.md", ""),
    ("presets/scores/first.hs", ""),
];

fn xtask(checkout: &Path, arguments: &[&str]) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    for (variable, folder) in [("CARGO_HOME", ".cargo"), ("RUSTUP_HOME", ".rustup")] {
        let usual = env::home_dir().unwrap_or_default().join(folder);
        command.env(variable, env::var_os(variable).unwrap_or(usual.into()));
    }
    let output = command
        .args(arguments)
        .env("CARGO_MANIFEST_DIR", checkout.join("xtask"))
        .env("CARGO_TARGET_DIR", checkout.join("target"))
        .env("HOME", checkout.join("home"))
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

#[test]
fn bundles_installs_and_packs_from_inside_another_project() {
    let outer = tempfile::tempdir().unwrap();
    fs::write(outer.path().join("Cargo.toml"), "[workspace]").unwrap();
    let checkout = outer.path().join("my checkout");
    for (name, text) in STAND_IN {
        let path = checkout.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let vst3 = format!("Hocket.vst3/Contents/{ARCH}-linux/Hocket.so");

    xtask(&checkout, &["bundle", "hocket", "--release"]);
    assert!(checkout.join("target/bundled").join(&vst3).is_file());
    let bundles = fs::read_dir(checkout.join("target/bundled")).unwrap();
    assert_eq!(bundles.count(), 2);

    for _first_then_over_itself in 0..2 {
        xtask(&checkout, &["install"]);
        assert!(checkout.join("home/.vst3").join(&vst3).is_file());
        assert!(checkout.join("home/.clap/Hocket.clap").is_file());
    }

    xtask(&checkout, &["dist", "--standalone"]);
    let name = format!("hocket-1.2.3-linux-{ARCH}");
    let archive = checkout.join(format!("target/dist/{name}.tar.gz"));
    assert!(
        Command::new("tar")
            .arg("-xf")
            .arg(archive)
            .current_dir(&outer)
            .status()
            .unwrap()
            .success()
    );
    let unpacked = outer.path().join(name);
    for file in [
        &vst3,
        "Hocket.clap",
        "LICENSE-MIT",
        "LICENSE-APACHE",
        "docs/midi.md",
    ] {
        assert!(unpacked.join(file).is_file(), "{file}");
    }
    assert_eq!(
        Command::new(unpacked.join("hocket"))
            .output()
            .unwrap()
            .stdout,
        b"None true\n"
    );
    let read = |file| fs::read_to_string(unpacked.join(file)).unwrap();
    assert!(read("completions/_hocket").contains("zsh"));
    for notice in [
        "letters 0.4.0: ISC",
        "the crate's terms",
        "the font's terms",
    ] {
        assert!(read("THIRD-PARTY-NOTICES.txt").contains(notice), "{notice}");
    }
}
