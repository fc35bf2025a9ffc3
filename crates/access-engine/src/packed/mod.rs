//! Access and extraction over packed leaves.

mod build;
mod cells;
mod extract;

use std::ops::Range;
use std::sync::OnceLock;

use succinct_child::Probe;

use crate::footprint::LEAVES;
use crate::pool::Pool;
use crate::{Component, FastPointer, Footprint, PackedChars, ParseTree};
pub use cells::CellLayout;

/// `lem:ra_unweighted`, `cor:traverse` and `cor:substring`, and with a budget `thm:upper` and
/// `thm:retrieve`: access and extraction by position. Weights are ignored.
///
/// Space: O(gτ log n) bits, built in O(gτ) time, and never more than the packed text.
///
/// The text is cut into leaves of b to 2b - 1 packed characters, with b = min(64, τ log n) / log σ,
/// under a (gτ, τ)-nice grammar. Access takes at most 3 + max(0, log_τ(n / (gτb))) steps, and
/// extracting m characters takes O(1 + m / b) more. Every [`Space`] but [`Space::Tau`] sets a
/// larger b.
///
/// [`Space`]: crate::Space
/// [`Space::Tau`]: crate::Space::Tau
///
/// ```
/// use access_engine::{Footprint, PackedAccess, Space};
///
/// let grammar = access_engine::grammar_core::classic::thue_morse(60);
/// let text = PackedAccess::new(&grammar, Space::Budget(1000))?;
/// assert_eq!(text.get(1 << 59), Some(b'b'.into()));
/// assert_eq!(text.extract_packed(0, 8)?.words(), [0b1001_0110]);
/// assert!(text.size_in_bytes() <= 4 * 8 * 1000);
/// # Ok::<(), access_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PackedAccess {
    /// The top part, whose terminals are the places of the leaves in the pool.
    pub(crate) top: ParseTree,
    pub(crate) pool: Pool,
    len: u64,
    tau: Option<f64>,
    /// The pool's alphabet, unpacked.
    letters: OnceLock<Vec<u32>>,
}

impl PackedAccess {
    /// The length of the text.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether the text is empty.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The τ that the structure was built with, or `None` if it is the packed text.
    pub fn tau(&self) -> Option<f64> {
        self.tau
    }

    /// The distinct terminals of the text, ascending. A packed character is an index into them.
    ///
    /// This is a copy of the packed table, made on first use. The [`Footprint`] leaves it out.
    pub fn alphabet(&self) -> &[u32] {
        let packed = &self.pool.alphabet;
        self.letters
            .get_or_init(|| (0..packed.len()).map(|i| packed.get(i, &mut ()) as u32).collect())
    }

    /// The most `child` queries on the way to a leaf. It is 0 for the packed text.
    pub fn height(&self) -> u32 {
        self.top.height
    }

    /// The character at `position`, or `None` past the end.
    #[inline]
    pub fn get(&self, position: u64) -> Option<u32> {
        self.get_probed(position, &mut ())
    }

    /// [`get`](Self::get), with a step for each `child` query and one for the leaf.
    #[inline]
    pub fn get_probed(&self, position: u64, probe: &mut impl Probe) -> Option<u32> {
        if position >= self.len {
            return None;
        }
        // The packed text is one leaf, and needs no descent to find it.
        if self.tau.is_none() {
            return Some(self.pool.value(0, position, probe));
        }
        let (node, leaf) = self.top.index.leaf(position, probe)?;
        Some(self.pool.value(leaf, position - node.offset, probe))
    }

    /// A pointer to `position`, or `None` past the end. The first one builds the forests of a
    /// [`ParseTree`], as does [`chars`](Self::chars).
    pub fn pointer(&self, position: u64) -> Option<FastPointer<'_>> {
        self.pointer_probed(position, &mut ())
    }

    /// [`pointer`](Self::pointer), with a step for each `child` query.
    pub fn pointer_probed(&self, position: u64, probe: &mut impl Probe) -> Option<FastPointer<'_>> {
        FastPointer::new(self, position, probe)
    }

    /// The characters at these positions, or `None` if the range runs backward or past the end.
    pub fn chars(&self, positions: Range<u64>) -> Option<PackedChars<'_>> {
        (positions.start <= positions.end && positions.end <= self.len)
            .then(|| PackedChars::new(self, positions))
    }
}

impl Footprint for PackedAccess {
    fn components(&self) -> Vec<Component> {
        let mut components = self.top.components();
        components.push(Component::new(LEAVES, self.pool.size_in_bytes()));
        components
    }
}
