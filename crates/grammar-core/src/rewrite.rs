//! Copies of a grammar with fewer symbols or other terminals.

use crate::{Builder, Error, Grammar, Homomorphism, Run, Symbol, Transformed};

impl Grammar {
    /// Drops every symbol that the start symbol does not reach, in linear time.
    pub fn prune(&self) -> Transformed {
        self.prune_keeping([])
    }

    /// Drops every symbol that neither the start symbol nor one of `roots` reaches.
    ///
    /// # Panics
    /// If a root is not a symbol of this grammar.
    pub fn prune_keeping(&self, roots: impl IntoIterator<Item = Symbol>) -> Transformed {
        let reached = self.reached(roots);
        self.copy(|symbol| reached[symbol.index()], |value, weight| (value, weight))
            .expect("part of a valid grammar is valid")
    }

    /// For each symbol, whether the start symbol or one of `roots` reaches it.
    ///
    /// # Panics
    /// If a root is not a symbol of this grammar.
    pub fn reached(&self, roots: impl IntoIterator<Item = Symbol>) -> Vec<bool> {
        let mut reached = vec![false; self.symbol_count()];
        for root in roots.into_iter().chain([self.start()]) {
            reached[root.index()] = true;
        }
        for symbol in self.symbols().rev() {
            if reached[symbol.index()] {
                for child in self.rhs(symbol).symbols() {
                    reached[child.index()] = true;
                }
            }
        }
        reached
    }

    /// Replaces each terminal's value and weight by what `replace` makes of the two.
    ///
    /// Terminals that get the same value merge, and must get the same weight. The image of a symbol
    /// expands to its string with the terminals replaced.
    pub fn map_terminals(
        &self,
        replace: impl FnMut(u32, u64) -> (u32, u64),
    ) -> Result<Transformed, Error> {
        self.copy(|_| true, replace)
    }

    /// `keep` must hold for the start symbol and for the children of whatever it holds for.
    fn copy(
        &self,
        keep: impl Fn(Symbol) -> bool,
        mut replace: impl FnMut(u32, u64) -> (u32, u64),
    ) -> Result<Transformed, Error> {
        let mut builder = Builder::new();
        let mut images = vec![self.start(); self.symbol_count()];
        for symbol in self.symbols().filter(|&symbol| keep(symbol)) {
            images[symbol.index()] = match self.value(symbol) {
                Some(value) => {
                    let (value, weight) = replace(value, self.weight(symbol));
                    builder.weighted_terminal(value, weight)?
                }
                None => builder.rule(
                    self.rhs(symbol).iter().map(|r| Run::new(images[r.symbol.index()], r.exponent)),
                )?,
            };
        }
        let map: Homomorphism =
            self.symbols().map(|symbol| keep(symbol).then_some(images[symbol.index()])).collect();
        Ok(Transformed::new(builder.finish(images[self.start().index()])?, map))
    }
}
