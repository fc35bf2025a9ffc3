//! Where the fields of a [`ChildIndex`](super::ChildIndex) lie, and the queries that read them.
//!
//! The bits hold a *record* for each non-empty variable, and then a *header* for each symbol.
//!
//! | part | fields |
//! |---|---|
//! | header | whether it is a terminal; its value, or else the place of its record; its weight |
//! | record | three widths; the width of its notes; the number of its first run; the [`Set`] of the paper's P_A[1..m), whose tags are the symbols of C_A |
//! | scanned record | the same up to the set, and then each run's symbol and its copies after the first |
//!
//! The exponents follow from the weights. In an index without notes or without numbers for its runs,
//! those fields take no bits. The start symbol of a nice grammar far outweighs all others, so its
//! header is kept apart, and widens no other.

use grammar_core::{Run, Symbol};

use super::{Child, Node};
use crate::Probe;
use crate::kernel::Simd;
use crate::packed::{Bits, Source, width_of};
use crate::search::{self, Search};
use crate::set::{Format, Set};

/// The bits that hold a width, which is at most 64.
pub(super) const WIDTH_BITS: u32 = 7;

/// In place of the first width, this marks a scanned record. The third is that of its copies.
const SCANNED: u32 = (1 << WIDTH_BITS) - 1;

fn join_widths<const N: usize>(widths: [u32; N]) -> u64 {
    widths.iter().rev().fold(0, |joined, &width| joined << WIDTH_BITS | u64::from(width))
}

#[inline(always)]
fn split_widths<const N: usize>(joined: u64) -> [u32; N] {
    std::array::from_fn(|i| (joined >> (i as u32 * WIDTH_BITS)) as u32 % (1 << WIDTH_BITS))
}

fn copy_bits(runs: &[(Symbol, u64)]) -> u32 {
    width_of(runs.iter().map(|&(_, more)| more).max().unwrap_or(0))
}

/// What the index knows of a symbol.
#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub(super) weight: u64,
    /// Twice the value plus 1, or twice the place of the record.
    pub(super) link: u64,
}

impl Header {
    #[inline(always)]
    pub(super) fn value(self) -> Option<u32> {
        (self.link % 2 == 1).then_some((self.link / 2) as u32)
    }
}

/// The constants of one index.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub(super) start: Symbol,
    pub(super) root: Header,
    /// The place of the first header.
    pub(super) headers: u64,
    pub(super) link_bits: u32,
    pub(super) weight_bits: u32,
    pub(super) symbol_bits: u32,
    /// A record starts with three widths, or with four if it has notes.
    pub(super) widths_bits: u32,
    pub(super) run_bits: u32,
}

impl Layout {
    pub(super) fn to_words(self) -> [u64; 4] {
        let widths = [self.link_bits, self.weight_bits, self.symbol_bits, self.run_bits];
        let has_notes = u64::from(self.has_notes()) << 63;
        let rest = has_notes | join_widths(widths) << 32 | u64::from(self.start.id());
        [self.headers, self.root.weight, self.root.link, rest]
    }

    pub(super) fn from_words([headers, weight, link, rest]: [u64; 4]) -> Self {
        let [link_bits, weight_bits, symbol_bits, run_bits] = split_widths(rest >> 32);
        let (start, widths_bits) =
            (Symbol::new(rest as u32), (3 + (rest >> 63) as u32) * WIDTH_BITS);
        let root = Header { weight, link };
        Self { start, root, headers, link_bits, weight_bits, symbol_bits, widths_bits, run_bits }
    }

    #[inline(always)]
    fn has_notes(self) -> bool {
        self.widths_bits > 3 * WIDTH_BITS
    }

    /// Appends the start of a record, which its set must follow.
    pub(super) fn begin_record(self, bits: &mut Bits, format: Format, first_run: usize) {
        let widths = [format.shift, format.count_bits, format.key_bits, format.note_bits];
        bits.push(join_widths(widths), self.widths_bits);
        bits.push(first_run as u64, self.run_bits);
    }

    /// Appends a scanned record, whose runs are symbols with their copies after the first.
    pub(super) fn push_scanned(self, bits: &mut Bits, runs: &[(Symbol, u64)], first_run: usize) {
        let copy_bits = copy_bits(runs);
        bits.push(join_widths([SCANNED, 0, copy_bits]), self.widths_bits);
        bits.push(first_run as u64, self.run_bits);
        for &(symbol, more) in runs {
            bits.push(symbol.id().into(), self.symbol_bits);
            bits.push(more, copy_bits);
        }
    }

    /// The bits that [`Self::push_scanned`] appends.
    pub(super) fn scanned_bits(self, runs: &[(Symbol, u64)]) -> u64 {
        let each = u64::from(self.symbol_bits + copy_bits(runs));
        u64::from(self.widths_bits + self.run_bits) + runs.len() as u64 * each
    }

    /// The width of the copies in a variable's record, if that is a scanned one.
    pub(super) fn scanned(
        self,
        source: &mut impl Source,
        variable: Header,
        probe: &mut impl Probe,
    ) -> Option<u32> {
        let [shift, _, copy_bits] =
            split_widths(source.field(variable.link / 2, self.widths_bits, probe)?);
        (shift == SCANNED).then_some(copy_bits)
    }

