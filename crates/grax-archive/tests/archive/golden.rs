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

#[test]
fn version_1_uses_every_kind_of_section() {
    let mut kinds = Vec::new();
    for file in ["v1-archive.grax", "v1-runs.grax", "v1-text.grax"].map(read) {
        assert_eq!(file[16..20], [1, 0, 0, 0]);
        let rows = file[40..].chunks(24).take(file[20].into());
        kinds.extend(rows.map(|row| u16::from_le_bytes([row[0], row[1]])));
    }
    kinds.sort();
    kinds.dedup();
    assert_eq!(kinds, [1, 2, 3, 4, 5, 6, 256, 257, 258, 259]);
}

/// From `grax build genomes.fa notes.txt --layers 2 --rank 'ANx#'`.
#[test]
fn version_1_archive_gives_its_records_and_counts() {
    let archive = open("v1-archive.grax");
    let (fasta, notes) = (read("genomes.fa"), read("notes.txt"));
    assert_eq!(input(&archive), [&fasta[..], &notes].concat());

    let (mut records, mut text) = (Vec::new(), Vec::new());
    for record in str::from_utf8(&fasta).unwrap().split('>').skip(1) {
        let bases: String = record.lines().skip(1).collect();
        text.extend(bases.to_uppercase().bytes());
        records.push((record.split(' ').next().unwrap().into(), bases.into()));
    }
    text.extend(&notes);
    records.push((b"notes.txt".to_vec(), notes));
    assert_eq!(contents(&archive), records);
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
fn version_1_compact_layers_reach_two_to_the_sixty() {
    let archive = open("v1-runs.grax");
    assert_eq!(archive.index().extract((1 << 60) - 3, 4).unwrap(), b"aabz");
    assert_eq!(archive.index().rank(b'b', 1 << 60).unwrap(), 1 << 40);
    assert_eq!(archive.index().select(b'b', 5).unwrap(), (6 << 20) - 1);
}

/// From `grax build notes.txt`.
#[test]
fn version_1_packed_text_comes_back() {
    assert_eq!(input(&open("v1-text.grax")), read("notes.txt"));
}
