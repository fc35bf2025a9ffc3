//! `grax completions`.

use std::io::Write;

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use super::Cli;
use crate::cli::output;

/// Print the script that lets a shell complete grax's commands and options
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax completions bash > ~/.local/share/bash-completion/completions/grax
  grax completions fish > ~/.config/fish/completions/grax.fish")]
pub(crate) struct Args {
    /// The shell to write the script for
    shell: Shell,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        // The generator panics if a write fails, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "grax", &mut script);
        Ok(output::stdout()?.write_all(&script)?)
    }
}
