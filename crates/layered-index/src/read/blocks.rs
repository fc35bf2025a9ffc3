//! Reading a long range in order, with other threads decoding ahead.

use std::ops::Range;
use std::sync::mpsc::{self, Receiver, Sender};
use std::{fmt, mem, slice, thread};

use super::index::Index;
use crate::error::Error;

/// Blocks stay in the cache until they are used, and start where pages of a pool do.
const BLOCK: u64 = 256 << 10;
/// Threads take longer to start than a shorter range takes to read.
const LEAST_FOR_THREADS: u64 = 4 * BLOCK;
/// The user of the blocks cannot keep up with more.
const MAX_THREADS: usize = 8;
/// After this many blocks, the part of the file that was read is handed back to the system.
const RELEASE_EVERY: u64 = 32;

/// A range of the text, a block at a time and in bounded memory. See [`Index::blocks`](crate::Index::blocks).
pub struct Blocks {
    text: Text,
    /// What has not been given out yet, and what has not been asked of a thread yet.
    rest: Range<u64>,
    unasked: Range<u64>,
    block: Vec<u8>,
    /// They take the blocks in turn, and end when this is dropped.
    workers: Vec<Worker>,
    given: u64,
}

#[derive(Clone)]
struct Text {
    index: Index,
    has_case: bool,
}

impl Text {
    fn read(&self, start: u64, block: &mut [u8]) -> Result<(), Error> {
        self.index.extract_into(start, block)?;
        let range = start..start + block.len() as u64;
        if self.has_case { self.index.restore_case(slice::from_ref(&range), block) } else { Ok(()) }
    }
}

struct Worker {
    requests: Sender<(u64, Vec<u8>)>,
    answers: Receiver<Result<Vec<u8>, Error>>,
}

/// Takes the next block off a range. Returns its start, and gives `buffer` its length.
fn take_block(index: &Index, range: &mut Range<u64>, buffer: &mut Vec<u8>) -> u64 {
    let span = &index.store.find(range.start).span;
    let length =
        (BLOCK - (range.start - span.start) % BLOCK).min(span.end.min(range.end) - range.start);
    buffer.resize(length as usize, 0);
    range.start += length;
    range.start - length
}

impl Worker {
    fn start(text: Text) -> Option<Self> {
        let ((requests, inbox), (outbox, answers)) =
            (mpsc::channel::<(u64, Vec<u8>)>(), mpsc::channel());
        let work = move || {
            inbox.iter().try_for_each(|(start, mut block)| {
                outbox.send(text.read(start, &mut block).map(|()| block)).ok()
            })
        };
        thread::Builder::new().spawn(work).ok().map(|_| Self { requests, answers })
    }
}

impl Blocks {
    /// The blocks of a range that the text has.
    pub(super) fn new(index: Index, range: Range<u64>, has_case: bool) -> Self {
        let (text, mut workers) = (Text { index, has_case }, Vec::new());
        if range.end - range.start >= LEAST_FOR_THREADS {
            let cores = thread::available_parallelism().map_or(1, usize::from);
            let threads = if cores > 1 { cores.min(MAX_THREADS) } else { 0 };
            workers.extend((0..threads).map_while(|_| Worker::start(text.clone())));
        }
        let mut blocks = Self {
            text,
            rest: range.clone(),
            unasked: range,
            block: Vec::new(),
            workers,
            given: 0,
        };
        (0..3 * blocks.workers.len())
            .for_each(|turn| blocks.ask(turn % blocks.workers.len(), Vec::new()));
        blocks
    }

    fn ask(&mut self, worker: usize, mut buffer: Vec<u8>) {
        if !self.unasked.is_empty() {
            let start = take_block(&self.text.index, &mut self.unasked, &mut buffer);
            // A worker that has ended is noticed when its answer is due.
            self.workers[worker].requests.send((start, buffer)).ok();
        }
    }

    /// The next block, which is not empty, or `None` at the end. After an error, that is the end.
    pub fn next_block(&mut self) -> Result<Option<&[u8]>, Error> {
        if self.rest.is_empty() {
            return Ok(None);
        }
        let mut rest = mem::take(&mut self.rest);
        if self.workers.is_empty() {
            let start = take_block(&self.text.index, &mut rest, &mut self.block);
            self.text.read(start, &mut self.block)?;
        } else {
            let worker = (self.given % self.workers.len() as u64) as usize;
            let block = self.workers[worker].answers.recv().map_err(std::io::Error::other)??;
            rest.start += block.len() as u64;
            let used = mem::replace(&mut self.block, block);
            self.ask(worker, used);
        }
        (self.rest, self.given) = (rest, self.given + 1);
        if self.given.is_multiple_of(RELEASE_EVERY) {
            self.text.index.release_pages();
        }
        Ok(Some(&self.block))
    }

    /// The block that [`Blocks::next_block`] gave last.
    pub fn block(&self) -> &[u8] {
        &self.block
    }
}

impl fmt::Debug for Blocks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Blocks").field("rest", &self.rest).finish_non_exhaustive()
    }
}
