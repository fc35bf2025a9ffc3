//! The AVX2 and AVX-512BW kernels.

use std::arch::x86_64::*;
use std::array;
use std::mem::transmute;

use super::portable::Portable;
use super::{Kernel, LANES, Routine, Set, Simd, Unpacker, sealed};

/// Proof of the features of [`has_avx2`], and with `WIDE` of those of [`has_avx512`].
#[derive(Clone, Copy)]
struct Avx<const WIDE: bool>(());

/// The part of an [`Unpacker`] that only these kernels read.
#[derive(Clone, Debug)]
pub(super) struct Tables {
    /// A byte shuffle that gives each 64-bit lane its eight codes.
    shuffle: [u8; 16],
    /// The left shifts that part the codes in lanes of 64, 32 and 16 bits.
    spreads: [[u64; 2]; 3],
    /// A code lies in two bytes. For each, a shuffle that brings it to the code's lane, and a mask
    /// of the code's bits. The masks do not overlap, so together they give the code, rotated.
    parts: [[[u8; LANES]; 2]; 2],
    /// For each letter, its code as it is rotated in eight lanes, or a value that no code has.
    rotated: [[u8; 8]; 256],
}

impl Tables {
    pub(super) fn new(width: usize, letters: &[u8; 256]) -> Self {
        let bit = |lane: usize| lane % 16 * width;
        let mask = |lane: usize| (((1u16 << width) - 1) << (bit(lane) % 8)).to_le_bytes();
        let mut rotated = [[u8::MAX; 8]; 256];
        for (code, &letter) in letters[..1 << width].iter().enumerate().rev() {
            rotated[usize::from(letter)] =
                array::from_fn(|lane| (code as u8).rotate_left(bit(lane) as u32));
        }
        Self {
            shuffle: array::from_fn(|i| (i / 8 * width + i % 8) as u8),
            spreads: [4, 2, 1].map(|codes| [codes * (8 - width as u64), 0]),
            parts: [0, 1].map(|part| {
                let shuffle = array::from_fn(|lane| (bit(lane) / 8 + part) as u8);
                [shuffle, array::from_fn(|lane| mask(lane)[part])]
            }),
            rotated,
        }
    }
}

pub(super) fn has_avx2() -> bool {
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
            // SAFETY: `self` proves AVX2.
            unsafe {
                let key = _mm256_set1_epi16(key as i16);
                let low = _mm256_sub_epi16(key, load256(lanes));
                let high = _mm256_sub_epi16(key, load256(&lanes[LANES..]));
                // Packing keeps the signs, but interleaves the two vectors by quarters.
                let packed =
                    _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(low, high));
                _mm256_movemask_epi8(packed) as u32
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
        let width = unpacker.width as usize;
        if width >= 8 {
            return *packed;
        }
        // SAFETY: `self` proves AVX2. The transmutes are between plain integers of equal size.
        unsafe {
            let [by64, by32, by16] = transmute::<[[u64; 2]; 3], [__m128i; 3]>(unpacker.x86.spreads);
            let mut codes = _mm256_set_m128i(load128(&packed[2 * width..]), load128(packed));
            let shuffle = _mm256_broadcastsi128_si256(load128(&unpacker.x86.shuffle));
            codes = _mm256_shuffle_epi8(codes, shuffle);
            codes = _mm256_srl_epi64(codes, _mm_cvtsi32_si128((skip % 8) as i32));
            // Three times, move the upper half of each lane's codes to the lane's upper half.
            codes = _mm256_blend_epi32::<0xAA>(codes, _mm256_sll_epi64(codes, by64));
            codes = _mm256_blend_epi16::<0xAA>(codes, _mm256_sll_epi32(codes, by32));
            let odd_bytes = _mm256_set1_epi16(0xFF00_u16 as i16);
            codes = _mm256_blendv_epi8(codes, _mm256_sll_epi16(codes, by16), odd_bytes);
            codes = _mm256_and_si256(codes, _mm256_set1_epi8(unpacker.mask as i8));

            let (tables, _) = unpacker.letters.as_chunks::<16>();
            let first = _mm256_broadcastsi128_si256(load128(&tables[0]));
            let mut letters = _mm256_shuffle_epi8(first, codes);
            if width > 4 {
                // A shuffle looks up 16 letters, so each later table replaces the codes from its own on.
                for (i, table) in (1..1 << (width - 4)).zip(&tables[1..]) {
                    let found =
                        _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load128(table)), codes);
                    let later = _mm256_cmpgt_epi8(codes, _mm256_set1_epi8((16 * i - 1) as i8));
                    letters = _mm256_blendv_epi8(letters, found, later);
                }
            }
            transmute::<__m256i, [u8; LANES]>(letters)
        }
    }

    #[inline(always)]
    fn equal_letters(self, unpacker: &Unpacker, packed: &[u8; LANES], letter: u8) -> u32 {
        let Tables { parts: [first, second], rotated, .. } = &unpacker.x86;
        let later = &packed[2 * (unpacker.width as usize).min(8)..];
        // SAFETY: `self` proves AVX2.
        unsafe {
            let bytes = _mm256_set_m128i(load128(later), load128(packed));
            let codes = _mm256_or_si256(
                _mm256_and_si256(
                    _mm256_shuffle_epi8(bytes, load256(&first[0])),
                    load256(&first[1]),
                ),
                _mm256_and_si256(
                    _mm256_shuffle_epi8(bytes, load256(&second[0])),
                    load256(&second[1]),
                ),
            );
            let key = _mm256_set1_epi64x(i64::from_le_bytes(rotated[usize::from(letter)]));
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(codes, key)) as u32
        }
    }

    #[inline(always)]
    fn select_bit(self, word: u64, rank: u64) -> Option<u64> {
        if !WIDE {
            // On AMD's CPUs before Zen 3, which have AVX2, a deposit takes hundreds of cycles.
            return Portable.select_bit(word, rank);
        }
        // SAFETY: `self` proves BMI2.
        let bit = unsafe { _pdep_u64(1 << (rank % 64), word) };
        (rank < 64 && bit != 0).then(|| bit.trailing_zeros().into())
    }

    #[inline(always)]
    fn prefetch(self, address: *const u8) {
        // SAFETY: every x86-64 CPU has SSE, and a prefetch never faults.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
    }
}
