//! From a grammar to the index of a nice one, which is never stored itself.

use std::borrow::Borrow;

use grammar_core::{Grammar, Symbol};
use nice_leafy::{Contracted, Opened, Tau};
use succinct_child::{ChildIndex, Extra, RuleSource};

use crate::footprint::Size;
use crate::space::Plan;
use crate::{Error, LevelAncestors, ParseTree, memory};

/// A contracting grammar, which can be made nice for any plan.
pub(crate) struct Top {
    contracted: Contracted,
    /// What the index stores in place of each terminal's value, if not the value.
    places: Option<Vec<u32>>,
}

impl Top {
    pub(crate) fn new(grammar: impl Borrow<Grammar>) -> Result<Self, Error> {
        Ok(Self { contracted: Contracted::of_text(grammar)?, places: None })
    }

    pub(crate) fn with_places(self, places: Vec<u32>) -> Self {
        Self { places: Some(places), ..self }
    }

    /// The value that the index stores for each terminal, and its weight.
    pub(crate) fn terminals(&self) -> impl Iterator<Item = (u32, u64)> {
        let (grammar, places) = (self.contracted.grammar(), self.places.as_deref());
        grammar
            .terminals()
            .map(move |(symbol, value)| (place(places, value), grammar.weight(symbol)))
    }

    /// `lemma:niceconstruct`, without the variables that the root's long rule leaves unreachable.
    pub(crate) fn nice(&self, plan: Plan) -> Result<Nice<'_>, Error> {
        let opened = self.contracted.open(Tau::new(plan.tau)?.with_root(plan.tau_root)?)?;
        let heights = vec![0; opened.symbol_count()];
        Ok(Nice { opened, places: self.places.as_deref(), is_scanned: plan.is_scanned, heights })
    }

    /// The size of the index, and of the forests that the first pointer adds to it.
    pub(crate) fn size(&self, plan: Plan) -> Result<Size, Error> {
        let mut nice = self.nice(plan)?;
        if nice.symbol_count() > LevelAncestors::MAX_NODES {
            return Err(Error::TooLarge);
        }
        let size =
            Size::of_index(ChildIndex::size_for(&mut nice, plan.tau_root, plan.tau), nice.height());
        let forests = 2 * LevelAncestors::most_bytes(nice.symbol_count(), size.height);
        Ok(Size { forests, ..size })
    }

    pub(crate) fn parse_tree(&self, plan: Plan, size: Size) -> Result<ParseTree, Error> {
        let index = index(&mut self.nice(plan)?, plan, size)?;
        Ok(ParseTree::of_index(index, size.height, size.forests > 0))
    }
}

/// The index of `rules`, whose size was counted, if it can be held.
pub(crate) fn index(
    rules: &mut impl RuleSource,
    plan: Plan,
    size: Size,
) -> Result<ChildIndex, Error> {
    memory::ensure(size.index.saturating_add(8 * rules.symbol_count() as u64), 1)?;
    Ok(ChildIndex::from_source(rules, plan.tau_root, plan.tau, size.index)?)
}

fn place(places: Option<&[u32]>, value: u32) -> u32 {
    places.map_or(value, |places| places[value as usize])
}

/// The nice grammar as an index reads it.
pub(crate) struct Nice<'a> {
    pub(crate) opened: Opened<'a>,
    places: Option<&'a [u32]>,
    is_scanned: bool,
    /// Of the variables read so far.
    heights: Vec<u32>,
}

impl Nice<'_> {
    /// The start symbol's height, once all rules were read.
    pub(crate) fn height(&self) -> u32 {
        self.heights[self.start().index()]
    }

    /// Shows `visit` the symbol, the exponent and the whole weight of each run.
    pub(crate) fn read(&mut self, variable: Symbol, mut visit: impl FnMut(Symbol, u64, u64)) {
        let mut height = 0;
        self.opened.for_each_run(variable, |run, weight| {
            height = height.max(self.heights[run.symbol.index()] + 1);
            visit(run.symbol, run.exponent, weight);
        });
        self.heights[variable.index()] = height;
    }
}

impl RuleSource for Nice<'_> {
    fn symbol_count(&self) -> usize {
        self.opened.symbol_count()
    }

    fn start(&self) -> Symbol {
        self.opened.start()
    }

    fn weight(&self, symbol: Symbol) -> u64 {
        self.opened.weight(symbol)
    }

    fn value(&self, symbol: Symbol) -> Option<u32> {
        Some(place(self.places, self.opened.value(symbol)?))
    }

    fn extra(&self) -> Extra {
        Extra::Nothing
    }

    fn is_scanned(&self, variable: Symbol) -> bool {
        self.is_scanned && variable != self.start()
    }

    fn for_each_run(&mut self, variable: Symbol, mut visit: impl FnMut(Symbol, u64, u64)) {
        self.read(variable, |symbol, _, weight| visit(symbol, weight, 0));
    }
}
