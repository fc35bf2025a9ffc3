use grammar_core::testing::strategies::{any_grammar, short_grammar};
use grammar_core::testing::{config, families};
use grammar_core::{Builder, Grammar, Run, Symbol};
use nice_leafy::{D, Error, Keep, Tau, check_nice, largest_tau, make_nice, nice_rule};
use proptest::prelude::*;

use crate::{any_keep, any_tau, assert_equivalent, contracted_length, levels, tau};

fn checked(source: &Grammar, tau: Tau, keep: Keep) -> Grammar {
    let result = make_nice(source, tau, keep).unwrap();
    assert_equivalent(source, &result, keep);
    assert!(keep != Keep::All || result.map.is_total());
    let target = result.grammar;
    assert_eq!(check_nice(&target, tau, contracted_length(source, keep)), Ok(()));

    // `lem:nice-height`, for the deepest node of each symbol.
    let mut depths = vec![None; target.symbol_count()];
    depths[target.start().index()] = Some(0);
    for symbol in target.symbols().rev() {
        let Some(depth) = depths[symbol.index()] else { continue };
        let ratio = target.text_weight() as f64 / target.weight(symbol) as f64;
        assert!(f64::from(depth) <= 2.0 + levels(ratio, tau), "{symbol} at depth {depth}");
        for child in target.rhs(symbol).symbols() {
            depths[child.index()] = depths[child.index()].max(Some(depth + 1));
        }
    }
    target
}

