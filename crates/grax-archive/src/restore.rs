//! Giving the input back byte for byte.

use std::io::{BufWriter, Write};
use std::ops::Range;

use crate::extract::BLOCK;
use crate::format::layout::{Step, Steps};
use crate::format::table::Cursor;
use crate::pass::Pass;
use crate::{Archive, Error, InputFile, Record};

pub(crate) const MISFIT: Error =
    Error::Damaged("the layout of a file does not fit its records or its size");

impl Archive {
    /// Writes all input files, one after the other, in bounded memory.
    pub fn write_input(&self, out: &mut impl Write) -> Result<(), Error> {
        match self.has_fasta() {
            true => self.write_joined(self.files(), out, |_, _| ()),
            false => Ok(self.index().write_range(0, self.index().len(), out)?),
        }
    }

    /// Writes some input files, one after the other, in bounded memory.
    pub fn write_files(&self, files: &[InputFile], out: &mut impl Write) -> Result<(), Error> {
        self.write_joined(files.iter().cloned().map(Ok), out, |_, _| ())
    }

    /// As [`Archive::write_files`], but tells `on_run_on` of each file whose last line has no end
    /// and so runs on into the next file, if either of the two is FASTA.
    pub fn write_joined(
        &self,
        files: impl IntoIterator<Item = Result<InputFile, Error>>,
        out: &mut impl Write,
        mut on_run_on: impl FnMut(&InputFile, &InputFile),
    ) -> Result<(), Error> {
        let (mut restorer, mut open) = (Restorer::new(self, out)?, None);
        for file in files {
            let file = file?;
            let before = open.take_if(|_| file.size > 0);
            if let Some(before) =
                before.filter(|before| !(InputFile::is_raw(before) && file.is_raw()))
            {
                on_run_on(&before, &file);
            }
            restorer.file(&file)?;
            if file.size > 0 && !b"\r\n".contains(&restorer.last_byte) {
                open = Some(file);
            }
        }
        restorer.flushed().map(drop)
    }
}

/// Follows the steps of files. It keeps its blocks between them, as neighbours share those.
pub(crate) struct Restorer<'a, W: Write> {
    archive: &'a Archive,
    records: Cursor<'a, 1>,
    steps: Steps<'a>,
    text: Pass<'a>,
    /// What the current record still has of the text.
    rest: Range<u64>,
    /// The bytes that the current file still lacks.
    lacking: u64,
    last_byte: u8,
    out: BufWriter<W>,
}

impl<'a, W: Write> Restorer<'a, W> {
    pub(crate) fn new(archive: &'a Archive, out: W) -> Result<Self, Error> {
        Ok(Self {
            archive,
            records: archive.record_table()?.cursor(),
            steps: archive.steps()?,
            text: Pass::new(archive),
            rest: 0..0,
            lacking: 0,
            last_byte: 0,
            out: BufWriter::with_capacity(BLOCK as usize, out),
        })
    }

    /// The output, once it has all that was restored.
    pub(crate) fn flushed(&mut self) -> Result<&mut W, Error> {
        self.out.flush()?;
        Ok(self.out.get_mut())
    }

    pub(crate) fn file(&mut self, file: &InputFile) -> Result<(), Error> {
        let (mut records, mut text) = (file.records.clone(), Vec::new());
        (self.lacking, self.steps.span) = (file.size, file.layout.clone());
        if self.steps.span.is_empty() && !records.is_empty() {
            let length = self.next_record(&mut records)?.length;
            self.line(length, &[])?;
        }
        while let Some(step) = self.steps.next(&mut text)? {
            match step {
                // Billions of idle steps would fit in a small file, and would look like a hang.
                Step::Text if text.is_empty() => return Err(MISFIT),
                Step::Lines { count: 0, .. } | Step::Lines { width: 0, .. } => return Err(MISFIT),
                Step::Rest { .. } if self.rest.is_empty() => return Err(MISFIT),
                Step::Text => self.line(0, &text)?,
                Step::Name => {
                    let name = self.next_record(&mut records)?.name;
                    self.line(0, &name)?;
                }
                Step::Lines { count, width } => self.lines(count, width, &text)?,
                Step::Rest { width } => {
                    let width = if width == 0 { u64::MAX } else { width };
                    let length = self.rest.end - self.rest.start;
                    self.lines(length / width, width, &text)?;
                    self.lines((length % width).min(1), length % width, &text)?;
                }
            }
        }
        let is_complete = records.is_empty() && self.rest.is_empty() && self.lacking == 0;
        if is_complete { Ok(()) } else { Err(MISFIT) }
    }

    /// Writes lines of `width` bases, each with `text` after them.
    fn lines(&mut self, mut count: u64, width: u64, text: &[u8]) -> Result<(), Error> {
        while count > 0 {
            self.line(width, text)?;
            // All but the last of those that the block has take a shorter way.
            let size = width + text.len() as u64;
            let most =
                (count - 1).min(self.lacking / size).min((self.rest.end - self.rest.start) / width);
            let mut done = 0;
            if most > 1 {
                let ahead = self.text.at(self.rest.start, self.lacking)?;
                for line in ahead
                    .chunks_exact(width.min(1 << 30) as usize)
                    .take((most - 1).min(1 << 30) as usize)
                {
                    self.out.write_all(line)?;
                    match text {
                        &[byte] => self.out.write_all(&[byte])?,
                        _ => self.out.write_all(text)?,
                    }
                    done += 1;
                }
            }
            (self.rest.start, self.lacking) =
                (self.rest.start + done * width, self.lacking - done * size);
            count -= 1 + done;
        }
        Ok(())
    }

    fn next_record(&mut self, records: &mut Range<u64>) -> Result<Record, Error> {
        let number = records.next().filter(|_| self.rest.is_empty()).ok_or(MISFIT)?;
        let record = Record::new(self.records.row(number)?, self.archive.index())?;
        self.rest = record.start..record.start + record.length;
        Ok(record)
    }

    /// Writes the record's next `width` bytes, and then `text`.
    fn line(&mut self, width: u64, text: &[u8]) -> Result<(), Error> {
        let lacking = (self.lacking.checked_sub(width))
            .and_then(|lacking| lacking.checked_sub(text.len() as u64));
        match lacking {
            Some(lacking) if width <= self.rest.end - self.rest.start => self.lacking = lacking,
            _ => return Err(MISFIT),
        }
        let end = self.rest.start + width;
        while self.rest.start < end {
            let wanted = end - self.rest.start;
            let ahead = self.text.at(self.rest.start, wanted + self.lacking)?;
            let count = wanted.min(ahead.len() as u64);
            self.out.write_all(&ahead[..count as usize])?;
            self.last_byte = ahead[count as usize - 1];
            self.rest.start += count;
        }
        self.last_byte = text.last().copied().unwrap_or(self.last_byte);
        Ok(self.out.write_all(text)?)
    }
}
