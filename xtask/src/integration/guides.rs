//! Runs the `console` blocks of the guides, and compares what they print.

use std::fs;

use super::sandbox::Sandbox;
use crate::command::root;

tests![genomes, logs, histories];

fn genomes(sandbox: &Sandbox) {
    check(sandbox, "genomes.md");
}

fn logs(sandbox: &Sandbox) {
    check(sandbox, "logs.md");
}

fn histories(sandbox: &Sandbox) {
    check(sandbox, "histories.md");
}

/// A command starts with `$ ` and goes on over indented lines. The lines after it are its output.
fn check(sandbox: &Sandbox, page: &str) {
    let guide = fs::read_to_string(root().join("docs").join(page)).unwrap();
    let blocks = guide.split("```console").skip(1).filter_map(|rest| rest.split("\n```").next());
    let steps = Vec::from_iter(blocks.flat_map(|block| block.split("\n$ ").skip(1)));
    assert!(steps.len() > 5);
    for step in steps {
        let lines = Vec::from_iter(step.lines().map(|line| format!("{line}\n")));
        let length = 1 + lines[1..].iter().take_while(|line| line.starts_with("    ")).count();
        sandbox.shell(&lines[..length].concat()).prints(lines[length..].concat());
    }
}
