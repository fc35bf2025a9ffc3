//! The bases of the pool, from the aligner to their volumes.

use std::sync::OnceLock;

use genome_parse::Aligner;
use page_codec::edits::Part;
use rayon::prelude::*;

use super::Made;
use super::group::Stretch;
use super::output::Output;
use super::stored::store;
use super::task::{Task, Workers};
use super::toggles::Toggles;
use crate::container::kind;
use crate::error::Error;
use crate::flat::Layout;
use crate::options::Profile;

/// Longer volumes find more of their own repeats, and take longer for each base.
const LONGEST_VOLUME: u64 = 32 << 20;

type Sections = Task<Result<Made, Error>>;

pub(super) struct Bases {
    pub(super) aligner: Aligner,
    /// The case that they had when they were first seen.
    pub(super) case: Toggles,
    /// How many are in volumes that are written.
    pub(super) stored: u64,
    /// The volume after those: its number, its length and its sections.
    begun: Option<(usize, u64, Sections)>,
    /// The length of a volume, and the memory for making one.
    pub(super) volume: u64,
    room: u64,
}

impl Bases {
    /// The aligner takes up to `held` bytes, and making volumes up to `scratch` more.
    pub(super) fn new(held: u64, scratch: u64) -> Self {
        let volume = (scratch / 10).min(LONGEST_VOLUME) & !0xffff;
        Self {
            aligner: Aligner::new(held),
            case: Toggles::default(),
            stored: 0,
            begun: None,
            volume,
            room: scratch,
        }
    }

    /// Their number, also before the aligner has been given those of an earlier file.
    pub(super) fn length(&self) -> u64 {
        self.aligner.pool_length().max(self.stored)
    }

    pub(super) fn memory(&self) -> u64 {
        self.aligner.memory() + 2 * self.case.count() + self.begun.as_ref().map_or(0, |_| self.room)
    }

    pub(super) fn align(&mut self, text: &Stretch, output: &Output) -> Result<Vec<Part>, Error> {
        let failure = OnceLock::new();
        let recall = |start, out: &mut [u8]| {
            if let Err(error) = output.read(start, out) {
                failure.set(error).ok();
            }
        };
        let parts = self.aligner.align(text.letters, &text.starts, &recall);
        failure.into_inner().map_or(Ok(parts), Err)
    }

    /// Begins each volume that is full, and at the end the last one. Each waits for the one before.
    pub(super) fn begin_volumes(
        &mut self,
        output: &mut Output,
        workers: &mut Workers,
        profile: Profile,
        is_end: bool,
    ) -> Result<(), Error> {
        const PART: usize = 1 << 20;
        while let start = self.stored + self.begun.as_ref().map_or(0, |begun| begun.1)
            && let length @ 1.. = (self.aligner.pool_length() - start).min(self.volume)
            && (is_end || length == self.volume)
        {
            self.end_volume(output)?;
            let mut pool = vec![0; length as usize];
            pool.par_chunks_mut(PART).enumerate().for_each(|(number, part)| {
                self.aligner.spell(start + (number * PART) as u64, part);
            });
            let (case, room) = (self.case.book(start..start + length), self.room * 3 / 4);
            let task = workers.start(move || {
                let mut made =
                    store(Layout { layers: Vec::new(), split: pool.len(), pool }, profile, room)?;
                made.extend(case.map(|book| (kind::POOL_CASE, book)));
                Ok(made)
            });
            self.begun = Some((output.reserve(start, length), length, task?));
        }
        Ok(())
    }

    /// Writes the volume that was begun last.
    pub(super) fn end_volume(&mut self, output: &mut Output) -> Result<(), Error> {
        let Some((volume, length, task)) = self.begun.take() else { return Ok(()) };
        self.stored += length;
        output.fill(volume, task.wait()?)
    }
}
