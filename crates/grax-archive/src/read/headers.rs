//! The whole header lines of records.

use std::collections::BTreeMap;
use std::iter;
use std::sync::{Mutex, PoisonError};

use crate::read::walk::{Place, Walk};
use crate::{Archive, Error, InputFile, Record};

/// Finding one header goes through at most this many, once the way to it is known.
const BOOKMARK_EVERY: u64 = 64;

/// By record, the state of a reader that gives its header next.
#[derive(Default)]
pub(crate) struct Bookmarks(Mutex<BTreeMap<u64, (Place, Pending)>>);

/// What a reader has seen and not yet given.
#[derive(Clone, Default)]
struct Pending {
    /// The last record, with its header and perhaps the start of the next lines.
    open: Option<(Record, Vec<u8>)>,
    has_ended: bool,
    /// The blanks after the last `>`.
    blanks: Vec<u8>,
}

impl Pending {
    fn next(&mut self, walk: &mut Walk) -> Result<Option<(Record, Vec<u8>)>, Error> {
        while let Some(run) = walk.next()? {
            if let Some(record) = run.record {
                let line = [&self.blanks[..], &record.name].concat();
                self.has_ended = false;
                match self.open.replace((record, line)) {
                    None => continue,
                    before => return Ok(before.map(first_line)),
                }
            }
            self.has_ended |= run.width > 0;
            if let (Some((_, line)), false) = (&mut self.open, self.has_ended) {
                line.extend(run.ending);
                self.has_ended = run.ending.contains(&b'\n');
            }
            let after = run.ending.rsplit(|&byte| byte == b'>').next().unwrap_or_default();
            self.blanks = after.iter().copied().take_while(|byte| b" \t".contains(byte)).collect();
        }
        Ok(self.open.take().map(first_line))
    }
}

/// CR alone ends the line only where there is no LF, as it does in a build.
fn first_line((record, mut text): (Record, Vec<u8>)) -> (Record, Vec<u8>) {
    let find = |byte| memchr::memchr(byte, &text);
    text.truncate(find(b'\n').or_else(|| find(b'\r')).unwrap_or(text.len()));
    while text.pop_if(|byte| *byte == b'\r').is_some() {}
    (record, text)
}

impl Archive {
    /// Each record of a file with its [header](Archive::header), in order. It ends after an error.
    pub fn headers(
        &self,
        file: &InputFile,
    ) -> impl Iterator<Item = Result<(Record, Vec<u8>), Error>> + use<'_> {
        let (mut walk, mut pending) = (Some(Walk::new(self, Place::of(file))), Pending::default());
        iter::from_fn(move || {
            let next = walk.take()?.and_then(|mut own| Ok((pending.next(&mut own)?, own)));
            next.map(|(header, own)| header.inspect(|_| walk = Some(Ok(own)))).transpose()
        })
    }

    /// A record's whole header line, without `>` and the line's end. What is not FASTA has its name.
    pub fn header(&self, record: &Record) -> Result<Vec<u8>, Error> {
        let (file, wanted) = (self.file_of(record)?, record.number);
        let bookmarks = || self.bookmarks.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = bookmarks().range(file.records.start..=wanted).next_back().map(|b| b.1.clone());
        let (place, mut pending) = known.unwrap_or_else(|| (Place::of(&file), Pending::default()));
        let mut walk = Walk::new(self, place)?;
        while let Some((found, header)) = pending.next(&mut walk)? {
            if found.number == wanted {
                return Ok(header);
            } else if (found.number + 1).is_multiple_of(BOOKMARK_EVERY) {
                bookmarks().insert(found.number + 1, (walk.place.clone(), pending.clone()));
            }
        }
        Err(Error::UnknownRecord(record.name.clone()))
    }
}
