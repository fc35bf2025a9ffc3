//! The nice and leafy transforms and their checks.

mod checks;
mod leafy;
mod nice;

use grammar_core::testing::{assert_homomorphism, families};
use grammar_core::{Grammar, Transformed};
use nice_leafy::{D, Keep, Tau, check_leafy_nice, check_nice, make_leafy_nice, make_nice};
use proptest::prelude::*;

/// From just above 1 to where openings are remembered, with a root tau of up to 300 times that.
fn any_tau() -> impl Strategy<Value = Tau> {
    let tau = prop_oneof![Just(1f64.next_up()), Just(2.0), 1.01..4.0, 4.0..40.0, 257.0..400.0];
    let factor = prop_oneof![Just(1.0), 1.0..300.0];
    (tau, factor).prop_map(|(tau, factor)| Tau::new(tau).unwrap().with_root(tau * factor).unwrap())
}

fn any_keep() -> impl Strategy<Value = Keep> {
    prop_oneof![Just(Keep::All), Just(Keep::Reachable)]
}

fn tau(tau: f64) -> Tau {
    Tau::new(tau).unwrap()
}

/// The d of `lemma:nice-var` for this grammar: the longest rule once it is contracting.
fn contracted_length(source: &Grammar, keep: Keep) -> usize {
    let source = if keep == Keep::All { source } else { &source.prune().grammar };
    contracting::contract(source).unwrap().grammar.longest_rule().max(1)
}

/// What every transform promises.
fn assert_equivalent(source: &Grammar, result: &Transformed, keep: Keep) {
    let target = &result.grammar;
    assert_homomorphism(source, result);
    assert!(source.has_runs() || !target.has_runs());
    assert_eq!(result.map.image(source.start()), Some(target.start()));
    if keep == Keep::Reachable {
        assert_eq!(target.prune().grammar.symbol_count(), target.symbol_count());
    }
}

/// max(0, log_τv (`ratio` / τr)), the term of both height lemmas, with room for rounding.
fn levels(ratio: f64, tau: Tau) -> f64 {
    (ratio / tau.root() * (1.0 + 1e-12)).log(tau.variable()).max(0.0)
}

/// Spawned threads get Rust's default stack of 2 MiB, and so do rayon's.
#[test]
fn a_million_levels_fit_a_default_stack() {
    let deep = || {
        let comb = families::zigzag(1_000_000, 1);
        let nice = make_nice(&comb, tau(3.0), Keep::Reachable).unwrap();
        assert_equivalent(&comb, &nice, Keep::Reachable);
        assert_eq!(check_nice(&nice.grammar, tau(3.0), D), Ok(()));
        let leafy = make_leafy_nice(&comb, 8, tau(3.0), Keep::Reachable).unwrap();
        let whole = leafy.to_grammar().unwrap();
        assert_equivalent(&comb, &whole, Keep::Reachable);
        assert_eq!(check_leafy_nice(&whole.grammar, 8, tau(3.0), D), Ok(()));
    };
    std::thread::spawn(deep).join().unwrap();
}
