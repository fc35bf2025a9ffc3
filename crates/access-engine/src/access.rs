//! Random access to weighted strings.

use std::ops::Deref;

use grammar_core::{Builder, Grammar, Run, Symbol};
use succinct_child::{ChildIndex, Probe};

use crate::fit::{Recipe, fit};
use crate::footprint::{Size, merge};
use crate::leaves::{alphabet, code_width};
use crate::space::Plan;
use crate::top::Top;
use crate::{Component, Error, Footprint, PackedAccess, ParseTree, Space};

/// `lem:ra_simple` and `cor:char_ptrs`: the [`ParseTree`] of a (gτ, τ)-nice grammar.
///
/// Space: O(gτ log W) bits, built in O(gτ) time.
///
/// Reaching a character c, for access or for a pointer, takes at most
/// 2 + max(0, log_τ(W / (gτ · weight(c)))) steps under [`Space::Tau`], so heavier characters are
/// found sooner.
///
/// ```
/// use access_engine::{Space, WeightedAccess};
///
/// let mut builder = access_engine::Builder::new();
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
        fit(Weighing(grammar), Plan::new(grammar, grammar.text_weight(), space)?)
    }
}

struct Weighing<'a>(&'a Grammar);

impl Recipe for Weighing<'_> {
    type Parts = Top;
    type Built = WeightedAccess;

    fn parts(&mut self, _: u64, _: u64) -> Result<Option<Top>, Error> {
        Top::new(self.0).map(Some)
    }

    fn size(&self, top: &mut Top, plan: Plan) -> Result<Size, Error> {
        top.size(plan)
    }

    fn finish(self, top: Top, plan: Plan, size: Size) -> Result<WeightedAccess, Error> {
        Ok(WeightedAccess(top.parse_tree(plan, size)?))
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
/// Space: O(gτ log W) bits, built in O(gτ) time.
///
/// It descends both in lockstep, the packed one over the text with each character repeated by its
/// weight, and so takes at most twice the steps of the faster. Without weights, the packed one has
/// the better bound everywhere, and is the only one built.
///
/// ```
/// use access_engine::{RandomAccess, Space};
///
/// let mut builder = access_engine::Builder::new();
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
        let repeated = repeat_by_weight(grammar)?;
        let plan = Plan::unless_plain(&repeated, code_width(&alphabet(grammar)), space)?;
        let packed = PackedAccess::from_plan(&repeated, plan.map(Plan::shared_by_two))?;
        let Some(plan) = plan.filter(|_| packed.tau().is_some()) else {
            return Ok(Self { packed, weighted: None });
        };
        let weighted = fit(Weighing(grammar), plan.shared_by_two());
        let both = weighted.map(|weighted| Self { packed, weighted: Some(weighted.0.index) });
        let bytes = match &both {
            Ok(both) => both.size_in_bytes(),
            Err(error) if error.is_too_large() => usize::MAX,
            Err(_) => return both,
        };
        PackedAccess::plain_within(&repeated, bytes)
            .map_or(both, |packed| Ok(Self { packed, weighted: None }))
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
        let root = |index: &ChildIndex, probe: &mut _| {
            (index.root(), index.describe(index.root().symbol, probe).1)
        };
        let step = |index: &ChildIndex, node, probe: &mut _| {
            index.child(node, offset, probe).map(|child| (child.node, child.value))
        };
        let (mut by_weight, mut by_leaf) = (root(weighted, probe), root(top, probe));
        loop {
            if let (_, Some(value)) = by_weight {
                return Some(value);
            }
            if let (node, Some(leaf)) = by_leaf {
                return Some(self.packed.pool.value(leaf, offset - node.offset, probe));
            }
            (by_weight, by_leaf) =
                (step(weighted, by_weight.0, probe)?, step(top, by_leaf.0, probe)?);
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
