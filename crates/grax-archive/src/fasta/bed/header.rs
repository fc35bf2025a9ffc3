//! Where the columns of a BED file are, and the header row that may say so.

use super::cells::Cells;
use crate::error::Error;

/// The titles of the columns in lower case, or none, and what follows from them.
#[derive(Debug)]
pub(super) struct Header {
    titles: Vec<Vec<u8>>,
    /// The columns of the record's name, the start and the end.
    pub(super) place: [usize; 3],
    /// How many columns of row numbers come first.
    pub(super) skipped: usize,
}

const RECORD: &[&str] = &["chrom", "chr", "chromosome", "contig", "seqid", "seqname", "seqnames"];
const START: &[&str] = &["start", "chromstart", "begin", "from"];
const END: &[&str] = &["end", "chromend", "stop", "to"];

impl Header {
    pub(super) const NONE: Self = Self { titles: Vec::new(), place: [0, 1, 2], skipped: 0 };

    pub(super) fn exists(&self) -> bool {
        !self.titles.is_empty()
    }

    /// The header that these cells are, if any. A record named `0` makes `0 1 2` a feature.
    pub(super) fn of(cells: &Cells, has_record_0: impl Fn() -> bool) -> Option<Self> {
        let titles = titles(cells);
        let skipped = usize::from(titles[0].is_empty());
        let mut header = Self { titles, place: [0, 1, 2].map(|at| at + skipped), skipped };
        let has = |title: &[u8], words: &[&str]| {
            words.iter().any(|word| memchr::memmem::find(title, word.as_bytes()).is_some())
        };
        if header.titles[0].starts_with(b"#") {
            return None;
        } else if let [Some(name), Some(start), Some(end)] =
            [RECORD, START, END].map(|words| header.find(words))
        {
            header.place = [name, start, end];
            return Some(header);
        }
        let is_header =
            match header.place.map(|at| header.titles.get(at).map_or(&[][..], |title| title)) {
                // Where a table has no titles, R and pandas make some up.
                [b"v1", b"v2", b"v3"] | [b"x1", b"x2", b"x3"] => true,
                [b"0", b"1", b"2"] => !has_record_0(),
                [_, start, end] => has(start, START) && has(end, END),
            };
        is_header.then_some(header)
    }

    fn find(&self, words: &[&str]) -> Option<usize> {
        self.titles.iter().position(|title| words.iter().any(|word| title == word.as_bytes()))
    }

    /// Refuses a table that looks like BED and would be off by one.
    pub(super) fn check(&self) -> Result<(), Error> {
        let cause = "this is a table of GRanges, which counts from 1, and BED counts from 0; export \
            it with rtracklayer";
        let is_granges = self.find(&["seqnames"]).and(self.find(&["width"])).is_some();
        if is_granges { Err(Error::Bed(cause.into())) } else { Ok(()) }
    }

    /// Whether `cells` are this header again, as in files that were joined with `cat`.
    pub(super) fn is_repeated(&self, cells: &Cells) -> bool {
        self.titles.ends_with(&titles(cells))
    }

    /// The column with this title, or else BED's `usual` one unless that is known to be another.
    pub(super) fn column(&self, title: &str, usual: usize) -> Option<usize> {
        let usual = usual + self.skipped;
        let is_other = |other| self.find(&[other]) == Some(usual);
        let is_taken =
            self.place.contains(&usual) || ["name", "score", "strand"].into_iter().any(is_other);
        let titled = self.find(&[title]).filter(|column| !self.place.contains(column));
        titled.or((!is_taken).then_some(usual))
    }

    /// R's `write.table` starts each row with its number, and the header with nothing for that.
    pub(super) fn note_row_numbers(&mut self, first_row: &Cells) -> Result<(), Error> {
        let is_number = |column| first_row.position(column).is_ok();
        let [_, start, end] = self.place;
        let is_longer = self.skipped == 0 && first_row.cells.len() == self.titles.len() + 1;
        if is_longer && [0, start + 1, end + 1].into_iter().all(is_number) {
            if is_number(start) && first_row.text(0) == first_row.cells[0] {
                let cause = "this row has one cell more than the header, so its first may be a row \
                    number or a name; write the file without row numbers, or name every column";
                return Err(Error::Bed(cause.into()));
            }
            self.titles.insert(0, Vec::new());
            (self.place, self.skipped) = (self.place.map(|column| column + 1), 1);
        }
        Ok(())
    }
}

fn titles(cells: &Cells) -> Vec<Vec<u8>> {
    (0..cells.cells.len()).map(|column| cells.text(column).to_ascii_lowercase()).collect()
}
