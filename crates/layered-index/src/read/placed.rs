//! A page of phrases as the cache holds it.

use page_codec::phrases::Phrase;

use super::piece::Piece;
use crate::container::fields::{Reader, Writer};
use crate::container::mapping::{PADDING, View};
use crate::container::packed::{Packed, width_of};

/// Packed to about 5 bytes a phrase, since no page takes longer to decode for its size.
pub(super) struct Placed {
    count: u64,
    /// Where each phrase starts within the page, and the last one ends.
    starts: Packed,
    sources: Packed,
    reversed: Packed,
    bytes: usize,
}

impl Placed {
    /// `phrases` spell a page of `length`, out of a text of `next_length`.
    pub(super) fn new(phrases: &[Phrase], length: u64, next_length: u64) -> Self {
        let mut end = 0;
        let ends = phrases.iter().map(|phrase| {
            end += phrase.length;
            end
        });
        let mut fields = Writer::default();
        fields.packed(width_of(length), [0].into_iter().chain(ends));
        fields.packed(width_of(next_length), phrases.iter().map(|phrase| phrase.source));
        fields.packed(1, phrases.iter().map(|phrase| phrase.reversed.into()));
        let bytes = fields.finish();
        // A copy has no room to spare, which the limit would not count.
        let (view, count) = (View::owning(bytes.clone()), phrases.len() as u64);
        let mut fields = Reader::new(&view, "a page");
        let [starts, sources, reversed] =
            [count + 1, count, count].map(|count| fields.packed("", count).expect("it is written"));
        Self { count, starts, sources, reversed, bytes: bytes.len() }
    }

    pub(super) fn memory(&self) -> usize {
        self.bytes + 2 * PADDING + size_of::<Self>()
    }

    /// Adds the pieces of the next text that spell `pieces`, which lie in this page at `first`.
    pub(super) fn follow(
        &self,
        first: u64,
        pieces: impl Iterator<Item = Piece>,
        next: &mut Vec<Piece>,
    ) {
        pieces.fold(0, |near, piece| self.follow_one(first, piece, near, next));
    }

    /// Returns the phrase in which the piece starts. In a large batch the next is `near` that.
    fn follow_one(&self, first: u64, piece: Piece, near: u64, next: &mut Vec<Piece>) -> u64 {
        const NEAR: u64 = 4;
        let get = |array: &Packed, number| array.get(number).expect("the page has the phrase");
        let start = |number| first + get(&self.starts, number);
        let end = self.count.min(near + NEAR);
        let is_near = (start(near)..start(end)).contains(&piece.position);
        let (mut number, mut count) = if is_near { (near, end - near) } else { (0, self.count) };
        while count > 1 {
            let half = count / 2;
            let is_reached = start(number + half) <= piece.position;
            number = std::hint::select_unpredictable(is_reached, number + half, number);
            count -= half;
        }
        let (found, mut span) = (number, start(number)..start(number));
        while span.end < piece.end() {
            span = span.end..start(number + 1);
            let (part, is_reversed) = (piece.within(&span), get(&self.reversed, number) == 1);
            let skipped =
                if is_reversed { span.end - part.end() } else { part.position - span.start };
            let position = get(&self.sources, number) + skipped;
            next.push(Piece { position, reversed: part.reversed != is_reversed, ..part });
            number += 1;
        }
        found
    }
}
