//! Why a grammar cannot be made.

/// A violation of the invariants of [`Grammar`](crate::Grammar).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A symbol is used but has no definition.
    #[error("undefined symbol")]
    Undefined,
    /// A variable derives itself.
    #[error("cycle: the variable derives itself")]
    Cycle,
    /// A variable has two rules.
    #[error("the variable is defined twice")]
    Redefined,
    /// A run has no copies.
    #[error("exponent 0; exponents are at least 1")]
    ZeroExponent,
    /// This terminal was given weight 0.
    #[error("terminal {0} has weight 0; weights are at least 1")]
    ZeroWeight(u32),
    /// This terminal was given two different weights.
    #[error("terminal {0} has two different weights")]
    ConflictingWeights(u32),
    /// An expansion is longer than `u64::MAX`.
    #[error("the length of the expansion does not fit in 64 bits")]
    LengthOverflow,
    /// An expansion is heavier than `u64::MAX`.
    #[error("the weight of the expansion does not fit in 64 bits")]
    WeightOverflow,
    /// There are more than [`Symbol::MAX_COUNT`](crate::Symbol::MAX_COUNT) symbols.
    #[error("the grammar has too many symbols to number them in 32 bits")]
    TooManySymbols,
}
