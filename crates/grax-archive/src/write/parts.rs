//! The tables of an archive while it is built.

use crate::error::Error;
use crate::format::kind;
use crate::format::layout::LayoutWriter;
use crate::format::newlines::NewlineCounter;
use crate::format::table::TableWriter;
use crate::format::tree::Tree;
use crate::read::archive::Archive;

/// What the inputs are taken apart into, besides their text.
#[derive(Default)]
pub(crate) struct Parts {
    /// The length of the text so far, and that of all inputs.
    pub(crate) length: u64,
    pub(crate) input_bytes: u64,
    /// The hash of the inputs from the first FASTA on. Until then, that of the text covers them.
    pub(crate) input_hash: Option<u64>,
    pub(crate) records: TableWriter<1>,
    pub(crate) files: TableWriter<3>,
    pub(crate) layout: LayoutWriter,
    /// The section of an earlier format.
    pub(crate) case: Option<Vec<u8>>,
    pub(crate) newlines: NewlineCounter,
    pub(crate) tree: Tree,
}

impl Parts {
    /// The tables as they were when `archive` had read its last input.
    pub(crate) fn of(archive: &Archive) -> Result<Self, Error> {
        archive.verify_tables()?;
        let length = archive.index().len();
        archive.case()?.map_or(Ok(()), |case| case.check_end(length))?;
        let mut parts = Self {
            length,
            input_hash: archive.input_hash()?,
            layout: archive.steps()?.writer()?,
            case: archive.index().section(kind::CASE).map(Vec::from),
            newlines: archive.newline_counter()?,
            tree: archive.tree()?,
            ..Self::default()
        };
        for record in archive.records() {
            let record = record?;
            parts.records.push(&record.name, [record.start + record.length])?;
        }
        for file in archive.files() {
            let file = file?;
            parts.input_bytes += file.size;
            parts.files.push(&file.name, [file.records.end, file.layout.end, parts.input_bytes])?;
        }
        Ok(parts)
    }

    /// Notes some more of the text.
    pub(crate) fn count(&mut self, text: &[u8]) {
        self.newlines.push(text);
        self.length += text.len() as u64;
    }

    /// About the most that the tables take until the archive is written, which copies them twice.
    pub(crate) fn memory(&self) -> u64 {
        const ROW: u64 = 24;
        let frames = [self.records.frame_bytes(), self.files.frame_bytes()];
        let frames = frames.iter().sum::<u64>()
            + self.layout.frame_bytes()
            + self.case.as_ref().map_or(0, Vec::len) as u64;
        ROW * (self.records.len() + self.files.len()) + 3 * frames
    }

    pub(crate) fn into_sections(self) -> Result<Vec<(u32, Vec<u8>)>, Error> {
        let mut sections = vec![(kind::RECORDS, self.records.append_to(Vec::new())?)];
        sections.extend(self.newlines.finish().map(|lines| (kind::LINES, lines)));
        sections.extend(self.tree.encode()?.map(|tree| (kind::TREE, tree)));
        // Without FASTA, the records are the files.
        if let Some(hash) = self.input_hash {
            let files = self.files.append_to(hash.to_le_bytes().into())?;
            sections.extend([(kind::FILES, files), (kind::LAYOUT, self.layout.finish()?)]);
            sections.extend(self.case.map(|case| (kind::CASE, case)));
        }
        Ok(sections)
    }
}
