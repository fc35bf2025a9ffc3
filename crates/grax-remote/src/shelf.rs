//! Where fetched bytes are kept: the first in memory, and the rest in a temporary file.

use std::fs::File;
use std::sync::Arc;
use std::{io, process};

use layered_index::Source;

/// The least that is kept whatever the limit, so that a step's pages last until they are read.
const LEAST_IN_MEMORY: u64 = 4 << 20;
const LEAST_ON_DISK: u64 = 256 << 20;

pub(crate) enum Kept {
    Memory(Vec<u8>),
    /// At this offset. Those bytes never change, so a forked process can read them too.
    Disk(Arc<File>, u64),
}

impl Kept {
    pub(crate) fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        match self {
            Self::Memory(bytes) => bytes.read_at(offset, buffer),
            Self::Disk(file, start) => file.read_at(start + offset, buffer),
        }
    }
}

pub(crate) struct Shelf {
    limit: u64,
    in_memory: u64,
    on_disk: u64,
    /// The file that grows, and the only process that may write to it.
    file: Option<(Arc<File>, u32)>,
}

impl Shelf {
    /// An empty one, for an index with this memory limit.
    pub(crate) fn new(limit: u64) -> Self {
        Self { limit, in_memory: 0, on_disk: 0, file: None }
    }

    fn room(&self) -> u64 {
        (self.limit / 16).max(LEAST_IN_MEMORY)
    }

    /// Whether all should be forgotten. Without a disk, memory takes four times its share.
    pub(crate) fn is_full(&self) -> bool {
        self.in_memory > 4 * self.room()
            || self.on_disk > self.limit.saturating_mul(16).max(LEAST_ON_DISK)
    }

    pub(crate) fn put(&mut self, bytes: Vec<u8>) -> Kept {
        let size = bytes.len() as u64;
        if self.in_memory + size > self.room()
            && let Ok(file) = self.write(&bytes)
        {
            self.on_disk += size;
            return Kept::Disk(file, self.on_disk - size);
        }
        self.in_memory += size;
        Kept::Memory(bytes)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<Arc<File>> {
        let file = match self.file.take() {
            Some((file, owner)) if owner == process::id() => file,
            _ => tempfile::tempfile()?.into(),
        };
        self.file = Some((file.clone(), process::id()));
        #[cfg(unix)]
        let written = std::os::unix::fs::FileExt::write_at(&*file, bytes, self.on_disk)?;
        #[cfg(windows)]
        let written = std::os::windows::fs::FileExt::seek_write(&*file, bytes, self.on_disk)?;
        if written == bytes.len() { Ok(file) } else { Err(io::ErrorKind::StorageFull.into()) }
    }
}
