//! Messages for standard error, and small reports for standard output.

use std::fmt::Display;
use std::io::{self, Write};

use anyhow::Result;

use crate::cli::output;

/// Writes one line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub(crate) fn note(message: impl Display) {
    // Standard error has no buffer, so each part of the message would be a write of its own.
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

pub(crate) fn warn(message: impl Display) {
    note(format_args!("grax: warning: {message}"));
}

/// Prints labels and their values in two columns.
pub(crate) fn table(rows: &[(String, String)]) -> Result<()> {
    let width = rows.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    let text: String =
        rows.iter().map(|(label, value)| format!("{label:width$}  {value}\n")).collect();
    Ok(output::stdout()?.write_all(text.as_bytes())?)
}

/// A row of a [`table`].
pub(crate) fn row(label: impl Display, value: impl Display) -> (String, String) {
    (label.to_string(), value.to_string())
}

pub(crate) fn json(value: &serde_json::Value) -> Result<()> {
    Ok(output::stdout()?.write_all(format!("{value:#}\n").as_bytes())?)
}

/// A number with its noun: `1 layer`, `3 layers`.
pub(crate) fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
