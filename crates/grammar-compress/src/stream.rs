//! The default method's streaming half: levels of dictionaries, each fed by the one below.

use grammar_core::Grammar;

use crate::Error;
use crate::assemble::assemble;
use crate::chunker::Item;
use crate::dictionary::{Dictionary, Strings};

/// A level cuts its pending items once it has this many, which fit in the second-level cache.
const BATCH: usize = 1 << 15;

/// RePair is given a sequence of this many numbers rather than its chunks.
const SHORT_SEQUENCE: usize = 1 << 18;

/// A level stays only if it makes RePair's input this many times shorter.
const LEAST_GAIN: usize = 8;

/// The default method, for a text that arrives in pieces.
///
/// Time is linear in the text, and memory follows its distinct content. The grammar depends only on
/// the text: not on how it is split into pieces, nor on the number of threads or the CPU.
#[derive(Clone, Debug)]
pub struct Compressor {
    bytes: Dictionary<u8>,
    /// Each takes the chunk numbers of the one before. The last has cut nothing yet.
    levels: Vec<Dictionary<u32>>,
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
        Self { bytes: Dictionary::new(), levels: vec![Dictionary::new()], failure: None }
    }

    /// Appends `bytes` to the text. Pieces of any length are cheap.
    ///
    /// # Errors
    ///
    /// [`Error::TooMuchContent`], after which every call fails.
    pub fn push(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.check()?;
        for piece in bytes.chunks(BATCH) {
            self.bytes.pending.extend_from_slice(piece);
            if self.bytes.pending.len() >= BATCH {
                self.failure = self.advance().err();
                self.check()?;
            }
        }
        Ok(())
    }

    /// The grammar of the text, made on the current rayon pool. Its terminals are the byte values.
    ///
    /// # Errors
    ///
    /// If the text has more distinct content than 32-bit symbols can name.
    pub fn finish(mut self) -> Result<Grammar, Error> {
        self.check()?;
        let mut top = Vec::new();
        self.bytes.cut(0, &mut top)?;
        let bytes = self.bytes.into_chunks();
        let mut levels = Vec::new();
        for mut level in self.levels {
            level.pending.append(&mut top);
            level.cut(0, &mut top)?;
            levels.push(level.into_chunks());
        }
        // RePair cannot undo a level's cuts, so undo here each level that saves it little work.
        while let Some(level) = levels.last() {
            let length: usize = top.iter().map(|&id| level.get(id).len()).sum();
            if length > SHORT_SEQUENCE.max(LEAST_GAIN * (level.items.len() + top.len())) {
                break;
            }
            top = top.iter().flat_map(|&id| level.get(id)).copied().collect();
            levels.pop();
        }
        levels.push(Strings { starts: vec![0, top.len()], items: top });
        assemble(bytes, levels)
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
