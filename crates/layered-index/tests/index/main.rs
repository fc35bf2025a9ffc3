//! The index against the plain text, and against bad files.

mod files;
mod genomes;
mod pages;
mod plans;
mod queries;
mod rank;
mod sources;
mod streams;

use grammar_core::Grammar;
use layered_index::{BuildOptions, Error, Index, Kernel, Profile, Target};

fn build(grammar: &Grammar, target: Target) -> Result<Index, Error> {
    build_ranked(grammar, target, &[])
}

fn build_ranked(grammar: &Grammar, target: Target, bytes: &[u8]) -> Result<Index, Error> {
    let mut options = BuildOptions::default();
    (options.target, options.rank) = (target, bytes.to_vec());
    Index::build(grammar, &options)
}

const PROFILES: [Target; 3] = [
    Target::Profile(Profile::Fast),
    Target::Profile(Profile::Balanced),
    Target::Profile(Profile::Small),
];

/// Checks every kind of query on every kernel of this CPU.
fn check(index: &Index, text: &[u8]) {
    index.verify().unwrap();
    let length = text.len() as u64;
    assert_eq!(index.len(), length);
    let mut rng = fastrand::Rng::with_seed(length);
    for kernel in Kernel::available() {
        let index = index.clone().with_kernel(kernel);
        assert!(index.extract(0, text.len()).unwrap() == text, "{kernel}: the whole text");
        assert_eq!((index.get(length), index.get(u64::MAX)), (None, None));

        let positions: Vec<u64> = (0..length).step_by(1 + text.len() / 20_000).collect();
        let mut bytes = vec![0; positions.len()];
        index.get_many(&positions, &mut bytes).unwrap();
        for (&position, &byte) in positions.iter().zip(&bytes) {
            let expected = text[position as usize];
            assert_eq!(
                (index.get(position), byte),
                (Some(expected), expected),
                "{kernel}: {position}"
            );
        }
        for _ in 0..60 {
            let start = rng.usize(..=text.len());
            let count = rng.usize(..=(text.len() - start).min(400));
            assert_eq!(index.extract(start as u64, count).unwrap(), &text[start..][..count]);
        }
    }
}

/// A grammar for copies of a random text, each made of slices of the one before and a few letters.
fn history(length: usize, copies: usize, common: &[u8], rare: &[u8]) -> Grammar {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut builder = grammar_core::Builder::new();
    let mut level: Vec<_> = (0..length.next_power_of_two())
        .map(|_| builder.terminal(common[rng.usize(..common.len())].into()).unwrap())
        .collect();
    let mut tree = vec![level.clone()];
    while level.len() > 1 {
        level = level.chunks(2).map(|pair| builder.rule(pair.iter().copied()).unwrap()).collect();
        tree.push(level.clone());
    }
    let mut versions = Vec::new();
    for _ in 0..copies {
        versions.push(tree[tree.len() - 1][0]);
        let mut at = rng.usize(..tree[0].len());
        tree[0][at] = builder.terminal(rare[rng.usize(..rare.len())].into()).unwrap();
        for height in 1..tree.len() {
            at /= 2;
            tree[height][at] =
                builder.rule(tree[height - 1][2 * at..][..2].iter().copied()).unwrap();
        }
    }
    let start = builder.rule(versions).unwrap();
    builder.finish(start).unwrap()
}
