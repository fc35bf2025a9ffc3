//! The prefix constructions, as grammars of their own.

use grammar_core::{Error, Grammar, Symbol};

use crate::arena::{Arena, Id, Node};
use crate::export::Export;
use crate::{forest, string};

/// A contracting grammar that defines a family of prefixes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Prefixes {
    /// The grammar. It starts at the last of `symbols`, or at an empty variable if there is none.
    pub grammar: Grammar,
    /// For each letter or edge, the symbol for the prefix that ends with it.
    pub symbols: Vec<Symbol>,
}

/// An edge of a tree, which also names the node below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge<'a> {
    parent: Option<usize>,
    label: &'a [u32],
}

impl<'a> Edge<'a> {
    /// An edge below the earlier edge at index `parent`, or below the root for `None`.
    pub fn new(parent: Option<usize>, label: &'a [u32]) -> Self {
        Self { parent, label }
    }
}

/// Why there is no grammar for the prefixes.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PrefixError {
    /// The edge at this index names itself or a later one as its parent.
    #[error("edge {0} does not come after its parent")]
    ParentNotEarlier(usize),
    /// A weight is 0, a prefix is too heavy, or there are too many symbols.
    #[error(transparent)]
    Grammar(#[from] Error),
}

/// A contracting grammar for all non-empty prefixes of a string, in linear time and size.
///
/// `weight` gives each letter's weight. Rules have at most 10 symbols.
///
/// ```
/// let prefixes = contracting::string_prefixes(&[3, 1, 4, 1, 5], |letter| 1 << letter)?;
/// assert!(prefixes.grammar.expand(prefixes.symbols[2]).eq([3, 1, 4]));
/// # Ok::<(), contracting::PrefixError>(())
/// ```
pub fn string_prefixes(
    letters: &[u32],
    weight: impl Fn(u32) -> u64,
) -> Result<Prefixes, PrefixError> {
    let mut arena = Arena::default();
    add_letters(&mut arena, letters, &weight, 0)?;
    let atoms: Vec<Id> = (0..arena.len()).collect();
    let prefixes = string::prefixes(&mut arena, &atoms)?;
    Ok(finish(
        arena,
        atoms.into_iter().zip(letters.iter().copied()),
        prefixes.into_iter().map(Some),
    )?)
}

/// `thm:prefix_tree`: a contracting grammar for the labels along each path from a tree's root.
///
/// For m edges with labels of at most ℓ letters, it takes O(mℓ) time and has O(m) variables with
/// rules of O(ℓ) symbols. Labels may be empty. `weight` gives each letter's weight.
///
/// ```
/// use contracting::{Edge, tree_prefixes};
///
/// let edges = [Edge::new(None, &[1, 2]), Edge::new(Some(0), &[3]), Edge::new(Some(0), &[4, 5])];
/// let paths = tree_prefixes(&edges, |_| 1)?;
/// assert!(paths.grammar.expand(paths.symbols[2]).eq([1, 2, 4, 5]));
/// # Ok::<(), contracting::PrefixError>(())
/// ```
pub fn tree_prefixes(edges: &[Edge], weight: impl Fn(u32) -> u64) -> Result<Prefixes, PrefixError> {
    let mut arena = Arena::default();
    let (mut terminals, mut nodes) = (Vec::new(), Vec::new());
    // For each edge: the last node with a label on its path, and the path's weight.
    let mut ends: Vec<(Option<u32>, u64)> = Vec::with_capacity(edges.len());
    for (index, edge) in edges.iter().enumerate() {
        let (mut node, above) = match edge.parent {
            Some(parent) => *ends.get(parent).ok_or(PrefixError::ParentNotEarlier(index))?,
            None => (None, 0),
        };
        let first = arena.len();
        let depth = add_letters(&mut arena, edge.label, &weight, above)?;
        let atoms: Vec<Id> = (first..arena.len()).collect();
        if !atoms.is_empty() {
            let parent = node.replace(nodes.len() as u32);
            nodes.push(Node { parent, label: arena.join(&atoms)? });
        }
        terminals.extend(atoms.into_iter().zip(edge.label.iter().copied()));
        ends.push((node, depth));
    }
    let paths = forest::prefixes(&mut arena, &nodes)?;
    // The labels counted as terminals so far, but those of several letters are variables.
    arena.open_all(0);
    Ok(finish(arena, terminals, ends.iter().map(|&(node, _)| Some(paths[node? as usize])))?)
}

/// Adds an atom for each letter, and returns `sum` plus their weights.
fn add_letters(
    arena: &mut Arena,
    letters: &[u32],
    weight: impl Fn(u32) -> u64,
    sum: u64,
) -> Result<u64, Error> {
    letters.iter().try_fold(sum, |sum, &letter| match weight(letter) {
        0 => Err(Error::ZeroWeight(letter)),
        weight => {
            arena.atom(weight)?;
            sum.checked_add(weight).ok_or(Error::WeightOverflow)
        }
    })
}

/// Exports `prefixes`, in which `None` is the empty string.
fn finish(
    mut arena: Arena,
    terminals: impl IntoIterator<Item = (Id, u32)>,
    prefixes: impl Iterator<Item = Option<Id>>,
) -> Result<Prefixes, Error> {
    let empty = arena.atom(0)?;
    let mut export = Export::new(&arena);
    for (atom, value) in terminals {
        export.terminal(atom, value)?;
    }
    let symbols: Vec<Symbol> =
        prefixes.map(|prefix| export.symbol(prefix.unwrap_or(empty))).collect::<Result<_, _>>()?;
    let start = symbols.last().copied().map_or_else(|| export.symbol(empty), Ok)?;
    Ok(Prefixes { grammar: export.builder.finish(start)?, symbols })
}
