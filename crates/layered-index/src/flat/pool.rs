//! The pool: the last text, bit-packed.
//!
//! It has two regions, each with its own alphabet. Stretches with rare letters go to the second, so
//! that a few N's do not cost a genome its two bits a base. No phrase spans both.

use rayon::prelude::*;
use succinct_child::kernel::{LANES, Simd, Unpacker};

use crate::Error;
use crate::container::fields::{Reader, Writer};
use crate::container::mapping::View;
use crate::container::packed::width_of;

/// The letters that are unpacked at once. The second region starts at a multiple of this.
pub(crate) const BLOCK: u64 = 2 * LANES as u64;

/// How a pool's first region is coded, as a constant for which a query is compiled.
pub(crate) mod codes {
    pub(crate) const ANY: u8 = 0;
    /// Plain bytes, and there is no second region.
    pub(crate) const PLAIN: u8 = 8;
    /// Two bits a letter.
    pub(crate) const PAIRS: u8 = 2;
}

/// Threads take this many letters at a time, which fill whole words at any width.
const PART: usize = 256 << 10;

/// The lower bit of each of the 32 pairs in a word.
const EVEN: u64 = u64::MAX / 3;

/// Finds one letter among codes of two bits.
#[derive(Clone, Copy)]
pub(crate) struct PairMatcher {
    /// The complement of the letter's code, 32 times.
    others: u64,
    /// [`EVEN`], or 0 if the letter has no code.
    lanes: u64,
}

impl PairMatcher {
    /// A mask with bit 2·i set where code i is the letter's.
    #[inline(always)]
    pub(crate) fn matches(self, codes: [u8; 8]) -> u64 {
        let equal = u64::from_le_bytes(codes) ^ self.others;
        equal & equal >> 1 & self.lanes
    }
}

#[derive(Clone)]
pub(crate) struct Region {
    /// The position of the region's first letter.
    start: u64,
    codes: View,
    unpacker: Unpacker,
}

#[derive(Clone)]
pub(crate) struct Pool {
    regions: [Region; 2],
    pub(crate) length: u64,
}

impl Region {
    fn read(fields: &mut Reader, start: u64) -> Result<(Self, u64), Error> {
        let length = fields.number("length", 0..=u64::MAX - start)?;
        let width = fields.number("letter width", 1..=8)? as u32;
        let letters = fields.array("alphabet", if width < 8 { 1 << width } else { 0 }, 8)?;
        let unpacker =
            Unpacker::new(width, letters.bytes()).ok_or_else(|| fields.invalid("alphabet"))?;
        let codes = fields.array("letters", length, width)?;
        Ok((Self { start, codes, unpacker }, start + length))
    }

    #[inline(always)]
    fn bit(&self, position: u64) -> u64 {
        position.wrapping_sub(self.start).wrapping_mul(self.unpacker.width().into())
    }

    #[inline(always)]
    pub(crate) fn letter(&self, position: u64) -> Option<u8> {
        let bit = self.bit(position);
        let codes = u16::from_le_bytes(*self.codes.window(bit / 8)?);
        Some(self.unpacker.letter(u64::from(codes) >> (bit % 8)))
    }
}

impl Pool {
    pub(crate) fn read(fields: &mut Reader) -> Result<Self, Error> {
        let (first, split) = Region::read(fields, 0)?;
        let (second, length) = Region::read(fields, split)?;
        if split < length && split % BLOCK != 0 {
            return Err(fields.invalid("length"));
        }
        Ok(Self { regions: [first, second], length })
    }

    /// The position at which the second region starts.
    pub(crate) fn split(&self) -> u64 {
        self.regions[1].start
    }

    #[inline(always)]
    pub(crate) fn region(&self, position: u64) -> &Region {
        &self.regions[usize::from(position >= self.split())]
    }

    pub(crate) fn codes(&self) -> u8 {
        match self.regions[0].unpacker.width() {
            2 => codes::PAIRS,
            _ if self.is_plain() => codes::PLAIN,
            _ => codes::ANY,
        }
    }

    /// The first bit of a letter of the first region.
    #[inline(always)]
    fn first_bit<const CODES: u8>(&self, position: u64) -> u64 {
        let width =
            if CODES == codes::ANY { self.regions[0].unpacker.width() } else { CODES.into() };
        position.wrapping_mul(width.into())
    }

    #[inline(always)]
    pub(crate) fn letter<const CODES: u8>(&self, position: u64) -> Option<u8> {
        let [first, second] = &self.regions;
        if CODES == codes::PLAIN {
            return first.codes.window(position).map(|&[byte]| byte);
        }
        // Few queries reach the second region, so a branch costs less than a computed address.
        if position >= second.start {
            std::hint::cold_path();
            return second.letter(position);
        }
        let bit = self.first_bit::<CODES>(position);
        let codes = u16::from_le_bytes(*first.codes.window(bit / 8)?);
        Some(first.unpacker.letter(u64::from(codes) >> (bit % 8)))
    }

