//! Regions as samtools writes them, and the lines of region files.

use crate::error::excerpt;
use crate::fasta::is_space;
use crate::read::sample::Sample;
use crate::{Archive, Error, Record};

/// A part of a record. It never reaches past the record's end.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Region {
    /// The record that it lies in.
    pub record: Record,
    /// Its first position in the record, counted from 0.
    pub start: u64,
    /// The number of its bases.
    pub length: u64,
    /// Why it has fewer bases than were asked for, if it does.
    pub cut: Option<Cut>,
}

/// Why a [`Region`] is shorter than it was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cut {
    /// It starts or ends past the end of the record.
    PastEnd,
    /// It is `NAME:0-TO`. Positions count from 1, and samtools gives no bases for this.
    FromZero,
}

impl From<Record> for Region {
    /// All of a record.
    fn from(record: Record) -> Self {
        Self::within(record, 0, None)
    }
}

impl Region {
    /// The part of `start..end` that the record has. `end` is not below `start`.
    pub(crate) fn within(record: Record, start: u64, end: Option<u64>) -> Self {
        let size = record.length;
        let is_cut = end.map_or(start > 0 && start >= size, |end| end > size);
        let (start, end) = (start.min(size), end.unwrap_or(size).min(size));
        Self { record, start, length: end - start, cut: is_cut.then_some(Cut::PastEnd) }
    }
}

/// Whether a line that names no region is meant to name none.
pub(crate) fn is_remark(line: &[u8]) -> bool {
    let word = line.trim_ascii().split(|&byte| is_space(byte)).next().unwrap_or_default();
    matches!(word, b"" | b"track" | b"browser" | [b'#', ..])
}

impl Archive {
    /// The region that `samtools faidx` takes `text` to mean.
    ///
    /// That is `NAME`, `NAME:FROM`, `NAME:FROM-`, `NAME:-TO` or `NAME:FROM-TO`, counted from 1 and
    /// inclusive. NAME is as for [`Archive::record`], and may be put in braces. A number may have
    /// commas, a fraction, and an exponent or one of the suffixes k, M and G.
    pub fn region(&self, text: impl AsRef<[u8]>) -> Result<Region, Error> {
        self.whole().region(text)
    }

    /// The region on a line of a region file, without the white space around it.
    ///
    /// Blank lines, comments, and `track` and `browser` lines give `None`, unless they name a record.
    pub fn region_on_line(&self, line: &[u8]) -> Result<Option<Region>, Error> {
        self.whole().region_on_line(line)
    }
}

impl Sample<'_> {
    /// As [`Archive::region`], among these records.
    pub fn region(&self, text: impl AsRef<[u8]>) -> Result<Region, Error> {
        let text = text.as_ref();
        let refuse = |cause| Error::Region { region: excerpt(text), cause };
        let (record, range) = if let Some(rest) = text.strip_prefix(b"{") {
            let close = memchr::memchr(b'}', rest).ok_or_else(|| refuse("its `{` has no `}`"))?;
            match (rest[close + 1..].strip_prefix(b":"), rest.strip_suffix(b"}")) {
                (Some(range), _) => (self.record(&rest[..close])?, range),
                (None, Some(name)) => (self.record(name)?, &[][..]),
                (None, None) => return Err(refuse("expected `:` or nothing after the `}`")),
            }
        } else if let Some(colon) = memchr::memrchr(b':', text) {
            let name = &text[..colon];
            match (self.named(text)?, self.named(name)?) {
                (whole, part) if whole.is_empty() => (self.only(name, part)?, &text[colon + 1..]),
                (whole, part) if part.is_empty() => (self.only(text, whole)?, &[][..]),
                _ => return Err(refuse(AMBIGUOUS)),
            }
        } else {
            (self.record(text)?, &[][..])
        };
        Ok(match parse_range(range).map_err(refuse)? {
            (0, _) => Region { record, start: 0, length: 0, cut: Some(Cut::FromZero) },
            (from, to) => Region::within(record, from - 1, to),
        })
    }

    /// What follows the name in the `text` of a region: its range with the colon, or nothing.
    pub fn range_in<'t>(&self, text: &'t [u8]) -> &'t [u8] {
        let is_name = || matches!(text, [b'{', .., b'}']) || self.record(text).is_ok();
        memchr::memrchr(b':', text).filter(|_| !is_name()).map_or(&[], |colon| &text[colon..])
    }

    /// As [`Archive::region_on_line`], among these records.
    pub fn region_on_line(&self, line: &[u8]) -> Result<Option<Region>, Error> {
        self.listed_region(line).map(|(_, region)| region).transpose()
    }

    /// The text of the region on a line of a region file, and what it means.
    ///
    /// If the line as it stands is no region, the quotes and empty cells of a spreadsheet are taken
    /// off. `None` is as for [`Archive::region_on_line`].
    pub fn listed_region<'l>(&self, line: &'l [u8]) -> Option<(&'l [u8], Result<Region, Error>)> {
        let line = line.trim_ascii();
        if let Ok(region) = self.region(line) {
            return Some((line, Ok(region)));
        }
        let end = line.iter().rposition(|byte| !b",; \t".contains(byte)).map_or(0, |last| last + 1);
        let ([b'"', cell @ .., b'"'] | cell) = &line[..end];
        match self.region(cell) {
            Err(Error::UnknownRecord(_)) if is_remark(cell) => None,
            region => Some((cell, region)),
        }
    }
}

