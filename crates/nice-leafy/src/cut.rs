//! The cut of a symbol into short pieces, for every length threshold at once.
//!
//! Expand a symbol until nothing is longer than L, as `lemma:nice-var` does, and join the pieces
//! that occur for the first time. That text is a subsequence of one list, whatever L is: the leaves
//! of the parse tree in which only the first occurrence of each variable is expanded. A leaf
//! belongs to it exactly when its parent is no longer than L.
//!
//! ```
//! use nice_leafy::grammar_core::classic;
//! use nice_leafy::cut::{Cut, Direction};
//!
//! let grammar = classic::fibonacci(80);
//! let cut = Cut::new(&grammar, grammar.start(), Direction::Forward, 1)?;
//! assert_eq!(cut.pieces().len(), 81);
//! assert_eq!(cut.pieces().iter().map(|piece| piece.length()).sum::<u64>(), grammar.text_length());
//! # Ok::<(), nice_leafy::cut::CutError>(())
//! ```

use grammar_core::{Rhs, Rules, Run, Symbol};
use rustc_hash::FxHashMap;

/// The longest expansion that can count as short; its bytes fit in a `u128`.
const MAX_SHORT: u64 = 16;
/// From this many short neighbours on, spelling them out is cheaper than naming each.
const STRETCH: usize = 4;

/// The end of the expansion from which a [`Cut`] reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Direction {
    /// From left to right.
    Forward,
    /// From right to left: the cut describes the reversed text.
    Backward,
}

impl Direction {
    #[inline]
    fn entry(self, rhs: Rhs, index: usize) -> Option<Run> {
        match self {
            Self::Forward => rhs.get(index),
            Self::Backward => rhs.get(rhs.len().checked_sub(index + 1)?),
        }
    }
}

/// Why a symbol cannot be cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CutError {
    /// The expansion has this terminal, which is no byte.
    #[error("terminal {0} is above 255, so the text is not made of bytes")]
    NotAByte(u32),
    /// The pieces cannot be numbered in 32 bits.
    #[error("the grammar has more than 2^32 pieces")]
    TooManyPieces,
}

/// A stretch of the text: new letters, or a copy of earlier pieces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    length: u64,
    source: Range,
}

/// The first and the last of some pieces. A plain pair takes less room than an `Option` of one.
type Range = (u32, u32);
const NOWHERE: Range = (u32::MAX, u32::MAX);

impl Piece {
    /// The number of bytes, at least 1.
    #[inline]
    pub fn length(&self) -> u64 {
        self.length
    }

    /// The first and the last of the pieces that it repeats, or `None` for new letters.
    #[inline]
    pub fn source(&self) -> Option<(u32, u32)> {
        (self.source.0 != NOWHERE.0).then_some(self.source)
    }
}

/// A text as a list of [`Piece`]s.
///
/// Time and space: linear in the grammar's size, where a run B^r counts as O(log r) entries, since
/// it is split into powers of two that all runs of B share.
#[derive(Clone, Debug)]
pub struct Cut {
    pieces: Vec<Piece>,
    octaves: Vec<u8>,
    letters: Vec<u8>,
    direction: Direction,
}

impl Cut {
    /// Cuts the expansion of `symbol`.
    ///
    /// Symbols of up to `short` bytes, from 1 to 16, are not cut further, and several of them in a
    /// row become one piece of new letters.
    pub fn new(
        rules: &Rules,
        symbol: Symbol,
        direction: Direction,
        short: u64,
    ) -> Result<Self, CutError> {
        let short = short.clamp(1, MAX_SHORT);
        let (spellings, slots) = spell_short_symbols(rules, short, direction);
        let mut cutter = Cutter {
            rules,
            short,
            spellings,
            slots,
            places: vec![NOWHERE; rules.symbol_count()],
            power_places: FxHashMap::default(),
            open: Vec::new(),
            cut: Self { pieces: Vec::new(), octaves: Vec::new(), letters: Vec::new(), direction },
        };
        if rules.length(symbol) > 0 {
            cutter.visit(symbol, 0, 0)?;
        }
        while let Some(node) = cutter.open.pop() {
            cutter.advance(node)?;
        }
        Ok(cutter.cut)
    }

