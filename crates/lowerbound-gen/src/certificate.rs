//! The reduction for nondeterministic structures.

use std::collections::BTreeMap;

use crate::cell_probe::trace;
use crate::{CellProbe, Error, Shape};

/// A deterministic structure ignores its seed, and any other is fixed to this one.
const SEED: u64 = 0;

/// `cor:blsd-to-ra`: cells whose contents settle a BLSD query, whatever the other cells hold.
///
/// It is the union of the cells that the Q accesses probe, so it has at most tQ of them. The paper
/// pads it to exactly that many, which this does not.
///
/// ```
/// use lowerbound_gen::{Certificate, Descent, Instance, Shape};
///
/// let instance = Instance::random(Shape::new(8, 20, 16)?, 1);
/// let structure = Descent::new(&instance.grammar())?;
/// let query = instance.disjoint_query(2).unwrap();
/// let certificate = Certificate::new(&structure, instance.shape(), &query)?;
/// assert_eq!(certificate.answer(&structure), Some(false));
/// # Ok::<(), lowerbound_gen::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certificate {
    positions: Vec<u64>,
    cells: BTreeMap<u64, u64>,
}

impl Certificate {
    /// The certificate for `query`, from a structure that holds the text of an instance of `shape`.
    ///
    /// # Errors
    ///
    /// Those of [`Shape::positions`], and [`Error::NoAnswer`].
    pub fn new(
        structure: &(impl CellProbe + ?Sized),
        shape: Shape,
        query: &[u64],
    ) -> Result<Self, Error> {
        let positions = shape.positions(query)?;
        let mut cells = BTreeMap::new();
        for &position in &positions {
            let (_, addresses) = trace(structure, position, SEED)?;
            cells.extend(addresses.into_iter().map(|at| (at, structure.cell(at, SEED))));
        }
        Ok(Self { positions, cells })
    }

    /// The address and content of each cell, by address.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = (u64, u64)> {
        self.cells.iter().map(|(&address, &content)| (address, content))
    }

    /// Takes the certificate as a hint for `structure`, which may hold another instance, and tells
    /// whether the query meets a set. `None` is the paper's ⊥: the hint does not fit.
    pub fn answer(&self, structure: &(impl CellProbe + ?Sized)) -> Option<bool> {
        let mut probe = |address| {
            let content = *self.cells.get(&address)?;
            (address < structure.cell_count() && structure.cell(address, SEED) == content)
                .then_some(content)
        };
        self.positions
            .iter()
            .try_fold(false, |any, &at| Some(any | structure.access(at, SEED, &mut probe)?))
    }
}
