//! Marks against the plain text, from every depth and whether or not they would pay.

use fastrand::Rng;
use layered_index::{BuildOptions, Index, Profile, Target, Writer};

use super::Marks;

/// Versions of a text whose lines have about this length, each with a few edits.
fn history(rng: &mut Rng, line: u32) -> Vec<u8> {
    let letter = |rng: &mut Rng| if rng.u32(..line) == 0 { b'\n' } else { rng.lowercase() as u8 };
    let (mut version, mut text) = (Vec::from_iter((0..4000).map(|_| letter(rng))), Vec::new());
    for _ in 0..300 {
        for _ in 0..8 {
            let at = rng.usize(..version.len() - 3);
            let added = Vec::from_iter((0..rng.usize(..4)).map(|_| letter(rng)));
            version.splice(at..at + rng.usize(..4), added);
        }
        text.extend(&version);
    }
    text
}

/// Depends on every byte of a line, so that any wrong one shows.
fn select(text: &[u8], take: &mut dyn FnMut(usize)) {
    assert!(text.is_empty() || text.ends_with(b"\n"));
    let mut hash = 0u32;
    for (at, &byte) in text.iter().enumerate() {
        hash = hash.wrapping_add(byte.into()).wrapping_mul(0x9e37_79b9);
        if byte == b'\n' && std::mem::take(&mut hash) >> 31 == 1 {
            take(at + 1);
        }
    }
}

fn index(text: &[u8], target: Target) -> Index {
    let mut options = BuildOptions::default();
    options.target = target;
    let mut writer = Writer::new(&options, None).unwrap();
    writer.push(text).unwrap();
    writer.finish(&options).unwrap()
}

fn check(marks: &Marks, text: &[u8], rng: &mut Rng) {
    let mut ends = Vec::new();
    select(&text[..text.iter().rposition(|&b| b == b'\n').map_or(0, |at| at + 1)], &mut |end| {
        ends.push(end)
    });
    for (rank, &end) in ends.iter().enumerate().step_by(1 + ends.len() / 5000) {
        assert_eq!(marks.text().select(rank as u64, &mut Vec::new()), end as u64);
    }
    let cut = |at: usize| (at as u64, ends.partition_point(|&end| end <= at) as u64);
    for _ in 0..2000 {
        let start = rng.usize(..=text.len());
        let end = text.len().min(start + rng.usize(..3000));
        let (range, mut out) = (start as u64..end as u64, Vec::new());
        let mut after_newlines = (start + 1..=end).filter(|&at| text[at - 1] == b'\n');
        let (first, last) = (after_newlines.clone().next(), after_newlines.next_back());
        let head = marks.text().head(range.clone(), &mut out);
        assert_eq!(head.map(|cut| (cut.position, cut.rank)), first.map(cut));
        assert_eq!(out, text[start..first.unwrap_or(end)]);
        out.clear();
        let tail = marks.text().tail(range, &mut out);
        assert_eq!(tail.map(|cut| (cut.position, cut.rank)), last.map(cut));
        assert_eq!(out, text[last.unwrap_or(end)..end]);
    }
}

#[test]
fn cuts_ranks_and_bytes_are_those_of_the_text() {
    let (mut rng, mut deepest) = (Rng::with_seed(1), 0);
    for line in [2, 30, 1500, u32::MAX] {
        let text = history(&mut rng, line);
        for target in
            [Target::Profile(Profile::Balanced), Target::Profile(Profile::Small), Target::Layers(3)]
        {
            let index = index(&text, target);
            let layers = &index.segment_layers()[0];
            for depth in 1..=layers.count() {
                let marks = Marks::new(layers, depth, u64::MAX, u64::MAX, &select, None).unwrap();
                check(&marks.unwrap(), &text, &mut rng);
                deepest = deepest.max(depth);
            }
        }
    }
    assert_eq!(deepest, 3);
}

#[test]
fn lines_that_all_cross_borders_are_left_to_decoding() {
    let text = history(&mut Rng::with_seed(2), 3000);
    let index = index(&text, Target::Layers(1));
    let marks =
        Marks::new(&index.segment_layers()[0], 1, text.len() as u64 / 8, u64::MAX, &select, None);
    assert!(marks.unwrap().is_none());
}
