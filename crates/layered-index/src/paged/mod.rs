//! A segment that is stored as pages: its sections, cold queries on it, and its expansion.

mod cache;
mod cold;
mod expand;
mod placed;

use greedy_parse::Complement;
use page_codec::Book;
use xxhash_rust::xxh3::xxh3_64;

use crate::error::Error;
use crate::file::container::{Container, kind};
use crate::file::fields::{Reader, Writer};
use crate::file::mapping::View;
use crate::options::MAX_LAYERS;
use crate::plan::Stored;
pub(crate) use cache::Cache;
pub(crate) use cold::Cold;
pub(crate) use expand::on_own_threads;
pub(crate) use placed::Piece;

/// Rough times in nanoseconds, by which a busy index is told from an idle one.
mod time {
    pub(super) const LOOK_UP: u64 = 400;
    pub(super) const CHECK_PAGE: u64 = 500;
    pub(super) const STEP: u64 = 20;
    /// What a piece adds to each step if the pieces come in no order.
    pub(super) const SORT: u64 = 80;
    pub(super) const DECODE_PHRASE: u64 = 60;
    pub(super) const LAY_OUT_PHRASE: u64 = 40;
    /// Letters that are decoded, or copied and packed, in a nanosecond.
    pub(super) const LETTERS: u64 = 2;
}

#[derive(Clone)]
pub(crate) struct Paged {
    /// The layers, and last the pool.
    books: Vec<Book<View>>,
    complement: Complement,
    /// How many of the layers the expanded index has. None of those has a reversed phrase.
    pub(crate) depth: usize,
    /// The bytes of the expanded index.
    pub(crate) resident: u64,
}

impl Paged {
    /// Reads the first bytes of each section, if the file is paged.
    pub(crate) fn read(file: &Container) -> Result<Option<Self>, Error> {
        let Some(pool) = file.find(kind::PAGED_POOL) else { return Ok(None) };
        let layers = file.sections.iter().filter(|section| section.0 == kind::PAGED_LAYER);
        let books = layers.map(|section| &section.1).chain([pool]).cloned().map(Book::read);
        let books: Vec<_> = books.collect::<Result<_, _>>().map_err(Error::from_page)?;
        if books.len() > MAX_LAYERS + 1 {
            return Err(Error::damaged(format!("it has more than {MAX_LAYERS} layers")));
        }

        let section = file.find(kind::EXPANSION);
        let section = section.ok_or_else(|| Error::damaged("it does not say how it expands"))?;
        let mut fields = Reader::new(section, "the expansion section");
        let checksum = xxh3_64(section.bytes().get(8..).unwrap_or_default());
        fields.number("checksum", checksum..=checksum)?;
        let depth = fields.number("depth", 0..=books.len() as u64 - 1)? as usize;
        // Every later text is spelled out on the way, and none is longer than the one before.
        let shrinks = books[depth..].is_sorted_by(|a, b| a.length() >= b.length());
        let least = books[..depth]
            .iter()
            .map(Book::items)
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
    pub(crate) fn layers(&self) -> usize {
        self.books.len() - 1
    }

    /// The length of the text at `depth`.
    pub(crate) fn length(&self, depth: usize) -> u64 {
        self.books[depth].length()
    }

    /// The phrases of the layer at `depth`, or the letters of the pool.
    pub(crate) fn items(&self, depth: usize) -> u64 {
        self.books[depth].items()
    }

    fn phrases(&self, layers: usize) -> u64 {
        self.books[..layers].iter().map(Book::items).fold(0, u64::saturating_add)
    }

    /// About the most memory that expanding takes, with the result.
    pub(crate) fn peak(&self) -> u64 {
        let letters = self.length(self.depth);
        let below = self.books.get(self.depth + 1).map_or(0, Book::length);
        // Plain letters are their own section, and under a layer they may be sorted into regions.
        let copies = u64::from(self.resident < letters) + u64::from(self.depth > 0);
        let parts = [self.resident, below, letters.saturating_mul(copies)];
        parts.into_iter().fold(self.phrases(self.depth).saturating_mul(48), u64::saturating_add)
    }

    /// The time on the cold path after which expanding is due: that of one pass, which cannot be
    /// saved, and then that of expanding.
    pub(crate) fn patience(&self) -> u64 {
        let parts = [
            self.phrases(self.layers()).saturating_mul(2 * time::DECODE_PHRASE),
            self.phrases(self.depth).saturating_mul(time::LAY_OUT_PHRASE),
            (self.length(self.layers()) / time::LETTERS).saturating_mul(2),
            self.length(self.depth) / time::LETTERS,
        ];
        parts.into_iter().fold(0, u64::saturating_add)
    }
}

/// The sections that [`Paged::read`] reads.
pub(crate) fn sections(stored: Stored) -> Vec<(u32, Vec<u8>)> {
    let pairs = stored.complement.map(|complement| complement.pairs()).unwrap_or_default();
    let mut fields = Writer::default();
    fields.number(stored.depth as u64);
    fields.number(stored.resident);
    fields.number(pairs.len() as u64);
    fields.array(16, pairs.into_iter().map(|pair| u16::from_le_bytes(pair).into()));
    let fields = fields.finish();
    let expansion = [&xxh3_64(&fields).to_le_bytes()[..], &fields].concat();
    let layers = stored.layers.into_iter().map(|book| (kind::PAGED_LAYER, book));
    [(kind::EXPANSION, expansion)]
        .into_iter()
        .chain(layers)
        .chain([(kind::PAGED_POOL, stored.pool)])
        .collect()
}
