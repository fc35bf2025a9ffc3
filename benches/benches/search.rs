//! The bucket searches of `succinct-child` against each other: on buckets of one size that stay in
//! the cache, and in whole descents of nice grammars.

use std::num::NonZeroU64;

use benches::{Corpus, corpora};
use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion};
use grammar_core::Grammar;
use nice_leafy::{Keep, Tau, make_nice};
use succinct_child::search::{Binary, Fusion, Hybrid, Search, Vector};
use succinct_child::{BucketedRank, ChildIndex};

type Group<'a> = BenchmarkGroup<'a, WallTime>;

const KEYS: u64 = 1 << 12;
const UNIVERSE: u64 = 1 << 40;

fn rank<S: Search>(group: &mut Group, name: &str, keys: &[u64], width: NonZeroU64) {
    let set = BucketedRank::<S>::new(keys, width).expect("ascending keys");
    assert!(keys.iter().enumerate().all(|(rank, &key)| set.rank(key) == rank));
    let mut rng = fastrand::Rng::new();
    group.bench_function(name, |bencher| bencher.iter(|| set.rank(rng.u64(..UNIVERSE))));
}

fn buckets(criterion: &mut Criterion) {
    let (mut rng, spacing) = (fastrand::Rng::with_seed(1), UNIVERSE / KEYS);
    let keys: Vec<u64> = (0..KEYS).map(|i| i * spacing + rng.u64(..spacing)).collect();
    for size in [2, 8, 64, 512] {
        let width = NonZeroU64::new(size * spacing).expect("a width");
        let mut group = criterion.benchmark_group(format!("buckets of {size}"));
        rank::<Binary>(&mut group, "binary", &keys, width);
        rank::<Vector>(&mut group, "vector", &keys, width);
        rank::<Fusion>(&mut group, "fusion", &keys, width);
        rank::<Hybrid>(&mut group, "hybrid", &keys, width);
    }
}

fn descend<S: Search>(group: &mut Group, name: &str, nice: &Grammar, tau: Tau, text: &[u8]) {
    let index = ChildIndex::<S>::new(nice, tau.root(), tau.variable()).expect("an index");
    let get = |i: usize| index.descend(i as u64, &mut (), |_, _| ()).map(|(_, value)| value);
    assert!((0..text.len()).step_by(9973).all(|i| get(i) == Some(text[i].into())));
    let mut rng = fastrand::Rng::new();
    group.bench_function(name, |bencher| bencher.iter(|| get(rng.usize(..text.len()))));
}

fn descents(criterion: &mut Criterion, Corpus { name, text, grammar }: &Corpus) {
    let tau = Tau::new(4.0).and_then(|tau| tau.with_root(4.0 * grammar.size() as f64));
    let tau = tau.expect("a tau above 1");
    let nice = make_nice(grammar, tau, Keep::Reachable).expect("a nice grammar").grammar;
    let mut group = criterion.benchmark_group(format!("{name}/descent"));
    descend::<Binary>(&mut group, "binary", &nice, tau, text);
    descend::<Vector>(&mut group, "vector", &nice, tau, text);
    descend::<Fusion>(&mut group, "fusion", &nice, tau, text);
    descend::<Hybrid>(&mut group, "hybrid", &nice, tau, text);
}

fn main() {
    let mut criterion = benches::criterion();
    buckets(&mut criterion);
    corpora().for_each(|corpus| descents(&mut criterion, &corpus));
    criterion.final_summary();
}