    /// The letters from a position of the first region on. Those past its end are meaningless.
    #[inline(always)]
    pub(crate) fn first_letters<const CODES: u8>(
        &self,
        simd: impl Simd,
        position: u64,
    ) -> Option<[u8; LANES]> {
        let bit = self.first_bit::<CODES>(position);
        let codes = self.plain().window(bit / 8)?;
        Some(match CODES {
            codes::PLAIN => *codes,
            _ => simd.unpack(&self.regions[0].unpacker, codes, bit as u32),
        })
    }

    /// Copies `count` letters of one region, and fills up the last block of `out` with any others.
    #[inline(always)]
    pub(crate) fn copy<const CODES: u8>(
        &self,
        simd: impl Simd,
        position: u64,
        count: usize,
        out: &mut [u8],
    ) -> Option<()> {
        if CODES == codes::PLAIN {
            // Most phrases are so short that a call of `memcpy` would take longer than the copy.
            let mut done = 0;
            loop {
                let letters: &[u8; 2 * LANES] =
                    self.plain().window(position.wrapping_add(done as u64))?;
                *out.get_mut(done..)?.first_chunk_mut()? = *letters;
                done += letters.len();
                if done >= count {
                    return Some(());
                }
            }
        }
        let blocks = out.as_chunks_mut().0.get_mut(..count.div_ceil(2 * LANES))?;
        let region @ Region { codes, unpacker, .. } = self.region(position);
        let bit = region.bit(position);
        simd.unpack_blocks(unpacker, codes.padded_from(bit / 8)?, bit as u32, blocks)
    }

    /// Asks for a letter, supposing that it lies in the first region.
    #[inline(always)]
    pub(crate) fn prefetch_first<const CODES: u8>(&self, simd: impl Simd, position: u64) {
        simd.prefetch(self.plain().address((self.first_bit::<CODES>(position) / 8) as usize));
    }

    /// The matcher for the first region, which is meaningful if that has [pairs](codes::PAIRS).
    pub(crate) fn pair_matcher(&self, byte: u8) -> PairMatcher {
        let code = (0..4).find(|&code| self.regions[0].unpacker.letter(code) == byte);
        PairMatcher { others: !(code.unwrap_or(0) * EVEN), lanes: code.map_or(0, |_| EVEN) }
    }

    /// A mask of the letters that equal `byte` among 32 of the first region, counted in such halves of blocks.
    #[inline(always)]
    pub(crate) fn half_matches<const CODES: u8>(
        &self,
        simd: impl Simd,
        half: u64,
        byte: u8,
    ) -> Option<u32> {
        let Region { codes, unpacker, .. } = &self.regions[0];
        let codes = codes.window(self.first_bit::<CODES>(half.wrapping_mul(LANES as u64 / 8)))?;
        Some(match CODES {
            codes::PLAIN => simd.equal_bytes(codes, byte),
            _ => simd.equal_letters(unpacker, codes, byte),
        })
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, simd: impl Simd, position: u64) {
        let region = self.region(position);
        simd.prefetch(region.codes.address((region.bit(position) / 8) as usize));
    }

    /// A mask of the letters of a block that equal `byte`.
    #[inline(always)]
    pub(crate) fn matches(&self, simd: impl Simd, block: u64, byte: u8) -> Option<u64> {
        let position = block.wrapping_mul(BLOCK);
        let region @ Region { codes, unpacker, .. } = self.region(position);
        let codes: &[u8; 2 * LANES] = codes.window(region.bit(position) / 8)?;
        let later = &codes[LANES / 8 * (unpacker.width() as usize).min(8)..];
        let low = simd.equal_letters(unpacker, codes.first_chunk()?, byte);
        let high = simd.equal_letters(unpacker, later.first_chunk()?, byte);
        Some(u64::from(low) | u64::from(high) << LANES)
    }

    /// Whether the pool is one region of plain bytes.
    pub(crate) fn is_plain(&self) -> bool {
        self.regions[0].unpacker.width() == 8 && self.split() == self.length
    }

    /// The first region's storage, which is the text itself if the pool [is plain](Self::is_plain).
    #[inline(always)]
    pub(crate) fn plain(&self) -> &View {
        &self.regions[0].codes
    }
}

