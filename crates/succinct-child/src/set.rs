//! One multiset of `clm:setrank`, as a stretch of bits.
//!
//! | part | fields |
//! |---|---|
//! | table | the paper's `pref`: the keys before each bucket, and then the number of keys |
//! | entries | a tag, and then a key, a note and a tag for each key |
//! | roots | for every few keys, the first fusion node of the bucket that starts among them |
//! | nodes | the fusion trees of the buckets that have one |
//!
//! The bucket gives the high bits of a key, so only the low ones are stored. A *tag* is the owner's
//! data for the stretch between two keys, and a *note* that for a key. Roots and nodes are absent if
//! no bucket has a tree.

use smallvec::SmallVec;

use crate::fusion::{Part, count_in_tree, tree};
use crate::kernel::Simd;
use crate::packed::{Bits, Source, low_bits};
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
    pub(crate) note_bits: u32,
    pub(crate) tag_bits: u32,
}

impl Format {
    #[inline(always)]
    pub(crate) fn table_bits(self) -> u64 {
        self.last_bucket.saturating_add(2).saturating_mul(self.count_bits.into())
    }

    #[inline(always)]
    pub(crate) fn entry_bits(self) -> u64 {
        (self.key_bits + self.note_bits + self.tag_bits).into()
    }

    #[inline(always)]
    pub(crate) fn node_bits(self) -> u64 {
        (self.shift + u64::BITS).into()
    }

    /// The bits of the table and the entries, for this many keys.
    pub(crate) fn bits_without_trees(self, keys: usize) -> u64 {
        self.table_bits().saturating_add(u64::from(self.tag_bits) + keys as u64 * self.entry_bits())
    }

    /// The bits of the roots and of this many nodes, where buckets of `tree_from` keys have trees.
    pub(crate) fn tree_bits(self, keys: usize, nodes: u64, tree_from: usize) -> u64 {
        let roots = if nodes == 0 { 0 } else { (keys / tree_from) as u64 };
        roots * u64::from(self.count_bits) + nodes * self.node_bits()
    }
}

/// Appends a set to some bits, a key at a time. It holds only the keys of one bucket.
pub(crate) struct Writer<'a> {
    bits: &'a mut Bits,
    set: Set,
    /// The number of keys in all.
    keys: usize,
    /// A bucket of this many keys or more gets a fusion tree.
    tree_from: usize,
    /// The open bucket, the number of keys before it, and its own.
    bucket: u64,
    start: usize,
    low: SmallVec<[u64; 16]>,
    nodes: u64,
}

impl<'a> Writer<'a> {
    /// Starts a set that will be given this many `keys`.
    pub(crate) fn new(
        bits: &'a mut Bits,
        format: Format,
        keys: usize,
        tree_from: usize,
    ) -> Result<Self, Error> {
        if format.last_bucket.max(keys as u64) > u64::from(u32::MAX - 2) {
            return Err(Error::TooLarge);
        }
        let set = Set::at(bits.len(), format);
        // The width alone sets the table's size, so a few keys can ask for gigabytes.
        bits.push_zeros(format.bits_without_trees(keys))?;
        Ok(Self { bits, set, keys, tree_from, bucket: 0, start: 0, low: SmallVec::new(), nodes: 0 })
    }

    /// Sets the tag that follows the keys so far.
    pub(crate) fn tag(&mut self, tag: u64) {
        let place = self.set.tag_place(self.start + self.low.len());
        self.bits.put(place, tag, self.set.format.tag_bits);
    }

    /// Adds a key that is at least the last one.
    pub(crate) fn key(&mut self, key: u64, note: u64) -> Result<(), Error> {
        let Format { shift, key_bits, note_bits, .. } = self.set.format;
        while self.bucket < key >> shift {
            self.close_bucket()?;
        }
        let place = self.set.key_place(self.start + self.low.len());
        self.bits.put(place, key, key_bits);
        self.bits.put(place + u64::from(key_bits), note, note_bits);
        self.low.push(low_bits(key, shift));
        Ok(())
    }

