//! The header, the table of sections and the checksums.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

use super::mapping::{PADDING, Storage, View};
use crate::Error;

/// The format version that this writes, and the newest that it reads.
pub(crate) const VERSION: u32 = 1;
/// As in PNG, the signature shows a transfer that changed line ends or cleared the top bit.
const SIGNATURE: [u8; 8] = *b"\x89GRAX\r\n\x1a";

const HEAD_CHECKSUM: usize = 8;
const VERSION_AND_COUNT: usize = 16;
const FILE_SIZE: usize = 24;
const BODY_CHECKSUM: usize = 32;
const TABLE: usize = 40;
const ROW: usize = 24;
const ALIGNMENT: usize = 64;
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
    pub(crate) const COUNTS: u32 = 12;
    pub(crate) const FIRST_CUSTOM: u32 = 256;

    pub(super) fn is_required(kind: u32) -> bool {
        (TEXT..=POOL).contains(&kind)
    }
}

/// A file whose header and table are checked.
#[derive(Clone)]
pub(crate) struct Container {
    storage: Arc<Storage>,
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
        let storage = Arc::new(storage);
        let bytes = storage.bytes();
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

        let whole = View::new(storage.clone()).ok_or(truncated((body + PADDING) as u64))?;
        let mut sections = Vec::new();
        let mut free = body;
        for (number, row) in (TABLE..body).step_by(ROW).enumerate() {
            let (tag, offset, size) = (field(row)?, field(row + 8)?, field(row + 16)?);
            if tag & REQUIRED != 0
                && !matches!(tag as u32, kind::TEXT..=kind::FIRST_COUNTS | kind::COUNTS)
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
        Ok(Self { storage, body, sections })
    }

    /// Checks every byte after the table.
    pub(crate) fn scan(&self) -> Result<(), Error> {
        if word(self.bytes(), BODY_CHECKSUM) == Some(xxh3_64(&self.bytes()[self.body..])) {
            Ok(())
        } else {
            Err(Error::damaged("the sections do not match their checksum"))
        }
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        self.storage.bytes()
    }

    /// The first section of a kind.
    pub(crate) fn find(&self, kind: u32) -> Option<&View> {
        self.sections.iter().find(|section| section.0 == kind).map(|section| &section.1)
    }
}

/// The whole file that holds these sections.
pub(crate) fn write(sections: &[(u32, &[u8])]) -> Vec<u8> {
    let set = |file: &mut [u8], at: usize, value: u64| {
        file[at..at + 8].copy_from_slice(&value.to_le_bytes());
    };
    let body = TABLE + ROW * sections.len();
    let content: usize = sections.iter().map(|(_, bytes)| bytes.len() + ALIGNMENT).sum();
    let mut file = Vec::with_capacity(body + content + PADDING);
    file.extend(SIGNATURE);
    file.resize(body, 0);
    for (&(kind, bytes), row) in sections.iter().zip((TABLE..).step_by(ROW)) {
        let offset = file.len().next_multiple_of(ALIGNMENT);
        file.resize(offset, 0);
        file.extend_from_slice(bytes);
        set(&mut file, row, u64::from(kind) | if kind::is_required(kind) { REQUIRED } else { 0 });
        set(&mut file, row + 8, offset as u64);
        set(&mut file, row + 16, bytes.len() as u64);
    }
    let size = file.len() + PADDING;
    file.resize(size, 0);
    set(&mut file, VERSION_AND_COUNT, u64::from(VERSION) | (sections.len() as u64) << 32);
    set(&mut file, FILE_SIZE, size as u64);
    let checksum = xxh3_64(&file[body..]);
    set(&mut file, BODY_CHECKSUM, checksum);
    let checksum = xxh3_64(&file[VERSION_AND_COUNT..body]);
    set(&mut file, HEAD_CHECKSUM, checksum);
    file
}
