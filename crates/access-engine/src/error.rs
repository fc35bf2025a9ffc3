//! Why a structure cannot be built, or a query answered.

/// A parameter or a query that this crate does not take.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Tau is not a finite number above 1.
    #[error("tau is {0}; it must be a finite number above 1")]
    Tau(f64),
    /// `thm:block` was given a tau that is not a finite number of at least 2.
    #[error("tau is {0}; a structure for a text needs a finite tau of at least 2")]
    BlockTau(f64),
    /// The budget M is too small for the grammar.
    #[error("a budget of {words} words is too small for this grammar; the least is {least}")]
    BudgetTooSmall {
        /// The budget that was given.
        words: u64,
        /// The least budget that works.
        least: u64,
    },
    /// No structure for the grammar fits the limit.
    #[error("no structure for this grammar fits in {bytes} bytes; the least is {least}")]
    LimitTooSmall {
        /// The limit that was given.
        bytes: usize,
        /// The least limit that works.
        least: usize,
    },
    /// The structure has more parts than 32 bits can number.
    #[error("the structure would be too large; choose a smaller tau or budget")]
    TooLarge,
    /// The next part of the structure would not fit in the memory that this process can still get.
    #[error(
        "the structure would not fit in memory: it needs up to {} MiB more; lower tau or the budget",
        bytes.div_ceil(1 << 20)
    )]
    #[non_exhaustive]
    NoRoom {
        /// The most bytes that building that part takes.
        bytes: u64,
    },
    /// A string of this many characters cannot be allocated.
    #[error("there is no memory for a string of {0} characters")]
    OutOfMemory(u64),
    /// A substring passes the end of the text.
    #[error("{count} characters from position {start} pass the end of a text of {length}")]
    OutOfRange {
        /// The first position.
        start: u64,
        /// The number of characters.
        count: u64,
        /// The length of the text.
        length: u64,
    },
    /// Bytes were asked of a text that has this terminal.
    #[error("the text has terminal {0}, which is not a byte")]
    NotBytes(u32),
    /// Rank or select was asked of a terminal that was not chosen.
    #[error("terminal {0} is not indexed; rebuild with it among those given to RankSelect::chosen")]
    NotIndexed(u32),
    /// A gap cannot be the value of a terminal.
    #[error("a gap of {0} symbols does not fit in a 32-bit terminal")]
    GapTooLong(u64),
    /// A node of a forest does not come after its parent.
    #[error("node {0} does not come after its parent")]
    ParentOrder(u32),
    /// A grammar made on the way passes a limit of [`grammar_core`].
    #[error(transparent)]
    Grammar(#[from] grammar_core::Error),
    /// The nice or the leafy grammar would not fit in memory.
    #[error(transparent)]
    Transform(#[from] nice_leafy::Error),
    /// The text cannot be compressed.
    #[cfg(feature = "compress")]
    #[error(transparent)]
    Compress(#[from] grammar_compress::Error),
}

impl Error {
    /// Whether a smaller structure might have been built.
    pub(crate) fn is_too_large(&self) -> bool {
        use nice_leafy::Error::TooLarge;
        matches!(
            self,
            Self::TooLarge
                | Self::NoRoom { .. }
                | Self::OutOfMemory(_)
                | Self::Transform(TooLarge { .. })
        )
    }
}

impl From<succinct_child::Error> for Error {
    /// This crate's keys ascend and stay below the text's weight, so only their number can fail.
    fn from(_: succinct_child::Error) -> Self {
        Self::TooLarge
    }
}
