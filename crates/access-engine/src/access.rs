//! Random access to weighted strings.

use std::ops::Deref;

use grammar_core::{Builder, Grammar, Run, Symbol};
use succinct_child::{ChildIndex, Probe};

use crate::footprint::merge;
use crate::space::Plan;
use crate::{Component, Error, Footprint, PackedAccess, ParseTree, Space};

/// `lem:ra_simple` and `cor:char_ptrs`: the [`ParseTree`] of a (gτ, τ)-nice grammar.
///
/// Space: O(gτ) words, built in O(gτ) time.
///
/// Reaching a character c, for access or for a pointer, takes at most
/// 2 + max(0, log_τ(W / (gτ · weight(c)))) steps, so heavier characters are found sooner.
///
/// ```
/// use access_engine::{Space, WeightedAccess};
///
/// let mut builder = grammar_core::Builder::new();
/// let [light, heavy] = [builder.terminal(1)?, builder.weighted_terminal(2, 100)?];
/// let start = builder.rule([light, heavy, light])?;
/// let text = WeightedAccess::new(&builder.finish(start)?, Space::Tau(2.0))?;
/// assert_eq!([0, 100, 101, 102].map(|i| text.get(i)), [Some(1), Some(2), Some(1), None]);
/// # Ok::<(), access_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct WeightedAccess(ParseTree);

impl WeightedAccess {
    /// Builds the structure for `grammar`.
    pub fn new(grammar: &Grammar, space: Space) -> Result<Self, Error> {
        Plan::new(grammar, grammar.text_weight(), space)?.parse_tree(grammar).map(Self)
    }
}

impl Deref for WeightedAccess {
    type Target = ParseTree;

    fn deref(&self) -> &ParseTree {
        &self.0
    }
}

impl Footprint for WeightedAccess {
    fn components(&self) -> Vec<Component> {
        self.0.components()
    }
}

/// `thm:ra`: access by weighted offset, within the bounds of both [`WeightedAccess`] and
/// [`PackedAccess`].
///
/// Space: O(gτ) words, built in O(gτ) time.
///
/// It descends both in lockstep, the packed one over the text with each character repeated by its
/// weight, and so takes at most twice the steps of the faster. Without weights, the packed one has
/// the better bound everywhere, and is the only one built.
///
/// ```
/// use access_engine::{RandomAccess, Space};
///
/// let mut builder = grammar_core::Builder::new();
/// let [light, heavy] = [builder.terminal(1)?, builder.weighted_terminal(2, 1 << 60)?];
/// let start = builder.rule([heavy, light])?;
/// let text = RandomAccess::new(&builder.finish(start)?, Space::default())?;
/// assert_eq!([5, 1 << 60].map(|i| text.get(i)), [Some(2), Some(1)]);
/// # Ok::<(), access_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct RandomAccess {
    packed: PackedAccess,
    weighted: Option<ChildIndex>,
}

impl RandomAccess {
    /// Builds the structure for `grammar`.
    pub fn new(grammar: &Grammar, space: Space) -> Result<Self, Error> {
        if grammar.text_weight() == grammar.text_length() {
            return Ok(Self { packed: PackedAccess::new(grammar, space)?, weighted: None });
        }
        let packed = PackedAccess::new(&repeat_by_weight(grammar)?, space)?;
        let weighted = packed.tau().map(|tau| Plan::with_tau(grammar, tau)?.child_index(grammar));
        Ok(Self { packed, weighted: weighted.transpose()? })
    }

    /// The weight of the text.
    pub fn weight(&self) -> u64 {
        self.packed.len()
    }

    /// The character that covers a weighted offset, or `None` past the end.
    #[inline]
    pub fn get(&self, offset: u64) -> Option<u32> {
        self.get_probed(offset, &mut ())
    }

    /// [`get`](Self::get), with the steps of both descents.
    pub fn get_probed(&self, offset: u64, probe: &mut impl Probe) -> Option<u32> {
        let Some(weighted) = &self.weighted else { return self.packed.get_probed(offset, probe) };
        if offset >= self.weight() {
            return None;
        }
        let top = &self.packed.top.index;
        let (mut by_weight, mut by_leaf) = (weighted.root(), top.root());
        probe.read(4);
        loop {
            if let Some(value) = weighted.value(by_weight.symbol) {
                return Some(value);
            }
            if let Some(leaf) = top.value(by_leaf.symbol) {
                return Some(self.packed.pool.value(leaf, offset - by_leaf.offset, probe));
            }
            by_weight = weighted.child(by_weight, offset, probe)?.node;
            by_leaf = top.child(by_leaf, offset, probe)?.node;
        }
    }
}

impl Footprint for RandomAccess {
    fn components(&self) -> Vec<Component> {
        let weighted = self.weighted.iter().flat_map(Footprint::components);
        merge(self.packed.components().into_iter().chain(weighted))
    }
}

/// The unweighted grammar in which every character c is c^weight(c).
fn repeat_by_weight(grammar: &Grammar) -> Result<Grammar, Error> {
    let mut builder = Builder::new();
    let mut images: Vec<Symbol> = Vec::with_capacity(grammar.symbol_count());
    for symbol in grammar.symbols() {
        let image = |run: Run| Run::new(images[run.symbol.index()], run.exponent);
        images.push(match grammar.value(symbol) {
            Some(value) => {
                let letter = builder.terminal(value)?;
                builder.rule([Run::new(letter, grammar.weight(symbol))])?
            }
            None => builder.rule(grammar.rhs(symbol).iter().map(image))?,
        });
    }
    Ok(builder.finish(images[grammar.start().index()])?)
}
