//! What a reader needs to repeat a sweep: its command, its machine, its peers and its inputs' hashes.

use std::process::Command;
use std::{env, fs, thread};

use anyhow::Result;
use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::inputs::{CORPORA, Input};

/// The crates behind seekable zstd and BGZF. Their settings are in each row.
const PEERS: [&str; 4] = ["zeekstd", "zstd-sys", "noodles-bgzf", "zlib-rs"];
const LOCK_FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../Cargo.lock");

/// The hashes of one input.
#[derive(Serialize)]
pub(crate) struct InputRow<'a> {
    input: &'a str,
    n: u64,
    g: usize,
    /// Absent for a text that is too long to spell out.
    text_sha256: Option<String>,
    /// Of the grammar that was measured, written as `.slg`.
    grammar_sha256: String,
}

impl<'a> InputRow<'a> {
    pub(crate) fn new(Input { name, grammar, text, .. }: &'a Input) -> Result<Self> {
        let sha256 = |bytes: &[u8]| format!("{:x}", Sha256::digest(bytes));
        let mut slg = Vec::new();
        grammar_io::write_slg(grammar, &mut slg)?;
        Ok(Self {
            input: name,
            n: grammar.text_length(),
            g: grammar.size(),
            text_sha256: text.as_deref().map(sha256),
            grammar_sha256: sha256(&slg),
        })
    }
}

pub(crate) fn describe_run(seed: u64) -> String {
    let quoted =
        |arg: String| if arg.contains(' ') { format!(" {arg:?}") } else { format!(" {arg}") };
    let args: String = env::args().skip(1).map(quoted).collect();
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let known = |fact: Option<String>| fact.unwrap_or("unknown".into());
    let corpora = if env::var_os(CORPORA).is_some() { "GRAX_CORPORA=folder " } else { "" };
    let lines = [
        format!("command: {corpora}cargo xtask bench-sweep{args}"),
        format!("seed: {seed}"),
        format!("processor: {}", known(processor())),
        format!("system: {} on {}, {cores} cores", env::consts::OS, env::consts::ARCH),
        format!("compiler: {}", known(output_of("rustc", &["--version"]))),
        format!(
            "peers: {}",
            PEERS.map(|name| format!("{name} {}", known(version(name)))).join(", ")
        ),
        format!("commit: {}", known(output_of("git", &["describe", "--always", "--dirty"]))),
    ];
    lines.join("\n") + "\n"
}

/// The version of a crate that this program was built with.
fn version(name: &str) -> Option<String> {
    let heading = format!("name = \"{name}\"");
    let locked = fs::read_to_string(LOCK_FILE).ok()?;
    let line = locked.lines().skip_while(|line| *line != heading).nth(1)?;
    Some(line.strip_prefix("version = ")?.trim_matches('"').into())
}

fn processor() -> Option<String> {
    let Ok(info) = fs::read_to_string("/proc/cpuinfo") else {
        let named = output_of("sysctl", &["-n", "machdep.cpu.brand_string"]);
        return named.or(env::var("PROCESSOR_IDENTIFIER").ok());
    };
    let line = info.lines().find(|line| line.starts_with("model name"))?;
    Some(line.split_once(':')?.1.trim().into())
}

fn output_of(program: &str, args: &[&str]) -> Option<String> {
    let output = Command::new(program).args(args).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().into())
}
