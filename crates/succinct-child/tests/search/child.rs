use grammar_core::testing::{config, strategies};
use grammar_core::{Builder, Grammar, Run};
use proptest::prelude::*;
use succinct_child::kernel::Kernel;
use succinct_child::search::{Binary, Fusion, Hybrid, Search, Vector};
use succinct_child::{ChildIndex, Counts, Node};

/// Asks for both ends of the first, middle and last copy in every run.
fn check<S: Search>(grammar: &Grammar, tau: f64, kernel: Kernel) {
    let index = ChildIndex::<S>::new(grammar, tau, tau).unwrap().with_kernel(kernel);
    let mut number = 0;
    for symbol in grammar.symbols() {
        let parent = Node { symbol, offset: (u64::MAX - grammar.weight(symbol)).min(5) };
        let mut start = parent.offset;
        for run in grammar.rhs(symbol).iter().filter(|run| grammar.weight(run.symbol) > 0) {
            let weight = grammar.weight(run.symbol);
            for copy in [0, run.exponent / 2, run.exponent - 1] {
                let node = Node { symbol: run.symbol, offset: start + copy * weight };
                for offset in [node.offset, node.offset + (weight - 1)] {
                    let child = index.child(parent, offset, &mut ()).unwrap();
                    assert_eq!((child.node, child.run, child.copy), (node, number, copy));
                }
            }
            (start, number) = (start + run.exponent * weight, number + 1);
        }
        assert_eq!(index.child(parent, start, &mut ()), None);
        assert_eq!(index.child(parent, parent.offset.wrapping_sub(1), &mut ()), None);
        assert_eq!(index.value(symbol), grammar.value(symbol));
    }
}

fn check_peak(grammar: &Grammar, tau: f64) {
    let index: ChildIndex = ChildIndex::new(grammar, tau, tau).unwrap();
    let bytes: usize = index.components().iter().map(|(_, bytes)| bytes).sum();
    assert!(bytes as u64 <= ChildIndex::peak_bytes(grammar, tau, tau));
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn children_are_those_of_the_rules(
        grammar in strategies::any_grammar(),
        tau in prop::sample::select(vec![1.01, 7.5, 1e30]),
    ) {
        check_peak(&grammar, tau);
        for kernel in Kernel::available() {
            check::<Binary>(&grammar, tau, kernel);
            check::<Vector>(&grammar, tau, kernel);
            check::<Fusion>(&grammar, tau, kernel);
            check::<Hybrid>(&grammar, tau, kernel);
        }
    }
}

/// A rule of `light` letters and then one run that outweighs them `factor` times.
fn lopsided(light: u64, factor: u64) -> Grammar {
    let mut builder = Builder::new();
    let letters = [0, 1, 2].map(|value| builder.terminal(value).unwrap());
    let runs = (0..light).map(|i| Run::from(letters[i as usize % 2]));
    let start = builder.rule(runs.chain([Run::new(letters[2], light * factor)])).unwrap();
    builder.finish(start).unwrap()
}

#[test]
fn buckets_narrow_where_the_runs_crowd() {
    // Buckets of the average width would hold over 8,000 of these runs, in five fusion nodes.
    let (grammar, tau) = (lopsided(10_000, 3_000), 1e6);
    check::<Hybrid>(&grammar, tau, Kernel::best());
    check_peak(&grammar, tau);
    check_peak(&lopsided(1_000, 1 << 20), tau);
    let index: ChildIndex = ChildIndex::new(&grammar, tau, tau).unwrap();
    let mut counts = Counts::default();
    index.child(index.root(), 5_000, &mut counts).unwrap();
    assert_eq!((counts.steps, counts.words), (1, 2 + 1 + 3 * 4 + 4));
}

#[test]
fn a_huge_tau_allocates_no_buckets_for_it() {
    let index: ChildIndex = ChildIndex::new(&lopsided(100, 1 << 50), 1e30, 1e30).unwrap();
    assert!(index.components().iter().map(|(_, bytes)| bytes).sum::<usize>() < 3_000);
}
