//! `cargo xtask integration`: drives the built `grax` end to end on generated data.
//!
//! Each area is a module with a `TESTS` list. A test gets a fresh [`Sandbox`], and fails by panic.

/// Lists test functions with their names.
macro_rules! tests {
    ($($test:ident),* $(,)?) => {
        pub(super) const TESTS: &[super::Test] = &[$((stringify!($test), $test)),*];
    };
}

mod adding;
mod bad_input;
mod bed;
mod bedtools;
#[cfg(target_os = "linux")]
mod changing;
mod collections;
#[cfg(target_os = "linux")]
mod exact;
mod fasta;
#[cfg(unix)]
mod faulty;
#[cfg(target_os = "linux")]
mod fuse;
mod grammars;
#[cfg(unix)]
mod grep;
#[cfg(unix)]
mod guides;
mod hard;
mod indexes;
mod inputs;
mod lines;
mod locate;
mod memory;
#[cfg(unix)]
mod nginx;
#[cfg(unix)]
mod outputs;
mod pysam;
mod query;
mod rank;
#[cfg(unix)]
mod rclone;
mod samples;
mod samtools;
mod sandbox;
#[cfg(unix)]
mod seqkit;
#[cfg(unix)]
mod served;
mod transforms;
#[cfg(unix)]
mod unpack;
#[cfg(unix)]
mod urls;
mod usage;

use std::cell::LazyCell;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use libtest_mimic::{Arguments, Trial};

use self::sandbox::Sandbox;

type Test = (&'static str, fn(&Sandbox));

const AREAS: &[(&str, &[Test])] = &[
    ("indexes", indexes::TESTS),
    ("rank", rank::TESTS),
    ("lines", lines::TESTS),
    ("collections", collections::TESTS),
    ("inputs", inputs::TESTS),
    ("adding", adding::TESTS),
    ("memory", memory::TESTS),
    ("fasta", fasta::TESTS),
    ("samples", samples::TESTS),
    ("bed", bed::TESTS),
    ("bedtools", bedtools::TESTS),
    ("pysam", pysam::TESTS),
    ("samtools", samtools::TESTS),
    ("locate", locate::TESTS),
    #[cfg(unix)]
    ("seqkit", seqkit::TESTS),
    ("grammars", grammars::TESTS),
    ("hard", hard::TESTS),
    ("transforms", transforms::TESTS),
    ("query", query::TESTS),
    ("bad_input", bad_input::TESTS),
    #[cfg(unix)]
    ("outputs", outputs::TESTS),
    #[cfg(unix)]
    ("unpack", unpack::TESTS),
    #[cfg(target_os = "linux")]
    ("exact", exact::TESTS),
    #[cfg(target_os = "linux")]
    ("changing", changing::TESTS),
    #[cfg(unix)]
    ("grep", grep::TESTS),
    #[cfg(unix)]
    ("guides", guides::TESTS),
    #[cfg(unix)]
    ("urls", urls::TESTS),
    #[cfg(unix)]
    ("nginx", nginx::TESTS),
    #[cfg(unix)]
    ("rclone", rclone::TESTS),
    #[cfg(target_os = "linux")]
    ("fuse", fuse::TESTS),
    ("usage", usage::TESTS),
];

/// Test the command end to end
#[derive(clap::Parser)]
struct Options {
    /// The program to test [default: one that is built now]
    #[arg(long, value_name = "PATH")]
    grax: Option<PathBuf>,
    #[command(flatten)]
    harness: Arguments,
    /// More filters, any of which picks a test
    more: Vec<String>,
}

pub(crate) fn run(args: &[&str]) -> Result<()> {
    let Options { grax, mut harness, mut more } =
        Options::parse_from([&["integration"], args].concat());
    let grax = match grax {
        Some(path) => fs::canonicalize(&path).context(path.display().to_string())?,
        None if harness.list => PathBuf::new(),
        None => crate::command::build(&[])?,
    };
    more.extend(harness.filter.take());
    let fits = |name: &str, filter: &String| {
        if harness.exact { name == filter } else { name.contains(filter) }
    };
    let mut trials = Vec::new();
    for (area, tests) in AREAS {
        let is_skipped = LazyCell::new(|| lacks_peer(area));
        for &(test, body) in *tests {
            let (name, grax) = (format!("{area}::{test}"), grax.clone());
            if more.is_empty() || more.iter().any(|filter| fits(&name, filter)) {
                let trial =
                    Trial::test(name, move || Ok(Sandbox::new(&grax).map(|own| body(&own))?));
                let kind = if *is_skipped { "its peer is not installed" } else { "" };
                trials.push(trial.with_ignored_flag(*is_skipped).with_kind(kind));
            }
        }
    }
    ensure!(!trials.is_empty(), "no test's name contains any of {more:?}");
    let conclusion = libtest_mimic::run(&harness, trials);
    conclusion.exit_if_failed();
    ensure!(harness.list || conclusion.num_passed > 0, "every test was skipped");
    Ok(())
}

/// Whether `area` needs another program, which is not installed.
fn lacks_peer(area: &str) -> bool {
    match area {
        "samtools" => !samtools::is_installed(),
        "bedtools" => !bedtools::is_installed(),
        "pysam" => !pysam::is_installed(),
        #[cfg(unix)]
        "seqkit" => !seqkit::is_installed(),
        #[cfg(unix)]
        "grep" => !grep::is_installed(),
        #[cfg(unix)]
        "nginx" => !nginx::is_installed(),
        #[cfg(unix)]
        "rclone" => !rclone::is_installed(),
        #[cfg(target_os = "linux")]
        "fuse" => !fuse::is_installed(),
        _ => false,
    }
}
