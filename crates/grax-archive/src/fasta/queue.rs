//! Writing many regions, which are read together and on all cores.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::ops::Range;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, Scope};
use std::{fmt, mem};

use crate::read::threads;
use crate::{Archive, Error, Region, Style, reverse_complement};

/// Longer regions are read in parts.
const LONGEST_JOB: u64 = 1 << 20;
/// The first batches are small, so that threads start soon. Later ones meet in more pages.
const LEAST_BATCH: u64 = 256 << 10;
/// Whoever pushes cannot keep up with more.
const MAX_THREADS: usize = 8;

/// Output that waits until there is enough to read in one go. That is faster than
/// [`Archive::write_region`] for each, and far faster from a source with round trips.
///
/// ```
/// # let mut builder = grax_archive::Builder::new();
/// # builder.add_file("a.fa", grax_archive::Format::Fasta, &b">chr1\nAACCggtt\n"[..])?;
/// # let archive = builder.finish(&Default::default())?;
/// let mut out = Vec::new();
/// std::thread::scope(|scope| {
///     let mut queue = grax_archive::Queue::new(&archive, scope);
///     for name in ["chr1:1-3", "chr1:4-6"] {
///         queue.push_text(format!(">{name}\n").as_bytes(), &mut out)?;
///         queue.push_spliced(&[archive.region(name)?], Default::default(), &mut out)?;
///     }
///     queue.drain(&mut out)
/// })?;
/// assert_eq!(out, b">chr1:1-3\nAAC\n>chr1:4-6\nCgg\n");
/// # Ok::<(), grax_archive::Error>(())
/// ```
pub struct Queue<'scope, 'env> {
    archive: &'env Archive,
    scope: &'scope Scope<'scope, 'env>,
    batch: Batch,
    /// The bytes of all that was pushed.
    position: u64,
    /// They take the batches in turn, and end when this is dropped.
    workers: Vec<Worker>,
    /// Which has each batch that is under way, and the bytes of that.
    sent: VecDeque<(usize, u64)>,
    turn: usize,
}

#[derive(Default)]
struct Batch {
    text: Vec<u8>,
    jobs: Vec<Job>,
    bytes: u64,
    out: Vec<u8>,
}

struct Worker {
    requests: Sender<Batch>,
    answers: Receiver<(Batch, Result<(), Error>)>,
}

impl Worker {
    fn start<'scope, 'env>(
        archive: &'env Archive,
        scope: &'scope Scope<'scope, 'env>,
    ) -> Option<Self> {
        let ((requests, inbox), (outbox, answers)) = (mpsc::channel::<Batch>(), mpsc::channel());
        let (mut bases, builder) = (Vec::new(), thread::Builder::new());
        let work = move || {
            inbox.iter().try_for_each(|mut batch| {
                let made = batch.make(archive, &mut bases);
                outbox.send((batch, made)).ok()
            })
        };
        builder.spawn_scoped(scope, work).ok().map(|_| Self { requests, answers })
    }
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

impl<'scope, 'env> Queue<'scope, 'env> {
    /// An empty queue, whose threads run in `scope`.
    ///
    /// It takes up to about a quarter of the index's memory limit, on top of that.
    pub fn new(archive: &'env Archive, scope: &'scope Scope<'scope, 'env>) -> Self {
        let (batch, workers, sent) = Default::default();
        Self { archive, scope, batch, position: 0, workers, sent, turn: 0 }
    }

