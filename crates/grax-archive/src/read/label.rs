//! The short names by which headers tell their sample.

use std::collections::HashMap;

use crate::read::alias::stem;
use crate::stored_path::tidy;
use crate::{Archive, Error, InputFile, distinct_names};

pub(crate) struct Labels {
    labels: Vec<Vec<u8>>,
    numbers: HashMap<Vec<u8>, u64>,
}

/// The label that a file gets at this try: ever more of its path, and then the same with its
/// extensions.
fn choice(file: &InputFile, attempt: usize) -> Option<Vec<u8>> {
    /// More folders than anyone has. This bounds the time for a forged name.
    const MOST: usize = 32;
    let mut path = tidy(&file.name);
    // A name in FASTA ends at a blank.
    path.iter_mut().filter(|byte| **byte <= b' ').for_each(|byte| *byte = b'_');
    let starts = || memchr::memrchr_iter(b'/', &path).map(|slash| slash + 1).take(MOST).chain([0]);
    let base = starts().next()?;
    let end = stem(&path[base..]).map_or(path.len(), |stem| base + stem.len());
    let mut ranges = [end, path.len()].into_iter().flat_map(|end| starts().map(move |s| s..end));
    ranges.nth(attempt).map(|range| path[range].to_vec())
}

impl Labels {
    fn new(files: &[InputFile]) -> Self {
        let (mut labels, mut counts) = (vec![Vec::new(); files.len()], HashMap::<_, u64>::new());
        // FASTA chooses first, so that `S7.gff` does not take `S7` from `S7.fa`.
        for is_raw in [false, true] {
            let mut open =
                Vec::from_iter((0..files.len()).filter(|&n| files[n].is_raw() == is_raw));
            for attempt in 0.. {
                open.retain(|&number| {
                    let Some(label) = choice(&files[number], attempt) else { return false };
                    *counts.entry(label.clone()).or_default() += 1;
                    labels[number] = label;
                    true
                });
                open.retain(|&number| counts[&labels[number]] > 1);
                if open.is_empty() {
                    break;
                }
            }
        }
        // Only the versions of one path are still alike.
        let labels = distinct_names(&labels);
        Self { numbers: labels.iter().cloned().zip(0..).collect(), labels }
    }
}

impl Archive {
    /// The name of one of its files without folder and extensions, or with as much of its path as
    /// makes it unique. Blanks become `_`. `LABEL#NAME` names a record of that file.
    pub fn label(&self, file: &InputFile) -> Result<&[u8], Error> {
        let label = self.labels()?.labels.get(file.number as usize);
        label.map(Vec::as_slice).ok_or_else(|| Error::UnknownFile(file.name.clone()))
    }

    pub(crate) fn labelled_file(&self, label: &[u8]) -> Result<InputFile, Error> {
        let number = self.labels()?.numbers.get(label);
        self.numbered_file(*number.ok_or_else(|| Error::UnknownFile(label.into()))?)
    }

    fn labels(&self) -> Result<&Labels, Error> {
        if let Some(labels) = self.labels.get() {
            return Ok(labels);
        }
        let labels = Labels::new(&self.files().collect::<Result<Vec<_>, _>>()?);
        Ok(self.labels.get_or_init(|| labels))
    }
}
