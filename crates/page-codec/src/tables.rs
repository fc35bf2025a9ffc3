//! The entropy coder, with one table of frequencies for each context.

use std::cmp::Reverse;

use constriction::stream::model::{
    ContiguousCategoricalEntropyModel, NonContiguousLookupDecoderModel,
};
use constriction::stream::stack::SmallAnsCoder;
use constriction::stream::{Decode, Encode};

use crate::numbers::{BitReader, BitWriter, CLASSES, put_varint, take_varint};

/// Every symbol is below this.
pub(crate) const SYMBOLS: usize = 576;

const PRECISION: usize = 11;
const TOTAL: u64 = 1 << PRECISION;

/// A symbol, with the table that codes it.
#[derive(Clone, Copy)]
pub(crate) struct Coded {
    pub(crate) table: u8,
    pub(crate) symbol: u16,
}

type Model = ContiguousCategoricalEntropyModel<u16, Vec<u16>, PRECISION>;
type Lookup = NonContiguousLookupDecoderModel<u16, u16, Vec<(u16, u16)>, Box<[u16]>, PRECISION>;

/// For each table that is used, the place of each symbol in its model, and the model.
pub(crate) struct EncoderTables(Vec<Option<(Vec<usize>, Model)>>);

impl EncoderTables {
    /// The `count` tables that suit `symbols`, which are also appended to `preface`.
    pub(crate) fn fit<'a>(
        count: usize,
        symbols: impl Iterator<Item = &'a Coded>,
        preface: &mut Vec<u8>,
    ) -> Self {
        let mut counts = vec![[0u64; SYMBOLS]; count];
        symbols.for_each(|coded| counts[usize::from(coded.table)][usize::from(coded.symbol)] += 1);
        let table = |counts: &[u64; SYMBOLS]| {
            let used: Vec<usize> = (0..SYMBOLS).filter(|&symbol| counts[symbol] > 0).collect();
            let frequencies = scale(used.iter().map(|&symbol| counts[symbol]).collect());
            put_varint(preface, used.len() as u64);
            let (mut places, mut next) = (vec![0; SYMBOLS], 0);
            for (place, (&symbol, &frequency)) in used.iter().zip(&frequencies).enumerate() {
                put_varint(preface, (symbol - next) as u64);
                put_varint(preface, frequency.into());
                (places[symbol], next) = (place, symbol + 1);
            }
            Some((places, Model::from_nonzero_fixed_point_probabilities(frequencies, false).ok()?))
        };
        Self(counts.iter().map(table).collect())
    }

    /// Appends symbols that were among those given to [`EncoderTables::fit`].
    pub(crate) fn encode(&self, symbols: &[Coded], out: &mut Vec<u8>) {
        let mut coder = SmallAnsCoder::new();
        for coded in symbols.iter().rev() {
            let (places, model) = self.0[usize::from(coded.table)].as_ref().expect("it is fitted");
            coder.encode_symbol(places[usize::from(coded.symbol)], model).expect("it is fitted");
        }
        let Ok(words) = coder.into_compressed();
        put_varint(out, words.len() as u64);
        out.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    }
}

/// Frequencies of at least 1 that add up to [`TOTAL`], in about the proportions of `counts`.
fn scale(counts: Vec<u64>) -> Vec<u16> {
    let sum: u64 = counts.iter().sum();
    let mut scaled: Vec<u64> = counts.iter().map(|count| (count * TOTAL / sum).max(1)).collect();
    // A step of one changes the coded size by about the count over the frequency.
    let worth = |place: usize, twice: u64| (counts[place] << 16) / twice;
    let mut total: u64 = scaled.iter().sum();
    while total != TOTAL && !counts.is_empty() {
        let places = 0..counts.len();
        if total < TOTAL {
            let best = places.min_by_key(|&place| Reverse(worth(place, 2 * scaled[place] + 1)));
            scaled[best.expect("there are counts")] += 1;
            total += 1;
        } else {
            let spare = places.filter(|&place| scaled[place] > 1);
            let best = spare.min_by_key(|&place| worth(place, 2 * scaled[place] - 1));
            scaled[best.expect("there are fewer symbols than the total")] -= 1;
            total -= 1;
        }
    }
    scaled.into_iter().map(|frequency| frequency as u16).collect()
}

