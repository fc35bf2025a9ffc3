//! Finding records by name, in the whole archive or in one input file.

use std::ops::Range;
use std::sync::Arc;

use crate::entry::{InputFile, Record};
use crate::error::Error;
use crate::read::archive::Archive;
use crate::read::name::{self, Rows};
use crate::stored_path::tidy;

/// The records of some input files, or of all, in which names are looked up.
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
    /// From its first record to its last.
    span: Range<u64>,
    /// The records of each file, in order, if it has several.
    parts: Option<Arc<[Range<u64>]>>,
}

impl Archive {
    /// The records of one of this archive's files.
    pub fn sample(&self, file: &InputFile) -> Sample<'_> {
        Sample { archive: self, span: file.records.clone(), parts: None }
    }

    /// The records of several of this archive's files.
    pub fn samples(&self, files: &[InputFile]) -> Sample<'_> {
        let mut parts = Vec::from_iter(files.iter().map(|file| file.records.clone()));
        parts.sort_unstable_by_key(|part| (part.start, part.end));
        parts.dedup();
        let span = parts.first().zip(parts.last()).map_or(0..0, |(a, b)| a.start..b.end);
        Sample { archive: self, span, parts: (parts.len() > 1).then(|| parts.into()) }
    }

    /// All records, as one sample.
    pub fn whole(&self) -> Sample<'_> {
        Sample { archive: self, span: 0..self.record_count(), parts: None }
    }

    /// The record with this name.
    ///
    /// If none has it, `NAME@FILE` means the record NAME of the input that [`Archive::file`] finds
    /// for FILE, and `NAME#K` the Kth record, from 1, with a repeated NAME. Failing those,
    /// `SAMPLE#NAME` is the record NAME of the file with that [label](Archive::label) or name. A name
    /// may be in its [`Escaped`](crate::Escaped) form, and a path with or without `./`.
    pub fn record(&self, name: impl AsRef<[u8]>) -> Result<Record, Error> {
        self.whole().record(name)
    }
}

impl<'a> Sample<'a> {
    /// Its records, in order.
    pub fn records(&self) -> impl Iterator<Item = Result<Record, Error>> + use<'a> {
        let parts = self.parts.as_deref().map_or_else(|| vec![self.span.clone()], <[_]>::to_vec);
        let archive = self.archive;
        parts.into_iter().flat_map(move |part| archive.records_in(part))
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
                    rows = self.named_exactly(&path)?;
                }
            }
        }
        self.archive.numbered(name::only(name, &rows, Error::UnknownRecord)?)
    }

    pub(crate) fn named(&self, name: &[u8]) -> Result<Rows, Error> {
        if memchr::memchr3(b'\\', b'@', b'#', name).is_none() {
            return self.named_exactly(name);
        }
        match self.named_without_label(name)? {
            rows if rows.is_empty() => self.labelled(name),
            rows => Ok(rows),
        }
    }

    fn named_without_label(&self, name: &[u8]) -> Result<Rows, Error> {
        name::resolve(name, |name| {
            let (mut rows, mut splits) = (self.named_exactly(name)?, splits(name, b'@'));
            while let Some((name, file)) = splits.next().filter(|_| rows.is_empty()) {
                rows = match self.archive.file(file) {
                    Err(Error::UnknownFile(_)) => continue,
                    file => self.within(&file?).named_exactly(name)?,
                };
            }
            Ok(rows)
        })
    }

    /// The rows of `SAMPLE#NAME`. A label comes before the other names of a file.
    fn labelled(&self, name: &[u8]) -> Result<Rows, Error> {
        for (sample, name) in splits(name, b'#') {
            let rows =
                match self.archive.labelled_file(sample).or_else(|_| self.archive.file(sample)) {
                    Ok(file) => self.within(&file).named_without_label(name)?,
                    Err(error) if error.is_damage() => return Err(error),
                    // The name may have no sample in it at all.
                    Err(_) => continue,
                };
            if !rows.is_empty() {
                return Ok(rows);
            }
        }
        Ok(Rows::default())
    }

    fn named_exactly(&self, name: &[u8]) -> Result<Rows, Error> {
        let rows = self.archive.records_named_exactly(name, &self.span)?;
        let Some(parts) = &self.parts else { return Ok(rows) };
        let is_own = |row: &u64| {
            parts
                .get(parts.partition_point(|part| part.end <= *row))
                .is_some_and(|p| p.contains(row))
        };
        Ok(rows.iter().copied().filter(is_own).collect())
    }

    /// Those of its records that are in a file.
    fn within(&self, InputFile { records, .. }: &InputFile) -> Self {
        let span = records.start.max(self.span.start)..records.end.min(self.span.end);
        Self { span, ..self.clone() }
    }
}

/// The ways to split a name at a `mark`.
fn splits(name: &[u8], mark: u8) -> impl Iterator<Item = (&[u8], &[u8])> {
    // Each try hashes the whole name, and no real name has more marks than this.
    const MAX_MARKS: usize = 16;
    memchr::memchr_iter(mark, name).take(MAX_MARKS).map(|at| (&name[..at], &name[at + 1..]))
}
