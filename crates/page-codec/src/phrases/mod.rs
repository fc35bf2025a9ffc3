//! Pages of phrases, which spell one text out of another.
//!
//! A phrase is two entropy-coded symbols and some plain bits. One symbol tells where the phrase
//! starts to read and one where it stops, both mostly by way of the earlier phrases of its page.

mod context;
mod tails;

use rayon::prelude::*;

pub use greedy_parse::Phrase;

use crate::numbers::{BitReader, BitWriter, put_varint, take_varint};
use crate::tables::{Coded, DecoderTables, EncoderTables};
use crate::{Book, Damaged, Page, book};
use context::{Context, Encoder, TABLES};

/// The most phrases that a page can have.
pub const MAX_PER_PAGE: usize = 1 << 14;

/// The frontier before each phrase: the end of all that the ones before it read.
fn frontiers(phrases: impl Iterator<Item = Phrase>) -> impl Iterator<Item = (u64, Phrase)> {
    phrases.scan(0, |frontier, phrase| {
        Some((std::mem::replace(frontier, (phrase.source + phrase.length).max(*frontier)), phrase))
    })
}

/// The book of these phrases, which read a text of `next_length`. Uses the current rayon pool.
///
/// Larger pages compress better and take longer to decode.
///
/// # Panics
///
/// If a phrase is empty or leaves the next text, or `per_page` is not 1 to [`MAX_PER_PAGE`].
pub fn write(phrases: &[Phrase], next_length: u64, per_page: usize) -> Vec<u8> {
    assert!((1..=MAX_PER_PAGE).contains(&per_page));
    assert!(phrases.iter().all(|p| (1..=next_length.saturating_sub(p.source)).contains(&p.length)));
    // The next text is in the order of first use from one end or the other.
    let mirror = || phrases.iter().rev().map(|phrase| phrase.mirrored(next_length));
    let is_new = |&(frontier, phrase): &(u64, Phrase)| phrase.source == frontier;
    let is_mirrored = frontiers(mirror()).filter(is_new).count()
        > frontiers(phrases.iter().copied()).filter(is_new).count();
    let mirrored: Vec<Phrase> = if is_mirrored { mirror().collect() } else { Vec::new() };
    let phrases = if is_mirrored { &mirrored } else { phrases };

    let firsts: Vec<_> = frontiers(phrases.iter().copied()).step_by(per_page).collect();
    let describe = |(phrases, &(frontier, _)): (&[Phrase], &(u64, Phrase))| {
        let (mut encoder, mut bits) = (Encoder::new(frontier), BitWriter::default());
        let symbols = phrases.iter().flat_map(|&phrase| encoder.push(phrase, &mut bits)).collect();
        (phrases.iter().map(|phrase| phrase.length).sum(), frontier, symbols, bits.finish())
    };
    let described: Vec<(u64, u64, Vec<Coded>, Vec<u8>)> =
        phrases.par_chunks(per_page).zip(&firsts).map(describe).collect();

    let mut preface = vec![is_mirrored.into()];
    put_varint(&mut preface, per_page as u64);
    let tables =
        EncoderTables::fit(TABLES, described.iter().flat_map(|page| &page.2), &mut preface);
    let pages = described.into_par_iter().map(|(length, frontier, symbols, bits)| {
        let mut page = Vec::new();
        put_varint(&mut page, frontier);
        tables.encode(&symbols, &mut page);
        page.extend(bits);
        (length, page)
    });
    let mut pages: Vec<_> = pages.collect();
    if is_mirrored {
        pages.reverse();
    }
    book::write(phrases.len() as u64, &preface, pages)
}

/// What the pages of one book share.
#[derive(Debug)]
pub struct Decoder {
    is_mirrored: bool,
    per_page: usize,
    tables: DecoderTables,
}

impl Decoder {
    /// Reads the preface. After this, [`Book::items`] is known to be within a page of the most
    /// phrases that decoding every page can give.
    pub fn read(book: &Book<impl AsRef<[u8]>>) -> Result<Self, Damaged> {
        let read = |mut preface: &[u8]| {
            let is_mirrored = take_varint(&mut preface).filter(|&flag| flag <= 1)? == 1;
            let per_page = take_varint(&mut preface).filter(|&count| {
                (1..=MAX_PER_PAGE as u64).contains(&count)
                    && book.items().div_ceil(count) == book.page_count() as u64
            })? as usize;
            Some(Self { is_mirrored, per_page, tables: DecoderTables::read(TABLES, preface)? })
        };
        read(book.preface()?).ok_or(Damaged::PREFACE)
    }

    /// The bytes that this holds.
    pub fn memory(&self) -> usize {
        self.tables.memory()
    }

    /// The phrases of a page. They fill its span, and lie within a next text of `next_length`.
    pub fn decode(
        &self,
        book: &Book<impl AsRef<[u8]>>,
        page: &Page,
        next_length: u64,
    ) -> Result<Vec<Phrase>, Damaged> {
        let length = page.span.end - page.span.start;
        self.phrases(book.content(page)?, length, next_length).ok_or(Damaged::PAGE)
    }

    fn phrases(&self, mut bytes: &[u8], mut length: u64, next_length: u64) -> Option<Vec<Phrase>> {
        let mut context = Context::new(take_varint(&mut bytes)?, self.per_page);
        let mut symbols = self.tables.symbols(&mut bytes)?;
        let mut bits = BitReader::new(bytes);
        while length > 0 {
            (context.phrases.len() < self.per_page).then_some(())?;
            let phrase = context.decode(&mut symbols, &mut bits, next_length)?;
            length = length.checked_sub(phrase.length)?;
        }
        let mut phrases = context.phrases;
        if self.is_mirrored {
            phrases.reverse();
            phrases.iter_mut().for_each(|phrase| *phrase = phrase.mirrored(next_length));
        }
        Some(phrases)
    }
}
