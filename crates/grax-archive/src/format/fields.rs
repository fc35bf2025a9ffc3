//! Words and variable-length numbers.

use crate::Error;

/// The most bytes of a variable-length number.
pub(crate) const MAX_NUMBER_BYTES: usize = 10;

const ENDS_EARLY: Error = Error::Damaged("a field reaches past the end of its section or block");

/// Appends a number in LEB128.
pub(crate) fn put_number(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

/// Reads a number in LEB128 from the bytes that `next` gives.
pub(crate) fn number_from(mut next: impl FnMut() -> Result<u8, Error>) -> Result<u64, Error> {
    let mut number = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = next()?;
        if shift == 63 && byte > 1 {
            break;
        }
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(number);
        }
    }
    Err(Error::Damaged("a number does not fit in 64 bits"))
}

/// The bytes that are still to be read.
pub(crate) struct Fields<'a>(pub(crate) &'a [u8]);

impl<'a> Fields<'a> {
    pub(crate) fn bytes(&mut self, count: u64) -> Result<&'a [u8], Error> {
        match usize::try_from(count).ok().and_then(|count| self.0.split_off(..count)) {
            Some(bytes) => Ok(bytes),
            None => Err(ENDS_EARLY),
        }
    }

    pub(crate) fn words(&mut self, count: u64) -> Result<&'a [[u8; 8]], Error> {
        Ok(self.bytes(count.saturating_mul(8))?.as_chunks().0)
    }

    pub(crate) fn word(&mut self) -> Result<u64, Error> {
        Ok(u64::from_le_bytes(self.words(1)?[0]))
    }

    #[inline]
    pub(crate) fn number(&mut self) -> Result<u64, Error> {
        if let [byte @ ..0x80, rest @ ..] = self.0 {
            self.0 = rest;
            return Ok((*byte).into());
        }
        number_from(|| Ok(self.bytes(1)?[0]))
    }

    /// Reads a number and adds it to `base`.
    pub(crate) fn step_from(&mut self, base: u64) -> Result<u64, Error> {
        base.checked_add(self.number()?).ok_or(Error::Damaged("an offset does not fit in 64 bits"))
    }
}
