//! `grax grammar hard`.

use anyhow::{Context, Result, ensure};
use lowerbound_gen::{Instance, Shape, pad};

use crate::cli::grammar_file::Destination;
use crate::cli::{args, report};

/// Write a grammar over 0 and 1 on which random access is provably hard
///
/// It encodes an instance of blocked lopsided set disjointness, with a set in each of P*Q blocks of
/// B elements, as a text of Q*B^P symbols. Give P, Q and B, or give --length and --size to have them
/// chosen as in the proof of the lower bound.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax grammar hard --blocks 2 --parts 2 --block-size 2 --sets '1;;0;1' -o example.slg
  grax grammar hard --blocks 10 --parts 100 --block-size 16 --seed 7 -o hard.slg
  grax grammar hard --length 1024G --size 200K -o hard.slg")]
pub(crate) struct Args {
    #[command(flatten)]
    shape: Option<ByShape>,
    #[command(flatten)]
    theorem: Option<ByTheorem>,
    /// The seed for sets that each hold a random half of their block
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// The P*Q sets, separated by semicolons, with commas between their elements
    #[arg(long, conflicts_with_all = ["seed", "ByTheorem"])]
    sets: Option<String>,
    #[command(flatten)]
    destination: Destination,
}

#[derive(clap::Args)]
#[group(conflicts_with = "ByTheorem")]
struct ByShape {
    /// The number of blocks in each part
    #[arg(long, value_name = "P", required = false, required_unless_present = "ByTheorem")]
    blocks: u64,
    /// The number of parts
    #[arg(long, value_name = "Q", required = false, required_unless_present = "ByTheorem")]
    parts: u64,
    /// The number of elements in each block
    #[arg(long, value_name = "B", required = false, required_unless_present = "ByTheorem")]
    block_size: u64,
}

#[derive(clap::Args)]
#[group(requires_all = ["length", "size"])]
struct ByTheorem {
    /// The text's exact length n, reached by appending zeros; may end in K, M or G
    #[arg(long, value_name = "N", required = false, value_parser = args::size)]
    length: u64,
    /// The most entries g that the grammar may have; may end in K, M or G
    #[arg(long, value_name = "G", required = false, value_parser = args::size)]
    size: u64,
    /// The bits w in a word of the data structures for which the text is hard
    #[arg(long, value_name = "W", default_value_t = 64)]
    word_bits: u32,
    /// The theorem's constant; B is just above w^(1+E)
    #[arg(long, value_name = "E", default_value_t = 0.1)]
    epsilon: f64,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let (shape, length) = match self.theorem {
            Some(ByTheorem { length, size, word_bits, epsilon }) => {
                (Shape::for_grammar(length, size, word_bits, epsilon)?, length)
            }
            None => {
                let given = self.shape.context("give --blocks, --parts and --block-size")?;
                let shape = Shape::new(given.blocks, given.parts, given.block_size)?;
                (shape, shape.text_length())
            }
        };
        let bytes = peak_bytes(shape);
        ensure!(
            memory_guard::has_memory_for(bytes),
            "the grammar would not fit in memory: it needs up to {} MiB; make it smaller",
            bytes.div_ceil(1 << 20)
        );
        let output = self.destination.open(&[])?;
        let instance = match &self.sets {
            Some(text) => parse_sets(shape, text).context("--sets")?,
            None => Instance::random(shape, self.seed),
        };
        let grammar = pad(instance.grammar(), length)?;
        output.write(&grammar)?;
        let (p, q, b) = (shape.blocks(), shape.parts(), shape.block_size());
        let size = grammar.size();
        report::note(format_args!("P = {p}, Q = {q}, B = {b}: length {length}, size {size}"));
        Ok(())
    }
}

/// A flag for each element, and the grammar's entries and symbols in arrays that grow by doubling.
fn peak_bytes(shape: Shape) -> u64 {
    let (p, q, b) = (shape.blocks(), shape.parts(), shape.block_size());
    let (entries, symbols) = (p * q * b + p * b + q, p * q + p);
    p * q * b + 2 * (4 * entries + 32 * symbols + 4 * q)
}

fn parse_sets(shape: Shape, text: &str) -> Result<Instance> {
    let mut sets = Vec::new();
    for (block, set) in text.split(';').map(str::trim).enumerate() {
        let elements = set.split_terminator(',').map(str::trim).map(|element| {
            element.parse::<u64>().ok().with_context(|| {
                format!("block {block}: expected a number below B, found `{element}`")
            })
        });
        sets.push(elements.collect::<Result<Vec<u64>>>()?);
    }
    Ok(Instance::new(shape, sets)?)
}
