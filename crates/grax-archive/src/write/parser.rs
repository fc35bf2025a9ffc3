//! Takes a FASTA file apart into names, bases and layout, wherever the pieces of the input end.

use std::mem;

use crate::error::{Error, NotFasta};
use crate::fasta::is_space;
use crate::fasta::oddity::{Oddity, OddityKind};
use crate::format::layout::MAX_TEXT;
use crate::limits::{MAX_NAME_BYTES, MAX_PREAMBLE};
use crate::read::name;
use crate::write::lines::Lanes;
use crate::write::parts::Parts;
use crate::write::text::Sequences;

/// The bytes from which the encoding and the line ends are told.
pub(crate) const HEAD_BYTES: u64 = 1 << 16;

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// Before the first visible byte of a line, which tells what the line is.
    LineStart,
    /// In the blanks after `>`.
    BeforeName,
    Name,
    /// In a description or a comment.
    Text,
    /// In a line before the first header that is no comment.
    Skipped,
    Bases,
    /// In the invisible bytes after some bases.
    Gap,
}

pub(crate) struct Parser<'a> {
    parts: &'a mut Parts,
    state: State,
    line_end: u8,
    /// The first visible byte before the first header, and how many bytes of any kind are there.
    preamble_start: Option<u8>,
    preamble_bytes: u64,
    /// The name of the current record, once there is one.
    name: Option<Vec<u8>>,
    /// The bases in a row, and the gap after them, that the layout has not been given yet.
    width: u64,
    gap: Vec<u8>,
    /// The bases of this piece.
    bases: Sequences,
    lanes: Lanes,
    /// The bytes from the next `>` to the end of this piece. More than are left means unknown.
    from_mark: usize,
    line: u64,
    /// The first oddity before the first header, and the first after it.
    skipped: Option<Oddity>,
    oddity: Option<Oddity>,
}

