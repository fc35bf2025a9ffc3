//! Small byte grammars to try things on.
//!
//! They panic on parameters whose text would be longer than 2^64 - 1.

use crate::{Builder, Error, Grammar, Run, Symbol};

/// Runs `rules` on a builder that has the terminals `a` to `d`.
pub(crate) fn over_letters(
    rules: impl FnOnce(&mut Builder, [Symbol; 4]) -> Result<Symbol, Error>,
) -> Grammar {
    let mut builder = Builder::new();
    let letters = b"abcd".map(|letter| builder.terminal(letter.into()).expect("a new terminal"));
    let start = rules(&mut builder, letters).expect("the family's parameters are in range");
    builder.finish(start).expect("the start symbol is defined")
}

/// One rule that spells out `text`.
pub fn literal(text: &[u8]) -> Grammar {
    let mut builder = Builder::new();
    let rhs: Result<Vec<Symbol>, Error> =
        text.iter().map(|&b| builder.terminal(b.into())).collect();
    let start = rhs.and_then(|rhs| builder.rule(rhs));
    start.and_then(|start| builder.finish(start)).expect("a text in memory has a valid length")
}

/// The Fibonacci word of `rules` rules, at most 91: `ab`, `aba`, `abaab` and so on.
pub fn fibonacci(rules: usize) -> Grammar {
    over_letters(|builder, [a, b, ..]| {
        let (mut older, mut newer) = (b, a);
        for _ in 0..rules {
            (older, newer) = (newer, builder.rule([newer, older])?);
        }
        Ok(newer)
    })
}

/// The Thue–Morse word of length 2^`order`, for an order up to 63.
pub fn thue_morse(order: u32) -> Grammar {
    over_letters(|builder, [mut word, mut inverse, ..]| {
        for _ in 0..order {
            (word, inverse) = (builder.rule([word, inverse])?, builder.rule([inverse, word])?);
        }
        Ok(word)
    })
}

/// `S -> A^outer 'z'` with `A -> 'a'^inner 'b'`.
pub fn nested_runs(outer: u64, inner: u64) -> Grammar {
    over_letters(|builder, [a, b, ..]| {
        let block = builder.rule([Run::new(a, inner), b.into()])?;
        let last = builder.terminal(b'z'.into())?;
        builder.rule([Run::new(block, outer), last.into()])
    })
}
