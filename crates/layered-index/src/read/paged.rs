//! A volume that is stored as pages.

use greedy_parse::Complement;
use xxhash_rust::xxh3::xxh3_64;

use super::cold::Cold;
use super::expansion::Price;
use super::pages::Pages;
use super::piece::Piece;
use super::time;
use crate::container::fields::Reader;
use crate::container::{Section, kind};
use crate::error::Error;
use crate::options::MAX_LAYERS;

#[derive(Clone)]
pub(crate) struct Paged {
    /// The layers, and last the letters.
    pub(super) books: Vec<Pages>,
    pub(super) complement: Complement,
    /// How many of the layers the flat form has. None of those has a reversed phrase.
    pub(super) depth: usize,
    /// The bytes of the flat form.
    resident: u64,
}

impl Paged {
    /// Reads none of the books. Gives `None` if these are the sections of a flat volume.
    pub(super) fn read(sections: &[Section]) -> Result<Option<Self>, Error> {
        let of = |kind| sections.iter().filter(move |section| section.row.kind == kind);
        let Some(pool) = of(kind::PAGED_POOL).next() else { return Ok(None) };
        let books = Vec::from_iter(of(kind::PAGED_LAYER).chain([pool]).map(Pages::new));
        if books.len() > MAX_LAYERS + 1 {
            return Err(Error::damaged(format!("it has more than {MAX_LAYERS} layers")));
        }

        let section = of(kind::EXPANSION).next();
        let section =
            section.ok_or_else(|| Error::damaged("it does not say how it expands"))?.whole()?;
        let mut fields = Reader::new(&section, "the expansion section");
        let checksum = xxh3_64(section.bytes().get(8..).unwrap_or_default());
        fields.number("checksum", checksum..=checksum)?;
        let depth = fields.number("depth", 0..=books.len() as u64 - 1)? as usize;
        // Every later text is spelled out on the way, and none is longer than the one before.
        let shrinks = books[depth..].is_sorted_by(|a, b| a.length() >= b.length());
        let least = books[..depth]
            .iter()
            .map(Pages::items)
            .fold(books[depth].length() / 8, u64::saturating_add);
        let resident = fields.number("size", least..=u64::MAX)?;
        let count = fields.number("complement", 0..=128)?;
        let pairs = fields.array("complement", count, 16)?;
        match Complement::new(&pairs.bytes().as_chunks().0[..count as usize]) {
            Some(complement) if shrinks => Ok(Some(Self { books, complement, depth, resident })),
            Some(_) => Err(fields.invalid("depth")),
            None => Err(fields.invalid("complement")),
        }
    }

    /// The number of stored layers.
    pub(super) fn layers(&self) -> usize {
        self.books.len() - 1
    }

    /// The length of the text at `depth`.
    pub(super) fn length(&self, depth: usize) -> u64 {
        self.books[depth].length()
    }

    /// The phrases of the layer at `depth`, or the letters of the pool.
    pub(super) fn items(&self, depth: usize) -> u64 {
        self.books[depth].items()
    }

    fn phrases(&self, layers: usize) -> u64 {
        self.books[..layers].iter().map(Pages::items).fold(0, u64::saturating_add)
    }

    pub(super) fn price(&self) -> Price {
        let letters = self.length(self.depth);
        let below = self.books.get(self.depth + 1).map_or(0, Pages::length);
        // Plain letters are their own section, and under a layer they may be sorted into regions.
        let copies = u64::from(self.resident < letters) + u64::from(self.depth > 0);
        let scratch =
            [below, letters.saturating_mul(copies), self.phrases(self.depth).saturating_mul(48)];
        // One pass cannot be saved, so its time counts beside that of expanding.
        let times = [
            self.phrases(self.layers()).saturating_mul(2 * time::DECODE_PHRASE),
            self.phrases(self.depth).saturating_mul(time::LAY_OUT_PHRASE),
            (self.length(self.layers()) / time::LETTERS).saturating_mul(2),
            self.length(self.depth) / time::LETTERS,
        ];
        Price::new(self.resident, &scratch, &times)
    }

    /// Fills the places of pieces of its text.
    pub(super) fn fill(
        &self,
        cold: &mut Cold,
        mut pieces: Vec<Piece>,
        out: &mut [u8],
    ) -> Result<(), Error> {
        for depth in 0..self.layers() {
            pieces = cold.follow(&self.books[depth], self.length(depth + 1), pieces)?;
        }
        cold.copy(&self.books[self.layers()], pieces, out, |part| self.complement.reverse(part))
    }
}
