//! Tables of the expanded index's times over the plain array's, for `docs/benchmarks.md`.
//!
//! The two sides take turns, and each time is the median of its rounds. Every answer is checked.

use std::time::Instant;

use benches::{Corpus, Plain, Table, Text, Workload, compare, corpora, medians, threads};
use layered_index::{BuildOptions, Index, Kernel, Profile, Target};

fn add_sizes(table: &mut Table, name: &str, index: &Index) {
    table.add_size(&format!("{name}: kB on disk"), index.as_bytes().len() as u64);
    let size = index.resident_bytes() as f64 / 1000.0;
    let text = format!("{size:.0} ({})", index.layers());
    table.add(&format!("{name}: kB expanded (layers)"), size, text);
}

/// Nanoseconds a call of `query` with a random argument below `limit`.
fn time_calls(limit: u64, seed: u64, query: impl Fn(u64) -> u64) -> f64 {
    let mut rng = fastrand::Rng::with_seed(seed);
    let arguments: Vec<u64> = (0..500_000).map(|_| rng.u64(..limit)).collect();
    let start = Instant::now();
    std::hint::black_box(arguments.iter().fold(0, |sum, &argument| sum ^ query(argument)));
    start.elapsed().as_nanos() as f64 / arguments.len() as f64
}

/// Rank and select of the four most frequent bytes in turn, against access on the same index.
fn measure_rank(table: &mut Table, corpus: &Corpus) {
    let mut counts: Vec<(u64, u8)> = (0..=u8::MAX).map(|byte| (0, byte)).collect();
    corpus.text.iter().for_each(|&byte| counts[usize::from(byte)].0 += 1);
    counts.sort_by(|a, b| b.cmp(a));
    let bytes: [u8; 4] = std::array::from_fn(|i| counts[i].1);
    let mut options = BuildOptions::default();
    options.rank = bytes.to_vec();
    let index = corpus.index(&options);
    let byte_for = |argument: u64| bytes[argument as usize % 4];
    let rank = |position| index.rank(byte_for(position), position).expect("in range");
    let select = |occurrence| index.select(byte_for(occurrence), occurrence).expect("in range");

    let mut seen = [0; 256];
    for (position, &byte) in (0..).zip(&corpus.text) {
        let before = seen[usize::from(byte)];
        if position % 997 == 0 && bytes.contains(&byte) {
            assert_eq!(index.rank(byte, position).ok(), Some(before));
            assert_eq!(index.select(byte, before).ok(), Some(position));
        }
        seen[usize::from(byte)] += 1;
    }
    add_sizes(table, "rank of 4 bytes", &index);
    let get = |seed| time_calls(index.len(), seed, |position| index.byte(position).into());
    table.add_ratio(
        "rank over get",
        medians(|seed| [time_calls(index.len(), seed, rank), get(seed)]),
    );
    if let (fewest @ 1.., _) = counts[3] {
        table.add_ratio(
            "select over get",
            medians(|seed| [time_calls(fewest, seed, select), get(seed)]),
        );
    }
}

fn measure(table: &mut Table, corpus: &Corpus) {
    let plain = Plain(&corpus.text);
    let profiles =
        [("default", Profile::Balanced), ("fast", Profile::Fast), ("small", Profile::Small)];
    for (name, profile) in profiles {
        let mut options = BuildOptions::default();
        options.target = Target::Profile(profile);
        let index = corpus.index(&options);
        add_sizes(table, name, &index);
        let is_default = profile == Profile::default();
        for &workload in &Workload::ALL[..if is_default { Workload::ALL.len() } else { 1 }] {
            table.add_ratio(
                &format!("{name}: {}", workload.name()),
                compare(workload, workload.queries(), &index, &plain),
            );
        }
        if is_default {
            let times = threads(Workload::Independent, 1_000_000, &index);
            table.add_ratio("queries of two threads over one's", times);
            for kernel in Kernel::available().filter(|&kernel| kernel != index.kernel()) {
                let other = index.clone().with_kernel(kernel);
                for workload in Workload::ALL {
                    let row = format!("{kernel} over {}: {}", index.kernel(), workload.name());
                    table.add_ratio(&row, compare(workload, workload.queries(), &other, &index));
                }
            }
        }
    }
}

fn main() {
    let mut table = Table::default();
    for corpus in corpora() {
        table.start(&corpus.name);
        measure(&mut table, &corpus);
        measure_rank(&mut table, &corpus);
    }
    table.print();
}