    /// The symbol and the exponent of a run in a scanned record.
    #[inline(always)]
    pub(super) fn scanned_run(
        self,
        source: &mut impl Source,
        (variable, copy_bits): (Header, u32),
        run: usize,
        probe: &mut impl Probe,
    ) -> Option<Run> {
        let first = variable.link / 2 + u64::from(self.widths_bits + self.run_bits);
        let place = first + run as u64 * u64::from(self.symbol_bits + copy_bits);
        let symbol = Symbol::new(source.field(place, self.symbol_bits, probe)? as u32);
        let more = source.field(place + u64::from(self.symbol_bits), copy_bits, probe)?;
        Some(Run::new(symbol, more + 1))
    }

    /// The number and the symbol of the run that covers an offset `within` a scanned record, and the
    /// offset within that run.
    #[inline(always)]
    fn scan(
        self,
        source: &mut impl Source,
        record: (Header, u32),
        mut within: u64,
        probe: &mut impl Probe,
    ) -> Option<(usize, Symbol, u64)> {
        let mut run = 0;
        loop {
            let Run { symbol, exponent } = self.scanned_run(source, record, run, probe)?;
            match within.checked_sub(exponent * self.child_header(source, symbol, probe)?.weight) {
                Some(rest) => (run, within) = (run + 1, rest),
                None => return Some((run, symbol, within)),
            }
        }
    }

    pub(super) fn push_header(self, bits: &mut Bits, header: Header) {
        bits.push(header.link, self.link_bits);
        bits.push(header.weight, self.weight_bits);
    }

    #[inline(always)]
    pub(super) fn header(
        self,
        source: &mut impl Source,
        symbol: Symbol,
        probe: &mut impl Probe,
    ) -> Option<Header> {
        if symbol == self.start {
            Some(self.root)
        } else {
            self.child_header(source, symbol, probe)
        }
    }

    /// If the start symbol is a child too, the field that holds its parent's weight holds its own.
    #[inline(always)]
    fn child_header(
        self,
        source: &mut impl Source,
        symbol: Symbol,
        probe: &mut impl Probe,
    ) -> Option<Header> {
        let each = u64::from(self.link_bits + self.weight_bits);
        let place = self.headers + u64::from(symbol.id()) * each;
        let link = source.field(place, self.link_bits, probe)?;
        let weight = source.field(place + u64::from(self.link_bits), self.weight_bits, probe)?;
        Some(Header { weight, link })
    }

    /// `lemma:nicechild`: the child of a variable that covers `offset`, which is `within` the
    /// variable. Its run's number is within the rule, and its note 0, unless `IN_FULL`.
    #[inline(always)]
    pub(super) fn child<S: Search, const IN_FULL: bool>(
        self,
        simd: impl Simd,
        source: &mut impl Source,
        variable: Header,
        (offset, within): (u64, u64),
        probe: &mut impl Probe,
    ) -> Option<(Child, Header)> {
        probe.step();
        let record = variable.link / 2;
        let [shift, count_bits, key_bits, note_bits] =
            split_widths(source.field(record, self.widths_bits, probe)?);
        let mut note = 0;
        let (mut run, symbol, mut within) = if shift == SCANNED {
            std::hint::cold_path();
            self.scan(source, (variable, key_bits), within, probe)?
        } else {
            let (last_bucket, tag_bits) = ((variable.weight - 1) >> shift, self.symbol_bits);
            let format = Format { shift, last_bucket, count_bits, key_bits, note_bits, tag_bits };
            let set = Set::at(record + u64::from(self.widths_bits + self.run_bits), format);
            let run = search::count::<S>(simd, set, source, within, probe)?;
            if IN_FULL && self.has_notes() {
                note = set.note(source, run, probe)?;
            }
            let symbol = Symbol::new(set.tag(source, run, probe)? as u32);
            (run, symbol, set.distance(source, run, within, probe)?)
        };
        let (header, mut copy) = (self.child_header(source, symbol, probe)?, 0);
        if within >= header.weight {
            (copy, within) = (within / header.weight, within % header.weight);
        }
        if IN_FULL && self.run_bits > 0 {
            run +=
                source.field(record + u64::from(self.widths_bits), self.run_bits, probe)? as usize;
        }
        let (node, value) = (Node { symbol, offset: offset - within }, header.value());
        Some((Child { node, run, copy, weight: header.weight, value, note }, header))
    }

    /// `alg:random`. `visit` is shown each child on the way.
    #[inline(always)]
    pub(super) fn descend<S: Search, P: Probe, const IN_FULL: bool>(
        self,
        simd: impl Simd,
        source: &mut impl Source,
        offset: u64,
        probe: &mut P,
        mut visit: impl FnMut(Child, &mut P),
    ) -> Option<(Node, u32)> {
        let mut node = Node { symbol: self.start, offset: 0 };
        let mut header = self.root;
        if offset >= header.weight {
            return None;
        }
        loop {
            if let Some(value) = header.value() {
                return Some((node, value));
            }
            let place = (offset, offset - node.offset);
            let (child, below) = self.child::<S, IN_FULL>(simd, source, header, place, probe)?;
            visit(child, probe);
            (node, header) = (child.node, below);
        }
    }
}
