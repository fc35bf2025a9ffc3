//! Hits against brute force, and the walk against a scan whether or not it would pay.

use std::ops::ControlFlow;

use fastrand::Rng;
use grax_archive::{Archive, Builder, Format, reverse_complement};
use layered_index::{BuildOptions, Profile, Target};

use super::segment::Walker;
use super::*;

type Records = Vec<(String, Vec<u8>)>;
/// Record, start, end, pattern, mismatches, whether it is forward, and bases.
type Row = (String, usize, usize, String, usize, bool, Vec<u8>);

const PALINDROME: &[u8] = b"ACGTTGCATGCAACGT";

fn bases(rng: &mut Rng, length: usize) -> Vec<u8> {
    Vec::from_iter((0..length).map(|_| b"ACGT"[rng.usize(..4)]))
}

fn turned(letters: &[u8]) -> Vec<u8> {
    let mut letters = letters.to_vec();
    reverse_complement(&mut letters);
    letters
}

/// Related samples, in contigs on either strand, with every kind of edit.
fn samples(rng: &mut Rng, count: usize, length: usize) -> Vec<Records> {
    let mut genome = bases(rng, length);
    let sample = |number| {
        for _ in 0..length / 1500 {
            let (at, size) = (rng.usize(..genome.len() - 400), rng.usize(1..300));
            let (gone, new) = match rng.u8(..40) {
                0 => (size, vec![b'N'; size]),
                1 => (size, turned(&genome[at..at + size])),
                2 => (0, PALINDROME.to_vec()),
                3 => (1, vec![*rng.choice(b"RYKMSWU").unwrap()]),
                4 => (size, genome[at..at + size].to_ascii_lowercase()),
                5 => (0, bases(rng, size)),
                6..12 => (size % 5, bases(rng, size % 7)),
                _ => (1, bases(rng, 1)),
            };
            genome.splice(at..at + gone, new);
        }
        let (mut rest, mut records) = (&genome[..], Records::new());
        while !rest.is_empty() {
            let size = if rng.u8(..4) == 0 { rng.usize(..30) } else { rng.usize(..length / 2) };
            let contig = rest.split_off(..size.min(rest.len())).unwrap();
            let name = format!("s{number}.{}", records.len());
            records.push((name, if rng.u8(..3) == 0 { turned(contig) } else { contig.into() }));
        }
        records
    };
    (0..count).map(sample).collect()
}

fn fasta(records: &Records) -> Vec<u8> {
    let each = records.iter().map(|(name, letters)| {
        [format!(">{name}\n").as_bytes(), &Vec::from_iter(letters.chunks(61)).join(&b'\n'), b"\n"]
            .concat()
    });
    Vec::from_iter(each).concat()
}

fn archive(samples: &[Records], target: Target) -> Archive {
    let mut options = BuildOptions::default();
    options.target = target;
    let mut builder = Builder::with_options(&options, None).unwrap();
    for (number, records) in samples.iter().enumerate() {
        builder.add_file(format!("{number}.fa"), Format::Fasta, &fasta(records)[..]).unwrap();
        if number == 2 {
            builder.add_file("raw", Format::Raw, &PALINDROME.repeat(9)[..]).unwrap();
        }
    }
    builder.finish(&options).unwrap()
}

