//! Comparing expansions that are too long to write out.

use crate::{Grammar, Rules, Transformed};

const PRIME: u64 = (1 << 61) - 1;
const BASE: u64 = 0x0123_4567_89ab_cdef;

/// A string's hash, and `BASE` to the power of its length.
type Print = (u64, u64);

fn concat((left, left_power): Print, (right, right_power): Print) -> Print {
    let times = |a: u64, b: u64| (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64;
    ((times(left, right_power) + right) % PRIME, times(left_power, right_power))
}

fn repeat(mut print: Print, mut copies: u64) -> Print {
    let mut result = (0, 1);
    while copies > 1 {
        if copies % 2 == 1 {
            result = concat(result, print);
        }
        (print, copies) = (concat(print, print), copies / 2);
    }
    concat(result, print)
}

/// The Karp–Rabin fingerprint of every symbol's expansion, indexed by symbol.
pub fn fingerprints(rules: &Rules) -> Vec<u64> {
    let mut prints: Vec<Print> = Vec::with_capacity(rules.symbol_count());
    for symbol in rules.symbols() {
        prints.push(match rules.value(symbol) {
            Some(value) => (u64::from(value) + 1, BASE),
            None => rules.rhs(symbol).iter().fold((0, 1), |sum, run| {
                concat(sum, repeat(prints[run.symbol.index()], run.exponent))
            }),
        });
    }
    prints.into_iter().map(|(hash, _)| hash).collect()
}

/// Panics unless both grammars produce one text, and each image has its symbol's string and weight.
pub fn assert_homomorphism(source: &Grammar, result: &Transformed) {
    let target = &result.grammar;
    let (before, after) = (fingerprints(source), fingerprints(target));
    let images = source.symbols().filter_map(|symbol| Some((symbol, result.map.image(symbol)?)));
    for (symbol, image) in images.chain([(source.start(), target.start())]) {
        assert_eq!(
            (source.length(symbol), source.weight(symbol), before[symbol.index()]),
            (target.length(image), target.weight(image), after[image.index()]),
            "length, weight and fingerprint of {symbol} and its image {image}"
        );
    }
}
