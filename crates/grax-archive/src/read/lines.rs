//! Lines by their numbers.

use std::io::{self, Write};
use std::ops::{ControlFlow, Range};

use memchr::{memchr_iter, memrchr_iter};

use crate::format::fields::Fields;
use crate::format::kind;
use crate::format::newlines::{self, Block, NewlineCounter, Newlines};
use crate::{Archive, Error, InputFile};

/// A scan reads little at first, since most end at once, and then more and more.
const FIRST_WINDOW: u64 = 1 << 10;
const LAST_WINDOW: u64 = 32 << 10;
/// From afar each window costs round trips, so the first allows this much a line, and all grow further.
const FAR_LINE: u64 = 512;
const LAST_FAR_WINDOW: u64 = 1 << 20;
/// So few lines are passed sooner by reading them than by finding their block.
const FEW_LINES: u64 = 512;
/// The text of a grammar was never read by anyone, and may be too long for that.
const MAX_GRAMMAR_SCAN: u64 = 4 << 30;

const MISCOUNTED: Error = Error::Damaged("the table of lines miscounts");

/// A line ends after a newline or at the end. Without a `file`, these calls see all input files
/// joined, as [`Archive::write_input`] gives them.
///
/// A line is found by a scan of at most 1 MiB. FASTA, and an archive that is older than the table
/// of lines, are scanned from their start.
impl Archive {
    /// The number of lines.
    pub fn line_count(&self, file: Option<&InputFile>) -> Result<u64, Error> {
        let Some(text) = self.text_of(file)? else {
            return self.filter_lines(file, u64::MAX..u64::MAX, &mut io::sink());
        };
        let is_open = !text.is_empty() && self.index().extract(text.end - 1, 1)? != b"\n";
        let newlines = match self.newlines()? {
            None if !self.is_ranked() => self.count_newlines(text)?,
            _ => {
                let before = self.newlines_before(text.start)?;
                self.newlines_before(text.end)?.checked_sub(before).ok_or(MISCOUNTED)?
            }
        };
        Ok(newlines.saturating_add(is_open.into()))
    }

    /// Writes these lines, counted from 0, in bounded memory. The range may end past the last
    /// line, but if it starts there, that is [`Error::NoSuchLine`].
    pub fn write_lines(
        &self,
        file: Option<&InputFile>,
        lines: Range<u64>,
        out: &mut impl Write,
    ) -> Result<(), Error> {
        let Some(text) = self.text_of(file)? else {
            return match self.filter_lines(file, lines.clone(), out)? {
                count if count <= lines.start => Err(Error::NoSuchLine { count }),
                _ => Ok(()),
            };
        };
        let start = self.skip_lines(text.clone(), lines.start)?;
        if start == text.end {
            return Err(Error::NoSuchLine { count: self.line_count(file)? });
        }
        let end = self.skip_lines(start..text.end, lines.end.saturating_sub(lines.start))?;
        Ok(self.index().write_range(start, end - start, out)?)
    }

    /// Writes the last `count` lines, or all if there are fewer.
    pub fn write_last_lines(
        &self,
        file: Option<&InputFile>,
        count: u64,
        out: &mut impl Write,
    ) -> Result<(), Error> {
        let Some(text) = self.text_of(file)? else {
            let first = self.line_count(file)?.saturating_sub(count);
            return self.filter_lines(file, first..u64::MAX, out).map(drop);
        };
        if count == 0 || text.is_empty() {
            return Ok(());
        }
        // The last byte ends the last line, whether it is a newline or not.
        let newline = self.scan_back(text.start..text.end - 1, count - 1)?;
        let start = newline.map_or(text.start, |newline| newline + 1);
        Ok(self.index().write_range(start, text.end - start, out)?)
    }

    /// The part of the text that is the file or all files, unless there is FASTA in it.
    fn text_of(&self, file: Option<&InputFile>) -> Result<Option<Range<u64>>, Error> {
        match file {
            None => Ok((!self.has_fasta()).then(|| 0..self.index().len())),
            Some(file) if file.is_raw() => {
                self.numbered(file.records.start)?.locate(0, file.size).map(Some)
            }
            Some(_) => Ok(None),
        }
    }

