//! Operations on 64-bit keys. In a routine, the test of the kernel folds to a constant.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

#[cfg(target_arch = "x86_64")]
use super::Kernel;
use super::Simd;

/// The number of keys that one compare searches.
pub(crate) const KEYS: usize = 8;

/// The bits of `word` that `mask` selects, moved together at the low end.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub(crate) fn extract_bits(simd: impl Simd, word: u64, mask: u64) -> u64 {
    #[cfg(target_arch = "x86_64")]
    if simd.kernel() != Kernel::PORTABLE {
        // SAFETY: `simd` proves its kernel, and every kernel but the portable one has BMI2.
        return unsafe { _pext_u64(word, mask) };
    }
    extract_bits_portably(word, mask)
}

/// [`extract_bits`] with one round for each bit of the mask.
#[inline(always)]
pub(crate) fn extract_bits_portably(word: u64, mut mask: u64) -> u64 {
    let (mut bits, mut place) = (0, 0);
    while mask != 0 {
        bits |= (word >> mask.trailing_zeros() & 1) << place;
        (mask, place) = (mask & (mask - 1), place + 1);
    }
    bits
}

/// A mask with bit i set where key i is greater than `x`.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub(crate) fn keys_above(simd: impl Simd, keys: &[u64; KEYS], x: u64) -> u32 {
    #[cfg(target_arch = "x86_64")]
    if simd.kernel() != Kernel::PORTABLE {
        // SAFETY: `simd` proves its kernel, and every kernel but the portable one has AVX2. The
        // reference covers both loads, which need no alignment.
        return unsafe {
            // The compare is signed, so both sides have their top bit flipped.
            let top = _mm256_set1_epi64x(i64::MIN);
            let x = _mm256_xor_si256(_mm256_set1_epi64x(x as i64), top);
            let low = _mm256_xor_si256(_mm256_loadu_si256(keys.as_ptr().cast()), top);
            let high = _mm256_xor_si256(_mm256_loadu_si256(keys[4..].as_ptr().cast()), top);
            let low = _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpgt_epi64(low, x)));
            let high = _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpgt_epi64(high, x)));
            (low | high << 4) as u32
        };
    }
    keys.iter().rev().fold(0, |mask, &key| mask << 1 | u32::from(key > x))
}
