//! Pages of edits and of toggles give back what was written, and refuse what was not.

use page_codec::edits::{self, Described, Part, STRAND};
use page_codec::{Book, testing, toggles};

const POOL: u64 = 50_000;

/// Each letter of the parts, as a part of its own.
fn singly(parts: &[Part]) -> Vec<Part> {
    let letters = |part: Part| (0..part.length()).map(move |at| part.slice(at..at + 1));
    parts.iter().copied().flat_map(letters).collect()
}

fn any_part(rng: &mut fastrand::Rng) -> Part {
    let (length, lower) = (rng.u64(1..=32), rng.bool());
    match rng.u8(..4) {
        0 => Part::Word { codes: rng.u64(..), length: 32, lower }.slice(0..length),
        1 => Part::Run { letter: rng.u8(..), length, lower },
        2 => Part::Copy { head: rng.u64(..POOL), length },
        _ => Part::Copy { head: rng.u64(..POOL), length }.mirrored(),
    }
}

/// Samples that each have the substitutions of one of a few founders.
fn population(samples: usize) -> Vec<Part> {
    let mut parts = Vec::new();
    for sample in 0..samples {
        let (mut rng, mut head) = (fastrand::Rng::with_seed(sample as u64 % 4), 0);
        while head < POOL {
            let length = rng.u64(1..500);
            parts.push(Part::Copy { head, length });
            parts.push(Part::Word { codes: rng.u64(..4), length: 1, lower: false });
            head += length + 1;
        }
    }
    parts
}

fn written(pages: &[Vec<Part>]) -> Vec<u8> {
    edits::write(pages.iter().map(|page| Described::new(page)).collect())
}

#[test]
fn any_range_of_any_parts_comes_back() {
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..60 {
        let mut page = || Vec::from_iter((0..rng.usize(1..200)).map(|_| any_part(&mut rng)));
        let mut pages = vec![page(), page(), page()];
        pages.push([&pages[0][..], &pages[1], &pages[0]].concat());
        pages.extend((round == 0).then(|| population(6)));
        let (text, book) = (singly(&pages.concat()), Book::read(written(&pages)).unwrap());
        assert_eq!(book.length(), text.len() as u64);
        let decoder = edits::Decoder::read(&book).unwrap();
        for number in 0..pages.len() {
            let page = book.page(number).unwrap();
            let (steps, start) =
                (decoder.decode(&book, &page).unwrap(), rng.u64(page.span.clone()));
            for range in [page.span.clone(), start..rng.u64(start..=page.span.end)] {
                let mut parts = Vec::new();
                steps.parts(range.clone(), |_, part| parts.push(part));
                assert_eq!(singly(&parts), text[range.start as usize..range.end as usize]);
            }
        }
    }
}

#[test]
fn shared_variants_are_paid_for_once() {
    let size = |samples| written(&[population(samples)]).len();
    assert!(size(64) < size(4) * 5 / 4, "{} and {}", size(64), size(4));
}

#[test]
fn a_mirrored_part_spells_the_other_strand() {
    let (word, mut out) = (Part::Word { codes: 0b11_01_00_00, length: 4, lower: false }, [0; 4]);
    word.spell(&mut out);
    assert_eq!(&out, b"AACG");
    word.mirrored().spell(&mut out);
    assert_eq!(&out, b"CGTT");
    let first = Part::Copy { head: 0, length: 3 };
    assert_eq!(first.mirrored(), Part::Copy { head: 2 * STRAND - 3, length: 3 });
}

#[test]
fn toggles_come_back_from_every_page() {
    let mut rng = fastrand::Rng::with_seed(2);
    for count in [1, 2, 4095, 4096, 4097, 10_000] {
        let positions: Vec<u64> = (0..count).map(|at| at * 300 + rng.u64(..300)).collect();
        let book = Book::read(toggles::write(positions.iter().copied(), count * 300)).unwrap();
        let decoder = toggles::Decoder::read(&book).unwrap();
        let page = |number| decoder.decode(&book, &book.page(number).unwrap()).unwrap();
        assert_eq!(Vec::from_iter((0..book.page_count()).flat_map(page)), positions);
    }
}

#[test]
fn a_page_decodes_from_fetched_bytes_alone() {
    let bytes = written(&[population(2), population(3)]);
    let guide = Book::read(&bytes[..Book::read(&bytes).unwrap().guide_size()]).unwrap();
    let page = guide.page(1).unwrap();
    let runs = [guide.preface_place(), guide.place(&page)].map(|at| (at.start, bytes[at].to_vec()));
    let book = guide.with_fetched(runs.into());
    let decoder = edits::Decoder::read(&book).unwrap();
    assert_eq!(decoder.decode(&book, &page).unwrap().count(), population(3).len() / 2);
    assert!(decoder.decode(&book, &book.page(0).unwrap()).is_err());
}

#[test]
fn forged_edits_are_refused_or_fill_their_span() {
    let (mut rng, whole) = (fastrand::Rng::with_seed(3), written(&[population(5)]));
    let mut refused = 0;
    for _ in 0..3000 {
        let mut bytes = whole.clone();
        bytes[rng.usize(..whole.len())] = rng.u8(..);
        testing::reseal(&mut bytes);
        let decoded = Book::read(bytes).and_then(|book| {
            let page = book.page(0)?;
            Ok((edits::Decoder::read(&book)?.decode(&book, &page)?, page.span))
        });
        let Ok((steps, span)) = decoded else {
            refused += 1;
            continue;
        };
        let mut length = 0;
        steps.parts(span.clone(), |_, part| length += part.length());
        assert_eq!(length, span.end - span.start);
    }
    assert!(refused > 1000, "{refused}");
}
