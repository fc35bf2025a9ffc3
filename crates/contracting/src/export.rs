//! From contracting rules in an arena to a grammar that has only those in use.

use grammar_core::{Builder, Error, Run, Symbol};
use smallvec::SmallVec;

use crate::arena::{Arena, Id};

const NONE: u32 = u32::MAX;

/// Copies symbols into a builder on demand.
pub(crate) struct Export<'a> {
    pub(crate) builder: Builder,
    arena: &'a Arena,
    /// The number of each symbol's copy, or [`NONE`].
    symbols: Vec<u32>,
}

impl<'a> Export<'a> {
    pub(crate) fn new(arena: &'a Arena) -> Self {
        let symbols = vec![NONE; arena.len() as usize];
        let builder = if arena.is_tight { Builder::tight() } else { Builder::new() };
        Self { builder, arena, symbols }
    }

    /// Declares an atom a terminal. Any other atom that is no power becomes an empty variable.
    pub(crate) fn terminal(&mut self, atom: Id, value: u32) -> Result<(), Error> {
        let terminal = self.builder.weighted_terminal(value, self.arena.weight(atom))?;
        self.symbols[atom as usize] = terminal.id();
        Ok(())
    }

    /// Copies `id` and all that it reaches. The rules are contracting, so at most 64 calls nest.
    pub(crate) fn symbol(&mut self, id: Id) -> Result<Symbol, Error> {
        if self.symbols[id as usize] != NONE {
            return Ok(Symbol::new(self.symbols[id as usize]));
        }
        let mut rhs: SmallVec<[Run; 16]> = SmallVec::new();
        for &child in self.arena.rhs(id) {
            let (base, exponent) = self.arena.run(child);
            rhs.push(Run::new(self.symbol(base)?, exponent));
        }
        let symbol = self.builder.rule(rhs.iter().copied())?;
        self.symbols[id as usize] = symbol.id();
        Ok(symbol)
    }
}
