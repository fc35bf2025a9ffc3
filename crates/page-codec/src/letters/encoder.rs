//! Choosing the pages, the dictionary and each page's coding.

use std::io;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use zstd::bulk::Compressor;
use zstd::zstd_safe::CParameter;

use super::{MAX_DICTIONARY, MAX_PAGE, PLAIN, TWO_BIT, ZSTD, deflate, two_bit};
use crate::book;

/// Pages at two bits a letter gain nothing from their size.
const TWO_BIT_PAGE: usize = 16 << 10;
/// Up to this length a text is one page, which compresses best and still decodes in an instant.
const SINGLE_PAGE: u64 = 256 << 10;

/// A text whose parts can be read in any order.
pub trait Source: Sync {
    /// The number of letters.
    fn length(&self) -> u64;

    /// Fills `out` with the letters from `start` on.
    fn read(&self, start: u64, out: &mut [u8]);

    /// The letters of a range, as far as the text has them.
    fn part(&self, range: Range<u64>) -> Vec<u8> {
        let mut part = vec![0; (range.end.min(self.length()) - range.start) as usize];
        self.read(range.start, &mut part);
        part
    }

    /// Up to `count` parts of `size` letters, spread evenly and without overlap.
    fn sample(&self, count: u64, size: u64) -> Vec<Vec<u8>> {
        let count = count.min(self.length().div_ceil(size));
        let stride = (self.length() / count.max(1)).max(size);
        let starts = (0..count).map(|number| number * stride + (stride - size) / 2);
        starts.map(|start| self.part(start..start.saturating_add(size))).collect()
    }
}

impl Source for [u8] {
    fn length(&self) -> u64 {
        self.len() as u64
    }

    fn read(&self, start: u64, out: &mut [u8]) {
        out.copy_from_slice(&self[start as usize..][..out.len()]);
    }
}

/// How hard Zstandard works. Start from the default and set fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Effort {
    /// Its level.
    pub level: i32,
    /// The letters of a page, up to [`MAX_PAGE`].
    pub page: usize,
    /// The most bytes of the dictionary, up to 1 MiB.
    pub dictionary: usize,
    /// The most pages that are compressed at once, each with a context of its own.
    pub at_once: usize,
}

impl Default for Effort {
    fn default() -> Self {
        Self { level: 6, page: 64 << 10, dictionary: 128 << 10, at_once: usize::MAX }
    }
}

struct Encoder {
    level: i32,
    page: u64,
    at_once: usize,
    dictionary: Vec<u8>,
    parameters: Vec<CParameter>,
}

/// One thread's contexts.
struct Compressors {
    real: Compressor<'static>,
    quick: Compressor<'static>,
}

impl Encoder {
    fn new(text: &(impl Source + ?Sized), effort: Effort) -> io::Result<Self> {
        let sample = text.sample(16, 1 << 10);
        let fits = sample.iter().filter(|part| suits_two_bits(part)).count();
        let (page, dictionary) = if 4 * fits > 3 * sample.len() {
            (TWO_BIT_PAGE, Vec::new())
        } else if text.length() <= SINGLE_PAGE {
            (MAX_PAGE, Vec::new())
        } else {
            (effort.page.clamp(1, MAX_PAGE), dictionary(text, effort))
        };
        let mut parameters = Vec::new();
        if effort.level < 10 && dictionary.len() >= 64 << 10 {
            // Every page starts with a copy of the dictionary's table, so that had better be small.
            parameters.push(CParameter::HashLog(18));
            // In text like a log, short matches only crowd the long ones out of the table.
            if zstd::bulk::compress(&dictionary[..64 << 10], 1)?.len() < (64 << 10) / 5 {
                parameters.push(CParameter::MinMatch(6));
            }
        }
        let Effort { level, at_once, .. } = effort;
        Ok(Self { level, page: page as u64, at_once, dictionary, parameters })
    }

    fn compressors(&self) -> io::Result<Compressors> {
        let mut real = Compressor::with_dictionary(self.level, &self.dictionary)?;
        self.parameters.iter().try_for_each(|&parameter| real.set_parameter(parameter))?;
        Ok(Compressors { real, quick: Compressor::new(1)? })
    }

    fn preface(&self) -> io::Result<Vec<u8>> {
        match self.dictionary.is_empty() {
            true => Ok(Vec::new()),
            false => zstd::bulk::compress(&self.dictionary, self.level),
        }
    }

