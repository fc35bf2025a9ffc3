//! `grax faidx --bed` against `bedtools getfasta`.

use std::process::Command;

use fastrand::Rng;

use super::sandbox::Sandbox;

tests![every_choice_of_options_is_equal, features_of_gff_are_equal];

pub(super) fn is_installed() -> bool {
    Command::new("bedtools").arg("--version").output().is_ok_and(|output| output.status.success())
}

fn every_choice_of_options_is_equal(sandbox: &Sandbox) {
    const LENGTH: usize = 900;
    let mut rng = Rng::with_seed(11);
    let mut fasta = Vec::new();
    for number in 0..5 {
        fasta.extend(format!(">chr{number} words\n").bytes());
        let codes = b"ACGTACGTacgtUuNnRYKMSWBDHVrykmswbdhv";
        let bases: Vec<u8> = (0..LENGTH).map(|_| *rng.choice(codes).unwrap()).collect();
        bases.chunks(70).for_each(|line| fasta.extend(line.iter().chain(b"\n")));
    }
    sandbox.write("x.fa", fasta);
    sandbox.write("other.fa", ">chr0\nA\n>chr5\nACGT\n");
    sandbox.grax("build other.fa x.fa -o x").succeeds();

    // Some features are empty, pass the end, or lie on a record that the sample lacks.
    let rows = Vec::from_iter((0..300).map(|number| {
        let (record, start) = (rng.usize(..6), rng.usize(1..LENGTH));
        let (mut sizes, mut starts, mut end) = (String::new(), String::new(), start);
        let blocks = rng.usize(1..5);
        for block in 0..blocks {
            let (gap, size) = (block.min(1) * rng.usize(..30), rng.usize(1..50));
            starts += &format!("{},", end + gap - start);
            sizes += &format!("{size},");
            end += gap + size;
        }
        let (end, strand) =
            (if number % 50 == 7 { start } else { end }, ["+", "-", "."][number % 3]);
        let place = format!("chr{record}\t{start}\t{end}\tgene {number}\t0\t{strand}");
        format!("{place}\t{start}\t{end}\t0\t{blocks}\t{sizes}\t{starts}")
    }));
    let options =
        [("--stranded", "-s"), ("--name", "-name"), ("--split", "-split"), ("--tab", "-tab")];
    for columns in [3, 4, 6, 12] {
        let cut = |row: &String| Vec::from_iter(row.split('\t').take(columns)).join("\t") + "\n";
        sandbox.write("x.bed", String::from_iter(rows.iter().map(cut)));
        for choice in 1..1 << options.len() {
            let chosen = (0..options.len()).filter(|bit| choice >> bit & 1 == 1);
            let (ours, theirs): (Vec<_>, Vec<_>) = chosen.map(|bit| options[bit]).unzip();
            let mut bedtools = Command::new("bedtools");
            bedtools.args(["getfasta", "-fi", "x.fa", "-bed", "x.bed"]).args(theirs);
            let expected = bedtools.current_dir(sandbox.path(".")).output().unwrap();
            assert!(expected.status.success() && expected.stdout.len() > 10_000);
            sandbox
                .grax(&format!("faidx x --in x --bed x.bed {}", ours.join(" ")))
                .prints(expected.stdout);
        }
    }
}

fn features_of_gff_are_equal(sandbox: &Sandbox) {
    let mut rng = Rng::with_seed(12);
    let bases = String::from_iter((0..500).map(|_| *rng.choice(b"ACGTacgtN").unwrap() as char));
    sandbox.write("x.fa", format!(">c\n{bases}\n"));
    sandbox.grax("build x.fa -o x").succeeds();
    let row = |number: usize| {
        let (start, strand) = (rng.usize(1..500), ["+", "-", "."][number % 3]);
        format!("c\t.\tgene\t{start}\t{}\t.\t{strand}\t.\tID=g{number}\n", start + rng.usize(..90))
    };
    sandbox.write("x.gff", "##gff-version 3\n".to_owned() + &String::from_iter((0..100).map(row)));
    let mut bedtools = Command::new("bedtools");
    bedtools.args(["getfasta", "-fi", "x.fa", "-bed", "x.gff", "-s"]);
    let expected = bedtools.current_dir(sandbox.path(".")).output().unwrap();
    assert!(expected.status.success() && expected.stdout.len() > 3000);
    sandbox.grax("faidx x --gff x.gff --stranded").prints(expected.stdout);
}
