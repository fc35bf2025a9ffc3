//! Classic byte grammars, and ones that are hard for some algorithm.

use crate::classic::over_letters;
pub use crate::classic::{fibonacci, literal, nested_runs, thue_morse};
use crate::{Builder, Error, Grammar, Run, Symbol};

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

/// A heavy forest that branches: each rule adds a letter, on a random side, to one of the `reach`
/// rules before it. A small reach gives a deep tree with twigs, and a large one a shallow bush.
pub fn bushy(rules: usize, reach: usize, seed: u64) -> Grammar {
    let mut rng = fastrand::Rng::with_seed(seed);
    over_letters(|builder, letters| {
        (0..rules as u32).try_fold(letters[3], |last, made| {
            let stem = Symbol::new(last.id() - rng.u32(..(made + 1).min(reach as u32)));
            let tooth = letters[usize::from(rng.u8(..4))];
            builder.rule(if rng.bool() { [stem, tooth] } else { [tooth, stem] })
        })
    })
}

/// `levels` levels of `width` variables above `level`, of which the last is returned. `entry` turns
/// a random symbol of the level below into each of a variable's `children` entries.
fn add_levels(
    builder: &mut Builder,
    mut level: Vec<Symbol>,
    [levels, width, children]: [usize; 3],
    rng: &mut fastrand::Rng,
    entry: impl Fn(Symbol, &mut fastrand::Rng) -> Run,
) -> Result<Vec<Symbol>, Error> {
    for _ in 0..levels {
        let mut child = |_| entry(level[rng.usize(..level.len())], rng);
        let rules = (0..width).map(|_| builder.rule((0..children).map(&mut child)));
        level = rules.collect::<Result<_, _>>()?;
    }
    Ok(level)
}

/// `levels` levels of `width` variables, over up to four `letters`. Each variable has `children`
/// drawn at random from the level below, and the start rule lists the top level.
pub fn layered(levels: usize, width: usize, children: usize, letters: usize, seed: u64) -> Grammar {
    let mut rng = fastrand::Rng::with_seed(seed);
    over_letters(|builder, all| {
        let (bottom, shape) = (all[..letters].to_vec(), [levels, width, children]);
        let top = add_levels(builder, bottom, shape, &mut rng, |child, _| child.into())?;
        builder.rule(top)
    })
}

/// As [`layered`] over four letters, but each child is a run of 1 to `longest` copies.
pub fn layered_runs(
    levels: usize,
    width: usize,
    children: usize,
    longest: u64,
    seed: u64,
) -> Grammar {
    let mut rng = fastrand::Rng::with_seed(seed);
    over_letters(|builder, letters| {
        let run = |child, rng: &mut fastrand::Rng| Run::new(child, rng.u64(1..=longest));
        let top = add_levels(builder, letters.to_vec(), [levels, width, children], &mut rng, run)?;
        builder.rule(top)
    })
}

/// One rule of `runs` runs, each of 1 to `longest` copies of one of four letters.
pub fn letter_runs(runs: usize, longest: u64, seed: u64) -> Grammar {
    let mut rng = fastrand::Rng::with_seed(seed);
    over_letters(|builder, letters| {
        builder.rule((0..runs).map(|_| Run::new(letters[rng.usize(..4)], rng.u64(1..=longest))))
    })
}

/// The words of a trie in random order, as LZ78 makes them: each adds a label to one of the `reach`
/// words before it. A label is one of four strings of 2^`label_log` letters.
pub fn trie(words: usize, reach: usize, label_log: usize, seed: u64) -> Grammar {
    let mut rng = fastrand::Rng::with_seed(seed);
    over_letters(|builder, mut labels| {
        for _ in 0..label_log {
            let below = labels;
            for (index, label) in labels.iter_mut().enumerate() {
                *label = builder.rule([below[index], below[rng.usize(..4)]])?;
            }
        }
        let mut all = vec![labels[0]];
        for _ in 1..words {
            let stem = all[rng.usize(all.len().saturating_sub(reach)..all.len())];
            all.push(builder.rule([stem, labels[rng.usize(..4)]])?);
        }
        rng.shuffle(&mut all);
        builder.rule(all)
    })
}

/// Fibonacci words of up to 80 rules, each over two terminals of its own, with `rules` in all.
pub fn fibonacci_words(rules: usize) -> Grammar {
    over_letters(|builder, [mut newer, mut older, ..]| {
        for rule in 0..rules as u32 {
            if rule % 80 == 0 {
                (older, newer) = (builder.terminal(rule)?, builder.terminal(rule + 1)?);
            }
            (older, newer) = (newer, builder.rule([newer, older])?);
        }
        Ok(newer)
    })
}

/// A left comb on a base of weight 2^62, whose tooth on each level weighs 2^`exponent(level)`.
fn weighted_comb(rules: usize, exponent: impl Fn(usize) -> usize) -> Grammar {
    over_letters(|builder, _| {
        let base = builder.weighted_terminal(255, 1 << 62)?;
        (0..rules).try_fold(base, |spine, level| {
            let tooth = builder.weighted_terminal(exponent(level) as u32, 1 << exponent(level))?;
            builder.rule([spine, tooth])
        })
    })
}

/// One heavy path whose teeth double in weight, and start over after each `period`, at most 40.
pub fn growing_weights(rules: usize, period: usize) -> Grammar {
    weighted_comb(rules, |level| level % period)
}

/// One heavy path whose teeth halve in weight, and start over after each `period`, at most 40.
pub fn shrinking_weights(rules: usize, period: usize) -> Grammar {
    weighted_comb(rules, |level| period - 1 - level % period)
}

/// Makes a grammar with the given number of rules.
pub type Family = fn(usize) -> Grammar;

/// The families that strain the contracting transform, by name.
pub const HEAVY_FORESTS: [(&str, Family); 9] = [
    ("left-comb", |rules| left_comb(rules, 1)),
    ("right-comb", |rules| right_comb(rules, 2)),
    ("zigzag", |rules| zigzag(rules, 3)),
    ("fibonacci", fibonacci_words),
    ("twigs", |rules| bushy(rules, 3, 4)),
    ("branches", |rules| bushy(rules, 30, 5)),
    ("bush", |rules| bushy(rules, rules, 6)),
    ("growing", |rules| growing_weights(rules, 40)),
    ("shrinking", |rules| shrinking_weights(rules, 40)),
];
