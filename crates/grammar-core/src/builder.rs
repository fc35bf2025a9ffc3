//! Building a grammar children first.

use std::ops::Deref;

use rustc_hash::FxHashMap;

use crate::rules::Kind;
use crate::{Error, Grammar, Rules, Run, Symbol};

/// Makes a [`Grammar`] children first, and checks each rule as it is added.
///
/// A call that fails leaves the builder as it was. The rules so far can be read through [`Rules`].
#[derive(Clone, Debug)]
pub struct Builder {
    rules: Rules,
    by_value: FxHashMap<u32, Symbol>,
    is_tight: bool,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Deref for Builder {
    type Target = Rules;

    #[inline]
    fn deref(&self) -> &Rules {
        &self.rules
    }
}

impl From<Grammar> for Builder {
    /// Goes on from a grammar, whose symbols keep their numbers.
    fn from(grammar: Grammar) -> Self {
        let by_value = grammar.terminals().map(|(symbol, value)| (value, symbol)).collect();
        Self { rules: grammar.rules, by_value, is_tight: false }
    }
}

impl Builder {
    /// A builder with no symbols.
    pub fn new() -> Self {
        Self { rules: Rules::new(), by_value: FxHashMap::default(), is_tight: false }
    }

    /// As [`new`](Self::new), for a grammar that sets the peak of memory. Its arrays grow by an
    /// eighth in place of doubling, which is slower, and end with no room to spare.
    pub fn tight() -> Self {
        Self { is_tight: true, ..Self::new() }
    }

    /// The terminal with this value. If it is new, it gets weight 1.
    pub fn terminal(&mut self, value: u32) -> Result<Symbol, Error> {
        match self.by_value.get(&value) {
            Some(&symbol) => Ok(symbol),
            None => self.weighted_terminal(value, 1),
        }
    }

    /// The terminal with this value and weight. If it exists, its weight must be the same.
    pub fn weighted_terminal(&mut self, value: u32, weight: u64) -> Result<Symbol, Error> {
        match self.by_value.get(&value) {
            _ if weight == 0 => Err(Error::ZeroWeight(value)),
            Some(&symbol) if self.weight(symbol) == weight => Ok(symbol),
            Some(_) => Err(Error::ConflictingWeights(value)),
            None => {
                let symbol = self.push_symbol(Kind::Terminal { value }, 1, weight)?;
                self.by_value.insert(value, symbol);
                Ok(symbol)
            }
        }
    }

    /// Adds a variable whose right-hand side is `rhs`, given as symbols or as runs.
    pub fn rule(&mut self, rhs: impl IntoIterator<Item: Into<Run>>) -> Result<Symbol, Error> {
        let (size, had_runs) = (self.size(), self.has_runs());
        let added = self.push_rule(rhs.into_iter().map(Into::into));
        if added.is_err() {
            self.rules.children.truncate(size);
            self.rules.exponents.truncate(if had_runs { size } else { 0 });
        }
        added
    }

    /// The grammar that produces the expansion of `start`.
    pub fn finish(mut self, start: Symbol) -> Result<Grammar, Error> {
        if start.index() >= self.symbol_count() {
            return Err(Error::Undefined);
        }
        if self.is_tight {
            self.rules.shrink();
        }
        Ok(Grammar { rules: self.rules, start })
    }

    fn push_rule(&mut self, rhs: impl Iterator<Item = Run>) -> Result<Symbol, Error> {
        let (mut length, mut weight, mut height) = (0u64, 0u64, 0u32);
        for Run { symbol, exponent } in rhs {
            if symbol.index() >= self.symbol_count() {
                return Err(Error::Undefined);
            }
            if exponent == 0 {
                return Err(Error::ZeroExponent);
            }
            let add = |sum: u64, each: u64| sum.checked_add(each.checked_mul(exponent)?);
            length = add(length, self.length(symbol)).ok_or(Error::LengthOverflow)?;
            weight = add(weight, self.weight(symbol)).ok_or(Error::WeightOverflow)?;
            height = height.max(self.height(symbol) + 1);
            if exponent > 1 || self.has_runs() {
                self.rules.exponents.resize(self.rules.children.len(), 1);
                push(&mut self.rules.exponents, exponent, self.is_tight);
            }
            push(&mut self.rules.children, symbol, self.is_tight);
        }
        self.push_symbol(Kind::Variable { height }, length, weight)
    }

    fn push_symbol(&mut self, kind: Kind, length: u64, weight: u64) -> Result<Symbol, Error> {
        let rules = &mut self.rules;
        if rules.symbol_count() == Symbol::MAX_COUNT {
            return Err(Error::TooManySymbols);
        }
        let symbol = Symbol::new(rules.symbol_count() as u32);
        if rules.is_weighted() {
            push(&mut rules.weights, weight, self.is_tight);
        } else if weight != length {
            rules.weights = [&rules.lengths[..], &[weight]].concat();
        }
        push(&mut rules.starts, rules.children.len(), self.is_tight);
        push(&mut rules.lengths, length, self.is_tight);
        push(&mut rules.kinds, kind, self.is_tight);
        Ok(symbol)
    }
}

#[inline]
fn push<T>(items: &mut Vec<T>, item: T, is_tight: bool) {
    if items.len() == items.capacity() && is_tight {
        items.reserve_exact(items.len() / 8 + 16);
    }
    items.push(item);
}
