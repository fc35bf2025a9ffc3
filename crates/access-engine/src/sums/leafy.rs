//! The prefix sums of `lemma:prefsum-leafy`.

use std::fmt;

use grammar_core::Grammar;
use succinct_child::Probe;
use succinct_child::packed::{Bits, Ints};

use super::elements::Elements;
use super::table::{Summands, Sums, fit_sums};
use crate::footprint::{LEAVES, Size};
use crate::leaves::{leaf_words, leafy};
use crate::space::Plan;
use crate::top::Top;
use crate::{Component, Error, Footprint, Leaves, Monoid, Space};

/// Prefix sums within the [`Leaves`] that it was made from.
pub trait LeafOracle<M: Monoid> {
    /// The sum of Φ over the first `count` characters of a leaf, which has at least that many.
    fn sum(&self, monoid: &M, leaf: u32, count: u64, probe: &mut impl Probe) -> M::Element;

    /// The bytes that the oracle stores.
    fn size_in_bytes(&self) -> usize;
}

/// The oracle for any monoid: it adds up a leaf's characters, in O(b) time.
#[derive(Clone, Debug)]
pub struct ScannedLeaves<E> {
    codes: Bits,
    code_bits: u32,
    /// The bit at which each leaf starts.
    starts: Ints,
    /// Φ of each code.
    elements: Elements<E>,
}

impl<E> ScannedLeaves<E> {
    /// The oracle for `leaves`, where `phi` is the element of each terminal.
    pub fn new(leaves: Leaves, phi: impl FnMut(u32) -> E) -> Self {
        let (mut codes, mut starts) = (Bits::default(), Vec::with_capacity(leaves.count()));
        for leaf in 0..leaves.count() as u32 {
            starts.push(codes.len());
            leaf_words(&leaves, leaf).for_each(|(word, bits)| codes.push(word, bits));
        }
        Self {
            codes: codes.finish(),
            code_bits: leaves.code_bits(),
            starts: Ints::new(starts.iter().copied()),
            elements: Elements::Other(leaves.alphabet().iter().copied().map(phi).collect()),
        }
    }
}

impl<M: Monoid> LeafOracle<M> for ScannedLeaves<M::Element> {
    fn sum(&self, monoid: &M, leaf: u32, count: u64, probe: &mut impl Probe) -> M::Element {
        let start = self.starts.get(leaf as usize, probe);
        (0..count).fold(monoid.zero(), |sum, index| {
            let place = start + index * u64::from(self.code_bits);
            let code = self.codes.get(place, self.code_bits, probe);
            monoid.add(&sum, &self.elements.get(monoid, code as usize, probe))
        })
    }

    fn size_in_bytes(&self) -> usize {
        self.codes.size_in_bytes() + self.starts.size_in_bytes() + self.elements.size_in_bytes()
    }
}

/// `lemma:prefsum-leafy`: prefix sums by position, over leaves of b to 2b - 1 characters. Weights
/// are ignored.
///
/// Space: O(gτ log n) bits and O(gτ) elements, and the oracle.
///
/// A query takes at most 2 + max(0, log_τ(n / (gτb))) steps to its leaf, and one call of the oracle.
///
/// ```
/// use access_engine::{Counting, LeafyPrefixSums, ScannedLeaves, Space};
///
/// let grammar = access_engine::grammar_core::classic::thue_morse(40);
/// let oracle = |leaves| ScannedLeaves::new(leaves, |c| u64::from(c == b'b'.into()));
/// let sums = LeafyPrefixSums::new(&grammar, Counting, 16, oracle, Space::default())?;
/// assert_eq!(sums.get(1_000_000), Some(500_000));
/// # Ok::<(), access_engine::Error>(())
/// ```
pub struct LeafyPrefixSums<M: Monoid, L> {
    monoid: M,
    top: Sums<M::Element>,
    /// The empty text has no leaves, and so no oracle.
    oracle: Option<L>,
}

