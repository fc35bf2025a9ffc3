//! Formats 1 and 2, in which each segment is a file of its own, with its only volume.

use std::ops::Range;
use std::sync::Arc;

use page_codec::Book;
use xxhash_rust::xxh3::Xxh3;

use super::contents::{Checksum, Contents, Entry, FIRST_BYTE, read_options};
use super::directory::{self, Container, UNIT, word};
use super::fields::Reader;
use super::mapping::{PADDING, Storage, View};
use super::{Bytes, Row, Section, find, kind};
use crate::error::Error;

const BODY_CHECKSUM: usize = 32;
const TABLE: usize = 40;
const ROW: usize = 24;

pub(super) fn table_end(count: u64) -> u64 {
    TABLE as u64 + ROW as u64 * count
}

/// A file whose header and table are checked. It may lie inside another.
struct File {
    place: Range<usize>,
    version: u32,
    sections: Vec<(u32, View)>,
}

impl File {
    fn read(storage: &Arc<Storage>, place: Range<usize>) -> Result<Self, Error> {
        let (bytes, found) = (&storage.bytes()[place.clone()], place.len() as u64);
        let (version, body) = directory::check_head(bytes, found)?;
        if version > 2 {
            return Err(Error::NotAnIndex);
        }
        let whole =
            || View::new(storage.clone())?.slice(place.start..place.end.checked_sub(PADDING)?);
        let whole = whole().ok_or(Error::Truncated { found, expected: (body + PADDING) as u64 })?;
        let (mut sections, mut free) = (Vec::new(), body);
        for (number, row) in bytes[TABLE..body].as_chunks().0.as_chunks().0.iter().enumerate() {
            let [tag, offset, size] = row.map(u64::from_le_bytes);
            let view = || {
                let start = usize::try_from(offset).ok().filter(|&start| start >= free)?;
                whole.slice(start..start.checked_add(usize::try_from(size).ok()?)?)
            };
            sections.push((
                directory::kind_of(tag)?,
                view().ok_or_else(|| directory::misplaced(number))?,
            ));
            free = (offset + size) as usize;
        }
        Ok(Self { place, version, sections })
    }

    /// The length and the checksum of the text, and a reader of the fields that format 2 adds.
    fn text(&self) -> Result<(u64, Option<u64>, Option<Reader<'_>>), Error> {
        let text = find(&self.sections, kind::TEXT);
        let text = text.ok_or_else(|| Error::damaged("it has no text section"))?;
        let mut fields = Reader::new(text, "the text section");
        let length = fields.number("length", 0..=u64::MAX)?;
        let has_checksum = fields.number("flags", 0..=1)? == 1;
        let checksum = has_checksum.then_some(fields.number("checksum", 0..=u64::MAX)?);
        Ok((length, checksum, (self.version > 1).then_some(fields)))
    }
}

/// The files of the segments. A file without a section for them is its own only segment.
fn files(storage: &Arc<Storage>) -> Result<Vec<File>, Error> {
    let outer = File::read(storage, 0..storage.bytes().len())?;
    let Some(section) = find(&outer.sections, kind::SEGMENTS) else { return Ok(vec![outer]) };
    let (mut rest, mut files) = (section.place(), Vec::new());
    while files.is_empty() || !rest.is_empty() {
        let size = directory::declared_size(&storage.bytes()[rest.clone()]);
        let place = size.filter(|&size| size <= rest.len() as u64);
        let place = rest.start..rest.start + place.unwrap_or(0) as usize;
        rest.start = rest.end.min(rest.start + place.len().next_multiple_of(UNIT as usize));
        files.push(File::read(storage, place).map_err(|error| match error {
            Error::NotAnIndex => Error::damaged(format!("segment {} is lost", files.len() + 1)),
            other => other,
        })?);
    }
    Ok(files)
}

pub(super) fn read(storage: Arc<Storage>, version: u32) -> Result<Container, Error> {
    let (files, mut contents) = (files(&storage)?, Contents::default());
    let (mut sections, mut start) = (Vec::new(), 0u64);
    for (owner, file) in files.iter().enumerate() {
        let (length, checksum, mut more) = file.text()?;
        let end = start.checked_add(length);
        let end = end.ok_or_else(|| Error::damaged("its segments are too long"))?;
        if let Some(fields) = &mut more {
            fields.number("checksum", 0..=u64::MAX)?;
            contents.options = Some(read_options(fields)?);
        }
        contents.checksums.extend(checksum.map(|hash| (start..end, Checksum::Whole(hash))));
        contents.addresses.push(FIRST_BYTE.saturating_add(start));
        contents.segments.push(Entry { length, volume: Some(owner), ..Entry::default() });
        start = end;
        for (kind, view) in file.sections.iter().cloned() {
            let is_stale = kind >= kind::FIRST_CUSTOM && owner + 1 < files.len();
            if is_stale || (kind::CONTENTS..=kind::OWN_CASE).contains(&kind) {
                continue;
            }
            let (offset, size) = (view.place().start as u64, view.bytes().len() as u64);
            let mut row = Row { kind, owner: owner as u64, offset, size, ..Row::default() };
            if kind::is_book(kind) {
                let book = Book::read(view.bytes()).map_err(Error::from_page)?;
                (row.length, row.items) = (book.length(), book.items());
            }
            sections.push(Section { number: sections.len(), row, bytes: Bytes::Held(view) });
        }
    }
    let size = storage.bytes().len() as u64;
    Ok(Container {
        version,
        size,
        custom: directory::custom(&sections),
        sections,
        contents,
        storage,
        source: None,
    })
}

/// Checks every byte after the table of the file at `place`.
pub(super) fn scan(storage: &Storage, place: Range<usize>) -> Result<(), Error> {
    const PART: usize = 16 << 20;
    let (bytes, mut hash) = (&storage.bytes()[place], Xxh3::new());
    let (_, body) = directory::check_head(bytes, bytes.len() as u64)?;
    for part in bytes[body..].chunks(PART) {
        hash.update(part);
        if part.len() == PART {
            storage.release();
        }
    }
    match word(bytes, BODY_CHECKSUM) == Some(hash.digest()) {
        true => Ok(()),
        false => Err(Error::damaged("the sections do not match their checksum")),
    }
}

/// Scans each segment but those whose other sections pass a check of their own.
pub(super) fn scan_all_but_pages(container: &Container) -> Result<(), Error> {
    for file in files(&container.storage)? {
        let (mut hash, mut is_sound) =
            (Xxh3::new(), find(&file.sections, kind::PAGED_POOL).is_some());
        for (kind, view) in &file.sections {
            if *kind >= kind::FIRST_CUSTOM {
                hash.update(view.bytes());
            } else if kind::is_book(*kind) {
                is_sound &= Book::read(view.bytes()).and_then(|book| book.check_preface()).is_ok();
            }
        }
        let expected = file.text()?.2.map(|mut fields| fields.number("checksum", 0..=u64::MAX));
        if !is_sound || expected.transpose()? != Some(hash.digest()) {
            scan(&container.storage, file.place)?;
        }
    }
    Ok(())
}
