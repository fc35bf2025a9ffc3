//! Collections of genomes: one pool, edits, letter case, and adding to them.

use fastrand::Rng;
use grammar_core::testing::texts;
use layered_index::{BuildOptions, Index, Profile, Target, Writer};

use crate::check;
use crate::streams::{limited, log};

fn flipped(bases: &[u8]) -> Vec<u8> {
    let other = |l: &u8| b"ACGTacgt".iter().position(|b| b == l).map_or(*l, |at| b"TGCAtgca"[at]);
    bases.iter().rev().map(other).collect()
}

/// Soft-masked samples in contigs on either strand. Each has half of some common variants.
pub(crate) fn contigs(length: usize, samples: usize, seed: u64) -> Vec<Vec<u8>> {
    let (mut genome, mut rng) = (texts::random(length, b"ACGT", seed), Rng::with_seed(seed));
    for part in genome.chunks_mut(700) {
        let masked = rng.usize(..part.len());
        part[..masked].make_ascii_lowercase();
    }
    let mut all = Vec::new();
    for _ in 0..samples {
        let mut sample = Vec::new();
        for (number, part) in genome.chunks(211).enumerate() {
            let has_variant = (number / 50 + rng.usize(..200) / 199 + all.len()) % 2 == 0;
            match number % 9 {
                _ if !has_variant || part.len() < 9 => sample.extend(part),
                0 => sample.extend(&part[5..]),
                1 => sample.extend([&part[..7], part].concat()),
                2 if number % 5 == 0 => sample.extend([b"NNRn", &part[4..]].concat()),
                _ => sample.extend([&flipped(&part[..1]), &part[1..]].concat()),
            }
        }
        let (first, second) = sample.split_at(rng.usize(1..sample.len()));
        all.extend([flipped(first), second.to_vec()]);
        all.extend(rng.bool().then(|| b"N".repeat(rng.usize(1..300))));
    }
    all
}

fn push(writer: &mut Writer, contigs: &[Vec<u8>]) {
    contigs.iter().for_each(|contig| writer.push_sequences(contig, &[0]).unwrap());
}

pub(crate) fn written(contigs: &[Vec<u8>], options: &BuildOptions) -> Index {
    let mut writer = Writer::new(options, None).unwrap();
    push(&mut writer, contigs);
    writer.finish(options).unwrap()
}

/// A small file with every kind of section.
pub(crate) fn small() -> Index {
    written(&contigs(70_000, 8, 1), &BuildOptions::default())
}

/// Checks the text, and `cased` as the text with its case, cold and expanded.
fn check_cased(index: &Index, text: &[u8], cased: &[u8]) {
    let mut rng = Rng::with_seed(3);
    for is_loaded in [false, true] {
        let index = index.clone().with_memory_limit(3 << 20);
        if is_loaded {
            index.load().unwrap();
        }
        let (mut blocks, mut all) = (index.blocks_with_case(0, index.len()).unwrap(), Vec::new());
        while let Some(block) = blocks.next_block().unwrap() {
            all.extend_from_slice(block);
        }
        assert!(all == cased);
        let starts = Vec::from_iter((0..600).map(|_| rng.u64(..index.len() - 500)));
        let ranges = Vec::from_iter(starts.into_iter().map(|start| start..start + rng.u64(..500)));
        let parts = |text: &[u8]| {
            Vec::from_iter(
                ranges.iter().flat_map(|r| &text[r.start as usize..r.end as usize]).copied(),
            )
        };
        let mut bytes = vec![0; parts(text).len()];
        index.extract_many(&ranges, &mut bytes).unwrap();
        assert!(bytes == parts(text));
        index.restore_case(&ranges, &mut bytes).unwrap();
        assert!(bytes == parts(cased));
        if is_loaded {
            check(&index, text);
        }
    }
}

fn check_contigs(index: &Index, contigs: &[Vec<u8>]) {
    check_cased(index, &contigs.concat().to_ascii_uppercase(), &contigs.concat());
}

fn size_of_part(index: &Index, name: &str) -> u64 {
    index
        .components()
        .iter()
        .filter(|part| part.name.starts_with(name))
        .map(|part| part.bytes)
        .sum()
}

#[test]
fn shared_variants_and_case_are_paid_for_once() {
    let options = BuildOptions::default();
    let [few, many] = [4, 16].map(|samples| contigs(300_000, samples, 1));
    let [small, large] = [&few, &many].map(|contigs| written(contigs, &options));
    check_contigs(&large, &many);
    assert!(size_of_part(&large, "upper layer") > 0 && size_of_part(&large, "pool") < 77_000);
    assert!(size_of_part(&large, "edits") < 2 * size_of_part(&small, "edits"));
    // Each sample's own case would take a kilobyte.
    assert!(size_of_part(&large, "letter case") < 5000, "{:?}", large.components());
}

