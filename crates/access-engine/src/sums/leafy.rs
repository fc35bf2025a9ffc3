//! The prefix sums of `lemma:prefsum-leafy`.

use std::fmt;

use grammar_core::Grammar;
use succinct_child::Probe;

use crate::leaves::leafy;
use crate::space::Plan;
use crate::{Component, Error, Footprint, Leaves, Monoid, PrefixSums, Space};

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
    leaves: Leaves,
    /// Φ of each code.
    elements: Vec<E>,
}

impl<E> ScannedLeaves<E> {
    /// The oracle for `leaves`, where `phi` is the element of each terminal.
    pub fn new(leaves: Leaves, phi: impl FnMut(u32) -> E) -> Self {
        Self { elements: leaves.alphabet().iter().copied().map(phi).collect(), leaves }
    }
}

impl<M: Monoid> LeafOracle<M> for ScannedLeaves<M::Element> {
    fn sum(&self, monoid: &M, leaf: u32, count: u64, probe: &mut impl Probe) -> M::Element {
        // The leaf's start and end, and its codes.
        probe.read(2 + count.div_ceil(self.leaves.codes_per_word().into()) as usize);
        (0..count).fold(monoid.zero(), |sum, index| {
            probe.read(size_of::<M::Element>().div_ceil(8));
            monoid.add(&sum, &self.elements[self.leaves.codes(leaf, index, 1) as usize])
        })
    }

    fn size_in_bytes(&self) -> usize {
        self.leaves.heap_bytes() + size_of_val(&self.elements[..])
    }
}

/// `lemma:prefsum-leafy`: prefix sums by position, over leaves of b to 2b - 1 characters. Weights
/// are ignored.
///
/// Space: O(gτ) words and elements, and the oracle.
///
/// A query takes at most 2 + max(0, log_τ(n / (gτb))) steps to its leaf, and one call of the oracle.
///
/// ```
/// use access_engine::{Counting, LeafyPrefixSums, ScannedLeaves, Space};
///
/// let grammar = grammar_core::testing::families::thue_morse(40);
/// let oracle = |leaves| ScannedLeaves::new(leaves, |c| u64::from(c == b'b'.into()));
/// let sums = LeafyPrefixSums::new(&grammar, Counting, 16, oracle, Space::default())?;
/// assert_eq!(sums.get(1_000_000), Some(500_000));
/// # Ok::<(), access_engine::Error>(())
/// ```
pub struct LeafyPrefixSums<M: Monoid, L> {
    top: PrefixSums<M>,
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
        Self::from_plan(grammar, monoid, b, |leaves| Ok(oracle(leaves)), plan)
    }

    pub(crate) fn from_plan(
        grammar: &Grammar,
        monoid: M,
        b: u64,
        oracle: impl FnOnce(Leaves) -> Result<L, Error>,
        plan: Plan,
    ) -> Result<Self, Error> {
        if grammar.text_length() == 0 {
            let top = PrefixSums::from_plan(grammar, monoid, |monoid, _| monoid.zero(), plan)?;
            return Ok(Self { top, oracle: None });
        }
        let (top, leaves) = leafy(grammar, b)?;
        let lengths: Vec<u64> =
            (0..leaves.count() as u32).map(|leaf| leaves.length(leaf)).collect();
        let oracle = oracle(leaves)?;
        let phi = |monoid: &M, leaf| oracle.sum(monoid, leaf, lengths[leaf as usize], &mut ());
        Ok(Self { top: PrefixSums::from_plan(&top, monoid, phi, plan)?, oracle: Some(oracle) })
    }

    /// The sum over the whole text.
    pub fn total(&self) -> &M::Element {
        self.top.total()
    }

    /// The sum over the first `count` characters, or `None` if the text is shorter.
    pub fn get(&self, count: u64) -> Option<M::Element> {
        self.get_probed(count, &mut ())
    }

    /// [`get`](Self::get), with a step for each `child` query and one for the leaf.
    #[inline]
    pub fn get_probed(&self, count: u64, probe: &mut impl Probe) -> Option<M::Element> {
        let Some((before, node, leaf)) = self.top.descend(count, probe) else {
            return self.top.total_at(count, probe);
        };
        probe.step();
        let (monoid, oracle) = (&self.top.monoid, self.oracle.as_ref()?);
        Some(monoid.add(&before, &oracle.sum(monoid, leaf, count - node.offset, probe)))
    }
}

impl<M: Monoid, L: LeafOracle<M>> Footprint for LeafyPrefixSums<M, L> {
    fn components(&self) -> Vec<Component> {
        let mut components = self.top.components();
        components.push(Component::new("leaves", self.oracle.as_ref().map_or(0, L::size_in_bytes)));
        components
    }
}

// Deriving these would not ask the same of the monoid's elements.
impl<M: Monoid + Clone, L: Clone> Clone for LeafyPrefixSums<M, L> {
    fn clone(&self) -> Self {
        Self { top: self.top.clone(), oracle: self.oracle.clone() }
    }
}

impl<M: Monoid<Element: fmt::Debug> + fmt::Debug, L: fmt::Debug> fmt::Debug
    for LeafyPrefixSums<M, L>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LeafyPrefixSums")
            .field("top", &self.top)
            .field("oracle", &self.oracle)
            .finish()
    }
}
