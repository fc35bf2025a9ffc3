//! The transform and the prefix constructions, against fingerprints and plain strings.

use contracting::{
    Edge, Error, MAX_RULE_LENGTH, PrefixError, check_contracting, contract, contract_text,
    string_prefixes, tree_prefixes,
};
use grammar_core::testing::strategies::any_grammar;
use grammar_core::testing::{assert_homomorphism, config, families};
use grammar_core::{Builder, Grammar, Run, Symbol, Transformed};
use proptest::prelude::*;
use proptest::sample::Index;

/// Checks all that `contract_text` promises.
fn check_text(source: &Grammar) {
    let target = contract_text(source).unwrap();
    let start = source.symbols().map(|symbol| (symbol == source.start()).then_some(target.start()));
    let result = Transformed::new(target.clone(), start.collect());
    assert_homomorphism(source, &result);
    assert_eq!(check_contracting(&target), Ok(()));
    assert!(target.longest_rule() <= MAX_RULE_LENGTH);
    assert!(target.variables().count() <= 10 * source.size().max(1));
    assert!(source.has_runs() || !target.has_runs());
    assert!(!target.reached([]).contains(&false));
    let copies = |variable| target.rhs(variable).iter().map(|run| run.exponent).sum::<u64>();
    assert!(source.text_length() == 0 || target.variables().all(|it| copies(it) > 1));
}

/// Contracts `source` and checks all that `contract` and `contract_text` promise.
fn checked(source: &Grammar) -> Grammar {
    check_text(source);
    let result = contract(source).unwrap();
    let target = &result.grammar;
    assert_homomorphism(source, &result);
    assert!(result.map.is_total());
    assert_eq!(check_contracting(target), Ok(()));
    assert!(target.longest_rule() <= MAX_RULE_LENGTH);
    assert!(source.has_runs() || !target.has_runs());
    for variable in target.variables() {
        assert!(target.height(variable) <= target.weight(variable).max(1).ilog2() + 1);
    }
    let images = source.symbols().filter_map(|symbol| result.map.image(symbol));
    assert_eq!(target.prune_keeping(images).grammar.symbol_count(), target.symbol_count());
    result.grammar
}

/// Weights of every magnitude, whose sum over a test's letters still fits.
fn weight(letter: u32) -> u64 {
    1 << letter
}

/// A heavy forest with teeth of every magnitude, many of which are its own variables.
fn tangled() -> impl Strategy<Value = Grammar> {
    let step = (any::<Index>(), any::<Index>(), 0..16u8);
    (1..50u32, 1..6usize, prop::collection::vec(step, 1..600)).prop_map(|(span, reach, steps)| {
        let mut builder = Builder::new();
        for letter in 0..span {
            builder.weighted_terminal(letter, weight(letter)).unwrap();
        }
        let mut last = Symbol::new(span - 1);
        for (stem, tooth, kind) in steps {
            let count = builder.symbol_count();
            let stem = Symbol::new((count - 1 - stem.index(reach.min(count))) as u32);
            let tooth = tooth.index(if kind < 4 { count } else { span as usize });
            let tooth = Symbol::new(tooth as u32);
            // A rule that would be too heavy is left out.
            last = builder
                .rule(if kind % 3 == 0 { [tooth, stem] } else { [stem, tooth] })
                .unwrap_or(last);
        }
        builder.finish(last).unwrap()
    })
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn any_grammar_contracts(grammar in any_grammar()) {
        checked(&grammar);
    }

    #[test]
    fn tangled_heavy_forests_contract(grammar in tangled()) {
        prop_assert!(checked(&grammar).longest_rule() <= 24);
    }

    #[test]
    fn string_prefixes_spell_the_prefixes(
        letters in (1..55u32).prop_flat_map(|span| prop::collection::vec(0..span, 0..200)),
    ) {
        let result = string_prefixes(&letters, weight).unwrap();
        prop_assert_eq!(check_contracting(&result.grammar), Ok(()));
        prop_assert!(result.grammar.longest_rule() <= 10);
        prop_assert!(result.grammar.variables().count() <= 4 * letters.len() + 1);
        prop_assert_eq!(result.symbols.len(), letters.len());
        for (last, &symbol) in result.symbols.iter().enumerate() {
            prop_assert!(result.grammar.expand(symbol).eq(letters[..=last].iter().copied()));
        }
    }

    #[test]
    fn tree_prefixes_spell_the_paths(
        reach in 1..12usize,
        span in 1..50u32,
        drawn in prop::collection::vec((any::<Index>(), prop::collection::vec(0..50u32, 0..4)), 0..150),
    ) {
        let labels: Vec<Vec<u32>> =
            drawn.iter().map(|(_, label)| label.iter().map(|l| l % span).collect()).collect();
        let (mut edges, mut paths) = (Vec::new(), Vec::<Vec<u32>>::new());
        for (index, ((back, _), label)) in drawn.iter().zip(&labels).enumerate() {
            let parent = index.checked_sub(1 + back.index(reach));
            edges.push(Edge::new(parent, label));
            paths.push([parent.map_or(&[][..], |parent| &paths[parent]), label].concat());
        }
        let result = tree_prefixes(&edges, weight).unwrap();
        prop_assert_eq!(check_contracting(&result.grammar), Ok(()));
        prop_assert!(result.grammar.variables().count() <= 6 * edges.len() + 1);
        let spelled: Vec<Vec<u32>> =
            result.symbols.iter().map(|&symbol| result.grammar.expand(symbol).collect()).collect();
        prop_assert_eq!(spelled, paths);
    }
}