#[test]
fn a_pool_beyond_the_memory_still_serves_later_samples() {
    let mut all = contigs(1 << 20, 2, 2);
    let last = all.split_off(2);
    all.extend((0..20).map(|seed| texts::random(1 << 20, b"ACGT", 10 + seed)));
    let before = written(&all, &limited());
    all.extend(last);
    let index = written(&all, &limited());
    assert!(index.file_size() < before.file_size() + 40_000, "{before:?} {index:?}");
    assert!(index.extract(0, index.len() as usize).unwrap() == all.concat().to_ascii_uppercase());
}

#[test]
fn odd_sequences_among_genomes_come_back() {
    let (mut all, mut rng) = (contigs(150_000, 5, 3), Rng::with_seed(4));
    let mut speckled = all[1].clone();
    speckled.iter_mut().for_each(|base| *base ^= u8::from(rng.bool()) << 5);
    let odd = [
        b"N".repeat(1_200_000),
        b"a".repeat(300_000),
        texts::random(171, b"ACGT", 5).repeat(2000),
        texts::random(30_000, b"ACDEFGHIKLMNPQRSTVWYak*", 6),
        texts::random(90_000, b"ACGT", 7),
        all[3].to_ascii_uppercase(),
        speckled,
        Vec::new(),
    ];
    all.extend(odd);
    for (seed, profile) in (0..4).zip([Profile::Balanced, Profile::Small].into_iter().cycle()) {
        Rng::with_seed(seed).shuffle(&mut all);
        let mut options = if seed < 2 { limited() } else { BuildOptions::default() };
        options.target = Target::Profile(profile);
        check_contigs(&written(&all, &options), &all);
    }
}

#[test]
fn adding_answers_as_one_build_does_and_costs_little_more() {
    let (all, log) = (contigs(600_000, 19, 4), log(3000, 1));
    let (first, later) = all.split_at(all.len() - 8);
    let (mut index, options) = (written(first, &limited()), limited());
    let mut whole = Writer::new(&options, None).unwrap();
    let (mut text, mut cased) = (first.concat().to_ascii_uppercase(), first.concat());
    push(&mut whole, first);
    for contigs in later.chunks(3) {
        let mut writer = Writer::extending(&index, &options, None).unwrap();
        for writer in [&mut writer, &mut whole] {
            push(writer, contigs);
            writer.push(&log).unwrap();
        }
        text.extend([&contigs.concat().to_ascii_uppercase()[..], &log].concat());
        cased.extend([&contigs.concat()[..], &log].concat());
        index = writer.finish(&options).unwrap();
    }
    check_cased(&index, &text, &cased);
    assert!(index.file_size() < whole.finish(&options).unwrap().file_size() / 10 * 11);
}

#[test]
fn other_options_at_the_end_keep_the_text_and_its_case() {
    let (all, mut options) = (contigs(500_000, 3, 5), limited());
    let mut writer = Writer::new(&options, Some(tempfile::tempfile().unwrap())).unwrap();
    push(&mut writer, &all);
    options.rank = b"N".to_vec();
    let index = writer.finish(&options).unwrap();
    let unknown = all.concat().iter().filter(|base| b"Nn".contains(base)).count();
    assert_eq!(index.rank(b'N', index.len()).unwrap(), unknown as u64);
    check_contigs(&index, &all);
}

#[test]
fn each_part_is_told_what_it_added() {
    let genomes = [1, 2, 1].map(|seed| texts::random(200_000, b"ACGT", seed));
    let logs = [1, 2, 1].map(|seed| log(5000, seed));
    for parts in [genomes, logs] {
        let index = written(&parts, &BuildOptions::default());
        let ends = [1, 2, 3].map(|count| parts[..count].concat().len() as u64);
        let added = Vec::from_iter(index.added_bytes(&ends).unwrap().into_iter().flatten());
        let half = index.file_size() / 2;
        assert!(
            added[..2].iter().all(|added| added.abs_diff(half) < half / 10),
            "{added:?} {half}"
        );
        assert!(added[2] < half / 20);
    }
}

#[test]
fn a_large_batch_expands_first_and_answers_on_all_cores() {
    let all = contigs(100_000, 6, 6);
    let (text, index) =
        (all.concat().to_ascii_uppercase(), written(&all, &BuildOptions::default()));
    index.expect(100, 100);
    assert!(!index.is_loaded());
    let (positions, mut bytes) = (Vec::from_iter((0..text.len()).rev()), vec![0; text.len()]);
    for index in [index.clone().with_memory_limit(50_000), index.clone()] {
        index.gather(&positions, |&position| position as u64, &mut bytes).unwrap();
        assert!(bytes.iter().eq(text.iter().rev()));
    }
    assert!(index.is_loaded());
}
