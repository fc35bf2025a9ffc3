//! Tables of the index's times over the plain array's, for `docs/benchmarks.md`.
//!
//! The two sides take turns, and each time is the median of its rounds. Every answer is checked.

use std::time::Instant;

use benches::{Corpus, Plain, Text, Workload, corpora};
use layered_index::{BuildOptions, Index, Kernel, Profile, Target};

const ROUNDS: u64 = 9;

/// Rows of cells by corpus, in the order in which they were first added.
#[derive(Default)]
struct Table(Vec<(String, Vec<(f64, String)>)>);

impl Table {
    fn add(&mut self, name: &str, value: f64, text: String) {
        match self.0.iter_mut().find(|row| row.0 == name) {
            Some(row) => row.1.push((value, text)),
            None => self.0.push((name.to_owned(), vec![(value, text)])),
        }
    }

    fn add_size(&mut self, name: &str, index: &Index) {
        let size = index.as_bytes().len() as f64 / 1000.0;
        self.add(&format!("{name}: kB (layers)"), size, format!("{size:.0} ({})", index.layers()));
    }

    fn add_ratio(&mut self, name: &str, [time, baseline]: [f64; 2]) {
        let ratio = time / baseline;
        self.add(name, ratio, format!("{ratio:.2} ({time:.0} ns)"));
    }

    fn print(&self, corpora: &[String]) {
        println!("| | {} | geometric mean |", corpora.join(" | "));
        println!("|---|{}", "--:|".repeat(corpora.len() + 1));
        for (name, cells) in &self.0 {
            let mean =
                (cells.iter().map(|cell| cell.0.ln()).sum::<f64>() / cells.len() as f64).exp();
            let cells: Vec<&str> = cells.iter().map(|cell| &*cell.1).collect();
            println!("| {name} | {} | {mean:.2} |", cells.join(" | "));
        }
    }
}

/// The median of each side's rounds.
fn medians(round: impl FnMut(u64) -> [f64; 2]) -> [f64; 2] {
    let mut rounds: Vec<[f64; 2]> = (0..ROUNDS).map(round).collect();
    [0, 1].map(|side| {
        rounds.sort_by(|a, b| a[side].total_cmp(&b[side]));
        rounds[rounds.len() / 2][side]
    })
}

/// Nanoseconds a query of `text` and of `baseline`.
fn compare(workload: Workload, text: &impl Text, baseline: &impl Text) -> [f64; 2] {
    let queries = match workload {
        Workload::Independent | Workload::Batched => 1_000_000,
        Workload::Dependent => 200_000,
        Workload::Extract(length) => 200_000_000 / (length + 1000),
    };
    medians(|seed| {
        let runs = [workload.run(text, queries, seed), workload.run(baseline, queries, seed)];
        assert_eq!(runs[0].1, runs[1].1, "{}: the answers differ", workload.name());
        runs.map(|(time, _)| time.as_nanos() as f64 / queries as f64)
    })
}

/// Nanoseconds a query with one thread and with two.
fn threads(index: &Index) -> [f64; 2] {
    const QUERIES: u64 = 2_000_000;
    let run = |threads: u64, seed: u64| {
        let start = Instant::now();
        std::thread::scope(|scope| {
            for thread in 0..threads {
                scope.spawn(move || {
                    let mut rng = fastrand::Rng::with_seed(2 * seed + thread);
                    let bytes = (0..QUERIES).map(|_| u64::from(index.byte(rng.u64(..index.len()))));
                    std::hint::black_box(bytes.sum::<u64>())
                });
            }
        });
        start.elapsed().as_nanos() as f64 / (threads * QUERIES) as f64
    };
    medians(|seed| [run(1, seed), run(2, seed)])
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
    table.add_size("rank of 4 bytes", &index);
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
        table.add_size(name, &index);
        let is_default = profile == Profile::default();
        for &workload in &Workload::ALL[..if is_default { Workload::ALL.len() } else { 1 }] {
            table.add_ratio(
                &format!("{name}: {}", workload.name()),
                compare(workload, &index, &plain),
            );
        }
        if is_default {
            table.add_ratio("queries of two threads over one's", threads(&index));
            for kernel in Kernel::available().filter(|&kernel| kernel != index.kernel()) {
                let other = index.clone().with_kernel(kernel);
                for workload in
                    [Workload::Independent, Workload::Batched, Workload::Extract(10_000)]
                {
                    let row = format!("{kernel} over {}: {}", index.kernel(), workload.name());
                    table.add_ratio(&row, compare(workload, &other, &index));
                }
            }
        }
    }
}

fn main() {
    let (mut table, mut names) = (Table::default(), Vec::new());
    for corpus in corpora() {
        eprintln!("measuring {}", corpus.name);
        measure(&mut table, &corpus);
        measure_rank(&mut table, &corpus);
        names.push(corpus.name);
    }
    table.print(&names);
}
