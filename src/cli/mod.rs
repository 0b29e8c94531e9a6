//! The `hocket` command.

mod arguments;
mod commands;
mod info;
mod input;
mod interrupt;
#[cfg(feature = "standalone")]
mod live;
mod report;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};
use report::say;

pub fn run() -> ExitCode {
    let result = match Arguments::parse().command {
        Command::Render(arguments) => commands::render(&arguments),
        Command::Events { input, score } => commands::events(&input, &score),
        Command::Export {
            input,
            output,
            ppq,
            score,
        } => commands::export(&input, &output, ppq, &score),
        Command::Import { song, output } => commands::import(&song, output.as_deref()),
        Command::Check { input, score } => commands::check(&input, &score),
        Command::Info { file } => info::info(&file),
        Command::Examples { name } => commands::examples(name.as_deref()),
        Command::Completions { shell } => commands::completions(shell),
        #[cfg(feature = "standalone")]
        Command::Play(arguments) => live::play(&arguments),
        #[cfg(feature = "standalone")]
        Command::Gui(arguments) => live::gui(&arguments),
        #[cfg(not(feature = "standalone"))]
        Command::Play(_) | Command::Gui(_) => {
            Err("this build has no sound output; install it with `--features standalone`".into())
        }
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        // The reader, such as `head`, has all it wants.
        Err(failure) if failure.downcast_ref().is_some_and(is_broken_pipe) => ExitCode::SUCCESS,
        Err(failure) => {
            let text = failure.to_string();
            say(if text.starts_with("error") {
                text
            } else {
                format!("error: {text}")
            });
            ExitCode::FAILURE
        }
    }
}

fn is_broken_pipe(error: &std::io::Error) -> bool {
    error.kind() == ErrorKind::BrokenPipe
}
