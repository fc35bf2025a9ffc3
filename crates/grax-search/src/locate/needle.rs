//! A motif on one strand, as the letters that each of its places takes.

/// The letters of the alphabet. Bit k of a set stands for letter k.
const LETTERS: &[u8; 15] = b"ACGTRYKMBVDHSWN";
const COMPLEMENTS: &[u8; 15] = b"TGCAYRMKVBHDSWN";
/// The set of the bases that each letter stands for.
const BASES: [u16; 15] = [1, 2, 4, 8, 5, 10, 12, 3, 14, 7, 13, 11, 6, 9, 15];

/// The set of each byte alone, which is empty outside the alphabet.
static SETS: [u16; 256] = {
    let (mut sets, mut number) = ([0; 256], 0);
    while number < LETTERS.len() {
        sets[LETTERS[number] as usize] = 1 << number;
        sets[LETTERS[number].to_ascii_lowercase() as usize] = 1 << number;
        number += 1;
    }
    (sets[b'U' as usize], sets[b'u' as usize]) = (8, 8);
    sets
};

/// The letters of a set, in upper case and without U.
pub(super) fn letters(set: u16) -> impl Iterator<Item = u8> + Clone {
    LETTERS
        .iter()
        .enumerate()
        .filter(move |(bit, _)| set >> bit & 1 == 1)
        .map(|(_, &letter)| letter)
}

#[derive(Debug)]
pub(super) struct Needle {
    pub(super) sets: Box<[u16]>,
}

impl Needle {
    /// The error is the first letter outside the alphabet.
    pub(super) fn new(motif: &[u8], degenerate: bool) -> Result<Self, u8> {
        let set = |&letter: &u8| match SETS[usize::from(letter)] {
            0 => Err(letter),
            set => Ok(if degenerate { BASES[set.ilog2() as usize] } else { set }),
        };
        Ok(Self { sets: motif.iter().map(set).collect::<Result<_, _>>()? })
    }

    pub(super) fn other_strand(&self) -> Self {
        let complement = |set: &u16| {
            let held = COMPLEMENTS.iter().enumerate().filter(|(bit, _)| set >> bit & 1 == 1);
            held.map(|(_, &letter)| SETS[usize::from(letter)]).sum()
        };
        Self { sets: self.sets.iter().rev().map(complement).collect() }
    }

    /// An item for each of the first letters of `text` that it does not take.
    #[inline]
    pub(super) fn mismatches(&self, text: &[u8]) -> impl Iterator {
        self.sets.iter().zip(text).filter(|&(set, &letter)| set & SETS[usize::from(letter)] == 0)
    }

    /// Whether `text` starts with it, but for at most so many letters.
    #[inline]
    pub(super) fn starts(&self, text: &[u8], most: usize) -> bool {
        text.len() >= self.sets.len() && self.mismatches(text).nth(most).is_none()
    }
}
