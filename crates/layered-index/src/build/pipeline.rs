//! The policy of a build: what goes where, how memory is shared, and when a part is finished.

use std::fs::File;
use std::mem;

use page_codec::edits::Part;

use super::bases::Bases;
use super::batch::Batch;
use super::bytes::Bytes;
use super::case;
use super::draft::BATCH;
use super::far::Far;
use super::group::{Group, Stretch};
use super::output::Output;
use super::route::Router;
use super::task::Workers;
use super::tiles::{self, Shape};
use crate::container::contents::{Checksum, Entry, FIRST_BYTE, Summer};
use crate::container::kind;
use crate::error::Error;
use crate::options::{BuildOptions, DEFAULT_BUILD_MEMORY, Profile, Target};
use crate::read::index::Index;

/// The memory that a build takes whatever its text: the program, buffers and compressors.
const FIXED_MEMORY: u64 = 20 << 20;
/// Reading one sample decodes the edits of its whole batch, so a large one ends at this many.
const SAMPLES: u64 = 64;
const LARGE_BATCH: u64 = 8 << 20;

pub(super) struct Pipeline {
    pub(super) options: BuildOptions,
    /// The memory to share out.
    pub(super) room: u64,
    pub(super) output: Output,
    pub(super) summer: Summer,
    router: Router,
    pub(super) bases: Bases,
    pub(super) bytes: Bytes,
    far: Far,
    pub(super) batch: Batch,
}

/// What takes a share of the memory gains nothing past the default's.
fn capped(room: u64) -> u64 {
    room.min(DEFAULT_BUILD_MEMORY - FIXED_MEMORY)
}

impl Pipeline {
    pub(super) fn new(options: &BuildOptions, file: Option<File>) -> Self {
        let options = BuildOptions { sections: Vec::new(), ..options.clone() };
        let room = options.memory.unwrap_or(DEFAULT_BUILD_MEMORY) - FIXED_MEMORY;
        Self {
            output: Output::new(file, capped(room) / 64),
            summer: Summer::default(),
            router: Router::default(),
            bases: Bases::new(room / 3 * 2, capped(room) / 6),
            bytes: Bytes::new(&options, FIRST_BYTE),
            far: Far::new(room / 8),
            batch: Batch::default(),
            options,
            room,
        }
    }

    /// The bytes of a group.
    pub(super) fn group_size(&self) -> usize {
        (self.room / 128 / BATCH as u64).clamp(1, 8) as usize * BATCH
    }

    /// The profile, unless each segment must be one volume: for a budget, or to be flat.
    pub(super) fn profile(&self) -> Option<Profile> {
        let Target::Profile(profile) = self.options.target else { return None };
        (!self.options.must_be_flat()).then_some(profile)
    }

    /// The memory for the draft.
    fn draft_room(&self) -> u64 {
        let others = self.bases.memory() + self.far.memory() + self.batch.memory();
        self.room.saturating_sub(others).max(self.room / 8)
    }

    pub(super) fn push(&mut self, group: &Group) -> Result<(), Error> {
        let (letters, has_pool) = (&group.letters[..], self.bases.aligner.pool_length() > 0);
        let has_profile = self.profile().is_some();
        let route = || match has_profile {
            true => self.router.split(group, has_pool),
            false => vec![(0..letters.len(), false)],
        };
        let (stretches, ()) = rayon::join(route, || self.summer.update(letters));
        for (range, is_bases) in stretches {
            if is_bases {
                self.push_bases(&group.stretch(range))?;
                continue;
            }
            for start in range.clone().step_by(BATCH) {
                let text = group.stretch(start..range.end.min(start + BATCH));
                let parts = self.parse_bytes(text.letters, has_profile)?;
                self.batch.case.push(self.batch.length, &text, &[]);
                self.push_parts(parts)?;
            }
        }
        Ok(())
    }

    fn push_bases(&mut self, text: &Stretch) -> Result<(), Error> {
        self.make_room()?;
        let frontier = self.bases.aligner.pool_length();
        let mut parts = self.bases.align(text, &self.output)?;
        if self.bases.case.count() < self.room / 64 {
            case::teach(&mut self.bases.case, frontier, &parts, text);
        }
        let guess = case::predict(&self.bases.case, &mut parts, text);
        self.batch.case.push(self.batch.length, text, &guess);
        self.bases.aligner.forget(self.bases.stored);
        self.push_parts(parts)
    }

