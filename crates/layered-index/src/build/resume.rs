//! Going on with a finished file: what is stored is copied, and only its last segment is redone.

use std::ops::Range;

use page_codec::edits::Part;
use rayon::prelude::*;

use super::bytes::Bytes;
use super::draft::BATCH;
use super::pipeline::Pipeline;
use crate::container::VERSION;
use crate::container::contents::{Checksum, Entry, FIRST_BYTE, HASHED_BLOCK, Summer};
use crate::error::Error;
use crate::read::cold::Cold;
use crate::read::index::Index;
use crate::read::piece::Piece;
use crate::read::store::{Segment, Store};
use crate::read::volume::{Volume, read_pool};

/// A shorter text is built anew in an instant, unless that would lose where its sequences start.
const LEAST_TEXT: u64 = 8 << 20;
/// A last volume of bytes up to this size and length is drafted again. More text would gain much
/// from its short repeats, and it takes a few seconds at most.
const SMALL_VOLUME: (u64, u64) = (4 << 20, 512 << 20);
/// A segment is gone through in parts of this length.
const PART: u64 = 8 << 20;

impl Pipeline {
    /// Takes over the text of `index`, or tells that it has to be read and pushed instead.
    pub(super) fn resume(&mut self, index: &Index) -> Result<bool, Error> {
        let [(_, Checksum::Summed(sum))] = index.file.contents.checksums[..] else {
            return Ok(false);
        };
        let has_bases =
            index.store.volumes.first().is_some_and(|first| first.span.start < FIRST_BYTE);
        if index.format() < VERSION
            || index.len() <= LEAST_TEXT && !has_bases
            || !self.options.stores_like(&index.build_options())
        {
            return Ok(false);
        }
        index.file.scan_all_but_pages()?;
        let start = index.len() / HASHED_BLOCK * HASHED_BLOCK;
        let (rest, mut last) =
            (index.extract(start, (index.len() - start) as usize)?, Summer::at(start, 0));
        last.update(&rest);
        self.summer = Summer::at(start, sum.wrapping_sub(last.sum()));
        self.summer.update(&rest);

        // The cache has the memory that the aligner takes afterwards.
        let store = index.store.with(index.kernel(), self.room / 2);
        let (bases, bytes) =
            store.volumes.split_at(store.volumes.partition_point(|v| v.span.start < FIRST_BYTE));
        let (last, kept) = store.segments.split_last().expect("an index has a segment");
        let is_free =
            |volume: &&Volume| !kept.iter().any(|segment| store.is_text_of(segment, volume));
        let must_be_last = self.profile().is_none();
        let is_small = |v: &&Volume| v.size() <= SMALL_VOLUME.0 && v.length() <= SMALL_VOLUME.1;
        let redrafted = bytes
            .last()
            .filter(is_free)
            .filter(|v| store.is_text_of(last, v) && (must_be_last || is_small(v)));
        let reopened = bases.last().filter(is_free).filter(|v| v.length() <= self.bases.volume / 8);
        let [bases_end, bytes_end] =
            [(bases, reopened, 0), (bytes, redrafted, FIRST_BYTE)].map(|(all, open, first)| {
                open.map_or(all.last().map_or(first, |last| last.span.end), |open| open.span.start)
            });
        let is_tiled = |all: &[Volume], first| {
            all.iter()
                .try_fold(first, |end, v| (v.span.start == end).then_some(v.span.end))
                .is_some()
        };
        if !is_tiled(bases, 0) || !is_tiled(bytes, FIRST_BYTE) || bytes_end > FIRST_BYTE / 2 * 3 {
            return Err(Error::damaged("its volumes leave a gap in the pool"));
        }
        let is_copied = |v: &&Volume| {
            v.span.start < if v.span.start < FIRST_BYTE { bases_end } else { bytes_end }
        };
        store
            .volumes
            .iter()
            .filter(is_copied)
            .try_for_each(|volume| self.output.copy_volume(volume))?;
        (self.bases.stored, self.bytes) = (bases_end, Bytes::new(&self.options, bytes_end));

        let stays =
            redrafted.is_none() && bytes.iter().any(|volume| store.is_text_of(last, volume));
        let copied = &store.segments[..kept.len() + usize::from(stays)];
        for (segment, &entry) in copied.iter().zip(&index.file.contents.segments) {
            segment.sections.iter().try_for_each(|section| self.output.copy_book(section))?;
            let text = store.volumes.iter().find(|volume| store.is_text_of(segment, volume));
            let volume = text.and_then(|v| self.output.volume_of(v.span.start, v.length()));
            self.output.add_segment(Entry { volume, ..entry });
        }
        if !stays {
            self.redo(index, &store, last, redrafted.is_some())?;
        }
        drop(store);
        self.recall_bases(index).map(|()| true)
    }

    /// Pushes a segment's parts and case again, and its text too if that `is_drafted` again.
    fn redo(
        &mut self,
        index: &Index,
        store: &Store,
        segment: &Segment,
        is_drafted: bool,
    ) -> Result<(), Error> {
        let (length, step) =
            (segment.span.end - segment.span.start, if is_drafted { BATCH as u64 } else { PART });
        for start in (0..length).step_by(step as usize) {
            let piece = Piece::new(start, step.min(length - start) as usize, 0);
            let parts = if is_drafted {
                self.parse_bytes(&index.extract(segment.span.start + start, piece.length)?, false)?
            } else {
                let mut parts: Vec<(usize, Part)> = Vec::new();
                store.parts(segment, vec![piece], |place, part| parts.push((place, part)))?;
                parts.sort_by_key(|part| part.0);
                parts.into_iter().map(|part| part.1).collect()
            };
            let (origin, case) = (self.batch.length, &mut self.batch.case);
            for (book, toggles) in
                [(&segment.predicted_case, &mut case.predicted), (&segment.own_case, &mut case.own)]
            {
                store.toggled(book.as_ref(), vec![piece], |piece| {
                    toggles.set(shifted(piece, origin))
                })?;
            }
            self.push_parts(parts)?;
            index.file.release();
        }
        Ok(())
    }

    /// Gives the aligner the bases of the pool, and their case.
    fn recall_bases(&mut self, index: &Index) -> Result<(), Error> {
        let (store, mut letters) = (index.store.with(index.kernel(), self.room / 64), Vec::new());
        for volume in store.volumes.iter().take_while(|volume| volume.span.start < FIRST_BYTE) {
            let size = self.group_size();
            for start in volume.span.clone().step_by(size) {
                const SHARE: usize = 256 << 10;
                letters.resize((volume.span.end - start).min(size as u64) as usize, 0);
                letters.par_chunks_mut(SHARE).enumerate().try_for_each(|(number, part)| {
                    let mut cold = Cold::new(store.cache(), u64::MAX);
                    read_pool(&store.volumes, &mut cold, start + (number * SHARE) as u64, part)
                })?;
                self.bases.aligner.extend(&letters);
                self.bases.aligner.forget(self.bases.stored);
            }
            let whole = vec![Piece::new(0, volume.length() as usize, 0)];
            store.toggled(volume.case.as_ref(), whole, |piece| {
                self.bases.case.set(shifted(piece, volume.span.start))
            })?;
            index.file.release();
        }
        Ok(())
    }
}

fn shifted(piece: Piece, origin: u64) -> Range<u64> {
    origin + piece.place as u64..origin + piece.places().end as u64
}