/// The definition in the proof of `lemma:nice-var`, for tau = `quarters` / 4, one copy at a time.
fn open_plainly(
    grammar: &Grammar,
    symbol: Symbol,
    whole: u64,
    quarters: u32,
    out: &mut Vec<Symbol>,
) {
    for run in grammar.rhs(symbol).iter().filter(|run| grammar.weight(run.symbol) > 0) {
        let weight = u128::from(grammar.weight(run.symbol));
        for _ in 0..run.exponent {
            if grammar.is_terminal(run.symbol)
                || weight * u128::from(quarters) <= u128::from(whole) * 4
            {
                out.push(run.symbol);
            } else {
                open_plainly(grammar, run.symbol, whole, quarters, out);
            }
        }
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn any_grammar_becomes_nice(grammar in any_grammar(), tau in any_tau(), keep in any_keep()) {
        let largest = largest_tau(&checked(&grammar, tau, keep), D).unwrap();
        prop_assert!(largest.variable() >= tau.variable() && largest.root() >= tau.root());
    }

    #[test]
    fn building_only_the_reachable_equals_pruning(grammar in any_grammar(), tau in any_tau()) {
        let grammar = grammar.prune().grammar;
        let all = make_nice(&grammar, tau, Keep::All).unwrap().grammar;
        prop_assert_eq!(make_nice(&grammar, tau, Keep::Reachable).unwrap().grammar, all.prune().grammar);
    }

    #[test]
    fn one_rule_is_as_defined(grammar in short_grammar(), quarters in prop_oneof![5..50u32, 50..9000u32]) {
        let mut expected = Vec::new();
        open_plainly(&grammar, grammar.start(), grammar.text_weight(), quarters, &mut expected);
        let expected: Vec<Run> = expected
            .chunk_by(|a, b| grammar.has_runs() && a == b)
            .map(|run| Run::new(run[0], run.len() as u64))
            .collect();
        prop_assert_eq!(nice_rule(&grammar, grammar.start(), f64::from(quarters) / 4.0), Ok(expected));
    }

    #[test]
    fn a_huge_tau_spells_out_a_short_text(grammar in short_grammar()) {
        let flat = checked(&grammar, tau(2.0).with_root(f64::MAX).unwrap(), Keep::Reachable);
        prop_assert!(flat.height(flat.start()) <= 1);
    }
}

/// The least d for which each family is nice at all of these taus. The bound for any grammar is 33.
#[test]
fn each_family_is_nice_for_its_own_d() {
    let others: [(&str, families::Family); 3] = [
        ("thue-morse", |_| families::thue_morse(60)),
        ("nested-runs", |_| families::nested_runs(1 << 20, 1 << 20)),
        ("wrapped-prefixes", |rules| families::wrapped_prefixes(rules / 2, 1)),
    ];
    let least_d = |(name, family): (&str, families::Family)| {
        let grammar = family(2000);
        let needs = |tau: Tau| {
            let nice = make_nice(&grammar, tau, Keep::All).unwrap().grammar;
            (1..=D).find(|&d| check_nice(&nice, tau, d).is_ok()).unwrap()
        };
        let taus = [1.1, 2.0, 5.0, 32.0].map(|it| tau(it).with_root(100.0 * it).unwrap());
        format!("{name} {}", taus.into_iter().map(needs).max().unwrap())
    };
    let found: Vec<String> =
        families::HEAVY_FORESTS.into_iter().chain(others).map(least_d).collect();
    assert_eq!(
        found,
        [
            "left-comb 6",
            "right-comb 6",
            "zigzag 5",
            "fibonacci 3",
            "twigs 6",
            "branches 5",
            "bush 5",
            "growing 5",
            "shrinking 5",
            "thue-morse 1",
            "nested-runs 1",
            "wrapped-prefixes 7"
        ]
    );
}

#[test]
fn a_huge_tau_multiplies_exponents() {
    // Squares alone: the normal form turns them into pairs, but the input did have runs.
    let mut builder = Builder::new();
    let letter = builder.terminal(7).unwrap();
    let start = (0..60).fold(letter, |half, _| builder.rule([Run::new(half, 2)]).unwrap());
    let squares = builder.finish(start).unwrap();
    for huge in [1e9, 1e15, 1e18, 1e300] {
        assert_eq!(checked(&squares, tau(huge), Keep::All).longest_rule(), 1);
    }
    let blocks = checked(&families::nested_runs(1000, 1 << 50), tau(1e18), Keep::All);
    assert_eq!(blocks.rhs(blocks.start()).len(), 2001);
}

#[test]
fn an_output_beyond_memory_is_refused() {
    for grammar in [families::thue_morse(60), families::nested_runs(1 << 58, 3)] {
        for huge in [1e14, 1e18, f64::MAX] {
            for keep in [Keep::All, Keep::Reachable] {
                let result = make_nice(&grammar, tau(2.0).with_root(huge).unwrap(), keep);
                // A run of light variables stays one entry.
                let stays = grammar.has_runs() && huge < 1e17;
                assert_eq!(matches!(result, Err(Error::TooLarge { .. })), !stays, "{huge}");
            }
        }
        let rule = nice_rule(&grammar, grammar.start(), 1e18);
        assert!(matches!(rule, Err(Error::TooLarge { .. })));
    }
}

#[test]
fn unreachable_variables_cost_nothing() {
    let mut builder = Builder::from(families::thue_morse(60));
    let start = builder.rule([Symbol::new(4), Symbol::new(5)]).unwrap();
    let grammar = builder.finish(start).unwrap();
    assert!(matches!(make_nice(&grammar, tau(1e18), Keep::All), Err(Error::TooLarge { .. })));
    assert_eq!(checked(&grammar, tau(1e18), Keep::Reachable).size(), 4);
}

#[test]
fn bad_taus_are_errors() {
    for bad in [1.0, 0.5, 0.0, -3.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(Tau::new(bad), Err(Error::Tau(_))), "{bad}");
        assert!(matches!(tau(2.0).with_root(bad), Err(Error::RootTau { .. })), "{bad}");
    }
    assert!(tau(2.0).with_root(2f64.next_down()).is_err());
}

#[test]
fn the_thread_count_does_not_change_the_result() {
    let grammar = families::bushy(3000, 3, 1);
    let with_threads = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let tau = tau(20.0).with_root(300.0).unwrap();
        pool.install(|| {
            [Keep::All, Keep::Reachable].map(|keep| make_nice(&grammar, tau, keep).unwrap())
        })
    };
    assert_eq!(with_threads(1), with_threads(5));
}
