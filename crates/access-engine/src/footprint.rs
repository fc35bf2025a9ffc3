//! Sizes by component.

use succinct_child::ChildIndex;

/// The bytes of a structure that is not built yet.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Size {
    /// Its [`Footprint`] when it is built, and the share of its index and of its leaves in that.
    pub(crate) now: usize,
    pub(crate) index: u64,
    pub(crate) leaves: usize,
    /// The most that the first pointer adds to it. With 0, its pointers do without forests.
    pub(crate) forests: usize,
    /// The most `child` queries of a descent.
    pub(crate) height: u32,
}

impl Size {
    pub(crate) fn of_index(index: u64, height: u32) -> Self {
        Self { now: index.try_into().unwrap_or(usize::MAX), index, height, ..Self::default() }
    }

    pub(crate) fn with_leaves(self, leaves: usize) -> Self {
        Self { now: self.now.saturating_add(leaves), leaves, ..self }
    }

    pub(crate) fn total(self) -> usize {
        self.now.saturating_add(self.forests)
    }
}

/// The name of the part that holds the characters.
pub(crate) const LEAVES: &str = "leaves";

/// One part of a structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Component {
    /// What the part holds.
    pub name: &'static str,
    /// The bytes in its arrays.
    pub bytes: usize,
}

impl Component {
    pub(crate) fn new(name: &'static str, bytes: usize) -> Self {
        Self { name, bytes }
    }
}

/// A structure that reports the memory in its arrays.
pub trait Footprint {
    /// The parts, each name once.
    fn components(&self) -> Vec<Component>;

    /// The bytes of all parts together.
    fn size_in_bytes(&self) -> usize {
        self.components().iter().map(|component| component.bytes).sum()
    }
}

impl Footprint for ChildIndex {
    fn components(&self) -> Vec<Component> {
        let parts = ChildIndex::components(self).into_iter();
        parts.map(|(name, bytes)| Component::new(name, bytes)).collect()
    }
}

/// Adds up the parts that have the same name.
pub(crate) fn merge(parts: impl IntoIterator<Item = Component>) -> Vec<Component> {
    let mut merged: Vec<Component> = Vec::new();
    for part in parts {
        match merged.iter_mut().find(|other| other.name == part.name) {
            Some(other) => other.bytes += part.bytes,
            None => merged.push(part),
        }
    }
    merged
}
