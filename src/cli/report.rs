//! How a command tells the user of failures and remarks.

use std::io::Write;

pub type Failure = Box<dyn std::error::Error>;

/// Writes to standard error. Unlike `eprintln!`, it does not panic when that is closed.
pub fn say(text: impl std::fmt::Display) {
    let text = text.to_string();
    if !text.is_empty() {
        let _ = writeln!(std::io::stderr(), "{}", text.trim_end());
    }
}
