//! Counting and writing the bits of a [`ChildIndex`](super::ChildIndex).

use grammar_core::Symbol;
use smallvec::SmallVec;

use super::layout::{Header, Layout, WIDTH_BITS};
use super::source::{Extra, RuleSource};
use crate::Error;
use crate::fusion::node_count;
use crate::kernel::words::KEYS;
use crate::packed::{Bits, width_of};
use crate::search::Search;
use crate::set::{Format, Writer};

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

/// (`tau_root`, `tau`)-nice rules. The paper's X, the *keys* of a rule, are the offsets at which
/// each run but the first starts.
pub(super) struct Nice<'a, R> {
    rules: &'a mut R,
    tau_root: f64,
    tau: f64,
    /// Without `headers`, `link_bits` and the root's link, which follow from the records.
    layout: Layout,
    /// The last keys of the rule being read.
    recent: [u64; CROWD],
}

impl<'a, R: RuleSource> Nice<'a, R> {
    pub(super) fn new(rules: &'a mut R, tau_root: f64, tau: f64) -> Self {
        let start = rules.start();
        let heaviest = symbols(rules).filter(|&it| it != start).map(|it| rules.weight(it)).max();
        let layout = Layout {
            start,
            root: Header { weight: rules.weight(start), link: 0 },
            headers: 0,
            link_bits: 0,
            weight_bits: width_of(heaviest.unwrap_or(0)),
            symbol_bits: width_of(rules.symbol_count() as u64 - 1),
            widths_bits: WIDTH_BITS * if rules.extra() == Extra::Notes { 4 } else { 3 },
            run_bits: if let Extra::Numbers(runs) = rules.extra() { width_of(runs) } else { 0 },
        };
        Self { rules, tau_root, tau, layout, recent: [0; CROWD] }
    }

    pub(super) fn symbol_count(&self) -> usize {
        self.rules.symbol_count()
    }

    /// Writes the index, into an array that starts with room for `bytes`.
    pub(super) fn write<S: Search>(mut self, bytes: u64) -> Result<Written, Error> {
        let (mut bits, mut links) = (Bits::default(), Vec::with_capacity(self.symbol_count()));
        bits.reserve(bytes.saturating_mul(8))?;
        let (mut first_run, mut table_bits, mut fusion_bits) = (0, 0, 0);
        for symbol in symbols(self.rules) {
            links.push(self.link(symbol, bits.len()));
            if let Some(runs) = self.scanned(symbol) {
                self.layout.push_scanned(&mut bits, &runs, first_run);
                first_run += runs.len();
                continue;
            }
            let Some((format, keys)) = self.format(symbol) else { continue };
            self.layout.begin_record(&mut bits, format, first_run);
            let mut set = Writer::new(&mut bits, format, keys, S::TREE_FROM)?;
            let (mut offset, mut written) = (0, Ok(()));
            self.rules.for_each_run(symbol, |child, weight, note| {
                if offset > 0 && written.is_ok() {
                    written = set.key(offset, note);
                }
                set.tag(child.id().into());
                offset += weight;
            });
            fusion_bits += written.and_then(|()| set.finish())?;
            table_bits += format.table_bits();
            first_run += keys + 1;
        }
        let link_bits = width_of(links.iter().copied().max().unwrap_or(0));
        let root = Header { link: links[self.layout.start.index()], ..self.layout.root };
        let layout = Layout { headers: bits.len(), link_bits, root, ..self.layout };
        for (symbol, link) in symbols(self.rules).zip(links) {
            layout.push_header(&mut bits, Header { weight: self.rules.weight(symbol), link });
        }
        Ok(Written { bits: bits.finish(), layout, table_bits, fusion_bits })
    }

    /// The number of bits that [`Self::write`] would give.
    pub(super) fn bits<S: Search>(mut self) -> u64 {
        let Layout { weight_bits, widths_bits, run_bits, .. } = self.layout;
        let (mut bits, mut last_link) = (0u64, 0);
        for symbol in symbols(self.rules) {
            last_link = self.link(symbol, bits).max(last_link);
            if let Some(runs) = self.scanned(symbol) {
                bits = bits.saturating_add(self.layout.scanned_bits(&runs));
                continue;
            }
            let Some((format, keys)) = self.format(symbol) else { continue };
            let nodes = if keys < S::TREE_FROM { 0 } else { self.nodes::<S>(symbol, format.shift) };
            let rest =
                u64::from(widths_bits + run_bits) + format.tree_bits(keys, nodes, S::TREE_FROM);
            bits = bits.saturating_add(format.bits_without_trees(keys)).saturating_add(rest);
        }
        let header = u64::from(width_of(last_link) + weight_bits);
        bits.saturating_add(self.symbol_count() as u64 * header)
    }