/// Patterns from the text itself, so that they cross all borders, and ways to match them.
fn ask(rng: &mut Rng, text: &[u8], borders: &[usize]) -> (Vec<Vec<u8>>, Matching) {
    let mismatches = *rng.choice(&[0, 0, 1, 2]).unwrap();
    let matching =
        Matching { mismatches, degenerate: rng.u8(..3) == 0, forward_only: rng.u8(..5) == 0 };
    let count = *rng.choice(&[1, 1, 2, 4]).unwrap();
    let pattern = |_| {
        let length = 6 + 3 * mismatches + *rng.choice(&[0, 3, 8, 14, 70]).unwrap();
        let end = if rng.bool() { *rng.choice(borders).unwrap() } else { rng.usize(..text.len()) };
        let end = (end + rng.usize(..=length)).clamp(length, text.len());
        let mut pattern = match rng.u8(..12) {
            0 => PALINDROME.to_vec(),
            1 if !matching.degenerate => vec![b'N'; length],
            _ => text[end - length..end].to_vec(),
        };
        for _ in 0..rng.usize(..=mismatches + usize::from(matching.degenerate)) {
            let at = rng.usize(..pattern.len());
            pattern[at] =
                *rng.choice(if matching.degenerate { &b"NRYBw"[..] } else { b"ACgu" }).unwrap();
        }
        if matching.degenerate && pattern.iter().filter(|&&letter| letter == b'N').count() > 3 {
            pattern = bases(rng, length);
        }
        if rng.bool() { turned(&pattern) } else { pattern }
    };
    ((0..count).map(pattern).collect(), matching)
}

/// Where `pattern` starts in `letters`, with the mismatches there.
fn brute_force(letters: &[u8], pattern: &[u8], matching: Matching) -> Vec<(usize, usize)> {
    let codes = "AA CC GG TT RAG YCT KGT MAC SCG WAT BCGT DAGT HACT VACG NACGT";
    // A bit for each letter that a place takes, in either case.
    let takes = Vec::from_iter(pattern.iter().map(|&letter| {
        let letter = if letter | 32 == b'u' { b'T' } else { letter.to_ascii_uppercase() };
        let code = codes.split(' ').find(|code| code.as_bytes()[0] == letter).unwrap();
        let taken = if matching.degenerate { &code[1..] } else { &code[..1] }.replace('T', "TU");
        taken.bytes().map(|letter| 1 << (letter % 32)).sum::<u32>()
    }));
    let (mut found, mut start, takes) = (Vec::new(), 0, &takes[..]);
    while start + takes.len() <= letters.len() {
        let (mut at, mut count) = (0, 0);
        while at < takes.len() && count <= matching.mismatches {
            count += (!takes[at] >> (letters[start + at] % 32) & 1) as usize;
            at += 1;
        }
        if count <= matching.mismatches {
            found.push((start, count));
        }
        start += 1;
    }
    found
}

fn expected(records: &Records, patterns: &[Vec<u8>], matching: Matching) -> Vec<Row> {
    let mut rows = Vec::new();
    for (name, letters) in records {
        let first = rows.len();
        for pattern in patterns {
            for is_forward in [true, false].into_iter().take(2 - usize::from(matching.forward_only))
            {
                let strand =
                    |letters: &[u8]| if is_forward { letters.into() } else { turned(letters) };
                for (start, count) in brute_force(letters, &strand(pattern), matching) {
                    let (end, shown) = (start + pattern.len(), pattern.escape_ascii().to_string());
                    rows.push((
                        name.clone(),
                        start,
                        end,
                        shown,
                        count,
                        is_forward,
                        strand(&letters[start..end]),
                    ));
                }
            }
        }
        rows[first..].sort_by_key(|row: &Row| row.1);
    }
    rows
}

fn found(archive: &Archive, files: &[InputFile], query: &Query) -> Vec<Row> {
    let (mut rows, text) = (Vec::new(), |name: &[u8]| name.escape_ascii().to_string());
    let listener = |Hit { name, start, end, pattern, mismatches, is_forward, bases, .. }| {
        rows.push((
            text(&name),
            start as usize,
            end as usize,
            text(&pattern),
            mismatches,
            is_forward,
            bases,
        ));
        ControlFlow::Continue(())
    };
    locate(archive, files, query, listener).unwrap();
    assert_eq!(count_hits(archive, files, query).unwrap().iter().sum::<u64>(), rows.len() as u64);
    rows
}

