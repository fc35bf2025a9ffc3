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

/// Weighted symbols. One with an empty rule is an *atom*, which is never opened.
///
/// The constructions nest, and each takes the symbols that it was given as terminals. Those are
/// the ones below its *floor*: the arena's length when it began.
#[derive(Default)]
pub(crate) struct Arena {
    weights: Vec<u64>,
    rules: Vec<Range<usize>>,
    children: Vec<Id>,
}

impl Arena {
    pub(crate) fn len(&self) -> Id {
        self.weights.len() as Id
    }

    pub(crate) fn weight(&self, symbol: Id) -> u64 {
        self.weights[symbol as usize]
    }

    pub(crate) fn rhs(&self, symbol: Id) -> &[Id] {
        &self.children[self.rules[symbol as usize].clone()]
    }

    pub(crate) fn atom(&mut self, weight: u64) -> Result<Id, Error> {
        let symbol = self.len();
        if symbol == Id::MAX {
            return Err(Error::TooManySymbols);
        }
        self.weights.push(weight);
        self.rules.push(0..0);
        Ok(symbol)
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
        let start = self.children.len();
        self.children.extend_from_slice(rhs);
        self.rules[variable as usize] = start..self.children.len();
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
        let Range { start, end } = self.rules[variable as usize];
        let heavy = self.rules[self.children[start + place] as usize].clone();
        let opened = self.children.len();
        for part in [start..start + place, heavy, start + place + 1..end] {
            self.children.extend_from_within(part);
        }
        self.rules[variable as usize] = opened..self.children.len();
    }

    /// Opens every variable from `floor` up, once.
    pub(crate) fn open_all(&mut self, floor: Id) {
        for variable in floor..self.len() {
            self.open(variable, floor);
        }
    }

    /// Reverses every rule from `floor` up.
    pub(crate) fn reverse_all(&mut self, floor: Id) {
        for rule in &self.rules[floor as usize..] {
            self.children[rule.clone()].reverse();
        }
    }
}
