//! Proptest strategies for valid grammars.

use proptest::prelude::*;

use crate::{Builder, Grammar, Run, Symbol};

/// The limits within which [`Shape::strategy`] draws a grammar. Start from a preset and set fields.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Shape {
    /// The most variables.
    pub variables: usize,
    /// The fewest entries drawn for a rule; 0 allows empty rules.
    pub min_rule: usize,
    /// The most entries in a rule.
    pub max_rule: usize,
    /// The most terminals.
    pub alphabet: usize,
    /// The largest terminal value.
    pub max_terminal: u32,
    /// The largest weight of a terminal.
    pub max_weight: u64,
    /// The largest exponent; 1 gives a grammar without runs.
    pub max_exponent: u64,
    /// The longest expansion. Entries that would pass it are left out.
    pub max_length: u64,
    /// Whether each variable has the one before it as a child.
    pub chained: bool,
}

impl Shape {
    /// Unweighted byte grammars without runs, with empty and one-symbol rules.
    pub fn plain() -> Self {
        Self {
            variables: 40,
            min_rule: 0,
            max_rule: 5,
            alphabet: 6,
            max_terminal: 255,
            max_weight: 1,
            max_exponent: 1,
            max_length: 3000,
            chained: false,
        }
    }

    /// Grammars about as high as they have variables.
    pub fn deep() -> Self {
        Self { variables: 300, min_rule: 1, max_rule: 3, chained: true, ..Self::plain() }
    }

    /// Few, long rules.
    pub fn wide() -> Self {
        Self { variables: 8, max_rule: 120, alphabet: 40, ..Self::plain() }
    }

    /// Grammars with runs.
    pub fn runs() -> Self {
        Self { max_exponent: 200, ..Self::plain() }
    }

    /// Byte grammars with huge exponents, whose texts are mostly too long to expand.
    pub fn huge() -> Self {
        Self { max_exponent: 1 << 50, max_length: u64::MAX, ..Self::plain() }
    }

    /// The same shape with any `u32` terminals, of weights up to `max_weight`.
    pub fn weighted(self, max_weight: u64) -> Self {
        Self { max_weight, max_terminal: u32::MAX, ..self }
    }

    /// Grammars of this shape. They shrink toward fewer and shorter rules.
    pub fn strategy(self) -> BoxedStrategy<Grammar> {
        let terminal = (0..=self.max_terminal, any_magnitude(self.max_weight));
        let exponent = prop_oneof![3 => Just(1), 1 => any_magnitude(self.max_exponent)];
        let rule = prop::collection::vec((any::<u16>(), exponent), self.min_rule..=self.max_rule);
        let terminals = prop::collection::vec(terminal, 1..=self.alphabet);
        (terminals, prop::collection::vec(rule, 0..=self.variables))
            .prop_map(move |(terminals, rules)| self.assemble(&terminals, &rules))
            .boxed()
    }

    fn assemble(self, terminals: &[(u32, u64)], rules: &[Vec<(u16, u64)>]) -> Grammar {
        let mut builder = Builder::new();
        for &(value, weight) in terminals {
            // A value drawn twice keeps its first weight.
            builder.weighted_terminal(value, weight).ok();
        }
        let alphabet = builder.symbol_count();
        for picks in rules {
            let count = builder.symbol_count();
            let (mut length, mut weight) = (self.max_length, u64::MAX);
            let mut rhs = Vec::new();
            for (place, &(pick, exponent)) in picks.iter().enumerate() {
                let (kind, pick) = (pick % 8, usize::from(pick / 8));
                let index = match kind {
                    _ if self.chained && place == 0 => count - 1,
                    1.. if self.chained => pick % alphabet,
                    0..4 => pick % count,
                    // Recent symbols are the long ones.
                    _ => count - 1 - pick % count.min(4),
                };
                let symbol = Symbol::new(index as u32);
                let room = |left: u64, each: u64| left.checked_div(each).unwrap_or(u64::MAX);
                let exponent = exponent
                    .min(room(length, builder.length(symbol)))
                    .min(room(weight, builder.weight(symbol)));
                if exponent > 0 {
                    length -= exponent * builder.length(symbol);
                    weight -= exponent * builder.weight(symbol);
                    rhs.push(Run::new(symbol, exponent));
                }
            }
            let turn = picks.first().map_or(0, |&(pick, _)| usize::from(pick) % rhs.len().max(1));
            rhs.rotate_right(turn);
            builder.rule(rhs).expect("the entries were cut to fit");
        }
        let start = Symbol::new(builder.symbol_count() as u32 - 1);
        builder.finish(start).expect("there is a terminal")
    }
}

/// A number from 1 to `max`, with every bit length equally likely.
fn any_magnitude(max: u64) -> impl Strategy<Value = u64> {
    (1..=max, 0..=max.ilog2()).prop_map(|(value, shift)| (value >> shift).max(1))
}

fn any_of(shapes: impl IntoIterator<Item = Shape>) -> BoxedStrategy<Grammar> {
    prop::strategy::Union::new(shapes.into_iter().map(Shape::strategy)).boxed()
}

fn short_shapes() -> [Shape; 4] {
    [Shape::plain(), Shape::deep(), Shape::wide(), Shape::runs()]
}

/// Unweighted byte grammars of every shape, short enough to expand.
pub fn byte_grammar() -> BoxedStrategy<Grammar> {
    any_of(short_shapes())
}

/// Grammars of every shape, short enough to expand, with no, small and huge weights.
pub fn short_grammar() -> BoxedStrategy<Grammar> {
    any_of(short_shapes().into_iter().flat_map(|s| [s, s.weighted(50), s.weighted(u64::MAX)]))
}

/// Any grammar, with huge exponents, weights near 2^64 and texts too long to expand among them.
pub fn any_grammar() -> BoxedStrategy<Grammar> {
    let doubling = Shape { variables: 150, max_exponent: 1, ..Shape::huge() };
    let long = any_of([Shape::huge(), Shape::huge().weighted(1 << 40), doubling]);
    prop_oneof![2 => short_grammar(), 1 => long].boxed()
}
