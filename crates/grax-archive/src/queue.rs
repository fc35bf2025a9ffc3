//! Writing many regions, which are read together and on all cores.

use std::fmt;
use std::io::Write;
use std::ops::Range;

use crate::{Archive, Error, Region, Style, reverse_complement, threads};

/// Longer regions are read in parts.
const LONGEST_JOB: u64 = 1 << 20;

/// Output that waits until there is enough to read in one go. That is faster than
/// [`Archive::write_region`] for each, and far faster from a source with round trips.
///
/// ```
/// # let mut builder = grax_archive::Builder::new();
/// # builder.add_file("a.fa", grax_archive::Format::Fasta, &b">chr1\nAACCggtt\n"[..])?;
/// # let archive = builder.finish(&Default::default())?;
/// let (mut queue, mut out) = (grax_archive::Queue::new(&archive), Vec::new());
/// for name in ["chr1:1-3", "chr1:4-6"] {
///     queue.push_text(format!(">{name}\n").as_bytes(), &mut out)?;
///     queue.push_spliced(&[archive.region(name)?], Default::default(), &mut out)?;
/// }
/// queue.drain(&mut out)?;
/// assert_eq!(out, b">chr1:1-3\nAAC\n>chr1:4-6\nCgg\n");
/// # Ok::<(), grax_archive::Error>(())
/// ```
pub struct Queue<'a> {
    archive: &'a Archive,
    text: Vec<u8>,
    jobs: Vec<Job>,
    /// The bytes that wait, and the most that may.
    waiting: u64,
    most: u64,
    position: u64,
    /// For each thread, its bases and its output.
    buffers: Vec<[Vec<u8>; 2]>,
}

/// Some text, and then some bases.
struct Job {
    text: Range<usize>,
    bases: Range<u64>,
    style: Style,
    column: usize,
}

impl Job {
    fn length(&self) -> usize {
        (self.bases.end - self.bases.start) as usize
    }
}

impl<'a> Queue<'a> {
    /// An empty queue. It takes up to a quarter of the index's memory limit, on top of that.
    pub fn new(archive: &'a Archive) -> Self {
        let most = (archive.index().memory_limit() / 8).clamp(LONGEST_JOB, 32 << 20);
        let (text, jobs, buffers) = Default::default();
        Self { archive, text, jobs, waiting: 0, most, position: 0, buffers }
    }

    /// The bytes of all that was pushed.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Adds bytes as they are. If the queue is then full, it is drained to `out`.
    pub fn push_text(&mut self, text: &[u8], out: &mut impl Write) -> Result<(), Error> {
        self.text.extend_from_slice(text);
        self.grow(text.len() as u64, 0, out)
    }

    /// The same for what [`Archive::write_spliced`] writes.
    pub fn push_spliced(
        &mut self,
        regions: &[Region],
        style: Style,
        out: &mut impl Write,
    ) -> Result<(), Error> {
        let (mut regions, width, mut column) = (regions.iter(), style.line_length.get() as u64, 0);
        while let Some(region) =
            if style.reverse_complement { regions.next_back() } else { regions.next() }
        {
            let mut rest = region.record.locate(region.start, region.length)?;
            while let length @ 1.. = (rest.end - rest.start).min(LONGEST_JOB) {
                let bases = if style.reverse_complement {
                    rest.end - length..rest.end
                } else {
                    rest.start..rest.start + length
                };
                rest = if style.reverse_complement {
                    rest.start..bases.start
                } else {
                    bases.end..rest.end
                };
                let text = self.jobs.last().map_or(0, |job| job.text.end)..self.text.len();
                self.jobs.push(Job { text, bases, style, column: column as usize });
                let newlines = (column + length) / width;
                column = (column + length) % width;
                self.grow(length + newlines, threads::READ_BYTES, out)?;
            }
        }
        if column > 0 { self.push_text(b"\n", out) } else { Ok(()) }
    }

    fn grow(&mut self, bytes: u64, more: u64, out: &mut impl Write) -> Result<(), Error> {
        (self.position, self.waiting) = (self.position + bytes, self.waiting + bytes + more);
        if self.waiting >= self.most { self.drain(out) } else { Ok(()) }
    }

    /// Writes all that waits. After an error, `out` has what came before the bases that failed.
    pub fn drain(&mut self, out: &mut impl Write) -> Result<(), Error> {
        let written = self.write(out);
        self.text.clear();
        self.jobs.clear();
        self.waiting = 0;
        written
    }

    fn write(&mut self, out: &mut impl Write) -> Result<(), Error> {
        let threads = threads::count(self.waiting);
        self.archive.index().expect(self.jobs.len(), self.waiting as usize);
        self.buffers.resize_with(self.buffers.len().max(threads), Default::default);
        let (archive, text) = (self.archive, &self.text[..]);
        let shares = self.jobs.chunks(self.jobs.len().div_ceil(threads).max(1));
        let are_done = threads::run(
            shares
                .clone()
                .zip(&mut self.buffers)
                .map(|(jobs, buffers)| move || format(archive, text, jobs, buffers).is_ok()),
        );
        for ((jobs, buffers), is_done) in shares.zip(&mut self.buffers).zip(are_done) {
            // One at a time, to find which one fails.
            for job in jobs.chunks(1).take_while(|_| !is_done) {
                let formatted = format(archive, text, job, buffers);
                out.write_all(if formatted.is_ok() {
                    &buffers[1]
                } else {
                    &text[job[0].text.clone()]
                })?;
                formatted?;
            }
            if is_done {
                out.write_all(&buffers[1])?;
            }
        }
        Ok(out.write_all(&text[self.jobs.last().map_or(0, |job| job.text.end)..])?)
    }
}

/// Makes the output of some jobs.
fn format(
    archive: &Archive,
    text: &[u8],
    jobs: &[Job],
    [bases, out]: &mut [Vec<u8>; 2],
) -> Result<(), Error> {
    bases.resize(jobs.iter().map(Job::length).sum(), 0);
    archive.texts_into(&Vec::from_iter(jobs.iter().map(|job| job.bases.clone())), bases)?;
    out.clear();
    let mut rest = &mut bases[..];
    for job in jobs {
        let bases = rest.split_off_mut(..job.length()).expect("they were all read");
        if job.style.reverse_complement {
            reverse_complement(bases);
        }
        out.extend_from_slice(&text[job.text.clone()]);
        let (mut bases, mut room) = (&*bases, job.style.line_length.get() - job.column);
        while let Some(line) = bases.split_off(..room) {
            out.extend_from_slice(line);
            out.push(b'\n');
            room = job.style.line_length.get();
        }
        out.extend_from_slice(bases);
    }
    Ok(())
}

impl fmt::Debug for Queue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Queue").field("position", &self.position).finish_non_exhaustive()
    }
}
