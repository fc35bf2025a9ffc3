//! The rules under construction. Unlike a grammar's, they can be rewritten and come in any order.

use std::ops::Range;

use grammar_core::Error;
use smallvec::SmallVec;

/// A symbol of an [`Arena`].
pub(crate) type Id = u32;

/// A right-hand side under construction.
pub(crate) type Sequence = SmallVec<[Id; 16]>;

/// A node of a forest, with the label of the edge above it. Parents are listed before children.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub(crate) parent: Option<u32>,
    pub(crate) label: Id,
}

/// Where a rule lies among the children. An empty one has no place, so a power keeps its base there.
#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
struct Rule {
    start: usize,
    len: u32,
}

impl Rule {
    const NO_BASE: usize = usize::MAX;

    fn range(self) -> Range<usize> {
        if self.len == 0 { 0..0 } else { self.start..self.start + self.len as usize }
    }
}

/// Weighted symbols. One with an empty rule is an *atom*, which is never opened.
///
/// The constructions nest, and each takes the symbols that it was given as terminals. Those are
/// the ones below its *floor*: the arena's length when it began.
#[derive(Default)]
pub(crate) struct Arena {
    weights: Vec<u64>,
    rules: Vec<Rule>,
    children: Vec<Id>,
    /// As in [`Builder::tight`](grammar_core::Builder::tight).
    pub(crate) is_tight: bool,
}

impl Arena {
    pub(crate) fn len(&self) -> Id {
        self.weights.len() as Id
    }

    pub(crate) fn weight(&self, symbol: Id) -> u64 {
        self.weights[symbol as usize]
    }

    pub(crate) fn rhs(&self, symbol: Id) -> &[Id] {
        &self.children[self.rules[symbol as usize].range()]
    }

    pub(crate) fn atom(&mut self, weight: u64) -> Result<Id, Error> {
        let symbol = self.len();
        if symbol == Id::MAX {
            return Err(Error::TooManySymbols);
        }
        reserve(&mut self.weights, 1, self.is_tight);
        reserve(&mut self.rules, 1, self.is_tight);
        self.weights.push(weight);
        self.rules.push(Rule { start: Rule::NO_BASE, len: 0 });
        Ok(symbol)
    }

    /// An atom that stands for a run of `base`, whose weight is known to fit.
    pub(crate) fn power(&mut self, base: Id, exponent: u64) -> Result<Id, Error> {
        let power = self.atom(self.weight(base) * exponent)?;
        self.rules[power as usize].start = base as usize;
        Ok(power)
    }

    /// The base and the exponent of a power. Any other symbol is its own first power.
    pub(crate) fn run(&self, symbol: Id) -> (Id, u64) {
        let Rule { start, len } = self.rules[symbol as usize];
        if len > 0 || start == Rule::NO_BASE {
            return (symbol, 1);
        }
        (start as Id, self.weight(symbol) / self.weights[start])
    }

    /// A symbol for a non-empty sequence whose weight is known to fit. One symbol stands for itself.
    pub(crate) fn join(&mut self, rhs: &[Id]) -> Result<Id, Error> {
        if let [only] = *rhs {
            return Ok(only);
        }
        let variable = self.atom(rhs.iter().map(|&child| self.weight(child)).sum())?;
        self.define(variable, rhs);
        Ok(variable)
    }

    /// Gives `variable` a new rule of the same weight.
    pub(crate) fn define(&mut self, variable: Id, rhs: &[Id]) {
        self.rules[variable as usize] = Rule { start: self.children.len(), len: rhs.len() as u32 };
        reserve(&mut self.children, rhs.len(), self.is_tight);
        self.children.extend_from_slice(rhs);
    }

    /// The place of the heavy child of `variable`, if that is a variable from `floor` up.
    pub(crate) fn heavy_place(&self, variable: Id, floor: Id) -> Option<usize> {
        let half = self.weight(variable) / 2;
        self.rhs(variable).iter().position(|&child| {
            child >= floor && self.weight(child) > half && !self.rhs(child).is_empty()
        })
    }

    /// Replaces the heavy child variable, if any, by its rule. If the child was contracting,
    /// `variable` now is.
    pub(crate) fn open(&mut self, variable: Id, floor: Id) {
        let Some(place) = self.heavy_place(variable, floor) else { return };
        let Range { start, end } = self.rules[variable as usize].range();
        let heavy = self.rules[self.children[start + place] as usize].range();
        let opened = self.children.len();
        reserve(&mut self.children, end - start + heavy.len(), self.is_tight);
        for part in [start..start + place, heavy, start + place + 1..end] {
            self.children.extend_from_within(part);
        }
        let len = (self.children.len() - opened) as u32;
        self.rules[variable as usize] = Rule { start: opened, len };
        // A helper is mostly opened just after it is made, and then leaves nothing unused behind.
        if self.is_tight && end == opened {
            self.children.drain(start..end);
            self.rules[variable as usize].start = start;
        }
    }

    /// Opens every variable from `floor` up, once.
    pub(crate) fn open_all(&mut self, floor: Id) {
        for variable in floor..self.len() {
            self.open(variable, floor);
        }
    }

    /// Forgets the rules that `start` does not reach, and those that were replaced.
    pub(crate) fn keep_below(&mut self, start: Id) {
        let (mut reached, mut found) = (vec![false; self.rules.len()], vec![start]);
        let mut kept = Vec::new();
        while let Some(variable) = found.pop() {
            kept.extend((!self.rhs(variable).is_empty()).then_some(variable));
            for base in self.rhs(variable).iter().map(|&child| self.run(child).0) {
                found.extend(
                    (!std::mem::replace(&mut reached[base as usize], true)).then_some(base),
                );
            }
        }
        kept.sort_unstable_by_key(|&variable| self.rules[variable as usize].start);
        let mut end = 0;
        for variable in kept {
            let rule = &mut self.rules[variable as usize];
            self.children.copy_within(rule.range(), end);
            (rule.start, end) = (end, end + rule.len as usize);
        }
        self.children.truncate(end);
        self.children.shrink_to_fit();
        self.weights.shrink_to_fit();
        self.rules.shrink_to_fit();
    }

    /// Reverses every rule from `floor` up.
    pub(crate) fn reverse_all(&mut self, floor: Id) {
        for rule in &self.rules[floor as usize..] {
            self.children[rule.range()].reverse();
        }
    }
}

/// Grows a full array by an eighth if it `is_tight`, and otherwise leaves it to double.
fn reserve<T>(items: &mut Vec<T>, more: usize, is_tight: bool) {
    if is_tight && items.capacity() - items.len() < more {
        items.reserve_exact(more + items.len() / 8 + 16);
    }
}
