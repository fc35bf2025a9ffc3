//! `grax build`.

mod collection;

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use clap::builder::RangedU64ValueParser;
use layered_index::{BuildOptions, Index, MAX_LAYERS, Profile, Target};

use self::collection::InputFormat;
use crate::args::{self, Threads, UsageError};
use crate::grammar_file::{FormatName, Source};
use crate::input;
use crate::output::{self, Output};
use crate::progress;
use crate::report::{count, note};

/// Compress files, or take a grammar, and write an index of its text
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax build history.txt -o history.grax
  grax build history.txt -o history.grax --budget 512K
  grax build genomes.fa.gz more.fasta -o genomes.grax
  grax build versions/ -o versions.grax
  git log -p | grax build - -o log.grax --profile small
  grax build --grammar genomes.R -o genomes.grax")]
pub(crate) struct Args {
    #[command(flatten)]
    text: Text,
    /// The index to write, or - for standard output
    #[arg(short, long, value_name = "INDEX")]
    output: PathBuf,
    /// How to take the bytes of each INPUT
    #[arg(long, default_value = "auto")]
    format: InputFormat,
    /// The format of the grammar [default: by its extension and content]
    #[arg(long, value_name = "FORMAT", conflicts_with = "input")]
    from: Option<FormatName>,
    #[command(flatten)]
    plan: Plan,
    /// Add rank and select for these bytes, such as ACGT, '\n' (for `grax lines`) or all
    #[arg(long, value_name = "BYTES", value_parser = args::bytes)]
    rank: Vec<args::Bytes>,
    #[command(flatten)]
    threads: Threads,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct Text {
    /// The files and folders to compress, or - for standard input
    input: Vec<PathBuf>,
    /// Index the text of this grammar: .slg, RePair's .R, .mr or .out
    #[arg(long, value_name = "FILE")]
    grammar: Option<PathBuf>,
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
        let started = Instant::now();
        let grammar_file = self.text.grammar.map(|file| Source { file, from: self.from });
        let inputs = match &grammar_file {
            Some(source) => source.files(),
            None => input::files_under(&self.text.input, &self.output)?,
        };
        let output = Output::open(&self.output, &inputs)?;
        ensure!(!output.is_terminal(), UsageError("an index is binary; give -o a file or a pipe"));
        self.threads.start()?;

        let mut options = BuildOptions::default();
        options.target = self.plan.target();
        options.rank = self.rank.iter().flat_map(|bytes| bytes.0.clone()).collect();
        let (index, bytes_in) = match grammar_file {
            Some(source) => index_grammar(&source, &options)?,
            None => collection::index_files(&inputs, self.format, &options)?,
        };

        let written = output.name().to_owned();
        let mut writer = output.begin()?;
        writer.write_all(index.as_bytes())?;
        output::commit([writer])?;
        note(format_args!(
            "{written}: {} in, {} out, {}, {:.2} s",
            count(bytes_in, "byte"),
            count(index.as_bytes().len() as u64, "byte"),
            count(index.layers() as u64, "layer"),
            started.elapsed().as_secs_f64()
        ));
        Ok(())
    }
}

/// The index of a grammar's text, and the length of that.
fn index_grammar(source: &Source, options: &BuildOptions) -> Result<(Index, u64)> {
    let (name, grammar) = (input::name(&source.file), source.read_bytes()?);
    if grammar.text_weight() != grammar.text_length() {
        note(format_args!("grax: warning: {name}: an index counts bytes and ignores weights"));
    }
    let index = progress::spin("indexing", || Index::build(&grammar, options)).context(name)?;
    Ok((index, grammar.text_length()))
}
