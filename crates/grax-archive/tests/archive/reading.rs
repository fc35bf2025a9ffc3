//! Windows, seekable files and distinct names, against the plain input.

use std::io::{Read, Seek, SeekFrom};

use grax_archive::{Error, FileReader, Windows, distinct_names, reverse_complement};

use crate::{build, fasta, whole};

/// FASTA with empty names and records, ragged and blank lines, and both line endings.
fn ragged(random: &mut fastrand::Rng, records: usize) -> Vec<u8> {
    let mut text = Vec::new();
    for number in 0..records {
        let ending = ["\n", "\r\n", "\n\n"][random.usize(..3)];
        let header = [format!(">r{number} about it"), format!(">r{number}"), ">".to_owned()];
        text.extend([&header[random.usize(..3)], ending].concat().bytes());
        let width = random.usize(1..30);
        for _ in 0..random.usize(..6) {
            let width = if random.u8(..4) == 0 { random.usize(1..30) } else { width };
            text.extend((0..width).map(|_| b"ACGTacgtN"[random.usize(..9)]));
            text.extend(ending.bytes());
        }
    }
    text
}

#[test]
fn a_file_reads_as_its_input_from_any_offset() {
    let mut random = fastrand::Rng::with_seed(14);
    let files = [
        ("many.fa", ragged(&mut random, 5000)),
        ("empty.txt", Vec::new()),
        ("empty.fa", Vec::new()),
        ("raw.txt", ragged(&mut random, 3000)),
        ("long.fa", [&b">x\n"[..], &b"ACGTT".repeat(40_000)].concat()),
    ];
    let archive = build(&files);
    for (name, content) in &files {
        let mut reader = FileReader::new(&archive, &archive.file(name).unwrap());
        for _ in 0..60 {
            let (start, count) = (random.usize(..content.len() + 9), random.usize(..300));
            reader.seek(SeekFrom::Start(start as u64)).unwrap();
            let mut bytes = Vec::new();
            reader.by_ref().take(count as u64).read_to_end(&mut bytes).unwrap();
            assert!(bytes.iter().eq(content.iter().skip(start).take(count)), "{name} at {start}");
        }
        let mut bytes = Vec::new();
        assert_eq!(reader.seek(SeekFrom::End(-(content.len() as i64))).unwrap(), 0);
        assert!(reader.seek(SeekFrom::Current(-1)).is_err());
        reader.read_to_end(&mut bytes).unwrap();
        assert!(bytes == *content, "{name}");
        let past_end = reader.read_exact_at(content.len() as u64, &mut [0]);
        assert!(matches!(past_end, Err(Error::OutOfRange { .. })));
    }
}

#[test]
fn windows_are_the_parts_of_their_records() {
    let mut random = fastrand::Rng::with_seed(15);
    let archive = fasta(ragged(&mut random, 200));
    for length in [0, 1, 17] {
        let (mut windows, mut expected) = (Windows::new(length as u64), Vec::new());
        for record in archive.records().map(Result::unwrap) {
            let (start, other_strand) = (random.usize(..40), random.bool());
            let added = windows.push(&record, start as u64, other_strand);
            let mut bases = whole(&archive, &record);
            let window = bases.get_mut(start..start + length);
            assert_eq!(added.is_ok(), window.is_some());
            let window = window.unwrap_or_default();
            if other_strand {
                reverse_complement(window);
            }
            expected.extend_from_slice(window);
        }
        let mut rows = vec![0; expected.len() + 1];
        assert!(archive.extract_windows(&windows, &mut rows).is_err());
        archive.extract_windows(&windows, &mut rows[1..]).unwrap();
        assert_eq!(rows[1..], expected);
    }
}

#[test]
fn each_distinct_name_finds_its_record() {
    let archive = fasta(">a\nA\n>b\nC\n>a\nG\n>a#1\nT\n");
    let records = Vec::from_iter(archive.records().map(Result::unwrap));
    let names = distinct_names(&Vec::from_iter(records.iter().map(|record| record.name.clone())));
    assert_eq!(names, ["a#01", "b", "a#2", "a#1"].map(str::as_bytes));
    assert!(names.iter().map(|name| archive.record(name).unwrap()).eq(records));
}

#[test]
fn a_fai_is_that_of_samtools() {
    for (content, expected) in [
        (">a x\nACGT\nAC\n\n>b\r\nAC\r\nA", Some("a\t6\t5\t4\t5\nb\t3\t18\t2\t4\n")),
        ("\n>empty\n>a\nA\n>a\nCC\n", Some("a\t1\t11\t1\t2\n")),
        (">a\nA C\nA C\n;c\n", Some("a\t6\t3\t2\t4\n")),
        (">a\nAC\nACGT\n", None),
        (">a\nACGT\nAC\nAC\n", None),
        (">a\nAC\n\nAC\n", None),
        ("\u{feff}>a\nAC\n", None),
        (">a\nAC\n>b\n", None),
    ] {
        let archive = fasta(content);
        let fai = archive.fai(&archive.files().next().unwrap().unwrap()).unwrap();
        assert_eq!(fai.as_deref(), expected.map(str::as_bytes), "{content:?}");
    }
}

#[test]
fn names_are_found_under_any_memory_limit() {
    let archive =
        fasta(String::from_iter((0..40_000).map(|n| format!(">r{n}\n{}\n", "A".repeat(n % 7)))));
    for limit in [0, 30_000, 1 << 30] {
        let archive =
            grax_archive::Archive::new(archive.index().clone().with_memory_limit(limit)).unwrap();
        for n in (0..80_000).step_by(331).map(|n| n % 40_000) {
            assert_eq!(archive.record(format!("r{n}")).unwrap().length, n % 7);
        }
    }
}
