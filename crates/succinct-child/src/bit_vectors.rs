//! The two textbook structures that `sec:rank_select` cites, with queries of constant time in the
//! worst case.

use sucds::broadword::select_in_word;

use crate::packed::{Bits, Ints, width_of};
use crate::{Error, Probe};

/// The first `len` bits of `words`, lowest bits first, and then zeros up to a whole word.
fn whole_words(words: &[u64], len: u64) -> Bits {
    assert!(len.div_ceil(64) <= words.len() as u64, "{len} bits in {} words", words.len());
    let mut bits = Bits::with_capacity(len.next_multiple_of(64));
    for (&word, from) in words.iter().zip((0..len).step_by(64)) {
        bits.push(word, (len - from).min(64) as u32);
    }
    bits.push(0, (len.next_multiple_of(64) - len) as u32);
    bits.finish()
}

/// The words in a block of [`RankBits`].
const RANK_BLOCK: usize = 8;

/// `lemma:bitvector_rankselect`: rank in a bit vector, by three reads.
///
/// Space: 1.14 bits a bit, and log n bits for every 512.
///
/// ```
/// let bits = succinct_child::RankBits::new(&[0b1101], 4);
/// assert_eq!([3, 4, 5].map(|i| bits.rank(i, &mut ())), [Some(2), Some(3), None]);
/// ```
#[derive(Clone, Debug)]
pub struct RankBits {
    bits: Bits,
    len: u64,
    /// The ones before each block.
    blocks: Ints,
    /// The ones before each word, within its block.
    words: Ints,
}

impl RankBits {
    /// Indexes the first `len` bits of `words`, lowest bits first, a word at a time.
    ///
    /// # Panics
    /// If `words` has fewer bits.
    pub fn new(words: &[u64], len: u64) -> Self {
        let bits = whole_words(words, len);
        // For each word and for the end: the ones before its block, and before it within the block.
        let counts = (0..=bits.len() / 64).scan((0, 0), |(before, within), index| {
            if index % RANK_BLOCK as u64 == 0 {
                (*before, *within) = (*before + *within, 0);
            }
            let (counts, width) = ((*before, *within), (bits.len() - 64 * index).min(64));
            *within += u64::from(bits.get(64 * index, width as u32, &mut ()).count_ones());
            Some(counts)
        });
        let blocks = Ints::new(counts.clone().step_by(RANK_BLOCK).map(|counts| counts.0));
        let words = Ints::new(counts.map(|counts| counts.1));
        Self { bits, len, blocks, words }
    }

    /// The number of ones before `position`, or `None` if that is past the length.
    #[inline]
    pub fn rank(&self, position: u64, probe: &mut impl Probe) -> Option<u64> {
        if position > self.len {
            return None;
        }
        let (word, within) = ((position / 64) as usize, position % 64);
        let last = self.bits.get(position - within, within as u32, probe).count_ones();
        let before = self.blocks.get(word / RANK_BLOCK, probe) + self.words.get(word, probe);
        Some(before + u64::from(last))
    }

    /// The bytes in the vector and its index.
    pub fn size_in_bytes(&self) -> usize {
        self.bits.size_in_bytes() + self.blocks.size_in_bytes() + self.words.size_in_bytes()
    }
}

/// The ones in a block of [`SelectBits`].
const SELECT_BLOCK: usize = 128;
/// A one is fewer than this many bits after the last sampled one.
const SCAN: u64 = 512;
/// Samples are at most 2 to this power ones apart.
const WIDEST_SPACING: u32 = 5;
/// A block's samples follow the logarithm of their spacing, and their width.
const SPACING_BITS: u32 = 3;
const WIDTH_BITS: u32 = 7;

/// `lemma:bitvector_rankselect`: select in a bit vector, by four reads and a scan of at most nine
/// words, however the ones are spread.
///
/// Space: the bits, 2 log n bits for every 128 ones, and samples of at most 2.5 bits a bit. Those
/// are under 0.4 bits a bit where the ones are spread evenly.
///
/// A block of 128 ones stores the offset of every 32nd, 16th, ... or of every one: the fewest for
/// which none is 512 bits or more after its sample. Only a long block needs many.
///
/// ```
/// let bits = succinct_child::SelectBits::new(&[0b1101], 4);
/// assert_eq!([1, 2, 3].map(|r| bits.select(r, &mut ())), [Some(2), Some(3), None]);
/// ```
#[derive(Clone, Debug)]
pub struct SelectBits {
    bits: Bits,
    ones: u64,
    /// For each block, the position of its first one and the place of its samples.
    blocks: Ints,
    samples: Bits,
}

