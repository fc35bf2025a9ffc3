//! What an archive lists.

use std::num::NonZeroU64;
use std::ops::Range;
use std::time::SystemTime;

use layered_index::Index;

use crate::Error;
use crate::format::table::Row;

/// A FASTA sequence, or an input that is not FASTA.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// The first word of the header, or the name of the file. Show it as [`Escaped`](crate::Escaped).
    pub name: Vec<u8>,
    /// The position of its first byte in the text of the index.
    pub start: u64,
    /// The number of its bases or bytes.
    pub length: u64,
    pub(crate) number: u64,
}

impl Record {
    pub(crate) fn new(number: u64, row: Row<1>, index: &Index) -> Result<Self, Error> {
        let Row { name, spans: [text] } = row;
        match text.end <= index.len() {
            true => Ok(Self { name, start: text.start, length: text.end - text.start, number }),
            false => Err(Error::Damaged("a record reaches past the end of the text")),
        }
    }

    /// Where `count` bytes from `start` on lie in the text, if they lie in this record.
    pub(crate) fn locate(&self, start: u64, count: u64) -> Result<Range<u64>, Error> {
        let end = start.checked_add(count).filter(|&end| end <= self.length);
        match end.and_then(|end| end.checked_add(self.start)) {
            Some(end) => Ok(end - count..end),
            None => Err(Error::OutOfRange { start, count, length: self.length }),
        }
    }
}

/// One input of the build.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputFile {
    /// The name under which it was added.
    pub name: Vec<u8>,
    /// The number of its bytes.
    pub size: u64,
    /// The numbers of its records.
    pub records: Range<u64>,
    /// Its steps. A file without any is just its records.
    pub(crate) layout: Range<u64>,
    pub(crate) number: u64,
}

impl InputFile {
    pub(crate) fn new(number: u64, Row { name, spans: [records, layout, bytes] }: Row<3>) -> Self {
        Self { name, size: bytes.end - bytes.start, records, layout, number }
    }

    /// Its place among the archive's files, from 0.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Whether it is one record with all of its bytes, and was not read as FASTA.
    pub fn is_raw(&self) -> bool {
        self.layout.is_empty() && !self.records.is_empty()
    }

    pub(crate) fn of_record(number: u64, record: Record) -> Self {
        let records = number..number + 1;
        Self { name: record.name, size: record.length, records, layout: 0..0, number }
    }
}

/// A user and a group, by their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Owner {
    /// The user ID.
    pub user: u32,
    /// The group ID.
    pub group: u32,
}

/// What is known of a file, a folder or a link. Start from the default and set fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attributes {
    /// Its Unix permission bits, up to `0o7777`.
    pub mode: Option<u32>,
    /// When it was last changed.
    pub modified: Option<SystemTime>,
    /// Whose it was.
    pub owner: Option<Owner>,
}

/// What an input was before it was stored. Start from the default and set fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// Its Unix permission bits, up to `0o7777`. A pipe has none.
    pub mode: Option<u32>,
    /// The layers of compression that were taken off it.
    pub decompressions: u8,
    /// When it was last changed.
    pub modified: Option<SystemTime>,
    /// Whose it was.
    pub owner: Option<Owner>,
    /// Files with the same number here are hard links to one file. Each is stored with its bytes.
    pub hard_link: Option<NonZeroU64>,
}

/// A folder that was noted. The paths of files imply others.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Folder {
    /// Its path.
    pub name: Vec<u8>,
    /// Its Unix permission bits.
    pub mode: Option<u32>,
    /// When it was last changed.
    pub modified: Option<SystemTime>,
    /// Whose it was.
    pub owner: Option<Owner>,
}

/// A symbolic link.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// Its path.
    pub name: Vec<u8>,
    /// What it leads to, as it was written.
    pub target: Vec<u8>,
    /// When it was last changed.
    pub modified: Option<SystemTime>,
    /// Whose it was.
    pub owner: Option<Owner>,
}

impl From<Attributes> for Origin {
    fn from(Attributes { mode, modified, owner }: Attributes) -> Self {
        Self { mode, modified, owner, ..Self::default() }
    }
}

impl Origin {
    /// Its mode, time and owner.
    pub fn attributes(&self) -> Attributes {
        Attributes { mode: self.mode, modified: self.modified, owner: self.owner }
    }
}

impl Folder {
    /// A folder with this path.
    pub fn new(name: impl Into<Vec<u8>>, Attributes { mode, modified, owner }: Attributes) -> Self {
        Self { name: name.into(), mode, modified, owner }
    }

    /// Its mode, time and owner.
    pub fn attributes(&self) -> Attributes {
        Attributes { mode: self.mode, modified: self.modified, owner: self.owner }
    }
}

impl Link {
    /// A link with this path. It has no mode.
    pub fn new(
        name: impl Into<Vec<u8>>,
        target: impl Into<Vec<u8>>,
        Attributes { modified, owner, .. }: Attributes,
    ) -> Self {
        Self { name: name.into(), target: target.into(), modified, owner }
    }

    /// Its time and owner.
    pub fn attributes(&self) -> Attributes {
        Attributes { mode: None, modified: self.modified, owner: self.owner }
    }
}
