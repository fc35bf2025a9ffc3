//! What is looked for: sequences, or a pair of primers.

use std::path::Path;
use std::sync::Arc;

use grax_archive::Escaped;
use grax_input::Lines;

use super::needle::Needle;
use super::scan::Scanner;
use crate::error::Error;

/// A sequence to look for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Motif {
    name: Vec<u8>,
    letters: Vec<u8>,
}

impl Motif {
    /// One that hits name by its letters.
    pub fn new(letters: impl AsRef<[u8]>) -> Self {
        Self::named(&letters, &letters)
    }

    /// One that hits call `name`.
    pub fn named(name: impl AsRef<[u8]>, letters: impl AsRef<[u8]>) -> Self {
        Self { name: name.as_ref().into(), letters: letters.as_ref().into() }
    }

    /// Those of a file, which is FASTA or has one a line. It may have blank lines and comments.
    pub fn read_all(path: &Path) -> Result<Vec<Self>, grax_input::Error> {
        let (mut lines, mut motifs, mut is_fasta) = (Lines::open(path)?, Vec::new(), false);
        while lines.advance(|| Ok(()))? {
            match (lines.line().trim_ascii(), motifs.last_mut()) {
                ([] | [b'#' | b';', ..], _) => {}
                ([b'>', header @ ..], _) => {
                    let name = header.trim_ascii().split(u8::is_ascii_whitespace).next();
                    motifs.push(Self::named(name.unwrap_or_default(), ""));
                    is_fasta = true;
                }
                (letters, Some(last)) if is_fasta => last.letters.extend(letters),
                (letters, _) => motifs.push(Self::new(letters)),
            }
        }
        Ok(motifs)
    }

    fn name(&self) -> &[u8] {
        if self.name.is_empty() { &self.letters } else { &self.name }
    }

    fn refuse(&self, cause: &str) -> Error {
        let name = self.name();
        Error::Pattern(format!("the pattern `{}` {cause}", Escaped(&name[..name.len().min(80)])))
    }

    /// It, and then its reverse complement.
    fn needles(&self, matching: Matching) -> Result<[Needle; 2], Error> {
        let (length, most) = (self.letters.len(), matching.mismatches);
        let needle = Needle::new(&self.letters, matching.degenerate).map_err(|letter| {
            let letter = letter.escape_ascii();
            self.refuse(&format!("has `{letter}`, which is neither a base nor an IUPAC code"))
        })?;
        if length == 0 {
            return Err(self.refuse("is empty"));
        } else if length <= most {
            let cause =
                format!("would match everywhere: it has {length} letters, and {most} may differ");
            return Err(self.refuse(&cause));
        }
        let other = needle.other_strand();
        Ok([needle, other])
    }
}

/// How sequences are compared. Start from the default and set fields.
///
/// Case makes no difference, and U is T.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Matching {
    /// How many letters of a motif, or of each primer, may differ (`-m`).
    pub mismatches: usize,
    /// Whether an IUPAC code of a motif matches each of its bases (`-d`). Otherwise it matches only itself.
    pub degenerate: bool,
    /// Whether the other strand is left out (`-P`).
    pub forward_only: bool,
}

/// Motifs or a pair of primers, compiled. Threads can share one.
#[derive(Debug)]
pub struct Query {
    pub(super) names: Vec<Arc<[u8]>>,
    /// Needle 2k is motif k, and needle 2k + 1 its reverse complement.
    pub(super) scanner: Scanner,
    pub(super) forward_only: bool,
    /// The longest stretch, if the motifs are a pair.
    pub(super) pair_length: Option<u64>,
    warning: Option<String>,
}

impl Query {
    /// For every place at which any of `motifs` occurs.
    pub fn new(motifs: &[Motif], matching: Matching) -> Result<Self, Error> {
        if motifs.is_empty() {
            return Err(Error::Pattern("there is no pattern to look for".into()));
        }
        let needles = motifs.iter().map(|motif| motif.needles(matching));
        let needles = needles.collect::<Result<Vec<_>, _>>()?.into_flattened();
        let has_code = |m: &&Motif| m.letters.iter().any(|letter| !b"ACGTUacgtu".contains(letter));
        let warning = motifs.iter().find(has_code).filter(|_| !matching.degenerate).map(|motif| {
            motif.refuse("has IUPAC codes, which without -d match only themselves").to_string()
        });
        Ok(Self {
            names: motifs.iter().map(|motif| motif.name().into()).collect(),
            scanner: Scanner::new(needles, matching.mismatches),
            forward_only: matching.forward_only,
            pair_length: None,
            warning,
        })
    }

    /// For every stretch of up to `max_length` from one primer to the other's reverse complement,
    /// both included. Its hits are named `FORWARD/REVERSE`.
    pub fn pair(
        forward: Motif,
        reverse: Motif,
        max_length: u64,
        matching: Matching,
    ) -> Result<Self, Error> {
        let (name, primers) = ([forward.name(), b"/", reverse.name()].concat(), [forward, reverse]);
        let query = Self::new(&primers, matching)?;
        match primers.iter().find(|primer| primer.letters.len() as u64 > max_length) {
            Some(primer) => Err(primer.refuse(&format!("does not fit in {max_length} bases"))),
            None => Ok(Self { names: vec![name.into()], pair_length: Some(max_length), ..query }),
        }
    }

    /// What to tell a person about the first motif that may not mean what they think.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }
}
