//! Writing the bits of a [`ChildIndex`](super::ChildIndex).

use grammar_core::{Grammar, Symbol};

use super::layout::{Header, Layout, WIDTHS_BITS};
use crate::Error;
use crate::kernel::words::KEYS;
use crate::packed::{Bits, width_of};
use crate::search::Search;
use crate::set::Format;

/// A bucket of this many keys takes three fusion nodes, and is never split just to keep the bound.
const CROWD: usize = 512;

/// The bits of an index, with the share of two of their parts.
#[derive(Clone, Debug)]
pub(super) struct Written {
    pub(super) bits: Bits,
    pub(super) layout: Layout,
    pub(super) table_bits: u64,
    pub(super) fusion_bits: u64,
}

/// A (`tau_root`, `tau`)-nice grammar.
#[derive(Clone, Copy)]
pub(super) struct Nice<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) tau_root: f64,
    pub(super) tau: f64,
}

impl Nice<'_> {
    pub(super) fn write<S: Search>(self) -> Result<Written, Error> {
        let grammar = self.grammar;
        let mut layout = Layout {
            start: grammar.start(),
            headers: 0,
            link_bits: 0,
            weight_bits: width_of(grammar.symbols().map(|s| grammar.weight(s)).max().unwrap_or(0)),
            symbol_bits: self.symbol_bits(),
            run_bits: width_of(grammar.size() as u64),
        };
        let (mut bits, mut links) = (Bits::default(), Vec::with_capacity(grammar.symbol_count()));
        let mut keys = Vec::with_capacity(grammar.longest_rule());
        let mut children = Vec::with_capacity(grammar.longest_rule());
        let (mut first_run, mut table_bits, mut fusion_bits) = (0, 0, 0);
        for symbol in grammar.symbols() {
            links.push(grammar.value(symbol).map_or(2 * bits.len(), |c| 2 * u64::from(c) + 1));
            let Some(format) = self.format(symbol) else { continue };
            keys.clear();
            keys.extend(self.keys(symbol));
            children.clear();
            children.extend(self.runs(symbol).map(|(_, child)| child));
            layout.begin_record(&mut bits, format, first_run);
            fusion_bits += format.write::<S>(&mut bits, &keys, |run| children[run].id().into())?;
            table_bits += format.table_bits();
            first_run += children.len();
        }
        layout.headers = bits.len();
        layout.link_bits = width_of(links.iter().copied().max().unwrap_or(0));
        for (symbol, link) in grammar.symbols().zip(links) {
            layout.push_header(&mut bits, Header { weight: grammar.weight(symbol), link });
        }
        Ok(Written { bits: bits.finish(), layout, table_bits, fusion_bits })
    }

    /// The most bytes that [`Self::write`] holds at once, with the default search.
    pub(super) fn peak_bytes(self) -> u64 {
        let record = |variable| {
            let format = self.format(variable)?;
            // A bucket's ninth key brings three nodes and a root, and no bucket has more for each.
            let each = format.entry_bits() + (format.node_bits() + 32).div_ceil(3);
            let rest = self.runs(variable).count() as u64 * each + u64::from(WIDTHS_BITS + 64);
            Some(format.table_bits().saturating_add(rest))
        };
        let symbols = self.grammar.symbol_count() as u64;
        let bits =
            self.grammar.variables().filter_map(record).fold(128 * symbols, u64::saturating_add);
        // The bits are held twice over and once more while their array doubles. A rule's keys,
        // children, one bucket's keys and its nodes are held unpacked.
        3 * (bits / 8 + 8) + 8 * symbols + 48 * self.grammar.longest_rule() as u64
    }

    fn symbol_bits(self) -> u32 {
        width_of(self.grammar.symbol_count() as u64 - 1)
    }

    /// The weight and the symbol of each non-empty run of a rule.
    fn runs(self, variable: Symbol) -> impl Iterator<Item = (u64, Symbol)> {
        let runs = self.grammar.rhs(variable).iter();
        let weighed = runs.map(|run| (run.exponent * self.grammar.weight(run.symbol), run.symbol));
        weighed.filter(|&(weight, _)| weight > 0)
    }

    /// The paper's X: the offset at which each run but the first starts.
    fn keys(self, variable: Symbol) -> impl Iterator<Item = u64> {
        let starts = self.runs(variable).scan(0, |end, (weight, _)| {
            *end += weight;
            Some(*end - weight)
        });
        starts.skip(1)
    }

    /// The widths for a symbol's rule, unless it has no runs.
    fn format(self, variable: Symbol) -> Option<Format> {
        let heaviest = self.runs(variable).map(|(weight, _)| weight).max()?;
        let (last, count) = (self.grammar.weight(variable) - 1, self.keys(variable).count());
        let whole = width_of(last).min(u64::BITS - 1);
        let shift = if count <= KEYS { whole } else { self.bucket_shift(variable).min(whole) };
        Some(Format {
            shift,
            last_bucket: last >> shift,
            count_bits: width_of(count as u64),
            // Enough to tell the keys of a bucket apart, and how far into its run an offset is.
            key_bits: shift.max(width_of(heaviest - 1)),
            tag_bits: self.symbol_bits(),
        })
    }

    /// The logarithm of the bucket width for a rule of several runs.
    ///
    /// Buckets hold two to four keys on average, which takes O(τ) of them. Where that would crowd
    /// one, they narrow toward the paper's width of weight / τ, at which niceness bounds every one.
    fn bucket_shift(self, variable: Symbol) -> u32 {
        let tau = if variable == self.grammar.start() { self.tau_root } else { self.tau };
        let (weight, keys) = (self.grammar.weight(variable), || self.keys(variable));
        let average = (weight / keys().count() as u64).ilog2() + 2;
        let apart = keys().zip(keys().skip(CROWD)).map(|(left, right)| (left ^ right).ilog2());
        let uncrowded = apart.min().unwrap_or(u64::BITS);
        let nice = (weight / (tau.ceil() as u64).max(1)).max(1).ilog2();
        average.min(uncrowded.max(nice))
    }
}
