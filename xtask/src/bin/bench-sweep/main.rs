//! Measures the paper's trade-off between time and space, and plots it. See `docs/reproducing.md`.
#![forbid(unsafe_code)]

mod experiments;
mod inputs;
mod measure;
mod record;
mod report;
mod results;
mod structures;
mod workload;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Parser;

use crate::inputs::{Family, Input};
use crate::results::Results;

/// Measure time against space on generated inputs and on your own, and plot the results
#[derive(Parser)]
#[command(bin_name = "cargo xtask bench-sweep")]
#[command(after_help = "If GRAX_CORPORA names a folder, the texts in it are swept too.")]
struct Args {
    /// Small inputs and short timings: a check that everything runs, in seconds
    #[arg(long)]
    quick: bool,
    /// A run of a few minutes with corpora too: shorter texts, fewer settings, no rank or select
    #[arg(long, conflicts_with = "quick")]
    brief: bool,
    /// Also sweep this file; a grammar if it ends in .slg, .R, .C, .mr or .out
    #[arg(long, value_name = "FILE", num_args = 1..)]
    input: Vec<PathBuf>,
    /// Take each --input as bytes, whatever its extension
    #[arg(long, requires = "input")]
    raw: bool,
    /// Only these generated inputs; without a name, none of them
    #[arg(long, value_name = "NAME", num_args = 0.., value_delimiter = ',')]
    only: Option<Vec<Family>>,
    /// The seed of the inputs and the queries
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// End a curve before its structures pass this size [default: 512, 64 with --brief, 2 with --quick]
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u32).range(1..))]
    max_size: Option<u32>,
    /// The folder for the tables, the plots and index.html
    #[arg(long, value_name = "DIR", default_value = "target/sweep")]
    out: PathBuf,
    /// Measure nothing, and draw the plots and the page again from the tables in DIR
    #[arg(long, conflicts_with_all = ["quick", "brief", "input", "only", "seed", "max_size"])]
    redraw: bool,
}

/// How much to measure.
#[derive(Clone, Copy)]
struct Settings {
    seed: u64,
    /// The generated texts have about 2 to this power letters.
    log_length: u32,
    /// The most accesses that are timed at one point.
    queries: usize,
    /// The longest that one kind of query is timed at one point.
    patience: Duration,
    max_bytes: u64,
    is_quick: bool,
    is_brief: bool,
}

impl Args {
    fn settings(&self) -> Settings {
        let (log_length, queries, millis, max_size) = match (self.quick, self.brief) {
            (true, _) => (20, 1 << 13, 5, 2),
            (_, true) => (24, 1 << 18, 50, 64),
            _ => (26, 1 << 19, 75, 512),
        };
        Settings {
            seed: self.seed,
            log_length,
            queries,
            patience: Duration::from_millis(millis),
            max_bytes: u64::from(self.max_size.unwrap_or(max_size)) << 20,
            is_quick: self.quick,
            is_brief: self.brief,
        }
    }

    fn sweep(&self) -> Result<()> {
        // Only some structures can build in parallel, so build times compare on one thread.
        rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
        let settings = self.settings();
        // A bad file is reported before earlier results are replaced.
        let files: Vec<Input> =
            self.input.iter().map(|path| Input::read(path, self.raw)).collect::<Result<_>>()?;
        let families = Family::chosen(self.only.as_deref());
        let corpora = inputs::corpora()?;
        let total = files.len() + corpora.len() + families.len();
        anyhow::ensure!(total > 0, "nothing to sweep; give --only a name, or add --input");

        let mut results = Results::create(&self.out, settings.seed)?;
        report::write(&self.out)?;
        let real = corpora.iter().map(|path| Input::corpus(path));
        let generated = families.iter().map(|family| family.input(settings));
        for (number, input) in (1..).zip(files.into_iter().map(Ok).chain(real).chain(generated)) {
            let input = input?;
            let (n, g) = (input.grammar.text_length(), input.grammar.size());
            eprintln!("[{number}/{total}] {}: n = {n}, g = {g}", input.name);
            experiments::trade_off(&input, settings, &mut results).context(input.name)?;
            report::write(&self.out)?;
        }
        if families.contains(&Family::Hard16) {
            eprintln!("Build cost as g and tau grow");
            experiments::build_cost(settings, &mut results)?;
        }
        for family in families.iter().filter(|family| family.has_text()) {
            eprintln!("The delta grammar of {family} as n grows");
            experiments::delta_size(*family, settings, &mut results)?;
        }
        Ok(())
    }
}

fn main() -> ExitCode {
    let args = Args::parse();
    let measured = if args.redraw { Ok(()) } else { args.sweep() };
    match measured.and_then(|()| report::write(&args.out).context("cannot draw the results")) {
        Ok(page) => {
            println!("{}", page.display());
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("bench-sweep: {error:#}");
            ExitCode::FAILURE
        }
    }
}
