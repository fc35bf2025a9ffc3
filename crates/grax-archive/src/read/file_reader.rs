//! One input file, read at any offset.

use std::borrow::Borrow;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use crate::read::walk::{Place, Walk};
use crate::{Archive, Error, InputFile};

/// The layout is followed in stages of this many runs.
const STAGE_RUNS: usize = 1024;
/// A longer read is made in parts.
const PART: usize = 1 << 20;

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
    stages: Mutex<Stages>,
}

#[derive(Debug)]
struct Stages {
    /// Where each starts, as far as the file has been followed.
    starts: Vec<Place>,
    /// The one that was read last.
    runs: Arc<[Run]>,
}

/// A [run](crate::read::walk::Run) that has bytes, and owns its ending.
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
        let stages = Stages { starts: vec![Place::of(file)], runs: Arc::default() }.into();
        Self { archive, size: file.size, position: 0, stages }
    }

    /// Fills the whole buffer with the file's bytes from `offset` on. This does not seek, and
    /// threads may do it at the same time.
    pub fn read_exact_at(&self, mut offset: u64, mut buffer: &mut [u8]) -> Result<(), Error> {
        let (archive, count) = (self.archive.borrow(), buffer.len() as u64);
        if offset.checked_add(count).is_none_or(|end| end > self.size) {
            return Err(Error::OutOfRange { start: offset, count, length: self.size });
        }
        while !buffer.is_empty() {
            let stage =
                self.stages.lock().unwrap_or_else(PoisonError::into_inner).at(archive, offset)?;
            let end = stage[stage.len() - 1].bytes.end.min(offset + buffer.len().min(PART) as u64);
            let runs = &stage[stage.partition_point(|run| run.bytes.end <= offset)..];
            let runs = &runs[..runs.partition_point(|run| run.bytes.start < end)];
            let part = buffer.split_off_mut(..(end - offset) as usize).expect("it is that long");
            fill(archive, runs, offset..end, part)?;
            offset = end;
        }
        Ok(())
    }
}

impl Stages {
    /// The runs of the stage that has `offset`, which lies in the file.
    fn at(&mut self, archive: &Archive, offset: u64) -> Result<Arc<[Run]>, Error> {
        let has_it = |runs: &[Run]| {
            let ends = runs.first().zip(runs.last());
            ends.is_some_and(|(first, last)| (first.bytes.start..last.bytes.end).contains(&offset))
        };
        while !has_it(&self.runs) {
            let stage = self.starts.partition_point(|place| place.bytes.start <= offset) - 1;
            let (mut walk, mut runs) =
                (Walk::new(archive, self.starts[stage].clone())?, Vec::new());
            while runs.len() < STAGE_RUNS
                && let Some(run) = walk.next()?
            {
                let (bytes, text_start, width) = (run.bytes, run.text_start, run.width);
                if !bytes.is_empty() {
                    runs.push(Run { bytes, text_start, width, ending: run.ending.to_vec() });
                }
            }
            if stage + 1 == self.starts.len() {
                self.starts.push(walk.place);
            }
            self.runs = runs.into();
        }
        Ok(self.runs.clone())
    }
}

/// Fills `out` with these `bytes` of the file, which `runs` cover. Their bases are one query.
fn fill(
    archive: &Archive,
    runs: &[Run],
    bytes: Range<u64>,
    mut out: &mut [u8],
) -> Result<(), Error> {
    let mut ranges =
        Vec::from_iter(runs.iter().map(|run| run.text(bytes.start)..run.text(bytes.end)));
    ranges.dedup_by(|next, last| (last.end == next.start).then(|| last.end = next.end).is_some());
    let count = ranges.iter().map(|range| (range.end - range.start) as usize).sum();
    let read = |out: &mut [u8]| match &ranges[..] {
        [only] => archive.text_into(only.start, out),
        ranges => archive.texts_into(ranges, out),
    };
    if count == out.len() {
        return read(out);
    }
    let mut bases = vec![0; count];
    read(&mut bases)?;
    let mut bases = &bases[..];
    for run in runs {
        let (start, end) = (run.bytes.start.max(bytes.start), run.bytes.end.min(bytes.end));
        let part = out.split_off_mut(..(end - start) as usize).expect("the runs tile it");
        run.lay_out(start - run.bytes.start, &mut bases, part);
    }
    Ok(())
}

impl Run {
    fn period(&self) -> u64 {
        self.width + self.ending.len() as u64
    }

    /// How far it has come in the text at an offset of the file.
    fn text(&self, offset: u64) -> u64 {
        let done = offset.clamp(self.bytes.start, self.bytes.end) - self.bytes.start;
        self.text_start + done / self.period() * self.width + (done % self.period()).min(self.width)
    }

    /// Fills `out` with its bytes after the first `skip`, taking what it needs of `bases`.
    fn lay_out(&self, skip: u64, bases: &mut &[u8], mut out: &mut [u8]) {
        let mut column = skip % self.period();
        while !out.is_empty() {
            if let (0, &[ending], Ok(width)) =
                (column, &self.ending[..], usize::try_from(self.width))
            {
                while let Some(line) = out.split_off_mut(..width + 1) {
                    line[..width]
                        .copy_from_slice(bases.split_off(..width).expect("they were read"));
                    line[width] = ending;
                }
            }
            let from = match column.checked_sub(self.width) {
                None => bases.split_off(..(self.width - column).min(out.len() as u64) as usize),
                Some(done) => self.ending.get(done as usize..),
            };
            let from = from.expect("they were read");
            let part = out.split_off_mut(..from.len().min(out.len())).expect("it is that long");
            part.copy_from_slice(&from[..part.len()]);
            column = (column + part.len() as u64) % self.period();
        }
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
