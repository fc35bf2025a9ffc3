//! One input file, read at any offset.

use std::borrow::Borrow;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;

use crate::extract::BLOCK;
use crate::format::layout::Step;
use crate::restore::MISFIT;
use crate::{Archive, Error, InputFile, Record};

/// The layout is decoded in stages of this many steps.
const STAGE_STEPS: usize = 4096;

/// An input file with its own bytes, as [`Read`] and [`Seek`], over `&Archive` or `Arc<Archive>`.
///
/// A seek in a file that is not FASTA costs nothing. In FASTA, the first seek to a place follows
/// the layout up to there, without reading bases. Each read is a query, so buffer small ones.
///
/// ```
/// use std::io::{Seek, SeekFrom, read_to_string};
///
/// # let mut builder = grax_archive::Builder::new();
/// # builder.add_file("a.fa", grax_archive::Format::Fasta, &b">chr1\nAACC\ngg\n"[..])?;
/// # let archive = builder.finish(&Default::default())?;
/// let mut file = grax_archive::FileReader::new(&archive, &archive.file("a.fa")?);
/// file.seek(SeekFrom::End(-6))?;
/// assert_eq!(read_to_string(file)?, "CC\ngg\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct FileReader<A> {
    archive: A,
    size: u64,
    position: u64,
    /// Where each stage starts, as far as the file has been followed.
    stages: Vec<Place>,
    /// The stage that was read last.
    runs: Vec<Run>,
}

/// What is left of a file between two of its steps.
#[derive(Clone, Debug)]
struct Place {
    bytes: Range<u64>,
    layout: Range<u64>,
    records: Range<u64>,
    /// What the current record still has of the text.
    rest: Range<u64>,
}

/// Bytes of the file that are lines alike: `width` bytes of the text, and then `ending`.
#[derive(Debug)]
struct Run {
    bytes: Range<u64>,
    text_start: u64,
    width: u64,
    ending: Vec<u8>,
}

impl<A: Borrow<Archive>> FileReader<A> {
    /// A reader at the start of `file`, which is one of the archive's.
    pub fn new(archive: A, file: &InputFile) -> Self {
        let (layout, records) = (file.layout.clone(), file.records.clone());
        let stages = vec![Place { bytes: 0..file.size, layout, records, rest: 0..0 }];
        Self { archive, size: file.size, position: 0, stages, runs: Vec::new() }
    }

    /// Fills the whole buffer with the file's bytes from `offset` on. This does not seek.
    pub fn read_exact_at(&mut self, mut offset: u64, mut buffer: &mut [u8]) -> Result<(), Error> {
        let count = buffer.len() as u64;
        if offset.checked_add(count).is_none_or(|end| end > self.size) {
            return Err(Error::OutOfRange { start: offset, count, length: self.size });
        }
        while !buffer.is_empty() {
            let next = self.runs.partition_point(|run| run.bytes.end <= offset);
            let Some(run) = self.runs.get(next).filter(|run| run.bytes.start <= offset) else {
                self.decode_toward(offset)?;
                continue;
            };
            let count = (run.bytes.end - offset).min(BLOCK).min(buffer.len() as u64);
            let part;
            (part, buffer) = buffer.split_at_mut(count as usize);
            run.fill(self.archive.borrow(), offset - run.bytes.start, part)?;
            offset += count;
        }
        Ok(())
    }

    /// Decodes the stage with `offset`, or else the last that is known before it.
    fn decode_toward(&mut self, offset: u64) -> Result<(), Error> {
        let stage = self.stages.partition_point(|place| place.bytes.start <= offset) - 1;
        let mut place = self.stages[stage].clone();
        self.runs = place.advance(self.archive.borrow())?;
        if stage + 1 == self.stages.len() {
            self.stages.push(place);
        }
        Ok(())
    }
}

