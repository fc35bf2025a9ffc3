//! Validation, measures and rewrites against the definitions.

use grammar_core::DraftSymbol::{Terminal, Variable};
use grammar_core::testing::strategies::{any_grammar, short_grammar};
use grammar_core::testing::{assert_homomorphism, config, families, fingerprints};
use grammar_core::{Builder, Draft, DraftError, DraftSymbol, Error, Grammar, Run, Symbol};
use proptest::prelude::*;

/// Every symbol's string, straight from the definition.
fn strings(grammar: &Grammar) -> Vec<Vec<u32>> {
    let mut all: Vec<Vec<u32>> = Vec::new();
    for symbol in grammar.symbols() {
        let mut string: Vec<u32> = grammar.value(symbol).into_iter().collect();
        for run in grammar.rhs(symbol).iter() {
            string.extend(all[run.symbol.index()].repeat(run.exponent as usize));
        }
        all.push(string);
    }
    all
}

fn draft(rules: &[(u32, &[(DraftSymbol, u64)])]) -> Result<Grammar, DraftError> {
    let mut draft = Draft::new();
    for &(variable, rhs) in rules {
        draft.define(variable, rhs.iter().copied()).unwrap();
    }
    draft.finish(Variable(rules[0].0))
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn measures_and_expansion_follow_the_definition(grammar in short_grammar()) {
        let weight_of = |value| grammar.terminals().find(|t| t.1 == value).map(|t| grammar.weight(t.0));
        let all = strings(&grammar);
        for symbol in grammar.symbols() {
            prop_assert_eq!(grammar.length(symbol), all[symbol.index()].len() as u64);
        }
        let (start, text) = (grammar.start(), &all[grammar.start().index()]);
        prop_assert_eq!(&grammar.expand(start).collect::<Vec<_>>(), text);
        prop_assert_eq!(Some(grammar.text_weight()), text.iter().map(|&v| weight_of(v)).sum());
        for index in 0..=text.len() {
            prop_assert_eq!(grammar.descend(start, index as u64), text.get(index).copied());
        }
    }

    #[test]
    fn fingerprints_are_equal_exactly_for_equal_strings(grammar in short_grammar()) {
        let (all, prints) = (strings(&grammar), fingerprints(&grammar));
        for (a, b) in (0..all.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            prop_assert_eq!(all[a] == all[b], prints[a] == prints[b]);
        }
    }

    #[test]
    fn normal_form_keeps_every_string(grammar in any_grammar()) {
        let normal = grammar.to_normal_form().unwrap();
        assert_homomorphism(&grammar, &normal);
        prop_assert!(normal.map.is_total());
        prop_assert_eq!(normal.grammar.check_normal_form(), Ok(()));
        prop_assert!(normal.grammar.size() <= 4 * grammar.size());
        prop_assert!(grammar.has_runs() || !normal.grammar.has_runs());
        assert_homomorphism(&grammar, &normal.then(normal.grammar.prune()));
    }

    #[test]
    fn pruning_leaves_only_used_symbols(grammar in any_grammar()) {
        let pruned = grammar.prune();
        assert_homomorphism(&grammar, &pruned);
        let kept = &pruned.grammar;
        for symbol in kept.symbols().filter(|&symbol| symbol != kept.start()) {
            prop_assert!(kept.symbols().any(|user| kept.rhs(user).symbols().contains(&symbol)));
        }
    }

    #[test]
    fn mapped_terminals_give_the_mapped_text(grammar in short_grammar()) {
        let mapped = grammar.map_terminals(|value, _| (value % 2, 3)).unwrap().grammar;
        prop_assert!(mapped.expand(mapped.start()).eq(grammar.expand(grammar.start()).map(|v| v % 2)));
        prop_assert_eq!(mapped.text_weight(), 3 * grammar.text_length());
    }
}

#[test]
fn a_refused_rule_leaves_the_builder_unchanged() {
    let mut builder = Builder::new();
    let light = builder.terminal(0).unwrap();
    let heavy = builder.weighted_terminal(1, u64::MAX).unwrap();
    let before = builder.clone().finish(light).unwrap();
    for (rhs, cause) in [
        ([Run::new(light, u64::MAX), light.into()], Error::LengthOverflow),
        ([heavy.into(), light.into()], Error::WeightOverflow),
        ([light.into(), Run::new(light, 0)], Error::ZeroExponent),
        ([light.into(), Symbol::new(2).into()], Error::Undefined),
    ] {
        assert_eq!(builder.rule(rhs), Err(cause));
    }
    assert_eq!(builder.weighted_terminal(2, 0), Err(Error::ZeroWeight(2)));
    assert_eq!(builder.weighted_terminal(0, 2), Err(Error::ConflictingWeights(0)));
    assert_eq!(builder.clone().finish(Symbol::new(2)), Err(Error::Undefined));
    assert_eq!(builder.finish(light).unwrap(), before);
}

#[test]
fn a_draft_sorts_its_rules_and_names_faults() {
    let sorted = draft(&[(7, &[(Variable(3), 2), (Terminal(99), 1)]), (3, &[(Terminal(97), 2)])]);
    assert_eq!(sorted.unwrap().expand_bytes().unwrap(), b"aaaac");
    let fault = |rules| draft(rules).map_err(|e| (e.cause, e.variable, e.rule)).unwrap_err();
    assert_eq!(fault(&[(0, &[(Variable(5), 1)])]), (Error::Undefined, Some(5), Some(0)));
    let cycle = fault(&[(0, &[]), (1, &[(Variable(2), 1)]), (2, &[(Variable(1), 1)])]);
    assert_eq!(cycle, (Error::Cycle, Some(1), Some(2)));
}

#[test]
fn a_million_levels_need_no_stack() {
    let mut draft = Draft::new();
    for level in 0..1_000_000 {
        draft.define(level, [(Variable(level + 1), 1), (Terminal(level % 7), 1)]).unwrap();
    }
    draft.define(1_000_000, []).unwrap();
    let grammar = draft.finish(Variable(0)).unwrap();
    assert_eq!(grammar.height(grammar.start()), 1_000_000);
    assert!(grammar.expand(grammar.start()).eq((0..1_000_000).rev().map(|level| level % 7)));
    assert_homomorphism(&grammar, &grammar.to_normal_form().unwrap());
}

#[test]
fn the_normal_form_check_names_the_variable() {
    let grammar = families::nested_runs(5, 3);
    let first = grammar.variables().next().unwrap();
    assert_eq!(grammar.check_normal_form().unwrap_err().variable, first);
}

#[test]
fn families_spell_their_words() {
    assert_eq!(families::fibonacci(4).expand_bytes().unwrap(), b"abaababa");
    assert_eq!(families::thue_morse(3).expand_bytes().unwrap(), b"abbabaab");
    assert_eq!(families::nested_runs(2, 3).expand_bytes().unwrap(), b"aaabaaabz");
}
