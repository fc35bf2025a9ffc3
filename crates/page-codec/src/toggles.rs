//! Pages of the positions at which a text changes between two states, such as upper and lower case.
//!
//! The text starts in the first state, and so does each page.

use crate::numbers::{put_varint, take_varint};
use crate::tables::{DecoderTables, Draft, EncoderTables, Stream};
use crate::{Book, Damaged, Page, book};

/// An even number, so that pages start alike.
const PER_PAGE: usize = 4096;
/// One for the stretches of each state.
const TABLES: usize = 2;

/// The book of `positions` in a text of `length`.
///
/// # Panics
///
/// If there are no positions, they do not increase, or one is not in the text.
pub fn write(positions: impl Iterator<Item = u64>, length: u64) -> Vec<u8> {
    let (mut pages, mut count, mut least) = (Vec::<(u64, Draft)>::new(), 0, 0);
    for position in positions {
        assert!((least..length).contains(&position));
        if count % PER_PAGE == 0 {
            least = if count == 0 { 0 } else { position };
            pages.push((least, Draft::default()));
        }
        pages[count / PER_PAGE].1.number((count % 2) as u8, 0, position - least);
        (count, least) = (count + 1, position + 1);
    }
    assert!(count > 0);
    let mut preface = Vec::new();
    let symbols = pages.iter().flat_map(|page| &page.1.symbols);
    let tables = EncoderTables::fit(TABLES, symbols, &mut preface);
    let ends: Vec<u64> = pages[1..].iter().map(|page| page.0).chain([length]).collect();
    let pages = pages.into_iter().zip(ends).map(|((start, draft), end)| {
        let mut head = Vec::new();
        put_varint(&mut head, draft.symbols.len() as u64);
        (end - start, draft.finish(&tables, head))
    });
    book::write(count as u64, &preface, pages.collect())
}

/// What the pages of one book share.
#[derive(Debug)]
pub struct Decoder(DecoderTables);

impl Decoder {
    /// Reads the preface.
    pub fn read(book: &Book<impl AsRef<[u8]>>) -> Result<Self, Damaged> {
        DecoderTables::read(TABLES, book.preface()?).map(Self).ok_or(Damaged::PREFACE)
    }

    /// The bytes that this holds.
    pub fn memory(&self) -> usize {
        self.0.memory()
    }

    /// The positions of a page, which increase and lie in its span.
    pub fn decode(&self, book: &Book<impl AsRef<[u8]>>, page: &Page) -> Result<Vec<u64>, Damaged> {
        let read = |mut bytes: &[u8]| {
            let count = take_varint(&mut bytes).filter(|&count| count <= PER_PAGE as u64)?;
            let (mut stream, mut least) = (Stream::new(&self.0, bytes)?, page.span.start);
            let mut positions = Vec::with_capacity(count as usize);
            for number in 0..count {
                let position = least.checked_add(stream.number((number % 2) as u8)?.1)?;
                positions.push(Some(position).filter(|&position| position < page.span.end)?);
                least = position + 1;
            }
            Some(positions)
        };
        read(book.content(page)?).ok_or(Damaged::PAGE)
    }
}
