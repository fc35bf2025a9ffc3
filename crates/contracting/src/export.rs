//! From contracting rules in an arena to a grammar that has only those in use.

use grammar_core::{Builder, Error, Run, Symbol};
use smallvec::SmallVec;

use crate::arena::{Arena, Id};

/// Copies symbols into a builder on demand.
pub(crate) struct Export<'a> {
    pub(crate) builder: Builder,
    arena: &'a Arena,
    symbols: Vec<Option<Symbol>>,
    /// The atoms from `first_power` on stand for these runs, each a symbol and its exponent.
    powers: &'a [(Id, u64)],
    first_power: Id,
}

impl<'a> Export<'a> {
    pub(crate) fn new(arena: &'a Arena, first_power: Id, powers: &'a [(Id, u64)]) -> Self {
        let symbols = vec![None; arena.len() as usize];
        Self { builder: Builder::new(), arena, symbols, powers, first_power }
    }

    /// Declares an atom a terminal. Any other atom that is no power becomes an empty variable.
    pub(crate) fn terminal(&mut self, atom: Id, value: u32) -> Result<(), Error> {
        let terminal = self.builder.weighted_terminal(value, self.arena.weight(atom))?;
        self.symbols[atom as usize] = Some(terminal);
        Ok(())
    }

    /// Copies `id` and all that it reaches. The rules are contracting, so at most 64 calls nest.
    pub(crate) fn symbol(&mut self, id: Id) -> Result<Symbol, Error> {
        if let Some(symbol) = self.symbols[id as usize] {
            return Ok(symbol);
        }
        let mut rhs: SmallVec<[Run; 16]> = SmallVec::new();
        for &child in self.arena.rhs(id) {
            let power = child.checked_sub(self.first_power);
            let power = power.and_then(|index| self.powers.get(index as usize));
            let (base, exponent) = power.copied().unwrap_or((child, 1));
            rhs.push(Run::new(self.symbol(base)?, exponent));
        }
        let symbol = self.builder.rule(rhs.iter().copied())?;
        self.symbols[id as usize] = Some(symbol);
        Ok(symbol)
    }
}
