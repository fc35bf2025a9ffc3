//! The checks must fail where the definitions do.

use grammar_core::testing::{config, families};
use grammar_core::{Builder, Grammar, Run, Symbol};
use nice_leafy::{
    Keep, NotLeafy, NotNice, check_leafy, check_leafy_nice, check_nice, largest_tau,
    largest_top_tau, leaf_lengths, make_nice,
};
use proptest::prelude::*;

use crate::tau;

/// One rule of runs, each a terminal that weighs its value and an exponent.
fn flat(runs: &[(u32, u64)]) -> Grammar {
    let mut builder = Builder::new();
    let mut run = |&(value, exponent): &(u32, u64)| {
        Run::new(builder.weighted_terminal(value, value.into()).unwrap(), exponent)
    };
    let rhs: Vec<Run> = runs.iter().map(&mut run).collect();
    let start = builder.rule(rhs).unwrap();
    builder.finish(start).unwrap()
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn conditions_2_and_3_agree_with_brute_force(
        runs in prop::collection::vec((prop_oneof![6 => 1..4u32, 1 => 4..200u32], 1..4u64), 0..22),
        halves in 3..20u64,
    ) {
        let grammar = flat(&runs);
        let text: Vec<u32> = grammar.expand(grammar.start()).collect();
        let size = |part: &[u32]| part.chunk_by(|a, b| grammar.has_runs() && a == b).count() as u64;
        let log = (1..).find(|log| 2 << log >= halves).unwrap();
        let crowded = (1..=text.len()).flat_map(|length| text.windows(length)).any(|part| {
            u64::from(part.iter().sum::<u32>()) * halves <= 2 * grammar.text_weight()
                && size(part) > 2 * log
        });
        match check_nice(&grammar, tau(halves as f64 / 2.0), 1) {
            Err(NotNice::LongRule { .. }) => prop_assert!(size(&text) > halves),
            Err(NotNice::Crowded { .. }) => prop_assert!(size(&text) <= halves && crowded),
            other => prop_assert!(other.is_ok() && size(&text) <= halves && !crowded),
        }
    }
}

#[test]
fn a_crowded_stretch_needs_one_copy_of_its_outer_runs() {
    let with_last =
        |last| check_nice(&flat(&[(1, 9), (2, 1), (3, 1), (4, 1), (5, 9), (last, 1)]), tau(4.0), 1);
    let variable = Symbol::new(6);
    assert_eq!(with_last(6), Err(NotNice::Crowded { variable, entries: 5 }));
    assert_eq!(check_nice(&flat(&[(1, 9), (2, 9), (3, 1), (4, 1), (5, 9)]), tau(4.0), 1), Ok(()));
}

#[test]
fn lightness_is_exact_near_the_largest_weight() {
    // 2^64 − 1 is divisible by 5, and floats cannot tell 2/5 of it from the next integer.
    for (extra, is_light) in [(0, true), (1, false)] {
        let weight = u64::MAX / 5 * 2 + extra;
        let mut builder = Builder::new();
        let rest = builder.weighted_terminal(1, u64::MAX - weight - 1).unwrap();
        let one = builder.terminal(2).unwrap();
        let half = builder.weighted_terminal(3, weight - 1).unwrap();
        let child = builder.rule([half, one]).unwrap();
        let variable = builder.rule([child, rest, one]).unwrap();
        let pair = builder.rule([rest, one]).unwrap();
        let grammar = builder.finish(variable).unwrap();

        let expected = if is_light { Ok(()) } else { Err(NotNice::HeavyChild { variable, child }) };
        assert_eq!(check_nice(&grammar, tau(2.5), 2), expected);
        assert_eq!(
            largest_tau(&grammar, 2).unwrap().root(),
            if is_light { 2.5 } else { 2.5f64.next_down() }
        );

        let mut builder = Builder::from(grammar);
        let start = builder.rule([child, pair]).unwrap();
        let nice = make_nice(&builder.finish(start).unwrap(), tau(2.5), Keep::Reachable).unwrap();
        assert_eq!(nice.map.image(child).is_some(), is_light);
    }
}

#[test]
fn the_root_has_its_own_tau() {
    let grammar = families::thue_morse(5);
    assert_eq!(check_nice(&grammar, tau(2.0), 2), Ok(()));
    let error = check_nice(&grammar, tau(2.0).with_root(2.1).unwrap(), 2);
    assert!(
        matches!(error, Err(NotNice::HeavyChild { variable, .. }) if variable == grammar.start())
    );
}

#[test]
fn the_leafy_check_names_the_variable() {
    let mut builder = Builder::new();
    let a = builder.terminal(0).unwrap();
    let [short, long] = [4, 5].map(|length| builder.rule([Run::new(a, length)]).unwrap());
    let child = builder.rule([short, long]).unwrap();
    let variable = builder.rule([child, short]).unwrap();
    let grammar = builder.clone().finish(variable).unwrap();

    assert_eq!(leaf_lengths(&grammar), Some(3..=4));
    assert_eq!(check_leafy(&grammar, 0), Err(NotLeafy::NoLeaf(0)));
    assert_eq!(check_leafy(&grammar, 2), Err(NotLeafy::LeafLength { variable: short, length: 4 }));
    assert_eq!(check_leafy(&grammar, 5), Err(NotLeafy::LeafLength { variable: short, length: 4 }));
    assert_eq!(check_leafy_nice(&grammar, 3, tau(1.4), 2), Ok(()));
    let heavy = NotLeafy::Top(NotNice::HeavyChild { variable, child });
    assert_eq!(check_leafy_nice(&grammar, 3, tau(1.5), 2), Err(heavy));
    assert!((largest_top_tau(&grammar, 2).unwrap().root() - 13.0 / 9.0).abs() < 1e-15);

    let mixed = builder.rule([short, a]).unwrap();
    let grammar = builder.finish(mixed).unwrap();
    assert_eq!(check_leafy(&grammar, 3), Err(NotLeafy::Mixed(mixed)));
    assert_eq!(leaf_lengths(&grammar), None);
}