impl<M: Monoid, L: LeafOracle<M>> LeafyPrefixSums<M, L> {
    /// Makes `grammar` b-leafy, with b brought into 1 to n, and has `oracle` index the leaves.
    pub fn new(
        grammar: &Grammar,
        monoid: M,
        b: u64,
        oracle: impl FnOnce(Leaves) -> L,
        space: Space,
    ) -> Result<Self, Error> {
        let plan = Plan::new(grammar, grammar.text_length(), space)?;
        if grammar.text_length() == 0 {
            let top = fit_sums(grammar, &monoid, |_, _| monoid.zero(), plan)?;
            return Ok(Self { monoid, top, oracle: None });
        }
        let (top, leaves) = leafy(grammar, b, u64::MAX)?.ok_or(Error::TooLarge)?;
        let oracle = oracle(leaves);
        let phi = |leaf, length| oracle.sum(&monoid, leaf, length, &mut ());
        Ok(Self { top: fit_sums(&top, &monoid, phi, plan)?, monoid, oracle: Some(oracle) })
    }

    /// The sum over the whole text.
    pub fn total(&self) -> &M::Element {
        &self.top.total
    }

    /// The sum over the first `count` characters, or `None` if the text is shorter.
    pub fn get(&self, count: u64) -> Option<M::Element> {
        self.get_probed(count, &mut ())
    }

    /// [`get`](Self::get), with a step for each `child` query and one for the leaf.
    #[inline]
    pub fn get_probed(&self, count: u64, probe: &mut impl Probe) -> Option<M::Element> {
        let Some((before, node, leaf)) = self.top.descend(&self.monoid, count, probe) else {
            return self.top.total_at(count, probe);
        };
        probe.step();
        let (monoid, oracle) = (&self.monoid, self.oracle.as_ref()?);
        Some(monoid.add(&before, &oracle.sum(monoid, leaf, count - node.offset, probe)))
    }
}

/// All of [`LeafyPrefixSums`] that does not depend on τ.
pub(crate) struct LeafyParts<M: Monoid, L> {
    summands: Summands<M::Element>,
    oracle: Option<L>,
}

impl<M: Monoid, L: LeafOracle<M>> LeafyParts<M, L> {
    /// The terminals of `top` are what `oracle` calls its leaves.
    pub(crate) fn new(top: Top, monoid: &M, oracle: Option<L>) -> Self {
        let phi = |leaf, length| match &oracle {
            Some(oracle) => oracle.sum(monoid, leaf, length, &mut ()),
            None => monoid.zero(),
        };
        Self { summands: Summands::new(top, monoid, phi), oracle }
    }

    pub(crate) fn size(&mut self, monoid: &M, plan: Plan) -> Result<Size, Error> {
        let leaves = self.oracle.as_ref().map_or(0, L::size_in_bytes);
        Ok(self.summands.size(monoid, plan)?.with_leaves(leaves))
    }

    pub(crate) fn finish(
        self,
        monoid: M,
        plan: Plan,
        size: Size,
    ) -> Result<LeafyPrefixSums<M, L>, Error> {
        let top = self.summands.finish(&monoid, plan, size)?;
        Ok(LeafyPrefixSums { monoid, top, oracle: self.oracle })
    }
}

impl<M: Monoid, L: LeafOracle<M>> Footprint for LeafyPrefixSums<M, L> {
    fn components(&self) -> Vec<Component> {
        let mut components = self.top.components();
        components.push(Component::new(LEAVES, self.oracle.as_ref().map_or(0, L::size_in_bytes)));
        components
    }
}

// Deriving these would not ask the same of the monoid's elements.
impl<M: Monoid + Clone, L: Clone> Clone for LeafyPrefixSums<M, L> {
    fn clone(&self) -> Self {
        Self { monoid: self.monoid.clone(), top: self.top.clone(), oracle: self.oracle.clone() }
    }
}

impl<M: Monoid<Element: fmt::Debug> + fmt::Debug, L: fmt::Debug> fmt::Debug
    for LeafyPrefixSums<M, L>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LeafyPrefixSums")
            .field("monoid", &self.monoid)
            .field("top", &self.top)
            .field("oracle", &self.oracle)
            .finish()
    }
}
