//! A grammar as the RePair family has it: numbered rules of two or more symbols, without runs.

use grammar_core::{Grammar, Symbol};
use rustc_hash::FxHashMap;

use crate::{Error, ErrorKind};

/// How long a rule other than the start rule may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arity {
    Pairs,
    Any,
}

/// Rules children first, where rule `i` is the symbol `first_rule + i`.
pub(crate) struct Flat {
    /// The right-hand sides, joined.
    pub(crate) symbols: Vec<u32>,
    /// Where each rule ends in `symbols`.
    pub(crate) ends: Vec<usize>,
    pub(crate) start: Vec<u32>,
    first_rule: u32,
    /// The rule `X X` for a symbol `X`, which all runs of `X` share.
    squares: FxHashMap<u32, u32>,
}

impl Flat {
    /// Flattens `grammar`, numbering each terminal by `code` of its value.
    ///
    /// Empty and one-symbol rules give way to what they stand for. A run of `k` copies adds at most
    /// `log k` doubling rules.
    pub(crate) fn new(
        grammar: &Grammar,
        arity: Arity,
        first_rule: u32,
        code: impl Fn(u32) -> u32,
    ) -> Result<Self, Error> {
        refuse_weights(grammar)?;
        let mut flat = Self {
            symbols: Vec::new(),
            ends: Vec::new(),
            start: Vec::new(),
            first_rule,
            squares: FxHashMap::default(),
        };
        let uses_start = |symbol: Symbol| grammar.rhs(symbol).symbols().contains(&grammar.start());
        let start_is_used = grammar.variables().any(uses_start);
        // `None` stands for the empty string.
        let mut images: Vec<Option<u32>> = Vec::with_capacity(grammar.symbol_count());
        let mut rhs = Vec::new();
        for symbol in grammar.symbols() {
            rhs.clear();
            rhs.extend(grammar.value(symbol).map(&code));
            for run in grammar.rhs(symbol).iter() {
                if let Some(image) = images[run.symbol.index()] {
                    flat.spell_run(image, run.exponent, &mut rhs)?;
                }
            }
            if symbol == grammar.start() {
                flat.start.clone_from(&rhs);
                if !start_is_used {
                    rhs.clear();
                }
            }
            images.push(flat.join(&mut rhs, arity)?);
        }
        Ok(flat)
    }

    /// Appends a power of two of `symbol` for each bit of `exponent`.
    fn spell_run(
        &mut self,
        mut symbol: u32,
        mut exponent: u64,
        rhs: &mut Vec<u32>,
    ) -> Result<(), Error> {
        while exponent > 1 {
            if exponent % 2 == 1 {
                rhs.push(symbol);
            }
            exponent /= 2;
            symbol = match self.squares.get(&symbol) {
                Some(&square) => square,
                None => {
                    let square = self.add(&[symbol, symbol])?;
                    self.squares.insert(symbol, square);
                    square
                }
            };
        }
        rhs.push(symbol);
        Ok(())
    }

    /// One symbol for all of `rhs`. Pairs form a balanced tree, to keep the height down.
    fn join(&mut self, rhs: &mut Vec<u32>, arity: Arity) -> Result<Option<u32>, Error> {
        while arity == Arity::Pairs && rhs.len() > 2 {
            *rhs = rhs.chunks(2).map(|chunk| self.add(chunk)).collect::<Result<_, _>>()?;
        }
        if rhs.is_empty() { Ok(None) } else { self.add(rhs).map(Some) }
    }

    fn add(&mut self, rhs: &[u32]) -> Result<u32, Error> {
        if let [only] = *rhs {
            return Ok(only);
        }
        let number = u64::from(self.first_rule) + self.ends.len() as u64;
        self.symbols.extend_from_slice(rhs);
        self.ends.push(self.symbols.len());
        u32::try_from(number).map_err(|_| out_of_numbers())
    }
}

pub(crate) fn out_of_numbers() -> Error {
    let why = "this format numbers the rules after the largest terminal, and they do not fit in \
               32 bits; .slg holds any grammar";
    ErrorKind::Unsupported(why.into()).into()
}

pub(crate) fn refuse_wide_terminals(grammar: &Grammar) -> Result<(), Error> {
    match grammar.terminals().find(|&(_, value)| value > 255) {
        Some((_, value)) => Err(ErrorKind::Unsupported(format!(
            "terminal {value} is above 255, and this format holds only bytes; .slg and RePair's \
             integer dialect hold larger terminals"
        ))
        .into()),
        None => Ok(()),
    }
}

fn refuse_weights(grammar: &Grammar) -> Result<(), Error> {
    match grammar.terminals().find(|&(terminal, _)| grammar.weight(terminal) != 1) {
        Some((terminal, value)) => Err(ErrorKind::Unsupported(format!(
            "terminal {value} has weight {}, and this format holds no weights; .slg does",
            grammar.weight(terminal)
        ))
        .into()),
        None => Ok(()),
    }
}
