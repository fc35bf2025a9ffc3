//! The node pointers of `lemma:node_pointers_in_tc`.

use std::fmt;
use std::sync::Arc;

use grammar_core::Symbol;
use succinct_child::{Node, Probe};

use crate::{ParseTree, Side};

/// The paper's root(ν), middle(ν, p'), left(ν, p') and right(ν, p').
struct Frame {
    node: Node,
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
/// children is a single link.
#[derive(Clone)]
pub struct NodePointer<'a> {
    tree: &'a ParseTree,
    frame: Arc<Frame>,
}

impl<'a> NodePointer<'a> {
    pub(crate) fn root(tree: &'a ParseTree) -> Self {
        Self { tree, frame: Arc::new(Frame { node: tree.index.root(), end: None, up: None }) }
    }

    /// The node's symbol and weighted offset.
    pub fn node(&self) -> Node {
        self.frame.node
    }

    /// The weight of the node's symbol.
    pub fn weight(&self) -> u64 {
        self.tree.index.weight(self.node().symbol)
    }

    /// The value of a leaf, or `None` for an inner node.
    pub fn value(&self) -> Option<u32> {
        self.tree.index.value(self.node().symbol)
    }

    /// The paper's `pushChild`: the child that covers `offset`, or `None` if no child does.
    pub fn push_child(&self, offset: u64, probe: &mut impl Probe) -> Option<Self> {
        let child = self.tree.index.child(self.node(), offset, probe)?.node;
        let end =
            [Side::Left, Side::Right].into_iter().find(|&s| self.flush(s, child.symbol) == child);
        Some(self.below(child, end))
    }

    /// The paper's `pushLeft` and `pushRight`: the outermost leaf on this side of the subtree.
    #[must_use]
    pub fn push(&self, side: Side, probe: &mut impl Probe) -> Self {
        probe.step();
        if self.value().is_some() {
            return self.clone();
        }
        self.below(self.descendant(side, 0, probe), Some(side))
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
        probe.read(2);
        let forest = self.tree.forest(side);
        let level = forest.level(self.node().symbol.id()) + 1;
        if forest.level(up.node().symbol.id()) == level {
            return Some(up);
        }
        // `up` is not at this end of its own parent, so it stays the link of what lies below it.
        Some(up.below(up.descendant(side, level, probe), Some(side)))
    }

    /// The node at `level` of the side's forest, on the way down this side of the subtree.
    fn descendant(&self, side: Side, level: u32, probe: &mut impl Probe) -> Node {
        let found = self.tree.forest(side).ancestor(self.node().symbol.id(), level, probe);
        // The header of the symbol found.
        probe.read(2);
        self.flush(side, Symbol::new(found.expect("the level is below this node")))
    }

    /// The node of `symbol` that starts, or ends, where this one does.
    fn flush(&self, side: Side, symbol: Symbol) -> Node {
        let inset = match side {
            Side::Left => 0,
            Side::Right => self.weight() - self.tree.index.weight(symbol),
        };
        Node { symbol, offset: self.node().offset + inset }
    }

    /// The pointer to a middle child, or to a descendant that is reached along one end.
    fn below(&self, node: Node, end: Option<Side>) -> Self {
        let extends = end.is_some() && end == self.frame.end;
        let up = if extends { self.frame.up.clone() } else { Some(Arc::clone(&self.frame)) };
        Self { tree: self.tree, frame: Arc::new(Frame { node, end, up }) }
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