    /// The pieces, in the direction of reading.
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// For each piece, the least k for which the cut at 2^k keeps it; 0 for new letters.
    pub fn octaves(&self) -> &[u8] {
        &self.octaves
    }

    /// The bytes of the pieces that have no source, joined in order.
    pub fn letters(&self) -> &[u8] {
        &self.letters
    }

    /// The direction of reading.
    pub fn direction(&self) -> Direction {
        self.direction
    }
}

/// The bytes of a short symbol, in the direction of reading, or a terminal in it that is no byte.
type Spelling = Result<[u8; MAX_SHORT as usize], u32>;

/// The spellings of the short symbols, and for each symbol the index of its own.
fn spell_short_symbols(
    rules: &Rules,
    short: u64,
    direction: Direction,
) -> (Vec<Spelling>, Vec<u32>) {
    let (mut spellings, mut slots) = (Vec::<Spelling>::new(), vec![0; rules.symbol_count()]);
    for symbol in rules.symbols().filter(|&symbol| rules.length(symbol) <= short) {
        let spell = || {
            if let Some(value) = rules.value(symbol) {
                return u8::try_from(value).map(u128::from).map_err(|_| value);
            }
            let (mut bytes, mut filled) = (0u128, 0);
            let entries = (0..).map_while(|index| direction.entry(rules.rhs(symbol), index));
            for run in entries.filter(|run| rules.length(run.symbol) > 0) {
                let child = u128::from_le_bytes(spellings[slots[run.symbol.index()] as usize]?);
                for _ in 0..run.exponent {
                    bytes |= child << (8 * filled);
                    filled += rules.length(run.symbol);
                }
            }
            Ok(bytes)
        };
        let spelling = spell().map(u128::to_le_bytes);
        slots[symbol.index()] = spellings.len() as u32;
        spellings.push(spelling);
    }
    (spellings, slots)
}

/// The first occurrence of `symbol` to the power of 2^`doublings`, while it is being expanded.
struct Node {
    symbol: Symbol,
    doublings: u32,
    first_piece: u32,
    /// How many entries of the rule, or halves of the power, are begun.
    begun: usize,
    /// The copies left of the last entry that was begun.
    copies: u64,
}

struct Cutter<'a> {
    rules: &'a Rules,
    short: u64,
    spellings: Vec<Spelling>,
    slots: Vec<u32>,
    places: Vec<Range>,
    power_places: FxHashMap<(Symbol, u32), Range>,
    open: Vec<Node>,
    cut: Cut,
}

