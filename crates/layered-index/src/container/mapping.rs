//! Shared views into a file's bytes, with reads that cost one comparison.
#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use memmap2::Mmap;

/// The bytes that follow every view, so that a vector load may start at its very end.
pub(crate) const PADDING: usize = 64;

/// The bytes of a whole file, which never move or change.
pub(crate) enum Storage {
    Mapped(Mmap),
    Owned(Vec<u8>),
}

impl Storage {
    /// Maps a regular file, and reads anything else, such as a pipe, as far as `expected_size` says.
    pub(crate) fn open(
        path: &Path,
        expected_size: impl Fn(&[u8]) -> Option<u64>,
    ) -> io::Result<Self> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() || metadata.len() == 0 {
            let mut bytes = Vec::new();
            (&file).take(PADDING as u64).read_to_end(&mut bytes)?;
            (&file).take(expected_size(&bytes).unwrap_or(0)).read_to_end(&mut bytes)?;
            return Ok(Self::Owned(bytes));
        }
        Self::map(&file)
    }

    pub(crate) fn map(file: &File) -> io::Result<Self> {
        // SAFETY: the mapping is read-only, and is sound while no one changes the file in place.
        // Grax only ever replaces an index by renaming, and `Index::open` documents the condition.
        let map = unsafe { Mmap::map(file)? };
        #[cfg(target_os = "linux")]
        if map.len() >= 2 << 20 {
            // Only a hint, which kernels without huge pages for files refuse.
            map.advise(memmap2::Advice::HugePage).ok();
        }
        Ok(Self::Mapped(map))
    }

    /// Stops counting the part of the file that was read so far as this process's memory.
    pub(crate) fn release(&self) {
        #[cfg(unix)]
        if let Self::Mapped(map) = self {
            // SAFETY: the mapping is shared and read-only, so the same bytes are mapped again at
            // the next read. It is only a hint, whose failure does no harm.
            unsafe { map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed).ok() };
        }
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Owned(bytes) => bytes,
        }
    }
}

/// A range of a [`Storage`] that at least [`PADDING`] more bytes follow.
#[derive(Clone)]
pub(crate) struct View {
    first: *const u8,
    length: usize,
    storage: Arc<Storage>,
}

// SAFETY: a view only reads bytes that never change, and `Storage` is `Send + Sync`.
unsafe impl Send for View {}
// SAFETY: as above.
unsafe impl Sync for View {}

impl View {
    /// All of `storage` but its last [`PADDING`] bytes.
    pub(crate) fn new(storage: Arc<Storage>) -> Option<Self> {
        let length = storage.bytes().len().checked_sub(PADDING)?;
        Some(Self { first: storage.bytes().as_ptr(), length, storage })
    }

    /// A view of a section that was made in memory.
    pub(crate) fn owning(mut bytes: Vec<u8>) -> Self {
        bytes.reserve_exact(PADDING);
        bytes.extend([0; PADDING]);
        Self::new(Arc::new(Storage::Owned(bytes))).expect("the padding is there")
    }

    /// See [`Storage::release`].
    pub(crate) fn release(&self) {
        self.storage.release();
    }

    /// Where it lies in its storage.
    pub(crate) fn place(&self) -> Range<usize> {
        let start = self.first.addr() - self.storage.bytes().as_ptr().addr();
        start..start + self.length
    }

    pub(crate) fn slice(&self, range: Range<usize>) -> Option<Self> {
        let length = self.bytes().get(range.clone())?.len();
        Some(Self { first: self.address(range.start), length, storage: self.storage.clone() })
    }

    #[inline(always)]
    pub(crate) fn bytes(&self) -> &[u8] {
        // SAFETY: the constructors keep the range inside the storage, which `self` keeps alive.
        unsafe { std::slice::from_raw_parts(self.first, self.length) }
    }

    /// The `N` bytes from `offset` on, if that is not past the view's end. They may reach past it.
    #[inline(always)]
    pub(crate) fn window<const N: usize>(&self, offset: u64) -> Option<&[u8; N]> {
        const { assert!(N <= PADDING) };
        // SAFETY: the read ends within `length + PADDING` bytes of `first`. All of those lie in the
        // storage, from whose whole slice `first` was derived.
        (offset <= self.length as u64).then(|| unsafe { &*self.first.add(offset as usize).cast() })
    }

    /// The bytes from `offset` on, with the [`PADDING`] after them.
    #[inline(always)]
    pub(crate) fn padded_from(&self, offset: u64) -> Option<&[u8]> {
        // SAFETY: as for `window`.
        let padded = unsafe { std::slice::from_raw_parts(self.first, self.length + PADDING) };
        (offset <= self.length as u64).then(|| &padded[offset as usize..])
    }

    /// An address for prefetching, which need not be valid.
    #[inline(always)]
    pub(crate) fn address(&self, offset: usize) -> *const u8 {
        self.first.wrapping_add(offset)
    }
}

impl AsRef<[u8]> for View {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        self.bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_equals_the_checked_slice() {
        let bytes: Vec<u8> = (0..100).collect();
        let whole = View::new(Arc::new(Storage::Owned(bytes.clone()))).unwrap();
        let tail = whole.slice(30..36).unwrap();
        for offset in 0..100 {
            let expected = bytes.get(30 + offset..).and_then(<[u8]>::first_chunk::<PADDING>);
            assert_eq!(tail.window(offset as u64), expected);
        }
        assert!(tail.window::<1>(u64::MAX).is_none());
        assert!(whole.slice(30..37).is_none());
        assert!(View::new(Arc::new(Storage::Owned(vec![0; PADDING - 1]))).is_none());
    }
}
