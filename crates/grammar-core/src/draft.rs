//! Building a grammar from rules in any order.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::{Builder, Error, Grammar, Run, Symbol};

/// A symbol in a [`Draft`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DraftSymbol {
    /// The terminal with this value.
    Terminal(u32),
    /// The variable with this number. The caller picks the numbers, which may have gaps.
    Variable(u32),
}

/// Why a [`Draft`] is no grammar, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}{}", variable.map_or(String::new(), |number| format!(" (variable {number})")))]
#[non_exhaustive]
pub struct DraftError {
    /// What is wrong.
    pub cause: Error,
    /// The variable that is undefined, lies on a cycle, or has the faulty rule.
    pub variable: Option<u32>,
    /// The variable whose rule was being read, if any: for an undefined symbol, its user.
    pub rule: Option<u32>,
}

/// Collects rules in any order, as files hold them, and then sorts and checks them.
///
/// Rules that already come children first keep their order.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    builder: Builder,
    slots: FxHashMap<u32, u32>,
    rules: Vec<(u32, Range<usize>)>,
    entries: Vec<(DraftSymbol, u64)>,
}

#[derive(Clone, Copy)]
enum State {
    Waiting,
    Open,
    Built(Symbol),
}

impl Draft {
    /// A draft with no rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives a terminal a weight other than the default of 1.
    pub fn set_weight(&mut self, terminal: u32, weight: u64) -> Result<(), Error> {
        self.builder.weighted_terminal(terminal, weight).map(drop)
    }

    /// Gives `variable` its right-hand side, as symbols with their exponents.
    pub fn define(
        &mut self,
        variable: u32,
        rhs: impl IntoIterator<Item = (DraftSymbol, u64)>,
    ) -> Result<(), Error> {
        if self.slots.contains_key(&variable) {
            return Err(Error::Redefined);
        }
        self.slots.insert(variable, self.rules.len() as u32);
        let first = self.entries.len();
        self.entries.extend(rhs);
        self.rules.push((variable, first..self.entries.len()));
        Ok(())
    }

    /// The grammar with every rule of the draft, whether `start` reaches it or not.
    pub fn finish(mut self, start: DraftSymbol) -> Result<Grammar, DraftError> {
        let mut states = vec![State::Waiting; self.rules.len()];
        // Each open rule has the start of its resolved entries, which lie in one shared stack.
        let mut open: Vec<(usize, usize)> = Vec::new();
        let mut resolved: Vec<Run> = Vec::new();
        for root in 0..self.rules.len() {
            if matches!(states[root], State::Waiting) {
                open.push((root, 0));
            }
            while let Some(&(slot, base)) = open.last() {
                states[slot] = State::Open;
                let (number, range) = self.rules[slot].clone();
                let next = range.start + resolved.len() - base;
                if next == range.end {
                    let symbol = self.builder.rule(resolved.drain(base..)).map_err(|cause| {
                        DraftError { cause, variable: Some(number), rule: Some(number) }
                    })?;
                    states[slot] = State::Built(symbol);
                    open.pop();
                    continue;
                }
                let (child, exponent) = self.entries[next];
                match self.resolve(child, &states, Some(number))? {
                    Resolved::Symbol(symbol) => resolved.push(Run::new(symbol, exponent)),
                    Resolved::Waiting(slot) => open.push((slot, resolved.len())),
                }
            }
        }
        let Resolved::Symbol(start) = self.resolve(start, &states, None)? else {
            unreachable!("every rule was built above");
        };
        self.builder.finish(start).map_err(|cause| DraftError { cause, variable: None, rule: None })
    }

    fn resolve(
        &mut self,
        symbol: DraftSymbol,
        states: &[State],
        rule: Option<u32>,
    ) -> Result<Resolved, DraftError> {
        let fail = |cause, variable| DraftError { cause, variable, rule };
        match symbol {
            DraftSymbol::Terminal(value) => {
                self.builder.terminal(value).map(Resolved::Symbol).map_err(|e| fail(e, rule))
            }
            DraftSymbol::Variable(number) => {
                let slot = self.slots.get(&number).ok_or(fail(Error::Undefined, Some(number)))?;
                match states[*slot as usize] {
                    State::Built(symbol) => Ok(Resolved::Symbol(symbol)),
                    State::Waiting => Ok(Resolved::Waiting(*slot as usize)),
                    State::Open => Err(fail(Error::Cycle, Some(number))),
                }
            }
        }
    }
}

enum Resolved {
    Symbol(Symbol),
    Waiting(usize),
}
