//! A parse spells its text, and finds the repeats that were planted in it.

use fastrand::Rng;
use greedy_parse::{Complement, Parser, Phrase, repeated_share};

fn random(length: usize, alphabet: &[u8], rng: &mut Rng) -> Vec<u8> {
    (0..length).map(|_| alphabet[rng.usize(..alphabet.len())]).collect()
}

fn other_strand(text: &[u8]) -> Vec<u8> {
    let (from, to) = (b"ACGTRYKMBVDHacgtrykmbvdh", b"TGCAYRMKVBHDtgcayrmkvbhd");
    let swap = |&letter: &u8| from.iter().position(|&l| l == letter).map_or(letter, |at| to[at]);
    text.iter().rev().map(swap).collect()
}

fn dna() -> Option<Complement> {
    Complement::of_nucleotides(b"ACGT")
}

/// Parses the text in pieces, and checks that the phrases spell it.
fn parse(text: &[u8], least: usize, complement: Option<Complement>) -> (Vec<Phrase>, Vec<u8>) {
    let mut parser = Parser::new(least, complement);
    text.chunks(300_001).for_each(|piece| parser.push(piece));
    let (phrases, kept) = parser.finish();
    let spell = |phrase: &Phrase| {
        let letters = &kept[phrase.source as usize..][..phrase.length as usize];
        assert!(!letters.is_empty());
        if phrase.reversed { other_strand(letters) } else { letters.to_vec() }
    };
    assert!(phrases.iter().flat_map(spell).eq(text.iter().copied()));
    (phrases, kept)
}

/// Runs, new letters, and edited copies of earlier text on either strand.
fn patchwork(length: usize, alphabet: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut text = Vec::new();
    while text.len() < length {
        let scale = rng.u8(..15);
        let (start, count) = (rng.usize(..=text.len()), rng.usize(..=1 << scale));
        let copy = text[start..text.len().min(start + count)].to_vec();
        text.extend(match rng.u8(..8) {
            0 => random(rng.usize(1..4), alphabet, rng).repeat(count / 4),
            1 => random(count / 4, alphabet, rng),
            2 | 3 => other_strand(&copy),
            _ => copy,
        });
        text.extend(random(rng.usize(..3), alphabet, rng));
    }
    text
}

#[test]
fn any_text_is_spelled_exactly() {
    let rng = &mut Rng::with_seed(1);
    for length in [0, 1, 7, 8, 30, 1000, 70_000, 500_000] {
        for alphabet in [&b"A"[..], b"AT", b"ACGT", b"ACGTacgtNRY-*"] {
            for least in [0, 24, 128, 1024] {
                let text = patchwork(length, alphabet, rng);
                parse(&text, least, dna());
                assert!(parse(&text, least, None).0.iter().all(|phrase| !phrase.reversed));
            }
        }
    }
}

#[test]
fn edited_copies_are_found_on_both_strands() {
    let rng = &mut Rng::with_seed(2);
    let first = random(200_000, b"ACGT", rng);
    let mut edited = first.clone();
    (0..200).for_each(|_| edited[rng.usize(..first.len())] = b'N');
    let text = [first, other_strand(&edited), edited].concat();

    let (phrases, kept) = parse(&text, 24, dna());
    assert!(kept.len() < 201_000 && phrases.len() < 900, "{} {}", kept.len(), phrases.len());
    assert!((400_000..402_000).contains(&parse(&text, 24, None).1.len()));
    for (complement, share) in [(dna(), 2.0 / 3.0), (None, 1.0 / 3.0)] {
        assert!((repeated_share(&text, 24, complement.as_ref()) - share).abs() < 0.05);
    }
}

#[test]
fn the_parse_does_not_depend_on_the_threads() {
    let text = patchwork(900_000, b"ACGT", &mut Rng::with_seed(3));
    for (least, complement) in [(24, dna()), (24, None), (128, None)] {
        let [one, many] = [1, 5].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| parse(&text, least, complement.clone()))
        });
        assert!(one == many);
    }
}

#[test]
fn only_nucleotides_have_another_strand() {
    let reversed = |text: &[u8]| {
        let mut letters = text.to_vec();
        Complement::of_nucleotides(text)?.reverse(&mut letters);
        String::from_utf8(letters).ok()
    };
    assert_eq!(reversed(b"AACGTacgtNNNNNN--R").unwrap(), "Y--NNNNNNacgtACGTT");
    assert_eq!(reversed(b"AAUCG").unwrap(), "CGAUU");
    assert_eq!(reversed(b"MKVLAAGIVGLCAK"), None);
    assert_eq!(Complement::new(&[*b"AT", *b"TC"]), None);
}
