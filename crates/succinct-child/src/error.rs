//! Why a structure cannot be built.

/// Input that a structure of this crate does not take.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A key is less than the one before it.
    #[error("the keys are not in ascending order")]
    Unsorted,
    /// A key is `u64::MAX`, which leaves no room for the size of the universe.
    #[error("an Elias-Fano key must be below 2^64 - 1")]
    KeyTooLarge,
    /// The keys or the buckets cannot be numbered in 32 bits.
    #[error("there are too many keys or buckets to number them in 32 bits")]
    TooLarge,
    /// A table of buckets cannot be allocated.
    #[error("there is no memory for so many buckets; make them wider, or lower tau")]
    OutOfMemory,
}
