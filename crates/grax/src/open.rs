//! Opening an archive, wherever its bytes are.

use std::io;
use std::path::Path;

use layered_index::DEFAULT_READ_MEMORY;

use crate::{Archive, Error, Index, Source};

/// How to open an [`Archive`]. Each part of it is read and checked when it is first used.
#[derive(Clone, Copy, Debug)]
pub struct OpenOptions {
    memory: u64,
    verify: bool,
}

impl Default for OpenOptions {
    fn default() -> Self {
        Self { memory: DEFAULT_READ_MEMORY, verify: true }
    }
}

/// Whether [`OpenOptions::open`] takes this for a URL. A file of such a name is `./NAME`.
pub fn is_url(place: &Path) -> bool {
    #[cfg(feature = "remote")]
    return grax_remote::is_url(place);
    #[cfg(not(feature = "remote"))]
    return place.to_string_lossy().contains("://") && !place.exists();
}

impl OpenOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The most bytes for decoded pages and for expanding; by default 256 MiB.
    #[must_use]
    pub fn memory(self, memory: u64) -> Self {
        Self { memory, ..self }
    }

    /// With `false`, a path's checksums are skipped, so that a very large flat file opens at once.
    #[must_use]
    pub fn verify(self, verify: bool) -> Self {
        Self { verify, ..self }
    }

    /// Maps the file at a path, or with the feature `remote` reads the one at a URL by ranges.
    pub fn open(&self, place: impl AsRef<Path>) -> Result<Archive, Error> {
        Archive::new(self.open_index(place.as_ref())?)
    }

    /// Takes a whole file in memory.
    pub fn open_bytes(&self, bytes: impl Into<Vec<u8>>) -> Result<Archive, Error> {
        Archive::new(Index::from_bytes(bytes.into())?.with_memory_limit(self.memory))
    }

    /// Reads by ranges. With the feature `remote`, near ones are merged, and a pass reads ahead.
    pub fn open_source(&self, source: impl Source + 'static) -> Result<Archive, Error> {
        #[cfg(feature = "remote")]
        let index = grax_remote::open_source(source, self.memory);
        #[cfg(not(feature = "remote"))]
        let index = Index::from_source_within(source, self.memory);
        Archive::new(index?)
    }

    pub(crate) fn open_index(&self, place: &Path) -> Result<Index, layered_index::Error> {
        let refuse = |cause: &str| Err(io::Error::new(io::ErrorKind::InvalidInput, cause).into());
        if is_url(place) {
            #[cfg(feature = "remote")]
            return grax_remote::open(&place.to_string_lossy(), self.memory);
            #[cfg(not(feature = "remote"))]
            return refuse("reading a URL needs the feature `remote` of the crate grax");
        } else if place.is_dir() {
            return refuse("this is a folder, not an index");
        }
        let open = if self.verify { Index::open_lazy } else { Index::open_unverified };
        Ok(open(place)?.with_memory_limit(self.memory))
    }
}
