//! The transform itself.

use grammar_core::{Error, Grammar, Homomorphism, Transformed};

use crate::arena::Arena;
use crate::export::Export;
use crate::forest;
use crate::reduce::reduce;

/// The paper's constant d: no rule that [`contract`] makes has more entries.
// A string's rule has at most 10 symbols, a chain's 12, a forest path's 19 and an input variable's
// 21. A helper keeps a heavy label only if the chain opened in it had at most 4, which leaves it
// with 13, and opening that label gives 12 + 21.
pub const MAX_RULE_LENGTH: usize = 33;

/// `theorem:weighted-contracting-slg` and `cor:contracting_rlslg`: an equivalent contracting
/// grammar with rules of constant length, in linear time and size.
///
/// Every symbol has an image, and every new variable is reached by some image. Follow with
/// [`Grammar::prune`] to keep only what the start symbol reaches. A grammar without runs gives one
/// without runs.
///
/// # Errors
/// [`Error::TooManySymbols`] if the helper variables cannot be numbered in 32 bits.
pub fn contract(grammar: &Grammar) -> Result<Transformed, Error> {
    let Transformed { grammar: normal, map, .. } = grammar.to_normal_form()?;

    // Symbols keep their numbers in the arena. A run becomes an atom, as in the corollary's proof.
    let mut arena = Arena::default();
    for symbol in normal.symbols() {
        arena.atom(normal.weight(symbol))?;
    }
    let mut pairs = Vec::new();
    for variable in normal.variables() {
        let rhs = normal.rhs(variable);
        if let [left, right] = *rhs.symbols() {
            arena.define(variable.id(), &[left.id(), right.id()]);
            pairs.push(variable.id());
        } else if let Some(run) = rhs.get(0) {
            let power = arena.power(run.symbol.id(), run.exponent)?;
            arena.define(variable.id(), &[power]);
        }
    }
    reduce(&mut arena, &pairs, 0, forest::prefixes)?;

    let mut export = Export::new(&arena);
    for (terminal, value) in normal.terminals() {
        export.terminal(terminal.id(), value)?;
    }
    let images = grammar.symbols().filter_map(|symbol| map.image(symbol));
    let map: Homomorphism =
        images.map(|image| export.symbol(image.id())).collect::<Result<_, _>>()?;
    let start = export.symbol(normal.start().id())?;
    Ok(Transformed::new(export.builder.finish(start)?, map))
}
