//! The paper's transforms, on grammars of growing size. Linear time shows as a steady throughput.
//!
//! The families are the hard cases for contracting. Small ones fit in the cache, which flatters them.

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use grammar_core::testing::{assert_homomorphism, families};
use grammar_core::{Grammar, Transformed};
use nice_leafy::{Keep, Tau, make_leafy, make_leafy_nice, make_nice};

const RULES: [usize; 4] = [1_000, 10_000, 100_000, 1_000_000];
const LEAF: u64 = 16;

/// Times `transform` on each size of a family, after checking `whole` of its result.
fn scaling<T>(
    criterion: &mut Criterion,
    name: &str,
    (family, generate): (&str, families::Family),
    transform: impl Fn(&Grammar) -> T,
    whole: impl Fn(T) -> Transformed,
) {
    let mut group = criterion.benchmark_group(format!("{name}/{family}"));
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for rules in RULES {
        // Made on first use, so that a filter skips the work too.
        let grammar = std::cell::LazyCell::new(|| {
            let grammar = generate(rules);
            assert_homomorphism(&grammar, &whole(transform(&grammar)));
            grammar
        });
        group.throughput(Throughput::Elements(rules as u64));
        group.bench_function(BenchmarkId::from_parameter(rules), |bencher| {
            let grammar = &*grammar;
            bencher.iter(|| transform(grammar));
        });
    }
}

fn main() {
    let criterion = &mut benches::criterion();
    let contract = |grammar: &Grammar| contracting::contract(grammar).expect("it fits");
    for family in families::HEAVY_FORESTS {
        scaling(criterion, "contracting", family, contract, |result| result);
    }

    let tau = Tau::new(8.0).expect("8 is above 1");
    let normal = |grammar: &Grammar| grammar.to_normal_form().expect("it fits");
    let nice = |grammar: &Grammar| make_nice(grammar, tau, Keep::All).expect("it fits");
    let leafy = |grammar: &Grammar| make_leafy(grammar, LEAF, Keep::All).expect("it fits");
    let both = |grammar: &Grammar| make_leafy_nice(grammar, LEAF, tau, Keep::All).expect("it fits");
    let whole = |leafy: nice_leafy::Leafy| leafy.to_grammar().expect("it fits");
    let zigzag: (&str, families::Family) = ("zigzag", |rules| families::zigzag(rules, 3));
    scaling(criterion, "normal", zigzag, normal, |result| result);
    scaling(criterion, "nice", zigzag, nice, |result| result);
    scaling(criterion, "leafy", zigzag, leafy, whole);
    scaling(criterion, "leafy-nice", zigzag, both, whole);
    criterion.final_summary();
}