/// Each family's growth at each number of rules, which must stay low and level off.
fn assert_linear_size(counts: &[usize]) {
    let mut previous = Vec::new();
    for &rules in counts {
        let growth: Vec<f64> = families::HEAVY_FORESTS
            .into_iter()
            .map(|(name, family)| {
                let source = family(rules);
                let target = checked(&source);
                let (growth, longest) =
                    (target.size() as f64 / source.size() as f64, target.longest_rule());
                println!("{name:>10} {rules:>8} rules: {growth:5.2}x, longest rule {longest}");
                assert!(growth < 14.0 && longest <= 24, "{name}: {growth}x, {longest} symbols");
                growth
            })
            .collect();
        // Each last step is wide enough for a factor of log(rules) to add more than a tenth.
        if Some(&rules) == counts.last() {
            let levelled = growth.iter().zip(&previous).all(|(now, before)| *now < before * 1.1);
            assert!(levelled, "from {previous:?} to {growth:?}");
        }
        previous = growth;
    }
}

#[test]
fn size_stays_linear() {
    assert_linear_size(&[1_000, 8_000, 32_000]);
}

#[test]
#[ignore = "too slow for every run; size_stays_linear checks the same up to 32,000 rules"]
fn size_stays_linear_up_to_a_million_rules() {
    assert_linear_size(&[1_000, 10_000, 100_000, 1_000_000]);
}

#[test]
fn the_check_names_the_variable_and_is_exact() {
    let with_sibling = |weight| {
        let mut builder = Builder::new();
        let big = builder.weighted_terminal(0, u64::MAX / 2).unwrap();
        let child = builder.rule([big]).unwrap();
        let sibling = builder.weighted_terminal(1, weight).unwrap();
        let variable = builder.rule([child, sibling]).unwrap();
        (check_contracting(&builder).map_err(|e| (e.variable, e.child)), (variable, child))
    };
    assert_eq!(with_sibling(u64::MAX / 2).0, Ok(()));
    let (found, expected) = with_sibling(u64::MAX / 2 - 1);
    assert_eq!(found, Err(expected));
}

#[test]
fn a_heavy_run_is_opened() {
    let mut builder = Builder::new();
    let [a, b] = [0, 1].map(|value| builder.terminal(value).unwrap());
    let run = builder.rule([Run::new(a, u64::MAX - 1)]).unwrap();
    let start = builder.rule([run, b]).unwrap();
    let target = checked(&builder.finish(start).unwrap());
    assert!(target.rhs(target.start()).iter().eq([Run::new(a, u64::MAX - 1), b.into()]));
}

#[test]
fn bad_prefix_inputs_are_errors() {
    assert_eq!(string_prefixes(&[1, 0], u64::from), Err(Error::ZeroWeight(0).into()));
    assert_eq!(string_prefixes(&[63, 63], weight), Err(Error::WeightOverflow.into()));
    let (root, below) = (Edge::new(None, &[63]), Edge::new(Some(0), &[63]));
    assert_eq!(tree_prefixes(&[root, below], weight), Err(Error::WeightOverflow.into()));
    assert_eq!(tree_prefixes(&[below], weight), Err(PrefixError::ParentNotEarlier(0)));
    assert!(tree_prefixes(&[root, root], weight).is_ok(), "only a path's weight must fit");
}
