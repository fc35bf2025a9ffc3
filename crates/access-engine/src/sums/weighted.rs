//! The prefix sums of `lemma:prefsum`.

use grammar_core::Grammar;
use rustc_hash::FxHashMap;
use succinct_child::{ChildIndex, Node, Probe};

use super::elements::Elements;
use crate::space::Plan;
use crate::top::Top;
use crate::{Component, Error, Footprint, Monoid, Space, memory};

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

/// A [`PrefixSums`] without its monoid, so that several can be tried for one.
#[derive(Clone, Debug)]
pub(crate) struct Sums<E> {
    index: ChildIndex,
    total: E,
    /// Φ(A) for each symbol.
    totals: Elements<E>,
    /// The paper's S_A: for each run, Φ of the runs before it in its rule.
    before: Elements<E>,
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
        let top = Top::new(grammar)?;
        // `phi` is asked once for each terminal, however many plans are tried.
        let mut known = FxHashMap::default();
        let mut phi = |value, _| known.entry(value).or_insert_with(|| phi(value)).clone();
        let sums = plan.fit(|plan| Sums::new(&top, &monoid, &mut phi, plan))?;
        Ok(Self { monoid, sums })
    }

    /// The weight of the text.
    pub fn weight(&self) -> u64 {
        self.sums.index.weight(self.sums.index.root().symbol)
    }

    /// The sum over the whole text.
    pub fn total(&self) -> &M::Element {
        self.sums.total()
    }

    /// The sum up to `offset`, or `None` if that is above the text's weight.
    pub fn get(&self, offset: u64) -> Option<M::Element> {
        self.get_probed(offset, &mut ())
    }

    /// [`get`](Self::get), with a step for each `child` query.
    pub fn get_probed(&self, offset: u64, probe: &mut impl Probe) -> Option<M::Element> {
        match self.sums.descend(&self.monoid, offset, probe) {
            Some((sum, ..)) => Some(sum),
            None => self.sums.total_at(&self.monoid, offset, probe),
        }
    }
}

impl<M: Monoid> Footprint for PrefixSums<M> {
    /// Memory that an element owns elsewhere is not counted.
    fn components(&self) -> Vec<Component> {
        self.sums.components()
    }
}

impl<E: Clone> Sums<E> {
    /// `phi` is given the value and the weight of each terminal.
    pub(crate) fn new(
        top: &Top,
        monoid: &impl Monoid<Element = E>,
        mut phi: impl FnMut(u32, u64) -> E,
        plan: Plan,
    ) -> Result<Self, Error> {
        let nice = top.nice(plan)?;
        // The elements as they are, and packed.
        memory::ensure((nice.symbol_count() + nice.size()) as u64, 2 * size_of::<E>())?;
        let mut totals: Vec<E> = Vec::with_capacity(nice.symbol_count());
        let mut before = Vec::with_capacity(nice.size());
        for symbol in nice.symbols() {
            let own = nice.value(symbol).map(|value| phi(value, nice.weight(symbol)));
            let mut sum = own.unwrap_or_else(|| monoid.zero());
            for run in nice.rhs(symbol).iter().filter(|run| nice.weight(run.symbol) > 0) {
                let next =
                    monoid.add(&sum, &monoid.times(run.exponent, &totals[run.symbol.index()]));
                before.push(std::mem::replace(&mut sum, next));
            }
            totals.push(sum);
        }
        let total = totals[nice.start().index()].clone();
        let (totals, before) = (Elements::new(monoid, totals), Elements::new(monoid, before));
        let index = memory::child_index(&nice, plan.tau_root, plan.tau)?;
        Ok(Self { index, total, totals, before })
    }

    pub(super) fn total(&self) -> &E {
        &self.total
    }

    /// The total, if `offset` is the end of the text.
    pub(super) fn total_at(
        &self,
        monoid: &impl Monoid<Element = E>,
        offset: u64,
        probe: &mut impl Probe,
    ) -> Option<E> {
        probe.step();
        let start = self.index.root().symbol;
        let is_end = offset == self.index.describe(start, probe).0;
        is_end.then(|| self.totals.get(monoid, start.index(), probe))
    }

    /// `alg:prefsum`: the sum before the character that covers `offset`, its node and its value.
    #[inline]
    pub(super) fn descend(
        &self,
        monoid: &impl Monoid<Element = E>,
        offset: u64,
        probe: &mut impl Probe,
    ) -> Option<(E, Node, u32)> {
        let mut sum = monoid.zero();
        let (node, value) = self.index.descend(offset, probe, |child, probe| {
            sum = monoid.add(&sum, &self.before.get(monoid, child.run, probe));
            if child.copy > 0 {
                let each = self.totals.get(monoid, child.node.symbol.index(), probe);
                sum = monoid.add(&sum, &monoid.times(child.copy, &each));
            }
        })?;
        Some((sum, node, value))
    }
}

impl<E: Clone> Footprint for Sums<E> {
    fn components(&self) -> Vec<Component> {
        let mut components = Footprint::components(&self.index);
        let bytes = self.totals.size_in_bytes() + self.before.size_in_bytes();
        components.push(Component::new("sums", bytes));
        components
    }
}
