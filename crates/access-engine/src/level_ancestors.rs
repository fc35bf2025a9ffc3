//! Level ancestors in constant time and linear space, after Bender and Farach-Colton.

use succinct_child::Probe;
use succinct_child::packed::{Ints, width_of};
use sucds::broadword::select_in_word;

use crate::{Component, Error, Footprint};

/// A node is *micro* if its subtree has at most this many nodes, so that a mask can name any of them.
const MICRO: u32 = 16;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
enum Route {
    /// The slots from `tree` on hold the parent of this node's micro tree, and then its nodes.
    /// `ancestors` marks those that are this node or above it.
    Micro { tree: u32, ancestors: u32 },
    /// The node is in slot `rung` of its ladder, which is stored from the top down. The slots from
    /// `jumps` on hold the level of the ladder's last node, and its ancestors 1, 2, 4, ... above it.
    Macro { rung: u32, jumps: u32 },
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    level: u32,
    route: Route,
}

/// Level ancestors in a forest, as `lemma:node_pointers_in_tc` cites them.
///
/// Space: for each of n nodes, a mask and at most six numbers of about log n bits, built in
/// linear time.
///
/// Subtrees of up to 16 nodes answer with a select in a mask. The rest of the forest has few leaves,
/// so each can afford a jump pointer for every power of two. One jump covers over half of the
/// distance, and lands on a *ladder* (a longest path, extended upward by its length) that covers the
/// rest. A query reads at most nine fields.
///
/// ```
/// // A path 0, 1, 2, ..., 999.
/// let path = access_engine::LevelAncestors::new((0..1000u32).map(|node| node.checked_sub(1)))?;
/// assert_eq!(path.level(700), 700);
/// assert_eq!(path.ancestor(700, 123, &mut ()), Some(123));
/// # Ok::<(), access_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LevelAncestors {
    levels: Ints,
    /// Twice the `tree` of a micro node plus 1, or twice the `rung` of a macro node.
    places: Ints,
    /// The other half of its [`Route`].
    details: Ints,
    slots: Ints,
}

impl LevelAncestors {
    /// With more nodes, the slots could not be numbered in 32 bits.
    pub(crate) const MAX_NODES: usize = (u32::MAX / 4) as usize;

    /// The most bytes that any forest of this many nodes and this height takes.
    pub(crate) fn most_bytes(nodes: usize, height: u32) -> usize {
        // A node has two slots, in ladders or in its micro tree. Each ladder ends above a subtree of
        // its own that is not micro, and has slots for its level and its jumps.
        let (nodes, level_bits) = (nodes as u64, u64::from(width_of(height.into())));
        let slots = 2 * nodes + nodes / u64::from(MICRO + 1) * (1 + level_bits);
        let route_bits = width_of(2 * slots) + width_of(slots).max(MICRO);
        let bits =
            nodes * (level_bits + u64::from(route_bits)) + slots * u64::from(width_of(nodes));
        (bits / 8) as usize + 4 * Ints::default().size_in_bytes()
    }

    /// Takes the parent of each node, or `None` for a root. Parents come before their children.
    pub fn new(parents: impl IntoIterator<Item = Option<u32>>) -> Result<Self, Error> {
        let Unpacked { entries, slots } = Unpacked::new(&Vec::from_iter(parents))?;
        let routes = entries.iter().map(|entry| match entry.route {
            Route::Micro { tree, ancestors } => (2 * u64::from(tree) + 1, ancestors),
            Route::Macro { rung, jumps } => (2 * u64::from(rung), jumps),
        });
        Ok(Self {
            levels: Ints::new(entries.iter().map(|entry| entry.level.into())),
            places: Ints::new(routes.clone().map(|route| route.0)),
            details: Ints::new(routes.map(|route| route.1.into())),
            slots: Ints::new(slots.iter().map(|&slot| slot.into())),
        })
    }

    /// The number of edges between `node` and its root.
    ///
    /// # Panics
    /// If there is no such node.
    #[inline]
    pub fn level(&self, node: u32) -> u32 {
        self.level_probed(node, &mut ())
    }

    #[inline]
    pub(crate) fn level_probed(&self, node: u32, probe: &mut impl Probe) -> u32 {
        self.levels.get(node as usize, probe) as u32
    }

    /// The ancestor of `node` at `level`, or `None` if there is no such node or it is above that.
    #[inline]
    pub fn ancestor(&self, node: u32, level: u32, probe: &mut impl Probe) -> Option<u32> {
        let node = Some(node as usize).filter(|&node| node < self.levels.len())?;
        let distance = self.level_probed(node as u32, probe).checked_sub(level)?;
        let place = self.places.get(node, probe) as usize;
        if place.is_multiple_of(2) {
            return Some(self.macro_ancestor(node, level, probe) as u32);
        }
        let (tree, ancestors) = (place / 2, self.details.get(node, probe));
        Some(match (ancestors.count_ones() - 1).checked_sub(distance) {
            Some(depth) => self.slot(tree + 1 + select_in_word(ancestors, depth as usize)?, probe),
            None => self.macro_ancestor(self.slot(tree, probe), level, probe),
        } as u32)
    }

