//! A section, and its bytes wherever they are.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::mapping::{PADDING, View};
use super::source::Source;
use crate::error::Error;

/// A pass over a section takes this many bytes at a time.
const PART: u64 = 8 << 20;

/// What the directory says about a section.
#[derive(Clone, Copy, Default)]
pub(crate) struct Row {
    pub(crate) kind: u32,
    /// The number of its volume or its segment.
    pub(crate) owner: u64,
    pub(crate) offset: u64,
    pub(crate) size: u64,
    /// Formats 1 and 2 have one for a whole file instead.
    pub(crate) checksum: Option<u64>,
    /// For a book: its bytes before the first page, the length of its text, and its items.
    pub(crate) guide: u64,
    pub(crate) length: u64,
    pub(crate) items: u64,
}

#[derive(Clone)]
pub(crate) enum Bytes {
    Held(View),
    /// At the row's offset.
    Far(Arc<dyn Source>),
}

#[derive(Clone)]
pub(crate) struct Section {
    /// Its place in the directory, which tells its pages from those of the others.
    pub(crate) number: usize,
    pub(crate) row: Row,
    pub(crate) bytes: Bytes,
}

/// Zeros, with room for the padding of a view. A size from a file must not abort the process.
pub(super) fn buffer(size: u64) -> io::Result<Vec<u8>> {
    let (mut bytes, size) = (Vec::new(), usize::try_from(size).unwrap_or(usize::MAX));
    bytes.try_reserve_exact(size.saturating_add(PADDING))?;
    bytes.resize(size, 0);
    Ok(bytes)
}

impl Section {
    /// Its bytes, unless they would have to be fetched.
    pub(crate) fn held(&self) -> Option<&View> {
        if let Bytes::Held(view) = &self.bytes { Some(view) } else { None }
    }

    /// Some of its bytes, unchecked. The range lies within it.
    pub(crate) fn part(&self, range: Range<u64>) -> Result<View, Error> {
        match &self.bytes {
            Bytes::Held(view) => Ok(view
                .slice(range.start as usize..range.end as usize)
                .expect("the range is within the section")),
            Bytes::Far(source) => {
                let mut bytes = buffer(range.end - range.start)?;
                source.read_at(self.row.offset + range.start, &mut bytes)?;
                Ok(View::owning(bytes))
            }
        }
    }

    /// All its bytes. Those that are fetched are checked too.
    pub(crate) fn whole(&self) -> Result<View, Error> {
        let view = self.part(0..self.row.size)?;
        if self.held().is_none() {
            self.compare(xxh3_64(view.bytes()))?;
        }
        Ok(view)
    }

    /// Hands its bytes to `take`, in bounded memory, and then checks them.
    pub(crate) fn pass(&self, mut take: impl FnMut(&[u8]) -> io::Result<()>) -> Result<(), Error> {
        let mut hash = Xxh3::new();
        for start in (0..self.row.size).step_by(PART as usize) {
            let part = self.part(start..self.row.size.min(start + PART))?;
            hash.update(part.bytes());
            take(part.bytes())?;
            if part.bytes().len() as u64 >= PART / 8 {
                part.release();
            }
        }
        self.compare(hash.digest())
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        self.pass(|_| Ok(()))
    }

    fn compare(&self, checksum: u64) -> Result<(), Error> {
        match self.row.checksum.is_none_or(|expected| expected == checksum) {
            true => Ok(()),
            false => Err(Error::damaged(format!(
                "the section of kind {} at byte {} does not match its checksum",
                self.row.kind, self.row.offset
            ))),
        }
    }
}
