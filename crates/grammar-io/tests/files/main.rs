//! Reading and writing each format.

mod mr_repair;
mod repair;
mod round_trip;
mod slg;

use grammar_core::Grammar;

fn text(grammar: &Grammar) -> Vec<u32> {
    grammar.expand(grammar.start()).collect()
}

fn assert_refused(result: Result<Grammar, grammar_io::Error>, message: &str) {
    let error = result.expect_err(message).to_string();
    assert!(error.starts_with(message), "expected {message:?}, got {error:?}");
}
