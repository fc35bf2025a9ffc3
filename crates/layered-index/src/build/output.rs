//! The file while it grows, with its pool open for reading.

use std::fs::File;
use std::ops::Range;

use succinct_child::kernel::Kernel;

use super::Made;
use crate::container::contents::{Checksum, Contents, Entry, FIRST_BYTE};
use crate::container::sink::{self, Sink};
use crate::container::{Container, Section, kind};
use crate::error::Error;
use crate::options::{BuildOptions, Target};
use crate::read::cache::Cache;
use crate::read::cold::Cold;
use crate::read::index::Index;
use crate::read::volume::{Volume, read_pool};

pub(super) struct Output {
    sink: Sink,
    /// The address and the length of each volume.
    extents: Vec<(u64, u64)>,
    segments: Vec<Entry>,
    /// The paged volumes of bases, and those of bytes.
    readers: [Vec<Volume>; 2],
    cache: Cache,
}

/// What a volume adds to a file.
pub(super) fn cost(made: &Made) -> u64 {
    made.iter().map(|(_, bytes)| sink::cost(bytes.len())).sum()
}

impl Output {
    /// Fills `file`, or else memory. What is read back takes up to `cache` bytes.
    pub(super) fn new(file: Option<File>, cache: u64) -> Self {
        let (extents, segments, readers) = Default::default();
        Self { sink: Sink::new(file), extents, segments, readers, cache: Cache::new(cache) }
    }

    /// The number of a new volume, whose sections may follow later.
    pub(super) fn reserve(&mut self, address: u64, length: u64) -> usize {
        self.extents.push((address, length));
        self.extents.len() - 1
    }

    /// The number of the volume that is exactly this part of the pool.
    pub(super) fn volume_of(&self, address: u64, length: u64) -> Option<usize> {
        self.extents.iter().rposition(|&extent| extent == (address, length))
    }

    pub(super) fn fill(&mut self, volume: usize, made: Made) -> Result<(), Error> {
        let sections = made.into_iter().map(|(kind, bytes)| self.sink.push(kind, volume, &bytes));
        let sections = sections.collect::<Result<_, _>>()?;
        self.open(volume, sections)
    }

    /// Copies a volume of another file.
    pub(super) fn copy_volume(&mut self, old: &Volume) -> Result<(), Error> {
        let volume = self.reserve(old.span.start, old.length());
        let sections = old.sections.iter().map(|section| self.sink.copy(section, volume));
        let sections = sections.collect::<Result<_, _>>()?;
        self.open(volume, sections)
    }

    fn open(&mut self, volume: usize, sections: Vec<Section>) -> Result<(), Error> {
        if sections.iter().any(|section| section.row.kind == kind::PAGED_POOL) {
            let address = self.extents[volume].0;
            let reader = Volume::read(address, sections, Kernel::best())?;
            self.readers[usize::from(address >= FIRST_BYTE)].push(reader);
        }
        Ok(())
    }

    /// Adds a section of the segment that is added next.
    pub(super) fn add_book(&mut self, kind: u32, book: &[u8]) -> Result<(), Error> {
        self.sink.push(kind, self.segments.len(), book).map(drop)
    }

    /// The same from another file.
    pub(super) fn copy_book(&mut self, section: &Section) -> Result<(), Error> {
        self.sink.copy(section, self.segments.len()).map(drop)
    }

    pub(super) fn add_segment(&mut self, entry: Entry) {
        self.segments.push(entry);
    }

    pub(super) fn has_segments(&self) -> bool {
        !self.segments.is_empty()
    }

    /// The part of the pool and the stored size of each volume of bytes that can be read.
    pub(super) fn byte_volumes(&self) -> impl Iterator<Item = (Range<u64>, u64)> {
        self.readers[1].iter().map(|volume| (volume.span.clone(), volume.size()))
    }

    /// Fills `out` with the stored pool from `start` on.
    pub(super) fn read(&self, start: u64, out: &mut [u8]) -> Result<(), Error> {
        let volumes = &self.readers[usize::from(start >= FIRST_BYTE)];
        read_pool(volumes, &mut Cold::new(&self.cache, u64::MAX), start, out)
    }

    /// Finishes the file. A `last` volume is made for the target, or what is left of a budget.
    pub(super) fn finish(
        mut self,
        options: &BuildOptions,
        checksum: Option<Checksum>,
        last: Option<(usize, impl FnOnce(Target) -> Result<Made, Error>)>,
    ) -> Result<Index, Error> {
        let length = self.segments.iter().map(|entry| entry.length).sum();
        let contents = Contents {
            options: Some(BuildOptions { sections: Vec::new(), rank: Vec::new(), ..*options }),
            checksums: Vec::from_iter(checksum.map(|checksum| (0..length, checksum))),
            addresses: self.extents.iter().map(|extent| extent.0).collect(),
            segments: std::mem::take(&mut self.segments),
        };
        self.sink.push(kind::CONTENTS, 0, &contents.write())?;
        for (kind, bytes) in &options.sections {
            self.sink.push(*kind, 0, bytes)?;
        }
        let taken = self.sink.size();
        let made = last.map(|(volume, make)| match options.target {
            Target::Budget(budget) => match make(Target::Budget(budget.saturating_sub(taken))) {
                Err(Error::OverBudget { least, .. }) => {
                    Err(Error::OverBudget { budget, least: least + taken })
                }
                made => Ok((volume, made?)),
            },
            target => Ok((volume, make(target)?)),
        });
        if let Some((volume, made)) = made.transpose()? {
            self.fill(volume, made)?;
        }
        Index::checked(Container::new(self.sink.finish()?)?, |_| Ok(()))
    }
}
