//! Decoding every page of a volume, to check it or to make its flat form.

use page_codec::{Book, Damaged, Page, letters, phrases};
use rayon::prelude::*;

use super::paged::Paged;
use super::pages::Pages;
use crate::container::mapping::View;
use crate::error::Error;
use crate::flat::Layout;
use crate::flat::layer::Hop;

/// The text of a book, with `fill` for each page's part.
fn spell<D: Sync>(
    pages: &Pages,
    decoder: fn(&Book<View>) -> Result<D, Damaged>,
    fill: impl Fn(&D, &Book<View>, &Page, &mut [u8]) -> Result<(), Damaged> + Sync,
) -> Result<Vec<u8>, Error> {
    let (book, pages) = pages.whole()?;
    let (decoder, mut text) =
        (decoder(&book).map_err(Error::from_page)?, vec![0; book.length() as usize]);
    let mut rest = &mut text[..];
    let part = |page: Page| {
        let part = rest.split_off_mut(..(page.span.end - page.span.start) as usize);
        (page, part.expect("the pages tile the text"))
    };
    let parts: Vec<_> = pages.into_iter().map(part).collect();
    parts
        .into_par_iter()
        .try_for_each(|(page, part)| fill(&decoder, &book, &page, part))
        .map_err(Error::from_page)?;
    Ok(text)
}

/// What `take` makes of the phrases of each page of a layer over a text of `next_length`.
pub(super) fn map_phrases<T: Send>(
    layer: &Pages,
    next_length: u64,
    take: impl Fn(&Page, Vec<phrases::Phrase>) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    layer.map(phrases::Decoder::read, |decoder, book, page| {
        take(page, decoder.decode(book, page, next_length).map_err(Error::from_page)?)
    })
}

/// Checks that the pages of a book, which have these counts, have as many items as it says.
pub(super) fn check_count(pages: &Pages, counts: Vec<usize>) -> Result<(), Error> {
    match counts.into_iter().sum::<usize>() as u64 == pages.items() {
        true => Ok(()),
        false => Err(Error::damaged("a book miscounts its items")),
    }
}

impl Paged {
    /// The layout of the flat form, made on the current rayon pool.
    pub(super) fn layout(&self) -> Result<Layout, Error> {
        let pool = self.text(self.depth)?;
        let layers = (0..self.depth).map(|depth| self.layer(depth)).collect::<Result<_, _>>()?;
        Ok(Layout { layers, split: pool.len(), pool })
    }

    /// The text at `depth`, from the pool up. The caller has checked that there is room.
    pub(super) fn text(&self, depth: usize) -> Result<Vec<u8>, Error> {
        let pool =
            spell(&self.books[self.layers()], letters::Decoder::read, letters::Decoder::decode)?;
        (depth..self.layers()).rev().try_fold(pool, |next, depth| self.spell_above(depth, &next))
    }

    /// The text at `depth`, from the one after it.
    fn spell_above(&self, depth: usize, next: &[u8]) -> Result<Vec<u8>, Error> {
        spell(&self.books[depth], phrases::Decoder::read, |decoder, book, page, mut out| {
            for phrase in decoder.decode(book, page, next.len() as u64)? {
                let part = out.split_off_mut(..phrase.length as usize).expect("they fill the page");
                part.copy_from_slice(&next[phrase.source as usize..][..part.len()]);
                if phrase.reversed {
                    self.complement.reverse(part);
                }
            }
            Ok(())
        })
    }

    /// What `take` makes of the phrases of each page of a layer.
    pub(super) fn map_pages<T: Send>(
        &self,
        depth: usize,
        take: impl Fn(&Page, Vec<phrases::Phrase>) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        map_phrases(&self.books[depth], self.length(depth + 1), |page, phrases| {
            match depth < self.depth && phrases.iter().any(|phrase| phrase.reversed) {
                true => Err(Error::damaged(format!("layer {} has a reversed phrase", depth + 1))),
                false => Ok(take(page, phrases)),
            }
        })
    }

    fn layer(&self, depth: usize) -> Result<Vec<Hop>, Error> {
        let plain = |phrase: &phrases::Phrase| Hop { length: phrase.length, target: phrase.source };
        Ok(self.map_pages(depth, |_, page| page.iter().map(plain).collect::<Vec<_>>())?.concat())
    }

    /// Decodes every page, on the current rayon pool and in little memory.
    pub(super) fn check(&self) -> Result<(), Error> {
        for depth in 0..self.layers() {
            check_count(&self.books[depth], self.map_pages(depth, |_, page| page.len())?)?;
        }
        let check = |decoder: &letters::Decoder, book: &Book<View>, page: &Page| {
            let mut letters = vec![0; letters::page_length(page).map_err(Error::from_page)?];
            decoder.decode(book, page, &mut letters).map_err(Error::from_page)
        };
        self.books[self.layers()].map(letters::Decoder::read, check).map(drop)
    }
}
