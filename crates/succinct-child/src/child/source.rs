//! What a [`ChildIndex`](super::ChildIndex) is made from.

use grammar_core::{Grammar, Symbol};

/// What an index keeps for each run, beside its symbol and its offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extra {
    /// Nothing.
    Nothing,
    /// Its number among the runs of all rules, of which there are at most this many.
    Numbers(u64),
    /// A number of the source's own, in the bits that the largest in its rule needs. The first run
    /// of a rule has none.
    Notes,
}

/// The rules of a grammar, which may be made anew each time that they are read.
///
/// The index asks for the variables in ascending order, and for each several times. It may panic or
/// give wrong answers unless it is told the same each time, and runs add up to their variable.
pub trait RuleSource {
    /// The number of terminals and variables together, at least 1.
    fn symbol_count(&self) -> usize;

    /// The start symbol.
    fn start(&self) -> Symbol;

    /// The weight of a symbol.
    fn weight(&self, symbol: Symbol) -> u64;

    /// The value of a terminal, or `None` for a variable.
    fn value(&self, symbol: Symbol) -> Option<u32>;

    /// What to keep for each run.
    fn extra(&self) -> Extra;

    /// Whether a variable's runs are stored without their offsets and notes. That takes a fraction
    /// of the space, but a query reads the header of each run up to its own.
    fn is_scanned(&self, _variable: Symbol) -> bool {
        false
    }

    /// Shows `visit` each non-empty run of a variable: its symbol, its whole weight and its note.
    fn for_each_run(&mut self, variable: Symbol, visit: impl FnMut(Symbol, u64, u64));
}

/// A grammar as it is held, with numbers for its runs.
pub(super) struct Held<'a>(pub(super) &'a Grammar);

impl RuleSource for Held<'_> {
    fn symbol_count(&self) -> usize {
        self.0.symbol_count()
    }

    fn start(&self) -> Symbol {
        self.0.start()
    }

    fn weight(&self, symbol: Symbol) -> u64 {
        self.0.weight(symbol)
    }

    fn value(&self, symbol: Symbol) -> Option<u32> {
        self.0.value(symbol)
    }

    fn extra(&self) -> Extra {
        Extra::Numbers(self.0.size() as u64)
    }

    fn for_each_run(&mut self, variable: Symbol, mut visit: impl FnMut(Symbol, u64, u64)) {
        for run in self.0.rhs(variable).iter().filter(|run| self.0.weight(run.symbol) > 0) {
            visit(run.symbol, run.exponent * self.0.weight(run.symbol), 0);
        }
    }
}