    /// Ends the set, and returns how many of its bits are roots and nodes.
    pub(crate) fn finish(mut self) -> Result<u64, Error> {
        while self.bucket <= self.set.format.last_bucket {
            self.close_bucket()?;
        }
        Ok(self.bits.len() - self.set.key_place(self.keys))
    }

    fn close_bucket(&mut self) -> Result<(), Error> {
        let Format { shift, count_bits, .. } = self.set.format;
        let each = u64::from(count_bits);
        if self.low.len() >= self.tree_from {
            if self.nodes == 0 {
                self.bits.push_zeros((self.keys / self.tree_from) as u64 * each)?;
            }
            // There are no more nodes than keys, so a count's bits can number them.
            let root = self.set.key_place(self.keys) + (self.start / self.tree_from) as u64 * each;
            self.bits.put(root, self.nodes, count_bits);
            for node in tree(&self.low) {
                self.bits.push(node.branching, shift);
                self.bits.push(node.sketches, u64::BITS);
                self.nodes += 1;
            }
        }
        (self.bucket, self.start) = (self.bucket + 1, self.start + self.low.len());
        self.bits.put(self.set.table + self.bucket * each, self.start as u64, count_bits);
        self.low.clear();
        Ok(())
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

    /// The bucket that `x` lies in, and the offset of `x` in it.
    #[inline(always)]
    pub(crate) fn bucket(
        self,
        source: &mut impl Source,
        x: u64,
        probe: &mut impl Probe,
    ) -> Option<(Bucket, u64)> {
        let Format { shift, count_bits, .. } = self.format;
        let place = self.table + (x >> shift) * u64::from(count_bits);
        let both = source.field(place, 2 * count_bits, probe)?;
        let (start, end) =
            ((both & ((1 << count_bits) - 1)) as usize, (both >> count_bits) as usize);
        Some((Bucket { set: self, start, len: end - start }, x & ((1 << shift) - 1)))
    }

    /// The tag that has `count` keys before it.
    #[inline(always)]
    pub(crate) fn tag(
        self,
        source: &mut impl Source,
        count: usize,
        probe: &mut impl Probe,
    ) -> Option<u64> {
        source.field(self.tag_place(count), self.format.tag_bits, probe)
    }

    /// The note of the last of the first `count` keys, or 0 if there is none.
    #[inline(always)]
    pub(crate) fn note(
        self,
        source: &mut impl Source,
        count: usize,
        probe: &mut impl Probe,
    ) -> Option<u64> {
        let (Some(last), Format { key_bits, note_bits, .. }) = (count.checked_sub(1), self.format)
        else {
            return Some(0);
        };
        source.field(self.key_place(last) + u64::from(key_bits), note_bits, probe)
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
    fn tag_place(self, index: usize) -> u64 {
        self.entries + index as u64 * self.format.entry_bits()
    }

    #[inline(always)]
    fn key_place(self, index: usize) -> u64 {
        self.tag_place(index) + u64::from(self.format.tag_bits)
    }
}

/// The keys of one bucket, as offsets from its start.
#[derive(Clone, Copy, Debug)]
pub struct Bucket {
    set: Set,
    /// The number of keys before it.
    pub(crate) start: usize,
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

    /// How many keys are at most `x`, by this bucket's fusion tree. `tree_from` is as it was
    /// for the [`Writer`].
    #[inline(always)]
    pub(crate) fn count_by_tree(
        self,
        tree_from: usize,
        simd: impl Simd,
        source: &mut impl Source,
        x: u64,
        probe: &mut impl Probe,
    ) -> Option<usize> {
        let Set { format, entries, .. } = self.set;
        let each = u64::from(format.count_bits);
        let keys = source.field(entries - each, format.count_bits, probe)? as usize;
        let root_place = |key: usize| self.set.key_place(keys) + (key / tree_from) as u64 * each;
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
