//! The parameters P, Q and B, and what follows from them alone.

use crate::Error;
use crate::bounds::Problem;

/// The dimensions of an instance: Q parts of P blocks, each of B elements.
///
/// `lem:vyblsd` is the case of one part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    blocks: u64,
    parts: u64,
    block_size: u64,
    part_length: u64,
}

impl Shape {
    /// The largest P·Q·B. The grammar has about as many entries, and is held in memory.
    pub const MAX_UNIVERSE: u64 = 1 << 28;

    /// The shape with P = `blocks` in each of Q = `parts`, and B = `block_size`.
    ///
    /// # Errors
    ///
    /// [`Error::Zero`], [`Error::TooLong`] and [`Error::TooLarge`].
    pub fn new(blocks: u64, parts: u64, block_size: u64) -> Result<Self, Error> {
        for (name, value) in [
            ("the number of blocks P", blocks),
            ("the number of parts Q", parts),
            ("the block size B", block_size),
        ] {
            if value == 0 {
                return Err(Error::Zero(name));
            }
        }
        // Any base but 1 has overflowed long before the exponent is capped.
        let part_length = block_size
            .checked_pow(u32::try_from(blocks).unwrap_or(u32::MAX))
            .filter(|length| length.checked_mul(parts).is_some())
            .ok_or(Error::TooLong { blocks, parts, block_size })?;
        if blocks.saturating_mul(parts).saturating_mul(block_size) > Self::MAX_UNIVERSE {
            return Err(Error::TooLarge);
        }
        Ok(Self { blocks, parts, block_size, part_length })
    }

    /// The shape that the proof of `thm:bin` picks for length `n`, grammar size `g` and words of
    /// `w` bits. After [`pad`](crate::pad) to length `n`, its grammars have size at most `g`.
    ///
    /// ```
    /// use lowerbound_gen::{Instance, Shape, pad};
    ///
    /// let (n, g) = (1 << 60, 200_000);
    /// let shape = Shape::for_grammar(n, g, 64, 0.1)?;
    /// assert_eq!((shape.blocks(), shape.parts(), shape.block_size()), (7, 58, 98));
    /// let grammar = pad(Instance::random(shape, 1).grammar(), n)?;
    /// assert!(grammar.text_length() == n && grammar.size() as u64 <= g);
    /// # Ok::<(), lowerbound_gen::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] names the theorem's condition that fails; or [`Error::TooLarge`].
    pub fn for_grammar(n: u64, g: u64, w: u32, epsilon: f64) -> Result<Self, Error> {
        Problem::new(n, g, 2, w).check_hard("thm:bin", epsilon)?;
        let block_size = 1 + f64::from(w).powf(1.0 + epsilon) as u64;
        let blocks = 1 + u64::from((n / g).ilog(block_size));
        let spare = g - (5.0 * (n as f64).log2()).ceil() as u64;
        Self::new(blocks, spare / (5 * blocks * block_size), block_size)
    }

    /// P, the number of blocks in a part.
    pub fn blocks(&self) -> u64 {
        self.blocks
    }

    /// Q, the number of parts, which is also the number of accesses that answer a query.
    pub fn parts(&self) -> u64 {
        self.parts
    }

    /// B, the number of elements in a block.
    pub fn block_size(&self) -> u64 {
        self.block_size
    }

    /// N = P·Q, the number of sets of an instance and of elements of a query.
    pub fn set_count(&self) -> usize {
        (self.blocks * self.parts) as usize
    }

    /// Q·B^P, the length of the text.
    pub fn text_length(&self) -> u64 {
        self.parts * self.part_length
    }

    /// The Q positions of `lem:blsd-to-ra`: `query` meets a set exactly if one of them holds a 1.
    ///
    /// # Errors
    ///
    /// [`Error::QueryLength`] and [`Error::OutsideBlock`].
    pub fn positions(&self, query: &[u64]) -> Result<Vec<u64>, Error> {
        self.check_query(query)?;
        let parts = (0..).zip(query.chunks(self.blocks as usize));
        // The part's number is the leading digit of the position in base B.
        let position = |(part, digits): (u64, &[u64])| {
            digits.iter().rev().fold(part, |high, digit| high * self.block_size + digit)
        };
        Ok(parts.map(position).collect())
    }

    pub(crate) fn check_query(&self, query: &[u64]) -> Result<(), Error> {
        if query.len() != self.set_count() {
            return Err(Error::QueryLength { expected: self.set_count(), found: query.len() });
        }
        query
            .iter()
            .enumerate()
            .try_for_each(|(block, &element)| self.check_element(block, element))
    }

    pub(crate) fn check_element(&self, block: usize, element: u64) -> Result<(), Error> {
        match element < self.block_size {
            true => Ok(()),
            false => Err(Error::OutsideBlock { block, element, block_size: self.block_size }),
        }
    }
}
