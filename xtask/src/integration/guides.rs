//! Runs the `console` blocks of the guides, and compares what they print.

use super::sandbox::Sandbox;

tests![genomes, logs, histories];

fn genomes(sandbox: &Sandbox) {
    check(sandbox, include_str!("../../../docs/genomes.md"));
}

fn logs(sandbox: &Sandbox) {
    check(sandbox, include_str!("../../../docs/logs.md"));
}

fn histories(sandbox: &Sandbox) {
    check(sandbox, include_str!("../../../docs/histories.md"));
}

/// A command starts with `$ ` and goes on over indented lines. The lines after it are its output.
fn check(sandbox: &Sandbox, guide: &str) {
    let blocks = guide.split("```console").skip(1).filter_map(|rest| rest.split("\n```").next());
    let steps = Vec::from_iter(blocks.flat_map(|block| block.split("\n$ ").skip(1)));
    assert!(steps.len() > 5);
    for step in steps {
        let lines = Vec::from_iter(step.lines().map(|line| format!("{line}\n")));
        let length = 1 + lines[1..].iter().take_while(|line| line.starts_with("    ")).count();
        sandbox.shell(&lines[..length].concat()).prints(lines[length..].concat());
    }
}
