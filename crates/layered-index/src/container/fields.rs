//! The inside of a section: 64-bit numbers and arrays, one after another.

use std::ops::RangeInclusive;

use super::mapping::View;
use super::packed::{self, Packed};
use crate::Error;

/// Reads a section's fields in order. Errors name the section and the field.
pub(crate) struct Reader<'a> {
    section: &'a View,
    name: &'a str,
    at: usize,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(section: &'a View, name: &'a str) -> Self {
        Self { section, name, at: 0 }
    }

    pub(crate) fn invalid(&self, field: &str) -> Error {
        Error::damaged(format!("{} has invalid {field}", self.name))
    }

    pub(crate) fn number(&mut self, field: &str, range: RangeInclusive<u64>) -> Result<u64, Error> {
        let bytes = self.section.bytes().get(self.at..).and_then(<[u8]>::first_chunk);
        self.at += 8;
        bytes
            .map(|bytes| u64::from_le_bytes(*bytes))
            .filter(|value| range.contains(value))
            .ok_or_else(|| self.invalid(field))
    }

    /// An array of `count` entries of `width` bits, padded to a multiple of 8 bytes.
    pub(crate) fn array(&mut self, field: &str, count: u64, width: u32) -> Result<View, Error> {
        let take = || {
            let words = count.checked_mul(width.into())?.div_ceil(64);
            let end = self.at.checked_add(usize::try_from(words * 8).ok()?)?;
            self.section.slice(self.at..end)
        };
        let view = take().ok_or_else(|| self.invalid(field))?;
        self.at += view.bytes().len();
        Ok(view)
    }

    /// An array that starts with its width.
    pub(crate) fn packed(&mut self, field: &str, count: u64) -> Result<Packed, Error> {
        let width = self.number(field, 0..=64)? as u32;
        self.packed_as(field, count, width)
    }

    /// An array whose width is known.
    pub(crate) fn packed_as(
        &mut self,
        field: &str,
        count: u64,
        width: u32,
    ) -> Result<Packed, Error> {
        Packed::new(self.array(field, count, width)?, width).ok_or_else(|| self.invalid(field))
    }
}

/// Writes what a [`Reader`] reads.
#[derive(Default)]
pub(crate) struct Writer(Vec<u8>);

impl Writer {
    pub(crate) fn number(&mut self, value: u64) {
        self.0.extend(value.to_le_bytes());
    }

    /// Room for an array of this many words.
    pub(crate) fn zeros(&mut self, words: usize) -> &mut [u8] {
        let start = self.0.len();
        self.0.reserve_exact(8 * words + 256);
        self.0.resize(start + 8 * words, 0);
        &mut self.0[start..]
    }

    /// Packs the lowest `width` bits of each value.
    pub(crate) fn array(&mut self, width: u32, values: impl IntoIterator<Item = u64>) {
        let values = values.into_iter();
        self.0.reserve(values.size_hint().0 / 8 * width as usize + 64);
        let (mut pending, mut filled, mask) = (0, 0, packed::mask(width));
        values.for_each(|value| {
            pending |= (value & mask) << filled;
            filled += width;
            if filled >= 64 {
                self.number(pending);
                filled -= 64;
                pending = (value & mask).unbounded_shr(width - filled);
            }
        });
        if filled > 0 {
            self.number(pending);
        }
    }

    /// Writes a width of at least `width` bits, and the values modulo 2 to that power.
    pub(crate) fn packed(&mut self, width: u32, values: impl IntoIterator<Item = u64>) {
        let width = if width > packed::MAX_UNALIGNED { 64 } else { width };
        self.number(width.into());
        self.array(width, values);
    }

    pub(crate) fn finish(self) -> Vec<u8> {
        self.0
    }
}
