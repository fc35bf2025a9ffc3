//! The list of commands. A command's help is the documentation of its `Args`.

mod add;
mod build;
mod cat;
mod completions;
mod extract;
mod faidx;
mod get;
mod grammar;
mod grep;
mod info;
mod lines;
mod list;
mod locate;
mod mount;
mod rank;
mod remove;
mod repack;
mod stats;
mod unpack;
mod verify;

use std::io::Write;

use anyhow::Result;

use crate::cli::output;

const LICENSES: &str = concat!(
    "Grax is under the MIT licence or the Apache License 2.0, at your option.\n\n",
    include_str!("../../../THIRD-PARTY-LICENSES")
);
pub(crate) use grep::spell_out_context;

/// Compress repetitive data into an index, and read any part of it without unpacking the rest
#[derive(clap::Parser)]
#[command(
    name = "grax",
    version,
    after_help = "\
Examples:
  grax build history.txt -o history.grax    Compress and index a file
  grax get history.grax 0 1000000           Two bytes, in decimal
  grax extract history.grax 1000000 80      80 bytes from position 1000000
  grax cat history.grax > history.txt       The whole file
  grax grep -n needle history.grax          Its matching lines
  grax unpack versions.grax -C restored     A folder, as it was
  grax build genomes.fa.gz -o genomes.grax  A FASTA collection
  grax faidx genomes.grax chr1:1000-2000    A region, as samtools gives it

Positions are byte offsets from 0. The exit status is 0 for success, 1 for bad data or a
query out of range, 2 for bad usage, and 3 if an index was written without all of an input;
`grax grep` has the statuses of grep."
)]
pub(crate) enum Cli {
    Build(build::Args),
    Add(add::Args),
    Remove(remove::Args),
    Repack(repack::Args),
    Get(get::Args),
    Extract(extract::Args),
    Cat(cat::Args),
    Unpack(unpack::Args),
    Mount(mount::Args),
    Lines(lines::Args),
    Grep(grep::Args),
    Locate(locate::Args),
    Rank(rank::Rank),
    Select(rank::Select),
    Faidx(faidx::Args),
    List(list::Args),
    Stats(stats::Args),
    Info(info::Args),
    Verify(verify::Args),
    #[command(subcommand)]
    Grammar(grammar::Command),
    Completions(completions::Args),
    /// Print the licences of Grax and of all that it includes
    #[command(after_help = "Example:\n  grax licenses | less")]
    Licenses,
}

impl Cli {
    pub(crate) fn run(self) -> Result<()> {
        match self {
            Self::Build(args) => args.run(),
            Self::Add(args) => args.run(),
            Self::Remove(args) => args.run(),
            Self::Repack(args) => args.run(),
            Self::Get(args) => args.run(),
            Self::Extract(args) => args.run(),
            Self::Cat(args) => args.run(),
            Self::Unpack(args) => args.run(),
            Self::Mount(args) => args.run(),
            Self::Lines(args) => args.run(),
            Self::Grep(args) => args.run(),
            Self::Locate(args) => args.run(),
            Self::Rank(args) => args.run(),
            Self::Select(args) => args.run(),
            Self::Faidx(args) => args.run(),
            Self::List(args) => args.run(),
            Self::Stats(args) => args.run(),
            Self::Info(args) => args.run(),
            Self::Verify(args) => args.run(),
            Self::Grammar(command) => command.run(),
            Self::Completions(args) => args.run(),
            Self::Licenses => Ok(output::stdout()?.write_all(LICENSES.as_bytes())?),
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::{Command, CommandFactory, Parser};

    use super::Cli;

    fn check_examples(command: &Command) {
        let help = command.get_after_help().expect("every command has examples").to_string();
        let examples: Vec<_> = help.lines().filter_map(|line| line.split_once(" grax ")).collect();
        assert!(!examples.is_empty(), "{} has no example", command.get_name());
        for (_, example) in examples {
            let words = example.split(' ').take_while(|word| !["", "|", "<", ">"].contains(word));
            // The shell removes the quotes.
            let words = words.map(|word| word.trim_matches('\''));
            let words = super::spell_out_context(["grax"].into_iter().chain(words).map(Into::into));
            assert!(Cli::try_parse_from(words).is_ok(), "{example}");
        }
        command.get_subcommands().for_each(check_examples);
    }

    #[test]
    fn every_command_has_examples_that_parse() {
        Cli::command().debug_assert();
        check_examples(&Cli::command());
    }
}
