//! A layer: the phrases that say where one text's bytes lie in the next text.

pub(crate) mod compact;
pub(crate) mod fast;

use succinct_child::kernel::Simd;

use crate::container::packed::Packed;
use compact::CompactLayer;
use fast::FastLayer;

/// What a flat layer keeps of a phrase, which has no strand there. Expanding holds millions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hop {
    pub(crate) length: u64,
    pub(crate) target: u64,
}

/// Where each phrase ends in its own text.
pub(crate) fn ends(phrases: &[Hop]) -> impl Iterator<Item = u64> + Clone {
    phrases.iter().scan(0, |end, phrase| {
        *end += phrase.length;
        Some(*end)
    })
}

/// What each phrase adds to a position, modulo 2^64.
pub(crate) fn shifts(phrases: &[Hop]) -> impl Iterator<Item = u64> {
    phrases.iter().zip(ends(phrases)).map(|(p, end)| p.target.wrapping_sub(end - p.length))
}

/// Positions of a text of `length` that stand in for the queries when a table is sized.
pub(crate) fn samples(length: u64) -> Vec<u64> {
    // Multiples of the golden ratio spread evenly, and fall in step with no period of the text.
    let spread = |i: u64| u128::from(i.wrapping_mul(0x9E37_79B9_7F4A_7C15)) * u128::from(length);
    (0..length.min(8192)).map(|i| (spread(i) >> 64) as u64).collect()
}

/// Moves each position to where it lies in the next text.
pub(crate) fn follow_all(phrases: &[Hop], positions: &mut [u64]) {
    positions.sort_unstable();
    let mut phrases = phrases.iter().zip(ends(phrases)).peekable();
    for position in positions {
        while phrases.next_if(|&(_, end)| end <= *position).is_some() {}
        if let Some(&(phrase, end)) = phrases.peek() {
            *position = phrase.target + phrase.length - (end - *position);
        }
    }
}

/// The queries of an encoding. On a damaged file they give `None` or a wrong answer, and end.
pub(crate) trait Search {
    /// What the table says about a position, between the two halves of a search.
    type Bucket: Copy + Default;

    fn bucket_size(&self) -> u64;

    fn bucket(&self, position: u64) -> Option<Self::Bucket>;

    /// The first phrase that a position of the bucket can lie in.
    fn first(&self, bucket: Self::Bucket) -> u64;

    /// Asks for the memory that [`Search::compare`] will read.
    fn prefetch_ends(&self, simd: impl Simd, bucket: Self::Bucket);

    fn shifts(&self) -> &Packed;

    /// The phrase that holds `position`, if one vector compare finds it.
    fn compare(&self, simd: impl Simd, bucket: Self::Bucket, position: u64) -> Option<u64>;

    /// The phrase that holds `position`, where [`Search::compare`] did not find it.
    fn bisect(&self, bucket: Self::Bucket, position: u64) -> Option<u64>;

    /// How many bytes of its phrase lie before `position`, and how many from it on, at least.
    fn extent(&self, bucket: Self::Bucket, phrase: u64, position: u64) -> Option<(u64, u64)>;

    /// One step of a walk that started with [`Search::find`]: how many bytes from `position` on
    /// lie in one phrase, that phrase, and the `phrase` for the next step.
    fn step(&self, phrase: u64, position: u64) -> Option<(u64, u64, u64)>;

    /// Roughly where a phrase soon after `phrase`, which holds `position`, starts in the next
    /// text, if that is cheap to tell.
    #[inline(always)]
    fn target_ahead(&self, _phrase: u64, _position: u64) -> Option<u64> {
        None
    }

    #[inline(always)]
    fn finish(&self, simd: impl Simd, bucket: Self::Bucket, position: u64) -> Option<u64> {
        match self.compare(simd, bucket, position) {
            None => self.bisect(bucket, position),
            phrase => phrase,
        }
    }

    /// The phrase that holds `position`.
    #[inline(always)]
    fn find(&self, simd: impl Simd, position: u64) -> Option<u64> {
        let bucket = self.bucket(position)?;
        self.shifts().prefetch(simd, self.first(bucket));
        self.finish(simd, bucket, position)
    }

    /// Where a position of `phrase` lies in the next text.
    #[inline(always)]
    fn follow(&self, phrase: u64, position: u64) -> Option<u64> {
        self.shifts().add(phrase, position)
    }
}

/// A layer in either encoding.
#[derive(Clone)]
pub(crate) enum Layer {
    Fast(FastLayer),
    Compact(CompactLayer),
}

/// Evaluates `$body` with `$inner` bound to the layer's encoding. Unlike a closure, the body is
/// always compiled with the CPU features of the routine around it.
macro_rules! with_encoding {
    ($layer:expr, $inner:ident => $body:expr) => {
        match $layer {
            $crate::flat::layer::Layer::Fast($inner) => $body,
            $crate::flat::layer::Layer::Compact($inner) => $body,
        }
    };
}
pub(crate) use with_encoding;

impl Layer {
    /// The length of the text that the layer describes.
    pub(crate) fn length(&self) -> u64 {
        with_encoding!(self, layer => layer.length)
    }

    pub(crate) fn phrase_count(&self) -> u64 {
        with_encoding!(self, layer => layer.count)
    }
}
