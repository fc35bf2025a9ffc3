//! Seeded texts that stand in for real data.

use fastrand::Rng;

/// `length` letters drawn evenly from `alphabet`.
pub fn random(length: usize, alphabet: &[u8], seed: u64) -> Vec<u8> {
    let mut rng = Rng::with_seed(seed);
    (0..length).map(|_| letter(&mut rng, alphabet)).collect()
}

/// An endless history: `base`, and then each version with `edits` small changes to the one before.
pub fn versions(
    base: Vec<u8>,
    edits: usize,
    alphabet: &[u8],
    seed: u64,
) -> impl Iterator<Item = Vec<u8>> {
    let mut rng = Rng::with_seed(seed);
    std::iter::successors(Some(base), move |last| {
        let mut next = last.clone();
        for _ in 0..edits {
            let from = rng.u64(..=next.len() as u64) as usize;
            let to = next.len().min(from + usize::from(rng.u8(..4)));
            let new: Vec<u8> = (0..rng.u8(..4)).map(|_| letter(&mut rng, alphabet)).collect();
            next.splice(from..to, new);
        }
        Some(next)
    })
}

/// The first `copies` [`versions`] of a random text of `length` letters, joined.
pub fn mutated_copies(
    length: usize,
    copies: usize,
    edits: usize,
    alphabet: &[u8],
    seed: u64,
) -> Vec<u8> {
    let mut text = Vec::with_capacity(length * copies);
    for version in versions(random(length, alphabet, seed), edits, alphabet, !seed).take(copies) {
        text.extend_from_slice(&version);
    }
    text
}

fn letter(rng: &mut Rng, alphabet: &[u8]) -> u8 {
    alphabet[rng.u32(..alphabet.len() as u32) as usize]
}
