//! `cargo xtask kernels`: tests the vector kernels that this CPU lacks, on an emulator.

use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use layered_index::Kernel;

const ARM: &str = "aarch64-unknown-linux-gnu";
const ARM_LINKER: &str = "aarch64-linux-gnu-gcc";
const QEMU: &str = "qemu-aarch64";
const AVX2: &str = "+avx2,+bmi1,+bmi2,+lzcnt,+popcnt";

#[derive(Clone, Copy)]
enum Emulator {
    /// Runs the kernel's own tests and the index's queries.
    Qemu,
    /// Runs only the kernel's own tests, being far slower. It has these features besides AVX2's.
    Miri(&'static str),
}

/// Every kernel but the portable one, which no CPU lacks.
const KERNELS: [(&str, Emulator); 3] = [
    ("avx512", Emulator::Miri(",+avx512f,+avx512bw,+avx512vl")),
    ("avx2", Emulator::Miri("")),
    ("neon", Emulator::Qemu),
];

/// Without `names`, tests what it can. A kernel that is named must run.
pub(crate) fn run(names: &[&str]) -> Result<()> {
    if let Some(name) = names.iter().find(|&name| KERNELS.iter().all(|kernel| kernel.0 != *name)) {
        bail!("{name:?} is not one of {}", KERNELS.map(|kernel| kernel.0).join(", "));
    }
    let (mut outcomes, mut failed) = (Vec::new(), Vec::new());
    for (name, emulator) in KERNELS {
        if !names.is_empty() && !names.contains(&name) {
            continue;
        }
        let (outcome, is_failure) = if name.parse::<Kernel>().is_ok() {
            ("on this CPU, so `cargo test` runs it".to_owned(), false)
        } else if let missing @ [_, ..] = &emulator.missing_tools()[..] {
            (format!("NOT RUN, for lack of {}", missing.join(" and ")), !names.is_empty())
        } else if emulator.test(name)? {
            (format!("passed under {}", emulator.name()), false)
        } else {
            (format!("FAILED under {}", emulator.name()), true)
        };
        outcomes.push(format!("{name}: {outcome}"));
        failed.extend(is_failure.then_some(name));
    }
    println!("{}", outcomes.join("\n"));
    ensure!(failed.is_empty(), "these kernels did not pass: {}", failed.join(", "));
    Ok(())
}

/// What a program prints, if it runs and succeeds.
fn output(program: &str, args: &[&str]) -> Option<String> {
    // Asking about a toolchain must not download it.
    let output = Command::new(program).args(args).env("RUSTUP_AUTO_INSTALL", "0").output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}

impl Emulator {
    fn name(self) -> &'static str {
        match self {
            Self::Qemu => "QEMU",
            Self::Miri(_) => "Miri",
        }
    }

    /// The tools that are not installed, each with the way to get it.
    fn missing_tools(self) -> Vec<String> {
        let mut missing = Vec::new();
        match self {
            Self::Qemu => {
                for (program, package) in
                    [(QEMU, "qemu-user"), (ARM_LINKER, "gcc-aarch64-linux-gnu")]
                {
                    if output(program, &["--version"]).is_none() {
                        missing.push(format!("{program} (apt-get install {package})"));
                    }
                }
                let library = output("rustc", &["--print", "target-libdir", "--target", ARM]);
                if !library.is_some_and(|folder| std::path::Path::new(folder.trim()).is_dir()) {
                    missing.push(format!("Rust's library for ARM (rustup target add {ARM})"));
                }
            }
            Self::Miri(_) => {
                let list = ["component", "list", "--installed", "--toolchain", "nightly"];
                let installed = output("rustup", &list).unwrap_or_default();
                let has = |name: &str| installed.lines().any(|line| line.starts_with(name));
                if !(has("miri") && has("rust-src")) {
                    missing.push("Miri (rustup toolchain install nightly -c miri,rust-src)".into());
                }
            }
        }
        missing
    }

    /// Whether the tests pass. They fail if the emulator lacks the kernel that `GRAX_KERNEL` names.
    fn test(self, kernel: &str) -> Result<bool> {
        let mut command;
        match self {
            Self::Qemu => {
                let variable = format!("CARGO_TARGET_{}", ARM.to_uppercase().replace('-', "_"));
                command = crate::command::cargo();
                command
                    .args(["test", "--locked", "--target", ARM, "--tests"])
                    .args(["--package", "succinct-child", "--package", "layered-index"])
                    .args(["--", "kernel::", "child::", "sets::", "queries::", "rank::"])
                    .env(format!("{variable}_LINKER"), ARM_LINKER)
                    .env(format!("{variable}_RUNNER"), format!("{QEMU} -L /usr/aarch64-linux-gnu"));
            }
            Self::Miri(features) => {
                command = Command::new("rustup");
                command
                    .args(["run", "nightly", "cargo", "miri", "test", "--locked"])
                    .args(["--target", "x86_64-unknown-linux-gnu"])
                    .args(["--package", "succinct-child", "--lib", "kernel::"])
                    .env("RUSTFLAGS", format!("-C target-feature={AVX2}{features}"))
                    .env("MIRIFLAGS", "-Zmiri-env-forward=GRAX_KERNEL");
            }
        }
        let status = command.env("GRAX_KERNEL", kernel).status();
        Ok(status.with_context(|| format!("cannot start the tests of {kernel}"))?.success())
    }
}

#[test]
fn the_list_has_every_kernel_of_this_cpu() {
    for kernel in Kernel::available().filter(|&kernel| kernel != Kernel::PORTABLE) {
        assert!(KERNELS.iter().any(|listed| listed.0 == kernel.to_string()), "{kernel}");
    }
}
