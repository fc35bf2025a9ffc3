//! Rank and select equal counting in the text.

use grammar_core::testing::strategies::byte_grammar;
use grammar_core::testing::{config, families};
use grammar_core::{Grammar, Run};
use layered_index::{Error, Kernel, Target};
use proptest::prelude::*;

use crate::{PROFILES, build_ranked, history};

fn check(grammar: &Grammar, target: Target, bytes: &[u8]) {
    let text = grammar.expand_bytes().unwrap();
    let index = build_ranked(grammar, target, bytes).unwrap();
    index.verify().unwrap();
    for (kernel, &byte) in Kernel::available().flat_map(|k| bytes.iter().map(move |b| (k, b))) {
        let (index, mut seen) = (index.clone().with_kernel(kernel), 0);
        for (position, &letter) in (0..).zip(&text) {
            assert_eq!(index.rank(byte, position).unwrap(), seen);
            if letter == byte {
                assert_eq!(index.select(byte, seen).unwrap(), position);
                seen += 1;
            }
        }
        assert_eq!(index.rank(byte, index.len()).unwrap(), seen);
        assert!(matches!(index.rank(byte, index.len() + 1), Err(Error::OutOfRange { .. })));
        assert!(matches!(index.select(byte, seen), Err(Error::NoSuchOccurrence { .. })));
    }
}

proptest! {
    #![proptest_config(config(120))]

    #[test]
    fn any_grammar_counts_as_its_text(grammar in byte_grammar(), layers in 0..5usize) {
        let bytes: Vec<u8> = grammar.terminals().take(3).map(|t| t.1 as u8).chain([0, 0]).collect();
        check(&grammar, Target::Layers(layers), &bytes);
        check(&grammar, PROFILES[2], &bytes);
    }
}

#[test]
fn common_and_rare_letters_are_counted_in_both_regions() {
    let grammar = history(8000, 12, b"ACGT", b"NRYKM");
    for target in [Target::Layers(1), Target::Layers(2), PROFILES[2]] {
        check(&grammar, target, b"ANRx");
    }
}

#[test]
fn counts_reach_two_to_the_sixty() {
    let grammar = families::nested_runs(1 << 40, (1 << 20) - 1);
    let index = build_ranked(&grammar, Target::default(), b"zab").unwrap();
    index.verify().unwrap();
    assert_eq!(index.ranked_bytes(), b"abz");
    assert_eq!(index.rank(b'a', 1 << 60).unwrap(), (1 << 60) - (1 << 40));
    assert_eq!(index.select(b'b', (1 << 40) - 1).unwrap(), (1 << 60) - 1);
    assert_eq!(index.select(b'z', 0).unwrap(), 1 << 60);
    assert!(index.rank(b'\n', 0).unwrap_err().to_string().contains("'\\n' has no rank"));
}

#[test]
fn counts_pass_sixteen_bits_and_bursts_mislead_no_guess() {
    // Long stretches without a letter, and long ones of nothing else, make guesses far off.
    let mut rng = fastrand::Rng::with_seed(3);
    let mut builder = grammar_core::Builder::new();
    let letters = b"abc".map(|letter| builder.terminal(letter.into()).unwrap());
    let words: Vec<_> = (0..20)
        .map(|_| builder.rule((0..40).map(|_| letters[rng.usize(..3)])).unwrap())
        .chain(letters)
        .collect();
    let runs = (0..60).map(|i| match i % 20 {
        7 => Run::new(letters[i / 20 % 2], 70_000),
        _ => Run::new(words[rng.usize(..words.len())], rng.u64(1..30)),
    });
    let start = builder.rule(runs).unwrap();
    let grammar = builder.finish(start).unwrap();
    for target in [Target::Layers(0), Target::Layers(1), Target::Layers(2), PROFILES[2]] {
        check(&grammar, target, b"ac");
    }
}

#[test]
fn entries_of_every_size_count_alike() {
    for bits in (8..=40).step_by(4) {
        // A period is 999 a's and a b.
        let grammar = families::nested_runs(1 << bits, 999);
        let index = build_ranked(&grammar, Target::default(), b"ab").unwrap();
        index.verify().unwrap();
        let mut rng = fastrand::Rng::with_seed(bits);
        for _ in 0..300 {
            let (period, offset) = (rng.u64(..1 << bits), rng.u64(..999));
            let (position, rank) = (1000 * period + offset, 999 * period + offset);
            assert_eq!(index.rank(b'a', position).unwrap(), rank);
            assert_eq!(index.select(b'a', rank).unwrap(), position);
            assert_eq!(index.rank(b'b', position).unwrap(), period);
            assert_eq!(index.select(b'b', period).unwrap(), 1000 * period + 999);
        }
    }
}

#[test]
fn select_stays_right_once_it_is_asked_for_often() {
    let grammar = history(2000, 200, b"ACGT", b"ACGTN");
    let text = grammar.expand_bytes().unwrap();
    for layers in 1..4 {
        let index = build_ranked(&grammar, Target::Layers(layers), b"AN").unwrap();
        for byte in *b"AN" {
            let places = Vec::from_iter((0..).zip(&text).filter(|l| *l.1 == byte).map(|l| l.0));
            for (occurrence, &place) in (0..).zip(&places).cycle().take(places.len() + 9000) {
                assert_eq!(index.select(byte, occurrence).unwrap(), place);
            }
            assert!(index.select(byte, places.len() as u64).is_err());
        }
    }
}
