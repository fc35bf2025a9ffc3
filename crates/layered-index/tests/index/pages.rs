//! Paged files, cold and expanded, whole and damaged.

use fastrand::Rng;
use grammar_core::testing::texts;
use layered_index::{BuildOptions, Error, Index, Profile, Target};

use crate::files::{reseal, sections};
use crate::streams::{assemblies, log, versions, write};
use crate::{check, history};

fn paged(text: &[u8], profile: Profile) -> Index {
    let mut options = BuildOptions::default();
    options.target = Target::Profile(profile);
    write(text, &options)
}

#[test]
fn every_kind_of_text_answers_cold_and_expanded() {
    let protein = texts::random(20_000, b"ACDEFGHIKLMNPQRSTVWY*", 1).repeat(3);
    let kinds = [
        log(9000, 1),
        versions(30_000, 60),
        assemblies(b"ACGT", 60_000, 6),
        assemblies(b"acgu", 20_000, 3),
        protein,
    ];
    for text in kinds {
        for profile in [Profile::Balanced, Profile::Small] {
            let index = paged(&text, profile);
            let (cold, mut rng) = (index.clone().with_memory_limit(0), Rng::with_seed(1));
            for start in (0..40).map(|_| rng.usize(..text.len() - 300)) {
                assert_eq!(cold.extract(start as u64, 300).unwrap(), text[start..][..300]);
            }
            let positions: Vec<u64> = (0..300).map(|_| rng.u64(..index.len())).collect();
            let mut bytes = [0; 300];
            cold.get_many(&positions, &mut bytes).unwrap();
            assert!(positions.iter().map(|&at| text[at as usize]).eq(bytes) && !cold.is_loaded());

            assert!(index.extract(7, text.len() - 9).unwrap() == text[7..text.len() - 2]);
            cold.load().unwrap();
            assert!(cold.is_loaded());
            check(&cold, &text);
        }
    }
}

#[test]
fn the_other_strand_is_nearly_free() {
    let index = paged(&assemblies(b"ACGT", 200_000, 4), Profile::Balanced);
    // One strand of one assembly is 50,000 bytes.
    assert!(index.as_bytes().len() < 58_000, "{index:?}");
}

#[test]
fn near_repeats_cost_no_more_than_with_gzip() {
    let bytes: Vec<u8> = (0..=255).collect();
    let blocks = (0..150).flat_map(|seed| texts::random(9000, &bytes, seed).repeat(3));
    let index = paged(&blocks.collect::<Vec<u8>>(), Profile::Balanced);
    // gzip finds every repeat, and stores the 1,350,000 new bytes in 1,385,000.
    assert!(index.as_bytes().len() < 1_385_000, "{index:?}");
}

#[test]
fn far_repeats_of_a_sixth_of_the_text_are_not_stored_twice() {
    let bytes: Vec<u8> = (0..=255).collect();
    let mut text = texts::random(2_000_000, &bytes, 1);
    for start in (0..100).map(|number| number * 7919 % 100 * 10_000) {
        text.extend_from_within(start..start + 4000);
    }
    let index = paged(&text, Profile::Balanced);
    assert!(index.as_bytes().len() < 2_020_000, "{index:?}");
    assert!(index.extract(0, text.len()).unwrap() == text);
}

#[test]
fn a_busy_index_expands_but_one_pass_does_not() {
    let text = log(30_000, 2);
    let index = paged(&text, Profile::Balanced);
    let mut out = Vec::new();
    index.write_range(0, index.len(), &mut out).unwrap();
    assert!(out == text && !index.is_loaded());

    let (clone, mut rng) = (index.clone(), Rng::with_seed(1));
    for position in (0..50_000).map(|_| rng.usize(..text.len())) {
        assert_eq!(index.get(position as u64), Some(text[position]));
    }
    assert!(index.is_loaded() && clone.is_loaded());
}

