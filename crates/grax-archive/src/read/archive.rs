//! The public type: opening, and finding records and files.

use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use layered_index::{Component, Index};

use crate::format::cache::Cache;
use crate::format::case::Case;
use crate::format::fields::Fields;
use crate::format::kind;
use crate::format::layout::Steps;
use crate::format::table::{Short, Table, TableWriter};
use crate::read::alias::{Aliases, Way};
use crate::read::headers::Bookmarks;
use crate::read::label::Labels;
use crate::read::name::{Finder, Rows};
use crate::{Error, InputFile, PathTree, Record, Tree};

/// The name of the one record of an index that has no archive sections.
const UNNAMED: &[u8] = b"-";

/// An immutable collection of named records. Any number of threads can query one.
///
/// Space: the index of the text, a few bytes for each record, and the compressed descriptions.
/// Finding a name reads one bucket of a hash table and, as a rule, one block of 256 names. Up to
/// 32,768 names are a single block. Decoded blocks share the index's cache, and its memory limit.
///
/// No file, however it was made, can cause a panic, an endless loop or a huge allocation.
pub struct Archive {
    index: Index,
    /// Stands in for the section of records where the index has none.
    unnamed: Vec<u8>,
    record_count: u64,
    file_count: u64,
    records: Short<1>,
    files: Short<3>,
    record_finder: Finder,
    file_finder: Finder,
    /// Made when a file is first asked for by another name than its own.
    aliases: OnceLock<Aliases>,
    pub(crate) paths: OnceLock<PathTree>,
    pub(crate) labels: OnceLock<Labels>,
    pub(crate) bookmarks: Bookmarks,
}

