//! Maps from the symbols of one grammar to those of another.

use crate::{Grammar, Symbol};

const NO_IMAGE: u32 = u32::MAX;

/// A grammar homomorphism, perhaps partial: a symbol and its image expand to the same string.
///
/// Collect one from the image of each source symbol in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Homomorphism {
    images: Vec<u32>,
}

impl Homomorphism {
    /// The map that takes each of `symbol_count` symbols to itself.
    pub fn identity(symbol_count: usize) -> Self {
        Self { images: (0..NO_IMAGE).take(symbol_count).collect() }
    }

    /// The image of a source symbol, if it has one.
    #[inline]
    pub fn image(&self, symbol: Symbol) -> Option<Symbol> {
        self.images.get(symbol.index()).filter(|&&id| id != NO_IMAGE).map(|&id| Symbol::new(id))
    }

    /// Whether every source symbol has an image.
    pub fn is_total(&self) -> bool {
        !self.images.contains(&NO_IMAGE)
    }

    /// The composition: this map first, and then `next`.
    pub fn then(&self, next: &Self) -> Self {
        self.images.iter().map(|&id| next.image(Symbol::new(id))).collect()
    }
}

impl FromIterator<Option<Symbol>> for Homomorphism {
    fn from_iter<I: IntoIterator<Item = Option<Symbol>>>(images: I) -> Self {
        Self { images: images.into_iter().map(|s| s.map_or(NO_IMAGE, Symbol::id)).collect() }
    }
}

impl FromIterator<Symbol> for Homomorphism {
    fn from_iter<I: IntoIterator<Item = Symbol>>(images: I) -> Self {
        images.into_iter().map(Some).collect()
    }
}

/// What a transform returns.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transformed {
    /// The new grammar.
    pub grammar: Grammar,
    /// The homomorphism from the transform's input to `grammar`.
    pub map: Homomorphism,
}

impl Transformed {
    /// Pairs a new grammar with the map into it.
    pub fn new(grammar: Grammar, map: Homomorphism) -> Self {
        Self { grammar, map }
    }

    /// Chains two transforms, where `next` was applied to this one's grammar.
    pub fn then(&self, next: Self) -> Self {
        Self { map: self.map.then(&next.map), grammar: next.grammar }
    }
}
