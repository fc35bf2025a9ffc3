//! Pointers as double-ended iterators.

use std::iter::FusedIterator;
use std::ops::Range;

use crate::pool::Pool;
use crate::{CharPointer, PackedAccess, ParseTree, Side};

/// The characters in a range of weighted offsets. See [`ParseTree::chars`].
///
/// The first character from either end costs a descent, and each later one constant time.
#[derive(Clone, Debug)]
pub struct Chars<'a> {
    tree: &'a ParseTree,
    /// The offsets that no character so far has covered.
    rest: Range<u64>,
    /// The character last taken in each direction.
    last: [Option<CharPointer<'a>>; 2],
}

impl<'a> Chars<'a> {
    pub(crate) fn new(tree: &'a ParseTree, offsets: Range<u64>) -> Self {
        Self { tree, rest: offsets, last: [None, None] }
    }

    /// The next character toward this side, and the part of it that lies in the range.
    fn take_toward(&mut self, side: Side) -> Option<(u32, Range<u64>)> {
        if self.rest.is_empty() {
            return None;
        }
        let pointer = match (&self.last[side as usize], side) {
            (Some(last), _) => last.step_probed(side, &mut ()),
            (None, Side::Left) => self.tree.pointer(self.rest.end - 1)?,
            (None, Side::Right) => self.tree.pointer(self.rest.start)?,
        };
        let (value, offset) = (pointer.value(), pointer.offset());
        let (start, end) =
            (offset.max(self.rest.start), self.rest.end.min(offset + pointer.weight()));
        match side {
            Side::Left => self.rest.end = start,
            Side::Right => self.rest.start = end,
        }
        self.last[side as usize] = Some(pointer);
        Some((value, start - offset..end - offset))
    }
}

impl Iterator for Chars<'_> {
    type Item = u32;

    fn next(&mut self) -> Option<u32> {
        Some(self.take_toward(Side::Right)?.0)
    }
}

impl DoubleEndedIterator for Chars<'_> {
    fn next_back(&mut self) -> Option<u32> {
        Some(self.take_toward(Side::Left)?.0)
    }
}

impl FusedIterator for Chars<'_> {}

/// The characters in a range of positions. See [`PackedAccess::chars`].
///
/// The first character from either end costs a descent, and each later one constant time.
#[derive(Clone, Debug)]
pub struct PackedChars<'a> {
    pool: &'a Pool,
    leaves: Chars<'a>,
    /// What is left in the pool of the leaf last taken from each end.
    front: Range<u64>,
    back: Range<u64>,
}

impl<'a> PackedChars<'a> {
    pub(crate) fn new(text: &'a PackedAccess, positions: Range<u64>) -> Self {
        Self { pool: &text.pool, leaves: Chars::new(&text.top, positions), front: 0..0, back: 0..0 }
    }

    fn leaf_toward(&mut self, side: Side) -> Option<Range<u64>> {
        let (leaf, part) = self.leaves.take_toward(side)?;
        Some(self.pool.start(leaf) + part.start..self.pool.start(leaf) + part.end)
    }
}

impl Iterator for PackedChars<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        if self.front.is_empty() {
            self.front = self.leaf_toward(Side::Right).unwrap_or_default();
        }
        Some(self.pool.value_at(self.front.next().or_else(|| self.back.next())?, &mut ()))
    }
}

impl DoubleEndedIterator for PackedChars<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<u32> {
        if self.back.is_empty() {
            self.back = self.leaf_toward(Side::Left).unwrap_or_default();
        }
        Some(self.pool.value_at(self.back.next_back().or_else(|| self.front.next_back())?, &mut ()))
    }
}

impl FusedIterator for PackedChars<'_> {}
