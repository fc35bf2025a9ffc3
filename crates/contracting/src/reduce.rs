//! The proof of `theorem:weighted-contracting-slg`: from prefixes of the heavy forest to
//! contracting rules.

use grammar_core::Error;

use crate::arena::{Arena, Id, Node, Sequence};

/// Makes contracting rules for the path to each node, taking the labels as terminals.
pub(crate) type PrefixSolver = fn(&mut Arena, &[Node]) -> Result<Vec<Id>, Error>;

/// The heavy path down from a variable.
#[derive(Clone, Copy)]
struct HeavyPath {
    /// The contracting variable in which it ends.
    root: Id,
    /// Its highest light sibling on the left and on the right, as nodes of those sides' forests.
    siblings: [Option<u32>; 2],
}

/// Makes every variable from `floor` up contracting.
///
/// `narrow` lists variables whose heavy child has at most one sibling on each side, children first.
/// Any other variable must have no heavy child variable but one of those, or one that is
/// contracting already.
pub(crate) fn reduce(
    arena: &mut Arena,
    narrow: &[Id],
    floor: Id,
    solve: PrefixSolver,
) -> Result<(), Error> {
    let mut paths: Vec<HeavyPath> =
        (floor..arena.len()).map(|root| HeavyPath { root, siblings: [None; 2] }).collect();
    let mut forests = [Vec::new(), Vec::new()];
    for &variable in narrow {
        let Some(place) = arena.heavy_place(variable, floor) else { continue };
        let rhs = arena.rhs(variable);
        let mut path = paths[(rhs[place] - floor) as usize];
        for (side, siblings) in [&rhs[..place], &rhs[place + 1..]].into_iter().enumerate() {
            for &label in siblings {
                let parent = path.siblings[side].replace(forests[side].len() as u32);
                forests[side].push(Node { parent, label });
            }
        }
        paths[(variable - floor) as usize] = path;
    }

    // Both forests read outward from the root, which on the left is backward.
    let helpers = arena.len();
    let lefts = solve(arena, &forests[0])?;
    arena.reverse_all(helpers);
    let rights = solve(arena, &forests[1])?;

    for &variable in narrow {
        let HeavyPath { root, siblings: [left, right] } = paths[(variable - floor) as usize];
        if root != variable {
            let mut rhs = Sequence::new();
            rhs.extend(left.map(|node| lefts[node as usize]));
            rhs.push(root);
            rhs.extend(right.map(|node| rights[node as usize]));
            arena.define(variable, &rhs);
            // A helper may still have a heavy label, but every label is light for `variable`.
            arena.open(variable, floor);
        }
    }
    arena.open_all(floor);
    Ok(())
}
