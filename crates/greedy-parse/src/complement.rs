//! The letters of the other strand.

/// A map of bytes that is its own inverse.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Complement([u8; 256]);

impl Complement {
    /// The map that swaps the bytes of each pair, or `None` if one is in two pairs.
    pub fn new(pairs: &[[u8; 2]]) -> Option<Self> {
        let mut table: [u8; 256] = std::array::from_fn(|byte| byte as u8);
        for &[a, b] in pairs {
            (table[usize::from(a)] == a && table[usize::from(b)] == b).then_some(())?;
            table.swap(a.into(), b.into());
        }
        Some(Self(table))
    }

    /// The complement of IUPAC's codes, if the letters of `sample` are mostly DNA or RNA.
    pub fn of_nucleotides(sample: &[u8]) -> Option<Self> {
        let count = |letters: &[u8]| {
            sample.iter().filter(|byte| letters.contains(&byte.to_ascii_uppercase())).count()
        };
        // Gaps and unknown bases say nothing either way.
        let is_mostly_bases = 4 * count(b"ACGTU") > 3 * (sample.len() - count(b"N-"));
        let first = if count(b"U") > count(b"T") { b"AU" } else { b"AT" };
        let upper = [first, b"CG", b"RY", b"KM", b"BV", b"DH"].map(|pair| *pair);
        let lower = upper.map(|pair| pair.map(|letter| letter.to_ascii_lowercase()));
        Self::new(&[upper, lower].concat()).filter(|_| is_mostly_bases)
    }

    /// The bytes that it swaps, in order.
    pub fn pairs(&self) -> Vec<[u8; 2]> {
        (0..=255).zip(self.0).filter(|(a, b)| a < b).map(<[u8; 2]>::from).collect()
    }

    /// Turns letters into those of the other strand.
    pub fn reverse(&self, letters: &mut [u8]) {
        letters.reverse();
        letters.iter_mut().for_each(|letter| *letter = self.0[usize::from(*letter)]);
    }
}
