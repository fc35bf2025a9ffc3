//! [`PackedAccess`] in the cell-probe model.

use rustc_hash::FxHashMap;
use succinct_child::ChildIndex;
use succinct_child::packed::Cells;

use super::PackedAccess;
use crate::pool::Widths;

/// The addresses of the first cells: the text's length, the widths of the pool, and where the codes
/// and the alphabet start. The `child` index follows them.
const LENGTH: u64 = 0;
const WIDTHS: u64 = 1;
const CODES: u64 = 2;
const ALPHABET: u64 = 3;
const INDEX: u64 = 4;

/// A [`PackedAccess`] as an array of 64-bit cells, the model of `thm:lower`.
///
/// Space: the words of the structure, and eight for its constants.
///
/// A query is the descent of [`PackedAccess::get`], with each field taken from cells that someone
/// else holds. With the feature `cell-probe`, this implements `lowerbound_gen::CellProbe`, so the
/// lower bound's certificates and protocol run on the upper bound's structure.
///
/// ```
/// use access_engine::{CellLayout, PackedAccess, Space, grammar_core::classic};
///
/// let text = PackedAccess::new(&classic::thue_morse(60), Space::Tau(16.0))?;
/// let (layout, mut probes) = (text.to_cells(), 0);
/// let answer = CellLayout::get(1 << 59, &mut |address| {
///     probes += 1;
///     layout.cells().get(address as usize).copied()
/// });
/// assert_eq!(answer, Some(b'b'.into()));
/// assert!(probes < 100);
/// # Ok::<(), access_engine::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CellLayout(Vec<u64>);

impl PackedAccess {
    /// All that [`get`](Self::get) reads, as cells.
    pub fn to_cells(&self) -> CellLayout {
        let Widths { shift, code, letter } = self.pool.widths;
        let mut cells = vec![0; INDEX as usize];
        cells[LENGTH as usize] = self.len;
        cells[WIDTHS as usize] = u64::from(shift | code << 8 | letter << 16);
        cells.extend(self.top.index.to_cells());
        for (address, bits) in [(CODES, &self.pool.codes), (ALPHABET, self.pool.alphabet.bits())] {
            cells[address as usize] = cells.len() as u64;
            cells.extend(bits.words());
        }
        CellLayout(cells)
    }
}

impl CellLayout {
    /// The cells, by address.
    pub fn cells(&self) -> &[u64] {
        &self.0
    }

    /// The character at `position` of the text whose cells `probe` returns. No cell is probed twice.
    ///
    /// It is `None` past the end, and as soon as `probe` gives `None`. The cells are not checked:
    /// on any but those of [`PackedAccess::to_cells`], the query may panic or never end.
    pub fn get(position: u64, probe: &mut dyn FnMut(u64) -> Option<u64>) -> Option<u32> {
        let mut seen = FxHashMap::default();
        let mut read = |address| match seen.get(&address) {
            Some(&content) => Some(content),
            None => Some(*seen.entry(address).or_insert(probe(address)?)),
        };
        if position >= read(LENGTH)? {
            return None;
        }
        let (node, leaf) = ChildIndex::leaf_in_cells(INDEX, position, &mut read)?;
        let [shift, code, letter, ..] = read(WIDTHS)?.to_le_bytes().map(u32::from);
        let widths = Widths { shift, code, letter };
        let place = (u64::from(leaf) << shift) + (position - node.offset);
        let code = widths.code_at(&mut Cells::new(read(CODES)?, &mut read), place, &mut ())?;
        widths.letter_of(&mut Cells::new(read(ALPHABET)?, &mut read), code, &mut ())
    }
}

#[cfg(feature = "cell-probe")]
impl lowerbound_gen::CellProbe for CellLayout {
    fn cell_count(&self) -> u64 {
        self.0.len() as u64
    }

    fn cell(&self, address: u64, _seed: u64) -> u64 {
        self.0[address as usize]
    }

    fn access(
        &self,
        position: u64,
        _seed: u64,
        probe: &mut dyn FnMut(u64) -> Option<u64>,
    ) -> Option<bool> {
        Some(Self::get(position, probe)? == 1)
    }
}
