//! The header and the directory of sections.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

use super::contents::Contents;
use super::mapping::{PADDING, Storage, View};
use super::section::buffer;
use super::{Afar, Bytes, Row, Section, Source, kind, legacy};
use crate::error::Error;

/// The format version that this writes, and the newest that it reads.
pub(crate) const VERSION: u32 = 3;
/// As in PNG, the signature shows a transfer that changed line ends or cleared the top bit.
const SIGNATURE: [u8; 8] = *b"\x89GRAX\r\n\x1a";

const HEAD_CHECKSUM: usize = 8;
const VERSION_AND_COUNT: usize = 16;
const FILE_SIZE: usize = 24;
const FRONT_SIZE: usize = 32;
/// The size of the header and of a row. Sections start at multiples of it.
pub(crate) const UNIT: u64 = 64;
/// The flag of a section without which the file cannot be read.
const REQUIRED: u64 = 1 << 32;
/// The first read from a source, which is all the front of most files.
const FIRST_READ: u64 = 64 << 10;

/// A file whose header and directory are checked, as format 3 describes it.
pub(crate) struct Container {
    pub(crate) version: u32,
    pub(crate) size: u64,
    pub(crate) sections: Vec<Section>,
    /// Those of the caller once more, since queries look them up.
    pub(crate) custom: Vec<Section>,
    pub(crate) contents: Contents,
    /// The whole file, or only its front if the rest is at a source.
    pub(super) storage: Arc<Storage>,
    pub(crate) source: Option<Arc<Afar>>,
}

