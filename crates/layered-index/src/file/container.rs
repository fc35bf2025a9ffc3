//! The header, the table of sections and the checksums.

use std::ops::Range;
use std::sync::Arc;

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::mapping::{PADDING, Storage, View};
use crate::Error;

/// The format version that this writes, and the newest that it reads.
pub(crate) const VERSION: u32 = 2;
/// As in PNG, the signature shows a transfer that changed line ends or cleared the top bit.
const SIGNATURE: [u8; 8] = *b"\x89GRAX\r\n\x1a";

const HEAD_CHECKSUM: usize = 8;
const VERSION_AND_COUNT: usize = 16;
const FILE_SIZE: usize = 24;
const BODY_CHECKSUM: usize = 32;
const TABLE: usize = 40;
const ROW: usize = 24;
pub(super) const ALIGNMENT: usize = 64;
/// The flag of a section without which the file cannot be read.
const REQUIRED: u64 = 1 << 32;

/// The kinds of section.
pub(crate) mod kind {
    pub(crate) const TEXT: u32 = 1;
    pub(crate) const FAST_LAYER: u32 = 2;
    pub(crate) const COMPACT_LAYER: u32 = 3;
    pub(crate) const POOL: u32 = 4;
    /// Format 1's sections for rank and select, of which only the bytes that they serve are read.
    pub(crate) const FIRST_SHIFTS: u32 = 5;
    pub(crate) const FIRST_COUNTS: u32 = 6;
    pub(crate) const PAGED_LAYER: u32 = 7;
    pub(crate) const PAGED_POOL: u32 = 8;
    pub(crate) const EXPANSION: u32 = 9;
    pub(crate) const SEGMENTS: u32 = 10;
    pub(crate) const COUNTS: u32 = 12;
    pub(crate) const FIRST_CUSTOM: u32 = 256;

    pub(super) fn is_required(kind: u32) -> bool {
        matches!(kind, TEXT..=POOL | PAGED_LAYER..=SEGMENTS)
    }
}

/// Sections by kind, in the order of their file.
pub(crate) type Sections = [(u32, View)];

/// The first section of a kind.
pub(crate) fn find(sections: &Sections, kind: u32) -> Option<&View> {
    sections.iter().find(|section| section.0 == kind).map(|section| &section.1)
}

/// A file whose header and table are checked. It may lie inside another.
#[derive(Clone)]
pub(crate) struct Container {
    pub(crate) storage: Arc<Storage>,
    pub(crate) place: Range<usize>,
    pub(crate) version: u32,
    body: usize,
    pub(crate) sections: Vec<(u32, View)>,
}

