//! Answers straight from the definitions.

use grammar_core::Grammar;

pub(crate) fn text(grammar: &Grammar) -> Vec<u32> {
    grammar.expand(grammar.start()).collect()
}

/// Each character with the weight of the text before it, and its own.
pub(crate) fn weighted_text(grammar: &Grammar) -> Vec<(u32, u64, u64)> {
    let weight_of = |value| grammar.terminals().find(|t| t.1 == value).map(|t| grammar.weight(t.0));
    let mut end = 0;
    let place = |value| {
        let weight = weight_of(value).unwrap();
        end += weight;
        (value, end - weight, weight)
    };
    text(grammar).into_iter().map(place).collect()
}

/// Rank by a plain descent, for texts that are too long to expand.
pub(crate) struct Ranks<'a> {
    grammar: &'a Grammar,
    counts: Vec<u64>,
}

impl<'a> Ranks<'a> {
    pub(crate) fn new(grammar: &'a Grammar, terminal: u32) -> Self {
        let mut counts: Vec<u64> = Vec::new();
        for symbol in grammar.symbols() {
            let below = grammar.rhs(symbol).iter().map(|r| r.exponent * counts[r.symbol.index()]);
            counts.push(below.sum::<u64>() + u64::from(grammar.value(symbol) == Some(terminal)));
        }
        Self { grammar, counts }
    }

    pub(crate) fn total(&self) -> u64 {
        self.counts[self.grammar.start().index()]
    }

    /// The occurrences before a position of the text.
    pub(crate) fn before(&self, mut position: u64) -> u64 {
        let (grammar, mut symbol, mut rank) = (self.grammar, self.grammar.start(), 0);
        while !grammar.is_terminal(symbol) {
            for run in grammar.rhs(symbol).iter().filter(|run| grammar.length(run.symbol) > 0) {
                let copies = run.exponent.min(position / grammar.length(run.symbol));
                position -= copies * grammar.length(run.symbol);
                rank += copies * self.counts[run.symbol.index()];
                if copies < run.exponent {
                    symbol = run.symbol;
                    break;
                }
            }
        }
        rank
    }
}
