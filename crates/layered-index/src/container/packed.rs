//! Arrays of integers of one width.

use succinct_child::kernel::Simd;

use super::mapping::View;

/// The widest entry that one 8-byte load holds at any bit offset. Wider ones take 64 bits.
pub(super) const MAX_UNALIGNED: u32 = 57;

/// A number with the lowest `width` bits set.
#[inline(always)]
pub(crate) fn mask(width: u32) -> u64 {
    !u64::MAX.unbounded_shl(width)
}

/// The number of bits that `value` takes.
pub(crate) fn width_of(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// Integers of one width, lowest bits first.
#[derive(Clone)]
pub(crate) struct Packed {
    view: View,
    width: u64,
    mask: u64,
}

impl Packed {
    pub(super) fn new(view: View, width: u32) -> Option<Self> {
        (width <= MAX_UNALIGNED || width == 64).then(|| Self {
            view,
            width: width.into(),
            mask: mask(width),
        })
    }

    /// Entries that are all 0, and so read nothing of the view.
    pub(crate) fn zeros(view: View) -> Self {
        Self { view, width: 0, mask: 0 }
    }

    /// The entry at `index` plus `addend`, modulo 2 to the power of the width.
    ///
    /// Past the last entry, this gives `None` or a meaningless number.
    #[inline(always)]
    pub(crate) fn add(&self, index: u64, addend: u64) -> Option<u64> {
        let bit = index.wrapping_mul(self.width);
        let entry = u64::from_le_bytes(*self.view.window(bit / 8)?) >> (bit % 8);
        Some(entry.wrapping_add(addend) & self.mask)
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: u64) -> Option<u64> {
        self.add(index, 0)
    }

    /// Asks for the entries just after `index`, among which a search from there will likely end.
    #[inline(always)]
    pub(crate) fn prefetch(&self, simd: impl Simd, index: u64) {
        simd.prefetch(self.view.address((index.wrapping_mul(self.width) / 8 + 12) as usize));
    }
}
