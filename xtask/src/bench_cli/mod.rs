//! `cargo xtask bench-cli`: the command against other tools and earlier releases, as whole processes.

mod case;
mod measures;
mod timing;

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};

use crate::command;
use case::Case;
use measures::{Row, TABLES};

const USAGE: &str = "\
usage: cargo xtask bench-cli [--grax PATH] [--against PATH]... [--table NAME]... FILE_OR_FOLDER...
The tables are sizes, build, read, grep and faidx. Each --against is the command of another release.
It needs gzip, zstd, rg, grep and samtools.";

pub(crate) fn run(mut args: &[&str]) -> Result<()> {
    let (mut grax, mut releases, mut names) = (None, Vec::new(), Vec::new());
    while let [option, value, rest @ ..] = args
        && option.starts_with("--")
    {
        match *option {
            "--grax" => grax = Some(PathBuf::from(value)),
            "--against" => releases.push(PathBuf::from(value)),
            "--table" if TABLES.iter().any(|table| table.0 == *value) => names.push(*value),
            _ => bail!(USAGE),
        }
        args = rest;
    }
    ensure!(args.first().is_some_and(|first| !first.starts_with("--")), USAGE);
    let grax = grax.map_or_else(|| command::build(&["--release"]), Ok)?;
    for (name, measure) in
        TABLES.iter().filter(|table| names.is_empty() || names.contains(&table.0))
    {
        let mut rows = Vec::new();
        for source in args {
            eprintln!("{name}: {source}");
            let case = Case::new(&grax, &releases, source.as_ref()).context(source.to_string())?;
            rows.push((case.name(), measure(&case).context(source.to_string())?));
        }
        rows.retain(|row| !row.1.is_empty());
        print(name, &rows);
    }
    Ok(())
}

/// Prints a table in Markdown, with each column that any row has.
fn print(name: &str, rows: &[(String, Row)]) {
    let mut columns: Vec<&str> = Vec::new();
    for (column, _) in rows.iter().flat_map(|row| &row.1) {
        columns.extend((!columns.contains(&column.as_str())).then_some(column.as_str()));
    }
    if rows.is_empty() {
        return;
    }
    println!("| {name} | {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len()));
    for (file, row) in rows {
        let cell =
            |column: &&str| row.iter().find(|cell| cell.0 == *column).map_or("", |cell| &cell.1);
        println!("| {file} | {} |", Vec::from_iter(columns.iter().map(cell)).join(" | "));
    }
    println!();
}
