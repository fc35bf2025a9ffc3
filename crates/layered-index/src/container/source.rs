//! Where the bytes of a file come from, if they are not in memory.

use std::fs::File;
use std::io;
use std::ops::Range;

/// A file that can be read at any place, and may fail at any read: on a disk, a server or elsewhere.
///
/// Its bytes must not change while it is in use. If they do, queries fail with
/// [`Error::Damaged`](crate::Error::Damaged). See [`Index::from_source`](crate::Index::from_source).
pub trait Source: Send + Sync {
    /// The number of bytes. It is asked for once, before any read.
    fn size(&self) -> io::Result<u64>;

    /// Fills all of `buffer` from `offset` on. The range lies within the size.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()>;

    /// Fills each buffer from its offset on. These are all the reads that one step of a query
    /// needs, so a source with slow round trips should make them at once.
    fn read_many(&self, reads: &mut [(u64, &mut [u8])]) -> io::Result<()> {
        reads.iter_mut().try_for_each(|(offset, buffer)| self.read_at(*offset, buffer))
    }

    /// Whether a read of this range would take no round trip that [`Source::prefetch`] could save.
    ///
    /// A source that keeps what it fetches should have both methods. A query then takes one round
    /// trip a step, however many volumes and segments it touches.
    fn is_at_hand(&self, _range: Range<u64>) -> bool {
        true
    }

    /// Fetches ranges that are about to be read. They may overlap, and are in no order.
    fn prefetch(&self, _ranges: &[Range<u64>]) -> io::Result<()> {
        Ok(())
    }
}

impl Source for Vec<u8> {
    fn size(&self) -> io::Result<u64> {
        Ok(self.len() as u64)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let part = usize::try_from(offset).ok().and_then(|at| self.get(at..)?.get(..buffer.len()));
        part.map(|part| buffer.copy_from_slice(part)).ok_or(io::ErrorKind::UnexpectedEof.into())
    }
}

impl Source for File {
    fn size(&self) -> io::Result<u64> {
        Ok(self.metadata()?.len())
    }

    #[cfg(unix)]
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        std::os::unix::fs::FileExt::read_exact_at(self, buffer, offset)
    }

    #[cfg(windows)]
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        use std::os::windows::fs::FileExt;

        let mut done = 0;
        while done < buffer.len() {
            match self.seek_read(&mut buffer[done..], offset + done as u64)? {
                0 => return Err(io::ErrorKind::UnexpectedEof.into()),
                count => done += count,
            }
        }
        Ok(())
    }
}
