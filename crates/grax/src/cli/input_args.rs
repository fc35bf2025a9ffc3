//! The inputs that `build` and `add` are given, and what all that write an archive say.

use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use grax_input::{Built, Error, InputFormat, Options, Progress, Sort, Warning};
use layered_index::{DEFAULT_BUILD_MEMORY, Index, Profile};

use crate::cli::args::{self, Status, Threads, UsageError};
use crate::cli::input::{self, is_dash};
use crate::cli::report::{count, note, warn};
use crate::cli::{abort, progress, signals};

/// The command must have a group `text`, for the arguments that name what to index.
#[derive(clap::Args)]
pub(crate) struct InputArgs {
    /// The files and folders to compress, or - for standard input
    #[arg(group = "text")]
    input: Vec<PathBuf>,
    /// More inputs, one path a line; - is standard input
    #[arg(long, value_name = "LIST", group = "text")]
    files_from: Vec<PathBuf>,
    /// More inputs with the names to store: a name and a path on each row
    #[arg(long, value_name = "TABLE", group = "text")]
    sheet: Vec<PathBuf>,
    /// Store the one INPUT, be it a file, a folder or a pipe, under this path
    #[arg(long = "as", value_name = "NAME", conflicts_with_all = ["sheet", "files_from"])]
    stored_as: Option<OsString>,
    /// As tar: keep bytes, names, links, hard links and owners, and decompress nothing
    #[arg(long)]
    exact: bool,
    /// Leave out what cannot be read in a folder, and end with status 3
    #[arg(long)]
    skip_unreadable: bool,
    /// Leave out what matches in a folder, such as '*.tmp' or .git
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// The order within a folder
    #[arg(long, default_value = "bytes")]
    sort: SortName,
    /// Store symbolic links as links, instead of following them
    #[arg(long)]
    keep_links: bool,
    /// How to take the bytes of each INPUT
    #[arg(long, default_value = "auto")]
    format: InputFormatName,
    #[command(flatten)]
    pub(crate) work: WorkArgs,
}

