//! The inputs that `build` and `add` are given, and what both say at their end.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use grax_input::{Built, Error, InputFormat, Options, Progress, Sort, Warning};
use layered_index::{DEFAULT_BUILD_MEMORY, Index};

use crate::args::{self, Threads};
use crate::input::{self, is_dash};
use crate::progress;
use crate::report::{count, note, warn};

/// The command must have a group `text`, for the arguments that name what to index.
#[derive(clap::Args)]
pub(crate) struct InputArgs {
    /// The files and folders to compress, or - for standard input
    #[arg(group = "text")]
    input: Vec<PathBuf>,
    /// More inputs, one path a line; - is standard input
    #[arg(long, value_name = "LIST", group = "text")]
    files_from: Vec<PathBuf>,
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
    pub(crate) threads: Threads,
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
        let mut options = Options::default();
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
        options.threads = self.threads.count();
        options
    }

    /// Hands all paths to `work`, which writes `output`, and shows its warnings and its progress.
    pub(crate) fn run(
        &self,
        output: &Path,
        work: impl FnOnce(&[PathBuf], &dyn Fn(Warning), OnProgress) -> Result<Built, Error>,
    ) -> Result<Built> {
        let dashes = self.input.iter().chain(&self.files_from).filter(|path| is_dash(path));
        ensure!(dashes.count() < 2, Error::StdinTwice);
        grax_input::refuse_input_as_output(&self.files_from, output)?;
        let mut inputs = self.input.clone();
        for list in &self.files_from {
            let listed = grax_input::read_list(list)?;
            if listed.is_empty() {
                warn(format_args!("{}: this list has no paths", input::name(list)));
            }
            inputs.extend(listed);
        }
        let display = progress::Display::default();
        let built = work(&inputs, &|warning| display.warn(&warning), &|now| display.show(now))?;
        drop(display);
        if built.decompressed > 0 {
            note(format_args!(
                "grax: decompressed {}, which will come back uncompressed; --format raw keeps \
                 compressed files exactly",
                count(built.decompressed, "input")
            ));
        }
        Ok(built)
    }
}

/// Prints the last line of a build that has read `bytes_in` bytes.
pub(crate) fn summarise(output: &Path, index: &Index, bytes_in: u64, started: Instant) {
    note(format_args!(
        "{}: {} in, {} out, {}{}{}, {:.2} s",
        grax_write::output_name(output),
        count(bytes_in, "byte"),
        count(index.file_size(), "byte"),
        count(index.layers() as u64, "layer"),
        describe_rank(index.ranked_bytes()),
        describe_segments(index),
        started.elapsed().as_secs_f64()
    ));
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
