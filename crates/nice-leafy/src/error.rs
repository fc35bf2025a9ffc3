//! Why a transform is refused.

/// Parameters that no grammar of the wanted form has, or whose output would be too large.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Tau is 1 or less, infinite or NaN.
    #[error("tau must be a finite number above 1, not {0}")]
    Tau(f64),
    /// The root's tau is below the other variables', infinite or NaN.
    #[error("the root's tau must be a finite number of at least tau ({tau}), not {root}")]
    RootTau {
        /// The tau asked for at the root.
        root: f64,
        /// The tau of the other variables.
        tau: f64,
    },
    /// The leaf length is 0 or above the text's.
    #[error(
        "the leaf length must be at least 1 and at most the text's length ({text}), not {leaf}"
    )]
    LeafLength {
        /// The leaf length asked for.
        leaf: u64,
        /// The length of the text.
        text: u64,
    },
    /// The output would not fit in the memory that this process can still get.
    #[error(
        "the result would not fit in memory: it needs at least {} MiB; lower tau or the leaf length",
        bytes.div_ceil(1 << 20)
    )]
    TooLarge {
        /// The bytes needed, as far as they were counted before giving up.
        bytes: u64,
    },
    /// The output has too many symbols.
    #[error(transparent)]
    Grammar(#[from] grammar_core::Error),
}