#[derive(Debug)]
pub(crate) struct DecoderTables(Vec<Option<Lookup>>);

impl DecoderTables {
    pub(crate) fn read(count: usize, mut preface: &[u8]) -> Option<Self> {
        let mut table = || {
            let (mut symbols, mut frequencies) = (Vec::<u16>::new(), Vec::new());
            let mut left = TOTAL;
            for _ in 0..take_varint(&mut preface)? {
                let next = symbols.last().map_or(0, |&symbol| u64::from(symbol) + 1);
                let symbol = next.checked_add(take_varint(&mut preface)?)?;
                let frequency = take_varint(&mut preface).filter(|&frequency| frequency > 0)?;
                left = left.checked_sub(frequency).filter(|_| symbol < SYMBOLS as u64)?;
                symbols.push(symbol as u16);
                frequencies.push(frequency as u16);
            }
            if symbols.is_empty() {
                return Some(None);
            }
            let model = Lookup::from_symbols_and_nonzero_fixed_point_probabilities(
                symbols,
                frequencies,
                false,
            );
            model.ok().map(Some)
        };
        (0..count).map(|_| table()).collect::<Option<_>>().map(Self)
    }

    pub(crate) fn memory(&self) -> usize {
        self.0.iter().flatten().count() * (2 * TOTAL as usize + SYMBOLS)
    }

    /// Takes what [`EncoderTables::encode`] appended off the front of `bytes`.
    pub(crate) fn symbols(&self, bytes: &mut &[u8]) -> Option<Symbols<'_>> {
        let size = usize::try_from(take_varint(bytes)?).ok()?.checked_mul(2)?;
        let words = bytes.split_off(..size)?.as_chunks().0.iter();
        let coder = SmallAnsCoder::from_compressed(words.map(|&w| u16::from_le_bytes(w)).collect());
        Some(Symbols { tables: self, coder: coder.ok()? })
    }
}

/// The symbols of one page.
pub(crate) struct Symbols<'a> {
    tables: &'a DecoderTables,
    coder: SmallAnsCoder,
}

impl Symbols<'_> {
    #[inline]
    pub(crate) fn next(&mut self, table: u8) -> Option<u16> {
        self.coder.decode_symbol(self.tables.0.get(usize::from(table))?.as_ref()?).ok()
    }
}

/// The symbols and the plain bits of a page, before the tables are known.
#[derive(Default)]
pub(crate) struct Draft {
    pub(crate) symbols: Vec<Coded>,
    pub(crate) bits: BitWriter,
}

impl Draft {
    pub(crate) fn symbol(&mut self, table: u8, symbol: u16) {
        self.symbols.push(Coded { table, symbol });
    }

    /// Adds a number, whose class is told by a symbol from `first` on.
    pub(crate) fn number(&mut self, table: u8, first: u16, number: u64) {
        let class = self.bits.classify(number);
        self.symbol(table, first + class);
    }

    /// The content of the page, after its `head`.
    pub(crate) fn finish(self, tables: &EncoderTables, mut head: Vec<u8>) -> Vec<u8> {
        tables.encode(&self.symbols, &mut head);
        head.extend(self.bits.finish());
        head
    }
}

/// Reads what a [`Draft`] became.
pub(crate) struct Stream<'a> {
    pub(crate) symbols: Symbols<'a>,
    pub(crate) bits: BitReader<'a>,
}

impl<'a> Stream<'a> {
    pub(crate) fn new(tables: &'a DecoderTables, mut bytes: &'a [u8]) -> Option<Self> {
        Some(Self { symbols: tables.symbols(&mut bytes)?, bits: BitReader::new(bytes) })
    }

    /// The next number, and which range of [`CLASSES`] symbols told its class.
    #[inline]
    pub(crate) fn number(&mut self, table: u8) -> Option<(u16, u64)> {
        let symbol = self.symbols.next(table)?;
        Some((symbol / CLASSES, self.bits.number(symbol % CLASSES)))
    }
}
