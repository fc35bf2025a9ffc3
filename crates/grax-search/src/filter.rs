//! Choosing files by their names, as grep's `--include` and `--exclude` do.

use globset::{Candidate, Glob, GlobMatcher};
use grax_archive::InputFile;

use crate::error::Error;

/// Globs in order, of which the last that fits a file decides. If none does, the file is searched
/// unless the first glob includes.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    rules: Vec<(GlobMatcher, bool)>,
}

impl Filter {
    /// Adds a glob for files to search, or for files to leave out.
    pub fn push(&mut self, glob: &str, includes: bool) -> Result<(), Error> {
        let parsed = Glob::new(glob).or_else(|_| Glob::new(&globset::escape(glob)));
        let parsed = parsed.map_err(|error| Error::Pattern(error.to_string()))?;
        self.rules.push((parsed.compile_matcher(), includes));
        Ok(())
    }

    /// Whether `file` is searched. A glob must fit its name without folders or, if the file `is_named`
    /// and not found in a folder, any trailing part of its path.
    pub fn admits(&self, file: &InputFile, is_named: bool) -> bool {
        let Some(&(_, first)) = self.rules.first() else { return true };
        let starts = memchr::memrchr_iter(b'/', &file.name).map(|slash| slash + 1).chain([0]);
        let tails = starts.take(if is_named { usize::MAX } else { 1 });
        let tails = Vec::from_iter(tails.map(|start| Candidate::from_bytes(&file.name[start..])));
        let fits = |glob: &GlobMatcher| tails.iter().any(|tail| glob.is_match_candidate(tail));
        self.rules.iter().rfind(|(glob, _)| fits(glob)).map_or(!first, |&(_, includes)| includes)
    }
}
