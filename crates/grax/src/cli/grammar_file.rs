//! The grammar files that a command reads and writes.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use grammar_core::Grammar;
use grammar_io::{Dialect, ErrorKind, Format, RePairPaths, Reader};

use crate::cli::args::UsageError;
use crate::cli::input::{self, Input, is_dash};
use crate::cli::output::{self, Output};
use crate::cli::progress;

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum FormatName {
    /// Text, one rule a line (.slg)
    Slg,
    /// RePair in whichever dialect fits (.R and .C)
    Repair,
    /// Navarro's RePair for bytes
    RepairBytes,
    /// Navarro's RePair for integers
    RepairIntegers,
    /// BigRePair
    Bigrepair,
    /// MR-RePair (.mr or .out)
    #[value(alias = "mr")]
    MrRepair,
    /// Graphviz, for output only (.dot or .gv)
    Dot,
}

impl From<FormatName> for Format {
    fn from(name: FormatName) -> Self {
        match name {
            FormatName::Slg => Self::Slg,
            FormatName::Repair => Self::RePair(Dialect::Auto),
            FormatName::RepairBytes => Self::RePair(Dialect::Bytes),
            FormatName::RepairIntegers => Self::RePair(Dialect::Integers),
            FormatName::Bigrepair => Self::RePair(Dialect::Big),
            FormatName::MrRepair => Self::MrRePair,
            FormatName::Dot => Self::Dot,
        }
    }
}

/// A grammar to read.
#[derive(clap::Args)]
pub(crate) struct Source {
    /// A grammar: .slg, RePair's .R with its .C beside it, .mr or .out; or - for standard input
    #[arg(value_name = "FILE")]
    pub(crate) file: PathBuf,
    /// The format of FILE [default: by its extension and content]
    #[arg(long, value_name = "FORMAT")]
    pub(crate) from: Option<FormatName>,
}

impl Source {
    /// The files that reading opens, which no output may be.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        if is_dash(&self.file) { vec![self.file.clone()] } else { self.reader().files(&self.file) }
    }

    pub(crate) fn read(&self) -> Result<Grammar> {
        self.read_with(self.reader())
    }

    /// Reads a grammar whose text must be bytes.
    pub(crate) fn read_bytes(&self) -> Result<Grammar> {
        self.read_with(self.reader().bytes_only(true))
    }

    fn reader(&self) -> Reader {
        Reader::new().format(self.from.map(Format::from))
    }

    fn read_with(&self, reader: Reader) -> Result<Grammar> {
        if is_dash(&self.file) {
            let bytes = Input::open(&self.file)?.read_all()?;
            return reader.parse(&bytes).with_context(|| input::name(&self.file));
        }
        Ok(progress::spin("reading", || reader.read(&self.file))?)
    }
}

/// Where to write a grammar.
#[derive(clap::Args)]
pub(crate) struct Destination {
    /// The grammar to write, or - for standard output; X.R also writes X.C
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The format to write [default: by the extension, or else slg]
    #[arg(long, value_name = "FORMAT")]
    to_format: Option<FormatName>,
}

/// A [`Destination`] that is known to be writable.
pub(crate) struct GrammarOutput {
    format: Format,
    outputs: Vec<Output>,
}

impl Destination {
    /// Call this before the long work. `inputs` are the files that must not be overwritten.
    pub(crate) fn open(&self, inputs: &[PathBuf]) -> Result<GrammarOutput> {
        let named = self.to_format.map(Format::from);
        let format = named.or(Format::from_extension(&self.output)).unwrap_or(Format::Slg);
        let paths = match format {
            Format::RePair(_) if is_stream(&self.output) => {
                bail!(UsageError("a RePair grammar is two files; give -o a name such as X.R"))
            }
            Format::RePair(_) => {
                let paths = RePairPaths::new(&self.output);
                vec![paths.rules, paths.start]
            }
            _ => vec![self.output.clone()],
        };
        let outputs = paths.iter().map(|path| output::open(path, inputs)).collect::<Result<_>>()?;
        Ok(GrammarOutput { format, outputs })
    }
}

/// Whether `path` is `-`, `/dev/stdout` or the like, which has no twin to put beside it.
fn is_stream(path: &Path) -> bool {
    is_dash(path) || matches!(path.parent().and_then(Path::to_str), Some("/dev" | "/dev/fd"))
}

impl GrammarOutput {
    pub(crate) fn write(self, grammar: &Grammar) -> Result<()> {
        let name = self.outputs[0].name().to_owned();
        let mut writers: Vec<_> =
            self.outputs.into_iter().map(Output::begin).collect::<Result<_, _>>()?;
        let written = match (self.format, &mut writers[..]) {
            (Format::Slg, [out]) => grammar_io::write_slg(grammar, out),
            (Format::MrRePair, [out]) => grammar_io::write_mr_repair(grammar, out),
            (Format::Dot, [out]) => grammar_io::write_dot(grammar, out),
            (Format::RePair(dialect), [rules, start]) => {
                grammar_io::write_repair(grammar, dialect, rules, start)
            }
            (format, _) => bail!("{name}: cannot write the format {format:?}"),
        };
        match written {
            Ok(()) => output::commit(writers),
            Err(grammar_io::Error { kind: ErrorKind::Io(error), .. }) => Err(error.into()),
            Err(error) => Err(error).context(name),
        }
    }
}
