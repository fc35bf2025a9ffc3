//! The AVX2 and AVX-512BW kernels.

mod packed;
mod select;

use std::arch::asm;
use std::arch::x86_64::*;

use packed::Narrow;
pub(super) use packed::Tables;

use super::{Kernel, LANES, Routine, Set, Simd, Unpacker, sealed};

/// Proof of the features of [`has_avx2`], and with `WIDE` of those of [`has_avx512`].
#[derive(Clone, Copy)]
struct Avx<const WIDE: bool>(());

pub(super) fn has_avx2() -> bool {
    select::detect();
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt")
}

pub(super) fn has_avx512() -> bool {
    has_avx2()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vl")
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn run_avx2<T: Routine<C, A, R>, C: ?Sized, A, R>(context: &C, argument: A) -> R {
    T::run(Avx::<false>(()), context, argument)
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512vl")]
pub(super) fn run_avx512<T: Routine<C, A, R>, C: ?Sized, A, R>(context: &C, argument: A) -> R {
    T::run(Avx::<true>(()), context, argument)
}

#[inline(always)]
fn load128(bytes: &[u8]) -> __m128i {
    let bytes: &[u8; 16] = bytes.first_chunk().expect("a whole vector");
    // SAFETY: the reference covers the 16 bytes, and the read needs no alignment.
    unsafe { bytes.as_ptr().cast::<__m128i>().read_unaligned() }
}

#[inline(always)]
fn load256(bytes: &[u8]) -> __m256i {
    let bytes: &[u8; 32] = bytes.first_chunk().expect("a whole vector");
    // SAFETY: the reference covers the 32 bytes, and the read needs no alignment.
    unsafe { bytes.as_ptr().cast::<__m256i>().read_unaligned() }
}

/// Hides where a mask came from, or the compiler would join two half vectors into a whole one.
#[inline(always)]
fn opaque(mut mask: u32) -> u32 {
    if !cfg!(miri) {
        // SAFETY: this is no instruction.
        unsafe {
            asm!("/* {0:e} */", inout(reg) mask, options(pure, nomem, nostack, preserves_flags))
        };
    }
    mask
}

impl<const WIDE: bool> sealed::Sealed for Avx<WIDE> {}

impl<const WIDE: bool> Simd for Avx<WIDE> {
    #[inline(always)]
    fn kernel(self) -> Kernel {
        Kernel(if WIDE { Set::Avx512 } else { Set::Avx2 })
    }

    #[inline(always)]
    fn first_word_ahead(self, lanes: &[u8; 2 * LANES], key: u16) -> usize {
        // A lane is ahead exactly where key - lane has its sign bit set.
        let signs = if WIDE {
            // SAFETY: `self` proves AVX-512F and BW, and the reference covers the 64 bytes.
            unsafe {
                let lanes = _mm512_loadu_si512(lanes.as_ptr().cast());
                _mm512_movepi16_mask(_mm512_sub_epi16(_mm512_set1_epi16(key as i16), lanes))
            }
        } else {
            // Half vectors take no more steps here: they need no permute after packing, and a
            // routine that has no whole ones need not clear their upper halves when it returns.
            // SAFETY: `self` proves AVX2.
            unsafe {
                let key = _mm_set1_epi16(key as i16);
                let behind = |at: usize| _mm_sub_epi16(key, load128(&lanes[at..]));
                let low = _mm_movemask_epi8(_mm_packs_epi16(behind(0), behind(16)));
                let high = _mm_movemask_epi8(_mm_packs_epi16(behind(32), behind(48)));
                opaque(low as u32) | (high as u32) << 16
            }
        };
        signs.trailing_zeros() as usize
    }

    #[inline(always)]
    fn first_byte_above(self, lanes: &[u8; LANES], key: u8) -> usize {
        // SAFETY: `self` proves AVX2, and AVX-512BW and VL where `WIDE` holds.
        let above = unsafe {
            let (lanes, key) = (load256(lanes), _mm256_set1_epi8(key as i8));
            if WIDE {
                _mm256_cmpgt_epu8_mask(lanes, key)
            } else {
                !_mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_max_epu8(lanes, key), key)) as u32
            }
        };
        above.trailing_zeros() as usize
    }

    #[inline(always)]
    fn equal_bytes(self, lanes: &[u8; LANES], key: u8) -> u32 {
        // SAFETY: `self` proves AVX2.
        unsafe {
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(load256(lanes), _mm256_set1_epi8(key as i8)))
                as u32
        }
    }

    #[inline(always)]
    fn unpack(self, unpacker: &Unpacker, packed: &[u8; LANES], skip: u32) -> [u8; LANES] {
        match unpacker.width {
            ..=4 => Narrow::new(self, unpacker, skip).unpack(packed),
            5..8 => self.unpack_wide(unpacker, packed, skip),
            _ => *packed,
        }
    }

    #[inline(always)]
    fn unpack_blocks(
        self,
        unpacker: &Unpacker,
        packed: &[u8],
        skip: u32,
        blocks: &mut [[u8; 2 * LANES]],
    ) -> Option<()> {
        if unpacker.width <= 4 {
            let narrow = Narrow::new(self, unpacker, skip);
            for_each_half!(unpacker.width, packed, blocks, codes => narrow.unpack(codes))
        } else {
            for_each_half!(unpacker.width, packed, blocks, codes => self.unpack(unpacker, codes, skip))
        }
    }

    #[inline(always)]
    fn equal_letters(self, unpacker: &Unpacker, packed: &[u8; LANES], letter: u8) -> u32 {
        self.match_codes(unpacker, packed, letter)
    }

    #[inline(always)]
    fn select_bit(self, word: u64, rank: u64) -> Option<u64> {
        self.select(word, rank)
    }

    #[inline(always)]
    fn prefetch(self, address: *const u8) {
        // SAFETY: every x86-64 CPU has SSE, and a prefetch never faults.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
    }
}
