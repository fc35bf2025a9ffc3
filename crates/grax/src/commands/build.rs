//! `grax build`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::builder::RangedU64ValueParser;
use clap::{ArgGroup, ValueEnum};
use grax_input::Options;
use layered_index::{Index, MAX_LAYERS, Profile, Target};

use crate::grammar_file::{FormatName, Source};
use crate::input_args::{InputArgs, summarise};
use crate::report::warn;
use crate::{abort, args, input, progress, signals};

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
    #[command(flatten)]
    inputs: InputArgs,
    /// Index the text of this grammar: .slg, RePair's .R, .mr or .out
    #[arg(long, value_name = "FILE", group = "text")]
    #[arg(conflicts_with_all = ["input", "files_from", "exclude", "sort", "keep_links"])]
    grammar: Option<PathBuf>,
    /// The index to write, or - for standard output
    #[arg(short, long, value_name = "INDEX")]
    output: PathBuf,
    /// Replace INDEX even if it is another kind of file
    #[arg(long)]
    force: bool,
    /// The format of the grammar [default: by its extension and content]
    #[arg(long, value_name = "FORMAT", conflicts_with_all = ["input", "files_from"])]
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
        summarise(&self.output, &index, bytes_in, started);
        Ok(())
    }

    fn options(&self) -> Options {
        let mut options = self.inputs.options();
        options.index.target = self.plan.target();
        (options.index.flat, options.index.memory) = (self.flat, self.memory);
        options.index.rank = self.rank.iter().flat_map(|bytes| bytes.0.clone()).collect();
        options.force = self.force;
        options
    }

    /// Writes the archive of the inputs. Returns its index, and their size once decompressed.
    fn index_files(&self, options: &Options) -> Result<(Index, u64)> {
        abort::explain_lack_of_memory()?;
        let built = self.inputs.run(&self.output, |inputs, on_warning, on_progress| {
            grax_input::build(inputs, &self.output, options, on_warning, on_progress)
        })?;
        Ok((built.archive.index().clone(), built.input_bytes))
    }

    /// Writes the index of a grammar's text. Returns it, and the length of that text.
    fn index_grammar(&self, source: &Source, options: &Options) -> Result<(Index, u64)> {
        let output = grax_input::open_index_output(&self.output, source.files(), self.force)?;
        self.inputs.threads.start()?;
        let (name, grammar) = (input::name(&source.file), source.read_bytes()?);
        if grammar.text_weight() != grammar.text_length() {
            warn(format_args!("{name}: an index counts bytes and ignores weights"));
        }
        if self.memory.is_some() {
            warn(format_args!("{name}: a grammar is indexed whole, so --memory is ignored"));
        }
        let index = progress::spin("indexing", || Index::build(&grammar, &options.index));
        let index = index.context(name)?;
        output.save(index.as_bytes())?;
        Ok((index, grammar.text_length()))
    }
}
