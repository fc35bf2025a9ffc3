//! `grax faidx` against the current samtools, which the Python package pysam has inside.

use std::process::Command;

use super::samtools::write_random_regions;
use super::sandbox::Sandbox;

tests![line_lengths_compression_and_indexes_are_equal];

fn python(script: &str) -> Command {
    let mut command = Command::new("python3");
    command.args(["-c", script]);
    command
}

pub(super) fn is_installed() -> bool {
    let script =
        "import pysam; assert [*map(int, pysam.__samtools_version__.split('.'))] >= [1, 24]";
    python(script).output().is_ok_and(|output| output.status.success())
}

fn run(sandbox: &Sandbox, script: &str, args: &str) -> Vec<u8> {
    let output =
        python(script).args(args.split(' ')).current_dir(sandbox.path(".")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn line_lengths_compression_and_indexes_are_equal(sandbox: &Sandbox) {
    const FAIDX: &str = "import pysam, sys; pysam.faidx(*sys.argv[1:], catch_stdout=False)";
    write_random_regions(sandbox);
    for (ours, theirs) in
        [("-n input", "-c"), ("-n 0 -i", "-n 0 -i"), ("-@ 2", "--threads 2 -n 60")]
    {
        let common = "-r regions --write-index -o";
        run(sandbox, FAIDX, &format!("x.fa {theirs} {common} theirs.fa"));
        for name in ["ours.fa", "ours.fa.gz"] {
            sandbox.grax(&format!("faidx x {ours} {common} {name}")).succeeds();
            assert!(
                sandbox.read(&format!("{name}.fai")) == sandbox.read("theirs.fa.fai"),
                "{ours}"
            );
        }
        let expected = sandbox.read("theirs.fa");
        assert!(sandbox.read("ours.fa") == expected, "{ours}");

        // htslib reads every record of the BGZF file through its two indexes.
        let fetch = "import pysam, sys; f = pysam.FastaFile(sys.argv[1]); \
            print([f.fetch(n) for n, size in zip(f.references, f.lengths) if size and '{' not in n])";
        let sequences = run(sandbox, fetch, "theirs.fa");
        assert!(sequences.len() > 200_000 && run(sandbox, fetch, "ours.fa.gz") == sequences);
    }
}
