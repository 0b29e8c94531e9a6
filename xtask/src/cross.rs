//! Checks the other systems from Debian, whose own Rust can build a standard library for any target.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use crate::workspace::{PACKAGE, Workspace, output_of};

const PACKAGES: &str = "rustc-web cargo-web rust-web-src gcc-mingw-w64-x86-64 wine wine64 \
                        xvfb xauth gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user";
const WINDOWS: &str = "x86_64-pc-windows-gnu";
const SCORE: &str = "presets/scores/groove.hs";
/// The modules that make sound.
const ENGINE: [&str; 4] = ["dsp::", "engine::", "patch::", "font::"];
/// Those of their tests that take minutes each when the arithmetic is emulated.
const SLOW: [&str; 10] = [
    "tests::aliasing::",
    "tests::effects::",
    "tests::layout::",
    "tests::probe::",
    "tests::bank::",
    "tests::repeatability::",
    "tests::sameness::",
    "every_knob_acts",
    "from_c2_to_c7",
    "turning_any_knob_of_the_bank",
];

/// Rust's standard library needs this of Windows, and Wine 8 lacks it.
const RANDOM_BYTES: &str = "\
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID bytes, ULONG count);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) {
    return SystemFunction036(bytes, (ULONG)count);
}
";

pub fn run(workspace: &Workspace, systems: &[&str]) -> Result<()> {
    ensure!(
        Path::new("/usr/bin/cargo").exists(),
        "this needs Debian's tools: apt-get install {PACKAGES}"
    );
    let all = ["windows", "arm", "macos"];
    for system in if systems.is_empty() { &all } else { systems } {
        let checked = match *system {
            "windows" => windows(workspace),
            "arm" => arm(workspace),
            "macos" => macos(workspace),
            other => bail!("unknown system `{other}`; there are {}", all.join(", ")),
        };
        checked.with_context(|| format!("{system} failed; it needs the packages {PACKAGES}"))?;
        println!("{system}: passed");
    }
    Ok(())
}

fn folder(workspace: &Workspace) -> PathBuf {
    workspace.target.join("cross")
}

fn cargo(workspace: &Workspace, action: &str, target: &str) -> Command {
    let mut cargo = Command::new("/usr/bin/cargo");
    cargo
        .args([action, "--locked", "--package", PACKAGE, "--target", target])
        .arg("-Zbuild-std=std,panic_unwind")
        // Optimising every dependency would take longer than the tests lose without it.
        .args(["--config", "profile.dev.package.\"*\".opt-level=0"])
        .env("RUSTC", "/usr/bin/rustc")
        .env("RUSTC_BOOTSTRAP", "1")
        .env("CARGO_TARGET_DIR", folder(workspace));
    cargo
}

fn succeed(command: &mut Command) -> Result<()> {
    let status = command.status();
    let status = status.with_context(|| format!("cannot run {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

/// Runs the tests under Wine, and compares a render there with one here.
fn windows(workspace: &Workspace) -> Result<()> {
    let wine = folder(workspace).join("wine");
    fs::create_dir_all(&wine)?;
    fs::write(wine.join("random.c"), RANDOM_BYTES)?;
    let mut gcc = Command::new("x86_64-w64-mingw32-gcc");
    let arguments = [
        "-shared",
        "random.c",
        "-o",
        "bcryptprimitives.dll",
        "-ladvapi32",
    ];
    succeed(gcc.current_dir(&wine).args(arguments))?;
    let environment = [
        ("WINEDEBUG", "-all".into()),
        ("WINEPREFIX", wine.join("prefix")),
        ("WINEPATH", wine.clone()),
    ];
    let mut tests = cargo(workspace, "test", WINDOWS);
    // The VST3 makes a hidden window for its messages, which needs a display.
    let runner = "xvfb-run --auto-servernum wine";
    tests.env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", runner);
    succeed(
        tests
            .args(["--tests", "--no-fail-fast"])
            .envs(environment.clone()),
    )?;

    let [there, here] = ["windows.wav", "linux.wav"].map(|name| wine.join(name));
    let render = ["render", SCORE, "--bars", "4", "-o"];
    let program = folder(workspace).join(WINDOWS).join("debug/hocket.exe");
    let mut windows = Command::new("wine");
    output_of(
        windows
            .arg(program)
            .args(render)
            .arg(&there)
            .envs(environment),
    )?;
    let mut linux = Command::new(env!("CARGO"));
    output_of(
        linux
            .args(["run", "--release", "--"])
            .args(render)
            .arg(&here),
    )?;
    ensure!(
        fs::read(&there)? == fs::read(&here)?,
        "{} differs from {}",
        there.display(),
        here.display()
    );
    Ok(())
}

/// Runs the engine's tests under qemu.
fn arm(workspace: &Workspace) -> Result<()> {
    succeed(
        cargo(workspace, "test", "aarch64-unknown-linux-gnu")
            .args(["--lib", "--no-default-features", "--"])
            .args(ENGINE)
            .args(SLOW.iter().flat_map(|name| ["--skip", name]))
            .env(
                "CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER",
                "aarch64-linux-gnu-gcc",
            )
            .env(
                "CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER",
                "qemu-aarch64 -L /usr/aarch64-linux-gnu",
            ),
    )
}

/// Nothing for macOS can be linked here, so this only checks the types.
fn macos(workspace: &Workspace) -> Result<()> {
    succeed(&mut cargo(workspace, "check", "aarch64-apple-darwin"))
}