impl Place {
    /// Follows one stage, which has at least one byte.
    fn advance(&mut self, archive: &Archive) -> Result<Vec<Run>, Error> {
        let (mut steps, mut table) = (archive.steps()?, archive.record_table()?.cursor());
        let mut next_record = |place: &mut Self| {
            let number = place.records.next().filter(|_| place.rest.is_empty()).ok_or(MISFIT)?;
            let record = Record::new(table.row(number)?, archive.index())?;
            place.rest = record.start..record.start + record.length;
            Ok::<_, Error>(record)
        };
        let (mut runs, mut text) = (Vec::new(), Vec::new());
        steps.span = self.layout.clone();
        if steps.span.is_empty() {
            let length = next_record(self)?.length;
            runs.extend(self.lines(1, length, &[])?);
        }
        for _ in 0..STAGE_STEPS {
            match steps.next(&mut text)? {
                None => break,
                Some(Step::Text) => runs.extend(self.lines(1, 0, &text)?),
                Some(Step::Name) => {
                    let name = next_record(self)?.name;
                    runs.extend(self.lines(1, 0, &name)?);
                }
                Some(Step::Lines { count, width }) => runs.extend(self.lines(count, width, &text)?),
                Some(Step::Rest { width }) => {
                    let width = if width == 0 { u64::MAX } else { width };
                    let bases = self.rest.end - self.rest.start;
                    runs.extend(self.lines(bases / width, width, &text)?);
                    runs.extend(self.lines((bases % width).min(1), bases % width, &text)?);
                }
            }
        }
        self.layout = steps.span;
        let is_whole = self.bytes.is_empty() && self.rest.is_empty() && self.records.is_empty();
        if runs.is_empty() || (self.layout.is_empty() && !is_whole) {
            return Err(MISFIT);
        }
        Ok(runs)
    }

    /// Takes `count` lines, unless they have no bytes.
    fn lines(&mut self, count: u64, width: u64, ending: &[u8]) -> Result<Option<Run>, Error> {
        let take = |range: &mut Range<u64>, each: u128| {
            let size = each.checked_mul(count.into()).and_then(|size| u64::try_from(size).ok());
            let size = size.filter(|&size| size <= range.end - range.start).ok_or(MISFIT)?;
            range.start += size;
            Ok::<_, Error>(range.start - size..range.start)
        };
        let bytes = take(&mut self.bytes, u128::from(width) + ending.len() as u128)?;
        let text_start = take(&mut self.rest, width.into())?.start;
        Ok((!bytes.is_empty()).then(|| Run { bytes, text_start, width, ending: ending.to_vec() }))
    }
}

impl Run {
    /// Fills `buffer` with the run's bytes after the first `skip`.
    fn fill(&self, archive: &Archive, skip: u64, mut buffer: &mut [u8]) -> Result<(), Error> {
        let period = self.width + self.ending.len() as u64;
        let bases_before = |at: u64| at / period * self.width + (at % period).min(self.width);
        let (first, end) = (bases_before(skip), bases_before(skip + buffer.len() as u64));
        if end - first == buffer.len() as u64 {
            return archive.text_into(self.text_start + first, buffer);
        }
        let mut bases = vec![0; (end - first) as usize];
        archive.text_into(self.text_start + first, &mut bases)?;
        let (mut bases, mut column) = (&bases[..], skip % period);
        while !buffer.is_empty() {
            let count = match column.checked_sub(self.width) {
                None => bases.by_ref().take(self.width - column).read(buffer)?,
                Some(done) => (&self.ending[done as usize..]).read(buffer)?,
            };
            (buffer, column) = (&mut buffer[count..], (column + count as u64) % period);
        }
        Ok(())
    }
}

impl<A: Borrow<Archive>> Read for FileReader<A> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.size.saturating_sub(self.position).min(buffer.len() as u64);
        self.read_exact_at(self.position.min(self.size), &mut buffer[..count as usize])
            .map_err(|error| io::Error::new(ErrorKind::InvalidData, error))?;
        self.position += count;
        Ok(count as usize)
    }
}

impl<A> Seek for FileReader<A> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.size.checked_add_signed(offset),
        };
        let outside = || io::Error::new(ErrorKind::InvalidInput, "the position is out of range");
        self.position = position.ok_or_else(outside)?;
        Ok(self.position)
    }
}
