//! Indexes that a writer makes from bytes, in one segment or many.

use grammar_core::testing::texts;
use layered_index::{BuildOptions, Error, Index, LEAST_BUILD_MEMORY, Target, Writer};

use crate::check;

pub(crate) fn write(text: &[u8], options: &BuildOptions) -> Index {
    let mut writer = Writer::new(options, None).unwrap();
    writer.push(text).unwrap();
    writer.finish(options).unwrap()
}

pub(crate) fn log(lines: usize, seed: u64) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let line = |number| format!("{number} user {:x} asked for /page/{}\n", rng.u32(..), rng.u8(..));
    (0..lines).map(line).collect::<String>().into_bytes()
}

/// Versions of a text, each with an insertion and a deletion.
pub(crate) fn versions(length: usize, count: usize) -> Vec<u8> {
    let (mut text, mut rng) = (log(length / 38, 9), fastrand::Rng::with_seed(1));
    let edit = |_| {
        text.remove(rng.usize(..text.len()));
        text.insert(rng.usize(..text.len()), rng.alphabetic() as u8);
        text.clone()
    };
    (0..count).flat_map(edit).collect()
}

/// Copies of a genome with a few ambiguous bases, of which every other is on the other strand.
pub(crate) fn assemblies(bases: &[u8; 4], length: usize, count: usize) -> Vec<u8> {
    let (mut genome, mut rng) = (texts::random(length, bases, 4), fastrand::Rng::with_seed(2));
    let copy = |_| {
        genome.reverse();
        for letter in &mut genome {
            *letter =
                bases.iter().position(|base| base == letter).map_or(*letter, |at| bases[3 - at]);
        }
        (0..length / 2000)
            .for_each(|_| genome[rng.usize(..length)] = rng.choice(*b"NRy-").unwrap());
        genome.clone()
    };
    (0..count).flat_map(copy).collect()
}

pub(crate) fn limited() -> BuildOptions {
    let mut options = BuildOptions::default();
    options.memory = Some(LEAST_BUILD_MEMORY);
    options
}

#[test]
fn the_file_depends_on_neither_the_pieces_nor_the_threads() {
    let options = BuildOptions::default();
    for text in [log(40_000, 1), versions(20_000, 120), assemblies(b"ACGT", 300_000, 4)] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let mut writer = Writer::new(&options, Some(tempfile::tempfile().unwrap())).unwrap();
        let pieces = pool.install(|| {
            text.chunks(77_777).for_each(|piece| writer.push(piece).unwrap());
            writer.finish(&options).unwrap()
        });
        assert!(pieces.as_bytes() == write(&text, &options).as_bytes());
    }
}

#[test]
fn segments_answer_as_one_text() {
    let text = log(150_000, 2);
    let index = write(&text, &limited());
    assert!(index.segments() > 1);
    check(&index, &text);
    index.load().unwrap();
    check(&index, &text);
    let parts = index.components();
    assert_eq!(parts.iter().map(|part| part.bytes).sum::<u64>(), index.as_bytes().len() as u64);
}

#[test]
fn rank_and_select_count_across_segments() {
    let (text, mut options) = (log(70_000, 3), limited());
    options.rank = b"\n".to_vec();
    let index = write(&text, &options);
    assert!(index.segments() > 1);
    let ends = (0..).zip(&text).filter(|(_, byte)| **byte == b'\n').map(|(position, _)| position);
    for (number, position) in (0..).zip(ends) {
        assert_eq!(index.rank(b'\n', position).unwrap(), number);
        assert_eq!(index.select(b'\n', number).unwrap(), position);
    }
    assert_eq!(index.rank(b'\n', index.len()).unwrap(), 70_000);
    assert!(matches!(index.select(b'\n', 70_000), Err(Error::NoSuchOccurrence { .. })));
}

#[test]
fn extending_a_short_text_gives_the_file_of_one_build() {
    let text = log(150_000, 4);
    let mut index = write(b"", &limited());
    for part in text.chunks(1_300_000) {
        let options = index.build_options();
        let mut writer = Writer::extending(&index, &options, None).unwrap();
        writer.push(part).unwrap();
        index = writer.finish(&options).unwrap();
    }
    assert!(index.segments() > 1 && index.as_bytes() == write(&text, &limited()).as_bytes());
}

#[test]
fn a_budget_holds_over_all_segments() {
    let (text, mut options) = (log(40_000, 5), limited());
    let mut within = |budget| {
        options.target = Target::Budget(budget);
        let mut writer = Writer::new(&options, None).unwrap();
        writer.push(&text).unwrap();
        writer.finish(&options)
    };
    let Err(Error::OverBudget { budget: 1000, least }) = within(1000) else { panic!("it fits") };
    let index = within(least).unwrap();
    assert!(index.segments() > 1 && index.as_bytes().len() as u64 == least);
}

#[test]
fn too_little_memory_is_refused_at_once() {
    let mut options = BuildOptions::default();
    options.memory = Some(LEAST_BUILD_MEMORY - 1);
    assert!(matches!(Writer::new(&options, None), Err(Error::TooLittleMemory(_))));
}

#[test]
fn a_repeat_is_found_however_far_back() {
    let (first, noise) = (log(30_000, 6), texts::random(4 << 20, &Vec::from_iter(0..=255), 1));
    let mut again = first.clone();
    again.insert(400_000, b'!');
    for options in [limited(), BuildOptions::default()] {
        let text = [&first[..], &noise, &again].concat();
        let (once, twice) =
            (write(&text[..text.len() - again.len()], &options), write(&text, &options));
        assert!(twice.file_size() < once.file_size() + 30_000, "{once:?} {twice:?}");
        check(&twice, &text);
        twice.load().unwrap();
        check(&twice, &text);
    }
}

#[test]
fn extending_a_long_text_copies_what_is_stored() {
    let text = log(290_000, 7);
    for rank in [&b""[..], b"\n"] {
        let mut options = limited();
        options.rank = rank.to_vec();
        let first = write(&text[..9 << 20], &options);
        let mut writer = Writer::extending(&first, &options, None).unwrap();
        writer.push(&text[9 << 20..]).unwrap();
        let index = writer.finish(&options).unwrap();
        check(&index, &text);
        assert!(index.file_size() < write(&text, &options).file_size() / 100 * 101);
        assert!(rank.is_empty() || index.rank(b'\n', index.len()).unwrap() == 290_000);
    }
}
