//! Books give back what was written, and survive damage and forgery.

use fastrand::Rng;
use page_codec::letters::{self, Effort};
use page_codec::phrases::{self, Phrase};
use page_codec::{Book, Damaged, testing};

fn read_letters(bytes: &[u8]) -> Result<Vec<u8>, Damaged> {
    let book = Book::read(bytes)?;
    let (decoder, mut text) = (letters::Decoder::read(&book)?, Vec::new());
    for number in 0..book.page_count() {
        let page = book.page(number)?;
        let mut part = vec![0; letters::page_length(&page)?];
        decoder.decode(&book, &page, &mut part)?;
        if let Some(direct) = letters::Direct::of(&book, &page)? {
            let mut rng = Rng::with_seed(page.span.end);
            for start in [0, part.len() - 1, rng.usize(..part.len()), rng.usize(..part.len())] {
                let mut few = vec![0; (part.len() - start).min(700)];
                direct.read(start, &mut few).unwrap();
                assert_eq!(few, part[start..][..few.len()]);
            }
        }
        text.extend(part);
    }
    Ok(text)
}

fn read_phrases(bytes: &[u8], next_length: u64) -> Result<Vec<Phrase>, Damaged> {
    let book = Book::read(bytes)?;
    let (decoder, mut all) = (phrases::Decoder::read(&book)?, Vec::new());
    for number in 0..book.page_count() {
        let page = book.page(number)?;
        let phrases = decoder.decode(&book, &page, next_length)?;
        let length: u64 = phrases.iter().map(|phrase| phrase.length).sum();
        assert_eq!(length, page.span.end - page.span.start);
        assert!(phrases.iter().all(|p| p.length > 0 && p.source + p.length <= next_length));
        all.extend(phrases);
    }
    Ok(all)
}

/// Phrases of every kind: new letters, small steps, repeats of earlier phrases and far jumps.
fn some_phrases(count: usize, next_length: u64, rng: &mut Rng) -> Vec<Phrase> {
    let (mut all, mut frontier) = (Vec::<Phrase>::new(), 0);
    while all.len() < count {
        let earlier = rng.choice(&all[all.len().saturating_sub(6)..]).copied();
        let longest = (next_length >> rng.u8(8..20)).max(1);
        let length = rng.u64(1..=longest);
        let phrase = match (rng.u8(..6), earlier) {
            (0, Some(earlier)) => earlier,
            (1, Some(earlier)) => Phrase { length, ..earlier },
            (2, Some(earlier)) => {
                Phrase { length, source: earlier.source + earlier.length + rng.u64(..3), ..earlier }
            }
            (3, _) => Phrase { length, source: rng.u64(..next_length), reversed: rng.bool() },
            _ => Phrase { length, source: frontier, reversed: false },
        };
        if phrase.source + phrase.length <= next_length {
            frontier = frontier.max(phrase.source + phrase.length);
            all.push(phrase);
        }
    }
    all
}

fn random(length: usize, alphabet: &[u8], rng: &mut Rng) -> Vec<u8> {
    (0..length).map(|_| alphabet[rng.usize(..alphabet.len())]).collect()
}

fn genome(length: usize, bases: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut text = random(length, bases, rng);
    for _ in 0..length / 500 {
        let (at, run) = (rng.usize(..length - 40), if rng.bool() { 1 } else { rng.usize(..40) });
        text[at..at + run].fill(rng.choice(*b"NRYk-*").unwrap());
    }
    text
}

fn log(lines: usize, rng: &mut Rng) -> Vec<u8> {
    let line = |number| format!("{number} GET /items/{} took {} ms\n", rng.u8(..), rng.u8(..20));
    (0..lines).map(line).collect::<String>().into_bytes()
}

#[test]
fn phrases_come_back_in_either_order_and_at_any_scale() {
    let mut rng = Rng::with_seed(1);
    for next_length in [1, 300, 1 << 20, 1 << 40, 1 << 61] {
        for (count, per_page) in [(0, 1), (1, 1), (5, 1), (900, 7), (900, 256), (900, 4096)] {
            let forward = some_phrases(count, next_length, &mut rng);
            let mirror = |p: &Phrase| Phrase { source: next_length - p.source - p.length, ..*p };
            for all in [forward.iter().rev().map(mirror).collect(), forward] {
                let book = phrases::write(&all, next_length, per_page);
                assert_eq!(read_phrases(&book, next_length).unwrap(), all);
            }
        }
    }
}

#[test]
fn a_copy_that_resumes_after_an_edit_is_cheap() {
    let mut rng = Rng::with_seed(2);
    let (mut all, mut at) = (vec![Phrase { length: 1 << 20, source: 0, reversed: false }], 0);
    for edit in 0..2000 {
        let length = rng.u64(200..400);
        all.push(Phrase { length, source: at, reversed: false });
        all.push(Phrase { length: 1, source: (1 << 20) + edit, reversed: false });
        at += length + 1;
    }
    // An edit has 7.6 bits of entropy, and the flat layout takes 10 bytes for it.
    assert!(phrases::write(&all, 2 << 20, 256).len() < 2000 * 3 / 2);
}