    fn link(&self, symbol: Symbol, record: u64) -> u64 {
        self.rules.value(symbol).map_or(record.saturating_mul(2), |value| 2 * u64::from(value) + 1)
    }

    fn has_record(&self, symbol: Symbol) -> bool {
        self.rules.weight(symbol) > 0 && self.rules.value(symbol).is_none()
    }

    /// The runs of a scanned variable, each with its copies after the first.
    fn scanned(&mut self, symbol: Symbol) -> Option<SmallVec<[(Symbol, u64); 8]>> {
        (self.rules.is_scanned(symbol) && self.has_record(symbol)).then(|| {
            let mut runs = SmallVec::<[(Symbol, u64); 8]>::new();
            self.rules.for_each_run(symbol, |child, weight, _| runs.push((child, weight)));
            runs.iter_mut().for_each(|(child, it)| *it = *it / self.rules.weight(*child) - 1);
            runs
        })
    }

    /// The number of fusion nodes in a rule whose buckets have width 2^`shift`.
    fn nodes<S: Search>(&mut self, variable: Symbol, shift: u32) -> u64 {
        let nodes_for = |keys| if keys < S::TREE_FROM { 0 } else { node_count(keys) };
        let (mut offset, mut bucket, mut keys, mut nodes) = (0, 0, 0, 0);
        self.rules.for_each_run(variable, |_, weight, _| {
            if offset >> shift != bucket {
                (bucket, nodes, keys) = (offset >> shift, nodes + nodes_for(keys), 0);
            }
            keys += usize::from(offset > 0);
            offset += weight;
        });
        nodes + nodes_for(keys)
    }

    /// The widths for a symbol's rule and its number of keys, unless it has no runs.
    ///
    /// Buckets hold two to four keys on average, which takes O(τ) of them. Where that would crowd
    /// one, they narrow toward the paper's width of weight / τ, at which niceness bounds every one.
    fn format(&mut self, symbol: Symbol) -> Option<(Format, usize)> {
        let total = self.has_record(symbol).then(|| self.rules.weight(symbol))?;
        let (mut offset, mut keys, mut heaviest, mut notes) = (0, 0, 0, 0);
        // No bucket of width 2 to this power has more than a crowd.
        let mut uncrowded = u64::BITS;
        self.rules.for_each_run(symbol, |_, weight, note| {
            if offset > 0 {
                let earlier = std::mem::replace(&mut self.recent[keys % CROWD], offset);
                if keys >= CROWD {
                    uncrowded = uncrowded.min((earlier ^ offset).ilog2());
                }
                (keys, notes) = (keys + 1, notes | note);
            }
            (offset, heaviest) = (offset + weight, heaviest.max(weight));
        });
        let mut shift = width_of(total - 1).min(u64::BITS - 1);
        if keys > KEYS {
            let tau = if symbol == self.layout.start { self.tau_root } else { self.tau };
            let average = (total / keys as u64).ilog2() + 2;
            let nice = (total / (tau.ceil() as u64).max(1)).max(1).ilog2();
            shift = shift.min(average).min(uncrowded.max(nice));
        }
        let format = Format {
            shift,
            last_bucket: (total - 1) >> shift,
            count_bits: width_of(keys as u64),
            // Enough to tell the keys of a bucket apart, and how far into its run an offset is.
            key_bits: shift.max(width_of(heaviest - 1)),
            note_bits: if self.rules.extra() == Extra::Notes { width_of(notes) } else { 0 },
            tag_bits: self.layout.symbol_bits,
        };
        Some((format, keys))
    }
}

fn symbols<R: RuleSource>(rules: &R) -> impl Iterator<Item = Symbol> + use<R> {
    (0..rules.symbol_count() as u32).map(Symbol::new)
}
