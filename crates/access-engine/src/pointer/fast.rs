//! The fast character pointers of `lem:traverse_leafy`.

use std::fmt;
use std::ops::Range;

use succinct_child::Probe;

use crate::{CharPointer, Error, PackedAccess, PackedString, Side};

/// `cor:traverse`: a pointer into a [`PackedAccess`] that reads m characters either way in
/// O(1 + m / b) steps, for leaves of b characters, and copies them a word at a time.
///
/// A move returns a new pointer and leaves this one valid. The text is cyclic.
///
/// ```
/// use access_engine::{PackedAccess, Space};
///
/// let grammar = access_engine::grammar_core::classic::literal(b"abc");
/// let text = PackedAccess::new(&grammar, Space::default())?;
/// let (codes, moved) = text.pointer(1).unwrap().read_backward(5)?;
/// assert!(text.decode(&codes).eq(b"cabca".map(u32::from)));
/// assert_eq!((moved.position(), moved.forward().value()), (2, b'a'.into()));
/// # Ok::<(), access_engine::Error>(())
/// ```
#[derive(Clone)]
pub struct FastPointer<'a> {
    text: &'a PackedAccess,
    /// The paper's q, into the string of leaves.
    leaf: CharPointer<'a>,
    within: u64,
}

impl<'a> FastPointer<'a> {
    pub(crate) fn new(
        text: &'a PackedAccess,
        position: u64,
        probe: &mut impl Probe,
    ) -> Option<Self> {
        if position >= text.len() {
            return None;
        }
        let leaf = text.top.pointer_probed(position, probe)?;
        Some(Self { text, within: position - leaf.offset(), leaf })
    }

    /// The position of the character.
    pub fn position(&self) -> u64 {
        // The one leaf of a very short text holds several copies of it.
        (self.leaf.offset() + self.within) % self.text.len()
    }

    /// The character.
    #[inline]
    pub fn value(&self) -> u32 {
        self.text.pool.value(self.leaf.value(), self.within, &mut ())
    }

    /// The next character.
    #[must_use]
    pub fn forward(&self) -> Self {
        self.clone().walk(Side::Right, 1, &mut (), |_, _, _| ())
    }

    /// The previous character.
    #[must_use]
    pub fn backward(&self) -> Self {
        self.clone().walk(Side::Left, 1, &mut (), |_, _, _| ())
    }

    /// The paper's `forward(m)`: the `count` characters from this one on, and the pointer after them.
    pub fn read_forward(&self, count: u64) -> Result<(PackedString, Self), Error> {
        self.read_probed(Side::Right, count, &mut ())
    }

    /// The paper's `backward(m)`: the `count` characters before this one, and the pointer to their first.
    pub fn read_backward(&self, count: u64) -> Result<(PackedString, Self), Error> {
        self.read_probed(Side::Left, count, &mut ())
    }

    /// Reads toward this side, with a step for each leaf and those of moving between them.
    pub fn read_probed(
        &self,
        side: Side,
        count: u64,
        probe: &mut impl Probe,
    ) -> Result<(PackedString, Self), Error> {
        let pool = &self.text.pool;
        let mut read = PackedString::zeroed(count, pool.widths.code)?;
        let copy = |to, places, probe: &mut _| pool.copy(places, &mut read, to, probe);
        let moved = self.clone().walk(side, count, probe, copy);
        Ok((read, moved))
    }

    /// Moves by `count`, and shows `piece` each part of a leaf on the way: its place in the string
    /// that is read, and its range in the pool.
    #[inline]
    fn walk<P: Probe>(
        mut self,
        side: Side,
        count: u64,
        probe: &mut P,
        mut piece: impl FnMut(u64, Range<u64>, &mut P),
    ) -> Self {
        let pool = &self.text.pool;
        let mut left = count;
        while left > 0 {
            if side == Side::Left && self.within == 0 {
                self.leaf = self.leaf.step_probed(side, probe);
                self.within = self.leaf.weight();
            }
            let here = pool.start(self.leaf.value()) + self.within;
            let (to, range) = match side {
                Side::Left => {
                    let taken = left.min(self.within);
                    self.within -= taken;
                    (left - taken, here - taken..here)
                }
                Side::Right => {
                    let taken = left.min(self.leaf.weight() - self.within);
                    self.within += taken;
                    (count - left, here..here + taken)
                }
            };
            left -= range.end - range.start;
            probe.step();
            piece(to, range, probe);
            if self.within == self.leaf.weight() {
                (self.leaf, self.within) = (self.leaf.step_probed(side, probe), 0);
            }
        }
        self
    }
}

impl fmt::Debug for FastPointer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("FastPointer").field(&self.position()).finish()
    }
}
