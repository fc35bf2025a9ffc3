//! Classic byte grammars, and ones that are hard for some algorithm.

use crate::{Builder, Error, Grammar, Run, Symbol};

/// Runs `rules` on a builder that has the terminals `a` to `d`.
fn over_letters(rules: impl FnOnce(&mut Builder, [Symbol; 4]) -> Result<Symbol, Error>) -> Grammar {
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

/// A path of `rules` rules, each adding a random letter, on the right where `on_right` says so.
fn comb(rules: usize, seed: u64, on_right: impl Fn(usize) -> bool) -> Grammar {
    let mut rng = fastrand::Rng::with_seed(seed);
    over_letters(|builder, letters| {
        (0..rules).try_fold(letters[0], |spine, level| {
            let tooth = letters[usize::from(rng.u8(..4))];
            builder.rule(if on_right(level) { [spine, tooth] } else { [tooth, spine] })
        })
    })
}

/// `A(i) -> A(i-1) x(i)` with random letters: as high as it has rules.
pub fn left_comb(rules: usize, seed: u64) -> Grammar {
    comb(rules, seed, |_| true)
}

/// `A(i) -> x(i) A(i-1)` with random letters.
pub fn right_comb(rules: usize, seed: u64) -> Grammar {
    comb(rules, seed, |_| false)
}

/// A comb whose teeth change sides on every level.
pub fn zigzag(rules: usize, seed: u64) -> Grammar {
    comb(rules, seed, |level| level % 2 == 0)
}

/// Every prefix of a random string, each between `<` and `>`, in random order.
///
/// Cutting it into short pieces without contracting it first takes quadratic time and space.
pub fn wrapped_prefixes(prefixes: usize, seed: u64) -> Grammar {
    let mut rng = fastrand::Rng::with_seed(seed);
    over_letters(|builder, [mut prefix, ..]| {
        let (open, close) = (builder.terminal(b'<'.into())?, builder.terminal(b'>'.into())?);
        let mut wrapped = Vec::with_capacity(prefixes);
        for _ in 0..prefixes {
            let letter = builder.terminal(rng.u8(b'a'..=b'z').into())?;
            prefix = builder.rule([prefix, letter])?;
            wrapped.push(builder.rule([open, prefix, close])?);
        }
        rng.shuffle(&mut wrapped);
        builder.rule(wrapped)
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
