//! The paper's structures beside a plain descent of the same grammar.
//!
//! It first prints each structure's size, steps, and speed as a ratio from interleaved rounds, which
//! other load disturbs less than Criterion's figures. The bias is that of the shared workloads. The
//! descent's grammar is small enough for a faster cache than the structures get.

use std::hint::black_box;
use std::time::Instant;

use access_engine::{Counts, Error, Footprint, PackedAccess, Rank, Select, Space};
use benches::{Corpus, Plain, Text, Workload, corpora};
use criterion::{Bencher, Criterion};
use grammar_core::{Builder, Grammar, Run, Symbol};

/// A rule in normal form. A power has no right symbol, and a terminal has length 0 and its value.
#[derive(Clone, Copy)]
struct Rule {
    left_length: u64,
    left: u32,
    right: u32,
}

const POWER: u32 = u32::MAX;

/// The baseline: binary search in the start rule, and then one flat record for each level.
struct Descent {
    starts: Vec<u64>,
    tops: Vec<(Symbol, u64)>,
    rules: Vec<Rule>,
    length: u64,
}

impl Descent {
    fn new(grammar: &Grammar) -> Self {
        let normal = grammar.to_normal_form().expect("a normal form");
        let (map, normal) = (normal.map, normal.grammar);
        let rule = |symbol| match *normal.rhs(symbol).symbols() {
            [left, ref rest @ ..] => Rule {
                left_length: normal.length(left),
                left: left.id(),
                right: rest.first().map_or(POWER, |right| right.id()),
            },
            [] => Rule { left_length: 0, left: normal.value(symbol).unwrap_or(0), right: 0 },
        };
        let (mut starts, mut tops, mut length) = (Vec::new(), Vec::new(), 0);
        for run in grammar.rhs(grammar.start()).iter() {
            starts.push(length);
            tops.push((map.image(run.symbol).expect("an image"), grammar.length(run.symbol)));
            length += run.exponent * grammar.length(run.symbol);
        }
        Self { starts, tops, rules: normal.symbols().map(rule).collect(), length }
    }

    #[inline]
    fn get(&self, position: u64) -> u32 {
        let top = self.starts.partition_point(|&start| start <= position) - 1;
        let ((symbol, length), within) = (self.tops[top], position - self.starts[top]);
        let mut within = if within < length { within } else { within % length };
        let mut rule = self.rules[symbol.index()];
        while rule.left_length > 0 {
            let next;
            (next, within) = match within.checked_sub(rule.left_length) {
                None => (rule.left, within),
                Some(rest) if rule.right == POWER => (rule.left, rest % rule.left_length),
                Some(rest) => (rule.right, rest),
            };
            rule = self.rules[next as usize];
        }
        rule.left
    }
}

/// A text of some length that is read through a function, one byte at a time.
struct Bytewise<F>(u64, F);

impl<F: Fn(u64) -> u32> Text for Bytewise<F> {
    fn length(&self) -> u64 {
        self.0
    }

    #[inline]
    fn byte(&self, position: u64) -> u8 {
        self.1(position) as u8
    }

    fn bytes(&self, positions: &[u64], out: &mut [u8]) {
        out.iter_mut().zip(positions).for_each(|(byte, &position)| *byte = self.byte(position));
    }

    fn range(&self, start: u64, out: &mut [u8]) {
        out.iter_mut().zip(start..).for_each(|(byte, position)| *byte = self.byte(position));
    }
}

const WORKLOADS: [Workload; 2] = [Workload::Independent, Workload::Dependent];

fn bytewise(packed: &PackedAccess) -> impl Text {
    Bytewise(packed.len(), |position| packed.get(position).expect("in range"))
}

/// The median nanoseconds a query of each text. They take turns, each long enough to warm the cache,
/// and are timed in slices so short that few are interrupted.
fn race(workload: Workload, first: &impl Text, second: &impl Text) -> [f64; 2] {
    const QUERIES: usize = 500;
    const SLICES: u64 = 100;
    let mut times = [Vec::new(), Vec::new()];
    for turn in 0..8 {
        let seeds = turn * SLICES..(turn + 1) * SLICES;
        let ours: Vec<_> = seeds.clone().map(|seed| workload.run(first, QUERIES, seed)).collect();
        let theirs: Vec<_> = seeds.map(|seed| workload.run(second, QUERIES, seed)).collect();
        for (ours, theirs) in ours.into_iter().zip(theirs) {
            assert_eq!(ours.1, theirs.1);
            times[0].push(ours.0);
            times[1].push(theirs.0);
        }
    }
    times.map(|mut times| {
        times.sort_unstable();
        times[times.len() / 2].as_nanos() as f64 / QUERIES as f64
    })
}

