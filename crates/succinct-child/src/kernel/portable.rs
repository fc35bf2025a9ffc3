//! The kernel for any CPU, in safe code that compilers turn into baseline vector instructions.

use std::array;

use super::{Kernel, LANES, Routine, Simd, Unpacker, sealed};

#[derive(Clone, Copy)]
pub(super) struct Portable;

pub(super) fn run<T: Routine<C, A, R>, C: ?Sized, A, R>(context: &C, argument: A) -> R {
    T::run(Portable, context, argument)
}

/// The first lane for which `holds` is true, as a minimum, which needs no branch.
#[inline(always)]
fn first(holds: impl Fn(usize) -> bool) -> usize {
    let lanes: [u8; LANES] = array::from_fn(|i| if holds(i) { i as u8 } else { LANES as u8 });
    usize::from(lanes.into_iter().fold(LANES as u8, u8::min))
}

#[inline(always)]
fn word(packed: &[u8; LANES], at: usize) -> u64 {
    let at = at.min(LANES - 8);
    u64::from_le_bytes(array::from_fn(|i| packed[at + i]))
}

impl sealed::Sealed for Portable {}

impl Simd for Portable {
    #[inline(always)]
    fn kernel(self) -> Kernel {
        Kernel::PORTABLE
    }

    #[inline(always)]
    fn first_word_ahead(self, lanes: &[u8; 2 * LANES], key: u16) -> usize {
        let (words, _) = lanes.as_chunks::<2>();
        first(|i| (key.wrapping_sub(u16::from_le_bytes(words[i])) as i16) < 0)
    }

    #[inline(always)]
    fn first_byte_above(self, lanes: &[u8; LANES], key: u8) -> usize {
        first(|i| lanes[i] > key)
    }

    #[inline(always)]
    fn equal_bytes(self, lanes: &[u8; LANES], key: u8) -> u32 {
        // The multiplication gathers the lowest bit of each byte in the top byte.
        const GATHER: u64 = 0x0102_0408_1020_4080;
        let equal = lanes.map(|lane| u8::from(lane == key));
        u32::from_le_bytes(array::from_fn(|i| {
            (word(&equal, 8 * i).wrapping_mul(GATHER) >> 56) as u8
        }))
    }

    #[inline(always)]
    fn unpack(self, unpacker: &Unpacker, packed: &[u8; LANES], skip: u32) -> [u8; LANES] {
        let width = unpacker.width as usize;
        if width == 8 {
            return *packed;
        }
        let mut letters = [0; LANES];
        let (eights, _) = letters.as_chunks_mut::<8>();
        let codes = |eight: usize| word(packed, eight * width) >> (skip % 8);
        let group =
            |codes: u64, byte: usize| &unpacker.groups[usize::from((codes >> (8 * byte)) as u8)];
        let eights = eights.iter_mut().enumerate().map(|(i, eight)| (codes(i), eight));
        match width {
            2 => eights.for_each(|(codes, eight)| {
                (0..2).for_each(|i| eight[4 * i..][..4].copy_from_slice(group(codes, i)));
            }),
            4 => eights.for_each(|(codes, eight)| {
                (0..4).for_each(|i| eight[2 * i..][..2].copy_from_slice(&group(codes, i)[..2]));
            }),
            _ => eights.for_each(|(codes, eight)| {
                (0..8).for_each(|i| eight[i] = unpacker.letter(codes >> (i * width)));
            }),
        }
        letters
    }

    #[inline(always)]
    fn prefetch(self, _: *const u8) {}
}
