//! The cell-probe model, and one structure written in it.

use grammar_core::Grammar;

use crate::Error;

/// A random-access structure for a binary text, seen as M cells of w bits.
///
/// A randomised structure takes all its randomness from `seed`; any other ignores it.
pub trait CellProbe {
    /// M, the number of cells.
    fn cell_count(&self) -> u64;

    /// w, the number of bits in a cell.
    fn word_bits(&self) -> u32 {
        64
    }

    /// The content of the cell at `address`, which is below M.
    fn cell(&self, address: u64, seed: u64) -> u64;

    /// Whether the text has a 1 at `position`.
    ///
    /// Whatever depends on the text must come through `probe`, which returns a cell's content.
    /// Where `probe` returns `None`, so must this, as it does for a position past the end.
    fn access(
        &self,
        position: u64,
        seed: u64,
        probe: &mut dyn FnMut(u64) -> Option<u64>,
    ) -> Option<bool>;
}

/// Runs one access, and returns its answer and the addresses that it probed, in order.
pub(crate) fn trace(
    structure: &(impl CellProbe + ?Sized),
    position: u64,
    seed: u64,
) -> Result<(bool, Vec<u64>), Error> {
    let mut addresses = Vec::new();
    let answer = structure.access(position, seed, &mut |address| {
        addresses.push(address);
        (address < structure.cell_count()).then(|| structure.cell(address, seed))
    });
    Ok((answer.ok_or(Error::NoAnswer(position))?, addresses))
}

/// A binary grammar in O(|G|) cells. An access descends it with a binary search in every rule.
///
/// Cell 0 names the start symbol. A terminal's name is its bit, and a variable's is the address of
/// its rule: the number of entries, and for each its end, its symbol's length and that symbol's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Descent {
    cells: Vec<u64>,
}

/// Rules start here, so that no variable is named like a bit.
const FIRST_RULE: u64 = 2;

impl Descent {
    /// Lays out `grammar`. Cell 1 is the length of its text.
    ///
    /// # Errors
    ///
    /// [`Error::NotBinary`].
    pub fn new(grammar: &Grammar) -> Result<Self, Error> {
        let grammar = grammar.prune().grammar;
        let mut cells = vec![0, grammar.text_length()];
        let mut names = Vec::with_capacity(grammar.symbol_count());
        for symbol in grammar.symbols() {
            match grammar.value(symbol) {
                Some(bit @ 0..=1) => names.push(u64::from(bit)),
                Some(other) => return Err(Error::NotBinary(other)),
                None => {
                    names.push(cells.len() as u64);
                    cells.push(grammar.rhs(symbol).len() as u64);
                    let mut end = 0;
                    for run in grammar.rhs(symbol).iter() {
                        let length = grammar.length(run.symbol);
                        end += length * run.exponent;
                        cells.extend([end, length, names[run.symbol.index()]]);
                    }
                }
            }
        }
        cells[0] = names[grammar.start().index()];
        Ok(Self { cells })
    }
}

impl CellProbe for Descent {
    fn cell_count(&self) -> u64 {
        self.cells.len() as u64
    }

    fn cell(&self, address: u64, _seed: u64) -> u64 {
        self.cells[address as usize]
    }

    fn access(
        &self,
        mut position: u64,
        _seed: u64,
        probe: &mut dyn FnMut(u64) -> Option<u64>,
    ) -> Option<bool> {
        if position >= probe(1)? {
            return None;
        }
        let mut name = probe(0)?;
        while name >= FIRST_RULE {
            let entry = |index: u64| name + 1 + 3 * index;
            let (mut low, mut high, mut start) = (0, probe(name)? - 1, 0);
            while low < high {
                let middle = low.midpoint(high);
                match probe(entry(middle))? {
                    end if end <= position => (low, start) = (middle + 1, end),
                    _ => high = middle,
                }
            }
            position = (position - start) % probe(entry(low) + 1)?;
            name = probe(entry(low) + 2)?;
        }
        Some(name == 1)
    }
}
