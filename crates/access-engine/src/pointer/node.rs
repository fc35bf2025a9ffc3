//! The node pointers of `lemma:node_pointers_in_tc`.

use std::fmt;
use std::sync::Arc;

use grammar_core::Symbol;
use succinct_child::{Node, Probe};

use crate::{LevelAncestors, ParseTree, Side};

/// The paper's root(ν), middle(ν, p'), left(ν, p') and right(ν, p').
struct Frame {
    node: Node,
    /// The weight and the value of its symbol, kept so that each is read once.
    symbol: (u64, Option<u32>),
    /// Which end of its parent's rule the node is, if either.
    end: Option<Side>,
    /// Nothing for the root, and the parent for a middle child. For an end child, the nearest
    /// ancestor that is not at the same end.
    up: Option<Arc<Frame>>,
}

impl Drop for Frame {
    /// A chain can be as long as the tree is high, so it must not be dropped by recursion.
    fn drop(&mut self) {
        let mut up = self.up.take();
        while let Some(mut frame) = up.and_then(Arc::into_inner) {
            up = frame.up.take();
        }
    }
}

/// `lemma:node_pointers_in_tc`: a pointer to a node of a [`ParseTree`], which has an example.
///
/// Every operation is one step: it takes constant time, allocates at most once, and leaves this
/// pointer valid. Pointers share their way to the root, on which a run of leftmost or of rightmost
/// children is a single link. In a tree without forests, `push` and `pop` walk down that run.
#[derive(Clone)]
pub struct NodePointer<'a> {
    tree: &'a ParseTree,
    frame: Arc<Frame>,
}

impl<'a> NodePointer<'a> {
    /// A pointer to the root, unless the text is empty.
    pub(crate) fn root(tree: &'a ParseTree, probe: &mut impl Probe) -> Option<Self> {
        // Both forests are built now, so that no move has to.
        tree.forest(Side::Left);
        let node = tree.index.root();
        let symbol = tree.index.describe(node.symbol, probe);
        let frame = Frame { node, symbol, end: None, up: None };
        (symbol.0 > 0).then(|| Self { tree, frame: Arc::new(frame) })
    }

    /// The node's symbol and weighted offset.
    pub fn node(&self) -> Node {
        self.frame.node
    }

    /// The weight of the node's symbol.
    pub fn weight(&self) -> u64 {
        self.frame.symbol.0
    }

    /// The value of a leaf, or `None` for an inner node.
    pub fn value(&self) -> Option<u32> {
        self.frame.symbol.1
    }

    /// The paper's `pushChild`: the child that covers `offset`, or `None` if no child does.
    pub fn push_child(&self, offset: u64, probe: &mut impl Probe) -> Option<Self> {
        let child = self.tree.index.child(self.node(), offset, probe)?;
        let end = [Side::Left, Side::Right]
            .into_iter()
            .find(|&side| self.flush(side, child.weight) == child.node.offset);
        Some(self.below(child.node, (child.weight, child.value), end))
    }

    /// The paper's `pushLeft` and `pushRight`: the outermost leaf on this side of the subtree.
    #[must_use]
    pub fn push(&self, side: Side, probe: &mut impl Probe) -> Self {
        probe.step();
        if self.value().is_some() {
            return self.clone();
        }
        match self.tree.forest(side) {
            Some(forest) => self.descendant(forest, side, 0, probe),
            None => self.walk(side, None, probe),
        }
    }

    /// The paper's `popLeft` and `popRight`: the lowest ancestor, this node included, that has a
    /// sibling on this side or is the root.
    #[must_use]
    pub fn pop_until_sibling(&self, side: Side, probe: &mut impl Probe) -> Self {
        probe.step();
        match &self.frame.up {
            Some(up) if self.frame.end == Some(side) => self.at(up),
            _ => self.clone(),
        }
    }

    /// The paper's `pop`: the parent, or `None` at the root.
    pub fn pop(&self, probe: &mut impl Probe) -> Option<Self> {
        probe.step();
        let up = self.at(self.frame.up.as_ref()?);
        let Some(side) = self.frame.end else { return Some(up) };
        let Some(forest) = self.tree.forest(side) else {
            return Some(up.walk(side, Some(self.node()), probe));
        };
        let level = forest.level_probed(self.node().symbol.id(), probe) + 1;
        if forest.level_probed(up.node().symbol.id(), probe) == level {
            return Some(up);
        }
        // `up` is not at this end of its own parent, so it stays the link of what lies below it.
        Some(up.descendant(forest, side, level, probe))
    }

    /// The node at `level` of the side's forest, on the way down this side of the subtree.
    fn descendant(
        &self,
        forest: &LevelAncestors,
        side: Side,
        level: u32,
        probe: &mut impl Probe,
    ) -> Self {
        let found = forest.ancestor(self.node().symbol.id(), level, probe);
        let symbol = Symbol::new(found.expect("the level is below this node"));
        let (weight, value) = self.tree.index.describe(symbol, probe);
        self.below(Node { symbol, offset: self.flush(side, weight) }, (weight, value), Some(side))
    }

    /// Without forests: down this side of the subtree to the parent of `stop`, or else to the leaf.
    fn walk(&self, side: Side, stop: Option<Node>, probe: &mut impl Probe) -> Self {
        let (mut node, mut symbol) = (self.node(), self.frame.symbol);
        while let Some(child) =
            self.tree.end_child((node, symbol.0), side, probe).filter(|it| Some(it.node) != stop)
        {
            (node, symbol) = (child.node, (child.weight, child.value));
        }
        if node == self.node() { self.clone() } else { self.below(node, symbol, Some(side)) }
    }

    /// The offset of a node of this weight that starts, or ends, where this one does.
    fn flush(&self, side: Side, weight: u64) -> u64 {
        match side {
            Side::Left => self.node().offset,
            Side::Right => self.node().offset + (self.weight() - weight),
        }
    }

    /// The pointer to a middle child, or to a descendant that is reached along one end.
    fn below(&self, node: Node, symbol: (u64, Option<u32>), end: Option<Side>) -> Self {
        let extends = end.is_some() && end == self.frame.end;
        let up = if extends { self.frame.up.clone() } else { Some(Arc::clone(&self.frame)) };
        Self { tree: self.tree, frame: Arc::new(Frame { node, symbol, end, up }) }
    }

    fn at(&self, frame: &Arc<Frame>) -> Self {
        Self { tree: self.tree, frame: Arc::clone(frame) }
    }
}

impl fmt::Debug for NodePointer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("NodePointer").field(&self.node()).finish()
    }
}
