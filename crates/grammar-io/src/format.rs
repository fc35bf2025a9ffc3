//! The formats, and the names of their files.

use std::path::{Path, PathBuf};

/// A format of grammar files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `.slg`: text, one rule a line, with runs and weights.
    Slg,
    /// `.R` and `.C`: pairs and a start rule, in 32-bit words.
    RePair(Dialect),
    /// `.mr` or `.out`: one decimal number a line.
    MrRePair,
    /// `.dot` or `.gv`: a drawing for Graphviz, which cannot be read back.
    Dot,
}

/// How a RePair `.R` file numbers its terminals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// Reading tells the dialect from the file. Writing takes `Bytes` if it can, else `Integers`.
    #[default]
    Auto,
    /// Navarro's RePair for bytes: a map gives each terminal's byte.
    Bytes,
    /// Navarro's RePair for integers: a terminal is its own value.
    Integers,
    /// BigRePair: as `Integers`, with exactly 256 terminals.
    Big,
}

impl Format {
    /// The format that a file's extension stands for, in any letter case.
    pub fn from_extension(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_ascii_lowercase().to_str()? {
            "slg" => Some(Self::Slg),
            "r" | "c" => Some(Self::RePair(Dialect::Auto)),
            "mr" | "out" => Some(Self::MrRePair),
            "dot" | "gv" => Some(Self::Dot),
            _ => None,
        }
    }
}

/// The two files of a RePair grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RePairPaths {
    /// `X.R`, with the pairs.
    pub rules: PathBuf,
    /// `X.C`, with the start rule.
    pub start: PathBuf,
}

impl RePairPaths {
    /// The files of the grammar that `X.R`, `X.C` or plain `X` names.
    pub fn new(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        let [rules, start] = match path.extension().and_then(|extension| extension.to_str()) {
            Some("R" | "C") => ["R", "C"].map(|extension| path.with_extension(extension)),
            Some("r" | "c") => ["r", "c"].map(|extension| path.with_extension(extension)),
            _ => ["R", "C"].map(|extension| path.with_added_extension(extension)),
        };
        Self { rules, start }
    }
}
