//! Sizes by component.

use succinct_child::ChildIndex;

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
