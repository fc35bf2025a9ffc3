//! Lengthening a text without making it easier.

use grammar_core::{Builder, Grammar};

use crate::Error;
use crate::error::Conditions;

/// `lem:monot`: appends zeros up to `length`, with no runs and at most 3 log `length` + 2 entries.
///
/// # Errors
///
/// [`Error::OutOfRange`] if the text is already longer.
pub fn pad(grammar: Grammar, length: u64) -> Result<Grammar, Error> {
    Conditions("lem:monot").exactly_at_least("n' >= n", length, grammar.text_length())?;
    let missing = length - grammar.text_length();
    if missing == 0 {
        return Ok(grammar);
    }
    let mut rhs = vec![grammar.start()];
    let mut builder = Builder::from(grammar);
    let mut zeros = builder.terminal(0)?;
    for bit in 0..=missing.ilog2() {
        if bit > 0 {
            zeros = builder.rule([zeros, zeros])?;
        }
        if missing >> bit & 1 == 1 {
            rhs.push(zeros);
        }
    }
    let start = builder.rule(rhs)?;
    Ok(builder.finish(start)?)
}
