//! The default method's streaming half: levels of dictionaries, each fed by the one below.

use grammar_core::Grammar;

use crate::chunker::Item;
use crate::dictionary::Dictionary;
use crate::emit::emit;
use crate::forest::{Forest, Pairing};
use crate::strings::Strings;
use crate::{Error, leaves};

/// Bytes are cut once there are this many, which is work for several threads.
const BYTE_BATCH: usize = 1 << 20;
/// A level cuts its pending items once it has this many, which fit in the second-level cache.
const BATCH: usize = 1 << 15;

/// A level stays only if it makes its sequence this many times shorter, its chunks included.
const LEAST_GAIN: usize = 2;

/// The budget is the number of symbols that RePair may be given on a level for the sake of a better
/// grammar: one for this many bytes of text, which keeps its time near that of reading the text.
const BYTES_PER_SYMBOL: u64 = 64;
const LEAST_BUDGET: u64 = 1 << 20;
/// This bounds the memory that does not follow the distinct content.
const GREATEST_BUDGET: u64 = 1 << 21;

/// The default method, for a text that arrives in pieces.
///
/// It works on the current rayon pool. Time is linear in the text, and memory follows its distinct content. The grammar depends only on
/// the text: not on how it is split into pieces, nor on the number of threads or the CPU.
#[derive(Clone, Debug)]
pub struct Compressor {
    bytes: Dictionary<u8>,
    /// Each takes the chunk numbers of the one before. The last has cut nothing yet.
    levels: Vec<Dictionary<u32>>,
    length: u64,
    /// A push that failed has lost bytes, so every later call must fail too.
    failure: Option<Error>,
}

impl Default for Compressor {
    fn default() -> Self {
        Self::new()
    }
}

impl Compressor {
    /// A compressor that has seen no text.
    pub fn new() -> Self {
        Self { bytes: Dictionary::new(), levels: vec![Dictionary::new()], length: 0, failure: None }
    }

    /// Appends `bytes` to the text. Pieces of any length are cheap.
    ///
    /// # Errors
    ///
    /// [`Error::TooMuchContent`], after which every call fails.
    pub fn push(&mut self, mut bytes: &[u8]) -> Result<(), Error> {
        self.check()?;
        self.length += bytes.len() as u64;
        // Filling each batch exactly makes every later step independent of the pieces.
        while let Some(piece) = bytes.split_off(..BYTE_BATCH - self.bytes.pending.len()) {
            self.bytes.pending.extend_from_slice(piece);
            self.failure = self.advance().err();
            self.check()?;
        }
        self.bytes.pending.extend_from_slice(bytes);
        Ok(())
    }

    /// About the most bytes that finishing now would take, with those for indexing the grammar.
    ///
    /// The figure depends only on the text.
    pub fn peak_memory(&self) -> u64 {
        let distinct =
            self.bytes.memory() + self.levels.iter().map(Dictionary::memory).sum::<u64>();
        // The recent input and RePair's budget take the same room however little is distinct.
        8 * distinct + (8 * self.length).min(80 << 20)
    }

    /// The grammar of the text, made on the current rayon pool. Its terminals are the byte values.
    ///
    /// # Errors
    ///
    /// If the text has more distinct content than 32-bit symbols can name.
    pub fn finish(self) -> Result<Grammar, Error> {
        let budget = self.budget();
        self.finish_within(budget, Pairing::InRounds)
    }

    /// As [`Compressor::finish`], but RePair is exact, and so takes one thread. An index of this
    /// grammar is up to 2% smaller.
    ///
    /// # Errors
    ///
    /// As for [`Compressor::finish`].
    pub fn finish_smaller(self) -> Result<Grammar, Error> {
        let budget = self.budget();
        self.finish_within(budget, Pairing::Exact)
    }

    fn budget(&self) -> usize {
        (self.length / BYTES_PER_SYMBOL).clamp(LEAST_BUDGET, GREATEST_BUDGET) as usize
    }

    fn finish_within(mut self, budget: usize, pairing: Pairing) -> Result<Grammar, Error> {
        self.check()?;
        let mut top = Vec::new();
        self.bytes.cut(0, &mut top)?;
        let chunks = self.bytes.into_chunks();
        let mut levels = Vec::new();
        for mut level in self.levels {
            level.pending.append(&mut top);
            level.cut(0, &mut top)?;
            levels.push(level.into_chunks());
        }
        // A level in which little repeats would only add work and borders, so it is undone.
        let mut top = Strings::single(top);
        while let Some(level) = levels.pop_if(|level| {
            top.expanded_size(level) <= LEAST_GAIN * (level.items().len() + top.items().len())
        }) {
            top = top.expand(&level);
        }
        levels.push(top);

        let (leaves, chunks) = leaves::split(chunks, budget)?;
        emit(&Forest::grow(leaves, chunks, levels, budget, pairing)?)
    }

    fn check(&self) -> Result<(), Error> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Cuts the pending bytes, and then each level that this fills.
    fn advance(&mut self) -> Result<(), Error> {
        self.bytes.cut(u8::LONGEST, &mut self.levels[0].pending)?;
        let mut depth = 0;
        while self.levels[depth].pending.len() >= BATCH {
            if depth + 1 == self.levels.len() {
                self.levels.push(Dictionary::new());
            }
            let (below, above) = self.levels.split_at_mut(depth + 1);
            below[depth].cut(u32::LONGEST, &mut above[0].pending)?;
            depth += 1;
        }
        Ok(())
    }
}

/// The grammar that a [`Compressor`] makes of `text`.
///
/// # Errors
///
/// If the text has more distinct content than 32-bit symbols can name.
pub fn compress(text: &[u8]) -> Result<Grammar, Error> {
    let mut compressor = Compressor::new();
    compressor.push(text)?;
    compressor.finish()
}

#[cfg(test)]
mod tests {
    use grammar_core::testing::{config, texts};
    use proptest::prelude::*;

    use super::{Compressor, Pairing};

    proptest! {
        #![proptest_config(config(150))]

        /// Small budgets take short texts down the paths of huge ones.
        #[test]
        fn every_budget_keeps_the_text(
            alphabet in prop::sample::select(vec![&b"ACGT"[..], b"NNNNNNNNNNNNx", b"etaoin shrdlu"]),
            length in 0usize..4000,
            edits in 0usize..12,
            budget_bits in 0u32..16,
            seed: u64,
            pairing in prop::sample::select(vec![Pairing::InRounds, Pairing::Exact]),
        ) {
            let text = texts::mutated_copies(length, 30, edits, alphabet, seed);
            let mut compressor = Compressor::new();
            compressor.push(&text).unwrap();
            let grammar = compressor.finish_within(1 << budget_bits, pairing).unwrap();
            prop_assert!(grammar.expand_bytes().unwrap() == text);
        }
    }
}
