//! Why an instance, a query or a bound is refused.

use crate::Shape;

/// What is wrong with the caller's parameters.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The named parameter is 0.
    #[error("{0} must be at least 1")]
    Zero(&'static str),
    /// Q·B^P is above `u64::MAX`.
    #[error("the text's length Q*B^P = {parts}*{block_size}^{blocks} does not fit in 64 bits")]
    TooLong {
        /// P.
        blocks: u64,
        /// Q.
        parts: u64,
        /// B.
        block_size: u64,
    },
    /// P·Q·B is above [`Shape::MAX_UNIVERSE`].
    #[error("the instance is too large: P*Q*B must be at most {}", Shape::MAX_UNIVERSE)]
    TooLarge,
    /// An instance does not have one set for each block.
    #[error("expected P*Q = {expected} sets, found {found}")]
    SetCount {
        /// P·Q.
        expected: usize,
        /// The number given.
        found: usize,
    },
    /// A query does not have one element for each block.
    #[error("expected a query of P*Q = {expected} elements, found {found}")]
    QueryLength {
        /// P·Q.
        expected: usize,
        /// The number given.
        found: usize,
    },
    /// An element of a set or of a query is B or more.
    #[error("element {element} is outside block {block}: elements are below B = {block_size}")]
    OutsideBlock {
        /// The block, counted from 0.
        block: usize,
        /// The element.
        element: u64,
        /// B.
        block_size: u64,
    },
    /// A condition of one of the paper's results does not hold.
    #[error("{result} needs {condition}, but the left side is {left:.2} and the right {right:.2}")]
    OutOfRange {
        /// The result's label in the paper.
        result: &'static str,
        /// The inequality that fails.
        condition: &'static str,
        /// Its left side.
        left: f64,
        /// Its right side.
        right: f64,
    },
    /// The text has this terminal, which is neither 0 nor 1.
    #[error("the text must be binary, but has terminal {0}")]
    NotBinary(u32),
    /// A [`CellProbe`](crate::CellProbe) structure gave no answer, or probed a cell that it lacks.
    #[error("the structure cannot answer position {0} from its cells")]
    NoAnswer(u64),
    /// The grammar that was asked for would be invalid.
    #[error(transparent)]
    Grammar(#[from] grammar_core::Error),
}

/// The conditions of the result with this label.
#[derive(Clone, Copy)]
pub(crate) struct Conditions(pub(crate) &'static str);

impl Conditions {
    pub(crate) fn at_least(self, condition: &'static str, left: f64, right: f64) -> Check {
        self.check(left >= right, condition, left, right)
    }

    pub(crate) fn above(self, condition: &'static str, left: f64, right: f64) -> Check {
        self.check(left > right, condition, left, right)
    }

    /// As [`Self::at_least`], for integers that floating point could round to the same value.
    pub(crate) fn exactly_at_least(self, condition: &'static str, left: u64, right: u64) -> Check {
        self.check(left >= right, condition, left as f64, right as f64)
    }

    fn check(self, holds: bool, condition: &'static str, left: f64, right: f64) -> Check {
        if holds {
            Ok(())
        } else {
            Err(Error::OutOfRange { result: self.0, condition, left, right })
        }
    }
}

type Check = Result<(), Error>;
