//! Leaf variables, and where their characters are kept.

use std::hash::{Hash, Hasher};

use grammar_core::{Builder, Grammar, Symbol};
use nice_leafy::{Keep, Leaves, make_leafy};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::space::bits_for;

/// The distinct terminals of the text, ascending. A character's *code* is its index among them.
pub(crate) fn alphabet(grammar: &Grammar) -> Vec<u32> {
    let mut values: Vec<u32> = grammar.prune().grammar.terminals().map(|(_, c)| c).collect();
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

/// The top part and the leaves of a b-leafy grammar, with b brought into 1 to n. Every leaf occurs.
pub(crate) fn leafy(grammar: &Grammar, b: u64) -> Result<(Grammar, Leaves), Error> {
    if b.min(grammar.text_length()) <= 1 {
        return single_characters(grammar);
    }
    let leafy = make_leafy(grammar, b.min(grammar.text_length()), Keep::Reachable)?;
    Ok((leafy.top, leafy.leaves))
}

/// For b = 1 the grammar is its own top part, which the general construction would double.
fn single_characters(grammar: &Grammar) -> Result<(Grammar, Leaves), Error> {
    let mut builder = Builder::new();
    let letters = alphabet(grammar).into_iter().map(|value| builder.terminal(value));
    let letters: Vec<Symbol> = letters.collect::<Result<_, _>>()?;
    let start = builder.rule(letters)?;
    let leaves = make_leafy(&builder.finish(start)?, 1, Keep::Reachable)?.leaves;
    let leaf_of: FxHashMap<u32, u32> =
        (0..leaves.count() as u32).map(|leaf| (leaves.get(leaf, 0), leaf)).collect();
    let top = grammar.prune().grammar.map_terminals(|value, _| (leaf_of[&value], 1))?;
    Ok((top.grammar, leaves))
}

/// The codes of a leaf a word at a time, with the number of bits in each.
pub(crate) fn leaf_words(leaves: &Leaves, leaf: u32) -> impl Iterator<Item = (u64, u32)> {
    let (length, per_word) = (leaves.length(leaf), leaves.codes_per_word());
    (0..length).step_by(per_word as usize).map(move |from| {
        let count = (length - from).min(per_word.into()) as u32;
        (leaves.codes(leaf, from, count), count * leaves.code_bits())
    })
}

/// A leaf that is compared by its characters.
struct Content<'a>(&'a Leaves, u32);

impl PartialEq for Content<'_> {
    fn eq(&self, other: &Self) -> bool {
        leaf_words(self.0, self.1).eq(leaf_words(other.0, other.1))
    }
}

impl Eq for Content<'_> {}

impl Hash for Content<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        leaf_words(self.0, self.1).for_each(|word| word.hash(state));
    }
}

/// The distinct leaves of a leafy grammar, one after the other.
///
/// A leaf's terminal in the top part is its place in that row, so finding it reads no table.
pub(crate) struct Row {
    pub(crate) leaves: Leaves,
    /// The number and the place of each leaf in the row.
    pub(crate) places: Vec<(u32, u64)>,
    /// The number of places.
    pub(crate) len: u64,
    /// A terminal counts in units of 2^`shift` places. That is 1 unless the row passes 2^32.
    pub(crate) shift: u32,
}

impl Row {
    /// Makes `grammar` b-leafy, and returns the top part with its row.
    pub(crate) fn new(grammar: &Grammar, b: u64) -> Result<(Grammar, Self), Error> {
        Self::with_terminals_up_to(grammar, b, u32::MAX)
    }

    fn with_terminals_up_to(
        grammar: &Grammar,
        b: u64,
        most: u32,
    ) -> Result<(Grammar, Self), Error> {
        let (top, leaves) = leafy(grammar, b)?;
        let (mut distinct, mut known) = (Vec::new(), FxHashMap::default());
        let mut index_of = |leaf| {
            *known.entry(Content(&leaves, leaf)).or_insert_with(|| {
                distinct.push(leaf);
                distinct.len() - 1
            })
        };
        let indices: Vec<usize> = (0..leaves.count() as u32).map(&mut index_of).collect();

        let units = |leaf: u32, shift: u32| leaves.length(leaf).div_ceil(1 << shift);
        let total = |shift| distinct.iter().map(|&leaf| units(leaf, shift)).sum::<u64>();
        let shift =
            (0..u64::BITS).find(|&shift| total(shift) <= most.into()).ok_or(Error::TooLarge)?;
        let (mut places, mut len) = (Vec::with_capacity(distinct.len()), 0);
        for &leaf in &distinct {
            places.push((leaf, len));
            len += units(leaf, shift) << shift;
        }
        let terminal = |leaf: u32| (places[indices[leaf as usize]].1 >> shift) as u32;
        let top = top.map_terminals(|leaf, length| (terminal(leaf), length))?.grammar;
        Ok((top, Self { leaves, places, len, shift }))
    }
}

#[cfg(test)]
mod tests {
    use grammar_core::testing::families;

    use super::Row;
    use crate::pool::Pool;

    #[test]
    fn a_row_with_more_places_than_terminals_counts_in_units() {
        let grammar = families::wrapped_prefixes(100, 1);
        let (top, row) = Row::with_terminals_up_to(&grammar, 20, 200).unwrap();
        assert!(row.shift > 0 && top.terminals().all(|(_, leaf)| leaf <= 200));
        let pool = Pool::new(&row).unwrap();
        let length = |leaf| top.weight(top.terminals().find(|it| it.1 == leaf).unwrap().0);
        let places = |leaf| pool.start(leaf)..pool.start(leaf) + length(leaf);
        let text = top.expand(top.start()).flat_map(places).map(|at| pool.value_at(at, &mut ()));
        assert!(text.eq(grammar.expand(grammar.start())));
    }
}
