//! The buffer that an input is read into.

use std::io::{self, BufRead, ErrorKind, Read};
use std::ops::Range;

/// Large enough that threads seldom wait for each other, and small enough to stay in cache.
pub(crate) const PIECE_BYTES: usize = 1 << 20;
/// A piece takes at least this much, which bounds the number of tiny files in waiting.
const LEAST_PIECE: usize = 4 << 10;
/// A large allocation starts 16 bytes into a page, and AMD's CPUs take 8 times as long to copy a
/// file's pages to such a place. So reading starts at a multiple of this.
const ALIGNMENT: usize = 64;

/// Some bytes of a stream.
#[derive(Default)]
pub(crate) struct Piece {
    buffer: Vec<u8>,
    unread: Range<usize>,
    /// Whether the stream goes on after it.
    pub(crate) has_more: bool,
}

impl Piece {
    /// Takes the next bytes of a stream, which likely has `size` of them left.
    pub(crate) fn fill(&mut self, reader: &mut dyn Read, size: Option<u64>) -> io::Result<()> {
        // One byte more lets a small file show its end.
        let room = size.map_or(PIECE_BYTES, |size| size.min(PIECE_BYTES as u64 - 1) as usize + 1);
        let room = room.max(LEAST_PIECE);
        if !(room..=2 * room).contains(&self.buffer.len().saturating_sub(ALIGNMENT)) {
            self.buffer = vec![0; room + ALIGNMENT];
        }
        let start = self.buffer.as_ptr().addr().wrapping_neg() % ALIGNMENT;
        (self.unread, self.has_more) = (start..start, true);
        while self.has_more && self.unread.len() < room {
            match reader.read(&mut self.buffer[self.unread.end..start + room]) {
                Ok(count) => {
                    (self.unread.end, self.has_more) = (self.unread.end + count, count > 0)
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    pub(crate) fn memory(&self) -> usize {
        self.buffer.len().saturating_sub(ALIGNMENT)
    }
}

/// What gives the pieces of streams.
pub(crate) trait Supply {
    /// Replaces `piece` by the one after it.
    fn refill(&mut self, piece: &mut Piece) -> io::Result<()>;
}

/// The bytes of a supply's current stream.
pub(crate) struct Pieces<S> {
    pub(crate) supply: S,
    piece: Piece,
}

impl<S> Pieces<S> {
    pub(crate) fn new(supply: S) -> Self {
        Self { supply, piece: Piece::default() }
    }

    /// Drops what is left of a stream, once the supply has gone on to the next.
    pub(crate) fn restart(&mut self) {
        (self.piece.unread, self.piece.has_more) = (0..0, true);
    }
}

impl<S: Supply> BufRead for Pieces<S> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.piece.unread.is_empty() && self.piece.has_more {
            self.supply.refill(&mut self.piece)?;
        }
        Ok(&self.piece.buffer[self.piece.unread.clone()])
    }

    fn consume(&mut self, count: usize) {
        self.piece.unread.start += count;
    }
}

impl<S: Supply> Read for Pieces<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

/// A stream that is read on the caller's thread.
pub(crate) struct Direct {
    pub(crate) reader: Box<dyn Read + Send>,
    /// The number of bytes, if that is known and none has been read. It need not be right.
    pub(crate) size: Option<u64>,
}

impl Supply for Direct {
    fn refill(&mut self, piece: &mut Piece) -> io::Result<()> {
        piece.fill(&mut self.reader, self.size.take())
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Cursor, Read};

    use super::{Direct, PIECE_BYTES, Pieces};

    #[test]
    fn a_stream_comes_whole_whatever_its_size_was_said_to_be() {
        for length in [0, 1, 4096, PIECE_BYTES - 1, PIECE_BYTES, 2 * PIECE_BYTES + 5] {
            let bytes = Vec::from_iter((0..length).map(|at| (at % 251) as u8));
            for size in
                [None, Some(0), Some(length as u64 / 2), Some(length as u64), Some(u64::MAX)]
            {
                let reader = Box::new(Cursor::new(bytes.clone()));
                let (mut pieces, mut got) = (Pieces::new(Direct { reader, size }), Vec::new());
                pieces.restart();
                pieces.read_to_end(&mut got).unwrap();
                assert!(got == bytes, "{length} {size:?}");
            }
        }
    }
}
