//! Times of two sides that take turns, and Markdown tables of their ratios.

use crate::workload::{Text, Workload};

const ROUNDS: u64 = 9;

/// The median of each side's rounds. A round is given its number, as a seed.
pub fn medians(round: impl FnMut(u64) -> [f64; 2]) -> [f64; 2] {
    let mut rounds: Vec<[f64; 2]> = (0..ROUNDS).map(round).collect();
    [0, 1].map(|side| {
        rounds.sort_by(|a, b| a[side].total_cmp(&b[side]));
        rounds[rounds.len() / 2][side]
    })
}

/// Nanoseconds a query of `text` and of `baseline`, whose answers must be the same.
pub fn compare(
    workload: Workload,
    queries: usize,
    text: &impl Text,
    baseline: &impl Text,
) -> [f64; 2] {
    medians(|seed| {
        let runs = [workload.run(text, queries, seed), workload.run(baseline, queries, seed)];
        assert_eq!(runs[0].1, runs[1].1, "{}: the answers differ", workload.name());
        runs.map(|(time, _)| time.as_nanos() as f64 / queries as f64)
    })
}

/// Nanoseconds a query with one thread and with two, each of which makes `queries` queries.
pub fn threads(workload: Workload, queries: usize, text: &(impl Text + Sync)) -> [f64; 2] {
    // Short slices keep the lists of positions from costing page faults.
    const SLICE: usize = 4096;
    let work = |seed: u64| {
        for done in (0..queries).step_by(SLICE) {
            workload.run(text, SLICE.min(queries - done), seed << 32 | done as u64);
        }
    };
    let run = |threads: u64, seed: u64| {
        // The clock is outside the threads, or one that waits for the other would look fast.
        let start = std::time::Instant::now();
        std::thread::scope(|scope| {
            for thread in 1..threads {
                scope.spawn(move || work(4 * seed + threads + thread));
            }
            work(4 * seed + threads);
        });
        start.elapsed().as_nanos() as f64 / (threads as usize * queries) as f64
    };
    medians(|seed| [run(1, seed), run(2, seed)])
}

/// A number for the mean, and its text. A corpus may lack one.
type Cell = Option<(f64, String)>;

/// Rows of cells by corpus, in the order in which they were first added.
#[derive(Default)]
pub struct Table {
    corpora: Vec<String>,
    rows: Vec<(String, Vec<Cell>)>,
}

impl Table {
    /// Starts the column to which cells are added from now on.
    pub fn start(&mut self, corpus: &str) {
        eprintln!("measuring {corpus}");
        self.corpora.push(corpus.to_owned());
    }

    /// Adds a cell whose `value` counts in the row's geometric mean.
    pub fn add(&mut self, name: &str, value: f64, text: String) {
        let row = self.rows.iter().position(|row| row.0 == name).unwrap_or_else(|| {
            self.rows.push((name.to_owned(), Vec::new()));
            self.rows.len() - 1
        });
        let cells = &mut self.rows[row].1;
        cells.resize(self.corpora.len() - 1, None);
        cells.push(Some((value, text)));
    }

    /// Adds a size in kB.
    pub fn add_size(&mut self, name: &str, bytes: u64) {
        let size = bytes as f64 / 1000.0;
        self.add(name, size, format!("{size:.0}"));
    }

    /// Adds a time over its baseline, both in nanoseconds.
    pub fn add_ratio(&mut self, name: &str, [time, baseline]: [f64; 2]) {
        let ratio = time / baseline;
        self.add(name, ratio, format!("{ratio:.2} ({time:.0} ns)"));
    }

    /// Prints it, with each row's geometric mean.
    pub fn print(&self) {
        println!("| | {} | geometric mean |", self.corpora.join(" | "));
        println!("|---|{}", "--:|".repeat(self.corpora.len() + 1));
        for (name, cells) in &self.rows {
            let logs: Vec<f64> = cells.iter().flatten().map(|cell| cell.0.ln()).collect();
            let mean = (logs.iter().sum::<f64>() / logs.len() as f64).exp();
            let text = |column: usize| match cells.get(column) {
                Some(Some((_, text))) => text.as_str(),
                _ => "",
            };
            let cells: Vec<&str> = (0..self.corpora.len()).map(text).collect();
            println!("| {name} | {} | {mean:.2} |", cells.join(" | "));
        }
    }
}
