//! The prefix sums of `lemma:prefsum`.

use grammar_core::Grammar;
use rustc_hash::FxHashMap;
use succinct_child::Probe;

use super::table::{Sums, fit_sums};
use crate::space::Plan;
use crate::{Component, Error, Footprint, Monoid, Space};

/// `lemma:prefsum`: the sum of Φ over the characters that end at or before a weighted offset.
///
/// Space: O(gτ log W) bits and O(gτ) elements, built in O(gτ) time.
///
/// A query takes the steps of a [`WeightedAccess`](crate::WeightedAccess), and adds the stored sum
/// of the earlier siblings in each.
///
/// ```
/// use access_engine::{Counting, PrefixSums, Space};
///
/// let grammar = access_engine::grammar_core::classic::literal(b"31415");
/// let digit = |c| u64::from(c) - u64::from(b'0');
/// let sums = PrefixSums::new(&grammar, Counting, digit, Space::default())?;
/// assert_eq!([0, 3, 5, 6].map(|i| sums.get(i)), [Some(0), Some(8), Some(14), None]);
/// # Ok::<(), access_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PrefixSums<M: Monoid> {
    monoid: M,
    sums: Sums<M::Element>,
}

impl<M: Monoid> PrefixSums<M> {
    /// Builds the structure for `grammar`, where `phi` is the element of each terminal.
    pub fn new(
        grammar: &Grammar,
        monoid: M,
        mut phi: impl FnMut(u32) -> M::Element,
        space: Space,
    ) -> Result<Self, Error> {
        let plan = Plan::new(grammar, grammar.text_weight(), space)?;
        // `phi` is asked once for each terminal, however many plans are tried.
        let mut known = FxHashMap::default();
        let phi = |value, _| known.entry(value).or_insert_with(|| phi(value)).clone();
        let sums = fit_sums(grammar, &monoid, phi, plan)?;
        Ok(Self { monoid, sums })
    }

    /// The weight of the text.
    pub fn weight(&self) -> u64 {
        self.sums.index.weight(self.sums.index.root().symbol)
    }

    /// The sum over the whole text.
    pub fn total(&self) -> &M::Element {
        &self.sums.total
    }

    /// The sum up to `offset`, or `None` if that is above the text's weight.
    pub fn get(&self, offset: u64) -> Option<M::Element> {
        self.get_probed(offset, &mut ())
    }

    /// [`get`](Self::get), with a step for each `child` query.
    pub fn get_probed(&self, offset: u64, probe: &mut impl Probe) -> Option<M::Element> {
        match self.sums.descend(&self.monoid, offset, probe) {
            Some((sum, ..)) => Some(sum),
            None => self.sums.total_at(offset, probe),
        }
    }
}

impl<M: Monoid> Footprint for PrefixSums<M> {
    /// Memory that an element owns elsewhere is not counted.
    fn components(&self) -> Vec<Component> {
        self.sums.components()
    }
}