impl Archive {
    /// Maps a file and checks its checksums, as [`Index::open`] does.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(Index::open(path)?)
    }

    /// The archive in an index, in constant time. Use this with [`Index::open_unverified`] or
    /// [`Index::from_bytes`].
    ///
    /// An index that was not built as an archive has one file and one record, both named `-`.
    pub fn new(index: Index) -> Result<Self, Error> {
        let mut unnamed = Vec::new();
        if index.section(kind::RECORDS).is_none() {
            let mut table = TableWriter::default();
            table.push(UNNAMED, [index.len()])?;
            unnamed = table.append_to(unnamed)?;
        }
        let (records, files, record_count, file_count) = Default::default();
        let (record_finder, file_finder, aliases) = Default::default();
        let mut archive = Self {
            index,
            unnamed,
            record_count,
            file_count,
            records,
            files,
            record_finder,
            file_finder,
            aliases,
            paths: OnceLock::new(),
            labels: OnceLock::new(),
            bookmarks: Bookmarks::default(),
        };
        archive.record_count = archive.record_table()?.len;
        archive.file_count = archive.file_table()?.map_or(archive.record_count, |(_, t)| t.len);
        archive.steps()?;
        archive.case()?;
        Ok(archive)
    }

    /// The index of the text: all records joined in order, with FASTA's bases in upper case.
    ///
    /// It holds the whole archive, so [`Index::save`] saves that.
    pub fn index(&self) -> &Index {
        &self.index
    }

    /// The number of records.
    pub fn record_count(&self) -> u64 {
        self.record_count
    }

    /// The number of input files.
    pub fn file_count(&self) -> u64 {
        self.file_count
    }

    /// Whether any input was FASTA.
    pub fn has_fasta(&self) -> bool {
        self.index.section(kind::FILES).is_some()
    }

    /// All records, in order.
    pub fn records(&self) -> impl Iterator<Item = Result<Record, Error>> {
        self.records_in(0..self.record_count)
    }

    pub(crate) fn records_in(
        &self,
        numbers: Range<u64>,
    ) -> impl Iterator<Item = Result<Record, Error>> {
        let mut cursor = self.record_table().ok().map(Table::cursor);
        numbers.map_while(move |number| {
            Some(cursor.as_mut()?.row(number).and_then(|row| Record::new(number, row, &self.index)))
        })
    }

    /// All input files, in order.
    pub fn files(&self) -> impl Iterator<Item = Result<InputFile, Error>> {
        let mut files = self.file_table().ok().flatten().map(|(_, table)| table.cursor());
        let mut records = self.records();
        (0..self.file_count).map_while(move |number| match &mut files {
            Some(cursor) => Some(cursor.row(number).map(|row| InputFile::new(number, row))),
            None => Some(records.next()?.map(|record| InputFile::of_record(number, record))),
        })
    }

    /// The record with this number, counted from 0, or `None` past the last.
    pub fn record_at(&self, number: u64) -> Result<Option<Record>, Error> {
        (number < self.record_count).then(|| self.numbered(number)).transpose()
    }

    /// The input file that holds one of its records.
    pub fn file_of(&self, record: &Record) -> Result<InputFile, Error> {
        let mut rest = 0..self.file_count;
        while !rest.is_empty() {
            let file = self.numbered_file(rest.start.midpoint(rest.end))?;
            if record.number < file.records.start {
                rest.end = file.number;
            } else if record.number >= file.records.end {
                rest.start = file.number + 1;
            } else {
                return Ok(file);
            }
        }
        Err(Error::UnknownRecord(record.name.clone()))
    }

    /// Reads the attributes, folders and links. An archive of format 1 has none.
    pub fn tree(&self) -> Result<Tree, Error> {
        let section = self.index.section(kind::TREE).map(Fields);
        section.map_or(Ok(Tree::default()), |fields| Tree::decode(fields, self.file_count))
    }

    /// The size of the file by part, as [`Index::components`] with names for the archive's parts.
    pub fn components(&self) -> Vec<Component> {
        let names = [
            (kind::RECORDS, "record names and lengths"),
            (kind::FILES, "file names and sizes"),
            (kind::LAYOUT, "descriptions and line layout"),
            (kind::CASE, "letter case"),
            (kind::LINES, "line counts"),
            (kind::TREE, "modes, folders and links"),
        ];
        let mut parts = self.index.components();
        for (kind, name) in names {
            let unnamed = format!("section {kind}");
            parts.iter_mut().filter(|part| part.name == unnamed).for_each(|p| p.name = name.into());
        }
        parts
    }

    /// About how many bytes each input file has added to those before it, where that is known.
    ///
    /// Names and line layout are not counted. See [`Index::added_bytes`].
    pub fn added_bytes(&self) -> Result<Vec<Option<u64>>, Error> {
        let (mut records, mut end) = (self.records(), 0);
        let ends = self.files().map(|file| {
            for (_, record) in file?.records.zip(&mut records) {
                end = record.map(|record| record.start + record.length)?;
            }
            Ok(end)
        });
        Ok(self.index.added_bytes(&ends.collect::<Result<Vec<_>, Error>>()?)?)
    }

    pub(crate) fn records_named_exactly(
        &self,
        name: &[u8],
        within: &Range<u64>,
    ) -> Result<Rows, Error> {
        self.record_finder.find(self.record_table()?, name, within)
    }

    pub(crate) fn files_named_exactly(&self, name: &[u8]) -> Result<Rows, Error> {
        match self.file_table()? {
            Some((_, files)) => self.file_finder.find(files, name, &(0..self.file_count)),
            None => self.records_named_exactly(name, &(0..self.record_count)),
        }
    }

    pub(crate) fn files_with_alias(&self, name: &[u8], ways: &[Way]) -> Result<Rows, Error> {
        let aliases = match self.aliases.get() {
            Some(aliases) => aliases,
            None => {
                let aliases = Aliases::new(self.files())?;
                self.aliases.get_or_init(|| aliases)
            }
        };
        Ok(aliases.find(name, ways, |number| self.numbered_file(number))?.into_iter().collect())
    }

    pub(crate) fn numbered(&self, number: u64) -> Result<Record, Error> {
        Record::new(number, self.record_table()?.row(number)?, &self.index)
    }

    pub(crate) fn numbered_file(&self, number: u64) -> Result<InputFile, Error> {
        Ok(match self.file_table()? {
            Some((_, files)) => InputFile::new(number, files.row(number)?),
            None => InputFile::of_record(number, self.numbered(number)?),
        })
    }

    // Each of these reads a few fields. `new` has seen all of them succeed.

    pub(crate) fn record_table(&self) -> Result<Table<'_, 1>, Error> {
        let section = self.index.section(kind::RECORDS).unwrap_or(&self.unnamed);
        Table::read(Fields(section), Cache::new(&self.index, kind::RECORDS), &self.records)
    }

    /// The checksum of all input and the table of files, if any input was FASTA.
    pub(crate) fn file_table(&self) -> Result<Option<(u64, Table<'_, 3>)>, Error> {
        let Some(mut fields) = self.index.section(kind::FILES).map(Fields) else { return Ok(None) };
        let cache = Cache::new(&self.index, kind::FILES);
        Ok(Some((fields.word()?, Table::read(fields, cache, &self.files)?)))
    }

    pub(crate) fn steps(&self) -> Result<Steps<'_>, Error> {
        Steps::read(&self.index)
    }

    pub(crate) fn case(&self) -> Result<Option<Case<'_>>, Error> {
        let (section, cache) =
            (self.index.section(kind::CASE), Cache::new(&self.index, kind::CASE));
        section.map(|section| Case::read(Fields(section), cache)).transpose()
    }
}

impl fmt::Debug for Archive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Archive")
            .field("index", &self.index)
            .field("records", &self.record_count)
            .finish_non_exhaustive()
    }
}