/// How often each byte occurs.
pub(crate) fn histogram(text: &[u8]) -> [u64; 256] {
    let count = |part: &[u8]| {
        // Separate tables keep runs of one letter from waiting on one counter.
        let (mut tables, (fours, rest)) = ([[0u32; 256]; 4], part.as_chunks::<4>());
        for four in fours {
            four.iter().zip(&mut tables).for_each(|(&byte, table)| table[usize::from(byte)] += 1);
        }
        rest.iter().for_each(|&byte| tables[0][usize::from(byte)] += 1);
        std::array::from_fn(|byte| tables.iter().map(|table| u64::from(table[byte])).sum())
    };
    let add = |a: [u64; 256], b: [u64; 256]| std::array::from_fn(|byte| a[byte] + b[byte]);
    text.par_chunks(PART).map(count).reduce(|| [0; 256], add)
}

/// The bits that tell `letters` letters apart, and at least 1.
pub(crate) fn width_for(letters: usize) -> u32 {
    width_of(letters.saturating_sub(1) as u64).max(1)
}

/// The bits of a letter in a region with this many distinct ones.
fn region_width(letters: usize, widest: u32) -> u32 {
    Some(width_for(letters)).filter(|&width| width <= widest).unwrap_or(8)
}

/// Whether the start of a text already has too many letters for `widest` bits.
fn starts_wide(text: &[u8], widest: u32) -> bool {
    let mut seen = [false; 256];
    let mut is_new = |&byte: &u8| !std::mem::replace(&mut seen[usize::from(byte)], true);
    text.iter().take(PART).filter(|byte| is_new(byte)).nth(1 << widest).is_some()
}

/// The size of the section for a pool of one region, with `length` letters of this alphabet.
pub(crate) fn size(alphabet: &[u8], length: u64, widest: u32) -> u64 {
    let letters = || histogram(alphabet).iter().filter(|&&count| count > 0).count();
    let width = if starts_wide(alphabet, widest) { 8 } else { region_width(letters(), widest) };
    let table = if width < 8 { (1u64 << width).next_multiple_of(8) } else { 0 };
    (length.div_ceil(8).saturating_mul(width.into()).next_multiple_of(8)).saturating_add(40 + table)
}

/// As [`write`], but a pool of plain bytes becomes its section without a copy.
pub(crate) fn write_owned(mut text: Vec<u8>, split: usize, widest: u32) -> Vec<u8> {
    if split < text.len() || !starts_wide(&text, widest) {
        return write(&text, split, widest);
    }
    let head = [text.len() as u64, 8].map(u64::to_le_bytes);
    let empty_region = [0u64, 1, 0].map(u64::to_le_bytes);
    text.reserve_exact(48);
    text.resize(text.len().next_multiple_of(8), 0);
    text.splice(..0, head.into_iter().flatten());
    text.extend(empty_region.as_flattened());
    text
}

/// The section for a pool whose second region starts at `split`.
///
/// A region that needs more than `widest` bits a letter is stored as plain bytes.
pub(crate) fn write(text: &[u8], split: usize, widest: u32) -> Vec<u8> {
    let mut fields = Writer::default();
    for region in [&text[..split], &text[split..]] {
        let counts = histogram(region);
        let mut letters: Vec<u8> =
            (0..=255).filter(|&byte| counts[usize::from(byte)] > 0).collect();
        let width = region_width(letters.len(), widest);
        let mut codes: [u8; 256] = std::array::from_fn(|byte| byte as u8);
        fields.number(region.len() as u64);
        fields.number(width.into());
        if width < 8 {
            (0..).zip(&letters).for_each(|(code, &byte)| codes[usize::from(byte)] = code);
            letters.resize(1 << width, 0);
            fields.array(8, letters.into_iter().map(u64::from));
        }
        let packed = fields.zeros((region.len() * width as usize).div_ceil(64));
        let parts = packed.par_chunks_mut(PART / 8 * width as usize).zip(region.par_chunks(PART));
        parts.for_each(|(packed, letters)| match width {
            2 => pack(letters, &codes, 2, packed),
            _ => pack(letters, &codes, width as usize, packed),
        });
    }
    fields.finish()
}

/// Eight letters fill `width` bytes.
#[inline(always)]
fn pack(letters: &[u8], codes: &[u8; 256], width: usize, packed: &mut [u8]) {
    let bytes = |letters: &[u8]| {
        letters
            .iter()
            .rfold(0, |word, &l| word << width | u64::from(codes[usize::from(l)]))
            .to_le_bytes()
    };
    let (eights, rest) = letters.as_chunks::<8>();
    eights
        .iter()
        .zip(packed.chunks_exact_mut(width))
        .for_each(|(eight, place)| place.copy_from_slice(&bytes(eight)[..width]));
    packed[eights.len() * width..]
        .iter_mut()
        .zip(bytes(rest))
        .for_each(|(place, byte)| *place = byte);
}
