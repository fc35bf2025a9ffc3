//! The workspace's own commands. Each is one module with a `run` function.
#![forbid(unsafe_code)]

mod bench_cli;
mod bench_sweep;
mod command;
mod demo;
mod history;
mod integration;
mod kernels;
mod licenses;
mod wheel;

use std::env;
use std::process::ExitCode;

const USAGE: &str = "\
Usage: cargo xtask COMMAND

Commands:
  bench-cli [OPTION...] FILE...        Time the command against other tools and releases
  bench-sweep [--quick] [OPTION...]    Measure and plot time against space; see its --help
  demo [MEGABYTES]                     Index a generated text, check it, and time its queries
  integration [--grax PATH] [NAME...]  Test grax end to end; NAMEs pick tests by substring
  kernels [NAME...]                    Test the vector kernels that this CPU lacks; NAMEs must run
  licenses [--check]                   Gather the licences of the dependencies
  wheel [CPU...]                       Make manylinux2014 wheels for x86_64 and aarch64";

fn main() -> ExitCode {
    let args: Vec<String> = env::args().skip(1).collect();
    let args: Vec<&str> = args.iter().map(String::as_str).collect();
    let result = match args[..] {
        ["bench-sweep", ref rest @ ..] => bench_sweep::run(rest),
        ["help" | "--help" | "-h"] | [_, "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        ["bench-cli", ref rest @ ..] => bench_cli::run(rest),
        ["demo", ref rest @ ..] => demo::run(rest),
        ["integration", ref rest @ ..] => integration::run(rest),
        ["kernels", ref rest @ ..] => kernels::run(rest),
        ["licenses", ref rest @ ..] => licenses::run(rest),
        ["wheel", ref rest @ ..] => wheel::run(rest),
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    result.map(|()| ExitCode::SUCCESS).unwrap_or_else(|error| {
        eprintln!("xtask: {error:#}");
        ExitCode::FAILURE
    })
}
