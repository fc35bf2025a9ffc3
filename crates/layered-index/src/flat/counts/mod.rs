//! The optional sections for rank and select.
//!
//! For each chosen byte, a phrase has one more shift, measured in occurrences of that byte instead
//! of in letters, and a block of the pool has the occurrences before it. These keep only their low
//! bits, usually 16, and a small table of the whole text gives the rest. Select shares all of this
//! with rank and adds only a sample of the answers, between which it guesses.

mod selector;
mod write;

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use succinct_child::kernel::Simd;

pub(crate) use selector::Selector;
pub(crate) use write::write;
use write::{Tally, write_byte};

use crate::Error;
use crate::container::fields::Reader;
use crate::container::mapping::View;
use crate::container::packed::{Packed, mask, width_of};
use crate::container::{Sections, kind};
use crate::flat::Layout;
use crate::flat::layer::Layer;
use crate::flat::pool::{BLOCK, PairMatcher, Pool};

/// The least and the usual number of bytes in an entry, which a vector compare can search.
pub(crate) const NARROW: u64 = 2;
/// With this many, the table of a text of any length is tiny.
const WIDEST: u64 = 7;

/// What a writer is free to choose.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    /// The bytes in an entry.
    pub(crate) size: u64,
    /// The position of one occurrence in 2 to this power is stored.
    pub(crate) sample_bits: u32,
}

/// The counts of one byte.
pub(crate) struct Column {
    pub(crate) byte: u8,
    pub(crate) total: u64,
    pub(crate) shape: Shape,
    /// The bits of an entry.
    pub(crate) mask: u64,
    /// The whole rank at each position that is a multiple of `mask + 1`.
    bases: View,
    pub(crate) samples: Packed,
    /// For each block of the pool, the occurrences before it.
    pub(crate) blocks: View,
    /// For each phrase of each layer in turn, the occurrences before it less those before its target.
    phrases: View,
    section: View,
    pub(crate) pairs: PairMatcher,
    /// The unrolled queries serve the pool's positions below this: the whole blocks of its first
    /// region, or none if the entries are wide or absent.
    pub(crate) usual: u64,
    pub(crate) selector: OnceLock<Option<Selector>>,
    /// The select queries after which that is worth making, or `u64::MAX` if it never is.
    patience: AtomicU64,
}

impl Column {
    fn read(section: &View, layers: &[Layer], pool: &Pool) -> Result<Self, Error> {
        let mut fields = reader(section);
        let length = layers.first().map_or(pool.length, Layer::length);
        let byte = fields.number("byte", 0..=255)? as u8;
        let total = fields.number("total", 0..=length)?;
        let size = fields.number("entry size", NARROW..=WIDEST)?;
        let width = 8 * size as u32;
        let sample_bits = fields.number("sample rate", 0..=u64::from(width) - 1)? as u32;
        let unless_absent = |count: u64| if total == 0 { 0 } else { count };
        let samples = total.div_ceil(1 << sample_bits).saturating_add(1);
        let phrases = layers.iter().map(Layer::phrase_count).sum();
        Ok(Self {
            byte,
            total,
            shape: Shape { size, sample_bits },
            mask: mask(width),
            bases: fields.array("bases", unless_absent((length >> width) + 1), 64)?,
            samples: fields.packed_as("samples", unless_absent(samples), position_width(length))?,
            blocks: fields.array("blocks", unless_absent(pool.length / BLOCK + 2), width)?,
            phrases: fields.array("phrases", unless_absent(phrases), width)?,
            section: section.clone(),
            selector: OnceLock::new(),
            patience: AtomicU64::new(match Selector::suits(length, phrases, pool.length) {
                true => 1024 + phrases / 4 + pool.length / 64,
                false => u64::MAX,
            }),
            pairs: pool.pair_matcher(byte),
            usual: if size == NARROW { unless_absent(pool.split() / BLOCK * BLOCK) } else { 0 },
        })
    }

    /// Notes a select query, and tells whether a selector is due. Threads may lose each other's counts.
    #[inline(always)]
    pub(crate) fn wants_selector(&self) -> bool {
        let patience = self.patience.load(Relaxed);
        if (1..u64::MAX).contains(&patience) {
            self.patience.store(patience - 1, Relaxed);
        }
        patience == 0
    }

