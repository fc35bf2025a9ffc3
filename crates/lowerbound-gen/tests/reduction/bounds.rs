use std::fmt::Debug;

use lowerbound_gen::bounds::{BlockTree, Problem, grammar_size};
use lowerbound_gen::{Error, Shape};

#[track_caller]
fn assert_close(value: f64, expected: f64) {
    assert!((value / expected - 1.0).abs() < 1e-9, "{value} is not {expected}");
}

#[track_caller]
fn assert_fails(result: Result<impl Debug, Error>, expected: &str) {
    match result {
        Err(Error::OutOfRange { condition, .. }) => assert_eq!(condition, expected),
        other => panic!("expected {expected} to fail, got {other:?}"),
    }
}

#[test]
fn values() {
    // n log sigma = 2^33 and g log n = 2^21, so M = 2^19 words of 32 bits give 9 / 3.
    let problem = Problem::new(1 << 32, 1 << 16, 4, 32);
    assert_close(problem.upper(1 << 19).unwrap(), 3.0);
    assert_close(problem.lower(1 << 19, 0.25).unwrap(), 3.0);
    assert_close(problem.upper(1 << 27).unwrap(), 1.0);
    assert_close(problem.lower(u64::MAX, 0.25).unwrap(), 1.0);
    assert_close(problem.lower_word_ram(1 << 16, 0.5).unwrap(), 16.0 / 5.0);
    assert_close(problem.lower_word_ram(1 << 24, 0.5).unwrap(), 2.0);

    // The packed text has 2^28 words.
    let tree = BlockTree::new(1 << 32, 4, 4096.0, 4.0, 65536.0).unwrap();
    assert_close(tree.time(), 6.0);
    assert_close(tree.words(), 65536.0 + 4096.0 * 4.0 * 6.0);
    assert_eq!(tree.check_optimal(0.25), Ok(()));
    assert_close(grammar_size(1 << 32, 4, 4096.0).unwrap(), 4096.0 * 16.0);
    assert_close(grammar_size(1 << 32, 4, 3e8).unwrap(), 3e8);
}

#[test]
fn each_condition_is_named() {
    let problem = Problem::new(1 << 32, 1 << 16, 4, 32);
    assert_fails(problem.upper(1 << 16), "Mw > g log n");
    assert_fails(problem.upper(1 << 28), "n log sigma > Mw");
    assert_fails(Problem::new(1 << 32, 9, 2, 31).upper(99), "w >= log max(n, sigma)");
    assert_fails(Problem::new(1 << 32, 9, 1, 32).upper(99), "n log sigma > Mw");
    assert_fails(problem.lower(1 << 18, 0.25), "Mw >= g log n (w log n)^epsilon");
    assert_fails(problem.lower(1 << 27, 0.5), "g >= 25 w^(1+epsilon) log n");
    assert_fails(problem.lower(1 << 27, f64::NAN), "epsilon > 0");
    assert_fails(problem.lower_word_ram(1, 1.5), "g >= (log n)^(2+epsilon)");
    assert_fails(Problem::new(9, 9, 10, 8).lower(9, 0.1), "n >= sigma");

    assert_fails(Shape::for_grammar(u64::MAX - 1, u64::MAX, 64, 0.1), "n >= g");
    assert_fails(Shape::for_grammar(1, 1, 64, 0.1), "n >= sigma");
    assert_fails(Shape::for_grammar(1 << 40, 1 << 20, 0, 0.1), "w >= 1");
    assert_fails(Shape::for_grammar(1 << 40, 1 << 20, 64, 0.0), "epsilon > 0");
    assert_fails(Shape::for_grammar(1 << 40, 1000, 64, 0.1), "g >= 25 w^(1+epsilon) log n");

    let tree = |d, tau, s| BlockTree::new(1 << 32, 4, d, tau, s);
    assert_fails(tree(0.5, 4.0, 16.0), "d >= 1");
    assert_fails(tree(4.0, 1.5, 16.0), "tau >= 2");
    assert_fails(tree(4.0, 4.0, 15.0), "s >= d tau");
    assert_fails(tree(4.0, 4.0, 209.0), "d tau log_tau(n log sigma / (d log n)) >= s");
    assert_fails(tree(4.0, 4.0, 16.0).unwrap().check_optimal(0.5), "tau >= (log n)^epsilon");
    assert_fails(tree(4.0, 4.0, 16.0).unwrap().check_optimal(0.1), "d >= (log n)^(2+epsilon)");
}
