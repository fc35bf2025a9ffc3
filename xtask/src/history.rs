//! A seeded stand-in for real repetitive data: every version of an edited document, joined.

use fastrand::Rng;

const VOCABULARY: usize = 2000;
const EDITS_PER_VERSION: usize = 3;

/// `length` bytes of versions of a document that starts with `lines` lines of made-up words.
pub(crate) fn generate(length: usize, lines: usize, seed: u64) -> Vec<u8> {
    let mut rng = Rng::with_seed(seed);
    let words: Vec<String> =
        (0..VOCABULARY).map(|_| (0..rng.u8(2..10)).map(|_| rng.lowercase()).collect()).collect();
    let mut document: Vec<String> = (0..lines).map(|_| line(&mut rng, &words)).collect();
    let mut text = Vec::with_capacity(length);
    while text.len() < length {
        for line in &document {
            text.extend_from_slice(&line.as_bytes()[..line.len().min(length - text.len())]);
        }
        for _ in 0..EDITS_PER_VERSION {
            let at = below(&mut rng, document.len());
            let (removed, added) = [(1, 1), (0, 1), (1, 0)][below(&mut rng, 3)];
            if document.len() + added > removed {
                document.splice(at..at + removed, (0..added).map(|_| line(&mut rng, &words)));
            }
        }
    }
    text
}

fn line(rng: &mut Rng, words: &[String]) -> String {
    // The nested draw makes some words common, as in real prose.
    let picks = (0..rng.u8(4..12)).map(|_| {
        let limit = below(rng, words.len()) + 1;
        words[below(rng, limit)].as_str()
    });
    Vec::from_iter(picks).join(" ") + "\n"
}

/// Draws a `u32`, so that the text is the same at any pointer width.
fn below(rng: &mut Rng, limit: usize) -> usize {
    rng.u32(..limit as u32) as usize
}
