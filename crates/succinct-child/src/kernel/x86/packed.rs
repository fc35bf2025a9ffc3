//! Unpacking and comparing packed codes.

use std::arch::x86_64::*;
use std::array;
use std::mem::transmute;

use super::{Avx, load128, load256};
use crate::kernel::{LANES, Unpacker};

/// The part of an [`Unpacker`] that only these kernels read.
#[derive(Clone, Debug)]
pub(in crate::kernel) struct Tables {
    /// For codes of up to 4 bits, by the bits skipped: a shuffle that brings each two codes into a
    /// 16-bit lane, and the factors that move them to its upper byte.
    pairs: [[[u8; 16]; 2]; 8],
    /// The letter of the code in the lowest of four bits.
    nibbles: [u8; 16],
    /// For wider codes, a byte shuffle that gives each 64-bit lane its eight codes.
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
    pub(in crate::kernel) fn new(width: usize, letters: &[u8; 256]) -> Self {
        let bit = |lane: usize| lane % 16 * width;
        let mask = |lane: usize| (((1u16 << width) - 1) << (bit(lane) % 8)).to_le_bytes();
        let mut rotated = [[u8::MAX; 8]; 256];
        for (code, &letter) in letters[..1 << width].iter().enumerate().rev() {
            rotated[usize::from(letter)] =
                array::from_fn(|lane| (code as u8).rotate_left(bit(lane) as u32));
        }
        let pairs = |skip: usize| {
            let bit = |byte: usize| skip + byte / 2 * 2 * width;
            let factor = |byte: usize| (0x100u16 >> (bit(byte) % 8)).to_le_bytes()[byte % 2];
            [array::from_fn(|i| (bit(i) / 8 + i % 2) as u8), array::from_fn(factor)]
        };
        Self {
            pairs: array::from_fn(pairs),
            nibbles: array::from_fn(|nibble| letters[nibble % (1 << width)]),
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

/// What unpacks codes of up to 4 bits, in registers. Holding one proves AVX2.
pub(super) struct Narrow {
    width: usize,
    shuffle: __m256i,
    factors: __m256i,
    letters: __m256i,
}

impl Narrow {
    #[inline(always)]
    pub(super) fn new<const WIDE: bool>(_: Avx<WIDE>, unpacker: &Unpacker, skip: u32) -> Self {
        let Tables { pairs, nibbles, .. } = &unpacker.x86;
        let [shuffle, factors] = &pairs[skip as usize % 8];
        // SAFETY: the first argument proves AVX2.
        unsafe {
            Self {
                width: unpacker.width as usize,
                shuffle: _mm256_broadcastsi128_si256(load128(shuffle)),
                factors: _mm256_broadcastsi128_si256(load128(factors)),
                letters: _mm256_broadcastsi128_si256(load128(nibbles)),
            }
        }
    }

    #[inline(always)]
    pub(super) fn unpack(&self, packed: &[u8; LANES]) -> [u8; LANES] {
        // SAFETY: `self` proves AVX2. The transmute is between plain integers of equal size.
        unsafe {
            let bytes = _mm256_set_m128i(load128(&packed[2 * self.width..]), load128(packed));
            let pairs = _mm256_mullo_epi16(_mm256_shuffle_epi8(bytes, self.shuffle), self.factors);
            let even = _mm256_and_si256(_mm256_srli_epi16::<8>(pairs), _mm256_set1_epi16(0x000F));
            let odd = _mm256_and_si256(
                _mm256_srl_epi16(pairs, _mm_cvtsi32_si128(self.width as i32)),
                _mm256_set1_epi16(0x0F00),
            );
            transmute::<__m256i, [u8; LANES]>(_mm256_shuffle_epi8(
                self.letters,
                _mm256_or_si256(even, odd),
            ))
        }
    }
}

impl<const WIDE: bool> Avx<WIDE> {
    /// Unpacks codes of 5 to 7 bits.
    #[inline(always)]
    pub(super) fn unpack_wide(
        self,
        unpacker: &Unpacker,
        packed: &[u8; LANES],
        skip: u32,
    ) -> [u8; LANES] {
        let width = unpacker.width as usize;
        // SAFETY: `self` proves AVX2. The transmutes are between plain integers of equal size.
        unsafe {
            let mut codes = _mm256_set_m128i(load128(&packed[2 * width..]), load128(packed));
            let [by64, by32, by16] = transmute::<[[u64; 2]; 3], [__m128i; 3]>(unpacker.x86.spreads);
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
            // A shuffle looks up 16 letters, so each later table replaces the codes from its own on.
            for (i, table) in (1..1 << (width - 4)).zip(&tables[1..]) {
                let found = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load128(table)), codes);
                let later = _mm256_cmpgt_epi8(codes, _mm256_set1_epi8((16 * i - 1) as i8));
                letters = _mm256_blendv_epi8(letters, found, later);
            }
            transmute::<__m256i, [u8; LANES]>(letters)
        }
    }

    /// Compares the codes where they lie, without unpacking them.
    #[inline(always)]
    pub(super) fn match_codes(self, unpacker: &Unpacker, packed: &[u8; LANES], letter: u8) -> u32 {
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
}
