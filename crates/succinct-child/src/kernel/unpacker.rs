//! The tables that turn packed codes into letters.

use std::array;

/// How to read one bit-packed string: the width of a code, and the letter of each.
#[derive(Clone, Debug)]
pub struct Unpacker {
    pub(super) width: u32,
    pub(super) mask: u32,
    pub(super) letters: [u8; 256],
    /// For each possible byte, the letters of the codes that start in it.
    pub(super) groups: [[u8; 4]; 256],
    #[cfg(target_arch = "x86_64")]
    pub(super) x86: super::x86::Tables,
}

impl Unpacker {
    /// An unpacker for codes of `width` bits, or `None` unless that is 1 to 8.
    ///
    /// Code c stands for `letters[c]`, or for 0 past their end. A code of 8 bits stands for itself.
    pub fn new(width: u32, letters: &[u8]) -> Option<Self> {
        if !(1..=8).contains(&width) {
            return None;
        }
        let mask = (1 << width) - 1;
        let letters: [u8; 256] = array::from_fn(|code| match width {
            8 => code as u8,
            _ => letters.get(code).copied().unwrap_or(0),
        });
        let letter =
            |byte: usize, i: usize| letters[(byte as u32 >> (i as u32 * width) & mask) as usize];
        Some(Self {
            width,
            mask,
            letters,
            groups: array::from_fn(|byte| array::from_fn(|i| letter(byte, i))),
            #[cfg(target_arch = "x86_64")]
            x86: super::x86::Tables::new(width as usize, &letters),
        })
    }

    /// The number of bits in a code.
    #[inline(always)]
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The letter of the code in the lowest bits of `codes`.
    #[inline(always)]
    pub fn letter(&self, codes: u64) -> u8 {
        self.letters[usize::from((codes as u32 & self.mask) as u8)]
    }
}
