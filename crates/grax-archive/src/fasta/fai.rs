//! The `.fai` file that `samtools faidx` makes, from the layout alone.

use std::collections::HashSet;
use std::io::Write;
use std::mem;

use crate::entry::InputFile;
use crate::error::Error;
use crate::read::archive::Archive;
use crate::read::walk::{Place, Run, Walk};

impl Archive {
    /// The `.fai` that `samtools faidx` would write for an input file. This reads no bases.
    ///
    /// There is none if the file was not read as FASTA, or if samtools would refuse it, as it does
    /// one with lines of several lengths in a record.
    pub fn fai(&self, file: &InputFile) -> Result<Option<Vec<u8>>, Error> {
        if file.is_raw() {
            return Ok(None);
        }
        let (mut walk, mut indexer) = (Walk::new(self, Place::of(file))?, Indexer::default());
        while let Some(run) = walk.next()? {
            if indexer.run(run).is_none() {
                return Ok(None);
            }
        }
        Ok(indexer.finish())
    }
}

/// What samtools sees of a line. Only a newline ends one.
#[derive(Default)]
struct Line {
    first: Option<u8>,
    /// Its bytes before the newline, and the visible ones among them.
    size: u64,
    bases: u64,
    name: Option<Vec<u8>>,
}

struct Entry {
    name: Vec<u8>,
    length: u64,
    offset: u64,
    /// The bases and the bytes of its first line.
    widths: Option<(u64, u64)>,
    /// Whether a short or an empty line has ended it.
    is_closed: bool,
}

/// Each method gives `None` where samtools gives up.
#[derive(Default)]
struct Indexer {
    line: Line,
    /// Where that line starts.
    offset: u64,
    entry: Option<Entry>,
    names: HashSet<Vec<u8>>,
    out: Vec<u8>,
}

impl Indexer {
    fn run(&mut self, run: Run) -> Option<()> {
        if let Some(record) = run.record {
            self.line.name.replace(record.name).is_none().then_some(())?;
        }
        let newlines = memchr::memchr_iter(b'\n', run.ending).count();
        let is_regular = newlines == 1 && run.ending.ends_with(b"\n");
        let mut left = run.count;
        while left > 0 {
            // Lines that are alike are taken at once, unless the first began earlier.
            let times = if is_regular && self.line.size == 0 { left } else { 1 };
            if run.width > 0 {
                // No base that starts a line means anything to samtools.
                self.line.first.get_or_insert(b'N');
                self.line.size += run.width;
                self.line.bases += run.width;
            }
            for &byte in run.ending {
                self.line.first.get_or_insert(byte);
                if byte == b'\n' {
                    self.end_line(times)?;
                } else {
                    self.line.size += 1;
                    self.line.bases += u64::from(byte.is_ascii_graphic());
                }
            }
            left -= times;
        }
        Some(())
    }

    /// Takes the current line, which comes so many `times` in a row.
    fn end_line(&mut self, times: u64) -> Option<()> {
        let Line { first, size, bases, name } = mem::take(&mut self.line);
        self.offset = self.offset.saturating_add((size + 1).saturating_mul(times));
        match (first?, self.entry.as_mut().filter(|entry| !entry.is_closed)) {
            (b'>', _) => {
                self.end_entry();
                let (name, offset) = (name?, self.offset);
                self.entry =
                    Some(Entry { name, length: 0, offset, widths: None, is_closed: false });
            }
            (b'\n', Some(entry)) => entry.is_closed = true,
            (_, Some(entry)) => {
                let (_, full) = *entry.widths.get_or_insert((bases, size + 1));
                (entry.length, entry.is_closed) = (entry.length + bases * times, size + 1 < full);
                return (size + 1 == full || (entry.is_closed && times == 1)).then_some(());
            }
            (b'\n', None) => {}
            (b'\r', None) if size == 1 => {}
            _ => return None,
        }
        Some(())
    }

    /// Writes the current record. One without a line, or with an earlier one's name, is left out.
    fn end_entry(&mut self) -> Option<()> {
        let Entry { mut name, length, offset, widths, .. } = self.entry.take()?;
        let (bases, bytes) = widths?;
        name.truncate(memchr::memchr(0, &name).unwrap_or(name.len()));
        if !self.names.contains(&name) {
            self.out.extend(&name);
            writeln!(self.out, "\t{length}\t{offset}\t{bases}\t{bytes}").ok()?;
            self.names.insert(name);
        }
        Some(())
    }

    fn finish(mut self) -> Option<Vec<u8>> {
        if let Some(first) = self.line.first {
            // A last line counts as if it had its newline, but a lone CR is no empty line.
            let is_open = self.entry.as_ref().is_some_and(|entry| !entry.is_closed);
            (is_open || first != b'\r').then_some(())?;
            self.end_line(1)?;
        }
        self.end_entry().map(|()| self.out)
    }
}
