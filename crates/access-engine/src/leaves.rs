//! Leaf variables, and where their characters are kept.

use std::borrow::Cow;

use grammar_core::Grammar;
use nice_leafy::{Keep, Leaves, make_leafy};
use succinct_child::{Probe, RankBits, SelectBits};

use crate::space::bits_for;
use crate::{Error, PackedString, memory};

/// The distinct terminals of the text, ascending. A character's *code* is its index among them.
pub(crate) fn alphabet(grammar: &Grammar) -> Vec<u32> {
    let mut values: Vec<u32> = grammar.prune().grammar.terminals().map(|(_, c)| c).collect();
    values.sort_unstable();
    values
}

/// The paper's log σ, rounded up and at least 1.
pub(crate) fn code_width(alphabet: &[u32]) -> u32 {
    bits_for(alphabet.len() as u64)
}

/// The paper's G^(a): the grammar of the text with 1 for `terminal` and 0 for any other.
pub(crate) fn indicator(grammar: &Grammar, terminal: u32) -> Result<Grammar, Error> {
    Ok(grammar.map_terminals(|value, _| (u32::from(value == terminal), 1))?.grammar)
}

/// The top part and the leaves of a b-leafy grammar, with b brought into 1 to n. Every leaf occurs.
pub(crate) fn leafy(grammar: &Grammar, b: u64) -> Result<(Grammar, Leaves), Error> {
    let leafy = make_leafy(grammar, b.min(grammar.text_length()).max(1), Keep::Reachable)?;
    Ok((leafy.top, leafy.leaves))
}

/// Packed leaves at a fixed distance from each other, so that finding one reads no table.
#[derive(Clone, Debug)]
pub(crate) struct Pool {
    pub(crate) codes: PackedString,
    pub(crate) stride: u64,
    pub(crate) alphabet: Vec<u32>,
}

impl Pool {
    pub(crate) fn new(leaves: &Leaves) -> Result<Self, Error> {
        let numbers = 0..leaves.count() as u32;
        let stride = numbers.clone().map(|leaf| leaves.length(leaf)).max().unwrap_or(0);
        let mut codes = PackedString::zeroed(stride * leaves.count() as u64, leaves.code_bits())?;
        let per_word = leaves.codes_per_word();
        for leaf in numbers {
            for from in (0..leaves.length(leaf)).step_by(per_word as usize) {
                let count = (leaves.length(leaf) - from).min(per_word.into()) as u32;
                codes.write(u64::from(leaf) * stride + from, leaves.codes(leaf, from, count));
            }
        }
        Ok(Self { codes, stride, alphabet: leaves.alphabet().to_vec() })
    }

    /// A pool whose leaf 0 is all of `codes`.
    pub(crate) fn whole(codes: PackedString, alphabet: Vec<u32>) -> Self {
        Self { stride: codes.len(), codes, alphabet }
    }

    /// The place of a leaf's first character.
    #[inline]
    pub(crate) fn start(&self, leaf: u32) -> u64 {
        u64::from(leaf) * self.stride
    }

    #[inline]
    pub(crate) fn value_at(&self, place: u64) -> u32 {
        self.alphabet[self.codes.code(place) as usize]
    }

    /// The `child` query on a leaf variable. It reads two words of codes and one of the alphabet.
    #[inline]
    pub(crate) fn value(&self, leaf: u32, index: u64, probe: &mut impl Probe) -> u32 {
        probe.step();
        probe.read(3);
        self.value_at(self.start(leaf) + index)
    }

    /// The characters of an [`indicator`] text, with rank.
    pub(crate) fn rank_bits(&self) -> Result<RankBits, Error> {
        // Two copies, and counts of a quarter of the size in an array that doubles.
        memory::ensure(self.codes.size_in_bytes() as u64, 3)?;
        Ok(RankBits::new(&self.bits(), self.codes.len()))
    }

    /// The characters of an [`indicator`] text, with select.
    pub(crate) fn select_bits(&self) -> Result<SelectBits, Error> {
        // Two copies, and then a third and an index of about that size, in arrays that double.
        memory::ensure(self.codes.size_in_bytes() as u64, 7)?;
        Ok(SelectBits::new(&self.bits(), self.codes.len()))
    }

    /// The characters of an [`indicator`] text as bits. In a text of only ones, code 0 is the 1.
    fn bits(&self) -> Cow<'_, [u64]> {
        match self.alphabet[..] {
            [1] => vec![u64::MAX; self.codes.words().len()].into(),
            _ => self.codes.words().into(),
        }
    }

    pub(crate) fn size_in_bytes(&self) -> usize {
        self.codes.size_in_bytes() + size_of_val(&self.alphabet[..])
    }
}
