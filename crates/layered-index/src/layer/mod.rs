//! A layer: the phrases that say where one text's bytes lie in the next text.

pub(crate) mod compact;
pub(crate) mod fast;

use succinct_child::kernel::Simd;

use compact::CompactLayer;
use fast::FastLayer;

/// A stretch of one text that reads the next text from `target` on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Phrase {
    pub(crate) length: u64,
    pub(crate) target: u64,
}

/// Where each phrase ends in its own text.
pub(crate) fn ends(phrases: &[Phrase]) -> impl Iterator<Item = u64> + Clone {
    phrases.iter().scan(0, |end, phrase| {
        *end += phrase.length;
        Some(*end)
    })
}

/// What each phrase adds to a position, modulo 2^64.
pub(crate) fn shifts(phrases: &[Phrase]) -> impl Iterator<Item = u64> {
    phrases.iter().zip(ends(phrases)).map(|(p, end)| p.target.wrapping_sub(end - p.length))
}

/// The queries of an encoding. On a damaged file they give `None` or a wrong answer, and end.
pub(crate) trait Search {
    /// What the table says about a position, between the two halves of a search.
    type Bucket: Copy + Default;

    fn bucket_size(&self) -> u64;

    fn bucket(&self, position: u64) -> Option<Self::Bucket>;

    /// Asks for the memory that [`Search::finish`] and [`Search::follow`] will read.
    fn prefetch(&self, simd: impl Simd, bucket: Self::Bucket);

    /// The number of the phrase that holds `position`.
    fn finish(&self, simd: impl Simd, bucket: Self::Bucket, position: u64) -> Option<u64>;

    /// Where a position of `phrase` lies in the next text.
    fn follow(&self, phrase: u64, position: u64) -> Option<u64>;

    /// One step of a walk that started with [`Search::find`]: how many bytes from `position` on
    /// lie in one phrase, that phrase, and the `phrase` for the next step.
    fn step(&self, phrase: u64, position: u64) -> Option<(u64, u64, u64)>;

    #[inline(always)]
    fn find(&self, simd: impl Simd, position: u64) -> Option<u64> {
        self.finish(simd, self.bucket(position)?, position)
    }

    /// Where `position` lies in the next text.
    #[inline(always)]
    fn descend(&self, simd: impl Simd, position: u64) -> Option<u64> {
        self.follow(self.find(simd, position)?, position)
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
            $crate::layer::Layer::Fast($inner) => $body,
            $crate::layer::Layer::Compact($inner) => $body,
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
