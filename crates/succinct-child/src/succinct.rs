//! The two textbook structures that `sec:rank_select` cites, on `sucds`.
//!
//! Each has a fixed cost of some hundred bytes, so keep many short sequences joined in one. `sucds`
//! does not tell what it reads, so a probe is told the words of a query that scans no further word.

use sucds::Serializable;
use sucds::bit_vectors::{BitVector, DArray, Rank, Rank9Sel, Select};
use sucds::mii_sequences::{self, EliasFanoBuilder};

use crate::{Error, Probe};

/// The first `len` bits of `words`, lowest bits first.
fn bit_vector(words: &[u64], len: u64) -> BitVector {
    assert!(len.div_ceil(64) <= words.len() as u64, "{len} bits in {} words", words.len());
    let mut bits = BitVector::with_capacity(len as usize);
    for (&word, from) in words.iter().zip((0..len).step_by(64)) {
        bits.push_bits(word, (len - from).min(64) as usize).expect("at most one word");
    }
    bits
}

/// `lemma:bitvector_rankselect`: rank in a bit vector, in constant time and 1.25 bits a bit.
///
/// ```
/// let bits = succinct_child::RankBits::new(&[0b1101], 4);
/// assert_eq!([3, 4, 5].map(|i| bits.rank(i, &mut ())), [Some(2), Some(3), None]);
/// ```
#[derive(Clone, Debug)]
pub struct RankBits(Rank9Sel);

impl RankBits {
    /// Indexes the first `len` bits of `words`, lowest bits first, a word at a time.
    ///
    /// # Panics
    /// If `words` has fewer bits.
    pub fn new(words: &[u64], len: u64) -> Self {
        Self(Rank9Sel::new(bit_vector(words, len)))
    }

    /// The number of ones before `position`, or `None` if that is past the length.
    #[inline]
    pub fn rank(&self, position: u64, probe: &mut impl Probe) -> Option<u64> {
        probe.read(3);
        Some(self.0.rank1(usize::try_from(position).ok()?)? as u64)
    }

    /// The bytes in the vector and its index.
    pub fn size_in_bytes(&self) -> usize {
        self.0.size_in_bytes()
    }
}

/// `lemma:bitvector_rankselect`: select in a bit vector, in constant time and O(1) bits a bit.
///
/// ```
/// let bits = succinct_child::SelectBits::new(&[0b1101], 4);
/// assert_eq!([1, 2, 3].map(|r| bits.select(r, &mut ())), [Some(2), Some(3), None]);
/// ```
#[derive(Clone, Debug)]
pub struct SelectBits(DArray);

impl SelectBits {
    /// Indexes the first `len` bits of `words`, lowest bits first, a bit at a time.
    ///
    /// # Panics
    /// If `words` has fewer bits.
    pub fn new(words: &[u64], len: u64) -> Self {
        Self(DArray::from_bits(bit_vector(words, len).iter()))
    }

    /// The position of the one that has `rank` ones before it, if there is one.
    #[inline]
    pub fn select(&self, rank: u64, probe: &mut impl Probe) -> Option<u64> {
        probe.read(3);
        Some(self.0.select1(usize::try_from(rank).ok()?)? as u64)
    }

    /// The bytes in the vector and its index.
    pub fn size_in_bytes(&self) -> usize {
        self.0.size_in_bytes()
    }
}

/// `claim:EF`: n ascending keys below u in O(n log(2u / n)) bits, with select in constant time.
///
/// ```
/// let keys = succinct_child::EliasFano::new(&[5, 5, 1 << 60])?;
/// assert_eq!([1, 2, 3].map(|r| keys.select(r, &mut ())), [Some(5), Some(1 << 60), None]);
/// # Ok::<(), succinct_child::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct EliasFano(mii_sequences::EliasFano);

impl EliasFano {
    /// Encodes ascending `keys`, which may repeat, in linear time.
    pub fn new(keys: &[u64]) -> Result<Self, Error> {
        if !keys.is_sorted() {
            return Err(Error::Unsorted);
        }
        let Some(last) = keys.last() else { return Ok(Self(Default::default())) };
        let universe = last.checked_add(1).ok_or(Error::KeyTooLarge)?;
        let mut builder = EliasFanoBuilder::new(universe, keys.len()).expect("there is a key");
        builder.extend(keys.iter().copied()).expect("the keys ascend within the universe");
        Ok(Self(builder.build()))
    }

    /// The key that has `rank` keys before it, if there is one.
    #[inline]
    pub fn select(&self, rank: usize, probe: &mut impl Probe) -> Option<u64> {
        probe.read(4);
        self.0.select(rank)
    }

    /// The bytes in the encoding.
    pub fn size_in_bytes(&self) -> usize {
        self.0.size_in_bytes()
    }
}