fn query(patterns: &[Vec<u8>], matching: Matching) -> Query {
    Query::new(&Vec::from_iter(patterns.iter().map(Motif::new)), matching).unwrap()
}

fn cold(archive: &Archive, memory: u64) -> Archive {
    let index = layered_index::Index::from_bytes(archive.index().as_bytes().to_vec()).unwrap();
    Archive::new(index.with_memory_limit(memory)).unwrap()
}

/// The text, and where its records, its segments and the stretches of its edits start.
fn text_and_borders(archive: &Archive) -> (Vec<u8>, Vec<usize>) {
    let mut borders = Vec::from_iter(archive.records().map(|record| record.unwrap().start));
    for layers in archive.index().segment_layers() {
        let origin = layers.range().start;
        borders.extend([origin; 50]);
        let starts = |all: &[layered_index::Stretch]| {
            Vec::from_iter(all.iter().map(|s| origin + s.text.start))
        };
        borders.extend(
            layers.edits().into_iter().flat_map(|e| e.map_pages(starts).unwrap().unwrap().concat()),
        );
    }
    let text = cold(archive, 1 << 28).index().extract(0, archive.index().len() as usize).unwrap();
    (text, borders.into_iter().map(|border| border as usize).collect())
}

const TARGETS: [Target; 4] = [
    Target::Profile(Profile::Balanced),
    Target::Profile(Profile::Small),
    Target::Profile(Profile::Fast),
    Target::Layers(3),
];

#[test]
fn the_walk_finds_what_a_scan_does() {
    let (mut rng, mut stretches, mut deepest) = (Rng::with_seed(1), 0, 0);
    let samples = samples(&mut rng, 14, 80_000);
    for target in TARGETS {
        let archive = archive(&samples, target);
        let (index, (mut text, borders)) = (archive.index(), text_and_borders(&archive));
        let layers = &index.segment_layers()[0];
        stretches = stretches.max(layers.edits().map_or(0, |edits| edits.stretches()));
        deepest = deepest.max(layers.count());
        for round in 0..12 {
            let (patterns, matching) = match round {
                0 => (vec![b"R".to_vec()], Matching::default()),
                _ => ask(&mut rng, &text, &borders),
            };
            let (scanner, whole) = (query(&patterns, matching).scanner, layers.range());
            let spots = Walker::new(index, &scanner, u64::MAX).spots(layers, &[whole], u64::MAX);
            assert!(spots.unwrap().unwrap() == scanner.find(&mut text), "{target:?}, {round}");
        }
    }
    assert!(stretches > 50 && deepest == 3, "{stretches} stretches, {deepest} layers");
}

#[test]
fn hits_are_those_of_brute_force() {
    let mut rng = Rng::with_seed(2);
    let samples = samples(&mut rng, 7, 70_000);
    for target in TARGETS {
        let archive = archive(&samples, target);
        let (text, borders) = text_and_borders(&archive);
        for _ in 0..8 {
            let archive = cold(&archive, *rng.choice(&[0, 1 << 20, 1 << 28, 1 << 28]).unwrap());
            if rng.u8(..6) == 0 {
                archive.index().load().unwrap();
            }
            let mut chosen = Vec::from_iter((0..samples.len()).filter(|_| rng.u8(..5) > 0));
            chosen.rotate_right(usize::from(rng.bool()));
            let names = chosen.iter().map(|number| format!("{number}.fa")).chain(["raw".into()]);
            let files = archive.files_named(names).unwrap();
            let records = chosen.iter().flat_map(|&number| samples[number].clone()).collect();
            let (patterns, matching) = ask(&mut rng, &text, &borders);
            let rows = found(&archive, &files, &query(&patterns, matching));
            assert!(rows == expected(&records, &patterns, matching), "{target:?}, {matching:?}");
        }
    }
}

