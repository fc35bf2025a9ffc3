//! The other bytes of the pool: the volume that is being drafted, after those that are written.

use page_codec::edits::Part;

use super::Made;
use super::draft::{BATCH, Draft};
use super::far::Far;
use super::output::Output;
use crate::error::Error;
use crate::options::{BuildOptions, Target};

pub(super) struct Bytes {
    draft: Draft,
    /// What is not yet in the draft, which parses whole batches best.
    pending: Vec<u8>,
    /// Where the drafted volume lies in the pool.
    pub(super) address: u64,
    pub(super) length: u64,
}

impl Bytes {
    pub(super) fn new(options: &BuildOptions, address: u64) -> Self {
        Self { draft: Draft::new(options), pending: Vec::new(), address, length: 0 }
    }

    /// Whether another batch might take it past `room` bytes of memory.
    pub(super) fn is_full(&self, room: u64) -> bool {
        self.draft.is_full(room)
    }

    /// The parts that spell up to a batch of text. What `far` does not find joins the volume.
    pub(super) fn parse(
        &mut self,
        text: &[u8],
        far: Option<&mut Far>,
        output: &Output,
        room: u64,
    ) -> Result<Vec<Part>, Error> {
        let copies = far.map_or(Ok(Vec::new()), |far| far.copies(text, output))?;
        let (mut parts, mut done) = (Vec::new(), 0);
        for (range, head) in copies {
            parts.extend(self.push(&text[done..range.start], room)?);
            parts.push(Part::Copy { head, length: range.len() as u64 });
            done = range.end;
        }
        parts.extend(self.push(&text[done..], room)?);
        Ok(parts)
    }

    fn push(&mut self, mut text: &[u8], room: u64) -> Result<Option<Part>, Error> {
        let (head, length) = (self.address + self.length, text.len() as u64);
        self.length += length;
        while let Some(rest) = text.split_off(..BATCH - self.pending.len()) {
            if self.pending.is_empty() {
                self.draft.push(rest, room)?;
            } else {
                self.pending.extend_from_slice(rest);
                self.draft.push(&self.pending, room)?;
                self.pending.clear();
            }
        }
        self.pending.extend_from_slice(text);
        Ok((length > 0).then_some(Part::Copy { head, length }))
    }

    /// The sections of the volume.
    pub(super) fn finish(
        mut self,
        options: &BuildOptions,
        target: Target,
        room: u64,
    ) -> Result<Made, Error> {
        if !self.pending.is_empty() {
            self.draft.push(&self.pending, room)?;
        }
        drop(self.pending);
        self.draft.finish(options, target, room)
    }
}
