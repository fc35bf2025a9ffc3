//! Queries and building of the layered index, each beside the plain array.

use std::time::Duration;

use benches::{Corpus, Plain, Text, Workload, corpora};
use criterion::{Bencher, Criterion, Throughput};
use layered_index::{BuildOptions, Index, Kernel};

/// Times a workload in slices that bound its memory, each at new positions.
fn time(bencher: &mut Bencher, workload: Workload, text: &impl Text) {
    const SLICE: u64 = 1 << 18;
    bencher.iter_custom(|queries| {
        let slices = (0..queries).step_by(SLICE as usize).map(|done| SLICE.min(queries - done));
        slices
            .map(|count| workload.run(text, count as usize, fastrand::u64(..)).0)
            .sum::<Duration>()
    });
}

fn queries(criterion: &mut Criterion, corpus: &Corpus) {
    let (index, plain) = (corpus.index(&BuildOptions::default()), Plain(&corpus.text));
    for workload in Workload::ALL {
        let mut group = criterion.benchmark_group(format!("{}/{}", corpus.name, workload.name()));
        group.bench_function("plain array", |bencher| time(bencher, workload, &plain));
        for kernel in Kernel::available() {
            let index = index.clone().with_kernel(kernel);
            assert_eq!(workload.run(&index, 1000, 0).1, workload.run(&plain, 1000, 0).1);
            group.bench_function(kernel.to_string(), |bencher| time(bencher, workload, &index));
        }
    }
}

fn building(criterion: &mut Criterion, corpus: &Corpus) {
    let index = |grammar: &_| Index::build(grammar, &BuildOptions::default()).expect("a build");
    let from_text = || index(&grammar_compress::compress(&corpus.text).expect("a grammar"));
    assert!(from_text().extract(0, corpus.text.len()).expect("in range") == corpus.text);
    let mut group = criterion.benchmark_group(format!("{}/build", corpus.name));
    group.throughput(Throughput::Bytes(corpus.text.len() as u64));
    group.bench_function("plain array", |bencher| bencher.iter(|| corpus.text.clone()));
    group.bench_function("from the text", |bencher| bencher.iter(from_text));
    group.bench_function("from the grammar", |bencher| bencher.iter(|| index(&corpus.grammar)));
}

fn main() {
    let mut criterion = benches::criterion();
    for corpus in corpora() {
        queries(&mut criterion, &corpus);
        building(&mut criterion, &corpus);
    }
    criterion.final_summary();
}
