use std::collections::HashSet;

use grammar_compress::{compress_delta, substring_complexity};
use grammar_core::Grammar;
use grammar_core::testing::{config, families, texts};
use proptest::prelude::*;

fn brute_force(text: &[u8]) -> f64 {
    let ratio = |k: usize| text.windows(k).collect::<HashSet<_>>().len() as f64 / k as f64;
    (1..=text.len()).map(ratio).fold(0.0, f64::max)
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn complexity_of_repeats_equals_brute_force(text in crate::small_text()) {
        prop_assert_eq!(substring_complexity(&text).unwrap(), brute_force(&text));
    }

    #[test]
    fn complexity_of_noise_equals_brute_force(length in 0usize..120, letters in 1usize..5, seed: u64) {
        let text = texts::random(length, &[0, 255, 1, 128][..letters], seed);
        prop_assert_eq!(substring_complexity(&text).unwrap(), brute_force(&text));
    }

    #[test]
    fn short_texts_come_back(text in crate::small_text(), seed: u64) {
        prop_assert_eq!(compress_delta(&text, seed).unwrap().expand_bytes().unwrap(), text);
    }
}

#[test]
fn edge_texts_come_back() {
    for text in crate::edge_texts() {
        assert_eq!(compress_delta(&text, 0).unwrap().expand_bytes().unwrap(), text);
    }
}

#[test]
fn the_seed_decides_the_grammar() {
    let text = texts::mutated_copies(500, 10, 2, b"ACGT", 1);
    let [first, again, other] = [1, 1, 2].map(|seed| compress_delta(&text, seed).unwrap());
    assert!(first == again && first != other);
}

/// The size of the grammar over δ·log(n log σ / (δ log n)), with a logarithm of at least 1.
fn size_over_bound(text: &[u8]) -> f64 {
    let grammar = compress_delta(text, 1).unwrap();
    let (n, sigma) = (text.len() as f64, grammar.terminals().count() as f64);
    let delta = substring_complexity(text).unwrap();
    let logarithm = (n * sigma.log2() / (delta * n.log2())).log2().max(1.0);
    grammar.size() as f64 / (delta * logarithm)
}

/// `--nocapture` shows the ratios.
#[test]
fn size_follows_the_bound_as_the_text_grows_a_thousandfold() {
    let text = |grammar: Grammar| grammar.expand_bytes().unwrap();
    let copies = |copies| texts::mutated_copies(250, copies, 1, b"ACGT", 1);
    let families = [
        ("Fibonacci", [13, 18, 23, 28].map(|rules| text(families::fibonacci(rules)))),
        ("Thue-Morse", [10, 13, 17, 20].map(|order| text(families::thue_morse(order)))),
        ("comb", [300, 3000, 30_000, 300_000].map(|rules| text(families::left_comb(rules, 1)))),
        ("prefixes", [40, 130, 420, 1400].map(|count| text(families::wrapped_prefixes(count, 1)))),
        ("mutated copies", [4, 40, 400, 5000].map(copies)),
    ];
    for (name, texts) in families {
        let ratios = texts.each_ref().map(|text| size_over_bound(text));
        println!("{name}: lengths {:?}, ratios {ratios:.2?}", texts.each_ref().map(Vec::len));
        assert!(ratios.iter().all(|&ratio| ratio < 8.0), "{name}: {ratios:?}");
        assert!(ratios[3] < 1.5 * ratios[0], "{name}: {ratios:?}");
    }
}
