//! Answers equal the text.

use grammar_core::testing::strategies::{Shape, byte_grammar};
use grammar_core::testing::{config, families, texts};
use grammar_core::{Builder, Run};
use layered_index::{Error, Kernel, Target};
use proptest::prelude::*;

use crate::{PROFILES, build, check, history};

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn any_grammar_answers_as_its_text(grammar in byte_grammar(), layers in 0..6usize) {
        let text = grammar.expand_bytes().unwrap();
        for target in [Target::Layers(layers), PROFILES[2]] {
            check(&build(&grammar, target).unwrap(), &text);
        }
    }

    #[test]
    fn huge_texts_answer_as_a_descent(grammar in Shape::huge().strategy(), profile in 0..3usize) {
        let index = build(&grammar, PROFILES[profile]).unwrap();
        index.verify().unwrap();
        let length = grammar.text_length();
        prop_assert_eq!(index.len(), length);
        let mut rng = fastrand::Rng::with_seed(length);
        let count = length.min(40);
        for kernel in Kernel::available() {
            let index = index.clone().with_kernel(kernel);
            for start in [0, length - count, rng.u64(..=length - count)] {
                let bytes = index.extract(start, count as usize).unwrap();
                for (position, byte) in (start..start + count).zip(bytes) {
                    prop_assert_eq!(grammar.descend(grammar.start(), position), Some(byte.into()));
                    prop_assert_eq!(index.get(position), Some(byte));
                }
            }
        }
    }
}

#[test]
fn histories_answer_in_every_shape() {
    let printable: Vec<u8> = (32..127).collect();
    for grammar in
        [history(16_000, 60, b"ACGT", b"NRYKMSWA"), history(8_000, 99, &printable, b"\n")]
    {
        let text = grammar.expand_bytes().unwrap();
        for target in (0..5).map(Target::Layers).chain(PROFILES) {
            check(&build(&grammar, target).unwrap(), &text);
        }
    }
}

#[test]
fn every_letter_width_unpacks() {
    for letters in [1, 2, 3, 5, 9, 17, 33, 65, 129, 256] {
        let alphabet: Vec<u8> = (0..=255).rev().take(letters).collect();
        for length in [0, 1, 5000] {
            let text = texts::random(length, &alphabet, 1);
            check(&build(&families::literal(&text), Target::default()).unwrap(), &text);
        }
    }
}

#[test]
fn crowded_buckets_are_searched() {
    // Thousands of phrases of 20 bytes, between phrases of a hundred thousand.
    let mut builder = Builder::new();
    let mut spell = |length, seed| {
        let text = texts::random(length, b"abcdefghijklmnopqrstuvwxyz0123456789", seed);
        let rhs: Vec<_> = text.iter().map(|&byte| builder.terminal(byte.into()).unwrap()).collect();
        builder.rule(rhs).unwrap()
    };
    let (long, words) = (spell(100_000, 0), [spell(20, 1), spell(21, 2), spell(23, 3)]);
    let mut rng = fastrand::Rng::with_seed(1);
    let crowd = (0..3000).map(|_| Run::from(words[rng.usize(..3)]));
    let start = builder.rule([Run::new(long, 20)].into_iter().chain(crowd).chain([long.into()]));
    let grammar = builder.finish(start.unwrap()).unwrap();
    let text = grammar.expand_bytes().unwrap();
    for target in [Target::Layers(1), PROFILES[2]] {
        check(&build(&grammar, target).unwrap(), &text);
    }
}

#[test]
fn a_text_of_two_to_the_sixty_bytes_answers_at_its_end() {
    let index = build(&families::nested_runs(1 << 40, (1 << 20) - 1), Target::default()).unwrap();
    assert_eq!(index.len(), (1 << 60) + 1);
    assert_eq!(index.extract((1 << 60) - 3, 4).unwrap(), b"aabz");
    assert!(index.as_bytes().len() < 20_000);
}

#[test]
fn bad_queries_name_their_cause() {
    let index = build(&families::literal(b"hello"), Target::default()).unwrap();
    let message = |result: Result<(), Error>| result.unwrap_err().to_string();
    assert_eq!(
        message(index.get_many(&[1, 5], &mut [0; 2])),
        "position 5 is out of range: the text has 5 bytes"
    );
    assert!(message(index.get_many(&[1], &mut [0; 2])).contains("room for 2"));
    assert!(message(index.extract_into(3, &mut [0; 3])).starts_with("3 bytes from position 3"));
    assert!(message(index.extract_into(u64::MAX, &mut [0; 2])).contains("out of range"));
    let mut out = Vec::new();
    assert!(index.write_range(1, 5, &mut out).is_err() && out.is_empty());
    index.write_range(1, 4, &mut out).unwrap();
    assert_eq!(out, b"ello");
}
