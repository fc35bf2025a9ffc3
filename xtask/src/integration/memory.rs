//! Limits on memory, in building and in reading, and damage to the pages that are read.

use super::sandbox::Sandbox;

tests![
    a_limit_that_is_too_small_is_refused_at_once,
    volumes_are_the_same_on_any_threads_and_through_a_pipe,
    large_tables_are_warned_of,
    refused_memory_is_named_and_leaves_nothing,
    every_reading_command_takes_a_limit,
    every_reading_command_reports_a_damaged_page,
    damage_to_the_tables_of_a_large_file_is_found_at_once,
    a_build_keeps_within_the_limit,
];

/// Bytes without repeats.
pub(super) fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

fn genome(length: usize) -> Vec<u8> {
    let bases = Vec::from_iter(noise(1, length).iter().map(|byte| b"ACGT"[usize::from(byte % 4)]));
    let mut fasta = [&b">a\n"[..], &bases.chunks(70).collect::<Vec<_>>().join(&b'\n')].concat();
    fasta[1000..length / 2].make_ascii_lowercase();
    fasta
}

fn a_limit_that_is_too_small_is_refused_at_once(sandbox: &Sandbox) {
    sandbox.grax_without_end("build - -o x --memory 31M").fails(2, &["--memory", "32M"]);
    assert!(sandbox.files().is_empty());
}

fn volumes_are_the_same_on_any_threads_and_through_a_pipe(sandbox: &Sandbox) {
    let fasta = genome(12_000_000);
    sandbox.write("a.fa", &fasta);
    let built = sandbox.grax("build a.fa -o x --memory 32M --threads 1");
    built.succeeds().warns(0);
    sandbox.grax("build a.fa -o - --memory 32M --threads 3").prints(sandbox.read("x"));
    sandbox.grax("cat x").prints(fasta);
    sandbox.grax("verify x").succeeds();
    // A volume is written while the input is read, and the input is not to blame.
    #[cfg(unix)]
    sandbox.shell("ulimit -f 9; grax build a.fa -o y --memory 32M").fails(1, &["y: cannot write"]);
}

fn large_tables_are_warned_of(sandbox: &Sandbox) {
    sandbox.write("a.fa", String::from_iter((0..200_000).map(|n| format!(">{n}\nA\n"))));
    sandbox.grax("build a.fa -o x --memory 32M").fails(0, &["on top of --memory"]).warns(1);
}

fn refused_memory_is_named_and_leaves_nothing(_sandbox: &Sandbox) {
    #[cfg(target_os = "linux")]
    {
        let script = "ulimit -v 150000; grax build /dev/urandom -o x --threads 2";
        _sandbox.shell(script).fails(1, &["refused more memory", "--memory"]);
        assert!(_sandbox.files().is_empty());
    }
}

const READS: [&str; 6] = [
    "get x 5 9000000",
    "extract x 8999990 20",
    "cat x",
    "faidx x a:8999990-9000010",
    "lines x 2",
    "verify x",
];

fn every_reading_command_takes_a_limit(sandbox: &Sandbox) {
    sandbox.write("a", noise(2, 9_100_000));
    sandbox.grax("build a -o x").succeeds();
    for command in READS.iter().chain(&["list x", "info x"]) {
        let expected = sandbox.grax(command).succeeds().output.stdout;
        sandbox.grax(&format!("{command} --memory 1K")).prints(expected);
    }
    sandbox.grax("faidx x a:1-0 -c --m no").succeeds();
}

fn every_reading_command_reports_a_damaged_page(sandbox: &Sandbox) {
    // The file is too large to be checked whole when it is opened.
    let text = noise(2, 9_100_000);
    sandbox.write("a", &text);
    sandbox.grax("build a -o x").succeeds();
    let mut index = sandbox.read("x");
    for position in [5, 9_000_000] {
        let stored = index.windows(8).position(|bytes| bytes == &text[position..][..8]).unwrap();
        index[stored] ^= 1;
    }
    sandbox.write("x", index);
    sandbox.grax("extract x 4000000 9").prints(&text[4_000_000..][..9]);
    for command in READS {
        sandbox.grax(command).fails(1, &["x: ", "damaged"]);
        if !command.starts_with("verify") {
            sandbox.grax(&format!("{command} --no-verify")).fails(1, &["x: ", "damaged"]);
        }
    }
}

fn damage_to_the_tables_of_a_large_file_is_found_at_once(sandbox: &Sandbox) {
    sandbox.write("a", noise(2, 2_500_000));
    sandbox.write("b.fa", ">b one\nAC\n");
    sandbox.grax("build a b.fa -o whole").succeeds();
    let whole = sandbox.read("whole");
    let word = |at: usize| u64::from_le_bytes(whole[at..at + 8].try_into().unwrap()) as usize;
    let rows = (1..=word(16) >> 32).map(|row| 64 * row);
    let tables = Vec::from_iter(rows.filter(|&row| word(row) as u32 >= 256));
    assert!(whole.len() > 2 << 20 && tables.len() == 5);
    for row in tables {
        let mut index = whole.clone();
        index[word(row + 16) + word(row + 24) / 2] ^= 1;
        sandbox.write("x", index);
        for command in ["list x", "cat x b", "verify x", "unpack x -C out --keep-going", "add x a"]
        {
            sandbox.grax(command).fails(1, &["x: ", "damaged"]).printed("");
        }
    }
}

fn a_build_keeps_within_the_limit(_sandbox: &Sandbox) {
    #[cfg(target_os = "linux")]
    {
        use std::io::Read;

        // The archive goes into the pipe last, and the command waits there while it is looked at.
        let peak_kib = |command: &str| {
            let mut child = _sandbox.spawn(&format!("{command} -o - --threads 2"));
            child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            assert!(child.wait_with_output().unwrap().status.success());
            let peak = status.split_once("VmHWM:").unwrap().1.split_whitespace().next();
            peak.unwrap().parse::<u64>().unwrap()
        };
        _sandbox.write("a", noise(3, 20_000_000));
        _sandbox.write("b", noise(3, 200_000));
        // The program's own pages are far more in a debug build, so those of a tiny input are let off.
        let [tiny, limited, free] =
            ["build b --memory 32M", "build a --memory 32M", "build a"].map(peak_kib);
        assert!((limited..free).contains(&(tiny + (32 << 10))), "{tiny}, {limited}, {free}");
    }
}
