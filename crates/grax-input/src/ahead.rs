//! Reading and decompressing on another thread, in bounded memory.

use std::sync::mpsc::{self, Receiver, Sender};
use std::{io, mem, thread};

use crate::piece::{Direct, PIECE_BYTES, Piece, Supply};

/// Enough to hide the time of reading. Only decompressing gains from getting further ahead.
pub(crate) const LEAST_LEAD: usize = 2 * PIECE_BYTES;

/// Bytes to read, with a label that is handed over first.
pub(crate) struct Stream<T> {
    pub(crate) label: T,
    pub(crate) bytes: Direct,
    /// The most bytes that may wait for their turn.
    pub(crate) lead: usize,
}

enum Message<T> {
    Label(T),
    Piece(io::Result<Piece>),
}

/// Streams that a thread opens and reads in order.
pub(crate) struct ReadAhead<T> {
    full: Receiver<Message<T>>,
    empty: Sender<Piece>,
}

impl<T: Send + 'static> ReadAhead<T> {
    pub(crate) fn start(
        streams: impl Iterator<Item = Stream<T>> + Send + 'static,
    ) -> io::Result<Self> {
        let ((send_full, full), (empty, take_empty)) = (mpsc::channel(), mpsc::channel());
        // The thread is never joined, so that an error here need not wait for a stalled pipe.
        thread::Builder::new().spawn(move || read_all(streams, &send_full, &take_empty))?;
        Ok(Self { full, empty })
    }
}

/// Ends early after an error, or once nobody listens.
fn read_all<T>(
    streams: impl Iterator<Item = Stream<T>>,
    full: &Sender<Message<T>>,
    empty: &Receiver<Piece>,
) -> Option<()> {
    let mut lent = 0;
    for Stream { label, mut bytes, lead } in streams {
        full.send(Message::Label(label)).ok()?;
        let mut has_more = true;
        while has_more {
            let mut piece = empty.try_recv().unwrap_or_default();
            lent -= piece.memory();
            while lent > lead {
                piece = empty.recv().ok()?;
                lent -= piece.memory();
            }
            if let Err(error) = bytes.refill(&mut piece) {
                return full.send(Message::Piece(Err(error))).ok();
            }
            (lent, has_more) = (lent + piece.memory(), piece.has_more);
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
                Message::Piece(piece) => self.give_back(piece?),
                Message::Label(label) => return Ok(label),
            }
        }
    }

    fn give_back(&self, piece: Piece) {
        if piece.memory() > 0 {
            // This fails once the thread has reached the end, and needs no more buffers.
            let _ = self.empty.send(piece);
        }
    }

    fn receive(&self) -> io::Result<Message<T>> {
        self.full.recv().map_err(|_| has_failed())
    }
}

fn has_failed() -> io::Error {
    io::Error::other("reading has failed")
}

impl<T> Supply for ReadAhead<T> {
    fn refill(&mut self, piece: &mut Piece) -> io::Result<()> {
        self.give_back(mem::take(piece));
        let Message::Piece(next) = self.receive()? else { return Err(has_failed()) };
        next.map(|next| *piece = next)
    }
}
