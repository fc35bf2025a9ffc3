//! The names that rules are written with.

use std::fmt;

/// A terminal or a variable of one grammar.
///
/// Symbols are numbered from 0 without gaps, children before parents, so a `Vec` indexed by
/// [`Symbol::index`] is a table over them. A symbol means nothing in another grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

impl Symbol {
    /// The most symbols that a grammar can have. `u32::MAX` is never a symbol's number.
    pub const MAX_COUNT: usize = u32::MAX as usize;

    /// The symbol with this number.
    #[inline]
    pub const fn new(id: u32) -> Self {
        Self(id)
    }

    /// The symbol's number.
    #[inline]
    pub const fn id(self) -> u32 {
        self.0
    }

    /// The symbol's number, for indexing a table.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// One entry of a right-hand side: a power of a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Run {
    /// The symbol that repeats.
    pub symbol: Symbol,
    /// The number of copies, at least 1.
    pub exponent: u64,
}

impl Run {
    /// `exponent` copies of `symbol`.
    #[inline]
    pub const fn new(symbol: Symbol, exponent: u64) -> Self {
        Self { symbol, exponent }
    }
}

impl From<Symbol> for Run {
    #[inline]
    fn from(symbol: Symbol) -> Self {
        Self::new(symbol, 1)
    }
}
