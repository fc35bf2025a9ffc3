//! Finding the regular lines of bases in a piece of FASTA, on all threads.
//!
//! Those are nearly all of a file. The [parser](super::parser) takes each run of them in one step.

use std::ops::Range;

use rayon::prelude::*;

const LANE: usize = 128 << 10;
/// Lines are checked this many bytes at a time, which bounds the work on a run that ends.
const STRIDE: usize = 2 << 10;

/// Whole lines that are equally long, end alike, and have only bases.
pub(super) struct Run<'a> {
    /// Its place in the piece.
    pub(super) place: Range<usize>,
    pub(super) width: usize,
    pub(super) ending: &'static [u8],
    pub(super) bases: &'a [u8],
}

#[derive(Default)]
struct Lane {
    bases: Vec<u8>,
    /// The start, the width, the ending and the number of lines of each run.
    runs: Vec<(usize, usize, &'static [u8], usize)>,
}

/// The buffers, which each piece takes over from the one before.
#[derive(Default)]
pub(super) struct Lanes(Vec<Lane>);

impl Lanes {
    /// Some runs of a piece, in order. Each follows a newline.
    pub(super) fn runs(&mut self, piece: &[u8]) -> impl Iterator<Item = Run<'_>> {
        self.0.resize_with(piece.len().div_ceil(LANE), Lane::default);
        let read = |(number, lane): (usize, &mut Lane)| {
            lane.read(&piece[..piece.len().min((number + 1) * LANE)], number * LANE)
        };
        match self.0.len() {
            // A small piece starts no thread.
            1 => self.0.iter_mut().enumerate().for_each(read),
            _ => self.0.par_iter_mut().enumerate().for_each(read),
        }
        self.0.iter().flat_map(|Lane { bases, runs }| {
            let mut rest = &bases[..];
            runs.iter().map(move |&(start, width, ending, count)| Run {
                place: start..start + count * (width + ending.len()),
                width,
                ending,
                bases: rest.split_off(..count * width).expect("each run has its bases"),
            })
        })
    }
}

impl Lane {
    /// Reads the lines that start after `from`.
    fn read(&mut self, bytes: &[u8], from: usize) {
        self.bases.clear();
        self.bases.reserve(bytes.len() - from);
        self.runs.clear();
        let next = |at: usize| memchr::memchr(b'\n', &bytes[at..]).map(|end| at + end + 1);
        let Some(mut start) = next(from) else { return };
        while let Some(end) = next(start) {
            let ending: &[u8] = if bytes[start..end].ends_with(b"\r\n") { b"\r\n" } else { b"\n" };
            let width = end - start - ending.len();
            let is_plain = width > 0 && is_base(bytes[start]);
            let count = if is_plain { self.take(&bytes[start..], width, ending) } else { 0 };
            self.runs.extend((count > 0).then_some((start, width, ending, count)));
            start += (end - start) * count.max(1);
        }
    }

    /// Keeps the bases of the first lines of `bytes` that have this form. Returns their number.
    fn take(&mut self, bytes: &[u8], width: usize, ending: &[u8]) -> usize {
        let (first, size) = (self.bases.len(), width + ending.len());
        let ends_alike = |line: &&[u8]| line[width] == ending[0] && line[size - 1] == b'\n';
        let mut lines = bytes.chunks_exact(size).take_while(ends_alike);
        loop {
            let (before, most) = (self.bases.len(), STRIDE.div_ceil(size));
            lines.by_ref().take(most).for_each(|line| self.bases.extend_from_slice(&line[..width]));
            let new = &self.bases[before..];
            // Without an early exit this test is a few vector instructions.
            if !new.iter().fold(true, |all, &byte| all & is_base(byte)) {
                let whole = new.iter().take_while(|&&byte| is_base(byte)).count() / width;
                self.bases.truncate(before + whole * width);
            }
            if self.bases.len() < before + most * width {
                return (self.bases.len() - first) / width;
            }
        }
    }
}

/// Whether the parser takes it as a base wherever it stands, and has nothing to say about it.
#[inline]
fn is_base(byte: u8) -> bool {
    (byte.wrapping_sub(b'!') <= b'~' - b'!') & (byte != b'>') & (byte != b';')
}