    /// The bytes of all that was pushed.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Adds bytes as they are. Some of what came before may be written to `out`.
    pub fn push_text(&mut self, text: &[u8], out: &mut impl Write) -> Result<(), Error> {
        self.batch.text.extend_from_slice(text);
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
                let text =
                    self.batch.jobs.last().map_or(0, |job| job.text.end)..self.batch.text.len();

                self.batch.jobs.push(Job { text, bases, style, column: column as usize });
                let newlines = (column + length) / width;
                column = (column + length) % width;
                self.grow(length + newlines, threads::READ_BYTES, out)?;
            }
        }
        if column > 0 { self.push_text(b"\n", out) } else { Ok(()) }
    }

    #[inline]
    fn grow(&mut self, bytes: u64, more: u64, out: &mut impl Write) -> Result<(), Error> {
        (self.position, self.batch.bytes) =
            (self.position + bytes, self.batch.bytes + bytes + more);
        if self.batch.bytes < LEAST_BATCH {
            return Ok(());
        }
        let room = (self.archive.index().memory_limit() / 8).min(64 << 20);
        match self.batch.bytes >= (self.position / 3).min(room / 3) {
            true => self.send(room, out).inspect_err(|_| self.forget()),
            false => Ok(()),
        }
    }

    /// Gives the batch to a worker, and writes those that are done or exceed `room` bytes.
    fn send(&mut self, room: u64, out: &mut impl Write) -> Result<(), Error> {
        if self.workers.is_empty() {
            let count = Some(threads::count(u64::MAX).min(MAX_THREADS)).filter(|&count| count > 1);
            self.workers.extend(
                (0..count.unwrap_or(0)).map_while(|_| Worker::start(self.archive, self.scope)),
            );
        }
        if self.workers.is_empty() {
            return self.drain(out);
        }
        self.turn = (self.turn + 1) % self.workers.len();
        self.sent.push_back((self.turn, self.batch.bytes));
        // A worker that has ended is noticed when its answer is due.
        self.workers[self.turn].requests.send(mem::take(&mut self.batch)).ok();
        while self.receive(
            self.sent.iter().map(|sent| sent.1).sum::<u64>() > room.max(4 * LONGEST_JOB),
            out,
        )? {}
        Ok(())
    }

    /// Writes the oldest batch that is under way, if there is one and it is done or `is_due`.
    fn receive(&mut self, is_due: bool, out: &mut impl Write) -> Result<bool, Error> {
        let Some(&(worker, _)) = self.sent.front() else { return Ok(false) };
        let answers = &self.workers[worker].answers;
        let (mut batch, made) = match answers.try_recv() {
            Ok(answer) => answer,
            Err(_) if is_due => answers.recv().map_err(io::Error::other)?,
            Err(_) => return Ok(false),
        };
        self.sent.pop_front();
        batch.write(made, out)?;
        if self.batch.bytes == 0 {
            self.batch = batch;
        }
        Ok(true)
    }

    /// Writes all that waits. After any error, `out` has what came before the bases that failed,
    /// and the queue is empty.
    pub fn drain(&mut self, out: &mut impl Write) -> Result<(), Error> {
        let made = self.batch.make(self.archive, &mut Vec::new());
        let mut last = mem::take(&mut self.batch);
        while self.receive(true, out).inspect_err(|_| self.forget())? {}
        last.write(made, out)
    }

    fn forget(&mut self) {
        (self.batch, self.workers, self.sent) = Default::default();
    }
}

impl Batch {
    /// Makes its output, as far as that can be read.
    fn make(&mut self, archive: &Archive, bases: &mut Vec<u8>) -> Result<(), Error> {
        let Self { text, jobs, out, .. } = self;
        out.reserve(self.bytes as usize);
        if format(archive, text, jobs, bases, out).is_err() {
            // One at a time, to find which one fails.
            for job in jobs.chunks(1) {
                format(archive, text, job, bases, out)
                    .inspect_err(|_| out.extend(&text[job[0].text.clone()]))?;
            }
        }
        out.extend(&text[jobs.last().map_or(0, |job| job.text.end)..]);
        Ok(())
    }

    /// Writes its output, and empties it.
    fn write(&mut self, made: Result<(), Error>, out: &mut impl Write) -> Result<(), Error> {
        out.write_all(&self.out)?;
        self.text.clear();
        self.jobs.clear();
        self.out.clear();
        self.bytes = 0;
        made
    }
}

/// Appends the output of some jobs, or nothing if one fails.
fn format(
    archive: &Archive,
    text: &[u8],
    jobs: &[Job],
    bases: &mut Vec<u8>,
    out: &mut Vec<u8>,
) -> Result<(), Error> {
    bases.resize(jobs.iter().map(Job::length).sum(), 0);
    archive.texts_into(&Vec::from_iter(jobs.iter().map(|job| job.bases.clone())), bases)?;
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

impl fmt::Debug for Queue<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Queue").field("position", &self.position).finish_non_exhaustive()
    }
}
