//! `grax lines`.

use anyhow::{Context, Result, ensure};

use crate::archive_file::ArchiveFile;
use crate::index_file::IndexArgs;
use crate::report::count;

/// Write lines of the text to standard output; needs `build --rank '\n'`
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax build server.log -o log.grax --rank '\\n'
  grax lines log.grax 1000000
  grax lines log.grax 1000000-1000020")]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// Line numbers from 1, both included; a LAST past the end or left empty means the last line
    #[arg(value_name = "FIRST[-LAST]", value_parser = range)]
    lines: (u64, u64),
}

fn range(text: &str) -> Result<(u64, u64), &'static str> {
    let number = |text: &str| text.parse::<u64>().map_err(|_| "expected FIRST or FIRST-LAST");
    match text.split_once('-') {
        Some((first, "")) => Ok((number(first)?, u64::MAX)),
        Some((first, last)) => Ok((number(first)?, number(last)?)),
        None => Ok((number(text)?, number(text)?)),
    }
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let (file, (first, last)) = (self.index.open()?, self.lines);
        // Its line numbers would not be those of `cat`, and no rebuild with `--rank` changes that.
        ensure!(
            !ArchiveFile::new(file.clone())?.archive.has_fasta(),
            "{}: FASTA is indexed without its lines; read it with `grax faidx`, or rebuild with \
             `grax build --format raw --rank '\\n'`",
            file.name
        );
        let (index, newlines) = (&file.index, file.count(b'\n')?);
        let has_open_line =
            index.len().checked_sub(1).is_some_and(|at| index.get(at) != Some(b'\n'));
        let lines = newlines.saturating_add(has_open_line.into());
        ensure!(
            (1..=lines).contains(&first),
            "line {first} is out of range: the text of {} has {}, counted from 1",
            file.name,
            count(lines, "line")
        );
        ensure!(first <= last, "the first line, {first}, comes after the last, {last}");
        let end_of = |line: u64| match line {
            0 => Ok(0),
            _ if line > newlines => Ok(index.len()),
            _ => index.select(b'\n', line - 1).map(|at| at + 1).with_context(|| file.name.clone()),
        };
        let start = end_of(first - 1)?;
        file.print_range(start, end_of(last)?.saturating_sub(start))
    }
}
