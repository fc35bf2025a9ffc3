//! The cut of a symbol into short pieces, for every length threshold at once.
//!
//! Expand a symbol until nothing is longer than L, as `lemma:nice-var` does, and join the pieces
//! that occur for the first time. That text is a subsequence of one list, whatever L is: the leaves
//! of the parse tree in which only the first occurrence of each variable is expanded. A leaf
//! belongs to it exactly when its parent is no longer than L.
//!
//! ```
//! use grammar_core::testing::families;
//! use nice_leafy::cut::{Cut, Direction};
//!
//! let grammar = families::fibonacci(80);
//! let cut = Cut::new(&grammar, grammar.start(), Direction::Forward, 1)?;
//! assert_eq!(cut.pieces().len(), 81);
//! assert_eq!(cut.pieces().iter().map(|piece| piece.length).sum::<u64>(), grammar.text_length());
//! # Ok::<(), nice_leafy::cut::CutError>(())
//! ```

use grammar_core::{Rules, Run, Symbol};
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
#[non_exhaustive]
pub struct Piece {
    /// The number of bytes, at least 1.
    pub length: u64,
    /// The least threshold at which the piece lies inside a new symbol; 0 for new letters.
    pub threshold: u64,
    /// The first and the last of the pieces that it repeats, or `None` for new letters.
    pub source: Option<(u32, u32)>,
}

/// A text as a list of [`Piece`]s.
///
/// Time and space: linear in the grammar's size, where a run B^r counts as O(log r) entries, since
/// it is split into powers of two that all runs of B share.
#[derive(Clone, Debug)]
pub struct Cut {
    pieces: Vec<Piece>,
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
        let mut cutter = Cutter {
            rules,
            short,
            spellings: spell_short_symbols(rules, short),
            places: vec![None; rules.symbol_count()],
            power_places: FxHashMap::default(),
            open: Vec::new(),
            cut: Self { pieces: Vec::new(), letters: Vec::new(), direction },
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

    /// The bytes of the pieces that have no source, joined in order.
    pub fn letters(&self) -> &[u8] {
        &self.letters
    }

    /// The direction of reading.
    pub fn direction(&self) -> Direction {
        self.direction
    }
}

/// The bytes of a short symbol from the lowest on, or a terminal in it that is no byte.
type Spelling = Result<[u8; MAX_SHORT as usize], u32>;

fn spell_short_symbols(rules: &Rules, short: u64) -> Vec<Spelling> {
    let mut spellings: Vec<Spelling> = vec![Ok([0; _]); rules.symbol_count()];
    for symbol in rules.symbols().filter(|&symbol| rules.length(symbol) <= short) {
        let spell = || {
            if let Some(value) = rules.value(symbol) {
                return u8::try_from(value).map(u128::from).map_err(|_| value);
            }
            let mut bytes = 0u128;
            for run in rules.rhs(symbol).iter().rev().filter(|run| rules.length(run.symbol) > 0) {
                let child = u128::from_le_bytes(spellings[run.symbol.index()]?);
                for _ in 0..run.exponent {
                    bytes = bytes.unbounded_shl(8 * rules.length(run.symbol) as u32) | child;
                }
            }
            Ok(bytes)
        };
        spellings[symbol.index()] = spell().map(u128::to_le_bytes);
    }
    spellings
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
    places: Vec<Option<(u32, u32)>>,
    power_places: FxHashMap<(Symbol, u32), (u32, u32)>,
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
            while node.copies == 0 {
                node.begun += self.spell_stretch(node.symbol, node.begun)?;
                let Some(run) = self.entry(node.symbol, node.begun) else {
                    self.close(&node);
                    return Ok(());
                };
                node.begun += 1;
                node.copies = if self.rules.length(run.symbol) > 0 { run.exponent } else { 0 };
            }
            let run = self.entry(node.symbol, node.begun - 1).expect("an entry was begun");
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
            _ => self.power_places.get(&(symbol, doublings)).copied(),
        };
        if source.is_some() {
            return self.push(Piece { length, threshold, source });
        }
        let first_piece = self.cut.pieces.len() as u32;
        let node = Node { symbol, doublings, first_piece, begun: 0, copies: 0 };
        if length <= self.short {
            self.spell(Run::new(symbol, 1 << doublings))?;
            self.push(Piece { length, threshold: 0, source: None })?;
            self.close(&node);
        } else {
            self.open.push(node);
        }
        Ok(())
    }

    fn close(&mut self, node: &Node) {
        let place = (node.first_piece, self.cut.pieces.len() as u32 - 1);
        match node.doublings {
            0 => self.places[node.symbol.index()] = Some(place),
            _ => drop(self.power_places.insert((node.symbol, node.doublings), place)),
        }
    }

    #[inline]
    fn entry(&self, variable: Symbol, index: usize) -> Option<Run> {
        let rhs = self.rules.rhs(variable);
        match self.cut.direction {
            Direction::Forward => rhs.get(index),
            Direction::Backward => rhs.get(rhs.len().checked_sub(index + 1)?),
        }
    }

    /// Makes one piece of the short entries from `from` on, if there are enough, and counts them.
    fn spell_stretch(&mut self, variable: Symbol, from: usize) -> Result<usize, CutError> {
        let short_entry = |cutter: &Self, index| {
            let run = cutter.entry(variable, index)?;
            (cutter.rules.length(run.symbol) * run.exponent <= cutter.short).then_some(run)
        };
        if (from..from + STRETCH).rev().any(|index| short_entry(self, index).is_none()) {
            return Ok(0);
        }
        let (before, mut count) = (self.cut.letters.len(), 0);
        while let Some(run) = short_entry(self, from + count) {
            self.spell(run)?;
            count += 1;
        }
        let length = (self.cut.letters.len() - before) as u64;
        if length > 0 {
            self.push(Piece { length, threshold: 0, source: None })?;
        }
        Ok(count)
    }

    #[inline]
    fn spell(&mut self, run: Run) -> Result<(), CutError> {
        let spelling = self.spellings[run.symbol.index()].map_err(CutError::NotAByte)?;
        match &spelling[..self.rules.length(run.symbol) as usize] {
            [] => {}
            &[byte] if run.exponent == 1 => self.cut.letters.push(byte),
            bytes => (0..run.exponent).for_each(|_| match self.cut.direction {
                Direction::Forward => self.cut.letters.extend_from_slice(bytes),
                Direction::Backward => self.cut.letters.extend(bytes.iter().rev()),
            }),
        }
        Ok(())
    }

    fn push(&mut self, piece: Piece) -> Result<(), CutError> {
        if self.cut.pieces.len() == u32::MAX as usize {
            return Err(CutError::TooManyPieces);
        }
        self.cut.pieces.push(piece);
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
            match piece.source {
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
