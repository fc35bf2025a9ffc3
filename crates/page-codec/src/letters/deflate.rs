//! Deflate, for the pages on which Zstandard's fast levels lose to gzip: arrays of numbers, pixels,
//! and text of very few letters.

use libdeflater::{CompressionLvl, Compressor, Decompressor};
use rayon::prelude::*;

use super::{DEFLATE, Source, ZSTD};

/// One page of this many is tried for all of them, so text that suits Zstandard loses little time.
const GROUP: usize = 16;

/// Recodes the pages of Zstandard that Deflate makes smaller. If the `preface` of so many bytes then
/// costs more than the pages that use it save, it recodes those too.
pub(super) fn improve(
    pages: &mut [(u64, Vec<u8>)],
    letters: impl Fn(usize) -> Vec<u8> + Sync,
    preface: usize,
    at_once: usize,
) {
    let least = pages.len().div_ceil(GROUP).div_ceil(at_once.max(1));
    // Where the preface hardly counts, a near miss says as much as a clear one.
    let is_long = pages.iter().map(|page| page.1.len()).sum::<usize>() / 32 > preface;
    let margin = if is_long { 256 } else { 16 };
    let groups = pages.par_chunks_mut(GROUP).with_min_len(least).enumerate();
    let saved = groups
        .map(|(group, pages)| improve_group(pages, margin, |page| letters(GROUP * group + page)));
    if saved.reduce(|| 0, usize::saturating_add) < preface {
        let pages = pages.par_iter_mut().with_min_len(GROUP * least).enumerate();
        let pages = pages.filter(|(_, page)| page.1[0] == ZSTD);
        pages.for_each(|(number, page)| page.1 = encode(&letters(number)));
    }
}

/// Returns the bytes that Zstandard saves on the pages that it keeps, or the most if that is unknown.
///
/// It gives up once Deflate is behind by one part in `margin`.
fn improve_group(
    pages: &mut [(u64, Vec<u8>)],
    margin: usize,
    letters: impl Fn(usize) -> Vec<u8>,
) -> usize {
    let mut frames: Vec<_> = pages.iter_mut().map(|page| &mut page.1).enumerate().collect();
    frames.retain(|(_, content)| content[0] == ZSTD);
    // The largest comes first: it matters most, and is the least likely to lie in the dictionary.
    frames.sort_by_key(|(_, content)| std::cmp::Reverse(content.len()));
    let (mut saved, mut ours, mut theirs) = (0, 0, 0);
    for (number, content) in frames {
        let other = encode(&letters(number));
        let may_stop = ours == 0 || margin > 16;
        (ours, theirs) = (ours + other.len(), theirs + content.len());
        if may_stop && ours > theirs + theirs / margin {
            return usize::MAX;
        }
        match other.len().checked_sub(content.len()) {
            Some(more) => saved += more,
            None => *content = other,
        }
    }
    saved
}

/// About how many bytes gzip makes of a text. Unlike a page, it always has 32 KiB behind it.
pub fn estimate_gzip(text: &(impl Source + ?Sized)) -> u64 {
    const WINDOW: usize = 32 << 10;
    let measure = |part: Vec<u8>| {
        let window = &part[..WINDOW.min(part.len() / 2)];
        (part.len() - window.len(), encode(&part).len().saturating_sub(encode(window).len()))
    };
    let sample = text.sample(7, 4 * WINDOW as u64).into_par_iter().map(measure);
    let (letters, bytes) = sample.reduce(|| (0, 0), |a, b| (a.0 + b.0, a.1 + b.1));
    (bytes as u128 * u128::from(text.length()) / letters.max(1) as u128) as u64
}

fn encode(letters: &[u8]) -> Vec<u8> {
    let mut compressor = Compressor::new(CompressionLvl::new(7).expect("levels go up to 12"));
    let mut content = vec![DEFLATE; 1 + compressor.deflate_compress_bound(letters.len())];
    let size = compressor.deflate_compress(letters, &mut content[1..]).expect("the bound holds");
    content[..1 + size].to_vec()
}

pub(super) fn decode(stream: &[u8], out: &mut [u8]) -> Option<()> {
    (Decompressor::new().deflate_decompress(stream, out).ok()? == out.len()).then_some(())
}