    /// Lets `workers` store the bases that are due. Only the thread that owns them may wait for them.
    pub(super) fn store_bases(&mut self, workers: &mut Workers, is_end: bool) -> Result<(), Error> {
        let profile = self.profile().unwrap_or_default();
        self.bases.begin_volumes(&mut self.output, workers, profile, is_end)
    }

    /// The parts of up to a batch of bytes. All of them join the pool, unless it `looks_far`.
    pub(super) fn parse_bytes(&mut self, text: &[u8], looks_far: bool) -> Result<Vec<Part>, Error> {
        self.make_room()?;
        let room = self.draft_room();
        self.bytes.parse(text, looks_far.then_some(&mut self.far), &self.output, room)
    }

    /// Adds parts whose case the batch has been told.
    pub(super) fn push_parts(&mut self, parts: Vec<Part>) -> Result<(), Error> {
        parts.into_iter().for_each(|part| self.batch.push(part));
        let Batch { length, parts, .. } = self.batch;
        let has_enough = parts >= LARGE_BATCH && length / SAMPLES >= self.bases.length();
        if !has_enough && self.batch.memory() <= self.room / 10 {
            Ok(())
        } else if self.batch.only_copy() == Some((self.bytes.address, self.bytes.length)) {
            self.end_draft()
        } else {
            self.end_batch()
        }
    }

    fn make_room(&mut self) -> Result<(), Error> {
        if self.bytes.is_full(self.draft_room()) { self.end_draft() } else { Ok(()) }
    }

    /// Writes the drafted volume, and the batch, which is often just that.
    fn end_draft(&mut self) -> Result<(), Error> {
        // How much text is still to come is unknown, so a budget has nothing to spare.
        let target = match self.options.target {
            Target::Budget(_) => Target::Profile(Profile::Small),
            target => target,
        };
        let Bytes { address, length, .. } = self.bytes;
        let bytes = mem::replace(&mut self.bytes, Bytes::new(&self.options, address + length));
        let made = bytes.finish(&self.options, target, self.draft_room())?;
        let volume = self.output.reserve(address, length);
        self.output.fill(volume, made)?;
        self.end_batch()
    }

    fn end_batch(&mut self) -> Result<(), Error> {
        let batch = mem::take(&mut self.batch);
        if batch.length == 0 {
            return Ok(());
        }
        let volume =
            batch.only_copy().and_then(|(head, length)| self.output.volume_of(head, length));
        let (book, pool) = (capped(self.room) / 256, self.bases.length());
        let entry = match volume {
            Some(_) => Entry { length: batch.length, volume, ..Entry::default() },
            None => tiles::write(&batch, &Shape { book, pool }, &mut self.output)?,
        };
        for (kind, case) in
            [(kind::PREDICTED_CASE, batch.case.predicted), (kind::OWN_CASE, batch.case.own)]
        {
            case.book(0..batch.length).map_or(Ok(()), |book| self.output.add_book(kind, &book))?;
        }
        self.output.add_segment(entry);
        Ok(())
    }

    /// Finishes the file. Only the drafted volume heeds other `options` than those at the start.
    pub(super) fn finish(
        mut self,
        options: &BuildOptions,
        workers: &mut Workers,
    ) -> Result<Index, Error> {
        self.store_bases(workers, true)?;
        let (room, Bytes { address, length, .. }) = (self.draft_room(), &self.bytes);
        let is_empty = self.batch.length == 0 && !self.output.has_segments();
        let volume = (*length > 0 || is_empty).then(|| self.output.reserve(*address, *length));
        if is_empty {
            self.output.add_segment(Entry { volume, ..Entry::default() });
        }
        self.end_batch()?;
        self.bases.end_volume(&mut self.output)?;
        let Self { output, summer, bytes, bases, far, .. } = self;
        drop((bases, far));
        let last = volume.map(|volume| (volume, |target| bytes.finish(options, target, room)));
        output.finish(options, Some(Checksum::Summed(summer.sum())), last)
    }
}
