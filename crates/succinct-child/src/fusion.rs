//! Static fusion trees, after Fredman and Willard.

use crate::kernel::words::{extract_bits, extract_bits_portably};
use crate::kernel::{Kernel, Routine, Simd};

/// Eight keys branch at seven bits or fewer, so eight sketches and their guard bits fill a word.
const FAN_OUT: usize = 8;
const FAN_OUT_BITS: u32 = FAN_OUT.ilog2();
const ONES: u64 = u64::from_le_bytes([1; 8]);
const GUARDS: u64 = ONES << 7;

/// The summary of up to [`FAN_OUT`] ascending keys, which are stored elsewhere.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FusionNode {
    /// The bit positions at which the binary trie of the keys branches.
    pub(crate) branching: u64,
    /// Byte i is the sketch of key i: its bits at those positions.
    pub(crate) sketches: u64,
}

/// A word that a query asks of whatever holds the tree, by the number of its key or node.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    Key(usize),
    Branching(usize),
    Sketches(usize),
}

impl FusionNode {
    fn new(keys: impl Iterator<Item = u64> + Clone) -> Self {
        let neighbours = keys.clone().zip(keys.clone().skip(1));
        let splits = neighbours.filter_map(|(left, right)| (left ^ right).checked_ilog2());
        let branching = splits.fold(0, |mask, bit| mask | 1 << bit);
        let sketches =
            keys.enumerate().map(|(i, k)| extract_bits_portably(k, branching) << (8 * i));
        Self { branching, sketches: sketches.sum() }
    }

    /// How many of the first `len` sketches are below `bound`, by one subtraction.
    #[inline(always)]
    fn sketches_below(self, len: usize, bound: u64) -> usize {
        // A lane of 127 + bound - sketch has its guard bit exactly if sketch < bound, for bound <= 128.
        let lanes = (127 + bound) * ONES - self.sketches;
        (lanes & GUARDS >> (8 * (FAN_OUT - len))).count_ones() as usize
    }

    /// How many of the node's `len` keys are at most `x`. It reads two of them.
    #[inline(always)]
    fn count(
        self,
        simd: impl Simd,
        len: usize,
        mut key: impl FnMut(usize) -> Option<u64>,
        x: u64,
    ) -> Option<usize> {
        // The sketch of x may be out of order, but it lands beside a key that shares the longest
        // prefix with x.
        let guess = self.sketches_below(len, extract_bits(simd, x, self.branching) + 1);
        let difference = (x ^ key(guess.saturating_sub(1))?).min(x ^ key(guess.min(len - 1))?);
        let Some(bit) = difference.checked_ilog2() else { return Some(guess) };
        // There x leaves the trie. The nearest end of the subtree that it leaves has the rank of x,
        // and a sketch that is in order.
        let (turned, below) = (x ^ 1 << bit, (1 << bit) - 1);
        let went_right = x >> bit & 1;
        let end = if went_right == 1 { turned | below } else { turned & !below };
        Some(self.sketches_below(len, extract_bits(simd, end, self.branching) + went_right))
    }
}

/// The number of levels in a tree of `len` keys, for `len` above 0.
#[inline(always)]
fn levels(len: usize) -> u32 {
    ((len - 1) | 1).ilog2() / FAN_OUT_BITS + 1
}

/// The distance between the keys of each level in a tree of `len` keys, root first.
fn strides(len: usize) -> impl Iterator<Item = usize> {
    (0..if len == 0 { 0 } else { levels(len) }).rev().map(|level| FAN_OUT.pow(level))
}

/// The tree of ascending `keys`, root first. Level l holds every 8^l-th key.
pub(crate) fn tree(keys: &[u64]) -> impl Iterator<Item = FusionNode> {
    strides(keys.len()).flat_map(|stride| {
        let groups = keys.chunks(stride * FAN_OUT);
        groups.map(move |group| FusionNode::new(group.iter().copied().step_by(stride)))
    })
}

