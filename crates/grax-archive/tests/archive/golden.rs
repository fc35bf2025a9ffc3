//! Files that a release wrote. They are never written again: every later release must open them.

use std::path::{Path, PathBuf};

use grax_archive::Archive;

use crate::{contents, input};

fn golden(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden").join(name)
}

pub(crate) fn read(name: &str) -> Vec<u8> {
    std::fs::read(golden(name)).unwrap()
}

pub(crate) fn open(name: &str) -> Archive {
    let archive = Archive::open(golden(name)).unwrap();
    archive.verify().unwrap();
    archive
}

/// The kinds of section in these files, each of which must have this version.
fn kinds(version: u8, names: &[&str]) -> Vec<u16> {
    let mut kinds = Vec::new();
    for file in names.iter().map(|name| read(&format!("v{version}-{name}.grax"))) {
        assert_eq!(file[16..20], [version, 0, 0, 0]);
        let (first, size) = if version < 3 { (40, 24) } else { (64, 64) };
        let rows = file[first..].chunks(size).take(file[20].into());
        kinds.extend(rows.map(|row| u16::from_le_bytes([row[0], row[1]])));
    }
    kinds.sort();
    kinds.dedup();
    kinds
}

/// Random letters, from a generator that no upgrade of a dependency can change.
fn noise(count: usize, letters: &[u8], mut state: u64) -> Vec<u8> {
    let next = |_| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        letters[(state >> 33) as usize % letters.len()]
    };
    (0..count).map(next).collect()
}

/// Opens an archive that must give these bytes, from its pages and then expanded.
fn open_paged(name: &str, expected: &[u8]) -> Archive {
    let archive = Archive::open(golden(name)).unwrap();
    assert!(!archive.index().is_loaded() && input(&archive) == expected, "{name}");
    archive.index().load().unwrap();
    assert!(archive.index().is_loaded() && input(&archive) == expected, "{name}");
    archive.verify().unwrap();
    archive
}

fn line(archive: &Archive, number: u64) -> String {
    let mut line = Vec::new();
    archive.write_lines(None, number..number + 1, &mut line).unwrap();
    String::from_utf8(line).unwrap()
}

#[test]
fn each_version_uses_every_kind_of_section() {
    assert_eq!(kinds(1, &["archive", "runs", "text"]), [1, 2, 3, 4, 5, 6, 256, 257, 258, 259]);
    assert_eq!(
        kinds(2, &["archive", "runs", "segments", "tree"]),
        [1, 2, 3, 4, 7, 8, 9, 10, 12, 256, 257, 258, 259, 270, 271]
    );
    assert_eq!(
        kinds(3, &["archive", "runs", "genomes", "far", "paged-runs"]),
        [2, 3, 4, 7, 8, 9, 12, 13, 14, 15, 16, 17, 18, 256, 257, 258, 259, 270, 271]
    );
}

/// From `grax build genomes.fa notes.txt --layers 2 --rank 'ANx#'`. That of format 3 is
/// the one of format 2 after `grax add` of an empty folder.
#[test]
fn flat_archives_give_their_records_and_counts() {
    check_genomes(&open("v1-archive.grax"));
    check_genomes(&open("v2-archive.grax"));
    check_genomes(&open("v3-archive.grax"));
}

fn check_genomes(archive: &Archive) {
    let (fasta, notes) = (read("genomes.fa"), read("notes.txt"));
    assert_eq!(input(archive), [&fasta[..], &notes].concat());

    let (mut records, mut text) = (Vec::new(), Vec::new());
    for record in str::from_utf8(&fasta).unwrap().split('>').skip(1) {
        let bases: String = record.lines().skip(1).collect();
        text.extend(bases.to_uppercase().bytes());
        records.push((record.split(' ').next().unwrap().into(), bases.into()));
    }
    text.extend(&notes);
    records.push((b"notes.txt".to_vec(), notes));
    assert_eq!(contents(archive), records);
    assert_eq!(archive.record("g4").unwrap().start, 4500);

    let index = archive.index();
    assert_eq!(index.ranked_bytes(), b"#ANx");
    for (position, &byte) in text.iter().enumerate() {
        assert_eq!(index.get(position as u64), Some(byte));
        if b"ANx".contains(&byte) {
            let before = text[..position].iter().filter(|&&other| other == byte).count() as u64;
            assert_eq!(index.rank(byte, position as u64).unwrap(), before);
            assert_eq!(index.select(byte, before).unwrap(), position as u64);
        }
    }
}

/// From `grax build --grammar runs.slg --profile small --rank b`.
#[test]
fn compact_layers_reach_two_to_the_sixty() {
    for archive in ["v1-runs.grax", "v2-runs.grax", "v3-runs.grax"].map(open) {
        assert_eq!(archive.index().extract((1 << 60) - 3, 4).unwrap(), b"aabz");
        assert_eq!(archive.index().rank(b'b', 1 << 60).unwrap(), 1 << 40);
        assert_eq!(archive.index().select(b'b', 5).unwrap(), (6 << 20) - 1);
    }
}

/// From `grax build --grammar runs.slg`.
#[test]
fn paged_layers_reach_two_to_the_sixty() {
    for archive in ["v2-paged-runs.grax", "v3-paged-runs.grax"].map(open) {
        assert_eq!(archive.index().extract((1 << 60) - 3, 4).unwrap(), b"aabz");
        assert_eq!(archive.index().extract((6 << 20) - 2, 3).unwrap(), b"aba");
    }
}

