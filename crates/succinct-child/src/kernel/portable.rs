//! The kernel for any CPU, in safe code.
//!
//! It compares with the 128-bit vectors that the target always has, such as SSE2, or else with
//! plain integers.

use std::array;

use wide::{i8x16, i16x16, u8x16};

use super::{Kernel, LANES, Routine, Simd, Unpacker, sealed};

#[derive(Clone, Copy)]
pub(super) struct Portable;

pub(super) fn run<T: Routine<C, A, R>, C: ?Sized, A, R>(context: &C, argument: A) -> R {
    T::run(Portable, context, argument)
}

/// The masks of the two halves of the lanes, joined.
#[inline(always)]
fn both_halves<const N: usize>(lanes: &[u8], mask: impl Fn([u8; N]) -> u32) -> u32 {
    let (halves, _) = lanes.as_chunks();
    mask(halves[0]) | mask(halves[1]) << (LANES / 2)
}

#[inline(always)]
fn word(packed: &[u8; LANES], at: usize) -> u64 {
    let at = at.min(LANES - 8);
    u64::from_le_bytes(array::from_fn(|i| packed[at + i]))
}

/// Looks up `GROUP` codes at a time, which must fit in a byte.
#[inline(always)]
fn unpack<const GROUP: usize>(
    unpacker: &Unpacker,
    packed: &[u8; LANES],
    skip: u32,
    width: usize,
) -> [u8; LANES] {
    let mut letters = [0; LANES];
    for (i, eight) in letters.as_chunks_mut::<8>().0.iter_mut().enumerate() {
        let codes = word(packed, i * width) >> (skip % 8);
        // Joining the groups in a register avoids reading back many small writes as one.
        let mut joined = 0;
        for first in (0..8).step_by(GROUP) {
            let group =
                u32::from_le_bytes(unpacker.groups[usize::from((codes >> (first * width)) as u8)]);
            joined |= u64::from(group & u32::MAX >> (32 - 8 * GROUP)) << (8 * first);
        }
        *eight = joined.to_le_bytes();
    }
    letters
}

impl sealed::Sealed for Portable {}

impl Simd for Portable {
    #[inline(always)]
    fn kernel(self) -> Kernel {
        Kernel::PORTABLE
    }

    #[inline(always)]
    fn first_word_ahead(self, lanes: &[u8; 2 * LANES], key: u16) -> usize {
        let signs = both_halves(lanes, |half: [u8; LANES]| {
            let words = i16x16::from_array(array::from_fn(|i| {
                i16::from_le_bytes([half[2 * i], half[2 * i + 1]])
            }));
            i8x16::from_i16x16_saturate(i16x16::splat(key as i16) - words).to_bitmask()
        });
        signs.trailing_zeros() as usize
    }

    #[inline(always)]
    fn first_byte_above(self, lanes: &[u8; LANES], key: u8) -> usize {
        let key = u8x16::splat(key);
        both_halves(lanes, |half| u8x16::from_array(half).max(key).simd_eq(key).to_bitmask())
            .trailing_ones() as usize
    }

    #[inline(always)]
    fn equal_bytes(self, lanes: &[u8; LANES], key: u8) -> u32 {
        both_halves(lanes, |half| u8x16::from_array(half).simd_eq(u8x16::splat(key)).to_bitmask())
    }

    #[inline(always)]
    fn unpack(self, unpacker: &Unpacker, packed: &[u8; LANES], skip: u32) -> [u8; LANES] {
        let width = unpacker.width as usize;
        match width {
            1 => unpack::<4>(unpacker, packed, skip, 1),
            2 => unpack::<4>(unpacker, packed, skip, 2),
            3 => unpack::<2>(unpacker, packed, skip, 3),
            4 => unpack::<2>(unpacker, packed, skip, 4),
            5..8 => unpack::<1>(unpacker, packed, skip, width),
            _ => *packed,
        }
    }

    #[inline(always)]
    fn select_bit(self, word: u64, rank: u64) -> Option<u64> {
        sucds::broadword::select_in_word(word, rank.min(64) as usize).map(|place| place as u64)
    }

    #[inline(always)]
    fn prefetch(self, _: *const u8) {}
}
