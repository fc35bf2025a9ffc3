//! Why a text cannot be compressed.

/// A limit that the input has passed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text is too long for a method that holds all of it in memory.
    #[error("the text has {length} bytes, and this method takes at most {limit}")]
    TooLong {
        /// The length of the text.
        length: u64,
        /// The longest text that the method takes.
        limit: u64,
    },
    /// The parts of the input that repeat nothing earlier cannot be numbered in 32 bits.
    #[error("the input has too much distinct content for one grammar; split it into parts")]
    TooMuchContent,
    /// The suffix sorter could not get the memory that it needs.
    #[error("out of memory while sorting the suffixes of the text")]
    OutOfMemory,
    /// The grammar passes a limit of [`grammar_core`].
    #[error(transparent)]
    Grammar(#[from] grammar_core::Error),
}

impl Error {
    pub(crate) fn check_length(text: &[u8], limit: usize) -> Result<(), Self> {
        if text.len() > limit {
            return Err(Self::TooLong { length: text.len() as u64, limit: limit as u64 });
        }
        Ok(())
    }
}
