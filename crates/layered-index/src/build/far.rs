//! Long copies from the volumes of bytes that are written, which are read back to compare.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::output::Output;
use crate::container::contents::FIRST_BYTE;
use crate::error::Error;

/// An anchor is the hash of this many bytes. One starts where those before it have a rolling hash
/// with so many zeros, which is about every 2 kB.
const ANCHOR: usize = 512;
const ZEROS: u32 = 11;
/// A shorter copy is cheaper to store again, unless it nearly goes on with the one before.
const LEAST_COPY: usize = 4 << 10;
const NEAR: u64 = 64 << 10;
/// Of a volume that is this many times longer than it is large, only the end gets anchors.
const DEEP: u64 = 256;
const ENTRY_BYTES: u64 = 48;
const PART: usize = 256 << 10;

static GEARS: [u64; 256] = {
    let (mut gears, mut byte) = ([0; 256], 0);
    while byte < 256 {
        let mixed = (byte as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        gears[byte] = (mixed ^ mixed >> 29).wrapping_mul(0xd6e8_feb8_6659_fd93);
        byte += 1;
    }
    gears
};

/// The anchors that start within `range`, each with its position.
fn anchors(text: &[u8], range: Range<usize>) -> Vec<(usize, u64)> {
    let (mut found, mut hash, mut free) = (Vec::new(), 0u64, range.start);
    let range = range.start.saturating_sub(64)..range.end.min(text.len().saturating_sub(ANCHOR));
    for (&byte, at) in text.get(range.clone()).unwrap_or_default().iter().zip(range.start + 1..) {
        hash = (hash << 1).wrapping_add(GEARS[usize::from(byte)]);
        if hash >> (64 - ZEROS) == 0 && at > free {
            found.push((at, xxh3_64(&text[at..at + ANCHOR])));
            free = at + ANCHOR / 2;
        }
    }
    found
}

pub(super) struct Far {
    /// Where each anchor whose lowest `thinned` bits are zeros lies in the pool.
    places: FxHashMap<u64, u64>,
    thinned: u32,
    most: u64,
    /// The end of the pool that it knows.
    end: u64,
    /// The end of the last copy, and whether the last text ended with that.
    last: (u64, bool),
}

impl Far {
    /// A table that thins out to stay within `memory` bytes.
    pub(super) fn new(memory: u64) -> Self {
        let places = FxHashMap::default();
        Self { places, thinned: 0, most: memory / ENTRY_BYTES, end: FIRST_BYTE, last: (0, false) }
    }

    pub(super) fn memory(&self) -> u64 {
        self.places.len() as u64 * ENTRY_BYTES
    }

    fn learn(&mut self, output: &Output) -> Result<(), Error> {
        let known = self.end;
        for (span, size) in output.byte_volumes().filter(|(span, _)| span.end > known) {
            let first = span.start.max(span.end.saturating_sub(size.saturating_mul(DEEP)));
            for starts in Vec::from_iter((first..span.end).step_by(PART)).chunks(32) {
                let part = |&start: &u64| {
                    let mut text = vec![0; (span.end - start).min(PART as u64) as usize];
                    output.read(start, &mut text).map(|()| (start, anchors(&text, 0..PART)))
                };
                for (start, found) in starts.par_iter().map(part).collect::<Result<Vec<_>, _>>()? {
                    let kept = found.into_iter().filter(|a| a.1.trailing_zeros() >= self.thinned);
                    self.places.extend(kept.map(|(at, key)| (key, start + at as u64)));
                    while self.places.len() as u64 > self.most {
                        self.thinned += 1;
                        self.places.retain(|key, _| key.trailing_zeros() >= self.thinned);
                    }
                }
            }
            self.end = span.end;
        }
        Ok(())
    }

    /// The parts of `text` that the written pool has, in order and each with its place there.
    pub(super) fn copies(
        &mut self,
        text: &[u8],
        output: &Output,
    ) -> Result<Vec<(Range<usize>, u64)>, Error> {
        self.learn(output)?;
        let (mut copies, mut done) = (Vec::new(), 0);
        if self.places.is_empty() {
            return Ok(copies);
        }
        if let (head, true) = self.last {
            done = self.ahead(head, text, output)?;
            copies.extend((done > 0).then_some((0..done, head)));
            self.last.0 += done as u64;
        }
        let starts = Vec::from_iter((done..text.len()).step_by(PART));
        let found: Vec<_> =
            starts.par_iter().map(|&start| anchors(text, start..start + PART)).collect();
        let mut tried = done;
        for (at, key) in found.into_iter().flatten() {
            let Some(&head) = self.places.get(&key).filter(|_| at >= tried) else { continue };
            tried = at + self.ahead(head, &text[at..], output)?;
            let behind = behind(head, &text[done..at], output)?;
            let (range, head) = (at - behind..tried, head - behind as u64);
            if range.len() >= if head.abs_diff(self.last.0) < NEAR { ANCHOR } else { LEAST_COPY } {
                (done, self.last.0) = (tried, head + range.len() as u64);
                copies.push((range, head));
            }
        }
        self.last.1 = done == text.len();
        Ok(copies)
    }

    /// How much of the start of `text` the pool has from `head` on.
    fn ahead(&self, head: u64, text: &[u8], output: &Output) -> Result<usize, Error> {
        let most = (self.end - head).min(text.len() as u64) as usize;
        agreement(most, |range, old| {
            output.read(head + range.start as u64, old)?;
            Ok(if *old == text[range.clone()] {
                old.len()
            } else {
                same(old.iter().zip(&text[range]))
            })
        })
    }
}

/// How much of the end of `text` the pool has before `head`.
fn behind(head: u64, text: &[u8], output: &Output) -> Result<usize, Error> {
    agreement((head - FIRST_BYTE).min(text.len() as u64) as usize, |range, old| {
        output.read(head - range.end as u64, old)?;
        Ok(same(old.iter().rev().zip(text[..text.len() - range.start].iter().rev())))
    })
}

fn same<'a>(pairs: impl Iterator<Item = (&'a u8, &'a u8)>) -> usize {
    pairs.take_while(|(a, b)| a == b).count()
}

/// The length up to `most` that agrees, as `compare` tells for ever longer parts of it.
fn agreement(
    most: usize,
    compare: impl Fn(Range<usize>, &mut [u8]) -> Result<usize, Error>,
) -> Result<usize, Error> {
    let (mut done, mut old) = (0, Vec::new());
    while done < most {
        old.resize(done.max(2 * ANCHOR).min(most - done), 0);
        let more = compare(done..done + old.len(), &mut old)?;
        done += more;
        if more < old.len() {
            break;
        }
    }
    Ok(done)
}