    fn newlines(&self) -> Result<Option<Newlines<'_>>, Error> {
        let section = self.index().section(kind::LINES);
        section.map(|section| Newlines::read(Fields(section), self.index().len())).transpose()
    }

    fn is_ranked(&self) -> bool {
        self.index().rank(b'\n', 0).is_ok()
    }

    /// The position after `count` more newlines of `text`, or its end if it has fewer.
    fn skip_lines(&self, text: Range<u64>, count: u64) -> Result<u64, Error> {
        let newline = match (count.checked_sub(1), self.newlines()?) {
            (None, _) => return Ok(text.start),
            _ if count > text.end - text.start => None,
            (Some(skipped), _) if self.is_ranked() => {
                let number = self.newlines_before(text.start)?.saturating_add(skipped);
                let exists = number < self.newlines_before(text.end)?;
                exists.then(|| self.index().select(b'\n', number)).transpose()?
            }
            (Some(skipped), Some(table)) => {
                // Lines may be long, so the short cut is not taken far.
                let near = text.start..text.end.min(text.start.saturating_add(LAST_WINDOW));
                match (count <= FEW_LINES).then(|| self.scan(near, skipped)).transpose()? {
                    Some(Some(newline)) => Some(newline),
                    _ => {
                        let number = self.newlines_before(text.start)?.saturating_add(skipped);
                        let block = table.blocks().find(|block| number < block.newlines.end);
                        block.map(|block| self.find_in(block, number)).transpose()?
                    }
                }
            }
            (Some(skipped), None) => self.scan(text.clone(), skipped)?,
        };
        Ok(newline.map_or(text.end, |newline| (newline + 1).clamp(text.start, text.end)))
    }

    /// The position of the newline with this number, from the nearer end of its block.
    fn find_in(&self, Block { text, newlines }: Block, number: u64) -> Result<u64, Error> {
        let (before, after) = (number - newlines.start, newlines.end - 1 - number);
        if before <= after { self.scan(text, before) } else { self.scan_back(text, after) }?
            .ok_or(MISCOUNTED)
    }

    fn newlines_before(&self, position: u64) -> Result<u64, Error> {
        if self.is_ranked() {
            return Ok(self.index().rank(b'\n', position)?);
        }
        let block = self.newlines()?.and_then(|t| t.blocks().find(|b| position <= b.text.end));
        let Block { text, newlines } = block.ok_or(MISCOUNTED)?;
        if position - text.start <= text.end - position {
            newlines.start.checked_add(self.count_newlines(text.start..position)?)
        } else {
            newlines.end.checked_sub(self.count_newlines(position..text.end)?)
        }
        .ok_or(MISCOUNTED)
    }

    fn count_newlines(&self, text: Range<u64>) -> Result<u64, Error> {
        self.check_scan(text.end - text.start)?;
        let mut count = 0;
        let mut counter = Watcher(|bytes: &[u8]| count += newlines::count(bytes));
        self.index().write_range(text.start, text.end - text.start, &mut counter)?;
        Ok(count)
    }

    fn check_scan(&self, bytes: u64) -> Result<(), Error> {
        let is_too_far = bytes > MAX_GRAMMAR_SCAN && self.index().section(kind::RECORDS).is_none();
        if is_too_far { Err(Error::TooFarToScan) } else { Ok(()) }
    }

    /// The position of the newline in `text` that has `skipped` others before it.
    fn scan(&self, text: Range<u64>, mut skipped: u64) -> Result<Option<u64>, Error> {
        self.find_in_windows(text, false, skipped, |window| {
            pass(window, &mut skipped)?;
            memchr_iter(b'\n', window).nth(skipped as usize)
        })
    }

    /// The position of the newline in `text` that has `skipped` others after it.
    fn scan_back(&self, text: Range<u64>, mut skipped: u64) -> Result<Option<u64>, Error> {
        self.find_in_windows(text, true, skipped, |window| {
            pass(window, &mut skipped)?;
            memrchr_iter(b'\n', window).nth(skipped as usize)
        })
    }

    fn find_in_windows(
        &self,
        text: Range<u64>,
        is_backward: bool,
        lines: u64,
        mut find: impl FnMut(&[u8]) -> Option<usize>,
    ) -> Result<Option<u64>, Error> {
        let (length, mut done, mut window) = (text.end - text.start, 0, Vec::new());
        let (first, last) = match self.index().is_far() {
            true => ((lines.min(LAST_FAR_WINDOW / FAR_LINE - 4) + 4) * FAR_LINE, LAST_FAR_WINDOW),
            false => (FIRST_WINDOW, LAST_WINDOW),
        };
        while done < length {
            self.check_scan(done)?;
            let size = done.clamp(first, last).min(length - done);
            let start = if is_backward { text.end - done - size } else { text.start + done };
            window.resize(size as usize, 0);
            self.index().extract_into(start, &mut window)?;
            if let Some(offset) = find(&window) {
                return Ok(Some(start + offset as u64));
            }
            done += size;
        }
        Ok(None)
    }

    /// Restores the input and writes some of its lines. Returns how many lines it saw begin.
    fn filter_lines(
        &self,
        file: Option<&InputFile>,
        lines: Range<u64>,
        out: &mut impl Write,
    ) -> Result<u64, Error> {
        let mut filter =
            Filter { lines, ended: 0, is_open: false, flow: ControlFlow::Continue(()), out };
        let result = match file {
            Some(file) => self.write_files(std::slice::from_ref(file), &mut filter),
            None => self.write_input(&mut filter),
        };
        if filter.flow.is_continue() {
            result?;
        }
        Ok(filter.ended + u64::from(filter.is_open))
    }

    /// The counter as it was at the end of the text, for a build that adds to this archive.
    pub(crate) fn newline_counter(&self) -> Result<NewlineCounter, Error> {
        self.newlines()?.map_or_else(|| self.count_afresh(), |table| Ok(table.counter()))
    }

    fn count_afresh(&self) -> Result<NewlineCounter, Error> {
        let mut counter = NewlineCounter::default();
        let mut watcher = Watcher(|bytes: &[u8]| counter.push(bytes));
        self.index().write_range(0, self.index().len(), &mut watcher)?;
        Ok(counter)
    }

    pub(crate) fn verify_lines(&self) -> Result<(), Error> {
        match self.newlines()?.is_none() || self.newline_counter()? == self.count_afresh()? {
            true => Ok(()),
            false => Err(MISCOUNTED),
        }
    }
}