pub(super) fn word(bytes: &[u8], at: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// The size of the file that starts with `head`, if that is the start of an index.
pub(crate) fn declared_size(head: &[u8]) -> Option<u64> {
    word(head, FILE_SIZE).filter(|_| head.starts_with(&SIGNATURE))
}

/// The version of the file that starts with `bytes`, and where its rows end.
fn version_and_end(bytes: &[u8]) -> Option<(u32, u64)> {
    let word = word(bytes, VERSION_AND_COUNT)?;
    let (version, count) = (word as u32, word >> 32);
    Some((version, if version < 3 { legacy::table_end(count) } else { UNIT * (count + 1) }))
}

/// Checks the header and the rows of a file of `found` bytes. Gives its version and their end.
pub(super) fn check_head(bytes: &[u8], found: u64) -> Result<(u32, usize), Error> {
    if bytes.is_empty() || !SIGNATURE.starts_with(&bytes[..bytes.len().min(SIGNATURE.len())]) {
        return Err(Error::NotAnIndex);
    }
    let truncated = |expected| Error::Truncated { found, expected };
    let ((version, end), expected) =
        version_and_end(bytes).zip(declared_size(bytes)).ok_or(truncated(2 * UNIT))?;
    let end = usize::try_from(end).unwrap_or(usize::MAX);
    let head = bytes.get(VERSION_AND_COUNT..end).map(xxh3_64);
    if version > VERSION {
        Err(Error::NewerVersion(version))
    } else if head.is_none() && found < expected {
        Err(truncated(expected))
    } else if head != word(bytes, HEAD_CHECKSUM) || version == 0 {
        Err(Error::damaged("the header does not match its checksum"))
    } else if found < expected {
        Err(truncated(expected))
    } else if found > expected {
        Err(Error::damaged(format!("there are more bytes after its end at {expected}")))
    } else {
        Ok((version, end))
    }
}

/// The kind in the first word of a row, unless the file needs a newer reader for it.
pub(super) fn kind_of(tag: u64) -> Result<u32, Error> {
    match tag & REQUIRED == 0 || kind::is_known(tag as u32) {
        true => Ok(tag as u32),
        false => Err(Error::NewerSection(tag as u32)),
    }
}

pub(super) fn misplaced(number: usize) -> Error {
    Error::damaged(format!("section {number} overlaps another or leaves the file"))
}

pub(super) fn custom(sections: &[Section]) -> Vec<Section> {
    sections.iter().filter(|section| section.row.kind >= kind::FIRST_CUSTOM).cloned().collect()
}

/// The rows of a file of `size` bytes, which follow its header and each other without a gap.
fn rows(head: &[u8], size: u64) -> Result<Vec<Row>, Error> {
    let (mut rows, mut free) = (Vec::new(), head.len() as u64);
    for (number, row) in head[UNIT as usize..].as_chunks().0.as_chunks().0.iter().enumerate() {
        let [tag, owner, offset, bytes, checksum, guide, length, items] =
            row.map(u64::from_le_bytes);
        let (kind, checksum) = (kind_of(tag)?, Some(checksum));
        let is_placed = offset == free && guide <= bytes && bytes <= size - free;
        if !is_placed || (free + bytes).next_multiple_of(UNIT) + UNIT > size {
            return Err(misplaced(number));
        }
        free = (free + bytes).next_multiple_of(UNIT);
        rows.push(Row { kind, owner, offset, size: bytes, checksum, guide, length, items });
    }
    if free + UNIT == size { Ok(rows) } else { Err(incomplete()) }
}

fn incomplete() -> Error {
    Error::damaged("its directory is incomplete")
}

fn check_fits(size: u64, limit: u64) -> Result<(), Error> {
    if size <= limit { Ok(()) } else { Err(Error::TooLargeToFetch { size, limit }) }
}

impl Container {
    /// Reads the header, the directory and the contents.
    pub(crate) fn new(storage: Storage) -> Result<Self, Error> {
        let size = storage.bytes().len() as u64;
        Self::read(Arc::new(storage), size, None)
    }

    /// Fetches the front of the file. Formats 1 and 2 have none, and are fetched whole.
    ///
    /// What can only be checked whole may take up to `limit` bytes.
    pub(crate) fn fetch(source: Arc<dyn Source>, limit: u64) -> Result<Self, Error> {
        // No file is that long, and sums of offsets then cannot overflow.
        let size = source.size()?.min(1 << 62);
        let mut first = buffer(size.min(FIRST_READ))?;
        source.read_at(0, &mut first)?;
        let front = match version_and_end(&first).filter(|_| declared_size(&first) == Some(size)) {
            Some((..VERSION, _)) => check_fits(size, limit.max(FIRST_READ)).map(|()| size)?,
            Some((VERSION, end)) => word(&first, FRONT_SIZE).unwrap_or(0).max(end).min(size),
            _ => 0,
        };
        // A view needs its padding, and a small rest is not worth another round trip.
        let mut bytes = buffer(size.min((front + PADDING as u64).max(FIRST_READ)))?;
        let (known, rest) = bytes.split_at_mut(first.len());
        known.copy_from_slice(&first);
        if !rest.is_empty() {
            // The guides would be the next round trip, so they share this one.
            if let Ok((VERSION, end)) = check_head(&first, size) {
                let afar = Afar::new(source.clone(), &rows(&first[..end], size)?);
                let rest = FIRST_READ..FIRST_READ + rest.len() as u64;
                source.prefetch(&Vec::from_iter(afar.guides(None).chain([rest])))?;
            }
            source.read_at(first.len() as u64, rest)?;
        }
        let source = Some(source).filter(|_| (bytes.len() as u64) < size);
        let file = Self::read(Arc::new(Storage::Owned(bytes)), size, source)?;
        let is_flat = |row: &Row| kind::is_of_volume(row.kind) && !kind::is_book(row.kind);
        let flat = file.sections.iter().filter(|s| s.held().is_none() && is_flat(&s.row));
        let flat = Vec::from_iter(flat.map(|s| s.row.offset..s.row.offset + s.row.size));
        check_fits(flat.iter().map(|range| range.end - range.start).sum(), limit)?;
        file.source.iter().try_for_each(|afar| afar.source.prefetch(&flat))?;
        Ok(file)
    }

    fn read(
        storage: Arc<Storage>,
        size: u64,
        source: Option<Arc<dyn Source>>,
    ) -> Result<Self, Error> {
        let (version, end) = check_head(storage.bytes(), size)?;
        if version < VERSION {
            return legacy::read(storage, version);
        }
        let held = View::new(storage.clone()).expect("the header is as long as the padding");
        let (rows, mut sections) = (rows(&storage.bytes()[..end], size)?, Vec::new());
        for (number, &row) in rows.iter().enumerate() {
            let Row { kind, offset, size, .. } = row;
            let place = usize::try_from(offset + size).map(|end| offset as usize..end);
            let bytes = match (place.ok().and_then(|place| held.slice(place)), &source) {
                (Some(view), _) => Bytes::Held(view),
                (None, Some(source)) if kind < kind::FIRST_CUSTOM => Bytes::Far(source.clone()),
                _ => return Err(misplaced(number)),
            };
            sections.push(Section { number, row, bytes });
        }
        let contents = sections.iter().find(|section| section.row.kind == kind::CONTENTS);
        let contents = contents.ok_or_else(incomplete)?;
        contents.check()?;
        let contents = Contents::read(&contents.whole()?)?;
        let source = source.map(|source| Afar::new(source, &rows).into());
        Ok(Self { version, size, custom: custom(&sections), sections, contents, storage, source })
    }

    /// Checks every byte after the directory.
    pub(crate) fn scan(&self) -> Result<(), Error> {
        if self.version < VERSION {
            return legacy::scan(&self.storage, 0..self.storage.bytes().len());
        }
        self.sections.iter().try_for_each(Section::check)?;
        let ends = self.sections.iter().map(|section| section.row.offset + section.row.size);
        let gaps = ends.map(|end| end..end.next_multiple_of(UNIT));
        let mut gaps = gaps.chain(std::iter::once(self.size - UNIT..self.size));
        // Nothing reads them, so they are not worth a round trip each.
        let is_clean = |gap: std::ops::Range<u64>| {
            let bytes = self.storage.bytes().get(gap.start as usize..gap.end as usize);
            bytes.is_none_or(|bytes| bytes.iter().all(|&byte| byte == 0))
        };
        match gaps.all(is_clean) {
            true => Ok(()),
            false => Err(Error::damaged("the padding, which has no checksum, is not all zeros")),
        }
    }

    /// Checks all that has no checksums for its parts.
    pub(crate) fn scan_all_but_pages(&self) -> Result<(), Error> {
        if self.version < VERSION {
            return legacy::scan_all_but_pages(self);
        }
        let is_due =
            |section: &&Section| section.held().is_some() && !kind::is_book(section.row.kind);
        self.sections.iter().filter(is_due).try_for_each(Section::check)
    }

    /// The checksum of the header, which covers those of all other bytes in every format.
    pub(crate) fn fingerprint(&self) -> u64 {
        word(self.storage.bytes(), HEAD_CHECKSUM).expect("the header has been read")
    }

    /// The whole file, unless it is at a source.
    pub(crate) fn bytes(&self) -> Option<&[u8]> {
        self.source.is_none().then(|| self.storage.bytes())
    }

    /// The whole file, fetched if need be.
    pub(crate) fn to_vec(&self) -> Result<Vec<u8>, Error> {
        let Some(afar) = &self.source else { return Ok(self.storage.bytes().to_vec()) };
        let mut bytes = buffer(self.size)?;
        afar.source.read_at(0, &mut bytes)?;
        Ok(bytes)
    }

    /// Stops counting what was read of a mapped file as this process's memory.
    pub(crate) fn release(&self) {
        self.storage.release();
    }
}

/// The header and the directory of a file of `size` bytes, whose first `front` a reader fetches.
#[cfg(feature = "build")]
pub(super) fn head(rows: &[Row], front: u64, size: u64) -> Vec<u8> {
    let words = rows.iter().flat_map(|row| {
        let is_required = kind::is_known(row.kind) && row.kind != kind::COUNTS;
        let tag = u64::from(row.kind) | if is_required { REQUIRED } else { 0 };
        let checksum = row.checksum.expect("a written section has one");
        [tag, row.owner, row.offset, row.size, checksum, row.guide, row.length, row.items]
    });
    let fields = [u64::from(VERSION) | (rows.len() as u64) << 32, size, front, 0, 0, 0];
    let fields: Vec<u8> = fields.into_iter().chain(words).flat_map(u64::to_le_bytes).collect();
    [&SIGNATURE[..], &xxh3_64(&fields).to_le_bytes(), &fields].concat()
}
