//! Giving the input back byte for byte.

use std::io::{BufWriter, Write};

use crate::read::extract::BLOCK;
use crate::read::pass::Pass;
use crate::read::walk::{Place, Walk};
use crate::{Archive, Error, InputFile};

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

/// Writes files, with other threads decoding ahead.
pub(crate) struct Restorer<'a, W: Write> {
    walk: Walk<'a>,
    text: Pass<'a>,
    last_byte: u8,
    out: BufWriter<W>,
}

impl<'a, W: Write> Restorer<'a, W> {
    pub(crate) fn new(archive: &'a Archive, out: W) -> Result<Self, Error> {
        Ok(Self {
            walk: Walk::new(archive, Place::default())?,
            text: Pass::new(archive),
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
        let Self { walk, text, last_byte, out } = self;
        walk.place = Place::of(file);
        while let Some(run) = walk.next()? {
            let (mut position, end) = (run.text_start, run.text_start + run.count * run.width);
            let (after, mut room) = (file.size - run.bytes.end, run.width);
            if run.width == 0 {
                out.write_all(run.ending)?;
            }
            while position < end {
                let ahead = text.at(position, end - position + after)?;
                let mut bases = &ahead[..(end - position).min(ahead.len() as u64) as usize];
                (position, *last_byte) = (position + bases.len() as u64, bases[bases.len() - 1]);
                while let Some(line) = bases.split_off(..room.try_into().unwrap_or(usize::MAX)) {
                    out.write_all(line)?;
                    match *run.ending {
                        [byte] => out.write_all(&[byte])?,
                        _ => out.write_all(run.ending)?,
                    }
                    room = run.width;
                }
                out.write_all(bases)?;
                room -= bases.len() as u64;
            }
            *last_byte = run.ending.last().copied().unwrap_or(*last_byte);
        }
        Ok(())
    }
}
