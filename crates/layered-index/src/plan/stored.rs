//! What a paged file stores, chosen by the coded prices.
//!
//! A layout's layers stay only if they beat compressing its text as it is. Below them go greedy
//! layers for what the pool still repeats, on both strands if it is DNA. Those only make the file
//! smaller: expanding spells the layout's pool out again, so queries never meet them.

use greedy_parse::{Complement, Parser, repeated_share};
use page_codec::letters::{self, Effort, Source};
use page_codec::phrases::{self, Phrase};

use super::{Encoding, Layout, Spelled};
use crate::error::Error;
use crate::options::{MAX_LAYERS, Profile};
use crate::{flat, pool};

/// The books of a paged file, and how it expands.
pub(crate) struct Stored {
    pub(crate) layers: Vec<Vec<u8>>,
    pub(crate) pool: Vec<u8>,
    /// How many of the layers the expanded index has.
    pub(crate) depth: usize,
    /// The bytes of the expanded index.
    pub(crate) resident: u64,
    /// What reversed phrases do to letters, if there are any.
    pub(crate) complement: Option<Complement>,
}

/// A layer's row in the table, and its padding.
const SECTION_BYTES: u64 = 64;

struct Style {
    is_small: bool,
    complement: Option<Complement>,
}

impl Style {
    /// Whether `bytes` with one more step of a cold query are worth it, against `before` without.
    fn pays(&self, bytes: u64, before: u64) -> bool {
        // The step costs little where the pool is quick to decode.
        let percent = match (self.is_small, &self.complement) {
            (true, _) => 1,
            (false, Some(_)) => 3,
            (false, None) => 15,
        };
        bytes < before - before / 100 * percent
    }

    fn book(&self, phrases: impl Iterator<Item = Phrase>, next_length: u64) -> Vec<u8> {
        let per_page = if self.is_small { phrases::MAX_PER_PAGE } else { 256 };
        phrases::write(&phrases.collect::<Vec<_>>(), next_length, per_page)
    }

    /// The least lengths of the copies of the greedy layers that are worth a try.
    fn ladder(&self) -> &'static [usize] {
        match (self.is_small, &self.complement) {
            (true, Some(_)) => &[256, 64, 20],
            (true, None) => &[128, 40],
            (false, Some(_)) => &[24],
            (false, None) => &[48],
        }
    }

    /// The effort for a pool of `length` in a text of `whole`, whose reading sets the time there is.
    fn effort(&self, length: u64, whole: u64) -> Effort {
        let mut effort = Effort::default();
        (effort.level, effort.page, effort.dictionary) = match self.is_small {
            true => (19, 512 << 10, (length / 4).min(512 << 10) as usize),
            false if length < whole / 4 => (9, 64 << 10, (length / 4).min(256 << 10) as usize),
            false => (6, 64 << 10, (length / 24).min(512 << 10) as usize),
        };
        effort
    }
}

pub(crate) fn store(mut layout: Layout, profile: Profile) -> Result<Stored, Error> {
    let complement = Complement::of_nucleotides(&layout.pool.sample(64, 256).concat());
    let style = Style { is_small: profile == Profile::Small, complement };
    let (text, whole) = (Spelled::new(&layout), layout.length(0));
    let book = |(depth, phrases): (usize, &Vec<crate::layer::Phrase>)| {
        let phrases =
            phrases.iter().map(|p| Phrase { length: p.length, source: p.target, reversed: false });
        style.book(phrases, layout.length(depth + 1))
    };
    let mut layers: Vec<Vec<u8>> = layout.layers.iter().enumerate().map(book).collect();
    let mut price = letters::estimate(&layout.pool[..])?;
    let phrase_bytes: u64 = layers.iter().map(|book| book.len() as u64 + SECTION_BYTES).sum();
    let plain = if layers.is_empty() { price } else { letters::estimate(&text)? };
    if !style.pays(phrase_bytes + price, plain) {
        let resident = pool::size(&layout.pool, whole, Encoding::Fast.widest_letter());
        // Shorter copies hardly pay where the long ones did not, but those of the other strand may.
        if style.complement.is_none() || whole > 2 * layout.pool.length() {
            let pool = letters::write(&text, style.effort(whole, whole))?;
            return Ok(Stored { layers: Vec::new(), pool, depth: 0, resident, complement: None });
        }
        let pool = text.part(0..whole);
        (layout, price) = (Layout { layers: Vec::new(), split: pool.len(), pool }, plain);
        layers.clear();
    }

    let depth = layers.len();
    let (pool, is_reversed) = add_layers(&mut layers, &layout.pool, price, &style)?;
    let pool = pool.as_deref().unwrap_or(&layout.pool);
    let pool = letters::write(pool, style.effort(pool.length(), whole))?;
    let resident = flat::for_memory(layout)?.iter().map(|(_, bytes)| bytes.len() as u64).sum();
    Ok(Stored {
        layers,
        pool,
        depth,
        resident,
        complement: style.complement.filter(|_| is_reversed),
    })
}

/// Adds the greedy layers that pay below a `text` whose pages would take `price` bytes. Returns the
/// new pool if there is one, and whether a phrase is reversed.
fn add_layers(
    layers: &mut Vec<Vec<u8>>,
    text: &[u8],
    mut price: u64,
    style: &Style,
) -> Result<(Option<Vec<u8>>, bool), Error> {
    let (mut pool, mut is_reversed) = (None::<Vec<u8>>, false);
    for &least in style.ladder() {
        let text = pool.as_deref().unwrap_or(text);
        // The table for short copies is several times its text, so a long text gets longer ones.
        let least = least.max((text.len() >> 20).min(96));
        let share = repeated_share(text, least, style.complement.as_ref());
        if layers.len() == MAX_LAYERS || !style.pays((price as f64 * (1.0 - share)) as u64, price) {
            continue;
        }
        let mut parser = Parser::new(least, style.complement.clone());
        parser.push(text);
        let (phrases, kept) = parser.finish();
        let copies = phrases.iter().map(|p| Phrase {
            length: p.length,
            source: p.source,
            reversed: p.reversed,
        });
        let (book, kept_price) = (style.book(copies, kept.length()), letters::estimate(&kept[..])?);
        if style.pays(book.len() as u64 + SECTION_BYTES + kept_price, price) {
            layers.push(book);
            is_reversed |= phrases.iter().any(|phrase| phrase.reversed);
            (pool, price) = (Some(kept), kept_price);
        }
    }
    Ok((pool, is_reversed))
}
