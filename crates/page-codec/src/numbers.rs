//! Numbers of varying length, in bytes and in bits.

/// Appends a number in LEB128.
pub(crate) fn put_varint(out: &mut Vec<u8>, number: u64) {
    let groups = width(number).div_ceil(7).max(1);
    let more = |group: u32| u8::from(group + 1 < groups) << 7;
    out.extend((0..groups).map(|group| (number >> (7 * group)) as u8 & 0x7f | more(group)));
}

/// Takes a number in LEB128 off the front.
#[inline]
pub(crate) fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let last = bytes.iter().take(10).position(|&byte| byte < 0x80)?;
    let groups = bytes.split_off(..=last)?.iter();
    Some(groups.rfold(0, |number, &byte| number << 7 | u64::from(byte & 0x7f)))
}

/// The number of binary digits.
#[inline]
pub(crate) fn width(number: u64) -> u32 {
    u64::BITS - number.leading_zeros()
}

/// A difference modulo 2^64 as a number that is small if the difference is, with either sign.
pub(crate) fn fold_sign(difference: u64) -> u64 {
    difference << 1 ^ (difference as i64 >> 63) as u64
}

#[inline]
pub(crate) fn unfold_sign(number: u64) -> u64 {
    number >> 1 ^ (number & 1).wrapping_neg()
}

/// The number of size classes.
pub(crate) const CLASSES: u16 = 128;

/// Fields of any width, lowest bits first.
#[derive(Default)]
pub(crate) struct BitWriter {
    bytes: Vec<u8>,
    pending: u128,
    filled: u32,
}

impl BitWriter {
    /// Writes all but the two highest digits of `number`, and returns the class that tells those.
    pub(crate) fn classify(&mut self, number: u64) -> u16 {
        let low = width(number).saturating_sub(2);
        self.plain(number, low);
        2 * low as u16 + (number >> low) as u16
    }

    /// Writes the lowest `width` bits of `number`.
    pub(crate) fn plain(&mut self, number: u64, width: u32) {
        self.pending |= (u128::from(number) & ((1 << width) - 1)) << self.filled;
        self.filled += width;
        while self.filled >= 8 {
            self.bytes.push(self.pending as u8);
            (self.pending, self.filled) = (self.pending >> 8, self.filled - 8);
        }
    }

    pub(crate) fn finish(mut self) -> Vec<u8> {
        self.bytes.extend((self.filled > 0).then_some(self.pending as u8));
        self.bytes
    }
}

/// Reads what a [`BitWriter`] wrote, and zeros after it.
pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> BitReader<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    /// The next number, whose class is below [`CLASSES`].
    #[inline]
    pub(crate) fn number(&mut self, class: u16) -> u64 {
        let low = u32::from(class / 2).saturating_sub(1);
        u64::from(class - 2 * low as u16) << low | self.plain(low)
    }

    /// The next `width` bits, up to 64.
    #[inline]
    pub(crate) fn plain(&mut self, width: u32) -> u64 {
        let rest = self.bytes.get(self.at / 8..).unwrap_or_default();
        let window = match rest.first_chunk() {
            Some(&bytes) => u128::from_le_bytes(bytes),
            None => rest.iter().rfold(0, |window, &byte| window << 8 | u128::from(byte)),
        };
        let bits = window >> (self.at % 8) & ((1 << width) - 1);
        self.at += width as usize;
        bits as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_width_come_back() {
        let numbers = (0..64).flat_map(|bit| [(1 << bit) - 1, 1 << bit, u64::MAX >> bit]);
        let (mut bytes, mut bits) = (Vec::new(), BitWriter::default());
        numbers.clone().for_each(|number| put_varint(&mut bytes, number));
        let classes: Vec<u16> = numbers.clone().map(|number| bits.classify(number)).collect();
        let (mut bytes, bits) = (&bytes[..], bits.finish());
        let mut bits = BitReader::new(&bits);
        for (number, class) in numbers.zip(classes) {
            assert!(class < CLASSES);
            assert_eq!((take_varint(&mut bytes), bits.number(class)), (Some(number), number));
        }
        assert_eq!(take_varint(&mut bytes), None);
    }
}
