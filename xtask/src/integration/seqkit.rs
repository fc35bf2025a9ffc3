//! `grax locate` and `grax stats` against seqkit on the plain files.

use std::collections::BTreeMap;
use std::process::Command;

use fastrand::Rng;

use super::sandbox::Sandbox;

tests![
    hits_are_those_of_locate,
    the_longest_pairs_are_those_of_amplicon,
    statistics_are_those_of_stats
];

pub(super) fn is_installed() -> bool {
    Command::new("seqkit").arg("version").output().is_ok_and(|output| output.status.success())
}

fn turned(bases: &str) -> String {
    let complement = |base| "ACGTacgt".find(base).map_or(base, |at| b"TGCAtgca"[at].into());
    bases.chars().rev().map(complement).collect()
}

/// Writes related samples to `all.fa`, and returns their ancestor.
fn write_samples(sandbox: &Sandbox, rng: &mut Rng) -> String {
    let base = |rng: &mut Rng| rng.choice(['A', 'C', 'G', 'T']).unwrap();
    let (ancestor, mut fasta) = (String::from_iter((0..70_000).map(|_| base(rng))), String::new());
    for sample in 0..6 {
        let mut genome = ancestor.clone();
        for _ in 0..400 {
            let at = rng.usize(..genome.len() - 50);
            let (gone, new) = match rng.u8(..30) {
                0 => (30, "N".repeat(30)),
                1 => (40, genome[at..at + 40].to_lowercase()),
                2 => (rng.usize(..4), "GAATTC".into()),
                _ => (1, base(rng).into()),
            };
            genome.replace_range(at..at + gone, &new);
        }
        let (left, right) = genome.split_at(rng.usize(30_000..40_000));
        for (number, contig) in [left.into(), turned(right)].iter().enumerate() {
            let lines = contig.as_bytes().chunks(60).map(String::from_utf8_lossy);
            fasta += &format!(">s{sample}_{number} x\n{}\n", Vec::from_iter(lines).join("\n"));
        }
    }
    sandbox.write("all.fa", fasta);
    ancestor
}

/// The chosen columns of each row, in order.
fn rows(table: &str, columns: &[usize]) -> Vec<Vec<String>> {
    let row = |line: &str| {
        let cells = Vec::from_iter(line.split('\t'));
        Vec::from_iter(columns.iter().map(|&column| cells[column].to_uppercase()))
    };
    let mut rows = Vec::from_iter(table.lines().map(row));
    rows.sort();
    rows
}

fn hits_are_those_of_locate(sandbox: &Sandbox) {
    let mut rng = Rng::with_seed(1);
    let ancestor = write_samples(sandbox, &mut rng);
    let builds = ["", "--profile small", "--profile fast"];
    for (number, build) in builds.iter().enumerate() {
        sandbox.grax(&format!("build all.fa -o {number} {build}")).succeeds();
    }
    for (flags, count, length) in
        [("", 1, 20), ("", 150, 9), ("-P", 9, 20), ("-m 1", 3, 10), ("-m 2", 30, 20), ("-d", 9, 12)]
    {
        let mut list = String::from(">site\nGAATTC\n");
        for number in 0..count {
            let mut pattern = ancestor[rng.usize(..ancestor.len() - length)..][..length].to_owned();
            if flags == "-d" {
                pattern.replace_range(3..6, rng.choice(["NRY", "BDH", "VKM", "SWN"]).unwrap());
            }
            list += &format!(">p{number}\n{pattern}\n");
        }
        sandbox.write("list.fa", list + if flags.is_empty() { ">gap\nNNNNNNNN\n" } else { "" });
        let expected = sandbox.shell(&format!("seqkit locate --bed -i {flags} -f list.fa all.fa"));
        let expected = rows(&expected.text(), &[0, 1, 2, 3, 5]);
        assert!(expected.len() > 5 * count);
        for number in 0..builds.len() {
            let found = sandbox.grax(&format!("locate {number} {flags} -f list.fa")).text();
            assert!(rows(&found, &[0, 1, 2, 3, 5]) == expected, "{flags} on build {number}");
        }
    }
}

/// seqkit gives only the longest stretch of each record and strand, and counts on that strand.
fn the_longest_pairs_are_those_of_amplicon(sandbox: &Sandbox) {
    let mut rng = Rng::with_seed(2);
    let ancestor = write_samples(sandbox, &mut rng);
    sandbox.grax("build all.fa -o x").succeeds();
    for (start, length, mismatches) in
        [(500, 900, 0), (50_000, 1500, 0), (60_000, 30, 1), (9000, 4000, 2)]
    {
        let gene = &ancestor[start..start + length];
        let (forward, reverse) = (&gene[..20], turned(&gene[length - 18..]));
        let command =
            format!("seqkit amplicon --bed -m {mismatches} -F {forward} -R {reverse} all.fa");
        let expected = rows(&sandbox.shell(&command).text(), &[0, 5, 6]);
        let found = sandbox.grax(&format!("locate x -m {mismatches} --pair {forward} {reverse}"));
        let mut found = rows(&found.text(), &[0, 5, 7]);
        found.sort_by_key(|row| row[2].len());
        let longest = BTreeMap::from_iter(found.into_iter().map(|row| (row[..2].to_vec(), row)));
        assert!(expected.len() > 2);
        assert_eq!(Vec::from_iter(longest.into_values()), expected);
    }
}

fn statistics_are_those_of_stats(sandbox: &Sandbox) {
    write_samples(sandbox, &mut Rng::with_seed(3));
    sandbox.write("few.fa", ">a\nACGTNNggcc\n>b\nAT\n>c\nGGGTA\n>d\nACG\n");
    sandbox.grax("build all.fa few.fa -o x").succeeds();
    let expected = sandbox.shell("seqkit stats -a -T all.fa few.fa").text();
    let (header, expected) = expected.split_once('\n').unwrap();
    let column = |name| header.split('\t').position(|other| other == name).unwrap();
    let columns = ["file", "num_seqs", "sum_len", "N50", "GC(%)"].map(column);
    let found = sandbox.grax("stats x").text();
    let found = found.strip_prefix("file\trecords\tbases\tn50\tgc\tn\n").unwrap();
    assert_eq!(rows(found, &[0, 1, 2, 3, 4]), rows(expected, &columns));
    let unknown = |name| sandbox.read(name).iter().filter(|&&letter| letter | 32 == b'n').count();
    let unknown = ["all.fa", "few.fa"].map(|name| [name.to_uppercase(), unknown(name).to_string()]);
    assert_eq!(rows(found, &[0, 5]), unknown);
}
