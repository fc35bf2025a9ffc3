//! One multiset of `clm:setrank`, as a stretch of bits.
//!
//! | part | fields |
//! |---|---|
//! | table | the paper's `pref`: the keys before each bucket, and then the number of keys |
//! | entries | a tag, and then a key and a tag for each key |
//! | roots | for every few keys, the first fusion node of the bucket that starts among them |
//! | nodes | the fusion trees of the buckets that have one |
//!
//! The bucket gives the high bits of a key, so only the low ones are stored. A *tag* is the owner's
//! data for the stretch between two keys. Roots and nodes are absent if no bucket has a tree.

use crate::fusion::{Part, count_in_tree, push_tree};
use crate::kernel::Simd;
use crate::packed::{Bits, Source, low_bits};
use crate::search::Search;
use crate::{Error, Probe};

/// The widths of a set's fields, and its number of buckets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    /// Buckets have width 2^`shift`, where `shift` is below 64.
    pub(crate) shift: u32,
    pub(crate) last_bucket: u64,
    pub(crate) count_bits: u32,
    /// At least `shift`.
    pub(crate) key_bits: u32,
    pub(crate) tag_bits: u32,
}

impl Format {
    #[inline(always)]
    pub(crate) fn table_bits(self) -> u64 {
        self.last_bucket.saturating_add(2).saturating_mul(self.count_bits.into())
    }

    #[inline(always)]
    pub(crate) fn entry_bits(self) -> u64 {
        (self.key_bits + self.tag_bits).into()
    }

    #[inline(always)]
    pub(crate) fn node_bits(self) -> u64 {
        (self.shift + u64::BITS).into()
    }

    /// Appends the set of ascending `keys`, and returns how many of its bits are roots and nodes.
    pub(crate) fn write<S: Search>(
        self,
        bits: &mut Bits,
        keys: &[u64],
        tag: impl Fn(usize) -> u64,
    ) -> Result<u64, Error> {
        if self.last_bucket.max(keys.len() as u64) > u64::from(u32::MAX - 2) {
            return Err(Error::TooLarge);
        }
        // The width alone sets the table's size, so a few keys can ask for gigabytes.
        bits.reserve(self.table_bits())?;
        let (mut roots, mut nodes, mut low, mut start) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for bucket in 0..=self.last_bucket {
            bits.push(start as u64, self.count_bits);
            let own = keys[start..].iter().take_while(|&&key| key >> self.shift == bucket);
            low.clear();
            low.extend(own.map(|&key| low_bits(key, self.shift)));
            if low.len() >= S::TREE_FROM {
                // There are no more nodes than keys, so a count's bits can number them.
                roots.resize(start / S::TREE_FROM + 1, nodes.len() as u64);
                push_tree(&mut nodes, &low);
            }
            start += low.len();
        }
        bits.push(start as u64, self.count_bits);

        bits.push(tag(0), self.tag_bits);
        for (index, &key) in keys.iter().enumerate() {
            bits.push(key, self.key_bits);
            bits.push(tag(index + 1), self.tag_bits);
        }

        let before = bits.len();
        if !nodes.is_empty() {
            roots.resize(keys.len() / S::TREE_FROM, 0);
        }
        roots.into_iter().for_each(|root| bits.push(root, self.count_bits));
        for node in nodes {
            bits.push(node.branching, self.shift);
            bits.push(node.sketches, u64::BITS);
        }
        Ok(bits.len() - before)
    }
}

/// A set that was written at some bit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Set {
    format: Format,
    table: u64,
    entries: u64,
}

impl Set {
    #[inline(always)]
    pub(crate) fn at(table: u64, format: Format) -> Self {
        let entries = table + (format.last_bucket + 2) * u64::from(format.count_bits);
        Self { format, table, entries }
    }

    /// How many keys are at most `x`, which lies in one of the buckets.
    #[inline(always)]
    pub(crate) fn count<S: Search>(
        self,
        simd: impl Simd,
        source: &mut impl Source,
        x: u64,
        probe: &mut impl Probe,
    ) -> Option<usize> {
        let Format { shift, count_bits, .. } = self.format;
        let place = self.table + (x >> shift) * u64::from(count_bits);
        let both = source.field(place, 2 * count_bits, probe)?;
        let (start, end) =
            ((both & ((1 << count_bits) - 1)) as usize, (both >> count_bits) as usize);
        let bucket = Bucket { set: self, start, len: end - start };
        Some(start + S::count(simd, bucket, source, x & ((1 << shift) - 1), probe)?)
    }

    /// The tag that has `count` keys before it.
    #[inline(always)]
    pub(crate) fn tag(
        self,
        source: &mut impl Source,
        count: usize,
        probe: &mut impl Probe,
    ) -> Option<u64> {
        let place = self.entries + count as u64 * self.format.entry_bits();
        source.field(place, self.format.tag_bits, probe)
    }

    /// How far `x` is past the last of the first `count` keys, or past 0 if there is none. That
    /// must be below 2^`key_bits`.
    #[inline(always)]
    pub(crate) fn distance(
        self,
        source: &mut impl Source,
        count: usize,
        x: u64,
        probe: &mut impl Probe,
    ) -> Option<u64> {
        let Some(last) = count.checked_sub(1) else { return Some(x) };
        let key = source.field(self.key_place(last), self.format.key_bits, probe)?;
        Some(low_bits(x.wrapping_sub(key), self.format.key_bits))
    }

    #[inline(always)]
    fn key_place(self, index: usize) -> u64 {
        self.entries + u64::from(self.format.tag_bits) + index as u64 * self.format.entry_bits()
    }
}

/// The keys of one bucket, as offsets from its start.
#[derive(Clone, Copy, Debug)]
pub struct Bucket {
    set: Set,
    start: usize,
    pub(crate) len: usize,
}

impl Bucket {
    #[inline(always)]
    pub(crate) fn key(
        self,
        source: &mut impl Source,
        index: usize,
        probe: &mut impl Probe,
    ) -> Option<u64> {
        source.field(self.set.key_place(self.start + index), self.set.format.shift, probe)
    }

    /// How many keys are at most `x`, by the fusion tree that `S` gave to this bucket.
    #[inline(always)]
    pub(crate) fn count_by_tree<S: Search>(
        self,
        simd: impl Simd,
        source: &mut impl Source,
        x: u64,
        probe: &mut impl Probe,
    ) -> Option<usize> {
        let Set { format, entries, .. } = self.set;
        let each = u64::from(format.count_bits);
        let keys = source.field(entries - each, format.count_bits, probe)? as usize;
        let root_place = |key: usize| self.set.key_place(keys) + (key / S::TREE_FROM) as u64 * each;
        let root = source.field(root_place(self.start), format.count_bits, probe)?;
        let node_place = |node: usize| root_place(keys) + (root + node as u64) * format.node_bits();
        count_in_tree(
            simd,
            self.len,
            x,
            #[inline(always)]
            |part| match part {
                Part::Key(index) => self.key(source, index, probe),
                Part::Branching(node) => source.field(node_place(node), format.shift, probe),
                Part::Sketches(node) => {
                    source.field(node_place(node) + u64::from(format.shift), u64::BITS, probe)
                }
            },
        )
    }
}
