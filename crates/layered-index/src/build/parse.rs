//! A greedy parse that looks for short copies only while they beat compressing the text.
//!
//! A log is full of copies that Zstandard would code as cheaply, and finding them takes most of
//! a build's time. In a history they save nearly everything. Only the prices tell the two apart.

use greedy_parse::Parser;
use page_codec::letters::{Effort, estimate};

use crate::error::Error;
use crate::flat::Layout;
use crate::flat::layer::Hop;

const SHORT_COPY: usize = 128;
/// Larger pages of letters make more copies cheap.
const SHORT_COPY_FOR_SMALL: usize = 256;
/// Past this many kept letters, the cache misses of a full table would take a third of the time.
const MUCH_KEPT: u64 = 32 << 20;
const LONG_COPY: usize = 1024;
/// What a phrase must seem to save. It takes only 2 bytes, but a quick estimate lacks the
/// dictionary that would have made most short copies cheap anyway.
const LEAST_SAVING: u64 = 16;
/// The most batches between two tries of short copies.
const LONGEST_PAUSE: u32 = 16;

pub(super) struct Parse {
    parser: Parser,
    /// Whether size alone counts, and not time.
    is_small: bool,
    /// The batches until short copies are tried again, and how many those were at first.
    pause: u32,
    last_pause: u32,
}

impl Parse {
    pub(super) fn new(is_small: bool) -> Self {
        let parser = Parser::new(if is_small { SHORT_COPY_FOR_SMALL } else { SHORT_COPY }, None);
        Self { parser, is_small, pause: 0, last_pause: 0 }
    }

    pub(super) fn kept(&self) -> u64 {
        self.parser.kept().len() as u64
    }

    pub(super) fn phrases(&self) -> u64 {
        self.parser.phrases() as u64
    }

    pub(super) fn push(&mut self, batch: &[u8]) -> Result<(), Error> {
        let (kept, phrases) = (self.parser.kept().len(), self.phrases());
        self.parser.push(batch);
        if self.is_small {
            return Ok(());
        } else if self.pause > 0 {
            self.pause -= 1;
        } else {
            let pays = pays(batch, &self.parser.kept()[kept..], self.phrases() - phrases)?;
            self.last_pause = if pays { 0 } else { (2 * self.last_pause).clamp(1, LONGEST_PAUSE) };
            self.pause = self.last_pause;
        }
        let short = if self.kept() > MUCH_KEPT { 2 * SHORT_COPY } else { SHORT_COPY };
        self.parser.set_least(if self.pause > 0 { LONG_COPY } else { short });
        Ok(())
    }

    pub(super) fn finish(self) -> Layout {
        layout(self.parser)
    }
}

/// The only layer of a parse of one strand.
pub(super) fn layout(parser: Parser) -> Layout {
    let (phrases, pool) = parser.finish();
    let phrases = phrases.into_iter().map(|p| Hop { length: p.length, target: p.source });
    Layout { layers: vec![phrases.collect()], split: pool.len(), pool }
}

/// Whether a batch was worth the phrases that took it down to its `kept` letters.
fn pays(batch: &[u8], kept: &[u8], phrases: u64) -> Result<bool, Error> {
    // A few phrases cost nothing, and text that is still new may well be repeated later.
    if phrases < (batch.len() / LONG_COPY) as u64 || kept.len() < batch.len() / 4 {
        return Ok(true);
    }
    // Any copy pays where a letter costs about two bits or more, as in DNA or source code.
    let mut quick = Effort::default();
    quick.level = 3;
    let plain = estimate(batch, quick)?;
    Ok(5 * plain > batch.len() as u64 || plain > estimate(kept, quick)? + LEAST_SAVING * phrases)
}
