//! Timing and counting the queries of one structure, and checking each answer.
//!
//! Times are the process's CPU time, so that other programs on the machine disturb them less.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use cpu_time::ProcessTime;

use crate::results::Row;
use crate::structures::{Access, RankSelect};
use crate::workload::{Queries, Workload};

/// A time is the median over this many parts of the queries.
const PARTS: usize = 5;

/// Counting stops after this many accesses, or sooner after this many steps.
const COUNTED_ACCESSES: usize = 1 << 15;
const COUNTED_STEPS: u64 = 1 << 22;

/// Runs `build`, and returns its result with its time in milliseconds.
pub(crate) fn build<T>(build: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = ProcessTime::now();
    let built = black_box(build()?);
    Ok((built, round(start.elapsed().as_secs_f64() * 1e3)))
}

/// The least, the median and the greatest of some times.
pub(crate) fn spread(mut times: Vec<f64>) -> [f64; 3] {
    times.sort_by(f64::total_cmp);
    [0, times.len() / 2, times.len() - 1].map(|place| round(times[place]))
}

/// Keeps three decimals, so that the tables can be read.
pub(crate) fn round(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}

/// Measures structures on the queries of one input.
pub(crate) struct Meter {
    pub(crate) workload: Workload,
    pub(crate) patience: Duration,
}

impl Meter {
    /// Fills in the columns of access and extraction.
    pub(crate) fn access(&self, structure: &mut impl Access, row: &mut Row) -> Result<()> {
        let Workload { access, extract, .. } = &self.workload;
        row.bytes = structure.bytes();
        structure
            .describe(&access.arguments[..COUNTED_ACCESSES.min(access.arguments.len())], row)?;
        let ask = |at, byte: &mut u8| structure.access(at).map(|answer| *byte = answer);
        let times = self.time(access, |byte| !byte, ask).context("access")?;
        [row.access_ns_least, row.access_ns, row.access_ns_most] = times.map(Some);
        let spoil = |bytes: &Vec<u8>| bytes.iter().map(|byte| !byte).collect();
        let ask = |start, bytes: &mut Vec<u8>| structure.extract(start, bytes);
        row.extract_ns = Some(self.time(extract, spoil, ask).context("extract")?[1]);

        let (mut accesses, mut steps, mut most, mut words) = (0.0, 0, 0, 0);
        for &position in access.arguments.iter().take(COUNTED_ACCESSES) {
            let Some(cost) = structure.cost(position) else { return Ok(()) };
            accesses += 1.0;
            (steps, most, words) = (steps + cost.steps, most.max(cost.steps), words + cost.words);
            if steps > COUNTED_STEPS {
                break;
            }
        }
        row.mean_steps = Some(round(steps as f64 / accesses));
        row.max_steps = Some(most);
        row.mean_words = Some(round(words as f64 / accesses));
        Ok(())
    }

    /// Fills in the columns of rank and select.
    pub(crate) fn rank_select(&self, structure: &mut impl RankSelect, row: &mut Row) -> Result<()> {
        let Workload { rank, select, .. } = &self.workload;
        row.rank_select_bytes = Some(structure.bytes());
        let ask = |at, count: &mut u64| structure.rank(at).map(|answer| *count = answer);
        row.rank_ns = Some(self.time(rank, |count| !count, ask).context("rank")?[1]);
        let ask = |number, at: &mut u64| structure.select(number).map(|answer| *at = answer);
        row.select_ns = Some(self.time(select, |at| !at, ask).context("select")?[1]);
        Ok(())
    }

    /// The [`spread`] of the nanoseconds of one query.
    ///
    /// None is asked twice, so none is cached by its own repetition.
    ///
    /// Each answer starts out spoiled, so one that `ask` does not write counts as wrong.
    fn time<A: PartialEq>(
        &self,
        queries: &Queries<A>,
        spoil: impl Fn(&A) -> A,
        mut ask: impl FnMut(u64, &mut A) -> Result<()>,
    ) -> Result<[f64; 3]> {
        let each = queries.arguments.len().div_ceil(PARTS);
        let mut times = Vec::new();
        for (arguments, expected) in
            queries.arguments.chunks(each).zip(queries.answers.chunks(each))
        {
            let mut answers: Vec<A> = expected.iter().map(&spoil).collect();
            let (wall, start, mut done) = (Instant::now(), ProcessTime::now(), 0);
            // The process's clock takes a system call, so it is read only once it can have run out.
            let patience = self.patience / PARTS as u32;
            let has_time = || wall.elapsed() < patience || start.elapsed() < patience;
            // Batches grow, so a fast structure hardly sees the clock and a slow one stops in time.
            while done == 0 || done < arguments.len() && has_time() {
                let end = arguments.len().min(done + 1 + done / 2);
                for (&argument, answer) in arguments[done..end].iter().zip(&mut answers[done..end])
                {
                    ask(argument, answer)?;
                }
                black_box(&mut answers);
                done = end;
            }
            times.push(start.elapsed().as_secs_f64() * 1e9 / done as f64);
            for ((argument, answer), expected) in
                arguments[..done].iter().zip(&answers).zip(expected)
            {
                ensure!(answer == expected, "wrong answer for {argument}");
            }
        }
        Ok(spread(times))
    }
}
