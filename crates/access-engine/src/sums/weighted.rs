//! The prefix sums of `lemma:prefsum`.

use grammar_core::Grammar;
use succinct_child::{ChildIndex, Node, Probe};

use crate::space::Plan;
use crate::{Component, Error, Footprint, Monoid, Space, memory};

/// `lemma:prefsum`: the sum of Φ over the characters that end at or before a weighted offset.
///
/// Space: O(gτ) words and elements, built in O(gτ) time.
///
/// A query takes the steps of a [`WeightedAccess`](crate::WeightedAccess), and adds the stored sum
/// of the earlier siblings in each.
///
/// ```
/// use access_engine::{Counting, PrefixSums, Space};
///
/// let grammar = grammar_core::testing::families::literal(b"31415");
/// let digit = |c| u64::from(c) - u64::from(b'0');
/// let sums = PrefixSums::new(&grammar, Counting, digit, Space::default())?;
/// assert_eq!([0, 3, 5, 6].map(|i| sums.get(i)), [Some(0), Some(8), Some(14), None]);
/// # Ok::<(), access_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PrefixSums<M: Monoid> {
    pub(super) monoid: M,
    index: ChildIndex,
    /// Φ(A) for each symbol.
    totals: Vec<M::Element>,
    /// The paper's S_A: for each run, Φ of the runs before it in its rule.
    before: Vec<M::Element>,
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
        Self::from_plan(grammar, monoid, |_, value| phi(value), plan)
    }

    pub(super) fn from_plan(
        grammar: &Grammar,
        monoid: M,
        mut phi: impl FnMut(&M, u32) -> M::Element,
        plan: Plan,
    ) -> Result<Self, Error> {
        let nice = plan.nice(grammar)?;
        memory::ensure((nice.symbol_count() + nice.size()) as u64, size_of::<M::Element>())?;
        let mut totals: Vec<M::Element> = Vec::with_capacity(nice.symbol_count());
        let mut before = Vec::with_capacity(nice.size());
        for symbol in nice.symbols() {
            let mut sum = nice.value(symbol).map_or_else(|| monoid.zero(), |c| phi(&monoid, c));
            for run in nice.rhs(symbol).iter().filter(|run| nice.weight(run.symbol) > 0) {
                let next =
                    monoid.add(&sum, &monoid.times(run.exponent, &totals[run.symbol.index()]));
                before.push(std::mem::replace(&mut sum, next));
            }
            totals.push(sum);
        }
        let index = memory::child_index(&nice, plan.tau_root(), plan.tau)?;
        Ok(Self { monoid, index, totals, before })
    }

    /// The weight of the text.
    pub fn weight(&self) -> u64 {
        self.index.weight(self.index.root().symbol)
    }

    /// The sum over the whole text.
    pub fn total(&self) -> &M::Element {
        &self.totals[self.index.root().symbol.index()]
    }

    /// The sum up to `offset`, or `None` if that is above the text's weight.
    pub fn get(&self, offset: u64) -> Option<M::Element> {
        self.get_probed(offset, &mut ())
    }

    /// [`get`](Self::get), with a step for each `child` query.
    pub fn get_probed(&self, offset: u64, probe: &mut impl Probe) -> Option<M::Element> {
        match self.descend(offset, probe) {
            Some((sum, ..)) => Some(sum),
            None => self.total_at(offset, probe),
        }
    }

    /// The total, if `offset` is the end of the text.
    pub(super) fn total_at(&self, offset: u64, probe: &mut impl Probe) -> Option<M::Element> {
        probe.step();
        probe.read(size_of::<M::Element>().div_ceil(8));
        (offset == self.weight()).then(|| self.total().clone())
    }

    /// `alg:prefsum`: the sum before the character that covers `offset`, its node and its value.
    #[inline]
    pub(super) fn descend(
        &self,
        offset: u64,
        probe: &mut impl Probe,
    ) -> Option<(M::Element, Node, u32)> {
        let (monoid, words) = (&self.monoid, size_of::<M::Element>().div_ceil(8));
        let mut sum = monoid.zero();
        let (node, value) = self.index.descend(offset, probe, |child, probe| {
            probe.read(words);
            sum = monoid.add(&sum, &self.before[child.run]);
            if child.copy > 0 {
                probe.read(words);
                let each = &self.totals[child.node.symbol.index()];
                sum = monoid.add(&sum, &monoid.times(child.copy, each));
            }
        })?;
        Some((sum, node, value))
    }
}

impl<M: Monoid> Footprint for PrefixSums<M> {
    /// Memory that an element owns elsewhere is not counted.
    fn components(&self) -> Vec<Component> {
        let mut components = Footprint::components(&self.index);
        let bytes = size_of_val(&self.totals[..]) + size_of_val(&self.before[..]);
        components.push(Component::new("sums", bytes));
        components
    }
}