impl<'a> Parser<'a> {
    /// A parser for the file whose first [`HEAD_BYTES`] are `head`. They must still be pushed.
    pub(crate) fn new(parts: &'a mut Parts, head: &[u8]) -> Result<Self, Error> {
        let has_mark = matches!(head, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, 0, 0xfe, 0xff, ..]);
        if has_mark || matches!(head, [1..128, 0, 0..128, 0, ..] | [0, 1..128, 0, 1..128, ..]) {
            return Err(NotFasta::Utf16.into());
        }
        // Elsewhere a lone CR ends no line, since one may have strayed into a header.
        let is_old_mac = !head.contains(&b'\n') && head.trim_ascii_end().contains(&b'\r');
        Ok(Self {
            parts,
            state: State::LineStart,
            line_end: if is_old_mac { b'\r' } else { b'\n' },
            preamble_start: None,
            preamble_bytes: 0,
            name: None,
            width: 0,
            gap: Vec::new(),
            bases: Sequences::default(),
            lanes: Lanes::default(),
            from_mark: 0,
            line: 1,
            skipped: None,
            oddity: None,
        })
    }

    /// Returns the bases of this piece, which the caller must take.
    pub(crate) fn push(&mut self, bytes: &[u8]) -> Result<&mut Sequences, Error> {
        self.from_mark = usize::MAX;
        self.bases.letters.reserve_exact(bytes.len());
        let (mut lanes, mut done) = (mem::take(&mut self.lanes), 0);
        for run in lanes.runs(bytes) {
            done = self.advance_to(run.place.start, bytes, done)?;
            let is_in_record = self.state == State::LineStart && self.name.is_some();
            if is_in_record && done == run.place.start && self.line_end == b'\n' {
                let count = (run.bases.len() / run.width) as u64;
                self.parts.layout.lines(count, run.width as u64, run.ending)?;
                self.bases.letters.extend_from_slice(run.bases);
                (self.line, done) = (self.line + count, run.place.end);
            }
        }
        self.advance_to(bytes.len(), bytes, done)?;
        self.lanes = lanes;
        self.parts.count(&self.bases.letters);
        Ok(&mut self.bases)
    }

    /// Takes `bytes` from `done` on, up to `end` at least. Returns where it stopped.
    fn advance_to(&mut self, end: usize, bytes: &[u8], mut done: usize) -> Result<usize, Error> {
        while done < end {
            done += self.advance(&bytes[done..])?;
        }
        Ok(done)
    }

    /// Returns the oddity that matters most: one that changes a record comes before skipped text.
    pub(crate) fn finish(mut self) -> Result<Option<Oddity>, Error> {
        match self.state {
            State::BeforeName | State::Name => self.parts.layout.name()?,
            State::Bases | State::Gap => self.end_line()?,
            State::LineStart | State::Text | State::Skipped => {}
        }
        if self.name.is_none() && self.preamble_start.is_some() {
            return Err(NotFasta::NoHeader.into());
        }
        self.end_record()?;
        self.parts.layout.end_record()?;
        Ok(self.oddity.or(self.skipped))
    }

    /// Takes some of `bytes` or changes the state, and returns how many it took.
    fn advance(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        let first = bytes[0];
        let (taken, state) = match self.state {
            State::LineStart if !first.is_ascii_graphic() => {
                self.note_invisible(first);
                (self.text(&[first])?, self.state)
            }
            State::LineStart if first == b'>' => {
                self.end_record()?;
                self.name = Some(Vec::new());
                self.bases.starts.push(self.bases.letters.len());
                (self.text(b">")?, State::BeforeName)
            }
            State::LineStart if self.name.is_none() => {
                if (*self.preamble_start.get_or_insert(first), first) == (b'@', b'+') {
                    return Err(NotFasta::Fastq.into());
                }
                (0, if matches!(first, b';' | b'#') { State::Text } else { State::Skipped })
            }
            State::LineStart if first == b';' => (0, State::Text),
            State::BeforeName if is_space(first) && first != self.line_end => {
                (self.text(&[first])?, State::BeforeName)
            }
            State::BeforeName | State::Name => self.read_name(bytes)?,
            State::Text | State::Skipped => {
                let end = memchr::memchr(self.line_end, bytes);
                let text = end.map_or(bytes, |end| &bytes[..=end]);
                if self.state == State::Skipped {
                    self.note_skipped(text);
                }
                (self.text(text)?, if end.is_some() { State::LineStart } else { self.state })
            }
            State::LineStart | State::Bases => {
                let count = count_visible(bytes);
                self.note_marks(bytes, count);
                self.bases.letters.extend_from_slice(&bytes[..count]);
                self.width += count as u64;
                (count, if count < bytes.len() { State::Gap } else { State::Bases })
            }
            State::Gap if first.is_ascii_graphic() => {
                self.end_line()?;
                (0, State::Bases)
            }
            State::Gap => {
                self.note_invisible(first);
                self.gap.push(first);
                if first == self.line_end || self.gap.len() == MAX_TEXT {
                    self.end_line()?;
                }
                (1, if first == self.line_end { State::LineStart } else { State::Gap })
            }
        };
        self.state = state;
        self.line += u64::from(state == State::LineStart && bytes[taken - 1] == self.line_end);
        Ok(taken)
    }

    /// Notes a `>` among the first `count` of `bytes`, with one search for many lines.
    fn note_marks(&mut self, bytes: &[u8], count: usize) {
        if self.from_mark > bytes.len() {
            self.from_mark = memchr::memchr(b'>', bytes).map_or(0, |mark| bytes.len() - mark);
        }
        if self.from_mark > bytes.len() - count {
            self.oddity.get_or_insert(Oddity { line: self.line, kind: OddityKind::JoinedHeader });
        }
    }

    fn note_invisible(&mut self, byte: u8) {
        if byte != self.line_end && self.oddity.is_none() && self.name.is_some() {
            let kind = OddityKind::of_invisible(byte, &self.bases.letters);
            self.oddity = kind.map(|kind| Oddity { line: self.line, kind });
        }
    }

    fn note_skipped(&mut self, text: &[u8]) {
        const SHOWN: usize = 40;
        let kind = OddityKind::Skipped { bytes: 0, start: Vec::new() };
        let Oddity { line, kind } = self.skipped.get_or_insert(Oddity { line: self.line, kind });
        let OddityKind::Skipped { bytes, start } = kind else { return };
        *bytes += text.len() as u64;
        if *line == self.line {
            let shown = text.iter().filter(|byte| !b"\r\n".contains(byte));
            start.extend(shown.take(SHOWN - start.len()));
        }
    }

    fn read_name(&mut self, bytes: &[u8]) -> Result<(usize, State), Error> {
        let count = bytes.iter().take(MAX_NAME_BYTES + 1).take_while(|&&b| !is_space(b)).count();
        let name = self.name.get_or_insert_default();
        name.extend(&bytes[..count]);
        name::check_length(name)?;
        if count == bytes.len() {
            return Ok((count, State::Name));
        }
        self.parts.layout.name()?;
        Ok((count, State::Text))
    }

    /// Keeps `text` in the layout, and returns its length.
    fn text(&mut self, text: &[u8]) -> Result<usize, Error> {
        if self.name.is_none() {
            self.preamble_bytes += text.len() as u64;
            if text.contains(&0) {
                return Err(NotFasta::Binary.into());
            } else if self.preamble_bytes > MAX_PREAMBLE {
                return Err(NotFasta::NoHeader.into());
            }
        }
        self.parts.layout.text(text)?;
        Ok(text.len())
    }

    fn end_line(&mut self) -> Result<(), Error> {
        self.parts.layout.line(self.width, &self.gap)?;
        self.width = 0;
        self.gap.clear();
        Ok(())
    }

    fn end_record(&mut self) -> Result<(), Error> {
        let end = self.parts.length + self.bases.letters.len() as u64;
        self.name.take().map_or(Ok(()), |name| self.parts.records.push(&name, [end]))
    }
}

/// How many bytes at the start are visible ASCII, which is what samtools counts as bases.
fn count_visible(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 255;
    let (words, rest) = bytes.as_chunks();
    for (index, &word) in words.iter().enumerate() {
        // The top bit is set in a byte below `!` or above `~`. Carries only reach later bytes.
        let word = u64::from_le_bytes(word);
        let flags = word.wrapping_sub(ONES * u64::from(b'!')) | word.wrapping_add(ONES) | word;
        if flags & ONES << 7 != 0 {
            return 8 * index + (flags & ONES << 7).trailing_zeros() as usize / 8;
        }
    }
    8 * words.len() + rest.iter().take_while(|byte| byte.is_ascii_graphic()).count()
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_byte_in_every_place_is_judged_as_by_is_ascii_graphic() {
        for (byte, place) in (0..=255).flat_map(|byte| (0..11).map(move |place| (byte, place))) {
            for mut bytes in [[b'!'; 11], [b'~'; 11]] {
                bytes[place] = byte;
                let expected = if byte.is_ascii_graphic() { 11 } else { place };
                assert_eq!(super::count_visible(&bytes), expected);
            }
        }
    }
}
