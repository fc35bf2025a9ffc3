//! Choosing and building the form of a [`PackedAccess`].

use std::sync::OnceLock;

use grammar_core::{Builder, Grammar};

use super::PackedAccess;
use crate::fit::{Recipe, fit};
use crate::footprint::Size;
use crate::leaves::{Row, alphabet, code_width};
use crate::pool::Pool;
use crate::space::{Plan, WORD, bits_for};
use crate::top::Top;
use crate::{Error, ParseTree, Space, limit};

struct Packing<'a> {
    grammar: &'a Grammar,
    width: u32,
}

impl Recipe for Packing<'_> {
    type Parts = (Top, Pool);
    type Built = PackedAccess;

    fn leaf_length(&self, plan: Plan) -> u64 {
        let log_n = f64::from(bits_for(self.grammar.text_length()));
        let paper_bits = (plan.tau * log_n).min(WORD.into()) as u64;
        plan.leaf_bits.unwrap_or(paper_bits) / u64::from(self.width)
    }

    fn parts(&mut self, b: u64, room: u64) -> Result<Option<Self::Parts>, Error> {
        Row::index(self.grammar, b, room, |row| Pool::new(row).map(Some))
    }

    fn size(&self, (top, pool): &mut Self::Parts, plan: Plan) -> Result<Size, Error> {
        Ok(top.size(plan)?.with_leaves(pool.size_in_bytes()))
    }

    fn finish(
        self,
        (top, pool): Self::Parts,
        plan: Plan,
        size: Size,
    ) -> Result<PackedAccess, Error> {
        let top = top.parse_tree(plan, size)?;
        let (len, tau) = (self.grammar.text_length(), Some(plan.tau));
        Ok(PackedAccess { top, pool, len, tau, letters: OnceLock::new() })
    }

    fn plain(&self, bytes: usize) -> Option<Result<PackedAccess, Error>> {
        let bits = u128::from(self.grammar.text_length()) * u128::from(self.width);
        (bits / 8 <= bytes as u128).then(|| PackedAccess::plain(self.grammar))
    }
}

impl<'a> Packing<'a> {
    fn new(grammar: &'a Grammar) -> Self {
        Self { grammar, width: code_width(&alphabet(grammar)) }
    }

    /// A text that fits in a word is its own leaf.
    fn is_one_word(&self) -> bool {
        self.grammar.text_length() <= u64::from(WORD / self.width)
    }
}

impl PackedAccess {
    /// Builds the structure for `grammar`, or the packed text if that is smaller.
    pub fn new(grammar: &Grammar, space: Space) -> Result<Self, Error> {
        Self::from_plan(grammar, Plan::unless_plain(grammar, Packing::new(grammar).width, space)?)
    }

    /// The fastest structure found whose [`Footprint`](crate::Footprint) is at most `bytes`, even
    /// once a pointer has added its forests.
    ///
    /// That is the packed text if it fits. Otherwise it looks for anything that fits, among the
    /// default, the least budget and a hundred pairings of leaves, τ and root, whose sizes it counts.
    /// Then it takes the largest budget that fits, unless that descends further. If none has room for
    /// forests, it takes the smallest, whose pointers do without.
    ///
    /// # Errors
    /// [`Error::LimitTooSmall`], which names the least limit that works.
    pub fn within(grammar: &Grammar, bytes: usize) -> Result<Self, Error> {
        let packing = Packing::new(grammar);
        if packing.is_one_word() {
            return limit::only(Self::plain(grammar)?, bytes);
        }
        limit::within(packing, grammar, bytes)
    }

    /// The structure for a plan or the packed text, whichever is smaller. No plan means the text.
    pub(crate) fn from_plan(grammar: &Grammar, plan: Option<Plan>) -> Result<Self, Error> {
        let packing = Packing::new(grammar);
        match plan.filter(|_| !packing.is_one_word()) {
            Some(plan) => fit(packing, plan),
            None => Self::plain(grammar),
        }
    }

    /// The packed text, if it can be held and takes at most `bytes`.
    pub(crate) fn plain_within(grammar: &Grammar, bytes: usize) -> Option<Self> {
        let plain = Packing::new(grammar).plain(bytes)?.ok();
        plain.filter(|plain| crate::Footprint::size_in_bytes(plain) <= bytes)
    }

    /// The packed text. One that is shorter than a word is stored as a power that fills one, so
    /// that reading around and around it still takes a step a word.
    fn plain(grammar: &Grammar) -> Result<Self, Error> {
        let (mut pool, len) = (Pool::whole(grammar, |value| value)?, grammar.text_length());
        let bits = pool.codes.len();
        for _ in 1..u64::from(WORD).checked_div(bits).unwrap_or(0) {
            pool.codes.push(pool.codes.get(0, bits as u32, &mut ()), bits as u32);
        }
        Ok(Self { top: one_leaf(pool.len())?, pool, len, tau: None, letters: OnceLock::new() })
    }
}

/// The top part of a text that is leaf 0.
fn one_leaf(len: u64) -> Result<ParseTree, Error> {
    let mut builder = Builder::new();
    let leaf = builder.weighted_terminal(0, len.max(1))?;
    ParseTree::new(&builder.finish(leaf)?)
}
