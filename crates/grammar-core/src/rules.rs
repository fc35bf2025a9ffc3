//! Flat storage of symbols and their right-hand sides.

use crate::{Run, Symbol};

/// The symbols of a grammar with their rules, lengths, weights and heights.
///
/// [`Grammar`](crate::Grammar) and [`Builder`](crate::Builder) both dereference to this type. The
/// methods that take a symbol run in constant time, and panic if the symbol is not one of these.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rules {
    /// Symbol `s` owns `children[starts[s]..starts[s + 1]]`.
    pub(crate) starts: Vec<usize>,
    pub(crate) children: Vec<Symbol>,
    /// Beside `children`, or empty while every exponent is 1.
    pub(crate) exponents: Vec<u64>,
    pub(crate) lengths: Vec<u64>,
    /// Beside `lengths`, or empty while every terminal weighs 1.
    pub(crate) weights: Vec<u64>,
    pub(crate) kinds: Vec<Kind>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Terminal { value: u32 },
    Variable { height: u32 },
}

impl Rules {
    pub(crate) fn new() -> Self {
        Self {
            starts: vec![0],
            children: Vec::new(),
            exponents: Vec::new(),
            lengths: Vec::new(),
            weights: Vec::new(),
            kinds: Vec::new(),
        }
    }

    /// Gives back the room that the arrays took in growing.
    pub(crate) fn shrink(&mut self) {
        self.starts.shrink_to_fit();
        self.children.shrink_to_fit();
        self.kinds.shrink_to_fit();
        for numbers in [&mut self.exponents, &mut self.lengths, &mut self.weights] {
            numbers.shrink_to_fit();
        }
    }

    /// The number of terminals and variables together.
    #[inline]
    pub fn symbol_count(&self) -> usize {
        self.kinds.len()
    }

    /// Every symbol, children before parents.
    pub fn symbols(&self) -> impl DoubleEndedIterator<Item = Symbol> + ExactSizeIterator + use<> {
        (0..self.symbol_count() as u32).map(Symbol::new)
    }

    /// Every variable, children before parents.
    pub fn variables(&self) -> impl DoubleEndedIterator<Item = Symbol> {
        self.symbols().filter(|&symbol| !self.is_terminal(symbol))
    }

    /// Every terminal with its value. No two have the same value.
    pub fn terminals(&self) -> impl DoubleEndedIterator<Item = (Symbol, u32)> {
        self.symbols().filter_map(|symbol| Some((symbol, self.value(symbol)?)))
    }

    /// The value of a terminal, or `None` for a variable.
    #[inline]
    pub fn value(&self, symbol: Symbol) -> Option<u32> {
        match self.kinds[symbol.index()] {
            Kind::Terminal { value } => Some(value),
            Kind::Variable { .. } => None,
        }
    }

    /// Whether the symbol is a terminal.
    #[inline]
    pub fn is_terminal(&self, symbol: Symbol) -> bool {
        self.value(symbol).is_some()
    }

    /// The right-hand side of a variable. A terminal's is empty.
    #[inline]
    pub fn rhs(&self, symbol: Symbol) -> Rhs<'_> {
        let range = self.starts[symbol.index()]..self.starts[symbol.index() + 1];
        Rhs {
            symbols: &self.children[range.clone()],
            exponents: self.exponents.get(range).unwrap_or(&[]),
        }
    }

    /// The number of terminals in the symbol's expansion.
    #[inline]
    pub fn length(&self, symbol: Symbol) -> u64 {
        self.lengths[symbol.index()]
    }

    /// The sum of the weights of the terminals in the symbol's expansion.
    #[inline]
    pub fn weight(&self, symbol: Symbol) -> u64 {
        if self.is_weighted() { self.weights[symbol.index()] } else { self.length(symbol) }
    }

    /// The number of edges on the longest path down the parse tree from the symbol.
    #[inline]
    pub fn height(&self, symbol: Symbol) -> u32 {
        match self.kinds[symbol.index()] {
            Kind::Terminal { .. } => 0,
            Kind::Variable { height } => height,
        }
    }

    /// The paper's |G|: the number of entries in all right-hand sides. A run counts once.
    #[inline]
    pub fn size(&self) -> usize {
        self.children.len()
    }

    /// The bytes that the symbols and the rules take.
    pub fn size_in_bytes(&self) -> usize {
        let symbols = size_of_val(&self.starts[..]) + size_of_val(&self.kinds[..]);
        let numbers = self.exponents.len() + self.lengths.len() + self.weights.len();
        symbols + size_of_val(&self.children[..]) + numbers * size_of::<u64>()
    }

    /// The number of entries in the longest right-hand side.
    pub fn longest_rule(&self) -> usize {
        self.starts.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(0)
    }

    /// Whether some exponent is above 1. Without one, this is an SLG in the paper's terms.
    #[inline]
    pub fn has_runs(&self) -> bool {
        !self.exponents.is_empty()
    }

    /// Whether some terminal weighs more than 1.
    #[inline]
    pub fn is_weighted(&self) -> bool {
        !self.weights.is_empty()
    }
}

/// A right-hand side, as it was given: equal neighbours are not merged into a run.
#[derive(Clone, Copy, Debug)]
pub struct Rhs<'a> {
    symbols: &'a [Symbol],
    exponents: &'a [u64],
}

impl<'a> Rhs<'a> {
    /// The number of entries. A run counts once.
    #[inline]
    pub fn len(self) -> usize {
        self.symbols.len()
    }

    /// Whether there are no entries.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.symbols.is_empty()
    }

    /// The symbol of each entry, without its exponent.
    #[inline]
    pub fn symbols(self) -> &'a [Symbol] {
        self.symbols
    }

    /// The entry at `index`, or `None` past the end.
    #[inline]
    pub fn get(self, index: usize) -> Option<Run> {
        self.symbols.get(index).map(|&symbol| self.run(index, symbol))
    }

    /// The entries in order.
    #[inline]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Run> + ExactSizeIterator + Clone + 'a {
        self.symbols.iter().enumerate().map(move |(index, &symbol)| self.run(index, symbol))
    }

    #[inline]
    fn run(self, index: usize, symbol: Symbol) -> Run {
        Run::new(symbol, self.exponents.get(index).copied().unwrap_or(1))
    }
}
