use grammar_core::Grammar;
use grammar_core::testing::strategies::{Shape, any_grammar, short_grammar};
use grammar_core::testing::{config, families};
use nice_leafy::{
    Error, Keep, Leafy, check_leafy, check_leafy_nice, check_nice, leaf_lengths, make_leafy,
    make_leafy_nice,
};
use proptest::prelude::*;

use crate::{any_keep, any_tau, assert_equivalent, contracted_length, levels, tau};

/// A grammar with a non-empty text, and a leaf length that it allows.
fn with_leaf(grammars: impl Strategy<Value = Grammar>) -> impl Strategy<Value = (Grammar, u64)> {
    let grammars = grammars.prop_filter("empty text", |grammar| grammar.text_length() > 0);
    (grammars, prop_oneof![3 => 1..8u64, 1 => 8..200u64]).prop_map(|(grammar, b)| {
        let b = b.min(grammar.text_length());
        (grammar, b)
    })
}

fn checked(source: &Grammar, leafy: &Leafy, b: u64, keep: Keep) -> Grammar {
    let whole = leafy.to_grammar().unwrap();
    assert_equivalent(source, &whole, keep);
    assert_eq!(check_leafy(&whole.grammar, b), Ok(()));
    assert!(leaf_lengths(&whole.grammar).unwrap().contains(&b));
    for symbol in source.symbols().filter(|_| keep == Keep::All) {
        assert_eq!(whole.map.image(symbol).is_some(), source.length(symbol) >= b);
    }
    assert_eq!(leafy.top.terminals().count(), leafy.leaves.count());
    for (terminal, leaf) in leafy.top.terminals() {
        assert_eq!(leafy.top.weight(terminal), leafy.leaves.length(leaf));
    }
    whole.grammar
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn any_grammar_becomes_leafy((grammar, b) in with_leaf(any_grammar()), keep in any_keep()) {
        let leafy = make_leafy(&grammar, b, keep).unwrap();
        checked(&grammar, &leafy, b, keep);
        let symbols = grammar.to_normal_form().unwrap().grammar.symbol_count();
        prop_assert!(leafy.leaves.count() <= 3 * symbols && leafy.top.size() <= 8 * symbols);
        // The t of `docs/paper.md`.
        let growth = if grammar.has_runs() { 11 } else { 4 };
        prop_assert!(keep == Keep::All || leafy.top.size() <= growth * grammar.size());
    }

    #[test]
    fn any_grammar_becomes_leafy_and_nice(
        (grammar, b) in with_leaf(any_grammar()),
        tau in any_tau(),
        keep in any_keep(),
    ) {
        let leafy = make_leafy_nice(&grammar, b, tau, keep).unwrap();
        let whole = checked(&grammar, &leafy, b, keep);
        let d = contracted_length(&make_leafy(&grammar, b, keep).unwrap().top, keep);
        prop_assert_eq!(check_nice(&leafy.top, tau, d), Ok(()));
        prop_assert_eq!(check_leafy_nice(&whole, b, tau, d), Ok(()));
        // `lem:leafy-nice-height`.
        let bound = 3.0 + levels(grammar.text_length() as f64 / b as f64, tau);
        prop_assert!(f64::from(whole.height(whole.start())) <= bound);
    }

    #[test]
    fn words_of_codes_spell_the_text(
        (grammar, b) in with_leaf(short_grammar().boxed().prop_union(Shape::wide().strategy())),
        step in 1..=64u32,
    ) {
        let Leafy { top, leaves, .. } = make_leafy(&grammar, b, Keep::All).unwrap();
        let (bits, step) = (leaves.code_bits(), step.min(leaves.codes_per_word()));
        prop_assert!(bits == 1 || 1 << (bits - 1) < leaves.alphabet().len());
        let mut text = Vec::new();
        for leaf in top.expand(top.start()) {
            for start in (0..leaves.length(leaf)).step_by(step as usize) {
                let count = (leaves.length(leaf) - start).min(step.into()) as u32;
                let mut word = leaves.codes(leaf, start, count);
                for _ in 0..count {
                    text.push(leaves.alphabet()[(word % (1 << bits)) as usize]);
                    word >>= bits;
                }
                prop_assert_eq!(word, 0);
            }
        }
        prop_assert!(grammar.expand(grammar.start()).eq(text.iter().copied()));
        prop_assert!(top.expand(top.start()).flat_map(|leaf| leaves.values(leaf)).eq(text));
    }
}

#[test]
fn every_small_power_splits_for_every_leaf_length() {
    for (outer, inner) in (1..14).flat_map(|outer| (1..9).map(move |inner| (outer, inner))) {
        let grammar = families::nested_runs(outer, inner);
        for b in 1..=grammar.text_length() {
            checked(&grammar, &make_leafy(&grammar, b, Keep::All).unwrap(), b, Keep::All);
        }
    }
}

#[test]
fn bad_leaf_lengths_are_errors() {
    for (text, leaf) in [(&b"abc"[..], 0), (b"abc", 4), (b"", 1)] {
        let error = Error::LeafLength { leaf, text: text.len() as u64 };
        assert_eq!(make_leafy(&families::literal(text), leaf, Keep::All), Err(error));
    }
}

#[test]
fn an_output_beyond_memory_is_refused() {
    let grammar = families::thue_morse(63);
    for b in [1 << 48, 1 << 62, 1 << 63] {
        assert!(matches!(make_leafy(&grammar, b, Keep::All), Err(Error::TooLarge { .. })));
    }
    let nice = make_leafy_nice(&grammar, 8, tau(1e18), Keep::Reachable);
    assert!(matches!(nice, Err(Error::TooLarge { .. })));
}
