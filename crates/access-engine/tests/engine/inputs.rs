//! Grammars that several tests share.

use grammar_core::testing::{families, texts};
use grammar_core::{Builder, Grammar, Run};
use lowerbound_gen::{Instance, Shape, pad};

/// The text 2^30 times. A short text alone is mostly stored as it is, which tests no descent.
pub(crate) fn repeated(grammar: &Grammar) -> Grammar {
    let mut builder = Builder::from(grammar.map_terminals(|value, _| (value, 1)).unwrap().grammar);
    let start = builder.rule([Run::new(grammar.start(), 1 << 30)]).unwrap();
    builder.finish(start).unwrap()
}

/// Hard instances with narrow and wide blocks, the last from the range of `thm:bin`.
pub(crate) fn hard_instances() -> [Instance; 4] {
    let shapes = [(28, 4, 4), (14, 4, 16), (5, 32, 16), (7, 4, 98)];
    shapes.map(|(p, q, b)| Instance::random(Shape::new(p, q, b).unwrap(), 1))
}

/// The positions of queries that meet no set, which lie deepest.
pub(crate) fn hard_positions(instance: &Instance) -> Vec<u64> {
    let positions = |seed| instance.shape().positions(&instance.disjoint_query(seed).unwrap());
    (0..30).flat_map(|seed| positions(seed).unwrap()).collect()
}

/// Layered, run-length and trie-like grammars, on which the transforms grow the most.
pub(crate) fn rough() -> [(&'static str, Grammar); 10] {
    [
        ("wide layers", families::layered(16, 200, 8, 4, 1)),
        ("narrow layers", families::layered(30, 100, 3, 2, 1)),
        ("long rules", families::layered(12, 30, 16, 4, 2)),
        ("short runs", families::layered_runs(12, 100, 2, 12, 1)),
        ("long runs", families::layered_runs(4, 200, 3, 5000, 1)),
        ("one rule of runs", families::letter_runs(3000, 1 << 30, 1)),
        ("bushy trie", families::trie(1500, 1500, 30, 1)),
        ("deep trie", families::trie(1500, 2, 40, 1)),
        ("trie of short words", families::trie(1500, 3, 4, 1)),
        ("trie of one path", families::trie(3000, 1, 40, 1)),
    ]
}

/// Histories under both compressors, hard instances, the classic words and the rough grammars.
pub(crate) fn for_space() -> Vec<(String, Grammar)> {
    let history = texts::mutated_copies(1000, 400, 1, b"abcdefghijklmnopqrstuvwxyz ", 1);
    let genomes = texts::mutated_copies(1500, 200, 1, b"acgt", 2);
    let named = [
        ("history", grammar_compress::compress(&history).unwrap()),
        ("genomes", grammar_compress::repair(&genomes).unwrap()),
        ("prefixes", families::wrapped_prefixes(1500, 1)),
        ("fibonacci", families::fibonacci(80)),
        ("thue-morse", families::thue_morse(60)),
        ("padded", pad(hard_instances()[3].grammar(), 1 << 60).unwrap()),
    ];
    let hard = hard_instances().map(|it| (format!("{:?}", it.shape()), it.grammar()));
    let named = named.into_iter().chain(rough());
    named.map(|(name, grammar)| (name.to_owned(), grammar)).chain(hard).collect()
}
