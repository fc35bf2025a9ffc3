//! `grax build`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::builder::RangedU64ValueParser;
use clap::{ArgGroup, ValueEnum};
use grax_input::{InputFormat, Options, Sort};
use layered_index::{Index, MAX_LAYERS, Profile, Target};

use crate::args::{self, Threads};
use crate::grammar_file::{FormatName, Source};
use crate::input::{self, is_dash};
use crate::report::{count, note, warn};
use crate::{progress, signals};

/// Compress files, or take a grammar, and write an index of its text
#[derive(clap::Args)]
#[command(group = ArgGroup::new("text").required(true).multiple(true))]
#[command(after_help = "\
Examples:
  grax build history.txt -o history.grax
  grax build history.txt -o history.grax --budget 512K
  grax build genomes.fa.gz more.fasta -o genomes.grax
  grax build versions/ -o versions.grax --exclude .git --exclude '*.o'
  find . -name '*.fa' | grax build --files-from - -o genomes.grax
  git log -p | grax build - -o log.grax --profile small
  grax build --grammar genomes.R -o genomes.grax")]
pub(crate) struct Args {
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
    #[arg(long, default_value = "bytes", conflicts_with = "grammar")]
    sort: SortName,
    /// Store symbolic links as links, instead of following them
    #[arg(long, conflicts_with = "grammar")]
    keep_links: bool,
    /// Index the text of this grammar: .slg, RePair's .R, .mr or .out
    #[arg(long, value_name = "FILE", group = "text")]
    #[arg(conflicts_with_all = ["input", "files_from", "exclude"])]
    grammar: Option<PathBuf>,
    /// The index to write, or - for standard output
    #[arg(short, long, value_name = "INDEX")]
    output: PathBuf,
    /// Replace INDEX even if it is another kind of file
    #[arg(long)]
    force: bool,
    /// How to take the bytes of each INPUT
    #[arg(long, default_value = "auto")]
    format: InputFormatName,
    /// The format of the grammar [default: by its extension and content]
    #[arg(long, value_name = "FORMAT", conflicts_with_all = ["input", "files_from"])]
    from: Option<FormatName>,
    #[command(flatten)]
    plan: Plan,
    /// Store the layout that queries run on: larger, but never decoded, and shared by processes
    #[arg(long)]
    flat: bool,
    /// Take at most SIZE of memory; repeats further apart than that allows are missed [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = args::size)]
    memory: Option<u64>,
    /// Add rank and select for these bytes, such as ACGT, '\n' or all
    #[arg(long, value_name = "BYTES", value_parser = args::bytes)]
    rank: Vec<args::Bytes>,
    #[command(flatten)]
    threads: Threads,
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

#[derive(clap::Args)]
#[group(multiple = false)]
struct Plan {
    /// The balance between speed and size [default: balanced]
    #[arg(long)]
    profile: Option<ProfileName>,
    /// Make the fastest index of at most SIZE bytes; SIZE may end in K, M or G
    #[arg(long, value_name = "SIZE", value_parser = args::size)]
    budget: Option<u64>,
    /// Use K layers: a query takes one step a layer, and 0 stores the packed text
    #[arg(long, value_name = "K")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(0..=MAX_LAYERS as u64))]
    layers: Option<usize>,
}

#[derive(Clone, Copy, ValueEnum)]
enum ProfileName {
    Fast,
    Balanced,
    Small,
}

impl Plan {
    fn target(&self) -> Target {
        let profile = Target::Profile(match self.profile {
            Some(ProfileName::Fast) => Profile::Fast,
            Some(ProfileName::Balanced) | None => Profile::Balanced,
            Some(ProfileName::Small) => Profile::Small,
        });
        self.budget.map(Target::Budget).or(self.layers.map(Target::Layers)).unwrap_or(profile)
    }
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let (started, options) = (Instant::now(), self.options());
        signals::guard(&self.output)?;
        let (index, bytes_in) = match self.grammar.clone() {
            Some(file) => self.index_grammar(&Source { file, from: self.from }, &options)?,
            None => self.index_files(&options)?,
        };
        note(format_args!(
            "{}: {} in, {} out, {}{}, {:.2} s",
            grax_write::output_name(&self.output),
            count(bytes_in, "byte"),
            count(index.as_bytes().len() as u64, "byte"),
            count(index.layers() as u64, "layer"),
            describe_rank(options.index.rank),
            started.elapsed().as_secs_f64()
        ));
        Ok(())
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        options.index.target = self.plan.target();
        (options.index.flat, options.index.memory) = (self.flat, self.memory);
        options.index.rank = self.rank.iter().flat_map(|bytes| bytes.0.clone()).collect();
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
        options.force = self.force;
        options.threads = self.threads.count();
        options
    }

    /// Writes the archive of the inputs. Returns its index, and their size once decompressed.
    fn index_files(&self, options: &Options) -> Result<(Index, u64)> {
        let dashes = self.input.iter().chain(&self.files_from).filter(|path| is_dash(path));
        ensure!(dashes.count() < 2, grax_input::Error::StdinTwice);
        grax_input::refuse_input_as_output(&self.files_from, &self.output)?;
        let mut inputs = self.input.clone();
        for list in &self.files_from {
            let listed = grax_input::read_list(list)?;
            if listed.is_empty() {
                warn(format_args!("{}: this list has no paths", input::name(list)));
            }
            inputs.extend(listed);
        }
        let display = progress::Display::default();
        let built = grax_input::build(
            &inputs,
            &self.output,
            options,
            |warning| display.warn(&warning),
            |progress| display.show(progress),
        )?;
        drop(display);
        if built.decompressed > 0 {
            note(format_args!(
                "grax: decompressed {}, which will come back uncompressed; --format raw keeps \
                 compressed files exactly",
                count(built.decompressed, "input")
            ));
        }
        Ok((built.archive.index().clone(), built.input_bytes))
    }

    /// Writes the index of a grammar's text. Returns it, and the length of that text.
    fn index_grammar(&self, source: &Source, options: &Options) -> Result<(Index, u64)> {
        let output = grax_input::open_index_output(&self.output, source.files(), self.force)?;
        self.threads.start()?;
        let (name, grammar) = (input::name(&source.file), source.read_bytes()?);
        if grammar.text_weight() != grammar.text_length() {
            warn(format_args!("{name}: an index counts bytes and ignores weights"));
        }
        let index = progress::spin("indexing", || Index::build(&grammar, &options.index));
        let index = index.context(name)?;
        output.save(index.as_bytes())?;
        Ok((index, grammar.text_length()))
    }
}

/// Says which bytes have rank, since a shell turns an unquoted `\n` into the letter n.
fn describe_rank(mut bytes: Vec<u8>) -> String {
    bytes.sort_unstable();
    bytes.dedup();
    match bytes.len() {
        0 => String::new(),
        256 => ", rank of all bytes".into(),
        _ => format!(", rank of '{}'", String::from_iter(bytes.into_iter().map(args::spell_byte))),
    }
}
