//! The gap grammar of `claim:selectgrammar`.

use grammar_core::{Builder, Grammar, Run, Symbol};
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

    /// One symbol for those of `parts` that are present.
    fn join<const N: usize>(&mut self, parts: [Option<Run>; N]) -> Result<Symbol, Error> {
        let mut present = parts.into_iter().flatten();
        Ok(match (present.next(), present.next()) {
            (Some(Run { symbol, exponent: 1 }), None) => symbol,
            _ => self.builder.rule(parts.into_iter().flatten())?,
        })
    }

    fn concat(&mut self, first: Gaps, second: Gaps) -> Result<Gaps, Error> {
        use Gaps::{Long, Short};
        Ok(match (first, second) {
            (Short(k), Short(other)) => Short(k + other),
            (Short(k), Long { left, middle, right }) => Long { left: k + left, middle, right },
            (Long { left, middle, right }, Short(k)) => Long { left, middle, right: right + k },
            (Long { left, middle: b, right: end }, Long { left: start, middle: c, right }) => {
                let parts = [b, Some(self.gap(end + start)?), c];
                Long { left, middle: Some(self.join(parts.map(|s| s.map(Run::from)))?), right }
            }
        })
    }

    fn power(&mut self, base: Gaps, exponent: u64) -> Result<Gaps, Error> {
        Ok(match base {
            _ if exponent == 1 => base,
            Gaps::Short(k) => Gaps::Short(k * exponent),
            Gaps::Long { left, middle, right } => {
                let (seam, middle) = (self.gap(right + left)?, middle.map(Run::from));
                // The paper's D_A.
                let period = self.join([Some(seam.into()), middle])?;
                let middle = self.join([middle, Some(Run::new(period, exponent - 1))])?;
                Gaps::Long { left, middle: Some(middle), right }
            }
        })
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

    /// Folding each rule from the left does what the normal form does in the proof.
    fn build(grammar: &Grammar, terminal: u32, with_last: bool) -> Result<Self, Error> {
        let mut maker = Maker::default();
        let mut all: Vec<Gaps> = Vec::with_capacity(grammar.symbol_count());
        for symbol in grammar.symbols() {
            let mut gaps = match grammar.value(symbol) {
                Some(value) if value == terminal => Gaps::Long { left: 0, middle: None, right: 0 },
                Some(_) => Gaps::Short(1),
                None => Gaps::Short(0),
            };
            for run in grammar.rhs(symbol).iter() {
                let next = maker.power(all[run.symbol.index()], run.exponent)?;
                gaps = maker.concat(gaps, next)?;
            }
            all.push(gaps);
        }
        let (first, middle, last) = match all[grammar.start().index()] {
            Gaps::Short(k) => (None, None, k),
            Gaps::Long { left, middle, right } => (Some(maker.gap(left)?), middle, right),
        };
        let last = with_last.then(|| maker.gap(last)).transpose()?;
        let start = maker.join([first, middle, last].map(|part| part.map(Run::from)))?;
        Ok(Self { grammar: maker.builder.finish(start)?.prune().grammar, gaps: maker.gaps })
    }

    /// The same grammar with terminal k for a gap of k, or [`Error::GapTooLong`].
    pub fn to_lengths(&self) -> Result<Grammar, Error> {
        let gap = |number: u32| self.gaps[number as usize];
        let longest = self.grammar.terminals().map(|(_, number)| gap(number)).max().unwrap_or(0);
        u32::try_from(longest).map_err(|_| Error::GapTooLong(longest))?;
        Ok(self.grammar.map_terminals(|number, _| (gap(number) as u32, 1))?.grammar)
    }
}
