//! Inputs and oracles for tests and benchmarks, behind the `testing` feature.
//!
//! The generators panic on parameters whose grammar would be invalid.

pub mod families;
mod fingerprint;
pub mod strategies;
pub mod texts;

pub use fingerprint::{assert_homomorphism, fingerprints};

/// A proptest configuration that tries the same `cases` inputs on every run.
pub fn config(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        failure_persistence: None,
        rng_seed: proptest::test_runner::RngSeed::Fixed(0x6772_6178),
        ..Default::default()
    }
}
