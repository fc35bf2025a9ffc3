//! The index of a nice grammar with the sums of `lemma:prefsum`.

use grammar_core::{Grammar, Run, Symbol};
use succinct_child::{Child, ChildIndex, Extra, Node, Probe, RuleSource};

use super::elements::{Elements, from_number};
use crate::fit::{Recipe, fit};
use crate::footprint::Size;
use crate::space::Plan;
use crate::top::{self, Nice, Top};
use crate::{Component, Error, Footprint, Monoid, memory};

/// Prefix sums without their monoid.
#[derive(Clone, Debug)]
pub(crate) struct Sums<E> {
    pub(super) index: ChildIndex,
    pub(super) total: E,
    /// Φ(A) for each symbol, or for none if no query reads them.
    totals: Elements<E>,
    /// The paper's S_A: for each run, Φ of the runs before it in its rule. If they are numbers, they
    /// are not here, but the notes of the index. A scanned rule has neither.
    before: Option<Vec<E>>,
    is_scanned: bool,
}

/// All of [`Sums`] that does not depend on the plan.
pub(crate) struct Summands<E> {
    top: Top,
    /// Φ of each terminal, in their order in every nice grammar.
    terminals: Vec<E>,
    /// Whether every sum so far was a number.
    are_numbers: bool,
}

impl<E: Clone> Summands<E> {
    /// `phi` is given the value and the weight of each terminal, once.
    pub(crate) fn new(
        top: Top,
        monoid: &impl Monoid<Element = E>,
        mut phi: impl FnMut(u32, u64) -> E,
    ) -> Self {
        let terminals = top.terminals().map(|(value, weight)| phi(value, weight)).collect();
        Self { top, terminals, are_numbers: monoid.element_to_number(&monoid.zero()).is_some() }
    }

    pub(crate) fn size(
        &mut self,
        monoid: &impl Monoid<Element = E>,
        plan: Plan,
    ) -> Result<Size, Error> {
        let mut rules = self.rules(monoid, plan)?;
        let index = ChildIndex::size_for(&mut rules, plan.tau_root, plan.tau);
        if self.are_numbers && !rules.are_numbers {
            drop(rules);
            self.are_numbers = false;
            return self.size(monoid, plan);
        }
        let size = Size::of_index(index, rules.nice.height());
        let before = if self.are_numbers { 0 } else { rules.stored };
        let sums =
            before.saturating_mul(size_of::<E>()).saturating_add(rules.totals().size_in_bytes());
        Ok(Size { now: size.now.saturating_add(sums), ..size })
    }

    pub(crate) fn finish(
        self,
        monoid: &impl Monoid<Element = E>,
        plan: Plan,
        size: Size,
    ) -> Result<Sums<E>, Error> {
        memory::ensure(size.now as u64, 1)?;
        let mut rules = self.rules(monoid, plan)?;
        let most = (size.now - size.index as usize).checked_div(size_of::<E>()).unwrap_or(0);
        rules.before = (!self.are_numbers).then(|| Vec::with_capacity(most));
        let index = top::index(&mut rules, plan, size)?;
        let (total, mut before) =
            (rules.totals[index.root().symbol.index()].clone(), rules.before.take());
        before.iter_mut().for_each(Vec::shrink_to_fit);
        Ok(Sums { index, total, totals: rules.totals(), before, is_scanned: plan.is_scanned })
    }

    fn rules<'a, M: Monoid<Element = E>>(
        &'a self,
        monoid: &'a M,
        plan: Plan,
    ) -> Result<Summed<'a, M>, Error> {
        let nice = self.top.nice(plan)?;
        memory::ensure(nice.symbol_count() as u64, size_of::<E>())?;
        let mut totals = Vec::with_capacity(nice.symbol_count());
        totals.extend_from_slice(&self.terminals);
        if nice.weight(nice.start()) == 0 {
            totals.push(monoid.zero());
        }
        let extra = match (self.are_numbers, plan.is_scanned) {
            (true, _) => Extra::Notes,
            (false, false) => Extra::Numbers(nice.opened.size()),
            // Only the root's runs have sums, so their numbers are those within its rule.
            (false, true) => Extra::Nothing,
        };
        let (before, stored, needs_totals) = (None, 0, plan.is_scanned);
        Ok(Summed { nice, monoid, extra, totals, before, stored, are_numbers: true, needs_totals })
    }
}

/// The sums of `grammar` for `plan`, or for the first smaller one that meets its goal. `phi` is
/// given the value and the weight of each terminal, perhaps more than once.
pub(super) fn fit_sums<M: Monoid>(
    grammar: &Grammar,
    monoid: &M,
    phi: impl FnMut(u32, u64) -> M::Element,
    plan: Plan,
) -> Result<Sums<M::Element>, Error> {
    fit(Summing { grammar, monoid, phi }, plan)
}

struct Summing<'a, M, F> {
    grammar: &'a Grammar,
    monoid: &'a M,
    phi: F,
}

impl<M: Monoid, F: FnMut(u32, u64) -> M::Element> Recipe for Summing<'_, M, F> {
    type Parts = Summands<M::Element>;
    type Built = Sums<M::Element>;

    fn parts(&mut self, _: u64, _: u64) -> Result<Option<Self::Parts>, Error> {
        Ok(Some(Summands::new(Top::new(self.grammar)?, self.monoid, &mut self.phi)))
    }

    fn size(&self, parts: &mut Self::Parts, plan: Plan) -> Result<Size, Error> {
        parts.size(self.monoid, plan)
    }

    fn finish(self, parts: Self::Parts, plan: Plan, size: Size) -> Result<Self::Built, Error> {
        parts.finish(self.monoid, plan, size)
    }
}

