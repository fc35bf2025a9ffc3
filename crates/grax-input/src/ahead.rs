//! Reading and decompressing on another thread, in bounded memory.

use std::io::{self, BufRead, Read};
use std::sync::mpsc::{self, Receiver, Sender};
use std::{mem, thread};

/// Large enough that threads seldom wait for each other, and small enough to stay in cache.
pub(crate) const PIECE_BYTES: usize = 1 << 20;
/// Enough to hide the time of reading. Only decompressing gains from getting further ahead.
pub(crate) const LEAST_LEAD: usize = 2 * PIECE_BYTES;
/// A piece counts as at least this much, which bounds the number of tiny files in waiting.
const LEAST_PIECE: usize = 4 << 10;

/// Bytes to read, with a label that is handed over first.
pub(crate) struct Stream<T> {
    pub(crate) label: T,
    pub(crate) reader: Box<dyn Read + Send>,
    /// The number of bytes, if that is known. It need not be right.
    pub(crate) size: Option<u64>,
    /// The most bytes that may wait for their turn.
    pub(crate) lead: usize,
}

enum Message<T> {
    Label(T),
    /// A short piece is the last of its stream.
    Piece(io::Result<Vec<u8>>),
}

/// Streams that a thread opens and reads in order. Reading this gives the bytes of the current one.
pub(crate) struct ReadAhead<T> {
    piece: Vec<u8>,
    taken: usize,
    is_last: bool,
    full: Receiver<Message<T>>,
    empty: Sender<Vec<u8>>,
}

impl<T: Send + 'static> ReadAhead<T> {
    pub(crate) fn start(
        streams: impl Iterator<Item = Stream<T>> + Send + 'static,
    ) -> io::Result<Self> {
        let ((send_full, full), (empty, take_empty)) = (mpsc::channel(), mpsc::channel());
        // The thread is never joined, so that an error here need not wait for a stalled pipe.
        thread::Builder::new().spawn(move || read_all(streams, &send_full, &take_empty))?;
        Ok(Self { piece: Vec::new(), taken: 0, is_last: true, full, empty })
    }
}

/// Ends early after an error, or once nobody listens.
fn read_all<T>(
    streams: impl Iterator<Item = Stream<T>>,
    full: &Sender<Message<T>>,
    empty: &Receiver<Vec<u8>>,
) -> Option<()> {
    let mut lent = 0;
    for Stream { label, mut reader, size, lead } in streams {
        full.send(Message::Label(label)).ok()?;
        // One byte more lets a small file show its end without growing its buffer.
        let room = size.map_or(PIECE_BYTES, |size| size.min(PIECE_BYTES as u64 - 1) as usize + 1);
        let mut has_more = true;
        while has_more {
            let mut piece = empty.try_recv().unwrap_or_default();
            lent -= piece.capacity();
            while lent > lead {
                piece = empty.recv().ok()?;
                lent -= piece.capacity();
            }
            piece.clear();
            piece.shrink_to(room.max(LEAST_PIECE));
            piece.reserve_exact(room.max(LEAST_PIECE));
            match reader.by_ref().take(PIECE_BYTES as u64).read_to_end(&mut piece) {
                Ok(count) => has_more = count == PIECE_BYTES,
                Err(error) => return full.send(Message::Piece(Err(error))).ok(),
            }
            lent += piece.capacity();
            full.send(Message::Piece(Ok(piece))).ok()?;
        }
    }
    Some(())
}

impl<T> ReadAhead<T> {
    /// Moves on to the next stream, past what is left of this one.
    pub(crate) fn next_stream(&mut self) -> io::Result<T> {
        loop {
            match self.receive()? {
                Message::Piece(piece) => self.piece = piece?,
                Message::Label(label) => {
                    self.is_last = false;
                    return Ok(label);
                }
            }
        }
    }

    fn receive(&mut self) -> io::Result<Message<T>> {
        self.taken = 0;
        if self.piece.capacity() > 0 {
            // This fails once the thread has reached the end, and needs no more buffers.
            let _ = self.empty.send(mem::take(&mut self.piece));
        }
        self.full.recv().map_err(|_| has_failed())
    }
}

fn has_failed() -> io::Error {
    io::Error::other("reading has failed")
}

impl<T> BufRead for ReadAhead<T> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.taken == self.piece.len() && !self.is_last {
            let Message::Piece(piece) = self.receive()? else { return Err(has_failed()) };
            self.piece = piece?;
            self.is_last = self.piece.len() < PIECE_BYTES;
        }
        Ok(&self.piece[self.taken..])
    }

    fn consume(&mut self, count: usize) {
        self.taken += count;
    }
}

impl<T> Read for ReadAhead<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
