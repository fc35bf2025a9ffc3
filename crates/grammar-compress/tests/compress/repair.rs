use std::collections::HashMap;

use grammar_compress::repair;
use grammar_core::Symbol;
use grammar_core::testing::{config, texts};
use proptest::prelude::*;

/// For each pair, its occurrences that do not overlap.
fn count_pairs(sequence: &[Symbol]) -> HashMap<&[Symbol], Vec<usize>> {
    let mut pairs: HashMap<_, Vec<usize>> = HashMap::new();
    for (position, pair) in sequence.windows(2).enumerate() {
        let positions = pairs.entry(pair).or_default();
        if positions.last().is_none_or(|&last| last + 1 < position) {
            positions.push(position);
        }
    }
    pairs
}

/// Replays the rules on the text: each must be a most frequent pair when its turn comes.
fn check_is_repair(text: &[u8]) {
    let grammar = repair(text).unwrap();
    let letters: HashMap<_, _> = grammar.terminals().map(|(s, value)| (value as u8, s)).collect();
    let mut sequence: Vec<Symbol> = text.iter().map(|byte| letters[byte]).collect();
    for variable in grammar.variables().filter(|&variable| variable != grammar.start()) {
        let pairs = count_pairs(&sequence);
        let positions = pairs[grammar.rhs(variable).symbols()].clone();
        assert!(positions.len() >= 2);
        assert_eq!(pairs.values().map(Vec::len).max(), Some(positions.len()));
        for position in positions.into_iter().rev() {
            sequence.splice(position..position + 2, [variable]);
        }
    }
    assert_eq!(grammar.rhs(grammar.start()).symbols(), sequence);
    assert!(count_pairs(&sequence).values().all(|positions| positions.len() == 1));
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn each_rule_is_a_most_frequent_pair(text in crate::small_text()) {
        check_is_repair(&text);
    }
}

#[test]
fn mutated_copies_follow_the_definition() {
    check_is_repair(&texts::mutated_copies(200, 12, 2, b"ACGT", 3));
}

#[test]
fn edge_texts_come_back() {
    for text in crate::edge_texts() {
        assert_eq!(repair(&text).unwrap().expand_bytes().unwrap(), text);
    }
}

#[test]
fn ties_give_balanced_rules() {
    let grammar = repair(&(0..=255).collect::<Vec<u8>>().repeat(2)).unwrap();
    assert_eq!(grammar.height(grammar.start()), 9);
}
