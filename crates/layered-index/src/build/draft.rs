//! The text of one volume while it arrives.
//!
//! It starts as a greedy parse into long copies, which is quick and takes little more memory than
//! the distinct content. That is all that a log or a few genomes need. Only text that turns out to
//! repeat many times over is worth a grammar, from which the planner gets far fewer phrases.

use std::mem;
use std::ops::Range;

use grammar_compress::Compressor;
use greedy_parse::MAX_KEPT;
use page_codec::letters::Source;

use super::Made;
use super::order::Order;
use super::parse::Parse;
use super::spelled::Spelled;
use crate::error::Error;
use crate::flat::Layout;
use crate::options::{BuildOptions, Profile, Target};

/// The text comes in batches of this many bytes, but for the last.
pub(super) const BATCH: usize = 1 << 20;

/// The bytes at the peak of a build for each letter and each phrase of a parse, with what the
/// allocator fails to give back.
const PARSED_LETTER: u64 = 7;
const PARSED_PHRASE: u64 = 128;
/// The same for each letter that a parse keeps, if a grammar is made.
const GRAMMAR_LETTER: u64 = 12;

/// A text that is this many times longer than what its parse keeps gets a grammar.
const DEEP: u64 = 8;
/// Between these two, either may give the smaller pages, and the `small` profile tries both.
const DOUBTFUL: Range<u64> = 3..64;

#[expect(clippy::large_enum_variant, reason = "a build has only one")]
enum Form {
    Parse(Parse),
    Grammar(Compressor),
}

pub(super) struct Draft {
    form: Form,
    length: u64,
    /// Whether a grammar is needed whatever the text is like.
    needs_grammar: bool,
    deep: u64,
}

impl Draft {
    pub(super) fn new(options: &BuildOptions) -> Self {
        let is_small = options.target != Target::Profile(Profile::Balanced);
        let form = match options.must_be_flat() {
            true => Form::Grammar(Compressor::new()),
            false => Form::Parse(Parse::new(is_small)),
        };
        let needs_grammar = matches!(options.target, Target::Budget(_));
        Self { form, length: 0, needs_grammar, deep: if is_small { DOUBTFUL.end } else { DEEP } }
    }

    /// Adds a batch, within `room` bytes of memory unless it is full.
    pub(super) fn push(&mut self, batch: &[u8], room: u64) -> Result<(), Error> {
        self.length += batch.len() as u64;
        match &mut self.form {
            Form::Grammar(compressor) => compressor.push(batch).map_err(failed)?,
            Form::Parse(parse) => {
                parse.push(batch)?;
                let is_deep = self.length / self.deep > parse.kept();
                if is_deep && 2 * grammar_memory(parse.kept(), self.length) <= room {
                    let parse = mem::replace(parse, Parse::new(false));
                    self.form = Form::Grammar(replay(&parse.finish())?);
                }
            }
        }
        Ok(())
    }

    /// Whether another batch might take it past `room` bytes of memory.
    pub(super) fn is_full(&self, room: u64) -> bool {
        let next = BATCH as u64;
        let peak = match &self.form {
            _ if self.length == 0 => 0,
            Form::Grammar(compressor) => compressor.peak_memory() + GRAMMAR_LETTER * next,
            Form::Parse(parse) => {
                let kept = parse.kept() + next;
                let grammar =
                    if self.needs_grammar { grammar_memory(kept, self.length) } else { 0 };
                // Past its reach the parser finds no copies, which only an unlimited build accepts.
                if kept > MAX_KEPT as u64 && room < u64::MAX / 2 {
                    return true;
                }
                parse_memory(kept, parse.phrases()) + grammar
            }
        };
        peak > room
    }

    /// The sections of the volume.
    pub(super) fn finish(
        self,
        options: &BuildOptions,
        target: Target,
        room: u64,
    ) -> Result<Made, Error> {
        let order = Order { options, target, parse: None };
        let is_doubtful = |parse: &Parse| {
            let (kept, phrases) = (parse.kept(), parse.phrases());
            target == Target::Profile(Profile::Small)
                && self.length / DOUBTFUL.start > kept
                && parse_memory(kept, phrases) + grammar_memory(kept, self.length) <= room
        };
        let (compressor, parse) = match (self.form, target) {
            (Form::Grammar(compressor), _) => (compressor, None),
            (Form::Parse(parse), Target::Profile(profile))
                if !options.must_be_flat() && !is_doubtful(&parse) =>
            {
                return order.pages(parse.finish(), profile);
            }
            (Form::Parse(parse), _) => {
                let parse = parse.finish();
                (replay(&parse)?, Some(parse).filter(|_| !options.must_be_flat()))
            }
        };
        let grammar = match target {
            Target::Profile(Profile::Small) | Target::Budget(_) => compressor.finish_smaller(),
            _ => compressor.finish(),
        };
        Order { parse: parse.as_ref(), ..order }.build(&grammar.map_err(failed)?)
    }
}

fn parse_memory(kept: u64, phrases: u64) -> u64 {
    PARSED_LETTER * kept + PARSED_PHRASE * phrases
}

fn grammar_memory(kept: u64, length: u64) -> u64 {
    GRAMMAR_LETTER * kept + (8 * length).min(80 << 20)
}

fn replay(parse: &Layout) -> Result<Compressor, Error> {
    let (text, mut compressor) = (Spelled::new(parse), Compressor::new());
    for start in (0..text.length()).step_by(BATCH) {
        compressor.push(&text.part(start..start + BATCH as u64)).map_err(failed)?;
    }
    Ok(compressor)
}

fn failed(error: grammar_compress::Error) -> Error {
    Error::Grammar(error.to_string())
}
