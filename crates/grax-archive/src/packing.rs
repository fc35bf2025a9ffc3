//! Knowing compressed data by its first bytes or its name.

use std::fmt;

/// A format of compressed data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Packing {
    /// gzip, and so BGZF.
    Gzip,
    /// Zstandard.
    Zstd,
    /// xz.
    Xz,
    /// bzip2.
    Bzip2,
    /// zip.
    Zip,
    /// Another one, by its usual name.
    Other(&'static str),
}

/// The first bytes of each format. `?` stands for a byte from `P` to `_`, and `#` for a digit.
const SIGNATURES: [(&[u8], Packing); 12] = [
    (b"\x1f\x8b\x08", Packing::Gzip),
    (b"\x28\xb5\x2f\xfd", Packing::Zstd),
    // A skippable frame, with which `pzstd` starts.
    (b"?\x2a\x4d\x18", Packing::Zstd),
    (b"\xfd7zXZ\0", Packing::Xz),
    (b"BZh#1A", Packing::Bzip2),
    (b"BZh#\x17r", Packing::Bzip2),
    (b"PK\x03\x04", Packing::Zip),
    (b"7z\xbc\xaf\x27\x1c", Packing::Other("7z")),
    (b"Rar!\x1a\x07", Packing::Other("RAR")),
    (b"\x04\x22\x4d\x18", Packing::Other("LZ4")),
    (b"LZIP\x01", Packing::Other("lzip")),
    (b"\x1f\x9d\x90", Packing::Other("LZW")),
];

/// Whether the two agree as far as both go.
fn agrees(signature: &[u8], bytes: &[u8]) -> bool {
    signature.iter().zip(bytes).all(|(&wanted, &byte)| match wanted {
        b'?' => (b'P'..=b'_').contains(&byte),
        b'#' => byte.is_ascii_digit(),
        _ => byte == wanted,
    })
}

impl Packing {
    /// The bytes that [`Packing::of_head`] needs.
    pub const HEAD_BYTES: usize = 6;

    /// The format of the data that starts with `head`.
    pub fn of_head(head: &[u8]) -> Option<Self> {
        let fits = |signature: &[u8]| signature.len() <= head.len() && agrees(signature, head);
        SIGNATURES.iter().find(|(signature, _)| fits(signature)).map(|&(_, packing)| packing)
    }

    /// The format of a single compressed file with this extension, in any case and without its dot.
    pub fn of_extension(extension: &[u8]) -> Option<Self> {
        match &extension.to_ascii_lowercase()[..] {
            b"gz" | b"gzip" | b"bgz" | b"bgzf" => Some(Self::Gzip),
            b"zst" | b"zstd" => Some(Self::Zstd),
            b"xz" => Some(Self::Xz),
            b"bz2" => Some(Self::Bzip2),
            _ => None,
        }
    }

    /// Whether data in this format can start with `bytes`, however few they are.
    pub fn may_start(self, bytes: &[u8]) -> bool {
        SIGNATURES.iter().any(|&(signature, packing)| packing == self && agrees(signature, bytes))
    }
}

impl fmt::Display for Packing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
            Self::Zip => "zip",
            Self::Other(name) => name,
        })
    }
}