impl SelectBits {
    /// Indexes the first `len` bits of `words`, lowest bits first, a word or a one at a time.
    ///
    /// # Panics
    /// If `words` has fewer bits.
    pub fn new(words: &[u64], len: u64) -> Self {
        let bits = whole_words(words, len);
        let (mut blocks, mut samples, mut ones) = (Vec::new(), Bits::default(), 0);
        let mut add_block = |block: &[u64]| {
            let (first, width) = (block[0], width_of(block[block.len() - 1] - block[0]));
            let is_near = |group: &[u64]| group[group.len() - 1] - group[0] < SCAN;
            let fits = |&spacing: &u32| block.chunks(1 << spacing).all(is_near);
            let spacing = (1..=WIDEST_SPACING).rfind(fits).unwrap_or(0);
            blocks.extend([first, samples.len()]);
            samples.push(spacing.into(), SPACING_BITS);
            samples.push(width.into(), WIDTH_BITS);
            block.iter().step_by(1 << spacing).for_each(|one| samples.push(one - first, width));
            ones += block.len() as u64;
        };
        let mut block = Vec::with_capacity(SELECT_BLOCK);
        for (mut word, from) in bits.words().zip((0..).step_by(64)) {
            while word != 0 {
                if block.len() == SELECT_BLOCK {
                    add_block(&block);
                    block.clear();
                }
                block.push(from + u64::from(word.trailing_zeros()));
                word &= word - 1;
            }
        }
        if !block.is_empty() {
            add_block(&block);
        }
        Self { bits, ones, blocks: Ints::new(blocks.iter().copied()), samples: samples.finish() }
    }

    /// The position of the one that has `rank` ones before it, if there is one.
    #[inline]
    pub fn select(&self, rank: u64, probe: &mut impl Probe) -> Option<u64> {
        if rank >= self.ones {
            return None;
        }
        let (block, within) = (rank as usize / SELECT_BLOCK, rank % SELECT_BLOCK as u64);
        let first = self.blocks.get(2 * block, probe);
        let place = self.blocks.get(2 * block + 1, probe);
        let head = self.samples.get(place, SPACING_BITS + WIDTH_BITS, probe);
        let (spacing, width) = (head % (1 << SPACING_BITS), head >> SPACING_BITS);
        let place = place + u64::from(SPACING_BITS + WIDTH_BITS) + (within >> spacing) * width;
        let mut position = first + self.samples.get(place, width as u32, probe);
        let mut left = within % (1 << spacing);
        loop {
            let rest = 64 - position % 64;
            let word = self.bits.get(position, rest as u32, probe);
            match left.checked_sub(word.count_ones().into()) {
                Some(fewer) => (position, left) = (position + rest, fewer),
                None => return Some(position + select_in_word(word, left as usize)? as u64),
            }
        }
    }

    /// The bytes in the vector and its index.
    pub fn size_in_bytes(&self) -> usize {
        self.bits.size_in_bytes() + self.blocks.size_in_bytes() + self.samples.size_in_bytes()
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
pub struct EliasFano {
    /// Each key's high part in unary, as its difference from the one before.
    high: SelectBits,
    low: Ints,
    low_bits: u32,
}

impl EliasFano {
    /// Encodes ascending `keys`, which may repeat, in linear time.
    pub fn new(keys: &[u64]) -> Result<Self, Error> {
        Self::from_keys(keys.iter().copied())
    }

    /// [`new`](Self::new) for keys that are not held, in a few passes.
    pub fn from_keys(keys: impl Iterator<Item = u64> + Clone) -> Result<Self, Error> {
        let next = |(count, last), key| (key >= last).then_some((count + 1, key));
        let (count, last) = keys.clone().try_fold((0u64, 0), next).ok_or(Error::Unsorted)?;
        let universe = last.checked_add(1).ok_or(Error::KeyTooLarge)?;
        let low_bits = (universe / count.max(1)).max(1).ilog2();
        let len = (last >> low_bits) + count;
        let mut words = vec![0u64; len.div_ceil(64) as usize];
        for (rank, key) in (0..).zip(keys.clone()) {
            let position = (key >> low_bits) + rank;
            words[(position / 64) as usize] |= 1 << (position % 64);
        }
        let low = Ints::new(keys.map(|key| key % (1 << low_bits)));
        Ok(Self { high: SelectBits::new(&words, len), low, low_bits })
    }

    /// The key that has `rank` keys before it, if there is one.
    #[inline]
    pub fn select(&self, rank: usize, probe: &mut impl Probe) -> Option<u64> {
        let high = self.high.select(rank as u64, probe)? - rank as u64;
        Some(high << self.low_bits | self.low.get(rank, probe))
    }

    /// The bytes in the encoding.
    pub fn size_in_bytes(&self) -> usize {
        self.high.size_in_bytes() + self.low.size_in_bytes()
    }
}
