//! The NEON kernel, for 64-bit ARM.

use std::arch::aarch64::*;
use std::mem::transmute;

use super::portable::Portable;
use super::{Kernel, LANES, Routine, Set, Simd, Unpacker, sealed};

/// Proof of what [`has_neon`] tests.
#[derive(Clone, Copy)]
struct Neon(());

pub(super) fn has_neon() -> bool {
    cfg!(target_endian = "little") && std::arch::is_aarch64_feature_detected!("neon")
}

#[target_feature(enable = "neon")]
pub(super) fn run<T: Routine<C, A, R>, C: ?Sized, A, R>(context: &C, argument: A) -> R {
    T::run(Neon(()), context, argument)
}

#[inline(always)]
fn load(bytes: &[u8]) -> uint8x16_t {
    let bytes: &[u8; 16] = bytes.first_chunk().expect("a whole vector");
    // SAFETY: the reference covers the 16 bytes, and the read needs no alignment.
    unsafe { bytes.as_ptr().cast::<uint8x16_t>().read_unaligned() }
}

#[inline(always)]
fn load_four(bytes: &[u8]) -> uint8x16x4_t {
    uint8x16x4_t(load(bytes), load(&bytes[16..]), load(&bytes[32..]), load(&bytes[48..]))
}

/// The first lane that a compare has set, or [`LANES`].
#[inline]
#[target_feature(enable = "neon")]
fn first_set(low: uint8x16_t, high: uint8x16_t) -> usize {
    // NEON cannot gather a bit from each lane, but a narrowing shift keeps four.
    let nibbles = |lanes| {
        let narrow = vshrn_n_u16::<4>(vreinterpretq_u16_u8(lanes));
        u128::from(vget_lane_u64::<0>(vreinterpret_u64_u8(narrow)))
    };
    (nibbles(low) | nibbles(high) << 64).trailing_zeros() as usize / 4
}

/// Sets those of 16 words that are ahead of `key`.
#[inline]
#[target_feature(enable = "neon")]
fn words_ahead(words: &[u8], key: u16) -> uint8x16_t {
    // A word is ahead exactly where key - word has its sign bit set.
    let behind = |words: &[u8]| {
        vreinterpretq_s8_u16(vsubq_u16(vdupq_n_u16(key), vreinterpretq_u16_u8(load(words))))
    };
    vcltzq_s8(vuzp2q_s8(behind(words), behind(&words[16..])))
}

/// The letters of 16 codes of up to 7 bits, from bit `skip` of `packed` on.
#[inline]
#[target_feature(enable = "neon")]
fn unpack_half(unpacker: &Unpacker, packed: uint8x16_t, skip: u8) -> uint8x16_t {
    let lanes = load(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
    let bits = vmlaq_u8(vdupq_n_u8(skip), lanes, vdupq_n_u8(unpacker.width as u8));
    // A code lies in two bytes. Each lane has its own shift, and a negative one goes right.
    let (first, within) = (vshrq_n_u8::<3>(bits), vandq_u8(bits, vdupq_n_u8(7)));
    let right = vnegq_s8(vreinterpretq_s8_u8(within));
    let low = vshlq_u8(vqtbl1q_u8(packed, first), right);
    let second = vqtbl1q_u8(packed, vaddq_u8(first, vdupq_n_u8(1)));
    let high = vshlq_u8(second, vaddq_s8(right, vdupq_n_s8(8)));
    let codes = vandq_u8(vorrq_u8(low, high), vdupq_n_u8(unpacker.mask as u8));
    if unpacker.width <= 4 {
        return vqtbl1q_u8(load(&unpacker.letters), codes);
    }
    // The second look-up leaves alone the codes below 64, which wrap out of its range.
    let letters = vqtbl4q_u8(load_four(&unpacker.letters), codes);
    vqtbx4q_u8(letters, load_four(&unpacker.letters[64..]), vsubq_u8(codes, vdupq_n_u8(64)))
}

impl sealed::Sealed for Neon {}

impl Simd for Neon {
    #[inline(always)]
    fn kernel(self) -> Kernel {
        Kernel(Set::Neon)
    }

    #[inline(always)]
    fn first_word_ahead(self, lanes: &[u8; 2 * LANES], key: u16) -> usize {
        // SAFETY: `self` proves NEON.
        unsafe { first_set(words_ahead(lanes, key), words_ahead(&lanes[LANES..], key)) }
    }

    #[inline(always)]
    fn first_byte_above(self, lanes: &[u8; LANES], key: u8) -> usize {
        // SAFETY: `self` proves NEON.
        unsafe {
            let key = vdupq_n_u8(key);
            first_set(vcgtq_u8(load(lanes), key), vcgtq_u8(load(&lanes[16..]), key))
        }
    }

    #[inline(always)]
    fn equal_bytes(self, lanes: &[u8; LANES], key: u8) -> u32 {
        // SAFETY: `self` proves NEON.
        unsafe {
            // Each lane keeps a bit of its own, and three pairwise sums join eight lanes.
            let (key, bits) = (vdupq_n_u8(key), vdupq_n_u64(0x8040_2010_0804_0201));
            let low = vandq_u8(vceqq_u8(load(lanes), key), vreinterpretq_u8_u64(bits));
            let high = vandq_u8(vceqq_u8(load(&lanes[16..]), key), vreinterpretq_u8_u64(bits));
            let pairs = vpaddq_u8(low, high);
            let fours = vpaddq_u8(pairs, pairs);
            vgetq_lane_u32::<0>(vreinterpretq_u32_u8(vpaddq_u8(fours, fours)))
        }
    }

    #[inline(always)]
    fn unpack(self, unpacker: &Unpacker, packed: &[u8; LANES], skip: u32) -> [u8; LANES] {
        let (width, skip) = (unpacker.width as usize, (skip % 8) as u8);
        if width >= 8 {
            return *packed;
        }
        // SAFETY: `self` proves NEON. The transmute is between plain integers of equal size.
        unsafe {
            let low = unpack_half(unpacker, load(packed), skip);
            let high = unpack_half(unpacker, load(&packed[2 * width..]), skip);
            transmute::<[uint8x16_t; 2], [u8; LANES]>([low, high])
        }
    }

    #[inline(always)]
    fn select_bit(self, word: u64, rank: u64) -> Option<u64> {
        Portable.select_bit(word, rank)
    }

    #[inline(always)]
    fn prefetch(self, address: *const u8) {
        // The intrinsic is not stable yet, and Miri runs no assembly.
        if !cfg!(miri) {
            // SAFETY: a prefetch never faults, and changes no memory, register or flag.
            unsafe {
                std::arch::asm!(
                    "prfm pldl1keep, [{}]",
                    in(reg) address,
                    options(nostack, readonly, preserves_flags),
                );
            }
        }
    }
}