    #[inline]
    fn macro_ancestor(&self, node: usize, level: u32, probe: &mut impl Probe) -> usize {
        let jumps = self.details.get(node, probe) as usize;
        let distance = self.slot(jumps, probe) - level as usize;
        let Some(power) = distance.checked_ilog2() else { return node };
        let landing = self.slot(jumps + 1 + power as usize, probe);
        let rung = self.places.get(landing, probe) as usize / 2;
        self.slot(rung - (distance - (1 << power)), probe)
    }

    #[inline]
    fn slot(&self, index: usize, probe: &mut impl Probe) -> usize {
        self.slots.get(index, probe) as usize
    }
}

impl Footprint for LevelAncestors {
    fn components(&self) -> Vec<Component> {
        let arrays = [&self.levels, &self.places, &self.details, &self.slots];
        vec![Component::new("level ancestors", arrays.map(Ints::size_in_bytes).iter().sum())]
    }
}

/// The arrays while they are built.
struct Unpacked {
    entries: Vec<Entry>,
    slots: Vec<u32>,
}

impl Unpacked {
    fn new(parents: &[Option<u32>]) -> Result<Self, Error> {
        if parents.len() > LevelAncestors::MAX_NODES {
            return Err(Error::TooLarge);
        }
        let mut entries: Vec<Entry> = Vec::with_capacity(parents.len());
        for (node, &parent) in (0..).zip(parents) {
            let level = match parent {
                None => 0,
                Some(parent) if parent < node => entries[parent as usize].level + 1,
                Some(_) => return Err(Error::ParentOrder(node)),
            };
            entries.push(Entry { level, route: Route::Micro { tree: NONE, ancestors: 0 } });
        }
        let mut sizes = vec![1; parents.len()];
        for (node, parent) in parents.iter().enumerate().rev() {
            if let Some(parent) = *parent {
                sizes[parent as usize] += sizes[node];
            }
        }
        let mut forest = Self { entries, slots: Vec::new() };
        forest.add_ladders(parents, &sizes);
        forest.add_micro_trees(parents, &sizes);
        Ok(forest)
    }

    /// The ancestor `distance` above a macro node, which has a macro descendant that far below it.
    fn climb(&self, node: u32, distance: u32) -> u32 {
        match self.entries[node as usize].route {
            Route::Macro { rung, .. } => self.slots[(rung - distance) as usize],
            Route::Micro { .. } => unreachable!("the ancestors of a macro node are macro nodes"),
        }
    }

    /// Cuts the macro nodes into longest paths, and gives each path its ladder and jump pointers.
    fn add_ladders(&mut self, parents: &[Option<u32>], sizes: &[u32]) {
        let macros = || (0..parents.len()).filter(|&node| sizes[node] > MICRO);
        // For each node, the number of nodes on its longest path down, and the next one.
        let mut longest = vec![(1u32, NONE); parents.len()];
        for node in macros().rev() {
            if let Some(parent) = parents[node] {
                let path = (longest[node].0 + 1, node as u32);
                longest[parent as usize] = longest[parent as usize].max(path);
            }
        }
        let is_top =
            |&node: &usize| parents[node].is_none_or(|p| longest[p as usize].1 != node as u32);
        // The paths above a path have earlier tops, so their ladders are ready for its jumps.
        for top in macros().filter(is_top) {
            let length = longest[top].0;
            let first = self.slots.len();
            let above = std::iter::successors(parents[top], |&node| parents[node as usize]);
            self.slots.extend(above.take(length as usize));
            self.slots[first..].reverse();

            let jumps = self.slots.len() as u32 + length;
            let mut node = top as u32;
            for rung in self.slots.len() as u32..jumps {
                self.entries[node as usize].route = Route::Macro { rung, jumps };
                self.slots.push(node);
                node = longest[node as usize].1;
            }

            let last = self.slots[jumps as usize - 1];
            let level = self.entries[last as usize].level;
            self.slots.push(level);
            let Some(mut target) = parents[last as usize] else { continue };
            self.slots.push(target);
            for power in 0..level.ilog2() {
                target = self.climb(target, 1 << power);
                self.slots.push(target);
            }
        }
    }

    /// Lists the nodes of each micro tree in preorder.
    fn add_micro_trees(&mut self, parents: &[Option<u32>], sizes: &[u32]) {
        // For each node, the place in its micro tree of the next child to come.
        let mut next = vec![0; parents.len()];
        for node in (0..parents.len()).filter(|&node| sizes[node] <= MICRO) {
            let parent = parents[node].map(|p| (p as usize, self.entries[p as usize].route));
            let (tree, above, place) = match parent {
                Some((parent, Route::Micro { tree, ancestors })) => {
                    let place = next[parent];
                    next[parent] += sizes[node];
                    (tree, ancestors, place)
                }
                _ => {
                    let tree = self.slots.len();
                    self.slots.resize(tree + 1 + sizes[node] as usize, 0);
                    self.slots[tree] = parents[node].unwrap_or(0);
                    (tree as u32, 0, 0)
                }
            };
            next[node] = place + 1;
            self.slots[(tree + 1 + place) as usize] = node as u32;
            self.entries[node].route = Route::Micro { tree, ancestors: above | 1 << place };
        }
    }
}
