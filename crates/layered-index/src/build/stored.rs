//! What a paged file stores, chosen by the coded prices.
//!
//! A layout's layers stay only if they beat compressing its text as it is. Below them go greedy
//! layers for what the pool still repeats, on both strands if it is DNA. Those only make the file
//! smaller: expanding spells the layout's pool out again, so queries never meet them.

use greedy_parse::{Complement, Parser, repeated_share};
use page_codec::letters::{self, Effort, Source};
use page_codec::phrases::{self, Phrase};
use xxhash_rust::xxh3::xxh3_64;

use super::plan::expansion;
use super::spelled::Spelled;
use super::{Made, parse};
use crate::container::fields::Writer;
use crate::container::kind;
use crate::error::Error;
use crate::flat::{Encoding, Layout, pool};
use crate::options::{MAX_LAYERS, Profile};

/// The books of a volume, and how it expands.
struct Stored {
    layers: Vec<Vec<u8>>,
    pool: Vec<u8>,
    /// How many of the layers the flat form has.
    depth: usize,
    /// About the bytes of the flat form.
    resident: u64,
    /// What reversed phrases do to letters, if there are any.
    complement: Option<Complement>,
}

impl Stored {
    fn sections(self) -> Made {
        let pairs = self.complement.map(|complement| complement.pairs()).unwrap_or_default();
        let mut fields = Writer::default();
        fields.number(self.depth as u64);
        fields.number(self.resident);
        fields.number(pairs.len() as u64);
        fields.array(16, pairs.into_iter().map(|pair| u16::from_le_bytes(pair).into()));
        let fields = fields.finish();
        let expansion = [&xxh3_64(&fields).to_le_bytes()[..], &fields].concat();
        let layers = self.layers.into_iter().map(|book| (kind::PAGED_LAYER, book));
        [(kind::EXPANSION, expansion)]
            .into_iter()
            .chain(layers)
            .chain([(kind::PAGED_POOL, self.pool)])
            .collect()
    }
}

/// A copy of this length saves whole pages, so it pays in any text.
const LONG_COPY: u64 = 16 << 10;
/// A read seldom meets two phrases of this length.
const LONG_PHRASE: u64 = 1 << 10;
/// A layer's row in the table, and its padding.
const SECTION_BYTES: u64 = 96;

struct Style {
    is_small: bool,
    /// The length of the whole text, whose reading sets the time that there is.
    whole: u64,
    /// The bytes for the table of a greedy layer, and later for Zstandard.
    room: u64,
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
    fn ladder(&self, is_beneath: bool) -> &'static [usize] {
        match (self.is_small, &self.complement) {
            (true, Some(_)) => &[256, 64, 20],
            (true, None) => &[128, 40],
            // Beneath a layer the pool is a small part of the text, and so there is time.
            (false, Some(_)) if is_beneath => &[24],
            (false, Some(_)) => &[40],
            (false, None) => &[48],
        }
    }

    /// Whether a pool of `length` is so small a part of the text that there is time to work on it.
    fn has_time_for(&self, length: u64) -> bool {
        self.is_small || length < self.whole / 4
    }

    fn price(&self, text: &(impl Source + ?Sized)) -> Result<u64, Error> {
        Ok(letters::estimate(text, self.effort(text.length()))?)
    }

    fn pool(&self, text: &(impl Source + ?Sized)) -> Result<Vec<u8>, Error> {
        Ok(letters::write(text, self.effort(text.length()))?)
    }

    fn effort(&self, length: u64) -> Effort {
        let (level, page, dictionary) = match self.is_small {
            true if self.room >= 64 << 20 => (19, 512 << 10, (length / 4).min(512 << 10)),
            true => (19, 64 << 10, (length / 4).min(64 << 10)),
            // A read through layers often touches several pages, so these are shorter.
            false if self.has_time_for(length) => (9, 16 << 10, (length / 4).min(256 << 10)),
            // A long text builds far sooner at a lower level, and longer pages make up for its size.
            false if length >= 32 << 20 => (6, 128 << 10, 512 << 10),
            false => (8, 64 << 10, (length / 24).min(512 << 10)),
        };
        let context = (page + dictionary) * if self.is_small { 32 } else { 12 };
        let mut effort = Effort::default();
        (effort.level, effort.page, effort.dictionary) =
            (level, page as usize, dictionary as usize);
        effort.at_once = (self.room / context) as usize;
        effort
    }
}

/// The sections of a volume. Tables and compressors take up to `room` bytes.
pub(super) fn store(layout: Layout, profile: Profile, room: u64) -> Result<Made, Error> {
    choose(layout, profile, room, false).map(Stored::sections)
}

/// Whether a parse has a good share of its text in long stretches that add nothing to its pool.
fn has_long_repeats(layout: &Layout) -> bool {
    let ([phrases], whole) = (&layout.layers[..], layout.length(0)) else { return false };
    let (mut frontier, mut run, mut repeated) = (0, 0, 0);
    for phrase in phrases {
        let before = if run >= LONG_COPY { run } else { 0 };
        let end = phrase.target + phrase.length;
        run = if end > frontier { 0 } else { run + phrase.length };
        repeated += if run >= LONG_COPY { run - before } else { 0 };
        frontier = frontier.max(end);
    }
    // The next parse keeps up to the whole text, in the memory of this one's tables.
    repeated >= whole / 32 && repeated > 0 && whole - repeated <= 3 * layout.pool.length()
}

