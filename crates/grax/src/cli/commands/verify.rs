//! `grax verify`.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use grax_input::Difference;

use crate::cli::archive_file::ArchiveFile;
use crate::cli::index_file::{IndexFile, ReadMemory};
use crate::cli::report::{count, note};
use crate::cli::{input, output, progress};

/// Check all of an index, and name the files that are damaged or differ from those in a folder
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax verify history.grax
  grax verify logs.grax --against /var/log/app")]
pub(crate) struct Args {
    /// A file that `grax build` wrote, its URL, or - for standard input
    index: PathBuf,
    /// Also print what differs between the index and the files under DIR
    #[arg(long, value_name = "DIR")]
    against: Option<PathBuf>,
    #[command(flatten)]
    memory: ReadMemory,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let file = match IndexFile::open(&self.index, true, self.memory).and_then(ArchiveFile::new)
        {
            Ok(file) => file,
            Err(error) => match ArchiveFile::salvage(&self.index, self.memory) {
                Some(file) => return name_damage(&file, &error),
                None => return Err(error),
            },
        };
        match progress::spin("verifying", || file.archive.verify()) {
            Err(error) if error.is_damage() => return name_damage(&file, &file.explain(error)),
            verdict => verdict.with_context(|| file.name.clone())?,
        }
        self.against.iter().try_for_each(|folder| self.compare(&file, folder))?;
        note(format_args!("{}: ok", file.name));
        Ok(())
    }

    fn compare(&self, file: &ArchiveFile, folder: &Path) -> Result<()> {
        let mut differences = Vec::new();
        progress::spin("comparing", || {
            grax_input::compare(&file.archive, folder, |path, difference| {
                let is_index = || grax_input::refuse_input_as_output([path], &self.index).is_err();
                if !(difference == Difference::Extra && is_index()) {
                    differences.push((path.to_owned(), difference));
                }
            })
        })?;
        differences.sort_by(|a, b| a.0.cmp(&b.0));
        let mut out = BufWriter::new(output::stdout()?);
        let printed = (differences.iter())
            .try_for_each(|(path, difference)| writeln!(out, "{}: {difference}", input::name(path)))
            .and_then(|()| out.flush());
        // A closed pipe must not turn this into success.
        let found = count(differences.len() as u64, "difference");
        ensure!(differences.is_empty(), "{}: {found} from {}", file.name, input::name(folder));
        Ok(printed?)
    }
}

fn name_damage(file: &ArchiveFile, error: &anyhow::Error) -> Result<()> {
    let search = || {
        let files = file.archive.files().collect::<Result<Vec<_>, _>>()?;
        // The text of a grammar may be too long to read.
        grax_archive::Builder::check_source(&file.archive, &Default::default())?;
        file.archive.damaged_files(&files)
    };
    let damaged = progress::spin("finding the damaged files", search).unwrap_or_default();
    ensure!(!damaged.is_empty(), "{error:#}");
    note(format_args!("grax: {error:#}"));
    damaged.iter().for_each(|(input, error)| file.note_damage(input, error));
    let (name, all) = (&file.name, count(file.archive.file_count(), "file"));
    bail!(
        "{name}: {} of {all} cannot be read; --keep-going on `unpack` or `repack` saves the others",
        damaged.len()
    )
}