/// What all commands that write an archive take.
#[derive(clap::Args)]
pub(crate) struct WorkArgs {
    /// Print no summary and no progress, but still warnings
    #[arg(short, long)]
    pub(crate) quiet: bool,
    #[command(flatten)]
    pub(crate) threads: Threads,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum ProfileName {
    Fast,
    Balanced,
    Small,
}

impl From<ProfileName> for Profile {
    fn from(name: ProfileName) -> Self {
        match name {
            ProfileName::Fast => Self::Fast,
            ProfileName::Balanced => Self::Balanced,
            ProfileName::Small => Self::Small,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum InputFormatName {
    /// Decompress gzip, BGZF, zstd and xz; .fa, .fasta, .fna, .faa, .fas and .ffn are FASTA
    Auto,
    /// As they are
    Raw,
    /// Decompress, bzip2 too, and read as FASTA whatever the name
    Fasta,
}

#[derive(Clone, Copy, ValueEnum)]
enum SortName {
    /// By the bytes of the names
    Bytes,
    /// With numbers by their value: v1.9 before v1.10
    Natural,
}

type OnProgress<'a> = &'a dyn Fn(Progress) -> ControlFlow<()>;

impl InputArgs {
    pub(crate) fn options(&self) -> Options {
        let mut options = self.work.options();
        options.format = match self.format {
            InputFormatName::Auto => InputFormat::Auto,
            InputFormatName::Raw => InputFormat::Raw,
            InputFormatName::Fasta => InputFormat::Fasta,
        };
        options.exclude = self.exclude.clone();
        options.sort = match self.sort {
            SortName::Bytes => Sort::Bytes,
            SortName::Natural => Sort::Natural,
        };
        options.keep_links = self.keep_links;
        (options.exact, options.skip_unreadable) = (self.exact, self.skip_unreadable);
        options
    }

    /// All paths that go into `output`. It puts the names to store into `options`.
    pub(crate) fn paths(&self, output: &Path, options: &mut Options) -> Result<Vec<PathBuf>> {
        let lists = self.files_from.iter().chain(&self.sheet);
        let dashes = self.input.iter().chain(lists.clone()).filter(|path| is_dash(path));
        ensure!(dashes.count() < 2, Error::StdinTwice);
        grax_input::refuse_input_as_output(lists, output)?;
        if let Some(name) = &self.stored_as {
            ensure!(
                self.input.len() == 1,
                UsageError("--as names one input; --sheet names several")
            );
            ensure!(!name.is_empty(), UsageError("--as needs a name; `.` stands for no folder"));
            options.names.push(Some(name.clone()));
        }
        let mut inputs = self.input.clone();
        for list in &self.files_from {
            let listed = grax_input::read_list(list)?;
            if listed.is_empty() {
                warn(format_args!("{}: this list has no paths", input::name(list)));
            }
            inputs.extend(listed);
        }
        for sheet in &self.sheet {
            let rows = grax_input::read_sheet(sheet)?;
            ensure!(
                !rows.is_empty(),
                "{}: no row has a name and a path that exists",
                input::name(sheet)
            );
            options.names.resize(inputs.len(), None);
            for (name, path) in rows {
                options.names.push(Some(name));
                inputs.push(path);
            }
        }
        Ok(inputs)
    }
}

impl WorkArgs {
    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        options.threads = self.threads.count();
        options
    }

    /// Runs `work`, which writes `output`, and shows its warnings, its progress and its result.
    pub(crate) fn run(
        &self,
        output: &Path,
        work: impl FnOnce(&dyn Fn(Warning), OnProgress) -> Result<Built, Error>,
    ) -> Result<()> {
        let (started, display) = (Instant::now(), progress::Display::default());
        signals::guard(output)?;
        abort::explain_lack_of_memory()?;
        let show = |now| if self.quiet { ControlFlow::Continue(()) } else { display.show(now) };
        let built = work(&|warning| display.warn(&warning), &show)?;
        drop(display);
        if built.decompressed > 0 && !self.quiet {
            note(format_args!(
                "grax: decompressed {}, which will come back uncompressed; --format raw keeps \
                 compressed files exactly",
                count(built.decompressed, "input")
            ));
        }
        let changes = [
            (built.unchanged, "unchanged"),
            (built.removed, "taken out"),
            (built.damaged, "damaged"),
            (built.lost, "not stored as listed"),
        ];
        let changes = changes.iter().filter(|change| change.0 > 0);
        let changes = changes.map(|(files, what)| format!("{} {what}, ", count(*files, "file")));
        let what = String::from_iter(changes) + &count(built.input_bytes, "byte");
        self.summarise(output, built.archive.index(), &what, started);
        ensure!(built.damaged == 0, Status(1));
        ensure!(built.lost == 0, Status(3));
        Ok(())
    }

    /// Prints the last line of a build, into which `what` has gone.
    pub(crate) fn summarise(&self, output: &Path, index: &Index, what: &str, started: Instant) {
        if self.quiet {
            return;
        }
        note(format_args!(
            "{}: {what} in, {} out, {}{}{}, {:.2} s",
            grax_write::output_name(output),
            count(index.file_size(), "byte"),
            count(index.layers() as u64, "layer"),
            describe_rank(index.ranked_bytes()),
            describe_segments(index),
            started.elapsed().as_secs_f64()
        ));
    }
}

/// Says which bytes have rank, since a shell turns an unquoted `\n` into the letter n.
fn describe_rank(bytes: Vec<u8>) -> String {
    match bytes.len() {
        0 => String::new(),
        256 => ", rank of all bytes".into(),
        _ => format!(", rank of '{}'", String::from_iter(bytes.into_iter().map(args::spell_byte))),
    }
}

fn describe_segments(index: &Index) -> String {
    let limit = index.build_options().memory.unwrap_or(DEFAULT_BUILD_MEMORY) >> 20;
    match index.segments() {
        1 => String::new(),
        count => format!(", {count} segments within --memory {limit}M"),
    }
}
