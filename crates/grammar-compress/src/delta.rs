//! Restricted block compression, the method with a guarantee.

use std::hash::BuildHasher;

use grammar_core::{Builder, Grammar, Run, Symbol};
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Error;
use crate::chunker::mix;
use crate::letters::terminals;

/// A run-length grammar of expected size O(δ log(n log σ / (δ log n))), as `thm:block` needs.
///
/// This is the restricted block compression of Kociumaka, Navarro and Olivares, *Near-Optimal Search
/// Time in δ-Optimal Space*. Rounds come in twos, and touch only the *active* symbols: those no longer
/// than a limit that starts at 1 and grows by a third. The first round turns runs into symbols; the
/// second does so for the blocks between local minima of a random order, drawn from `seed`.
///
/// A seeded 64-bit bijection stands in for each random order. Expected time is linear, and memory is
/// 4 bytes for each byte of text, plus the grammar.
///
/// ```
/// let text = b"tick tock ".repeat(10_000);
/// let grammar = grammar_compress::compress_delta(&text, 7)?;
/// assert_eq!(grammar.expand_bytes().unwrap(), text);
/// assert!(grammar.size() < 100);
/// # Ok::<(), grammar_compress::Error>(())
/// ```
///
/// # Errors
///
/// If the grammar has more symbols than 32 bits can name.
pub fn compress_delta(text: &[u8], seed: u64) -> Result<Grammar, Error> {
    let mut names = Names::default();
    let letters = terminals(&mut names.builder, text)?;
    let mut sequence: Vec<Symbol> = text.iter().map(|&byte| letters[usize::from(byte)]).collect();
    let (mut limit, mut key) = (1.0f64, seed);
    while sequence.len() > 1 {
        key = mix(key);
        let longest = limit as u64;
        rewrite(&mut sequence, |rest| names.take_run(rest, longest))?;
        rewrite(&mut sequence, |rest| names.take_block(rest, longest, key))?;
        limit *= 4.0 / 3.0;
    }
    let start = match sequence[..] {
        [only] => only,
        _ => names.builder.rule(sequence)?,
    };
    Ok(names.builder.finish(start)?)
}

/// One round. `take` sees the symbols that are left, and says how many of them become which symbol.
fn rewrite(
    sequence: &mut Vec<Symbol>,
    mut take: impl FnMut(&[Symbol]) -> Result<(usize, Symbol), Error>,
) -> Result<(), Error> {
    let (mut read, mut written) = (0, 0);
    while read < sequence.len() {
        let (taken, symbol) = take(&sequence[read..])?;
        sequence[written] = symbol;
        read += taken;
        written += 1;
    }
    sequence.truncate(written);
    Ok(())
}

/// A grammar in which equal runs and equal blocks have one symbol, whichever round meets them.
#[derive(Default)]
struct Names {
    builder: Builder,
    runs: FxHashMap<Run, Symbol>,
    blocks: HashTable<Symbol>,
}

impl Names {
    fn take_run(&mut self, rest: &[Symbol], longest: u64) -> Result<(usize, Symbol), Error> {
        let first = rest[0];
        if rest.get(1) != Some(&first) || self.builder.length(first) > longest {
            return Ok((1, first));
        }
        let length = rest.iter().take_while(|&&symbol| symbol == first).count();
        let run = Run::new(first, length as u64);
        let symbol = match self.runs.get(&run) {
            Some(&symbol) => symbol,
            None => {
                let symbol = self.builder.rule([run])?;
                self.runs.insert(run, symbol);
                symbol
            }
        };
        Ok((length, symbol))
    }

    /// A block ends at a local minimum or before an inactive symbol. Its first symbol is no minimum,
    /// since it follows a minimum, an inactive symbol (which ranks below all others) or nothing.
    fn take_block(
        &mut self,
        rest: &[Symbol],
        longest: u64,
        key: u64,
    ) -> Result<(usize, Symbol), Error> {
        let mut ranks = rest
            .iter()
            .take_while(|&&symbol| self.builder.length(symbol) <= longest)
            .map(|symbol| mix(key ^ u64::from(symbol.id())));
        let (mut length, mut falling) = (1, false);
        if let Some(mut last) = ranks.next() {
            for rank in ranks {
                if falling && last < rank {
                    break;
                }
                (length, falling, last) = (length + 1, rank < last, rank);
            }
        }
        if length == 1 {
            return Ok((1, rest[0]));
        }

        let Self { builder, blocks, .. } = self;
        let block = &rest[..length];
        let hash = FxBuildHasher.hash_one(block);
        if let Some(&symbol) = blocks.find(hash, |&known| builder.rhs(known).symbols() == block) {
            return Ok((length, symbol));
        }
        let symbol = builder.rule(block.iter().copied())?;
        let rehash = |&known: &Symbol| FxBuildHasher.hash_one(builder.rhs(known).symbols());
        blocks.insert_unique(hash, symbol, rehash);
        Ok((length, symbol))
    }
}
