//! The tails of a page's phrases so far, in order.

/// A block is split when it has this many.
const BLOCK: usize = 128;

/// A sorted map in blocks. A `BTreeMap` searches with branches that these keys mislead, and so
/// makes decoding a third slower.
pub(super) struct Tails {
    /// The least tail of each block after the first.
    bounds: Vec<u64>,
    blocks: Vec<Vec<(u64, u16)>>,
}

impl Tails {
    pub(super) fn new() -> Self {
        Self { bounds: Vec::new(), blocks: vec![Vec::with_capacity(BLOCK)] }
    }

    /// The block for `tail`, and how many of its entries are not above it.
    #[inline]
    fn find(&self, tail: u64) -> (usize, usize) {
        let block = self.bounds.partition_point(|&bound| bound <= tail);
        (block, self.blocks[block].partition_point(|entry| entry.0 <= tail))
    }

    /// Sets the number of a tail, and returns the one that it had.
    #[inline]
    pub(super) fn insert(&mut self, tail: u64, number: u16) -> Option<u16> {
        let (block, place) = self.find(tail);
        let entries = &mut self.blocks[block];
        if let Some(entry) = entries[..place].last_mut().filter(|entry| entry.0 == tail) {
            return Some(std::mem::replace(&mut entry.1, number));
        }
        entries.insert(place, (tail, number));
        if entries.len() == BLOCK {
            let mut upper = Vec::with_capacity(BLOCK);
            upper.extend(entries.drain(BLOCK / 2..));
            self.bounds.insert(block, upper[0].0);
            self.blocks.insert(block + 1, upper);
        }
        None
    }

    #[inline]
    pub(super) fn above(&self, head: u64) -> impl Iterator<Item = u64> {
        let (block, place) = self.find(head);
        let later = self.blocks[block + 1..].iter().flatten();
        self.blocks[block][place..].iter().chain(later).map(|entry| entry.0)
    }
}

#[test]
fn it_answers_as_a_tree_does() {
    let (mut tails, mut tree) = (Tails::new(), std::collections::BTreeMap::new());
    let mut rng = fastrand::Rng::with_seed(1);
    for number in 0..5000 {
        let (tail, head) = (rng.u64(..3000), rng.u64(..3000));
        assert_eq!(tails.insert(tail, number), tree.insert(tail, number));
        assert!(tails.above(head).take(200).eq(tree.range(head + 1..).take(200).map(|e| *e.0)));
    }
}
