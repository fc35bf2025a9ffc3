//! Building the `grax` command.

use std::env;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// Builds `grax` in the development profile, whose overflow checks make the tests stricter.
pub(crate) fn build(options: &[&str]) -> Result<PathBuf> {
    let output = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
        .args(["build", "--package", "grax", "--message-format", "json-render-diagnostics"])
        .stderr(Stdio::inherit())
        .args(options)
        .output()
        .context("cannot run cargo")?;
    ensure!(output.status.success(), "grax does not build");
    serde_json::Deserializer::from_slice(&output.stdout)
        .into_iter::<serde_json::Value>()
        .find_map(|message| message.ok()?["executable"].as_str().map(PathBuf::from))
        .context("cargo named no executable")
}
