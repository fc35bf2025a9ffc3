//! Sections that the builder did not write, in files whose checksums match.

use std::io;

use fastrand::Rng;
use grammar_core::{Grammar, Run};
use grax_archive::{Archive, Builder, Error, FileReader, Format, Style};
use layered_index::{BuildOptions, Index};

use crate::{build, contents, input};

type Sections = Vec<(u32, Vec<u8>)>;

fn open(grammar: &Grammar, sections: Sections) -> Result<Archive, Error> {
    let mut options = BuildOptions::default();
    options.sections = sections;
    Archive::new(Index::build(grammar, &options)?)
}

fn words(numbers: &[u64]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn tag(name: &str) -> u8 {
    xxhash_rust::xxh3::xxh3_64(name.as_bytes()).to_be_bytes()[0]
}

/// A section that ends in a list of one block.
fn with_block(head: &[u8], block: &[u8]) -> Vec<u8> {
    let frame = zstd::bulk::compress(block, 1).unwrap();
    [head, &words(&[frame.len() as u64]), &frame].concat()
}

#[test]
fn sections_written_from_the_format_page_work_beyond_2_to_the_32() {
    let mut builder = grammar_core::Builder::new();
    let [a, c] = [b'A', b'C'].map(|letter| builder.terminal(letter.into()).unwrap());
    let start = builder.rule([Run::new(a, 1 << 35), Run::new(c, 5)]).unwrap();
    let grammar = builder.finish(start).unwrap();
    // One bucket from 0 to 2 holds rows 0 and 1. The records have 2^35 + 2 and 3 bases.
    let buckets = [words(&[2]), vec![tag("r1"), tag("r2"), 0b01_00_10_00]].concat();
    let records = with_block(&buckets, b"\0\x82\x80\x80\x80\x80\x01\x03\x02\x02\0r1\x012");
    let case = with_block(&words(&[1, (1 << 35) - 1]), &[0, 2, 2, 1]);
    let archive = open(&grammar, vec![(256, records), (259, case)]).unwrap();

    let mut out = Vec::new();
    for text in ["r1:34,359,738,367-", "r2"] {
        archive.write_region(&archive.region(text).unwrap(), Style::default(), &mut out).unwrap();
    }
    assert_eq!(out, b"AacC\nCcC\n");
}

/// Changes a few bytes, either of the section or inside its one block.
fn damage(section: &[u8], rng: &mut Rng) -> Vec<u8> {
    let frame = section.windows(4).position(|bytes| bytes == [0x28, 0xb5, 0x2f, 0xfd]).unwrap();
    let is_inside = rng.u8(..4) > 0;
    let mut bytes =
        if is_inside { zstd::decode_all(&section[frame..]).unwrap() } else { section.into() };
    let at = rng.usize(..bytes.len());
    match rng.u8(..5) {
        0 => bytes.truncate(at),
        1 => drop(bytes.splice(at..=at, [0xff; 9].into_iter().chain([1]))),
        2 => bytes[at] = rng.u8(..5),
        _ => bytes[at] ^= 1 << rng.u8(..8),
    }
    if is_inside { with_block(&section[..frame - 8], &bytes) } else { bytes }
}

#[test]
fn forged_sections_never_panic_and_verify_only_if_the_input_comes_back() {
    let fasta = "note\n>a x\nACgt\nAC\n\n>b\nac\nGGT\nt\n>a\n>c\r\nNNn";
    let original = build(&[("1.txt", "raw"), ("2.fa", fasta), ("3.fa", ">d\nacgt\n")]);
    let index = original.index();
    let text = index.extract(0, index.len() as usize).unwrap();
    let grammar = grammar_compress::compress(&text).unwrap();
    let mut sections: Sections =
        (256..259).map(|k| (k, index.section(k).unwrap().into())).collect();
    // The case as formats 1 and 2 have it: the gap before each stretch, and its length.
    sections.push((259, with_block(&words(&[1, 5]), &[0, 2, 2, 2, 3, 1, 2, 5])));
    assert_eq!(input(&open(&grammar, sections.clone()).unwrap()), input(&original));

    let (mut rng, mut refused) = (Rng::with_seed(4), 0);
    for _ in 0..3000 {
        let (mut sections, victim) = (sections.clone(), rng.usize(..4));
        match rng.u8(..50) {
            0 if victim != 1 => drop(sections.remove(victim)),
            _ => sections[victim].1 = damage(&sections[victim].1, &mut rng),
        }
        let Ok(archive) = open(&grammar, sections) else { continue };
        let out = &mut io::sink();
        for record in archive.records().flatten() {
            archive.write_range(&record, 0, record.length, out).ok();
        }
        for file in archive.files().flatten() {
            io::copy(&mut FileReader::new(&archive, &file), out).ok();
            archive.write_files(&[file], out).ok();
        }
        for region in ["a#2", "b:2-", "d@3.fa", "1.txt"].iter().flat_map(|r| archive.region(r)) {
            archive.write_region(&region, Style::default(), out).ok();
        }
        if let Ok(mut builder) = Builder::extending(&archive, &BuildOptions::default(), None) {
            builder.add_file("4.fa", Format::Fasta, &b">e\nAc\n"[..]).unwrap();
        }
        if archive.verify().is_ok() {
            assert_eq!(input(&archive), input(&original));
            assert_eq!(contents(&archive)[1..], contents(&original)[1..]);
        } else {
            refused += 1;
        }
    }
    assert!(refused > 2000, "{refused}");
}

#[test]
fn a_block_cannot_claim_more_memory_than_its_rows_could_need() {
    let head = [words(&[1]), vec![tag("x"), 0b010]].concat();
    let listed = |padding: usize| {
        let block = [&b"\0\x01\x01\0x"[..], &vec![0; padding]].concat();
        let grammar = grammar_compress::compress(b"A").unwrap();
        open(&grammar, vec![(256, with_block(&head, &block))])?.record("x")
    };
    assert_eq!(listed(0).unwrap().length, 1);
    assert!(matches!(listed(1), Err(Error::Damaged("a block is too long"))));
    assert!(matches!(listed(20 << 20), Err(Error::Damaged("a block does not decompress"))));
}

#[test]
fn the_names_of_a_short_table_cannot_grow_past_its_limit() {
    let grammar = grammar_compress::compress(b"").unwrap();
    let listed = |rows: usize| {
        // Each name is the one before it, of 2^14 bytes.
        let long = [0x80, 0x80, 1];
        let parts = [vec![0; rows + 1], long.repeat(rows), vec![0; 1 + (1 << 14)]];
        let block = [parts.concat(), long.repeat(rows - 1)].concat();
        let table = with_block(&words(&[1 << 32 | rows as u64]), &block);
        open(&grammar, vec![(256, table)])?.record_at(0)
    };
    assert_eq!(listed(64).unwrap().unwrap().name.len(), 1 << 14);
    assert!(matches!(listed(65), Err(Error::Damaged("a name has an impossible length"))));
    assert!(matches!(listed(32_769), Err(Error::Damaged("a table has too many rows"))));
}

#[test]
fn forged_buckets_verify_only_if_the_names_are_found() {
    let grammar = grammar_compress::compress(b"ACG").unwrap();
    let buckets = [words(&[2]), vec![tag("r1"), tag("r2"), 0b01_00_10_00]].concat();
    let (records, mut rng) =
        (with_block(&buckets, b"\0\x01\x02\x02\x02\0r1\x012"), Rng::with_seed(5));
    for _ in 0..500 {
        let Ok(archive) = open(&grammar, vec![(256, damage(&records, &mut rng))]) else { continue };
        let are_found = ["r1", "r2"].map(|name| archive.record(name).is_ok());
        assert!(are_found == [true; 2] || archive.verify().is_err());
    }
}

#[test]
fn steps_that_write_nothing_are_refused() {
    let grammar = grammar_compress::compress(b"A").unwrap();
    let restored = |idle: &[u8]| {
        let steps = [b"\0\x01>\x01\0\x01\n\x03\0\x01\n", idle].concat();
        let table = [words(&[1]), vec![tag("x"), 0b010]].concat();
        let file = [0, 1, 0, steps.len() as u8, 0, 5, 1, 0, b'x'];
        let sections = vec![
            (256, with_block(&table, b"\0\x01\x01\0x")),
            (257, with_block(&[words(&[0]), table].concat(), &file)),
            (258, with_block(&words(&[steps.len() as u64]), &steps)),
        ];
        let mut bytes = Vec::new();
        open(&grammar, sections)?.write_input(&mut bytes).map(|()| bytes)
    };
    assert_eq!(restored(b"").unwrap(), b">x\nA\n");
    for idle in [&[0, 0][..], &[2, 0, 1, 0], &[2, 1, 0, 0], &[3, 0, 0]] {
        assert!(matches!(restored(idle), Err(Error::Damaged(_))), "{idle:?}");
    }
}
