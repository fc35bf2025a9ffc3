//! `cargo xtask bench-sweep`: builds and runs the program in `bin/bench-sweep`.

use std::env;
use std::process::{self, Command};

use anyhow::{Context, Result};

pub(crate) fn run(args: &[&str]) -> Result<()> {
    let status = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
        .args(["run", "--release", "--package", "xtask", "--features", "sweep"])
        .args(["--bin", "bench-sweep", "--"])
        .args(args)
        .status()
        .context("cannot run cargo")?;
    if !status.success() {
        // The sweep has said why.
        process::exit(status.code().unwrap_or(1));
    }
    Ok(())
}