impl Cutter<'_> {
    /// Takes one step in an open node, and leaves it open unless it is finished.
    fn advance(&mut self, mut node: Node) -> Result<(), CutError> {
        let length = self.rules.length(node.symbol) << node.doublings;
        let (child, doublings, threshold) = if node.doublings > 0 {
            if node.begun == 2 {
                self.close(&node);
                return Ok(());
            }
            node.begun += 1;
            (node.symbol, node.doublings - 1, length)
        } else {
            let (rhs, direction) = (self.rules.rhs(node.symbol), self.cut.direction);
            while node.copies == 0 {
                node.begun += self.spell_stretch(rhs, node.begun)?;
                let Some(run) = direction.entry(rhs, node.begun) else {
                    self.close(&node);
                    return Ok(());
                };
                node.begun += 1;
                node.copies = if self.rules.length(run.symbol) > 0 { run.exponent } else { 0 };
            }
            let run = direction.entry(rhs, node.begun - 1).expect("an entry was begun");
            let doublings = node.copies.ilog2();
            node.copies -= 1 << doublings;
            (run.symbol, doublings, length)
        };
        self.open.push(node);
        self.visit(child, doublings, threshold)
    }

    fn visit(&mut self, symbol: Symbol, doublings: u32, threshold: u64) -> Result<(), CutError> {
        let length = self.rules.length(symbol) << doublings;
        let source = match doublings {
            0 => self.places[symbol.index()],
            _ => self.power_places.get(&(symbol, doublings)).copied().unwrap_or(NOWHERE),
        };
        if source != NOWHERE {
            return self.push(Piece { length, source }, threshold);
        }
        let first_piece = self.cut.pieces.len() as u32;
        let node = Node { symbol, doublings, first_piece, begun: 0, copies: 0 };
        if length <= self.short {
            self.spell(Run::new(symbol, 1 << doublings))?;
            self.push(Piece { length, source: NOWHERE }, 1)?;
            self.close(&node);
        } else {
            self.open.push(node);
        }
        Ok(())
    }

    fn close(&mut self, node: &Node) {
        let place = (node.first_piece, self.cut.pieces.len() as u32 - 1);
        match node.doublings {
            0 => self.places[node.symbol.index()] = place,
            _ => drop(self.power_places.insert((node.symbol, node.doublings), place)),
        }
    }

    /// Makes one piece of the short entries from `from` on, if there are enough, and counts them.
    fn spell_stretch(&mut self, rhs: Rhs, from: usize) -> Result<usize, CutError> {
        let (rules, short, direction) = (self.rules, self.short, self.cut.direction);
        let short_entry = |index| {
            direction
                .entry(rhs, index)
                .filter(|run| rules.length(run.symbol) * run.exponent <= short)
        };
        if (from..from + STRETCH).rev().any(|index| short_entry(index).is_none()) {
            return Ok(0);
        }
        let (before, mut count) = (self.cut.letters.len(), 0);
        while let Some(run) = short_entry(from + count) {
            self.spell(run)?;
            count += 1;
        }
        let length = (self.cut.letters.len() - before) as u64;
        if length > 0 {
            self.push(Piece { length, source: NOWHERE }, 1)?;
        }
        Ok(count)
    }

    #[inline(always)]
    fn spell(&mut self, run: Run) -> Result<(), CutError> {
        let spelling = self.spellings[self.slots[run.symbol.index()] as usize];
        let (bytes, length) =
            (spelling.map_err(CutError::NotAByte)?, self.rules.length(run.symbol));
        for _ in 0..if length > 0 { run.exponent } else { 0 } {
            // A copy of a fixed size is several times faster than one of the right size.
            let end = self.cut.letters.len() + length as usize;
            self.cut.letters.extend_from_slice(&bytes);
            self.cut.letters.truncate(end);
        }
        Ok(())
    }

    fn push(&mut self, piece: Piece, threshold: u64) -> Result<(), CutError> {
        if self.cut.pieces.len() == u32::MAX as usize {
            return Err(CutError::TooManyPieces);
        }
        self.cut.pieces.push(piece);
        self.cut.octaves.push((u64::BITS - (threshold - 1).leading_zeros()) as u8);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use grammar_core::testing::{config, strategies};
    use proptest::prelude::*;

    use super::{Cut, Direction};

    fn decode(cut: &Cut) -> Vec<u8> {
        let (mut text, mut starts, mut letters) = (Vec::new(), vec![0], cut.letters().iter());
        for piece in cut.pieces() {
            match piece.source() {
                Some((first, last)) => {
                    text.extend_from_within(starts[first as usize]..starts[last as usize + 1]);
                }
                None => text.extend(letters.by_ref().take(piece.length as usize)),
            }
            assert_eq!((text.len() - starts[starts.len() - 1]) as u64, piece.length);
            starts.push(text.len());
        }
        text
    }

    proptest! {
        #![proptest_config(config(300))]

        #[test]
        fn the_pieces_spell_the_text(grammar in strategies::byte_grammar(), short in 1..=16u64) {
            let cut = |direction| Cut::new(&grammar, grammar.start(), direction, short).unwrap();
            let mut text = grammar.expand_bytes().unwrap();
            prop_assert_eq!(&decode(&cut(Direction::Forward)), &text);
            text.reverse();
            prop_assert_eq!(&decode(&cut(Direction::Backward)), &text);
        }
    }
}
