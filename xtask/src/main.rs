//! Builds, installs and packs Hocket: `cargo xtask help` lists the commands.

mod cross;
mod dist;
mod install;
mod notices;
mod workspace;

use anyhow::{Result, bail};

use workspace::Workspace;

const USAGE: &str = "\
Usage:
  cargo xtask install                  Build the VST3 and the CLAP, and put them in your plugin folders
  cargo xtask bundle hocket --release  Build them into target/bundled. Takes cargo build's options
  cargo xtask dist [--standalone]      Pack a release into target/dist. The option adds `hocket gui` and `play`
  cargo xtask cross [SYSTEM...]        On Debian, check windows under Wine, arm under qemu, and the types for macos";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["install"] => install::run(&Workspace::enter()?),
        ["dist"] => dist::run(&Workspace::enter()?, &[]),
        ["dist", "--standalone"] => dist::run(&Workspace::enter()?, &["--features", "standalone"]),
        ["bundle", workspace::PACKAGE, ref options @ ..] => Workspace::enter()?.bundle(options),
        ["bundle" | "bundle-universal", ..] => {
            nice_plug_xtask::main()?;
            Workspace::enter()?.remove_bundled_program()
        }
        ["cross", ref systems @ ..] => cross::run(&Workspace::enter()?, systems),
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("unknown command `{}`\n\n{USAGE}", arguments.join(" ")),
    }
}