/// The number of nodes in the [`tree`] of `len` keys.
pub(crate) fn node_count(len: usize) -> u64 {
    strides(len).map(|stride| len.div_ceil(stride * FAN_OUT) as u64).sum()
}

/// How many of `len` keys are at most `x`. `read` gives them, and what [`tree`] made of them.
#[inline(always)]
pub(crate) fn count_in_tree(
    simd: impl Simd,
    len: usize,
    x: u64,
    mut read: impl FnMut(Part) -> Option<u64>,
) -> Option<usize> {
    let Some(last) = len.checked_sub(1) else { return Some(0) };
    // The first key under the current node, and the first node of its level.
    let (mut first, mut row) = (0, 0);
    for level in (0..levels(len)).rev() {
        let stride = level * FAN_OUT_BITS;
        let number = row + (first >> stride >> FAN_OUT_BITS);
        let branching = read(Part::Branching(number))?;
        let node = FusionNode { branching, sketches: read(Part::Sketches(number))? };
        let len = FAN_OUT.min(((last - first) >> stride) + 1);
        match node.count(simd, len, |i| read(Part::Key(first + (i << stride))), x)? {
            0 => return Some(0),
            count => first += (count - 1) << stride,
        }
        row += (last >> stride >> FAN_OUT_BITS) + 1;
    }
    Some(first + 1)
}

/// A static fusion tree: rank and predecessor in a multiset of 64-bit keys.
///
/// Space: the sorted keys, and two words for every seven of them.
///
/// A node compares a query with eight keys at once: it extracts a *sketch* of seven bits from the
/// query, and subtracts the keys' sketches from copies of it, all in one word. A query visits
/// ⌈log₈ n⌉ nodes and reads four words in each. Sketches come from `pext` where the CPU has it, and
/// otherwise from a loop over the seven bits.
///
/// ```
/// let tree = succinct_child::FusionTree::new((0..1000).map(|i| i * i));
/// assert_eq!(tree.rank(100), 10);
/// assert_eq!(tree.predecessor(120), Some(100));
/// ```
#[derive(Clone, Debug)]
pub struct FusionTree {
    keys: Vec<u64>,
    nodes: Vec<FusionNode>,
    kernel: Kernel,
}

impl FusionTree {
    /// The tree of `keys`, in any order. It takes linear time if they ascend.
    pub fn new(keys: impl IntoIterator<Item = u64>) -> Self {
        let mut keys: Vec<u64> = keys.into_iter().collect();
        keys.sort_unstable();
        let nodes = tree(&keys).collect();
        Self { keys, nodes, kernel: Kernel::best() }
    }

    /// The same tree, searched with another instruction set.
    #[must_use]
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// The keys in ascending order.
    pub fn keys(&self) -> &[u64] {
        &self.keys
    }

    /// The number of keys below `x`.
    pub fn rank(&self, x: u64) -> usize {
        x.checked_sub(1).map_or(0, |x| self.count(x))
    }

    /// The greatest key that is at most `x`.
    pub fn predecessor(&self, x: u64) -> Option<u64> {
        Some(self.keys[self.count(x).checked_sub(1)?])
    }

    /// The bytes in the tree's arrays.
    pub fn size_in_bytes(&self) -> usize {
        size_of_val(&self.keys[..]) + size_of_val(&self.nodes[..])
    }

    fn count(&self, x: u64) -> usize {
        struct Count;
        impl Routine<FusionTree, u64, usize> for Count {
            #[inline(always)]
            fn run<V: Simd>(simd: V, tree: &FusionTree, x: u64) -> usize {
                let read = |part| {
                    Some(match part {
                        Part::Key(index) => tree.keys[index],
                        Part::Branching(node) => tree.nodes[node].branching,
                        Part::Sketches(node) => tree.nodes[node].sketches,
                    })
                };
                count_in_tree(simd, tree.keys.len(), x, read).expect("every read is answered")
            }
        }
        self.kernel.entry::<Count, _, _, _>().call(self, x)
    }
}