    /// The length and the content of each of `count` pages.
    fn encode_all<P: AsRef<[u8]>>(
        &self,
        count: usize,
        letters: impl Fn(usize) -> P + Sync,
    ) -> io::Result<Vec<(u64, Vec<u8>)>> {
        // A context is slow to make, so each of a few takes whichever page is next.
        let next = AtomicUsize::new(0);
        let work = |_| {
            let (mut compressors, mut pages) = (self.compressors()?, Vec::new());
            while let number = next.fetch_add(1, Ordering::Relaxed)
                && number < count
            {
                let letters = letters(number);
                let letters = letters.as_ref();
                pages.push((number, (letters.len() as u64, compressors.encode(letters)?)));
            }
            Ok(pages)
        };
        let workers = self.at_once.clamp(1, rayon::current_num_threads()).min(count);
        let pages: io::Result<Vec<_>> = (0..workers).into_par_iter().map(work).collect();
        let mut pages: Vec<_> = pages?.into_iter().flatten().collect();
        pages.sort_unstable_by_key(|page| page.0);
        Ok(pages.into_iter().map(|page| page.1).collect())
    }
}

impl Compressors {
    fn encode(&mut self, letters: &[u8]) -> io::Result<Vec<u8>> {
        let mut best = Vec::new();
        if let Some(alphabet) = two_bit::alphabet(letters) {
            best.push(TWO_BIT);
            two_bit::encode(letters, alphabet, &mut best);
            // Higher levels crawl through DNA, and gain nothing where the lowest is far behind.
            // Codes that do not compress tell that ten times as fast.
            if best.len() <= letters.len() / 4 + 16
                && self.quick.compress(&best)?.len() > best.len() - best.len() / 32
                || self.quick.compress(letters)?.len() > best.len() + best.len() / 8
            {
                return Ok(best);
            }
        }
        let frame = self.real.compress(letters)?;
        let other =
            if frame.len() < letters.len() { [&[ZSTD], &frame[..]] } else { [&[PLAIN], letters] };
        Ok(if best.is_empty() || other[1].len() + 1 < best.len() { other.concat() } else { best })
    }
}

/// Whether four letters make up a part, and so evenly that Zstandard gains nothing on two bits.
fn suits_two_bits(part: &[u8]) -> bool {
    two_bit::alphabet(part).is_some()
        && zstd::bulk::compress(part, 1).is_ok_and(|frame| frame.len() >= part.len() / 4)
}

/// Parts of the text. Storing them costs little, since their own pages then refer to them, and a
/// trained dictionary is hardly better but takes as long as all the pages of a large log.
fn dictionary(text: &(impl Source + ?Sized), effort: Effort) -> Vec<u8> {
    const PART: u64 = 4 << 10;
    let size = (effort.dictionary.min(MAX_DICTIONARY - 1) as u64).min(text.length() / 4);
    // The first byte keeps the sample from looking like a trained dictionary.
    [vec![0], text.sample(size / PART, PART).concat()].concat()
}

/// The book of a text, made on the current rayon pool. Fails only if memory does.
pub fn write(text: &(impl Source + ?Sized), effort: Effort) -> io::Result<Vec<u8>> {
    let encoder = Encoder::new(text, effort)?;
    let count = text.length().div_ceil(encoder.page) as usize;
    let letters = |number: usize| {
        let start = number as u64 * encoder.page;
        text.part(start..start + encoder.page)
    };
    let (preface, pages) = rayon::join(|| encoder.preface(), || encoder.encode_all(count, letters));
    let (preface, mut pages) = (preface?, pages?);
    deflate::improve(&mut pages, letters, preface.len(), effort.at_once);
    let is_used = pages.iter().any(|(_, content)| content[0] == ZSTD);
    let preface = if is_used { preface } else { Vec::new() };
    Ok(book::write(text.length(), &preface, pages))
}

/// About how many bytes [`write()`] gives, from a quick coding of a few pages.
pub fn estimate(text: &(impl Source + ?Sized), effort: Effort) -> io::Result<u64> {
    const PART: u64 = 32 << 10;
    // The dictionary of a short text holds so much of the sample that it would mislead.
    let dictionary = if text.length() > 64 * PART { effort.dictionary } else { 0 };
    let encoder = Encoder::new(text, Effort { level: effort.level.min(5), dictionary, ..effort })?;
    let sample = text.sample((text.length() / PART / 48).clamp(7, 65) | 1, PART);
    let pages = encoder.encode_all(sample.len(), |number| &sample[number])?;
    let letters: u64 = pages.iter().map(|page| page.0).sum();
    let bytes: usize = pages.iter().map(|page| page.1.len()).sum();
    Ok((bytes as u128 * u128::from(text.length()) / u128::from(letters.max(1))) as u64)
}
