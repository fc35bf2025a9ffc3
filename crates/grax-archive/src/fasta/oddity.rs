//! What a FASTA file should not have, though it can be read and given back.

use std::fmt;

use crate::escape::Escaped;
use crate::packing::Packing;

/// A place in a FASTA file that is likely not what its owner thinks. Its message has the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Oddity {
    /// The number of the line, from 1.
    pub line: u64,
    /// What is there.
    pub kind: OddityKind,
}

/// The kinds of [`Oddity`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OddityKind {
    /// A `>` after bases, so that a header counts as bases.
    JoinedHeader,
    /// This control byte, or byte outside ASCII, among the bases.
    StrayByte(u8),
    /// Compressed data among the bases.
    Packed(Packing),
    /// Lines before the first header that are neither blank nor comments.
    Skipped {
        /// How many bytes they have.
        bytes: u64,
        /// The start of the first.
        start: Vec<u8>,
    },
}

impl OddityKind {
    /// What the invisible `byte` after `bases` is, unless it is white space or an editor's mark.
    pub(crate) fn of_invisible(byte: u8, bases: &[u8]) -> Option<Self> {
        // Ctrl-Z, and the bytes of a byte-order mark, a no-break space and a zero-width space.
        let is_harmless = b" \t\n\x0b\x0c\r\x1a\xef\xbb\xbf\xc2\xa0\xe2\x80\x8b".contains(&byte);
        (!is_harmless).then(|| {
            // The signature of a stream may start with visible bytes, which are bases by now.
            let tail = [&bases[bases.len().saturating_sub(32)..], &[byte]].concat();
            let packing = (0..tail.len()).find_map(|start| Packing::of_head(&tail[start..]));
            let packing = packing.or(match tail[..] {
                [.., 0x1f] => Some(Packing::Gzip),
                [.., b'(', 0xb5] => Some(Packing::Zstd),
                [.., 0xfd] => Some(Packing::Xz),
                [.., b'P', b'K', 3] => Some(Packing::Zip),
                _ => None,
            });
            packing.map_or(Self::StrayByte(byte), Self::Packed)
        })
    }
}

/// Whether `text` is bases or amino acids, rather than a word.
pub(crate) fn is_sequence(text: &[u8]) -> bool {
    const LONGER_THAN_WORDS: usize = 30;
    let is_code = |byte: &u8| byte.is_ascii_alphabetic() || b"*-.".contains(byte);
    let is_base = |byte: &u8| !byte.is_ascii_lowercase() || b"acgtun".contains(byte);
    text.iter().any(u8::is_ascii_alphabetic)
        && text.iter().all(is_code)
        && (text.len() >= LONGER_THAN_WORDS || text.iter().all(is_base))
}

impl fmt::Display for Oddity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: ", self.line)?;
        match &self.kind {
            OddityKind::JoinedHeader => f.write_str(
                "a `>` within a line is read as bases, not as a header; files without a last \
                 newline were probably joined with `cat`",
            ),
            OddityKind::StrayByte(byte @ 0x80..) => write!(
                f,
                "the byte {byte:#04x} among the bases is not ASCII and is not counted; the file \
                 probably went through a word processor, or has binary data in it"
            ),
            OddityKind::StrayByte(byte) => write!(
                f,
                "the control byte {byte:#04x} is among the bases; the file is probably damaged, or \
                 has binary or compressed data in it"
            ),
            OddityKind::Packed(packing) => write!(
                f,
                "compressed data ({packing}) is read as bases; a plain and a compressed file were \
                 probably joined with `cat`"
            ),
            OddityKind::Skipped { bytes, start } => {
                let (what, cause) = match &start[..] {
                    [b'{', b'\\', ..] => ("RTF", "; save the file as plain text"),
                    [b'<', ..] => ("HTML", "; this may be a web page, so download the plain file"),
                    text if is_sequence(text) => ("bases", "; their header is probably missing"),
                    _ => ("text", ""),
                };
                let (start, plural) = (Escaped(start), if *bytes == 1 { "" } else { "s" });
                write!(f, "skipped {bytes} byte{plural} of {what} before the first header, ")?;
                write!(f, "from `{start}` on{cause}")
            }
        }
    }
}