/// Layers that `are_long` stay whatever they save.
fn choose(
    mut layout: Layout,
    profile: Profile,
    room: u64,
    are_long: bool,
) -> Result<Stored, Error> {
    let complement = Complement::of_nucleotides(&layout.pool.sample(64, 256).concat());
    let (text, whole) = (Spelled::new(&layout), layout.length(0));
    let style = Style { is_small: profile == Profile::Small, whole, room, complement };
    let book = |(depth, phrases): (usize, &Vec<crate::flat::layer::Hop>)| {
        let phrases =
            phrases.iter().map(|p| Phrase { length: p.length, source: p.target, reversed: false });
        style.book(phrases, layout.length(depth + 1))
    };
    let (mut layers, (price, plain)): (Vec<_>, _) = rayon::join(
        || layout.layers.iter().enumerate().map(book).collect(),
        || rayon::join(|| style.price(&layout.pool[..]), || style.price(&text)),
    );
    let (mut price, plain) = (price?, plain?);
    let phrase_bytes: u64 = layers.iter().map(|book| book.len() as u64 + SECTION_BYTES).sum();
    // Without any layer a read decodes one page, and a pass over the text needs no cache.
    let burden = if style.is_small || style.complement.is_some() { 0 } else { plain / 10 };
    let layered = phrase_bytes + price;
    // Few phrases that save an eighth of the text are no such burden, and a sample may miss them.
    let phrases = layout.layers.iter().map(|phrases| phrases.len() as u64).sum::<u64>();
    let is_light = phrases <= whole / LONG_PHRASE && layout.pool.length() <= whole - whole / 8;
    let stays = are_long || is_light && style.complement.is_none() && layered < plain;
    if !stays && !style.pays(layered + burden, plain) {
        if style.complement.is_none() && has_long_repeats(&layout) {
            let mut parser = Parser::new(LONG_COPY as usize, None);
            (0..whole).step_by(1 << 20).for_each(|at| parser.push(&text.part(at..at + (1 << 20))));
            if parser.kept().length() < whole - whole / 64 {
                drop(layout);
                return choose(parse::layout(parser), profile, room, true);
            }
        }
        // Shorter copies hardly pay where the long ones did not, but those of the other strand may.
        if style.complement.is_none() || whole > 2 * layout.pool.length() {
            let size = || pool::size(&layout.pool, whole, Encoding::Fast.widest_letter());
            let (pool, resident) = rayon::join(|| style.pool(&text), size);
            let pool = pool?;
            // Pages cut near repeats apart. Layers stay if gzip would otherwise be ahead.
            let most = pool.length() - pool.length() / 32;
            if layered >= most || letters::estimate_gzip(&text) >= most {
                return Ok(Stored { layers: vec![], pool, depth: 0, resident, complement: None });
            }
        } else if !layers.is_empty() {
            let pool = text.part(0..whole);
            (layout, price) = (Layout { layers: Vec::new(), split: pool.len(), pool }, plain);
            layers.clear();
        }
    }

    let below = || -> Result<_, Error> {
        let (pool, is_reversed) = add_layers(&mut layers, &layout.pool, price, &style)?;
        Ok((style.pool(pool.as_deref().unwrap_or(&layout.pool))?, is_reversed))
    };
    let (below, (depth, resident)) = rayon::join(below, || expansion(&layout, style.is_small));
    let (pool, is_reversed) = below?;
    let complement = style.complement.filter(|_| is_reversed);
    Ok(Stored { layers, pool, depth, resident, complement })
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
    for &least in style.ladder(!layers.is_empty()) {
        let text = pool.as_deref().unwrap_or(text);
        if style.complement.is_none() && !style.has_time_for(text.length()) {
            break;
        }
        // The table for short copies is several times its text, so a long text gets longer ones.
        let least = least.max(Parser::least_within(text.length(), style.room));
        let share = repeated_share(text, least, style.complement.as_ref());
        if layers.len() == MAX_LAYERS || !style.pays((price as f64 * (1.0 - share)) as u64, price) {
            continue;
        }
        // Where so much repeats, as in a mammal's genome, shorter copies are worth their time.
        let is_rich = style.complement.is_some() && !style.is_small && share > 0.04;
        let least =
            if is_rich { Parser::least_within(text.length(), style.room).max(24) } else { least };
        let mut parser = Parser::new(least, style.complement.clone());
        parser.reserve((text.len() as f64 * (1.05 - share)) as usize);
        parser.push(text);
        let (phrases, kept) = parser.finish();
        let copies = phrases.iter().copied();
        let (book, kept_price) = (style.book(copies, kept.length()), style.price(&kept[..])?);
        if style.pays(book.len() as u64 + SECTION_BYTES + kept_price, price) {
            layers.push(book);
            is_reversed |= phrases.iter().any(|phrase| phrase.reversed);
            (pool, price) = (Some(kept), kept_price);
        }
    }
    Ok((pool, is_reversed))
}
