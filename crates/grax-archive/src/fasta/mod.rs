//! What is asked of FASTA: regions, features and figures.

pub(crate) mod bed;
pub(crate) mod fai;
pub(crate) mod oddity;
pub(crate) mod queue;
pub(crate) mod region;
pub(crate) mod stats;
pub(crate) mod style;
pub(crate) mod tally;
pub(crate) mod unread;
pub(crate) mod widths;
pub(crate) mod windows;

/// The white space of C, at which samtools ends a name.
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}