/// A nice grammar that adds up its rules as an index reads them.
struct Summed<'a, M: Monoid> {
    nice: Nice<'a>,
    monoid: &'a M,
    extra: Extra,
    /// Of the symbols read so far.
    totals: Vec<M::Element>,
    before: Option<Vec<M::Element>>,
    /// The number of runs so far that have a sum before them.
    stored: usize,
    are_numbers: bool,
    needs_totals: bool,
}

impl<M: Monoid> Summed<'_, M> {
    fn totals(self) -> Elements<M::Element> {
        Elements::new(self.monoid, if self.needs_totals { self.totals } else { Vec::new() })
    }
}

impl<M: Monoid> RuleSource for Summed<'_, M> {
    fn symbol_count(&self) -> usize {
        self.nice.symbol_count()
    }

    fn start(&self) -> Symbol {
        self.nice.start()
    }

    fn weight(&self, symbol: Symbol) -> u64 {
        self.nice.weight(symbol)
    }

    fn value(&self, symbol: Symbol) -> Option<u32> {
        self.nice.value(symbol)
    }

    fn extra(&self) -> Extra {
        self.extra
    }

    fn is_scanned(&self, variable: Symbol) -> bool {
        self.nice.is_scanned(variable)
    }

    fn for_each_run(&mut self, variable: Symbol, mut visit: impl FnMut(Symbol, u64, u64)) {
        let is_new = variable.index() == self.totals.len();
        if !is_new && self.extra != Extra::Notes {
            return self.nice.for_each_run(variable, visit);
        }
        let (mut sum, is_stored) = (self.monoid.zero(), is_new && !self.is_scanned(variable));
        self.nice.read(variable, |symbol, copies, weight| {
            let note = self.monoid.element_to_number(&sum);
            visit(symbol, weight, note.unwrap_or(0));
            self.are_numbers &= note.is_some();
            self.needs_totals |= copies > 1;
            let run = self.monoid.times(copies, &self.totals[symbol.index()]);
            let next = self.monoid.add(&sum, &run);
            let before = std::mem::replace(&mut sum, next);
            self.stored += usize::from(is_stored);
            if let Some(all) = self.before.as_mut().filter(|_| is_stored) {
                all.push(before);
            }
        });
        if is_new {
            self.totals.push(sum);
        }
    }
}

impl<E: Clone> Sums<E> {
    /// The total, if `offset` is the end of the text.
    pub(super) fn total_at(&self, offset: u64, probe: &mut impl Probe) -> Option<E> {
        probe.step();
        let is_end = offset == self.index.describe(self.index.root().symbol, probe).0;
        is_end.then(|| self.total.clone())
    }

    /// `alg:prefsum`: the sum before the character that covers `offset`, its node and its value.
    #[inline]
    pub(super) fn descend(
        &self,
        monoid: &impl Monoid<Element = E>,
        offset: u64,
        probe: &mut impl Probe,
    ) -> Option<(E, Node, u32)> {
        if self.is_scanned {
            return self.descend_scanned(monoid, offset, probe);
        }
        let mut sum = monoid.zero();
        let (node, value) = self.index.descend(offset, probe, |child, probe| {
            self.add_stored(monoid, &mut sum, &child, probe);
            self.add_copies(monoid, &mut sum, Run::new(child.node.symbol, child.copy), probe);
        })?;
        Some((sum, node, value))
    }

    /// The same where only the root has sums, and elsewhere the earlier runs are added one by one.
    #[inline(never)]
    fn descend_scanned(
        &self,
        monoid: &impl Monoid<Element = E>,
        offset: u64,
        probe: &mut impl Probe,
    ) -> Option<(E, Node, u32)> {
        let (mut sum, mut above) = (monoid.zero(), None);
        let (node, value) = self.index.descend(offset, probe, |child, probe| {
            match above.replace(child.node.symbol) {
                None => self.add_stored(monoid, &mut sum, &child, probe),
                Some(parent) => self.index.runs_before(parent, &child, probe, |run, probe| {
                    self.add_copies(monoid, &mut sum, run, probe);
                }),
            }
            self.add_copies(monoid, &mut sum, Run::new(child.node.symbol, child.copy), probe);
        })?;
        Some((sum, node, value))
    }

    /// Adds the runs before a child's own.
    #[inline(always)]
    fn add_stored(
        &self,
        monoid: &impl Monoid<Element = E>,
        sum: &mut E,
        child: &Child,
        probe: &mut impl Probe,
    ) {
        if let Some(before) = &self.before {
            probe.read(size_of::<E>().div_ceil(8));
            *sum = monoid.add(sum, &before[child.run]);
        } else if child.run > 0 {
            *sum = monoid.add(sum, &from_number(monoid, child.note));
        }
    }

    #[inline(always)]
    fn add_copies(
        &self,
        monoid: &impl Monoid<Element = E>,
        sum: &mut E,
        run: Run,
        probe: &mut impl Probe,
    ) {
        if run.exponent > 0 {
            let each = self.totals.get(monoid, run.symbol.index(), probe);
            *sum = monoid.add(sum, &monoid.times(run.exponent, &each));
        }
    }
}

impl<E: Clone> Footprint for Sums<E> {
    fn components(&self) -> Vec<Component> {
        let mut components = Footprint::components(&self.index);
        let before = self.before.as_deref().map_or(0, size_of_val);
        components.push(Component::new("sums", self.totals.size_in_bytes() + before));
        components
    }
}
