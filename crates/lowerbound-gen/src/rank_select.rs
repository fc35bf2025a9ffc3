//! The reductions from access to rank and to select, from the footnote after `thm:ranksel`.

use grammar_core::{Builder, Grammar, Run, Symbol};

use crate::Error;

/// Whether a binary text has a 1 at `position`, from two calls of `rank`, which counts the ones
/// before a position.
///
/// # Errors
///
/// Those of `rank`.
pub fn access_by_rank<E>(
    position: u64,
    mut rank: impl FnMut(u64) -> Result<u64, E>,
) -> Result<bool, E> {
    Ok(rank(position)? < rank(position.saturating_add(1))?)
}

/// Whether a binary text has a 1 at `position`, from one call of `select`, which finds the 1 with
/// a given number, counted from 0, in the text of its [`select_grammar`].
///
/// # Errors
///
/// Those of `select`.
pub fn access_by_select<E>(
    position: u64,
    select: impl FnOnce(u64) -> Result<u64, E>,
) -> Result<bool, E> {
    Ok(select(position)? % 2 == 1)
}

/// Replaces 0 by 10 and 1 by 01, so that the 1 with number i is at 2i + T\[i\]. The size grows by 4.
///
/// # Errors
///
/// [`Error::NotBinary`], or [`Error::Grammar`] if twice the length does not fit in 64 bits.
pub fn select_grammar(grammar: &Grammar) -> Result<Grammar, Error> {
    // A terminal that the text does not use need not be a bit.
    let grammar = grammar.prune().grammar;
    let mut builder = Builder::new();
    let (zero, one) = (builder.terminal(0)?, builder.terminal(1)?);
    let mut images: Vec<Symbol> = Vec::with_capacity(grammar.symbol_count());
    for symbol in grammar.symbols() {
        let image = |run: Run| Run::new(images[run.symbol.index()], run.exponent);
        images.push(match grammar.value(symbol) {
            Some(0) => builder.rule([one, zero])?,
            Some(1) => builder.rule([zero, one])?,
            Some(other) => return Err(Error::NotBinary(other)),
            None => builder.rule(grammar.rhs(symbol).iter().map(image))?,
        });
    }
    Ok(builder.finish(images[grammar.start().index()])?)
}
