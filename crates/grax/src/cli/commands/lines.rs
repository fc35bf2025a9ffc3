//! `grax lines`.

use std::ffi::OsString;

use anyhow::{Result, bail, ensure};
use grax_archive::{Error, Escaped};

use crate::cli::index_file::IndexArgs;
use crate::cli::output;
use crate::cli::report::count;

/// Write lines of the input to standard output, by their numbers
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax lines log.grax 1000000
  grax lines log.grax 1000000-1000020
  grax lines logs.grax 1000,1010 --in app.log.3
  grax lines log.grax --last 20")]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// Line numbers from 1, both included; a LAST that is empty, $ or past the end is the last line
    #[arg(value_name = "FIRST[-LAST]", value_parser = range, required_unless_present = "last")]
    lines: Option<(u64, u64)>,
    /// The last N lines, as `tail -n N` prints them
    #[arg(long, value_name = "N", conflicts_with = "lines")]
    last: Option<u64>,
    /// Count within this input file [default: through all of them]
    #[arg(long = "in", value_name = "FILE")]
    within: Option<OsString>,
}

fn range(text: &str) -> Result<(u64, u64), &'static str> {
    let number =
        |text: &str| text.parse::<u64>().map_err(|_| "expected FIRST, FIRST-LAST or FIRST,LAST");
    let text = text.strip_suffix('p').unwrap_or(text);
    match text.split_once(['-', ',']) {
        Some((first, "" | "$")) => Ok((number(first)?, u64::MAX)),
        Some((first, last)) => Ok((number(first)?, number(last)?)),
        None => Ok((number(text)?, number(text)?)),
    }
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let (file, mut out) = (self.index.open_archive()?, output::stdout()?);
        let within = self.within.map(|name| file.input(&name)).transpose()?;
        let (archive, within) = (&file.archive, within.as_ref());
        let Some((first, last)) = self.lines else {
            return file.check(archive.write_last_lines(within, self.last.unwrap_or(0), &mut out));
        };
        ensure!(first <= last, "the first line, {first}, comes after the last, {last}");
        let lines =
            match first.checked_sub(1).map(|n| archive.write_lines(within, n..last, &mut out)) {
                None => file.check(archive.line_count(within))?,
                Some(Err(Error::NoSuchLine { count })) => count,
                Some(result) => return file.check(result),
            };
        let whole =
            within.map_or("the text of".into(), |file| format!("{} in", Escaped(&file.name)));
        bail!(
            "line {first} is out of range: {whole} {} has {}, counted from 1",
            file.name,
            count(lines, "line")
        )
    }
}
