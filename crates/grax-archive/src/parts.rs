//! The text, names, layout and case of an archive while it is built.

use layered_index::Writer;
use xxhash_rust::xxh3::Xxh3Default;

use crate::error::Error;
use crate::format::case::CaseWriter;
use crate::format::layout::LayoutWriter;
use crate::format::newlines::NewlineCounter;
use crate::format::table::TableWriter;
use crate::format::tree::Tree;

/// What the inputs are taken apart into.
pub(crate) struct Parts {
    pub(crate) text: Writer,
    pub(crate) text_hash: Xxh3Default,
    /// The length of the text so far.
    pub(crate) length: u64,
    pub(crate) records: TableWriter<1>,
    pub(crate) layout: LayoutWriter,
    pub(crate) case: CaseWriter,
    /// A build that adds to an archive starts from its `newline_counter` and its `tree`.
    pub(crate) newlines: NewlineCounter,
    pub(crate) tree: Tree,
}

impl Parts {
    pub(crate) fn new(text: Writer) -> Self {
        let (text_hash, length, records, layout, case, newlines, tree) = Default::default();
        Self { text, text_hash, length, records, layout, case, newlines, tree }
    }

    pub(crate) fn append(&mut self, text: &[u8]) -> Result<(), Error> {
        self.text_hash.update(text);
        self.newlines.push(text);
        self.length += text.len() as u64;
        Ok(self.text.push(text)?)
    }
}
