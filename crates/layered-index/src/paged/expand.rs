//! Decoding every page, to check it or to make the flat layout.

use std::io;

use page_codec::{Book, Damaged, Page, letters, phrases};
use rayon::prelude::*;
use succinct_child::kernel::Kernel;

use super::Paged;
use crate::error::Error;
use crate::file::mapping::View;
use crate::flat;
use crate::layer::Phrase;
use crate::plan::Layout;
use crate::query::Engine;

/// Runs parallel work on threads that end with it. The global pool would not do: a child of a
/// process that has used it has none of its threads, and would wait for ever.
pub(crate) fn on_own_threads<T: Send>(
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    if rayon::current_thread_index().is_some() {
        return work();
    }
    rayon::ThreadPoolBuilder::new().build().map_err(io::Error::other)?.install(work)
}

fn pages(book: &Book<View>) -> Result<Vec<Page>, Error> {
    let pages = (0..book.page_count()).map(|number| book.page(number));
    pages.collect::<Result<_, _>>().map_err(Error::from_page)
}

/// The text of a book, with `fill` for each page's part.
fn spell(
    book: &Book<View>,
    fill: impl Fn(&Page, &mut [u8]) -> Result<(), Damaged> + Sync,
) -> Result<Vec<u8>, Error> {
    let mut text = vec![0; book.length() as usize];
    let mut rest = &mut text[..];
    let part = |page: Page| {
        let part = rest.split_off_mut(..(page.span.end - page.span.start) as usize);
        (page, part.expect("the pages tile the text"))
    };
    let parts: Vec<_> = pages(book)?.into_iter().map(part).collect();
    parts
        .into_par_iter()
        .try_for_each(|(page, part)| fill(&page, part))
        .map_err(Error::from_page)?;
    Ok(text)
}

impl Paged {
    /// The flat form, made on the current rayon pool.
    pub(crate) fn expand(&self, kernel: Kernel) -> Result<Engine, Error> {
        if usize::try_from(self.peak()).is_err() || !memory_guard::has_memory_for(self.peak()) {
            return Err(Error::NoRoomToExpand(self.peak()));
        }
        let pool = self.text(self.depth)?;
        let layers = (0..self.depth).map(|depth| self.layer(depth)).collect::<Result<_, _>>()?;
        let sections = flat::for_memory(Layout { layers, split: pool.len(), pool })?;
        let views = sections.into_iter().map(|(kind, bytes)| (kind, View::owning(bytes)));
        Engine::read(&views.collect::<Vec<_>>(), kernel)
    }

    /// The text at `depth`, from the pool up. The caller has checked that there is room.
    pub(crate) fn text(&self, depth: usize) -> Result<Vec<u8>, Error> {
        let book = &self.books[self.layers()];
        let decoder = letters::Decoder::read(book).map_err(Error::from_page)?;
        let pool = spell(book, |page, out| decoder.decode(book, page, out))?;
        (depth..self.layers()).rev().try_fold(pool, |next, depth| self.spell_above(depth, &next))
    }

    /// The text at `depth`, from the one after it.
    fn spell_above(&self, depth: usize, next: &[u8]) -> Result<Vec<u8>, Error> {
        let book = &self.books[depth];
        let decoder = phrases::Decoder::read(book).map_err(Error::from_page)?;
        spell(book, |page, mut out| {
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
    pub(crate) fn map_pages<T: Send>(
        &self,
        depth: usize,
        take: impl Fn(&Page, Vec<phrases::Phrase>) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let book = &self.books[depth];
        let decoder = phrases::Decoder::read(book).map_err(Error::from_page)?;
        let page = |page: Page| {
            let phrases = decoder.decode(book, &page, self.length(depth + 1));
            match phrases.map_err(Error::from_page)? {
                phrases if depth < self.depth && phrases.iter().any(|phrase| phrase.reversed) => {
                    Err(Error::damaged(format!("layer {} has a reversed phrase", depth + 1)))
                }
                phrases => Ok(take(&page, phrases)),
            }
        };
        pages(book)?.into_par_iter().map(page).collect()
    }

    fn layer(&self, depth: usize) -> Result<Vec<Phrase>, Error> {
        let plain =
            |phrase: &phrases::Phrase| Phrase { length: phrase.length, target: phrase.source };
        Ok(self.map_pages(depth, |_, page| page.iter().map(plain).collect::<Vec<_>>())?.concat())
    }

    /// Decodes every page, on the current rayon pool and in little memory.
    pub(crate) fn check(&self) -> Result<(), Error> {
        for depth in 0..self.layers() {
            if self.map_pages(depth, |_, page| page.len() as u64)?.iter().sum::<u64>()
                != self.items(depth)
            {
                return Err(Error::damaged(format!("layer {} miscounts its phrases", depth + 1)));
            }
        }
        let book = &self.books[self.layers()];
        let decoder = letters::Decoder::read(book).map_err(Error::from_page)?;
        let check =
            |page: Page| decoder.decode(book, &page, &mut vec![0; letters::page_length(&page)?]);
        pages(book)?.into_par_iter().try_for_each(check).map_err(Error::from_page)
    }
}