#[test]
fn seeds_find_many_motifs() {
    let mut rng = Rng::with_seed(3);
    let records = samples(&mut rng, 1, 6000).concat();
    let archive = archive(std::slice::from_ref(&records), TARGETS[0]);
    let ((text, borders), files) = (text_and_borders(&archive), [archive.file("0").unwrap()]);
    for (mismatches, degenerate) in [(0, false), (0, true), (1, false), (2, true)] {
        let matching = Matching { mismatches, degenerate, forward_only: false };
        let patterns = Vec::from_iter((0..150).flat_map(|_| ask(&mut rng, &text, &borders).0));
        assert!(
            found(&archive, &files, &query(&patterns, matching))
                == expected(&records, &patterns, matching)
        );
    }
}

#[test]
fn hits_cross_the_borders_of_segments() {
    let mut rng = Rng::with_seed(4);
    let mut options = BuildOptions::default();
    options.memory = Some(layered_index::LEAST_BUILD_MEMORY);
    options.target = TARGETS[2];
    // One record with so much that is new that a segment ends inside it.
    let mut part = || Vec::from_iter((0..9999).map(|_| b"ACGTRYKMBVDH"[rng.usize(..12)])).repeat(4);
    let letters = Vec::from_iter((0..200).flat_map(|_| part()));
    let records = vec![("long".to_string(), letters)];
    let mut builder = Builder::with_options(&options, None).unwrap();
    builder.add_file("a.fa", Format::Fasta, &fasta(&records)[..]).unwrap();
    let archive = builder.finish(&options).unwrap();
    let (layers, files) = (archive.index().segment_layers(), [archive.file("a.fa").unwrap()]);
    let border = layers[1].range().start as usize;
    let near = [(12, 0), (11, 1), (6, 6), (1, 13), (0, 12), (14, -2)];
    let patterns =
        near.map(|(back, on)| records[0].1[border - back..border.strict_add_signed(on)].to_vec());
    let matching = Matching { forward_only: true, ..Matching::default() };
    let rows = expected(&records, &patterns, matching);
    for memory in [0, 1 << 28] {
        assert!(found(&cold(&archive, memory), &files, &query(&patterns, matching)) == rows);
    }
}

#[test]
fn pairs_are_those_of_brute_force() {
    let mut rng = Rng::with_seed(5);
    let records = samples(&mut rng, 3, 20_000).concat();
    let archive = archive(std::slice::from_ref(&records), TARGETS[0]);
    let (files, mut total) = ([archive.file("0").unwrap()], 0);
    for _ in 0..30 {
        let matching = Matching {
            mismatches: rng.usize(..2),
            degenerate: false,
            forward_only: rng.u8(..4) == 0,
        };
        let primers = [4, 6].map(|length| bases(&mut rng, length + matching.mismatches));
        let (most, mut rows) = (rng.usize(7..400), Vec::<Row>::new());
        let name = format!("{}/{}", primers[0].escape_ascii(), primers[1].escape_ascii());
        for (record, letters) in &records {
            let first = rows.len();
            for side in 0..2 - usize::from(matching.forward_only) {
                let (left, right) = (&primers[side], turned(&primers[1 - side]));
                let rights = brute_force(letters, &right, matching);
                for (start, count) in brute_force(letters, left, matching) {
                    for &(other, more) in &rights {
                        let end = other + right.len();
                        if other >= start && end >= start + left.len() && end - start <= most {
                            let own = &letters[start..end];
                            let own = if side == 0 { own.into() } else { turned(own) };
                            rows.push((
                                record.clone(),
                                start,
                                end,
                                name.clone(),
                                count + more,
                                side == 0,
                                own,
                            ));
                        }
                    }
                }
            }
            rows[first..].sort_by_key(|row| (row.1, row.2));
        }
        let [forward, reverse] = primers.map(Motif::new);
        let query = Query::pair(forward, reverse, most as u64, matching).unwrap();
        assert!(found(&archive, &files, &query) == rows);
        total += rows.len();
    }
    assert!(total > 500, "{total}");
}
