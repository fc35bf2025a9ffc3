//! Reading and decompressing on a second thread.

use std::io::{self, BufRead, Read};
use std::sync::mpsc::{self, Receiver, Sender};
use std::{mem, thread};

/// Large enough to keep the compressor's threads busy, and small enough to stay in cache.
const PIECE_BYTES: usize = 4 << 20;

/// Holds one piece while a thread reads the next. A short piece is the last.
pub(crate) struct ReadAhead {
    piece: Vec<u8>,
    taken: usize,
    is_last: bool,
    full: Receiver<io::Result<Vec<u8>>>,
    empty: Sender<Vec<u8>>,
}

impl ReadAhead {
    pub(crate) fn start(mut reader: Box<dyn Read + Send>) -> io::Result<Self> {
        let (send_full, full) = mpsc::channel();
        let (empty, take_empty) = mpsc::channel();
        // The thread is never joined, so that an error here need not wait for a stalled pipe.
        thread::Builder::new().spawn(move || {
            for mut piece in [Vec::new()].into_iter().chain(take_empty) {
                piece.clear();
                piece.reserve(PIECE_BYTES);
                let read = reader.by_ref().take(PIECE_BYTES as u64).read_to_end(&mut piece);
                let has_more = matches!(read, Ok(PIECE_BYTES));
                if send_full.send(read.map(|_| piece)).is_err() || !has_more {
                    break;
                }
            }
        })?;
        Ok(Self { piece: Vec::new(), taken: 0, is_last: false, full, empty })
    }
}

impl BufRead for ReadAhead {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.taken == self.piece.len() && !self.is_last {
            self.taken = 0;
            // This fails once the thread has reached the end, and needs no more buffers.
            let _ = self.empty.send(mem::take(&mut self.piece));
            self.piece = self.full.recv().map_err(|_| io::Error::other("reading has failed"))??;
            self.is_last = self.piece.len() < PIECE_BYTES;
        }
        Ok(&self.piece[self.taken..])
    }

    fn consume(&mut self, count: usize) {
        self.taken += count;
    }
}

impl Read for ReadAhead {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
