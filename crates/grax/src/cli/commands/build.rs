//! `grax build`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::ArgGroup;
use clap::builder::RangedU64ValueParser;
use grax_input::Options;
use layered_index::{Index, MAX_LAYERS, Profile, Target};

use crate::cli::grammar_file::{FormatName, Source};
use crate::cli::input_args::{InputArgs, ProfileName};
use crate::cli::report::{count, warn};
use crate::cli::{args, input, progress, signals};

/// Compress files, or take a grammar, and write an index of its text
#[derive(clap::Args)]
#[command(group = ArgGroup::new("text").required(true).multiple(true))]
#[command(after_help = "\
Examples:
  grax build history.txt -o history.grax
  grax build history.txt -o history.grax --budget 512K
  grax build genomes.fa.gz more.fasta -o genomes.grax
  grax build versions/ -o versions.grax --exclude .git --exclude '*.o'
  grax build /etc -o etc.grax --exact
  grax build --sheet samples.tsv -o genomes.grax
  find . -name '*.fa' | grax build --files-from - -o genomes.grax
  git log -p | grax build - -o log.grax --profile small
  grax build --grammar genomes.R -o genomes.grax")]
pub(crate) struct Args {
    #[command(flatten)]
    inputs: InputArgs,
    /// Index the text of this grammar: .slg, RePair's .R, .mr or .out
    #[arg(long, value_name = "FILE", group = "text")]
    #[arg(conflicts_with_all = ["input", "files_from", "exclude", "sort", "keep_links"])]
    #[arg(conflicts_with_all = ["sheet", "stored_as", "exact", "skip_unreadable"])]
    grammar: Option<PathBuf>,
    /// The index to write, or - for standard output
    #[arg(short, long, value_name = "INDEX")]
    output: PathBuf,
    /// Replace INDEX even if it is another kind of file
    #[arg(long)]
    force: bool,
    /// The format of the grammar [default: by its extension and content]
    #[arg(long, value_name = "FORMAT", conflicts_with_all = ["input", "files_from", "sheet"])]
    from: Option<FormatName>,
    #[command(flatten)]
    plan: Plan,
    /// Store the layout that queries run on: larger, but never decoded, and shared by processes
    #[arg(long)]
    flat: bool,
    /// Take at most SIZE of memory; with less, fewer short repeats are found [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = args::size)]
    memory: Option<u64>,
    /// Add rank and select for these bytes, such as ACGT, '\n' or all
    #[arg(long, value_name = "BYTES", value_parser = args::bytes)]
    rank: Vec<args::Bytes>,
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

impl Plan {
    fn target(&self) -> Target {
        let profile = Target::Profile(self.profile.map(Profile::from).unwrap_or_default());
        self.budget.map(Target::Budget).or(self.layers.map(Target::Layers)).unwrap_or(profile)
    }
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let mut options = self.options();
        if let Some(file) = self.grammar.clone() {
            return self.index_grammar(&Source { file, from: self.from }, &options);
        }
        let inputs = self.inputs.paths(&self.output, &mut options)?;
        self.inputs.work.run(&self.output, |on_warning, on_progress| {
            grax_input::build(&inputs, &self.output, &options, on_warning, on_progress)
        })
    }

    fn options(&self) -> Options {
        let mut options = self.inputs.options();
        options.index.target = self.plan.target();
        (options.index.flat, options.index.memory) = (self.flat, self.memory);
        options.index.rank = self.rank.iter().flat_map(|bytes| bytes.0.clone()).collect();
        options.force = self.force;
        options
    }

    /// Writes the index of a grammar's text.
    fn index_grammar(&self, source: &Source, options: &Options) -> Result<()> {
        let started = Instant::now();
        signals::guard(&self.output)?;
        let output = grax_input::open_index_output(&self.output, source.files(), self.force)?;
        self.inputs.work.threads.start()?;
        let (name, grammar) = (input::name(&source.file), source.read_bytes()?);
        if grammar.text_weight() != grammar.text_length() {
            warn(format_args!("{name}: an index counts bytes and ignores weights"));
        }
        if self.memory.is_some() {
            warn(format_args!("{name}: a grammar is indexed whole, so --memory is ignored"));
        }
        let build = || Index::build(&grammar, &options.index);
        let index =
            if self.inputs.work.quiet { build() } else { progress::spin("indexing", build) };
        let index = index.context(name)?;
        output.save(index.as_bytes())?;
        let what = count(grammar.text_length(), "byte");
        self.inputs.work.summarise(&self.output, &index, &what, started);
        Ok(())
    }
}
