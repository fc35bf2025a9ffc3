//! The postconditions: `def:leafy`, and a nice top part.

use std::ops::RangeInclusive;

use grammar_core::{Grammar, Symbol};

use crate::nice::check::View;
use crate::{NotNice, Tau};

/// Why a grammar is not b-leafy, or its top part not nice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NotLeafy {
    /// The start symbol is a terminal or is shorter than b, or b is 0.
    #[error("the text does not hold a leaf of length {0}")]
    NoLeaf(u64),
    /// A rule has both terminals and variables.
    #[error("variable {0} is neither leaf nor top: its rule mixes terminals and variables")]
    Mixed(Symbol),
    /// A rule of terminals is shorter than b, or at least 2b long.
    #[error("leaf variable {variable} has length {length}, outside [b, 2b)")]
    LeafLength {
        /// The leaf variable.
        variable: Symbol,
        /// Its number of characters.
        length: u64,
    },
    /// A top variable is not nice in the top part.
    #[error("in the top part, {0}")]
    Top(NotNice),
}

/// Checks `def:leafy` in linear time, and names the first variable that breaks it.
pub fn check_leafy(grammar: &Grammar, b: u64) -> Result<(), NotLeafy> {
    if grammar.is_terminal(grammar.start()) || !(1..=grammar.text_length()).contains(&b) {
        return Err(NotLeafy::NoLeaf(b));
    }
    for variable in grammar.variables() {
        let (is_leaf, length) = (is_leaf(grammar, variable), grammar.length(variable));
        if grammar.rhs(variable).symbols().iter().any(|&c| grammar.is_terminal(c) != is_leaf) {
            return Err(NotLeafy::Mixed(variable));
        }
        if is_leaf && length / b != 1 {
            return Err(NotLeafy::LeafLength { variable, length });
        }
    }
    Ok(())
}

/// Checks that the grammar is b-leafy and that its top part, in which a leaf weighs its length, is
/// nice as in [`check_nice`](crate::check_nice).
pub fn check_leafy_nice(grammar: &Grammar, b: u64, tau: Tau, d: usize) -> Result<(), NotLeafy> {
    check_leafy(grammar, b)?;
    top_view(grammar).check(tau, d).map_err(NotLeafy::Top)
}

/// Every b for which the grammar is b-leafy, if there is one.
pub fn leaf_lengths(grammar: &Grammar) -> Option<RangeInclusive<u64>> {
    let lengths =
        || grammar.variables().filter(|&v| is_leaf(grammar, v)).map(|v| grammar.length(v));
    let (least, most) = (lengths().max()? / 2 + 1, lengths().min()?);
    check_leafy(grammar, most).is_ok().then_some(least..=most)
}

/// The largest τ_v and τ_r for which a leafy grammar's top part is nice, if it is leafy and there
/// are any. See [`largest_tau`](crate::largest_tau).
pub fn largest_top_tau(grammar: &Grammar, d: usize) -> Option<Tau> {
    leaf_lengths(grammar)?;
    top_view(grammar).largest_tau(d)
}

fn is_leaf(grammar: &Grammar, variable: Symbol) -> bool {
    grammar.rhs(variable).symbols().first().is_some_and(|&child| grammar.is_terminal(child))
}

fn top_view(grammar: &Grammar) -> View<'_, impl Fn(Symbol) -> u64, impl Fn(Symbol) -> bool> {
    View {
        grammar,
        weight: |symbol| grammar.length(symbol),
        is_variable: |symbol| !grammar.is_terminal(symbol) && !is_leaf(grammar, symbol),
    }
}