/// Takes a window's newlines off `skipped` and gives `None`, unless it has more than that.
fn pass(window: &[u8], skipped: &mut u64) -> Option<()> {
    let Some(rest) = skipped.checked_sub(newlines::count(window)) else { return Some(()) };
    *skipped = rest;
    None
}

/// Shows a function all that is written.
struct Watcher<F>(F);

impl<F: FnMut(&[u8])> Write for Watcher<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Lets some lines through, and then fails so that the writing stops.
struct Filter<W> {
    lines: Range<u64>,
    ended: u64,
    is_open: bool,
    flow: ControlFlow<()>,
    out: W,
}

impl<W: Write> Write for Filter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.ended >= self.lines.end.max(self.lines.start.saturating_add(1)) {
            self.flow = ControlFlow::Break(());
            return Err(io::Error::other("all lines are written"));
        }
        let count = newlines::count(bytes);
        let start_of = |line: u64| match line.saturating_sub(self.ended) {
            0 => 0,
            ahead if ahead > count => bytes.len(),
            ahead => memchr_iter(b'\n', bytes).nth(ahead as usize - 1).map_or(0, |at| at + 1),
        };
        let wanted = start_of(self.lines.start)..start_of(self.lines.end);
        self.out.write_all(bytes.get(wanted).unwrap_or_default())?;
        self.ended += count;
        self.is_open = bytes.last().map_or(self.is_open, |&byte| byte != b'\n');
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
