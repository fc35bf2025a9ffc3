//! `cargo xtask wheel`: wheels that run on any Linux with glibc 2.17 or later.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::command::{root, succeed};

const CPUS: [&str; 2] = ["x86_64", "aarch64"];
/// Zig compiles the C libraries for either CPU, and links against the old glibc.
const TOOLS: [&str; 3] = ["maturin~=1.16", "ziglang~=0.15.0", "auditwheel~=6.0"];
/// Zig's clang refuses libdeflate's checksums in AVX-512, which Grax never calls.
const C_FLAGS: &str = "-DLIBDEFLATE_ASSEMBLER_DOES_NOT_SUPPORT_AVX512VNNI \
    -DLIBDEFLATE_ASSEMBLER_DOES_NOT_SUPPORT_VPCLMULQDQ";

pub(crate) fn run(cpus: &[&str]) -> Result<()> {
    ensure!(cpus.iter().all(|cpu| CPUS.contains(cpu)), "the CPUs are {}", CPUS.join(" and "));
    let (tools, wheels) = (root().join("target/wheel-tools"), root().join("target/wheels"));
    let programs = tools.join("bin");
    succeed(Command::new("python3").args(["-m", "venv"]).arg(&tools))?;
    succeed(Command::new(programs.join("pip")).args(["install", "--quiet"]).args(TOOLS))?;
    for cpu in if cpus.is_empty() { &CPUS } else { cpus } {
        let target = format!("{cpu}-unknown-linux-gnu");
        succeed(Command::new("rustup").args(["target", "add", &target]))?;
        let mut maturin = Command::new(programs.join("maturin"));
        maturin.args([
            "build",
            "--release",
            "--locked",
            "--zig",
            "--compatibility",
            "manylinux2014",
        ]);
        maturin.args(["--target", &target, "--out"]).arg(&wheels).current_dir(root());
        maturin.env("CFLAGS_x86_64_unknown_linux_gnu", C_FLAGS);
        succeed(maturin.env("CARGO_ZIGBUILD_PYTHON_PATH", programs.join("python")))?;
        audit(&programs, &wheels, cpu)?;
    }
    Ok(())
}

/// Has `auditwheel` confirm the tag, from the symbols that the wheel needs.
fn audit(programs: &Path, wheels: &Path, cpu: &str) -> Result<()> {
    let (start, tag) =
        (concat!("grax-", env!("CARGO_PKG_VERSION")), format!("manylinux_2_17_{cpu}"));
    let names =
        fs::read_dir(wheels)?.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let name = { names }.find(|name| name.starts_with(start) && name.contains(&tag));
    let wheel = wheels.join(name.with_context(|| format!("maturin made no {tag} wheel"))?);
    let output = Command::new(programs.join("auditwheel")).arg("show").arg(&wheel).output()?;
    let words = String::from_utf8_lossy(&output.stdout);
    let report = Vec::from_iter(words.split_whitespace()).join(" ");
    ensure!(
        report.contains(&format!("consistent with the following platform tag: \"{tag}\"")),
        "auditwheel refuses {}: {report}{}",
        wheel.display(),
        String::from_utf8_lossy(&output.stderr)
    );
    println!("{}", wheel.display());
    Ok(())
}
