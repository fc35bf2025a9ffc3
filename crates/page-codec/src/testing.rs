//! For tests and fuzzing of what reads books.

use crate::book::{Book, checksum};

/// Makes the checksums of a changed book match again, as a forger would.
pub fn reseal(book: &mut [u8]) {
    for (place, span) in Book::read(&*book).map(|book| book.places()).unwrap_or_default() {
        if let Some((content, sum)) = book.get_mut(place).and_then(<[u8]>::split_last_chunk_mut) {
            *sum = checksum(content, &span);
        }
    }
}
