//! The top part and the leaves as they grow, with one symbol for all that are equal.

use std::hash::{BuildHasher, Hash, Hasher};

use grammar_core::{Builder, Grammar, Run, Symbol};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::packed::Packed;
use super::text::Text;
use crate::Error;

pub(super) struct Top {
    builder: Builder,
    pub(super) leaves: Packed,
    known_leaves: HashTable<Symbol>,
    known_rules: HashTable<Symbol>,
}

impl Top {
    /// An empty top part over codes of `width` bits.
    pub(super) fn new(width: u32) -> Self {
        let (known_leaves, known_rules) = Default::default();
        Self { builder: Builder::tight(), leaves: Packed::new(width), known_leaves, known_rules }
    }

    /// The terminal of a leaf. Its value is the leaf's number.
    pub(super) fn leaf(&mut self, text: &Text) -> Result<Symbol, Error> {
        let Self { builder, leaves, known_leaves, .. } = self;
        let hash = hash_of(text.words());
        let number = |builder: &Builder, leaf| builder.value(leaf).expect("a leaf is a terminal");
        let is_same = |&leaf: &Symbol| leaves.words(number(builder, leaf)).eq(text.words());
        if let Some(&known) = known_leaves.find(hash, is_same) {
            return Ok(known);
        }
        let length = text.len() / u64::from(leaves.width);
        let leaf = builder.weighted_terminal(leaves.count() as u32, length)?;
        leaves.push(text);
        known_leaves.insert_unique(hash, leaf, |&it| hash_of(leaves.words(number(builder, it))));
        Ok(leaf)
    }

    /// One symbol for these runs, unless there are none.
    pub(super) fn join(&mut self, rhs: &[Run]) -> Result<Option<Symbol>, Error> {
        let Self { builder, known_rules, .. } = self;
        match *rhs {
            [] => return Ok(None),
            [Run { symbol, exponent: 1 }] => return Ok(Some(symbol)),
            _ => {}
        }
        let (runs, hash) = (rhs.iter().copied(), hash_of(rhs.iter().copied()));
        if let Some(&known) = known_rules.find(hash, |&it| builder.rhs(it).iter().eq(runs.clone()))
        {
            return Ok(Some(known));
        }
        let variable = builder.rule(runs)?;
        known_rules.insert_unique(hash, variable, |&it| hash_of(builder.rhs(it).iter()));
        Ok(Some(variable))
    }

    pub(super) fn finish(mut self, start: Symbol) -> Result<(Grammar, Packed), Error> {
        self.leaves.shrink();
        Ok((self.builder.finish(start)?, self.leaves))
    }
}

fn hash_of(items: impl Iterator<Item: Hash>) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    items.for_each(|item| item.hash(&mut hasher));
    hasher.finish()
}