#[test]
fn threads_share_an_index_while_it_expands() {
    let text = assemblies(b"ACGT", 100_000, 8);
    let index = paged(&text, Profile::Balanced);
    let read = |seed| {
        let mut rng = Rng::with_seed(seed);
        for start in (0..10_000).map(|_| rng.usize(..text.len() - 50)) {
            assert_eq!(index.extract(start as u64, 50).unwrap(), text[start..][..50]);
        }
    };
    std::thread::scope(|scope| (0..4).for_each(|seed| drop(scope.spawn(move || read(seed)))));
    assert!(index.is_loaded());
}

#[test]
fn the_expanded_form_is_no_deeper_than_the_flat_file_and_at_most_a_few_times_its_size() {
    let (grammar, mut options) = (history(16_000, 300, b"ACGT", b"ACGT"), BuildOptions::default());
    let paged = Index::build(&grammar, &options).unwrap();
    options.flat = true;
    let flat = Index::build(&grammar, &options).unwrap();
    assert!(flat.is_loaded() && (1..=flat.layers()).contains(&paged.layers()));
    assert_eq!(flat.resident_bytes(), flat.as_bytes().len() as u64);
    assert!((7..56).contains(&(8 * paged.resident_bytes() / flat.resident_bytes())));
    assert!(paged.as_bytes().len() < flat.as_bytes().len());
}

#[test]
fn a_damaged_page_fails_only_the_reads_that_need_it() {
    let text = log(30_000, 3);
    let mut file = paged(&text, Profile::Balanced).as_bytes().to_vec();
    let pool = sections(&file).into_iter().find(|section| section.1 == 8).unwrap().2;
    file[pool.end - 20] ^= 1;
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    std::fs::write(&path, file).unwrap();
    assert!(Index::open(&path).is_err());

    let (index, last) = (Index::open_unverified(&path).unwrap(), text.len() as u64 - 1);
    let failures = [
        index.extract(last, 1).map(drop),
        index.get_many(&[0, last], &mut [0; 2]),
        index.write_range(0, index.len(), &mut std::io::sink()),
        index.load(),
        index.verify(),
    ];
    assert!(failures.iter().all(|result| matches!(result, Err(Error::Damaged(_)))));
    assert_eq!(index.get(last), None);
    for position in (0..100_000).map(|step| step * 7 % 200_000) {
        assert_eq!(index.get(position as u64), Some(text[position]));
    }
}

#[test]
fn forged_pages_never_panic_and_answer_alike_cold_and_expanded() {
    let grammar = history(1000, 100, b"abcdefgh", b"xyz");
    let samples = [
        paged(&assemblies(b"ACGT", 3000, 4), Profile::Balanced),
        crate::genomes::small(),
        Index::build(&grammar, &BuildOptions::default()).unwrap(),
    ];
    let (mut rng, mut answered) = (Rng::with_seed(5), 0);
    for sample in samples.iter().cycle().take(3000) {
        let mut file = sample.as_bytes().to_vec();
        let (_, kind, place) = rng.choice(sections(&file)).unwrap();
        let section = &mut file[place];
        let at = rng.usize(..section.len());
        section[at] = [rng.u8(..4), 255, section[at] ^ 1 << rng.u8(..8)][rng.usize(..3)];
        if kind == 9 {
            let checksum = xxhash_rust::xxh3::xxh3_64(&section[8..]);
            section[..8].copy_from_slice(&checksum.to_le_bytes());
        } else if kind != 13 {
            page_codec::testing::reseal(section);
        }
        reseal(&mut file);
        let Ok(index) = Index::from_bytes(file) else { continue };
        let (index, count) = (index.with_memory_limit(0), sample.len() as usize);
        index.verify().ok();
        index.added_bytes(&[index.len() / 2]).ok();
        index.restore_case(&[0..100, 900..1000], &mut [b'A'; 200]).ok();
        let cold = index.extract(0, count.min(3000)).ok();
        if index.load().is_ok() {
            assert_eq!(index.extract(0, count.min(3000)).ok(), cold);
            answered += 1;
        }
    }
    assert!(answered > 500, "{answered}");
}