fn word(bytes: &[u8], at: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// The size of the file that starts with `head`, if that is the start of an index.
pub(crate) fn declared_size(head: &[u8]) -> Option<u64> {
    word(head, FILE_SIZE).filter(|_| head.starts_with(&SIGNATURE))
}

impl Container {
    /// Reads the header and the table, and none of the sections.
    pub(crate) fn new(storage: Storage) -> Result<Self, Error> {
        let place = 0..storage.bytes().len();
        Self::within(Arc::new(storage), place)
    }

    /// The files of the segments. A file without a section for them is its own only segment.
    pub(crate) fn segments(&self) -> Result<Vec<Self>, Error> {
        let Some(section) = self.find(kind::SEGMENTS) else { return Ok(vec![self.clone()]) };
        let (mut rest, mut files) = (section.place(), Vec::new());
        while files.is_empty() || !rest.is_empty() {
            let size = declared_size(&self.storage.bytes()[rest.clone()]);
            let place = size.filter(|&size| size <= rest.len() as u64);
            let place = rest.start..rest.start + place.unwrap_or(0) as usize;
            rest.start = rest.end.min(rest.start + place.len().next_multiple_of(ALIGNMENT));
            files.push(Self::within(self.storage.clone(), place).map_err(|error| match error {
                Error::NotAnIndex => Error::damaged(format!("segment {} is lost", files.len() + 1)),
                other => other,
            })?);
        }
        Ok(files)
    }

    fn within(storage: Arc<Storage>, place: Range<usize>) -> Result<Self, Error> {
        let bytes = &storage.bytes()[place.clone()];
        if bytes.is_empty() || !SIGNATURE.starts_with(&bytes[..bytes.len().min(SIGNATURE.len())]) {
            return Err(Error::NotAnIndex);
        }
        let found = bytes.len() as u64;
        let truncated = |expected| Error::Truncated { found, expected };
        let field = |at| word(bytes, at).ok_or(truncated((TABLE + PADDING) as u64));
        let (version, count) = (field(VERSION_AND_COUNT)? as u32, field(VERSION_AND_COUNT)? >> 32);
        let body = usize::try_from(TABLE as u64 + ROW as u64 * count).unwrap_or(usize::MAX);
        let head = bytes.get(VERSION_AND_COUNT..body).map(xxh3_64);
        let expected = field(FILE_SIZE)?;
        if version > VERSION {
            return Err(Error::NewerVersion(version));
        } else if head.is_none() && found < expected {
            return Err(truncated(expected));
        } else if head != Some(field(HEAD_CHECKSUM)?) || version == 0 {
            return Err(Error::damaged("the header does not match its checksum"));
        } else if found < expected {
            return Err(truncated(expected));
        } else if found > expected {
            return Err(Error::damaged(format!(
                "there are more bytes after its end at {expected}"
            )));
        }

        let whole =
            || View::new(storage.clone())?.slice(place.start..place.end.checked_sub(PADDING)?);
        let whole = whole().ok_or(truncated((body + PADDING) as u64))?;
        let mut sections = Vec::new();
        let mut free = body;
        for (number, row) in (TABLE..body).step_by(ROW).enumerate() {
            let (tag, offset, size) = (field(row)?, field(row + 8)?, field(row + 16)?);
            if tag & REQUIRED != 0
                && !matches!(tag as u32, kind::TEXT..=kind::SEGMENTS | kind::COUNTS)
            {
                return Err(Error::NewerSection(tag as u32));
            }
            let place = || {
                let start = usize::try_from(offset).ok().filter(|&start| start >= free)?;
                whole.slice(start..start.checked_add(usize::try_from(size).ok()?)?)
            };
            let view = place().ok_or_else(|| {
                Error::damaged(format!("section {number} overlaps another or leaves the file"))
            })?;
            free = (offset + size) as usize;
            sections.push((tag as u32, view));
        }
        Ok(Self { storage, place, version, body, sections })
    }

    /// Checks every byte after the table.
    pub(crate) fn scan(&self) -> Result<(), Error> {
        const PART: usize = 16 << 20;
        let mut hash = Xxh3::new();
        for part in self.bytes()[self.body..].chunks(PART) {
            hash.update(part);
            if part.len() == PART {
                self.storage.release();
            }
        }
        if word(self.bytes(), BODY_CHECKSUM) == Some(hash.digest()) {
            Ok(())
        } else {
            Err(Error::damaged("the sections do not match their checksum"))
        }
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.storage.bytes()[self.place.clone()]
    }

    /// The first section of a kind.
    pub(crate) fn find(&self, kind: u32) -> Option<&View> {
        find(&self.sections, kind)
    }
}

/// The header and the table of a file of `size` bytes, whose sections lie at these places.
pub(super) fn head(sections: &[(u32, Range<u64>)], size: u64, body_checksum: u64) -> Vec<u8> {
    let rows = sections.iter().flat_map(|(kind, place)| {
        let tag = u64::from(*kind) | if kind::is_required(*kind) { REQUIRED } else { 0 };
        [tag, place.start, place.end - place.start]
    });
    let fields = [u64::from(VERSION) | (sections.len() as u64) << 32, size, body_checksum];
    let fields: Vec<u8> = fields.into_iter().chain(rows).flat_map(u64::to_le_bytes).collect();
    [&SIGNATURE[..], &xxh3_64(&fields).to_le_bytes(), &fields].concat()
}

/// The whole file that holds these sections.
pub(crate) fn write(sections: &[(u32, &[u8])]) -> Vec<u8> {
    let body = TABLE + ROW * sections.len();
    let content: usize = sections.iter().map(|(_, bytes)| bytes.len() + ALIGNMENT).sum();
    let mut file = Vec::with_capacity(body + content + PADDING);
    file.resize(body, 0);
    let mut places = Vec::new();
    for &(kind, bytes) in sections {
        let offset = file.len().next_multiple_of(ALIGNMENT);
        file.resize(offset, 0);
        file.extend_from_slice(bytes);
        places.push((kind, offset as u64..file.len() as u64));
    }
    file.resize(file.len() + PADDING, 0);
    let head = head(&places, file.len() as u64, xxh3_64(&file[body..]));
    file[..body].copy_from_slice(&head);
    file
}
