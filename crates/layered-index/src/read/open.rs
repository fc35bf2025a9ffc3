//! The ways to open an index.

use std::path::Path;
use std::sync::Arc;

use succinct_child::kernel::Kernel;

use super::index::Index;
use super::store::Store;
use crate::container::directory::declared_size;
use crate::container::mapping::Storage;
use crate::container::{Container, Source};
use crate::error::Error;
use crate::options::DEFAULT_READ_MEMORY;

/// Up to this size, checking a whole file takes about a millisecond.
const QUICK_TO_SCAN: u64 = 2 << 20;

fn mapped(path: &Path) -> Result<Container, Error> {
    Container::new(Storage::open(path, declared_size)?)
}

impl Index {
    /// Maps a file and checks every byte against its checksums.
    ///
    /// The file must not be truncated or written in place while the index lives. Replacing it by a
    /// rename, as [`Index::save`] and `grax build` do, or deleting it, is fine.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::checked(mapped(path.as_ref())?, Container::scan)
    }

    /// As [`Index::open`], but leaves each page of a large file to be checked when it is read.
    ///
    /// Damage still never gives a wrong answer, and a paged file of any size opens at once.
    pub fn open_lazy(path: impl AsRef<Path>) -> Result<Self, Error> {
        match mapped(path.as_ref())? {
            file if file.size <= QUICK_TO_SCAN => Self::checked(file, Container::scan),
            file => Self::checked(file, Container::scan_all_but_pages),
        }
    }

    /// As [`Index::open_lazy`], for a small file too: a damaged page fails only its own queries.
    pub fn open_unscanned(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::checked(mapped(path.as_ref())?, Container::scan_all_but_pages)
    }

    /// As [`Index::open`], but checks only the header, in a time that does not depend on the size.
    ///
    /// Damage may then give wrong answers, except in pages, which have checksums of their own.
    pub fn open_unverified(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::checked(mapped(path.as_ref())?, |_| Ok(()))
    }

    /// As [`Index::open`], from the bytes of a file.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, Error> {
        Self::checked(Container::new(Storage::Owned(bytes))?, Container::scan)
    }

    /// As [`Index::open_lazy`], from any source of bytes. A failed read fails only its query.
    ///
    /// This reads the front of the file, and queries read the pages that they need. A flat file,
    /// or one of format 1 or 2, is read whole at once, if it fits the memory limit.
    ///
    /// ```
    /// # use layered_index::{BuildOptions, Index, Writer};
    /// # let mut writer = Writer::new(&BuildOptions::default(), None)?;
    /// # writer.push(b"from anywhere")?;
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("x.grax");
    /// # writer.finish(&BuildOptions::default())?.save(&path)?;
    /// let index = Index::from_source(std::fs::File::open(path)?)?;
    /// assert_eq!(index.extract(5, 8)?, b"anywhere");
    /// # Ok::<(), layered_index::Error>(())
    /// ```
    pub fn from_source(source: impl Source + 'static) -> Result<Self, Error> {
        Self::from_source_within(source, DEFAULT_READ_MEMORY)
    }

    /// As [`Index::from_source`], with another [memory limit](Index::with_memory_limit).
    pub fn from_source_within(source: impl Source + 'static, memory: u64) -> Result<Self, Error> {
        let file = Container::fetch(Arc::new(source), memory)?;
        Ok(Self::checked(file, Container::scan_all_but_pages)?.with_memory_limit(memory))
    }

    pub(crate) fn checked(
        file: Container,
        check: fn(&Container) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        check(&file)?;
        let kernel = Kernel::from_env().map_err(Error::Kernel)?;
        Ok(Self::of(Store::read(&file, kernel, DEFAULT_READ_MEMORY)?, Arc::new(file)))
    }
}
