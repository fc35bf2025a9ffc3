//! Writing a file section by section, so that none has to stay in memory.
//!
//! The body comes first, and moves back at the end to make room for the front.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::sync::{Arc, PoisonError, RwLock};

use page_codec::Book;
use xxhash_rust::xxh3::xxh3_64;

use super::directory::{self, UNIT};
use super::mapping::{Storage, View};
use super::{Bytes, Row, Section, Source, kind};
use crate::error::Error;

enum Place {
    Memory(RwLock<Vec<u8>>),
    File(File),
}

impl Place {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Memory(all) => {
                let all = &mut *all.write().unwrap_or_else(PoisonError::into_inner);
                let mut cursor = io::Cursor::new(all);
                cursor.set_position(offset);
                cursor.write_all(bytes)
            }
            Self::File(file) => {
                let mut file = file;
                file.seek(SeekFrom::Start(offset))?;
                file.write_all(bytes)
            }
        }
    }

    fn with<T>(&self, read: impl FnOnce(&dyn Source) -> T) -> T {
        match self {
            Self::Memory(all) => read(&*all.read().unwrap_or_else(PoisonError::into_inner)),
            Self::File(file) => read(file),
        }
    }
}

impl Source for Place {
    fn size(&self) -> io::Result<u64> {
        self.with(|source| source.size())
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.with(|source| source.read_at(offset, buffer))
    }
}

pub(crate) struct Sink {
    place: Arc<Place>,
    /// The size of the body so far.
    body: u64,
    /// Those of the body are far, and those of the front are held.
    sections: Vec<Section>,
}

/// What a section of `size` bytes adds to a file.
pub(crate) fn cost(size: usize) -> u64 {
    UNIT + (size as u64).next_multiple_of(UNIT)
}

/// Whether a reader needs it before any query.
fn is_in_front(kind: u32) -> bool {
    matches!(kind, kind::CONTENTS | kind::EXPANSION | kind::FIRST_CUSTOM..)
}

impl Sink {
    /// A sink that fills an empty file, or else memory.
    pub(crate) fn new(file: Option<File>) -> Self {
        let place = Arc::new(file.map_or(Place::Memory(RwLock::default()), Place::File));
        Self { place, body: 0, sections: Vec::new() }
    }

    /// The size of the file if it were finished now.
    pub(crate) fn size(&self) -> u64 {
        2 * UNIT + self.sections.iter().map(|section| cost(section.row.size as usize)).sum::<u64>()
    }

    /// Adds a section, which can be read back until the file is finished.
    pub(crate) fn push(&mut self, kind: u32, owner: usize, bytes: &[u8]) -> Result<Section, Error> {
        let (size, checksum) = (bytes.len() as u64, Some(xxh3_64(bytes)));
        let mut row = Row { kind, owner: owner as u64, size, checksum, ..Row::default() };
        if kind::is_book(kind) {
            let book = Book::read(bytes).expect("the book was just written");
            let guide = book.preface_place().end as u64;
            (row.guide, row.length, row.items) = (guide, book.length(), book.items());
        }
        if is_in_front(kind) {
            return Ok(self.note(row, Bytes::Held(View::owning(bytes.to_vec()))));
        }
        self.place.write_at(self.body, bytes)?;
        self.written(row)
    }

    /// Adds a section of another file of this format, and checks it.
    pub(crate) fn copy(&mut self, section: &Section, owner: usize) -> Result<Section, Error> {
        if is_in_front(section.row.kind) {
            section.check()?;
            return self.push(section.row.kind, owner, section.whole()?.bytes());
        }
        let mut end = self.body;
        section.pass(|part| {
            end += part.len() as u64;
            self.place.write_at(end - part.len() as u64, part)
        })?;
        self.written(Row { owner: owner as u64, ..section.row })
    }

    fn written(&mut self, row: Row) -> Result<Section, Error> {
        let (offset, end) = (self.body, self.body + row.size);
        self.body = end.next_multiple_of(UNIT);
        self.place.write_at(end, &[0; UNIT as usize][..(self.body - end) as usize])?;
        Ok(self.note(Row { offset, ..row }, Bytes::Far(self.place.clone())))
    }

    fn note(&mut self, row: Row, bytes: Bytes) -> Section {
        let section = Section { number: self.sections.len(), row, bytes };
        self.sections.push(section.clone());
        section
    }

    /// The whole file.
    pub(crate) fn finish(self) -> io::Result<Storage> {
        const PART: u64 = 1 << 20;
        let (size, mut rows) = (self.size(), Vec::new());
        let mut front = vec![0; UNIT as usize * (self.sections.len() + 1)];
        for (section, view) in self.sections.iter().filter_map(|s| Some((s, s.held()?))) {
            rows.push(Row { offset: front.len() as u64, ..section.row });
            front.extend(view.bytes());
            front.resize(front.len().next_multiple_of(UNIT as usize), 0);
        }
        let (shift, body) =
            (front.len() as u64, self.sections.iter().filter(|s| s.held().is_none()));
        rows.extend(body.map(|section| Row { offset: shift + section.row.offset, ..section.row }));
        let head = directory::head(&rows, shift, size);
        front[..head.len()].copy_from_slice(&head);

        self.place.write_at(size - UNIT, &[0; UNIT as usize])?;
        let mut part = Vec::new();
        for start in (0..self.body.div_ceil(PART)).rev().map(|number| number * PART) {
            part.resize(PART.min(self.body - start) as usize, 0);
            self.place.read_at(start, &mut part)?;
            self.place.write_at(shift + start, &part)?;
        }
        self.place.write_at(0, &front)?;
        match &*self.place {
            Place::Memory(all) => Ok(Storage::Owned(std::mem::take(
                &mut all.write().unwrap_or_else(PoisonError::into_inner),
            ))),
            Place::File(file) => Storage::map(file),
        }
    }
}
