//! `cargo xtask licenses`: gathers the licences of all that is linked into the command or a wheel.
//!
//! It takes them from the crates' own files, so the C libraries within them are covered too.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::command::{cargo, output, root};

const FILE: &str = "crates/grax/THIRD-PARTY-LICENSES";
const TARGETS: [&str; 3] =
    ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu", "aarch64-apple-darwin"];
const PREFACE: &str = "\
Grax includes the Rust standard library (MIT or Apache-2.0) and the crates below, whose sources are
on crates.io. Where a crate offers a choice that includes MIT, that is taken.
";

/// Writes the file, or with `--check` fails if it is out of date.
pub(crate) fn run(args: &[&str]) -> Result<()> {
    ensure!(matches!(args, [] | ["--check"]), "the only option is --check");
    let (path, text) = (root().join(FILE), notices()?);
    if args.is_empty() {
        return Ok(fs::write(path, text)?);
    }
    ensure!(fs::read_to_string(path)? == text, "{FILE} is out of date; run `cargo xtask licenses`");
    Ok(())
}

fn notices() -> Result<String> {
    let mut tree = cargo();
    tree.args(["tree", "--locked", "--package", "grax-python", "--features", "extension"]);
    tree.args(["--edges", "normal,no-proc-macro", "--prefix", "none"]);
    let tree = output(tree.args(TARGETS.iter().flat_map(|target| ["--target", target])))?;
    let linked = BTreeSet::from_iter(tree.lines().map(|line| line.trim_end_matches(" (*)")));
    let mut metadata = cargo();
    metadata.args(["metadata", "--locked", "--all-features", "--format-version", "1"]);
    metadata.args(TARGETS.iter().flat_map(|target| ["--filter-platform", target]));
    let metadata: Value = serde_json::from_str(&output(&mut metadata)?)?;

    // Many share their terms, and differ only in whose they are.
    let mut groups = BTreeMap::<String, (String, BTreeSet<String>)>::new();
    for package in metadata["packages"].as_array().context("cargo lists no packages")? {
        let [name, version, license, manifest] = ["name", "version", "license", "manifest_path"]
            .map(|field| package[field].as_str().unwrap_or_default());
        if !linked.contains(&format!("{name} v{version}")[..]) {
            continue;
        }
        let folder = Path::new(manifest).parent().context("a manifest has a folder")?;
        let mut texts = Vec::new();
        for path in license_files(folder, !license.contains("AND"), 2)? {
            texts.push(String::from_utf8_lossy(&fs::read(path)?).into_owned());
        }
        texts.extend(texts.is_empty().then(|| format!("Licensed under {license}.")));
        for text in texts {
            let is_notice = |line: &&str| line.trim_start().starts_with("Copyright");
            let (notices, terms): (Vec<_>, Vec<_>) =
                text.lines().map(str::trim_end).partition(is_notice);
            let key = terms.concat().replace(|c: char| !c.is_alphanumeric(), "");
            let group =
                groups.entry(key).or_insert((terms.join("\n").trim().into(), BTreeSet::new()));
            group.1.insert([&[name][..], &notices].concat().join("\n  "));
        }
    }
    let mut text = PREFACE.to_owned();
    for (terms, owners) in groups.into_values() {
        writeln!(text, "\n{}\n{}\n\n{terms}", "=".repeat(80), Vec::from_iter(owners).join("\n"))?;
    }
    Ok(text)
}

/// The licences in `folder`, and in those up to `depth` below it.
fn license_files(folder: &Path, is_choice: bool, depth: u32) -> Result<Vec<PathBuf>> {
    let mut paths =
        Vec::from_iter(fs::read_dir(folder)?.filter_map(|entry| Some(entry.ok()?.path())));
    paths.sort();
    let name =
        |path: &PathBuf| path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
    let is_license = |path: &&PathBuf| {
        let (name, starts) = (name(path), ["LICENSE", "LICENCE", "COPYING", "NOTICE"]);
        path.is_file()
            && starts.iter().any(|start| name.starts_with(start))
            && !name.ends_with(".RS")
    };
    let mut found = Vec::from_iter(paths.iter().filter(is_license).cloned());
    if is_choice && found.iter().any(|path| name(path).contains("MIT")) {
        found.retain(|path| name(path).contains("MIT"));
    }
    // Zstandard offers the GPL as a choice, and xz has it only for scripts that are not linked.
    found.retain(|path| {
        !fs::read_to_string(path).is_ok_and(|text| text.trim_start().starts_with("GNU "))
    });
    for inner in paths.iter().filter(|path| depth > 0 && path.is_dir() && name(path) != "TESTS") {
        found.extend(license_files(inner, is_choice, depth - 1)?);
    }
    Ok(found)
}