fn print_ratios(corpus: &Corpus, descent: &impl Text) {
    let (name, size) = (&corpus.name, corpus.grammar.size());
    println!("\n{name}: {} bytes, grammar size {size}", corpus.text.len());
    let Err(Error::BudgetTooSmall { least, .. }) =
        PackedAccess::new(&corpus.grammar, Space::Budget(0))
    else {
        panic!("no words hold {name}");
    };
    let budgets = [1, 4, 16].map(|factor| Space::Budget(factor * least));
    for space in [Space::default(), Space::Tau(4.0)].into_iter().chain(budgets) {
        let start = Instant::now();
        let packed = PackedAccess::new(&corpus.grammar, space).expect("a build");
        let (seconds, kb) = (start.elapsed().as_secs_f64(), packed.size_in_bytes() / 1000);
        let mut counts = Counts::default();
        for position in (0..1000).map(|i| packed.len() * i / 1000) {
            packed.get_probed(position, &mut counts);
        }
        print!("  {space:?}: {kb} kB in {seconds:.2} s, {:.2} steps", counts.steps as f64 / 1000.0);
        print!(", {:.1} words, height {}", counts.words as f64 / 1000.0, packed.height());
        if let Space::Budget(words) = space {
            println!("; {:.2} M words", packed.size_in_bytes() as f64 / 8.0 / words as f64);
            continue;
        }
        for workload in WORKLOADS {
            let [ours, theirs] = race(workload, &bytewise(&packed), descent);
            print!("; {} {ours:.0} ns, {:.2}x the descent's speed", workload.name(), theirs / ours);
        }
        println!();
    }
}

/// Select of the occurrences that follow a gap, over the same without the gap: in a plain bit
/// vector, and in a text long enough for Elias–Fano leaves.
fn print_select_across_a_gap() {
    const BEFORE: u64 = 5000;
    for (name, copies, space) in
        [("bit vector", 1, Space::Budget(u64::MAX)), ("default", 1 << 20, Space::default())]
    {
        let both = [1, 60_000].map(|gap| {
            let mut builder = Builder::new();
            let [zero, one] = [0, 1].map(|bit| builder.terminal(bit).expect("a terminal"));
            let (ones, zeros) = (Run::new(one, BEFORE), Run::new(zero, gap));
            let block = builder.rule([ones, zeros, ones]).expect("a rule");
            let start = builder.rule([Run::new(block, copies)]).expect("a rule");
            let select = Select::new(&builder.finish(start).expect("a grammar"), 1, space);
            let select = select.expect("a build");
            assert_eq!(select.get(BEFORE), Some(BEFORE + gap));
            select
        });
        let mut times = [Vec::new(), Vec::new()];
        for _ in 0..101 {
            for (select, times) in both.iter().zip(&mut times) {
                let start = Instant::now();
                for query in 0..10_000 {
                    black_box(select.get(black_box(BEFORE + query % 16)));
                }
                times.push(start.elapsed().as_secs_f64() * 1e5);
            }
        }
        let [without, with] =
            times.map(|mut times| *times.select_nth_unstable_by(50, f64::total_cmp).1);
        println!(
            "select, {name}: {with:.0} ns across a gap of 60,000, {:.2}x its time without",
            with / without
        );
    }
}

fn time<T>(bencher: &mut Bencher, end: u64, mut query: impl FnMut(u64) -> T) {
    let mut rng = fastrand::Rng::new();
    bencher.iter(|| query(rng.u64(..end)));
}

fn queries(criterion: &mut Criterion, corpus: &Corpus, descent: &Descent) {
    const LENGTH: usize = 1000;
    let Corpus { name, text, grammar } = corpus;
    let (n, middle) = (descent.length, text.len() / 2);
    let packed = PackedAccess::new(grammar, Space::default()).expect("a build");
    let rank = Rank::new(grammar, text[middle].into(), Space::default()).expect("a build");
    let select = Select::new(grammar, text[middle].into(), Space::default()).expect("a build");

    let before = text[..middle].iter().filter(|&&byte| byte == text[middle]).count() as u64;
    assert_eq!((rank.get(middle as u64), select.get(before)), (Some(before), Some(middle as u64)));
    let mut values = [0; LENGTH];
    packed.extract_into(middle as u64, &mut values).expect("in range");
    assert!(values.iter().map(|&value| value as u8).eq(text[middle..][..LENGTH].iter().copied()));

    let mut group = criterion.benchmark_group(format!("{name}/engine"));
    group.bench_function("plain descent", |b| time(b, n, |i| descent.get(i)));
    group.bench_function("access", |b| time(b, n, |i| packed.get(i)));
    group.bench_function("rank", |b| time(b, n, |i| rank.get(i)));
    group.bench_function("select", |b| time(b, rank.get(n).expect("in range"), |r| select.get(r)));
    group.bench_function("extract 1000", |b| {
        time(b, n - LENGTH as u64, |i| packed.extract_into(i, &mut values));
    });
    group.bench_function("extract 1000 packed", |b| {
        time(b, n - LENGTH as u64, |i| packed.extract_packed(i, LENGTH as u64));
    });
}

fn main() {
    let mut criterion = benches::criterion();
    print_select_across_a_gap();
    for corpus in corpora() {
        let descent = Descent::new(&corpus.grammar);
        let baseline = Bytewise(descent.length, |position| descent.get(position));
        let digest = Workload::Dependent.run(&Plain(&corpus.text), 10_000, 0).1;
        assert_eq!(Workload::Dependent.run(&baseline, 10_000, 0).1, digest);
        print_ratios(&corpus, &baseline);
        queries(&mut criterion, &corpus, &descent);
    }
    criterion.final_summary();
}
