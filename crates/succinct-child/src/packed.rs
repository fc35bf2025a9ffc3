//! Fields of any width, back to back, and the one way in which queries read them.
//!
//! Every read goes through [`Source::field`], which tells a [`Probe`] of the words that hold the
//! field. The counts of a query are therefore those of its code, and the same code runs on
//! [`Cells`] that somebody else holds.

use crate::{Error, Probe};

/// A field of up to this many bits lies within the eight bytes from its first.
const ONE_LOAD: u32 = 56;

/// The bits that hold every number up to `max`.
pub fn width_of(max: u64) -> u32 {
    u64::BITS - max.leading_zeros()
}

/// The lowest `width` bits of `value`.
#[inline(always)]
pub(crate) fn low_bits(value: u64, width: u32) -> u64 {
    if width < u64::BITS { value & ((1 << width) - 1) } else { value }
}

/// The number of 64-bit words that hold a field.
#[inline(always)]
fn words_under(bit: u64, width: u32) -> usize {
    if width == 0 { 0 } else { 1 + usize::from(bit % 64 + u64::from(width) > 64) }
}

/// Where a query reads its bits from.
pub trait Source {
    /// The `width` bits from `bit` on, at most 64, or `None` if they cannot be had.
    fn field(&mut self, bit: u64, width: u32, probe: &mut impl Probe) -> Option<u64>;
}

/// A string of bits, lowest first.
///
/// ```
/// let mut bits = succinct_child::packed::Bits::default();
/// bits.push(5, 3);
/// bits.push(1 << 62, 63);
/// assert_eq!((bits.len(), bits.get(3, 63, &mut ())), (66, 1 << 62));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bits {
    /// `len / 8 + 8` of them, so that a load from any bit stays inside.
    bytes: Vec<u8>,
    len: u64,
}

impl Default for Bits {
    fn default() -> Self {
        Self { bytes: vec![0; 8], len: 0 }
    }
}

impl Bits {
    /// No bits yet, and room for this many.
    pub(crate) fn with_capacity(bits: u64) -> Self {
        let mut empty = Self::default();
        empty.bytes.reserve_exact((bits / 8) as usize);
        empty
    }

    /// The number of bits.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there are no bits.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Makes room for `more` bits, or fails with [`Error::OutOfMemory`].
    pub fn reserve(&mut self, more: u64) -> Result<(), Error> {
        let bytes = usize::try_from(more / 8 + 1).map_err(|_| Error::OutOfMemory)?;
        self.bytes.try_reserve(bytes).map_err(|_| Error::OutOfMemory)
    }

    /// Appends the lowest `width` bits of `value`, at most 64.
    #[inline]
    pub fn push(&mut self, value: u64, width: u32) {
        let bit = self.len;
        self.len += u64::from(width);
        self.bytes.resize((self.len / 8) as usize + 8, 0);
        self.put(bit, value, width);
    }

    /// Appends `count` zeros, or fails with [`Error::OutOfMemory`].
    pub(crate) fn push_zeros(&mut self, count: u64) -> Result<(), Error> {
        self.reserve(count)?;
        self.len += count;
        self.bytes.resize((self.len / 8) as usize + 8, 0);
        Ok(())
    }

    /// Writes the lowest `width` bits of `value` over the zeros from `bit` on.
    #[inline]
    pub(crate) fn put(&mut self, bit: u64, value: u64, width: u32) {
        let (byte, field) = ((bit / 8) as usize, u128::from(low_bits(value, width)) << (bit % 8));
        let word = self.bytes[byte..].first_chunk_mut().expect("eight bytes follow every bit");
        *word = (u64::from_le_bytes(*word) | field as u64).to_le_bytes();
        if field >> 64 != 0 {
            self.bytes[byte + 8] |= (field >> 64) as u8;
        }
    }

    /// Gives back the room that is not used.
    #[must_use]
    pub fn finish(mut self) -> Self {
        self.bytes.shrink_to_fit();
        self
    }

    /// The `width` bits from `bit` on, at most 64.
    ///
    /// # Panics
    /// It may, if they pass the end.
    #[inline(always)]
    pub fn get(&self, bit: u64, width: u32, probe: &mut impl Probe) -> u64 {
        (&mut &*self).field(bit, width, probe).expect("the field is within the bits")
    }

    /// The bits as 64-bit words. Those after the last one are 0.
    pub fn words(&self) -> impl Iterator<Item = u64> {
        (0..self.len).step_by(64).map(|bit| self.get(bit, 64.min(self.len - bit) as u32, &mut ()))
    }

    /// The bytes that the bits take.
    pub fn size_in_bytes(&self) -> usize {
        self.bytes.len()
    }
}

impl Source for &Bits {
    #[inline(always)]
    fn field(&mut self, bit: u64, width: u32, probe: &mut impl Probe) -> Option<u64> {
        probe.read(words_under(bit, width));
        let (byte, skip) = ((bit / 8) as usize, (bit % 8) as u32);
        let low = u64::from_le_bytes(*self.bytes.get(byte..byte + 8)?.first_chunk()?) >> skip;
        if width <= ONE_LOAD {
            return Some(low & ((1 << width) - 1));
        }
        let high = u64::from(*self.bytes.get(byte + 8)?) << 1 << (63 - skip);
        Some(low_bits(low | high, width))
    }
}

/// The [`words`](Bits::words) of some bits, as cells of the cell-probe model.
pub struct Cells<'a> {
    first: u64,
    read: &'a mut dyn FnMut(u64) -> Option<u64>,
}

impl<'a> Cells<'a> {
    /// The cells from address `first` on. `read` returns a cell's content, or `None` to give up.
    pub fn new(first: u64, read: &'a mut dyn FnMut(u64) -> Option<u64>) -> Self {
        Self { first, read }
    }
}

impl Source for Cells<'_> {
    fn field(&mut self, bit: u64, width: u32, probe: &mut impl Probe) -> Option<u64> {
        let mut joined = 0;
        for word in 0..words_under(bit, width) as u64 {
            probe.read(1);
            joined |= u128::from((self.read)(self.first + bit / 64 + word)?) << (64 * word);
        }
        Some(low_bits((joined >> (bit % 64)) as u64, width))
    }
}

/// Numbers, each in the bits that the largest needs.
///
/// ```
/// let squares = succinct_child::packed::Ints::new((0..1000).map(|i| i * i));
/// assert_eq!((squares.width(), squares.get(999, &mut ())), (20, 998_001));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ints {
    bits: Bits,
    width: u32,
    len: usize,
}

impl Ints {
    /// Packs `values`, in two passes.
    pub fn new(values: impl Iterator<Item = u64> + Clone) -> Self {
        let (len, max) = values.clone().fold((0, 0), |(len, max), it| (len + 1, it.max(max)));
        let width = width_of(max);
        let mut bits = Bits::with_capacity(len as u64 * u64::from(width));
        values.for_each(|value| bits.push(value, width));
        Self { bits: bits.finish(), width, len }
    }

    /// How many numbers there are.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bits of each number.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The numbers, back to back.
    pub fn bits(&self) -> &Bits {
        &self.bits
    }

    /// The number at `index`.
    ///
    /// # Panics
    /// If there is none.
    #[inline(always)]
    pub fn get(&self, index: usize, probe: &mut impl Probe) -> u64 {
        assert!(index < self.len, "number {index} of {}", self.len);
        self.bits.get(index as u64 * u64::from(self.width), self.width, probe)
    }

    /// The bytes that the numbers take.
    pub fn size_in_bytes(&self) -> usize {
        self.bits.size_in_bytes()
    }
}