const AMBIGUOUS: &str = "it is both a name and a part of another record; \
    put the name in braces, as in `{NAME}` or `{NAME}:FROM-TO`";
pub(crate) const BACKWARDS: &str = "its start is greater than its end";

/// FROM, and TO unless the range is open. As in samtools, a TO of 0 leaves it open.
fn parse_range(mut text: &[u8]) -> Result<(u64, Option<u64>), &'static str> {
    const NOT_A_RANGE: &str = "expected FROM, FROM- or FROM-TO after the colon, counted from 1";
    let first = take_number(&mut text);
    let (from, to) = match text.split_first() {
        None if first > 0 => (first, 0),
        None => (1, -first),
        Some((b'-', mut rest)) if first >= 0 => match (take_number(&mut rest), rest) {
            (to, []) => (first, to),
            _ => return Err(NOT_A_RANGE),
        },
        Some(_) => return Err(NOT_A_RANGE),
    };
    match to {
        0 => Ok((from as u64, None)),
        _ if to < from => Err(BACKWARDS),
        _ => Ok((from as u64, Some(to as u64))),
    }
}

/// Takes a number off the front, rounded toward 0 and capped at 64 bits. No number counts as 0.
#[inline]
fn take_number(text: &mut &[u8]) -> i128 {
    // Nearly all are a few digits, which 64 bits take several times faster.
    let (mut rest, mut value) = (*text, 0u64);
    while let [digit @ b'0'..=b'9', after @ ..] = rest {
        (rest, value) = (after, value.wrapping_mul(10).wrapping_add((digit - b'0').into()));
    }
    if matches!((text.len() - rest.len(), rest), (1..=19, [] | [b'-', ..])) {
        *text = rest;
        return value.into();
    }
    take_any_number(text)
}

fn take_any_number(text: &mut &[u8]) -> i128 {
    let mut rest = text.trim_ascii_start();
    let sign = take_sign(&mut rest);
    let (mut value, mut digits, mut exponent) = (0, 0, 0);
    loop {
        digits += take_digits(&mut rest, &mut value);
        let Some(after) = rest.strip_prefix(b",") else { break };
        rest = after;
    }
    if let Some(after) = rest.strip_prefix(b".") {
        rest = after;
        let decimals = take_digits(&mut rest, &mut value);
        (digits, exponent) = (digits + decimals, -decimals);
    }
    if digits == 0 {
        return 0;
    }
    if let Some((suffix, mut after)) = rest.split_first() {
        exponent += match suffix.to_ascii_lowercase() {
            b'k' => 3,
            b'm' => 6,
            b'g' => 9,
            b'e' => {
                let (sign, mut power) = (take_sign(&mut after), 0);
                take_digits(&mut after, &mut power);
                sign * power.min(1 << 32)
            }
            _ => {
                after = rest;
                0
            }
        };
        rest = after;
    }
    *text = rest;
    let scale = 10i128.saturating_pow(exponent.abs().min(64) as u32);
    let value = if exponent < 0 { value / scale } else { value.saturating_mul(scale) };
    sign * value.min(u64::MAX.into())
}

fn take_sign(text: &mut &[u8]) -> i128 {
    let sign = if text.starts_with(b"-") { -1 } else { 1 };
    if let [b'+' | b'-', rest @ ..] = *text {
        *text = rest;
    }
    sign
}

/// Appends the digits at the front to `value`, and returns how many there were.
fn take_digits(text: &mut &[u8], value: &mut i128) -> i128 {
    let mut count = 0;
    while let [digit @ b'0'..=b'9', rest @ ..] = *text {
        *value = value.saturating_mul(10).saturating_add((digit - b'0').into());
        (*text, count) = (rest, count + 1);
    }
    count
}
