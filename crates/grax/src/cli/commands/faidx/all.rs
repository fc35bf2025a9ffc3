//! Every record of some files, as one FASTA file.

use std::collections::HashSet;

use anyhow::Result;
use grax_archive::Escaped;

use super::printer::Printer;
use crate::cli::report::warn;

impl Printer<'_, '_> {
    /// Names that repeat get a warning if the output `is_indexed`, where only the first would count.
    pub(super) fn all(&mut self, is_indexed: bool) -> Result<()> {
        let mut names = (is_indexed && !self.label).then(HashSet::new);
        for input in self.file.only_fasta(self.files)? {
            for header in self.file.archive.headers(input) {
                let (record, line) = self.file.check(header)?;
                if names.take_if(|names| !names.insert(record.name.clone())).is_some() {
                    let name = Escaped(&record.name);
                    warn(format_args!("the name `{name}` repeats; --label tells files apart"));
                }
                self.whole_header(&record, if self.full_header { &line } else { &record.name })?;
                self.bases(&[record.into()], self.reverse_complement)?;
            }
        }
        Ok(())
    }
}
