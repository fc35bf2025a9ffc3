//! Finding records by name, in the whole archive or in one input file.

use std::ops::Range;

use crate::archive::Archive;
use crate::entry::{InputFile, Record};
use crate::error::Error;
use crate::name::{self, Rows};
use crate::stored_path::tidy;

/// The records of one input file, or of all, in which names are looked up.
///
/// Hundreds of assemblies may each have a `contig_1`. Within one of them the name is unique, so its
/// own regions and BED files work unchanged.
///
/// ```
/// use grax_archive::{Builder, Format};
///
/// let mut builder = Builder::new();
/// builder.add_file("genomes/S7.fa", Format::Fasta, &b">contig_1\nACGT\n"[..])?;
/// builder.add_file("genomes/S8.fa", Format::Fasta, &b">contig_1\nGG\n"[..])?;
/// let archive = builder.finish(&Default::default())?;
/// assert_eq!(archive.sample(&archive.file("S8")?).record("contig_1")?.length, 2);
/// # Ok::<(), grax_archive::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sample<'a> {
    archive: &'a Archive,
    records: Range<u64>,
}

impl Archive {
    /// The records of one of this archive's files.
    pub fn sample(&self, file: &InputFile) -> Sample<'_> {
        Sample { archive: self, records: file.records.clone() }
    }

    /// All records, as one sample.
    pub fn whole(&self) -> Sample<'_> {
        Sample { archive: self, records: 0..self.record_count() }
    }

    /// The record with this name.
    ///
    /// If none has it, `NAME@FILE` means the record NAME of the input that [`Archive::file`] finds
    /// for FILE, and `NAME#K` the Kth record, from 1, with a repeated NAME. A name may be in its
    /// [`Escaped`](crate::Escaped) form, and a path with or without `./`.
    pub fn record(&self, name: impl AsRef<[u8]>) -> Result<Record, Error> {
        self.whole().record(name)
    }
}

impl<'a> Sample<'a> {
    /// Its records, in order.
    pub fn records(&self) -> impl Iterator<Item = Result<Record, Error>> + use<'a> {
        self.archive.records_in(self.records.clone())
    }

    /// As [`Archive::record`], among these records. K counts within them.
    pub fn record(&self, name: impl AsRef<[u8]>) -> Result<Record, Error> {
        let name = name.as_ref();
        self.only(name, self.named(name)?)
    }

    /// The only one of the `rows` that [`Sample::named`] found for `name`.
    pub(crate) fn only(&self, name: &[u8], mut rows: Rows) -> Result<Record, Error> {
        if rows.is_empty() {
            // Only a whole path counts, or `chr1` would quietly give the bytes of `chr1.fsa`.
            let path = tidy(name);
            for path in [[b"./", &path[..]].concat(), path] {
                if let Some(&file) = self.archive.files_named_exactly(&path)?.first()
                    && self.archive.numbered_file(file)?.is_raw()
                {
                    rows = self.archive.records_named_exactly(&path, &self.records)?;
                }
            }
        }
        self.archive.numbered(name::only(name, &rows, Error::UnknownRecord)?)
    }

    pub(crate) fn named(&self, name: &[u8]) -> Result<Rows, Error> {
        // Each try hashes the whole name, and no real name has more marks than this.
        const MAX_MARKS: usize = 16;
        name::resolve(name, |name| {
            let mut rows = self.archive.records_named_exactly(name, &self.records)?;
            let mut marks = memchr::memchr_iter(b'@', name).take(MAX_MARKS);
            while let Some(mark) = marks.next().filter(|_| rows.is_empty()) {
                rows = self.named_in(&name[..mark], &name[mark + 1..])?;
            }
            Ok(rows)
        })
    }

    fn named_in(&self, name: &[u8], file: &[u8]) -> Result<Rows, Error> {
        let Range { start, end } = match self.archive.file(file) {
            Err(Error::UnknownFile(_)) => return Ok(Rows::default()),
            file => file?.records,
        };
        let shared = start.max(self.records.start)..end.min(self.records.end);
        self.archive.records_named_exactly(name, &shared)
    }
}
