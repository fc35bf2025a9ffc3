//! `grax faidx` against `samtools faidx`: the same output, the same status, and warnings alike.

use std::process::Command;

use fastrand::Rng;

use super::sandbox::Sandbox;

tests![random_regions_are_equal, odd_regions_and_flags_are_equal];

pub(super) fn is_installed() -> bool {
    Command::new("samtools").arg("--version").output().is_ok_and(|output| output.status.success())
}

#[track_caller]
fn compare(sandbox: &Sandbox, args: &str) {
    let mut samtools = Command::new("samtools");
    // Later versions than 1.16 take their default line length from the input.
    samtools.args(["faidx", "x.fa", "-n", "60"]).args(args.split(' '));
    let expected = samtools.current_dir(sandbox.path(".")).output().unwrap();
    let outcome = sandbox.grax(&format!("faidx x {args}"));
    let said =
        outcome.fails(expected.status.code().unwrap(), &[]).printed(expected.stdout).stderr();
    assert_eq!(said.is_empty(), expected.stderr.is_empty(), "`{args}` said: {said}");
}

/// Writes `x.fa`, its archive `x`, and a list of `regions`.
pub(super) fn write_random_regions(sandbox: &Sandbox) {
    let mut rng = Rng::with_seed(6);
    let visible: Vec<u8> = (b'!'..=b'~').filter(|byte| !b">;@+".contains(byte)).collect();
    let alphabets = [&b"ACGT"[..], b"ACGTUNRYKMSWBDHV-", &visible];
    let (mut fasta, mut regions) = (Vec::new(), String::new());
    for number in 0..300 {
        let name = format!("{}{number}", ["chr", "gi|7|x.", "HLA-A*01:", "HG2#1#"][number % 4]);
        let (length, alphabet) = (rng.usize(1..3000), alphabets[number % 3]);
        let mut bases: Vec<u8> = (0..length).map(|_| *rng.choice(alphabet).unwrap()).collect();
        for part in bases.chunks_mut(rng.usize(1..400)).step_by(3) {
            part.make_ascii_lowercase();
        }
        let ending = ["\n", "\r\n", " \n"][rng.usize(..3)];
        fasta.extend(format!(">{name}\tsome words{ending}").bytes());
        for line in bases.chunks(rng.usize(1..200)) {
            fasta.extend(line.iter().chain(ending.as_bytes()));
        }
        for _ in 0..10 {
            let from = rng.usize(1..length + 20);
            regions += &match rng.u8(..8) {
                0 => format!("{name}\n"),
                1 => format!("{name}:{from}\n"),
                2 => format!("{{{name}}}:{from}-\n"),
                _ => format!("{name}:{from}-{}\n", from + rng.usize(..300)),
            };
        }
    }
    sandbox.write("x.fa", fasta);
    sandbox.write("regions", regions);
    sandbox.grax("build x.fa -o x").succeeds();
}

fn random_regions_are_equal(sandbox: &Sandbox) {
    write_random_regions(sandbox);
    for args in ["-r regions", "-r regions -i", "chr0 --region-file regions -n 17"] {
        compare(sandbox, args);
    }
    let fai = String::from_utf8(sandbox.read("x.fa.fai")).unwrap();
    let rows = fai.lines().map(|row| Vec::from_iter(row.split('\t').take(2)).join("\t") + "\n");
    sandbox.grax("list x").prints(String::from_iter(rows));
}

fn odd_regions_and_flags_are_equal(sandbox: &Sandbox) {
    sandbox.write(
        "x.fa",
        ">a\nACGTacgtRY\nKMSWBDHVUu\nN*\n>b:1-2\nGGCC\n>b\nTTAA\n>c:1\nACG\n>\nGA\n",
    );
    sandbox.grax("build x.fa -o x").succeeds();
    let regions = "a a:5 a:5- a:-5 a: a:- a:0 a:0-5 a:5-0 a:5-4 a:5-5 a:22 a:23 a:20-30 a:30-40 \
        a:1,0-1,2 a:1e1 a:1.5e1-2e1 a:0.01k-0.02K a:1-1M a:+2-+4 a:2-4x a:x a:2--4 a:-2-4 a:2-k \
        a:99999999999 {a} {a}:2-3 {a}: {a}x {a b:1-2 {b:1-2} {b}:1-2 b:1-2:2-3 c:1 c:1:2 :1-1 {} z";
    for region in regions.split(' ') {
        compare(sandbox, &format!("b {region} b"));
    }
    compare(sandbox, &format!("-c {regions}"));
    compare(sandbox, &format!("--continue --reverse-complement --length 7 {regions}"));
    for marks in ["rc", "no", "sign", "custom,+,-", "custom,f", "custom,", "custom,,r,s"] {
        compare(sandbox, &format!("a --mark-strand {marks}"));
        compare(sandbox, &format!("a -i --mark-strand={marks}"));
    }
}
