//! Hits with their names and bases.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::Arc;

use grax_archive::{
    Archive, Escaped, InputFile, Record, Windows, distinct_names, reverse_complement,
};

use super::motifs::Query;
use super::places::{Place, Sink};
use crate::error::{Error, Stop};

/// The bases of this many hits, or this many bases, are read together.
const BATCH: usize = 1 << 15;
const BATCH_BASES: u64 = 4 << 20;

/// A place at which a motif occurs, or a stretch between two primers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hit {
    /// A name that [`Archive::record`] finds its record by. One that others have too is `NAME@FILE`.
    pub name: Arc<[u8]>,
    /// Its first position in the record, counted from 0.
    pub start: u64,
    /// The position after its last.
    pub end: u64,
    /// The name of the motif or the pair.
    pub pattern: Arc<[u8]>,
    /// The letters that differ; for a pair, those of both primers.
    pub mismatches: usize,
    /// Whether it is on the strand that is stored.
    pub is_forward: bool,
    /// The name of its input file.
    pub file: Arc<[u8]>,
    /// Its bases as its own strand has them, in the case of the input.
    pub bases: Vec<u8>,
}

impl Hit {
    /// Writes a line of BED's six columns, the file and the bases.
    pub fn write_bed(&self, out: &mut impl Write) -> io::Result<()> {
        let Self { start, end, mismatches, .. } = self;
        let [name, pattern, file] =
            [&self.name, &self.pattern, &self.file].map(|name| Escaped(name));
        let strand = if self.is_forward { '+' } else { '-' };
        write!(out, "{name}\t{start}\t{end}\t{pattern}\t{mismatches}\t{strand}\t{file}\t")?;
        out.write_all(&self.bases)?;
        out.write_all(b"\n")
    }
}

/// Completes places in batches. The listener also hears `None` now and then, so that it can break.
pub(super) struct Hits<'a, L> {
    archive: &'a Archive,
    files: &'a [InputFile],
    query: &'a Query,
    listener: L,
    /// The number of the last record, its name and its file's.
    last: Option<(u64, [Arc<[u8]>; 2])>,
    /// Those of all records, once a file has had a name twice.
    distinct: Vec<Vec<u8>>,
    /// Each with its needles.
    batch: Vec<(Hit, usize, Option<usize>)>,
    /// For each length, its hits and their number.
    windows: BTreeMap<u64, (Windows, usize)>,
    bases: u64,
}

impl<'a, L> Hits<'a, L> {
    pub(super) fn new(
        archive: &'a Archive,
        files: &'a [InputFile],
        query: &'a Query,
        listener: L,
    ) -> Self {
        let (last, distinct, batch, windows, bases) = Default::default();
        Self { archive, files, query, listener, last, distinct, batch, windows, bases }
    }

    fn name(&mut self, number: u64, record: &Record, file: &InputFile) -> Result<Vec<u8>, Error> {
        let mut names =
            [record.name.clone(), [&record.name[..], b"@", &file.name].concat()].into_iter();
        if let Some(name) = names.find(|name| self.archive.record(name).is_ok_and(|r| r == *record))
        {
            return Ok(name);
        } else if self.distinct.is_empty() {
            let all = self.archive.records().map(|record| record.map(|record| record.name));
            self.distinct = distinct_names(&all.collect::<Result<Vec<_>, _>>()?);
        }
        Ok(self.distinct.get(number as usize).unwrap_or(&record.name).clone())
    }
}

impl<L: FnMut(Option<Hit>) -> ControlFlow<()>> Sink for Hits<'_, L> {
    fn take(&mut self, place: Place) -> Result<(), Stop> {
        let Place { file, number, record, range, left, right, is_forward } = place;
        let (name, file) = match self.last.take().filter(|last| last.0 == number) {
            Some((_, [name, file])) => (name, file),
            None => {
                let file = &self.files[file];
                (self.name(number, record, file)?.into(), file.name[..].into())
            }
        };
        self.last = Some((number, [name.clone(), file.clone()]));
        let (start, end, length) = (range.start, range.end, range.end - range.start);
        let (windows, count) =
            self.windows.entry(length).or_insert_with(|| (Windows::new(length), 0));
        windows.push(record, start, false)?;
        (*count, self.bases) = (*count + 1, self.bases + length);
        let pattern = self.query.names[if right.is_some() { 0 } else { left / 2 }].clone();
        let (mismatches, bases) = Default::default();
        let hit = Hit { name, start, end, pattern, mismatches, is_forward, file, bases };
        self.batch.push((hit, left, right));
        if self.batch.len() < BATCH && self.bases < BATCH_BASES { Ok(()) } else { self.flush() }
    }

    fn flush(&mut self) -> Result<(), Stop> {
        let mut rows = BTreeMap::new();
        while let Some((length, (windows, count))) = self.windows.pop_first() {
            let mut bases = vec![0; length as usize * count];
            self.archive.extract_windows(&windows, &mut bases)?;
            rows.insert(length, bases.into_iter());
        }
        self.bases = 0;
        let needles = &self.query.scanner.needles;
        let hits = self.batch.drain(..).map(|(mut hit, left, right)| {
            let length = hit.end - hit.start;
            hit.bases.extend(rows.get_mut(&length).expect("it was read").take(length as usize));
            hit.mismatches = needles[left].mismatches(&hit.bases).count();
            if let Some(right) = right.map(|right| &needles[right]) {
                hit.mismatches +=
                    right.mismatches(&hit.bases[length as usize - right.sets.len()..]).count();
            }
            if !hit.is_forward {
                reverse_complement(&mut hit.bases);
            }
            Some(hit)
        });
        let flow = hits.chain([None]).try_for_each(&mut self.listener);
        if flow.is_break() { Err(Stop::Asked) } else { Ok(()) }
    }
}

/// Counts the places of each file.
impl Sink for Vec<u64> {
    fn take(&mut self, place: Place) -> Result<(), Stop> {
        self[place.file] += 1;
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Stop> {
        Ok(())
    }
}
