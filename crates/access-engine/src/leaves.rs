//! Leaf variables, and where their characters are kept.

use std::borrow::Borrow;

use grammar_core::Grammar;
use nice_leafy::{Leafy, Leaves};

use crate::Error;
use crate::space::bits_for;
use crate::top::Top;

/// The distinct terminals of the text, ascending. A character's *code* is its index among them.
pub(crate) fn alphabet(grammar: &Grammar) -> Vec<u32> {
    let reached = grammar.reached([]);
    let terminals = grammar.terminals().filter(|(symbol, _)| reached[symbol.index()]);
    let mut values: Vec<u32> = terminals.map(|(_, value)| value).collect();
    values.sort_unstable();
    values
}

/// The paper's log σ, rounded up and at least 1.
pub(crate) fn code_width(alphabet: &[u32]) -> u32 {
    bits_for(alphabet.len() as u64)
}

/// The paper's G^(a): the grammar of the text with 1 for `terminal` and 0 for any other.
pub(crate) fn indicator(grammar: &Grammar, terminal: u32) -> Result<Grammar, Error> {
    Ok(grammar.map_terminals(|value, _| (u32::from(value == terminal), 1))?.grammar)
}

/// The top part and the leaves of a b-leafy grammar, with b brought into 1 to n, unless making the
/// leaves takes over `room` bytes. The leaves are distinct, and each occurs.
pub(crate) fn leafy(
    grammar: &Grammar,
    b: u64,
    room: u64,
) -> Result<Option<(Grammar, Leaves)>, Error> {
    let leafy = Leafy::within(grammar, b.min(grammar.text_length()).max(1), room)?;
    Ok(leafy.map(|leafy| (leafy.top, leafy.leaves)))
}

/// The codes of a leaf a word at a time, with the number of bits in each.
pub(crate) fn leaf_words(leaves: &Leaves, leaf: u32) -> impl Iterator<Item = (u64, u32)> {
    let (length, per_word) = (leaves.length(leaf), leaves.codes_per_word());
    (0..length).step_by(per_word as usize).map(move |from| {
        let count = (length - from).min(per_word.into()) as u32;
        (leaves.codes(leaf, from, count), count * leaves.code_bits())
    })
}

/// The leaves of a leafy grammar, one after the other.
///
/// A leaf's terminal in the top part is its place in that row, so finding it reads no table.
pub(crate) struct Row {
    pub(crate) leaves: Leaves,
    /// The number of places.
    pub(crate) len: u64,
    /// A terminal counts in units of 2^`shift` places. That is 1 unless the row passes 2^32.
    pub(crate) shift: u32,
}

impl Row {
    /// Makes `grammar` [`leafy`], and returns the top part with what `index` makes of the row, unless
    /// either lacks room. Each stage is dropped as soon as the next is made.
    pub(crate) fn index<T>(
        grammar: impl Borrow<Grammar>,
        b: u64,
        room: u64,
        index: impl FnOnce(&Self) -> Result<Option<T>, Error>,
    ) -> Result<Option<(Top, T)>, Error> {
        let Some((top, leaves)) = leafy(grammar.borrow(), b, room)? else { return Ok(None) };
        drop(grammar);
        let row = Self::new(leaves, u32::MAX)?;
        let Some(indexed) = index(&row)? else { return Ok(None) };
        let terminals = row.terminals();
        drop(row);
        Ok(Some((Top::new(top)?.with_places(terminals), indexed)))
    }

    fn new(leaves: Leaves, last_terminal: u32) -> Result<Self, Error> {
        let lengths = || (0..leaves.count() as u32).map(|leaf| leaves.length(leaf));
        let units = |shift: u32| lengths().map(|length| length.div_ceil(1 << shift)).sum::<u64>();
        let shift = (0..u64::BITS).find(|&shift| units(shift) <= last_terminal.into());
        let shift = shift.ok_or(Error::TooLarge)?;
        Ok(Self { len: units(shift) << shift, shift, leaves })
    }

    /// Each leaf, with the number of unused places after it.
    pub(crate) fn padded(&self) -> impl Iterator<Item = (u32, u64)> + Clone {
        (0..self.leaves.count() as u32).map(|leaf| {
            let length = self.leaves.length(leaf);
            (leaf, length.next_multiple_of(1 << self.shift) - length)
        })
    }

    fn terminals(&self) -> Vec<u32> {
        let mut end = 0;
        let terminal = |(leaf, padding)| {
            let place = end;
            end += self.leaves.length(leaf) + padding;
            (place >> self.shift) as u32
        };
        self.padded().map(terminal).collect()
    }
}

#[cfg(test)]
mod tests {
    use grammar_core::testing::families;

    use super::{Row, leafy};
    use crate::pool::Pool;

    #[test]
    fn a_row_with_more_places_than_terminals_counts_in_units() {
        let grammar = families::wrapped_prefixes(100, 1);
        let (top, leaves) = leafy(&grammar, 20, u64::MAX).unwrap().unwrap();
        let row = Row::new(leaves, 200).unwrap();
        let (pool, terminals) = (Pool::new(&row).unwrap(), row.terminals());
        assert!(row.shift > 0 && terminals.iter().all(|&terminal| terminal <= 200));
        let places = |leaf: u32| {
            let start = pool.start(terminals[leaf as usize]);
            start..start + row.leaves.length(leaf)
        };
        let text = top.expand(top.start()).flat_map(places).map(|at| pool.value_at(at, &mut ()));
        assert!(text.eq(grammar.expand(grammar.start())));
    }
}
