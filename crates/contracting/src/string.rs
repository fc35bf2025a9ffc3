//! Contracting rules for all prefixes of a string, in linear time.
//!
//! A range of the string splits as `U a V1 V2`, where the letter `a` holds the middle of the weight
//! and V1 and V2 have equally many letters. That is the *base tree*. A prefix is then a series of
//! *cuts*, `U a` or `U a V1`, each of which outweighs all later ones together. So in the rule
//! `first cut · the cuts between · last cuts`, all but the first cut is light. The middle is a
//! *span* of cuts, with a rule of the same kind. A cut ends at most one span for itself and one for
//! each level of cuts below it, which sums to O(n) since V1 and V2 halve.

use std::ops::Range;

use grammar_core::Error;
use smallvec::SmallVec;

use crate::arena::{Arena, Id, Node, Sequence};

/// A light middle ends only at a depth that is a multiple of this, and the few cuts after it are
/// listed singly. So most cuts end no span but their own prefix, and the grammar is smaller.
const STRIDE: usize = 3;

/// A symbol for each non-empty prefix of `letters`. Rules have at most 10 symbols.
pub(crate) fn prefixes(arena: &mut Arena, letters: &[Id]) -> Result<Vec<Id>, Error> {
    let mut solver = Solver::default();
    solver.solve(arena, letters)?;
    Ok(solver.prefixes)
}

/// A symbol for the path to each node of a forest in which no node has two children.
pub(crate) fn path_prefixes(arena: &mut Arena, nodes: &[Node]) -> Result<Vec<Id>, Error> {
    let mut next = vec![None; nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        if let Some(parent) = node.parent {
            debug_assert!(next[parent as usize].is_none(), "the forest is a set of paths");
            next[parent as usize] = Some(index as u32);
        }
    }
    let mut results = vec![0; nodes.len()];
    let (mut solver, mut letters) = (Solver::default(), Vec::new());
    for root in (0..nodes.len()).filter(|&index| nodes[index].parent.is_none()) {
        let path = std::iter::successors(Some(root), |&index| Some(next[index]? as usize));
        letters.clear();
        letters.extend(path.clone().map(|index| nodes[index].label));
        solver.solve(arena, &letters)?;
        for (index, &prefix) in path.zip(&solver.prefixes) {
            results[index] = prefix;
        }
    }
    Ok(results)
}

/// The range of the base tree that is split at some letter.
#[derive(Clone, Copy, Default)]
struct Split {
    symbol: Id,
    /// The letters at which U, V1 and V2 are split, for those that are not empty.
    parts: [Option<u32>; 3],
}

struct Cut {
    label: SmallVec<[Id; 3]>,
    /// The spans that end here, by the depth of their first cut.
    spans: SmallVec<[Option<Id>; 8]>,
}

/// Buffers that serve one string after another.
#[derive(Default)]
struct Solver {
    floor: Id,
    /// The weight of each prefix, from the empty one on.
    sums: Vec<u64>,
    splits: Vec<Split>,
    /// The cuts that spell all that precedes the range being visited.
    path: Vec<Cut>,
    prefixes: Vec<Id>,
}

impl Solver {
    fn solve(&mut self, arena: &mut Arena, letters: &[Id]) -> Result<(), Error> {
        self.floor = arena.len();
        self.sums.clear();
        self.sums.push(0);
        for (index, &letter) in letters.iter().enumerate() {
            self.sums.push(self.sums[index] + arena.weight(letter));
        }
        self.splits.resize(letters.len(), Split::default());
        self.prefixes.clear();
        let root = self.split(arena, letters, 0..letters.len())?;
        self.visit(arena, letters, root)
    }

    /// Builds the base tree of `range`. Every level halves the weight, so at most 64 calls nest.
    fn split(
        &mut self,
        arena: &mut Arena,
        letters: &[Id],
        range: Range<usize>,
    ) -> Result<Option<u32>, Error> {
        if range.is_empty() {
            return Ok(None);
        }
        let at = range.start + middle_letter(&self.sums[range.start..=range.end]);
        let half = (at + 1).midpoint(range.end);
        let parts = [
            self.split(arena, letters, range.start..at)?,
            self.split(arena, letters, at + 1..half)?,
            self.split(arena, letters, half..range.end)?,
        ];
        let [u, v1, v2] = parts.map(|part| self.symbol(part));
        let rhs: Sequence = [u, Some(letters[at]), v1, v2].into_iter().flatten().collect();
        self.splits[at] = Split { symbol: arena.join(&rhs)?, parts };
        Ok(Some(at as u32))
    }

    fn symbol(&self, part: Option<u32>) -> Option<Id> {
        part.map(|at| self.splits[at as usize].symbol)
    }

    /// Appends the prefixes that end in the range split at `at`, in order.
    fn visit(&mut self, arena: &mut Arena, letters: &[Id], at: Option<u32>) -> Result<(), Error> {
        let Some(at) = at else { return Ok(()) };
        let [u, v1, v2] = self.splits[at as usize].parts;
        self.visit(arena, letters, u)?;

        let depth = self.path.len();
        let label = self.symbol(u).into_iter().chain([letters[at as usize]]).collect();
        self.path.push(Cut { label, spans: SmallVec::new() });
        let prefix = self.span(arena, 0, depth)?;
        self.prefixes.push(prefix);
        self.visit(arena, letters, v1)?;

        if let Some(v1) = self.symbol(v1) {
            // `U a V1` takes the place of `U a`.
            self.path[depth].label.push(v1);
            self.path[depth].spans.clear();
        }
        self.visit(arena, letters, v2)?;
        self.path.pop();
        Ok(())
    }

    /// The symbol for the cuts `first..=last` of the path.
    fn span(&mut self, arena: &mut Arena, first: usize, last: usize) -> Result<Id, Error> {
        if let Some(&Some(known)) = self.path[last].spans.get(first) {
            return Ok(known);
        }
        let mut rhs = Sequence::from_slice(&self.path[first].label);
        let middle_end = (last.saturating_sub(1) / STRIDE * STRIDE).max(first);
        if middle_end > first {
            rhs.push(self.span(arena, first + 1, middle_end)?);
        }
        for cut in middle_end + 1..=last {
            rhs.push(self.span(arena, cut, cut)?);
        }
        let span = arena.join(&rhs)?;
        if rhs.len() > 1 {
            arena.open(span, self.floor);
        }
        let spans = &mut self.path[last].spans;
        spans.resize(spans.len().max(first + 1), None);
        spans[first] = Some(span);
        Ok(span)
    }
}

/// The first letter at which half of the weight is reached, given the weights up to each boundary.
///
/// Galloping from both ends costs the logarithm of the shorter side, which keeps the tree linear.
fn middle_letter(sums: &[u64]) -> usize {
    let (base, ends) = (sums[0], &sums[1..]);
    let goal = base + (ends[ends.len() - 1] - base).div_ceil(2);
    let mut step = 1;
    let window = loop {
        if step >= ends.len() || ends[step - 1] >= goal {
            break 0..step.min(ends.len());
        }
        if ends[ends.len() - 1 - step] < goal {
            break ends.len() - step..ends.len();
        }
        step *= 2;
    };
    window.start + ends[window].partition_point(|&end| end < goal)
}
