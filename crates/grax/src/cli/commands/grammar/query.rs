//! `grax grammar query`.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::io::{self, BufRead, BufWriter, Write};

use access_engine::{PackedAccess, RandomAccess, Rank, Select, Space};
use anyhow::{Context, Result, anyhow, bail, ensure};
use grammar_core::Grammar;
use nice_leafy::Tau;

use crate::cli::args::UsageError;
use crate::cli::grammar_file::Source;
use crate::cli::queries::{CTRL_Z, Decoder, not_a_number, parse};
use crate::cli::{input, output, progress};

/// Longer than any query, so that input without line ends is refused and not stored.
const MAX_LINE: usize = 1024;

/// Answer queries from standard input with the paper's data structures
#[derive(clap::Args)]
#[command(after_help = "\
Queries, one a line, with terminals in decimal:
  access I        The terminal at weighted offset I
  extract I LEN   LEN terminals from position I
  rank C I        The occurrences of terminal C before position I
  select C R      The position of occurrence R of terminal C, counted from 0
A query out of range is answered with `none`.

Examples:
  echo 'extract 1000000 20' | grax grammar query genomes.R --tau 8
  grax grammar query hard.slg < queries.txt")]
pub(crate) struct Args {
    #[command(flatten)]
    source: Source,
    /// Space grows with T, and each step divides the weight by T; a real number above 1
    /// [default: 8, with longer leaves and a smaller root than the paper's]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    tau: Option<f64>,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let tau = self.tau.map(Tau::new).transpose().context(UsageError("--tau"))?;
        if input::is_dash(&self.source.file) {
            bail!(UsageError(
                "the queries come from standard input, so the grammar must be a file"
            ));
        }
        let grammar = self.source.read()?;
        let space = tau.map_or_else(Space::default, |tau| Space::Tau(tau.variable()));
        let mut engine = Engine::new(&grammar, space, input::name(&self.source.file));
        let mut out = BufWriter::new(output::stdout()?);
        let answered = answer_all(io::stdin().lock(), &mut engine, &mut out);
        out.flush()?;
        answered
    }
}

/// Flushes after every read, so a caller who waits for each answer is never kept waiting.
fn answer_all(mut input: impl BufRead, engine: &mut Engine, out: &mut impl Write) -> Result<()> {
    let (mut decoder, mut line, mut number) = (Decoder::default(), Vec::new(), 1u64);
    loop {
        let bytes = input.fill_buf().context("standard input")?;
        let read = bytes.len();
        let (text, end) = if read == 0 {
            (decoder.finish(), Some(&b'\n'))
        } else {
            (decoder.decode(bytes), None)
        };
        for &byte in text.iter().chain(end) {
            let place = || format!("standard input: line {number}");
            if !matches!(byte, b'\n' | b'\r' | CTRL_Z) {
                ensure!(line.len() < MAX_LINE, "{}: too long for a query", place());
                line.push(byte);
                continue;
            }
            if let Some(query) = Query::parse(&line).with_context(place)? {
                engine.answer(query, out)?;
            }
            line.clear();
            number += u64::from(byte == b'\n');
        }
        if read == 0 {
            return Ok(());
        }
        out.flush()?;
        input.consume(read);
    }
}

#[derive(Clone, Copy)]
enum Query {
    Access(u64),
    Extract(u64, u64),
    Rank(u32, u64),
    Select(u32, u64),
}

impl Query {
    /// The query on a line, unless the line is blank.
    fn parse(line: &[u8]) -> Result<Option<Self>> {
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii();
        let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let number = |word| parse(word).ok_or_else(|| not_a_number(word));
        let terminal = |word| {
            let value = parse(word).and_then(|value| u32::try_from(value).ok());
            let found = word.escape_ascii();
            value.ok_or_else(|| {
                anyhow!("expected a terminal in decimal within 32 bits, found `{found}`")
            })
        };
        Ok(Some(match words.collect::<Vec<_>>()[..] {
            [] => return Ok(None),
            [b"access", offset] => Self::Access(number(offset)?),
            [b"extract", start, count] => Self::Extract(number(start)?, number(count)?),
            [b"rank", value, position] => Self::Rank(terminal(value)?, number(position)?),
            [b"select", value, rank] => Self::Select(terminal(value)?, number(rank)?),
            _ => bail!(
                "expected `access I`, `extract I LEN`, `rank C I` or `select C R`, found `{}`",
                line.escape_ascii()
            ),
        }))
    }
}

/// The structures, each built when a query first needs it. Those for the whole text have the key `()`.
struct Engine<'a> {
    recipe: Recipe<'a>,
    weighted: HashMap<(), RandomAccess>,
    packed: HashMap<(), PackedAccess>,
    ranks: HashMap<u32, Rank>,
    selects: HashMap<u32, Select>,
}

struct Recipe<'a> {
    grammar: &'a Grammar,
    space: Space,
    name: String,
}

impl Recipe<'_> {
    fn cached<'b, K, T>(
        &self,
        entry: Entry<'b, K, T>,
        build: impl FnOnce(&Grammar, Space) -> Result<T, access_engine::Error>,
    ) -> Result<&'b T> {
        Ok(match entry {
            Entry::Occupied(built) => built.into_mut(),
            Entry::Vacant(slot) => {
                let built = progress::spin("indexing", || build(self.grammar, self.space));
                slot.insert(built.with_context(|| self.name.clone())?)
            }
        })
    }
}

impl<'a> Engine<'a> {
    fn new(grammar: &'a Grammar, space: Space, name: String) -> Self {
        let (weighted, packed, ranks, selects) = Default::default();
        Self { recipe: Recipe { grammar, space, name }, weighted, packed, ranks, selects }
    }

    fn answer(&mut self, query: Query, out: &mut impl Write) -> Result<()> {
        let recipe = &self.recipe;
        let number = match query {
            Query::Access(offset) if recipe.grammar.is_weighted() => recipe
                .cached(self.weighted.entry(()), RandomAccess::new)?
                .get(offset)
                .map(u64::from),
            Query::Access(position) => recipe
                .cached(self.packed.entry(()), PackedAccess::new)?
                .get(position)
                .map(u64::from),
            Query::Extract(start, count) => {
                let text = recipe.cached(self.packed.entry(()), PackedAccess::new)?;
                if let Some(values) =
                    start.checked_add(count).and_then(|end| text.chars(start..end))
                {
                    return Ok(write_spaced(values, out)?);
                }
                None
            }
            Query::Rank(c, position) => {
                recipe.cached(self.ranks.entry(c), |g, space| Rank::new(g, c, space))?.get(position)
            }
            Query::Select(c, rank) => {
                recipe.cached(self.selects.entry(c), |g, space| Select::new(g, c, space))?.get(rank)
            }
        };
        match number {
            Some(number) => writeln!(out, "{number}")?,
            None => writeln!(out, "none")?,
        }
        Ok(())
    }
}

fn write_spaced(mut values: impl Iterator<Item = u32>, out: &mut impl Write) -> io::Result<()> {
    if let Some(first) = values.next() {
        write!(out, "{first}")?;
    }
    values.try_for_each(|value| write!(out, " {value}"))?;
    writeln!(out)
}