#[test]
fn letters_come_back_in_about_their_entropy() {
    let rng = &mut Rng::with_seed(3);
    let bytes: Vec<u8> = (0..=255).collect();
    let mixed = [genome(100_000, b"ACGT", rng), log(9000, rng), random(100_000, &bytes, rng)];
    let cases = [
        (Vec::new(), 20),
        (b"A".to_vec(), 30),
        (vec![b'N'; 400_000], 1000),
        (genome(400_000, b"ACGT", rng), 104_000),
        (genome(400_000, b"acgu", rng), 104_000),
        (random(400_000, &bytes, rng), 401_000),
        (log(20_000, rng), 130_000),
        (mixed.concat(), 200_000),
    ];
    let mut other = Effort::default();
    (other.dictionary, other.page) = (0, 20_000);
    for (number, (text, most)) in cases.iter().enumerate() {
        for effort in [Effort::default(), other] {
            let book = letters::write(&text[..], effort).unwrap();
            assert!(read_letters(&book).unwrap() == *text, "case {number}");
            assert!(effort == other || book.len() <= *most, "case {number}: {}", book.len());
        }
    }
}

fn counters(count: u32) -> Vec<u8> {
    (0..count).flat_map(u32::to_le_bytes).collect()
}

#[test]
fn numbers_pixels_and_skewed_letters_are_no_larger_than_with_gzip() {
    let rng = &mut Rng::with_seed(7);
    let pixel = |at: usize| (at % 3000 / 12 + at / 9000 + at % 3 * 40) as u8 | (rng.u8(..4) / 3);
    let pixels = (0..900_000).map(pixel).collect();
    let skewed = random(900_000, &[&[b'0'; 32][..], b"1"].concat(), rng);
    let mixed = [log(20_000, rng), counters(300_000)].concat();
    for (number, text) in [counters(300_000), pixels, skewed, mixed].iter().enumerate() {
        let book = letters::write(&text[..], Effort::default()).unwrap();
        assert!(read_letters(&book).unwrap() == *text, "case {number}");
        // This Deflate searches as gzip does; zlib-rs finds no match of three bytes.
        let gzip = miniz_oxide::deflate::compress_to_vec(text, 6).len();
        assert!(book.len() <= gzip + gzip / 20, "case {number}: {} over {gzip}", book.len());
    }
}

#[test]
fn every_position_finds_its_page() {
    let all = some_phrases(50, 1000, &mut Rng::with_seed(4));
    let book = Book::read(phrases::write(&all, 1000, 3)).unwrap();
    let mut position = 0;
    for (number, phrase) in all.iter().enumerate() {
        for _ in 0..phrase.length {
            assert_eq!(book.find(position).unwrap().number, number / 3);
            position += 1;
        }
    }
    assert!(book.find(position).is_err());
}

#[test]
fn a_flipped_bit_never_changes_an_answer() {
    let rng = &mut Rng::with_seed(5);
    let (all, text) = (some_phrases(60, 5000, rng), genome(1500, b"ACGT", rng));
    let flips = |book: Vec<u8>| {
        (0..8 * book.len()).map(move |bit| {
            let mut book = book.clone();
            book[bit / 8] ^= 1 << (bit % 8);
            book
        })
    };
    for book in flips(phrases::write(&all, 5000, 16)) {
        assert!(read_phrases(&book, 5000).is_err());
    }
    for book in flips(letters::write(&text[..], Effort::default()).unwrap()) {
        assert!(read_letters(&book).is_err());
    }
}

#[test]
fn forged_books_never_panic() {
    let rng = &mut Rng::with_seed(6);
    let books = [
        phrases::write(&some_phrases(200, 1 << 40, rng), 1 << 40, 64),
        letters::write(&genome(3000, b"ACGT", rng)[..], Effort::default()).unwrap(),
        letters::write(&log(100, rng)[..], Effort::default()).unwrap(),
        letters::write(&counters(1000)[..], Effort::default()).unwrap(),
    ];
    let mut decoded = 0;
    for book in books.iter().cycle().take(12_000) {
        let mut book = book.clone();
        let at = rng.usize(..book.len());
        match rng.u8(..3) {
            0 => book[at] ^= 1 << rng.u8(..8),
            1 => book[at..].iter_mut().take(rng.usize(1..10)).for_each(|byte| *byte = 255),
            _ => book[at] = rng.u8(..4),
        }
        testing::reseal(&mut book);
        if let Ok(book) = Book::read(&book[..])
            && let Ok(Some(direct)) =
                book.page(0).and_then(|page| letters::Direct::of(&book, &page))
        {
            direct.read(rng.usize(..3000), &mut [0; 100]).ok();
        }
        decoded += usize::from(read_phrases(&book, 1 << 40).is_ok() || read_letters(&book).is_ok());
    }
    // So the forgeries do get past the checksums.
    assert!(decoded > 2000, "{decoded}");
}