    /// Makes the selector if that is due, and no other thread has set out to.
    pub(crate) fn make_selector(&self, layout: impl FnOnce() -> Option<Layout>) {
        if self.patience.load(Relaxed) == 0 && self.patience.swap(u64::MAX, Relaxed) == 0 {
            self.selector.get_or_init(|| Selector::new(&layout()?, self.byte));
        }
    }

    /// Whether these are the counts of the layout.
    pub(crate) fn is_of(&self, layout: &Layout) -> bool {
        let tally = Tally::new(layout, self.byte);
        // With the same total, the right section is no larger than this one.
        tally.total == self.total && self.section.bytes().starts_with(&tally.section(self.shape))
    }

    /// The entry of a block. Like all sums of entries, it is right only in the bits of the mask.
    ///
    /// `size` is the shape's, which a caller may know as a constant.
    #[inline(always)]
    pub(crate) fn block(&self, size: u64, block: u64) -> Option<u64> {
        entry(&self.blocks, size, block)
    }

    /// As [`Column::block`], for a phrase, numbered through all layers.
    #[inline(always)]
    pub(crate) fn phrase(&self, size: u64, phrase: u64) -> Option<u64> {
        entry(&self.phrases, size, phrase)
    }

    /// Asks for the entries just after `phrase`, among which a search from there will likely end.
    #[inline(always)]
    pub(crate) fn prefetch(&self, simd: impl Simd, size: u64, phrase: u64) {
        simd.prefetch(self.phrases.address((phrase.wrapping_add(4).wrapping_mul(size)) as usize));
    }

    /// The rank at `position`, given its low bits.
    #[inline(always)]
    pub(crate) fn widen(&self, size: u64, position: u64, low: u64) -> Option<u64> {
        let base = entry(&self.bases, 8, position >> (8 * size))?;
        Some(base.wrapping_add(low.wrapping_sub(base) & mask(8 * size as u32)))
    }
}

#[inline(always)]
fn entry(entries: &View, size: u64, index: u64) -> Option<u64> {
    let offset = index.wrapping_mul(size);
    match size {
        NARROW => Some(u16::from_le_bytes(*entries.window(offset)?).into()),
        _ => Some(u64::from_le_bytes(*entries.window(offset)?)),
    }
}

/// The bits of a sample.
fn position_width(length: u64) -> u32 {
    if length >> 57 == 0 { width_of(length) } else { 64 }
}

fn reader(section: &View) -> Reader<'_> {
    Reader::new(section, "a section for rank and select")
}

#[derive(Clone, Default)]
pub(crate) struct Counts {
    /// The ranked bytes, in order.
    pub(crate) bytes: Vec<u8>,
    /// Indexed by byte, or empty. A byte that format 1 ranked is counted anew when it is first
    /// asked for, which gives `None` if the layers are damaged.
    columns: Arc<[OnceLock<Option<Column>>]>,
}

impl Counts {
    pub(crate) fn read(file: &Sections, layers: &[Layer], pool: &Pool) -> Result<Self, Error> {
        let (mut bytes, mut columns) = (Vec::new(), Vec::new());
        for (kind, section) in file {
            if !matches!(*kind, kind::COUNTS | kind::FIRST_COUNTS) {
                continue;
            }
            let byte = reader(section).number("byte", 0..=255)? as u8;
            if bytes.contains(&byte) {
                return Err(reader(section).invalid("byte"));
            }
            bytes.push(byte);
            columns.resize_with(256, OnceLock::new);
            if *kind == kind::COUNTS {
                columns[usize::from(byte)] = Some(Column::read(section, layers, pool)?).into();
            }
        }
        bytes.sort_unstable();
        Ok(Self { bytes, columns: columns.into() })
    }

    /// The counts of a byte, if they are at hand.
    #[inline(always)]
    pub(crate) fn of(&self, byte: u8) -> Option<&Column> {
        self.columns.get(usize::from(byte))?.get()?.as_ref()
    }

    /// The counts of a byte that [`Counts::of`] does not have, made from the index's `layout`.
    #[cold]
    pub(crate) fn migrate(
        &self,
        byte: u8,
        (layers, pool): (&[Layer], &Pool),
        layout: impl FnOnce() -> Option<Layout>,
    ) -> Result<&Column, Error> {
        if !self.bytes.contains(&byte) {
            return Err(Error::NotRanked(byte));
        }
        let column = self.columns[usize::from(byte)].get_or_init(|| {
            Column::read(&View::owning(write_byte(&layout()?, byte)), layers, pool).ok()
        });
        column.as_ref().ok_or_else(Error::stray_phrase)
    }
}
