//! Every method against the plain text, and against brute force.

#[cfg(feature = "complexity")]
mod delta;
mod repair;
mod stream;

use proptest::prelude::*;

/// Short texts over few letters, full of runs and repeats.
fn small_text() -> impl Strategy<Value = Vec<u8>> {
    let power = (prop::collection::vec(0u8..3, 1..4), 1usize..7);
    prop::collection::vec(power.prop_map(|(word, copies)| word.repeat(copies)), 0..24)
        .prop_map(|words| words.concat())
}

/// The texts at the edges of what is ordinary.
fn edge_texts() -> Vec<Vec<u8>> {
    let all: Vec<u8> = (0..=255).collect();
    let random = grammar_core::testing::texts::random(50_000, &all, 1);
    vec![vec![], vec![0], vec![255; 2], vec![b'N'; 100_001], b"abc".repeat(30_000), random, all]
}

#[test]
#[cfg(all(target_pointer_width = "64", target_os = "linux"))]
fn methods_that_hold_the_text_refuse_two_gibibytes() {
    // These pages are never touched, so they take no memory.
    let text = vec![0; 1 << 31];
    let error = grammar_compress::repair(&text).unwrap_err().to_string();
    assert_eq!(error, "the text has 2147483648 bytes, and this method takes at most 2147483646");
    #[cfg(feature = "complexity")]
    assert_eq!(
        grammar_compress::substring_complexity(&text),
        Err(grammar_compress::Error::TooLong { length: 1 << 31, limit: (1 << 31) - 1 })
    );
}
