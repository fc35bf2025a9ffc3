//! The bases of the pool, from the aligner to their volumes.

use std::sync::OnceLock;

use genome_parse::Aligner;
use page_codec::edits::Part;
use rayon::prelude::*;

use super::group::Stretch;
use super::output::Output;
use super::stored::store;
use super::toggles::Toggles;
use crate::container::kind;
use crate::error::Error;
use crate::flat::Layout;
use crate::options::Profile;

/// Longer volumes find more of their own repeats, and take longer for each base.
const LONGEST_VOLUME: u64 = 32 << 20;

pub(super) struct Bases {
    pub(super) aligner: Aligner,
    /// The case that they had when they were first seen.
    pub(super) case: Toggles,
    /// How many are in volumes.
    pub(super) stored: u64,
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
            volume,
            room: scratch,
        }
    }

    /// Their number, also before the aligner has been given those of an earlier file.
    pub(super) fn length(&self) -> u64 {
        self.aligner.pool_length().max(self.stored)
    }

    pub(super) fn memory(&self) -> u64 {
        self.aligner.memory() + 2 * self.case.count()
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

    /// Writes the volumes that are full, and at the end the last one.
    pub(super) fn store(
        &mut self,
        output: &mut Output,
        profile: Profile,
        is_end: bool,
    ) -> Result<(), Error> {
        const PART: usize = 1 << 20;
        while let length @ 1.. = (self.aligner.pool_length() - self.stored).min(self.volume)
            && (is_end || length == self.volume)
        {
            let (start, mut pool) = (self.stored, vec![0; length as usize]);
            pool.par_chunks_mut(PART).enumerate().for_each(|(number, part)| {
                self.aligner.spell(start + (number * PART) as u64, part);
            });
            let mut made = store(
                Layout { layers: Vec::new(), split: pool.len(), pool },
                profile,
                self.room * 3 / 4,
            )?;
            made.extend(self.case.book(start..start + length).map(|book| (kind::POOL_CASE, book)));
            let volume = output.reserve(start, length);
            output.fill(volume, made)?;
            self.stored += length;
        }
        if !is_end {
            self.aligner.forget(self.stored);
        }
        Ok(())
    }
}