/// From `grax build notes.txt`.
#[test]
fn version_1_packed_text_comes_back() {
    assert_eq!(input(&open("v1-text.grax")), read("notes.txt"));
}

/// One has a page of plain letters, and the other a page of Deflate.
#[test]
fn pages_without_repeats_come_back() {
    open_paged("v2-bytes.grax", &noise(500, &Vec::from_iter(0..=255), 2));
    open_paged("v2-digits.grax", &noise(6000, b"0123456789", 3));
}

/// It has a reversed phrase, over a page of two bits a base with runs.
#[test]
fn the_other_strand_comes_back() {
    let plus = noise(3000, b"ACGT", 1);
    let complement = |base| b"TGCA"[b"ACGT".iter().position(|other| other == base).unwrap()];
    let minus = Vec::from_iter(plus.iter().rev().map(complement));
    let fasta = [b">plus\n", &plus[..], b"NNNNR\n>minus\n", &minus, b"\n"].concat();
    open_paged("v2-strands.grax", &fasta);
}

/// From `grax build log --memory 32M`. The first segment's pages of Zstandard share a dictionary.
#[test]
fn segments_give_their_lines() {
    let entry = |number| format!("{} {number}\n", "served ".repeat(14));
    let log = String::from_iter((0..11_000).map(entry));
    let archive = open_paged("v2-segments.grax", log.as_bytes());
    assert_eq!(archive.index().segments(), 2);
    assert_eq!(archive.line_count(None).unwrap(), 11_000);
    for number in [0, 5_000, 10_999] {
        assert_eq!(line(&archive, number), entry(number));
    }
}

/// From `grax build tree --keep-links`. Its layer is mirrored, as that of a growing history is.
#[test]
fn a_folder_keeps_its_modes_and_links() {
    let steps = (0..600).flat_map(|version| 0..version);
    let history = String::from_iter(steps.map(|step| format!("step {}\n", step * step)));
    let archive = open_paged("v2-tree.grax", &[history.as_bytes(), &read("notes.txt")].concat());

    let tree = archive.tree().unwrap();
    let origin = |name| tree.origin(&archive.file(name).unwrap()).unwrap();
    let origins = ["tree/history.txt", "tree/notes.txt.gz"].map(origin);
    assert_eq!(origins.map(|o| (o.mode, o.decompressions)), [(Some(0o755), 0), (Some(0o640), 1)]);
    let folders = Vec::from_iter(tree.folders().iter().map(|f| (&f.name[..], f.mode)));
    assert_eq!(folders, [(&b"tree"[..], Some(0o750)), (b"tree/empty", Some(0o700))]);
    let links = Vec::from_iter(tree.links().iter().map(|link| (&link.name[..], &link.target[..])));
    assert_eq!(links, [(&b"tree/latest"[..], &b"history.txt"[..])]);
}

/// From `grax build tree --exact --exclude '*.o'`.
#[test]
fn an_exact_archive_keeps_times_owners_and_hard_links() {
    let archive = open("v3-exact.grax");
    assert_eq!(archive.tree().unwrap().settings(), ["--exact", "--exclude=*.o"]);
    let paths = archive.paths().unwrap();
    let nodes = (1..paths.node_count()).map(|number| {
        let node = paths.node(number);
        let (time, owner) = (node.attributes.modified.unwrap(), node.attributes.owner.unwrap());
        let time = time.duration_since(std::time::UNIX_EPOCH).unwrap();
        format!(
            "{} {time:?} {}:{} {}",
            node.name.escape_ascii(),
            owner.user,
            owner.group,
            node.inode
        )
    });
    let expected = ["tree 3000s 0:0 1", "a 1000.5s 12:34 2", "b 1000.5s 12:34 2", "c 2000s 0:0 4"];
    assert_eq!(Vec::from_iter(nodes), expected);
}

/// Twelve soft-masked samples on both strands, which have three sets of variants between them.
#[test]
fn samples_come_back_with_their_case() {
    let (genome, mut fasta) = (noise(66_000, b"ACGT", 5), Vec::new());
    for sample in 0..12 {
        let base = |at: usize| match (at + sample % 3 * 41) % 127 {
            _ if sample == 5 && at / 1000 == 9 => b'N',
            0 => b'C',
            _ => genome[at],
        };
        let mut bases =
            Vec::from_iter((0..genome.len()).filter(|at| at % 9000 > sample).map(|at| {
                let is_lower = sample != 7 && (at + sample / 11) / 300 % 3 == 0;
                if is_lower { base(at).to_ascii_lowercase() } else { base(at) }
            }));
        if sample % 2 == 1 {
            grax_archive::reverse_complement(&mut bases);
        }
        fasta.extend([format!(">s{sample}\n").as_bytes(), &bases, b"\n"].concat());
    }
    open_paged("v3-genomes.grax", &fasta);
}

/// From `grax build log --memory 32M`. The second segment copies from the first one's volume.
#[test]
fn a_far_copy_comes_back() {
    let entry = |number| format!("{} {number}\n", "served ".repeat(14));
    let log = String::from_iter((0..11_000).chain(500..4000).map(entry));
    let archive = open_paged("v3-far.grax", log.as_bytes());
    assert_eq!((archive.index().segments(), line(&archive, 14_000)), (2, entry(3500)));
}
