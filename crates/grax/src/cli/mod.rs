//! The `grax` command: arguments, files, progress and messages around the libraries.
//!
//! ```text
//! grax build history.txt -o history.grax
//! grax extract history.grax 1000000 80
//! ```
//!
//! Besides [`run`], a program that wants to speak as the command does finds its messages, its sizes
//! and its progress bar here. Each command is one module under `commands`, with an `Args` struct and its `run` method.

mod abort;
mod archive_file;
mod args;
mod commands;
mod grammar_file;
mod in_args;
mod index_file;
mod input;
mod input_args;
mod output;
mod progress;
mod queries;
mod report;
mod signals;
mod urls;

use std::ffi::OsString;
use std::io;

use clap::{CommandFactory, FromArgMatches};

use crate::cli::args::{Status, UsageError};
use crate::cli::commands::Cli;

pub use self::{archive_file::ArchiveFile, args::size, progress::Display, urls::shown};

/// Runs the command line `args`, whose first word is the program, and returns the exit status.
///
/// It takes the process for its own: it may handle signals, and exits after `--help` or bad usage.
pub fn run(args: impl IntoIterator<Item = OsString>) -> u8 {
    let matches = Cli::command().get_matches_from(commands::spell_out_context(args));
    let command = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    // For grep, 1 says that nothing was found.
    let is_grep = matches!(command, Cli::Grep(_));
    match urls::refuse_misplaced(&matches).and_then(|()| command.run()) {
        Ok(()) => 0,
        Err(error) if is_closed_pipe(&error) => 0,
        Err(error) if let Some(&Status(status)) = error.downcast_ref() => status,
        Err(error) => {
            report::note(format_args!("grax: {error:#}"));
            if is_grep || is_usage(&error) { 2 } else { 1 }
        }
    }
}

/// Whether the reader has seen enough, as `head` does.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| match cause.downcast_ref() {
        Some(error) => grax_input::Error::io_error(error),
        None => cause.downcast_ref::<io::Error>(),
    });
    causes.any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

fn is_usage(error: &anyhow::Error) -> bool {
    error.is::<UsageError>() || error.downcast_ref().is_some_and(grax_input::Error::is_usage)
}
