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

use std::{fs, panic};

use anyhow::{Context, Result, ensure};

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

pub(crate) fn run(args: &[&str]) -> Result<()> {
    let (grax, filters) = match args {
        ["--grax", path, rest @ ..] => (fs::canonicalize(path).context(path.to_string())?, rest),
        _ => (crate::command::build(&[])?, args),
    };
    let (mut passed, mut failed, mut skipped) = (0, 0, 0);
    for (area, tests) in AREAS {
        for (test, body) in *tests {
            let name = format!("{area}::{test}");
            if filters.is_empty() || filters.iter().any(|filter| name.contains(filter)) {
                if lacks_peer(area) {
                    println!("{name} ... skipped, as {area} is not installed");
                    skipped += 1;
                    continue;
                }
                let sandbox = Sandbox::new(&grax)?;
                let is_ok = panic::catch_unwind(|| body(&sandbox)).is_ok();
                println!("{name} ... {}", if is_ok { "ok" } else { "FAILED" });
                *(if is_ok { &mut passed } else { &mut failed }) += 1;
            }
        }
    }
    ensure!(passed + failed + skipped > 0, "no test's name contains any of {filters:?}");
    println!("{passed} passed, {failed} failed");
    if failed > 0 {
        // An error would print a message after the closing line.
        std::process::exit(1);
    }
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
