//! A grammar made ready for `child` queries and pointers.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use grammar_core::{Builder, Grammar, Run, Symbol};
use succinct_child::{Child, ChildIndex, Node, Probe};

use crate::footprint::merge;
use crate::{CharPointer, Chars, Component, Error, Footprint, LevelAncestors, NodePointer, memory};

/// A side of a rule, or a direction in the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Side {
    /// Toward the start.
    Left,
    /// Toward the end.
    Right,
}

impl Side {
    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }
}

/// `cor:char_ptrs_from_child`: the parse tree of a grammar, with pointers that move in constant time
/// whatever its height.
///
/// Space: O(g log W) bits, built in O(g) time.
///
/// It is a [`ChildIndex`] and [`LevelAncestors`] in the forests of leftmost and of rightmost children.
/// Access needs only the first, so the forests are built, and enter the [`Footprint`], when the first
/// pointer is made. A budget or a limit that has no room for them leaves them out, and a move then
/// takes up to a `child` query for each level.
///
/// Reaching a character takes a step for each level above it; a [`WeightedAccess`] is the parse tree
/// of a grammar that has few.
///
/// [`WeightedAccess`]: crate::WeightedAccess
///
/// ```
/// use access_engine::{ParseTree, Side};
///
/// let grammar = access_engine::grammar_core::classic::fibonacci(4); // abaababa
/// let tree = ParseTree::new(&grammar)?;
/// let last = tree.root().unwrap().push(Side::Right, &mut ());
/// assert_eq!((last.value(), last.node().offset), (Some(97), 7));
/// assert_eq!(last.pop(&mut ()).unwrap().node().offset, 5);
/// assert!(tree.chars(1..4).unwrap().rev().eq([97, 97, 98]));
/// # Ok::<(), access_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ParseTree {
    pub(crate) index: ChildIndex,
    pub(crate) height: u32,
    /// The paper's G_L and G_R, indexed by [`Side`], unless there is no room for them.
    forests: Option<OnceLock<Box<[LevelAncestors; 2]>>>,
}

impl ParseTree {
    /// The parse tree of `grammar` as it is, but for empty and one-symbol rules, which are dissolved.
    /// If it has none, the symbols of the nodes are the grammar's.
    pub fn new(grammar: &Grammar) -> Result<Self, Error> {
        let grammar = dissolve(grammar)?;
        if grammar.symbol_count() > LevelAncestors::MAX_NODES {
            return Err(Error::TooLarge);
        }
        memory::ensure(ChildIndex::peak_bytes(&grammar, 2.0, 2.0), 1)?;
        let height = grammar.height(grammar.start());
        Ok(Self::of_index(ChildIndex::build(&grammar, 2.0, 2.0)?, height, height > 0))
    }

    /// Every rule of the index must branch.
    pub(crate) fn of_index(index: ChildIndex, height: u32, has_forests: bool) -> Self {
        Self { index, height, forests: has_forests.then(OnceLock::new) }
    }

    /// The weight of the text.
    pub fn weight(&self) -> u64 {
        self.index.weight(self.index.root().symbol)
    }

    /// The character that covers a weighted offset, or `None` past the end.
    #[inline]
    pub fn get(&self, offset: u64) -> Option<u32> {
        self.get_probed(offset, &mut ())
    }

    /// [`get`](Self::get), with a step for each `child` query.
    #[inline]
    pub fn get_probed(&self, offset: u64, probe: &mut impl Probe) -> Option<u32> {
        Some(self.index.leaf(offset, probe)?.1)
    }

    /// A pointer to the root, unless the text is empty.
    pub fn root(&self) -> Option<NodePointer<'_>> {
        NodePointer::root(self, &mut ())
    }

    /// A pointer to the character that covers a weighted offset, or `None` past the end.
    pub fn pointer(&self, offset: u64) -> Option<CharPointer<'_>> {
        self.pointer_probed(offset, &mut ())
    }

    /// [`pointer`](Self::pointer), with a step for each `child` query.
    pub fn pointer_probed(&self, offset: u64, probe: &mut impl Probe) -> Option<CharPointer<'_>> {
        CharPointer::new(NodePointer::root(self, probe)?, offset, probe)
    }

    /// The characters that cover some of these weighted offsets, or `None` if the range runs
    /// backward or past the end.
    pub fn chars(&self, offsets: Range<u64>) -> Option<Chars<'_>> {
        (offsets.start <= offsets.end && offsets.end <= self.weight())
            .then(|| Chars::new(self, offsets))
    }

    /// The child at one end of a node of this weight, unless the node has none.
    pub(crate) fn end_child(
        &self,
        (node, weight): (Node, u64),
        side: Side,
        probe: &mut impl Probe,
    ) -> Option<Child> {
        let within = if side == Side::Left { 0 } else { weight.checked_sub(1)? };
        self.index.child(node, node.offset + within, probe)
    }

    pub(crate) fn forest(&self, side: Side) -> Option<&LevelAncestors> {
        let forest = |side| {
            let parent = |id| {
                let node = Node { symbol: Symbol::new(id), offset: 0 };
                let child =
                    self.end_child((node, self.index.weight(node.symbol)), side, &mut ())?;
                Some(child.node.symbol.id())
            };
            let parents = (0..self.index.symbol_count() as u32).map(parent);
            LevelAncestors::new(parents).expect("children come first, and were counted")
        };
        let both = || Box::new([Side::Left, Side::Right].map(forest));
        Some(&self.forests.as_ref()?.get_or_init(both)[side as usize])
    }
}

impl Footprint for ParseTree {
    fn components(&self) -> Vec<Component> {
        let built = self.forests.iter().filter_map(OnceLock::get);
        let forests = built.flat_map(|both| &both[..]).flat_map(Footprint::components);
        merge(Footprint::components(&self.index).into_iter().chain(forests))
    }
}

/// The same text from rules of at least two symbols. Only an empty text keeps an empty rule.
fn dissolve(grammar: &Grammar) -> Result<Cow<'_, Grammar>, Error> {
    let branches = |variable| {
        let rhs = grammar.rhs(variable);
        rhs.len() > 1 || rhs.iter().any(|run| run.exponent > 1)
    };
    if grammar.variables().all(branches) {
        return Ok(Cow::Borrowed(grammar));
    }
    // The copy grows by doubling, and each rule passes through `rhs`.
    let entry_bytes = if grammar.has_runs() { 12 } else { 4 };
    let copy = 2 * (grammar.size() * entry_bytes + grammar.symbol_count() * 36);
    memory::ensure((copy + grammar.longest_rule() * size_of::<Run>()) as u64, 1)?;
    let mut builder = Builder::new();
    // The paper's μ, which is `None` for an empty variable.
    let mut images: Vec<Option<Symbol>> = Vec::with_capacity(grammar.symbol_count());
    let mut rhs = Vec::with_capacity(grammar.longest_rule());
    for symbol in grammar.symbols() {
        let image = |run: Run| Some(Run::new(images[run.symbol.index()]?, run.exponent));
        rhs.clear();
        rhs.extend(grammar.rhs(symbol).iter().filter_map(image));
        images.push(match (grammar.value(symbol), &rhs[..]) {
            (Some(value), _) => Some(builder.weighted_terminal(value, grammar.weight(symbol))?),
            (None, []) => None,
            (None, [Run { symbol, exponent: 1 }]) => Some(*symbol),
            (None, runs) => Some(builder.rule(runs.iter().copied())?),
        });
    }
    let start = match images[grammar.start().index()] {
        Some(start) => start,
        None => builder.rule([] as [Run; 0])?,
    };
    Ok(Cow::Owned(builder.finish(start)?))
}
