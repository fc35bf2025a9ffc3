//! Where the fields of a [`ChildIndex`](super::ChildIndex) lie, and the queries that read them.
//!
//! The bits hold a *record* for each non-empty variable, and then a *header* for each symbol.
//!
//! | part | fields |
//! |---|---|
//! | header | whether it is a terminal; its value, or else the place of its record; its weight |
//! | record | three widths; the number of its first run; the [`Set`] of the paper's P_A[1..m), whose tags are the symbols of C_A |
//!
//! The exponents follow from the weights.

use grammar_core::Symbol;

use super::{Child, Node};
use crate::Probe;
use crate::kernel::Simd;
use crate::packed::{Bits, Source};
use crate::search::Search;
use crate::set::{Format, Set};

/// The bits that hold a width, which is at most 64.
const WIDTH_BITS: u32 = 7;
/// A record starts with three widths.
pub(super) const WIDTHS_BITS: u32 = 3 * WIDTH_BITS;

fn join_widths<const N: usize>(widths: [u32; N]) -> u64 {
    widths.iter().rev().fold(0, |joined, &width| joined << WIDTH_BITS | u64::from(width))
}

#[inline(always)]
fn split_widths<const N: usize>(joined: u64) -> [u32; N] {
    std::array::from_fn(|i| (joined >> (i as u32 * WIDTH_BITS)) as u32 % (1 << WIDTH_BITS))
}

/// What the index knows of a symbol.
#[derive(Clone, Copy)]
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
    /// The place of the first header.
    pub(super) headers: u64,
    pub(super) link_bits: u32,
    pub(super) weight_bits: u32,
    pub(super) symbol_bits: u32,
    pub(super) run_bits: u32,
}

impl Layout {
    pub(super) fn to_words(self) -> [u64; 2] {
        let widths = [self.link_bits, self.weight_bits, self.symbol_bits, self.run_bits];
        [self.headers, join_widths(widths) << 32 | u64::from(self.start.id())]
    }

    pub(super) fn from_words([headers, rest]: [u64; 2]) -> Self {
        let [link_bits, weight_bits, symbol_bits, run_bits] = split_widths(rest >> 32);
        let start = Symbol::new(rest as u32);
        Self { start, headers, link_bits, weight_bits, symbol_bits, run_bits }
    }

    /// Appends the start of a record, which its set must follow.
    pub(super) fn begin_record(self, bits: &mut Bits, format: Format, first_run: usize) {
        bits.push(join_widths([format.shift, format.count_bits, format.key_bits]), WIDTHS_BITS);
        bits.push(first_run as u64, self.run_bits);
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
        let each = u64::from(self.link_bits + self.weight_bits);
        let place = self.headers + u64::from(symbol.id()) * each;
        let link = source.field(place, self.link_bits, probe)?;
        let weight = source.field(place + u64::from(self.link_bits), self.weight_bits, probe)?;
        Some(Header { weight, link })
    }

    /// `lemma:nicechild`: the child of a variable that covers `offset`, which is `within` the
    /// variable. Its run is numbered within the rule.
    #[inline(always)]
    pub(super) fn child<S: Search>(
        self,
        simd: impl Simd,
        source: &mut impl Source,
        variable: Header,
        (offset, within): (u64, u64),
        probe: &mut impl Probe,
    ) -> Option<(Child, Header)> {
        probe.step();
        let record = variable.link / 2;
        let [shift, count_bits, key_bits] =
            split_widths(source.field(record, WIDTHS_BITS, probe)?);
        let last_bucket = (variable.weight - 1) >> shift;
        let format =
            Format { shift, last_bucket, count_bits, key_bits, tag_bits: self.symbol_bits };
        let set = Set::at(record + u64::from(WIDTHS_BITS + self.run_bits), format);

        let run = set.count::<S>(simd, source, within, probe)?;
        let symbol = Symbol::new(set.tag(source, run, probe)? as u32);
        let header = self.header(source, symbol, probe)?;
        let (mut within, mut copy) = (set.distance(source, run, within, probe)?, 0);
        if within >= header.weight {
            (copy, within) = (within / header.weight, within % header.weight);
        }
        let node = Node { symbol, offset: offset - within };
        Some((Child { node, run, copy, weight: header.weight, value: header.value() }, header))
    }

    /// The number of a variable's first run among those of all rules.
    #[inline(always)]
    pub(super) fn first_run(
        self,
        source: &mut impl Source,
        variable: Header,
        probe: &mut impl Probe,
    ) -> Option<usize> {
        let place = variable.link / 2 + u64::from(WIDTHS_BITS);
        Some(source.field(place, self.run_bits, probe)? as usize)
    }

    /// `alg:random`. `visit` is shown each child on the way, after its parent.
    #[inline(always)]
    pub(super) fn descend<S: Search, P: Probe>(
        self,
        simd: impl Simd,
        source: &mut impl Source,
        offset: u64,
        probe: &mut P,
        mut visit: impl FnMut(Header, Child, &mut P),
    ) -> Option<(Node, u32)> {
        let mut node = Node { symbol: self.start, offset: 0 };
        let mut header = self.header(source, self.start, probe)?;
        if offset >= header.weight {
            return None;
        }
        loop {
            if let Some(value) = header.value() {
                return Some((node, value));
            }
            let place = (offset, offset - node.offset);
            let (child, below) = self.child::<S>(simd, source, header, place, probe)?;
            visit(header, child, probe);
            (node, header) = (child.node, below);
        }
    }
}
