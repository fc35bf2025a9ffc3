//! The gap grammar of `claim:selectgrammar`.

use std::collections::hash_map::Entry;

use grammar_core::{Builder, Grammar, Rhs, Run, Symbol};
use rustc_hash::FxHashMap;

use crate::Error;

/// `claim:selectgrammar`: a grammar for the gaps between the occurrences of one terminal, of size
/// O(g) and built in O(g) time. Weights are ignored.
///
/// Its text is the paper's df(T): the number of other characters before the first occurrence,
/// between each two, and after the last. A gap can pass 32 bits, so terminals are numbers of gaps.
///
/// ```
/// let grammar = access_engine::grammar_core::classic::literal(b"one two  three");
/// let words = access_engine::GapGrammar::new(&grammar, b' '.into())?.to_lengths()?;
/// assert!(words.expand(words.start()).eq([3, 3, 0, 5]));
/// # Ok::<(), access_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GapGrammar {
    /// The grammar, with nothing unreachable. It has runs only if the input has.
    pub grammar: Grammar,
    /// The gap that each terminal value stands for.
    pub gaps: Vec<u64>,
}

/// A longer rule is written in parts of this many entries, so that it is never held whole.
const PART: usize = 256;

/// The gaps of a string, as in the invariants of the proof.
#[derive(Clone, Copy)]
enum Gaps {
    /// No occurrence: one gap.
    Short(u64),
    /// The first and last gap, and a symbol for those between them if there are any.
    Long { left: u64, middle: Option<Symbol>, right: u64 },
}

#[derive(Default)]
struct Maker {
    builder: Builder,
    gaps: Vec<u64>,
    numbers: FxHashMap<u64, Symbol>,
    /// For a base of runs, the symbol for the gaps of each copy but the last.
    periods: FxHashMap<Symbol, Symbol>,
    /// The rule being written: symbols for its full parts, and then the rest.
    parts: Vec<Run>,
    body: Vec<Run>,
}

impl Maker {
    /// The paper's z_k.
    fn gap(&mut self, k: u64) -> Result<Symbol, Error> {
        if let Some(&symbol) = self.numbers.get(&k) {
            return Ok(symbol);
        }
        let symbol = self.builder.terminal(self.gaps.len() as u32)?;
        self.gaps.push(k);
        self.numbers.insert(k, symbol);
        Ok(symbol)
    }

    fn push(&mut self, symbol: Option<Symbol>, copies: u64) -> Result<(), Error> {
        if self.body.len() == PART {
            self.parts.push(self.builder.rule(self.body.drain(..))?.into());
        }
        self.body.extend(symbol.map(|symbol| Run::new(symbol, copies)));
        Ok(())
    }

    /// The paper's D_A, which depends only on the base. Its seam comes last, as every other seam
    /// follows a middle, so that the leafy form needs only one end of each middle apart.
    fn period(&mut self, base: Symbol, middle: Option<Symbol>, seam: u64) -> Result<Symbol, Error> {
        let seam = self.gap(seam)?;
        let Some(middle) = middle else { return Ok(seam) };
        Ok(match self.periods.entry(base) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(place) => *place.insert(self.builder.rule([middle, seam])?),
        })
    }

    /// Ends the rule being written, unless it is empty.
    fn finish(&mut self) -> Result<Option<Symbol>, Error> {
        self.parts.append(&mut self.body);
        let symbol = match self.parts[..] {
            [] => None,
            [Run { symbol, exponent: 1 }] => Some(symbol),
            _ => Some(self.builder.rule(self.parts.iter().copied())?),
        };
        self.parts.clear();
        Ok(symbol)
    }

    /// The gaps of a rule, whose middle lists those of its children and the gaps between them.
    fn rule(&mut self, rhs: Rhs, all: &[Gaps]) -> Result<Gaps, Error> {
        let (mut first, mut open) = (None, 0);
        for Run { symbol, exponent } in rhs.iter() {
            let (left, middle, right) = match all[symbol.index()] {
                Gaps::Short(k) => {
                    open += k * exponent;
                    continue;
                }
                Gaps::Long { left, middle, right } => (left, middle, right),
            };
            let seam = first.map(|_| self.gap(open + left)).transpose()?;
            (first, open) = (first.or(Some(open + left)), right);
            self.push(seam, 1)?;
            if exponent > 1 {
                let period = self.period(symbol, middle, right + left)?;
                self.push(Some(period), exponent - 1)?;
            }
            self.push(middle, 1)?;
        }
        let Some(left) = first else { return Ok(Gaps::Short(open)) };
        Ok(Gaps::Long { left, middle: self.finish()?, right: open })
    }
}

impl GapGrammar {
    /// The gaps around the occurrences of `terminal`, which are one more than the occurrences.
    pub fn new(grammar: &Grammar, terminal: u32) -> Result<Self, Error> {
        Self::build(grammar, terminal, true)
    }

    /// The gap before each occurrence. Select needs no more, and their number always fits 64 bits.
    pub(crate) fn without_last(grammar: &Grammar, terminal: u32) -> Result<Self, Error> {
        Self::build(grammar, terminal, false)
    }

    fn build(grammar: &Grammar, terminal: u32, with_last: bool) -> Result<Self, Error> {
        let (mut maker, reached) =
            (Maker { builder: Builder::tight(), ..Maker::default() }, grammar.reached([]));
        let mut all: Vec<Gaps> = Vec::with_capacity(grammar.symbol_count());
        for symbol in grammar.symbols() {
            all.push(match grammar.value(symbol) {
                Some(value) if value == terminal => Gaps::Long { left: 0, middle: None, right: 0 },
                Some(_) => Gaps::Short(1),
                None if reached[symbol.index()] => maker.rule(grammar.rhs(symbol), &all)?,
                None => Gaps::Short(0),
            });
        }
        let (first, middle, last) = match all[grammar.start().index()] {
            Gaps::Short(k) => (None, None, k),
            Gaps::Long { left, middle, right } => (Some(maker.gap(left)?), middle, right),
        };
        let last = with_last.then(|| maker.gap(last)).transpose()?;
        [first, middle, last].into_iter().try_for_each(|part| maker.push(part, 1))?;
        let start = maker.finish()?.map_or_else(|| maker.builder.rule([] as [Run; 0]), Ok)?;
        Ok(Self { grammar: maker.builder.finish(start)?, gaps: maker.gaps })
    }

    /// The same grammar with terminal k for a gap of k, or [`Error::GapTooLong`].
    pub fn to_lengths(&self) -> Result<Grammar, Error> {
        let gap = |number: u32| self.gaps[number as usize];
        let longest = self.grammar.terminals().map(|(_, number)| gap(number)).max().unwrap_or(0);
        u32::try_from(longest).map_err(|_| Error::GapTooLong(longest))?;
        Ok(self.grammar.map_terminals(|number, _| (gap(number) as u32, 1))?.grammar)
    }
}
